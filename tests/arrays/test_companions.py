"""Zones, references, times and epochs in every kind of array."""

import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

import geoconv

KINDS = {
    "pandas": lambda v: pd.Series(v, index=[7, 8, 9]),
    "polars": pl.Series,
    "xarray": lambda v: xr.DataArray(v, dims="n"),
    "masked": np.ma.MaskedArray,
    "dask": lambda v: da.from_array(v, chunks=2),
    "dask.dataframe": lambda v: dd.from_pandas(pd.Series(v), npartitions=2),
}
LAT, LON = np.array([60.39, -33.9, 87]), np.array([5.32, 18.4, 45])
TIMES = np.array(["2020-01-01T00", "2021-06-01T12", "2004-04-06T07"], "datetime64[ns]")


def work(wrap):
    lat, lon = wrap(LAT), wrap(LON)
    utm = geoconv.geodetic_to_utm(lat, lon)
    text = geoconv.geodetic_to_mgrs(lat, lon)
    return [
        *utm,
        *geoconv.utm_to_geodetic(*utm),
        text,
        *geoconv.mgrs_to_geodetic(text),
        *geoconv.geodetic_to_utm(lat, lon, zone=wrap(np.array(["31north", "34south", "north"]))),
        *geoconv.geodetic_to_ecef(lat, lon, geoid="EGM96"),
        *geoconv.convert(lat, lon, 0, "geodetic", "gcrs", time=wrap(TIMES)),
        *geoconv.convert(lat, lon, 0, "geodetic", "teme", time=wrap(TIMES.astype(str))),
        *geoconv.convert(lat, lon, 0, "EPSG:9990", "EPSG:9067", epoch=wrap(LON + 2000)),
        *geoconv.convert_velocity((lat, lon, 0), (lat, 1, 2), "geodetic", "gcrs", time=wrap(TIMES)),
    ]


@pytest.mark.parametrize("wrap", KINDS.values(), ids=KINDS)
def test_the_kind_is_kept(wrap):
    for found, expected in zip(work(wrap), work(np.asarray), strict=True):
        assert type(found) is type(wrap(LAT))
        found = found.compute() if hasattr(found, "compute") else found
        assert_array_equal(np.asarray(found).tolist(), expected.tolist())


def test_times_with_a_zone_or_a_gap():
    times = pd.Series(TIMES).dt.tz_localize("UTC").dt.tz_convert("Asia/Tokyo").where(LAT < 80)
    expected = geoconv.convert(7e6, 0, 0, "teme", "ecef", time=TIMES).x
    for time in (times, pl.from_pandas(times), pd.DatetimeIndex(times)):
        assert_array_equal(
            geoconv.convert(7e6, 0, 0, "teme", "ecef", time=time).x, [*expected[:2], np.nan]
        )


def test_radians_and_threads_change_nothing():
    lat, lon = np.random.default_rng(0).uniform(-1.5, 1.5, (2, 140_000))
    found = geoconv.geodetic_to_utm(lat, lon, degrees=False, threads=2)
    assert_array_equal(found, geoconv.geodetic_to_utm(np.degrees(lat), np.degrees(lon), threads=1))
    back = geoconv.utm_to_geodetic(*found, degrees=False)
    np.testing.assert_allclose(back.lat, lat, rtol=0, atol=1e-14)
