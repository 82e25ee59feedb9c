"""The steps between each frame and its base, for positions and for velocities."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from geoconv.earth import rotation, utm
from geoconv.earth.iers import Orientation
from geoconv.earth.rotation import Rotation
from geoconv.earth.systems import Crs
from geoconv.findings import Findings
from geoconv.methods import local
from geoconv.methods.trig import pole
from geoconv.methods.types import EPS, Array, Axes, Triple

#: The names, in `Context.given`, of the arrays that may come with the points. The others are
#: "zone", "wanted_zone" (the results') and "epoch".
ORIGIN = ("origin_lat", "origin_lon", "origin_h")
TIME = ("day", "seconds", "own_scale")
VELOCITY = ("v0", "v1", "v2")


class Context(Protocol):
    """What the steps of a conversion share while they convert one block."""

    #: Whether the points have come by way of ECEF.
    from_afar: bool
    method: str
    degrees: bool
    #: Of the system that the points are in.
    axes: Axes
    crs: Crs | None
    #: The arrays that come with the points, and those that steps add to the results.
    given: dict[str, Array]
    found: dict[str, Array]
    findings: Findings
    memory: dict[Any, Any]

    def run(self, operation: str, *point: Array) -> Triple:
        """A kernel's operation, on that system's body."""

    @property
    def site(self) -> local.Site:
        """The origin of that system."""

    @property
    def earth(self) -> Orientation:
        """At the points' times."""


Move = Callable[[Context, Array, Array, Array], Triple]
#: (context, the point in the frame, the point in its base, the velocity) -> the velocity.
Turn = Callable[[Context, Triple, Triple, Triple], Triple]


def same(context: Context, u: Array, v: Array, w: Array) -> Triple:
    return u, v, w


def swap_enu_ned(context: Context, u: Array, v: Array, w: Array) -> Triple:
    return v, u, 0.0 - w


def aer_to_enu(context: Context, azimuth: Array, elevation: Array, distance: Array) -> Triple:
    north, east, up = context.run("from_polar", elevation, azimuth, distance)
    return east, north, up


def enu_to_aer(context: Context, east: Array, north: Array, up: Array) -> Triple:
    if context.from_afar:
        # A point straight up or due north is off by the rounding of its ECEF coordinates, which
        # would give it any azimuth, or 359.99999999.
        noise = 4 * EPS * (context.site.distance + np.abs(up))
        aligned = np.abs(east) <= noise
        if aligned.any():
            east = np.where(aligned, 0.0, east)
            north = np.where(aligned & (np.abs(north) <= noise), 0.0, north)
    elevation, azimuth, distance = context.run("to_polar", north, east, up)
    turn = 4 * pole(context.degrees)
    azimuth += np.where(azimuth < 0, turn, 0.0)
    azimuth[azimuth == turn] = 0
    return azimuth, elevation, distance


def from_utm(context: Context, easting: Array, northing: Array, h: Array) -> Triple:
    zone = context.given["zone"]
    return *utm.unproject(context.axes, easting, northing, zone, context.findings), h


def to_utm(context: Context, lat: Array, lon: Array, h: Array) -> Triple:
    wanted = context.given.get("wanted_zone")
    easting, northing, zone = utm.project(context.axes, lat, lon, wanted, context.findings)
    context.found.update(zone=zone, lat=lat)
    return easting, northing, h


def from_map(context: Context, easting: Array, northing: Array, h: Array) -> Triple:
    assert context.crs
    return *context.crs.unproject(easting, northing, context.findings), h


def to_map(context: Context, lat: Array, lon: Array, h: Array) -> Triple:
    assert context.crs
    return *context.crs.project(lat, lon, context.findings), h


def horizon(context: Context, point: Triple) -> local.Site:
    """East, north and up at a geodetic point itself."""
    zero = np.zeros(1)
    return local.Site(point[0], point[1], (zero, zero, zero), context.degrees)


class Rotated:
    """The steps of a frame that shares its base's centre, but not its axes."""

    def __init__(self, rotation_of: Callable[[Context], Rotation]) -> None:
        self._rotation_of = rotation_of

    def _rotation(self, context: Context) -> Rotation:
        key = f"rotation {id(self)}"  # a velocity needs it again
        if key not in context.memory:
            context.memory[key] = self._rotation_of(context)
        found: Rotation = context.memory[key]
        return found

    def to_base(self, context: Context, x: Array, y: Array, z: Array) -> Triple:
        return self._rotation(context).forward(x, y, z)

    def from_base(self, context: Context, x: Array, y: Array, z: Array) -> Triple:
        return self._rotation(context).back(x, y, z)

    def turn_to_base(self, context: Context, own: Triple, base: Triple, velocity: Triple) -> Triple:
        turn = self._rotation(context)
        u, v, w = np.subtract(turn.forward(*velocity), turn.drag(*base))
        return u, v, w

    def turn_from_base(
        self, context: Context, own: Triple, base: Triple, velocity: Triple
    ) -> Triple:
        turn = self._rotation(context)
        return turn.back(*(v + drag for v, drag in zip(velocity, turn.drag(*base), strict=True)))


TEME = Rotated(lambda context: rotation.from_teme(context.earth))
GCRS = Rotated(lambda context: rotation.from_gcrs(context.earth))
EME2000 = Rotated(lambda context: rotation.from_eme2000())
