"""Streams and files, made to behave alike on every system."""

from __future__ import annotations

import contextlib
import io
import os
import select
import stat
import sys
import threading
import time
from typing import TYPE_CHECKING, Any, BinaryIO

if TYPE_CHECKING:
    from pathlib import Path

_STANDARD = (io.FileIO, io.BufferedWriter, io.BufferedRandom, io.BytesIO)
_WRITE_BACK = 8 << 20  # bytes
_POLL = 0.0002  # seconds


class Sink(io.BufferedIOBase):
    """Writes all that it is given, or raises. Closing it leaves the stream beneath open."""

    def __init__(self, stream: BinaryIO, label: str | None = None, path: Path | None = None):
        self._stream, self._label = stream, label
        #: The file that the bytes are to replace.
        self.destination = path
        self._written = self._sent = 0
        self._syncing: threading.Thread | None = None
        #: What a sync during the writing met. The system tells of a lost write only once.
        self.sync_error: OSError | None = None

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
        if hasattr(os, "fdatasync") and not (self._syncing and self._syncing.is_alive()):
            thread = threading.Thread(target=self._sync)
            with contextlib.suppress(RuntimeError):  # no thread is to be had
                thread.start()
                self._syncing = thread
            self._sent = self._written

    def _sync(self) -> None:
        try:
            os.fdatasync(self._stream.fileno())
        except OSError as error:
            self.sync_error = self.sync_error or error

    def settle(self) -> None:
        """Call it before the stream beneath is closed."""
        if self._syncing:
            self._syncing.join()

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


def has_input(stream: BinaryIO, seconds: float) -> bool:
    """Whether a pipe gives more, or ends, within this time. False where none can tell."""
    if sys.platform != "win32":
        return bool(select.select([stream], [], [], seconds)[0])
    else:  # there `select` takes only sockets
        import _winapi
        import msvcrt

        deadline = time.monotonic() + seconds
        try:
            while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(stream.fileno()))[0]:
                if time.monotonic() > deadline:
                    return False
                time.sleep(_POLL)
        except OSError as error:  # the end of a pipe; or a console or a serial port
            return isinstance(error, BrokenPipeError)
        return True


def file_status(place: Any) -> os.stat_result | None:
    """Of a regular file, by its name or behind a stream."""
    try:
        found = os.stat(place if isinstance(place, str | os.PathLike) else place.fileno())
    except (OSError, AttributeError, ValueError):
        return None
    return found if stat.S_ISREG(found.st_mode) else None


def is_same_file(one: os.stat_result | None, other: os.stat_result | None) -> bool:
    if one is None or other is None or not os.path.samestat(one, other):
        return False
    # Some network and cloud drives on Windows give every file the number 0.
    return one.st_ino != 0 or (one.st_size, one.st_mtime_ns) == (other.st_size, other.st_mtime_ns)
