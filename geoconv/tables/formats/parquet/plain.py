"""Parquet, in and out. Pyarrow is slow to load, so it is imported only when one is met."""

import contextlib
import io
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, BinaryIO

from geoconv.tables.formats.shared.write import Converted, Writer
from geoconv.tables.job import Job
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

if TYPE_CHECKING:
    from geoconv.tables.formats.parquet.layout import Part

_BATCH_CELLS = 1 << 19
_GROUP_BYTES = 8 << 20
#: Each row group adds to the footer for each column, and the footer is held until the end.
_COLUMN_BYTES = 8 << 10


class _Gate(io.RawIOBase):
    """Pyarrow ends a file however it is left. After a failure, that would make it look whole."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream: BinaryIO | None = stream

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        if self.stream is not None:
            self.stream.write(data)
        return len(data)


class ParquetWriter(Writer):
    def __init__(self, job: Job, stream: BinaryIO) -> None:
        from geoconv.tables.formats.parquet.layout import Layout

        super().__init__(job, stream)
        self._layout, self._gate = Layout(job), _Gate(stream)
        self._file: Any = None
        self._held: list[Part] = []
        self._size = 0
        # Compressing is the slowest step, so it goes on while the next rows are read.
        self._compressor = ThreadPoolExecutor(1)
        self._writing: Future[None] | None = None

    def render(self, converted: Converted) -> "Part":
        return self._layout.part(converted)

    def write(self, rendered: "Part") -> None:
        if self._held and self._held[-1].group != rendered.group:
            self._write_group()
        self._held.append(rendered)
        self._size += rendered.size
        if self._size > max(_GROUP_BYTES, _COLUMN_BYTES * rendered.rows.num_columns):
            self._write_group(behind=True)

    def _wait(self) -> None:
        if self._writing:
            self._writing.result()

    def _write_group(self, behind: bool = False) -> None:
        import pyarrow as pa

        rows = pa.concat_tables(part.rows for part in self._held)
        self._held, self._size = [], 0
        if self._file is None:
            self._file = self._layout.open(self._gate, rows.schema)
        self._wait()
        if rows.num_rows and behind:
            self._writing = self._compressor.submit(self._file.write_table, rows)
        elif rows.num_rows:
            self._file.write_table(rows)

    def finish(self) -> None:
        if self._held:
            self._write_group()
        self._wait()
        self._file.close()
        self.stream.flush()

    def close(self) -> None:
        self._gate.stream = None
        self._compressor.shutdown()
        if self._file is not None:
            with contextlib.suppress(OSError, ValueError):  # the first failure is the one to tell
                self._file.close()


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    from geoconv.tables.formats.parquet.batches import ParquetTable, opened

    with source.as_file() as path, opened(path, source.label, _BATCH_CELLS) as table:
        if isinstance(table, ParquetTable) and table.may_have_geometry:
            from geoconv.tables.formats.parquet.geo_read import with_geometry  # it loads polars

            yield with_geometry(table, source)
        else:
            yield table
