"""Twins of the steps in this folder, for one point of plain floats, where numpy's overhead would
be a hundred times the work.

A twin gives the same bits as its step. It returns None for whatever is unusual, or would draw a
warning, and the point then goes the arrays' way.
"""

import math
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from geoconv.earth import geoid, grid_files, proj, utm
from geoconv.earth.heights import Heights, Level
from geoconv.earth.levelling import Link
from geoconv.earth.operations import Operation
from geoconv.earth.shifts import Shift
from geoconv.earth.systems import Crs
from geoconv.methods.types import Axes
from geoconv.notation.zones import SOUTHERN_EQUATOR

Point = tuple[Any, ...]
Twin = Callable[[float, float, float], Point | None]

_FRESH = 0.1  # seconds for which a missing grid is not looked for again


def to_map(crs: Crs) -> Twin | None:
    if crs.is_very_flat or crs.meridian or crs.area.east < crs.area.west:
        return None
    project, size, swapped = proj.transformer(crs.projection).transform, crs.size, crs.swapped
    west, south, east, north = crs.area

    def twin(lat: float, lon: float, h: float) -> Point | None:
        if south <= lat <= north and west <= lon <= east:
            u, v = project(lat, lon)
            if u - u == v - v == 0:
                return (v * size, u * size, h) if swapped else (u * size, v * size, h)
        return None

    return twin


def from_map(crs: Crs) -> Twin | None:
    if not to_map(crs):
        return None
    project, size, swapped = proj.transformer(crs.projection).transform, crs.size, crs.swapped
    (west, south, east, north), (left, right, bottom, top) = crs.area, crs.safe_box

    def twin(easting: float, northing: float, h: float) -> Point | None:
        u, v = (northing / size, easting / size) if swapped else (easting / size, northing / size)
        lat, lon = project(u, v, direction="INVERSE")
        if not (south <= lat <= north and west <= lon <= east):
            return None
        is_safe = left <= u <= right and bottom <= v <= top
        return (
            (lat, lon, h) if is_safe or math.dist(project(lat, lon), (u, v)) * size < 0.5 else None
        )

    return twin


def to_utm(axes: Axes, wanted: int | None, north: bool | None) -> Twin:
    """Its results have the zone's number and the hemisphere too."""
    project = proj.transformer(utm.mercator(axes)).transform

    def twin(lat: float, lon: float, h: float) -> Point | None:
        if not (-79 <= lat <= 79 and -180 <= lon < 180):
            return None
        number = wanted or int(lon // 6) + 31
        if lat >= 56 and not wanted and 0 <= lon < 42:
            if lat >= 72:
                return None
            number = 32 if lat < 64 and 3 <= lon < 6 else number
        across, is_north = lon - (6 * number - 183), lat >= 0
        if (wanted and abs(across) > 3.5) or north not in (None, is_north):
            return None
        easting, northing = project(across, lat)
        return easting, northing if is_north else northing + SOUTHERN_EQUATOR, h, number, is_north

    return twin


def from_utm(axes: Axes, number: int, north: bool) -> Twin:
    project, meridian = proj.transformer(utm.mercator(axes)).transform, 6 * number - 183
    equator, sign, reach = 0.0 if north else SOUTHERN_EQUATOR, 1 if north else -1, 1.5 * axes[0]

    def twin(easting: float, northing: float, h: float) -> Point | None:
        across, lat = project(easting, northing - equator, direction="INVERSE")
        is_usual = 0 <= sign * lat <= 79 and abs(across) <= 3.5 and abs(across + meridian) <= 180
        return (lat, across + meridian, h) if is_usual and abs(northing - equator) < reach else None

    return twin


class _Choice:
    """The twin of `choice.Choice`: the best operation whose area of use holds a point."""

    def __init__(self, ranked: Iterable[Operation], build: Callable[[int, Operation], Any]) -> None:
        self._rows: list[tuple[Any, ...]] = []
        self._unlisted, self._lock = enumerate(ranked), threading.Lock()
        self._build, self._built = build, dict[int, Any]()
        self._missed: dict[int, float] = {}

    def at(self, lat: float, lon: float) -> Any:
        """What `build` has made of it, or None."""
        for west, south, east, north, k, operation in self._rows:
            if not south - 1e-9 <= lat <= north + 1e-9:
                continue
            past, short = lon >= west - 1e-9, lon <= east + 1e-9
            if not ((past or short) if east < west else (past and short)):
                continue
            if k in self._built:
                return self._built[k]
            if k in self._missed and time.monotonic() < self._missed[k]:
                continue
            if not (found := operation.located()).missing:
                return self._built.setdefault(k, self._build(k, found))
            self._missed[k] = time.monotonic() + _FRESH
            return None  # the arrays' way warns of it, if it has not yet
        with self._lock:  # the later ones may be slow to find, and most points do not need them
            k, one = next(self._unlisted, (0, None))
            self._rows += [(*one.area, k, one)] if one else []
        return self.at(lat, lon) if one else None


def shifted(shift: Shift, epoch: float | None, height: bool = True) -> Twin | None:
    """The twin of `Shift.geodetic`."""
    if shift.source.meridian or shift.target.meridian:
        return None

    def build(_: int, operation: Operation) -> tuple[Twin | None, bool]:
        return operation.for_one_point(epoch), height and operation.is_flat

    choice = _Choice(shift.chosen or shift.direct(epoch is not None), build)
    solid = _Choice(shift.solid(epoch is not None), build)

    def twin(lat: float, lon: float, h: float) -> Point | None:
        run, is_flat = choice.at(lat, lon) or (None, False)
        found = run and -180 <= lon <= 180 and run(lat, lon, h)
        if found and is_flat:
            run, _ = solid.at(lat, lon) or (None, False)
            lifted = run and run(lat, lon, h)
            found = lifted and (found[0], found[1], lifted[2])
        return found or None

    return twin


def shifted_ecef(shift: Shift, epoch: float | None, to_geodetic: Twin) -> Twin | None:
    """The twin of `Shift.ecef`, for the operations that work on x, y and z."""
    if shift.assumed:
        return None
    ranked = shift.chosen or shift.direct(epoch is not None)
    choice = _Choice(ranked, lambda _, one: one.on_ecef and one.for_one_point(epoch, ecef=True))

    def twin(x: float, y: float, z: float) -> Point | None:
        place = to_geodetic(x, y, z)
        run = place and choice.at(place[0], place[1])
        return run(x, y, z) if run else None

    return twin


def _unmoved(*point: float) -> Point:
    return point


def _grids(level: Level, make: Callable[[Link, Callable[[float, float], float]], Any]) -> _Choice:
    def build(k: int, operation: Operation) -> Any:
        link = level.links[k]
        path = link.grid and operation.is_null and grid_files.find(link.grid)
        return make(link, geoid.for_one_point(path)) if path else None

    return _Choice((link.operation for link in level.links), build)


def levelled(heights: Heights, shift: Shift | None, epoch: float | None) -> Twin | None:
    """The twin of `Heights.convert`, between a geoid and the ellipsoid."""
    level = heights.down or heights.up
    if (heights.down and heights.up) or not level or not level.is_on_earth:
        return None
    source, target = heights.source.datum, heights.target.datum

    def carry(first: Any, last: Any) -> Twin | None:
        own = heights.shift_between(first, last)
        return shifted(own, epoch) if own else _unmoved

    def make(link: Link, separation: Callable[[float, float], float]) -> Twin | None:
        on = link.datum or (source if heights.down else target)
        there = carry(source, on)
        ends: Sequence[Any] = (carry(on, target), carry(on, source) if shift else _unmoved)
        if not there or (heights.down and not all(ends)):
            return None

        def up(lat: float, lon: float, h: float) -> Point | None:
            found = there(lat, lon, h)
            return found and (found[2] - separation(found[0], found[1]), h)

        def down(lat: float, lon: float, h: float) -> Point | None:
            if not (found := there(lat, lon, h)):
                return None
            above = found[0], found[1], h + separation(found[0], found[1])
            wanted, own = ends[0](*above), ends[1](*above)
            return wanted and own and (wanted[2], own[2])

        return down if heights.down else up

    choice, move = _grids(level, make), shifted(shift, epoch, height=False) if shift else _unmoved

    def twin(lat: float, lon: float, h: float) -> Point | None:
        run = choice.at(lat, lon)
        found = run and -180 <= lon <= 180 and run(lat, lon, h)
        if not found or found[0] != found[0] or not move:
            return None
        place = move(lat, lon, found[1])
        return place and (place[0], place[1], found[0])

    return twin
