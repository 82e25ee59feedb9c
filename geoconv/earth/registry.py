"""The operations that PROJ's database has for a pair of datums, as pipelines on degrees."""

import contextlib
import functools
import itertools
import re
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyproj

from geoconv.catalog import name_key
from geoconv.earth import database, lookup, operations, pipelines, proj, systems
from geoconv.earth.operations import Operation
from geoconv.earth.pipelines import SWAP
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError

#: Datums that differ from WGS84 by no more than this many metres belong to its family.
_FAMILY = 3
_MOST_HUBS = 8
_ENDS = """SELECT auth_name || ':' || code, source_crs_auth_name || ':' || source_crs_code AS first,
    target_crs_auth_name || ':' || target_crs_code AS last FROM coordinate_operation_view"""
_NEIGHBOURS = """
    WITH own AS (
        SELECT c.auth_name a, c.code c FROM geodetic_crs c JOIN geodetic_datum d
        ON d.auth_name = c.datum_auth_name AND d.code = c.datum_code
        WHERE key(d.name) IN (?1, ?1 || 'ensemble')),
    links AS (
        SELECT source_crs_auth_name sa, source_crs_code sc, target_crs_auth_name ta,
        target_crs_code tc, accuracy FROM coordinate_operation_view
        WHERE NOT deprecated AND auth_name = 'EPSG'),
    others AS (
        SELECT ta a, tc c, accuracy FROM links JOIN own ON sa = a AND sc = c
        UNION ALL SELECT sa, sc, accuracy FROM links JOIN own ON ta = a AND tc = c)
    SELECT 'EPSG:' || min(flat.code) FROM others
    JOIN geodetic_crs g ON g.auth_name = a AND g.code = c
    JOIN geodetic_crs flat USING (datum_auth_name, datum_code)
    WHERE flat.type = 'geographic 2D' AND flat.auth_name = 'EPSG' AND NOT flat.deprecated
    GROUP BY datum_code ORDER BY min(coalesce(accuracy, 999)), 1"""


def listed(source: pyproj.CRS, target: pyproj.CRS) -> list[Operation]:
    """What PROJ offers, in its order, with the usable ones first."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # of missing grids
            group = pyproj.transformer.TransformerGroup(source, target, always_xy=True)
    except IndexError:  # pyproj's own, where PROJ cannot compute the best and it has no grid
        return []
    except pyproj.exceptions.ProjError as error:
        raise UsageError(
            f"PROJ knows no way from {source.name} to {target.name} ({error})."
        ) from None
    lacking = [one for one in map(Operation.of, group.unavailable_operations) if one.missing]
    if not source.is_vertical:  # always_xy does not reach these
        lacking = [one.with_steps([SWAP, *one.steps, SWAP]) for one in lacking]
    usable = [one for one in map(Operation.of, group.transformers) if one.pipeline]
    return usable + [one for one in lacking if not one.is_ballpark]


@functools.lru_cache(maxsize=256)
def between(source: Crs, target: Crs) -> list[Operation]:
    """Between the datums of two systems, by way of a third only where PROJ itself goes so."""
    ends = source.geographic, target.geographic
    found = listed(*(end.to_3d() for end in ends))
    # PROJ keeps the height out of a Molodensky-Badekas shift even between 3D systems.
    found = [
        one.with_steps(pipelines.with_height(one.steps)) if "molobadekas" in one.pipeline else one
        for one in found
    ]
    spelt = {part for one in found if one.pipeline for part in one.parts}
    plain = (re.sub(r" \((Paris|lon-lat)\)", "", end.name) for end in ends)
    if omitted := _by_grids(*plain) - spelt:
        # PROJ offers some shifts by a grid only between 2D systems.
        flat = [one for one in listed(*ends) if one.pipeline and omitted & {*one.parts}]
        solid = [one.with_steps(pipelines.with_height(one.steps)) for one in flat]
        found = [*solid, *(one for one in found if all(one.name != f.name for f in flat))]
    general, versioned = sorted((end.name for end in ends), key=len)
    is_listed = any(len(one.parts) == 1 and not one.is_ballpark for one in found)
    if re.fullmatch(rf"{re.escape(general)} ?v\d+", versioned) and not is_listed:
        # By way of WGS84, NAD83(CSRS) would lie over a metre from NAD83(CSRS)v6.
        return [_taken_as(source, target, np.inf, proj.Area())]
    usable = [one for one in found if not (one.missing or one.is_ballpark)]
    aligned = [aligned_to(end) for end in (source, target)]
    if not usable and aligned != [source, target]:
        # PROJ cannot compute the step from one of the IGS's frames to its ITRF, which is nothing.
        if aligned[0].shares_datum(aligned[1]):
            return [_taken_as(source, target, 0.0, proj.Area())]
        return between(*aligned)
    if usable and usable[0].area == proj.Area():
        # ITRF to WGS 84 is 2.01 m everywhere. By way of NAD83 it is 2 m, and further off.
        found = [f for f in found if f is usable[0] or f.accuracy < 0.95 * usable[0].accuracy]
    for own, other in ((source, target), (target, source)):
        if other.shares_datum(systems.system(systems.WGS84)) and _is_of_the_family(own, found):
            return _within_the_family(found, own, source, target)
    return list(dict.fromkeys(found))


def _by_grids(first: str, last: str) -> set[str]:
    """The names of the present operations by a grid, between the systems of these names."""
    query = """SELECT g.name, replace(s.name, ' (lon-lat)', '') AS first,
            replace(t.name, ' (lon-lat)', '') AS last FROM grid_transformation g
        JOIN geodetic_crs s ON s.auth_name = g.source_crs_auth_name AND s.code = g.source_crs_code
        JOIN geodetic_crs t ON t.auth_name = g.target_crs_auth_name AND t.code = g.target_crs_code
        WHERE NOT g.deprecated AND ?1 IN (first, last) AND ?2 IN (first, last)
        AND NOT EXISTS (SELECT 1 FROM supersession WHERE superseded_code = g.code
            AND superseded_table_name = 'grid_transformation' AND same_source_target_crs)"""
    return {row[0] for row in database.ask_proj(query, first, last)}


def aligned_to(crs: Crs) -> Crs:
    """For one of the IGS's frames, its ITRF. Any other is left as it is."""
    itrf = lookup.itrf_of(crs.geographic.name)
    return systems.system(itrf) if itrf else crs


def _taken_as(source: Crs, target: Crs, accuracy: float, area: proj.Area) -> Operation:
    name = f"{source.geographic.name} taken as {target.geographic.name}"
    return Operation(name, accuracy, area, False, pipelines.NOTHING)


def _moves(operation: Operation, crs: Crs) -> float:
    """How many metres, in the middle of its area."""
    lat, lon, h = np.reshape([*operation.area.centre, 0.0], (3, 1))
    moved = operation.on_geodetic(lat, lon, h, np.array([2020.0]))
    before, after = (operations.to_ecef(crs.body.axes, *p) for p in ((lat, lon, h), moved))
    return float(np.linalg.norm(np.subtract(after, before)))


def _is_of_the_family(crs: Crs, found: list[Operation]) -> bool:
    """GRS80's ellipsoid does not prove it: the Greek and Israeli datums on it lie far off."""
    if not systems.is_geocentric(crs.body) or crs.meridian or crs.geographic.is_bound:
        return False
    plain = [one for one in found if not (one.grids or one.is_ballpark)]
    return not plain or _moves(max(plain, key=lambda one: one.area.size), crs) <= _FAMILY


def _within_the_family(
    found: list[Operation], own: Crs, source: Crs, target: Crs
) -> list[Operation]:
    """WGS84 is good to 2 m, so a way through a regional datum or an older one's grid is no gain."""
    nulls = [one for one in found if one.is_null and len(one.parts) == 1 and not one.is_ballpark]

    def is_a_gain(one: Operation) -> bool:
        if len(one.parts) > 1:
            return one.area == proj.Area() and not one.grids and not one.is_ballpark
        rivals = (null for null in nulls if null.area.shared_with(one.area))
        is_matched = one.grids and any(null.accuracy <= one.accuracy for null in rivals)
        return not (is_matched or one.is_ballpark)

    same = _taken_as(source, target, 2.0, proj.Area.of(own.geographic))
    return [*dict.fromkeys(filter(is_a_gain, found)), same._replace(last_resort=True)]


@functools.lru_cache(maxsize=64)
def _neighbours(crs: Crs) -> list[str]:
    datum = None if crs.geographic.is_bound else crs.geographic.datum
    return [row[0] for row in database.ask_proj(_NEIGHBOURS, name_key(datum.name))] if datum else []


def hubs(source: Crs, target: Crs) -> list[Crs]:
    """Third datums that may link the two: WGS84, and those next to the end that has fewer."""
    fewest = min(filter(None, map(_neighbours, (source, target))), key=len, default=[])
    found = map(systems.system, dict.fromkeys([*fewest[:_MOST_HUBS], systems.WGS84]))
    return [hub for hub in found if not (hub.shares_datum(source) or hub.shares_datum(target))]


@functools.lru_cache(maxsize=256)
def by_way_of(source: Crs, hub: Crs, target: Crs) -> list[Operation]:
    first = [one for one in between(source, hub) if not one.is_ballpark]
    second = [one for one in between(hub, target) if not one.is_ballpark] if first else []
    found = []
    for one, other in itertools.product(first, second):
        if both := one.then(other):
            # A null shift keeps x, y and z, so the ellipsoid next to it is that of its far end.
            steps = both.steps
            for null, end, at in ((one, source, 1), (other, target, -2)):
                if null.is_null and len(steps) > 2 and pipelines.kind(steps[at]) == "cart":
                    way = steps[at].partition("proj=")[0]
                    steps[at] = f"{way}proj=cart a={end.body.a!r} b={end.body.c!r}"
            found.append(both.with_steps(steps))
    return found


def on_the_map(source: Crs, target: Crs) -> list[Operation]:
    """Those that are defined between two projected systems, and not between their datums."""
    if not (source.frame == target.frame == "projected" and source.code and target.code):
        return []
    query = f"{_ENDS} WHERE NOT deprecated AND ?1 IN (first, last) AND ?2 IN (first, last)"
    rows = database.ask_proj(query, source.code, target.code)
    return list(_turned_to_fit(rows, source, target))


def named(choice: str, source: Crs, target: Crs) -> list[Operation]:
    """The one with this code or name, if it is between the two datums. PROJ does not offer those
    that it takes to be outdated."""
    query = f"{_ENDS} WHERE auth_name || ':' || code = ?1 OR name = ?2 COLLATE NOCASE"
    return list(_turned_to_fit(database.ask_proj(query, choice.upper(), choice), source, target))


def _turned_to_fit(rows: list[Any], source: Crs, target: Crs) -> Iterator[Operation]:
    for code, *ends in rows:
        with contextlib.suppress(UsageError, pyproj.exceptions.ProjError):
            first, last = map(systems.system, ends)
            if first.shares_datum(source) and last.shares_datum(target):
                yield from _registered(code, first, last)
            elif first.shares_datum(target) and last.shares_datum(source):
                yield from (one.inverse() for one in _registered(code, first, last))


def _registered(code: str, first: Crs, last: Crs) -> Iterator[Operation]:
    """It works on its own systems' coordinates, so the way into and out of those is added."""
    found = Operation.of(pyproj.crs.CoordinateOperation.from_authority(*code.split(":")))
    if found.pipeline and not (first.vertical or last.vertical):
        into, out = (
            pipelines.steps(pyproj.Transformer.from_crs(end.geographic, end.proj).definition)
            for end in (first, last)
        )
        own = pipelines.with_height(found.steps)
        yield found._replace(code=code).with_steps(
            [SWAP, *into, *own, *pipelines.inverse(out), SWAP]
        )
