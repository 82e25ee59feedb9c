"""ECEF ↔ geodetic."""

import functools
from collections.abc import Callable
from typing import Any, overload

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
    x: float, y: float, z: float, body: Body | str = ..., *,
    method: str = ..., degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> Geodetic[float]: ...  # fmt: skip
@overload
def ecef_to_geodetic(
    x: Numbers, y: Numbers, z: Numbers, body: Body | str = ..., *,
    method: str = ..., degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> Geodetic[Array]: ...  # fmt: skip
@overload
def ecef_to_geodetic(
    x: object, y: object = ..., z: object = ..., body: Body | str = ..., *,
    method: str = ..., degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> Geodetic[Any]: ...  # fmt: skip
def ecef_to_geodetic(
    x: object,
    y: object = None,
    z: object = None,
    body: Body | str = "WGS84",
    *,
    method: str = "eberly",
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
    out: Out | None = None,
) -> Any:
    """Latitude, longitude and height of the point (x, y, z), in metres.

    The angles are those of the surface normal at the closest point, and the height is the signed
    distance to it. Ties go towards +z, then +x, then +y. `method` is "eberly", "maisonobe" or
    "bowring". Arrays broadcast and keep their kind; large ones are split over `threads`, by
    default one for each core. A point with NaN or infinity gives NaN. With `geoid`, such as
    "EGM96", the height is above that.

    One array of shape (…, 3) may stand for x, y and z. `out` is three arrays to hold the results.

    >>> [round(value, 6) for value in ecef_to_geodetic(4e6, 3e6, 4e6)]
    [38.846697, 36.869898, 33357.95244]
    """
    if method == "eberly" and degrees and threads is None and geoid is None and out is None:
        found = _usual_inverse(body)(x, y, z)
        if found is not None:
            return found
    return by_name("ecef", "geodetic", x, y, z, None, body, method, degrees, threads, geoid, out)


@overload
def geodetic_to_ecef(  # type: ignore[overload-overlap]
    lat: float, lon: float, h: float = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> ECEF[float]: ...  # fmt: skip
@overload
def geodetic_to_ecef(
    lat: Numbers, lon: Numbers, h: Numbers = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> ECEF[Array]: ...  # fmt: skip
@overload
def geodetic_to_ecef(
    lat: object, lon: object = ..., h: object = ..., body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
    out: Out | None = ...,
) -> ECEF[Any]: ...  # fmt: skip
def geodetic_to_ecef(
    lat: object,
    lon: object = None,
    h: object = 0.0,
    body: Body | str = "WGS84",
    *,
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
    out: Out | None = None,
) -> Any:
    """The point (x, y, z), in metres, at height `h` along the normal with these angles.

    A latitude beyond ±90° raises ValueError. Arrays are treated as in `ecef_to_geodetic`.

    >>> geodetic_to_ecef(0, 90, 100)
    ECEF(x=0.0, y=6378237.0, z=0.0)
    """
    if degrees and threads is None and geoid is None and out is None:
        found = _usual_forward(body)(lat, lon, h)
        if found is not None:
            return found
    if lon is None and not (isinstance(h, float) and h == 0):
        raise TypeError("Give lat and lon, or one array that has the heights too.")
    how = None, body, "eberly", degrees, threads, geoid, out
    return by_name("geodetic", "ecef", lat, lon, None if lon is None else h, *how)
