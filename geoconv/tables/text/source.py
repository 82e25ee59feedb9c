"""The bytes of a text table, as chunks of whole lines in an encoding that extends ASCII."""

import codecs
import contextlib
import functools
import io
import itertools
import os
import re
import stat
import zlib
from collections.abc import Callable, Iterator
from typing import Any, BinaryIO

import numpy as np

from geoconv.errors import DataError
from geoconv.meaning.request import Request
from geoconv.meaning.settings import ReadOptions
from geoconv.notation.patterns import later
from geoconv.tables.engines import has_native, native
from geoconv.tables.streams import has_input

CHUNK = 1 << 20
LINE_LIMIT = 16 << 20

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: A whole line with a digit, other than a comment or the end of an NMEA sentence.
_TELLING_LINE = later(
    rb"(?<![^\r\n])(?!#|(?:[^$*\r\n]*+\*\w\w|[\dA-F]{1,2})[\r\n])[^\d\r\n]*+\d[^\r\n]*+[\r\n]"
)
_SENTENCE_END = later(rb"\$[A-Z][ -#%-)+-~]{4,400}+\*\w\w")


def count_lines(data: bytes) -> int:
    """As an editor counts them: LF, CRLF and a lone CR each end a line."""
    if has_native():
        return native.count_lines(data)
    lone = data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))) + lone


def line_start(data: bytes, count: int) -> int:
    """The position after so many lines, or the end if there are fewer."""
    if count <= 0:
        return 0
    ends = itertools.islice(re.finditer(rb"\r\n?|\n", data), count - 1, None)
    return next((end.end() for end in ends), len(data))


def _shape(row: bytes) -> tuple[int, int] | None:
    """The length and the commas of a row that has NULs at the ends of its fields alone."""
    row = row.rstrip(b"\r\n")
    is_padded = b"\0" in row and not re.search(rb"\0[^\0,]", row)
    return (len(row), row.count(b",")) if is_padded else None


def _padded_shape(start: bytes) -> tuple[int, int] | None:
    """That of every first row, where a logger such as the Columbus V900 pads fields with NULs."""
    if b"\0" not in (start := start[:2000]):
        return None
    header, *rows = start.splitlines()[:4]
    shapes = set(map(_shape, rows))
    if b"\0" in header or len(rows) < 2 or len(shapes) > 1 or not (shape := shapes.pop()):
        return None
    return shape if shape[1] == header.count(b",") > 0 else None


class Source:
    """An open stream. It undoes gzip, a byte order mark and UTF-16."""

    #: Whether the last line has been read, and had no line end.
    lacks_line_end = False

    def __init__(
        self,
        stream: BinaryIO,
        label: str,
        options: ReadOptions = ReadOptions(),  # noqa: B008
        request: Request = Request(),  # noqa: B008
        path: str | None = None,
        keep_bytes: bool = False,
    ) -> None:
        """`request` is for the few formats whose own columns depend on it. With `keep_bytes`, the
        input's bytes must come out again unchanged."""
        self.options, self.request, self.path, self.keep_bytes = options, request, path, keep_bytes
        self.label, self.encoding, self.bom = label, options.encoding, False
        self.stream, self.wide = stream, ""
        self._reader: Any = stream
        self.size: int | None = None
        self.live = False  # whether a read may have to wait for a slow writer
        self.ended = False  # whether a pipe is known to have no more
        try:
            status = os.fstat(stream.fileno())
            self.live = not stat.S_ISREG(status.st_mode)
            self.size = None if self.live else status.st_size
        except (OSError, AttributeError):  # a stream in memory
            pass
        # On Windows a pipe may claim that it can seek, and then silently does not.
        can_seek = not self.live and getattr(stream, "seekable", bool)()
        #: Where the stream began, if it can go back there.
        self.origin = stream.tell() if can_seek else None

    @functools.cached_property
    def start(self) -> bytes:
        """The first bytes, inside any gzip, by which the format is known."""
        data = self._read()
        if isinstance(data, str):
            raise TypeError('Open the stream in binary mode, "rb": geoconv finds the encoding.')
        while self.live and data and not self.ended and not self._tells_format(data):
            more = self._read()
            data, self.ended = data + more, self.ended or not more
        if data.startswith(b"\x1f\x8b"):
            import gzip

            self._reader = gzip.GzipFile(fileobj=_Resumed(data, self.stream))
            self.live = self.ended = False
            with self.explaining(lambda: 1):
                data = self._read()
        return data

    def _tells_format(self, data: bytes) -> bool:
        """Whether enough of a pipe has arrived. A receiver may be joined amid any message."""
        if len(data) >= 1 << 16 or data.startswith(b"\x1f\x8b"):
            return True
        if len(data) > 3 and (wide := self._wide_encoding(data)):
            data = data.decode(wide, "ignore").encode()
        return bool((_SENTENCE_END if b"\0" in data else _TELLING_LINE).search(data))

    def has_more(self, seconds: float) -> bool:
        """Whether a pipe gives more, or ends, within this time."""
        if self.ended or not self.live:
            return True
        return has_input(self._reader, seconds)

    @functools.cached_property
    def text_start(self) -> bytes:
        """`start` without a byte order mark, and in UTF-8 if it was in UTF-16."""
        data, wide = self.start[: 1 << 16], self._wide_encoding(self.start)
        return data.decode(wide, "ignore").encode() if wide else data.removeprefix(codecs.BOM_UTF8)

    @contextlib.contextmanager
    def as_file(self) -> Iterator[str]:
        """The path of the unzipped bytes, for the formats that are not read from start to end."""
        data = self.start
        if self.path and self.size is not None and self._reader is self.stream:
            yield self.path
            return
        import tempfile

        with tempfile.TemporaryDirectory(prefix="geoconv", ignore_cleanup_errors=True) as folder:
            with (
                open(path := os.path.join(folder, "input"), "wb") as copy,
                self.explaining(lambda: 1),
            ):
                while data:
                    copy.write(data)
                    data = self._read()
            yield path

    @property
    def fraction(self) -> float | None:
        return self.stream.tell() / self.size if self.size else None

    def _read(self) -> bytes:
        """A full chunk, or from a pipe whatever has arrived."""
        if not self.live:
            return self._reader.read(CHUNK)  # type: ignore[no-any-return]
        if self.ended:
            return b""
        read = getattr(self._reader, "read1", self._reader.read)
        data = bytearray(read(CHUNK))
        while 0 < len(data) < CHUNK and has_input(self._reader, 0.02):
            if not (more := read(CHUNK)):
                self.ended = True
                break
            data += more
        return bytes(data)

    def pieces(self, line: Callable[[], int] | None = None) -> Iterator[bytes]:
        """Decoded, and cut anywhere. With the line reached, damage is a DataError that gives it."""
        if line:
            with self.explaining(line):
                yield from self.pieces()
            return
        data = self.start
        wide = self._wide_encoding(data)
        if wide:
            self.wide = wide
            self.bom, self.encoding = wide in ("utf-16", "utf-32"), "utf-8"
        elif data.startswith(codecs.BOM_UTF8):
            data, self.bom = data[3:] or self._read(), True
        decoder = codecs.getincrementaldecoder(wide)() if wide else None
        while data:
            yield decoder.decode(data).encode() if decoder else data
            data = self._read()
        if decoder:
            decoder.decode(b"", final=True)

    def _wide_encoding(self, data: bytes) -> str | None:
        stated = codecs.lookup(self.encoding).name if self.encoding else ""
        if stated == "utf-8-sig":
            self.encoding = "utf-8"
        if marked := next((name for mark, name in _WIDE_MARKS if data.startswith(mark)), None):
            return marked
        if re.fullmatch("utf-(16|32)-[lb]e", stated):
            return stated
        even, odd = data[0:400:2], data[1:400:2]
        for zeros, others, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
            if zeros.count(0) > 0.7 * len(zeros) and others.count(0) < 0.1 * len(others):
                return name
        return stated if stated.startswith(("utf-16", "utf-32")) else None

    def chunks(self) -> Iterator[tuple[int, bytes]]:
        """Each chunk, with the number of its first line. It ends with a line end."""
        line, rest = 1, b""
        with self.explaining(lambda: line):
            shape = _padded_shape(self.start)
            for piece in self.pieces():
                if rest.endswith(b"\r") or len(rest) + len(piece) > LINE_LIMIT:
                    rest, piece = b"", rest + piece
                if not shape:
                    self._require_text(piece, line)
                # A CR at the very end may be half of a CRLF.
                last = piece.rfind(b"\n")
                cut = max(last, piece.rfind(b"\r", last + 1, -1)) + 1
                if len(piece) > LINE_LIMIT and not re.search(b"[\r\n]", piece[: LINE_LIMIT + 1]):
                    raise DataError(
                        f"{self.label} line {line} is longer than {LINE_LIMIT >> 20} MB, so this"
                        " is not a table. Give a file with one point on each line."
                    )
                chunk = rest + memoryview(piece)[:cut] if cut else b""
                rest = piece[cut:] if cut else rest + piece
                if chunk:
                    yield line, self._unpadded(chunk, line, shape) if shape else chunk
                    line += count_lines(chunk)
        if rest := rest.rstrip(b"\x1a"):  # DOS ends a file so
            self.lacks_line_end = not rest.endswith(b"\r")
            yield line, (self._unpadded(rest, line, shape) if shape else rest) + b"\n"

    def _unpadded(self, chunk: bytes, line: int, shape: tuple[int, int]) -> bytes:
        """NULs in a row of another shape are damage, such as a power cut leaves."""
        text = b"".join(
            row.replace(b"\0", b"") if _shape(row) == shape else row
            for row in chunk.splitlines(keepends=True)
        )
        self._require_text(text, line)
        return text

    @contextlib.contextmanager
    def explaining(self, line: Callable[[], int]) -> Iterator[None]:
        """Makes broken gzip or encoding a DataError, at the line that has been reached."""
        try:
            yield
        except (EOFError, zlib.error, OSError) as error:
            import gzip

            if isinstance(error, OSError) and not isinstance(error, gzip.BadGzipFile):
                raise
            raise DataError(
                f"{self.label}: the gzip data breaks off after line {line() - 1} ({error})."
                " Fetch or compress the file again."
            ) from None
        except UnicodeError as error:
            raise DataError(
                f"{self.label}, from line {line()}: {error}. The file is cut short, or --encoding"
                " must name its encoding."
            ) from None

    def _require_text(self, data: bytes, line: int) -> None:
        # The scanner marks records and fields with the last two.
        found = [at for control in b"\x00\x1e\x1f" if (at := data.find(control)) >= 0]
        if found:
            raise DataError(
                f"{self.label} line {line + count_lines(data[: min(found)])} holds binary data,"
                " not text. Give a text table, Parquet or xlsx."
            )


class _Resumed(io.RawIOBase):
    """A stream whose start has already been read."""

    def __init__(self, start: bytes, stream: BinaryIO) -> None:
        self._start, self._stream = io.BytesIO(start), stream

    def read(self, size: int = -1) -> bytes:
        return self._start.read(size) or self._stream.read(size)
