"""Opens the reader and the writer that a file's extension calls for."""

import codecs
import contextlib
import gzip
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, cast

from geoconv.errors import UsageError
from geoconv.options import Options
from geoconv.tables.atomic import replacing
from geoconv.tables.formats.delimited import CsvWriter, TextWriter
from geoconv.tables.formats.typed import ParquetTable, SheetTable
from geoconv.tables.formats.write import Writer
from geoconv.tables.formats.write_typed import GeoJsonWriter, ParquetWriter, SheetWriter
from geoconv.tables.plan import Job
from geoconv.tables.table import Table
from geoconv.tables.text.encoding import guess
from geoconv.tables.text.source import Source
from geoconv.tables.text.table import TextTable

Place = str | os.PathLike[str] | BinaryIO

_WRITERS: dict[str, type[ParquetWriter | SheetWriter | GeoJsonWriter]] = {
    ".parquet": ParquetWriter,
    ".pq": ParquetWriter,
    ".xlsx": SheetWriter,
    ".geojson": GeoJsonWriter,
    ".json": GeoJsonWriter,
}


def _path(place: Place) -> str | None:
    return os.fspath(place) if isinstance(place, str | os.PathLike) and place != "-" else None


def _extension(place: Place) -> str:
    return Path((_path(place) or "").lower().removesuffix(".gz")).suffix


def is_text(place: Place) -> bool:
    return _extension(place) not in _WRITERS


@contextlib.contextmanager
def reading(place: Place, options: Options, keep_bytes: bool) -> Iterator[Table]:
    path, extension = _path(place), _extension(place)
    if _WRITERS.get(extension) is GeoJsonWriter:
        raise UsageError(f"{path}: geoconv writes GeoJSON, but does not read it. Give a table.")
    with contextlib.ExitStack() as stack:
        if path is None:
            stream = sys.stdin.buffer if place == "-" else cast(BinaryIO, place)
        else:
            try:
                stream = stack.enter_context(open(path, "rb"))
            except OSError as error:
                raise UsageError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
        label = path or ("standard input" if place == "-" else "the input")
        if _WRITERS.get(extension) is ParquetWriter:
            yield ParquetTable(label)
        elif extension in (".xlsx", ".xlsm"):
            yield SheetTable(stream, label, options)
        else:
            encoding = options.encoding
            if not encoding and keep_bytes and options.out_angle == "dms" and stream.seekable():
                encoding = _look_ahead(stream, label)
            yield TextTable(Source(stream, label, encoding), options, keep_bytes)


def _look_ahead(stream: BinaryIO, label: str) -> str | None:
    """The encoding of a file's first accent: the degree signs written before it must match."""
    start = stream.tell()
    try:
        for _, chunk in Source(stream, label, None).chunks():
            codecs.utf_8_decode(chunk, "strict", True)
    except UnicodeDecodeError:
        return guess(chunk)
    finally:
        stream.seek(start)
    return None


@contextlib.contextmanager
def writing(place: Place, job: Job) -> Iterator[Writer]:
    path, extension = _path(place), _extension(place)
    if extension in (".xls", ".ods", ".zip", ".bz2", ".xz", ".zst", ".shp", ".gpkg", ".kml"):
        raise UsageError(f"Cannot write {extension}. Use .csv, .parquet, .xlsx, .geojson or .gz.")
    with contextlib.ExitStack() as stack:
        if path is None:
            sys.stdout.flush()
            stream = sys.stdout.buffer if place == "-" else cast(BinaryIO, place)
        else:
            stream = stack.enter_context(replacing(path))
            if path.lower().endswith(".gz"):
                if _WRITERS.get(extension) in (ParquetWriter, SheetWriter):
                    raise UsageError(f"{extension} is compressed already. Drop the .gz.")
                stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile("", "wb", 6, stream)))
        writer: Writer
        if extension in _WRITERS:
            writer = _WRITERS[extension](job, stream)
        elif isinstance(job.table, TextTable):
            writer = TextWriter(job, stream, to_file=path is not None)
        else:
            delimiter = job.work.options.delimiter or ("\t" if extension == ".tsv" else ",")
            writer = CsvWriter(job, stream, delimiter)
        stack.callback(writer.close)
        yield writer
        writer.finish()
