"""A 3 × 3 matrix for each point, held as nine flat arrays, and derivatives by differences."""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from geoconv.methods.types import Array

#: Three entries. Each is an array; or a float, which holds for all points and spares the work.
Vector = Sequence[Any]
Matrix = Sequence[Vector]

IDENTITY: Matrix = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)
#: Between east, north, up and north, east, down, either way.
ENU_NED: Matrix = (0.0, 1.0, 0.0), (1.0, 0.0, 0.0), (0.0, 0.0, -1.0)
_POLAR_STEPS = 8  # enough for scales that differ a thousandfold


def dot(a: Vector, b: Vector) -> Any:
    terms = []
    for p, q in zip(a, b, strict=True):
        p, q = (q, p) if type(q) is float else (p, q)
        if type(p) is not float or p:
            terms.append(q if type(p) is float and p == 1 else p * q)
    return functools.reduce(operator.add, terms) if terms else 0.0


def apply(matrix: Matrix, vector: Vector) -> Vector:
    return [dot(row, vector) for row in matrix]


def transposed(matrix: Matrix) -> Matrix:
    return list(zip(*matrix, strict=True))


def product(first: Matrix, second: Matrix) -> Matrix:
    return [apply(transposed(second), row) for row in first]


def diagonal(a: Any, b: Any, c: Any) -> Matrix:
    return (a, 0.0, 0.0), (0.0, b, 0.0), (0.0, 0.0, c)


def _cofactors(m: Matrix) -> tuple[Matrix, Any]:
    """And the determinant."""
    others = (1, 2), (2, 0), (0, 1)
    found = [[m[i][k] * m[j][n] - m[i][n] * m[j][k] for k, n in others] for i, j in others]
    return found, dot(m[0], found[0])


def congruent(matrix: Matrix, covariance: Matrix) -> Matrix:
    """M C Mᵀ. Each pair of entries is computed once, so that it is symmetric to the bit."""
    half = product(matrix, covariance)
    upper = {(i, k): dot(half[i], matrix[k]) for i in range(3) for k in range(i, 3)}
    return [[upper[min(i, k), max(i, k)] for k in range(3)] for i in range(3)]


class Linear(NamedTuple):
    """What a step does to small displacements, and what it adds to a velocity."""

    matrix: Matrix = IDENTITY
    #: In metres a second, on the new axes: the velocity there of a point that stood still before.
    drift: Vector = (0.0, 0.0, 0.0)
    is_orthogonal: bool = True

    def then(self, other: "Linear") -> "Linear":
        drift = map(operator.add, apply(other.matrix, self.drift), other.drift)
        both = self.is_orthogonal and other.is_orthogonal
        return Linear(product(other.matrix, self.matrix), list(drift), both)

    def inverse(self) -> "Linear":
        if self.is_orthogonal:
            matrix = transposed(self.matrix)
        else:
            cofactors, size = _cofactors(self.matrix)
            matrix = [[entry / size for entry in row] for row in transposed(cofactors)]
        return Linear(matrix, [-part for part in apply(matrix, self.drift)], self.is_orthogonal)

    def rotation(self) -> Matrix:
        """The orthogonal factor of its polar decomposition, by Newton's iteration: Higham,
        *Computing the Polar Decomposition, with Applications*."""
        matrix = self.matrix
        for _ in range(0 if self.is_orthogonal else _POLAR_STEPS):
            cofactors, size = _cofactors(matrix)
            scale = np.cbrt(np.abs(size))
            own, other = 0.5 / scale, 0.5 * scale / size
            matrix = [
                [a * own + b * other for a, b in zip(*rows, strict=True)]
                for rows in zip(matrix, cofactors, strict=True)
            ]
        return matrix


def slope(function: Callable[[float], Any], centre: Any, step: float) -> Array:
    """The derivative at 0 of a function that gives several arrays, and `centre` there.

    It is a central difference; or one to the smoother side, beside a map's or a grid's edge.
    """
    centre = np.asarray(centre)
    ahead, behind = (np.asarray(function(way * step)) - centre for way in (1, -1))
    found: Array = (ahead - behind) / (2 * step)
    is_smooth = np.abs(ahead + behind).max(axis=0) <= 1e-4 * np.abs(ahead).max(axis=0)
    is_smooth &= np.isfinite(found).all(axis=0)
    if (is_smooth | ~np.isfinite(centre).all(axis=0)).all():
        return found
    sides, bends = [], []
    for way, near in (1, ahead), (-1, behind):
        far = np.asarray(function(2 * way * step)) - centre
        sides.append((4 * near - far) / (2 * way * step))
        bends.append(np.nan_to_num(np.abs(far - 2 * near).max(axis=0), nan=np.inf, posinf=np.inf))
    return np.where(is_smooth, found, np.where(bends[0] <= bends[1], *sides))
