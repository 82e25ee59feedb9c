"""The one way through a table: its batches go to threads, and are written in order."""

import collections
import contextlib
import functools
import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv.arrays import blocks
from geoconv.errors import DataError
from geoconv.findings import Finding, say, warn_of_each
from geoconv.meaning.points import Points
from geoconv.meaning.settings import Settings
from geoconv.tables.batch_result import BatchResult, process
from geoconv.tables.formats import places
from geoconv.tables.formats.places import Place
from geoconv.tables.formats.shared.write import Converted, Writer
from geoconv.tables.job import Job
from geoconv.tables.report import Progress, Report
from geoconv.tables.table import Table

if TYPE_CHECKING:
    from pathlib import Path

    from geoconv.tables.picture.drawing import Picture

_MAX_THREADS = 4  # each holds a batch, and beyond this the reading thread is the limit

Planner = Callable[[Table, Settings], Job]


class _Tally:
    """Counts the rows, and reports what is found among them."""

    def __init__(self, job: Job) -> None:
        self._job, self._strict = job, job.settings.reading.strict
        self.rows = self._empty = self._heightless = self._bad = 0
        self._counts: Counter[Finding] = Counter()
        self._said = set(map(_subject, job.said))

    def add(self, result: BatchResult) -> None:
        warn_of_each(result.complaints)
        for finding, count in result.findings.items():
            if finding.is_counted and not (self._strict and finding.level == "doubt"):
                self._counts[finding] += count
            elif _subject(finding) not in self._said:
                self._said.add(_subject(finding))
                say(finding, count, self._strict)
        self.rows += result.rows
        self._empty += result.empty
        self._heightless += result.heightless
        self._bad += len(result.complaints)

    def say_counts(self) -> None:
        for finding, count in self._counts.items():
            say(finding, count)

    def close(self) -> Report:
        rows, empty, bad = self.rows, self._empty, self._bad
        self.say_counts()
        fill = " If those without a height lie on the surface, pass `--default-height 0`."
        fill = fill if self._heightless else ""
        if rows and empty + bad == rows:
            check = "" if self._job.table.sample.declared else " Check --columns."
            raise DataError(
                f"{self._job.table.label}: no row could be converted. Rows in all: {rows};"
                f" with an empty"
                f" coordinate: {empty}; bad: {bad}.{fill or check}"
            )
        if empty:
            say(
                Finding(
                    "note",
                    f"{empty} of {rows} rows have an empty coordinate, and so empty results.{fill}",
                )
            )
        if bad:
            skipped = self._job.settings.on_error == "skip"
            fate = "dropped" if skipped else "left with empty results"
            say(Finding("warning", f"{bad} of {rows} rows were bad, and were {fate}."))
        return Report(rows, empty, bad)


def _subject(finding: Finding) -> object:
    """Of the findings of one kind about one place, the first is enough."""
    return (finding.kind, finding.place, finding.level) if finding.kind else finding


def convert(
    path: Place,
    output: Place,
    settings: Settings,
    planner: Planner,
    progress: Progress | None = None,
    backup: bool = False,
) -> Report:
    form = settings.writing.format
    if places.is_map(output, form):
        settings = settings._replace(request=replace(settings.request, is_mapped=True))
    # The input closes before the output takes its place, for they may be one file.
    with (
        drawing(settings, path, output) as picture,
        contextlib.ExitStack() as outputs,
        places.reading(path, settings, places.is_text(output, form)) as (kind, table),
    ):
        is_input = places.protect(path, kind, output, form)
        job = planner(table, settings)

        def keeper(old: "Path", new: "Path") -> str | None:
            from geoconv.tables.formats import backups

            if is_input:
                is_whole = backups.carries_input(old, new, kind, job, report)
                return None if is_whole else "held more than its result does"
            is_own = backups.is_earlier_result(old, new, places.format_of(output, form), job)
            return None if is_own else "was there already"

        writing = places.writing(output, job, keeper if is_input or backup else None)
        report = run(job, outputs.enter_context(writing), picture, progress)
    return report


def drawing(settings: Settings, path: Any, output: Any) -> AbstractContextManager["Picture | None"]:
    """The picture is refused before any row is read, and takes its place after the table."""
    if settings.writing.plot is None:
        return contextlib.nullcontext()
    from geoconv.tables.picture.drawing import drawing

    return drawing(settings.writing.plot, settings.request.target_kind, path, output)


def run(job: Job, writer: Writer, picture: "Picture | None", progress: Progress | None) -> Report:
    """Convert every row of a job."""
    for finding in job.groups.findings if job.groups and not writer.shows_times else ():
        if finding.kind == "time_scale":
            say(finding)

    def render(converted: Converted) -> tuple[Any, Any]:
        return writer.render(converted), picture and picture.points_of(converted, job.outputs)

    tally = _Tally(job)
    with contextlib.closing(_results(job, render)) as results:
        for result in results:
            tally.add(result)
            rendered, points = result.rendered
            writer.write(rendered)
            if picture:
                picture.add(points, result.rows)
            if progress:
                progress(job.table.fraction, tally.rows)
    report = tally.close()
    if picture:
        name, has_heights = os.path.basename(job.table.label), len(job.selection.columns) == 3
        picture.draw(job.transformer, job.outputs, name, has_heights)
    return report


def read(path: Place, settings: Settings, planner: Planner) -> Iterator[Points]:
    """The points of a table, in batches."""
    with places.reading(path, settings, keep_bytes=True) as (_, table):
        job = planner(table, settings)
        tally = _Tally(job)
        for result in _results(job, lambda converted: converted.kept):
            tally.add(result)
            yield result.rendered
        tally.say_counts()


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
            hold = 0 if job.table.live or (job.groups and job.groups.awaits_origin) else threads
            while len(pending) > hold:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
