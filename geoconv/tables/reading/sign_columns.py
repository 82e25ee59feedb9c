"""The columns that give a coordinate's hemisphere or sign, row by row."""

from dataclasses import replace

from geoconv.meaning.request import Request
from geoconv.notation.units import Axis, is_angle
from geoconv.tables.reading.cells import Column
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import vocabulary as v

AXES = {"latitude": v.LATITUDE, "longitude": v.LONGITUDE, "length": v.HEIGHT}
_MOST = 20  # columns of letters that are paired up


def letter_o(evidence: Evidence, request: Request) -> int:
    """O is Ost or oost in a German or Dutch table, and oeste, ouest or ovest in a Romance one."""
    return -1 if request.option("west_positive") else _letter_o_by_language(evidence)


@remembered
def _letter_o_by_language(evidence: Evidence) -> int:
    return next(
        (sign for words, sign in v.LETTER_O if any(n.has(words) for n in evidence.names)), 0
    )


def _holds_signs(evidence: Evidence, field: int, quantity: str, words_only: bool) -> bool:
    """Most cells are enough: the others then become bad rows, not ignored ones."""
    probe, cells = (
        Column((field,), "", Axis(quantity, ""), letter_o=1),
        evidence.cells(field)[:60],
    )
    if words_only:
        signs = [cell for cell in cells if cell[:1].isalpha() and len(cell) < 12]
    else:
        signs = [cell for cell in cells if len(cell) < 40]
    return 2 * sum(probe.sign_of(cell) is not None for cell in signs) > len(cells)


@remembered
def lettered(evidence: Evidence, quantity: str) -> list[int]:
    """The fields that hold this angle's hemispheres, whatever their names."""
    return [
        k for k in range(evidence.width) if _holds_signs(evidence, k, quantity, words_only=True)
    ]


@remembered
def named_signs(evidence: Evidence, field: int, quantity: str) -> list[int]:
    """The fields whose names make them the sign of this one: latRef, N/S, GPSAltitudeRef."""
    axis, own, angle = AXES[quantity], set(evidence.name(field).words), is_angle(quantity)
    found, allowed = [], own | axis | v.SIGN | v.COMPASS | v.OWNERS
    for k, name in enumerate(evidence.names):
        if k == field or not allowed.issuperset(name.words):
            continue
        if name.has(axis) and name.has(v.SIGN):
            if _holds_signs(evidence, k, quantity, words_only=False) or not evidence.cells(k):
                found.append(k)
        elif angle and name.has(axis | v.HEMISPHERE):
            # A logger leaves its letters empty until it has a fix.
            awaited = name.words == ({"latitude": "ns", "longitude": "ew"}[quantity],)
            if k in lettered(evidence, quantity) or (awaited and not evidence.cells(k)):
                found.append(k)
    return sorted(found, key=lambda k: abs(k - field - 0.5))


def with_hemispheres(evidence: Evidence, lat: Column, lon: Column) -> list[Column]:
    """A column of signs belongs to the angle that it names, mirrors in the other, or follows."""
    pair = [lat, lon]
    letters = [[k for k in lettered(evidence, c.axis.quantity) if k not in c.fields] for c in pair]
    mirrored = [
        (a, b)
        for a in letters[0][:_MOST]
        for b in letters[1][:_MOST]
        if abs(a - b) == 1 or any(a - lat.fields[k] == b - lon.fields[k] for k in (0, -1))
    ]
    # Far from the angles, N and O are likelier to be no and oui.
    near = range(min(lat.field, lon.field) - 2, max(*lat.fields, *lon.fields) + 4)
    mirrored = [both for both in mirrored if both[0] in near and both[1] in near]
    mirrored.sort(key=lambda both: abs(both[0] - lat.fields[-1] - 0.5))
    for k, column in enumerate(pair):
        signed = any(cell.startswith("-") for cell in evidence.cells(column.field))
        found = named_signs(evidence, column.field, column.axis.quantity)
        if not (found or signed):
            found = [both[k] for both in mirrored[:1]]
        # Beside signed numbers, a distant N or E says only which way is positive.
        if found and signed and all(column.sign_of(c) == 1 for c in evidence.cells(found[0])):
            found = []
        after = column.fields[-1] + 1
        is_letter = after in letters[k] and len(evidence.cells(after)[0]) == 1
        if is_letter and (evidence.labels or letters[1 - k]) and not (found and found[0] < after):
            found = [after]
        pair[k] = replace(column, sign=next(iter(found), None))
    return pair


def with_sign(evidence: Evidence, height: Column) -> Column:
    return replace(height, sign=next(iter(named_signs(evidence, height.field, "length")), None))
