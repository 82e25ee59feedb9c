"""A height that is exact to its own size, given the normal v at the closest point.

It is (v·y − ‖e v‖) / ‖v‖, in which an error of v counts only squared. The difference cancels, so
both of its terms are carried in two doubles.

Within a thin skin of the surface, even that square would decide the sign. There the height comes
from the level F = Σ (yᵢ/eᵢ)² − 1, the only other quantity that cancels. With nᵢ = yᵢ / (eᵢ² + t),
Eberly's equation factors as F = t Σ nᵢ² (2 + t/eᵢ²), whose terms are positive, and h = t ‖n‖.

Points are the columns of an (n, count) array.
"""

import numpy as np

from geoconv.methods import secular
from geoconv.methods.doubled import over, product, root, sum_of_squares, total
from geoconv.methods.types import Array, Axes

_UNSURE = 2.0**-96  # for each axis: a smaller level may have the wrong sign


def _level(y: Array, e: Array) -> Array:
    high, low = sum_of_squares(*over((y, 0 * y), (e, 0 * e)))
    level: Array = (high - 1) + low
    if (at := np.flatnonzero(np.abs(level) < _UNSURE * len(e))).size:
        from fractions import Fraction

        axes = list(map(Fraction, e.ravel().tolist()))
        points, which = np.unique(np.abs(y[:, at]), axis=1, return_inverse=True)
        exact = [
            float(sum((Fraction(p) / axis) ** 2 for p, axis in zip(point, axes, strict=True)) - 1)
            for point in points.T.tolist()
        ]
        level[at] = np.take(exact, which.ravel())
    return level


def _from_level(y: Array, e: Array, t: Array) -> Array:
    def terms(t: Array) -> tuple[Array, Array]:
        n2 = (y / (e * e + t)) ** 2
        return n2, (n2 * (2 + t / (e * e))).sum(axis=0)

    level, (n2, factor) = _level(y, e), terms(t)
    # At the rim of a flat body, v gives t to only half its digits: so one step of Newton's first.
    n2, factor = terms(t + (level - t * factor) / (2 * (n2 * e * e / (e * e + t)).sum(axis=0)))
    return level * np.sqrt(n2.sum(axis=0)) / factor  # type: ignore[no-any-return]


def exact(v: Array, points: Array, semi_axes: Array) -> Array:
    """The signed distances. The normals `v` are of about unit length."""
    scale = secular.power_of_two(semi_axes.max())
    y, e = points / scale, semi_axes[:, None] / scale
    along, along_low = total(*product(v, y))
    (reach, reach_low), length = root(sum_of_squares(*product(e, v))), secular.norm(v)
    h: Array = ((along - reach) + (along_low - reach_low)) / length

    flatness = (e.max() / e.min()) ** 2
    skin = e.max() * min(2.0**-45 * flatness, 0.125 / flatness)  # well within any curvature
    if (at := np.flatnonzero(np.abs(h) < skin)).size:
        h[at] = _from_level(y[:, at], e, (h * reach / length)[at])
    h *= scale
    if (far := np.abs(y).max(axis=0) > secular.FAR).any():
        h[far] = secular.norm(points[:, far])
    return h


def on_spheroid(cosine: Array, sine: Array, x: Array, y: Array, z: Array, axes: Axes) -> Array:
    """From the normal in each point's meridian plane."""
    r = np.hypot(x, y)
    east, north = np.where(r == 0, 1, x / r), np.where(r == 0, 0, y / r)
    return exact(
        np.stack([east * cosine, north * cosine, sine]), np.stack([x, y, z]), np.array(axes)
    )
