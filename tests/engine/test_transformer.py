"""`Transformer`: units and signs, what varies by point, and the names of the caller's arrays."""

import pickle

import numpy as np
import pandas as pd
import polars as pl
import pyproj
import pytest
import xarray as xr
from numpy.testing import assert_allclose
from oracles import ROOT

import geoconv
from geoconv import CoordinateSystem, DataError, Transformer, UsageError, convert
from geoconv.results import VelocityNED

A = 6378137


def close(found, expected, within=1e-8):
    assert_allclose(np.ravel(found), expected, rtol=0, atol=within)


@pytest.mark.parametrize(
    ("options", "point"),
    [
        ({"unit": "ft"}, (-10.5, -100.25, 1000)),
        ({"angle": "rad"}, (*np.radians([-10.5, -100.25]), 304.8)),
        ({"angle": "rad", "west_positive": True}, (*np.radians([-10.5, 100.25]), 304.8)),
        ({"angle": "ddmm"}, (-1030, -10015, 304.8)),
        ({"angle": "ddmmss"}, (-103000, -1001500, 304.8)),
        ({"angle": "dd.mmss", "unit": "km"}, (-10.3, -100.15, 0.3048)),
        ({"angle": "e6", "unit": "mm"}, (-10_500_000, -100_250_000, 304_800)),
        ({"lon_range": 360}, (-10.5, 259.75, 304.8)),
    ],
)
def test_units_and_signs_go_both_ways(kernel, options, point):
    expected = pyproj.Transformer.from_crs(4979, 4978).transform(-10.5, -100.25, 304.8)
    forward = Transformer(CoordinateSystem("geodetic", **options), "ecef")
    close(forward.transform(*point), expected)
    close(forward.transform(np.array([point])), expected)
    back = pickle.loads(pickle.dumps(forward)).inverse()
    close(back.transform(*expected), point, 1e-5)


def test_impossible_packed_angles_are_errors():
    packed = Transformer(CoordinateSystem("geodetic", angle="ddmm"), "ecef")
    with pytest.raises(DataError, match="pass 60"):
        packed.transform(1075, 0, 0)
    with pytest.raises(DataError, match="latitude"):
        packed.transform(9100, 0, 0)


def test_two_origins_and_two_zones(kernel):
    here, there = (
        CoordinateSystem("enu", origin=(0, 0, 0)),
        CoordinateSystem("ned", origin=(0, 90, 0)),
    )
    close(Transformer(here, there).transform(1, 2, 3), [2, -A - 3, A - 1])
    close(Transformer(here, "ecef").transform([1], [2], [3]), [A + 3, 1, 2])
    close(Transformer(here, "ecef").transform(1, 2, 3, origin=(0, 90, 0)), [-1, A + 3, 2])
    west, east = (CoordinateSystem("utm", zone=zone) for zone in ("20south", "21south"))
    expected = pyproj.Transformer.from_crs(32720, 32721).transform(7e5, 6e6)
    found = Transformer(west, east).transform(7e5, 6e6, 0)
    close(found, [*expected, 0, 21, False])
    close(Transformer("utm", west).transform(found)[:2], [7e5, 6e6])


def test_a_stored_transformer_opens():
    stored = pickle.loads((ROOT / "tests/stored/transformer-3.pickle").read_bytes())
    assert stored.source == CoordinateSystem("geodetic", body="Mars", unit="km", west_positive=True)
    close(stored.transform(0, 90, 1), [-3397190, 0, -3396190])


def test_a_bare_frame_is_on_the_other_systems_body():
    mars = CoordinateSystem("geodetic", body="Mars")
    close(Transformer(mars, "ecef").transform(0, 0, 0), [3396190, 0, 0])
    for other in ("WGS84", "Moon"):
        with pytest.raises(UsageError, match="different bodies"):
            Transformer(mars, CoordinateSystem("ecef", body=other))


def test_the_operations_on_offer():
    operations = {one.code: one for one in Transformer(4277, "geodetic").operations}
    helmert = operations["EPSG:1314"]
    assert (helmert.accuracy, helmert.grids, helmert.available) == (2, (), True)
    assert "OSTN15" in operations["EPSG:7710"].grids[0]
    assert Transformer("geodetic", "utm").operations == []


@pytest.mark.parametrize(
    "argument",
    [
        {"origin": (1, 2, 3)}, {"time": "2020-01-01"}, {"time_scale": "tai"}, {"zone": 32},
        {"north": True}, {"epoch": 2020}, {"digits": 3}, {"method": "bowring"},
        {"allow_ballpark": True},
    ],
    ids=str,
)  # fmt: skip
def test_an_argument_without_effect_is_logged(argument, caplog):
    assert convert(0, 0, 0, "geodetic", "ecef", **argument) == (A, 0, 0)
    (record,) = caplog.records
    assert record.levelname == "WARNING"
    assert record.getMessage().startswith(f"{next(iter(argument))}=")


def test_errors_name_keywords_and_keep_the_commands_flags():
    with pytest.raises(UsageError, match=r"as a year: epoch=2020\.5\.") as caught:
        convert(A, 0, 0, "ecef", "ecef", in_datum="ITRF2014", out_datum="ETRF2014")
    assert "--epoch 2020.5." in pickle.loads(pickle.dumps(caught.value)).for_command


@pytest.mark.parametrize("make", [pd.DataFrame, pl.DataFrame])
@pytest.mark.parametrize(
    "names", [("lng", "lat", "alt"), ("Länge", "Breite", "z"), ("stlon", "stlat", "third")]
)
def test_a_table_is_ordered_by_the_vocabulary(make, names):
    table = make({name: [value] for name, value in zip(names, (90.0, 0.0, 5.0), strict=True)})
    close(geoconv.geodetic_to_ecef(table), [0, A + 5, 0])


def test_an_origin_is_ordered_by_its_names():
    origin = pd.Series({"lon": 20.0, "lat": 10.0, "h": 0.0})
    close(geoconv.enu_to_geodetic(0, 0, 0, origin), [10, 20, 0])
    assert CoordinateSystem("enu", origin=origin).origin == (10, 20, 0)


def test_a_grids_table():
    def lat_lon(**columns):
        return convert(pl.DataFrame(columns), source=32631, target="geodetic")[:2]

    close(lat_lon(Z=[0.0], N=[0.0], E=[5e5]), [0, 3])
    close(lat_lon(Y=[5e5], X=[0.0], Z=[0.0]), [0, 3])


@pytest.mark.parametrize(
    "names",
    [
        ("lat", "lon", "h_ft"),
        ("lat", "Long (W)", "h"),
        ("lat_rad", "lon", "h"),
        ("lat", "lon", "depth"),
    ],
)
def test_a_name_with_another_unit_or_sign(names, caplog):
    table = pd.DataFrame([[0.0, 0, 0]], columns=names)
    with pytest.raises(UsageError, match="states"):
        geoconv.geodetic_to_ecef(table)
    geoconv.geodetic_to_ecef(*(table[name] for name in names))
    assert "states" in caplog.text


def test_names_of_another_frame_are_logged(caplog):
    geoconv.ecef_to_geodetic(pd.DataFrame({"x_teme": [A], "y_teme": [0], "z_teme": [0]}))
    assert "x_teme, y_teme, z_teme, but were read as ecef" in caplog.text


def test_a_labelled_axis_may_stand_anywhere():
    values = np.array([[0, 0, 0], [A, A + 1, A + 2], [0, 0, 0]], float)
    coords = {"axis": ["z", "x", "y"], "site": ["a", "b", "c"]}
    array = xr.DataArray(values, coords, ("axis", "site"))
    for given in (array, array.T):
        close(geoconv.ecef_to_geodetic(given).h, [0, 1, 2])


def test_a_label_is_held_to_the_systems_unit():
    in_km = Transformer(CoordinateSystem("ecef", unit="km"), "geodetic")
    close(in_km.transform(xr.DataArray([A / 1000, 0, 0], attrs={"units": "km"})), [0, 0, 0])
    with pytest.raises(UsageError, match='"m", but is read in km'):
        in_km.transform(xr.DataArray([A, 0, 0], attrs={"units": "m"}))


@pytest.mark.parametrize(
    "velocity", [VelocityNED(10, 0, 1), pd.DataFrame({"vu": [-1.0], "vn": [10.0], "ve": [0.0]})]
)
def test_a_velocity_is_what_its_names_say(velocity):
    close(geoconv.convert_velocity((0, 0, 0), velocity, "geodetic", "ecef"), [-1, 0, 10])


@pytest.mark.parametrize(
    "time",
    [
        "2020-01-01T00:00:00Z",
        "2020-01-01T02:00+02:00",
        pd.Series(pd.to_datetime(["2020-01-01"], utc=True)),
    ],
)
def test_a_time_with_a_zone_is_utc_whatever_the_scale(time, caplog):
    expected = convert(7e6, 0, 0, "ecef", "teme", time="2020-01-01")
    close(convert(7e6, 0, 0, "ecef", "teme", time=time, time_scale="tai"), expected)
    assert "in UTC" in caplog.text
