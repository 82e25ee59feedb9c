"""Decides, from a table's head and the options, everything that its rows have in common."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

import polars as pl

from geoconv.body import as_body
from geoconv.conventions import plausibility
from geoconv.conventions.conversion import Conversion
from geoconv.conventions.log import log
from geoconv.errors import DataError
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation.numerals import MISSING, Marks, evidence
from geoconv.notation.output import Output
from geoconv.notation.units import is_angle
from geoconv.options import Options
from geoconv.tables.parse import find_marks, parse
from geoconv.tables.reading import columns, notes
from geoconv.tables.reading.columns import Column, Selection
from geoconv.tables.reading.head import Row, is_number
from geoconv.tables.table import Table

T = TypeVar("T")


class Work(Protocol):
    """What is done to each row: a `Conversion`, or the search for a shape's closest point."""

    options: Options
    outputs: list[Output]

    @property
    def awaits_origin(self) -> bool: ...

    def run(self, values: Sequence[Array]) -> tuple[list[Array], dict[int, str]]:
        """The results, and the complaint about each point that has none."""


class Job(NamedTuple):
    """A table, and everything that has been decided about converting it."""

    table: Table
    selection: Selection
    marks: Marks
    work: Work

    @property
    def in_place(self) -> bool:
        """Whether the results replace the coordinates, as they do in a frame without a header."""
        return not self.table.head.names and isinstance(self.work, Conversion)

    @property
    def result_names(self) -> list[str]:
        taken = {name.casefold() for name in self.table.head.names}
        suffixes = itertools.chain(["", "_out"], (f"_out{n}" for n in itertools.count(2)))
        named = ([o.name + suffix for o in self.work.outputs] for suffix in suffixes)
        return next(names for names in named if taken.isdisjoint(names))

    def arrange(self, fields: Sequence[T], results: Sequence[T]) -> list[T]:
        """The output's columns: results appended, or without a header, put in place."""
        if not self.in_place:
            return [*fields, *results]
        # In the frame's order whatever the input's: without names, nothing else tells x from y.
        places, arranged = sorted(self.selection.fields), list(fields)
        for place, result in zip(places, results, strict=False):
            arranged[place] = result
        if len(places) == 2:
            arranged.insert(places[1] + 1, results[2])
        return arranged


def plan(table: Table, options: Options, any_frame: bool = False) -> Job:
    """The header may show the input's frame, unless the target implies one and not `any_frame`."""
    head, frames = table.head, [options.default_source]
    if not options.source and (any_frame or options.target not in ("ecef", "geodetic")):
        frames = [*(frame for frame in FRAMES if any_frame or frame != options.target), *frames]
    selection = columns.select(head, options, frames, table.label)
    if not head.names and (options.on_error == "fail" or max(selection.fields) >= head.width):
        _require_table(table, selection)
    notes.describe(head, selection, options, table.label)
    job = Job(
        table,
        selection,
        decimal_marks(table, selection, options),
        Conversion(options, selection.frame),
    )
    _warn_of_thousands(job)
    _warn_if_implausible(job)
    return job


def _require_table(table: Table, selection: Selection) -> None:
    """Say that text without a header is laid out otherwise, rather than fault its first row."""
    head = table.head

    def fits(row: Row) -> bool:
        cells = [row.cells[k] if k < len(row.cells) else "?" for k in selection.fields]
        return all(cell.lower() in MISSING or is_number(cell) for cell in cells)

    misfits = [row for row in head.sample if not fits(row)]
    if len(misfits) < max(2, len(head.sample) / 2) and max(selection.fields) < head.width:
        return
    numeric = columns.numeric_fields(head)
    numbers = ",".join(str(k + 1) for k in numeric[:3])
    fix = f"If they are in fields {numbers}, pass --columns {numbers}."
    if len(numeric) == 2 < len(selection.fields):
        fix = f"If {numbers} are latitude and longitude, pass --from geodetic --columns {numbers}."
    if len(numeric) < 2 or len({len(row.cells) for row in head.sample}) > 3:
        fix = (
            "This is not a table with one point on each row: extract the rows that are,"
            " or pass --skip-rows and --columns."
        )
    taken = ",".join(str(k + 1) for k in selection.fields)
    raise DataError(
        f"{table.label} line {misfits[0].line}: there is no header, and fields {taken} do not hold"
        f' coordinates in "{" ".join(misfits[0].cells)[:60]}". {fix}'
    )


def decimal_marks(table: Table, selection: Selection, options: Options) -> Marks:
    head, fields = table.head, selection.fields
    # No angle reaches a thousand, so its mark is the decimal one even before three digits.
    own = [
        cell + "0" * (is_angle(column.reading.quantity) and cell[-4:-3] in (".", ","))
        for column in selection.columns
        for field in column.fields
        for cell in head.cells(field)
    ]
    others = (cell for k in range(head.width) if k not in fields for cell in head.cells(k))
    return find_marks(options.decimal, own, others, table.delimiter)


def _warn_of_thousands(job: Job) -> None:
    head, other = job.table.head, job.marks.other
    for column in job.selection.columns:
        cells = head.cells(column.fields[0])
        grouped = [cell for cell in cells if other in cell and is_number(cell)]
        guessed = job.marks.basis == "seen" and not is_angle(column.reading.quantity)
        if guessed and grouped and not any(map(evidence, cells)):
            log.warning(
                '%s: in column %s, "%s" was read as %s, because other columns have the decimal'
                ' mark "%s". If that is wrong, give the file one decimal mark.',
                *(job.table.label, column.label, grouped[0], grouped[0].replace(other, "")),
                job.marks.mark,
            )


def _warn_if_implausible(job: Job) -> None:
    head, selection, body = job.table.head, job.selection, as_body(job.work.options.body)

    def sample(field: int, column: Column) -> Array:
        cells = ["".join(row.cells[field : field + 1]) for row in head.sample]
        return parse(pl.Series(cells, dtype=pl.String), column.reading, job.marks)[0]

    warning = None
    if not head.names and not selection.by_number:
        count = len(list(itertools.takewhile(columns.numeric_fields(head).__contains__, range(4))))
        fields = [sample(k, selection.columns[-1]) for k in range(max(count, 1))]
        warning = plausibility.leading_id(fields, selection.frame, body)
    if selection.frame == "ecef" and head.sample:
        points = [sample(column.fields[0], column) for column in selection.columns]
        deep = plausibility.deep_inside(points, body, selection.columns[0].reading.unit)
        warning = f"{deep.split('. ')[0]}. {warning}" if deep and warning else warning or deep
    if warning:
        log.warning("%s: %s", job.table.label, warning)
