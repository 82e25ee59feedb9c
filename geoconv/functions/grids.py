"""UTM, UPS and MGRS: `convert`, with the frames filled in."""

from __future__ import annotations

import functools
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays.types import ArrayLike
from geoconv.body import Body
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Out, Transformer
from geoconv.functions.general import cached, convert
from geoconv.methods.types import Array, Numbers
from geoconv.results import UTM, Geodetic


@functools.lru_cache
def _usual(body: Body | str) -> Transformer:
    """A call with plain numbers finds its transformer by the body alone, which is sooner."""
    return cached("geodetic", "utm", body, "eberly", True)[0]


@functools.lru_cache(maxsize=256)
def _from_zone(zone: int, north: bool, body: Body | str) -> Transformer:
    name = f"{zone}{'north' if north else 'south'}"
    return Transformer(CoordinateSystem("utm", body=body, zone=name), "geodetic")


@overload
def geodetic_to_utm(  # type: ignore[overload-overlap]
    lat: float, lon: float, h: float = ..., zone: str | int | None = ..., body: Body | str = ...,
    *, north: bool | None = ..., degrees: bool = ..., threads: int | None = ...,
) -> UTM[float]: ...  # fmt: skip
@overload
def geodetic_to_utm(
    lat: Numbers, lon: Numbers, h: Numbers = ..., zone: str | int | None = ...,
    body: Body | str = ..., *, north: bool | None = ..., degrees: bool = ...,
    threads: int | None = ...,
) -> UTM[Array]: ...  # fmt: skip
@overload
def geodetic_to_utm(
    lat: ArrayLike, lon: ArrayLike | None = ..., h: ArrayLike = ..., zone: ArrayLike | None = ...,
    body: Body | str = ..., *, north: ArrayLike | None = ..., degrees: bool = ...,
    threads: int | None = ...,
) -> UTM[Any]: ...  # fmt: skip
def geodetic_to_utm(
    lat: ArrayLike, lon: ArrayLike | None = None, h: ArrayLike = 0.0,
    zone: ArrayLike | None = None, body: Body | str = "WGS84", *, north: ArrayLike | None = None,
    degrees: bool = True, threads: int | None = None,
) -> UTM[Any]:  # fmt: skip
    """Convert latitude, longitude and height to UTM, or near a pole to UPS.

    The height stays as it is. To change what it is measured from, use `convert` with `in_geoid`
    or `out_geoid`.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    h : array_like, optional
        The height, in metres. By default 0.
    zone : str, int or array_like, optional
        The zone to convert to, such as "32north" or 32. By default each point gets its own.
    body : Body or str, optional
        The ellipsoid. By default WGS84.
    north : bool or array_like, optional
        The hemisphere, for a zone that is given as a number. By default each point's own.
    degrees : bool, optional
        If False, the angles are in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.

    Returns
    -------
    UTM
        A named tuple of easting, northing and h in metres; zone, which is 0 for UPS; and north.

    Raises
    ------
    DataError
        If a latitude is beyond ±90°, or a point is too far from the zone that was asked for.

    Examples
    --------
    >>> found = geodetic_to_utm(60.39, 5.32)
    >>> round(found.easting, 4), round(found.northing, 4), found.zone, found.north
    (297230.2202, 6700510.1753, 32, True)
    """
    if degrees and zone is None and north is None and threads is None:
        found: UTM[Any] | None = _usual(body).single(lat, lon, h)
        if found is not None:
            return found
    result: UTM[Any] = convert(
        lat, lon, h, "geodetic", "utm", body,
        zone=zone, north=north, degrees=degrees, threads=threads,
    )  # fmt: skip
    return result


@overload
def utm_to_geodetic(  # type: ignore[overload-overlap]
    easting: float, northing: float, h: float = ..., zone: str | int = ...,
    north: bool | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ...,
) -> Geodetic[float]: ...  # fmt: skip
@overload
def utm_to_geodetic(
    easting: Numbers, northing: Numbers, h: Numbers = ..., zone: str | int = ...,
    north: bool | None = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ..., out: Out | None = ...,
) -> Geodetic[Array]: ...  # fmt: skip
@overload
def utm_to_geodetic(
    easting: ArrayLike, northing: ArrayLike | None = ..., h: ArrayLike | None = ...,
    zone: ArrayLike | None = ..., north: ArrayLike | None = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def utm_to_geodetic(
    easting: ArrayLike, northing: ArrayLike | None = None, h: ArrayLike | None = None,
    zone: ArrayLike | None = None, north: ArrayLike | None = None, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None, out: Out | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """Convert UTM or UPS coordinates to latitude, longitude and height.

    What `geodetic_to_utm` returns may stand for the first five arguments.

    Parameters
    ----------
    easting, northing : array_like
        In metres.
    h : array_like, optional
        The height in metres, which stays as it is. By default 0.
    zone : str, int or array_like
        Text such as "32north" or "32V"; or a number, with `north`. Zone 0 is UPS.
    north : bool or array_like, optional
        The hemisphere, for a zone that is given as a number.
    body : Body or str, optional
        The ellipsoid. By default WGS84.
    degrees : bool, optional
        If False, the angles of the results are in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Geodetic
        A named tuple of lat and lon in degrees, and h in metres.

    Raises
    ------
    DataError
        If a zone does not exist or lacks its hemisphere, or a point lies far outside it.

    Examples
    --------
    >>> [round(value, 6) for value in utm_to_geodetic(297230.22, 6700510.175, zone="32north")]
    [60.39, 5.32, 0.0]
    """
    found: Geodetic[Any] | None
    if isinstance(easting, UTM):
        easting, northing, h, zone, north = easting
    elif zone is None:  # after one array of shape (…, 3)
        northing, h, zone, north = None, None, northing, north if h is None else h
    is_plain = degrees and threads is None and out is None
    if type(zone) is int and 1 <= zone <= 60 and type(north) is bool and is_plain:  # noqa: SIM102
        if (found := _from_zone(zone, north, body).single(easting, northing, h)) is not None:
            return found
    result: Geodetic[Any] = convert(
        easting, northing, h, "utm", "geodetic", body,
        zone=zone, north=north, degrees=degrees, threads=threads, out=out,
    )  # fmt: skip
    return result


@overload
def geodetic_to_mgrs(  # type: ignore[overload-overlap]
    lat: float, lon: float, digits: int = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ...,
) -> str: ...  # fmt: skip
@overload
def geodetic_to_mgrs(
    lat: Numbers, lon: Numbers, digits: int = ..., body: Body | str = ..., *, degrees: bool = ...,
    threads: int | None = ...,
) -> NDArray[np.str_]: ...  # fmt: skip
@overload
def geodetic_to_mgrs(
    lat: ArrayLike, lon: ArrayLike | None = ..., digits: int = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ...,
) -> Any: ...  # fmt: skip
def geodetic_to_mgrs(
    lat: ArrayLike, lon: ArrayLike | None = None, digits: int = 5, body: Body | str = "WGS84", *,
    degrees: bool = True, threads: int | None = None,
) -> Any:  # fmt: skip
    """Give the MGRS reference of the square that holds each point.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    digits : int, optional
        The digits for each axis, from 0 to 11. The default of 5 is a square of one metre.
    body : Body or str, optional
        One of Earth's ellipsoids. By default WGS84.
    degrees : bool, optional
        If False, the angles are in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.

    Returns
    -------
    str, or an array of them
        Without spaces. It is empty for NaN.

    Raises
    ------
    DataError
        If a latitude is beyond ±90°.

    Examples
    --------
    >>> geodetic_to_mgrs(60.39, 5.32), geodetic_to_mgrs(60.39, 5.32, digits=2)
    ('32VKN9723000510', '32VKN9700')
    """
    return convert(
        lat, lon, 0.0, "geodetic", "mgrs", body, digits=digits, degrees=degrees, threads=threads
    )


@overload
def mgrs_to_geodetic(
    text: str, body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...
) -> Geodetic[float]: ...
@overload
def mgrs_to_geodetic(
    text: ArrayLike, body: Body | str = ..., *, degrees: bool = ..., threads: int | None = ...,
    out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def mgrs_to_geodetic(
    text: ArrayLike, body: Body | str = "WGS84", *, degrees: bool = True,
    threads: int | None = None, out: Out | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """Give the centre of the square that an MGRS reference names.

    Parameters
    ----------
    text : str or array_like
        The references, with or without spaces.
    body : Body or str, optional
        One of Earth's ellipsoids. By default WGS84.
    degrees : bool, optional
        If False, the angles of the results are in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.

    Returns
    -------
    Geodetic
        A named tuple of lat and lon in degrees, and h, which is 0.

    Raises
    ------
    DataError
        If a text is no reference, or names a square that does not exist.

    Examples
    --------
    >>> [round(value, 4) for value in mgrs_to_geodetic("32V KN 97230 00510")]
    [60.39, 5.32, 0.0]
    """
    how: Any = {"degrees": degrees, "threads": threads, "out": out}
    result: Geodetic[Any] = convert(text, None, 0.0, "mgrs", "geodetic", body, **how)
    return result
