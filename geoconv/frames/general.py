"""Local and spherical frames, and conversion between any two frames.

Every function treats arrays, NaN, `degrees` and `threads` as `ecef_to_geodetic` does. An origin
is (latitude, longitude, height); its parts may be arrays that broadcast with the points.
"""

from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from geoconv.arrays import kinds, labels
from geoconv.arrays.ranges import out_of_range
from geoconv.body import Body
from geoconv.errors import UsageError
from geoconv.frames import routes
from geoconv.methods import local
from geoconv.methods.types import Array, Numbers, Triple

Origin: TypeAlias = Sequence[Any] | Array


def origin_parts(origin: Origin | None, degrees: bool | None = None) -> tuple[Any, Any, Any]:
    if type(origin) is not tuple:  # the parts may not keep the unit of the whole
        labels.check(origin, degrees=degrees)
    # These unpack as well, but into their keys, or in any order.
    if isinstance(origin, Mapping | Set) or (hasattr(origin, "iloc") and np.ndim(origin) == 2):  # type: ignore[arg-type,unused-ignore]
        origin = None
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
    parts = origin_parts(origin, degrees) if route.needs_origin else ()
    return route.convert((u, v, w, *parts), threads)


def _paired(arrays: Sequence[Any], threads: int | None) -> Triple:
    """A solver that only broadcasts, so that labelled angles are matched as in a conversion."""
    lat, lon = (array.astype(np.float64) for array in np.broadcast_arrays(*arrays))
    return lat, lon, lon


def enu_rotation(lat: Numbers, lon: Numbers, *, degrees: bool = True) -> Array:
    """The (…, 3, 3) matrix whose rows are east, north and up: it turns ECEF vectors into ENU.

    >>> enu_rotation(45, 45)[2].round(8).tolist()
    [0.5, 0.5, 0.70710678]
    """
    angles = kinds.apply(_paired, (lat, lon), "uvw", None, ("latitude", "longitude"), degrees)
    lat, lon = (kinds.as_floats(angle)[..., None] for angle in angles[:2])
    if error := out_of_range("latitude", lat[..., 0], degrees):
        raise error
    with np.errstate(invalid="ignore"):  # NaN flows through
        poison = lat * 0 + lon * 0
        site = local.Site(lat + poison, lon + poison, (poison, poison, poison), degrees)
        return np.stack(site.to_enu(*np.eye(3)), axis=-2) + 0.0
