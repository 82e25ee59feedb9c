"""A named function for each usual pair of frames: `convert`, with the frames filled in.

An `origin` is (latitude, longitude, height). Arrays, NaN, `method`, `degrees`, `threads` and
`geoid` are treated as in `ecef_to_geodetic`.
"""

from typing import Any

from geoconv.body import Body
from geoconv.earth.geoid import Geoid
from geoconv.frames.general import Origin, convert
from geoconv.results import AER, ECEF, ENU, NED, Geodetic, Spherical


def ecef_to_enu(
    x: object, y: object, z: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> ENU[Any]:  # fmt: skip
    """East, north and up from `origin` to an ECEF point."""
    found: ENU[Any] = convert(
        x, y, z, "ecef", "enu", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def ecef_to_ned(
    x: object, y: object, z: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> NED[Any]:  # fmt: skip
    """North, east and down from `origin` to an ECEF point."""
    found: NED[Any] = convert(
        x, y, z, "ecef", "ned", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def ecef_to_aer(
    x: object, y: object, z: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> AER[Any]:  # fmt: skip
    """The azimuth, elevation and slant range at which `origin` sees an ECEF point."""
    found: AER[Any] = convert(
        x, y, z, "ecef", "aer", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def ecef_to_spherical(
    x: object, y: object, z: object, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
) -> Spherical[Any]:  # fmt: skip
    """Geocentric latitude, longitude, and the distance from the centre."""
    found: Spherical[Any] = convert(
        x, y, z, "ecef", "spherical", body,
        degrees=degrees, threads=threads,
    )  # fmt: skip
    return found


def geodetic_to_enu(
    lat: object, lon: object, h: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> ENU[Any]:  # fmt: skip
    """East, north and up from `origin` to a geodetic point."""
    found: ENU[Any] = convert(
        lat, lon, h, "geodetic", "enu", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def geodetic_to_ned(
    lat: object, lon: object, h: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> NED[Any]:  # fmt: skip
    """North, east and down from `origin` to a geodetic point."""
    found: NED[Any] = convert(
        lat, lon, h, "geodetic", "ned", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def geodetic_to_aer(
    lat: object, lon: object, h: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> AER[Any]:  # fmt: skip
    """The azimuth, elevation and slant range at which `origin` sees a geodetic point."""
    found: AER[Any] = convert(
        lat, lon, h, "geodetic", "aer", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def enu_to_ecef(
    east: object, north: object, up: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point that lies so far east, north and up from `origin`."""
    found: ECEF[Any] = convert(
        east, north, up, "enu", "ecef", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def ned_to_ecef(
    north: object, east: object, down: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point that lies so far north, east and down from `origin`."""
    found: ECEF[Any] = convert(
        north, east, down, "ned", "ecef", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def aer_to_ecef(
    azimuth: object, elevation: object, range: object, origin: Origin, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point that `origin` sees in this direction, at this slant range."""
    found: ECEF[Any] = convert(
        azimuth, elevation, range, "aer", "ecef", body,
        origin=origin, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def spherical_to_ecef(
    lat_geocentric: object, lon: object, radius: object, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
) -> ECEF[Any]:  # fmt: skip
    """The ECEF point in this direction from the centre, at this distance."""
    found: ECEF[Any] = convert(
        lat_geocentric, lon, radius, "spherical", "ecef", body,
        degrees=degrees, threads=threads,
    )  # fmt: skip
    return found


def enu_to_geodetic(
    east: object, north: object, up: object, origin: Origin, body: Body | str = "WGS84",
    *, method: str = "eberly", degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The geodetic point that lies so far east, north and up from `origin`."""
    found: Geodetic[Any] = convert(
        east, north, up, "enu", "geodetic", body,
        origin=origin, method=method, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def ned_to_geodetic(
    north: object, east: object, down: object, origin: Origin, body: Body | str = "WGS84",
    *, method: str = "eberly", degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The geodetic point that lies so far north, east and down from `origin`."""
    found: Geodetic[Any] = convert(
        north, east, down, "ned", "geodetic", body,
        origin=origin, method=method, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found


def aer_to_geodetic(
    azimuth: object, elevation: object, range: object, origin: Origin, body: Body | str = "WGS84",
    *, method: str = "eberly", degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The geodetic point that `origin` sees in this direction, at this slant range."""
    found: Geodetic[Any] = convert(
        azimuth, elevation, range, "aer", "geodetic", body,
        origin=origin, method=method, degrees=degrees, threads=threads, geoid=geoid,
    )  # fmt: skip
    return found
