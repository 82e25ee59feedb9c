"""The one equation under every closest and farthest point: Σ (eᵢyᵢ / (u + cᵢ))² = 1.

Eberly, *Distance from a Point to an Ellipse, an Ellipsoid, or a Hyperellipsoid*, §2 to §4.
We depart from it twice. The unknown is u = t + min(e)², not t, because t + min(e)² cancels near
the pole of the equation. And where the paper bisects up to 1,074 times, we apply Newton's method
to the reciprocal of the norm, which is concave and nearly straight: from the left it rises to
the root in two to four steps.

Points are the columns of an (n, count) array.
"""

import functools
import math
from collections.abc import Iterator

import numpy as np

from geoconv._types import Array

FAR = 1e30  # from here, in semi-axes, the shape is a point
_TINY = 1e-150  # a smaller component changes only the side on which the answer lies


def power_of_two(size: float) -> float:
    """A scale near `size` that divides without rounding."""
    return math.ldexp(1.0, math.frexp(size)[1])


def norm(v: Array) -> Array:
    """The length of each column, without overflow or underflow."""
    return functools.reduce(np.hypot, v)  # type: ignore[no-any-return]


def iterates(weighted: Array, c: Array) -> Iterator[Array]:
    """Newton's iterates towards the largest root, for weighted = e·y and offsets c ≥ 0.

    One array is yielded again and again. A point's iterates do not depend on the other points.
    """
    # Each term is at most 1 at the root, so this lies left of it. The floor avoids 0/0.
    root = u = np.maximum((np.abs(weighted) - c).max(axis=0), 1e-200)
    live = np.arange(u.size)
    while live.size:
        yield root
        shifted = u + c
        p = (weighted / shifted) ** 2
        g = p.sum(axis=0)
        following = u + (g - 1) * g / ((p / shifted).sum(axis=0) * (1 + np.sqrt(g)))
        rising = following > u
        if not rising.all():
            live, following = live[rising], following[rising]
            weighted = weighted.compress(rising, axis=1)
        root[live] = u = following


def normals(points: Array, e: Array, c: Array, scale: float, ties: list[int]) -> Array:
    """Vectors along y / (u + c) at the largest root, where y = points / scale.

    Where the root is u = 0, the axes with c = 0 take what the others leave of the sum (§2.4, §3.7)
    on the point's side; a point on neither side goes towards the first of them in `ties`.
    """
    y, column = points / scale, c[:, None]
    *_, u = np.empty(0), *iterates(e[:, None] * y, column)
    # Scaled so that the axes with the largest c keep y itself, unrounded.
    v: Array = y + y * ((c.max() - column) / (u + column))

    free = c == 0
    at = np.flatnonzero(np.abs(y[free]).max(axis=0) < _TINY)
    if at.size:
        fixed = y[:, at] / np.where(free, np.inf, c)[:, None]
        left = 1 - ((e[:, None] * fixed) ** 2).sum(axis=0)
        side = points[:, at] * free[:, None]
        side[next(k for k in ties if free[k])] += ~side.any(axis=0)
        side /= np.abs(side).max(axis=0)
        inside = left > 0
        v[:, at[inside]] = (fixed + side * (np.sqrt(left) / (e[free][0] * norm(side))))[:, inside]

    far = np.abs(y).max(axis=0) > FAR
    v[:, far] = points[:, far]
    return v


def closest(points: Array, semi_axes: Array, ties: list[int]) -> tuple[Array, Array]:
    """The outward normal (of any length) at the closest point, and the signed distance."""
    scale = power_of_two(semi_axes.max())
    e = semi_axes / scale
    shortest = e.min()
    c = (e - shortest) * (e + shortest)
    v = normals(points, e, c, scale, ties)
    # The distance is measured along the normal, where an error in u counts only squared.
    n = v / norm(v)
    excess = (c[:, None] * n * n).sum(axis=0)
    bulge = excess / (shortest + np.sqrt(shortest**2 + excess))
    # n·y, as |y| less a small term wherever n and y nearly agree: that rounds least.
    length = norm(points)
    turn = ((n - points / length) ** 2).sum(axis=0) / 2
    along = np.where(turn < 0.1, length, (n * points).sum(axis=0))
    bulge = bulge * scale + np.where(turn < 0.1, length * turn, 0)
    # Subtract so that only one step rounds at the size of the result.
    radius = shortest * scale
    return v, np.where(along > 3 * radius, along - (radius + bulge), (along - radius) - bulge)
