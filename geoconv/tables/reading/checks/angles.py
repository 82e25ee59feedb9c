"""Checks of latitude and longitude: their order, signs and notation."""

import re
from collections.abc import Iterator

import numpy as np

from geoconv.findings import (
    Finding,
    Remedy,
)
from geoconv.frames.table import FRAMES
from geoconv.tables.reading import named, sign_columns
from geoconv.tables.reading.binding import is_signed_already
from geoconv.tables.reading.checks.case import Case, check, contradiction, doubt, support
from geoconv.words import names
from geoconv.words import vocabulary as v

_ANGULAR = ("geodetic", "spherical")
#: So many independent pairs of digits are all below 60 by chance once in a thousand tables.
_UNLIKELY = 14


@check(*FRAMES)
def order_follows_the_names(case: Case) -> Iterator[Finding]:
    frame, sample = FRAMES[case.selection.frame], case.evidence.sample
    if case.selection.by_number and sample.widest > sample.width:
        return  # the names may not stand over their fields
    for position, column in enumerate(case.columns):
        name = case.evidence.name(column.field)
        role = names.role(name, case.selection.frame)
        if frame.grid and not name.has(v.GRID_AXES[0] | v.GRID_AXES[1]):
            continue  # either of x and y may be the easting
        if role and role.position != position and column.part is None and not case.hopeless:
            # Values that fit no other way show the names to be wrong.
            if (
                position < 2
                and np.abs(case.known(1)).max(initial=0) > 90
                and not (frame.local or frame.grid)
            ):
                return
            yield doubt(
                f"Column {column.label} was taken as {frame.names[position]}: --columns goes in"
                f" the order {','.join(frame.names)}, not the file's."
            )


@check(*_ANGULAR)
def order_in_one_cell(case: Case) -> Iterator[Finding]:
    lat = case.columns[0]
    if lat.part is None or not case.evidence.cells(lat.field):
        return
    lon_first = named.is_lon_first(case.evidence, lat.field)
    if lon_first is not None and lat.part == lon_first:
        yield support("The cell's notation or name gives the order.")
    elif not case.chosen_by_user and np.abs(case.known(1)).max(initial=0) <= 90:
        first = "latitude" if lat.part == 0 else "longitude"
        yield doubt(
            f"Nothing says which angle comes first in column {case.evidence.label(lat.field)}, and"
            f" {first} was taken to.",
            Remedy("it is the other", case.swapped()),
            confirm=case.choosing(),
        )


@check(*_ANGULAR)
def letters_show_the_angles(case: Case) -> Iterator[Finding]:
    def is_lettered(position: int) -> bool:
        column, pattern = case.columns[position], ("^[NS]|[NS]$", "^[EW]|[EW]$")[position]
        cells = case.evidence.cells(column.field)[:1]
        return column.sign is not None or any(re.search(pattern, cell) for cell in cells)

    if is_lettered(0) and is_lettered(1) and not case.hopeless:
        yield support("Both angles have their hemispheres.")


@check(*_ANGULAR)
def hemispheres_are_used(case: Case) -> Iterator[Finding]:
    evidence, angles = case.evidence, case.columns[:2]
    if case.chosen_by_user:
        return
    used = case.selection.fields
    loose = [
        [k for k in sign_columns.lettered(evidence, c.axis.quantity) if k not in used]
        for c in angles
    ]
    if not evidence.labels and all(loose) and all(column.sign is None for column in angles):
        yield contradiction(
            "there is no header, and letters show the angles to be in later fields."
        )
        return
    for position, column in enumerate(angles):
        if column.sign is not None or (case.known(position) < 0).any():
            continue
        telling = v.HEMISPHERE | sign_columns.AXES[column.axis.quantity]
        for field in loose[position]:
            negative = any(column.sign_of(cell) == -1 for cell in evidence.cells(field))
            if negative and (evidence.name(field).has(telling) or loose[1 - position]):
                yield doubt(
                    f"Column {evidence.label(field)} holds hemispheres, which were not applied to"
                    f" column {column.label}.",
                    Remedy("its values are all south or west", case.negated(position)),
                    confirm=case.choosing(),
                )


@check(*_ANGULAR)
def a_lone_letter_is_a_hemisphere(case: Case) -> Iterator[Finding]:
    """It may be the direction of a bus, if the other angle has none and its name does not say."""
    signed = [column for column in case.columns[:2] if column.sign is not None]
    if case.chosen_by_user or len(signed) != 1 or (field := signed[0].sign) is None:
        return
    column, evidence = signed[0], case.evidence
    negates = any(column.sign_of(cell) == -1 for cell in evidence.cells(field))
    if negates and field not in sign_columns.named_signs(
        evidence, column.field, column.axis.quantity
    ):
        yield doubt(
            f"Column {evidence.label(field)} was taken as the hemisphere of column {column.label}."
            " If it is something else, move it.",
            confirm=case.choosing(),
        )


@check(*_ANGULAR)
def names_and_signs_agree(case: Case) -> Iterator[Finding]:
    for position, column in enumerate(case.columns[:2]):
        usual, other = v.WAYS[column.axis.quantity]
        name = case.evidence.name(column.field)
        if case.chosen_by_user or not name.has(other) or name.has(usual | v.POSITIVE | v.NEGATIVE):
            continue
        way = ("south", "west")[position]
        if not column.axis.west and is_signed_already(case.evidence, column.field):
            yield doubt(
                f"Column {column.label} is named for the {way}, but its values are negative"
                f" already, so they were taken as {way}.",
                Remedy(f"{way} is positive there", case.negated(position)),
                confirm=case.choosing(),
            )


@check(*_ANGULAR)
def packed_angles_have_signs(case: Case) -> Iterator[Finding]:
    """Receivers write DDMM without a sign, and its letter is easily left behind."""
    lon = case.columns[1]
    if lon.axis.unit not in ("ddmm", "ddmmss") or lon.sign is not None or lon.axis.west:
        return
    cells = [cell for column in case.columns[:2] for cell in case.evidence.cells(column.field)]
    if not case.chosen_by_user and all(
        cell[0].isdecimal() and cell[-1].isdecimal() for cell in cells
    ):
        yield doubt(
            "No sign or letter gives the hemispheres, so they were taken as north and east.",
            Remedy("longitudes are west", case.negated(1)),
            Remedy("latitudes are south", case.negated(0)),
            confirm=case.choosing(),
        )


@check(*_ANGULAR)
def degrees_are_not_radians(case: Case) -> Iterator[Finding]:
    lat, lon = np.abs(case.known(0)), np.abs(case.known(1))
    if case.has_unit(0) or not lat.size or lat.max() > np.pi / 2 or lon.max() > 2 * np.pi:
        return
    cells = case.evidence.cells(case.columns[0].field)
    if any(re.fullmatch(r"[-+]?\d?[.,]\d{4}0*+[1-9].*", cell[:40]) for cell in cells):
        yield doubt(
            "Every point lies in the Gulf of Guinea, as angles in radians would.",
            Remedy("they are radians", {"in_angle": "rad"}),
            confirm={"in_angle": "deg"},
            likely=True,
        )


@check(*_ANGULAR)
def decimals_are_not_minutes(case: Case) -> Iterator[Finding]:
    """In DD.MMSS, neither of the first two pairs of decimals reaches 60."""
    if case.request.option("in_angle") or case.columns[0].axis.unit != "deg":
        return
    pairs = 0
    for column in case.columns[:2]:
        cells = case.evidence.cells(column.field)
        found = [re.fullmatch(r"[-+NSEW]?(\d{1,3})(?:[.,](\d*+))?[NSEW]?", cell) for cell in cells]
        digits = [(f[1], (f[2] or "").ljust(4, "0")) for f in found if f]
        if len(column.fields) > 1 or 2 * len(digits) <= len(cells):
            return
        if any(tail[0] > "5" or tail[2] > "5" for _, tail in digits):
            return
        # Neighbours share their leading digits, and round numbers prove nothing.
        minutes = {(whole, tail[:2]) for whole, tail in digits if int(tail[:2]) % 5}
        degrees = len({whole for whole, _ in minutes})
        pairs += len(minutes) if degrees > 2 else degrees
        pairs += len({(whole, tail[:2]) for whole, tail in digits if int(tail[2:4]) % 5})
    is_named = case.evidence.name(case.columns[0].field).has({"dms", "ddmm", "ddmmss"})
    if pairs >= _UNLIKELY or is_named:
        yield doubt(
            "The decimals of the angles never reach 60, as in DD.MMSS.",
            Remedy("they are minutes and seconds", {"in_angle": "dd.mmss"}),
            confirm={"in_angle": "deg"},
            likely=True,
        )
