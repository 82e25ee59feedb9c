"""The engine under `Transformer`. An array goes to `solve`, and then to a kernel or the chain."""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks, kinds, targets
from geoconv.arrays.ranges import out_of_range
from geoconv.arrays.types import CrsLike
from geoconv.earth import iers, mgrs
from geoconv.earth.choice import Policy
from geoconv.engine import carried, columns, keywords, pairing
from geoconv.engine.chain import Chain
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import DataError, UsageError, choose
from geoconv.findings import MISSING_GRID, Finding, Findings, say
from geoconv.frames.steps import ORIGIN, TIME
from geoconv.frames.table import FRAMES, METHODS
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.notation.units import Axis, is_angle

Out: TypeAlias = Sequence[Array] | Array
#: What a system may state and still be served by one kernel. Anything else takes the chain.
_BESIDE_KERNELS = {
    "body", "unit", "angle", "west_positive", "lon_range", "origin", "epoch", "time_scale",
}  # fmt: skip


class Solver:
    """What a `Transformer` does, for geoconv's own use."""

    def __init__(
        self,
        source: CoordinateSystem | CrsLike,
        target: CoordinateSystem | CrsLike,
        *,
        method: str = "eberly",
        allow_ballpark: bool = False,
        operation: str | int | None = None,
        download: bool = False,
        plate: str | None = None,
    ) -> None:
        choose("The method", method, METHODS)
        self._ends = self._source, self._target = pairing.as_systems(source, target)
        #: The keywords that it was made with.
        self.how: dict[str, Any] = {"method": method, "allow_ballpark": bool(allow_ballpark)}
        if operation is not None:
            self.how["operation"] = re.sub(r"^(?=\d+$)", "EPSG:", str(operation).strip())
        if download:
            self.how["download"] = True
        if plate is not None:
            self.how["plate"] = plate
        policy = Policy(bool(allow_ballpark), self.how.get("operation"), bool(download))
        self.chain = chain = Chain(*pairing.completed(*self._ends), method, policy, plate)
        self._said: set[str] = set()
        self._singles = 0
        shape = chain.target.body
        if FRAMES[chain.target.kind].has_height and method != "eberly" and shape.a != shape.b:
            raise UsageError(
                f"The {method} method needs a body of revolution about z, and"
                f" {shape.name or shape.axes} is triaxial. Use the eberly method."
            )
        if chain.needs_time:
            iers.erfa()
        self._constants = keywords.constants(chain)
        self._choose_kernel()

    def _choose_kernel(self) -> None:
        """Find the one call of a kernel that does it all, if there is one."""
        source, target = ends = self.chain.source, self.chain.target
        frames = [FRAMES[end.kind] for end in ends]
        plain = all(not end.crs and end.arguments().keys() <= _BESIDE_KERNELS for end in ends)
        plain &= not any(frame.grid or frame.inertial for frame in frames)
        plain &= not self.chain.out_epoch
        plain &= source.body == target.body and not (source.origin and target.origin)
        # The kernels work in radians too, which is more exact than going by way of degrees.
        angles = {end.angle for end, frame in zip(ends, frames, strict=True) if frame.has_angles}
        self._degrees = not (plain and angles == {"rad"})
        self._axes = [[self._working(axis) for axis in end.axes] for end in ends]
        #: Whether the results' angles may lie outside their range.
        self._wraps = source.kind == target.kind or target.lon_range == 360
        self._kernel, method = None, self.how["method"]
        self._result: Any = frames[1].result
        how = source.body.axes, self._degrees, self._result
        pair = source.kind, target.kind
        if plain and pair in (("ecef", "geodetic"), ("geodetic", "ecef")):
            self._kernel = kernels.bind(method if source.kind == "ecef" else "to_ecef", *how)
        elif plain and source.kind != target.kind:
            method = method if target.kind == "geodetic" else "eberly"
            self._kernel = kernels.bind_whole("route", *how, *pair, method)
        self._is_standard = [all(axis.is_standard for axis in axes) for axes in self._axes]
        is_bare = all(self._is_standard) and not self._wraps
        #: The kernel, if it takes and gives the caller's numbers as they are.
        self._bare_kernel = self._kernel if is_bare and len(angles) < 2 else None

    def _working(self, axis: Axis) -> Axis:
        """The axis against the kernels' own unit of angle."""
        return replace(axis, unit="deg") if axis.unit == "rad" and not self._degrees else axis

    @property
    def point(self) -> Callable[..., Any]:
        """Converts three plain numbers and an origin of such, and returns None for the rest."""
        return self._bare_kernel.point if self._bare_kernel else kernels.decline

    def single(self, u: Any, v: Any, w: Any) -> Any:
        """The same for a conversion that has no kernel. It soon replaces itself by the real one."""
        if not isinstance(u, float | int):
            return None
        self._singles += 1
        if self._singles > 1:  # one point alone does not repay the building
            from geoconv.engine import single

            vars(self)["single"] = single.converter(self.chain, "download" in self.how)
        return None

    def _at_once(self, u: Any, v: Any, w: Any, origin: Any, threads: int | None) -> Any:
        """The result for plain numbers, or for arrays that the kernel can read; else None."""
        kernel, needs_origin = self._bare_kernel, self.chain.needs_origin
        if origin is None and needs_origin:
            origin = self._source.origin or self._target.origin
        if not kernel or needs_origin != (origin is not None):
            return None
        blocks.check_threads(threads)
        if type(u) is not np.ndarray:
            return kernel.point(u, v, w, origin)
        is_still = type(origin) is tuple and [*map(type, origin)] == [float] * 3
        if not blocks.ready((u, v, w)) or (needs_origin and not is_still):
            return None
        found = blocks.run_from(kernel.fill, (u, v, w), [*map(np.array, origin or ())], threads)
        return found and tuple.__new__(self._result, found)

    def _moving(self, velocity: Any, per: str) -> dict[str, Any]:
        parts = columns.of_velocity(self._source, velocity)
        marks = {carried.PER_YEAR: 1.0} if per == "year" else {}
        return dict(zip(carried.VELOCITY, parts, strict=True)) | marks

    def _carry(
        self,
        position: Sequence[Any],
        asked: dict[str, Any],
        names: Sequence[str],
        how: tuple[Any, Any, Any, Any, Any],
        threads: int | None,
    ) -> Sequence[Any]:
        """The results, by these names, of one thing that travels with the points."""
        carried.require(self._source, self._target, asked)
        point, own = columns.of_position(self._source, *position)
        given = own | keywords.given(self.chain, own, *how, 5) | asked
        self.require(given)
        return self._in_kind(point, given, names, threads, None)

    def _positions(
        self,
        point: Sequence[Any],
        given: dict[str, Any],
        threads: int | None,
        out: Any,
        digits: int,
    ) -> Any:
        blocks.check_threads(threads)
        self.require(given)
        result, values = self._result, [*point, *given.values()]
        if out is not None:
            out = targets.checked(out)
            is_whole = [*given] == ([*ORIGIN] if self.chain.needs_origin else [])
            if self._bare_kernel and is_whole and targets.are_ready(values, out):
                if blocks.run(self._bare_kernel.fill, values, threads, whole=True, outputs=out):
                    return tuple.__new__(result, out)
                raise self._out_of_range(point, given)
        names = ("mgrs",) if self._target.kind == "mgrs" else result._fields
        found = self._in_kind(point, given, names, threads, digits)
        if out is not None:
            found = targets.filled(out, found)
        return found[0] if self._target.kind == "mgrs" else tuple.__new__(result, found)

    def _in_kind(
        self,
        point: Sequence[Any],
        given: dict[str, Any],
        names: Sequence[str],
        threads: int | None,
        digits: int | None,
    ) -> Sequence[Any]:
        """Unwrap arrays of any kind for `_checked`, and give the results their kind. Without
        `digits`, they are those of what travels with the points."""
        blocks.check_threads(threads)
        solver = functools.partial(self._checked, tuple(given), digits)
        if blocks.ready(values := [*point, *given.values()]):
            return solver(values, threads)
        quantities, degrees = columns.quantities(self._ends, values, list(given))
        return kinds.apply(solver, values, names, threads, quantities, degrees)

    def _checked(
        self,
        names: Sequence[str],
        digits: int | None,
        arrays: Sequence[NDArray[Any]],
        threads: int | None,
    ) -> Sequence[Any]:
        """`solve`, as the library returns it. A point without a result is an error."""
        given = dict(zip(names, arrays[3:], strict=True))
        results, findings = self.solve(arrays[:3], given, threads, digits is not None)
        shape = results[0].shape
        if findings.faults:
            at = min(findings.faults)
            index = tuple(map(int, np.unravel_index(at, shape)))
            point = ", ".join(f"{np.broadcast_to(a, shape)[index]:.12g}" for a in arrays[:3])
            place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
            raise DataError(f"Cannot convert ({point}){place}: {findings.faults[at]}")
        for finding, count in findings.counts.items():
            self._say(finding, count)
        if digits is None:
            return results
        if self._target.kind == "mgrs":
            return [mgrs.references(results, digits).astype(str).reshape(shape)]
        if self._target.kind == "utm":
            number = np.abs(results[3])
            number = np.select([number == zones.UPS, number > 0], [0, number], -1)
            return [*results[:3], number.astype(np.int64), np.asarray(results[3] > 0)]
        return results[:3]

    def _say(self, finding: Finding, count: int) -> None:
        """A missing grid is the same at every call, so it is named once."""
        if finding.text not in self._said:
            say(finding, count)
        if finding.kind == MISSING_GRID:
            self._said.add(finding.text)

    def require(self, given: Collection[str]) -> None:
        """Refuse if the arrays of these names, and the systems, leave something unknown."""
        keywords.require(self.chain, {*given, *self._constants})
        keywords.require_motion(self.chain, given)
        if not carried.NAMES.isdisjoint(given):
            carried.require(self._source, self._target, given)

    def solve(
        self,
        point: Sequence[NDArray[Any]],
        given: Mapping[str, NDArray[Any]],
        threads: int | None,
        position: bool = True,
    ) -> tuple[Sequence[Array], Findings]:
        """Convert numpy arrays, from the source's units and signs to the target's.

        `given` has what goes with the points, by the names in `frames.steps`. The results are those
        of `Chain.run`, and NaN where the findings have a fault.
        """
        self.require(given)
        findings = Findings()
        needed = {name: given[name] for name in given if self.chain.needs_time or name not in TIME}
        standard, beside = self._to_standard(point, self._constants | needed)
        if self._kernel and beside.keys() <= {*ORIGIN}:
            origin = [beside[name] for name in ORIGIN] if self.chain.needs_origin else []
            results = blocks.run_from(self._kernel.fill, standard, origin, threads)
        else:
            results = self.chain.run(standard, beside, self._degrees, threads, findings, position)
        if results is None:
            raise self._out_of_range(point, given)
        return self._from_standard(results) if position else results, findings

    def _to_standard(
        self, point: Sequence[NDArray[Any]], given: dict[str, NDArray[Any]]
    ) -> tuple[list[NDArray[Any]], dict[str, NDArray[Any]]]:
        """In metres and the working unit of angle, with longitudes east-positive."""
        standard = [*point] if self._is_standard[0] else [*map(_scaled, self._axes[0], point)]
        if ORIGIN[0] in given and self._degrees and keywords.home(self.chain).angle == "rad":
            for name, quantity in zip(ORIGIN, ("origin's latitude", "longitude"), strict=False):
                given[name] = _scaled(Axis(quantity, "rad"), given[name])
        return standard, given

    def _from_standard(self, results: Sequence[Array]) -> Sequence[Array]:
        expressed, turn = list(results), 360 if self._degrees else 2 * np.pi
        # MGRS is lettered from metres, and has no height.
        if (self._wraps or not self._is_standard[1]) and self._target.kind != "mgrs":
            for k, axis in enumerate(self._axes[1]):
                expressed[k] = axis.express(results[k], turn, self._target.lon_range == 360)
        return expressed

    def _out_of_range(
        self, point: Sequence[NDArray[Any]], given: Mapping[str, NDArray[Any]]
    ) -> DataError:
        for axis, values in zip(self._axes[0], point, strict=True):
            if error := out_of_range(axis.quantity, _scaled(axis, values), self._degrees):
                return error
        error = out_of_range("origin's latitude", given[ORIGIN[0]], self._degrees)
        assert error, "a kernel refused valid input"
        return error


def _scaled(axis: Axis, values: NDArray[Any]) -> NDArray[Any]:
    if axis.is_standard:
        return values
    values = values.astype(np.float64, copy=False)
    scaled = np.asarray(axis.scale(values))
    if axis.unit == "rad" and axis.quantity.endswith(("latitude", "elevation")):
        if error := out_of_range(axis.quantity, values, False):
            raise error
        return np.where(np.isinf(scaled), np.nan, np.clip(scaled, -90, 90))  # π/2 may round past
    if is_angle(axis.quantity) and (bad := np.isinf(scaled) & np.isfinite(values)).any():
        raise DataError(axis.complaint(f"{values[bad][0]:.12g}"))
    return scaled
