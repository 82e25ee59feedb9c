"""The other pairs of frames and the line of sight, on arrays and on one point, beside pymap3d."""

from functools import partial

import numpy as np
import pymap3d
import pymap3d.los
from timing import best_times

import geoconv

COUNT = 1_000_000
ORIGIN = (55.0, 5.0, 200.0)
LOCAL = ("enu", "ned", "aer")
PAIRS = [
    *((a, b) for a in ("ecef", "geodetic") for b in LOCAL),
    *((b, a) for a in ("ecef", "geodetic") for b in LOCAL),
    *(("enu", "aer"), ("aer", "enu"), ("ned", "aer"), ("aer", "ned")),
    *(("geodetic", "spherical"), ("spherical", "geodetic")),
]


def rivals(source: str, target: str, point: list) -> dict[str, partial]:
    origin = ORIGIN if (source in LOCAL) != (target in LOCAL) else ()
    ours = partial(geoconv.convert, *point, source, target)
    if origin:
        ours = partial(getattr(geoconv, f"{source}_to_{target}"), *point, origin)
    return {
        "ours": ours,
        "theirs": partial(getattr(pymap3d, f"{source}2{target}"), *point, *origin),
    }


def sights(azimuth: object, elevation: object) -> dict[str, partial]:
    return {
        "ours": partial(geoconv.line_of_sight, azimuth, elevation, ORIGIN),
        "theirs": partial(pymap3d.los.lookAtSpheroid, *ORIGIN, azimuth, elevation + 90),
    }


def report(title: str, many: dict[str, partial], one: dict[str, partial]) -> None:
    arrays = best_times({**many, "ours": partial(many["ours"], threads=1)}, 4)
    scalar = best_times(one, 10, 200)
    each = arrays["ours"] * 1e9 / COUNT
    print(
        f"  {title:24}{each:8.1f} ns{arrays['theirs'] / arrays['ours']:7.1f}×"
        f"{scalar['ours'] * 1e6:9.2f} µs{scalar['theirs'] / scalar['ours']:7.1f}×",
        flush=True,
    )


def main() -> None:
    print("\nPer point of 1M on one thread, and for one point; each with pymap3d's ratio")
    enu = np.random.default_rng(0).uniform(-1e5, 1e5, (3, COUNT))
    for source, target in PAIRS:
        many = geoconv.convert(*enu, "enu", source, origin=ORIGIN)
        one = [float(part[0]) for part in many]
        report(f"{source} to {target}", rivals(source, target, many), rivals(source, target, one))
    report(
        "line of sight", sights(np.abs(enu[0]) / 300, -np.abs(enu[1]) / 1200), sights(30.0, -20.0)
    )
