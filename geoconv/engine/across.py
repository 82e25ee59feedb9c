"""The steps between two epochs, two datums and two height surfaces, and their derivatives."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv.body import is_earth
from geoconv.earth import lookup, systems
from geoconv.earth.choice import Policy
from geoconv.engine import carried
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.frames import derivatives
from geoconv.frames.steps import Context
from geoconv.methods import linear
from geoconv.methods.linear import Linear
from geoconv.methods.types import Array, Triple
from geoconv.notation.instants import EPOCHS

if TYPE_CHECKING:
    from geoconv.earth.heights import Heights
    from geoconv.earth.shifts import Shift

NO_EPOCH = "Give the epoch that the points are moved from, as in `--epoch 2010`."
NO_OUT_EPOCH = "--plate moves the points to another epoch, so give --out-epoch too."
_TOO_FAST = Finding(
    "doubt",
    "{count} point[|s] [moves|move] by over 0.5 m a year, as no plate does. If the"
    " velocities are in"
    " millimetres, say so in their columns' names, as in vx_mm_per_year.",
)


def _own_epoch(context: Context) -> Array | None:
    if (epoch := context.given.get("epoch")) is not None:
        absurd = (epoch < EPOCHS[0]) | (epoch > EPOCHS[1])
        context.findings.refuse("its epoch is not a year from {} to {}.".format(*EPOCHS), absurd)
        return np.where(absurd, np.nan, epoch)
    return None


def epoch_of(context: Context) -> Array | None:
    """The epoch at which datums are shifted: the results'."""
    return context.given["out_epoch"] if "out_epoch" in context.given else _own_epoch(context)


def _rate(shift: Shift, point: Triple, epoch: Array | None) -> Array:
    """How fast the shift of a point changes, in metres a year."""
    if epoch is None or not any(one.needs_epoch for one in shift.usable):
        return np.zeros((3, 1))

    def at(years: float) -> Triple:
        return shift.ecef(point, epoch + years, Findings(point[0].size))

    return linear.slope(at, at(0), 0.25)


class DatumChange:
    """From the source's datum and height surface to the target's, in ECEF or geodetic."""

    def __init__(
        self, shift: Shift | None, heights: Heights | None, frame: str, flat: bool
    ) -> None:
        """`flat` says that the heights are of no use."""
        self.shift, self.heights, self.frame, self._flat = shift, heights, frame, flat

    def move(self, context: Context, u: Array, v: Array, w: Array) -> Triple:
        how = (u, v, w), epoch_of(context), context.findings
        if self.heights:
            return self.heights.convert(*how)
        assert self.shift
        if self.frame == "ecef":
            return self.shift.ecef(*how)
        return self.shift.geodetic(*how, height=not self._flat)

    def derivative(self, context: Context, before: Triple, after: Triple) -> Linear:
        """A geoid's slope is left out."""
        if not (shift := self.shift):
            return Linear()
        start = before if self.frame == "ecef" else context.run("to_ecef", *before)
        epoch, step = epoch_of(context), derivatives.step_for(context.axes)

        def at(axis: int, by: float) -> Triple:
            x, y, z = (part + by * (k == axis) for k, part in enumerate(start))
            return shift.ecef((x, y, z), epoch, Findings(x.size), like=start)

        centre = at(0, 0)
        columns = [linear.slope(functools.partial(at, k), centre, step) for k in range(3)]
        drift = list(_rate(shift, start, epoch) / carried.YEAR)
        found = Linear(linear.transposed(list(map(list, columns))), drift, is_orthogonal=False)
        if self.frame == "ecef":
            return found
        first, last = (derivatives.horizon(context, point) for point in (before, after))
        return first.inverse().then(found).then(last)


class EpochChange:
    """Moves the points to another epoch in their own datum, in ECEF or geodetic."""

    def __init__(self, source: CoordinateSystem, frame: str, plate: str | None) -> None:
        self._source, self.frame, self._plate = source, frame, plate
        self._to_itrf: Shift | None = None
        if plate:
            from geoconv.earth import plates, shifts

            if not is_earth(source.body):
                raise UsageError("The plates are Earth's. Drop --plate, and give --velocity.")
            model, datum = plates.find(plate)[0], source.datum_crs
            name = datum.geographic.name if datum else "WGS 84"
            if datum and not (name.startswith(("ITRF", "WGS 84")) or lookup.itrf_of(name)):
                self._to_itrf = shifts.between(datum, systems.system(model), Policy())

    def move(self, context: Context, u: Array, v: Array, w: Array) -> Triple:
        epoch, is_ecef = _own_epoch(context), self.frame == "ecef"
        if epoch is None or not (self._plate or carried.VELOCITY[0] in context.given):
            return u, v, w
        point = (u, v, w) if is_ecef else context.run("to_ecef", u, v, w)
        if self._plate:
            velocity: Any = self._with_the_plate(context, point, epoch)
        else:
            to_ecef = Linear() if is_ecef else derivatives.horizon(context, (u, v, w)).inverse()
            velocity = self._own(context, context.jacobian.then(to_ecef), np.isfinite(u))
        years = context.given["out_epoch"] - epoch
        x, y, z = (part + years * rate for part, rate in zip(point, velocity, strict=True))
        return (x, y, z) if is_ecef else context.run("eberly", x, y, z)

    def _own(self, context: Context, to_ecef: Linear, placed: Any) -> linear.Vector:
        pairs = zip(carried.VELOCITY, carried.sizes(self._source), strict=True)
        own = [context.given[name] * size for name, size in pairs]
        square = linear.dot(own, own)
        context.findings.refuse("it has no velocity to be moved by.", np.isnan(square) & placed)
        context.findings.count(_TOO_FAST, (square > 0.25) & placed)
        return linear.apply(to_ecef.matrix, own)

    def _with_the_plate(self, context: Context, point: Triple, epoch: Array) -> Array:
        """A plate's velocity is in ITRF, and the datum may itself move in that."""
        from geoconv.earth import plates

        assert self._plate
        velocity = plates.velocity(self._plate, *point)
        if not self._to_itrf:
            return velocity
        rate = np.broadcast_to(_rate(self._to_itrf, point, epoch), velocity.shape)
        is_fixed = ~(np.abs(rate) > 0).any(axis=0)
        text = (
            f"No shift from {self._to_itrf.source.geographic.name} to ITRF depends on time at"
            " {count} point[|s], so that datum was taken as fixed to the plate, and"
            " [it|they] did not"
            " move in it."
        )
        context.findings.count(Finding("note", text), is_fixed & np.isfinite(point[0]))
        return np.where(is_fixed, 0, velocity - rate)
