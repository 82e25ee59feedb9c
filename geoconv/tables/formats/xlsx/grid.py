"""The cells of a sheet: calamine's, corrected by the facts that it leaves out."""

import contextlib
import datetime
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from geoconv.errors import DataError, agreeing
from geoconv.findings import Finding, say
from geoconv.meaning.settings import ReadOptions
from geoconv.tables.formats.xlsx.book import Book, Sheet, column_letters, damaged
from geoconv.tables.formats.xlsx.markup import WHOLE, Facts
from geoconv.tables.reading import comments, flags
from geoconv.tables.reading.header import find_header
from geoconv.tables.sample import Row, Sample

_SAMPLE_ROWS = 200
_CELL_BYTES = 32  # in calamine's rectangle
RECALCULATE = "Open the workbook in a spreadsheet, recalculate it and save it."
#: A row's number, and its cells up to the last that is filled.
Cells = tuple[int, list[Any]]


def cell_text(value: Any) -> str | None:
    """A duration is spelt in hours, as the sheet shows it, and so reads as an angle."""
    if type(value) is not datetime.timedelta:
        return None if value is None else str(value)
    hours, rest = divmod(abs(value), datetime.timedelta(hours=1))
    return f"{'-' if value.days < 0 else ''}{hours}{str(rest)[1:]}"


def as_row(number: int, cells: list[Any], width: int) -> Row:
    texts = [(cell_text(cell) or "").strip() for cell in cells] + [""] * (width - len(cells))
    return Row(number, texts, comment=comments.is_marked(str(cells[0]), typed=True))


def _dated(value: Any) -> Any:
    """Calamine gives midnight as a date, which would mix two types in one column."""
    if type(value) is datetime.date:
        return datetime.datetime.combine(value, datetime.time())
    return None if value == "" else value


@contextlib.contextmanager
def _calamine(book: Book, needs: int = 0) -> Iterator[Any]:
    import python_calamine

    try:
        np.empty(needs, np.uint8)  # where calamine finds no memory, it aborts the process
        yield python_calamine
    except MemoryError:
        raise DataError(
            f"{book.label} needs about {needs >> 20:,} MiB of memory, which is not free. Save the"
            " sheet as CSV."
        ) from None
    except BaseException as error:
        panic = type(error).__name__ == "PanicException"
        if panic or isinstance(error, python_calamine.CalamineError):
            raise damaged(book.label, error) from None
        raise


class Grid:
    """The cells of one sheet."""

    def __init__(self, book: Book, sheet: Sheet) -> None:
        self.book, self.sheet, self.facts = book, sheet, Facts(book, sheet)
        # The rectangle, the list of cells from which it is made, and the shared text.
        needs = self.facts.height * self.facts.width * _CELL_BYTES
        needs += 2 * (book.sizes[sheet.part] + book.text_size)
        with _calamine(book, needs) as calamine:
            # It goes by a path's extension, but by a stream's content.
            if book.path.endswith(".xlsx"):
                opened = calamine.CalamineWorkbook.from_path(book.path)
            else:
                with open(book.path, "rb") as stream:
                    opened = calamine.CalamineWorkbook.from_filelike(stream)
            with opened:
                self._cells = opened.get_sheet_by_name(sheet.name)

    def rows(self, skip: int) -> Iterator[Cells]:
        """Those that are not empty."""
        if self._cells.end is None:
            return
        corrections, width = self.facts.values, self._cells.end[1] + 1
        with _calamine(self.book):
            for number, given in itertools.islice(
                enumerate(self._cells.iter_rows(), 1), skip, None
            ):
                if given.count("") == len(given) and number not in corrections:
                    continue
                cells = [None] * (width - len(given)) + [
                    (int(cell) if cell.is_integer() and -WHOLE < cell < WHOLE else cell)
                    if type(cell) is float
                    else _dated(cell)
                    for cell in given
                ]
                if number in corrections:
                    cells += [None] * (self.facts.width - len(cells))
                    for column, value in corrections[number].items():
                        cells[column] = value
                while cells and cells[-1] in (None, ""):
                    cells.pop()
                if cells:
                    yield number, cells

    def sample(self, options: ReadOptions) -> Sample | None:
        first = list(itertools.islice(self.rows(options.skip_rows or 0), _SAMPLE_ROWS))
        width = max((len(cells) for _, cells in first), default=0)
        rows = [as_row(number, cells, width) for number, cells in first]
        if sample := find_header(rows, flags.wanted(options)):
            sample.noun, sample.whole = "row", len(first) < _SAMPLE_ROWS
        return sample

    def uncalculated(self) -> str:
        """A sentence about the formulas that have no result, if there are any."""
        if not (found := self.facts.uncalculated):
            return ""
        row = min(found)
        count = sum(map(len, found.values()))
        text = (
            f"{self.book.label}: {count} formula[|s] in sheet"
            f' "{self.sheet.name}", from cell {column_letters(found[row][0])}{row},'
            f" [has|have] never been"
            f" calculated, and [is|are] read as empty. {RECALCULATE}"
        )
        return agreeing(text, count)


def choose_sheet(book: Book, options: ReadOptions) -> tuple[Grid, Sample]:
    """The first sheet whose header names coordinates, or else the first with a table.

    Hidden sheets count only if no visible one has a table.
    """
    sheets = book.sheets if options.sheet is None else [book.named(options.sheet)]
    doubt = ""
    for hidden in (False, True):
        best: tuple[Grid, Sample] | None = None
        refusal: DataError | None = None
        for sheet in (s for s in sheets if s.grid and s.hidden == hidden):
            try:
                grid = Grid(book, sheet)
            except DataError as error:
                refusal = refusal or error
                continue
            sample, doubt = grid.sample(options), doubt or grid.uncalculated()
            if sample and sample.recognised:
                if refusal:
                    text = f'{refusal.text} Sheet "{sheet.name}" was read instead.'
                    say(Finding("doubt", text), strict=options.strict)
                return grid, sample
            if sample and not best:
                best = grid, sample
        if refusal:
            raise refusal
        if best:
            return best
    where = "no sheet holds a" if options.sheet is None else f'sheet "{sheets[0].name}" holds no'
    raise DataError(doubt or f"{book.label}: {where} table of coordinates. Try --skip-rows.")
