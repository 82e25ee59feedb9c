"""What becomes of one batch: its cells are parsed, checked, converted and rendered."""

import functools
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geoconv.engine import carried
from geoconv.errors import DataError, marked
from geoconv.findings import MISSING_VALUES, Finding, Remedy
from geoconv.frames.table import lineage
from geoconv.meaning.points import Points
from geoconv.methods.types import Array, Mask
from geoconv.notation.output import without_position
from geoconv.notation.units import size_of
from geoconv.tables.engines import pl
from geoconv.tables.formats.shared.write import Converted
from geoconv.tables.job import Job
from geoconv.tables.reading import flags, missing_values
from geoconv.tables.reading.binding import Selection
from geoconv.tables.reading.cells import Column
from geoconv.tables.table import Batch, Faults


class BatchResult(NamedTuple):
    rendered: Any
    rows: int
    #: The rows with an empty coordinate, and of those, the ones that lack only a height.
    empty: int
    heightless: int
    complaints: list[str]
    findings: Counter[Finding]


def process(job: Job, render: Callable[[Converted], Any], batch: Batch) -> BatchResult:
    """Any thread may call it. What it finds is said later, in the order of the rows."""
    batch.load()
    on_error = job.settings.on_error
    points, faults, found = _points(job, batch)
    values = points.values
    own = (part for name, part in points.given.items() if part.ndim and name not in carried.NAMES)
    empty = np.logical_or.reduce([np.isnan(column) for column in (*values, *own)])
    if faults:
        bad = _among(faults, empty.size)
        if job.groups:
            unread = bad & np.isnan(values[0]) & np.isnan(values[1])
            job.groups.breaks.require_header(batch, np.flatnonzero(unread).tolist())
        empty[bad] = False
        for column in values:
            column[bad] = np.nan
    heightless = 0
    if "geodetic" in lineage(job.selection.frame) and empty.any():
        heightless = int((np.isnan(values[-1]) & ~np.isnan(values[0] + values[1])).sum())
    if job.groups:
        alike = all(one is job.transformer for one in points.transformers)
        found.update(job.groups.breaks.in_points(batch, values, alike))
        if job.groups.awaits_origin:
            job.groups.take_origin(points)
        points = points._replace(given=points.given | job.groups.constants)
    results, findings = job.compute(points)
    for row in np.flatnonzero(without_position(job.outputs, results) & ~empty).tolist():
        if row not in faults:
            why = findings.faults.get(row, "the result is too large for double precision.")
            faults[row] = f": {why}"
    label, rows = job.table.label, sorted(faults)
    places = zip(rows, batch.places(rows), strict=True)
    complaints = (f"{label} {place}{faults[row]}" for row, place in places)
    if faults and on_error == "fail":
        raise DataError(
            f"{next(complaints)} To go on past bad rows, pass `--on-error blank` or skip."
        )
    keep = None
    if faults and on_error == "skip":
        keep = ~_among(faults, empty.size)
    rendered = render(Converted(batch, points, results, keep, findings))
    found += batch.asides() + findings.counts + _missing_values(job, batch, values)
    return BatchResult(rendered, empty.size, int(empty.sum()), heightless, list(complaints), found)


def _among(faults: Faults, size: int) -> Mask:
    found = np.zeros(size, bool)
    found[np.fromiter(faults, np.intp, len(faults))] = True
    return found


def _missing_values(job: Job, batch: Batch, values: list[Array]) -> Counter[Finding]:
    if not (found := missing_values.find(job.selection, values, job.settings.reading)):
        return Counter()
    first = min(int(rows.argmax()) for rows in found.values())
    text = f"{job.table.label}, from {batch.place(first)}: {missing_values.complaint(found)}"
    remedy = Remedy("it means empty", missing_values.flag(job.settings.reading, list(found)))
    confirm = missing_values.flag(job.settings.reading, [missing_values.NO_MORE])
    return Counter([Finding("doubt", text, [remedy], confirm, kind=MISSING_VALUES)])


def _points(job: Job, batch: Batch) -> tuple[Points, Faults, Counter[Finding]]:
    """The rows' points, each read as its group is; what follows each bad row's place in a message;
    and what else there is to say."""
    cells = functools.cache(lambda: batch.cells(job.selection, job.marks))
    faults = {row: f": {why}" for row, why in batch.misshapen(job.selection).items()}
    if not job.groups:
        read = _coordinates(job, batch, cells, job.selection, faults, Counter())
        return Points(*read), faults, Counter()
    groups, which, findings = job.groups.of(batch, cells)
    # Groups mostly differ in their transformer alone, and then the cells are parsed once.
    readings: dict[tuple[Column, ...], list[int]] = {}
    for k, group in enumerate(groups):
        readings.setdefault(tuple(group.selection.columns), []).append(k)
    values: list[Array] = []
    for members in readings.values():
        selection, bad = groups[members[0]].selection, Faults()
        own, given = _coordinates(job, batch, cells, selection, bad, findings)
        rows = np.isin(which, members) if which is not None else np.ones(own[0].size, bool)
        findings += _fill_heights(job, selection, own, rows)
        values = (
            [np.where(rows, *pair) for pair in zip(own, values, strict=True)] if values else own
        )
        faults = {row: why for row, why in bad.items() if rows[row]} | faults
    for k, group in enumerate(groups):
        if group.fault:
            members = (
                list(range(values[0].size))
                if which is None
                else np.flatnonzero(which == k).tolist()
            )
            faults |= dict.fromkeys(members, f": {group.fault}")
    transformers = [group.transformer or job.transformer for group in groups]
    height = job.settings.request.axes(job.selection.frame)[2].scale(
        job.settings.reading.default_height or 0.0
    )
    return Points(values, given, transformers, which, height), faults, findings


def _coordinates(
    job: Job,
    batch: Batch,
    cells: Callable[[], dict[int, "pl.Series"]],
    selection: Selection,
    faults: Faults,
    findings: Counter[Finding],
) -> tuple[list[Array], dict[str, Array]]:
    """Metres and degrees, and what goes with them. It adds to `faults` and `findings`."""
    values, given, options = [], dict[str, Array](), job.settings.reading
    for side_column in selection.side_columns:
        from geoconv.tables import parse_side

        few = parse_side.parse_few(batch, side_column, options.missing_values)
        found, bad = few or parse_side.parse(cells(), side_column, options.missing_values)
        given |= found
        for row, why in bad.items():
            faults.setdefault(row, f", column {side_column.label}: {why}")
    for column in selection.all_columns:
        if column.in_reference:
            values.append(given.pop("northing" if column.part else "easting"))
            continue
        numbers, bad = batch.quick_numbers(column, job.marks), {}
        if job.groups:
            findings.update(job.groups.breaks.in_cells(batch, cells, column, numbers is not None))
        if numbers is None:
            from geoconv.tables.parse import parse

            kind = cells()[column.field].dtype
            if kind.is_nested() or kind == pl.Binary:
                raise DataError(
                    f"{job.table.label}: column {column.label} holds {kind}, not numbers."
                    " Check --columns."
                )
            numbers, bad = parse(cells(), column, job.marks)
        bad |= _impossible(job, batch, column, numbers)
        for row, why in bad.items():
            if row not in faults:
                faults[row] = f", column {column.label}: {why}"
        values.append(numbers)
    for one in reversed(selection.carried):
        given |= one.given(values[-len(one.columns) :])
        del values[-len(one.columns) :]
    if missing_values.ZEROS in options.missing_values:
        zeros = missing_values.zeros(selection, values)
        values = [np.where(zeros, np.nan, column) for column in values]
    return values, given


def _impossible(job: Job, batch: Batch, column: Column, numbers: Array) -> Faults:
    rows, field = np.flatnonzero(column.axis.impossible(numbers)).tolist(), column.field
    if rows and len(column.fields) == 1 and column.part is None:
        texts = batch.cells_at(rows, field)
    else:
        texts = [column.text(functools.partial(batch.cell, row)) for row in rows]
    faults = dict(zip(rows, map(column.axis.complaint, texts), strict=True))
    if rows and column.axis.quantity == "latitude" and job.settings.on_error == "fail":
        hint = _swap_hint(job)
        faults |= {row: faults[row] + hint for row in rows if abs(numbers[row]) <= 360}
    return faults


def _fill_heights(
    job: Job, selection: Selection, values: list[Array], rows: Mask
) -> Counter[Finding]:
    height = job.settings.reading.default_height
    if height is None or len(values) != 3:
        return Counter()
    rows = rows & np.isnan(values[2]) & ~np.isnan(values[0])
    values[2] = np.where(rows, height * size_of(selection.columns[2].axis.unit), values[2])
    note = Finding(
        "note", f"{{count}} point[|s] [has|have] no height, so it was taken as {height:g}."
    )
    return Counter({note: int(rows.sum()) if job.table.sample.declared else 0})


def _swap_hint(job: Job) -> str:
    first, second, *third = job.selection.picks
    swapped = flags.columns([second, first, *third], job.table.sample, job.selection.by_number)
    return f" If the columns are swapped, pass {marked(swapped)}."
