"""A sheet as a table, in batches of typed columns."""

import contextlib
import datetime
import functools
import itertools
import os
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import polars as pl

from geoconv.errors import DataError, missing_extra
from geoconv.findings import Finding, say
from geoconv.meaning.settings import ReadOptions
from geoconv.notation.numerals import Marks
from geoconv.tables.formats.xlsx.book import Book, column_letters
from geoconv.tables.formats.xlsx.grid import RECALCULATE, Cells, as_row, cell_text, choose_sheet
from geoconv.tables.formats.xlsx.markup import Facts
from geoconv.tables.reading import comments
from geoconv.tables.reading.binding import Selection
from geoconv.tables.streams import file_status, is_same_file
from geoconv.tables.table import Batch, Faults, Table
from geoconv.tables.text.source import Source

_BATCH_CELLS = 50_000
_NUMBERS = {int, float, type(None)}


def _texts(name: str, cells: Sequence[Any]) -> pl.Series:
    if set(map(type, cells)) <= {str, int, float}:  # the usual column
        return pl.Series(name, list(map(str, cells)), pl.String)
    return pl.Series(name, [cell_text(cell) for cell in cells], pl.String)


class SheetTable(Table):
    def __init__(self, book: Book, options: ReadOptions, typed: bool, file: os.stat_result | None):
        self.label, self.typed, self._file = book.label, typed, file
        self.grid, self.sample = choose_sheet(book, options)
        sheet, count = self.grid.sheet, sum(sheet.grid for sheet in book.sheets)
        if options.sheet is None and sheet.hidden:
            say(
                Finding(
                    "doubt",
                    f"{self.label}: no visible sheet holds a table, so the hidden sheet"
                    f' "{sheet.name}"'
                    " was read. To confirm it, name it with --sheet.",
                ),
                strict=options.strict,
            )
        elif options.sheet is None and count > 1:
            text = f'has {count} sheets; "{sheet.name}" was read. For another, pass --sheet.'
            say(Finding("note", f"{self.label} {text}"))
        if doubt := self.grid.uncalculated():
            say(Finding("doubt", doubt), strict=options.strict)
        above = self.sample.units or self.sample.header
        self._above = above.line if above else self.sample.rows[0].line - 1

    @property
    def layout(self) -> dict[str, str]:
        return {"sheet": self.grid.sheet.name}

    def _data(self) -> Iterator[tuple[list[Cells], int]]:
        """Some rows, and how many among them looked like data but were comments."""
        rows, width = self.grid.rows(self._above), self.sample.width
        step = max(1, _BATCH_CELLS // width)
        while True:
            some, kept, left_out = list(itertools.islice(rows, step)), [], 0
            for number, cells in some:
                if type(cells[0]) is str and comments.is_marked(cells[0], typed=True):
                    row = as_row(number, cells, width)
                    if comments.is_comment(row, self.sample):
                        left_out += comments.looks_like_row(row, self.sample)
                        continue
                if len(cells) > width:
                    raise DataError(
                        f"{self.label} row {number} has a cell beyond the last column, which would"
                        " be lost. Give that column a name."
                    )
                cells += [None] * (width - len(cells))
                kept.append((number, cells))
            yield kept, left_out
            if len(some) < step:
                return

    def batches(self) -> Iterator[Batch]:
        types = self._types() if self.typed else [pl.String()] * self.sample.width
        schema = dict(zip(self.column_names, types, strict=True))
        for rows, left_out in self._data():
            self.fraction = rows[-1][0] / self.grid.facts.height if rows else self.fraction
            yield SheetBatch(rows, schema, self.grid.facts.uncalculated, left_out)

    def _types(self) -> list[pl.DataType]:
        """From all the rows, so that no batch differs. Text, where no one type holds every cell."""
        seen: list[set[type]] = [set() for _ in range(self.sample.width)]
        largest = [0] * len(seen)
        for rows, _ in self._data():
            for k, cells in enumerate(zip(*(cells for _, cells in rows), strict=True)):
                seen[k] |= (kinds := {type(cell) for cell in cells if cell != ""})
                if int in kinds:
                    largest[k] = max(largest[k], *(abs(c) for c in cells if type(c) is int))

        def common(kinds: set[type], size: int) -> pl.DataType:
            if kinds == {int} and size < 2**63:
                return pl.Int64()
            if float in kinds and kinds <= _NUMBERS and size <= 2**53:
                return pl.Float64()
            if kinds == {datetime.datetime}:
                return pl.Datetime("us")
            return pl.Boolean() if kinds == {bool} else pl.String()

        return [common(k - {type(None)}, size) for k, size in zip(seen, largest, strict=True)]

    def is_at(self, path: os.PathLike[str]) -> bool:
        return is_same_file(self._file, file_status(path))

    def beyond_the_table(self) -> list[str]:
        """What the workbook holds that its table, written as values, would not."""
        book = self.grid.book
        found = {*book.extras(), *Facts(book, self.grid.sheet, self._above + 1).features}
        kept = sum(len(rows) for rows, _ in self._data())
        kept += (self.sample.header is not None) + (self.sample.units is not None)
        if sum(1 for _ in self.grid.rows(0)) > kept:
            found.add("titles or comments")
        return sorted(found)


class SheetBatch(Batch):
    """A column of a sheet may mix types, so `columns` has the cells as they are."""

    def __init__(
        self,
        rows: list[Cells],
        schema: dict[str, pl.DataType],
        uncalculated: dict[int, list[int]],
        left_out: int,
    ) -> None:
        self._rows, self._schema = rows, schema
        self._uncalculated, self._left_out = uncalculated, left_out

    @functools.cached_property
    def columns(self) -> list[Sequence[Any]]:
        found: list[Sequence[Any]] = list(zip(*(cells for _, cells in self._rows), strict=True))
        return found or [()] * len(self._schema)

    def place(self, row: int) -> str:
        return f"row {self._rows[row][0]}"

    def cell(self, row: int, field: int) -> str:
        return cell_text(self._rows[row][1][field]) or ""

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        alone = {c.field for c in selection.columns if len(c.all_fields) == 1 and c.part is None}

        def column(field: int) -> pl.Series:
            cells = self.columns[field]
            if field in alone and set(map(type, cells)) <= _NUMBERS:
                return pl.Series(np.array(cells, np.float64), nan_to_null=True)
            # Numbers are spelt as they are in the cells that hold them as text.
            spelt = [repr(c).replace(".", marks.mark) if type(c) is float else c for c in cells]
            return _texts("", spelt)

        return {field: column(field) for field in selection.fields}

    def frame(self) -> pl.DataFrame:
        return pl.DataFrame(
            [
                _texts(name, cells)
                if kind == pl.String
                else pl.Series(name, [None if cell == "" else cell for cell in cells], kind)
                for (name, kind), cells in zip(self._schema.items(), self.columns, strict=True)
            ]
        )

    def misshapen(self, selection: Selection) -> Faults:
        fields = set(selection.fields)
        return {
            row: f"the formula in cell {column_letters(column)}{number} has never been"
            f" calculated. {RECALCULATE}"
            for row, (number, _) in enumerate(self._rows)
            for column in self._uncalculated.get(number, ())
            if column in fields
        }

    def asides(self) -> Counter[Finding]:
        return +Counter({comments.LEFT_OUT: self._left_out})


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    try:
        import python_calamine  # noqa: F401
    except ImportError:
        raise missing_extra("Reading xlsx", "python-calamine", "excel") from None
    file = file_status(source.path or source.stream)
    with source.as_file() as path:
        yield SheetTable(Book(path, source.label), source.options, not source.keep_bytes, file)
