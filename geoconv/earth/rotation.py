"""The rotations between the inertial frames and the Earth-fixed one, by ERFA."""

import functools
from typing import NamedTuple

import numpy as np

from geoconv.earth.iers import MJD, Orientation, erfa
from geoconv.methods.types import Array, Triple

_RATE = 7.292115146706979e-5  # of the Earth rotation angle, in radians a second
#: The days around an instant's own through which precession and nutation are interpolated. Ten
#: keep the fastest terms, of about five days, to 0.1 mm at geostationary range.
_NODES = np.arange(-4, 6)
_TO_POWERS = np.linalg.inv(np.vander(_NODES - 0.5))


class Rotation(NamedTuple):
    """From one frame's axes to another's, which may turn."""

    #: (n, 3, 3), or (1, 3, 3) for all points.
    matrix: Array
    #: The second frame's angular velocity, on its own axes.
    spin: Triple | None = None

    def forward(self, x: Array, y: Array, z: Array) -> Triple:
        return _times(self.matrix, x, y, z)

    def back(self, x: Array, y: Array, z: Array) -> Triple:
        return _times(self.matrix.swapaxes(1, 2), x, y, z)

    def drag(self, x: Array, y: Array, z: Array) -> Triple:
        """ω × r, for a point of the second frame."""
        a, b, c = self.spin or (0.0, 0.0, 0.0)
        return b * z - c * y, c * x - a * z, a * y - b * x


def _times(m: Array, x: Array, y: Array, z: Array) -> Triple:
    u, v, w = (m[:, k, 0] * x + m[:, k, 1] * y + m[:, k, 2] * z for k in range(3))
    return u, v, w


def _to_fixed(celestial: Array, angle: Array, wobble: Array) -> Rotation:
    x, y, z = _RATE * wobble[:, :, 2].T
    return Rotation(erfa().c2tcio(celestial, angle, wobble), (x, y, z))


def from_teme(earth: Orientation) -> Rotation:
    """As in Vallado and others, *Revisiting Spacetrack Report #3*, appendix C."""
    angle = erfa().gmst82(MJD + earth.day, earth.ut1)
    return _to_fixed(np.eye(3), angle, erfa().pom00(earth.x, earth.y, 0))


def from_gcrs(earth: Orientation) -> Rotation:
    """ERFA's c2t06a, with its slow part interpolated."""
    lib, day = erfa(), MJD + earth.day
    wobble = lib.pom00(earth.x, earth.y, lib.sp00(day, earth.tt))
    return _to_fixed(lib.c2ixys(*_pole(earth)), lib.era00(day, earth.ut1), wobble)


@functools.cache
def from_eme2000() -> Rotation:
    """To GCRS: the frame bias, of 23 milliarcseconds."""
    return Rotation(erfa().bp06(MJD, 51544.5)[0].T[None])


@functools.lru_cache(maxsize=1 << 16)
def _pole_on(day: int) -> tuple[float, float, float]:
    x, y, s = erfa().ufunc.xys06a(MJD, day)
    return x, y, s


def _pole(earth: Orientation) -> Array:
    """The celestial pole's X and Y, and the origin's s. The nodes are fixed, so that a point's
    result does not depend on its neighbours."""
    days, of_point = np.unique(earth.day.astype(np.int64), return_inverse=True)
    needed, of_day = np.unique((days[:, None] + _NODES).ravel(), return_inverse=True)
    nodes = np.array([_pole_on(day) for day in needed.tolist()]).reshape(-1, 3)
    values = nodes.T[:, of_day.reshape(-1, _NODES.size).T]
    time, found = earth.tt - 0.5, np.zeros((3, earth.day.size))
    for weights in _TO_POWERS:
        coefficients = sum(weight * values[:, k] for k, weight in enumerate(weights))
        found *= time
        found += coefficients if days.size == 1 else np.take(coefficients, of_point, axis=1)
    return found
