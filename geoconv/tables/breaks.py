"""Holds every batch to what the sample showed: the header, the marks, the units and the place.

Each test looks at one batch alone, so that any thread may run it.
"""

from __future__ import annotations

import functools
import re
from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np

from geoconv.errors import DataError
from geoconv.findings import Finding, Remedy
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation.numerals import shown
from geoconv.notation.units import is_angle
from geoconv.tables.engines import pl
from geoconv.tables.jumps import Extent
from geoconv.tables.reading import summaries
from geoconv.tables.reading.cells import Column, is_number
from geoconv.tables.reading.checks.case import Case
from geoconv.tables.table import Batch
from geoconv.words import names, values
from geoconv.words import vocabulary as v

Cells = Callable[[], Mapping[int, "pl.Series"]]

_LABELS = 12  # fields, among which a row's label stands
_DECIMALS = re.compile(r"[.,](\d*)$")
_LETTER = re.compile(r"[^\W\d_]")
#: Only cells with letters count, and those of bad rows mostly repeat.
_names_coordinates = functools.lru_cache(maxsize=64)(names.names_coordinates)


class Breaks:
    """Finds the rows that are unlike the sample."""

    def __init__(self, case: Case, label: str) -> None:
        self._case, self._label, self._sample = case, label, case.evidence.sample
        self._extent = Extent(case)
        plain = [] if self._sample.declared else [c for c in case.columns if c.part is None]
        lengths = [column for column in plain if not is_angle(column.axis.quantity)]
        self._ungrouped = [column for column in lengths if self._is_ungrouped(column)]
        self._suffixed = {c: unit for c in lengths if (unit := self._unit_in_cells(c))}

    def _is_ungrouped(self, column: Column) -> bool:
        marks, cells = self._case.marks, self._case.evidence.cells(column.field)
        return marks.basis == "seen" and not any(marks.other in cell for cell in cells)

    def _unit_in_cells(self, column: Column) -> str | None:
        """The unit that its cells state, if a bare number would be read in another."""
        if self._case.request.option("in_unit") or column.unit is not None:
            return None
        if self._case.evidence.name(column.field).unit:
            return None
        cells = (cell for cell in self._case.evidence.cells(column.field) if not is_number(cell))
        parts = (values.words_around(cell, "length", 0) for cell in cells)
        units = (values.unit_of(found[1], "length") for found in parts if found)
        return next((unit for unit in units if unit != column.axis.unit), None)

    def _doubt(self, batch: Batch, row: int, kind: str, text: str, *remedies: Remedy) -> Finding:
        return Finding("doubt", f"{self._label} {batch.place(row)}{text}", remedies, kind=kind)

    def in_cells(self, batch: Batch, cells: Cells, column: Column, quick: bool) -> list[Finding]:
        """`quick` says that the column holds plain numbers alone."""
        found = []
        if not quick and column in self._ungrouped:
            marks = self._case.marks
            grouped = rf'^[\s"]*[-+]?[1-9][0-9]{{0,2}}[{marks.other}][0-9]{{3}}[\s"]*$'
            if (row := _first(cells()[column.field], grouped)) is not None:
                cell = batch.cell(row, column.field)
                text = (
                    f", column {column.label}: {shown(cell)} was read as"
                    f" {cell.replace(marks.other, '')}, because the first rows have the decimal"
                    f' mark "{marks.mark}". If the mark changes here, convert the parts apart.'
                )
                doubt = self._doubt(batch, row, "decimal mark", text)
                found.append(doubt._replace(confirm={"decimal": marks.mark}))
        if unit := self._suffixed.get(column):
            own = cells()[column.field].cast(pl.String)
            own = own.set(own.str.strip_chars().is_in(column.missing).fill_null(False), None)
            if (row := _first(own, r'^[\s"]*[-+]?[0-9.,]*[1-9][0-9.,]*[\s"]*$')) is not None:
                said = (
                    f", column {column.label}: {shown(batch.cell(row, column.field))} has no unit,"
                    f" and was read in {column.axis.unit}, though other cells are in {unit}."
                )
                remedy = Remedy(f"it is in {unit} too", {"in_unit": unit})
                doubt = self._doubt(batch, row, "bare number", said, remedy)
                found.append(doubt._replace(confirm={"in_unit": column.axis.unit}))
        return found

    def require_header(self, batch: Batch, rows: Sequence[int]) -> None:
        """These bad rows may be headers. Below one that differs, every row would be misread."""
        selection, evidence = self._case.selection, self._case.evidence
        if self._sample.declared or not selection.is_plain or not rows:
            return
        usual = [
            _meaning(evidence.name(column.field), selection.frame, k)
            for k, column in enumerate(selection.columns)
        ]
        seen = set[tuple[str, ...]]()
        columns = (batch.cells_at(rows, field) for field in range(evidence.width))
        for row, cells in zip(rows, zip(*columns, strict=True), strict=True):
            if cells in seen:
                continue
            seen.add(cells)
            own = [cells[column.field] for column in selection.columns]
            if is_number(own[0]) or not _names_coordinates(tuple(filter(_LETTER.search, cells))):
                continue
            if usual != [_meaning(names.parse(cell), selection.frame, None) for cell in own]:
                raise DataError(
                    f"{self._label} {batch.place(row)} is another header, with other columns or"
                    f" another order: {shown(', '.join(own))} stand where the coordinates did."
                    " Split the file there, and convert each part."
                )

    def in_points(self, batch: Batch, points: Sequence[Array], alike: bool) -> Iterator[Finding]:
        """`alike` says that all the rows are in the system of the first."""
        for row, kind, text in self._extent.jumps(points) if alike else ():
            yield self._doubt(batch, row, kind, f": {text}")
        size = points[0].size
        if size and not self._sample.declared:
            placed = [k for k in range(max(0, size - summaries.LAST), size) if points[0][k] < 1e300]
            yield from self._summaries(batch, placed)
            if batch.ends_open and placed[-1:] == [size - 1]:
                yield from self._cut_short(batch, size - 1)

    def _summaries(self, batch: Batch, rows: Sequence[int]) -> Iterator[Finding]:
        """Where the sample is the whole table, a check has seen its last rows."""
        if self._sample.whole or self._case.chosen_by_user:
            return
        evidence = self._case.evidence
        for row in rows:
            cells = batch.row(row, min(evidence.width, _LABELS))
            field = summaries.label_of(cells, evidence.rows)
            if field is not None and not names.parse(cells[field]).has(v.MAYBE_SUMMARIES):
                doubt = self._doubt(batch, row, summaries.KIND, summaries.complaint(cells[field]))
                yield doubt._replace(confirm=self._case.choosing())

    def _cut_short(self, batch: Batch, row: int) -> Iterator[Finding]:
        """Many files lack the last line end, so it must also be unlike the rows above it."""
        cells, place = batch.row(row, self._case.evidence.width), batch.place(row)
        last = max(k for k, cell in enumerate(cells) if cell)
        others = [one for one in self._case.evidence.rows if f"line {one.line}" != place]
        if last not in self._case.selection.numeric or len(others) < 5:
            return
        decimals = {_decimals(one.cell(last)) for one in others}
        is_short = all(any(one.cells[last + 1 :]) for one in others) and batch.ends_in(row, last)
        if is_short or (len(decimals) == 1 and _decimals(cells[last]) < decimals.pop()):
            text = (
                f" ends in {shown(cells[last])}, short of the rows above it and with no line end,"
                " so the file may be cut off inside that number. Remove the line, or complete it."
            )
            yield self._doubt(batch, row, "cut short", text)


def _first(cells: pl.Series, pattern: str) -> int | None:
    if cells.dtype != pl.String:
        return None
    rows = np.flatnonzero(cells.str.contains(pattern).fill_null(False).to_numpy())
    return int(rows[0]) if rows.size else None


def _decimals(cell: str) -> int:
    return len(found[1]) if (found := _DECIMALS.search(cell)) else 0


def _meaning(name: names.Name, frame: str, position: int | None) -> tuple[object, ...]:
    """What a name says of a column. `position` is where it was taken to stand, if it was."""
    role = names.role(name, frame)
    if FRAMES[frame].grid and name.has({"x", "y"}):  # either may be the easting
        return name.words
    unit = None if name.unit in ("m", "deg") else name.unit
    said = name.has(v.SOUTH | v.WEST), name.has(v.SEA_LEVEL)
    return role.position if role else name.words or position, unit, said
