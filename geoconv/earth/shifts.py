"""A change of datum. Each point gets the best operation whose area of use holds it.

pyproj's Transformer chooses likewise, but does not say what it chose, what it lacked, or that it
had nothing.
"""

import contextlib
import functools
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv import results
from geoconv.body import is_earth
from geoconv.earth import operations, proj
from geoconv.earth.operations import Operation
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.methods.types import Array, Mask, Triple

if TYPE_CHECKING:
    import pyproj


def _fetching(grids: tuple[str, ...]) -> str:
    """PROJ's server has only the grids that it may share, and has renamed them all."""
    served = [f'"pyproj sync --file {g}"' for g in grids if g.endswith((".tif", ".json"))]
    others = [grid for grid in grids if not grid.endswith((".tif", ".json"))]
    steps = [f"run {' and '.join(served)}"] if served else []
    if others:
        steps.append(f"ask its publisher for {' and '.join(others)}, and put that in PROJ's folder")
    return "; ".join(steps)


def _candidates(source: "pyproj.CRS", target: "pyproj.CRS") -> list[Operation]:
    """In PROJ's order, the usable ones first."""
    import pyproj

    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of missing grids
        group = pyproj.transformer.TransformerGroup(source, target, always_xy=True)
    found = [Operation.of(one) for one in (*group.transformers, *group.unavailable_operations)]
    found = [one for one in found if one.pipeline or (one.missing and not one.is_ballpark)]
    if all(one.missing or one.is_ballpark for one in found):
        found[:0] = _detours(source, target, [one.area for one in found if one.missing])
    return list(dict.fromkeys(found))


def _detours(
    source: "pyproj.CRS", target: "pyproj.CRS", areas: list[proj.Area]
) -> Iterator[Operation]:
    """Where every direct operation lacks its grid, a Transformer goes by way of a third datum. It
    tells which way only for a point, so it is asked all over those operations' areas."""
    import pyproj

    if not areas:
        return
    with contextlib.suppress(pyproj.exceptions.ProjError):
        chooser = pyproj.Transformer.from_crs(source, target, always_xy=True, allow_ballpark=False)
        seen = {"unavailable until proj_trans is called"}
        for area in dict.fromkeys(areas):
            for u, v in np.mgrid[0.1:1:0.2, 0.1:1:0.2].reshape(2, -1).T.tolist():
                lon = (area.west + u * area.width + 180) % 360 - 180
                lat = area.south + v * (area.north - area.south)
                if np.isfinite(chooser.transform(lon, lat, 0)[0]):
                    used = chooser.get_last_used_operation()
                    if used.description not in seen:
                        seen.add(used.description)
                        yield Operation.of(used)


class Chooser:
    """The operations from one of pyproj's systems to another."""

    def __init__(self, source: "pyproj.CRS", target: "pyproj.CRS", allow_ballpark: bool) -> None:
        import pyproj

        self.title = f"from {source.name} to {target.name}"
        try:
            found = _candidates(source, target)
        except pyproj.exceptions.ProjError as error:
            raise UsageError(f"PROJ knows no way {self.title} ({error}).") from None
        usable = [one for one in found if one.pipeline and not one.is_ballpark]
        if usable and usable[0].area == proj.Area():
            # ITRF to WGS 84 is 2.01 m everywhere. By way of NAD83 it is 2 m, and further off.
            found = [f for f in found if f is usable[0] or f.accuracy < 0.95 * usable[0].accuracy]
        self._ranked = sorted(
            (one for one in found if not one.is_ballpark),
            key=lambda one: (
                one.offshore,
                one.accuracy,
                bool(one.missing),
                one.area.width * np.ptp(np.sin(np.radians([one.area.south, one.area.north]))),
            ),
        )
        ballpark = [one for one in found if one.is_ballpark and allow_ballpark]
        #: For the points outside every area.
        self._rest = next(
            iter([one for one in usable if "grids=" not in one.pipeline] + ballpark), None
        )
        self.usable = [one for one in self._ranked if one.pipeline] + ballpark
        if not self.usable:
            lacking = next((one for one in found if one.missing), None)
            cause = (
                f'"{lacking.name}" needs {" and ".join(lacking.missing)}:'
                f" {_fetching(lacking.missing)}."
                if lacking
                else "PROJ knows no parameters for it."
            )
            raise UsageError(
                f"Only a ballpark shift {self.title} is at hand, which may be off by hundreds of"
                f" metres. {cause} To accept it as it is, pass --allow-ballpark."
            )

    def offered(self) -> list[results.Operation]:
        return [one.public() for one in dict.fromkeys([*self._ranked, *self.usable])]

    def require_timeless(self) -> None:
        """Refuse if every operation needs an epoch."""
        if self._all_need_epoch:
            self.require_epoch(self.usable[0])

    @functools.cached_property
    def _all_need_epoch(self) -> bool:
        return all(one.needs_epoch for one in self.usable)

    def require_epoch(self, operation: Operation) -> None:
        if operation.needs_epoch:
            raise UsageError(
                f'The shift {self.title}, "{operation.name}", depends on time. Give the epoch of'
                " the coordinates as a year: `--epoch 2020.5`."
            )

    def apply(
        self, lat: Array, lon: Array, run: Callable[[Operation, Any], Triple], findings: Findings
    ) -> Triple:
        """`run` gives an operation's results for some rows. Longitudes are within ±180°."""
        results: list[Array] = []
        left = np.isfinite(lat) & np.isfinite(lon)
        better: list[tuple[Operation, Mask]] = []

        def serve(operation: Operation, rows: Mask) -> Mask:
            if rows.all():
                results[:] = found = run(operation, slice(None))
                rows = np.isfinite(found[0])  # a grid is smaller than its box
            else:
                found = run(operation, rows)
                results[:] = map(np.copy, results) if results else np.full((3, lat.size), np.nan)
                for result, values in zip(results, found, strict=True):
                    result[rows] = values
                rows[rows] = np.isfinite(found[0])
            findings.count(self._naming(operation), rows)
            for other, where in better:
                if other.accuracy < operation.accuracy:
                    findings.count(self._lacking(other), where & rows)
            np.logical_and(left, ~rows, out=left)
            return rows

        unclaimed = left.copy()
        for operation in self._ranked:
            if not left.any():
                break
            if not (rows := operation.area.holds(lat, lon) & left).any():
                continue
            if operation.missing:
                better.append((operation, rows & unclaimed))
                unclaimed &= ~rows
            else:
                serve(operation, rows)
        if left.any() and self._rest:
            served = serve(self._rest, left.copy())
            if not self._rest.is_ballpark:
                findings.count(self._outside(self._rest), served)
        why = (
            f"no shift {self.title} covers the point. To take a ballpark one, pass"
            " --allow-ballpark."
        )
        findings.refuse(why, left)
        u, v, w = results or np.full((3, lat.size), np.nan)
        return u, v, w

    def _naming(self, operation: Operation) -> Finding:
        if operation.is_ballpark:
            text = (
                f"The shift {self.title} is a ballpark one, and may be off by hundreds of metres."
            )
            return Finding("warning", text)
        null = " It changes nothing." if operation.is_null else ""
        text = f'The shift {self.title} is "{operation.name}", with {operation.stated}.{null}'
        return Finding("note", text)

    def _lacking(self, operation: Operation) -> Finding:
        return Finding(
            "warning",
            f'A better shift, "{operation.name}", with {operation.stated}, needs the grid'
            f" {' and '.join(operation.missing)}. To get it, {_fetching(operation.missing)}.",
        )

    def _outside(self, operation: Operation) -> Finding:
        return Finding(
            "doubt",
            f'{{count}} point(s) lie outside the area of use of "{operation.name}",'
            f" {operation.area}. Check the datums, and the order of the coordinates.",
        )


class Shift:
    """Between the datums of two systems. Longitudes are degrees east of Greenwich."""

    def __init__(self, source: Crs, target: Crs, allow_ballpark: bool) -> None:
        self._source, self._target = source, target
        a, b = source.body.a, target.body.a
        if is_earth(source.body) != is_earth(target.body) or abs(a - b) > 0.1 * a:
            raise UsageError(f"{source.label} and {target.label} are not on one body.")
        ends = source.geographic.to_3d(), target.geographic.to_3d()
        self.chooser = Chooser(*ends, allow_ballpark)
        self._alike = np.allclose(source.body.axes, target.body.axes, rtol=0, atol=1e-3)

    def _epoch(self, operation: Operation, epoch: Array | None, rows: Any) -> Array | None:
        if epoch is None:
            self.chooser.require_epoch(operation)
        if epoch is None or not operation.needs_epoch:
            return None
        return epoch if epoch.size == 1 else epoch[rows]

    def _run(self, operation: Operation, point: Triple, epoch: Array | None, rows: Any) -> Triple:
        lat, lon, h = (values[rows] for values in point)
        lon = lon - self._source.meridian if self._source.meridian else lon
        lat, lon, h = operation.on_geodetic(lat, lon, h, self._epoch(operation, epoch, rows))
        return lat, proj.wrapped(lon + self._target.meridian), h

    def geodetic(self, point: Triple, epoch: Array | None, findings: Findings) -> Triple:
        point = point[0], proj.wrapped(point[1]), point[2]
        lat = point[0] + 0 * point[2] if epoch is None else point[0] + 0 * (point[2] + epoch)
        return self.chooser.apply(
            lat, point[1], lambda op, rows: self._run(op, point, epoch, rows), findings
        )

    def ecef(
        self, point: Triple, epoch: Array | None, findings: Findings, like: Triple | None = None
    ) -> Triple:
        """Each point gets the operation of its counterpart in `like`, if that is given."""
        angles = operations.to_geodetic(self._source.body.axes, *point)

        def run(operation: Operation, rows: Any) -> Triple:
            x, y, z = (values[rows] for values in point)
            if stage := operation.on_ecef:
                x, y, z = stage([x, y, z], self._epoch(operation, epoch, rows), [])
            elif not (operation.is_null and self._alike):
                moved = self._run(operation, angles, epoch, rows)
                x, y, z = operations.to_ecef(self._target.body.axes, *moved)
            return x, y, z

        lat, lon, _ = operations.to_geodetic(self._source.body.axes, *like) if like else angles
        dated = lat if epoch is None or np.isfinite(epoch).all() else lat + 0 * epoch
        return self.chooser.apply(dated, lon, run, findings)


@functools.lru_cache(maxsize=32)
def between(source: Crs, target: Crs, allow_ballpark: bool) -> Shift | None:
    return None if source.shares_datum(target) else Shift(source, target, allow_ballpark)
