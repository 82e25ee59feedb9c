"""Opens a path or a stream with the reader or the writer of its format."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING, BinaryIO, cast

from geoconv.errors import DataError, UsageError, unreadable
from geoconv.meaning.settings import Settings
from geoconv.tables.engines import require_polars
from geoconv.tables.formats import delimited, registry
from geoconv.tables.formats.registry import TEXT, Format
from geoconv.tables.formats.shared.write import Writer
from geoconv.tables.job import Job
from geoconv.tables.reading import flags
from geoconv.tables.reading.decision import columns_serve
from geoconv.tables.streams import Sink, file_status, is_same_file, patient
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

if TYPE_CHECKING:
    from geoconv.tables.atomic import Keeper

Place = str | os.PathLike[str] | BinaryIO


def _path(place: Place) -> str | None:
    return os.fspath(place) if isinstance(place, str | os.PathLike) and place != "-" else None


def _stream(place: Place, standard: str) -> BinaryIO:
    return cast(BinaryIO, getattr(sys, standard).buffer if place == "-" else place)


def _status(place: Place, standard: str) -> os.stat_result | None:
    return file_status(getattr(sys, standard) if place == "-" else place)


def protect(source: Place, kind: Format, output: Place, form: str | None) -> bool:
    """Whether the output is the input. It is refused if it would not add the results to that."""
    if not is_same_file(_status(source, "stdin"), _status(output, "stdout")):
        return False
    from geoconv.tables.atomic import is_replaced

    if _path(output) is None or not is_replaced(_path(output) or ""):
        raise UsageError(
            "The output would be added to the input while that is read. To convert a file onto"
            " itself, name it with -o."
        )
    if kind is not format_of(output, form) or not kind.whole:
        raise UsageError(
            f"{output} is {kind.name}, and would be replaced by another format, or by its points"
            " alone. Give -o a new name."
        )
    return True


def _extension(place: Place) -> str:
    return os.path.splitext((_path(place) or "").lower().removesuffix(".gz"))[1].rstrip(".")


def _written_as(place: Place, form: str | None) -> str:
    """The extension of the output's format."""
    own = _extension(place)
    if form is None:
        return own
    named, asked = registry.by_extension(own), registry.by_extension(f".{form}")
    tells = named is not TEXT or own in (".csv", ".tsv")
    if tells and named is not asked and (own, form) != (".parquet", "geoparquet"):
        raise UsageError(f"{place} is named as another format than --format {form}.")
    return f".{form}"


def format_of(output: Place, form: str | None) -> Format:
    return registry.by_extension(_written_as(output, form))


def is_map(place: Place, form: str | None) -> bool:
    """Whether output to this place holds the points as geometry, whose heights have a meaning."""
    return _written_as(place, form) in (".gpx", ".kml", ".kmz", ".geojson", ".geoparquet")


def is_text(place: Place, form: str | None) -> bool:
    """Whether output to this place is text in the input's own dialect."""
    return format_of(place, form) is TEXT and not form


@contextlib.contextmanager
def reading(place: Place, settings: Settings, keep_bytes: bool) -> Iterator[tuple[Format, Table]]:
    path, options = _path(place), settings.reading
    with contextlib.ExitStack() as stack:
        if path is None:
            stream = _stream(place, "stdin")
        else:
            try:
                stream = stack.enter_context(open(path, "rb"))
            except OSError as error:
                raise unreadable(path, error) from None
        label = path or ("standard input" if place == "-" else "the input")
        source = Source(patient(stream), label, options, settings.request, path, keep_bytes)
        found = registry.identify(source, _extension(place))
        insists = options.columns is not None or options.skip_rows is not None
        by_place = options.skip_rows is not None or all(map(str.isdecimal, flags.wanted(options)))
        if not found.binary and insists and ((found.plain and by_place) or not found.reader):
            found = TEXT
        if not found.reader:
            raise DataError(f"{label} is {found.name}, which geoconv does not read. {found.advice}")
        if options.sheet is not None and not found.parts:
            raise UsageError(
                f"--sheet belongs to a workbook or a GeoPackage, and {label} is {found.name}."
            )
        if found is TEXT and keep_bytes and settings.writing.dms and not source.encoding:
            source.encoding = delimited.look_ahead(source)
        if found is not TEXT:
            require_polars()
        table = stack.enter_context(found.reader(source))
        if table.by_geometry and not columns_serve(table.sample, settings):
            table = table.by_geometry()
        yield found, table


@contextlib.contextmanager
def writing(place: Place, job: Job, keeper: "Keeper | None" = None) -> Iterator[Writer]:
    path, extension = _path(place), _written_as(place, job.settings.writing.format)
    found = registry.by_extension(extension)
    zipped = bool(path and path.lower().endswith(".gz"))
    if found is not TEXT and not found.writer:
        known = (
            f.extensions.split()[0] for f in (TEXT, *registry.FORMATS) if f.writer or f is TEXT
        )
        raise UsageError(f"Cannot write {found.name} ({extension}). Use {', '.join(known)} or .gz.")
    if found.binary and place == "-" and sys.stdout.isatty():
        raise UsageError(f"{found.name} is not text, so a terminal cannot show it. Add -o FILE.")
    if zipped and found.binary:
        raise UsageError(f"{extension} is compressed already. Drop the .gz.")
    with contextlib.ExitStack() as stack:
        if path is None:
            if place == "-":
                sys.stdout.flush()
            stream = cast(BinaryIO, Sink(_stream(place, "stdout")))
        else:
            from geoconv.tables.atomic import replacing

            stream = stack.enter_context(replacing(path, keeper))
        if zipped:
            import gzip

            stream = cast(BinaryIO, stack.enter_context(gzip.GzipFile("", "wb", 6, stream)))
        if found.writer:
            require_polars()
            writer = found.writer(job, stream)
        else:
            writer = delimited.writer(job, stream, extension, to_file=path is not None)
        stack.callback(writer.close)
        yield writer
        writer.finish()
        if not zipped:
            stream.flush()
