"""ECEF ↔ geodetic."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, overload

from geoconv.arrays.types import ArrayLike
from geoconv.body import Body
from geoconv.earth.geoid import Geoid
from geoconv.engine.transformer import Out
from geoconv.functions.general import by_name, cached
from geoconv.methods.types import Array, Numbers
from geoconv.results import ECEF, Geodetic

__all__ = ["ecef_to_geodetic", "geodetic_to_ecef"]


# A scalar call with the default options finds its shortcut by the body alone, which is sooner.
@functools.lru_cache
def _usual_inverse(body: Body | str) -> Callable[[Any, Any, Any], Any]:
    return cached("ecef", "geodetic", body, "eberly", True)[0].point


@functools.lru_cache
def _usual_forward(body: Body | str) -> Callable[[Any, Any, Any], Any]:
    return cached("geodetic", "ecef", body, "eberly", True)[0].point


@overload
def ecef_to_geodetic(  # type: ignore[overload-overlap]
    x: float, y: float, z: float, body: Body | str = ..., *, method: str = ...,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> Geodetic[float]: ...  # fmt: skip
@overload
def ecef_to_geodetic(
    x: Numbers, y: Numbers, z: Numbers, body: Body | str = ..., *, method: str = ...,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> Geodetic[Array]: ...  # fmt: skip
@overload
def ecef_to_geodetic(
    x: ArrayLike, y: ArrayLike | None = ..., z: ArrayLike | None = ..., body: Body | str = ..., *,
    method: str = ..., degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def ecef_to_geodetic(
    x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None,
    body: Body | str = "WGS84", *, method: str = "eberly", degrees: bool = True,
    threads: int | None = None, geoid: Geoid | None = None, out: Out | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """Convert ECEF x, y and z to latitude, longitude and height.

    The angles are those of the surface normal at the closest point, and the height is the signed
    distance to it. If several points are closest, the answer goes towards +z, then +x, then +y.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    x, y, z : array_like
        The ECEF coordinates, in metres.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    method : {"eberly", "maisonobe", "bowring"}, optional
        The way to find the closest point. The first is exact on every body, and the fastest.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that h is above.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Geodetic
        A named tuple of lat and lon in degrees, and h in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    UsageError
        If a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ecef_to_geodetic(4000000, 3000000, 4000000)
    >>> [round(value, 6) for value in point]
    [38.846697, 36.869898, 33357.95244]
    """
    if method == "eberly" and degrees and threads is None and geoid is None and out is None:
        found: Geodetic[Any] | None = _usual_inverse(body)(x, y, z)
        if found is not None:
            return found
    how = None, body, method, degrees, threads, geoid, out
    result: Geodetic[Any] = by_name("ecef", "geodetic", x, y, z, *how)
    return result


@overload
def geodetic_to_ecef(  # type: ignore[overload-overlap]
    lat: float, lon: float, h: float = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ...,
) -> ECEF[float]: ...  # fmt: skip
@overload
def geodetic_to_ecef(
    lat: Numbers, lon: Numbers, h: Numbers = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., geoid: Geoid | None = ..., out: Out | None = ...,
) -> ECEF[Array]: ...  # fmt: skip
@overload
def geodetic_to_ecef(
    lat: ArrayLike, lon: ArrayLike | None = ..., h: ArrayLike | None = ..., body: Body | str = ...,
    *, degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> ECEF[Any]: ...  # fmt: skip
def geodetic_to_ecef(
    lat: ArrayLike, lon: ArrayLike | None = None, h: ArrayLike | None = 0.0,
    body: Body | str = "WGS84", *, degrees: bool = True, threads: int | None = None,
    geoid: Geoid | None = None, out: Out | None = None,
) -> ECEF[Any]:  # fmt: skip
    """Convert latitude, longitude and height to ECEF x, y and z.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    h : array_like, optional
        The height above the ellipsoid, in metres. By default 0.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that h is above.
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
        If a latitude is beyond ±90°.
    UsageError
        If a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = geodetic_to_ecef(48.8584, 2.2945, 330)
    >>> [round(value, 3) for value in point]
    [4201152.759, 168331.795, 4780461.561]
    """
    if degrees and threads is None and geoid is None and out is None:
        found: ECEF[Any] | None = _usual_forward(body)(lat, lon, h)
        if found is not None:
            return found
    if lon is None and not (isinstance(h, float) and h == 0):
        raise TypeError("Give lat and lon, or one array that has the heights too.")
    how = None, body, "eberly", degrees, threads, geoid, out
    result: ECEF[Any] = by_name("geodetic", "ecef", lat, lon, None if lon is None else h, *how)
    return result
