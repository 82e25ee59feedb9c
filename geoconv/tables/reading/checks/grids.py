"""Checks of eastings and northings: their area, order, unit and zone."""

import contextlib
import functools
import re
from collections.abc import Iterator

import numpy as np

from geoconv.earth import utm
from geoconv.earth.systems import Crs
from geoconv.errors import DataError
from geoconv.findings import (
    OUTSIDE_AREA,
    Finding,
    Findings,
    Remedy,
)
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.tables.reading import guesses
from geoconv.tables.reading.binding import is_our_foot
from geoconv.tables.reading.checks.case import (
    GRIDS,
    Case,
    check,
    contradiction,
    doubt,
    note,
    support,
)
from geoconv.words import vocabulary as v

#: The grids that letter their 100 km squares: the letters, and those of the square at the origin.
_SQUARES = {"British National Grid": ("[HNOST][A-HJ-Z]", "SV"), "Irish Grid": ("[A-HJ-Z]", "V")}


def _zones(case: Case) -> Array:
    if not (column := case.selection.side_column("zone")):
        flag = case.request.option("zone")
        return np.full(len(case.evidence.rows), zones.parse_zone(flag) if flag else np.nan)
    found = np.full(len(case.evidence.rows), np.nan)
    for k, row in enumerate(case.evidence.rows):
        try:
            found[k] = column.read(" ".join(filter(None, map(row.cell, column.fields))))[0]
        except DataError:  # the stream reports it
            continue
    return found


def _inside(case: Case, swapped: bool = False) -> tuple[float, float] | None:
    """The shares of the points that lie in the area of use, and that have a place at all."""
    easting, northing = (values.numbers for values in case.values[:2])
    easting, northing = (northing, easting) if swapped else (easting, northing)
    rows, system = case.placed, case.request.crs
    if not system:
        codes = _zones(case)
        rows = rows & ~np.isnan(codes) & np.array(list(map(zones.has_hemisphere, codes)), bool)
        rows &= ~zones.is_unsure(codes, northing)  # the stream asks about those
    if not (count := int(rows.sum())):
        return None
    findings = Findings(count)
    with np.errstate(invalid="ignore"):
        if system:
            system.unproject(easting[rows], northing[rows], findings)
        else:
            utm.unproject(case.body.axes, easting[rows], northing[rows], codes[rows], findings)
    lost = len(findings.faults)
    return 1 - (lost + findings.counts.total()) / count, 1 - lost / count


@functools.lru_cache(maxsize=8)  # a search by name is slow
def _in_feet(system: Crs | None) -> tuple[Remedy, ...]:
    """A State Plane zone in feet is a system of its own, with its state's foot and at times
    another false origin. The wrong foot would move a point by metres."""
    if not system or system.unit != "m" or not system.proj.name.startswith("NAD83"):
        return ()
    import pyproj

    remedies = []
    for suffix, foot in (("ftUS", "US survey feet"), ("ft", "international feet")):
        name = f"{system.proj.name} ({suffix})"
        with contextlib.suppress(pyproj.exceptions.CRSError):
            if (twin := pyproj.CRS(name)).name == name:  # PROJ also takes a near one
                remedies.append(Remedy(f"they are in {foot}", {"source": f"EPSG:{twin.to_epsg()}"}))
    return tuple(remedies)


@check(*GRIDS, kind=OUTSIDE_AREA)
def points_lie_in_the_area(case: Case) -> Iterator[Finding]:
    if not (shares := _inside(case)):
        return
    if shares[0] >= 0.5:
        yield support("The points lie in the area of use.")
        return
    system, unit = case.request.crs, case.columns[0].axis.unit
    area = f"the area of use of {system.label if system else 'their UTM zone'}"
    remedies = [Remedy("the northing comes first", case.swapped())]
    if unit != "m":
        remedies.append(Remedy("they are in m", {"in_unit": "m"}))
    elif not case.has_unit(0):
        remedies += _in_feet(system) or [Remedy("they are in ft", {"in_unit": "ft"})]
        remedies.append(Remedy("they are in km", {"in_unit": "km"}))
    is_guess = not (case.evidence.labels or case.chosen_by_user) and case.evidence.width > 3
    if shares[1] == 0 or (is_guess and shares[0] == 0):
        yield contradiction(f"none of the first points lies in {area}.", *remedies)
    else:
        yield doubt(f"Most of the first points lie outside {area}.", *remedies, likely=True)


@check(*GRIDS)
def easting_comes_first(case: Case) -> Iterator[Finding]:
    system, first = case.request.crs, case.columns[0].field
    if case.chosen_by_user or case.evidence.name(first).has(v.GRID_AXES[0]):
        return
    swap = Remedy("it is the northing", case.swapped())
    if not case.evidence.labels:
        profiles = [guesses.profile(case.evidence, first + k) for k in range(3)]
        one, two, three = (found.size if found else 0 for found in profiles)
        if profiles[0] and three > 1000 and (profiles[0].counts or 100 * one < min(two, three)):
            others = guesses.guesses(case.evidence, case.request)[:4]
            yield doubt(
                "There is no header, and the first field was taken as the easting, but it looks"
                " like an id.",
                *(Remedy("", case.choosing(guess.picks)) for guess in others),
                confirm=case.choosing(),
            )
            return
    if (_inside(case, swapped=True) or (0, 0))[0] < 0.5:
        return
    if system and system.x_is_northing and (_inside(case) or (0, 0))[0] >= 0.5:
        yield doubt(
            f"Column {case.columns[0].label} was taken as the easting, but in {system.label} x is"
            " the northing, and comes first.",
            swap,
            confirm=case.choosing(),
        )
    elif not case.evidence.labels:
        yield note("There is no header, so the first field was taken as the easting.", swap)


@check("projected")
def the_foot_is_the_grids_own(case: Case) -> Iterator[Finding]:
    system, column = case.request.crs, case.columns[0]
    if not system or case.request.option("in_unit") or column.axis.unit != "ft":
        return
    if not is_our_foot(case.evidence, column.field) and (twins := _in_feet(system)):
        yield doubt(
            f"Column {column.label} was read in international feet, but {system.label} is in"
            " metres, and its zone has a system in feet.",
            *twins,
            confirm={"in_unit": "ft"},
            likely=True,
        )
    elif system.unit == "us-ft":
        yield doubt(
            f"Column {column.label} was read in international feet, but {system.label} is in US"
            " survey feet.",
            Remedy("it is in those", {"in_unit": "us-ft"}),
            confirm={"in_unit": "ft"},
        )


@check("projected")
def squares_are_applied(case: Case) -> Iterator[Finding]:
    """ST,96552,3097 is a British reference in three columns. Its numbers alone lie at sea."""
    evidence, system = case.evidence, case.request.crs
    grid = next((name for name in _SQUARES if system and name in system.label), None)
    if not grid or not case.placed.any() or max(case.known(0).max(), case.known(1).max()) >= 1e5:
        return
    pattern, origin = _SQUARES[grid]
    for field in guesses.searched(evidence):
        cells = evidence.cells(field)
        if all(re.fullmatch(pattern, cell) for cell in cells) and set(cells) - {origin}:
            is_beside = field + 1 == min(column.field for column in case.columns[:2])
            if is_beside or evidence.name(field).has(v.ZONE | v.TAGS["projected"] | {"square"}):
                yield contradiction(
                    f"column {evidence.label(field)} holds the letters of 100 km squares, such as"
                    f" {cells[0]}, which geoconv does not apply. Add each square's corner to its"
                    " easting and northing."
                )
                return
