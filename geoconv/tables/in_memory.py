"""A DataFrame as a table, and a table's results as a DataFrame."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import polars as pl

from geoconv.arrays.libraries import kind_of
from geoconv.engine.keywords import idle
from geoconv.errors import UsageError
from geoconv.findings import say
from geoconv.meaning.settings import Settings
from geoconv.tables import pipeline, plan
from geoconv.tables.engines import require_polars
from geoconv.tables.formats import places
from geoconv.tables.formats.shared.typed import FrameBatch, sample_of
from geoconv.tables.formats.shared.write import Converted, Writer
from geoconv.tables.job import Job
from geoconv.tables.table import Batch, Table

_BATCH_ROWS, _SAMPLE_ROWS = 1 << 16, 400


class FrameTable(Table):
    def __init__(self, frame: pl.DataFrame, names: list[str]) -> None:
        """Without `names`, it has no header."""
        self.label, self._frame = "the table", frame
        self.sample = sample_of(names, [frame.head(_SAMPLE_ROWS)], frame.height)
        self.sample.header = self.sample.header if names else None

    def batches(self) -> Iterator[Batch]:
        for start in range(0, max(self._frame.height, 1), _BATCH_ROWS):
            some = self._frame.slice(start, _BATCH_ROWS)
            yield FrameBatch(some, range(start + 1, start + 1 + some.height))


class _Gatherer(Writer):
    """Keeps the results, which rows they are of, and with `whole` the input's columns."""

    def __init__(self, job: Job, whole: bool) -> None:
        self.job, self._whole = job, whole
        self.parts: list[tuple[pl.DataFrame, Any]] = []

    def render(self, converted: Converted) -> tuple[pl.DataFrame, Any]:
        pairs = zip(self.typed_results(converted), self.job.result_names, strict=True)
        given = converted.batch.frame().get_columns() if self._whole else []
        frame = pl.DataFrame([*given, *(column.alias(name) for column, name in pairs)])
        keep = np.ones(frame.height, bool) if converted.keep is None else converted.keep
        return frame.filter(keep), keep

    def write(self, rendered: tuple[pl.DataFrame, Any]) -> None:
        self.parts.append(rendered)


def convert(table: Any, settings: Settings) -> Any:
    """As `convert_table`."""
    require_polars()
    if isinstance(table, pl.LazyFrame):
        return convert(table.collect(), settings).lazy()
    is_pandas = kind_of(table) == "pandas" and hasattr(table, "columns")
    is_frame = is_pandas or isinstance(table, pl.DataFrame)
    if not is_frame and (
        kind_of(table) != "plain" or isinstance(table, list | Mapping | np.ndarray)
    ):
        raise UsageError(
            "convert_table takes a pandas or polars DataFrame, or a path; not a"
            f" {type(table).__name__}."
        )
    unused = ("format", *(("sheet", "delimiter", "encoding", "skip_rows") if is_frame else ()))
    for name in (name for name in unused if settings.keywords.get(name) is not None):
        say(idle(name))
    with contextlib.ExitStack() as stack:
        picture = stack.enter_context(pipeline.drawing(settings, None if is_frame else table, None))
        if is_frame:
            source: Table = _from_pandas(table) if is_pandas else FrameTable(table, table.columns)
        else:
            _, source = stack.enter_context(places.reading(table, settings, keep_bytes=False))
        job = plan.plan(source, settings)
        pipeline.run(job, gatherer := _Gatherer(job, whole=not is_frame), picture, None)
    frames, kept = zip(*gatherer.parts, strict=True)
    results, keep = pl.concat(frames, how="vertical_relaxed"), np.concatenate(kept)
    if not is_frame:
        return _with_numbers(results, job) if source.sample.delimiter else results
    if not is_pandas:
        return (table if keep.all() else table.filter(keep)).hstack(results)
    rows = table if keep.all() else table[keep]
    return rows.assign(**{column.name: column.to_numpy() for column in results})


def _from_pandas(table: Any) -> FrameTable:
    """A named index, or one of times, counts as columns after the others."""
    import pandas as pd

    columns = [table.iloc[:, k] for k in range(table.shape[1])]
    labels = [" ".join(map(str, n)) if isinstance(n, tuple) else str(n) for n in table.columns]
    is_bare = list(table.columns) == list(range(table.shape[1]))
    for level, name in enumerate(() if is_bare else table.index.names):
        index = table.index.get_level_values(level)
        if str(name) not in labels and (name is not None or isinstance(index, pd.DatetimeIndex)):
            columns.append(index.to_series())
            labels.append("index" if name is None else str(name))
    frame = pl.DataFrame([_series(column).alias(str(k)) for k, column in enumerate(columns)])
    result = FrameTable(frame, [] if is_bare else labels)
    units = table.attrs.get("units", table.attrs.get("unit"))
    if isinstance(units, Mapping) and not is_bare:
        result.sample.remarks = [str(units.get(name) or "") for name in table.columns]
    elif isinstance(units, str):
        result.sample.notes.append(f'attrs["units"] names no column, so "{units}" was not applied.')
    if "geopandas" in type(table).__module__ and getattr(table, "crs", None) is not None:
        code = table.crs.to_authority(min_confidence=100)
        result.sample.crs = ":".join(code) if code else table.crs.to_wkt()
    return result


def _series(column: Any) -> pl.Series:
    """What polars cannot hold as it is, such as mixed objects or quantities, becomes text."""
    import pyarrow as pa

    with contextlib.suppress(pa.ArrowException, TypeError, ValueError, pl.exceptions.PolarsError):
        array = pa.array(column, from_pandas=True)
        if not isinstance(array.type, pa.BaseExtensionType) and str(column.dtype) != "geometry":
            return pl.Series(array)
    cells = zip(column.tolist(), column.isna().tolist(), strict=True)
    return pl.Series([None if absent else str(cell) for cell, absent in cells], dtype=pl.String)


def _with_numbers(frame: pl.DataFrame, job: Job) -> pl.DataFrame:
    """A text table's columns of plain numbers become numbers. Those such as 007 stay text."""
    whole, mark = r"-?(?:0|[1-9][0-9]{0,14})", job.marks.mark
    typed = []
    for column in (c for c in frame[:, : job.table.sample.width] if c.dtype == pl.String):
        text = column.str.strip_chars().replace("", None)
        if text.null_count() == text.len():
            continue
        if text.str.contains(f"^{whole}$").all():
            typed.append(text.cast(pl.Int64))
        elif text.str.contains(rf"^{whole}(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]{{1,2}})?$").all():
            typed.append(text.str.replace(",", ".", literal=True).cast(pl.Float64))
    return frame.with_columns(typed)
