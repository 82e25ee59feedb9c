"""The named tuples that conversions return. Each holds floats, or arrays of the inputs' kind."""

from typing import Any, Generic, NamedTuple, TypeVar

__all__ = [
    "AER",
    "ECEF",
    "EME2000",
    "ENU",
    "GCRS",
    "NED",
    "TEME",
    "UTM",
    "Attitude",
    "Factors",
    "Geodetic",
    "Operation",
    "Projected",
    "Quaternion",
    "Sight",
    "Spherical",
    "Velocity",
    "VelocityENU",
    "VelocityGrid",
    "VelocityNED",
]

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


class UTM(NamedTuple, Generic[T]):
    """Zone 0 is UPS, and -1 goes with NaN. `north` is the hemisphere."""

    easting: T
    northing: T
    h: T
    zone: Any
    north: Any


class Projected(NamedTuple, Generic[T]):
    """A point of a projected CRS, in that system's units."""

    easting: T
    northing: T
    h: T


class Operation(NamedTuple):
    """One of PROJ's ways from one datum to another."""

    name: str
    #: Such as "EPSG:1314". The codes of several steps are joined by "+"; empty if it has none.
    code: str
    #: In metres; None if none is stated.
    accuracy: float | None
    #: West, south, east and north, in degrees.
    area: tuple[float, float, float, float]
    #: The names of the files that it needs.
    grids: tuple[str, ...]
    #: Whether those are installed.
    available: bool


class TEME(NamedTuple, Generic[T]):
    """On the true equator and mean equinox, as SGP4 gives them."""

    x: T
    y: T
    z: T


class GCRS(NamedTuple, Generic[T]):
    """From Earth's centre, on the axes of the ICRF."""

    x: T
    y: T
    z: T


class EME2000(NamedTuple, Generic[T]):
    """On the mean equator and equinox of J2000."""

    x: T
    y: T
    z: T


class Velocity(NamedTuple, Generic[T]):
    """Along a Cartesian frame's axes."""

    vx: T
    vy: T
    vz: T


class VelocityENU(NamedTuple, Generic[T]):
    """Along an origin's axes, or for a geodetic point, its own."""

    v_east: T
    v_north: T
    v_up: T


class VelocityNED(NamedTuple, Generic[T]):
    """Along an origin's north, east and down."""

    v_north: T
    v_east: T
    v_down: T


class VelocityGrid(NamedTuple, Generic[T]):
    """How fast a map grid's easting and northing change, and how fast the point rises."""

    v_easting: T
    v_northing: T
    v_h: T


class Attitude(NamedTuple, Generic[T]):
    """Z-Y′-X″ angles of a forward-right-down body, against north, east and down."""

    yaw: T
    pitch: T
    roll: T


class Quaternion(NamedTuple, Generic[T]):
    """The rotation from a body's axes to a frame's, with qw ≥ 0."""

    qw: T
    qx: T
    qy: T
    qz: T


class Factors(NamedTuple, Generic[T]):
    """Grid north in degrees clockwise from true north; and the grid's scale, on the ellipsoid and
    at the point's height."""

    convergence: T
    scale: T
    combined_scale: T
