"""What becomes of one batch: its cells are parsed, checked, converted and rendered."""

import functools
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geoconv.errors import DataError, marked
from geoconv.findings import Finding
from geoconv.frames.steps import VELOCITY
from geoconv.frames.table import lineage
from geoconv.methods.types import Array
from geoconv.notation.output import without_position
from geoconv.notation.units import size_of
from geoconv.tables.engines import pl
from geoconv.tables.formats.shared.write import Converted
from geoconv.tables.job import Job
from geoconv.tables.reading import flags, missing_values
from geoconv.tables.table import Batch, Faults


class BatchResult(NamedTuple):
    rendered: Any
    rows: int
    #: The rows with an empty coordinate, and of those, the ones that lack only a height.
    empty: int
    heightless: int
    complaints: list[str]
    #: Of a stand-in that the sample did not show.
    doubt: str
    remarks: Counter[Finding]


def process(job: Job, render: Callable[[Converted], Any], batch: Batch) -> BatchResult:
    """Any thread may call it. What it finds is said later, in the order of the rows."""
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
    results, findings = job.work.run(values, given)
    for row in np.flatnonzero(without_position(job.work.outputs, results) & ~empty).tolist():
        why = findings.faults.get(row, "the result is too large for double precision.")
        faults.setdefault(row, f": {why}")
    complaints = (f"{job.table.label} {batch.place(row)}{faults[row]}" for row in sorted(faults))
    if faults and on_error == "fail":
        raise DataError(
            f"{next(complaints)} To go on past bad rows, pass `--on-error blank` or skip."
        )
    keep = None
    if faults and on_error == "skip":
        keep = ~np.isin(np.arange(empty.size), list(faults))
    rendered = render(Converted(batch, values, results, keep, given, findings, job.work))
    doubt = "" if job.warned else _stand_in(job, batch, values)
    return BatchResult(
        rendered,
        empty.size,
        int(empty.sum()),
        heightless,
        list(complaints),
        doubt,
        batch.asides() + findings.counts + flat,
    )


def _stand_in(job: Job, batch: Batch, values: list[Array]) -> str:
    if not (found := missing_values.find(job.selection, values, job.work.options)):
        return ""
    first = min(int(rows.argmax()) for rows in found.values())
    return (
        f"{job.table.label}, from {batch.place(first)}: {missing_values.complaint(found)} If it"
        f" means empty, pass `--missing {','.join(found)}`. To confirm it as read, add `--missing"
        " none`."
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
    if missing_values.ZEROS in options.stand_ins:
        zeros = missing_values.zeros(job.selection, values)
        values = [np.where(zeros, np.nan, column) for column in values]
    return values, given, faults


def _fill_heights(job: Job, values: list[Array]) -> Counter[Finding]:
    height, stated = job.work.options.default_height, job.table.sample.stated
    if height is None or len(values) != 3 or not job.selection.frame:
        return Counter()
    rows = np.isnan(values[2]) & ~np.isnan(values[0])
    values[2] = np.where(rows, height * size_of(job.selection.columns[2].reading.unit), values[2])
    note = Finding("note", f"{{count}} point(s) have no height, so it was taken as {height:g}.")
    return Counter({note: int(rows.sum()) if stated else 0})


def _swap_hint(job: Job) -> str:
    first, second, *third = job.selection.picks
    swapped = flags.columns([second, first, *third], job.table.sample, job.selection.by_number)
    return f" If the columns are swapped, pass {marked(swapped)}."
