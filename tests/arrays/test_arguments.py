"""One array of shape (…, 3), out=, and polars expressions."""

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import geoconv
from geoconv import DataError, UsageError, convert, ecef_to_geodetic, geodetic_to_ecef

POINTS = np.array([[10.0, 20, 300], [-30, 40, 5000], [50, -60, 7e6]])
ORIGIN = (5.0, 6.0, 7.0)
PAIRS = [
    name for name in geoconv.__all__ if "_to_" in name and "mgrs" not in name and "utm" not in name
]


@pytest.mark.parametrize("name", PAIRS)
def test_every_conversion_takes_one_array(name):
    function, ends = getattr(geoconv, name), name.split("_to_")
    more = (ORIGIN,) if {"enu", "ned", "aer"} & {*ends} else ()
    expected = function(*POINTS.T, *more, "Mars")
    named = dict(zip(["origin"], more, strict=False))
    for found in (
        function(POINTS, *more, "Mars"),
        function(POINTS, *more, body="Mars"),
        function(POINTS.tolist(), body="Mars", **named),
        convert(POINTS, *ends, "Mars", **named),
        convert(POINTS, source=ends[0], target=ends[1], body="Mars", **named),
    ):
        assert type(found) is type(expected)
        assert_array_equal(found, expected)
    assert function(POINTS[1], *more, "Mars") == tuple(part[1] for part in expected)
    assert function(np.stack([POINTS] * 4), *more)[0].shape == (4, 3)


def test_so_do_the_grids_and_velocities():
    utm = geoconv.geodetic_to_utm(POINTS)
    expected = geoconv.utm_to_geodetic(*geoconv.geodetic_to_utm(*POINTS.T))
    assert_array_equal(geoconv.utm_to_geodetic(utm), expected)
    assert_array_equal(geoconv.utm_to_geodetic(np.transpose(utm[:3]), *utm[3:]), expected)
    text = geoconv.geodetic_to_mgrs(POINTS)
    assert_array_equal(convert(text, "mgrs", "geodetic"), geoconv.mgrs_to_geodetic(text))
    ends = "geodetic", "ecef"
    triple = tuple(POINTS.T)
    assert_array_equal(
        geoconv.convert_velocity(POINTS, POINTS, *ends),
        geoconv.convert_velocity(triple, triple, *ends),
    )


@pytest.mark.parametrize(
    ("value", "kind"),
    [
        (pd.DataFrame(POINTS), pd.Series),
        (pd.DataFrame(POINTS[:, [1, 0, 2]], columns=["Longitude", "Latitude", "alt"]), pd.Series),
        (pl.DataFrame(POINTS[:, ::-1], ["h", "lon", "lat"], orient="row"), pl.Series),
        (xr.DataArray(POINTS, dims=["n", "axis"]), xr.DataArray),
        (da.from_array(POINTS, chunks=2), da.Array),
        (np.ma.MaskedArray(POINTS), np.ma.MaskedArray),
        (geoconv.results.Geodetic(*POINTS.T), np.ndarray),
    ],
)
def test_one_array_keeps_its_kind_and_its_names_count(value, kind):
    found = geodetic_to_ecef(value)
    assert type(found.x) is kind
    assert_array_equal(list(map(np.asarray, found)), geodetic_to_ecef(*POINTS.T))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ecef_to_geodetic(np.zeros((3, 5))), UsageError, "unpack it"),
        (lambda: ecef_to_geodetic(1, 2), TypeError, "Give all of x, y, z"),
        (lambda: ecef_to_geodetic(ecef_to_geodetic(1, 2, 3)), UsageError, "got a Geodetic"),
        (lambda: geodetic_to_ecef(POINTS, h=5), TypeError, "heights too"),
        (lambda: geodetic_to_ecef(POINTS, out=[np.empty(3)] * 3), UsageError, "overlap"),
        (lambda: geodetic_to_ecef(POINTS, out=tuple(np.empty((3, 4)))), UsageError, "shape"),
        (lambda: geodetic_to_ecef(POINTS, out=np.empty((3, 3), "f4")), UsageError, "float64"),
        (lambda: geodetic_to_ecef(*POINTS[::-1] * 9, out=tuple(POINTS * 0)), DataError, "beyond"),
    ],
)
def test_wrong_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("function", [ecef_to_geodetic, geodetic_to_ecef])
def test_out(kernel, function):
    given = np.random.default_rng(0).uniform(-90, 90, (3, 200))
    expected = function(*given)
    same = given.copy()
    for inputs, out in ((given, np.empty((3, 200))), (given, np.empty((200, 3)).T), (same, same)):
        out = tuple(out)
        assert all(a is b for a, b in zip(function(*inputs, out=out), out, strict=True))
        assert_array_equal(out, expected)


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_polars_expressions(engine):
    frame = pl.DataFrame({"a": [10.0, None, 50], "b": [20, 40, -60], "t": ["2020-01-01T00:00"] * 3})

    def work(a, b, t):
        utm = geoconv.geodetic_to_utm(a, b)
        text = geoconv.geodetic_to_mgrs(a, b)
        return [
            *geodetic_to_ecef(a, b * 2, 5),
            *geoconv.geodetic_to_aer(a, b, 0, (a, 1, 2)),
            *utm,
            *geoconv.utm_to_geodetic(*utm),
            text,
            *geoconv.mgrs_to_geodetic(text),
            *convert(a, b, 0, "geodetic", "gcrs", time=t),
        ]

    lazy = work(*map(pl.col, "abt"))
    found = (
        frame.lazy()
        .select(part.alias(str(k)) for k, part in enumerate(lazy))
        .collect(engine=engine)
    )
    assert [part.to_list() for part in found] == [part.to_list() for part in work(*frame)]
    assert frame.with_columns(*lazy[:3]).columns == ["a", "b", "t", "x", "y", "z"]
