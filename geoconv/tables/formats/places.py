"""Opens a path or a stream with the reader or the writer of its format."""

import contextlib
import gzip
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from geoconv.errors import DataError, UsageError
from geoconv.options import Options
from geoconv.tables.atomic import replacing
from geoconv.tables.formats import delimited, registry
from geoconv.tables.formats.registry import TEXT, Format
from geoconv.tables.formats.write import Writer
from geoconv.tables.job import Job
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

Place = str | os.PathLike[str] | BinaryIO


def _path(place: Place) -> str | None:
    return os.fspath(place) if isinstance(place, str | os.PathLike) and place != "-" else None


def _extension(place: Place) -> str:
    return Path((_path(place) or "").lower().removesuffix(".gz")).suffix


def is_text(place: Place) -> bool:
    """Whether output to this place is delimited text."""
    return registry.by_extension(_extension(place)) is TEXT


@contextlib.contextmanager
def reading(place: Place, options: Options, keep_bytes: bool) -> Iterator[tuple[Format, Table]]:
    path = _path(place)
    with contextlib.ExitStack() as stack:
        if path is None:
            stream = sys.stdin.buffer if place == "-" else cast(BinaryIO, place)
        else:
            try:
                stream = stack.enter_context(open(path, "rb"))
            except OSError as error:
                raise UsageError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        label = path or ("standard input" if place == "-" else "the input")
        source = Source(stream, label, options.encoding, path)
        found = registry.identify(source, _extension(place))
        insists = options.columns is not None or options.skip_rows is not None
        if not (found.reader or found.binary) and insists:
            found = TEXT
        if not found.reader:
            raise DataError(f"{label} is {found.name}, which geoconv does not read. {found.advice}")
        yield found, stack.enter_context(found.reader(source, options, keep_bytes))


@contextlib.contextmanager
def writing(place: Place, job: Job) -> Iterator[Writer]:
    path, extension = _path(place), _extension(place)
    found = registry.by_extension(extension)
    zipped = bool(path and path.lower().endswith(".gz"))
    if found is not TEXT and not found.writer:
        known = (
            f.extensions.split()[0] for f in (TEXT, *registry.FORMATS) if f.writer or f is TEXT
        )
        raise UsageError(f"Cannot write {found.name} ({extension}). Use {', '.join(known)} or .gz.")
    if zipped and found.binary:
        raise UsageError(f"{extension} is compressed already. Drop the .gz.")
    with contextlib.ExitStack() as stack:
        if path is None:
            sys.stdout.flush()
            stream = sys.stdout.buffer if place == "-" else cast(BinaryIO, place)
        else:
            stream = stack.enter_context(replacing(path))
        if zipped:
            stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile("", "wb", 6, stream)))
        if found.writer:
            writer = found.writer(job, stream)
        else:
            writer = delimited.writer(job, stream, None if path is None else extension)
        stack.callback(writer.close)
        yield writer
        writer.finish()
