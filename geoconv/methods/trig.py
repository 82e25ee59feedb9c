"""Trigonometry that works in degrees directly, so that right angles are exact."""

import numpy as np

from geoconv.methods.types import Array, Mask

# What rounding took from 180/π.
_PER_RADIAN_LO = -1.9878495670576283e-15


def pole(degrees: bool) -> float:
    return 90.0 if degrees else np.pi / 2


def max_latitude(degrees: bool) -> float:
    """The pole, and what rounding can add: in radians, rounding to single precision."""
    return 90.00000000000006 if degrees else float(np.float32(np.pi / 2))


def beyond_pole(lat: Array, degrees: bool) -> Mask:
    """Which latitudes are errors. One that is not finite is a missing point instead."""
    return np.asarray(np.isfinite(lat) & (np.abs(lat) > max_latitude(degrees)))


def signed_longitude(lon: Array) -> Array:
    """Degrees within ±360, brought within ±180."""
    beyond = np.abs(lon) > 180
    return np.where(beyond, lon - np.copysign(360, lon), lon) if beyond.any() else lon


def angle_of(y: Array, x: Array, degrees: bool) -> Array:
    """atan2(y, x), and 0 at the origin."""
    x = x + 0.0  # -0 would turn the origin's angle into a half turn
    if not degrees:
        return np.arctan2(y, x) + 0.0
    # Converting the full angle would round twice at the size of 180, and double the error.
    ax, ay = np.abs(x), np.abs(y)
    octant = np.arctan2(np.minimum(ax, ay), np.maximum(ax, ay))
    rest = np.degrees(octant) + octant * _PER_RADIAN_LO
    steep, back = ay > ax, x < 0
    base = np.where(steep, 90.0, np.where(back, 180.0, 0.0))
    angle: Array = np.copysign(base + np.where(steep == back, rest, -rest), y) + 0.0
    return angle


def sine_cosine(angle: Array, degrees: bool) -> tuple[Array, Array]:
    if not degrees:
        return np.sin(angle), np.cos(angle)
    if (np.abs(angle) > 1e6).any():
        angle = np.where(np.abs(angle) > 1e6, np.fmod(angle, 360), angle)
    quarters = np.rint(angle / 90)
    rest = np.radians(angle - 90 * quarters)
    sine, cosine = np.sin(rest), np.cos(rest)
    quadrant = quarters.astype(np.int32)
    odd, sign = quadrant & 1 == 1, 1 - (quadrant & 2)
    return sign * np.where(odd, cosine, sine), sign * np.where(odd, -sine, cosine)
