"""The one engine. An array goes from `transform` to `solve`, and then to a kernel or the chain."""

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
from geoconv.earth import iers, mgrs
from geoconv.earth.choice import Policy
from geoconv.engine import columns, keywords, pairing
from geoconv.engine.chain import Chain
from geoconv.engine.keywords import Origin
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import DataError, UsageError, choose
from geoconv.findings import MISSING_GRID, Finding, Findings, say
from geoconv.frames.steps import ORIGIN, TIME, VELOCITY
from geoconv.frames.table import FRAMES, METHODS
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.notation.units import Axis, is_angle, size_of
from geoconv.results import Operation

Out: TypeAlias = Sequence[Array] | Array
#: What a system may state and still be served by one kernel. Anything else takes the chain.
_BESIDE_KERNELS = {
    "body", "unit", "angle", "west_positive", "lon_range", "origin", "epoch", "time_scale",
}  # fmt: skip


class Transformer:
    """Converts points from one coordinate system to another. Build it once, and reuse it.

    It can be pickled, and shared between threads. Notes and warnings go to the logger "geoconv".

    Parameters
    ----------
    source, target : CoordinateSystem, or a frame or a CRS
        A frame that is given by its name alone is on the other system's body.
    method : {"eberly", "maisonobe", "bowring"}
        How ECEF becomes geodetic.
    allow_ballpark : bool
        Whether to accept a datum shift for which PROJ has no parameters.
    operation : str, optional
        The code or the name of the one of `operations` to use. By default each point gets the best.
    download : bool
        Whether to fetch the missing grids that the points need. Without it nothing is fetched.

    Raises
    ------
    UsageError
        If the systems are not on one body, or `operation` is none of theirs. A shift that lacks
        its parameters or its grid is refused by `transform`, so that `operations` can list it.

    Examples
    --------
    >>> to_ecef = Transformer(CoordinateSystem("geodetic", unit="km"), "ecef")
    >>> to_ecef.transform(0, 90, 1)
    ECEF(x=0.0, y=6379137.0, z=0.0)
    >>> to_ecef.inverse().transform(0, 6379137, 0)
    Geodetic(lat=0.0, lon=90.0, h=1.0)
    """

    def __init__(
        self,
        source: object,
        target: object,
        *,
        method: str = "eberly",
        allow_ballpark: bool = False,
        operation: str | int | None = None,
        download: bool = False,
    ) -> None:
        choose("The method", method, METHODS)
        self._ends = pairing.as_systems(source, target)
        #: The keywords that it was made with.
        self.how: dict[str, Any] = {"method": method, "allow_ballpark": bool(allow_ballpark)}
        if operation is not None:
            self.how["operation"] = re.sub(r"^(?=\d+$)", "EPSG:", str(operation).strip())
        if download:
            self.how["download"] = True
        policy = Policy(bool(allow_ballpark), self.how.get("operation"), bool(download))
        self.chain = chain = Chain(*pairing.completed(*self._ends), method, policy)
        self._said: set[str] = set()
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
        plain &= source.body == target.body and not (source.origin and target.origin)
        # The kernels work in radians too, which is more exact than going by way of degrees.
        angles = {end.angle for end, frame in zip(ends, frames, strict=True) if frame.has_angles}
        self._degrees = not (plain and angles == {"rad"})
        self._axes = [[self._working(axis) for axis in end.axes] for end in ends]
        #: Whether the results' angles may lie outside their range.
        self._wraps = source.kind == target.kind or target.lon_range == 360
        self._kernel, method = None, self.how["method"]
        self._result = frames[1].result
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
    def source(self) -> CoordinateSystem:
        """The system of the points that it takes."""
        return self._ends[0]

    @property
    def target(self) -> CoordinateSystem:
        """The system of the results."""
        return self._ends[1]

    def __reduce__(self) -> tuple[Any, ...]:
        # A stored format. It leaves out the bound kernel: another machine chooses its own.
        return functools.partial(Transformer, **self.how), self._ends

    def __repr__(self) -> str:
        how = "".join(f", {key}={value!r}" for key, value in self.how.items())
        return f"Transformer({self.source!r}, {self.target!r}{how})"

    def inverse(self) -> "Transformer":
        """The transformer from `target` to `source`."""
        return Transformer(self.target, self.source, **self.how)

    @property
    def operations(self) -> list[Operation]:
        """The operations on offer, the best first: those of the position, then of the height."""
        return [one.public() for one in self.chain.offered()]

    def transform(
        self,
        u: object,
        v: object = None,
        w: object = None,
        *,
        time: object = None,
        epoch: object = None,
        zone: object = None,
        north: object = None,
        origin: Origin | None = None,
        digits: int = 5,
        threads: int | None = None,
        out: Out | None = None,
    ) -> Any:
        """Convert points, as numbers or as arrays of any kind.

        Parameters
        ----------
        u, v, w : array_like
            The coordinates, in the source's order and units: latitude before longitude, and
            easting before northing. One array of shape (…, 3), or a table of three columns, may
            stand for all. An MGRS reference is `u`.
        time : datetime, text or array of them, optional
            The instant of each point, for an inertial frame.
        epoch : float or array_like, optional
            The year of each point, for a datum shift that depends on time.
        zone, north : optional
            The UTM zone of each point: text such as "32north", or a number with `north`. It is
            the source's if that lacks one, and otherwise the target's.
        origin : (lat, lon, h), optional
            The origin of a local frame, as in `CoordinateSystem`. Its parts may be arrays.
        digits : int
            The digits of MGRS for each axis, from 0 to 11.
        threads : int, optional
            The most threads to use. By default, one for each core.
        out : three arrays, optional
            The arrays to hold the results.

        Returns
        -------
        The target's named tuple, in its units and of the arguments' kind; for MGRS, text.

        Raises
        ------
        DataError
            If a point cannot be converted.
        UsageError
            If a time, epoch, zone or origin is needed and missing.
        """
        is_plain = None is time is epoch is zone is north is out and digits == 5
        if is_plain and self._bare_kernel and (found := self._at_once(u, v, w, origin, threads)):
            return found
        mgrs.require_digits(digits)
        if out is not None and FRAMES[self.target.kind].needs == "zone":
            raise UsageError(f"out holds three arrays of numbers, which {self.target.kind} is not.")
        point, own = columns.of_position(self.source, u, v, w)
        given = own | keywords.given(self.chain, own, time, epoch, zone, north, origin, digits)
        return self._in_kind(point, given, threads, out, digits)

    def transform_velocity(
        self,
        position: Any,
        velocity: Any,
        *,
        time: object = None,
        epoch: object = None,
        origin: Origin | None = None,
        threads: int | None = None,
    ) -> Any:
        """The velocity of a point in the target's frame, as `convert_velocity` gives it."""
        point, _ = columns.of_position(self.source, *columns.unpacked(position))
        given = keywords.given(self.chain, {}, time, epoch, None, None, origin, 5)
        self.require([*given, *VELOCITY])
        given |= zip(VELOCITY, columns.of_velocity(self.source, velocity), strict=True)
        return self._in_kind(point, given, threads, None, 5)

    # What follows is for geoconv's own use.

    @property
    def point(self) -> Callable[..., Any]:
        """Converts three plain numbers and an origin of such, and returns None for the rest."""
        return self._bare_kernel.point if self._bare_kernel else kernels.decline

    def _at_once(self, u: Any, v: Any, w: Any, origin: Any, threads: int | None) -> Any:
        """The result for plain numbers, or for arrays that the kernel can read; else None."""
        kernel, needs_origin = self._bare_kernel, self.chain.needs_origin
        if origin is None and needs_origin:
            origin = self.source.origin or self.target.origin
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

    def _in_kind(
        self,
        point: Sequence[Any],
        given: dict[str, Any],
        threads: int | None,
        out: Any,
        digits: int,
    ) -> Any:
        """Unwrap arrays of any kind for `_checked`, and give the results their kind."""
        blocks.check_threads(threads)
        self.require(given)
        frame, values = FRAMES[self.target.kind], [*point, *given.values()]
        result: Any = frame.motion.result if frame.motion and VELOCITY[0] in given else frame.result
        if out is not None:
            out = targets.checked(out)
            is_whole = [*given] == ([*ORIGIN] if self.chain.needs_origin else [])
            if self._bare_kernel and is_whole and targets.are_ready(values, out):
                if blocks.run(self._bare_kernel.fill, values, threads, whole=True, outputs=out):
                    return tuple.__new__(result, out)
                raise self._out_of_range(point, given)
        solver = functools.partial(self._checked, tuple(given), digits)
        if blocks.ready(values):
            found = solver(values, threads)
        else:
            names = ("mgrs",) if self.target.kind == "mgrs" else result._fields
            quantities, degrees = columns.quantities(self._ends, values, list(given))
            found = kinds.apply(solver, values, names, threads, quantities, degrees)
        if out is not None:
            found = targets.filled(out, found)
        return found[0] if self.target.kind == "mgrs" else tuple.__new__(result, found)

    def _checked(
        self, names: Sequence[str], digits: int, arrays: Sequence[NDArray[Any]], threads: int | None
    ) -> Sequence[Any]:
        """`solve`, as the library returns it. A point without a result is an error."""
        given = dict(zip(names, arrays[3:], strict=True))
        results, findings = self.solve(arrays[:3], given, threads)
        shape = results[0].shape
        if findings.faults:
            at = min(findings.faults)
            index = tuple(map(int, np.unravel_index(at, shape)))
            point = ", ".join(f"{np.broadcast_to(a, shape)[index]:.12g}" for a in arrays[:3])
            place = f" at index {index[0] if len(index) == 1 else index}" if index else ""
            raise DataError(f"Cannot convert ({point}){place}: {findings.faults[at]}")
        for finding, count in findings.counts.items():
            self._say(finding, count)
        if self.target.kind == "mgrs":
            return [mgrs.references(results, digits).astype(str).reshape(shape)]
        if self.target.kind == "utm":
            number = np.abs(results[3])
            number = np.select([number == zones.UPS, number > 0], [0, number], -1)
            return [*results[:3], number.astype(np.int64), np.asarray(results[3] > 0)]
        return results[3:] if VELOCITY[0] in given else results

    def _say(self, finding: Finding, count: int) -> None:
        """A missing grid is the same at every call, so it is named once."""
        if finding.text not in self._said:
            say(finding, count)
        if finding.kind == MISSING_GRID:
            self._said.add(finding.text)

    def require(self, given: Collection[str]) -> None:
        """Refuse if the arrays of these names, and the systems, leave something unknown."""
        keywords.require(self.chain, {*given, *self._constants})
        for end in self._ends if VELOCITY[0] in given else ():
            if not FRAMES[end.kind].motion or (end.crs and end.crs.rotated):
                moving = ", ".join(name for name, frame in FRAMES.items() if frame.motion)
                name = end.label if end.crs and end.crs.rotated else end.kind
                raise UsageError(f"The frame {name} has no velocities. Those that do are {moving}.")

    def solve(
        self, point: Sequence[NDArray[Any]], given: Mapping[str, NDArray[Any]], threads: int | None
    ) -> tuple[Sequence[Array], Findings]:
        """Convert numpy arrays, from the source's units and signs to the target's.

        `given` has what goes with the points, by the names in `frames.steps`. The results are those
        of `Chain.run`, and NaN where the findings have a fault.
        """
        self.require(given)
        findings, moves = Findings(), VELOCITY[0] in given
        needed = {name: given[name] for name in given if self.chain.needs_time or name not in TIME}
        standard, beside = self._to_standard(point, self._constants | needed)
        if self._kernel and beside.keys() <= {*ORIGIN}:
            origin = [beside[name] for name in ORIGIN] if self.chain.needs_origin else []
            results = blocks.run_from(self._kernel.fill, standard, origin, threads)
        else:
            results = self.chain.run(standard, beside, self._degrees, threads, findings)
        if results is None:
            raise self._out_of_range(point, given)
        return self._from_standard(results, moves), findings

    def _to_standard(
        self, point: Sequence[NDArray[Any]], given: dict[str, NDArray[Any]]
    ) -> tuple[list[NDArray[Any]], dict[str, NDArray[Any]]]:
        """In metres and the working unit of angle, with longitudes east-positive."""
        standard = [*point] if self._is_standard[0] else [*map(_scaled, self._axes[0], point)]
        if ORIGIN[0] in given and self._degrees and keywords.home(self.chain).angle == "rad":
            for name, quantity in zip(ORIGIN, ("origin's latitude", "longitude"), strict=False):
                given[name] = _scaled(Axis(quantity, "rad"), given[name])
        if VELOCITY[0] in given and self.source.unit:
            given |= {
                name: _scaled(Axis("length", self.source.unit), given[name]) for name in VELOCITY
            }
        return standard, given

    def _from_standard(self, results: Sequence[Array], moves: bool) -> Sequence[Array]:
        expressed, turn = list(results), 360 if self._degrees else 2 * np.pi
        # MGRS is lettered from metres, and has no height.
        if (self._wraps or not self._is_standard[1]) and self.target.kind != "mgrs":
            for k, axis in enumerate(self._axes[1]):
                expressed[k] = axis.express(results[k], turn, self.target.lon_range == 360)
        if moves and self.target.unit:
            expressed[3:] = (part / size_of(self.target.unit) for part in results[3:])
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
