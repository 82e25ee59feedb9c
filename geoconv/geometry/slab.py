"""The widest empty slab between two ellipsoids.

Eberly, *Distance Between Ellipses in 2D*, reaches a polynomial of degree 12 and then advises
numerical minimisation. We maximise instead, over unit normals n, the width of the empty slab
between the shapes: n·(c₁ − c₀) − h₀(n) − h₁(n), with h the support function. It is concave, works
in any dimension, and the answer certifies itself: the width is a lower bound on the distance, and
the two points of support give an upper one.
"""

import numpy as np

from geoconv.methods.types import EPS, Array

_MAX_STEPS = 200
_MAX_HALVINGS = 120


class Slab:
    """The slab with one normal. `shapes` are the two matrices that map the unit sphere."""

    def __init__(self, shapes: Array, offset: Array, normal: Array) -> None:
        self.normal = normal / np.sqrt(normal @ normal)
        along = self.normal @ shapes
        reach = np.sqrt((along * along).sum(axis=1))
        self._reach = np.maximum(reach, 1e-100)[:, None, None]
        self._shapes, self._unit = shapes, along[:, :, None] / self._reach
        self._supports = shapes @ self._unit
        self.width = float(self.normal @ offset - reach.sum())
        #: How far the second shape reaches beyond the first, along the normal.
        self.overhang = float(self.normal @ offset + reach[1] - reach[0])
        between = offset - self._supports.sum(axis=0)[:, 0]
        #: The part of the line between the supports that is not along the normal: the gradient.
        self.skew = between - (between @ self.normal) * self.normal
        self.error = float(np.abs(self.skew).max())

    def newton_step(self) -> Array:
        flat = self._shapes - self._supports * self._unit.transpose(0, 2, 1)
        # The curvature is rootᵀ·root. Formed outright, it is singular for a needle.
        root = np.vstack(list((flat / np.sqrt(self._reach)).transpose(0, 2, 1)))
        # Nothing curves along the normal itself; the last row keeps the matrix regular.
        damping = np.sqrt(max(self.width, EPS)) * np.eye(len(self.normal))
        rows = np.vstack([root, damping, np.abs(root).max() * self.normal])
        upper = np.asarray(np.linalg.qr(rows, "r"), dtype=np.float64)
        return np.linalg.solve(upper, np.linalg.solve(upper.T, self.skew))  # type: ignore[return-value,unused-ignore]


def widest(shapes: Array, offset: Array, normal: Array) -> Slab:
    """From a normal that separates the shapes, or nearly."""
    best = _climb(shapes, offset, normal)
    axes = np.sqrt((shapes * shapes).sum(axis=1, keepdims=True))
    # The width has a crease where a very thin shape is seen edge on, and Newton's method stalls
    # there. Thicker shapes round it off, and each answer starts the next.
    if (axes.min(axis=2) < 1e-5 * axes.max(axis=2)).any():
        for floor in 10.0 ** -np.arange(2, 16):
            thick = shapes * np.maximum(1, floor * axes.max(axis=2, keepdims=True) / axes)
            normal = _climb(thick, offset, normal).normal
            best = max(best, Slab(shapes, offset, normal), key=lambda slab: slab.width)
            if (thick == shapes).all():
                break
    return best


def _climb(shapes: Array, offset: Array, normal: Array) -> Slab:
    """Damped Newton steps on the unit sphere."""
    slab, noise = Slab(shapes, offset, normal), 8 * EPS * np.abs(shapes).sum()
    for _ in range(_MAX_STEPS):
        if slab.error <= noise:
            break
        step = slab.newton_step()
        for _ in range(_MAX_HALVINGS):
            trial = Slab(shapes, offset, slab.normal + step)
            gain, expected = trial.width - slab.width, step @ slab.skew
            if expected <= noise:  # the width can no longer judge a step, but the skew can
                if trial.error < slab.error:
                    break
                if np.abs(step).max() < 16 * EPS:
                    return slab
            elif gain >= 0.25 * expected:
                break
            step /= 2
        else:
            break
        slab = trial
    return slab
