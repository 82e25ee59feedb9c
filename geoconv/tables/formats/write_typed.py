"""Writes Parquet, Excel workbooks and GeoJSON."""

import contextlib
import datetime
import math
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
import polars as pl

from geoconv.conventions.conversion import Conversion
from geoconv.errors import DataError, UsageError, missing_extra
from geoconv.methods.trig import signed_longitude
from geoconv.tables.formats.typed import SheetBatch
from geoconv.tables.formats.write import Converted, Writer, flattened
from geoconv.tables.plan import Job

_GROUP_BYTES = 8 << 20
_SHEET_ROWS, _CELL_CHARACTERS = 1_048_576, 32_767


class ParquetWriter(Writer):
    """Polars cannot append to a Parquet file, so parts are set aside, then streamed into one."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        # Beside the output: the system's folder for temporary files is often in memory.
        self._folder = tempfile.TemporaryDirectory(prefix=".geoconv", dir=Path(stream.name).parent)
        self._parts: list[Path] = []
        self._held: list[pl.DataFrame] = []

    def render(self, converted: Converted) -> pl.DataFrame:
        return self.typed_frame(converted, self.typed_results(converted))

    def write(self, rendered: pl.DataFrame) -> None:
        self._held.append(rendered)
        if sum(frame.estimated_size() for frame in self._held) > _GROUP_BYTES:
            self._set_aside()

    def _set_aside(self) -> None:
        self._parts.append(Path(self._folder.name, f"{len(self._parts)}.parquet"))
        with _as_os_error():
            pl.concat(self._held).write_parquet(self._parts[-1], compression="lz4")
        self._held = []

    def finish(self) -> None:
        if self._held:
            self._set_aside()
        # One part at a time: scanning them all lets polars read far ahead of its writing.
        parts = pl.io.plugins.register_io_source(
            lambda *_: map(pl.read_parquet, self._parts),
            schema=pl.read_parquet_schema(self._parts[0]),
        )
        with _as_os_error():
            parts.sink_parquet(self.stream)

    def close(self) -> None:
        self._folder.cleanup()


@contextlib.contextmanager
def _as_os_error() -> Iterator[None]:
    """Polars reports a full disk as an error of its own."""
    try:
        yield
    except pl.exceptions.PolarsError as error:
        raise OSError(str(error).splitlines()[0]) from None


class SheetWriter(Writer):
    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        try:
            import openpyxl
        except ImportError:
            raise missing_extra("Writing xlsx", "openpyxl", "excel") from None
        self._book = openpyxl.Workbook(write_only=True)
        self._sheet, self._count = self._book.create_sheet("geoconv"), 0
        self._new_cell = openpyxl.cell.WriteOnlyCell
        self._illegal = openpyxl.cell.cell.ILLEGAL_CHARACTERS_RE
        if job.table.head.names:
            self.write([[*job.table.column_names, *job.result_names]])

    def render(self, converted: Converted) -> list[Any]:
        batch, results = converted.batch, self.typed_results(converted)
        if not isinstance(batch, SheetBatch):
            return flattened(self.typed_frame(converted, results)).rows()
        rows = [
            self.job.arrange(*pair)
            for pair in zip(batch.values, zip(*results, strict=True), strict=True)
        ]
        return rows if converted.keep is None else [rows[k] for k in np.flatnonzero(converted.keep)]

    def write(self, rendered: list[Any]) -> None:
        if self._count + len(rendered) > _SHEET_ROWS:
            raise DataError(f"A sheet holds {_SHEET_ROWS:,} rows. Write .csv or .parquet instead.")
        for row in rendered:
            self._count += 1
            self._sheet.append([self._cell(value) for value in row])

    def _cell(self, value: Any) -> Any:
        # What Excel has no room for stays whole as text.
        if (
            (isinstance(value, datetime.datetime) and value.tzinfo)
            or (isinstance(value, int) and abs(value) >= 10**15)
            or (isinstance(value, float) and not math.isfinite(value))
        ):
            value = str(value)
        if not isinstance(value, str):
            return value
        if len(value) > _CELL_CHARACTERS or self._illegal.search(value):
            raise DataError(
                f"Row {self._count} has a cell that Excel cannot hold: a control character, or"
                f" over {_CELL_CHARACTERS:,} characters. Write .csv or .parquet instead."
            )
        cell = self._new_cell(self._sheet, value)
        cell.data_type = "s"  # or text that starts with = would become a formula
        return cell

    def finish(self) -> None:
        self._book.save(self.stream)

    def close(self) -> None:
        if not self._sheet.closed:  # openpyxl would complain of it when the program ends
            with contextlib.suppress(OSError):
                self._sheet.close()


class GeoJsonWriter(Writer):
    """A point for each row, at its geodetic position, with every column as a property."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        if not isinstance(job.work, Conversion):
            raise UsageError("GeoJSON needs positions on a body. Write .csv or .parquet instead.")
        self._conversion = job.work
        stream.write(b'{"type":"FeatureCollection","features":[')
        self._separator = b"\n"

    def render(self, converted: Converted) -> bytes:
        lat, lon, h = self._conversion.to("geodetic", converted.kept_values)
        points = pl.DataFrame({"lon": signed_longitude(lon), "lat": lat, "h": h})
        properties = self.typed_frame(converted, self.typed_results(converted))
        geometry = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list("lon", "lat", "h"))
        features = points.select(
            type=pl.lit("Feature"),
            geometry=pl.when(pl.col("h").is_finite()).then(geometry),
            properties=flattened(properties).to_struct(),
        )
        return features.write_ndjson().encode().rstrip().replace(b"\n", b",\n")

    def write(self, rendered: bytes) -> None:
        if rendered:
            super().write(self._separator + rendered)
            self._separator = b",\n"

    def finish(self) -> None:
        self.stream.write(b"\n]}\n")
