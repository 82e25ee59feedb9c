"""One ellipsoid's equation as a function on the surface of another, and where it is zero."""

from collections.abc import Callable

import numpy as np

from geoconv.geometry.bisect import bisect
from geoconv.geometry.ellipsoid import Ellipsoid
from geoconv.methods.types import Array, Mask


class Level:
    """Q(x) = |Kx + k|² − 1, for x on the unit sphere that `carrier` is the image of.

    The sphere's axes are chosen so that KᵀK is diagonal, with `d` falling. Points are rows.
    """

    def __init__(self, carrier: Ellipsoid, other: Ellipsoid, slack: float) -> None:
        to_other = other.rotation.T / other.semi_axes[:, None]
        to_world = carrier.rotation * carrier.semi_axes
        _, stretch, basis = np.linalg.svd(to_other @ to_world)
        self.d, self.slack = stretch**2, slack
        self.to_world, self.center = to_world @ basis.T, carrier.center
        self.matrix = to_other @ self.to_world
        self.offset = to_other @ (carrier.center - other.center)
        self._other_axes = other.semi_axes

    def value(self, x: Array) -> Array:
        u = x @ self.matrix.T + self.offset
        return (u * u).sum(axis=-1) - 1  # type: ignore[no-any-return]

    def gap(self, x: Array) -> Array:
        """The signed distance to the other surface, to first order."""
        gradient = (x @ self.matrix.T + self.offset) / self._other_axes
        return self.value(x) / (2 * np.hypot.reduce(gradient, axis=-1))  # type: ignore[no-any-return]

    def side(self, x: Array) -> Array:
        """1 outside the other shape, -1 inside, and 0 on it within the tolerance."""
        gap = self.gap(x)
        return np.where(np.abs(gap) <= self.slack, 0, np.sign(gap))

    def critical_points(self) -> Array:
        """Unit vectors among which are all the isolated critical points of Q on the sphere.

        They are x = g / (λ − d) with |x| = 1 (Eberly's §3.1, of degree 2n). Each root lies next to
        a pole, and 1/|x| is concave between poles, so Newton's method finds it from that side.
        Where there is none it wanders off, which costs the caller only a needless point.
        """
        g = self.matrix.T @ self.offset
        # A pole that symmetry cancels still has its roots, at no distance from it.
        g = np.copysign(np.maximum(np.abs(g), 1e-60 * self.d[0]), g)
        poles = np.tile(self.d, 2)[:, None] - self.d
        shift = np.r_[np.abs(g), -np.abs(g)][:, None]
        for _ in range(60):
            x = g / (poles + shift)
            p = x * x
            total = p.sum(axis=1, keepdims=True)
            step = (np.sqrt(total) - 1) * total / (p / (poles + shift)).sum(axis=1, keepdims=True)
            outward = step / shift > 1e-15
            if not outward.any():
                break
            shift = np.where(outward, shift + step, shift)
        x /= np.sqrt(total)
        return x[np.isfinite(x).all(axis=1)]  # type: ignore[no-any-return]

    def roots(self, path: Callable[[Array], Array], nodes: Array, sides: Array) -> Array:
        """Where Q is zero along a path, between the sorted nodes at which it changes side."""
        at = np.flatnonzero(sides[:-1] * sides[1:] < 0)
        # The parameter is an angle, wanted to an absolute precision: shift it clear of zero.
        found = bisect(
            lambda t: self.value(path(t - 4)) * sides[at] > 0, nodes[at] + 4, nodes[at + 1] + 4
        )
        return found - 4

    def polish(self, x: Array) -> Array:
        """Newton's steps along the sphere, for the points that rounding has left off Q = 0."""
        for _ in range(3):
            gradient = 2 * (x @ self.matrix.T + self.offset) @ self.matrix
            gradient -= x * (gradient * x).sum(axis=1, keepdims=True)
            step = gradient * (self.value(x) / (gradient * gradient).sum(axis=1))[:, None]
            moved = (x - step) / np.linalg.norm(x - step, axis=1, keepdims=True)
            # At a tangency the gradient vanishes, and a step would only slide the point away.
            better = np.abs(self.gap(moved)) < np.abs(self.gap(x))
            x = np.where((better & (np.abs(step).max(axis=1) < 1e-9))[:, None], moved, x)
        return x

    def world(self, x: Array) -> Array:
        return self.center + self.polish(x) @ self.to_world.T  # type: ignore[no-any-return]


def runs(flags: Mask) -> list[slice]:
    """The stretches in which `flags` holds."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    return [slice(start, stop) for start, stop in edges.reshape(-1, 2).tolist()]
