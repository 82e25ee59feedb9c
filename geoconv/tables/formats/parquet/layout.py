"""The columns of a Parquet output, and the metadata that describes them to other programs."""

from __future__ import annotations

import contextlib
import json
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from geoconv.errors import DataError
from geoconv.methods.types import Mask
from geoconv.tables.engines import pl
from geoconv.tables.formats.parquet.batches import ArrowBatch, ParquetTable
from geoconv.tables.formats.parquet.values import from_numbers
from geoconv.tables.formats.shared.write import Converted, as_text
from geoconv.tables.job import Job

_PANDAS = b"pandas"
SPARK = b"org.apache.spark.sql.parquet.row.metadata"
#: Other copies of the schema. Their readers would believe them, and not see the results.
_STALE = (b"parquet.avro.schema", b"avro.schema", b"iceberg.schema")
#: What metadata that is not laid out as its owner documents may raise. It is then left alone.
_MALFORMED = (ValueError, LookupError, TypeError, AttributeError)


class Part(NamedTuple):
    rows: Any
    #: The bytes that it holds in memory.
    size: int
    #: Parts with different numbers may not share a row group.
    group: int = 0


class Layout:
    def __init__(self, job: Job) -> None:
        self._job = job
        self._source = job.table if isinstance(job.table, ParquetTable) else None
        self.metadata = dict(self._source.metadata) if self._source else {}
        #: The name and the labels of a pandas index that has to become a column.
        self._index: tuple[str, range] | None = None
        is_text = (output.is_text for output in job.outputs)
        results = dict(zip(job.result_names, is_text, strict=True))
        for key, describe in (_PANDAS, self._for_pandas), (SPARK, _for_spark):
            with contextlib.suppress(*_MALFORMED):
                described = json.loads(self.metadata[key])
                describe(described, results)
                self.metadata[key] = json.dumps(described).encode()
        for key in _STALE:
            self.metadata.pop(key, None)

    def _for_pandas(self, described: dict[str, Any], results: dict[str, bool]) -> None:
        levels, columns = described.get("column_indexes", []), described["columns"]
        for level in levels:  # labels that were all numbers or dates are no longer so
            if level["pandas_type"] not in ("unicode", "string", "bytes"):
                level.update(pandas_type="unicode", numpy_type="object", metadata=None)
        for name, is_text in results.items():
            label = str((name, *[""] * (len(levels) - 1))) if len(levels) > 1 else name
            kinds = ("unicode", "object") if is_text else ("float64", "float64")
            columns.append(_pandas_column(label, name, *kinds))
        # A RangeIndex is stored as its ends alone, so it cannot have gaps. Whether it will have
        # any is not known until long after the schema is written.
        index = described["index_columns"]
        if self._source and self._job.settings.on_error == "skip" and len(index) == 1:
            if not isinstance(ends := index[0], dict):
                return
            labels = range(ends["start"], ends["stop"], ends["step"])
            if len(labels) == self._source.height:
                taken = set(self._source.sample.names)
                names = (f"__index_level_{k}__" for k in range(len(taken) + 1))
                index[0] = name = next(name for name in names if name not in taken)
                columns.append(_pandas_column(ends["name"], name, "int64", "int64"))
                self._index = name, labels

    def part(self, converted: Converted) -> Part:
        batch, job = converted.batch, self._job
        if isinstance(batch, ArrowBatch) and self._source:
            group, given = batch.group, batch.rows.columns
            fields = list(zip(self._source.fields, given, strict=True))
        else:
            frame = pl.DataFrame([self._narrowed(column) for column in batch.frame()])
            table = frame.rechunk().to_arrow()
            group, fields = 0, list(zip(table.schema, table.columns, strict=True))
        results = (
            as_text(output, values, ".").to_arrow() if output.is_text else from_numbers(values)
            for output, values in zip(job.outputs, converted.results, strict=True)
        )
        added = list(zip(job.result_names, results, strict=True))
        if self._index and isinstance(batch, ArrowBatch):
            name, labels = self._index
            some = labels[batch.start : batch.start + batch.rows.num_rows]
            index = pl.Series(np.arange(some.start, some.stop, some.step, dtype=np.int64))
            added.append((name, index.to_arrow()))
        pairs = job.arrange(fields, [(pa.field(name, one.type), one) for name, one in added])
        schema = pa.schema([field for field, _ in pairs], self.metadata)
        rows = pa.Table.from_arrays([column for _, column in pairs], schema=schema)
        size = rows.get_total_buffer_size()
        return Part(rows if converted.keep is None else _kept(rows, converted.keep), size, group)

    def _narrowed(self, column: pl.Series) -> pl.Series:
        """Parquet has no 128-bit integers. Its decimals hold nearly as much."""
        if "Int128" not in str(column.dtype):
            return column
        if column.dtype.is_integer():
            with contextlib.suppress(pl.exceptions.PolarsError):
                return column.cast(pl.Decimal(38, 0))
        raise DataError(
            f'{self._job.table.label}: column "{column.name}" has 128-bit integers that are nested'
            " or of 39 digits, which standard Parquet cannot hold. Write .csv instead."
        )

    def open(self, stream: Any, schema: Any) -> Any:
        # Seeking repeats among floats takes most of the time of writing, and finds few.
        repeating = [field.name for field in schema if not pa.types.is_floating(field.type)]
        nested = any(getattr(f.type, "storage_type", f.type).num_fields for f in schema)
        return pq.ParquetWriter(
            stream,
            schema,
            compression="zstd",
            use_dictionary=nested or repeating,
            use_deprecated_int96_timestamps=bool(self._source and self._source.int96),
        )


def _kept(rows: Any, keep: Mask) -> Any:
    try:
        return rows.filter(pl.Series(keep).to_arrow())
    except NotImplementedError:  # string_view, for one
        runs = np.flatnonzero(np.diff(keep, prepend=False, append=False)).reshape(-1, 2)
        return pa.concat_tables([rows[:0], *(rows[start:stop] for start, stop in runs.tolist())])


def _pandas_column(label: Any, field: str, logical: str, physical: str) -> dict[str, Any]:
    return {
        "name": label,
        "field_name": field,
        "pandas_type": logical,
        "numpy_type": physical,
        "metadata": None,
    }


def _for_spark(described: dict[str, Any], results: dict[str, bool]) -> None:
    described["fields"] += [
        {"name": name, "type": "string" if is_text else "double", "nullable": True, "metadata": {}}
        for name, is_text in results.items()
    ]
