"""Conversion between any two frames, of positions and of velocities.

Every function treats arrays, NaN, `degrees` and `threads` as `ecef_to_geodetic` does. An origin
is (latitude, longitude, height); its parts may be arrays that broadcast with the points.
"""

import os
from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from geoconv.arrays import kinds, labels
from geoconv.arrays.ranges import out_of_range
from geoconv.body import Body
from geoconv.earth import lookup
from geoconv.earth.geoid import Geoid
from geoconv.errors import UsageError
from geoconv.frames import companions, routes, sides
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
    source: object,
    target: object,
    body: Body | str = "WGS84",
    *,
    origin: Origin | None = None,
    method: str = "eberly",
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
    in_datum: object = None,
    out_datum: object = None,
    epoch: object = None,
    allow_ballpark: bool = False,
    time: object = None,
    time_scale: str = "utc",
    zone: object = None,
    north: object = None,
    digits: int = 5,
) -> Any:
    """Convert between any two frames or coordinate reference systems.

    The frames are "ecef", "geodetic" and "spherical"; "enu", "ned" and "aer", which need an
    `origin`; "utm" and "mgrs"; and "teme", "gcrs" and "eme2000", which need a `time`. A CRS is a
    code, a name, WKT, a .prj file or pyproj's object. The result is the target's named tuple, or
    for "mgrs" text, which as a source is `u`. docs/frames.md and docs/datums.md explain the rest.

    >>> convert(0, 0, 100, "geodetic", "ned", origin=(0, 0, 0))
    NED(north=0.0, east=0.0, down=-100.0)
    """
    source, target = sides.name_of(source), sides.name_of(target)
    wanted = target == "utm" and source != "utm" and zone is not None
    when, time_scale = ([], time_scale) if time is None else companions.times(time, time_scale)
    terms = _terms(geoid, in_datum, out_datum, epoch, allow_ballpark, time_scale, digits, wanted)
    route = routes.find(source, target, body, method, degrees, terms)
    if source == "utm" and zone is None:
        raise UsageError('UTM needs its zone: zone="32north", or zone=32 with north=True.')
    codes = [companions.zone_codes(zone, north)] if wanted or source == "utm" else []
    if source == "mgrs":
        u, v, code = companions.references(u)
        codes.insert(0, code)
    return route.convert((u, v, w, *_besides(route, origin, codes, when, epoch)), threads)


def convert_velocity(
    position: Sequence[Any] | Array,
    velocity: Sequence[Any] | Array,
    source: object,
    target: object,
    body: Body | str = "WGS84",
    *,
    origin: Origin | None = None,
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
    in_datum: object = None,
    out_datum: object = None,
    epoch: object = None,
    allow_ballpark: bool = False,
    time: object = None,
    time_scale: str = "utc",
) -> Any:
    """The velocity of a point in another frame, in metres a second. The rest is as in `convert`.

    Each of the first two is three numbers, or three arrays. A geodetic point's velocity is east,
    north and up at that point, and an origin stands still on the body.

    >>> convert_velocity((0, 90, 0), (1, 2, 3), "geodetic", "ecef")
    Velocity(vx=-1.0, vy=3.0, vz=2.0)
    """
    when, time_scale = ([], time_scale) if time is None else companions.times(time, time_scale)
    terms = _terms(geoid, in_datum, out_datum, epoch, allow_ballpark, time_scale, velocity=True)
    route = routes.find(
        sides.name_of(source), sides.name_of(target), body, "eberly", degrees, terms
    )
    point, motion = _three(position, "position"), _three(velocity, "velocity")
    return route.convert((*point, *_besides(route, origin, [], when, epoch), *motion), threads)


def _three(triple: Any, name: str) -> tuple[Any, Any, Any]:
    labels.check(triple, "speed" if name == "velocity" else "")
    try:
        u, v, w = None if isinstance(triple, Mapping | Set) else triple  # type: ignore[misc]
    except (TypeError, ValueError):
        raise UsageError(f"The {name} must be three numbers, or three arrays.") from None
    return u, v, w


def _terms(
    geoid: Geoid | None,
    in_datum: object,
    out_datum: object,
    epoch: object,
    allow_ballpark: bool,
    time_scale: str,
    digits: int = 5,
    wanted_zone: bool = False,
    velocity: bool = False,
) -> routes.Terms:
    return routes.Terms(
        None if in_datum is None else lookup.as_text(in_datum),
        None if out_datum is None else lookup.as_text(out_datum),
        allow_ballpark,
        None if geoid is None else os.fspath(geoid),
        time_scale,
        digits,
        velocity,
        epoch is not None,
        wanted_zone,
    )


def _besides(
    route: routes.Route, origin: Origin | None, codes: list[Any], when: list[Any], epoch: object
) -> list[Any]:
    """What follows the point, in the order of `Route.inputs`."""
    if route.needs_time and not when:
        raise UsageError(
            'The Earth turns under an inertial frame, so give the time: time="2004-04-06T07:51:28".'
        )
    return [
        *(origin_parts(origin, route.degrees) if route.needs_origin else ()),
        *codes,
        *when * route.needs_time,
        *[epoch] * (epoch is not None),
    ]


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
