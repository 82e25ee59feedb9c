"""Whether a file that is about to be replaced holds anything that its successor does not."""

import contextlib
import filecmp
import gzip
import itertools
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from geoconv.tables.formats.registry import TEXT, XLSX, Format
from geoconv.tables.job import Job
from geoconv.tables.report import Report

_HEADER_BYTES = 1 << 22
#: What a file of another kind than its name says may raise. Pyarrow's errors are among these.
_UNREADABLE = (OSError, EOFError, ValueError, LookupError, RuntimeError, zlib.error)


def carries_input(old: Path, new: Path, kind: Format, job: Job, report: Report) -> bool:
    """For a table that was converted onto itself."""
    if job.in_place or kind is XLSX:  # of a workbook, only the values are written
        return False
    if kind is not TEXT:
        return not (report.bad and job.settings.on_error == "skip")
    # The files themselves are compared, so that no way of losing a line has to be foreseen.
    with contextlib.suppress(*_UNREADABLE), _lines(old) as before, _lines(new) as after:
        return all(map(str.startswith, itertools.chain(after, itertools.repeat("")), before))
    return False


def is_earlier_result(old: Path, new: Path, kind: Format, job: Job) -> bool:
    """Whether the old file has the new one's header, or else holds nothing that could be lost."""
    with contextlib.suppress(*_UNREADABLE, zipfile.BadZipFile):
        if not old.stat().st_size or filecmp.cmp(old, new, shallow=False):
            return True
        header = None if job.in_place else _header(new, kind)
        return header is not None and header == _header(old, kind)
    return False


@contextlib.contextmanager
def _lines(path: Path) -> Iterator[Iterator[str]]:
    """Those that hold anything, without their empty last fields."""
    with open(path, "rb") as stream:
        opener = gzip.open if stream.read(2) == b"\x1f\x8b" else open
    with opener(path, "rt", encoding="latin-1") as text:
        yield filter(None, map(str.rstrip, text, itertools.repeat("\n\t ,;|")))


def _header(path: Path, kind: Format) -> object:
    """None for a format that has none."""
    if kind is TEXT:
        with _lines(path) as lines:
            return next(lines, None)
    if kind is XLSX:
        with zipfile.ZipFile(path) as book, book.open("xl/worksheets/sheet1.xml") as sheet:
            return book.namelist(), sheet.read(_HEADER_BYTES).partition(b"</row>")[0]
    if kind.name.endswith("Parquet"):
        import pyarrow.parquet as pq

        with open(path, "rb") as stream:
            return pq.read_schema(stream).names
    return None
