"""UTM, UPS and MGRS, against GeographicLib's GeoConvert."""

import subprocess

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose
from oracles import tool

from geoconv import (
    DataError,
    UsageError,
    convert,
    geodetic_to_mgrs,
    geodetic_to_utm,
    mgrs_to_geodetic,
    utm_to_geodetic,
)
from geoconv.earth import mgrs
from geoconv.point import convert_point


def geoconvert(lines, *flags):
    done = subprocess.run(
        [tool("GeoConvert"), *flags], input="\n".join(lines), capture_output=True, text=True
    )
    return [line.split() for line in done.stdout.splitlines()]


@pytest.fixture(scope="module")
def globe():
    random = np.random.default_rng(5)
    lat, lon = random.uniform((-90, -180), (90, 180), (5000, 2)).T
    edges = (
        np.add.outer(values, [-1e-9, 0, 1e-9]).ravel()
        for values in (np.r_[-80:81:8, 84], np.r_[-3:46:3, -180, 180, 177, -90])
    )
    north, east = (part.ravel() for part in np.meshgrid(*edges))
    return np.r_[lat, north, 90, -90, 90], np.r_[lon, east, 0, 0, 123]


def lines_of(lat, lon):
    return [f"{a:.20f} {b:.20f}" for a, b in zip(lat, lon, strict=True)]


def test_utm_all_over_the_globe(globe):
    theirs = geoconvert(lines_of(*globe), "-u", "-p", "9")
    found = geodetic_to_utm(*globe)
    zones = [
        f"{f'{z:02}' if z else ''}{'sn'[n]}"
        for z, n in zip(found.zone, found.north.tolist(), strict=True)
    ]
    assert zones == [row[0] for row in theirs]
    metres = np.array([row[1:] for row in theirs], float).T
    assert_allclose(found[:2], metres, rtol=0, atol=2e-8)
    back = utm_to_geodetic(*metres, 0, found.zone, found.north)
    assert_allclose(
        convert(*back, "geodetic", "ecef"),
        convert(*globe, 0, "geodetic", "ecef"),
        rtol=0,
        atol=2e-8,
    )


@pytest.mark.parametrize("digits", [0, 2, 5, 8])
def test_mgrs_all_over_the_globe(globe, digits):
    theirs = [row[0] for row in geoconvert(lines_of(*globe), "-m", "-p", str(digits - 5))]
    assert geodetic_to_mgrs(*globe, digits).tolist() == theirs
    centres = np.array(geoconvert(theirs, "-p", "9"), float).T
    found = convert(*mgrs_to_geodetic(theirs), "geodetic", "ecef")
    assert_allclose(found, convert(*centres, 0, "geodetic", "ecef"), rtol=0, atol=5e-8)


def test_the_squares_that_exist_are_geoconverts():
    letters = "ABCDEFGHJKLMNPQRSTUVWXYZ"
    names = [
        z + a + b + c for z in ("", "31", "02") for a in letters for b in letters for c in letters
    ]

    def exists(name):
        try:
            return bool(mgrs.decode(name))
        except DataError:
            return False

    theirs = {
        name for name, row in zip(names, geoconvert(names), strict=True) if row[0] != "ERROR:"
    }
    assert set(filter(exists, names)) ^ theirs == set()


@pytest.mark.parametrize(
    "text",
    [
        "32north 297230 6700510",
        "32N 297230 6700510 0",
        "32V 297230mE 6700510mN",
        "32 V 6700510N 297230E",
        "297230 6700510 32north",
        "32north,297230,6700510",
        "zone 32N 297230 E 6700510 N",
    ],
)
def test_the_ways_to_type_utm(text):
    assert convert_point(text, "geodetic", precision=0) == ["60.39000", "5.32000", "0"]
    assert convert_point(text.split(), "mgrs", source="utm") == ["32VKN9723000510"]


@pytest.mark.parametrize(
    ("text", "source", "message"),
    [
        ("61north 297230 6700510", "utm", "not a UTM zone"),
        ("32 297230 6700510", "utm", "no hemisphere"),
        ("32S 297230 4000000", "utm", "could be band S"),
        ("32C 297230 6700510", "utm", "not in band C"),
        ("32north 6700510 297230", "utm", "too far"),
        ("32north 500000 25000000", "utm", "too far"),
        ("297230 6700510", "utm", "needs its zone"),
        ("32VAN9723000510", "mgrs", "does not exist"),
        ("32VKA9723000510", "mgrs", "does not exist"),
        ("32XMH9723000510", "mgrs", "does not exist"),
        ("32VKN972300051", "mgrs", "as many digits"),
    ],
)
def test_bad_references(text, source, message):
    with pytest.raises((DataError, UsageError), match=message):
        convert_point(text, "geodetic", source=source)


def test_s_is_the_south_where_the_northing_shows_it():
    assert convert_point("32S 500000 9000000", "geodetic", precision=0)[0] == "-9.04656"


def test_a_forced_zone_and_a_point_outside_it(caplog):
    theirs = pyproj.Transformer.from_crs(4326, 32732).transform(60.39, 20)
    assert_allclose(geodetic_to_utm(60.39, 20, zone="32south")[:2], theirs, rtol=0, atol=1e-8)
    assert "1 point lies outside" in caplog.text
    with pytest.raises(DataError, match=r"at index 1: the point is too far"):
        geodetic_to_utm([60, 40.7], [5, -74], zone=32)
    with pytest.raises(DataError, match="61 is not a UTM zone"):
        geodetic_to_utm(60, 5, zone=61)


@pytest.mark.parametrize(
    ("body", "shape"), [("Clarke1866", "+ellps=clrk66"), ("Mars", "+a=3396190 +b=3376200")]
)
def test_utm_takes_the_bodys_ellipsoid(body, shape):
    theirs = pyproj.Proj(f"+proj=utm +zone=18 {shape}")(-74, 40.7)
    assert_allclose(geodetic_to_utm(40.7, -74, body=body)[:2], theirs, rtol=0, atol=1e-8)


def test_nan_flows_through():
    found = geodetic_to_utm([np.nan, 0], [0, 3])
    assert (found.zone.tolist(), found.easting[1]) == ([-1, 31], 500000)
    assert np.isnan(utm_to_geodetic(*found).lat).tolist() == [True, False]
    assert geodetic_to_mgrs([np.nan, 0], 3, 1).tolist() == ["", "31NEA00"]
    assert np.isnan(mgrs_to_geodetic(["", None, "31NEA00"]).lat).tolist() == [True, True, False]
