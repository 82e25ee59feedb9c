"""Lays out a route: down from one frame, across the datums, and up to the other."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geoconv.earth import proj, vertical
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.frames.sides import Side
from geoconv.frames.steps import Context, Step, Turn
from geoconv.frames.table import FRAMES, lineage
from geoconv.methods.types import Array, Triple

if TYPE_CHECKING:
    from geoconv.earth import shifts

EPOCHS = (1900, 2200)
_STRIDE = 100.0  # metres, over which a shift's turn and scale are measured
_DRIFT = Finding(
    "warning",
    "Velocities were turned with the datum, but the datums' own motion, a few centimetres a year,"
    " was not added to them.",
)


class Leg(NamedTuple):
    side: Side
    move: Step
    #: (context, the point before, the point after, the velocity), if velocities change.
    turn: Turn | None = None


def _down(side: Side, name: str) -> Leg:
    frame = FRAMES[name]
    return Leg(side, frame.to_base, frame.motion and frame.motion.to_base)


def _up(side: Side, name: str) -> Leg:
    frame, motion = FRAMES[name], FRAMES[name].motion
    turn = motion and (lambda context, base, own, v: motion.from_base(context, own, base, v))
    return Leg(side, frame.from_base, turn)


def _epoch(context: Context) -> Array | None:
    if (epoch := context.given.get("epoch")) is not None:
        absurd = (epoch < EPOCHS[0]) | (epoch > EPOCHS[1])
        context.findings.refuse("its epoch is not a year from {} to {}.".format(*EPOCHS), absurd)
        return np.where(absurd, np.nan, epoch)
    return None


def _shifted_velocity(shift: shifts.Shift, context: Context, *triples: Triple) -> Triple:
    before, after, velocity = (np.array(triple) for triple in triples)
    scale = np.sqrt((velocity**2).sum(axis=0)) / _STRIDE
    x, y, z = before + velocity / np.where(scale == 0, 1, scale)
    ahead = shift.ecef((x, y, z), _epoch(context), Findings(x.size), like=triples[0])
    if any(one.needs_epoch for one in shift.chooser.usable):
        context.findings.count(_DRIFT, np.isfinite(scale))
    u, v, w = (ahead - after) * scale
    return u, v, w


def _across(side: Side, shift: shifts.Shift, level: str, keeps_height: bool) -> Leg:
    def move(context: Context, u: Array, v: Array, w: Array) -> Triple:
        found = (shift.ecef if level == "ecef" else shift.geodetic)(
            (u, v, w), _epoch(context), context.findings
        )
        return (found[0], found[1], w) if keeps_height else found

    return Leg(side, move, functools.partial(_shifted_velocity, shift))


def _levelling(side: Side, surface: vertical.Surface | None, sign: int) -> list[Leg]:
    """To (1) or from (-1) longitudes east of Greenwich, and heights up from the ellipsoid."""
    meridian = side.datum.meridian if side.datum and side.frame == "geodetic" else 0
    up = -1 if side.system and side.system.down else 1

    def move(context: Context, lat: Array, lon: Array, h: Array) -> Triple:
        other = proj.wrapped(lon + sign * meridian) if meridian else lon
        if sign > 0:
            h = surface.to_ellipsoid(lat, other, up * h, context.findings) if surface else up * h
        else:
            h = up * (surface.from_ellipsoid(lat, lon, h, context.findings) if surface else h)
        return lat, other, h

    return [Leg(side, move)] if surface or meridian or up < 0 else []


class Plan:
    def __init__(
        self,
        source: Side,
        target: Side,
        geoids: Sequence[str | None],
        allow_ballpark: bool,
        velocity: bool,
    ) -> None:
        self.shift = None
        if source.datum and target.datum:
            from geoconv.earth import shifts

            self.shift = shifts.between(source.datum, target.datum, allow_ballpark)
        down, up = lineage(source.frame), lineage(target.frame)
        datums = [vertical.datum_name(side.system) for side in (source, target)]
        keeps_height = bool(datums[0]) and datums[0] == datums[1]

        def surface(side: Side, datum: str | None, geoid: str | None) -> vertical.Surface | None:
            wanted = (side.has_height or FRAMES[side.frame].local) and (datum or geoid is not None)
            if keeps_height or not wanted:
                return None
            return vertical.Surface(geoid, side.system, side.datum, side.body, allow_ballpark)

        surfaces = surface(source, datums[0], geoids[0]), surface(target, datums[1], geoids[1])
        # Two grids, or two zones of one, share no more than their base.
        meeting = next(name for name in down if name in up and not FRAMES[name].grid)
        if self.shift and (velocity or meeting != "geodetic"):
            if FRAMES[meeting].local:
                raise UsageError(
                    "Two local frames share one origin, and so one datum. Drop a datum."
                )
            meeting = "ecef"
        down, up = down[: down.index(meeting) + 1], up[: up.index(meeting) + 1]
        #: The frames whose steps are taken.
        self.crossed = [*down[:-1], *up[:-1]]
        self.legs: list[Leg] = []
        for name in down:
            if name == "geodetic":
                self.legs += _levelling(source, surfaces[0], 1)
            if name != meeting:
                self.legs.append(_down(source, name))
        if self.shift:
            self.legs.append(_across(source, self.shift, meeting, keeps_height))
        for name in reversed(up):
            if name != meeting:
                self.legs.append(_up(target, name))
            if name == "geodetic":
                self.legs += _levelling(target, surfaces[1], -1)
        #: The side of the origin, and what its height is counted from.
        self.home = source if FRAMES[source.frame].local else target
        self.home_surface = surfaces[0] if self.home is source else surfaces[1]
