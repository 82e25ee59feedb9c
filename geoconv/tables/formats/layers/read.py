"""Shapefile, GeoPackage and FlatGeobuf, through GDAL's Arrow streams."""

import contextlib
import functools
import tempfile
import warnings
from collections.abc import Generator, Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa

from geoconv.errors import DataError, UsageError, missing_extra
from geoconv.findings import Finding, say
from geoconv.meaning.settings import ReadOptions
from geoconv.tables.formats.layers import files as files
from geoconv.tables.formats.parquet.values import to_series
from geoconv.tables.formats.shared import wkb
from geoconv.tables.formats.shared.features import BATCH_BYTES, Axes, Shape
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.table import Table, unused
from geoconv.tables.text.source import Source

_BATCH = 8192  # features, at most
_UNCOUNTED = 10_000  # stands for their number, where the file does not state it


def _choose(names: list[str], label: str, options: ReadOptions) -> str:
    """The layer of that name, else of that number from 1."""
    if not names:
        raise DataError(f"{label} has no layer with geometry. Check how it was saved.")
    listed = ", ".join(f'"{name}"' for name in names[:20]) + (", …" if len(names) > 20 else "")
    if options.sheet is None:
        if len(names) > 1:
            text = f"{label} has the layers {listed}, and the first was read. Choose with --layer."
            say(Finding("doubt", text), strict=options.strict)
        return names[0]
    asked = str(options.sheet)
    known = {str(number): name for number, name in enumerate(names, 1)}
    if not isinstance(options.sheet, int):
        known |= {name.casefold(): name for name in names} | {name: name for name in names}
    if (found := known.get(asked) or known.get(asked.casefold())) is None:
        raise UsageError(f'{label} has no layer "{asked}". Give --layer one of {listed}.')
    return found


class _Layer:
    def __init__(self, path: Path, source: Source, chosen: bool) -> None:
        self._source, label, options = source, source.label, source.options
        try:
            import pyogrio
        except ImportError:
            raise missing_extra(f"Reading {label}", "pyogrio", "gis") from None
        self._gdal, self._path, self._label, self._options = pyogrio, path, label, options
        self._driver = files.driver_of(path, label)
        files.check(path, self._driver, label)
        with self._reading():
            names = [str(name) for name, kind in pyogrio.list_layers(path) if kind]
        if self._driver == files.SHAPEFILE and names:  # its name here is not the user's
            self._name = names[0]
            if not chosen:
                _choose([Path(label).stem], label, options)
        else:
            self._name = _choose(names, label, options)
        with self._reading():
            self._info = pyogrio.read_info(path, layer=self._name)
        if self._info["driver"] != self._driver:
            raise files.damaged(label, f"it is not laid out as {self._driver}")
        # GDAL counts a batch in features, so large ones need a smaller count.
        size = sum(own.stat().st_size for own in (path, path.with_suffix(".dbf")) if own.exists())
        count = self._info["features"] if self._info["features"] > 0 else _UNCOUNTED
        self._step = max(1, min(_BATCH, BATCH_BYTES * count // max(size, 1)))

    @contextlib.contextmanager
    def _reading(self, done: int | None = None) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of M values, and of names that are ours
                yield
        except (DataError, UsageError):
            raise
        except (UnicodeError, UnboundLocalError):  # pyogrio's, for such text in a CRS
            raise self._misspelt() from None
        except (RuntimeError, OSError, ValueError, pa.ArrowException) as error:
            cause = str(error).replace(str(self._path), self._label).partition("\n")[0]
            cause = cause.partition("; It might help")[0].rstrip(". ")
            if "not supported" in cause:
                raise DataError(
                    f"{self._label} uses what pyogrio cannot read ({cause}). Export it as plain"
                    " points, lines or polygons."
                ) from None
            place = "" if done is None else f"from feature {done + 1:,} on, "
            raise files.damaged(self._label, f"{place}it cannot be read ({cause})") from None

    def _misspelt(self) -> DataError:
        return DataError(f"{self._label} has text in an unknown encoding. Name it with --encoding.")

    def _batches(self, **keywords: Any) -> Generator[tuple[int, Any, Any], None, None]:
        """The number of features before each batch, its geometry, and its other columns."""
        if self._driver == files.SHAPEFILE:
            keywords["encoding"] = self._options.encoding or self._guess
        done = 0
        with contextlib.ExitStack() as stack:
            with self._reading():
                opened = self._gdal.open_arrow(
                    self._path,
                    layer=self._name,
                    batch_size=self._step,
                    use_pyarrow=True,
                    **keywords,
                )
                meta, reader = stack.enter_context(opened)
            names, name = reader.schema.names, meta["geometry_name"] or "wkb_geometry"
            field = max(k for k, other in enumerate(names) if other == name)
            while True:
                with self._reading(done):
                    if (rows := next(reader, None)) is None:
                        break
                yield done, rows.column(field), rows.remove_column(field)
                done += rows.num_rows
        # A Shapefile's count includes deleted records, and a GeoPackage's may be stale.
        if self._driver == files.FLATGEOBUF and done < (count := self._info["features"]):
            raise files.damaged(self._label, f"it ends after feature {done:,} of {count:,}")

    @functools.cached_property
    def _guess(self) -> str | None:
        """For a .dbf that states no encoding: UTF-8 if its records are that, else Windows's."""
        if self._info["encoding"].upper() == "UTF-8":
            return None
        return files.text_encoding(self._path.with_suffix(".dbf"))

    def rows(self) -> Generator[Rows, None, None]:
        # A layer's declared type may be "any", so its geometry is read once beforehand.
        shape = Shape()
        for _, geometry, ids in self._batches(columns=[], return_fids=True):
            shape = shape.joined(wkb.shape(geometry))
            if self._driver == files.SHAPEFILE and geometry.null_count:
                nulls = ids.column(0).filter(geometry.is_null()).to_pylist()
                files.check_nulls(self._path, nulls, self._label)
        crs, axes = self._info["crs"], None
        if crs and '["undefined ' in crs[:40].lower():  # a GeoPackage's systems 0 and -1
            crs = None
        with contextlib.closing(self._batches()) as batches:
            for start, geometry, rows in batches:
                names: list[str] = []
                for name in rows.schema.names:
                    names += unused([name], names, "_") if name in names else [name]
                axes = axes or Axes(self._source, crs, shape, names)
                try:
                    given = zip(rows.columns, rows.schema, names, strict=True)
                    columns = [to_series(array, field).alias(name) for array, field, name in given]
                except pa.ArrowInvalid:
                    raise self._misspelt() from None
                yield from axes.rows(columns, wkb.vertices(geometry), start)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    label, is_zip = source.label, source.start.startswith(b"PK")
    with (
        source.as_file() as given,
        tempfile.TemporaryDirectory(prefix="geoconv", ignore_cleanup_errors=True) as folder,
    ):
        if is_zip:
            name = _choose(files.zipped_layers(given, label), label, source.options)
            path = files.unzip(given, name, Path(folder), label)
            if files.driver_of(path, label) != files.SHAPEFILE:
                raise files.damaged(label, f"{name}.shp is no Shapefile")
        else:
            path = files.link(given, source.path, Path(folder), label)
        files.mend_system(path.with_suffix(".prj"), is_wanted=source.request.kind is None)
        notes = []
        if path.suffix == ".shp" and not path.with_suffix(".dbf").exists():
            notes.append(f"{label} comes without a .dbf file, so its shapes have no properties.")
        with contextlib.closing(_Layer(path, source, is_zip).rows()) as rows:
            yield DeclaredTable(source, rows, notes=notes, empty="holds no features.")
