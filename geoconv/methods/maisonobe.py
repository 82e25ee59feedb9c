"""Maisonobe's iteration: *Quick computation of the distance between a point and an ellipse*.

A circle about the point, through a guess on the ellipse, meets the ellipse again beyond the
closest point. The mean of the two latitudes is the next guess.

The iterates are the paper's, but its pseudo-code fails on flat bodies, deep inside and far away.
So we depart from it:

- The cubic's unknown τ is the half-tangent of the angle from the guess, not from the r axis, and
  the second crossing is an offset from the first. The paper's form loses a digit for each factor
  of ten in distance.
- Cardano's formula is taken in the form that does not cancel, and Newton's method polishes it.
- Of three real roots we take the next crossing in the direction of descent. The paper's test, the
  sign of the latitude, lets a wrong one through.
- A latitude is held as its unit normal, so the mean is a bisector and needs no trigonometry.
- The loop also ends when it stagnates. The shortcuts within 1e-10 of the centre and the surface
  would cost that much accuracy; only the equatorial plane, a false fixed point, has its own case.
"""

from collections import deque
from collections.abc import Iterator

import numpy as np

from geoconv.methods import heights
from geoconv.methods.trig import angle_of
from geoconv.methods.types import Array, Axes, Triple

_MAX_ITERATIONS = 100
_NEGLIGIBLE = 1e-17  # in semi-axes; beyond its reciprocal, only the direction matters


def _next_root(b: Array, c: Array, d: Array, sense: Array) -> Array:
    """The first root of τ³ + bτ² + cτ + d met from 0 towards `sense`, going on through ∞."""
    q, p = (3 * c - b * b) / 9, (b * (9 * c - 2 * b * b) - 27 * d) / 54
    discriminant = q * q * q + p * p
    s = np.cbrt(p + np.copysign(np.sqrt(discriminant), p))
    theta = np.arccos(np.minimum(np.abs(p) / np.sqrt(-q * q * q), 1))
    outermost = np.copysign(2 * np.sqrt(-q) * np.cos(theta / 3), p)
    root = np.where(discriminant > 0, s - q / s, outermost) - b / 3
    for _ in range(2):
        root = root - (((root + b) * root + c) * root + d) / ((3 * root + 2 * b) * root + c)
    # The other two come from dividing this one out, from the end that does not cancel: near the
    # centre it is so large that neither Cardano's formulas nor the discriminant resolve them.
    product = c + root * (b + root)
    large = root * root > np.abs(product)
    product = np.where(large, -d / root, product)
    half = np.where(large, (c - product) / root, -b - root) / 2
    second = half + np.copysign(np.sqrt(half * half - product), half)
    for other in (second, product / second):
        root = np.where(sense / other > sense / root, other, root)
    return root


def _unit(u: Array, v: Array) -> tuple[Array, Array]:
    length = np.sqrt(u * u + v * v)
    return u / length, v / length


def _improve(r: Array, z: Array, g: float, cosine: Array, sine: Array) -> tuple[Array, Array]:
    """One iteration on the ellipse g r² + z² = g."""
    w = np.sqrt(cosine * cosine + g * sine * sine)
    dr, dz = r - cosine / w, z - g * sine / w
    nr, nz = g * cosine / w, g * sine / w  # half the gradient at the guess
    along, across = nr * dr + nz * dz, nr * dz - nz * dr
    lead = along + g * dr * dr + dz * dz
    lead = np.where(lead == 0, _NEGLIGIBLE * along, lead)
    tau = _next_root(
        (across + 2 * (g - 1) * dr * dz) / lead,
        (along + g * dz * dz + dr * dr) / lead,
        across / lead,
        np.copysign(1, across),
    )
    chord = 2 * tau / (1 + tau * tau)
    far_r, far_z = _unit(nr + g * chord * (tau * dr + dz), nz + chord * (tau * dz - dr))
    # The sum of two opposed normals cancels; the bisector is then square to their difference.
    opposed = cosine * far_r + sine * far_z < 0
    mean_r = np.where(opposed, far_z - sine, far_r + cosine)
    mean_z = np.where(opposed, far_r - cosine, far_z + sine)
    return _unit(np.abs(mean_r), np.abs(mean_z))


def _normals(r: Array, z: Array, ratio: float) -> Iterator[tuple[Array, Array]]:
    """The iterates (cos φ, sin φ), for semi-axes 1 ≥ ratio and a point with r, z ≥ 0."""
    g, e2 = ratio * ratio, (1 - ratio) * (1 + ratio)
    # The first guess is where the line to the centre meets the ellipse.
    cosine, sine = _unit(g * r, z)
    plane = (z <= _NEGLIGIBLE) & (r <= e2)
    foot = np.where(r == 0, 0, r / e2)
    exact = _unit(ratio * foot, np.sqrt((1 - foot) * (1 + foot)))
    cosine, sine = np.where(plane, exact, (cosine, sine))
    yield cosine, sine

    live, last = ~plane & (e2 > 0), np.full_like(r, np.inf)
    for _ in range(_MAX_ITERATIONS):
        new = _improve(r, z, g, cosine, sine)
        step = np.abs(new[0] - cosine) + np.abs(new[1] - sine)
        live &= (step < last) | (step > 1e-7)  # false for NaN: a point on the ellipse itself
        if not live.any():
            return
        cosine, sine = np.where(live, new, (cosine, sine))
        yield cosine, sine
        live &= step >= 1e-14
        last = step


def _meridian_normals(x: Array, y: Array, z: Array, axes: Axes) -> Iterator[tuple[Array, Array]]:
    a, _, b = axes
    r = np.hypot(x, y)
    size = np.maximum(r, np.abs(z))
    unit = np.clip(max(a, b), size * _NEGLIGIBLE, np.where(size > 0, size * 1e100, np.inf))
    order = slice(None, None, 1 if a >= b else -1)  # a prolate body swaps the axes
    along, across = (r / unit, np.abs(z) / unit)[order]
    for normal in _normals(along, across, min(a, b) / max(a, b)):
        cosine, sine = normal[order]
        yield cosine, np.copysign(sine, z + 0.0)


def iterates(x: Array, y: Array, z: Array, axes: Axes) -> Iterator[Triple]:
    """Latitude, longitude (degrees) and height at each iterate."""
    for cosine, sine in _meridian_normals(x, y, z, axes):
        h = np.hypot(x, y) * cosine + z * sine - np.hypot(axes[0] * cosine, axes[2] * sine)
        yield angle_of(sine, cosine, True), angle_of(y, x, True), h


def to_geodetic(x: Array, y: Array, z: Array, axes: Axes, degrees: bool) -> Triple:
    cosine, sine = deque(_meridian_normals(x, y, z, axes), maxlen=1)[0]
    h = heights.on_spheroid(cosine, sine, x, y, z, axes)
    return angle_of(sine, cosine, degrees), angle_of(y, x, degrees), h
