"""What a check is given, and what it returns."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from geoconv.body import Body
from geoconv.findings import Finding, Flags, Remedy
from geoconv.frames.table import FRAMES
from geoconv.meaning.facts import Fact
from geoconv.meaning.request import Request
from geoconv.meaning.settings import ReadOptions, Settings
from geoconv.methods.types import Array, Mask
from geoconv.notation.numerals import Marks
from geoconv.tables.reading import flags, missing_values, statements
from geoconv.tables.reading.binding import (
    Selection,
    decimal_marks,
    unit_facts,
)
from geoconv.tables.reading.cells import Column
from geoconv.tables.reading.evidence import Evidence, Values
from geoconv.tables.reading.fact_columns import BY_ROW
from geoconv.tables.reading.flags import Pick


def support(text: str) -> Finding:
    """The values bear the reading out, so that it may be taken though nothing states it."""
    return Finding("support", text)


def note(text: str, *remedies: Remedy) -> Finding:
    """An assumption that the user should know of, though nothing speaks against it."""
    return Finding("note", text, remedies)


def doubt(
    text: str, *remedies: Remedy, confirm: Flags | None = None, likely: bool = False
) -> Finding:
    """A remedy is offered only if the reading that it gives passes the checks. If it has no
    condition, the advice shows the first point of that reading."""
    return Finding("doubt", text, remedies, confirm, likely)


def contradiction(text: str, *remedies: Remedy) -> Finding:
    return Finding("contradiction", text, remedies)


@dataclass
class Case:
    """One reading of a sample."""

    evidence: Evidence
    settings: Settings
    selection: Selection

    @property
    def reading(self) -> ReadOptions:
        return self.settings.reading

    @functools.cached_property
    def first_row(self) -> tuple[str, ...]:
        """The first statement in each column of facts. It holds for the rows that have none."""
        columns = self.selection.fact_columns
        return tuple("".join(column.texts(self.evidence.rows)[:1]) for column in columns)

    @functools.cached_property
    def request(self) -> Request:
        """With all that the table states of its first rows."""
        return self.request_for(self.first_row)

    def request_for(self, texts: Sequence[str]) -> Request:
        """For the rows that state these in the columns of facts."""
        evidence, selection, request = self.evidence, self.selection, self.settings.request
        declared, facts = evidence.sample.declared, list[Fact]()
        for column, text, usual in zip(selection.fact_columns, texts, self.first_row, strict=False):
            facts += column.facts(text or usual)
        fields = [column.field for column in self.columns]
        if not (declared and fields[0] in declared.fields):
            facts += statements.about_points(evidence, selection.frame, fields)
        if (times := selection.side_column("time")) and times.form != "gps":
            facts += statements.of_times(evidence, times.fields[0])
        if selection.side_column("zone"):  # each row's own is used
            facts = [fact for fact in facts if fact.key != "zone"]
        if request.option("out_datum") is not None:  # then 3 m matter
            facts = [f._replace(standing="unsure") if f.standing == "slight" else f for f in facts]
        return request.with_facts(facts, without=BY_ROW)

    @property
    def columns(self) -> list[Column]:
        return self.selection.columns

    @functools.cached_property
    def body(self) -> Body:
        return self.request.body

    @functools.cached_property
    def marks(self) -> Marks:
        return decimal_marks(self.evidence, self.selection, self.settings)

    @functools.cached_property
    def values(self) -> list[Values]:
        found = [self.evidence.values(column, self.marks) for column in self.columns]
        if missing_values.ZEROS not in self.reading.missing_values:
            return found
        zeros = missing_values.zeros(self.selection, [values.numbers for values in found])
        return [Values(np.where(zeros, np.nan, numbers), faults) for numbers, faults in found]

    @functools.cached_property
    def bad_rows(self) -> list[int]:
        return sorted({row for values in self.values for row in values.faults})

    @functools.cached_property
    def placed(self) -> Mask:
        """The rows that have their first two coordinates."""
        return ~np.isnan(self.values[0].numbers + self.values[1].numbers)

    @functools.cached_property
    def complete(self) -> Mask:
        """The rows that would be converted."""
        needed = self.values if self.reading.default_height is None else self.values[:2]
        found: Mask = np.logical_and.reduce([~np.isnan(values.numbers) for values in needed])
        found[self.bad_rows] = False
        return found

    @functools.cached_property
    def missing_values(self) -> dict[str, Mask]:
        return missing_values.find(self.selection, [v.numbers for v in self.values], self.reading)

    @property
    def hopeless(self) -> bool:
        """Whether the columns are wrong, rather than some rows."""
        good = int(self.complete.sum())
        return bool(self.evidence.rows) and (good == 0 or len(self.bad_rows) > good)

    def known(self, position: int) -> Array:
        """One coordinate, of the rows that have it and a place."""
        numbers = self.values[position].numbers[self.placed]
        return numbers[~np.isnan(numbers)]

    @property
    def chosen_by_user(self) -> bool:
        return self.reading.columns is not None

    def has_unit(self, position: int) -> bool:
        """Whether the format, a flag, a name, a column or the cells state this one's unit."""
        column = self.columns[position]
        return bool(
            self.evidence.sample.declared
            or unit_facts(self.evidence, self.request, Pick(column.fields), column.axis.quantity)
            or column.axis.unit not in ("m", "deg")
            or self.has_unit_in_cells(position)
        )

    def has_unit_in_cells(self, position: int) -> bool:
        """In its own, or in those of a column of units."""
        column = self.columns[position]
        cells = self.evidence.cells(column.field)[:20] if column.axis.quantity == "length" else []
        return column.unit is not None or any(cell[-1].isalpha() for cell in cells)

    def choosing(self, chosen: Sequence[Pick] | None = None) -> Flags:
        """The --columns of these, by default of this reading."""
        picks = self.selection.picks if chosen is None else chosen
        return flags.columns(picks, self.evidence.sample, self.selection.by_number)

    def swapped(self) -> Flags:
        first, second, *third = self.selection.picks
        return self.choosing([second, first, *third])

    def negated(self, position: int) -> Flags:
        picks = self.selection.picks
        picks[position] = picks[position]._replace(negate=not picks[position].negate)
        return self.choosing(picks)

    def with_third(self, field: int, negate: bool = False) -> Flags:
        return self.choosing([*self.selection.picks[:2], Pick((field,), None, negate)])


#: The frames of map grids, and all those whose third coordinate is a height.
GRIDS = ("utm", "projected")
WITH_HEIGHT = ("geodetic", "mgrs", *GRIDS)
INERTIAL = tuple(name for name, frame in FRAMES.items() if frame.inertial)

Check = Callable[[Case], Iterator[Finding]]
CHECKS: list[tuple[Check, tuple[str, ...], str]] = []


def check(*frames: str, kind: str = "") -> Callable[[Check], Check]:
    """Register a check, for readings in these frames; with none, for all.

    Its findings get `kind`, if the decision needs to know them; else a kind of their own.
    """

    def register(function: Check) -> Check:
        CHECKS.append((function, frames, kind or f"check {len(CHECKS)}"))
        return function

    return register
