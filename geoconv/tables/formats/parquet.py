"""Parquet, in and out."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import polars as pl

from geoconv.errors import DataError
from geoconv.options import Options
from geoconv.tables.formats.typed import FrameBatch, cell_text
from geoconv.tables.formats.write import Converted, Writer
from geoconv.tables.job import Job
from geoconv.tables.sample import Row, Sample
from geoconv.tables.table import Batch, Table
from geoconv.tables.text.source import Source

_BATCH_CELLS = 1 << 19
_GROUP_BYTES = 8 << 20


class ParquetTable(Table):
    def __init__(self, path: str, label: str) -> None:
        self.label, self._scan = label, pl.scan_parquet(Path(path).absolute(), glob=False)
        with self._reading():
            first = self._scan.head(200).collect()
            self._height: int = self._scan.select(pl.len()).collect().item()
        rows = enumerate(first.iter_rows(), 1)
        found = [Row(number, [cell_text(cell) or "" for cell in cells]) for number, cells in rows]
        self.sample = Sample(found, Row(0, first.columns), names=first.columns, noun="row")
        self.sample.whole = self._height == first.height

    @contextlib.contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
            cause = str(error).splitlines()[0]
            raise DataError(f"{self.label} is not a whole Parquet file ({cause}).") from None

    @property
    def column_names(self) -> list[str]:
        return self.sample.names

    def batches(self) -> Iterator[Batch]:
        step = max(1000, _BATCH_CELLS // self.sample.width)
        for start in range(0, max(self._height, 1), step):
            with self._reading():
                frame = self._scan.slice(start, step).collect()
            self.fraction = (start + frame.height) / max(self._height, 1)
            yield FrameBatch(frame, range(start + 1, start + 1 + frame.height))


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


@contextlib.contextmanager
def read(source: Source, options: Options, keep_bytes: bool) -> Iterator[Table]:
    with source.as_file() as path:
        yield ParquetTable(path, source.label)
