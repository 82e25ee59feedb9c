"""The route from any frame to any other: what it needs, and the form of its results."""

import functools
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks, kinds, targets
from geoconv.arrays.ranges import out_of_range
from geoconv.body import Body
from geoconv.earth import iers, mgrs
from geoconv.errors import DataError, UsageError, choose
from geoconv.findings import Findings, say
from geoconv.frames import legs, sides
from geoconv.frames.steps import ORIGIN, VELOCITY
from geoconv.frames.steps import TIME as TIME
from geoconv.frames.table import FRAMES, METHODS
from geoconv.methods.types import Array, Axes
from geoconv.notation.instants import SCALES
from geoconv.notation.zones import UPS

if TYPE_CHECKING:
    from geoconv.frames.walk import Walk

#: What the arrays that come with the points are, where a label could say otherwise.
_QUANTITIES = dict(zip(ORIGIN, FRAMES["geodetic"].quantities, strict=True))
_QUANTITIES |= dict.fromkeys(VELOCITY, "speed")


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
            *(ORIGIN if self.needs_origin else ()),
            *(["zone"] if FRAMES[self.source].needs == "zone" else ()),
            *(["wanted_zone"] if terms.wanted_zone else ()),
            *(TIME if self.needs_time else ()),
            *(["epoch"] if terms.epoch else ()),
            *(VELOCITY if terms.velocity else ()),
        ]
        #: And of those that follow the result's three.
        zoned = {"utm": ["zone"], "mgrs": ["zone", "lat"]}.get(self.target, [])
        self.extras = [*zoned, *VELOCITY] if terms.velocity else zoned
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
            quantities += (_QUANTITIES.get(name, "any") for name in self.inputs)
            found = kinds.apply(self, values, names, threads, quantities, self.degrees)
        if out is not None:
            found = targets.filled(out, found)
        return found[0] if self.target == "mgrs" else tuple.__new__(result, found)

    def __call__(self, arrays: Sequence[NDArray[Any]], threads: int | None) -> Sequence[Any]:
        """As the library returns them. A point without a result is an error."""
        found, findings = self.solve(arrays, threads)
        if findings.faults:
            at = min(findings.faults)
            shape = found[0].shape
            index = tuple(map(int, np.unravel_index(at, shape)))
            point = ", ".join(f"{np.broadcast_to(a, shape)[index]:.12g}" for a in arrays[:3])
            place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
            raise DataError(f"Cannot convert ({point}){place}: {findings.faults[at]}")
        for remark, count in findings.counts.items():
            say(remark, count)
        if self.target == "mgrs":
            return [self.references(found).astype(str).reshape(found[0].shape)]
        if self.target == "utm":
            number = np.abs(found[3])
            number = np.select([number == UPS, number > 0], [0, number], -1).astype(np.int64)
            return [*found[:3], number, np.asarray(found[3] > 0)]
        return found[3:] if self.terms.velocity else found

    def references(self, found: Sequence[Array]) -> NDArray[Any]:
        """MGRS, from what `solve` gave."""
        easting, northing, _, zone, lat = (part.ravel() for part in found)
        return mgrs.encode(easting, northing, zone, lat, self.terms.digits)

    def solve(
        self, arrays: Sequence[NDArray[Any]], threads: int | None
    ) -> tuple[Sequence[Array], Findings]:
        """The result's three arrays and `extras`, NaN where the findings has a fault."""
        findings = Findings()
        if self._direct:
            found = blocks.run_from(self._direct.fill, arrays[:3], arrays[3:], threads)
        else:
            found = self._walk.run(arrays, threads, findings)
        if found is None:
            raise self._refusal(arrays)
        return found, findings

    @functools.cached_property
    def _walk(self) -> "Walk":
        from geoconv.frames.walk import Walk  # the usual conversions do without it

        return Walk(
            self.plan, self.sides, self.method, self.degrees, self.plain, self.needs_origin,
            self.inputs, self.extras, self.terms.native, self.terms.time_scale,
        )  # fmt: skip

    def _refusal(self, arrays: Sequence[NDArray[Any]]) -> DataError:
        quantities = list(FRAMES[self.source].quantities)
        if self.needs_origin:
            quantities.append("origin's latitude")
        for quantity, values in zip(quantities, arrays, strict=False):
            if error := out_of_range(quantity, values, self.degrees):
                return error
        raise AssertionError("a kernel refused valid input")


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
