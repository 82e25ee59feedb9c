"""Eberly's closest point, as latitude, longitude and height.

*Distance from a Point to an Ellipse, an Ellipsoid, or a Hyperellipsoid*: a spheroid reduces to
the ellipse in the point's meridian plane (§3.2 to §3.4); a triaxial body keeps all three terms.
"""

from collections.abc import Iterator

import numpy as np

from geoconv.methods import heights, secular
from geoconv.methods.trig import angle_of
from geoconv.methods.types import Array, Axes, Triple


def _reduce(x: Array, y: Array, z: Array, axes: Axes) -> tuple[Array, Array]:
    """The points and the semi-axes."""
    if axes[0] == axes[1]:
        return np.stack([np.hypot(x, y), z]), np.array(axes[1:])
    return np.stack([x, y, z]), np.array(axes)


def _angles(v: Array, x: Array, y: Array, degrees: bool) -> tuple[Array, Array]:
    if len(v) == 2:
        return angle_of(v[1], v[0], degrees), angle_of(y, x, degrees)
    return angle_of(v[2], np.hypot(v[0], v[1]), degrees), angle_of(v[1], v[0], degrees)


def to_geodetic(x: Array, y: Array, z: Array, axes: Axes, degrees: bool) -> Triple:
    points, semi_axes = _reduce(x, y, z, axes)
    v = secular.closest(points, semi_axes)
    n = v / secular.norm(v)
    h = (
        heights.on_spheroid(n[0], n[1], x, y, z, axes)
        if len(n) == 2
        else heights.exact(n, points, semi_axes)
    )
    return *_angles(v, x, y, degrees), h


def normal(x: Array, y: Array, z: Array, axes: Axes, degrees: bool) -> Triple:
    """The unit normal at the closest point."""
    v = secular.closest(np.stack([x, y, z]), np.array(axes))
    v /= secular.norm(v)
    return v[0], v[1], v[2]


def iterates(x: Array, y: Array, z: Array, axes: Axes) -> Iterator[Triple]:
    """Latitude, longitude (degrees) and height at each of Newton's iterates."""
    points, semi_axes = _reduce(x, y, z, axes)
    scale = secular.power_of_two(max(axes))
    e, scaled = semi_axes[:, None] / scale, points / scale
    c = (e - e.min()) * (e + e.min())
    for u in secular.iterates(e * scaled, c):
        n = scaled / (u + c)
        yield *_angles(n, x, y, True), (u - e.min() ** 2) * secular.norm(n) * scale
