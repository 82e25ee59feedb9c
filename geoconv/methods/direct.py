"""The conversions that have a closed form."""

import numpy as np

from geoconv.methods.trig import angle_of, pole, sine_cosine
from geoconv.methods.types import Array, Axes, Triple


def direction(lat: Array, lon: Array, degrees: bool) -> Triple:
    """The unit vector at a latitude and longitude."""
    sin_lat, cos_lat = sine_cosine(np.clip(lat, -pole(degrees), pole(degrees)), degrees)
    sin_lon, cos_lon = sine_cosine(lon, degrees)
    return cos_lat * cos_lon, cos_lat * sin_lon, sin_lat


def to_ecef(lat: Array, lon: Array, h: Array, axes: Axes, degrees: bool) -> Triple:
    """The surface point with normal n is e²n / ‖e n‖; the point lies h further along n."""
    longest = max(axes)
    g0, g1, g2 = ((axis / longest) ** 2 for axis in axes)
    x, y, z = direction(lat, lon, degrees)
    radius = longest / np.sqrt(g0 * x * x + g1 * y * y + g2 * z * z)
    return x * (radius * g0 + h) + 0.0, y * (radius * g1 + h) + 0.0, z * (radius * g2 + h) + 0.0


def from_polar(lat: Array, lon: Array, radius: Array, axes: Axes, degrees: bool) -> Triple:
    x, y, z = direction(lat, lon, degrees)
    return x * radius + 0.0, y * radius + 0.0, z * radius + 0.0


def to_polar(x: Array, y: Array, z: Array, axes: Axes, degrees: bool) -> Triple:
    r = np.hypot(x, y)
    return angle_of(z + 0.0, r, degrees), angle_of(y, x, degrees), np.hypot(r, z)
