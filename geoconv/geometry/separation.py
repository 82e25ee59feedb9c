"""The distance between two ellipsoids.

Eberly, *Distance Between Ellipses in 2D*, reaches a polynomial of degree 12 and then advises
numerical minimisation. We maximise instead, over unit normals n, the width of the empty slab
between the shapes: n·(c₁ − c₀) − h₀(n) − h₁(n), with h the support function. It is concave, works
in any dimension, and the answer certifies itself: the width is a lower bound on the distance, and
the two points of support give an upper one.
"""

from typing import NamedTuple

import numpy as np

from geoconv.geometry.contact import View, tolerance
from geoconv.geometry.ellipsoid import Ellipsoid
from geoconv.methods.secular import power_of_two
from geoconv.methods.types import EPS, Array

_MAX_STEPS = 200


class Gap(NamedTuple):
    """The distance between two solids, and the point of each that is closest to the other."""

    gap: float
    point0: Array
    point1: Array


class _Slab:
    """The slab with one normal. `shapes` are the two matrices that map the unit sphere."""

    def __init__(self, shapes: Array, offset: Array, normal: Array) -> None:
        self.normal = normal / np.sqrt(normal @ normal)
        along = self.normal @ shapes
        self._reach = np.sqrt((along * along).sum(axis=1))[:, None, None]
        self._shapes, self._unit = shapes, along[:, :, None] / self._reach
        self.supports = shapes @ self._unit
        self.width = float(self.normal @ offset - self._reach.sum())
        between = offset - self.supports.sum(axis=0)[:, 0]
        #: The part of the line between the supports that is not along the normal: the gradient.
        self.skew = between - (between @ self.normal) * self.normal
        self.error = float(np.abs(self.skew).max())

    def newton_step(self) -> Array:
        flat = self._shapes - self.supports * self._unit.transpose(0, 2, 1)
        curvature = (flat @ flat.transpose(0, 2, 1) / self._reach).sum(axis=0)
        # Nothing curves along the normal itself; the last term keeps the matrix regular.
        curvature += max(self.width, EPS) * np.eye(len(curvature))
        curvature += curvature.trace() * self.normal * self.normal[:, None]
        return np.linalg.solve(curvature, self.skew)  # type: ignore[return-value,unused-ignore]


def distance(e0: Ellipsoid, e1: Ellipsoid) -> Gap:
    """The gap between the solids, and their closest points. If they touch or overlap, the gap
    is 0 and both points are one that they share.

    >>> round(distance(Ellipsoid([3, 2, 1]), Ellipsoid([1, 1, 1], [10, 0, 0])).gap, 12)
    6.0
    """
    slack = tolerance(e0, e1)
    nearest = View(e0, e1).nearest()
    if nearest.excess <= slack:
        return Gap(0.0, nearest.point, nearest.point.copy())
    offset = e1.center - e0.center
    scale = power_of_two(np.abs(offset).max())
    shapes = np.array([e.rotation * e.semi_axes for e in (e0, e1)]) / scale
    slab = _widest(shapes, offset / scale, nearest.normal)
    first, second = slab.supports[:, :, 0] * scale
    return Gap(slab.width * scale, e0.center + first, e1.center - second)


def _widest(shapes: Array, offset: Array, normal: Array) -> _Slab:
    """Damped Newton steps on the unit sphere, from a normal that separates the shapes."""
    slab, noise = _Slab(shapes, offset, normal), 8 * EPS * np.abs(shapes).sum()
    for _ in range(_MAX_STEPS):
        if slab.error <= noise:
            break
        step = slab.newton_step()
        while True:
            trial = _Slab(shapes, offset, slab.normal + step)
            gain, expected = trial.width - slab.width, step @ slab.skew
            if expected <= noise:  # the width can no longer judge a step, but the skew can
                if trial.error < slab.error:
                    break
                if np.abs(step).max() < 16 * EPS:
                    return slab
            elif gain >= 0.25 * expected:
                break
            step /= 2
        slab = trial
    return slab
