"""Bowring's approximation, from the appendix of Maisonobe's *Quick computation of the distance
between a point and an ellipse*. One step, no iteration: docs/accuracy.md gives its range.
"""

import numpy as np

from geoconv.methods.trig import angle_of
from geoconv.methods.types import Array, Axes, Triple


def to_geodetic(x: Array, y: Array, z: Array, axes: Axes, degrees: bool) -> Triple:
    a, _, b = axes
    ratio, e2 = b / a, (a - b) / a * (a + b) / a
    r = np.hypot(x, y)
    z = np.where((r == 0) & (z == 0), b * 1e-30, z)  # the centre belongs to the north pole
    rho = np.hypot(r, z)
    u = np.arctan2(z / rho * (ratio * rho + e2 * a), r)
    # Deep inside, the denominator turns negative, which would give a latitude past the pole.
    across = np.maximum(ratio * (r - e2 * a * np.cos(u) ** 3), 0)
    up = z * ratio + e2 * a * np.sin(u) ** 3
    lat = np.arctan2(up, across)
    sine, cosine = np.sin(lat), np.cos(lat)
    h = r * cosine + z * sine - np.hypot(a * cosine, b * sine)
    return angle_of(up, across, degrees), angle_of(y, x, degrees), h
