"""Excel workbooks, in and out."""

import contextlib
import datetime
import itertools
import math
import warnings
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from geoconv.conventions.log import log
from geoconv.errors import DataError, missing_extra
from geoconv.notation.numerals import Marks
from geoconv.options import Options
from geoconv.tables.formats.typed import FrameBatch, cell_text
from geoconv.tables.formats.write import Converted, Writer, flattened
from geoconv.tables.job import Job
from geoconv.tables.reading import comments, flags
from geoconv.tables.reading.binding import Selection
from geoconv.tables.reading.header import find_header
from geoconv.tables.sample import Row
from geoconv.tables.table import Batch, Table
from geoconv.tables.text.source import Source

_BATCH_ROWS = 5000
_SHEET_ROWS, _CELL_CHARACTERS = 1_048_576, 32_767


class SheetBatch(FrameBatch):
    """A column of a sheet may mix types, so its frame is text, and `values` has the cells."""

    def __init__(self, rows: list[tuple[int, list[Any]]], names: list[str], left_out: int) -> None:
        self._left_out = left_out
        self.values = [(cells + [None] * len(names))[: len(names)] for _, cells in rows]
        texts = [[cell_text(cells[k]) for cells in self.values] for k in range(len(names))]
        frame = pl.DataFrame(texts, dict.fromkeys(names, pl.String), orient="col")
        super().__init__(frame, [number for number, _ in rows])

    def asides(self) -> Counter[str]:
        return +Counter({comments.LEFT_OUT: self._left_out})

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        def spell(value: Any) -> str | None:  # as the cells that hold numbers as text do
            return (
                repr(value).replace(".", marks.mark) if type(value) is float else cell_text(value)
            )

        return {
            field: pl.Series([spell(cells[field]) for cells in self.values], dtype=pl.String)
            for field in selection.fields
        }


def _as_row(number: int, cells: list[Any], width: int) -> Row:
    texts = [(cell_text(cell) or "").strip() for cell in cells] + [""] * (width - len(cells))
    return Row(number, texts, comment=comments.is_marked(str(cells[0]), typed=True))


class SheetTable(Table):
    """The first sheet of a workbook that holds coordinates."""

    def __init__(self, stream: BinaryIO, label: str, options: Options) -> None:
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("Reading xlsx", "openpyxl", "excel") from None
        self.label = label
        with self._reading():
            sheets = openpyxl.load_workbook(stream, read_only=True, data_only=True).worksheets
        found = []
        for sheet in sheets:
            sheet.reset_dimensions()  # many writers state them wrongly
            first = list(itertools.islice(self._rows(sheet, options.skip_rows or 0), 200))
            width = max((len(cells) for _, cells in first), default=0)
            rows = [_as_row(number, cells, width) for number, cells in first]
            if sample := find_header(rows, flags.wanted(options)):
                sample.noun, sample.whole = "row", len(first) < 200
                found.append((sample, sheet))
        if not found:
            raise DataError(f"{label}: no sheet holds a table of coordinates. Try --skip-rows.")
        self.sample, self._sheet = max(found, key=lambda pair: pair[0].recognised)
        if len(sheets) > 1:
            log.info('%s has %d sheets; "%s" was read.', label, len(sheets), self._sheet.title)

    @property
    def layout(self) -> dict[str, str]:
        return {"sheet": self._sheet.title}

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles
                yield
        except (zipfile.BadZipFile, zlib.error, KeyError, SyntaxError, EOFError, OSError) as error:
            raise DataError(
                f"{self.label} is not a whole xlsx workbook ({error}). Save it again."
            ) from None

    def _rows(self, sheet: Any, skip: int) -> Iterator[tuple[int, list[Any]]]:
        rows = enumerate(sheet.iter_rows(min_row=skip + 1, values_only=True), skip + 1)
        while True:
            with self._reading():
                some = list(itertools.islice(rows, 200))
            if not some:
                return
            for number, values in some:
                cells = list(values)
                while cells and cells[-1] in (None, ""):
                    cells.pop()
                if cells:
                    yield number, cells

    def batches(self) -> Iterator[Batch]:
        above = self.sample.units or self.sample.header
        rows = self._rows(self._sheet, above.line if above else self.sample.rows[0].line - 1)
        while True:
            some, kept, left_out = list(itertools.islice(rows, _BATCH_ROWS)), [], 0
            for number, cells in some:
                if comments.is_marked(str(cells[0]), typed=True):
                    row = _as_row(number, cells, self.sample.width)
                    if comments.is_comment(row, self.sample):
                        left_out += comments.looks_like_row(row, self.sample)
                        continue
                kept.append((number, cells))
                if len(cells) > self.sample.width:
                    raise DataError(
                        f"{self.label} row {number} has a cell beyond the last column, which would"
                        " be lost. Give that column a name."
                    )
            yield SheetBatch(kept, self.column_names, left_out)
            if len(some) < _BATCH_ROWS:
                return


class SheetWriter(Writer):
    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("Writing xlsx", "openpyxl", "excel") from None
        self._book = openpyxl.Workbook(write_only=True)
        self._sheet, self._count = self._book.create_sheet("geoconv"), 0
        self._new_cell = openpyxl.cell.WriteOnlyCell
        self._illegal = openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE
        if job.table.sample.names:
            self.write([[*job.table.column_names, *job.result_names]])

    def render(self, converted: Converted) -> list[Any]:
        batch, results = converted.batch, self.typed_results(converted)
        if not isinstance(batch, SheetBatch):
            return flattened(self.typed_frame(converted, results)).rows()
        rows = [
            self.job.arrange(*pair)
            for pair in zip(batch.values, zip(*results, strict=True), strict=True)
        ]
        return rows if converted.keep is None else [rows[k] for k in np.flatnonzero(converted.keep)]

    def write(self, rendered: list[Any]) -> None:
        if self._count + len(rendered) > _SHEET_ROWS:
            raise DataError(f"A sheet holds {_SHEET_ROWS:,} rows. Write .csv or .parquet instead.")
        for row in rendered:
            self._count += 1
            self._sheet.append([self._cell(value) for value in row])

    def _cell(self, value: Any) -> Any:
        # What Excel has no room for stays whole as text.
        if (
            (isinstance(value, datetime.datetime) and value.tzinfo)
            or (isinstance(value, int) and abs(value) >= 10**15)
            or (isinstance(value, float) and not math.isfinite(value))
        ):
            value = str(value)
        if not isinstance(value, str):
            return value
        if len(value) > _CELL_CHARACTERS or self._illegal.search(value):
            raise DataError(
                f"Row {self._count} has a cell that Excel cannot hold: a control character, or"
                f" over {_CELL_CHARACTERS:,} characters. Write .csv or .parquet instead."
            )
        cell = self._new_cell(self._sheet, value)
        cell.data_type = "s"  # or text that starts with = would become a formula
        return cell

    def finish(self) -> None:
        self._book.save(self.stream)

    def close(self) -> None:
        if not self._sheet.closed:  # openpyxl would complain of it when the program ends
            with contextlib.suppress(OSError):
                self._sheet.close()


@contextlib.contextmanager
def read(source: Source, options: Options, keep_bytes: bool) -> Iterator[Table]:
    with source.as_file() as path, open(path, "rb") as stream:
        yield SheetTable(stream, source.label, options)
