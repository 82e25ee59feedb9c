"""The library's speed beside its peers. Each peer gets its own layout and units, ready made."""

import importlib
import os
import sys
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import erfa
import numpy as np
import pymap3d
import pyproj
from timing import best_times, compare, geodetic_points
from transforms84 import transforms
from transforms84.systems import WGS84

import geoconv

COUNT = 2_000_000
ORIGIN = (55.0, 5.0, 200.0)


def earlier_release() -> dict[str, Callable[..., Any]]:
    """`ecef_to_geodetic` from the site-packages that GEOCONV_RELEASE names, if it is set."""
    if "GEOCONV_RELEASE" not in os.environ:
        return {}
    ours = {name: sys.modules.pop(name) for name in list(sys.modules) if name.startswith("geoconv")}
    sys.path.insert(0, os.environ["GEOCONV_RELEASE"])
    function = importlib.import_module("geoconv").ecef_to_geodetic
    function(*np.ones((3, 1)), threads=1)  # so that it binds its own kernel
    del sys.path[0]
    sys.modules.update(ours)
    return {"an earlier release": function}


def main() -> None:
    lat, lon, h = geodetic = geodetic_points(COUNT)
    ecef = geoconv.geodetic_to_ecef(*geodetic)
    rows, radians = np.stack(ecef, axis=1), np.radians([lat, lon])
    stacked = np.stack([*radians, h], axis=1)[:, :, None]
    forward = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84").transform
    inverse = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84 +inv").transform
    topocentric = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84"
        " +step +proj=topocentric +ellps=WGS84 +lat_0=55 +lon_0=5 +h_0=200"
    ).transform
    to_geodetic = partial(geoconv.ecef_to_geodetic, *ecef, threads=1)
    groups = {
        "To geodetic": {
            "geoconv": to_geodetic,
            "geoconv, out=": partial(to_geodetic, out=tuple(np.ones((3, COUNT)))),
            "geoconv, one array": partial(geoconv.ecef_to_geodetic, rows, threads=1),
            **{name: partial(f, *ecef, threads=1) for name, f in earlier_release().items()},
            "geoconv, two threads": partial(to_geodetic, threads=2),
            "geoconv, maisonobe": partial(to_geodetic, method="maisonobe"),
            "pyerfa": partial(erfa.gc2gd, 1, rows),
            "pyproj": partial(inverse, *ecef),
            "transforms84": partial(transforms.ECEF2geodetic, rows[:, :, None], WGS84.a, WGS84.b),
            "pymap3d": partial(pymap3d.ecef2geodetic, *ecef),
            "copying the arrays": lambda: [array.copy() for array in ecef],
        },
        "To ECEF": {
            "geoconv": partial(geoconv.geodetic_to_ecef, *geodetic, threads=1),
            "pyerfa": partial(erfa.gd2gc, 1, radians[1], radians[0], h),
            "pyproj": partial(forward, lon, lat, h),
            "transforms84": partial(transforms.geodetic2ECEF, stacked, WGS84.a, WGS84.b),
            "pymap3d": partial(pymap3d.geodetic2ecef, *geodetic),
        },
        "Geodetic to ENU": {
            "geoconv": partial(geoconv.geodetic_to_enu, *geodetic, ORIGIN, threads=1),
            "PROJ topocentric": partial(topocentric, lon, lat, h),
        },
    }
    for title, calls in groups.items():
        compare(f"{title}, 2M points, one thread", best_times(calls, 9), "ns", 1e9 / COUNT)

    phobos = geoconv.geodetic_to_ecef(*geodetic_points(1_000_000, -1e3, 2e4), "Phobos")
    calls = {
        "geoconv, Phobos": partial(geoconv.ecef_to_geodetic, *phobos, "Phobos", threads=1),
        "pyproj, WGS84": partial(inverse, *(array[:1_000_000] for array in ecef)),
    }
    compare("Triaxial, 1M points, one thread", best_times(calls, 5), "ns", 1e3)

    for title, few in (("One point", rows[0].tolist()), ("100 points", rows[:100].T.copy())):
        calls = {
            "geoconv": partial(geoconv.ecef_to_geodetic, *few),
            "pyproj": partial(inverse, *few),
            "pyerfa": partial(erfa.gc2gd, 1, np.array(few).T.copy()),
        }
        compare(f"{title} to geodetic", best_times(calls, 40, 1000), "µs", 1e6)

    tracemalloc.start()
    to_geodetic()
    peak = tracemalloc.get_traced_memory()[1]
    print(f"\nPeak memory to geodetic: {peak / rows.nbytes:.3f}× the outputs")
    tracemalloc.stop()
