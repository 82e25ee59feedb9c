"""The route from any frame to any other, and the running of it over arrays."""

import functools
import logging
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks, kinds, targets
from geoconv.arrays.ranges import negative, out_of_range
from geoconv.body import Body
from geoconv.earth import iers, mgrs
from geoconv.earth.journal import Journal, Remark
from geoconv.errors import DataError, UsageError, choose
from geoconv.frames import legs, sides
from geoconv.frames.table import FRAMES, METHODS
from geoconv.methods import local
from geoconv.methods.trig import beyond_pole
from geoconv.methods.types import Array, Axes, Triple
from geoconv.notation.instants import SCALES
from geoconv.notation.units import is_angle, size_of
from geoconv.notation.zones import UPS

ORIGIN = ("origin_lat", "origin_lon", "origin_h")
TIME = ("day", "seconds")
VELOCITY = ("v0", "v1", "v2")
_QUANTITIES = dict(zip(ORIGIN, FRAMES["geodetic"].quantities, strict=True))


class Terms(NamedTuple):
    """What a route may need to know besides its frames and body. The names are `convert`'s."""

    in_datum: str | None = None
    out_datum: str | None = None
    allow_ballpark: bool = False
    geoid: str | None = None
    time_scale: str = "utc"
    digits: int = 5
    #: Which of the arrays that may come with the points do.
    velocity: bool = False
    epoch: bool = False
    wanted_zone: bool = False
    #: Whether a CRS's units and direction of longitude, and the geoid under an origin, are applied
    #: here. The commands apply them where they read and write.
    native: bool = True
    #: Whether the geoid governs the results' heights too.
    out_geoid: bool = True


class _RangeError(Exception):
    """A block has an impossible value; the caller finds out which."""


class _Context:
    """A `steps.Context`."""

    def __init__(self, route: "Route", given: dict[str, Array], journal: Journal) -> None:
        self._terms, self.given, self.journal = route.terms, given, journal
        self.method, self.degrees = route.method, route.degrees or not route.plain
        self.from_afar = route.needs_origin
        self.found: dict[str, Array] = {}
        self.memory: dict[str, Any] = {}
        self.enter(route.plan.home)
        if route.needs_origin:
            lat, lon, h = (given[name] for name in ORIGIN)
            if self.degrees != route.degrees:
                lat, lon = _in_degrees(lat, "latitude"), np.degrees(lon)
            if route.plan.home.datum and route.terms.native:
                lon = lon + route.plan.home.datum.meridian
            if route.plan.home_surface and route.terms.native:
                lat, lon, h = np.broadcast_arrays(lat, lon, h)
                h = route.plan.home_surface.to_ellipsoid(lat, lon, h, journal)
            lat, lon, h = map(np.ascontiguousarray, np.broadcast_arrays(lat, lon, h))
            self.site = local.Site(lat, lon, self.run("to_ecef", lat, lon, h), self.degrees)

    def enter(self, side: sides.Side) -> None:
        self.axes, self.system = side.body.axes, side.system

    def run(self, operation: str, *point: Array) -> Triple:
        size = point[0].size
        outputs = np.empty(size), np.empty(size), np.empty(size)
        if _routine(operation, self.axes, self.degrees).fill(*point, *outputs):
            raise _RangeError
        return outputs

    @functools.cached_property
    def earth(self) -> iers.Orientation:
        day, seconds = np.broadcast_arrays(*(self.given[name] for name in TIME))
        return iers.orientation(day, seconds, self._terms.time_scale, self.journal)


def _in_degrees(radians: Array, quantity: str) -> Array:
    if quantity not in ("latitude", "elevation"):
        return np.degrees(radians)
    if beyond_pole(radians, False).any():
        raise _RangeError
    return np.where(np.isinf(radians), np.nan, np.clip(np.degrees(radians), -90, 90))


@functools.lru_cache(maxsize=256)
def _routine(
    operation: str, axes: Axes, degrees: bool, result: type[tuple[Any, ...]] = tuple
) -> kernels.Routine:
    return kernels.bind(operation, axes, degrees, result)


class Route:
    """A conversion between two frames or systems. It is a `kinds.Solver`."""

    def __init__(
        self, source: str, target: str, body: Body | str, method: str, degrees: bool, terms: Terms
    ) -> None:
        self._asked = source, target, body, method, degrees, terms
        self.sides = sides.pair(source, target, body, terms.in_datum, terms.out_datum)
        self.source, self.target = (side.frame for side in self.sides)
        self.axes = self.sides[0].body.axes
        self.method, self.degrees, self.terms = method, bool(degrees), terms
        self._check()
        geoids = terms.geoid, terms.geoid if terms.out_geoid else None
        self.plan = legs.Plan(*self.sides, geoids, terms.allow_ballpark, terms.velocity)
        needs = {FRAMES[name].needs for name in self.plan.crossed}
        self.needs_origin, self.needs_time = "origin" in needs, "time" in needs
        if self.needs_time:
            iers.erfa()
        chooser = self.plan.shift and self.plan.shift.chooser
        if chooser and not terms.epoch and all(one.needs_epoch for one in chooser.usable):
            chooser.require_epoch(chooser.usable[0])
        #: The names of the arrays that follow the point's three.
        self.inputs = [
            *ORIGIN * self.needs_origin,
            *("zone",) * (FRAMES[self.source].needs == "zone"),
            *("wanted_zone",) * terms.wanted_zone,
            *TIME * self.needs_time,
            *("epoch",) * terms.epoch,
            *VELOCITY * terms.velocity,
        ]
        #: And of those that follow the result's three.
        zoned = {"utm": ["zone"], "mgrs": ["zone", "lat"]}.get(self.target, [])
        self.extras = [*zoned, *VELOCITY * terms.velocity]
        #: Whether the kernels alone do it all.
        self.plain = not (
            self.sides[0].datum
            or terms.geoid is not None
            or terms.velocity
            or any(FRAMES[side.frame].grid or FRAMES[side.frame].inertial for side in self.sides)
        )
        operation = {("ecef", "geodetic"): method, ("geodetic", "ecef"): "to_ecef"}.get(
            (self.source, self.target)
        )
        #: The one call of a kernel that is the whole route, if there is one.
        self._direct, result = None, FRAMES[self.target].result
        if self.plain and not terms.epoch and operation:
            self._direct = _routine(operation, self.axes, self.degrees, result)
        elif self.plain and not terms.epoch and self.source != self.target:
            whole = self.source, self.target, method if self.target == "geodetic" else "eberly"
            self._direct = kernels.bind_whole("route", self.axes, self.degrees, result, *whole)

    def _check(self) -> None:
        choose("The method", self.method, METHODS)
        choose("The time scale", self.terms.time_scale, SCALES)
        mgrs.require_digits(self.terms.digits)
        shape = self.sides[1].body
        if self.sides[1].has_height and self.method != "eberly" and shape.a != shape.b:
            raise UsageError(
                f"The {self.method} method needs a body of revolution about z, and"
                f" {shape.name or shape.axes} is triaxial. Use the eberly method."
            )
        for frame in (self.source, self.target) if self.terms.velocity else ():
            if not FRAMES[frame].motion:
                moving = ", ".join(name for name, entry in FRAMES.items() if entry.motion)
                raise UsageError(
                    f"The frame {frame} has no velocities. Those that do are {moving}."
                )

    @property
    def point(self) -> Callable[..., Any]:
        """For three plain numbers and an origin of such; it returns None for anything else."""
        return self._direct.point if self._direct else kernels.decline

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the bound kernel: another machine chooses its own.
        return find, self._asked

    def convert(self, values: Sequence[Any], threads: int | None, out: Any = None) -> Any:
        """Convert three values of any kind, followed by those that `inputs` names."""
        blocks.check_threads(threads)
        frame = FRAMES[self.target]
        if self._direct and out is None:
            if blocks.ready(values):
                found = blocks.run(self._direct.fill, values, threads, whole=True)
                found = found and tuple.__new__(frame.result, found)
            else:
                found = self._direct.point(*values[:3], values[3:])
            if found:
                return found
        result: Any = frame.motion.result if frame.motion and self.terms.velocity else frame.result
        names = ("mgrs",) if self.target == "mgrs" else result._fields
        if out is not None:
            out = targets.checked(out)
        if self._direct and out is not None and targets.are_ready(values, out):
            if blocks.run(self._direct.fill, values, threads, whole=True, outputs=out) is None:
                raise self._refusal(values)
            return tuple.__new__(result, out)
        if blocks.ready(values):
            found = self(values, threads)
        else:
            quantities = [*FRAMES[self.source].quantities]
            quantities += (_QUANTITIES.get(name, _label_of(name)) for name in self.inputs)
            found = kinds.apply(self, values, names, threads, quantities, self.degrees)
        if out is not None:
            found = targets.filled(out, found)
        return found[0] if self.target == "mgrs" else tuple.__new__(result, found)

    def __call__(self, arrays: Sequence[NDArray[Any]], threads: int | None) -> Sequence[Any]:
        """As the library returns them. A point without a result is an error."""
        found, journal = self.solve(arrays, threads)
        if journal.faults:
            at = min(journal.faults)
            shape = found[0].shape
            index = tuple(map(int, np.unravel_index(at, shape)))
            point = ", ".join(f"{np.broadcast_to(a, shape)[index]:.12g}" for a in arrays[:3])
            place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
            raise DataError(f"Cannot convert ({point}){place}: {journal.faults[at]}")
        for remark, count in journal.remarks.items():
            logging.getLogger("geoconv").log(remark.level, "%s", remark.about(count))
        if self.target == "mgrs":
            return [self.references(found).astype(str).reshape(found[0].shape)]
        if self.target == "utm":
            number = np.abs(found[3])
            number = np.where(number > 0, number * (number != UPS), -1).astype(np.int64)
            return [*found[:3], number, np.asarray(found[3] > 0)]
        return found[3:] if self.terms.velocity else found

    def references(self, found: Sequence[Array]) -> NDArray[Any]:
        """MGRS, from what `solve` gave."""
        easting, northing, _, zone, lat = (part.ravel() for part in found)
        return mgrs.encode(easting, northing, zone, lat, self.terms.digits)

    def solve(
        self, arrays: Sequence[NDArray[Any]], threads: int | None
    ) -> tuple[Sequence[Array], Journal]:
        """The result's three arrays and `extras`, NaN where the journal has a fault."""
        journal = Journal()
        if self._direct:
            found = blocks.run_from(self._direct.fill, arrays[:3], arrays[3:], threads)
        else:
            found = self._by_steps(arrays, threads, journal)
        if found is None:
            raise self._refusal(arrays)
        return found, journal

    def _by_steps(
        self, arrays: Sequence[NDArray[Any]], threads: int | None, journal: Journal
    ) -> Sequence[Array] | None:
        # What is the same for all the points, such as an origin or a time, is not broadcast.
        given = dict(zip(self.inputs, arrays[3:], strict=True))
        still = {
            name: part.astype(np.float64).reshape(1)
            for name, part in given.items()
            if not part.ndim and name not in VELOCITY
        }
        moving = [name for name in given if name not in still]
        journals: list[Journal] = []
        count = 3 + len(self.extras)

        def fill(*parts: Array, start: int) -> bool:
            journals.append(own := Journal(parts[0].size, start))
            named = still | dict(zip(moving, parts[3:-count], strict=True))
            try:
                with np.errstate(all="ignore"):  # NaN flows through
                    self._fill(_Context(self, named, own), parts[:3], parts[-count:])
            except _RangeError:
                return True
            return False

        inputs = [*arrays[:3], *(given[name] for name in moving)]
        found = blocks.run(fill, inputs, threads, whole=False, count=count, placed=True)
        for one in journals:
            journal.take(one)
        return found

    def _factors(self, side: sides.Side) -> list[float]:
        """From the side's own lengths and longitudes to metres and east-positive ones."""
        if not (side.system and self.terms.native):
            return [1, 1, 1]
        unit, up = size_of(side.system.unit), size_of(side.system.height_unit)
        return [unit, -unit if side.system.west else unit, up]

    def _fill(self, context: _Context, values: Sequence[Array], outputs: Sequence[Array]) -> None:
        source, target = FRAMES[self.source], FRAMES[self.target]
        in_radians = context.degrees != self.degrees
        u, v, w = (
            _in_degrees(part, quantity) * factor if in_radians and is_angle(quantity)
            else part if factor == 1 else part * factor
            for part, quantity, factor in zip(
                values, source.quantities, self._factors(self.sides[0]), strict=True
            )
        )  # fmt: skip
        point = u, v, w
        for part, quantity in zip(point, source.quantities, strict=True):
            polar = quantity in ("latitude", "elevation")
            if polar and beyond_pole(part, context.degrees).any():
                raise _RangeError
            if quantity == "distance" and negative(part).any():
                raise _RangeError
        velocity: Any = [context.given[name] for name in VELOCITY * self.terms.velocity]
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
                context.journal.count(Remark("note", note), finite)

    def _refusal(self, arrays: Sequence[NDArray[Any]]) -> DataError:
        quantities = [*FRAMES[self.source].quantities, *["origin's latitude"] * self.needs_origin]
        for quantity, values in zip(quantities, arrays, strict=False):
            if error := out_of_range(quantity, values, self.degrees):
                return error
        raise AssertionError("a kernel refused valid input")


def _label_of(name: str) -> str:
    return "speed" if name in VELOCITY else "any"


@functools.lru_cache(maxsize=256)
def find(
    source: str,
    target: str,
    body: Body | str,
    method: str,
    degrees: bool,
    terms: Terms = Terms(),  # noqa: B008
) -> Route:
    """The route for these arguments, once they are checked. `sides.name_of` gives the first two."""
    return Route(source, target, body, method, degrees, terms)
