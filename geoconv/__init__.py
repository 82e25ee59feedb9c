"""Exact, fast conversion between ECEF and latitude, longitude and height, on any body."""

from geoconv.body import Body
from geoconv.errors import DataError, UsageError
from geoconv.geodetic import ecef_to_geodetic, geodetic_to_ecef

__version__ = "0.1.0"
