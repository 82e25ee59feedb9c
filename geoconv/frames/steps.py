"""The steps between each frame and its base."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from geoconv.earth import rotation, utm
from geoconv.earth.iers import Orientation
from geoconv.earth.rotation import Rotation
from geoconv.earth.systems import Crs
from geoconv.findings import Findings
from geoconv.methods import local
from geoconv.methods.linear import Linear
from geoconv.methods.trig import pole
from geoconv.methods.types import EPS, Array, Axes, Triple

#: The names, in `Context.given`, of the arrays that may come with the points. The others are
#: "zone", "epoch", the results' "wanted_zone" and "out_epoch", and those of `engine.carried`.
ORIGIN = ("origin_lat", "origin_lon", "origin_h")
TIME = ("day", "seconds", "own_scale")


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
    #: Of the steps so far, if anything travels with the points.
    jacobian: Linear

    def above_ellipsoid(self, lat: Array, lon: Array, h: Array) -> Array:
        """The ellipsoidal heights of points whose heights are above that system's surface."""

    def run(self, operation: str, *point: Array) -> Triple:
        """A kernel's operation, on that system's body."""

    @property
    def site(self) -> local.Site:
        """The origin of that system."""

    @property
    def earth(self) -> Orientation:
        """At the points' times."""


Move = Callable[[Context, Array, Array, Array], Triple]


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


class Rotated:
    """The steps of a frame that shares its base's centre, but not its axes."""

    def __init__(self, rotation_of: Callable[[Context], Rotation]) -> None:
        self._rotation_of = rotation_of

    def rotation(self, context: Context) -> Rotation:
        key = f"rotation {id(self)}"  # the derivative needs it again
        if key not in context.memory:
            context.memory[key] = self._rotation_of(context)
        found: Rotation = context.memory[key]
        return found

    def to_base(self, context: Context, x: Array, y: Array, z: Array) -> Triple:
        return self.rotation(context).forward(x, y, z)

    def from_base(self, context: Context, x: Array, y: Array, z: Array) -> Triple:
        return self.rotation(context).back(x, y, z)


TEME = Rotated(lambda context: rotation.from_teme(context.earth))
GCRS = Rotated(lambda context: rotation.from_gcrs(context.earth))
EME2000 = Rotated(lambda context: rotation.from_eme2000())
