"""The named tuples that conversions return. Each holds floats, or arrays of the inputs' kind."""

from typing import Generic, NamedTuple, TypeVar

__all__ = ["AER", "ECEF", "ENU", "NED", "Geodetic", "Sight", "Spherical"]

T = TypeVar("T")


class ECEF(NamedTuple, Generic[T]):
    """Body-centred, body-fixed coordinates."""

    x: T
    y: T
    z: T


class Geodetic(NamedTuple, Generic[T]):
    """The direction of the normal at the closest surface point, and the signed distance."""

    lat: T
    lon: T
    h: T


class Spherical(NamedTuple, Generic[T]):
    """Geocentric latitude, longitude, and the distance from the centre."""

    lat_geocentric: T
    lon: T
    radius: T


class ENU(NamedTuple, Generic[T]):
    """East, north and up from an origin."""

    east: T
    north: T
    up: T


class NED(NamedTuple, Generic[T]):
    """North, east and down from an origin."""

    north: T
    east: T
    down: T


class AER(NamedTuple, Generic[T]):
    """Azimuth clockwise from north, elevation above the horizontal, and slant range."""

    azimuth: T
    elevation: T
    range: T


class Sight(NamedTuple, Generic[T]):
    """Where a line of sight meets the surface, and how far away that is."""

    lat: T
    lon: T
    range: T
