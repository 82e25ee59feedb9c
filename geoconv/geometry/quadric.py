"""The closest point of a quadric.

Eberly, *Distance from Point to a General Quadratic Curve or a General Quadric Surface*: the
candidates are x(t) = (I + 2tA)⁻¹ (y − tb), and §2 finds every root of Q(x(t)) = 0 as those of a
polynomial. We need just one. The global minimum is the root that keeps I + 2tA positive
semidefinite, and Q(x(t)) is monotonic there, so bisection finds it. The paper omits the case in
which I + 2tA is singular, which is every point on an axis or plane of symmetry.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike

from geoconv.errors import UsageError
from geoconv.geometry.bisect import bisect
from geoconv.geometry.points import Found, as_points, constant, each, square, turn
from geoconv.methods.secular import norm
from geoconv.methods.types import EPS, Array, Mask

_AT_POLE = 1e-140
_REACH = 1000
_SAFE = 460  # lengths within 2^±460 have squares, and sums of them, that a double holds
_BEYOND = "is beyond double precision. Use a unit of length nearer the size of the surface."


class _Diagonal(NamedTuple):
    """Σ dᵢxᵢ² + bᵢxᵢ + c, with d and b as columns."""

    d: Array
    b: Array
    c: float | Array

    def value(self, x: Array) -> Array:
        return ((self.d * x + self.b) * x).sum(axis=0) + self.c  # type: ignore[no-any-return]

    def noise(self, x: Array) -> Array:
        """The size of what `value` sums, and so of its rounding."""
        return _Diagonal(np.abs(self.d), np.abs(self.b), np.abs(self.c)).value(np.abs(x))

    def closest(self, y: Array) -> Array:
        """Each point is solved in a unit of its own, in which Q neither overflows nor vanishes."""
        size = np.maximum(np.abs(y).max(axis=0), max(np.abs(self.b).max(), np.sqrt(np.abs(self.c))))
        power = np.frexp(size)[1]
        power -= np.clip(power, 0, _SAFE)
        scaled = _Diagonal(self.d, np.ldexp(self.b, -power), np.ldexp(self.c, -2 * power))
        return np.ldexp(scaled._closest(np.ldexp(y, -power)), power)

    def _closest(self, y: Array) -> Array:
        """Here b and c have a column for each point."""
        sign = np.sign(self.value(y))
        d, b = sign * self.d, sign * self.b
        least = d.min(axis=0)
        pole = np.where(least < 0, -0.5 / least, 0)
        # A root in the half nearer the pole is sought by its distance from the pole, u, which t
        # itself cannot resolve. Either way x = (top + s·top_rate) / (bottom + s·bottom_rate).
        late = (least < 0) & (sign * self.value((y - pole / 2 * b) / (1 + pole * d)) > 0)
        top, top_rate = np.where(late, y - pole * b, y), np.where(late, pole * b, -b)
        bottom, bottom_rate = (
            np.where(late, (least - d) / least, 1),
            np.where(late, d / least, 2 * d),
        )

        def candidate(s: Array) -> Array:
            return (top + s * top_rate) / (bottom + s * bottom_rate)

        def is_short(s: Array) -> Mask:
            return sign * self.value(candidate(s)) > 0

        low = np.where(late, _AT_POLE, 0)
        high = np.where(late, 0.5, np.where(least < 0, pole / 2, 1e300))
        x = candidate(bisect(lambda s: is_short(s) != late, low, high))
        # No root before the pole: the rest of the way lies along the pole's own axis.
        singular = np.flatnonzero(late & is_short(low))
        x[:, singular] = candidate(low)[:, singular]
        axis = d.argmin(axis=0)[singular]
        middle = -self.b[axis, singular] / (2 * self.d[axis, 0])
        side, x[axis, singular] = y[axis, singular] - middle, middle
        rest = np.sqrt(np.abs(self.value(x)[singular] / least[singular]))
        x[axis, singular] += np.copysign(rest, side + 0.0)
        return np.where(sign == 0, y, x)


def _exponent(values: Array | float) -> float:
    """The power of two just above the largest; -inf for zeros."""
    size = np.abs(values).max()
    return math.frexp(size)[1] if size else -math.inf


def _reach(center: Array, c: float) -> float:
    """How far from the origin a surface with a flat direction may have been built.

    Moving it along that direction changes b and c by rounding alone, so they do not show the move.
    It is taken to be within `_REACH` times the centre's distance; or, for a surface through the
    origin, times the length that would leave c as its rounding, up to 1.
    """
    return _REACH * max(float(np.abs(center).sum()), min(1.0, (abs(c) / EPS) ** 0.5))


class Quadric:
    """The surface xᵀAx + bᵀx + c = 0, such as a cone, a cylinder or a plane, in n dimensions.

    Lengths may be in any one unit. The arguments are kept as attributes.

    Parameters
    ----------
    A : array_like of shape (n, n)
        The quadratic coefficients, with n at least 2. Only the symmetric part counts.
    b : array_like of shape (n,)
        The linear coefficients.
    c : float
        The constant term.

    Raises
    ------
    UsageError
        If the coefficients are not finite or differ in dimension, or the surface is empty or all of
        space.

    Examples
    --------
    >>> cone = Quadric(np.diag([1, 1, -1]), [0, 0, 0], 0)
    >>> cone.closest_point([0, 0, 2]).point.round(12).tolist()
    [1.0, 0.0, 1.0]
    """

    #: Lengths are held in units of 2 to this power. A pickle may lack it.
    _power = 0

    def __init__(self, A: ArrayLike, b: ArrayLike, c: float) -> None:
        self.A = square(A, "A")
        self.b = constant(b, "b", self.A.shape[:1])
        self.c = float(constant(c, "c", ()))
        matrix = self.A / 2 + self.A.T / 2
        if not matrix.any() and not self.b.any():
            what = "is empty" if self.c else "is all of space"
            raise UsageError(f"A and b are zero, so the surface {what}.")
        # By exponents, for the ratio of two coefficients can overflow.
        a, b1, c0 = (_exponent(part) for part in (matrix, self.b, self.c))
        length = max(b1 - a, (c0 - a) / 2) if matrix.any() else c0 - b1
        if math.isfinite(length):
            if abs(length) > 1020:
                raise UsageError(f"The ratio of A, b and c {_BEYOND}")
            self._power = int(length - np.clip(length, -_SAFE, _SAFE))
        power = self._power
        scale = int(a + 2 * power if matrix.any() else b1 + power)
        self._prepare(
            np.ldexp(matrix, 2 * power - scale),
            np.ldexp(self.b, power - scale),
            math.ldexp(self.c, -scale),
        )

    @np.errstate(all="ignore")  # what overflows is refused
    def _prepare(self, matrix: Array, linear: Array, c: float) -> None:
        """Diagonalise, and find the centre. What is only rounding becomes zero, or a rotated
        cylinder would be a hyperboloid, and a rotated line would be empty."""
        n, exact = len(matrix), not np.triu(matrix, 1).any()
        d, basis = (matrix.diagonal().copy(), np.eye(n)) if exact else np.linalg.eigh(matrix)
        self._basis: Array = basis
        rounding = 4 * n * EPS
        d[np.abs(d) <= (0 if exact else rounding * np.abs(d).max())] = 0
        b, curved = self._basis.T @ linear, d != 0
        center = np.divide(-b, 2 * d, out=np.zeros_like(b), where=curved)
        reach = 0.0 if exact or curved.all() else _reach(center, c)
        if not exact:
            b[~curved & (np.abs(b) <= rounding * (np.abs(b).sum() + 2 * reach))] = 0
        level, size = float(c + b @ center / 2), np.abs(self._basis @ center)
        if not math.isfinite(level):
            raise UsageError(
                "The terms of A differ so much that the centre is beyond double precision. Set"
                " the negligible ones to 0."
            )
        slopes = np.where(curved, 0, b)
        if abs(level) <= rounding / 2 * (abs(c) + size @ np.abs(matrix) @ size):
            level = 0.0
        one_sided = not slopes.any() and (d.min() >= 0 or d.max() <= 0)
        if one_sided and level * d.sum() > 0:
            if abs(level) > rounding * reach * reach:
                raise UsageError(
                    "The surface is empty: xᵀAx + bᵀx + c is never 0. Check the sign of c."
                )
            level = 0.0
        #: A point, a line or a doubled plane: Q reaches 0 without changing sign.
        self._flat = one_sided and level == 0
        self._center = center[:, None]
        self._centred = _Diagonal(d[:, None], slopes[:, None], level)
        self._uncentred = _Diagonal(d[:, None], b[:, None], c)

    @property
    def dimension(self) -> int:
        """The number of coordinates of a point, n."""
        return self.b.size

    def __repr__(self) -> str:
        return f"Quadric({self.A.tolist()}, {self.b.tolist()}, {self.c})"

    @overload
    def closest_point(self, p: Sequence[float]) -> Found[float]: ...
    @overload
    def closest_point(self, p: Sequence[Sequence[float]]) -> Found[Array]: ...
    @overload
    def closest_point(self, p: ArrayLike) -> Found: ...
    def closest_point(self, p: ArrayLike) -> Found:
        """Find the point of the surface that is nearest to each given point.

        Parameters
        ----------
        p : array_like of shape (…, n)
            One point or many, in the surface's unit of length.

        Returns
        -------
        Found
            The nearest points, and their distances, which are never negative. A point that is not
            finite gives NaN.

        Raises
        ------
        UsageError
            If the points do not have n coordinates, or a distance is beyond double precision.

        Examples
        --------
        >>> line = Quadric([[0, 0], [0, 0]], [0, 1], -2)  # y = 2
        >>> round(line.closest_point([7, 5]).distance, 12)
        3.0
        """
        return each(self._solve, as_points(p, self.dimension))

    def _solve(self, points: Array) -> tuple[Array, Array]:
        y = turn(self._basis.T, np.ldexp(points, -self._power))
        if self._flat:
            x = np.where(self._centred.d != 0, self._center, y)
        else:
            offset = self._centred.closest(y - self._center)
            x = offset + self._center
            # A nearly flat surface has a remote centre, from which it is described badly.
            again = self._centred.noise(offset) > 64 * self._uncentred.noise(x)
            if again.any():
                x[:, again] = self._uncentred.closest(y[:, again])
        found = np.ldexp(turn(self._basis, x), self._power)
        distance = np.ldexp(norm(x - y), self._power)
        if (np.isfinite(points).all(axis=0) & ~np.isfinite(distance)).any():
            raise UsageError(f"A point's distance from the quadric {_BEYOND}")
        return found, distance
