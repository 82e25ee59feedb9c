"""The steps from one system to another: down from its frame, across the datums, and up."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks
from geoconv.arrays.ranges import negative
from geoconv.body import is_earth
from geoconv.earth import choice, grid_files, iers, proj, surfaces
from geoconv.earth.choice import Policy
from geoconv.earth.systems import Crs
from geoconv.engine import across, carried
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.frames.steps import ORIGIN, TIME, Context, Move
from geoconv.frames.table import FRAMES, lineage
from geoconv.methods import local
from geoconv.methods.linear import Linear
from geoconv.methods.trig import beyond_pole
from geoconv.methods.types import Array, Mask, Triple

if TYPE_CHECKING:
    from geoconv.earth import shifts
    from geoconv.earth.heights import Heights
    from geoconv.earth.operations import Operation


class Step(NamedTuple):
    #: Whose body, CRS and origin it uses.
    system: CoordinateSystem
    move: Move
    #: (context, the point before, the point after). None if the axes stay as they are.
    derivative: Callable[[Context, Triple, Triple], Linear] | None = None


class _RangeError(Exception):
    """A block has an impossible value; the caller finds out which."""


class Chain:
    """It works in metres, with longitudes east-positive. Both systems have a datum, or neither."""

    def __init__(
        self,
        source: CoordinateSystem,
        target: CoordinateSystem,
        method: str,
        policy: Policy,
        plate: str | None = None,
    ) -> None:
        self.source, self.target, self.method, self.plate = source, target, method, plate
        #: The epoch that the points are moved to, if it may be another than their own.
        self.out_epoch = None if target.epoch == source.epoch else target.epoch
        if plate and not target.epoch:
            raise UsageError(across.NO_OUT_EPOCH)
        if self.out_epoch and FRAMES[source.kind].inertial and (plate or source.epoch):
            raise UsageError("An inertial frame does not turn with the Earth. Drop --out-epoch.")
        self.shift = None
        if source.datum_crs and target.datum_crs:
            from geoconv.earth import shifts

            self.shift = shifts.between(source.datum_crs, target.datum_crs, policy)
        down, up = lineage(source.kind), lineage(target.kind)
        meeting = self._meeting(down, up)
        down, up = down[: down.index(meeting) + 1], up[: up.index(meeting) + 1]
        needs = {FRAMES[name].needs for name in (*down[:-1], *up[:-1])}
        self.needs_origin, self.needs_time = "origin" in needs, "time" in needs
        ends = source, target
        # An MGRS reference has no height.
        levelled = [FRAMES[end.kind].has_height and target.kind != "mgrs" for end in ends]
        self.heights = _heights(ends, levelled, self.shift, policy)
        #: For each system whose origin is above a geoid, the way from there to its ellipsoid.
        self.origins = {
            end: found
            for end in ends
            if FRAMES[end.kind].local and self.needs_origin
            if (found := _heights((end, end), (True, False), None, policy._replace(operation=None)))
        }
        if self.heights:
            # Heights change among geodetic coordinates, so the other side comes by way of those.
            down = down[: down.index("geodetic") + 1] if "geodetic" in down else down
            up = up[: up.index("geodetic") + 1] if "geodetic" in up else up
        self.steps = self._steps(down, up)
        is_chosen = (self.shift and self.shift.chosen) or (self.heights and self.heights.has_chosen)
        if policy.operation and not is_chosen:
            raise choice.unknown(policy.operation, self.offered())

    def _steps(self, down: list[str], up: list[str]) -> list[Step]:
        source, target, steps = self.source, self.target, list[Step]()
        for name in down:
            steps += _from_own_axes(source) if name == "geodetic" else []
            steps += [_down(source, name)] if name != down[-1] else []
        if self.out_epoch:
            steps.append(Step(source, across.EpochChange(source, down[-1], self.plate).move))
        if self.heights and down[-1] != "geodetic":
            steps.append(_up(source if self.shift else target, "geodetic"))
        if self.shift or self.heights:
            frame = "geodetic" if self.heights else down[-1]
            change = across.DatumChange(self.shift, self.heights, frame, target.kind == "mgrs")
            steps.append(Step(source, change.move, change.derivative))
        if self.heights and up[-1] != "geodetic":
            steps.append(_down(target if self.shift else source, "geodetic"))
        for name in reversed(up):
            steps += [_up(target, name)] if name != up[-1] else []
            steps += _to_own_axes(target) if name == "geodetic" else []
        return steps

    def offered(self) -> list[Operation]:
        """The operations of the position, and then those of the height; the best first."""
        parts = (part.offered() for part in (self.shift, self.heights) if part)
        return [one for part in parts for one in part]

    def require(self, has_epoch: bool) -> None:
        """Refuse if a grid or an epoch is missing, without which no point could be converted."""
        if self.shift:
            self.shift.require(has_epoch)
        for heights in (self.heights, *self.origins.values()):
            if heights:
                heights.require()

    def _meeting(self, down: list[str], up: list[str]) -> str:
        """The frame in which the way down ends, and the way up starts."""
        # Two grids, or two zones of one, share no more than their base.
        meeting = next(name for name in down if name in up and not FRAMES[name].grid)
        if FRAMES[meeting].local:
            source, target = self.source, self.target
            places = [(end.origin, end.angle, end.geoid) for end in (source, target)]
            if source.origin and target.origin and (self.shift or places[0] != places[1]):
                return "ecef"
            if self.shift:
                raise UsageError(
                    "Two local frames share one origin, and so one datum. Drop a datum."
                )
        return "ecef" if (self.shift or self.out_epoch) and meeting != "geodetic" else meeting

    @functools.cached_property
    def to_ellipsoid(self) -> dict[CoordinateSystem, Heights | None]:
        """For a map's scale at each system's heights, where EGM96 is as good as a missing grid."""
        ends = self.source, self.target
        stand_in = surfaces.GLOBAL["EGM96"] if is_earth(self.source.body) else None
        return {end: _heights((end, end), (True, False), None, Policy(), stand_in) for end in ends}

    @functools.cached_property
    def _reads_grids(self) -> bool:
        """Whether PROJ does. It then decodes a grid's tiles anew for each block of points."""
        used = [*self.heights.offered()] if self.heights else []
        used += self.shift.usable if self.shift else ()
        return any(grid not in surfaces.GLOBAL["EGM96"].grids for one in used for grid in one.grids)

    def run(
        self,
        point: Sequence[NDArray[Any]],
        given: Mapping[str, NDArray[Any]],
        degrees: bool,
        threads: int | None,
        findings: Findings,
        position: bool = True,
    ) -> Sequence[Array] | None:
        """With `position`, its three results, and for UTM the zone and the latitude; then those
        of what travels with the points.

        None if a value is out of its range. `degrees` is False if the angles are radians.
        """
        # What is the same for all the points, such as an origin or a time, is not broadcast.
        still = {
            name: part.astype(np.float64).reshape(1)
            for name, part in given.items()
            if not part.ndim
        }
        moving = [name for name in given if name not in still]
        own_count = (5 if FRAMES[self.target.kind].needs == "zone" else 3) if position else 0
        count, of_blocks = own_count + carried.width(given, self.target), list[Findings]()
        grids: dict[str, Any] = {}

        def fill(*parts: Array, start: int) -> bool:
            of_blocks.append(own := Findings(parts[0].size, start))
            named = still | dict(zip(moving, parts[3:-count], strict=True))
            token = grid_files.FOUND.set(grids)
            try:
                with np.errstate(all="ignore"):  # NaN flows through
                    self._fill(_Block(self, named, degrees, own), parts[:3], parts[-count:])
            except _RangeError:
                return True
            finally:
                grid_files.FOUND.reset(token)
            return False

        inputs = [*point, *(given[name] for name in moving)]
        results = blocks.run(
            fill, inputs, threads, whole=False, count=count, placed=True, large=self._reads_grids
        )
        for one in of_blocks:
            findings.take(one)
        return results

    def _fill(self, block: _Block, values: Sequence[Array], outputs: Sequence[Array]) -> None:
        point = values[0], values[1], values[2]
        for part, quantity in zip(point, FRAMES[self.source.kind].quantities, strict=True):
            if quantity in ("latitude", "elevation") and beyond_pole(part, block.degrees).any():
                raise _RangeError
            if quantity == "distance" and negative(part).any():
                raise _RangeError
        asked = list(carried.asked(block.given))
        for step in self.steps:
            block.enter(step.system)
            before, point = point, step.move(block, *point)
            if asked and step.derivative:
                block.jacobian = block.jacobian.then(step.derivative(block, before, point))
        finite = np.isfinite(point[0]) & np.isfinite(point[1]) & np.isfinite(point[2])

        def refuse(why: str, rows: Mask) -> None:
            if rows.any():
                block.findings.refuse(why, rows & finite)
                finite[rows & finite] = False

        found = [*point, *block.found.values()]
        if asked:
            ends = carried.Ends(block, self.source, self.target, block.jacobian, refuse)
            found += (part for quantity in asked for part in quantity.compute(ends))
        poison = 0.0 if finite.all() else np.where(finite, 0, np.nan)
        for output, part in zip(outputs, found[-len(outputs) :], strict=True):
            np.add(part, poison, out=output)  # which also makes -0 into 0
        for crs in (self.source.crs, self.target.crs):
            for note in crs.notes if crs else ():
                block.findings.count(Finding("note", note), finite)


class _Block:
    """The `Context` of the steps, for one block of points."""

    def __init__(
        self, chain: Chain, given: dict[str, Array], degrees: bool, findings: Findings
    ) -> None:
        self._chain, self.given, self.degrees, self.findings = chain, given, degrees, findings
        self.method, self.from_afar = chain.method, chain.needs_origin
        self.found: dict[str, Array] = {}
        self.memory: dict[Any, Any] = {}
        self.jacobian = Linear()

    def enter(self, system: CoordinateSystem) -> None:
        self._system, self.axes, self.crs = system, system.body.axes, system.crs

    def run(self, operation: str, *point: Array) -> Triple:
        size = point[0].size
        outputs = np.empty(size), np.empty(size), np.empty(size)
        if kernels.bind(operation, self.axes, self.degrees, tuple).fill(*point, *outputs):
            raise _RangeError
        return outputs

    def above_ellipsoid(self, lat: Array, lon: Array, h: Array) -> Array:
        if not (heights := self._chain.to_ellipsoid[self._system]):
            return h
        try:
            found = heights.convert((lat, lon, h), across.epoch_of(self), Findings(h.size))[2]
        except UsageError:  # the conversion itself has no need of that grid or epoch
            return h
        return np.where(np.isnan(found), h, found)

    @property
    def site(self) -> local.Site:
        if self._system not in self.memory:
            self.memory[self._system] = self._site_of(self._system)
        site: local.Site = self.memory[self._system]
        return site

    def _site_of(self, system: CoordinateSystem) -> local.Site:
        if ORIGIN[0] in self.given:
            lat, lon, h = np.broadcast_arrays(*(self.given[name] for name in ORIGIN))
        else:
            own = (
                system.in_metres_and_degrees() if self.degrees and system.angle == "rad" else system
            )
            lat, lon, h = np.reshape(own.origin or (), (3, 1))
        if system.datum_crs:
            lon = lon + system.datum_crs.meridian
        if heights := self._chain.origins.get(system):
            epoch = across.epoch_of(self)
            if epoch is not None:
                lat, lon, h, epoch = np.broadcast_arrays(lat, lon, h, epoch)
            h = heights.convert((lat, lon, h), epoch, self.findings)[2]
        lat, lon, h = map(np.ascontiguousarray, (lat, lon, h))
        return local.Site(lat, lon, self.run("to_ecef", lat, lon, h), self.degrees)

    @functools.cached_property
    def earth(self) -> iers.Orientation:
        day, seconds, own = np.broadcast_arrays(*(self.given[name] for name in TIME))
        scale = self._chain.source.time_scale or self._chain.target.time_scale
        return iers.orientation(day, seconds, own, scale, self.findings)


def _down(system: CoordinateSystem, name: str) -> Step:
    frame, motion = FRAMES[name], FRAMES[name].motion
    back = motion and (lambda context, own, base: motion.derivative(context, own, base).inverse())
    return Step(system, frame.to_base, back)


def _up(system: CoordinateSystem, name: str) -> Step:
    frame, motion = FRAMES[name], FRAMES[name].motion
    derivative = motion and (lambda context, base, own: motion.derivative(context, own, base))
    return Step(system, frame.from_base, derivative)


def _heights(
    ends: Sequence[CoordinateSystem],
    levelled: Sequence[bool],
    shift: shifts.Shift | None,
    policy: Policy,
    stand_in: surfaces.Surface | None = None,
) -> Heights | None:
    """None if both sides' heights are ellipsoidal, or play no part."""
    above = [
        end.heights_above if has else (None, None) for end, has in zip(ends, levelled, strict=True)
    ]
    if not (above[0][0] or above[1][0]):
        return None
    from geoconv.earth.heights import Heights, Side

    source, target = (
        Side(surface, end.datum_crs, end.body, option, given or stand_in)
        for end, (surface, given), option in zip(
            ends, above, ("--in-geoid", "--out-geoid"), strict=True
        )
    )
    return Heights(source, target, shift, policy)


def _own_axes(system: CoordinateSystem) -> tuple[Crs | None, float, int]:
    """The CRS if its pole is rotated, its prime meridian, and the sign of its heights."""
    crs, is_geodetic = system.crs, system.kind == "geodetic"
    meridian = system.datum_crs.meridian if system.datum_crs and is_geodetic else 0
    return crs if crs and crs.rotated else None, meridian, -1 if crs and crs.down else 1


def _from_own_axes(system: CoordinateSystem) -> list[Step]:
    """To the true pole, longitudes east of Greenwich, and heights that grow upwards."""
    rotated, meridian, up = _own_axes(system)

    def move(context: Context, lat: Array, lon: Array, h: Array) -> Triple:
        lat, lon = rotated.rotate(lat, lon, back=True) if rotated else (lat, lon)
        return lat, proj.wrapped(lon + meridian) if meridian else lon, up * h

    return [Step(system, move)] if rotated or meridian or up < 0 else []


def _to_own_axes(system: CoordinateSystem) -> list[Step]:
    rotated, meridian, up = _own_axes(system)

    def move(context: Context, lat: Array, lon: Array, h: Array) -> Triple:
        lon = proj.wrapped(lon - meridian) if meridian else lon
        lat, lon = rotated.rotate(lat, lon, back=False) if rotated else (lat, lon)
        return lat, lon, up * h

    return [Step(system, move)] if rotated or meridian or up < 0 else []
