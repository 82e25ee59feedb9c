"""Whether x, y and z can be ECEF, and if not, what they are likelier to be."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from geoconv.body import Body, is_earth
from geoconv.findings import OFF_BODY, Finding, Remedy
from geoconv.frames.table import FRAMES
from geoconv.meaning.request import Request
from geoconv.methods.types import Array
from geoconv.notation.units import LENGTHS

_DEEP = 0.985  # of the way from the centre to the surface: about 100 km down on Earth
_SURFACE = 0.0015  # either side of it: about 10 km
GRID_FLAGS = "their own system, as in `--from EPSG:27700`, or `--from utm --zone 12north`"
_GEOSTATIONARY = 42_164_000


class Misplaced(NamedTuple):
    #: The unit that they may be in; else "degrees", "grid" or "other".
    cause: str
    text: str
    deep: bool = True


def quantile(values: Array, fraction: float = 0.5) -> float:
    """numpy's own loads numpy.ma, which takes longer than all the checks together."""
    return float(np.interp(fraction * (values.size - 1), np.arange(values.size), np.sort(values)))


def _levels(points: Sequence[Array], body: Body) -> Array:
    """The distances from the centre, as fractions of the way to the surface, in order."""
    x, y, z = (values / axis for values, axis in zip(points, body.axes, strict=True))
    levels = np.hypot(np.hypot(x, y), z)
    # Receivers log (0, 0, 0) until they have a fix.
    return np.sort(levels[levels > 0])


def on_surface(points: Sequence[Array], body: Body) -> bool:
    levels = _levels(points, body)
    near = np.abs(levels - 1) < _SURFACE
    return bool(levels.size and near.mean() > 0.8) and not _is_grid(points, body, near=True)


def is_grid_sized(east: float, north: float) -> bool:
    """Whether these are the sizes of a UTM easting and northing, in either order."""
    return 1e5 < min(east, north) < 9e5 and 1e6 < max(east, north) < 1e7


def _is_grid(points: Sequence[Array], body: Body, near: bool) -> bool:
    """x and y of a grid's size and extent, and z of a height's. Few real points are like that."""
    x, y, z = (values[np.isfinite(values)] for values in points)
    if not (is_earth(body) and x.size and y.size and z.size) or quantile(np.abs(z)) > 1e4:
        return False
    east, north = quantile(x), quantile(y)
    if near:  # on the equator, that is open sea
        return is_grid_sized(east, north) and bool(east < north or z.min() >= 0)
    compact = max(np.ptp(x), np.ptp(y)) < 2e6
    parked = abs(np.hypot(east, north) - _GEOSTATIONARY) < 2e5
    return bool(
        compact and min(abs(east), abs(north)) > 1e4 and max(east, north) < 6e7 and not parked
    )


def is_confirmed(found: Misplaced, request: Request) -> bool:
    """Whether the flags say that the points are meant as they stand."""
    if found.cause in LENGTHS:
        return request.value("unit") is not None
    return request.kind == "ecef"


def doubts(kind: str, point: Sequence[Array], request: Request) -> list[Finding]:
    """About one point in the frame `kind`."""
    unit, found = request.value("unit"), None
    if kind == "ecef":
        found = misplaced(point, request.body, unit or "m")
    elif FRAMES[kind].inertial and unit is None:
        found = buried(point, request.body, "m")
    if not found or is_confirmed(found, request):
        return []
    remedy = Remedy(f"they are in {found.cause}", {"in_unit": found.cause})
    return [Finding("doubt", found.text, [remedy] if found.cause in LENGTHS else [], kind=OFF_BODY)]


def buried(points: Sequence[Array], body: Body, unit: str) -> Misplaced | None:
    """For an inertial frame, whose points are neither a grid's nor bound to the surface."""
    levels = _levels(points, body)
    if not (body.name and levels.size) or (level := levels[levels.size // 2]) >= _DEEP:
        return None
    deep = f"The coordinates lie deep inside {body.name}."
    if unit == "m" and level * 1000 > _DEEP:
        return Misplaced("km", deep)
    return Misplaced("other", f"{deep} Check their unit.")


def misplaced(points: Sequence[Array], body: Body, unit: str) -> Misplaced | None:
    """For ECEF in metres on a named body."""
    levels = _levels(points, body)
    if not (body.name and levels.size):
        return None
    level = float(levels[levels.size // 2])
    x, y, z = (np.abs(values[np.isfinite(values)]).max(initial=0) for values in points)
    deep = f"The coordinates lie deep inside {body.name}."
    grid = f"They may be map coordinates, which need {GRID_FLAGS}"
    for other in ("ft", "cm", "mm") if unit == "m" else ():
        if np.mean(np.abs(levels * LENGTHS[other] - 1) < _SURFACE) > 0.8:
            text = f"The points lie far above {body.name}, but in {other} they would lie on it."
            return Misplaced(other, text)
    if level >= _DEEP:
        if not _is_grid(points, body, near=abs(level - 1) < _SURFACE):
            return None
        return Misplaced(
            "grid", f"x and y are the size of a map grid's, and z of a height. {grid}.", deep=False
        )
    if unit == "m" and level * 1000 > _DEEP and level < 0.1 and not (max(x, y) > 1e5 > 10 * z):
        return Misplaced("km", deep)
    if max(x, y) <= 360:
        return Misplaced("degrees", f"{deep} Their x and y may be degrees.")
    if z < 1e4:
        return Misplaced("grid", f"{deep} {grid}; or local ones, which need `--from enu`.")
    return Misplaced("other", f"{deep} Check --columns, --in-unit and --body.")
