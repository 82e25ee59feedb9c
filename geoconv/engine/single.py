"""Joins the twins of a chain's steps into one function, for one point of plain numbers."""

import logging
from collections.abc import Callable
from typing import Any

from geoconv import kernels
from geoconv.earth import single
from geoconv.earth.single import Point, Twin
from geoconv.engine.across import DatumChange
from geoconv.engine.chain import Chain, Step
from geoconv.engine.system import CoordinateSystem
from geoconv.frames.table import FRAMES
from geoconv.notation import zones
from geoconv.notation.units import is_angle, size_of

_REAL = float, int


def converter(chain: Chain, downloads: bool) -> Callable[..., Any]:
    """It returns the target's named tuple, or None to leave the point to the arrays' way."""
    source, target = ends = chain.source, chain.target
    is_plain = all(not is_angle(a.quantity) or a.is_standard for end in ends for a in end.axes)
    is_plain &= target.lon_range == 180 and target.kind != "mgrs"
    if downloads or not (is_plain and chain.steps):
        return kernels.decline
    twins = [_twin(chain, step) for step in chain.steps]
    if not all(twins):
        return kernels.decline
    steps: list[Any] = [_scaling(source, into=True), *twins, _scaling(target, into=False)]
    first, *rest = filter(None, steps)
    result, new = FRAMES[target.kind].result, tuple.__new__
    has_notes = chain.shift or chain.heights or any(end.crs and end.crs.notes for end in ends)
    is_shown = logging.getLogger("geoconv").isEnabledFor

    def convert(u: Any, v: Any, w: Any) -> Any:
        if not type(u) is type(v) is type(w) is float:
            if not (isinstance(u, _REAL) and isinstance(v, _REAL) and isinstance(w, _REAL)):
                return None
            u, v, w = float(u), float(v), float(w)
        if w - w or (has_notes and is_shown(logging.INFO)):
            return None
        point = first(u, v, w)
        for step in rest:
            point = point and step(*point)
        if point and not (point[0] and point[1] and point[2]):
            point = point[0] + 0.0, point[1] + 0.0, point[2] + 0.0, *point[3:]  # never -0
        return point and new(result, point)

    return convert


def _scaling(system: CoordinateSystem, into: bool) -> Callable[..., Point] | None:
    a, b, c = (1.0 if is_angle(axis.quantity) else size_of(axis.unit) for axis in system.axes)
    if a == b == c == 1:
        return None
    if into:
        return lambda u, v, w: (u * a, v * b, w * c)
    return lambda u, v, w, *zone: (u / a, v / b, w / c, *zone)


def _twin(chain: Chain, step: Step) -> Twin | None:
    system, epoch = step.system, chain.source.epoch or chain.target.epoch
    axes, crs = system.body.axes, system.crs
    if isinstance(change := getattr(step.move, "__self__", None), DatumChange):
        if change.heights:
            return single.levelled(change.heights, change.shift, epoch)
        assert change.shift
        if change.frame == "ecef":
            return single.shifted_ecef(change.shift, epoch, _kernel("eberly", system))
        return single.shifted(change.shift, epoch)
    if step.move is FRAMES["geodetic"].to_base:
        return _kernel("to_ecef", system)
    if step.move is FRAMES["geodetic"].from_base:
        return _kernel(chain.method, system)
    if crs and system.kind == "projected":
        frame = FRAMES["projected"]
        twins = {frame.to_base: single.from_map, frame.from_base: single.to_map}
        return twins[step.move](crs) if step.move in twins else None
    if system.kind != "utm":
        return None
    number, north = zones.plain(system.zone) if system.zone else (None, None)
    if step.move is FRAMES["utm"].from_base and bool(number) == bool(system.zone):
        return single.to_utm(axes, number, north)
    if step.move is FRAMES["utm"].to_base and number and north is not None:
        return single.from_utm(axes, number, north)
    return None


def _kernel(operation: str, system: CoordinateSystem) -> Twin:
    point = kernels.bind(operation, system.body.axes, True, tuple).point

    def twin(u: float, v: float, w: float) -> Point | None:
        found = point(u, v, w)
        return found if found and found[2] == found[2] else None

    return twin
