"""Clues above the table, in its names and in its other columns, that a reading leaves out."""

import re
from collections.abc import Iterator

from geoconv.findings import Finding, Remedy
from geoconv.meaning.facts import Fact, Rank, is_usual, label, resolve
from geoconv.meaning.request import Request
from geoconv.notation.numerals import shown
from geoconv.notation.units import is_angle
from geoconv.tables.reading import statements
from geoconv.tables.reading.binding import unit_facts
from geoconv.tables.reading.cells import is_empty
from geoconv.tables.reading.checks.case import Case, check, doubt, note
from geoconv.tables.reading.fact_columns import BY_ROW
from geoconv.tables.reading.flags import Pick
from geoconv.tables.sample import HEADER
from geoconv.words import names
from geoconv.words import vocabulary as v
from geoconv.words.values import unit_of

_SIGNED = r"\+([A-Z]|(?i:west|south))\b|\b[A-Z]\+"


@check()
def facts_are_applied(case: Case) -> Iterator[Finding]:
    """Each fact of the table is applied or reported, for every kind of row in the sample."""
    columns, rows = case.selection.fact_columns, case.evidence.all_rows
    kinds_of_row = dict.fromkeys(case.selection.stated_in(row) for row in rows if columns)
    findings: dict[tuple[str, str], Finding] = {}
    for texts in list(kinds_of_row)[:20] or [()]:
        request = case.request_for(texts)
        for finding in resolve(request.source, {"frame": case.selection.frame})[1]:
            findings.setdefault((finding.kind, finding.place), finding)
        for fact in request.chosen.values():
            if text := _applied(fact, request, len(kinds_of_row) > 1):
                findings.setdefault(("applied", fact.place), note(text)._replace(place=fact.place))
    yield from findings.values()


def _applied(fact: Fact, request: Request, varies: bool) -> str:
    """The note for a fact that the user may not know the table to state."""
    is_news = fact.rank > Rank.ARGUMENT and fact.place != HEADER
    if not is_news or is_usual(fact) or fact.key not in ("frame", "datum", "body"):
        return ""
    others = " Rows that name another are read in theirs." if varies and fact.rank in BY_ROW else ""
    says = f"{fact.place} names {label(fact.key, fact.value)}"
    return f"{says}, so the points were read in that.{others}"


@check()
def units_are_applied(case: Case) -> Iterator[Finding]:
    """Each coordinate has its own unit, and so its own facts."""
    kind, findings = case.selection.frame, dict[tuple[str, str], Finding]()
    for position, column in enumerate(case.columns if kind else ()):
        stated = unit_facts(case.evidence, case.request, Pick(column.fields), column.axis.quantity)
        is_first = position == 0 or (position == 2 and not is_angle(column.axis.quantity))
        if is_first and not case.evidence.sample.declared and not case.has_unit_in_cells(position):
            stated += statements.units_in_prose(case.evidence, kind, position)
        key = "angle" if is_angle(column.axis.quantity) else "unit"
        if column.unit is not None:
            place, cells = (
                f"Column {case.evidence.label(column.unit)}",
                case.evidence.cells(column.unit),
            )
            units = (unit_of(cell, column.axis.quantity) for cell in cells)
            if other := next((unit for unit in units if unit and unit != column.axis.unit), None):
                stated.append(Fact(key, other, Rank.COLUMN, place))
                if any(
                    is_empty(r.cell(column.unit)) and r.cell(column.field)
                    for r in case.evidence.rows
                ):
                    text = f"says {other} in some rows. Those without a unit were read in"
                    findings[key, place] = doubt(f"{place} {text} {column.axis.unit}.")
        for finding in resolve(stated, {key: column.axis.unit})[1]:
            findings.setdefault((finding.kind, finding.place), finding._replace(kind=f"own {key}"))
    yield from findings.values()


@check("geodetic", "spherical")
def signs_in_prose_are_used(case: Case) -> Iterator[Finding]:
    for position, column in enumerate(case.columns[:2]):
        if column.axis.west or column.sign is not None or case.chosen_by_user:
            continue
        usual, other = v.WAYS[column.axis.quantity]
        said = *statements.clauses(case.evidence), *statements.in_columns(case.evidence)
        for place, text, name in said:
            signed = name.has(v.POSITIVE | v.NEGATIVE) or re.search(_SIGNED, text)
            measured = name.has(v.UNIT_WORDS["deg"] | v.ROLES["geodetic"][position])
            long_word = name.has({word for word in other if len(word) > 2})
            unsigned = measured and long_word and not (case.known(position) < 0).any()
            if (signed or unsigned) and names.is_reversed(text, usual, other):
                way = ("south", "west")[position]
                yield doubt(
                    f"{place} says {shown(text)}, but {way} was taken as negative.",
                    Remedy(f"{way} is positive", case.negated(position)),
                    confirm=case.choosing(),
                )
                break


@check("geodetic")
def latitude_is_geodetic(case: Case) -> Iterator[Finding]:
    for place, text, name in (
        statements.clauses(case.evidence) if not case.request.value("frame") else ()
    ):
        if name.has(v.GEOCENTRIC) and name.has(v.LATITUDE) and case.body.a != case.body.c:
            yield doubt(
                f"{place} says {shown(text)}, but latitudes were taken as geodetic.",
                Remedy(
                    "they are geocentric",
                    {"source": "spherical", **case.choosing(case.selection.picks[:2])},
                ),
                confirm={"source": "geodetic"},
            )
            return
