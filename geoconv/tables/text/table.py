"""A text table: finds its head, and cuts the rest into batches of whole records."""

import itertools
import re
from collections.abc import Iterator

from geoconv.errors import DataError
from geoconv.options import Options
from geoconv.tables.reading.columns import wanted_names
from geoconv.tables.reading.head import is_data
from geoconv.tables.table import Batch, Table
from geoconv.tables.text.batch import TextBatch
from geoconv.tables.text.dialect import detect
from geoconv.tables.text.encoding import Decoder
from geoconv.tables.text.scan import Quoted, Scan, find_quoted
from geoconv.tables.text.source import CHUNK, LINE_LIMIT, Source, count_lines

_SAMPLE_SIZES = (100, 3000)  # lines that are not comments; the second is for long preambles


class TextTable(Table):
    def __init__(self, source: Source, options: Options, keep_bytes: bool) -> None:
        self.label, self.source = source.label, source
        self._decoder = Decoder(source, keep_bytes)
        self._chunks = source.chunks()
        lines = self._read_head(options)
        above = self.head.units or self.head.header
        if above:
            start = above.line + count_lines(above.text.encode())
            while start < len(lines) and re.fullmatch(rb"[-=_+:|*\s,;]*", lines[start]):
                start += 1  # a rule under the header
        else:
            start = self.head.sample[0].line - 1
        self._first = start + 1, b"".join(lines[start:])
        self.line_end = "\r\n" if lines[start - bool(above)].endswith(b"\r\n") else "\n"
        self.delimiter, self.live = self.dialect.delimiter, source.live

    def _read_head(self, options: Options) -> list[bytes]:
        """Read until `head` and `dialect` are known, and return the lines that took."""
        lines: list[bytes] = []
        skip = options.skip_rows or 0
        for _, chunk in self._chunks:
            lines += chunk.splitlines(keepends=True)
            # Lines that are skipped need only keep their place.
            lines[:skip] = [b"\n"] * min(skip, len(lines))
            if self._detect(lines, skip, options) or sum(map(len, lines[skip:])) > 4 * CHUNK:
                break
        if hasattr(self, "head"):
            return lines
        first = next((line.strip() for line in lines if line.strip()), None)
        if first is None:
            raise DataError(f"{self.label} is empty{' after --skip-rows' * bool(skip)}.")
        raise DataError(
            f'{self.label} holds no table of coordinates. It begins "'
            f'{first[:60].decode(errors="replace")}". Give rows of two or three numbers, or try'
            " --delimiter and --skip-rows."
        )

    def _detect(self, lines: list[bytes], skip: int, options: Options) -> bool:
        """Look for the head. True once rows of data have been seen below it."""
        delimiter = options.delimiter
        if len(lines) > skip and (excel := re.match(rb'(?i)"?sep=([\t -~])', lines[skip])):
            delimiter, skip = delimiter or excel[1].decode(), skip + 1
        text, self.encoding = self._decoder.decode(b"".join(lines[skip:]), skip + 1)
        decoded = text.splitlines(keepends=True)
        plain = (k for k, line in enumerate(decoded) if line.strip()[:1] not in b"#%")
        counted = list(itertools.islice(plain, _SAMPLE_SIZES[-1] + 1))
        for size in _SAMPLE_SIZES:
            sample = b"".join(decoded[: counted[size]] if size < len(counted) else decoded)
            if sample and (found := detect(sample, skip + 1, delimiter, wanted_names(options))):
                self.dialect, self.head = found
                if any(map(is_data, self.head.sample)) or len(self.head.sample) > 50:
                    return True
            if size >= len(counted):
                break
        return False

    def batches(self) -> Iterator[Batch]:
        held_line, held, encoding = 0, b"", self.encoding
        any_yet = False
        for line, chunk in itertools.chain([self._first], self._chunks):
            line, chunk = (held_line, held + chunk) if held else (line, chunk)
            text, encoding = self._decoder.decode(chunk, line)
            quoted, held = find_quoted(text, self.dialect), b""
            if quoted.unclosed >= 0:  # the record goes on in the next chunk
                before = Scan(text[: quoted.unclosed] + b"\n", self.dialect, quoted)
                cut = int(before.starts[-1])
                text, held = text[:cut], text[cut:].decode().encode(encoding)
                held_line, quoted = (
                    line + count_lines(text),
                    Quoted(quoted.edges[quoted.edges < cut]),
                )
            if text:
                any_yet, self.fraction = True, self.source.fraction
                yield TextBatch(self, self.dialect, line, text, encoding, quoted)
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
