"""One point at a time, and heights on grids, beside pyproj.

The rows on EGM2008 and NADCON5 need their grids, as conda-forge's proj-data has them, in the folder
that PROJ_USER_WRITABLE_DIRECTORY names.
"""

import logging
from functools import partial

import numpy as np
import pyproj
from timing import best_times, compare, geodetic_points

import geoconv
from geoconv.earth import grid_files

POINT = 52.0, -1.0, 100.0


def theirs(source: object, target: object) -> partial:
    ends = (pyproj.CRS(code).to_3d() for code in (source, target))
    return pyproj.Transformer.from_crs(*ends).transform


def one_point() -> None:
    to_utm, convert = theirs(4326, 32630), partial(geoconv.convert, *POINT)
    groups = {
        "to UTM": {
            "pyproj": partial(to_utm, *POINT),
            "Transformer": partial(geoconv.Transformer("geodetic", 32630).transform, *POINT),
            "geodetic_to_utm": partial(geoconv.geodetic_to_utm, *POINT),
            "convert": partial(convert, "geodetic", "EPSG:32630"),
        },
        "from OSGB36 to WGS84": {
            "pyproj": partial(theirs(4277, 4326), *POINT),
            "convert": partial(convert, "geodetic", "geodetic", in_datum="OSGB36"),
        },
        "to a height above EGM96": {
            "pyproj": partial(theirs(4979, "EPSG:4326+5773"), *POINT),
            "convert": partial(convert, "geodetic", "geodetic", out_geoid="EGM96"),
        },
    }
    for title, calls in groups.items():
        compare(f"One point {title}", best_times(calls, 20, 1000), "µs", 1e6)


def on_grids() -> None:
    world, few = geodetic_points(1_000_000), geodetic_points(20_000)
    states = np.random.default_rng(0).uniform((30, -120, 0), (48, -75, 900), (20_000, 3)).T.copy()
    rows = {
        "1M heights above EGM96": (world, 4979, "EPSG:4326+5773", grid_files.EGM96),
        "20,000 heights above EGM2008": (few, 4979, "EPSG:4326+3855", grid_files.EGM2008),
        "20,000 points through NADCON5": (
            states, 4269, 6318, "us_noaa_nadcon5_nad83_2007_nad83_2011_conus.tif",
        ),
    }  # fmt: skip
    for title, (points, source, target, grid) in rows.items():
        if not grid_files.find(grid) or "allpark" in theirs(source, target).__self__.description:
            print(f"\n{title}: skipped, since pyproj lacks {grid}")
            continue
        own = geoconv.Transformer(source, target)
        # pyproj takes a minute over all the scattered points, so it gets a fortieth of them.
        share = 1 if points is world else 40
        some = [part[::share] for part in points]
        calls = {
            "pyproj": partial(theirs(source, target), *some),
            "geoconv": partial(own.transform, *points, threads=1),
        }
        times = best_times(calls, 2)
        times["pyproj"] *= share
        compare(f"{title}, one thread", times, "µs", 1e6 / points[0].size)
        apart = np.abs(np.array(own.transform(*some))[2] - calls["pyproj"]()[2]).max()
        print(f"  The heights differ by at most {apart:.1g} m")


def main() -> None:
    logging.getLogger("geoconv").setLevel(logging.ERROR)
    one_point()
    on_grids()
