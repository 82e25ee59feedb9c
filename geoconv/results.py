"""The named tuples that conversions return. Each holds floats, or arrays of the inputs' kind.

The units given here are the defaults. A conversion that asks for others returns those.
"""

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
    """Earth-centred, Earth-fixed coordinates, or their like on another body.

    Attributes
    ----------
    x : float or array
        Metres towards latitude 0, longitude 0.
    y : float or array
        Metres along the axis that makes the frame right-handed.
    z : float or array
        Metres towards the north pole.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "ecef").transform(0, 90, 0)
    >>> found
    ECEF(x=0.0, y=6378137.0, z=0.0)
    """

    x: T
    y: T
    z: T


class Geodetic(NamedTuple, Generic[T]):
    """Latitude, longitude and height.

    Attributes
    ----------
    lat : float or array
        The geodetic latitude in degrees: the angle of the surface's normal to the equator.
    lon : float or array
        The longitude in degrees, positive to the east.
    h : float or array
        The height in metres above the ellipsoid, or above the geoid if one was named.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("ecef", "geodetic").transform(0, 6378237, 0)
    >>> found
    Geodetic(lat=0.0, lon=90.0, h=100.0)
    """

    lat: T
    lon: T
    h: T


class Spherical(NamedTuple, Generic[T]):
    """Geocentric latitude, longitude, and the distance from the centre.

    Attributes
    ----------
    lat_geocentric : float or array
        The angle in degrees above the equator, seen from the centre.
    lon : float or array
        The longitude in degrees, positive to the east.
    radius : float or array
        The distance from the centre in metres.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "spherical").transform(45, 0, 0)
    >>> round(found.lat_geocentric, 3)
    44.808
    """

    lat_geocentric: T
    lon: T
    radius: T


class ENU(NamedTuple, Generic[T]):
    """East, north and up from an origin.

    Attributes
    ----------
    east : float or array
        Metres east of the origin.
    north : float or array
        Metres north of the origin.
    up : float or array
        Metres up from the origin, along its normal.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "enu").transform(0, 0, 100, origin=(0, 0, 0))
    >>> round(found.up, 3)
    100.0
    """

    east: T
    north: T
    up: T


class NED(NamedTuple, Generic[T]):
    """North, east and down from an origin.

    Attributes
    ----------
    north : float or array
        Metres north of the origin.
    east : float or array
        Metres east of the origin.
    down : float or array
        Metres down from the origin, along its normal.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "ned").transform(0, 0, 100, origin=(0, 0, 0))
    >>> round(found.down, 3)
    -100.0
    """

    north: T
    east: T
    down: T


class AER(NamedTuple, Generic[T]):
    """Azimuth, elevation and slant range from an origin.

    Attributes
    ----------
    azimuth : float or array
        Degrees clockwise from north.
    elevation : float or array
        Degrees above the horizontal.
    range : float or array
        The straight distance in metres.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "aer").transform(0, 0, 100, origin=(0, 0, 0))
    >>> round(found.elevation, 3)
    90.0
    """

    azimuth: T
    elevation: T
    range: T


class Sight(NamedTuple, Generic[T]):
    """Where a line of sight meets the surface, and how far away that is.

    Attributes
    ----------
    lat : float or array
        The geodetic latitude in degrees: the angle of the surface's normal to the equator.
    lon : float or array
        The longitude in degrees, positive to the east.
    range : float or array
        The straight distance from the observer in metres.

    Examples
    --------
    >>> from geoconv import line_of_sight
    >>> round(line_of_sight(0, -90, (45, 0, 1000)).range, 3)
    1000.0
    """

    lat: T
    lon: T
    range: T


class UTM(NamedTuple, Generic[T]):
    """A point of the UTM grid, or near a pole of the UPS grid.

    Attributes
    ----------
    easting : float or array
        Metres east on the grid, with the false easting.
    northing : float or array
        Metres north on the grid, with the false northing.
    h : float or array
        The height in metres above the ellipsoid, or above the geoid if one was named.
    zone : int or array
        From 1 to 60. It is 0 for UPS, and -1 where the point is NaN.
    north : bool or array
        Whether the grid is that of the northern hemisphere.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "utm").transform(60.39, 5.32, 0)
    >>> round(found.easting), found.zone, found.north
    (297230, 32, True)
    """

    easting: T
    northing: T
    h: T
    zone: Any
    north: Any


class Projected(NamedTuple, Generic[T]):
    """A point of a projected CRS, in that system's units.

    Attributes
    ----------
    easting : float or array
        The map's east coordinate. It comes first, whatever the CRS's own order.
    northing : float or array
        The map's north coordinate.
    h : float or array
        The height.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "EPSG:3857").transform(0, 1, 0)
    >>> round(found.easting, 3)
    111319.491
    """

    easting: T
    northing: T
    h: T


class Operation(NamedTuple):
    """One of PROJ's ways from one datum to another.

    Attributes
    ----------
    name : str
        PROJ's name for it.
    code : str
        Such as "EPSG:1314". The codes of several steps are joined by "+"; empty if it has none.
    accuracy : float or None
        In metres; None if none is stated.
    area : tuple of float
        Its area of use: west, south, east and north, in degrees.
    grids : tuple of str
        The names of the grid files that it needs.
    available : bool
        Whether those files are installed.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> operations = Transformer("EPSG:4277", "EPSG:4326").operations
    >>> [one.accuracy for one in operations if one.code == "EPSG:1314"]
    [2.0]
    """

    name: str
    code: str
    accuracy: float | None
    area: tuple[float, float, float, float]
    grids: tuple[str, ...]
    available: bool


class TEME(NamedTuple, Generic[T]):
    """Inertial coordinates on the true equator and mean equinox, as SGP4 gives them.

    Attributes
    ----------
    x : float or array
        Metres towards the mean equinox of date.
    y : float or array
        Metres along the axis that makes the frame right-handed.
    z : float or array
        Metres towards the true pole of date.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("ecef", "teme").transform(0, 0, 7e6, time="2020-01-01")
    >>> round(found.z)
    7000000
    """

    x: T
    y: T
    z: T


class GCRS(NamedTuple, Generic[T]):
    """Inertial coordinates from Earth's centre, on the axes of the ICRF.

    Attributes
    ----------
    x : float or array
        Metres towards the ICRF's origin of right ascension.
    y : float or array
        Metres along the axis that makes the frame right-handed.
    z : float or array
        Metres towards the ICRF's pole.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("ecef", "gcrs").transform(0, 0, 7e6, time="2020-01-01")
    >>> round(found.z / 1000)
    7000
    """

    x: T
    y: T
    z: T


class EME2000(NamedTuple, Generic[T]):
    """Inertial coordinates on the mean equator and equinox of J2000.

    Attributes
    ----------
    x : float or array
        Metres towards the mean equinox of J2000.
    y : float or array
        Metres along the axis that makes the frame right-handed.
    z : float or array
        Metres towards the mean pole of J2000.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("ecef", "eme2000").transform(0, 0, 7e6, time="2020-01-01")
    >>> round(found.z / 1000)
    7000
    """

    x: T
    y: T
    z: T


class Velocity(NamedTuple, Generic[T]):
    """A velocity along the axes of a Cartesian frame.

    It is in the target's unit of length, per second or per year as the input was.

    Attributes
    ----------
    vx : float or array
        The component along x.
    vy : float or array
        The component along y.
    vz : float or array
        The component along z.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "ecef").transform_velocity((0, 0, 0), (1, 2, 3))
    >>> round(found.vx, 4)
    3.0
    """

    vx: T
    vy: T
    vz: T


class VelocityENU(NamedTuple, Generic[T]):
    """A velocity along east, north and up: at the origin, or for a geodetic point at itself.

    It is in the target's unit of length, per second or per year as the input was.

    Attributes
    ----------
    v_east : float or array
        The component to the east.
    v_north : float or array
        The component to the north.
    v_up : float or array
        The component upwards.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("ecef", "geodetic").transform_velocity((6378137, 0, 0), (1, 2, 3))
    >>> round(found.v_up, 4)
    1.0
    """

    v_east: T
    v_north: T
    v_up: T


class VelocityNED(NamedTuple, Generic[T]):
    """A velocity along north, east and down at the origin.

    It is in the target's unit of length, per second or per year as the input was.

    Attributes
    ----------
    v_north : float or array
        The component to the north.
    v_east : float or array
        The component to the east.
    v_down : float or array
        The component downwards.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> to_ned = Transformer("geodetic", "ned")
    >>> round(to_ned.transform_velocity((0, 0, 0), (1, 2, 3), origin=(0, 0, 0)).v_down, 4)
    -3.0
    """

    v_north: T
    v_east: T
    v_down: T


class VelocityGrid(NamedTuple, Generic[T]):
    """How fast a point's easting, northing and height change on a map grid.

    It is in the target's unit of length, per second or per year as the input was.

    Attributes
    ----------
    v_easting : float or array
        The component along the grid's easting.
    v_northing : float or array
        The component along the grid's northing.
    v_h : float or array
        The component upwards.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "utm").transform_velocity((0, 3, 0), (1, 0, 0))
    >>> round(found.v_easting, 4)
    0.9996
    """

    v_easting: T
    v_northing: T
    v_h: T


class Attitude(NamedTuple, Generic[T]):
    """The Z-Y′-X″ angles of a forward-right-down body, against north, east and down.

    Attributes
    ----------
    yaw : float or array
        Degrees clockwise from north.
    pitch : float or array
        Degrees, positive with the nose up.
    roll : float or array
        Degrees, positive with the right side down.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "utm").transform_attitude((52, 11.5, 0), (30, 0, 0))
    >>> round(found.yaw, 4)
    28.0295
    """

    yaw: T
    pitch: T
    roll: T


class Quaternion(NamedTuple, Generic[T]):
    """The rotation from a body's axes to a frame's, as a unit quaternion.

    Attributes
    ----------
    qw : float or array
        The scalar part, which is never negative.
    qx : float or array
        The x component of the vector part.
    qy : float or array
        The y component of the vector part.
    qz : float or array
        The z component of the vector part.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "ecef").transform_attitude((0, 0, 0), (0, 0, 0))
    >>> round(found.qw, 4)
    0.7071
    """

    qw: T
    qx: T
    qy: T
    qz: T


class Factors(NamedTuple, Generic[T]):
    """How a map grid is turned and scaled at a point.

    Attributes
    ----------
    convergence : float or array
        Grid north, in degrees clockwise from true north.
    scale : float or array
        A length on the grid divided by that length on the ellipsoid.
    combined_scale : float or array
        A length on the grid divided by that length at the point's height.

    Examples
    --------
    >>> from geoconv import Transformer
    >>> found = Transformer("geodetic", "utm").factors(0, 3, 0)
    >>> round(found.scale, 6)
    0.9996
    """

    convergence: T
    scale: T
    combined_scale: T
