"""A named function for each usual pair of frames: `convert`, with the frames filled in.

An `origin` is (latitude, longitude, height). Arrays, NaN, `method`, `degrees`, `threads` and
`geoid` are treated as in `ecef_to_geodetic`, and so is one array of shape (…, 3).
"""

from typing import Any

from geoconv.body import Body
from geoconv.earth.geoid import Geoid
from geoconv.engine.keywords import Origin
from geoconv.functions.general import by_name
from geoconv.results import AER, ECEF, ENU, NED, Geodetic, Spherical


def ecef_to_enu(
    x: object, y: object = None, z: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> ENU[Any]:  # fmt: skip
    """East, north and up from `origin` to an ECEF point."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: ENU[Any] = by_name("ecef", "enu", x, y, z, *how)
    return found


def ecef_to_ned(
    x: object, y: object = None, z: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> NED[Any]:  # fmt: skip
    """North, east and down from `origin` to an ECEF point."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: NED[Any] = by_name("ecef", "ned", x, y, z, *how)
    return found


def ecef_to_aer(
    x: object, y: object = None, z: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> AER[Any]:  # fmt: skip
    """The azimuth, elevation and slant range at which `origin` sees an ECEF point."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: AER[Any] = by_name("ecef", "aer", x, y, z, *how)
    return found


def ecef_to_spherical(
    x: object, y: object = None, z: object = None,
    body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None,
) -> Spherical[Any]:  # fmt: skip
    """Geocentric latitude, longitude, and the distance from the centre."""
    how = None, body, "eberly", degrees, threads, None
    found: Spherical[Any] = by_name("ecef", "spherical", x, y, z, *how)
    return found


def geodetic_to_enu(
    lat: object, lon: object = None, h: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> ENU[Any]:  # fmt: skip
    """East, north and up from `origin` to a geodetic point."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: ENU[Any] = by_name("geodetic", "enu", lat, lon, h, *how)
    return found


def geodetic_to_ned(
    lat: object, lon: object = None, h: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> NED[Any]:  # fmt: skip
    """North, east and down from `origin` to a geodetic point."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: NED[Any] = by_name("geodetic", "ned", lat, lon, h, *how)
    return found


def geodetic_to_aer(
    lat: object, lon: object = None, h: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> AER[Any]:  # fmt: skip
    """The azimuth, elevation and slant range at which `origin` sees a geodetic point."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: AER[Any] = by_name("geodetic", "aer", lat, lon, h, *how)
    return found


def enu_to_ecef(
    east: object, north: object = None, up: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point that lies so far east, north and up from `origin`."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: ECEF[Any] = by_name("enu", "ecef", east, north, up, *how)
    return found


def ned_to_ecef(
    north: object, east: object = None, down: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point that lies so far north, east and down from `origin`."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: ECEF[Any] = by_name("ned", "ecef", north, east, down, *how)
    return found


def aer_to_ecef(
    azimuth: object, elevation: object = None, range: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point that `origin` sees in this direction, at this slant range."""
    how = origin, body, "eberly", degrees, threads, geoid
    found: ECEF[Any] = by_name("aer", "ecef", azimuth, elevation, range, *how)
    return found


def spherical_to_ecef(
    lat_geocentric: object, lon: object = None, radius: object = None,
    body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point in this direction from the centre, at this distance."""
    how = None, body, "eberly", degrees, threads, None
    found: ECEF[Any] = by_name("spherical", "ecef", lat_geocentric, lon, radius, *how)
    return found


def enu_to_geodetic(
    east: object, north: object = None, up: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, method: str = "eberly",
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The geodetic point that lies so far east, north and up from `origin`."""
    how = origin, body, method, degrees, threads, geoid
    found: Geodetic[Any] = by_name("enu", "geodetic", east, north, up, *how)
    return found


def ned_to_geodetic(
    north: object, east: object = None, down: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, method: str = "eberly",
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The geodetic point that lies so far north, east and down from `origin`."""
    how = origin, body, method, degrees, threads, geoid
    found: Geodetic[Any] = by_name("ned", "geodetic", north, east, down, *how)
    return found


def aer_to_geodetic(
    azimuth: object, elevation: object = None, range: object = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, method: str = "eberly",
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The geodetic point that `origin` sees in this direction, at this slant range."""
    how = origin, body, method, degrees, threads, geoid
    found: Geodetic[Any] = by_name("aer", "geodetic", azimuth, elevation, range, *how)
    return found
