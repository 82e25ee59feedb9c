"""Writing a file so that it is either complete or untouched."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from geoconv.errors import UsageError


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A stream whose bytes take the place of `path` if the block ends without an exception."""
    given = Path(path)
    if given.is_dir():
        raise UsageError(f"{path} is a folder. Give the name of a file to write.")
    if given.exists() and not given.is_file():  # a device or a pipe cannot be replaced
        with given.open("wb") as stream:
            yield stream
        return
    target = given.resolve()  # write through a link, not over it
    if target.exists() and not os.access(target, os.W_OK):
        raise UsageError(f"Cannot write {path}: it is read-only. Choose another name.")
    partial = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.part")
    try:
        try:
            stream = partial.open("xb")
        except OSError as error:
            raise UsageError(f"Cannot write {path}: {error.strerror}. Check its folder.") from None
        with stream:
            if target.exists():
                shutil.copymode(target, partial)
            yield stream
        partial.replace(target)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
