"""The bytes of a text table, as chunks of whole lines in an encoding that extends ASCII."""

import codecs
import gzip
import io
import os
import re
import select
import stat
import zlib
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np

from geoconv.errors import DataError

CHUNK = 1 << 20
LINE_LIMIT = 16 << 20

_WIDE_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY = {
    b"PK\x03\x04": "If it is a workbook, name it .xlsx; if it is a zip archive, unpack it.",
    b"PAR1": "If it is Parquet, name it .parquet and give its path.",
    b"\xd0\xcf\x11\xe0": "Save this old Excel workbook as .xlsx or CSV.",
}


def count_lines(data: bytes) -> int:
    """As an editor counts them: LF, CRLF and a lone CR each end a line."""
    lone = data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0
    return int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n"))) + lone


class Source:
    """An open stream. It undoes gzip, a byte order mark and UTF-16."""

    def __init__(self, stream: BinaryIO, label: str, encoding: str | None) -> None:
        self.label, self.encoding, self.bom = label, encoding, False
        self.stream = stream
        self._reader: Any = stream
        self.size: int | None = None
        self.live = False  # whether a read may have to wait for a slow writer
        try:
            status = os.fstat(stream.fileno())
            self.live = not stat.S_ISREG(status.st_mode)
            self.size = None if self.live else status.st_size
        except (OSError, AttributeError):  # a stream in memory
            pass

    @property
    def fraction(self) -> float | None:
        return self.stream.tell() / self.size if self.size else None

    def _read(self) -> bytes:
        """A full chunk, or from a pipe whatever has arrived."""
        if not self.live:
            return self._reader.read(CHUNK)  # type: ignore[no-any-return]
        read = getattr(self._reader, "read1", self._reader.read)
        data = bytearray(read(CHUNK))
        while 0 < len(data) < CHUNK and os.name == "posix":
            if not select.select([self._reader], [], [], 0.02)[0] or not (more := read(CHUNK)):
                break
            data += more
        return bytes(data)

    def _pieces(self) -> Iterator[bytes]:
        data = self._read()
        if isinstance(data, str):
            raise TypeError('Open the stream in binary mode, "rb": geoconv finds the encoding.')
        if data.startswith(b"\x1f\x8b"):
            self._reader, self.live = gzip.GzipFile(fileobj=_Resumed(data, self.stream)), False
            data = self._read()
        wide = self._wide_encoding(data)
        if wide:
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
        try:
            for piece in self._pieces():
                data = rest + piece
                self._require_text(data, line)
                # A CR at the very end may be half of a CRLF.
                last = data.rfind(b"\n")
                cut = max(last, data.rfind(b"\r", last + 1, -1)) + 1
                if len(data) > LINE_LIMIT and not re.search(b"[\r\n]", data[: LINE_LIMIT + 1]):
                    raise DataError(
                        f"{self.label} line {line} is longer than {LINE_LIMIT >> 20} MB, so this"
                        " is not a table. Give a file with one point on each line."
                    )
                chunk, rest = data[:cut], data[cut:]
                if chunk:
                    yield line, chunk
                    line += count_lines(chunk)
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise DataError(
                f"{self.label}: the gzip data breaks off after line {line - 1} ({error})."
                " Fetch or compress the file again."
            ) from None
        except UnicodeError as error:
            raise DataError(
                f"{self.label}, from line {line}: {error}. The file is cut short, or --encoding"
                " must name its encoding."
            ) from None
        if rest := rest.rstrip(b"\x1a"):  # DOS ends a file so
            yield line, rest + b"\n"

    def _require_text(self, data: bytes, line: int) -> None:
        # The scanner marks records and fields with the last two.
        found = [at for control in b"\x00\x1e\x1f" if (at := data.find(control)) >= 0]
        if found:
            hints = (hint for magic, hint in _BINARY.items() if data.startswith(magic))
            raise DataError(
                f"{self.label} line {line + count_lines(data[: min(found)])} holds binary data,"
                f" not text. {next(hints, 'Give a text table, Parquet or xlsx.')}"
            )


class _Resumed(io.RawIOBase):
    """A stream whose start has already been read."""

    def __init__(self, start: bytes, stream: BinaryIO) -> None:
        self._start, self._stream = io.BytesIO(start), stream

    def read(self, size: int = -1) -> bytes:
        return self._start.read(size) or self._stream.read(size)
