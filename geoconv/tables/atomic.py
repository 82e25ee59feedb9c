"""Writing a file so that it is either complete or untouched."""

import contextlib
import errno
import functools
import itertools
import os
import re
import stat
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO, cast

from geoconv.errors import UsageError
from geoconv.findings import Finding, say
from geoconv.tables.streams import Sink

_MAX_LINKS = 40

#: Given the old file and the finished new one: why the old must be kept, if it must.
Keeper = Callable[[Path, Path], str | None]


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str], keeper: Keeper | None = None) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` if the block ends without an exception."""
    label = os.fspath(path)
    if os.path.isdir(label) or label.endswith((os.sep, "/")) or not label:
        raise UsageError(f"{label or '.'} is a folder. Give the name of a file to write.")
    with _explaining(label):
        target = _followed(label)
        old = target.stat() if isinstance(target, Path) and target.exists() else None
    if isinstance(target, int) or (old and not stat.S_ISREG(old.st_mode)):
        # A device or a pipe cannot be replaced, and an open file may be appending to a log.
        with _explaining(label):
            direct = open(target, "wb", 0, closefd=isinstance(target, Path))  # noqa: SIM115
        with direct:
            yield cast(BinaryIO, Sink(direct, None if target == 1 else label))
        return
    if old and not os.access(target, os.W_OK):
        raise UsageError(f"Cannot write {label}: it is read-only. Choose another name.")
    partial = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        with _explaining(label):
            mode = 0o600 if old else 0o666  # private until it has the old file's rights
            opener = functools.partial(os.open, mode=mode)
            stream = open(partial, "xb", 0, opener=opener)  # noqa: SIM115
        with stream:
            sink = Sink(stream, label, target)
            try:
                yield cast(BinaryIO, sink)
            finally:
                sink.settle()
            if old:
                _inherit(target, old, partial)
            _to_disk(stream.fileno(), label, sink.sync_error)
        why = keeper(target, partial) if keeper and target.exists() else None
        # Windows replaces no file that a program has open, as Excel has its own.
        with (
            _backed_up(target, label, why) if why else contextlib.nullcontext(),
            _explaining(label, "If another program has it open, close it there."),
        ):
            partial.replace(target)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
    with contextlib.suppress(OSError):  # not every system can flush a folder
        folder = os.open(target.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def is_replaced(path: str) -> bool:
    """Whether this names a file in a folder, rather than one that is open already."""
    return isinstance(_followed(path), Path)


@contextlib.contextmanager
def _backed_up(target: Path, label: str, why: str) -> Iterator[None]:
    """Keeps a file under the first free name of NAME.bak, NAME.bak2, …, unless the block fails."""
    for count in itertools.count(1):
        backup = Path(f"{target}.bak{count if count > 1 else ''}")
        with (
            _explaining(f"a backup of {label}", "Choose another name for the output."),
            contextlib.suppress(FileExistsError),
        ):
            _duplicate(target, backup)
            break
    try:
        yield
    except UsageError:
        with contextlib.suppress(OSError):
            backup.unlink()
        raise
    name = backup if os.path.islink(label) else f"{label}{backup.suffix}"
    say(Finding("warning", f"{label} {why}, so the old file was kept as {name}."))


def _duplicate(source: Path, copy: Path) -> None:
    """It never takes the place of another file."""
    import shutil

    with contextlib.suppress(OSError, AttributeError):  # not every file system has links
        return os.link(source, copy)
    opener = functools.partial(os.open, mode=0o600)
    with open(source, "rb") as old, open(copy, "xb", opener=opener) as new:
        try:
            shutil.copyfileobj(old, new)
            new.flush()
            _to_disk(new.fileno(), str(copy))
        except BaseException:
            with contextlib.suppress(OSError):
                copy.unlink()
            raise
    with contextlib.suppress(OSError):
        shutil.copystat(source, copy)


@contextlib.contextmanager
def _explaining(label: str, fix: str = "Check its folder.") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UsageError(f"Cannot write {label}: {error.strerror}. {fix}") from None


def _followed(path: str) -> Path | int:
    """The file at the end of any links; or for a name such as /dev/stdout, its descriptor."""
    for _ in range(_MAX_LINKS):
        folder, name = os.path.split(path)
        folder = os.path.realpath(folder)
        if re.fullmatch(rf"(/dev|/proc/{os.getpid()}(/task/\d+)?)/fd/\d+", f"{folder}/{name}"):
            return int(name)
        if not os.path.islink(path):
            return Path(folder, name)
        path = os.path.join(folder, os.readlink(path))
    raise OSError(errno.ELOOP, "its links run in a loop")


def _inherit(target: Path, old: os.stat_result, partial: Path) -> None:
    """The owner, group, mode and attributes, as far as this user and file system allow."""
    import shutil

    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)) if hasattr(os, "chown") else ():
        with contextlib.suppress(OSError):
            os.chown(partial, owner, group)
    with contextlib.suppress(OSError):
        shutil.copystat(target, partial)
    with contextlib.suppress(OSError):
        os.utime(partial)


def _to_disk(descriptor: int, label: str, earlier: OSError | None = None) -> None:
    """Or a crash could leave the new name on an empty file. A quota may first show here, too."""
    try:
        os.fsync(descriptor)
        if earlier:
            raise earlier
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):
            raise OSError(error.errno, error.strerror, label) from None
