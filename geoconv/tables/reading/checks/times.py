"""Checks of the scale that a column of times is in."""

from collections.abc import Iterator

from geoconv.findings import (
    Finding,
    Remedy,
)
from geoconv.notation.patterns import later
from geoconv.tables.reading.checks.case import Case, check, doubt, note

_SCALES = {"gps": "gps", "gpst": "gps", "tai": "tai", "tt": "tt", "tdt": "tt", "tdb": "tt"}
_SCALES |= {f"{word}g": _SCALES[word] for word in ("gps", "tai", "tdt", "tdb")}  # STK's "TAIG"
#: Those that --time-scale lacks: local time, GMAT's A.1, and the Earth's own turn.
_OTHERS = later(r"(?i:local|(?<![a-z])(lclg|ut1)(?![a-z]))|\bA1(Greg|Mod)")


@check()
def times_are_in_their_scale(case: Case) -> Iterator[Finding]:
    if not (column := case.selection.companion("time")):
        return
    scale, words = case.options.time_scale, case.evidence.name(column.fields[0]).words
    text = f"The times in column {column.label} were taken as {(scale or 'utc').upper()}."
    named = [_SCALES[word] for word in words if word in _SCALES]
    if scale is None and (named or _OTHERS.search(column.label)):
        remedies = (Remedy(f"they are {one.upper()}", {"time_scale": one}) for one in named)
        yield doubt(f"{text} Its name says otherwise.", *remedies, confirm={"time_scale": "utc"})
    else:
        yield note(text)
