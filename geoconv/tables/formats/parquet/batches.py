"""A Parquet file as batches of Arrow arrays, which stay as they are until a value is needed."""

from __future__ import annotations

import base64
import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.tables.engines import pl
from geoconv.tables.formats.parquet import int96
from geoconv.tables.formats.parquet.values import is_simple, to_numbers, to_series
from geoconv.tables.reading.binding import Selection
from geoconv.tables.reading.cells import Column
from geoconv.tables.sample import MAX_COLUMNS, Row, Sample
from geoconv.tables.table import Batch, Table

_SAMPLE_ROWS = 200
_BATCH_ROWS = 1000  # at least, unless they are over:
_BATCH_BYTES = 16 << 20
_SCHEMA = b"ARROW:schema"
#: How older pyarrow meets sound files: decimal32, or a null among lists of a fixed size.
_UNSUPPORTED = "Not yet implemented|only supports|Expected all lists to be of size"


@contextlib.contextmanager
def _reading(label: str) -> Iterator[None]:
    try:
        yield
    except (DataError, MemoryError, GeneratorExit):
        raise
    except (
        pa.ArrowException, OSError, UnicodeError, pl.exceptions.PolarsError,
        pl.exceptions.PanicException,
    ) as error:  # fmt: skip
        if getattr(error, "errno", None):  # the disk's fault, not the file's
            raise
        cause = str(error).partition("\n")[0].rstrip(". ")
        if "crypt" in cause.lower():
            fault = "is encrypted. Save it without encryption."
        elif "too deep" in cause:
            fault = "has a column that is nested too deeply to read. Save the table without it."
        elif "size limit" in cause:
            fault = f"has a footer past what can be read ({cause}). Save it in smaller files."
        elif isinstance(error, NotImplementedError) or re.search(_UNSUPPORTED, cause):
            fault = f"uses what pyarrow {pa.__version__} cannot read ({cause}). Try a newer one."
        else:
            fault = f"is not a whole Parquet file ({cause}). Copy or export it again."
        raise DataError(f"{label} {fault}") from None


def _check_width(label: str, width: int) -> None:
    if not width:
        raise DataError(f"{label} has no columns. Check how it was saved.")
    if width > MAX_COLUMNS:
        raise DataError(
            f"{label} has {width:,} columns, and the limit is {MAX_COLUMNS:,}. Save fewer of them."
        )


class ArrowBatch(Batch):
    def __init__(self, table: ParquetTable, rows: Any, start: int, group: int) -> None:
        self._table = table
        self._columns: dict[int, pl.Series] = {}
        self.rows, self.start = rows, start
        #: Batches with the same number have the same categories.
        self.group = group

    def column(self, field: int) -> pl.Series:
        if field not in self._columns:
            table = self._table
            try:
                self._columns[field] = to_series(self.rows.column(field), table.fields[field])
            except (pa.ArrowException, pl.exceptions.PolarsError) as error:
                cause = str(error).partition("\n")[0]
                raise DataError(
                    f'{table.label}: column "{table.fields[field].name}" cannot be read, from'
                    f" {self.place(0)} on ({cause}). Save the table without it."
                ) from None
        return self._columns[field]

    def place(self, row: int) -> str:
        return f"row {self.start + row + 1}"

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        cells = {field: self.column(field) for field in selection.all_fields}
        for field, column in cells.items():
            if column.dtype == pl.Duration:  # which polars cannot cast to text
                cells[field] = pl.Series(self.texts(field, 0, len(column)), dtype=pl.String)
        return cells

    def quick_numbers(self, column: Column, marks: Marks) -> Array | None:
        alone = len(column.all_fields) == 1 and column.part is None
        if not (alone and is_simple(self._table.fields[column.field])):
            return None
        numbers = to_numbers(self.rows.column(column.field))
        return None if numbers is None else column.axis.scale(column.without_missing(numbers))

    def texts(self, field: int, start: int, count: int) -> list[str]:
        """Some cells of one column."""
        values = None
        if is_simple(self._table.fields[field]):
            with contextlib.suppress(UnicodeError):  # `column` explains that
                values = self.rows.column(field).slice(start, count).to_pylist()
        if values is None:
            values = self.column(field).slice(start, count).to_list()
        return ["" if value is None else str(value) for value in values]

    def cell(self, row: int, field: int) -> str:
        return self.texts(field, row, 1)[0]

    def frame(self) -> pl.DataFrame:
        names = self._table.column_names
        return pl.DataFrame({name: self.column(k) for k, name in enumerate(names)})


class _Geometry(pa.ExtensionType):  # type: ignore[misc]
    """Parquet's own GEOMETRY and GEOGRAPHY, with their CRS. Pyarrow keeps them only as this."""

    def __init__(self, storage: Any, details: bytes = b"{}") -> None:
        self._details = details
        super().__init__(storage, "geoarrow.wkb")

    def __arrow_ext_serialize__(self) -> bytes:
        return self._details

    @classmethod
    def __arrow_ext_deserialize__(cls, storage: Any, details: bytes) -> _Geometry:
        return cls(storage, details)


class ParquetTable(Table):
    def __init__(self, file: Any, footer: Any, label: str, cells: int) -> None:
        self.label, self.height = label, int(footer.num_rows)
        leaves = list(footer.schema)
        #: The file's keys and values: "geo", "pandas" and any others.
        self.metadata: dict[bytes, bytes] = dict(footer.metadata or {})
        stored = self.metadata.pop(_SCHEMA, None)
        meant = list(pa.ipc.read_schema(pa.py_buffer(base64.b64decode(stored)))) if stored else []

        def reader(unit: str) -> Any:
            # Without a buffer, a column's whole row group is read at once.
            size = max(1 << 12, min(1 << 20, _BATCH_BYTES // max(len(leaves), 1)))
            return pq.ParquetFile(
                file, metadata=footer, buffer_size=size, pre_buffer=False,
                coerce_int96_timestamp_unit=unit, page_checksum_verification=True,
            )  # fmt: skip

        old_times = [leaf.path for leaf in leaves if leaf.physical_type == "INT96"]
        unit = int96.unit(reader, old_times, meant, label) if old_times else "ns"
        #: Whether the output's times can be INT96 again, as their old readers need.
        self.int96 = bool(old_times) and unit == "ns"
        self.int96 &= all(leaf.logical_type.type != "TIMESTAMP" for leaf in leaves)
        with contextlib.ExitStack() as stack:
            if any(leaf.logical_type.type in ("GEOMETRY", "GEOGRAPHY") for leaf in leaves):
                with contextlib.suppress(pa.ArrowKeyError):  # GeoArrow's own class serves too
                    pa.register_extension_type(_Geometry(pa.binary()))
                    stack.callback(pa.unregister_extension_type, "geoarrow.wkb")
            self._file = reader(unit)
            schema = self._file.schema_arrow
        self.metadata = {**(schema.metadata or {}), **self.metadata}
        self.metadata.pop(_SCHEMA, None)
        self.fields: list[Any] = list(schema)
        # Pyarrow forgets that a date was date64, and the unit and zone of an INT96.
        self._restored = False
        for k, (field, was) in enumerate(zip(self.fields, meant, strict=False)):
            lost = "date64" in str(was.type) or (old_times and "timestamp" in str(was.type))
            if lost and field.name == was.name and not isinstance(was.type, pa.BaseExtensionType):
                self.fields[k], self._restored = field.with_type(was.type), True

        # Each row group has its own categories, and merging them would lose their order.
        groups = range(footer.num_row_groups)
        self.has_categories = any("dictionary<" in str(field.type) for field in self.fields)
        self._groups = [[k] for k in groups] if self.has_categories else [list(groups)]
        sizes = ((g.total_byte_size, g.num_rows) for g in map(footer.row_group, groups))
        fattest = max((size // rows for size, rows in sizes if rows), default=0)
        self._step = max(_BATCH_ROWS, cells // max(len(leaves), 1))
        self._step = max(1, min(self._step, _BATCH_BYTES // max(fattest, 1)))

        self.sample = Sample([], names=schema.names)
        distinct = len(set(schema.names)) == len(schema)
        self._names: list[str] = schema.names if distinct else super().column_names
        cells_of_rows: list[tuple[str, ...]] = []
        for batch in self._read(min(self._step, _SAMPLE_ROWS)):
            # The footer's sizes count a text that many rows share only once.
            decoded = batch.rows.nbytes // max(batch.rows.num_rows, 1)
            self._step = max(1, min(self._step, _BATCH_BYTES // max(decoded, 1)))
            wanted = _SAMPLE_ROWS - len(cells_of_rows)
            columns = (batch.texts(k, 0, wanted) for k in range(len(schema)))
            cells_of_rows += zip(*columns, strict=True)
            if len(cells_of_rows) == _SAMPLE_ROWS:
                break
        rows = [Row(n, list(texts)) for n, texts in enumerate(cells_of_rows, 1)]
        names, whole = schema.names, len(rows) == self.height
        self.sample = Sample(rows, Row(0, names), names=names, noun="row", whole=whole)

    @property
    def may_have_geometry(self) -> bool:
        kinds = (getattr(field.type, "extension_name", "") for field in self.fields)
        return b"geo" in self.metadata or "geoarrow.wkb" in kinds

    @property
    def column_names(self) -> list[str]:
        return list(self._names)

    def column(self, field: int) -> Iterator[Any]:
        """One column alone, in pieces."""
        name = self.fields[field].name
        with _reading(self.label):
            for rows in self._file.iter_batches(self._step, columns=[name], use_threads=False):
                yield rows.column(name)

    def _read(self, step: int) -> Iterator[ArrowBatch]:
        start = 0
        with _reading(self.label):
            for k, groups in enumerate(self._groups if self.height else []):
                for rows in self._file.iter_batches(step, groups, use_threads=False):
                    if self._restored:
                        pairs = zip(rows.columns, self.fields, strict=True)
                        columns = [column.cast(field.type) for column, field in pairs]
                        rows = pa.RecordBatch.from_arrays(columns, schema=pa.schema(self.fields))
                    yield ArrowBatch(self, rows, start, k)
                    start += rows.num_rows
            if start != self.height:
                raise pa.ArrowInvalid(f"it holds {start:,} of its {self.height:,} rows")
        if not start:
            columns = [pa.nulls(0, field.type) for field in self.fields]
            rows = pa.RecordBatch.from_arrays(columns, schema=pa.schema(self.fields))
            yield ArrowBatch(self, rows, 0, 0)

    def batches(self) -> Iterator[Batch]:
        for batch in self._read(self._step):
            self.fraction = (batch.start + batch.rows.num_rows) / max(self.height, 1)
            yield batch


class PolarsTable(Table):
    """A file with 128-bit integers, which only polars writes and reads."""

    def __init__(self, path: str, label: str, cells: int) -> None:
        from geoconv.tables.formats.shared.typed import sample_of

        self.label, self._scan = label, pl.scan_parquet(Path(path).absolute(), glob=False)
        names = self._scan.collect_schema().names()
        _check_width(label, len(names))
        self._height: int = self._scan.select(pl.len()).collect().item()
        self._step = max(_BATCH_ROWS, cells // len(names))
        self.sample = sample_of(names, [self._scan.head(_SAMPLE_ROWS).collect()], self._height)

    @property
    def column_names(self) -> list[str]:
        return self.sample.names

    def batches(self) -> Iterator[Batch]:
        from geoconv.tables.formats.shared.typed import FrameBatch

        for start in range(0, max(self._height, 1), self._step):
            with _reading(self.label):
                frame = self._scan.slice(start, self._step).collect()
            self.fraction = (start + frame.height) / max(self._height, 1)
            yield FrameBatch(frame, range(start + 1, start + 1 + frame.height))


@contextlib.contextmanager
def opened(path: str, label: str, cells: int) -> Iterator[Table]:
    """With about so many cells in a batch."""
    # Python opens it, since pyarrow takes only names that are valid UTF-8.
    with open(path, "rb") as file:
        with _reading(label):
            try:
                footer = pq.read_metadata(file)
            except NotImplementedError as error:
                if "more than 64 bits" not in str(error):
                    raise
                table: Table = PolarsTable(path, label, cells)
            else:
                _check_width(label, footer.num_columns)
                table = ParquetTable(file, footer, label, cells)
        yield table
