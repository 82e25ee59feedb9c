"""The speed of the geometry."""

import statistics
from functools import partial

import numpy as np
import spiceypy
from timing import best_times, compare

from geoconv.geometry import Ellipsoid, distance, intersection, relation


def main() -> None:
    random = np.random.default_rng(0)
    points = random.normal(size=(200_000, 3)) * 3
    calls = {
        "geoconv": partial(Ellipsoid([3, 2, 1]).closest_point, points),
        "SpiceyPy nearpt": lambda: [spiceypy.nearpt(point, 3, 2, 1) for point in points[:2000]],
    }
    times = best_times(calls, 9)
    times = {
        "geoconv": times["geoconv"] / 200_000,
        "SpiceyPy nearpt": times["SpiceyPy nearpt"] / 2000,
    }
    compare("Closest point of an ellipsoid, per point", times, "ns", 1e9)

    def shape(spread: float) -> Ellipsoid:
        rotation = np.linalg.qr(random.normal(size=(3, 3)))[0]
        return Ellipsoid(random.uniform(0.3, 3, 3), random.normal(size=3) * spread, rotation)

    print("\nPairs of ellipsoids, per call, over 50 random pairs")
    for function, spread in ((distance, 4), (relation, 0.5), (intersection, 0.5)):
        calls = {str(k): partial(function, shape(spread), shape(spread)) for k in range(50)}
        each = [seconds * 1e3 for seconds in best_times(calls, 5).values()]
        median = statistics.median(each)
        print(f"  {function.__name__:14}median {median:6.2f} ms, slowest {max(each):6.2f} ms")
