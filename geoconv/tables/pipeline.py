"""The one way through a table: its batches go to threads, and are written in order."""

import collections
import contextlib
import functools
import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv.arrays import blocks
from geoconv.conventions.conversion import Conversion
from geoconv.errors import DataError
from geoconv.findings import Finding, say
from geoconv.options import Options
from geoconv.tables.batch_result import BatchResult, process
from geoconv.tables.formats import places
from geoconv.tables.formats.places import Place
from geoconv.tables.formats.shared.write import Converted
from geoconv.tables.job import Job
from geoconv.tables.report import Progress, Report
from geoconv.tables.table import Table

if TYPE_CHECKING:
    from geoconv.tables.picture.drawing import Picture

_MAX_THREADS = 4  # each holds a batch, and beyond this the reading thread is the limit

Planner = Callable[[Table, Options], Job]


class _Tally:
    """Counts the rows, and reports what is found among them."""

    def __init__(self, job: Job) -> None:
        self._job, self._warned = job, job.warned
        self.rows = self._empty = self._heightless = self._bad = 0
        self._remarks: Counter[Finding] = Counter()

    def add(self, result: BatchResult) -> None:
        options = self._job.work.options
        for complaint in result.complaints:
            say(Finding("warning", complaint))
        if result.doubt and not self._warned:
            self._warned = True
            say(Finding("doubt", result.doubt), strict=options.strict)
        for remark, count in result.remarks.items():
            stops = options.strict and remark.level == "doubt"
            if stops or not (remark.is_counted or remark in self._remarks):
                say(remark, count, options.strict)
        self._remarks += result.remarks
        self.rows += result.rows
        self._empty += result.empty
        self._heightless += result.heightless
        self._bad += len(result.complaints)

    def note_asides(self) -> None:
        for remark, count in self._remarks.items():
            if remark.is_counted:
                say(remark, count, self._job.work.options.strict)

    def close(self) -> Report:
        rows, empty, bad = self.rows, self._empty, self._bad
        self.note_asides()
        fill = " If those without a height lie on the surface, pass `--default-height 0`."
        fill = fill if self._heightless else ""
        if rows and empty + bad == rows:
            raise DataError(
                f"{self._job.table.label}: none of its {rows} row(s) could be converted: {empty}"
                f" have an empty coordinate, and {bad} are bad.{fill or ' Check --columns.'}"
            )
        if empty:
            say(
                Finding(
                    "note",
                    f"{empty} of {rows} rows have an empty coordinate, and so empty results.{fill}",
                )
            )
        if bad:
            skipped = self._job.work.options.on_error == "skip"
            fate = "dropped" if skipped else "left with empty results"
            say(Finding("warning", f"{bad} of {rows} rows were bad, and were {fate}."))
        return Report(rows, empty, bad)


def convert(
    path: Place, output: Place, options: Options, planner: Planner, progress: Progress | None = None
) -> Report:
    if options.plot is None:
        return _convert(path, output, options, planner, progress, None)
    from geoconv.tables.picture.drawing import drawing

    # The picture is refused before any row is read, and takes its place after the table.
    with drawing(options.plot, options.target_frame, path, output) as picture:
        return _convert(path, output, options, planner, progress, picture)


def _convert(
    path: Place,
    output: Place,
    options: Options,
    planner: Planner,
    progress: Progress | None,
    picture: "Picture | None",
) -> Report:
    # The input closes before the output takes its place, for they may be one file.
    with (
        contextlib.ExitStack() as outputs,
        places.reading(path, options, places.is_text(output, options)) as (kind, table),
    ):
        places.protect(path, kind, output, options)
        job = planner(table, options)
        writer, tally = outputs.enter_context(places.writing(output, job)), _Tally(job)

        def render(converted: Converted) -> tuple[Any, Any]:
            if not picture:
                return writer.render(converted), None
            from geoconv.tables.picture.drawing import points_of

            return writer.render(converted), points_of(converted)

        with contextlib.closing(_results(job, render)) as results:
            for result in results:
                tally.add(result)
                rendered, points = result.rendered
                writer.write(rendered)
                if picture:
                    picture.add(points, result.rows)
                if progress:
                    progress(table.fraction, tally.rows)
        report = tally.close()
        if picture:
            assert isinstance(job.work, Conversion)
            picture.draw(job.work, os.path.basename(table.label), len(job.selection.columns) == 3)
        return report


def read(path: Place, options: Options, planner: Planner) -> Iterator[tuple[Job, Any]]:
    """The coordinates of a table in metres and degrees, and their extras, in batches."""
    with places.reading(path, options, keep_bytes=True) as (_, table):
        job = planner(table, options)
        tally = _Tally(job)
        for result in _results(job, lambda converted: converted.kept):
            tally.add(result)
            yield job, result.rendered
        tally.note_asides()


def _results(job: Job, render: Callable[[Converted], Any]) -> Generator[BatchResult, None, None]:
    """In order, with a few batches under way at once where nothing has to wait for them."""
    work = functools.partial(process, job, render)
    batches = job.table.batches()
    if job.table.sample.whole:  # too few rows to repay the loading of a pool
        yield from map(work, batches)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    # Once glibc has freed so large a block, it keeps each batch's memory for the next.
    np.empty(16 << 20, np.uint8)
    threads = min(blocks.cores(), _MAX_THREADS)
    pending: collections.deque[Future[BatchResult]] = collections.deque()
    with ThreadPoolExecutor(threads) as pool:
        for batch in batches:
            pending.append(pool.submit(work, batch))
            hold = 0 if job.table.live or job.work.awaits_origin else threads
            while len(pending) > hold:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
