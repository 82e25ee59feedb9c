"""Streams that take and give every byte, though the ones beneath them may stop short."""

from __future__ import annotations

import contextlib
import io
import os
import select
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    from pathlib import Path

_STANDARD = (io.FileIO, io.BufferedWriter, io.BufferedRandom, io.BytesIO)
_WRITE_BACK = 8 << 20  # bytes


class Sink(io.BufferedIOBase):
    """Writes all that it is given, or raises. Closing it leaves the stream beneath open."""

    def __init__(self, stream: BinaryIO, label: str | None = None, path: Path | None = None):
        self._stream, self._label = stream, label
        #: The file that the bytes are to replace.
        self.destination = path
        self._written = self._sent = 0

    @property
    def name(self) -> Any:
        return self._stream.name

    def writable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self.destination is not None  # any other may be appending

    def tell(self) -> int:
        return self._stream.tell() if self.seekable() else super().tell()

    def seek(self, offset: int, whence: int = 0) -> int:
        return self._stream.seek(offset, whence) if self.seekable() else super().seek(offset)

    def write(self, data: Any) -> int:
        # Only the standard library's own streams are sure to take more than bytes.
        as_it_is = isinstance(data, memoryview) and data.itemsize == data.ndim == 1
        rest = data if as_it_is and type(self._stream) in _STANDARD else bytes(data)
        size = len(rest)
        while rest:
            try:
                count = self._stream.write(rest)
            except BlockingIOError as error:
                count = getattr(error, "characters_written", 0)
                select.select([], [self._stream], [])
            except OSError as error:
                raise self._named(error) from None
            if count is None:  # a raw stream would block; a simple one does not count
                if not isinstance(self._stream, io.RawIOBase):
                    break
                select.select([], [self._stream], [])
            rest = rest[count:]
        self._written += size
        if self.destination and self._written - self._sent >= _WRITE_BACK:
            self._write_back()
        return size

    def _write_back(self) -> None:
        """Have the disk start now, or the flush at the end would wait for the whole file."""
        if hasattr(os, "posix_fadvise"):
            with contextlib.suppress(OSError):  # Linux starts to write such pages, and keeps them
                size = self._written - self._sent
                os.posix_fadvise(self._stream.fileno(), self._sent, size, os.POSIX_FADV_DONTNEED)
        self._sent = self._written

    def flush(self) -> None:
        while not getattr(self._stream, "closed", False):
            try:
                return self._stream.flush()
            except BlockingIOError:
                select.select([], [self._stream], [])
            except OSError as error:
                raise self._named(error) from None

    def __del__(self) -> None:
        """Nothing is held here, and a flush now could only fail unheard."""

    def _named(self, error: OSError) -> OSError:
        return OSError(error.errno, error.strerror, self._label) if error.errno else error


class _Patient(io.RawIOBase):
    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream

    def fileno(self) -> int:
        return self._stream.fileno()

    def read(self, size: int = -1) -> bytes:
        while (data := self._stream.read(size)) is None:
            select.select([self._stream], [], [])
        return data


def patient(stream: BinaryIO) -> Any:
    """A stream that waits for its writer: a pipe that does not block seems to end at each pause."""
    try:
        return stream if os.get_blocking(stream.fileno()) else _Patient(stream)
    except (OSError, AttributeError):  # a stream in memory, or on Windows
        return stream
