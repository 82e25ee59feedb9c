"""Where a ray meets the unit sphere, to which any ellipsoid can be scaled."""

import numpy as np

from geoconv.methods.secular import norm
from geoconv.methods.types import EPS, Array


def first_hit(start: Array, heading: Array, level: Array | None = None) -> Array:
    """The least t ≥ 0 with |start + t·heading| = 1, else NaN. Points are columns.

    A ray from the surface hits at once if it heads inwards, and otherwise misses.
    `level` is |start|² − 1, for a caller who knows it better than subtraction does.
    """
    speed, radius = norm(heading), norm(start)
    unit = heading / speed
    ahead = -(start * unit).sum(axis=0)  # to the ray's nearest approach to the centre
    if level is None:
        level = (radius - 1) * (radius + 1)
        level = np.where(np.abs(level) <= 4 * EPS, 0, level)  # on the surface, up to rounding
    # From afar, ahead² − level cancels; the distance of nearest approach does not.
    miss = norm(start + ahead * unit)
    square = np.where(radius < 1.5, ahead * ahead - level, (1 - miss) * (1 + miss))
    grazing = (square < 0) & (square > -4 * EPS * np.minimum(np.abs(level), radius))
    half = np.sqrt(np.where(grazing, 0, square))  # of the chord
    entry = np.where(radius < 1.5, level / (ahead + half), ahead - half)
    leave = np.where(ahead > 0, ahead + half, level / (ahead - half))
    t = np.where(level > 0, np.where(ahead > 0, entry, np.nan), leave)
    found: Array = np.where(level == 0, np.where(ahead > 4 * EPS, 0, np.nan), t) / speed
    return found
