"""Where a ray meets the unit sphere, to which any ellipsoid can be scaled."""

import numpy as np

from geoconv.methods import surface
from geoconv.methods.secular import norm
from geoconv.methods.types import EPS, Array


def first_hit(
    start: Array, heading: Array, blur: Array, level: Array | None = None
) -> tuple[Array, Array]:
    """The least t ≥ 0 with |start + t·heading| = 1, and that point; else NaN. Points are columns.

    `blur` is the start's, as `surface.side` takes it. A ray from the surface hits at once if it
    heads inwards, and otherwise misses; one that passes within the blur of the surface grazes it.
    `level` is |start|² − 1, for a caller who knows it better than subtraction does.
    """
    speed, radius = norm(heading), norm(start)
    unit, near = heading / speed, radius < 1.5
    if level is None:
        level = (radius - 1) * (radius + 1)
    level = np.where(surface.side(start, blur) == 0, 0, level)
    ahead = -(start * unit).sum(axis=0)  # to the ray's nearest approach to the centre
    nearest = start + ahead * unit
    for _ in range(2):  # from afar, rounding leaves that point well along the ray
        nearest -= (nearest * unit).sum(axis=0) * unit
    # From afar, ahead² − level cancels; the distance of nearest approach does not.
    miss = norm(nearest)
    square = np.where(near, ahead * ahead - level, (1 - miss) * (1 + miss))
    grazing = (square < 0) & (surface.side(nearest, blur) == 0)
    if grazing.any():
        square[grazing] = 0
        nearest[:, grazing] = surface.settle(nearest[:, grazing], blur[:, grazing])
    half, inwards = np.sqrt(square), ahead > 4 * EPS  # half of the chord
    entry = np.where(near & ~grazing, level / (ahead + half), ahead - half)
    leave = np.where(ahead > 0, ahead + half, level / (ahead - half))
    t = np.where(level < 0, leave, np.where(inwards, np.where(level == 0, 0, entry), np.nan))
    # Not start + t·unit, which from afar is rounded at the size of the start.
    point = np.where(t == 0, start, nearest + np.where(level < 0, half, -half) * unit)
    return t / speed, np.where(np.isnan(t), np.nan, point / norm(point))
