"""Delimited text. It is written from text with its bytes kept, or from a typed table."""

from __future__ import annotations

import codecs
import contextlib
import io
from collections.abc import Iterator, Sequence
from typing import BinaryIO

import numpy as np

from geoconv.findings import Finding, say
from geoconv.methods.types import Mask
from geoconv.tables.engines import has_native, native, pl
from geoconv.tables.formats import delimited_native
from geoconv.tables.formats.shared.write import Converted, Writer, flattened, printable
from geoconv.tables.job import Job
from geoconv.tables.reading.cells import is_empty, is_number
from geoconv.tables.reading.comments import is_marked
from geoconv.tables.table import Table
from geoconv.tables.text.batch import TextBatch
from geoconv.tables.text.encoding import guess
from geoconv.tables.text.source import Source
from geoconv.tables.text.table import TextTable


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield TextTable(source)


def look_ahead(source: Source) -> str | None:
    """The encoding of a file's first accent: the degree signs written before it must match."""
    if source.origin is None:
        return None
    resume = source.stream.tell()
    source.stream.seek(source.origin)
    try:
        for _, chunk in Source(source.stream, source.label).chunks():
            if not chunk.isascii():
                codecs.utf_8_decode(chunk, "strict", True)
    except UnicodeDecodeError:
        return guess(chunk)
    finally:
        source.stream.seek(resume)
    return None


def writer(job: Job, stream: BinaryIO, extension: str, to_file: bool) -> Writer:
    form = job.settings.writing.format
    if isinstance(job.table, TextTable) and form is None:
        found = TextWriter(job, stream, to_file)
        if extension == ".tsv" and found.delimiter != "\t":
            text = (
                f"The output is named .tsv, but keeps the input's delimiter, {found.delimiter!r}."
                " For tabs, pass `--format tsv`."
            )
            say(Finding("warning", text))
        return found
    given = None if form else job.settings.reading.delimiter  # beside --format, it is the input's
    delimiter = given or ("\t" if extension == ".tsv" else ",")
    return CsvWriter(job, stream, delimiter)


class TextWriter(Writer):
    """Each record's own text, with the results added."""

    def __init__(self, job: Job, stream: BinaryIO, to_file: bool) -> None:
        super().__init__(job, stream)
        assert isinstance(job.table, TextTable)
        self.table = table = job.table
        tabbed = table.dialect.delimiter == " " and any(
            "\t" in row.text for row in table.sample.rows
        )
        self.blanks = table.dialect.delimiter == " "
        self.delimiter = "\t" if tabbed or table.dialect.wide else table.dialect.delimiter
        self.empty = "NaN" if self.blanks else ""
        bom = codecs.BOM_UTF8 if to_file and table.source.bom else b""
        self._start = bom + self._heading()

    def _heading(self) -> bytes:
        sample, mark = self.table.sample, self.delimiter
        lines = [row.text for row in sample.comments]
        if sample.header:
            lines = [mark.join([sample.header.text, *self.job.result_names])]
        if sample.units:
            padding = [""] * (sample.width - len(sample.units.cells))
            units = [o.unit + o.per or "-" for o in self.job.outputs]
            lines.append(mark.join([sample.units.text, *padding, *units]))
        return "".join(line + self.table.line_end for line in lines).encode(self.table.encoding)

    def write(self, rendered: bytes | memoryview) -> None:
        # The heading waits for the first rows, so that a table that is refused prints nothing.
        super().write(self._start + rendered if self._start else rendered)
        self._start = b""

    def render(self, converted: Converted) -> bytes | memoryview:
        batch = converted.batch
        assert isinstance(batch, TextBatch)
        rows: bytes | memoryview | None = self._on_kernel(batch, converted)
        if rows is None:
            rows = self._on_polars(batch, converted)
        if batch.encoding == "utf-8":
            return rows
        text = str(rows, "utf-8")
        if not "°".encode(batch.encoding, "ignore"):
            text = text.replace("°", "d")
        return text.encode(batch.encoding)

    def _on_kernel(self, batch: TextBatch, converted: Converted) -> memoryview | None:
        """The same bytes as `_on_polars`, several times sooner."""
        job, sample = self.job, self.table.sample
        width = max(job.selection.places) + 1 if job.in_place else sample.width
        ragged = self.blanks and not job.in_place and (batch.scan.counts[batch.rows] > width).any()
        if ragged or not has_native():
            return None
        clash = job.marks.mark == self.delimiter
        pairs = zip(job.outputs, converted.results, strict=True)
        items = [delimited_native.result(*pair, clash, self.blanks) for pair in pairs]
        if job.in_place:
            items = job.arrange(list(map(delimited_native.field, range(width))), items)
        return native.join_rows(
            batch.scan.layout,
            batch.rows,
            b"" if converted.keep is None else converted.keep,
            batch.rows[:0] if sample.names else np.flatnonzero(batch.comments),
            tuple(items),
            width,
            not job.in_place,
            *map(str.encode, (self.delimiter, job.marks.mark, self.empty, self.table.line_end)),
        )

    def _on_polars(self, batch: TextBatch, converted: Converted) -> bytes:
        mark = self.job.marks.mark
        pairs = zip(self.job.outputs, converted.results, strict=True)
        results = [self._quoted(printable(*pair, mark)) for pair in pairs]
        fields, tail = self._split(batch) if self.job.in_place else self._padded(batch)
        columns = self.job.arrange(fields, results)
        frame = pl.DataFrame([column.alias(str(k)) for k, column in enumerate(columns)])
        rows = batch.rows
        if tail is not None and tail.has_nulls():  # only some rows go on
            last = self._spelt(frame[:, -1]).fill_null(self.empty)
            joined = (last + self.delimiter + tail).fill_null(last)
            frame = frame.with_columns(joined.alias(frame.columns[-1]))
        elif tail is not None:
            frame = frame.with_columns(tail.alias("tail"))
        if converted.keep is not None:
            frame, rows = frame.filter(converted.keep), rows[converted.keep]
        if not self.table.sample.names and batch.comments.any():
            spelt = (self._spelt(column).fill_null(self.empty) for column in frame)
            lines = pl.select(pl.concat_str(*spelt, separator=self.delimiter)).to_series()
            comments = np.flatnonzero(batch.comments)
            lines = lines.append(batch.records.gather(comments))
            frame = lines.gather(np.argsort(np.r_[rows, comments])).to_frame()
        buffer = io.BytesIO()
        frame.write_csv(
            buffer,
            include_header=False,
            separator=self.delimiter,
            line_terminator=self.table.line_end,
            quote_style="never",
            null_value=self.empty,
            decimal_comma=mark == ",",
        )
        return buffer.getvalue()

    def _spelt(self, column: pl.Series) -> pl.Series:
        if column.dtype == pl.String:
            return column
        return column.cast(pl.String).str.replace(".", self.job.marks.mark, literal=True)

    def _quoted(self, result: pl.Series) -> pl.Series:
        """Quotes for a result that holds the delimiter or a seconds mark."""
        clash = self.job.marks.mark == self.delimiter
        if clash or (
            result.dtype == pl.String and not self.blanks and result.str.contains('"').any()
        ):
            return '"' + self._spelt(result).str.replace('"', '""', literal=True) + '"'
        return result

    def _padded(self, batch: TextBatch) -> tuple[Sequence[pl.Series], pl.Series | None]:
        """Each row's text, made as wide as the header, and what stands beyond that width."""
        scan, width = batch.scan, self.table.sample.width
        counts = scan.counts[batch.rows]
        text, tail = batch.data_of(batch.records.to_frame()).to_series(), None
        if (counts > width).any():
            cuts = scan.nth_cuts(width - 1)
            if self.blanks:
                cuts = cuts[~self._ends_in_text(batch)[scan.counts > width]]
            text, tail = batch.data_of(scan.read(cuts, 2))
            text = text.fill_null("")
            filled = tail.str.strip_chars(f"{self.delimiter} ") != ""
            tail = tail.set(~filled.fill_null(False), None) if filled.any() else None
        if (counts < width).any():
            paddings = pl.Series([(self.delimiter + self.empty) * n for n in range(width)])
            text += paddings.gather(np.maximum(width - counts, 0))
        return [text], tail

    def _ends_in_text(self, batch: TextBatch) -> Mask:
        """Between blanks, a long row's surplus is likeliest the rest of a text with spaces in it.
        Those records are kept whole."""
        scan, width, after = batch.scan, self.table.sample.width, self.job.selection.fields[-1] + 1
        found = np.zeros(scan.ends.size, bool)
        for record in np.flatnonzero(scan.counts > width).tolist():
            cells = [field.strip() for field in scan.fields(record)]
            has_text = not all(is_number(cell) or is_empty(cell) for cell in cells[after:width])
            found[record] = has_text and not is_marked(cells[width])
        return found

    def _split(self, batch: TextBatch) -> tuple[Sequence[pl.Series], pl.Series | None]:
        """The fields up to the last coordinate, and the rest of each row."""
        scan, places = batch.scan, self.job.selection.places
        width = max(places) + 1
        goes_on = scan.counts[batch.rows] > width
        if width == len(places) and not goes_on.any():
            return [pl.Series()] * width, None  # every one is replaced
        *fields, tail = batch.data_of(scan.read(scan.first_cuts(width), width + 1))
        return fields, tail.fill_null("").set(pl.Series(~goes_on), None) if goes_on.any() else None


class CsvWriter(Writer):
    """A typed table as CSV in UTF-8."""

    def __init__(self, job: Job, stream: BinaryIO, delimiter: str) -> None:
        super().__init__(job, stream)
        self._delimiter, self._header = delimiter, bool(job.table.sample.names)

    def render(self, converted: Converted) -> pl.DataFrame:
        pairs = zip(self.job.outputs, converted.results, strict=True)
        return flattened(self.typed_frame(converted, [printable(*pair, ".") for pair in pairs]))

    def write(self, rendered: pl.DataFrame) -> None:
        empty = "NaN" if self._delimiter == " " else ""
        text = rendered.write_csv(
            include_header=self._header, separator=self._delimiter, null_value=empty
        )
        super().write(text.encode())
        self._header = False
