"""Takes arrays along a route step by step, where no one kernel does it all."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks
from geoconv.arrays.ranges import negative
from geoconv.earth import iers
from geoconv.findings import Finding, Findings
from geoconv.frames import legs
from geoconv.frames.sides import Side
from geoconv.frames.steps import ORIGIN, TIME, VELOCITY
from geoconv.frames.table import FRAMES
from geoconv.methods import local
from geoconv.methods.trig import beyond_pole
from geoconv.methods.types import Array, Triple
from geoconv.notation.units import is_angle, size_of


class _RangeError(Exception):
    """A block has an impossible value; the caller finds out which."""


class _Context:
    """A `steps.Context`."""

    def __init__(self, walk: "Walk", given: dict[str, Array], findings: Findings) -> None:
        self._scale, self.given, self.findings = walk.time_scale, given, findings
        self.method, self.degrees = walk.method, walk.degrees or not walk.plain
        self.from_afar = walk.needs_origin
        self.found: dict[str, Array] = {}
        self.memory: dict[str, Any] = {}
        self.enter(walk.plan.home)
        if walk.needs_origin:
            lat, lon, h = (given[name] for name in ORIGIN)
            if self.degrees != walk.degrees:
                lat, lon = _in_degrees(lat, "latitude"), np.degrees(lon)
            if walk.plan.home.datum and walk.native:
                lon = lon + walk.plan.home.datum.meridian
            if walk.plan.home_surface and walk.native:
                lat, lon, h = np.broadcast_arrays(lat, lon, h)
                h = walk.plan.home_surface.to_ellipsoid(lat, lon, h, findings)
            lat, lon, h = map(np.ascontiguousarray, np.broadcast_arrays(lat, lon, h))
            self.site = local.Site(lat, lon, self.run("to_ecef", lat, lon, h), self.degrees)

    def enter(self, side: Side) -> None:
        self.axes, self.system = side.body.axes, side.system

    def run(self, operation: str, *point: Array) -> Triple:
        size = point[0].size
        outputs = np.empty(size), np.empty(size), np.empty(size)
        if kernels.bind(operation, self.axes, self.degrees, tuple).fill(*point, *outputs):
            raise _RangeError
        return outputs

    @functools.cached_property
    def earth(self) -> iers.Orientation:
        day, seconds = np.broadcast_arrays(*(self.given[name] for name in TIME))
        return iers.orientation(day, seconds, self._scale, self.findings)


def _in_degrees(radians: Array, quantity: str) -> Array:
    if quantity not in ("latitude", "elevation"):
        return np.degrees(radians)
    if beyond_pole(radians, False).any():
        raise _RangeError
    return np.where(np.isinf(radians), np.nan, np.clip(np.degrees(radians), -90, 90))


class Walk(NamedTuple):
    """The fields are those of the route and its terms that the steps need."""

    plan: legs.Plan
    sides: tuple[Side, Side]
    method: str
    degrees: bool
    plain: bool
    needs_origin: bool
    inputs: list[str]
    extras: list[str]
    native: bool
    time_scale: str

    def run(
        self, arrays: Sequence[NDArray[Any]], threads: int | None, findings: Findings
    ) -> Sequence[Array] | None:
        """The three results and the extras, or None if a value is out of its range."""
        # What is the same for all the points, such as an origin or a time, is not broadcast.
        given = dict(zip(self.inputs, arrays[3:], strict=True))
        still = {
            name: part.astype(np.float64).reshape(1)
            for name, part in given.items()
            if not part.ndim and name not in VELOCITY
        }
        moving = [name for name in given if name not in still]
        gathered: list[Findings] = []
        count = 3 + len(self.extras)

        def fill(*parts: Array, start: int) -> bool:
            gathered.append(own := Findings(parts[0].size, start))
            named = still | dict(zip(moving, parts[3:-count], strict=True))
            try:
                with np.errstate(all="ignore"):  # NaN flows through
                    self._fill(_Context(self, named, own), parts[:3], parts[-count:])
            except _RangeError:
                return True
            return False

        inputs = [*arrays[:3], *(given[name] for name in moving)]
        found = blocks.run(fill, inputs, threads, whole=False, count=count, placed=True)
        for one in gathered:
            findings.take(one)
        return found

    def _factors(self, side: Side) -> list[float]:
        """From the side's own lengths and longitudes to metres and east-positive ones."""
        if not (side.system and self.native):
            return [1, 1, 1]
        unit, up = size_of(side.system.unit), size_of(side.system.height_unit)
        return [unit, -unit if side.system.west else unit, up]

    def _fill(self, context: _Context, values: Sequence[Array], outputs: Sequence[Array]) -> None:
        source, target = (FRAMES[side.frame] for side in self.sides)
        in_radians = context.degrees != self.degrees
        given, factors = [], self._factors(self.sides[0])
        for part, quantity, factor in zip(values, source.quantities, factors, strict=True):
            if in_radians and is_angle(quantity):
                part = _in_degrees(part, quantity)
            given.append(part if factor == 1 else part * factor)
        point = given[0], given[1], given[2]
        for part, quantity in zip(point, source.quantities, strict=True):
            polar = quantity in ("latitude", "elevation")
            if polar and beyond_pole(part, context.degrees).any():
                raise _RangeError
            if quantity == "distance" and negative(part).any():
                raise _RangeError
        velocity: Any = [context.given[name] for name in VELOCITY if name in context.given]
        for leg in self.plan.legs:
            context.enter(leg.side)
            before, point = point, leg.move(context, *point)
            if velocity and leg.turn:
                velocity = leg.turn(context, before, point, velocity)
        finite = np.isfinite(point[0]) & np.isfinite(point[1]) & np.isfinite(point[2])
        poison = 0.0 if finite.all() else np.where(finite, 0, np.nan)
        found = context.found | dict(zip(VELOCITY, velocity, strict=False))
        for output, part in zip(outputs, [*point, *(found[k] for k in self.extras)], strict=True):
            np.add(part, poison, out=output)  # which also makes -0 into 0
        factors = self._factors(self.sides[1])
        for output, quantity, factor in zip(outputs, target.quantities, factors, strict=False):
            if in_radians and is_angle(quantity):
                np.radians(output, out=output)
            if factor != 1:
                output /= factor
        for side in self.sides:
            for note in side.system.notes if side.system else ():
                context.findings.count(Finding("note", note), finite)
