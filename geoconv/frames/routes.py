"""The route from any frame to any other, by way of ECEF."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv import kernels
from geoconv.arrays import blocks, kinds
from geoconv.arrays.ranges import negative, out_of_range
from geoconv.body import Body, as_body
from geoconv.errors import DataError, UsageError, choose
from geoconv.frames.table import FRAMES, METHODS
from geoconv.methods import local
from geoconv.methods.types import Array, Axes, Triple


class _BeyondPoleError(Exception):
    """A kernel met a bad latitude; the caller finds out which."""


class _Context:
    """A `table.Context`."""

    def __init__(self, route: "Route", origin: Sequence[Array]) -> None:
        self.route = route
        self.source, self.method, self.degrees = route.source, route.method, route.degrees
        if origin:
            self.site = local.Site(
                origin[0], origin[1], self.run("to_ecef", *origin), route.degrees
            )

    def run(self, operation: str, *point: Array) -> Triple:
        size = point[0].size
        outputs = np.empty(size), np.empty(size), np.empty(size)
        if _routine(operation, self.route.axes, self.route.degrees).fill(*point, *outputs):
            raise _BeyondPoleError
        return outputs


@functools.lru_cache(maxsize=256)
def _routine(
    operation: str, axes: Axes, degrees: bool, result: type[tuple[Any, ...]] = tuple
) -> kernels.Routine:
    return kernels.bind(operation, axes, degrees, result)


@dataclass(frozen=True)
class Route:
    """A conversion between two frames on one body. It is a `kinds.Solver`."""

    source: str
    target: str
    axes: Axes
    method: str
    degrees: bool

    @property
    def needs_origin(self) -> bool:
        return FRAMES[self.source].local != FRAMES[self.target].local

    @functools.cached_property
    def _direct(self) -> kernels.Routine | None:
        """The one kernel operation that is the whole route, if there is one."""
        operation = {("ecef", "geodetic"): self.method, ("geodetic", "ecef"): "to_ecef"}.get(
            (self.source, self.target)
        )
        result = FRAMES[self.target].result
        return _routine(operation, self.axes, self.degrees, result) if operation else None

    @property
    def point(self) -> Callable[[Any, Any, Any], Any]:
        """ECEF ↔ geodetic for three plain numbers; it returns None for anything else."""
        assert self._direct
        return self._direct.point

    def __reduce__(self) -> tuple[Any, ...]:
        # Without the bound kernel: another machine chooses its own.
        return Route, (self.source, self.target, self.axes, self.method, self.degrees)

    def convert(self, values: Sequence[Any], threads: int | None) -> Any:
        """Convert three values of any kind, followed by the origin's three if it is needed."""
        blocks.check_threads(threads)
        if self._direct and (found := self._direct.point(*values)):
            return found
        frame = FRAMES[self.target]
        if blocks.ready(values):
            return tuple.__new__(frame.result, self(values, threads))
        quantities = FRAMES[self.source].quantities + FRAMES["geodetic"].quantities
        results = kinds.apply(
            self, values, frame.names, threads, quantities[: len(values)], self.degrees
        )
        return tuple.__new__(frame.result, results)

    def __call__(self, arrays: Sequence[NDArray[Any]], threads: int | None) -> Triple:
        if self._direct:
            found = blocks.run(self._direct.fill, arrays, threads, whole=True)
        else:
            found = self._by_steps(arrays, threads)
        if found is None:
            raise self._refusal(arrays)
        return found

    def _by_steps(self, arrays: Sequence[NDArray[Any]], threads: int | None) -> Triple | None:
        origin = arrays[3:]
        if any(part.ndim for part in origin):
            return blocks.run(self._fill, arrays, threads, whole=False)
        try:  # an origin that stands still is worked out once
            with np.errstate(all="ignore"):
                context = _Context(self, [part.astype(np.float64).reshape(1) for part in origin])
        except _BeyondPoleError:
            return None
        name = f"{self.source}_to_{self.target}"
        if origin and (whole := kernels.bind_local(name, self.axes, self.degrees, context.site)):
            return blocks.run(whole.fill, arrays[:3], threads, whole=True)
        fill = functools.partial(self._fill, context=context)
        return blocks.run(fill, arrays[:3], threads, whole=False)

    def _fill(self, *arrays: Array, context: _Context | None = None) -> bool:
        source, target = FRAMES[self.source], FRAMES[self.target]
        if source.quantities[2] == "distance" and negative(arrays[2]).any():
            return True
        try:
            with np.errstate(all="ignore"):  # NaN flows through
                context = context or _Context(self, arrays[3:-3])
                point = source.to_base(context, *arrays[:3])
                if self.source == self.target:
                    point = arrays[0], arrays[1], arrays[2]
                else:
                    if self.needs_origin:
                        move = context.site.to_ecef if source.local else context.site.to_enu
                        point = move(*point)
                    point = target.from_base(context, *point)
                finite = np.isfinite(point[0]) & np.isfinite(point[1]) & np.isfinite(point[2])
                poison = 0.0 if finite.all() else np.where(finite, 0, np.nan)
                for output, values in zip(arrays[-3:], point, strict=True):
                    np.add(values, poison, out=output)  # which also makes -0 into 0
        except _BeyondPoleError:
            return True
        return False

    def _refusal(self, arrays: Sequence[NDArray[Any]]) -> DataError:
        quantities = [*FRAMES[self.source].quantities, "origin's latitude"]
        for quantity, values in zip(quantities, arrays, strict=False):
            if error := out_of_range(quantity, values, self.degrees):
                return error
        raise AssertionError("a kernel refused valid input")


@functools.lru_cache(maxsize=256)
def find(source: str, target: str, body: Body | str, method: str, degrees: bool) -> Route:
    """The route for these arguments, once they are checked."""
    choose("The source frame", source, FRAMES)
    choose("The target frame", target, FRAMES)
    choose("The method", method, METHODS)
    shape = as_body(body)
    if target == "geodetic" and method != "eberly" and shape.a != shape.b:
        raise UsageError(
            f"The {method} method needs a body of revolution about z, and"
            f" {shape.name or shape.axes} is triaxial. Use the eberly method."
        )
    return Route(source, target, shape.axes, method, bool(degrees))
