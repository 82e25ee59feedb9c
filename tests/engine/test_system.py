"""`CoordinateSystem` as a value."""

import dataclasses
import pickle

import pytest

import geoconv
from geoconv import Body, CoordinateSystem, UsageError

SYSTEMS = [
    CoordinateSystem("ecef", unit="km", datum="ITRF2014", epoch=2010.5),
    CoordinateSystem("geodetic", geoid="egm96", unit="ft", angle="rad", lon_range=360),
    CoordinateSystem("geodetic", body="Mars", west_positive=True),
    CoordinateSystem("spherical", body=Body(3, 2, 1)),
    CoordinateSystem("utm", zone="32V"),
    CoordinateSystem("aer", origin=[1, 2, 3]),
    CoordinateSystem("teme", time_scale="gps"),
    CoordinateSystem(2263, unit="m"),
    CoordinateSystem("IAU_2015:49901", west_positive=False),
]


@pytest.mark.parametrize("system", SYSTEMS, ids=str)
def test_it_is_rebuilt_by_repr_and_by_pickle(system):
    copies = [eval(repr(system), vars(geoconv)), pickle.loads(pickle.dumps(system))]
    assert len({system, *copies}) == 1
    assert [other for other in SYSTEMS if other == copies[0]] == [system]
    with pytest.raises(dataclasses.FrozenInstanceError):
        system.unit = "km"


def test_equal_meanings_are_equal():
    plain = CoordinateSystem("GEODETIC", unit="m", west_positive=False, lon_range="180")
    assert plain == CoordinateSystem("geodetic", body=Body.named("WGS84"))
    assert CoordinateSystem("utm", zone="32N") == CoordinateSystem("utm", zone="32 north")
    assert CoordinateSystem(2263) == CoordinateSystem("epsg:2263", unit="us-ft")
    assert CoordinateSystem(27700).body == Body.from_crs(27700)


def test_it_says_itself_in_words():
    assert str(SYSTEMS[2]) == "geodetic on Mars, longitudes west-positive"
    assert "Long Island" in str(SYSTEMS[7])


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        ("ecef", {"zone": "32north"}, "UTM zones"),
        ("EPSG:32632", {"zone": "33north"}, "UTM zones"),
        ("gcrs", {"geoid": "EGM96"}, "a height"),
        ("ecef", {"angle": "rad"}, "angles"),
        ("enu", {"west_positive": True}, "a longitude"),
        ("utm", {"lon_range": 360}, "a longitude"),
        ("geodetic", {"origin": (0, 0, 0)}, "an origin"),
        ("geodetic", {"unit": "furlong"}, "unit must be one of"),
        ("geodetic", {"angle": "dms"}, "angle must be one of"),
        ("geodetic", {"geoid": "EGM69"}, "EGM69"),
        ("geodetic", {"geoid": "EGM96", "body": "Mars"}, "Earth's geoid"),
        ("geodetic", {"datum": "NAD27", "body": "Mars"}, "does not combine"),
        ("EPSG:27700", {"datum": "NAD27"}, "its own datum"),
        ("utm", {"zone": 61}, "not a UTM zone"),
        ("enu", {"origin": (91, 0, 0)}, "origin must be"),
        ("enu", {"origin": (1, 2)}, "origin must be"),
        ("ecef", {"epoch": 20}, "not a year"),
        ("teme", {"time_scale": "ut1"}, "time_scale must be"),
        ("teme", {"body": "Mars"}, "Earth's"),
        ("lla", {}, "Did you mean geodetic"),
    ],
)
def test_a_contradiction_is_refused_when_it_is_made(frame, options, message):
    with pytest.raises(UsageError, match=message):
        CoordinateSystem(frame, **options)
