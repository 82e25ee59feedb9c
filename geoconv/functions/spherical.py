"""ECEF ↔ spherical."""

from __future__ import annotations

from typing import Any, overload

from geoconv.arrays.types import ArrayLike
from geoconv.body import Body
from geoconv.engine.transformer import Out
from geoconv.functions.general import by_name
from geoconv.methods.types import Array, Numbers
from geoconv.results import ECEF, Spherical


@overload
def ecef_to_spherical(  # type: ignore[overload-overlap]
    x: float, y: float, z: float, body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ...,
) -> Spherical[float]: ...  # fmt: skip
@overload
def ecef_to_spherical(
    x: Numbers, y: Numbers, z: Numbers, body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., out: Out | None = ...,
) -> Spherical[Array]: ...  # fmt: skip
@overload
def ecef_to_spherical(
    x: ArrayLike, y: ArrayLike | None = ..., z: ArrayLike | None = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., out: Out | None = ...,
) -> Spherical[Any]: ...  # fmt: skip
def ecef_to_spherical(
    x: ArrayLike, y: ArrayLike | None = None, z: ArrayLike | None = None,
    body: Body | str = "WGS84", *, degrees: bool = True, threads: int | None = None,
    out: Out | None = None,
) -> Spherical[Any]:  # fmt: skip
    """Convert ECEF x, y and z to geocentric latitude, longitude and radius.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    x, y, z : array_like
        The ECEF coordinates, in metres.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Spherical
        A named tuple of lat_geocentric and lon in degrees, and radius in metres.
        They are floats for numbers, and otherwise arrays of the arguments' kind.

    Raises
    ------
    UsageError
        If a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = ecef_to_spherical(4000000, 3000000, 4000000)
    >>> [round(value, 6) for value in point]
    [38.659808, 36.869898, 6403124.237433]
    """
    how = None, body, "eberly", degrees, threads, None, out
    result: Spherical[Any] = by_name("ecef", "spherical", x, y, z, *how)
    return result


@overload
def spherical_to_ecef(  # type: ignore[overload-overlap]
    lat_geocentric: float, lon: float, radius: float, body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ...,
) -> ECEF[float]: ...  # fmt: skip
@overload
def spherical_to_ecef(
    lat_geocentric: Numbers, lon: Numbers, radius: Numbers, body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., out: Out | None = ...,
) -> ECEF[Array]: ...  # fmt: skip
@overload
def spherical_to_ecef(
    lat_geocentric: ArrayLike, lon: ArrayLike | None = ..., radius: ArrayLike | None = ...,
    body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    out: Out | None = ...,
) -> ECEF[Any]: ...  # fmt: skip
def spherical_to_ecef(
    lat_geocentric: ArrayLike, lon: ArrayLike | None = None, radius: ArrayLike | None = None,
    body: Body | str = "WGS84", *, degrees: bool = True, threads: int | None = None,
    out: Out | None = None,
) -> ECEF[Any]:  # fmt: skip
    """Convert geocentric latitude, longitude and radius to ECEF x, y and z.

    The coordinates may be numbers, or arrays of any kind that broadcast together. One array of
    shape (…, 3) may stand for all three. A point with NaN or infinity gives NaN.

    Parameters
    ----------
    lat_geocentric, lon : array_like
        The direction from the body's centre, in degrees.
    radius : array_like
        The distance from the centre, in metres.
    body : Body or str, optional
        The ellipsoid, such as "GRS80" or "Mars". By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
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
        If a latitude is beyond ±90°, or a radius is negative.
    UsageError
        If a name is unknown, or the arrays do not fit together.

    Examples
    --------
    >>> point = spherical_to_ecef(30, 60, 7000000)
    >>> [round(value, 3) for value in point]
    [3031088.913, 5250000.0, 3500000.0]
    """
    how = None, body, "eberly", degrees, threads, None, out
    result: ECEF[Any] = by_name("spherical", "ecef", lat_geocentric, lon, radius, *how)
    return result
