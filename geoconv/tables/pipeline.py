"""The one way a row travels: read, parse, check, convert, render, write."""

import collections
import contextlib
import functools
import shlex
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from geoconv.arrays import blocks
from geoconv.conventions.log import log
from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.options import Options
from geoconv.tables.formats import registry as formats
from geoconv.tables.formats.registry import Place
from geoconv.tables.formats.write import Converted
from geoconv.tables.parse import Faults, parse
from geoconv.tables.plan import Job
from geoconv.tables.reading.columns import Column
from geoconv.tables.report import Progress, Report
from geoconv.tables.table import Batch, Table
from geoconv.tables.text.scan import unquoted

_MAX_THREADS = 4  # each holds a batch, and beyond this the reading thread is the limit

Planner = Callable[[Table, Options], Job]


class _Outcome(NamedTuple):
    rendered: Any
    rows: int
    empty: int
    complaints: list[str]


def convert(
    path: Place, output: Place, options: Options, planner: Planner, progress: Progress | None = None
) -> Report:
    rows = empty = bad = 0
    # The input closes before the output takes its place, for they may be one file.
    with (
        contextlib.ExitStack() as outputs,
        formats.reading(path, options, formats.is_text(output)) as table,
    ):
        job = planner(table, options)
        writer = outputs.enter_context(formats.writing(output, job))
        with contextlib.closing(_outcomes(job, writer.render)) as outcomes:
            for outcome in outcomes:
                _report(outcome.complaints)
                writer.write(outcome.rendered)
                rows, empty = rows + outcome.rows, empty + outcome.empty
                bad += len(outcome.complaints)
                if progress:
                    progress(table.fraction, rows)
    if empty:
        log.info("%d of %d rows have an empty coordinate, and so empty results.", empty, rows)
    if bad:
        fate = "dropped" if options.on_error == "skip" else "left with empty results"
        log.warning("%d of %d rows were bad, and were %s.", bad, rows, fate)
    return Report(rows, empty, bad)


def read(path: Place, options: Options, planner: Planner) -> Iterator[tuple[Job, list[Array]]]:
    """The coordinates of a table, in batches, in metres and degrees."""
    with formats.reading(path, options, keep_bytes=True) as table:
        job = planner(table, options)
        for outcome in _outcomes(job, lambda converted: converted.kept_values):
            _report(outcome.complaints)
            yield job, outcome.rendered


def _report(complaints: list[str]) -> None:
    for complaint in complaints:
        log.warning("%s", complaint)


def _outcomes(job: Job, render: Callable[[Converted], Any]) -> Generator[_Outcome, None, None]:
    """In order, with a few batches under way at once where nothing has to wait for them."""
    work = functools.partial(_process, job, render)
    threads = min(blocks.cores(), _MAX_THREADS)
    pending: collections.deque[Future[_Outcome]] = collections.deque()
    with ThreadPoolExecutor(threads) as pool:
        for batch in job.table.batches():
            pending.append(pool.submit(work, batch))
            hold = 0 if job.table.live or job.work.awaits_origin else threads
            while len(pending) > hold:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _process(job: Job, render: Callable[[Converted], Any], batch: Batch) -> _Outcome:
    batch.load()
    on_error = job.work.options.on_error
    values, faults = _coordinates(job, batch)
    empty = np.logical_or.reduce([np.isnan(column) for column in values])
    if faults:
        empty[list(faults)] = False
        for column in values:
            column[list(faults)] = np.nan
    results, refused = job.work.run(values)
    for row in np.flatnonzero(np.isnan(results[-1]) & ~empty).tolist():
        why = refused.get(row, "the result is too large for double precision.")
        faults.setdefault(row, f": {why}")
    complaints = (f"{job.table.label} {batch.place(row)}{faults[row]}" for row in sorted(faults))
    if faults and on_error == "fail":
        raise DataError(
            f"{next(complaints)} To go on past bad rows, pass --on-error blank or skip."
        )
    keep = None
    if faults and on_error == "skip":
        keep = ~np.isin(np.arange(empty.size), list(faults))
    rendered = render(Converted(batch, values, results, keep))
    return _Outcome(rendered, empty.size, int(empty.sum()), list(complaints))


def _coordinates(job: Job, batch: Batch) -> tuple[list[Array], Faults]:
    """Metres and degrees, and for each bad row what follows its place in the message."""
    cells = batch.cells(job.selection, job.marks)
    faults = {row: f": {why}" for row, why in batch.misshapen(job.selection).items()}
    values = []
    for column in job.selection.columns:
        texts = cells[column.fields[0]]
        if texts.dtype.is_nested() or texts.dtype == pl.Binary:
            raise DataError(
                f"{job.table.label}: column {column.label} holds {texts.dtype}, not numbers."
                " Check --columns."
            )
        if len(column.fields) > 1:
            parts = (unquoted(pl.lit(cells[k].cast(pl.String))) for k in column.fields)
            texts = pl.select(pl.concat_str(*parts, separator=" ", ignore_nulls=True)).to_series()
        numbers, bad = parse(texts, column.reading, job.marks)
        for row in np.flatnonzero(column.reading.impossible(numbers)).tolist():
            bad[row] = column.reading.complaint(batch.cell(row, column.fields[0])) + _hint(
                job, column, numbers[row]
            )
        for row, why in bad.items():
            faults.setdefault(row, f", column {column.label}: {why}")
        values.append(numbers)
    return values, faults


def _hint(job: Job, column: Column, value: float) -> str:
    if column.reading.quantity != "latitude":
        return ""
    if abs(value) > 360:
        return " Check --columns and --from."
    first, second, *third = (c.label.strip('"') for c in job.selection.columns)
    order = shlex.quote(",".join([second, first, *third]))
    return f" If the columns are swapped, pass --columns {order}."
