"""The one equation under every closest and farthest point: Σ (eᵢyᵢ / (u + cᵢ))² = 1.

Eberly, *Distance from a Point to an Ellipse, an Ellipsoid, or a Hyperellipsoid*, §2 to §4.
We depart from it twice. The unknown is u = t + min(e)², not t, because t + min(e)² cancels near
the pole of the equation. And where the paper bisects up to 1,074 times, we apply Newton's method
to the reciprocal of the norm, which is concave and nearly straight: from the left it rises to
the root in two to four steps.

Points are the columns of an (n, count) array.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from geoconv.errors import UsageError
from geoconv.methods.types import Array

FAR = 1e30  # from here, in semi-axes, the shape is a point
_TINY = 1e-150  # a smaller component changes only the side on which the answer lies
_MAX_STEPS = 2000  # at its slowest, by a cusp, an iterate grows by half: this spans every double


def require_range(semi_axes: Sequence[float]) -> None:
    """Refuse semi-axes whose squares, or those of their ratios, the solvers cannot hold."""
    if not max(1e-150, max(semi_axes) * 1e-30) <= min(semi_axes) <= max(semi_axes) <= 1e150:
        raise UsageError(
            f"The semi-axes {semi_axes} are beyond double precision. Keep them between 1e-150"
            " and 1e150, and within a factor of 1e30 of one another."
        )


def power_of_two(size: float) -> float:
    """A scale near `size` that divides without rounding."""
    return math.ldexp(1.0, min(math.frexp(size)[1], 1023))


def norm(v: Array) -> Array:
    """The length of each column, without overflow or underflow."""
    if len(v) == 2:
        return np.hypot(v[0], v[1])  # type: ignore[no-any-return]
    length: Array = np.sqrt((v * v).sum(axis=0))
    unsafe = ~((length > 1e-125) & (length < 1e125))
    if unsafe.any():
        length[unsafe] = np.hypot.reduce(v[:, unsafe])
    return length


def iterates(weighted: Array, c: Array) -> Iterator[Array]:
    """Newton's iterates towards the largest root, for weighted = e·y and offsets c ≥ 0.

    One array is yielded again and again. A point's iterates do not depend on the other points.
    """
    # Each term is at most 1 at the root, so this lies left of it. The floor avoids 0/0.
    root = u = np.maximum((np.abs(weighted) - c).max(axis=0), 1e-200)
    live = np.arange(u.size)
    for _ in range(_MAX_STEPS):
        if not live.size:
            break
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


def normals(points: Array, e: Array, c: Array, scale: float) -> Array:
    """Vectors along y / (u + c) at the largest root, where y = points / scale.

    Where the root is u = 0, the axes with c = 0 take what the others leave of the sum (§2.4, §3.7)
    on the point's side; a point on neither side goes towards +z, then +x, then +y.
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
        side[-1 if free[-1] else free.argmax()] += ~side.any(axis=0)
        side /= np.abs(side).max(axis=0)
        inside = left > 0
        v[:, at[inside]] = (fixed + side * (np.sqrt(left) / (e[free][0] * norm(side))))[:, inside]

    far = np.abs(y).max(axis=0) > FAR
    v[:, far] = points[:, far]
    return v


def closest(points: Array, semi_axes: Array) -> Array:
    """The outward normal, of any length, at the closest point."""
    scale = power_of_two(semi_axes.max())
    e = semi_axes / scale
    return normals(points, e, (e - e.min()) * (e + e.min()), scale)


def distance_along(n: Array, points: Array, semi_axes: Array) -> Array:
    """The signed distance, given the unit normal. An error in that counts only squared."""
    radius = semi_axes.min()
    excess = (((semi_axes - radius) * (semi_axes + radius))[:, None] * n * n).sum(axis=0)
    bulge = excess / (radius + np.sqrt(radius**2 + excess))
    # n·y, as |y| less a small term wherever n and y nearly agree: that rounds least.
    length = norm(points)
    turn = ((n - points / length) ** 2).sum(axis=0) / 2
    along = np.where(turn < 0.1, length, (n * points).sum(axis=0))
    bulge += np.where(turn < 0.1, length * turn, 0)
    # Subtract so that only one step rounds at the size of the result.
    far = along > 3 * radius
    distance: Array = np.where(far, along - (radius + bulge), (along - radius) - bulge)
    return distance


def farthest(points: Array, semi_axes: Array) -> tuple[Array, Array]:
    """The outward unit normal at the farthest point, and its distance.

    The equation is the same, with the offsets measured from the longest axis.
    """
    scale = power_of_two(semi_axes.max())
    e = semi_axes / scale
    v = normals(-points, e, (e.max() - e) * (e.max() + e), scale)
    n = v / norm(v)
    return n, norm(semi_axes[:, None] * n) - (n * points).sum(axis=0)
