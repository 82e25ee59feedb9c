"""The one meaning of "on the surface": rounding the point's coordinates could put it there.

Points are columns, scaled so that the ellipsoid is the unit sphere. Each coordinate has its own
allowance, its `blur`, so the two faces of a very thin shape stay apart.
"""

import numpy as np

from geoconv.methods.types import EPS, Array


def rounding(dimension: int) -> float:
    """The relative error that is allowed in a coordinate. Long sums round more."""
    return EPS * max(4.0, float(np.sqrt(dimension)))


def side(points: Array, blur: Array) -> Array:
    """1 outside, -1 inside, NaN for NaN, and 0 if the box points ± blur meets the sphere."""
    size = np.abs(points)
    least = (np.maximum(size - blur, 0) ** 2).sum(axis=0)
    most = ((size + blur) ** 2).sum(axis=0)
    return np.where(least <= 1, np.where(most < 1, -1.0, 0.0), np.sign(least))


def settle(points: Array, blur: Array) -> Array:
    """Points that are just outside, but on the surface, moved onto it within their blur."""
    move = np.copysign(np.minimum(np.abs(points), blur), points)
    level, slope = (points * points).sum(axis=0) - 1, (points * move).sum(axis=0)
    root = np.sqrt(np.maximum(slope * slope - level * (move * move).sum(axis=0), 0))
    return points - move * np.clip(level / (slope + root), 0, 1)  # type: ignore[no-any-return]
