"""Checks that no column beside the coordinates is a part of them that the reading left out."""

import re
from collections.abc import Iterator

from geoconv.findings import Finding, Remedy
from geoconv.notation.numerals import shown
from geoconv.notation.units import is_angle
from geoconv.tables.reading import split_angles, unit_columns
from geoconv.tables.reading.binding import stated_unit
from geoconv.tables.reading.checks.case import Case, check, doubt
from geoconv.tables.reading.flags import Pick
from geoconv.words import vocabulary as v


@check("geodetic", "spherical")
def no_minutes_are_passed_over(case: Case) -> Iterator[Finding]:
    """Whole degrees, each beside its own numbers below 60, are split angles under other names."""
    evidence, angles = case.evidence, case.columns[:2]
    if case.chosen_by_user or not evidence.labels:
        return
    used, picks = case.selection.all_fields, []
    for column in angles:
        fields = [*column.fields]
        while len(fields) < 3 and column.part is None:
            beside = fields[-1] + 1
            is_free = beside not in used and not evidence.name(beside).has(v.DECOYS - v.SECONDS)
            if not (is_free and split_angles.continues(evidence, fields[-1], beside)):
                break
            fields.append(beside)
        picks.append(Pick(tuple(fields), None, column.axis.negate))
    size = min(len(pick.fields) for pick in picks)
    if size > max(len(column.fields) for column in angles):
        picks = [pick._replace(fields=pick.fields[:size]) for pick in picks]
        left = " and ".join(evidence.label(pick.fields[len(angles[0].fields)]) for pick in picks)
        yield doubt(
            f"The angles are whole numbers, and columns {left} beside them were not used.",
            Remedy(
                "those are minutes or seconds", case.choosing([*picks, *case.selection.picks[2:]])
            ),
            confirm=case.choosing(),
            likely=True,
        )


@check("geodetic", "spherical")
def no_field_before_an_angle_lacks_a_name(case: Case) -> Iterator[Finding]:
    """In aligned text, one name may stand over an angle's seconds, and none over its degrees."""
    evidence = case.evidence
    for column in case.columns[:2] if not case.chosen_by_user else ():
        before = column.field - 1
        is_unnamed = evidence.sample.names[before : before + 1] == [f"column_{before + 1}"]
        if is_unnamed and split_angles.continues(evidence, before, column.field):
            yield doubt(
                f"The header has fewer names than the rows have fields, and field {before + 1},"
                f" which has none, may be a part of {column.label}. If so, give the fields by"
                " number, as in `--columns 2+3+4,5+6+7,8`.",
                confirm=case.choosing(),
            )
            return


@check()
def columns_of_units_are_understood(case: Case) -> Iterator[Finding]:
    evidence = case.evidence
    for column in case.columns if case.selection.frame else ():
        quantity = column.axis.quantity
        if column.unit is not None or stated_unit(case.request, quantity):
            continue
        field = unit_columns.unread(evidence, column.field, quantity)
        if field is not None and re.search(r"[^\W\d]", cell := evidence.cells(field)[0]):
            yield doubt(
                f"Column {evidence.label(field)} says {shown(cell)}, which is no unit that geoconv"
                f" reads, so {column.label} was read in {column.axis.unit}.",
                confirm={"in_angle" if is_angle(quantity) else "in_unit": column.axis.unit},
            )
            return
