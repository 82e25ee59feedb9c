"""Tables whose cells have types: Parquet files and Excel workbooks."""

import contextlib
import itertools
import warnings
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import polars as pl

from geoconv.conventions.log import log
from geoconv.errors import DataError, missing_extra
from geoconv.notation.numerals import Marks
from geoconv.options import Options
from geoconv.tables.reading.columns import Selection, wanted_names
from geoconv.tables.reading.head import Head, Row, find_head
from geoconv.tables.table import Batch, Table

_PARQUET_CELLS = 1 << 19  # in a batch
_SHEET_ROWS = 5000


class FrameBatch(Batch):
    def __init__(self, frame: pl.DataFrame, numbers: Sequence[int]) -> None:
        self._frame, self._numbers = frame, numbers

    def place(self, row: int) -> str:
        return f"row {self._numbers[row]}"

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        return {field: self._frame.to_series(field) for field in selection.fields}

    def cell(self, row: int, field: int) -> str:
        return _text(self._frame[row, field]) or ""

    def frame(self) -> pl.DataFrame:
        return self._frame


class SheetBatch(FrameBatch):
    """A column of a sheet may mix types, so its frame is text, and `values` has the cells."""

    def __init__(self, rows: list[tuple[int, list[Any]]], names: list[str]) -> None:
        self.values = [(cells + [None] * len(names))[: len(names)] for _, cells in rows]
        texts = [[_text(cells[k]) for cells in self.values] for k in range(len(names))]
        frame = pl.DataFrame(texts, dict.fromkeys(names, pl.String), orient="col")
        super().__init__(frame, [number for number, _ in rows])

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        def spell(value: Any) -> str | None:  # as the cells that hold numbers as text do
            return repr(value).replace(".", marks.mark) if type(value) is float else _text(value)

        return {
            field: pl.Series([spell(cells[field]) for cells in self.values], dtype=pl.String)
            for field in selection.fields
        }


def _text(value: Any) -> str | None:
    return None if value is None else str(value)


class ParquetTable(Table):
    def __init__(self, path: str) -> None:
        self.label, self._scan = path, pl.scan_parquet(Path(path).absolute(), glob=False)
        with self._reading():
            first = self._scan.head(100).collect()
            self._height: int = self._scan.select(pl.len()).collect().item()
        rows = enumerate(first.iter_rows(), 1)
        sample = [Row(number, [_text(cell) or "" for cell in cells]) for number, cells in rows]
        self.head = Head(sample, Row(0, first.columns), names=first.columns)

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            cause = str(error).splitlines()[0]
            raise DataError(f"{self.label} is not a whole Parquet file ({cause}).") from None

    @property
    def column_names(self) -> list[str]:
        return self.head.names

    def batches(self) -> Iterator[Batch]:
        step = max(1000, _PARQUET_CELLS // self.head.width)
        for start in range(0, max(self._height, 1), step):
            with self._reading():
                frame = self._scan.slice(start, step).collect()
            self.fraction = (start + frame.height) / max(self._height, 1)
            yield FrameBatch(frame, range(start + 1, start + 1 + frame.height))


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
            rows = [
                Row(
                    number,
                    [(_text(cell) or "").strip() for cell in cells] + [""] * (width - len(cells)),
                    comment=str(cells[0]).startswith(("# ", "% ")),
                )
                for number, cells in first
            ]
            if head := find_head(rows, wanted_names(options)):
                found.append((head, sheet))
        if not found:
            raise DataError(f"{label}: no sheet holds a table of coordinates. Try --skip-rows.")
        self.head, self._sheet = max(found, key=lambda pair: pair[0].recognised)
        if len(sheets) > 1:
            log.info('%s has %d sheets; "%s" was read.', label, len(sheets), self._sheet.title)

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
        above = self.head.units or self.head.header
        rows = self._rows(self._sheet, above.line if above else self.head.sample[0].line - 1)
        rows = (row for row in rows if not str(row[1][0]).startswith(("# ", "% ")))
        while True:
            some = list(itertools.islice(rows, _SHEET_ROWS))
            for number, cells in some:
                if len(cells) > self.head.width:
                    raise DataError(
                        f"{self.label} row {number} has a cell beyond the last column, which would"
                        " be lost. Give that column a name."
                    )
            yield SheetBatch(some, self.column_names)
            if len(some) < _SHEET_ROWS:
                return
