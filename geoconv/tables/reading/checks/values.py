"""Checks that the cells can be read at all, and that none is a stand-in."""

import re
from collections.abc import Iterator

import numpy as np

from geoconv.findings import (
    BAD_CELLS,
    MISSING_VALUES,
    Finding,
    Remedy,
)
from geoconv.notation.numerals import decimal_mark_of
from geoconv.notation.units import is_angle
from geoconv.tables.reading import flags, missing_values, named, summaries
from geoconv.tables.reading.binding import stated_unit
from geoconv.tables.reading.cells import is_number, number
from geoconv.tables.reading.checks.case import WITH_HEIGHT, Case, check, contradiction, doubt
from geoconv.words import names
from geoconv.words import vocabulary as v

GO_ON = Remedy("only some rows are bad", {"on_error": "blank"})


@check()
def fields_stand_under_their_names(case: Case) -> Iterator[Finding]:
    """R and pandas write a row's number under no name. The stream finds single odd rows."""
    sample, selection = case.evidence.sample, case.selection
    if not (sample.names and sample.delimiter) or selection.by_number:
        return
    rows = [row for row in case.evidence.rows if selection.may_have_shifted(row.cells, sample)]
    if 2 * len(rows) > len(case.evidence.rows) and case.settings.on_error == "fail":
        count = len(rows[0].cells)
        # Where commas are decimal marks too, no choice of fields is right.
        is_whole = sample.delimiter != "," or any("." in cell for cell in rows[0].cells)
        shifts = (count - sample.width, 0) if is_whole else ()
        moved = ([pick.moved(shift) for pick in selection.picks] for shift in shifts)
        yield contradiction(
            f"{sample.noun} {rows[0].line}: it has {count} fields under {sample.width} names, so"
            " the coordinates may have shifted.",
            *(Remedy("", flags.columns(picks, sample, by_number=True)) for picks in moved),
        )


@check()
def units_are_known(case: Case) -> Iterator[Finding]:
    for column in case.columns if case.selection.frame else ():
        quantity, unit = column.axis.quantity, case.evidence.name(column.field).unit
        stated = stated_unit(case.request, quantity)
        flag = "--in-angle" if is_angle(quantity) else "--in-unit"
        if not stated and (unit == "?" or not names.suits(unit, quantity)):
            yield contradiction(
                f'the unit of "{case.evidence.labels[column.field]}" is none that geoconv reads'
                " for a"
                f" {quantity}. Check --columns and --from, or state the unit with {flag}."
            )


@check()
def vectors_are_on_the_frames_axes(case: Case) -> Iterator[Finding]:
    return (Finding("warning", one.complaint) for one in case.selection.carried if one.complaint)


@check(kind=BAD_CELLS)
def cells_are_readable(case: Case) -> Iterator[Finding]:
    """A few bad rows are the stream's to report, unless the first of them would end the run."""
    fails = case.settings.on_error == "fail"
    if not case.bad_rows or not (fails or case.hopeless):
        return
    at = case.bad_rows[0]
    position = next(k for k, values in enumerate(case.values) if at in values.faults)
    place = (
        f"{case.evidence.sample.noun} {case.evidence.rows[at].line}, column"
        f" {case.columns[position].label}"
    )
    text = f"{place}: {case.values[position].faults[at]}"
    if fails:
        yield contradiction(text, *_remedies(case, position))
    else:
        yield doubt(f"Most rows are bad, from {text}", *_remedies(case, position))


def _remedies(case: Case, position: int) -> Iterator[Remedy]:
    column, rare = case.columns[position], len(case.bad_rows) * 10 < len(case.evidence.rows)
    if found := _missing_values(case):
        yield Remedy(f"{' or '.join(found[:3])} means empty", _missing(case, found))
    if is_angle(column.axis.quantity) and not rare:
        yield from (notations := list(_notations(case)))
        swappable = case.selection.frame in ("geodetic", "spherical")
        if swappable and (not notations or case.columns[0].axis.unit != "deg"):
            yield Remedy("the columns are swapped", case.swapped())
    if position == 2 and case.selection.frame in WITH_HEIGHT and case.hopeless:
        yield Remedy(f"{column.label} is no height", case.choosing(case.selection.picks[:2]))
    if not case.hopeless:
        yield GO_ON


def _notations(case: Case) -> Iterator[Remedy]:
    """By the size of the numbers: 4807.038 could be 0°48'07.038", but is not."""
    cells = [cell for column in case.columns[:2] for cell in case.evidence.cells(column.field)]
    sizes = np.abs([number(cell.strip("NSEW "), case.marks) for cell in cells])
    sizes = sizes[sizes > 0]
    if case.columns[0].axis.unit != "deg":
        yield Remedy("the angles are degrees", {"in_angle": "deg"})
    elif sizes.size and (usual := np.median(sizes)) > 100 and np.quantile(sizes, 0.75) > 360:
        whole, largest = not (sizes % 1).any(), sizes.max()
        if largest <= 36000:
            yield Remedy("the angles are degrees and minutes run together", {"in_angle": "ddmm"})
        elif largest <= 3.6e6:
            yield Remedy("", {"in_angle": "ddmmss"})
        if whole and largest > 1e7 and usual > 1e6:
            for unit in ("e7", "e6") if largest > 1.8e8 else ("e6", "e7"):
                yield Remedy("", {"in_angle": unit})


def _missing_values(case: Case) -> list[str]:
    """The few texts that the bad cells share, if they look like ways to write nothing."""
    texts = {
        case.evidence.rows[row].cell(column.field)
        for column, values in zip(case.columns, case.values, strict=True)
        for row in values.faults
    }
    plain = all(re.fullmatch(r"\D{1,20}", text) or missing_values.is_nines(text) for text in texts)
    is_header = any(text in case.evidence.sample.names for text in texts)
    is_few = len(texts) <= (1 if case.hopeless else 4)  # a column of words is no coordinate
    return sorted(texts) if plain and is_few and case.placed.any() and not is_header else []


def _missing(case: Case, found: list[str]) -> dict[str, str]:
    """--missing with every stand-in in sight."""
    return missing_values.flag(case.reading, [*found, *case.missing_values])


@check()
def some_row_is_complete(case: Case) -> Iterator[Finding]:
    if case.complete.any() or case.bad_rows or not case.evidence.rows:
        return
    pairs = zip(case.columns, case.values, strict=True)
    empty = [column.label for column, values in pairs if np.isnan(values.numbers).all()]
    cause = f"column {empty[0]} is empty" if empty else "a coordinate is empty"
    remedies = []
    if case.selection.frame in WITH_HEIGHT and case.placed.any():
        others = named.families(case.evidence, "geodetic").values()
        for field in [k for roles in others if not roles[0] for k in roles[2]][:4]:
            if case.evidence.is_numeric(field) and not case.evidence.name(field).has(v.THINGS):
                label = case.evidence.label(field)
                remedies.append(Remedy(f"{label} is the height", case.with_third(field)))
        remedies.append(Remedy("the points lie on the surface", {"default_height": "0"}))
    if case.evidence.sample.whole:
        yield contradiction(f"{cause} in every row, so no row can be converted.", *remedies)
    elif remedies and len(case.evidence.rows) > 20:
        text = f"Column {case.columns[2].label} is empty in the first rows, so they get no results."
        yield doubt(text, *remedies, likely=True)


@check(kind=MISSING_VALUES)
def none_means_missing(case: Case) -> Iterator[Finding]:
    if found := case.missing_values:
        yield doubt(
            missing_values.complaint(found),
            Remedy("it means empty", _missing(case, [])),
            confirm=missing_values.flag(case.reading, [missing_values.NO_MORE]),
            likely=True,
        )


@check()
def thousands_are_shown(case: Case) -> Iterator[Finding]:
    other = case.marks.other
    for column in case.columns:
        if case.marks.basis != "seen" or is_angle(column.axis.quantity):
            continue
        cells = case.evidence.cells(column.field)
        grouped = [cell for cell in cells if other in cell and is_number(cell)]
        if grouped and not any(map(decimal_mark_of, cells)):
            yield doubt(
                f'In column {column.label}, "{grouped[0]}" was read as'
                f" {grouped[0].replace(other, '')}, because other columns have the decimal mark"
                f' "{case.marks.mark}". If that is wrong, give the file one decimal mark.',
                confirm={"decimal": case.marks.mark},
            )


@check(kind=summaries.KIND)
def last_rows_are_points(case: Case) -> Iterator[Finding]:
    evidence = case.evidence
    if evidence.sample.declared or case.chosen_by_user:
        return
    start = max(2, len(evidence.rows) - summaries.LAST)
    for at, row in enumerate(evidence.rows[start:], start):
        field = summaries.label_of(row.cells, evidence.rows[:start])
        if field is None or not case.complete[at]:
            continue
        if not names.parse(row.cells[field]).has(v.MAYBE_SUMMARIES) or _adds_up(case, at):
            place = f"{evidence.sample.noun.capitalize()} {row.line}"
            yield doubt(place + summaries.complaint(row.cells[field]), confirm=case.choosing())
            return


def _adds_up(case: Case, at: int) -> bool:
    """Whether a row's first two coordinates are the sums or the means of those above it."""
    points = np.array([values.numbers for values in case.values[:2]])
    above = points[:, :at][:, case.placed[:at]]
    sums = above.sum(axis=1)
    counts = (1, max(1, above.shape[1]))
    return any(np.allclose(points[:, at], sums / n, rtol=1e-4, atol=0.006) for n in counts)
