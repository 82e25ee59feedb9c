"""The table of frames. Commands, options and conversions all follow from it."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np

from geoconv import results
from geoconv.methods import local
from geoconv.methods.trig import pole
from geoconv.methods.types import EPS, Array, Triple

METHODS = ("eberly", "maisonobe", "bowring")


class Context(Protocol):
    """What the steps of a route share while they convert one block."""

    source: str
    method: str
    degrees: bool
    site: local.Site

    def run(self, operation: str, *point: Array) -> Triple:
        """A kernel's operation, on the route's body."""


Step = Callable[[Context, Array, Array, Array], Triple]


def _same(context: Context, u: Array, v: Array, w: Array) -> Triple:
    return u, v, w


def _swap_enu_ned(context: Context, u: Array, v: Array, w: Array) -> Triple:
    return v, u, 0.0 - w


def _aer_to_enu(context: Context, azimuth: Array, elevation: Array, distance: Array) -> Triple:
    north, east, up = context.run("from_polar", elevation, azimuth, distance)
    return east, north, up


def _enu_to_aer(context: Context, east: Array, north: Array, up: Array) -> Triple:
    if not FRAMES[context.source].local:
        # Coming from ECEF, a point straight up or due north is off by the rounding of its
        # coordinates, which would give it any azimuth, or 359.99999999.
        noise = 4 * EPS * (context.site.distance + np.abs(up))
        aligned = np.abs(east) <= noise
        if aligned.any():
            east, north = east * ~aligned, north * ~(aligned & (np.abs(north) <= noise))
    elevation, azimuth, distance = context.run("to_polar", north, east, up)
    turn = 4 * pole(context.degrees)
    azimuth += turn * (azimuth < 0).astype(np.float64)
    azimuth[azimuth == turn] = 0
    return azimuth, elevation, distance


class Frame(NamedTuple):
    """A frame, and its steps to and from its base: ENU if it is local, else ECEF."""

    result: type[tuple[Any, ...]]
    #: What each coordinate is: length, distance (never negative), latitude, longitude,
    #: azimuth or elevation.
    quantities: tuple[str, str, str]
    local: bool
    to_base: Step
    from_base: Step

    @property
    def names(self) -> tuple[str, str, str]:
        return self.result._fields  # type: ignore[attr-defined,no-any-return]


_LENGTHS = ("length", "length", "length")
FRAMES = {
    "ecef": Frame(results.ECEF, _LENGTHS, False, _same, _same),
    "geodetic": Frame(
        results.Geodetic,
        ("latitude", "longitude", "length"),
        False,
        lambda context, *point: context.run("to_ecef", *point),
        lambda context, *point: context.run(context.method, *point),
    ),
    "spherical": Frame(
        results.Spherical,
        ("latitude", "longitude", "distance"),
        False,
        lambda context, *point: context.run("from_polar", *point),
        lambda context, *point: context.run("to_polar", *point),
    ),
    "enu": Frame(results.ENU, _LENGTHS, True, _same, _same),
    "ned": Frame(results.NED, _LENGTHS, True, _swap_enu_ned, _swap_enu_ned),
    "aer": Frame(results.AER, ("azimuth", "elevation", "distance"), True, _aer_to_enu, _enu_to_aer),
}
