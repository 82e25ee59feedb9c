"""Local and spherical frames, and conversion between any two frames.

Every function treats arrays, NaN, `degrees` and `threads` as `ecef_to_geodetic` does. An origin
is (latitude, longitude, height); its parts may be arrays that broadcast with the points.
"""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from geoconv.arrays import kinds
from geoconv.arrays.ranges import out_of_range
from geoconv.body import Body
from geoconv.errors import UsageError
from geoconv.frames import routes
from geoconv.methods import local
from geoconv.methods.types import Array, Numbers

Origin: TypeAlias = Sequence[Any] | Array


def origin_parts(origin: Origin | None) -> tuple[Any, Any, Any]:
    try:
        lat, lon, h = origin  # type: ignore[misc]
    except (TypeError, ValueError):
        raise UsageError(
            "A local frame needs origin=(lat, lon, h): three numbers, or three arrays."
        ) from None
    return lat, lon, h


def convert(
    u: object,
    v: object,
    w: object,
    source: str,
    target: str,
    body: Body | str = "WGS84",
    *,
    origin: Origin | None = None,
    method: str = "eberly",
    degrees: bool = True,
    threads: int | None = None,
) -> Any:
    """Convert between any two of "ecef", "geodetic", "spherical", "enu", "ned" and "aer".

    `origin` is needed to enter or leave the last three. The result is the target's named tuple.

    >>> convert(0, 0, 100, "geodetic", "ned", origin=(0, 0, 0))
    NED(north=0.0, east=0.0, down=-100.0)
    """
    route = routes.find(source, target, body, method, degrees)
    return route.convert((u, v, w, *(origin_parts(origin) if route.needs_origin else ())), threads)


def enu_rotation(lat: Numbers, lon: Numbers, *, degrees: bool = True) -> Array:
    """The (…, 3, 3) matrix whose rows are east, north and up: it turns ECEF vectors into ENU.

    >>> enu_rotation(45, 45)[2].round(8).tolist()
    [0.5, 0.5, 0.70710678]
    """
    lat, lon = (kinds.as_floats(angle)[..., None] for angle in (lat, lon))
    if error := out_of_range("latitude", lat[..., 0], degrees):
        raise error
    with np.errstate(invalid="ignore"):  # NaN flows through
        poison = lat * 0 + lon * 0
        site = local.Site(lat + poison, lon + poison, (poison, poison, poison), degrees)
        return np.stack(site.to_enu(*np.eye(3)), axis=-2) + 0.0
