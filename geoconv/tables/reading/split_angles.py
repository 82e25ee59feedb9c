"""Angles whose degrees, minutes and seconds stand in columns of their own."""

import itertools
import re

from geoconv.tables.reading.cells import number
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import vocabulary as v

_ANGLE_WORDS = v.LATITUDE | v.LONGITUDE | v.NEUTRAL
#: The words of each part, and how its name may differ from that of the degrees.
_PARTS = (v.MINUTES, "m[imn]?|min.*"), (v.SECONDS, "s[cks]?|se[cgk].*")
_SEARCHED = 8  # fields after the degrees


@remembered
def parts(evidence: Evidence, field: int) -> list[int]:
    """The columns whose names make them the minutes and seconds of these degrees."""
    found: list[int] = []
    for words, difference in _PARTS:
        last = found[-1] if found else field
        akin = (
            k
            for k in range(last + 1, min(last + _SEARCHED, len(evidence.labels)))
            if re.fullmatch(difference, _difference(evidence.labels[field], evidence.labels[k]))
            and continues(evidence, last, k)
        )
        part = last + 1 if _is_named(evidence, field, last + 1, words) else next(akin, None)
        if part is None:
            break
        found.append(part)
    return found if found and is_whole(evidence, field) else []


def _is_named(evidence: Evidence, degrees: int, field: int, words: v.Words) -> bool:
    name = evidence.name(field)
    # A reader of repeated names may have numbered them: min, min.1
    rest = {word for word in name.words if not word.isdecimal()} - {*evidence.name(degrees).words}
    other = v.LONGITUDE if evidence.name(degrees).has(v.LATITUDE) else v.LATITUDE
    other = other if evidence.name(degrees).has(v.LATITUDE | v.LONGITUDE) else frozenset()
    return name.has(words) and rest <= words | _ANGLE_WORDS - other


def _difference(degrees: str, other: str) -> str:
    """What is left of a name without the stem that it shares with another: "mn" of LATMN."""
    a, b = (re.sub(r"[\W\d_]", "", label.casefold()) for label in (degrees, other))
    start, end = (
        len([*itertools.takewhile(bool, map(str.__eq__, a[::way], b[::way]))]) for way in (1, -1)
    )
    return b[start : len(b) - end] if start + end >= 3 else ""


def is_whole(evidence: Evidence, field: int) -> bool:
    cells = evidence.cells(field)
    return all(re.fullmatch(r"[-+NSEW]?\d+([.,]0+)?[°'NSEW]?", cell) for cell in cells)


def continues(evidence: Evidence, field: int, beside: int) -> bool:
    """Whether one column holds whole numbers, and the other what could be sixtieths of them."""
    cells = evidence.cells(beside)
    sizes = (number(cell.rstrip("'\"NSEW ").replace(",", ".")) for cell in cells)
    is_filled = bool(cells and evidence.cells(field))
    return is_filled and is_whole(evidence, field) and all(0 <= size <= 60 for size in sizes)
