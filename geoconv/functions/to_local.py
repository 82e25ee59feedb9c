"""From ECEF and geodetic coordinates to the local frames."""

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
from geoconv.results import AER, ENU, NED


@overload
def ecef_to_enu(  # type: ignore[overload-overlap]
    x: float, y: float, z: float, origin: Sequence[float] = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> ENU[float]: ...  # fmt: skip
@overload
def ecef_to_enu(
    x: Numbers, y: Numbers, z: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> ENU[Array]: ...  # fmt: skip
@overload
def ecef_to_enu(
    x: ArrayLike, y: ArrayLike | None = ..., z: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> ENU[Any]: ...  # fmt: skip
def ecef_to_enu(
    x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> ENU[Any]:  # fmt: skip
    """Convert ECEF x, y and z to east, north and up from an origin.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    x, y, z : array_like
        The ECEF coordinates, in metres.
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
    ENU
        A named tuple of east, north and up, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ecef_to_enu(6378237, 200, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [200.0, 300.0, 100.0]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: ENU[Any] = by_name("ecef", "enu", x, y, z, *how)
    return result


@overload
def ecef_to_ned(  # type: ignore[overload-overlap]
    x: float, y: float, z: float, origin: Sequence[float] = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> NED[float]: ...  # fmt: skip
@overload
def ecef_to_ned(
    x: Numbers, y: Numbers, z: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> NED[Array]: ...  # fmt: skip
@overload
def ecef_to_ned(
    x: ArrayLike, y: ArrayLike | None = ..., z: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> NED[Any]: ...  # fmt: skip
def ecef_to_ned(
    x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> NED[Any]:  # fmt: skip
    """Convert ECEF x, y and z to north, east and down from an origin.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    x, y, z : array_like
        The ECEF coordinates, in metres.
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
    NED
        A named tuple of north, east and down, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ecef_to_ned(6378237, 200, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [300.0, 200.0, -100.0]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: NED[Any] = by_name("ecef", "ned", x, y, z, *how)
    return result


@overload
def ecef_to_aer(  # type: ignore[overload-overlap]
    x: float, y: float, z: float, origin: Sequence[float] = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> AER[float]: ...  # fmt: skip
@overload
def ecef_to_aer(
    x: Numbers, y: Numbers, z: Numbers, origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> AER[Array]: ...  # fmt: skip
@overload
def ecef_to_aer(
    x: ArrayLike, y: ArrayLike | None = ..., z: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> AER[Any]: ...  # fmt: skip
def ecef_to_aer(
    x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> AER[Any]:  # fmt: skip
    """Convert ECEF x, y and z to azimuth, elevation and range from an origin.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    x, y, z : array_like
        The ECEF coordinates, in metres.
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
    AER
        A named tuple of azimuth in [0, 360) and elevation, in degrees; and range, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If the origin's latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ecef_to_aer(6378237, 200, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [33.69, 15.501, 374.166]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: AER[Any] = by_name("ecef", "aer", x, y, z, *how)
    return result


@overload
def geodetic_to_enu(  # type: ignore[overload-overlap]
    lat: float, lon: float, h: float = ..., origin: Sequence[float] = ..., body: Body | str = ...,
    *, degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> ENU[float]: ...  # fmt: skip
@overload
def geodetic_to_enu(
    lat: Numbers, lon: Numbers, h: Numbers = ..., origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> ENU[Array]: ...  # fmt: skip
@overload
def geodetic_to_enu(
    lat: ArrayLike, lon: ArrayLike | None = ..., h: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> ENU[Any]: ...  # fmt: skip
def geodetic_to_enu(
    lat: ArrayLike, lon: ArrayLike | None = None, h: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> ENU[Any]:  # fmt: skip
    """Convert latitude, longitude and height to east, north and up from an origin.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    h : array_like, optional
        The height above the ellipsoid, in metres. By default 0.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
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
    ENU
        A named tuple of east, north and up, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If a latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = geodetic_to_enu(0.01, 0.02, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [2226.494, 1105.795, 299.515]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: ENU[Any] = by_name("geodetic", "enu", lat, lon, h, *how)
    return result


@overload
def geodetic_to_ned(  # type: ignore[overload-overlap]
    lat: float, lon: float, h: float = ..., origin: Sequence[float] = ..., body: Body | str = ...,
    *, degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> NED[float]: ...  # fmt: skip
@overload
def geodetic_to_ned(
    lat: Numbers, lon: Numbers, h: Numbers = ..., origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> NED[Array]: ...  # fmt: skip
@overload
def geodetic_to_ned(
    lat: ArrayLike, lon: ArrayLike | None = ..., h: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> NED[Any]: ...  # fmt: skip
def geodetic_to_ned(
    lat: ArrayLike, lon: ArrayLike | None = None, h: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> NED[Any]:  # fmt: skip
    """Convert latitude, longitude and height to north, east and down from an origin.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    h : array_like, optional
        The height above the ellipsoid, in metres. By default 0.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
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
    NED
        A named tuple of north, east and down, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If a latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = geodetic_to_ned(0.01, 0.02, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [1105.795, 2226.494, -299.515]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: NED[Any] = by_name("geodetic", "ned", lat, lon, h, *how)
    return result


@overload
def geodetic_to_aer(  # type: ignore[overload-overlap]
    lat: float, lon: float, h: float = ..., origin: Sequence[float] = ..., body: Body | str = ...,
    *, degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> AER[float]: ...  # fmt: skip
@overload
def geodetic_to_aer(
    lat: Numbers, lon: Numbers, h: Numbers = ..., origin: Sequence[float] | Array = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    geoid: Geoid | None = ..., out: Out | None = ...,
) -> AER[Array]: ...  # fmt: skip
@overload
def geodetic_to_aer(
    lat: ArrayLike, lon: ArrayLike | None = ..., h: ArrayLike | None = ...,
    origin: Origin | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> AER[Any]: ...  # fmt: skip
def geodetic_to_aer(
    lat: ArrayLike, lon: ArrayLike | None = None, h: ArrayLike | None = None,
    origin: Origin | None = None, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> AER[Any]:  # fmt: skip
    """Convert latitude, longitude and height to azimuth, elevation and range from an origin.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    h : array_like, optional
        The height above the ellipsoid, in metres. By default 0.
    origin : (lat, lon, h)
        The origin of the local frame, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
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
    AER
        A named tuple of azimuth in [0, 360) and elevation, in degrees; and range, in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    DataError
        If a latitude is beyond ±90°.
    UsageError
        If the origin is missing, a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = geodetic_to_aer(0.01, 0.02, 300, origin=(0, 0, 0))
    >>> [round(value, 3) for value in point]
    [63.589, 6.87, 2503.951]
    """
    how = origin, body, "eberly", degrees, threads, geoid, out
    result: AER[Any] = by_name("geodetic", "aer", lat, lon, h, *how)
    return result
