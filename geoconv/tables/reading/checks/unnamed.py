"""Checks of a table without names, whose first fields are taken on trust."""

from collections.abc import Iterator

import numpy as np

from geoconv.findings import (
    Finding,
    Remedy,
)
from geoconv.meaning import plausibility
from geoconv.tables.reading import guesses, statements
from geoconv.tables.reading.checks.case import Case, check, doubt, note
from geoconv.words import names
from geoconv.words import vocabulary as v

_MANY = 5  # numeric fields: with so many, the first three are a mere guess


def _is_trusted(case: Case) -> bool:
    return not (case.evidence.labels or case.chosen_by_user or case.hopeless)


def _others(case: Case) -> list[Remedy]:
    """The best readings of other fields."""
    found = guesses.guesses(case.evidence, case.request)
    fitting = (g for g in found if g.frame == case.selection.frame and g.score > 0)
    others = (g for g in fitting if g.picks[:2] != case.selection.picks[:2])
    return [Remedy("", case.choosing(guess.picks)) for guess in others][:6]


@check("geodetic", "ecef")
def first_fields_are_coordinates(case: Case) -> Iterator[Finding]:
    if not _is_trusted(case):
        return
    profiles = [guesses.profile(case.evidence, k) for k in guesses.searched(case.evidence)]
    numeric = [found for found in profiles if found]
    first = profiles[0]
    if not first or len(numeric) < 3:
        return
    if case.selection.frame == "ecef":
        points = [values.numbers[case.complete] for values in case.values]
        if len(numeric) == 3 or plausibility.on_surface(points, case.body):
            return
    is_whole = first.places == 0 and not first.marked
    finer = any(found.places for found in numeric[1:])
    if is_whole and finer and (first.counts or len(numeric) > 3):
        reason = "the first holds whole numbers, like an id or a date"
    elif len(numeric) > 3 and (first.counts or numeric[1].places == 0) and finer:
        reason = "they look like counters or flags"
    elif len(numeric) >= _MANY and case.selection.frame == "geodetic":
        reason = f"there are {len(numeric)} fields of numbers"
    else:
        return
    yield doubt(
        f"There is no header, and the first fields were taken as the coordinates, but {reason}.",
        *_others(case),
        confirm=case.choosing(),
    )


@check("geodetic")
def latitude_comes_first(case: Case) -> Iterator[Finding]:
    if not _is_trusted(case) or case.columns[0].part is not None:
        return
    lat, lon = (guesses.profile(case.evidence, column.field) for column in case.columns[:2])
    is_lettered = (lat and lat.letters) or (lon and lon.letters)
    if is_lettered or not case.placed.any() or np.abs(case.known(1)).max() > 90:
        return
    swap = Remedy("longitude comes first", case.swapped())
    for row, text in reversed(case.evidence.prose):
        words = names.parse(text).words
        order = [word in v.LONGITUDE for word in words if word in v.LATITUDE | v.LONGITUDE]
        if order[:2] == [False, True]:
            return
        if order[:2] == [True, False]:
            text = f"{case.evidence.sample.noun.capitalize()} {row.line} puts longitude first."
            yield doubt(text, swap, confirm=case.choosing())
            return
        if statements.codes(text) or "proj=" in text:
            text = "The file names a reference system, and such files often put longitude first."
            yield doubt(text, swap, confirm=case.choosing())
            return
    yield note(
        "There is no header, so latitude was taken to come first.",
        swap._replace(condition="it does not"),
    )
