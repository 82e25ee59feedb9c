"""Conversion between any two frames, of positions and of velocities.

Every function treats arrays, NaN, `degrees` and `threads` as `ecef_to_geodetic` does. An origin
is (latitude, longitude, height); its parts may be arrays that broadcast with the points.
"""

import functools
import os
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np

from geoconv import kernels
from geoconv.arrays import intake, kinds, labels, stacked
from geoconv.arrays.ranges import out_of_range
from geoconv.body import Body
from geoconv.earth import lookup
from geoconv.earth.geoid import Geoid
from geoconv.errors import UsageError
from geoconv.frames import companions, routes, sides
from geoconv.frames.table import FRAMES, NAMED
from geoconv.methods import local
from geoconv.methods.types import Array, Numbers, Triple

Origin: TypeAlias = Sequence[Any] | Array
Out: TypeAlias = Sequence[Array] | Array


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
    v: object = None,
    w: object = None,
    source: object = None,
    target: object = None,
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
    out: Out | None = None,
) -> Any:
    """Convert between any two frames or coordinate reference systems.

    The frames are "ecef", "geodetic" and "spherical"; "enu", "ned" and "aer", which need an
    `origin`; "utm" and "mgrs"; and "teme", "gcrs" and "eme2000", which need a `time`. A CRS is a
    code, a name, WKT, a .prj file or pyproj's object. The result is the target's named tuple, or
    for "mgrs" text, which as a source is `u`. docs/frames.md and docs/datums.md explain the rest.
    One array of shape (…, 3) may stand for the first three arguments.

    >>> convert(0, 0, 100, "geodetic", "ned", origin=(0, 0, 0))
    NED(north=0.0, east=0.0, down=-100.0)
    """
    usual = threads is None and geoid is None and in_datum is None and out_datum is None
    if usual and out is None and type(source) is str and type(target) is str:  # noqa: SIM102
        if found := shortcut(source, target, body, method, degrees)(u, v, w, origin):
            return found
    if target is None and w is not None:  # convert(xyz, source, target, body)
        v, w, source, target, body = None, None, v, w, source or body
    elif source is None:
        v, source = None, v
    if source is None or target is None:
        raise UsageError('Name both frames, as in convert(xyz, "ecef", "geodetic").')
    source, target = sides.name_of(source), sides.name_of(target)
    if source == "mgrs":
        w = 0.0 if w is None else w
    elif v is None:
        u, v, w = stacked.columns(u, FRAMES[sides.resolve(source)[0]].names)
    if out is not None and target in ("utm", "mgrs"):
        raise UsageError(f"out holds three arrays of numbers, which {target} is not.")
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
    return route.convert((u, v, w, *_besides(route, origin, codes, when, epoch)), threads, out)


@functools.lru_cache(maxsize=256)
def shortcut(
    source: str, target: str, body: Body | str, method: str, degrees: bool
) -> Callable[..., Any]:
    """A route's `point`, which a call with plain numbers and options finds sooner here."""
    is_named = source in NAMED and target in NAMED
    return routes.find(source, target, body, method, degrees).point if is_named else kernels.decline


def by_name(
    source: str, target: str, u: object, v: object, w: object, origin: Any, body: Body | str,
    method: str, degrees: bool, threads: int | None, geoid: Geoid | None, out: Out | None = None,
) -> Any:  # fmt: skip
    """`convert`, for a named function. After one array, origin and body stand two places early."""
    if geoid is None and out is None:
        if threads is None and (
            found := shortcut(source, target, body, method, degrees)(u, v, w, origin)
        ):
            return found
        if type(u) is type(v) is type(w) is np.ndarray:
            route = routes.find(source, target, body, method, degrees)
            return route.convert((u, v, w, *_besides(route, origin, [], [], None)), threads)
    if w is None or isinstance(w, str | Body) or isinstance(v, str | Body):
        rest: list[Any] = [value for value in (v, w) if value is not None]
        if origin is None and rest and (FRAMES[source].local or FRAMES[target].local):
            origin = rest.pop(0)
        if rest and isinstance(rest[0], str | Body) and not isinstance(u, str):
            body, rest = rest[0], []
        if rest and w is None:
            raise TypeError(f"Give all of {', '.join(FRAMES[source].names)}, or one array of them.")
        v, w = (v, w) if rest else (None, None)
    return convert(
        u, v, w, source, target, body,
        origin=origin, method=method, degrees=degrees, threads=threads, geoid=geoid, out=out,
    )  # fmt: skip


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

    Each of the first two is three numbers, a tuple of three arrays, or one array of shape (…, 3).
    A geodetic point's velocity is east, north and up at that point, and an origin stands still.

    >>> convert_velocity((0, 90, 0), (1, 2, 3), "geodetic", "ecef")
    Velocity(vx=-1.0, vy=3.0, vz=2.0)
    """
    when, time_scale = ([], time_scale) if time is None else companions.times(time, time_scale)
    terms = _terms(geoid, in_datum, out_datum, epoch, allow_ballpark, time_scale, velocity=True)
    route = routes.find(
        sides.name_of(source), sides.name_of(target), body, "eberly", degrees, terms
    )
    point, motion = (
        _three(position, FRAMES[route.source].names),
        _three(velocity, ("vx", "vy", "vz")),
    )
    return route.convert((*point, *_besides(route, origin, [], when, epoch), *motion), threads)


def _three(triple: Any, names: Sequence[str]) -> tuple[Any, Any, Any]:
    is_array = np.shape(triple)[-1:] == (3,) if hasattr(triple, "shape") else False
    if (
        is_array
        or isinstance(triple, Mapping | Set)
        or not hasattr(triple, "__len__")
        or len(triple) != 3
    ):
        return stacked.columns(triple, names)
    labels.check(triple, "speed" if names[0] == "vx" else "")
    return triple[0], triple[1], triple[2]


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
        *(when if route.needs_time else ()),
        *(() if epoch is None else (epoch,)),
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
    lat, lon = (intake.as_floats(angle)[..., None] for angle in angles[:2])
    if error := out_of_range("latitude", lat[..., 0], degrees):
        raise error
    with np.errstate(invalid="ignore"):  # NaN flows through
        poison = lat * 0 + lon * 0
        site = local.Site(lat + poison, lon + poison, (poison, poison, poison), degrees)
        return np.stack(site.to_enu(*np.eye(3)), axis=-2) + 0.0
