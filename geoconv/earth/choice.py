"""Gives each point the best operation whose area of use holds it.

pyproj's Transformer chooses likewise, but does not say what it chose, what it lacked, or that it
had nothing.
"""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np

from geoconv.catalog import name_key
from geoconv.earth.operations import Operation
from geoconv.errors import UsageError, suggest
from geoconv.findings import MISSING_GRID, Finding, Findings
from geoconv.methods.types import Array, Mask, Triple

#: An operation's results for some rows: a mask, or a slice of all. NaN where it has none.
Run = Callable[[Operation, Any], Triple]


class Policy(NamedTuple):
    """What the user has said of operations."""

    allow_ballpark: bool = False
    #: The code or the name of the one to use.
    operation: str | None = None
    download: bool = False


USUAL = Policy()


def best_first(found: Iterable[Operation]) -> list[Operation]:
    return sorted(
        dict.fromkeys(one.located() for one in found if not one.is_ballpark),
        key=lambda one: (
            one.last_resort,
            one.offshore,
            one.accuracy,
            bool(one.missing),
            one.area.size,
            not one.is_null,
        ),
    )


def matching(choice: str, offered: Iterable[Operation]) -> list[Operation]:
    """Those that are, or are made with, the operation of this code or name."""
    offered = list(offered)
    if ":" in choice:
        codes = set(choice.upper().split("+"))
        return [one for one in offered if codes <= set(one.codes)]
    names = {name_key(part.removeprefix("Inverse of ")) for part in choice.split(" + ")}
    return [one for one in offered if names <= set(map(name_key, one.parts))]


def unknown(choice: str, offered: list[Operation]) -> UsageError:
    hint = suggest(choice, [word for one in offered for word in (*one.parts, *one.codes)])
    if not offered:
        return UsageError("The two systems share their datums, so drop --operation.")
    hint = hint or f" The best are {', '.join(one.name for one in offered[:3])}."
    return UsageError(
        f'"{choice}" is no operation between these two systems.{hint} "geoconv operations SOURCE'
        ' TARGET" lists them.'
    )


def needs(operation: Operation) -> str:
    """What grids it lacks, and how to get them."""
    from geoconv.earth import grid_files

    grids = " and ".join(operation.missing)
    return f"needs the grid {grids}. {grid_files.how_to_get(operation.missing)}"


def fetched(operation: Operation) -> Operation:
    """With its missing grids, if PROJ's server has them."""
    from geoconv.earth import download, grid_files

    if operation.pipeline and all(map(grid_files.is_served, operation.missing)):
        download.fetch(operation.missing)
    return operation.located()


class Choice:
    """The results of some points, as one operation after another is tried on those left."""

    def __init__(
        self, lat: Array, lon: Array, run: Run, findings: Findings, policy: Policy, title: str
    ) -> None:
        """Longitudes are within ±180°. `title` is the subject of a note, as in "The shift"."""
        self._lat, self._lon, self._run, self._findings = lat, lon, run, findings
        self._download, self._title = policy.download, title
        self._results: list[Array] = []
        #: The points that have no result yet.
        self.left: Mask = np.isfinite(lat) & np.isfinite(lon)
        self._unclaimed = self.left.copy()
        #: The operations that lack a grid, each with the points for which it would be the best.
        self.lacking: list[tuple[Operation, Mask]] = []

    def offer(self, ranked: Iterable[Operation]) -> None:
        """Each serves the points that are left in its area of use."""
        untried = iter(ranked)  # which may be slow to give more than its first few
        while self.left.any() and (operation := next(untried, None)):
            if not (rows := operation.area.holds(self._lat, self._lon) & self.left).any():
                continue
            if (operation := operation.located()).missing and self._download:
                operation = fetched(operation)
            if operation.missing:
                self.lacking.append((operation, rows & self._unclaimed))
                self._unclaimed &= ~rows
            else:
                self.serve(operation, rows)

    def serve(self, operation: Operation, rows: Mask) -> Mask:
        """Use it for these rows, and return those that it has a result for."""
        if rows.all():
            self._results[:] = found = self._run(operation, slice(None))
            rows = np.isfinite(found[0] + found[2])  # a grid is smaller than its box
        else:
            found = self._run(operation, rows)
            self._results[:] = map(np.copy, self.results)
            for result, values in zip(self._results, found, strict=True):
                result[rows] = values
            rows = rows.copy()
            rows[rows] = np.isfinite(found[0] + found[2])
        if operation.name:
            self._findings.count(self._naming(operation), rows)
        self.warn_of_better(operation.accuracy if operation.name else 0, rows)
        self.left &= ~rows
        return rows

    def warn_of_better(self, accuracy: float, rows: Mask) -> None:
        """Name the missing grids that would have served these rows better."""
        for other, where in self.lacking:
            if other.accuracy < accuracy and (where & rows).any():
                text = f'A better shift, "{other.name}", with {other.stated}, {needs(other)}'
                self._findings.count(Finding("warning", text, kind=MISSING_GRID), where & rows)

    @property
    def is_lacking(self) -> Mask:
        """The points that are left, and that a missing grid might serve."""
        return self.left & ~self._unclaimed

    def serve_outside(self, operation: Operation, rows: Mask) -> None:
        """Use it beyond its area of use, with a doubt."""
        text = (
            f'{{count}} point[|s] [lies|lie] outside the area of use of "{operation.name}",'
            f" {operation.area}. Check the datums, and the order of the coordinates."
        )
        self._findings.count(Finding("doubt", text), self.serve(operation, rows))

    def refuse(self, why: str) -> None:
        """Those that are left. For any that a missing grid would serve, that is the reason."""
        for operation, rows in self.lacking:
            if (rows & self.left).any():
                self._findings.refuse(f'"{operation.name}" {needs(operation)}', rows & self.left)
        self._findings.refuse(why, self.left)

    @property
    def results(self) -> Triple:
        u, v, w = self._results or np.full((3, self._lat.size), np.nan)
        if self._results and self.left.any():  # PROJ's refusals are infinite
            u, v, w = (np.where(self.left, np.nan, part) for part in (u, v, w))
        return u, v, w

    def _naming(self, operation: Operation) -> Finding:
        if operation.is_ballpark:
            text = f"{self._title} is a ballpark one, and may be off by hundreds of metres."
            return Finding("warning", text)
        null = " It changes nothing." if operation.is_null and not operation.grids else ""
        text = f'{self._title} is "{operation.name}", with {operation.stated}.{null}'
        return Finding("note", text)
