"""Conversion between any two frames, of positions and of velocities."""

from __future__ import annotations

import contextlib
import functools
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from geoconv import kernels
from geoconv.arrays import intake, kinds
from geoconv.arrays.ranges import out_of_range
from geoconv.arrays.types import ArrayLike, CrsLike, TimeLike, Vectors
from geoconv.body import Body, as_body
from geoconv.earth import surfaces
from geoconv.earth.choice import USUAL, Policy
from geoconv.earth.geoid import Geoid
from geoconv.earth.lookup import as_text
from geoconv.engine.keywords import Origin
from geoconv.engine.transformer import Out, Transformer
from geoconv.errors import UsageError
from geoconv.findings import Finding, say
from geoconv.frames.names import name_of
from geoconv.frames.table import FRAMES, NAMED
from geoconv.meaning.request import Request
from geoconv.methods import local
from geoconv.methods.types import Array, Triple

_BODIES = (str, Body)


def convert(
    u: ArrayLike,
    v: ArrayLike | CrsLike | None = None,
    w: ArrayLike | CrsLike | None = None,
    source: CrsLike | Body | None = None,
    target: CrsLike | None = None,
    body: Body | str = "WGS84",
    *,
    origin: Origin | None = None,
    method: str = "eberly",
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
    in_datum: CrsLike | None = None,
    out_datum: CrsLike | None = None,
    epoch: ArrayLike | None = None,
    allow_ballpark: bool = False,
    time: TimeLike | None = None,
    time_scale: str = "utc",
    zone: ArrayLike | None = None,
    north: ArrayLike | None = None,
    digits: int = 5,
    out: Out | None = None,
    in_geoid: Geoid | None = None,
    out_geoid: Geoid | None = None,
    operation: str | None = None,
    download: bool = False,
) -> Any:
    """Convert between any two frames or coordinate reference systems.

    To convert many times, or in other units, build a `Transformer`.

    Parameters
    ----------
    u, v, w : array_like
        The coordinates: latitude before longitude, and easting before northing. Lengths are in
        metres, or in a CRS's own unit. One array of shape (…, 3) may stand for all three, as in
        ``convert(xyz, "ecef", "geodetic")``. An MGRS reference is `u`.
    source, target : str, int, path or pyproj.CRS
        "ecef", "geodetic" or "spherical"; "enu", "ned" or "aer", which need `origin`; "utm" or
        "mgrs"; "teme", "gcrs" or "eme2000", which need `time`; or a CRS, as a code, a name, WKT
        or a .prj file.
    body : Body or str, optional
        The ellipsoid, where no CRS or datum brings its own. By default WGS84.
    origin : (lat, lon, h), optional
        The origin of a local frame, in degrees and metres. Its parts may be arrays.
    method : {"eberly", "maisonobe", "bowring"}, optional
        The way to find the closest point, from ECEF to geodetic.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid, in_geoid, out_geoid : str or path, optional
        The sea level, such as "EGM96" or "NAVD88", that heights are above: on both sides, in the
        input, or in the results. By default they are above the ellipsoid.
    in_datum, out_datum : str or int, optional
        The datum of the input and of the results, such as "ITRF2014". By default that of the CRS,
        or else WGS84.
    epoch : float or array_like, optional
        The year of the coordinates, for a datum shift that depends on time.
    allow_ballpark : bool, optional
        Whether to accept a datum shift for which PROJ has no parameters.
    time : datetime, text or array of them, optional
        The instant of each point, for an inertial frame.
    time_scale : {"utc", "tai", "tt", "gps"}, optional
        The scale of those times.
    zone, north : optional
        The UTM zone: text such as "32north", or a number with `north` as True or False.
    digits : int, optional
        The digits of MGRS for each axis, from 0 to 11.
    out : three arrays, or one of shape (…, 3), optional
        Arrays of float64 to hold the results.
    operation : str, optional
        The code or the name of the one of PROJ's operations to use. By default each point gets
        the best.
    download : bool, optional
        Whether to fetch the missing grids that the points need.

    Returns
    -------
    named tuple, or text
        The target's coordinates, as floats or as arrays of the arguments' kind. MGRS gives text.

    Raises
    ------
    DataError
        If a point cannot be converted.
    UsageError
        If a name is unknown, or an origin, time, epoch, zone or grid is needed and missing.

    Examples
    --------
    >>> convert(0, 0, 100, "geodetic", "ned", origin=(0, 0, 0))
    NED(north=0.0, east=0.0, down=-100.0)
    """
    # One chain of comparisons, since a call with one point takes under a microsecond.
    unsaid = (
        None is threads is in_datum is geoid is out_datum is time is epoch is zone is north is out
    )
    unsaid = unsaid and None is in_geoid is out_geoid is operation
    if unsaid and digits == 5 and time_scale == "utc" and not allow_ballpark:  # noqa: SIM102
        if type(source) is type(target) is str and (
            found := shortcut(source, target, body, method, degrees)[origin is None](
                u, v, w, origin
            )
        ):
            return found
    if isinstance(u, float | int) and None is time is origin is zone is threads is north is out:
        names: Any = (
            source,
            target,
            geoid,
            in_geoid,
            out_geoid,
            in_datum,
            out_datum,
            epoch,
            operation,
        )
        is_usual = digits == 5 and time_scale == "utc" and not (allow_ballpark or download)
        with contextlib.suppress(TypeError):  # an array among them cannot be hashed
            fixed = is_usual and _fixed(body, method, degrees, *names)
            if fixed and (found := fixed.single(u, v, w)):
                return found
    given: Any
    if target is None and w is not None:  # convert(xyz, source, target, body)
        given = u, None, None, v, w, source or body
    else:
        given = (u, None, w, v, target, body) if source is None else (u, v, w, source, target, body)
    *point, source, target, body = given
    if source is None or target is None:
        raise UsageError('Name both frames, as in convert(xyz, "ecef", "geodetic").')
    policy = Policy(bool(allow_ballpark), operation, bool(download))
    how = (geoid, in_geoid, out_geoid), in_datum, out_datum, policy, time_scale
    return _transformer(source, target, body, method, degrees, *how).transform(
        *point,
        time=time, epoch=epoch, zone=zone, north=north, origin=origin, digits=digits,
        threads=threads, out=out,
    )  # fmt: skip


@functools.lru_cache(maxsize=256, typed=True)
def _fixed(body: Body | str, method: str, degrees: bool, *names: Any) -> Transformer | None:
    """For a call with plain numbers, the transformer with its epoch built in. None if an argument
    could name a file, which may change, or would draw a warning or an error."""
    source, target, *geoids, in_datum, out_datum, epoch, operation = names
    given = (name for name in names if name is not None and name is not epoch)
    if not all(type(name) is int or (type(name) is str and "." not in name) for name in given):
        return None
    if None in (source, target) or not isinstance(epoch, float | int | None):
        return None
    with contextlib.suppress(UsageError):
        levels = [None if geoid is None else surfaces.name_of(geoid) for geoid in geoids]
        datums = [None if datum is None else as_text(datum) for datum in (in_datum, out_datum)]
        how = body, method, degrees, *levels, *datums, Policy(operation=operation), "utc"
        found, idle = cached(name_of(source), name_of(target), *how)
        if epoch is None or idle or not found.chain.source.datum_crs:
            return None if idle or epoch is not None else found
        return Transformer(found.source.changed(epoch=epoch), found.target, **found.how)
    return None


def _transformer(
    source: object, target: object, body: Body | str, method: str, degrees: bool,
    geoids: Sequence[Geoid | None], in_datum: object, out_datum: object, policy: Policy,
    time_scale: str,
) -> Transformer:  # fmt: skip
    """The transformer for these arguments. Any that has no effect is logged."""
    # A file that names a CRS is read at each call, since it may have changed.
    transformer, idle = cached(
        name_of(source), name_of(target), body, method, degrees,
        *[None if geoid is None else surfaces.name_of(geoid) for geoid in geoids],
        None if in_datum is None else as_text(in_datum),
        None if out_datum is None else as_text(out_datum),
        policy, time_scale,
    )  # fmt: skip
    for finding in idle:
        say(finding)
    return transformer


@functools.lru_cache(maxsize=256)
def cached(
    source: str, target: str, body: Body | str, method: str, degrees: bool,
    geoid: str | None = None, in_geoid: str | None = None, out_geoid: str | None = None,
    in_datum: str | None = None, out_datum: str | None = None, policy: Policy = USUAL,
    time_scale: str = "utc",
) -> tuple[Transformer, list[Finding]]:  # fmt: skip
    """A transformer, and the warnings for the arguments that have no effect on it."""
    as_body(body)  # None is no body
    options = {
        "source": source, "target": target, "body": body, "degrees": None if degrees else "rad",
        "geoid": geoid, "in_geoid": in_geoid, "out_geoid": out_geoid,
        "in_datum": in_datum, "out_datum": out_datum,
        "time_scale": None if time_scale == "utc" else time_scale,
    }  # fmt: skip
    request = Request.of(options, method, policy)
    return (transformer := request.transformer()), request.idle(transformer)


@functools.lru_cache(maxsize=256)
def shortcut(
    source: str, target: str, body: Body | str, method: str, degrees: bool
) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """A transformer's `point`, which a call with plain numbers finds sooner here: for a call that
    has an origin, and for one that has none."""
    if source not in NAMED or target not in NAMED:
        return kernels.decline, kernels.decline
    transformer, idle = cached(source, target, body, method, degrees)
    point = kernels.decline if idle else transformer.point
    return (point, kernels.decline) if transformer.chain.needs_origin else (kernels.decline, point)


def by_name(
    source: str, target: str, u: ArrayLike, v: Any, w: Any, origin: Any, body: Body | str,
    method: str, degrees: bool, threads: int | None, geoid: Geoid | None, out: Out | None = None,
) -> Any:  # fmt: skip
    """`convert`, for a named function. After one array, origin and body stand two places early."""
    if geoid is None and out is None and threads is None:  # noqa: SIM102
        if found := shortcut(source, target, body, method, degrees)[origin is None](
            u, v, w, origin
        ):
            return found
    if w is None or isinstance(w, _BODIES) or isinstance(v, _BODIES):
        rest: list[Any] = [value for value in (v, w) if value is not None]
        if origin is None and rest and (FRAMES[source].local or FRAMES[target].local):
            origin = rest.pop(0)
        if rest and isinstance(rest[0], str | Body) and not isinstance(u, str):
            body, rest = rest[0], []
        if len(rest) == 1 and w is None and source == "geodetic":
            rest.append(w := 0.0)
        if rest and w is None:
            raise TypeError(f"Give all of {', '.join(FRAMES[source].names)}, or one array of them.")
        v, w = (v, w) if rest else (None, None)
    transformer, idle = cached(
        source, target, body, method, degrees, None if geoid is None else os.fspath(geoid)
    )
    for finding in idle:
        say(finding)
    return transformer.transform(u, v, w, origin=origin, threads=threads, out=out)


def convert_velocity(
    position: Vectors,
    velocity: Vectors,
    source: CrsLike,
    target: CrsLike,
    body: Body | str = "WGS84",
    *,
    origin: Origin | None = None,
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
    in_datum: CrsLike | None = None,
    out_datum: CrsLike | None = None,
    epoch: ArrayLike | None = None,
    allow_ballpark: bool = False,
    time: TimeLike | None = None,
    time_scale: str = "utc",
    in_geoid: Geoid | None = None,
    out_geoid: Geoid | None = None,
    operation: str | None = None,
    download: bool = False,
    per: str = "second",
    zone: ArrayLike | None = None,
    north: ArrayLike | None = None,
) -> Any:
    """Convert the velocity of a point to another frame.

    Parameters
    ----------
    position, velocity : three numbers, three arrays, or an array of shape (…, 3)
        In the source frame. A geodetic point's velocity is east, north and up at that point.
    source, target, body, origin, degrees, threads, geoid, in_geoid, out_geoid
        As for `convert`. An origin stands still.
    in_datum, out_datum, epoch, allow_ballpark, operation, download, time, time_scale, zone, north
        As for `convert`.
    per : {"second", "year"}, optional
        The velocities' unit of time. Their lengths are in metres, or in a map grid's own unit.

    Returns
    -------
    Velocity, VelocityENU, VelocityNED or VelocityGrid
        A named tuple, along the target's axes.

    Raises
    ------
    UsageError
        If a frame has no velocities: "spherical", "aer" or "mgrs".

    Examples
    --------
    >>> convert_velocity((0, 90, 0), (1, 2, 3), "geodetic", "ecef")
    Velocity(vx=-1.0, vy=3.0, vz=2.0)
    """
    policy = Policy(bool(allow_ballpark), operation, bool(download))
    how = (geoid, in_geoid, out_geoid), in_datum, out_datum, policy, time_scale
    return _transformer(source, target, body, "eberly", degrees, *how).transform_velocity(
        position, velocity,
        per=per, time=time, epoch=epoch, zone=zone, north=north, origin=origin, threads=threads,
    )  # fmt: skip


def _paired(arrays: Sequence[Any], threads: int | None) -> Triple:
    """A solver that only broadcasts, so that labelled angles are matched as in a conversion."""
    lat, lon = (array.astype(np.float64) for array in np.broadcast_arrays(*arrays))
    return lat, lon, lon


def enu_rotation(lat: ArrayLike, lon: ArrayLike, *, degrees: bool = True) -> Array:
    """Give the matrix that turns ECEF vectors into east, north and up at a place.

    Parameters
    ----------
    lat, lon : array_like
        The geodetic latitude and longitude, in degrees.
    degrees : bool, optional
        If False, the angles are in radians.

    Returns
    -------
    numpy.ndarray
        Of shape (…, 3, 3). Its rows are east, north and up, and its transpose turns back.

    Raises
    ------
    DataError
        If a latitude is beyond ±90°.

    Examples
    --------
    >>> enu_rotation(45, 45)[2].round(8).tolist()
    [0.5, 0.5, 0.70710678]
    """
    angles = kinds.apply(_paired, (lat, lon), "uvw", None, ("latitude", "longitude"), degrees)
    north, east = (intake.as_floats(angle)[..., None] for angle in angles[:2])
    if error := out_of_range("latitude", north[..., 0], degrees):
        raise error
    with np.errstate(invalid="ignore"):  # NaN flows through
        poison = north * 0 + east * 0
        site = local.Site(north + poison, east + poison, (poison, poison, poison), degrees)
        return np.stack(site.to_enu(*np.eye(3)), axis=-2) + 0.0
