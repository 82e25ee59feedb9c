"""A sample, taken apart once for all the readings that are tried on it."""

import functools
from collections import Counter
from collections.abc import Callable, Hashable
from typing import Any, Concatenate, NamedTuple, ParamSpec, TypeVar

import numpy as np

from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.tables.reading.cells import Column, is_empty, is_number, is_position
from geoconv.tables.sample import Row, Sample
from geoconv.words import names

P = ParamSpec("P")
T = TypeVar("T")

_PROSE_LINES = 100  # at each end of a long preamble


class Values(NamedTuple):
    """One coordinate of the sampled rows."""

    #: Metres or degrees; NaN where the cell is empty or bad.
    numbers: Array
    #: The complaint about each bad row, by its index.
    faults: dict[int, str]


class Evidence:
    def __init__(self, sample: Sample, keep: Callable[[Row], bool] | None = None) -> None:
        """With `keep`, only the values of some rows are judged: those in one system."""
        self.sample = sample
        #: All that is said of each field: its name and its unit. Empty if nothing is.
        self.labels = [self._label(k) for k in range(len(sample.names))] or sample.remarks
        self.names = names.parse_all(self.labels)
        self.all_rows = self._judged(sample.more or sample.rows)
        self.rows = list(filter(keep, self.all_rows)) if keep else self.all_rows
        self.width = max(sample.width, sample.widest)
        self.memory: dict[Hashable, Any] = {}
        self._cells: dict[int, list[str]] = {}
        self._values: dict[tuple[Column, Marks], Values] = {}

    def _label(self, field: int) -> str:
        remark = "".join(self.sample.remarks[field : field + 1])
        name = self.sample.full_name(field)
        return f"{name} ({remark})" if remark and names.parse(remark).unit else name

    def _judged(self, rows: list[Row]) -> list[Row]:
        """Between blanks, the cells of an odd row may have shifted. The stream looks at those."""
        if self.sample.delimiter != " " or not rows:
            return rows
        counts = Counter(len(row.cells) for row in rows)
        usual = self.sample.width if self.sample.width in counts else counts.most_common(1)[0][0]
        if not self.sample.names:
            return rows
        full = next(row for row in rows if len(row.cells) == usual)
        return [row for row in rows if len(row.cells) == usual or _ends_early(row, full)]

    def name(self, field: int) -> names.Name:
        return self.names[field] if field < len(self.names) else names.Name(())

    def label(self, field: int) -> str:
        """How a message names the field."""
        found = self.sample.names[field : field + 1]
        return f'"{found[0]}"' if found else str(field + 1)

    def cells(self, field: int) -> list[str]:
        """The field's cells that are not empty."""
        if field not in self._cells:
            found = (row.cell(field) for row in self.rows) if field >= 0 else ()
            self._cells[field] = [cell for cell in found if not is_empty(cell)]
        return self._cells[field]

    def is_numeric(self, field: int) -> bool:
        cells = self.cells(field)[:20]
        return 2 * sum(map(is_number, cells)) > len(cells)

    def holds_positions(self, field: int) -> bool:
        cells = self.cells(field)[:20]
        return 2 * sum(map(is_position, cells)) > len(cells)

    @functools.cached_property
    def prose(self) -> list[tuple[Row, str]]:
        """The lines above the table that have not been put to use, and their text."""
        above, used = self.sample.above, self.sample.remarks
        some = above[:_PROSE_LINES] + above[_PROSE_LINES:][-_PROSE_LINES:]
        return [
            (row, (row.text or ", ".join(filter(None, row.cells)))[:2000])
            for row in some
            if row.cells != used
        ]

    def values(self, column: Column, marks: Marks) -> Values:
        if (column, marks) not in self._values:
            numbers, faults = np.full(len(self.rows), np.nan), {}
            for k, row in enumerate(self.rows):
                try:
                    numbers[k] = column.read(row.cell, marks)
                except DataError as error:
                    faults[k] = error.text
            for k in np.flatnonzero(column.axis.impossible(numbers)).tolist():
                numbers[k] = np.nan
                faults[k] = column.axis.complaint(column.text(self.rows[k].cell))
            self._values[column, marks] = Values(numbers, faults)
        return self._values[column, marks]


def _ends_early(row: Row, full: Row) -> bool:
    """Whether it lacks only the last cells, as each of its own stands under a full row's."""
    pairs = zip(row.spans, full.spans, strict=False)
    is_aligned = all(own[0] == other[0] or own[1] == other[1] for own, other in pairs)
    return len(full.spans) / 2 < len(row.spans) < len(full.spans) and is_aligned


def remembered(
    function: Callable[Concatenate[Evidence, P], T],
) -> Callable[Concatenate[Evidence, P], T]:
    """Cache a function of the evidence, for as long as the evidence lives."""

    @functools.wraps(function)
    def recall(evidence: Evidence, /, *args: P.args, **kwargs: P.kwargs) -> T:
        if (key := (function, args, *kwargs.items())) not in evidence.memory:
            evidence.memory[key] = function(evidence, *args, **kwargs)
        found: T = evidence.memory[key]
        return found

    return recall
