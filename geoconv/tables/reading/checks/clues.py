"""Clues above the table, in its names and in its other columns, that a reading leaves out."""

import re
from collections.abc import Iterator

from geoconv import catalog
from geoconv.body import is_earth
from geoconv.earth.vertical import is_geocentric
from geoconv.findings import (
    Finding,
    Remedy,
)
from geoconv.notation.numerals import shown
from geoconv.notation.units import ANGLE_UNITS, is_angle
from geoconv.tables.reading import names, references
from geoconv.tables.reading import vocabulary as v
from geoconv.tables.reading.cells import WAYS
from geoconv.tables.reading.checks.case import INERTIAL, Case, check, doubt
from geoconv.tables.reading.evidence import Evidence, remembered


@remembered
def _clauses(evidence: Evidence) -> list[tuple[str, str, names.Name]]:
    """The prose in pieces that each say one thing: where each is, its text, and its words."""
    return [
        (f"{evidence.sample.noun.capitalize()} {row.line}", piece, names.parse(piece))
        for row, text in evidence.prose
        for piece in re.split(r"[;,](?![^(]{0,40}\))|\. ", text)[:50]
        if piece.strip()
    ]


@remembered
def _statements(evidence: Evidence) -> list[tuple[str, str, names.Name]]:
    """The prose, and the cells of the columns that are named for a datum or a frame."""
    found = list(_clauses(evidence))
    for field, name in enumerate(evidence.names):
        if name.has(v.REFERENCE | {"epsg", "srid", "frame"}) and not name.has(v.HEIGHT):
            prefix = "EPSG:" if name.has({"epsg", "srid"}) else ""
            texts = (prefix + cell for cell in list(dict.fromkeys(evidence.cells(field)))[:20])
            found += ((f"Column {evidence.label(field)}", t, names.parse(t)) for t in texts)
    return found


def _with_own_names(case: Case) -> list[tuple[str, str, names.Name]]:
    own = [c for c in case.columns if c.field < len(case.evidence.labels)]
    named = [
        (f"Column {c.label}", case.evidence.labels[c.field], case.evidence.name(c.field))
        for c in own
    ]
    return named + _statements(case.evidence)


@check("geodetic", "spherical", "ecef", "enu", "ned", *INERTIAL)
def units_in_prose_are_used(case: Case) -> Iterator[Finding]:
    """A unit counts if it stands with the coordinate's name, with "units", or nearly alone."""
    for position in (0, 2) if is_angle(case.columns[0].reading.quantity) else (0,):
        if position >= len(case.columns) or case.has_unit(position):
            continue
        column = case.columns[position]
        angle = is_angle(column.reading.quantity)
        about = v.UNIT | v.ROLES[case.selection.frame][position] - {"h"}
        about |= (
            {"z", "h", "vertical"} if position == 2 else {"coordinates", "position", "positions"}
        )
        last = _clauses(case.evidence)[-1:] if not case.evidence.labels else []
        for place, text, name in _clauses(case.evidence):
            unit = name.unit
            if unit in (None, "?", "m", "deg") or (unit in ANGLE_UNITS) != angle:
                continue
            counted = any(word.isdecimal() for word in name.words) or unit in ("cm", "mm")
            said = name.has(about) or (
                not counted and (names.is_unit(text) or place in (p for p, *_ in last))
            )
            if said and not name.has(v.THINGS | v.DECOYS - v.UNIT):
                flag = "in_angle" if angle else "in_unit"
                yield doubt(
                    f"{place} says {shown(text)}, but column {column.label} was read in"
                    f" {column.reading.unit}.",
                    Remedy("that is its unit", {flag: str(unit)}),
                    confirm={flag: column.reading.unit},
                    likely=True,
                )
                break


@check("geodetic", "spherical")
def signs_in_prose_are_used(case: Case) -> Iterator[Finding]:
    for position, column in enumerate(case.columns[:2]):
        if column.reading.west or column.sign is not None or case.chosen_by_user:
            continue
        usual, other = WAYS[column.reading.quantity]
        for place, text, name in _clauses(case.evidence):
            signed = name.has(v.POSITIVE | v.NEGATIVE) or re.search(r"\+[A-Z]\b|\b[A-Z]\+", text)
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


@check("ecef")
def frame_is_earth_fixed(case: Case) -> Iterator[Finding]:
    for place, text, name in _with_own_names(case) if case.options.source is None else ():
        if name.has(v.INERTIAL):
            named = [frame for frame in INERTIAL if name.has(v.TAGS[frame])]
            which = "" if named else " Name the frame with --from: teme, gcrs or eme2000."
            yield doubt(
                f"{place} names an inertial frame in {shown(text)}, but the points were read as"
                f" ECEF, so their longitudes are not a ground track.{which}",
                *(Remedy("they are in that frame", {"source": frame}) for frame in named),
                confirm={"source": "ecef"},
            )
            return


@check("geodetic", "ecef", "utm", "mgrs")
def datum_is_the_usual_one(case: Case) -> Iterator[Finding]:
    frame, options = case.selection.frame, case.options
    is_grid = frame in ("utm", "mgrs")
    if options.in_system or options.in_datum is not None or case.body.name != "WGS84":
        return
    for place, text, name in _with_own_names(case) if is_grid or options.source != frame else ():
        old = [v.OLD_DATUMS[word] for word in name.words if word in v.OLD_DATUMS]
        old += [code for code in references.codes(text) if _is_other_system(code, frame)]
        if old:
            found = references.system_of(old[0]) if old[0] else None
            flag = "source" if found and found.frame == "projected" else "in_datum"
            remedies = [Remedy("they are all in that", {flag: old[0]})] if found else []
            yield doubt(
                f"{place} names another reference system in {shown(text)}, but the points were"
                " taken as WGS84.",
                *remedies,
                confirm={"in_datum": "WGS84"} if is_grid else {"source": frame},
            )
            return


def _is_other_system(code: str, frame: str) -> bool:
    """A map grid is no clue against a latitude: it is likelier to describe other columns."""
    if references.is_wgs84(code) or not (found := references.system_of(code)):
        return False
    if found.frame == "projected":
        return frame == "ecef" or (frame == "utm" and not is_geocentric(found.body))
    return True


@check("geodetic", "ecef", "spherical")
def body_is_the_one_named(case: Case) -> Iterator[Finding]:
    if not is_earth(case.body) or case.options.source or not case.evidence.prose:
        return
    bodies = {e.name.casefold(): e.name for e in catalog.entries() if abs(e.axes[0] - 6378e3) > 2e4}
    for place, text, name in _clauses(case.evidence):
        for word in bodies.keys() & name.words if name.has(v.REFERENCE) else ():
            yield doubt(
                f"{place} says {shown(text)}, but the points were placed on Earth.",
                Remedy("they are not", {"body": bodies[word]}),
                confirm={"source": case.selection.frame},
            )
            return


@check("geodetic")
def latitude_is_geodetic(case: Case) -> Iterator[Finding]:
    for place, text, name in _clauses(case.evidence) if not case.options.source else ():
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
