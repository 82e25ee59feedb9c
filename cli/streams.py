"""The standard streams, made dependable whatever the caller has done to them."""

import errno
import io
import os
import select
import signal
import sys
from typing import Any


class _Output(io.FileIO):
    """A stream that waits when a non-blocking pipe is full. Its buffer repeats short writes."""

    def write(self, data: Any) -> int:
        try:
            while (count := super().write(data)) is None:
                select.select([], [self], [])
        except OSError as error:
            if os.name == "nt" and error.errno == errno.EINVAL:  # so Windows reports a closed pipe
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise
        return count


class _Notes(_Output):
    """Standard error. A failed write is ignored: unread notes are no reason to stop the work."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def prepare() -> None:
    for number, (name, kind) in enumerate(
        (("stdin", None), ("stdout", _Output), ("stderr", _Notes))
    ):
        old = getattr(sys, name)
        if old is None:
            # Or the next file opened would get its number, and the stream's text. Opened the wrong
            # way round, it fails when it is used, as a closed one does.
            os.dup2(os.open(os.devnull, os.O_RDONLY if kind else os.O_WRONLY), number)
            setattr(sys, name, old := open(number, "w" if kind else "r", closefd=False))  # noqa: SIM115
        if not kind or not isinstance(old, io.TextIOWrapper):
            continue
        old.reconfigure(errors="backslashreplace")
        if isinstance(getattr(old.buffer, "raw", old.buffer), io.FileIO):  # not a Windows console
            buffer = io.BufferedWriter(kind(number, "w", closefd=False))
            setattr(sys, name, io.TextIOWrapper(buffer, old.encoding, old.errors, None, True))


class _AfterPolars:
    """On import, polars installs a handler under which an interrupted read resumes. This finder
    undoes that, whenever and in whichever thread a table comes to need polars."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name != "polars":
            return None
        specs = (other.find_spec(name, path) for other in sys.meta_path if other is not self)
        spec: Any = next(filter(None, specs), None)
        if spec:
            load = spec.loader.exec_module

            def load_and_undo(module: Any) -> None:
                load(module)
                signal.siginterrupt(signal.SIGINT, True)

            spec.loader.exec_module = load_and_undo
        return spec


def stay_interruptible() -> None:
    """Call before reading a table, so that Ctrl-C ends a wait on a pipe or a terminal."""
    if os.name != "posix":
        return
    if "polars" in sys.modules:
        signal.siginterrupt(signal.SIGINT, True)
    elif not any(isinstance(finder, _AfterPolars) for finder in sys.meta_path):
        sys.meta_path.insert(0, _AfterPolars())


def abandon_stdout() -> None:
    """Discard further output, or Python's last flush would fail again and print a traceback."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def explain(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        place = f"Cannot write {error.filename or 'the output'}: "
        return f"{place}{error.strerror}. Free some space, or write elsewhere."
    if error.errno == errno.EBADF:
        return f"{place or 'Standard input or output: '}it is closed. Name the file, and use -o."
    if error.errno == errno.EPIPE:
        return f"{place}its reader left before the end, so the output is incomplete."
    return f"{place}{error.strerror or error}."
