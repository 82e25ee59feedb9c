"""Grids, datums and inertial frames, beside the libraries that do their mathematics."""

import io
import logging
import tracemalloc
from functools import partial

import erfa
import numpy as np
import polars as pl
import pyproj
from timing import best_times, compare

import geoconv

COUNT = 1_000_000


def covariances(ecef: tuple, random: np.random.Generator) -> None:
    roots = random.normal(size=(COUNT, 3, 3))
    covariance = roots @ roots.swapaxes(1, 2)

    def by_hand() -> np.ndarray:
        lat, lon = np.radians(geoconv.ecef_to_geodetic(*ecef, threads=1)[:2])
        sa, ca, so, co = np.sin(lat), np.cos(lat), np.sin(lon), np.cos(lon)
        rows = -so, co, 0 * so, -sa * co, -sa * so, ca, ca * co, ca * so, sa
        turn = np.stack(rows, axis=-1).reshape(-1, 3, 3)
        return np.einsum("nij,njk,nlk->nil", turn, covariance, turn, optimize=True)

    transformer = geoconv.Transformer("ecef", "geodetic")
    own = partial(transformer.transform_covariance, ecef, covariance, threads=1)
    times = best_times({"numpy.einsum by hand": by_hand, "geoconv": own}, 5)
    compare("Covariances from ECEF to geodetic, 1M points, one thread", times, "ns", 1e9 / COUNT)
    tracemalloc.start()
    size = own().nbytes
    print(f"  Peak memory: {tracemalloc.get_traced_memory()[1] / size:.2f} times the results")
    tracemalloc.stop()


def main() -> None:
    logging.getLogger("geoconv").setLevel(logging.ERROR)
    random = np.random.default_rng(0)
    lat, lon, h = random.uniform((51, -5.9, 0), (55, -0.1, 900), (COUNT, 3)).T.copy()
    ours = partial(geoconv.convert, threads=1)

    def theirs(source: int, target: int) -> partial:
        ends = (pyproj.CRS(code).to_3d() for code in (source, target))
        return pyproj.Transformer.from_crs(*ends).transform

    utm = ours(lat, lon, h, "geodetic", "utm")
    ecef = geoconv.geodetic_to_ecef(lat - 10, lon - 90, h)
    pairs = {
        "To UTM": (
            partial(ours, lat, lon, h, "geodetic", "utm"),
            partial(theirs(4326, 32630), lat, lon, h),
        ),
        "From UTM": (
            partial(geoconv.utm_to_geodetic, *utm, threads=1),
            partial(theirs(32630, 4326), *utm[:3]),
        ),
        "To EPSG:32630": (
            partial(ours, lat, lon, h, "geodetic", 32630),
            partial(theirs(4326, 32630), lat, lon, h),
        ),
        "OSGB36 to WGS84": (
            partial(ours, lat, lon, h, 4277, 4326),
            partial(theirs(4277, 4326), lat, lon, h),
        ),
        "ITRF2014 to NAD83(2011), x, y, z": (
            partial(ours, *ecef, 7789, 6317, epoch=2020),
            partial(theirs(7789, 6317), *ecef, np.full(COUNT, 2020.0)),
        ),
    }
    for title, (own, plain) in pairs.items():
        times = best_times({"pyproj": plain, "geoconv": own}, 5)
        compare(f"{title}, 1M points, one thread", times, "ns", 1e9 / COUNT)

    covariances(ecef, random)

    seconds = np.sort(random.uniform(0, 365 * 86400, COUNT))
    when = np.datetime64("2020-01-01") + (seconds * 1e6).astype("timedelta64[us]")
    table = pl.DataFrame({"t": when, **ecef._asdict()}).write_csv(float_precision=3).encode()
    days = seconds[::100] / 86400
    calls = {
        "geoconv, a CSV": lambda: geoconv.convert_file(io.BytesIO(table), io.BytesIO(), "gcrs"),
        "geoconv, arrays, one thread": partial(ours, *ecef, "ecef", "gcrs", time=when),
        "erfa.c2t06a": partial(erfa.c2t06a, 2458849.5, days, 2458849.5, days, 0, 0),
    }
    times = best_times(calls, 3)
    times["erfa.c2t06a"] *= 100
    compare("To GCRS, 1M times within a year", times, "ns", 1e9 / COUNT)
