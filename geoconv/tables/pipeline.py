"""The one way a row travels: read, parse, check, convert, render, write."""

import collections
import contextlib
import functools
import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geoconv.arrays import blocks
from geoconv.conventions.conversion import Conversion
from geoconv.conventions.log import log, say, warn
from geoconv.earth.journal import Remark
from geoconv.errors import DataError
from geoconv.frames.routes import VELOCITY
from geoconv.frames.table import lineage
from geoconv.methods.types import Array
from geoconv.notation.units import size_of
from geoconv.options import Options
from geoconv.tables.engines import pl
from geoconv.tables.formats import places
from geoconv.tables.formats.places import Place
from geoconv.tables.formats.write import Converted
from geoconv.tables.job import Job
from geoconv.tables.reading import flags, stand_ins
from geoconv.tables.report import Progress, Report
from geoconv.tables.table import Batch, Faults, Table

if TYPE_CHECKING:
    from geoconv.tables.picture.drawing import Picture

_MAX_THREADS = 4  # each holds a batch, and beyond this the reading thread is the limit

Planner = Callable[[Table, Options], Job]


class _Outcome(NamedTuple):
    rendered: Any
    rows: int
    #: The rows with an empty coordinate, and of those, the ones that lack only a height.
    empty: int
    heightless: int
    complaints: list[str]
    #: Of a stand-in that the sample did not show.
    doubt: str
    remarks: Counter[Remark]


class _Tally:
    """Counts the rows, and reports what is found among them."""

    def __init__(self, job: Job) -> None:
        self._job, self._warned = job, job.warned
        self.rows = self._empty = self._heightless = self._bad = 0
        self._remarks: Counter[Remark] = Counter()

    def add(self, outcome: _Outcome) -> None:
        for complaint in outcome.complaints:
            log.warning("%s", complaint)
        if outcome.doubt and not self._warned:
            self._warned = True
            warn(outcome.doubt, self._job.work.options)
        options = self._job.work.options
        for remark, count in outcome.remarks.items():
            stops = options.strict and remark.kind == "doubt"
            if stops or not (remark.is_counted or remark in self._remarks):
                say(remark, count, options)
        self._remarks += outcome.remarks
        self.rows += outcome.rows
        self._empty += outcome.empty
        self._heightless += outcome.heightless
        self._bad += len(outcome.complaints)

    def note_asides(self) -> None:
        for remark, count in self._remarks.items():
            if remark.is_counted:
                say(remark, count, self._job.work.options)

    def close(self) -> Report:
        rows, empty, bad = self.rows, self._empty, self._bad
        self.note_asides()
        fill = " If those without a height lie on the surface, pass --default-height 0."
        fill = fill if self._heightless else ""
        if rows and empty + bad == rows:
            raise DataError(
                f"{self._job.table.label}: none of its {rows} row(s) could be converted: {empty}"
                f" have an empty coordinate, and {bad} are bad.{fill or ' Check --columns.'}"
            )
        if empty:
            log.info(
                "%d of %d rows have an empty coordinate, and so empty results.%s", empty, rows, fill
            )
        if bad:
            skipped = self._job.work.options.on_error == "skip"
            fate = "dropped" if skipped else "left with empty results"
            log.warning("%d of %d rows were bad, and were %s.", bad, rows, fate)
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

        with contextlib.closing(_outcomes(job, render)) as outcomes:
            for outcome in outcomes:
                tally.add(outcome)
                rendered, points = outcome.rendered
                writer.write(rendered)
                if picture:
                    picture.add(points, outcome.rows)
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
        for outcome in _outcomes(job, lambda converted: converted.kept):
            tally.add(outcome)
            yield job, outcome.rendered
        tally.note_asides()


def _outcomes(job: Job, render: Callable[[Converted], Any]) -> Generator[_Outcome, None, None]:
    """In order, with a few batches under way at once where nothing has to wait for them."""
    work = functools.partial(_process, job, render)
    batches = job.table.batches()
    if job.table.sample.whole:  # too few rows to repay the loading of a pool
        yield from map(work, batches)
        return
    from concurrent.futures import Future, ThreadPoolExecutor

    # Once glibc has freed so large a block, it keeps each batch's memory for the next.
    np.empty(16 << 20, np.uint8)
    threads = min(blocks.cores(), _MAX_THREADS)
    pending: collections.deque[Future[_Outcome]] = collections.deque()
    with ThreadPoolExecutor(threads) as pool:
        for batch in batches:
            pending.append(pool.submit(work, batch))
            hold = 0 if job.table.live or job.work.awaits_origin else threads
            while len(pending) > hold:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _process(job: Job, render: Callable[[Converted], Any], batch: Batch) -> _Outcome:
    batch.load()
    if batch.stated and job.restated and job.table.sample.stated != batch.stated:
        job = job._replace(work=job.restated(batch.stated))
    on_error = job.work.options.on_error
    values, given, faults = _coordinates(job, batch)
    flat = _fill_heights(job, values)
    needed = [*values, *(column for name, column in given.items() if name not in VELOCITY)]
    empty = np.logical_or.reduce([np.isnan(column) for column in needed])
    if faults:
        empty[list(faults)] = False
        for column in values:
            column[list(faults)] = np.nan
    heightless = 0
    if "geodetic" in lineage(job.selection.frame) and empty.any():
        heightless = int((np.isnan(values[-1]) & ~np.isnan(values[0] + values[1])).sum())
    results, journal = job.work.run(values, given)
    last = sum(not output.moving for output in job.work.outputs) - 1
    for row in np.flatnonzero(job.work.outputs[last].lacks(results[last]) & ~empty).tolist():
        why = journal.faults.get(row, "the result is too large for double precision.")
        faults.setdefault(row, f": {why}")
    complaints = (f"{job.table.label} {batch.place(row)}{faults[row]}" for row in sorted(faults))
    if faults and on_error == "fail":
        raise DataError(
            f"{next(complaints)} To go on past bad rows, pass --on-error blank or skip."
        )
    keep = None
    if faults and on_error == "skip":
        keep = ~np.isin(np.arange(empty.size), list(faults))
    rendered = render(Converted(batch, values, results, keep, given, journal, job.work))
    doubt = "" if job.warned else _stand_in(job, batch, values)
    return _Outcome(
        rendered,
        empty.size,
        int(empty.sum()),
        heightless,
        list(complaints),
        doubt,
        batch.asides() + journal.remarks + flat,
    )


def _stand_in(job: Job, batch: Batch, values: list[Array]) -> str:
    if not (found := stand_ins.find(job.selection, values, job.work.options)):
        return ""
    first = min(int(rows.argmax()) for rows in found.values())
    return (
        f"{job.table.label}, from {batch.place(first)}: {stand_ins.complaint(found)} If it means"
        f" empty, pass --missing {','.join(found)}. To confirm it as read, add --missing none."
    )


def _coordinates(job: Job, batch: Batch) -> tuple[list[Array], dict[str, Array], Faults]:
    """Metres and degrees, their extras, and what follows each bad row's place in a message."""
    cells = functools.cache(lambda: batch.cells(job.selection, job.marks))
    faults = {row: f": {why}" for row, why in batch.misshapen(job.selection).items()}
    values, given, options = [], dict[str, Array](), job.work.options
    for companion in job.selection.companions:
        from geoconv.tables import extras

        few = extras.parse_few(batch, companion, options.stand_ins)
        found, bad = few or extras.parse(cells(), companion, options.stand_ins)
        given |= found
        for row, why in bad.items():
            faults.setdefault(row, f", column {companion.label}: {why}")
    for column in (*job.selection.columns, *job.selection.velocity):
        if column.in_reference:
            values.append(given.pop("northing" if column.part else "easting"))
            continue
        numbers, bad = batch.quick_numbers(column, job.marks), {}
        if numbers is None:
            from geoconv.tables.parse import parse

            kind = cells()[column.field].dtype
            if kind.is_nested() or kind == pl.Binary:
                raise DataError(
                    f"{job.table.label}: column {column.label} holds {kind}, not numbers."
                    " Check --columns."
                )
            numbers, bad = parse(cells(), column, job.marks)
        for row in np.flatnonzero(column.reading.impossible(numbers)).tolist():
            bad[row] = column.reading.complaint(column.text(functools.partial(batch.cell, row)))
            if (
                column.reading.quantity == "latitude"
                and abs(numbers[row]) <= 360
                and options.on_error == "fail"
            ):
                bad[row] += _swap_hint(job)
        for row, why in bad.items():
            faults.setdefault(row, f", column {column.label}: {why}")
        values.append(numbers)
    if job.selection.velocity:
        values, given = values[:-3], given | dict(zip(VELOCITY, values[-3:], strict=True))
    if stand_ins.ZEROS in options.stand_ins:
        zeros = stand_ins.zeros(job.selection, values)
        values = [np.where(zeros, np.nan, column) for column in values]
    return values, given, faults


def _fill_heights(job: Job, values: list[Array]) -> Counter[Remark]:
    height, stated = job.work.options.default_height, job.table.sample.stated
    if height is None or len(values) != 3 or not job.selection.frame:
        return Counter()
    rows = np.isnan(values[2]) & ~np.isnan(values[0])
    values[2] = np.where(rows, height * size_of(job.selection.columns[2].reading.unit), values[2])
    note = Remark("note", f"{{count}} point(s) have no height, so it was taken as {height:g}.")
    return Counter({note: int(rows.sum()) if stated else 0})


def _swap_hint(job: Job) -> str:
    first, second, *third = job.selection.picks
    swapped = flags.columns([second, first, *third], job.table.sample, job.selection.by_number)
    return f" If the columns are swapped, pass {flags.spell(swapped)}."
