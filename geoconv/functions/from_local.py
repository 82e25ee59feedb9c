"""From the local frames to ECEF and geodetic coordinates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, overload

from geoconv.arrays.types import ArrayLike
from geoconv.body import Body
from geoconv.earth.geoid import Geoid
from geoconv.engine.keywords import Origin
from geoconv.engine.transformer import Out
from geoconv.functions.general import by_name
from geoconv.methods.types import Array, Numbers
from geoconv.results import ECEF, Geodetic


@overload
def enu_to_ecef(  # type: ignore[overload-overlap]
    east: float, north: float, up: float, origin: Sequence[float] = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> ECEF[float]: ...  # fmt: skip
@overload
def enu_to_ecef(
    east: Numbers, north: Numbers, up: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Array]: ...  # fmt: skip
@overload
def enu_to_ecef(
    east: ArrayLike, north: ArrayLike | None = ..., up: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Any]: ...  # fmt: skip
def enu_to_ecef(
    east: ArrayLike, north: ArrayLike | None = None, up: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> ECEF[Any]:  # fmt: skip
    """Convert east, north and up from an origin to ECEF x, y and z.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    east, north, up : array_like
        The offsets from the origin, in metres.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that the origin's height is above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    ECEF
        A named tuple of x, y and z, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = enu_to_ecef(100, 200, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [6378437.0, 100.0, 200.0]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: ECEF[Any] = by_name("enu", "ecef", east, north, up, *how)
    return result


@overload
def ned_to_ecef(  # type: ignore[overload-overlap]
    north: float, east: float, down: float, origin: Sequence[float] = ..., body: Body | str = ...,
    *, degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> ECEF[float]: ...  # fmt: skip
@overload
def ned_to_ecef(
    north: Numbers, east: Numbers, down: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Array]: ...  # fmt: skip
@overload
def ned_to_ecef(
    north: ArrayLike, east: ArrayLike | None = ..., down: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Any]: ...  # fmt: skip
def ned_to_ecef(
    north: ArrayLike, east: ArrayLike | None = None, down: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> ECEF[Any]:  # fmt: skip
    """Convert north, east and down from an origin to ECEF x, y and z.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    north, east, down : array_like
        The offsets from the origin, in metres.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that the origin's height is above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    ECEF
        A named tuple of x, y and z, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ned_to_ecef(100, 200, -300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [6378437.0, 200.0, 100.0]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: ECEF[Any] = by_name("ned", "ecef", north, east, down, *how)
    return result


@overload
def aer_to_ecef(  # type: ignore[overload-overlap]
    azimuth: float, elevation: float, range: float, origin: Sequence[float] = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ...,
) -> ECEF[float]: ...  # fmt: skip
@overload
def aer_to_ecef(
    azimuth: Numbers, elevation: Numbers, range: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Array]: ...  # fmt: skip
@overload
def aer_to_ecef(
    azimuth: ArrayLike, elevation: ArrayLike | None = ..., range: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Any]: ...  # fmt: skip
def aer_to_ecef(
    azimuth: ArrayLike, elevation: ArrayLike | None = None, range: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> ECEF[Any]:  # fmt: skip
    """Convert azimuth, elevation and range from an origin to ECEF x, y and z.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    azimuth, elevation : array_like
        In degrees: clockwise from north, and above the horizontal.
    range : array_like
        The slant distance from the origin, in metres.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that the origin's height is above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    ECEF
        A named tuple of x, y and z, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If an elevation or the origin's latitude is beyond ±90°, or a range is negative.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = aer_to_ecef(45, 30, 1000, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [6378637.0, 612.372, 612.372]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: ECEF[Any] = by_name("aer", "ecef", azimuth, elevation, range, *how)
    return result


@overload
def enu_to_geodetic(  # type: ignore[overload-overlap]
    east: float, north: float, up: float, origin: Sequence[float] = ..., body: Body | str = ..., *,
    method: str = ..., degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> Geodetic[float]: ...  # fmt: skip
@overload
def enu_to_geodetic(
    east: Numbers, north: Numbers, up: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, method: str = ..., degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> Geodetic[Array]: ...  # fmt: skip
@overload
def enu_to_geodetic(
    east: ArrayLike, north: ArrayLike | None = ..., up: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, method: str = ..., degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def enu_to_geodetic(
    east: ArrayLike, north: ArrayLike | None = None, up: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, method: str = "eberly",
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
    out: Out | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """Convert east, north and up from an origin to latitude, longitude and height.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    east, north, up : array_like
        The offsets from the origin, in metres.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    method : {"eberly", "maisonobe", "bowring"}, optional
        The way to find the closest point. The first is exact on every body, and the fastest.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that h and the origin's height are above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Geodetic
        A named tuple of lat and lon in degrees, and h in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = enu_to_geodetic(100, 200, 300, origin=(0, 0, 0))
    >>> [round(value, 6) for value in point]
    [0.001809, 0.000898, 300.003941]
    """
    how = origin, body, method, degrees, threads, geoid, out
    result: Geodetic[Any] = by_name("enu", "geodetic", east, north, up, *how)
    return result


@overload
def ned_to_geodetic(  # type: ignore[overload-overlap]
    north: float, east: float, down: float, origin: Sequence[float] = ..., body: Body | str = ...,
    *, method: str = ..., degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ...,
) -> Geodetic[float]: ...  # fmt: skip
@overload
def ned_to_geodetic(
    north: Numbers, east: Numbers, down: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, method: str = ..., degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> Geodetic[Array]: ...  # fmt: skip
@overload
def ned_to_geodetic(
    north: ArrayLike, east: ArrayLike | None = ..., down: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, method: str = ..., degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def ned_to_geodetic(
    north: ArrayLike, east: ArrayLike | None = None, down: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, method: str = "eberly",
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
    out: Out | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """Convert north, east and down from an origin to latitude, longitude and height.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    north, east, down : array_like
        The offsets from the origin, in metres.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    method : {"eberly", "maisonobe", "bowring"}, optional
        The way to find the closest point. The first is exact on every body, and the fastest.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that h and the origin's height are above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Geodetic
        A named tuple of lat and lon in degrees, and h in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ned_to_geodetic(100, 200, -300, origin=(0, 0, 0))
    >>> [round(value, 6) for value in point]
    [0.000904, 0.001797, 300.003925]
    """
    how = origin, body, method, degrees, threads, geoid, out
    result: Geodetic[Any] = by_name("ned", "geodetic", north, east, down, *how)
    return result


@overload
def aer_to_geodetic(  # type: ignore[overload-overlap]
    azimuth: float, elevation: float, range: float, origin: Sequence[float] = ...,
    body: Body | str = ..., *, method: str = ..., degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ...,
) -> Geodetic[float]: ...  # fmt: skip
@overload
def aer_to_geodetic(
    azimuth: Numbers, elevation: Numbers, range: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, method: str = ..., degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> Geodetic[Array]: ...  # fmt: skip
@overload
def aer_to_geodetic(
    azimuth: ArrayLike, elevation: ArrayLike | None = ..., range: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, method: str = ..., degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def aer_to_geodetic(
    azimuth: ArrayLike, elevation: ArrayLike | None = None, range: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, method: str = "eberly",
    degrees: bool = True, threads: int | None = None, geoid: Geoid | None = None,
    out: Out | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """Convert azimuth, elevation and range from an origin to latitude, longitude and height.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    azimuth, elevation : array_like
        In degrees: clockwise from north, and above the horizontal.
    range : array_like
        The slant distance from the origin, in metres.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    method : {"eberly", "maisonobe", "bowring"}, optional
        The way to find the closest point. The first is exact on every body, and the fastest.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that h and the origin's height are above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Geodetic
        A named tuple of lat and lon in degrees, and h in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If an elevation or the origin's latitude is beyond ±90°, or a range is negative.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = aer_to_geodetic(45, 30, 1000, origin=(0, 0, 0))
    >>> [round(value, 6) for value in point]
    [0.005538, 0.005501, 500.058988]
    """
    how = origin, body, method, degrees, threads, geoid, out
    result: Geodetic[Any] = by_name("aer", "geodetic", azimuth, elevation, range, *how)
    return result
