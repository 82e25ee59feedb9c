"""A text table: takes its sample, and cuts the rest into batches of whole records."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geoconv.errors import DataError
from geoconv.meaning.settings import ReadOptions
from geoconv.notation.numerals import shown
from geoconv.notation.patterns import later
from geoconv.tables.reading import comments, flags
from geoconv.tables.reading.cells import is_data
from geoconv.tables.sample import Row
from geoconv.tables.table import Batch, Table
from geoconv.tables.text.batch import TextBatch
from geoconv.tables.text.dialect import TooWideError, detect, split_rows
from geoconv.tables.text.encoding import Decoder
from geoconv.tables.text.quotes import Dialect, Quoted, find_quoted
from geoconv.tables.text.scan import Scan
from geoconv.tables.text.source import LINE_LIMIT, Source, count_lines, line_start

#: In lines that are not comments, and in their bytes. The second is for long preambles.
_LAYOUT_SAMPLES = ((100, 1 << 17), (3000, 1 << 19))
_CHECKED_SAMPLE = (400, 1 << 18)
#: What may stand above the first row, besides blank lines at the very start.
_HEAD_BYTES, _HEAD_LINES = 4 << 20, 50_000
_LINE = later(rb"(?<![^\r\n])[ \t]*+(\S)[^\r\n]*+(?:\r\n?|\n)")
_RULES = later(rb"(?:[-=_+:|* \t,;]*+(?:\r\n?|\n))*+")
_WRAPPED = later(rb'"(?=[^\r\n]{0,2000}[,;\t])(?:[^"\r\n]|"")++"[\r\n]+"')

Chunks = Iterator[tuple[int, bytes]]


class Wrapping(NamedTuple):
    """What a format fixes around plain rows of numbers."""

    #: One for each field.
    names: Sequence[str]
    #: How many lines stand above the rows.
    lines: int = 0
    #: The line after the last row.
    end: re.Pattern[bytes] | None = None
    notes: Sequence[str] = ()


def _first_lines(text: bytes, lines: int, size: int) -> bytes:
    """So many lines, or bytes of them, not counting blanks and comments."""
    count = end = 0
    for line in itertools.islice(_LINE.finditer(text), _HEAD_LINES):
        end = line.end()
        if line[1].decode("latin-1") not in comments.MARKERS:
            count, size = count + 1, size - len(line[0])
        if count >= lines or (size < 0 and count >= 4):
            break
    return text[:end]


def _without_start(chunks: Chunks, skip: int) -> Chunks:
    """Drop the first lines, and then blank ones, holding none."""
    for line, chunk in chunks:
        rest = (
            chunk[line_start(chunk, skip - line + 1) :] if count_lines(chunk) + line > skip else b""
        )
        if text := rest.lstrip():
            blank = rest[: len(rest) - len(text)]
            rest = rest[max(blank.rfind(b"\n"), blank.rfind(b"\r")) + 1 :]
            yield line + count_lines(chunk[: len(chunk) - len(rest)]), rest
            yield from chunks


def _until(chunks: Chunks, end: re.Pattern[bytes]) -> Chunks:
    for line, chunk in chunks:
        if found := end.search(chunk):
            if found.start():
                yield line, chunk[: found.start()]
            return
        yield line, chunk


class TextTable(Table):
    dialect: Dialect

    def __init__(self, source: Source, wrapping: Wrapping | None = None) -> None:
        self.label, self.source = source.label, source
        self._decoder, options = Decoder(source, source.keep_bytes), source.options
        if options.skip_rows is not None:
            wrapping = None
        self._chunks = _without_start(
            source.chunks(), wrapping.lines if wrapping else options.skip_rows or 0
        )
        if wrapping and wrapping.end:
            self._chunks = _until(self._chunks, wrapping.end)
        try:
            self._take_sample(options, wrapping)
        except TooWideError as error:
            raise DataError(f"{self.label} {error}") from None

    def _take_sample(self, options: ReadOptions, wrapping: Wrapping | None) -> None:
        source = self.source
        line, held, whole = self._read_head(options)
        sample = self.sample
        sample.delimiter, self.live = self.dialect.delimiter, source.live
        self.dialect = self.dialect._replace(width=sample.width)
        if above := sample.units or sample.header:
            start = line_start(held, above.line - line + count_lines(above.text.encode()) + 1)
            self.line_end = "\r\n" if held.endswith(b"\r\n", 0, start) else "\n"
            start = _RULES.match(held, start).end()  # type: ignore[union-attr]
        else:
            start = line_start(held, sample.rows[0].line - line)
            first = held[start : start + line_start(held[start:], 1)]
            self.line_end = "\r\n" if first.endswith(b"\r\n") else "\n"
        self._first = line + count_lines(held[:start]), held[start:]
        self._sample_more(whole)
        if wrapping and not sample.header:
            lines = source.text_start.decode("latin-1").splitlines()[: wrapping.lines]
            sample.above[:0] = (Row(k, [], text) for k, text in enumerate(lines, 1) if text.strip())
            sample.remarks, sample.notes = list(wrapping.names), list(wrapping.notes)

    @property
    def layout(self) -> dict[str, str]:
        mark = {" ": "space", "\t": "tab"}.get(self.dialect.delimiter, self.dialect.delimiter)
        return {"encoding": self.source.wide or self.encoding, "delimiter": mark}

    def _read_head(self, options: ReadOptions) -> tuple[int, bytes, bool]:
        """Read until `sample` and `dialect` are known. Returns the number of the first line that
        that took, their bytes, and whether they are all."""
        first, held, whole = 0, b"", True
        for line, chunk in self._chunks:
            first, held = first or line, held + chunk
            if len(held) < _CHECKED_SAMPLE[1] and (self.source.ended or not self.source.live):
                continue  # more can be had without waiting
            if self._detect(held, first, options) or len(held) > _HEAD_BYTES:
                whole = False
                break
        else:
            self._detect(held, first, options)
        if hasattr(self, "sample"):
            return first, held, whole
        if not held:
            raise DataError(
                f"{self.label} is empty{' after --skip-rows' if options.skip_rows else ''}."
            )
        if _WRAPPED.match(held):
            raise DataError(
                f"{self.label} line {first}: the whole row is one quoted field, as a spreadsheet"
                " saves a file that it did not split. Remove the outer quotes first, as in:"
                """ sed -E 's/^"//; s/"([[:space:]]*)$/\\1/; s/""/"/g'"""
            )
        limit = f" in its first {_HEAD_BYTES >> 20} MB or {_HEAD_LINES:,} lines"
        raise DataError(
            f"{self.label} holds no table of coordinates{limit if len(held) > _HEAD_LINES else ''}."
            f" It begins {shown(held[:200].splitlines()[0].decode(errors='replace'))}. Give rows of"
            " two or three numbers, or try --delimiter and --skip-rows."
        )

    def _detect(self, held: bytes, line: int, options: ReadOptions) -> bool:
        """Look for the header. True once rows of data have been seen below it."""
        delimiter = options.delimiter
        if excel := re.match(rb'(?i)"?sep=([\t -~])', held):
            delimiter = delimiter or excel[1].decode()
            held, line = held[line_start(held, 1) :], line + 1
        text, self.encoding = self._decoder.decode(held, line)
        shorter, has_data = b"", False
        for lines, size in _LAYOUT_SAMPLES:
            part = _first_lines(text, lines, size)
            if part != shorter and (found := detect(part, line, delimiter, flags.wanted(options))):
                if has_data and not found[1].recognised:
                    break
                self.dialect, self.sample = found
                rows = [row for row in self.sample.rows if not row.comment]
                has_data = any(map(is_data, rows)) or len(rows) > 50
                # Lines of many lengths may be a long preamble that has numbers in it.
                ragged = len({len(row.cells) for row in rows}) > 3
                # So may lines that all start with another program's mark for comments.
                marked = all(row.text.startswith(("//", "*", "!")) for row in rows)
                if has_data and (self.sample.recognised or not (ragged or marked)):
                    break
            shorter = part
        return has_data

    def _sample_more(self, whole: bool) -> None:
        """The checks judge more rows than show the layout, split as the stream will split them."""
        line, held = self._first
        text, _ = self._decoder.decode(held, line)
        part = _first_lines(text, *_CHECKED_SAMPLE)
        self.sample.whole = whole and not text[len(part) :].strip()
        rows = split_rows(part, line, self.dialect, cut=not self.sample.whole) if part else []
        self.sample.more = [
            row for row in rows if any(row.cells) and not comments.is_comment(row, self.sample)
        ]

    def batches(self) -> Iterator[Batch]:
        held_line, held, encoding = 0, b"", self.encoding
        any_yet = False
        # The empty chunk at the end says that a quote which is still open will never close.
        for line, chunk in itertools.chain([self._first], self._chunks, [(0, b"")]):
            if not held and (not chunk or chunk.isspace()):
                continue
            final = not chunk
            line, chunk = (held_line, held + chunk) if held else (line, chunk)
            text, encoding = self._decoder.decode(chunk, line)
            quoted, held = find_quoted(text, self.dialect, final), b""
            if quoted.unclosed >= 0:  # the record goes on in the next chunk
                before = Scan(text[: quoted.unclosed] + b"\n", self.dialect, quoted)
                cut = int(before.starts[-1])
                text, held = text[:cut], text[cut:].decode().encode(encoding)
                held_line = line + count_lines(text)
                quoted = Quoted(quoted.edges[quoted.edges < cut], -1, quoted.strays)
            if text:
                any_yet, self.fraction = True, self.source.fraction
                batch = TextBatch(self, self.dialect, line, text, encoding, quoted)
                batch.ends_open = self.source.lacks_line_end
                yield batch
            if len(held) > LINE_LIMIT:
                break
        if held:
            raise DataError(
                f'{self.label} line {held_line}: a quote (") opens a field and never closes it.'
                " Close or remove the quote."
            )
        if not any_yet:
            yield TextBatch(
                self, self.dialect, 1, b"\n", encoding, find_quoted(b"\n", self.dialect)
            )
