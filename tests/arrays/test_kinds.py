import multiprocessing
import subprocess
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import dask
import dask.array as da
import dask.dataframe as dd
import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from numpy.testing import assert_array_equal
from platforms import needs

from geoconv import ecef_to_geodetic, geodetic_to_aer, geodetic_to_ecef, line_of_sight
from geoconv.arrays import blocks

LAT, LON = np.array([10.0, -20, 30, 40]), np.array([5.0, 60, -70, 180])
CALLS = {
    "to ecef": lambda lat, lon: geodetic_to_ecef(lat, lon, 100),
    "to aer": lambda lat, lon: geodetic_to_aer(lat, lon, 100, (1, 2, 3)),
    "moving origin": lambda lat, lon: geodetic_to_aer(1, 2, 3, (lat, lon, 100)),
    "sight": lambda lat, lon: line_of_sight(10, -45, (lat, lon, 100)),
}


@pytest.fixture(params=CALLS)
def call(request):
    return CALLS[request.param]


def never(*args, **kwargs):
    raise AssertionError("a lazy array was computed")


@pytest.mark.usefixtures("kernel")
def test_numpy_layouts(call):
    expected = np.array(call(LAT, LON))
    frozen = LAT.copy()
    frozen.flags.writeable = False
    unaligned = np.frombuffer(b"." + LAT.tobytes(), offset=1)
    layouts = [LAT.repeat(2)[::2], LAT.astype(">f8"), LAT.astype("f4"), LAT.astype("i1"), list(LAT)]
    for lat in (frozen, unaligned, LAT.astype(np.longdouble), *layouts):
        assert_array_equal(call(lat, LON), expected, strict=True)
    square = call(LAT.reshape(2, 2).T, LON.reshape(2, 2).T)
    assert_array_equal(square, expected.reshape(3, 2, 2).transpose(0, 2, 1))
    for shape in [(), (1,), (0,), (2, 0), (2, 3)]:
        for other in (5, np.full(shape, 5.0)):
            assert [(type(v), v.shape) for v in call(np.full(shape, 10.0), other)] == [
                (np.ndarray, shape)
            ] * 3
    assert_array_equal(np.array(call(LAT[:, None], LON)).diagonal(axis1=1, axis2=2), expected)


@pytest.mark.parametrize("shapes", [((400, 1), (401,)), ((3, 1, 1), (2, 30_001)), ((150_001,), ())])
@pytest.mark.parametrize("threads", [1, 2])
def test_large_arrays_broadcast_across_blocks(shapes, threads):
    lat, lon = (np.random.default_rng(1).uniform(-90, 90, shape) for shape in shapes)
    whole = [array.copy() for array in np.broadcast_arrays(lat, lon, 7.0)]
    assert_array_equal(geodetic_to_ecef(lat, lon, 7, threads=threads), geodetic_to_ecef(*whole))


@pytest.mark.usefixtures("kernel")
def test_memory_is_the_outputs_and_little_more():
    x = np.full(1_000_000, 4e6, np.float32)
    tracemalloc.start()
    ecef_to_geodetic(x, x, 3e6, threads=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 24e6 < peak < 28e6


def test_masks_are_kept_and_fill_values_ignored(call):
    lat = np.ma.masked_equal([10, -9999, 30, 40], -9999)
    found = call(lat, np.ma.array(LON, mask=[0, 0, 0, 1]))
    for ours, plain in zip(found, call(LAT, LON), strict=True):
        assert ours.mask.tolist() == [False, True, False, True]
        assert_array_equal(ours.compressed(), plain[::2])
    assert not np.shares_memory(found[0].mask, found[1].mask)


def test_pandas(call):
    lat = pd.Series([10, None, 30, 40], index=list("dcba"), dtype="Int64")
    found = call(lat, pd.Series(LON, index=lat.index))
    assert [series.name for series in found] == list(found._fields)
    assert all(series.index.equals(lat.index) for series in found)
    assert_array_equal(found, call(LAT * [1, np.nan, 1, 1], LON))
    with pytest.raises(ValueError, match="different indexes"):
        call(lat, pd.Series(LON, index=list("abcd")))


def test_polars(call):
    found = call(pl.Series([10, None, 30, 40]), pl.Series(LON))
    assert pl.DataFrame(list(found)).null_count().row(0) == (1, 1, 1)
    assert_array_equal(found[2].to_numpy(), call(LAT * [1, np.nan, 1, 1], LON)[2])


def test_xarray_broadcasts_by_name(call):
    lat = xr.DataArray(
        LAT, {"row": ("row", list("abcd"), {"note": "kept"})}, attrs={"units": "deg"}
    )
    lon = xr.DataArray(LON[:3], dims="column")
    found = call(lat, lon)[2]
    assert (found.dims, found.attrs, found.row.attrs) == (("row", "column"), {}, {"note": "kept"})
    assert lat.attrs == {"units": "deg"}
    assert_array_equal(found, call(LAT[:, None], LON[:3])[2])
    with dask.config.set(scheduler=never):
        lazy = call(lat.chunk(2), lon)[2]
    assert_array_equal(lazy.compute(), found)
    with pytest.raises(ValueError, match="align"):
        call(lat, lat[::-1])


def test_dask_stays_lazy(call):
    frame = dd.from_pandas(pd.DataFrame({"lat": LAT, "lon": LON}, index=[3, 5, 7, 9]), 2)
    masked = da.from_array(np.ma.masked_less(LAT, 0), 2)
    with dask.config.set(scheduler=never):
        arrays = call(da.from_array(LAT[:, None], 3), da.from_array(LON, 2))
        columns, unknown = call(frame.lat, frame.lon), call(frame.lat.values, frame.lon.values)
        with_mask = call(masked, LON)[0]
    assert_array_equal(dask.compute(*arrays), call(LAT[:, None], LON))
    assert_array_equal(dask.compute(*unknown), call(LAT, LON))
    assert_array_equal(
        frame.assign(**columns._asdict()).compute()[list(columns._fields)].T, call(LAT, LON)
    )
    assert with_mask.compute().mask.tolist() == [False, True, False, False]


def test_a_cluster_of_processes_converts_a_parquet_data_set(tmp_path):
    table = pd.DataFrame(geodetic_to_ecef(LAT.repeat(50), LON.repeat(50))._asdict())
    dd.from_pandas(table, 4).to_parquet(tmp_path / "in")
    cluster = LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    )
    with cluster, Client(cluster) as client:
        frame = dd.read_parquet(tmp_path / "in")
        frame.assign(**ecef_to_geodetic(frame.x, frame.y, frame.z)._asdict()).to_parquet(
            tmp_path / "out"
        )
        assert set(client.run(blocks.cores).values()) == {1}
    found = pd.read_parquet(tmp_path / "out").sort_index()
    assert_array_equal(found[["lat", "lon", "h"]].T, ecef_to_geodetic(table.x, table.y, table.z))


def test_a_dask_task_starts_no_threads(monkeypatch):
    monkeypatch.setattr(blocks, "cores", never)
    assert geodetic_to_ecef(da.zeros(300_000, chunks=-1), 0).x.compute()[-1] == 6378137


def test_units_and_text_are_refused(call):
    angle = pint.Quantity(LAT, "degree")
    for lat in (angle, angle[0], list(angle), xr.DataArray(angle)):
        with pytest.raises(TypeError, match="units"):
            call(lat, 0)
    for lat in ("10", None, 1j, pd.Series(["10"]), np.datetime64("2020")):
        with pytest.raises(TypeError, match="real numbers"):
            call(lat, 0)


def large(_):
    return geodetic_to_ecef(LAT.repeat(50_000), 7, threads=2).z.sum()


def test_many_threads():
    expected = large(0)
    with ThreadPoolExecutor(8) as pool:
        assert set(pool.map(large, range(16))) == {expected}


@needs("linux")
def test_a_fork_after_threads():
    expected = large(0)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(large, range(2)).get(60) == [expected] * 2


def test_no_heavy_library_loads_unasked():
    heavy = "pandas", "polars", "pyproj", "xarray", "dask", "matplotlib", "numpy.ma"
    script = (
        "import sys, numpy; before = set(sys.modules); import geoconv, geoconv_cli.main;"
        "geoconv.geodetic_to_aer([1], 2, 3, (4, 5, 6), 'Mars');"
        f"print(sorted(set({heavy}) & set(sys.modules) - before))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
