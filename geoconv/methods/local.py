"""The rigid motion between ECEF and the east, north, up frame of an origin."""

import numpy as np

from geoconv.methods.linear import Matrix
from geoconv.methods.trig import pole, sine_cosine
from geoconv.methods.types import Array, Triple


class Site:
    """One origin, or one for each point. Up is the surface normal, on any ellipsoid."""

    def __init__(self, lat: Array, lon: Array, position: Triple, degrees: bool) -> None:
        lat = np.clip(lat, -pole(degrees), pole(degrees))
        self._sin_lat, self._cos_lat = sine_cosine(lat, degrees)
        self._sin_lon, self._cos_lon = sine_cosine(lon, degrees)
        self._position = x, y, z = position
        #: From the body's centre.
        self.distance = np.sqrt(x * x + y * y + z * z)

    @property
    def rows(self) -> Matrix:
        """East, north and up, each on ECEF's axes."""
        sin_lat, cos_lat = self._sin_lat, self._cos_lat
        sin_lon, cos_lon = self._sin_lon, self._cos_lon
        return (
            (-sin_lon, cos_lon, 0.0),
            (-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat),
            (cos_lat * cos_lon, cos_lat * sin_lon, sin_lat),
        )

    def to_enu(self, x: Array, y: Array, z: Array) -> Triple:
        return self.turn_to_enu(x - self._position[0], y - self._position[1], z - self._position[2])

    def to_ecef(self, east: Array, north: Array, up: Array) -> Triple:
        dx, dy, dz = self.turn_to_ecef(east, north, up)
        return self._position[0] + dx, self._position[1] + dy, self._position[2] + dz

    def turn_to_enu(self, dx: Array, dy: Array, dz: Array) -> Triple:
        outward = self._cos_lon * dx + self._sin_lon * dy
        return (
            self._cos_lon * dy - self._sin_lon * dx,
            self._cos_lat * dz - self._sin_lat * outward,
            self._cos_lat * outward + self._sin_lat * dz,
        )

    def turn_to_ecef(self, east: Array, north: Array, up: Array) -> Triple:
        outward = self._cos_lat * up - self._sin_lat * north
        return (
            self._cos_lon * outward - self._sin_lon * east,
            self._sin_lon * outward + self._cos_lon * east,
            self._sin_lat * up + self._cos_lat * north,
        )
