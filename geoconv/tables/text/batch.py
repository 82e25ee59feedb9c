"""Rows of a text table, which keep their text."""

from __future__ import annotations

import contextlib
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.methods.types import Array, Mask
from geoconv.notation.angles import HEMISPHERES
from geoconv.notation.numerals import MISSING, Marks
from geoconv.notation.units import is_angle
from geoconv.tables.engines import has_native, native, pl
from geoconv.tables.reading import comments
from geoconv.tables.reading.binding import Selection
from geoconv.tables.reading.cells import Column, is_number
from geoconv.tables.sample import Row
from geoconv.tables.table import Batch, Faults, Table
from geoconv.tables.text import aligned
from geoconv.tables.text.quotes import Dialect, Positions, Quoted
from geoconv.tables.text.scan import Scan, unquote, unquoted

_STRAYS = Finding(
    "note",
    '{count} quote[|s] (") that would have joined whole rows into one field [was|were]'
    " taken as text.",
)
_MISSING = "".join(f"{word} " for word in MISSING).encode()
_FEW = 200  # rows that Python looks at sooner than polars


class TextBatch(Batch):
    def __init__(
        self, table: Table, dialect: Dialect, line: int, text: bytes, encoding: str, quoted: Quoted
    ) -> None:
        self.table, self._dialect, self.encoding = table, dialect, encoding
        self.line, self._text, self._quoted = line, text, quoted
        self._asides = Counter({_STRAYS: quoted.strays})
        self._records: pl.Series | None = None

    def load(self) -> None:
        self.scan = Scan(self._text, self._dialect, self._quoted)
        self.comments = self._find_comments()
        #: The records that are data.
        self.rows = np.flatnonzero(~(self.comments | self._find_blanks()))
        self.ends_open &= self.rows[-1:].tolist() == [self.scan.ends.size - 1]

    @property
    def records(self) -> pl.Series:
        """The text of every record, data or not."""
        if self._records is None:
            self._records = self.scan.read(self.scan.cuts[:0], 1).to_series().fill_null("")
        return self._records

    def _find_comments(self) -> Mask:
        found, sample = np.zeros(self.scan.ends.size, bool), self.table.sample
        if not any(marker.encode() in self._text for marker in comments.MARKERS):
            return found
        scan = self.scan
        first = scan.data[scan.after(" \t")]
        for record in np.flatnonzero(np.isin(first, list(comments.MARKERS.encode()))).tolist():
            text = self._text[scan.starts[record] : scan.stops[record]].decode()
            if comments.is_marked(text):
                row = Row(0, list(map(unquote, self.scan.fields(record))), text, comment=True)
                found[record] = comments.is_comment(row, sample)
                # Without a header, comments stay in the output for all to see.
                if found[record] and sample.names and comments.looks_like_row(row, sample):
                    self._asides[comments.LEFT_OUT] += 1
        return found

    def asides(self) -> Counter[Finding]:
        return +self._asides

    def _find_blanks(self) -> Mask:
        blank: Mask = self.scan.after(f'\r\n\t "{self._dialect.delimiter}') == self.scan.stops
        return blank

    def data_of(self, frame: pl.DataFrame) -> pl.DataFrame:
        """The rows of data, from a frame of all records."""
        return frame if self.rows.size == frame.height else frame[self.rows]

    def place(self, row: int) -> str:
        return f"line {self.line + self.scan.lines_before[self.rows[row]]}"

    def cell(self, row: int, field: int) -> str:
        return unquote("".join(self.scan.fields(self.rows[row])[field : field + 1]))

    def places(self, rows: Sequence[int]) -> list[str]:
        lines = self.line + self.scan.lines_before[self.rows.take(np.array(rows, np.intp))]
        return [f"line {line}" for line in lines.tolist()]

    def cells_at(self, rows: Sequence[int], field: int) -> list[str]:
        return list(map(unquote, self.scan.column(self.rows.take(rows), field)))

    def row(self, row: int, width: int) -> list[str]:
        cells = self.scan.fields(self.rows[row])[:width]
        return [*map(unquote, cells), *[""] * (width - len(cells))]

    def ends_in(self, row: int, field: int) -> bool:
        return bool(self.scan.counts[self.rows[row]] == field + 1)

    def quick_numbers(self, column: Column, marks: Marks) -> Array | None:
        alone = len(column.all_fields) == 1 and column.part is None
        # A stand-in matches by its text too, and one with a comma may read as another number.
        if not (alone and has_native()) or "," in "".join(column.missing):
            return None
        axis, values = column.axis, np.empty(self.rows.size)
        sexagesimal = axis.unit == "deg" and is_angle(axis.quantity) and not column.missing
        letters = HEMISPHERES.get(axis.quantity, "").encode()
        lettered = axis.sign(True) * axis.sign(False)  # `scale` applies the second again
        spelling = (marks.mark.encode(), sexagesimal, letters, lettered, _MISSING)
        if not native.read_cells(self.scan.layout, self.rows, column.field, *spelling, values):
            return None
        return axis.scale(column.without_missing(values))

    def quick_texts(self, fields: Sequence[int]) -> list[str] | None:
        if self.rows.size > _FEW or not has_native():
            return None
        rows = (
            (self.cell(row, field).strip() for field in fields) for row in range(self.rows.size)
        )
        return [" ".join(filter(None, cells)) for cells in rows]

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        scan, fields = self.scan, selection.all_fields
        width = max(fields) + 2
        cuts, comma = scan.first_cuts(width - 1), marks.mark == ","
        frame = None
        if selection.is_plain and not (comma and self._has_point(selection.numeric)):
            with contextlib.suppress(pl.exceptions.ComputeError):  # some cell is not plain
                frame = scan.read(cuts, width, selection.numeric, comma, fields)
        frame = self.data_of(scan.read(cuts, width) if frame is None else frame)
        return {field: frame[str(field)] for field in fields}

    def _has_point(self, fields: list[int]) -> bool:
        """Polars would read 1.234 as a fraction even beside decimal commas."""
        if b"." not in self._text:
            return False
        points = np.flatnonzero(self.scan.data == ord("."))
        first = self.scan.first[np.searchsorted(self.scan.ends, points)]
        return bool(np.isin(np.searchsorted(self.scan.cuts, points) - first, fields).any())

    def frame(self) -> pl.DataFrame:
        width, mark = self.table.sample.width, self._dialect.delimiter
        long = np.flatnonzero(self.scan.counts[self.rows] > width)
        if long.size and not self.table.sample.names:
            raise DataError(
                f"{self.table.label} {self.place(long[0])} has more fields than the first rows, and"
                " this format has no column for them. Add a header, or write text."
            )
        frame = self.data_of(self.scan.read(self.scan.first_cuts(width - 1), width))
        if mark == " ":
            frame = frame.select(pl.all().str.strip_chars())
        elif self.scan.counts.max() > width:  # a long row's surplus stays in its last field
            frame = frame.with_columns(pl.last().str.strip_chars_end(mark))
        columns = zip(frame.columns, self.table.column_names, strict=True)
        if b'"' not in self._text:
            return frame.rename(dict(columns))
        return frame.select(unquoted(pl.col(old)).alias(new) for old, new in columns)

    def misshapen(self, selection: Selection) -> Faults:
        sample, dialect = self.table.sample, self._dialect
        counts, last = self.scan.counts[self.rows], max(selection.fields)
        faults: Faults = {}
        if not sample.names:
            last = selection.places[-1]
            for row in np.flatnonzero(counts <= last).tolist():
                faults[row] = f"it ends after field {counts[row]}, and coordinates need {last + 1}."
            if (
                len(selection.columns) == 2
                and last == len(selection.spans) - 1
                and not selection.by_number
            ):
                for row in np.flatnonzero(counts > last + 1).tolist():
                    if is_number(self.cell(row, last + 1)):
                        faults[row] = (
                            "it has a third number, and the rows before it had no height."
                            " Give every row one, or pass `--columns 1,2`."
                        )
            return faults
        if selection.by_number or (counts == sample.width).all():
            return faults

        def doubt(row: int) -> str:
            return (
                f"it has {counts[row]} fields under {sample.width} names, so the coordinates may"
                " have shifted. Mend the row, or give --columns by number to take them as they"
                " stand."
            )

        long = np.flatnonzero(counts > sample.width)
        if long.size:  # most often there is only a delimiter at the end of each row
            scan, records = self.scan, self.rows[long]
            surplus = scan.stops[records] - scan.cuts[scan.first[records] + sample.width - 1]
            long = long[surplus > counts[long] - sample.width]
        if long.size > _FEW:
            after = self.data_of(self.scan.read(self.scan.cuts, last + 2))[:, -1].gather(long)
            long = long[after.str.contains("[0-9]").fill_null(False).to_numpy()]
        for row in long.tolist():
            cells = list(map(unquote, self.scan.fields(self.rows[row])))
            if selection.may_have_shifted(cells, sample):
                faults[row] = doubt(row)
        if dialect.delimiter == " ":
            for row in self._with_gaps(counts, selection):
                faults[row] = doubt(row)
        return faults

    def _with_gaps(self, counts: Positions, selection: Selection) -> Iterator[int]:
        """The short rows of aligned text in which an empty cell has pulled fields to the left."""
        sample, first, last = self.table.sample, min(selection.fields), max(selection.fields)
        reach = aligned.reach(sample, last)
        always_short = all(len(row.cells) < sample.width for row in sample.rows)
        for row in np.flatnonzero(counts < sample.width).tolist():
            fields = self.scan.fields(self.rows[row])
            if reach is not None:
                if len(" ".join(fields[: last + 1]).rstrip()) > reach:
                    yield row
            elif 0 < first <= len(fields) and (always_short or self._dialect.wide):
                before = fields[first - 1].strip()
                if "." in before and is_number(before):
                    yield row
