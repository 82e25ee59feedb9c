"""Where a line of sight meets the surface."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks, kinds
from geoconv.arrays.ranges import out_of_range
from geoconv.arrays.types import ArrayLike
from geoconv.body import Body, as_body
from geoconv.earth.geoid import Geoid
from geoconv.engine.keywords import Origin, origin_parts
from geoconv.functions.general import cached
from geoconv.methods import direct, local, ray, surface
from geoconv.methods.trig import angle_of
from geoconv.methods.types import Array
from geoconv.results import Sight


@overload
def line_of_sight(
    azimuth: float, elevation: float, origin: Sequence[float], body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> Sight[float]: ...  # fmt: skip
@overload
def line_of_sight(
    azimuth: ArrayLike, elevation: ArrayLike, origin: Origin, body: Body | str = ..., *,
    degrees: bool = ..., threads: int | None = ..., geoid: Geoid | None = ...,
) -> Sight[Any]: ...  # fmt: skip
def line_of_sight(
    azimuth: ArrayLike,
    elevation: ArrayLike,
    origin: Origin,
    body: Body | str = "WGS84",
    *,
    degrees: bool = True,
    threads: int | None = None,
    geoid: Geoid | None = None,
) -> Any:
    """Find where a line of sight first meets the ellipsoid.

    An observer on the surface, up to rounding, sees that very spot when looking below the
    horizontal, and otherwise nothing. One below the surface sees where the ray comes out.

    Parameters
    ----------
    azimuth, elevation : array_like
        The direction, in degrees: clockwise from north, and above the horizontal.
    origin : (lat, lon, h)
        The observer, in degrees and metres. Its parts may be arrays.
    body : Body or str, optional
        The ellipsoid. By default WGS84.
    degrees : bool, optional
        If False, every angle is in radians.
    threads : int, optional
        The most threads to use. By default, one for each core.
    geoid : str or path, optional
        The sea level, such as "EGM96", that the origin's height is above. The ray still ends on
        the ellipsoid.

    Returns
    -------
    Sight
        A named tuple of lat and lon in degrees, and range in metres. A miss is NaN.

    Raises
    ------
    DataError
        If an elevation or the origin's latitude is beyond ±90°.

    Examples
    --------
    >>> [round(value, 6) for value in line_of_sight(0, -90, (45, 0, 1000))]
    [45.0, 0.0, 1000.0]
    """
    if geoid is not None:
        lat, lon, h = origin_parts(origin, degrees)
        level = cached("geodetic", "geodetic", body, "eberly", degrees, in_geoid=os.fspath(geoid))
        origin = level[0].transform(lat, lon, h)
    whole = _whole(body, degrees)
    if whole and threads is None and (found := whole.point(azimuth, elevation, 0.0, origin)):
        return found
    blocks.check_threads(threads)
    solve = functools.partial(_solve, as_body(body), bool(degrees))
    values = azimuth, elevation, *origin_parts(origin, degrees)
    quantities = "azimuth", "elevation", "latitude", "longitude", "length"
    return Sight(*kinds.apply(solve, values, Sight._fields, threads, quantities, degrees))


@functools.lru_cache(maxsize=256)
def _whole(body: Body | str, degrees: bool) -> kernels.Routine | None:
    return kernels.bind_whole("sight", as_body(body).axes, degrees, Sight)


def _solve(
    body: Body, degrees: bool, arrays: Sequence[NDArray[Any]], threads: int | None
) -> Sequence[Array]:
    whole, found = _whole(body, degrees), None
    if whole:
        found = blocks.run_from(whole.fill, [*arrays[:2], arrays[0]], arrays[2:], threads)
    if found is None:
        for quantity, values in (("elevation", arrays[1]), ("origin's latitude", arrays[2])):
            if error := out_of_range(quantity, values, degrees):
                raise error
        found = blocks.run(functools.partial(_fill, body, degrees), arrays, threads, whole=False)
    assert found is not None
    return found


@np.errstate(all="ignore")  # NaN flows through
def _fill(body: Body, degrees: bool, azimuth: Array, elevation: Array, *rest: Array) -> bool:
    lat, lon, h, out_lat, out_lon, out_range = rest
    to_ecef, axes = (
        cached("geodetic", "ecef", body, "eberly", degrees)[0],
        np.array(body.axes)[:, None],
    )
    north, east, up = direct.direction(elevation, azimuth, degrees)
    zero = elevation * 0
    heading = np.stack(local.Site(lat, lon, (zero, zero, zero), degrees).to_ecef(east, north, up))
    start = np.stack(to_ecef.solve((lat, lon, h), {}, 1)[0])
    # The height gives the level of the start without the cancellation in |start / axes|² − 1.
    normal = np.stack(direct.direction(lat, lon, degrees))
    reach = np.sqrt(((normal * axes) ** 2).sum(axis=0))
    level = h * (2 / reach + h * ((normal / axes) ** 2).sum(axis=0))
    start /= axes
    blur = surface.rounding(3) * np.abs(start)
    out_range[:], point = ray.first_hit(start, heading / axes, blur, level)
    x, y, z = point / axes
    out_lat[:], out_lon[:] = angle_of(z, np.hypot(x, y), degrees), angle_of(y, x, degrees)
    return False
