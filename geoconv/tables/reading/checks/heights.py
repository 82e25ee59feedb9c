"""Checks of the height: whether it is one, what it is measured from, and in which unit."""

import itertools
import re
from collections.abc import Iterator

import numpy as np

from geoconv import errors
from geoconv.body import is_earth
from geoconv.findings import (
    Finding,
    Remedy,
)
from geoconv.meaning.plausibility import quantile
from geoconv.tables.reading import named
from geoconv.tables.reading.checks.case import WITH_HEIGHT, Case, check, doubt, note
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import names
from geoconv.words import vocabulary as v
from geoconv.words.values import unit_of

_HIGHEST_GROUND = 8900  # metres
_HIGHEST_IN_USA = 4421  # without Alaska
_IN_METRES = {"in_unit": "m"}
#: The values of MAV_FRAME, and of Litchi's altitudemode, for heights above home or the terrain.
_MAVLINK_RELATIVE = {"3", "6", "10", "11"}
_LITCHI_RELATIVE = {"0", "1"}


@remembered
def _subjects(evidence: Evidence) -> frozenset[str]:
    """Every word in the names."""
    return frozenset(word for name in evidence.names for word in name.words)


@check("spherical")
def radius_is_missing(case: Case) -> Iterator[Finding]:
    if len(case.columns) == 2:
        yield note("There is no radius column, so the points lie on the surface.")


@check(*WITH_HEIGHT)
def no_height_is_passed_over(case: Case) -> Iterator[Finding]:
    evidence, fallback = case.evidence, case.reading.default_height
    if len(case.columns) == 3:
        return
    text = f"There is no height column, so heights are {fallback or 0:g}."
    found = [
        k
        for k, name in enumerate(evidence.names)
        if name.has(v.HEIGHT | v.DEPTH)
        and k not in case.selection.fields
        and _has_digits(evidence, k)
    ]
    unused = [k for k in found if _may_be_height(case, k)]
    last = max(case.selection.all_fields)
    unused += (k for k in range(last + 1, last + 4) if _is_unexplained_height(case, k))
    depths = [k for k in found if _is_depth(evidence.names[k])]
    if unused and not case.chosen_by_user and fallback is None:
        yield doubt(
            f"Heights were taken as 0, though there is a column {evidence.label(unused[0])}.",
            *(Remedy(f"{evidence.label(k)} is the height", case.with_third(k)) for k in unused[:3]),
            confirm={"default_height": "0"},
        )
    elif depths:
        flags = dict(case.with_third(depths[0], negate=True))
        if evidence.names[depths[0]].unit is None and _is_about_quakes(evidence):
            flags["in_unit"] = "km"
        yield note(text, Remedy("the points lie at their depths", flags))
    else:
        yield note(text)


def _is_unexplained_height(case: Case, field: int) -> bool:
    """For a column just after the coordinates: a length with no other meaning, or a name that
    says what a height is measured from, or is short for one."""
    evidence, name = case.evidence, case.evidence.name(field)
    others = v.DECOYS | v.THINGS | v.SIZES | v.DEPTH | v.RELATIVE | v.LATITUDE | v.LONGITUDE
    if not name.words or name.has(others | v.HEIGHT) or not _has_digits(evidence, field):
        return False
    words = [word for word in name.words if word not in v.UNITS]
    if name.has(v.SEA_LEVEL - {"sea"} | v.ELLIPSOIDAL) or any(map(_is_short_for_height, words[:1])):
        return names.suits(name.unit, "length")
    cells = evidence.cells(field)[:20]
    stated = {name.unit, *(unit_of(re.sub(r"^[-+\d., ]+", "", cell), "length") for cell in cells)}
    is_next = field == max(case.selection.all_fields) + 1
    return is_next and bool(stated & {"m", "ft", "us-ft"}) and not name.has({"2", "3", "sq"})


def _is_short_for_height(word: str) -> bool:
    """Whether it is some letters of such a word, as "hght" is; or starts as one, as "hell" does."""
    letters = ".*".join(map(re.escape, word))
    is_part = any(re.match(letters, full) for full in ("height", "altitude", "elevation"))
    rest = re.sub("^(h|ht|hgt|z|alt|elev)", "", word)
    return (is_part and len(word) > 2) or (rest != word and rest in v.SEA_LEVEL | v.ELLIPSOIDAL)


def _is_about_quakes(evidence: Evidence) -> bool:
    return any(name.has(v.QUAKES) and not name.has(v.NOT_QUAKES) for name in evidence.names)


def _has_digits(evidence: Evidence, field: int) -> bool:
    return any(re.match(r"[-+.]?\d", cell) for cell in evidence.cells(field)[:20])


def _is_depth(name: names.Name) -> bool:
    return name.has(v.DEPTH) and not name.has(v.DECOYS - v.DEPTH | v.THINGS) and name.unit != "?"


def _may_be_height(case: Case, field: int) -> bool:
    evidence = case.evidence
    name = evidence.names[field]
    if name.has(v.THINGS) or not (role := names.role(name, "geodetic")) or role.position != 2:
        return False
    if (azimuth := named.azimuth_of(evidence, field)) is not None:
        # An angle stands beside its azimuth, and a height after its longitude.
        return abs(azimuth - field) > 1 or field == max(case.selection.fields) + 1
    other = named.families(evidence, "geodetic").get(role.family, [[]])
    is_letter = not name.has(v.HEIGHT - {"h"})
    return not is_letter and not (role.family and other[0])


@check(*WITH_HEIGHT)
def height_is_a_position(case: Case) -> Iterator[Finding]:
    if len(case.columns) < 3 or case.chosen_by_user:
        return
    column, subjects = case.columns[2], _subjects(case.evidence)
    name = case.evidence.name(column.field)
    # These words are also the size of a thing, and in places the number of a house.
    is_vague = name.has(v.HEIGHT - v.ALTITUDE - {"h"}) and not name.has(v.NEUTRAL | v.OWNERS)
    gap = min(abs(column.field - k) for angle in case.columns[:2] for k in angle.all_fields)
    is_apart = gap > 3 and not subjects & v.MOTION
    if is_vague and (is_apart or subjects & v.TREES):
        yield doubt(
            f"Column {column.label} was taken as the height of each point, but may be something"
            " else, such as the size of what stands there.",
            Remedy("it is", case.choosing(case.selection.picks[:2])),
            confirm=case.choosing(),
        )
    for field, other in enumerate(case.evidence.names):
        if other.has(v.HEIGHT) and field != column.field and not case.evidence.is_numeric(field):
            cells = set(case.evidence.cells(field)[:50])
            if any(names.parse(cell[:40]).has(v.RELATIVE) for cell in cells):
                yield doubt(
                    f"Column {case.evidence.label(field)} says that heights are above the ground or"
                    " the start, but they were taken as above the ellipsoid.",
                    confirm=case.choosing(),
                )


@check("geodetic")
def mission_heights_are_absolute(case: Case) -> Iterator[Finding]:
    """A flight plan says by a code, row by row, what its altitude is measured from."""
    if len(case.columns) < 3 or case.chosen_by_user:
        return
    evidence = case.evidence
    # A command that goes nowhere has zeros for a position.
    placed = case.complete & (case.values[0].numbers != 0)
    for field, name in enumerate(evidence.names):
        if name.words == ("mav", "frame"):
            codes = _MAVLINK_RELATIVE
        elif name.words == ("altitude", "mode") and "curvesize" in _subjects(evidence):
            codes = _LITCHI_RELATIVE
        else:
            continue
        rows = [
            row for row in itertools.compress(evidence.rows, placed) if row.cell(field) in codes
        ]
        if rows:
            yield doubt(
                f"Column {evidence.label(field)} says that heights are above home or the ground,"
                f" first on {evidence.sample.noun} {rows[0].line}, but they were taken as above the"
                " ellipsoid. Add the height of home or the ground to those rows.",
                confirm=case.choosing(),
            )


@check(*WITH_HEIGHT)
def height_has_its_reference(case: Case) -> Iterator[Finding]:
    system = case.request.crs
    if len(case.columns) < 3 or (system and system.vertical):
        return
    column, geoid = case.columns[2], case.request.value("geoid")
    name, label = case.evidence.name(column.field), column.label
    if name.has(v.DEPTH) and not name.has(v.HEIGHT):
        if not column.axis.negate and (case.known(2) > 0).any():
            text = f"Column {label} was taken as a height."
            yield doubt(text, Remedy("it grows downwards", case.negated(2)))
        if not case.has_unit(2):
            text = f"Column {label} was read in metres."
            yield doubt(text, Remedy("it is in kilometres", {"in_unit": "km"}), confirm=_IN_METRES)
    elif case.request.geoid and name.has(v.ELLIPSOIDAL):
        flag = errors.flag(case.request.chosen["geoid"].place)
        text = f"Column {label} says ellipsoid, but {flag} takes it as above sea level."
        yield doubt(text, Remedy("it is above the ellipsoid", {"in_geoid": "none"}))
    elif case.request.option("target") == "mgrs":
        return
    elif geoid is None and name.has(v.SEA_LEVEL):
        text = (
            f"{label} is above sea level, but was taken as above the ellipsoid: on Earth they"
            " differ by up to 107 m."
        )
        if is_earth(case.body) and case.request.uses_height:
            remedy = Remedy("that is so", {"in_geoid": "EGM96"})
            yield doubt(text, remedy, confirm={"in_geoid": "none"})
        else:
            yield note(f"{text} To correct that, pass `--in-geoid EGM96`.")
    elif (
        geoid is None
        and name.has(v.ALTITUDE)
        and not name.has(v.ELLIPSOIDAL | {"wgs"})
        and is_earth(case.body)
    ):
        cells = (cell for k in column.all_fields for cell in case.evidence.cells(k)[:1])
        if any(names.parse(cell).has(v.SEA_LEVEL) for cell in cells):
            # Exif says so of every height, even an RTK drone's ellipsoidal one.
            text = f"{label} is labelled as from sea level, but was taken as from the ellipsoid."
            yield note(f"{text} If the label is right, pass `--in-geoid EGM96`.")
        else:
            text = f"If {label} is above sea level, not the ellipsoid, pass `--in-geoid EGM96`."
            yield note(text)


@check("geodetic")
def metres_are_plausible(case: Case) -> Iterator[Finding]:
    """Where nothing states a height's unit, the values and the subject may speak against metres."""
    if len(case.columns) < 3 or case.has_unit(2) or not case.known(2).any():
        return
    if is_earth(case.body) and (found := _other_unit(case)):
        unit, reason, likely = found
        word = {"km": "kilometres", "mm": "millimetres"}.get(unit, "feet")
        yield doubt(
            f"Column {case.columns[2].label} was read in metres, but {reason}.",
            Remedy(f"it is in {word}", {"in_unit": unit}),
            confirm=_IN_METRES,
            likely=likely,
        )


def _other_unit(case: Case) -> tuple[str, str, bool] | None:
    """The unit, the reason, and whether it is the likelier one."""
    evidence, heights = case.evidence, case.known(2)
    name, subjects = evidence.name(case.columns[2].field), _subjects(evidence)
    whole, top = not (heights % 1).any(), quantile(heights, 0.9)
    english = not name.words or name.has({"alt", "altitude", "elev", "elevation", "height"})
    for field, other in enumerate(evidence.names):
        if other.has(v.UNIT) and (v.UNIT | v.HEIGHT | v.NEUTRAL | {"z"}).issuperset(other.words):
            said = {unit_of(cell, "length") for cell in evidence.cells(field)}
            for unit in (unit for unit in ("ft", "km") if unit in said):
                return unit, f"column {evidence.label(field)} says {unit}", False
        if other.has({"datum"}) and re.match("N[AG]VD", "".join(evidence.cells(field)[:1])):
            reason = f"column {evidence.label(field)} names a US datum, on which feet are usual"
            return "ft", reason, False
        # A survey's export gives every length in its project's unit, even beside a latitude.
        if other.has(v.SYSTEM) and len(other.words) < 4:
            said = {names.parse(cell).unit for cell in evidence.cells(field)[:20] if "(" in cell}
            for foot in (foot for foot in ("us-ft", "ft") if foot in said):
                return foot, f"column {evidence.label(field)} names a system in feet", False
    if case.request.option("in_angle") == "e7" and whole and top >= 100:
        reason = "whole numbers beside angles in 1e-7 degrees are often millimetres"
        return "mm", reason, top >= 2000
    lat, lon, low = case.known(0), case.known(1), heights.min()
    # Places all over the globe are never all at much the same height, unless they are in orbit.
    is_shell = heights.size > 4 and np.ptp(lat) > 30 and top < 2 * low and not 8000 < top < 14000
    is_named = any(
        other.has({"satellite"}) and not evidence.is_numeric(k)
        for k, other in enumerate(evidence.names)
    )
    if low > 150 and top < 5e4 and (subjects & v.ORBITS or is_named or (is_shell and not whole)):
        return "km", "no satellite flies so low", True
    if not english:
        return None
    if subjects & v.FLIGHTS and whole and (top > 14000 or np.mean(heights % 25 == 0) > 0.8):
        return "ft", "its values look like an aircraft's feet", True
    if name.has({"elev", "elevation"}) and _HIGHEST_GROUND < top < 30000:
        return "ft", "no ground is so high", True
    in_usa = (np.abs(lat - 37) < 12).all() and (np.abs(lon + 96) < 29).all()
    if in_usa and whole and _HIGHEST_IN_USA < low < 15000:
        return "ft", "no ground is so high in the United States, where feet are usual", True
    if whole and (subjects & v.AIRFIELDS or _mentions_airfields(evidence)):
        return "ft", "airfields are usually listed in feet", top > 4500 or not name.words
    if subjects & v.IMPERIAL and not subjects & v.METRIC:
        return "ft", "other columns are in feet or miles", False
    return None


@remembered
def _mentions_airfields(evidence: Evidence) -> bool:
    texts = [" ".join(row.cells)[:2000].lower() for row in evidence.rows[:20]]
    count = sum(not v.AIRFIELDS.isdisjoint(re.findall("[a-z]+", text)) for text in texts)
    return not evidence.labels and 2 * count > len(texts)
