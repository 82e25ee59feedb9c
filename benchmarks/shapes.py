"""The speed of the geometry."""

import statistics
from functools import partial

import coal
import numpy as np
import spiceypy
from timing import best_times, compare

from geoconv.geometry import Ellipsoid, Ellipsoids, distance, intersection, relation

PAIRS = 5000


def stacks(title: str, ratio: float, spread: float) -> None:
    """Random 3D pairs, with semi-axes from 3 down to 3 / ratio, on one thread."""
    random = np.random.default_rng(1)
    first, second = (
        Ellipsoids(
            3 * ratio ** -random.random((PAIRS, 3)),
            random.normal(size=(PAIRS, 3)) * spread,
            _rotations(random),
        )
        for _ in range(2)
    )
    # The objects of both libraries are built outside the timing.
    placed = [
        [(coal.Ellipsoid(*e.semi_axes), coal.Transform3s(e.rotation, e.center)) for e in pair]
        for pair in zip(first, second, strict=True)
    ]
    arguments = [(*one, *other) for one, other in placed]
    request, result, measure = coal.DistanceRequest(), coal.DistanceResult(), coal.distance
    request.enable_signed_distance = False  # we do not measure the depth of an overlap either

    def loop() -> list[float]:
        gaps = []
        for shape0, pose0, shape1, pose1 in arguments:
            result.clear()  # or it keeps the least distance so far
            gaps.append(measure(shape0, pose0, shape1, pose1, request, result))
        return gaps

    calls = {
        "geoconv distance": partial(distance, first, second),
        "geoconv relation": partial(relation, first, second),
        "coal distance, in a loop": loop,
    }
    times = {name: seconds / PAIRS for name, seconds in best_times(calls, 9).items()}
    compare(f"Stacks of ellipsoids, {title}, per pair", times, "µs", 1e6)
    gaps = distance(first, second).gap
    stray = np.abs(np.maximum(loop(), 0) - gaps).max()
    print(f"  {(gaps == 0).mean():.0%} overlap; coal's gaps differ from ours by up to {stray:.0e}")


def _rotations(random: np.random.Generator) -> np.ndarray:
    matrices = np.linalg.qr(random.normal(size=(PAIRS, 3, 3)))[0]
    return matrices * np.sign(np.linalg.det(matrices))[:, None, None]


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

    stacks("10:1, mostly apart", 10, 4)
    stacks("10:1, crowded", 10, 1)
    stacks("1000:1", 1000, 1)

    def shape(spread: float) -> Ellipsoid:
        rotation = np.linalg.qr(random.normal(size=(3, 3)))[0]
        return Ellipsoid(random.uniform(0.3, 3, 3), random.normal(size=3) * spread, rotation)

    print("\nPairs of ellipsoids, per call, over 50 random pairs")
    for function, spread in ((distance, 4), (relation, 0.5), (intersection, 0.5)):
        calls = {str(k): partial(function, shape(spread), shape(spread)) for k in range(50)}
        each = [seconds * 1e6 for seconds in best_times(calls, 5).values()]
        median = statistics.median(each)
        print(f"  {function.__name__:14}median {median:8.1f} µs, slowest {max(each):8.1f} µs")
