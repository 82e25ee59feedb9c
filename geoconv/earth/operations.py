"""One of PROJ's operations between two datums.

Its steps to and from x, y, z are replaced by geoconv's own, which stay exact in orbit.
"""

import functools
import itertools
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geoconv import kernels, results
from geoconv.earth import proj
from geoconv.methods.types import Array, Axes, Triple

#: Changes a point, [longitude, latitude, height] or [x, y, z], given its epoch and a stack.
Stage = Callable[[list[Array], Array | None, list[Array]], list[Array]]

_IN_RADIANS = "proj=unitconvert xy_in=deg xy_out=rad"
_IN_DEGREES = "proj=unitconvert xy_in=rad xy_out=deg"
_RATES = re.compile(r"\b(?:dr?[xyz]|ds|dtheta)=(\S+)")
_BOOKKEEPING = re.compile("(Inverse of )?(Conversion from|Null geo|axis order|Transformation from)")


def _own(operation: str, axes: Axes, *point: Array) -> Triple:
    found = np.empty(point[0].size), np.empty(point[0].size), np.empty(point[0].size)
    kernels.bind(operation, axes, True, tuple).fill(*map(np.ascontiguousarray, point), *found)
    return found


def to_ecef(axes: Axes, lat: Array, lon: Array, h: Array) -> Triple:
    return _own("to_ecef", axes, lat, lon, h)


def to_geodetic(axes: Axes, x: Array, y: Array, z: Array) -> Triple:
    return _own("eberly", axes, x, y, z)


def _kind(step: str) -> str:
    return re.findall(r"proj=(\w+)", step)[0]  # type: ignore[no-any-return]


def _pipeline(steps: list[str]) -> str:
    return " step ".join(["proj=pipeline", *steps])


def _by_proj(pipeline: str) -> Stage:
    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        return proj.run(pipeline, *point, *(() if epoch is None else (epoch,)))[:3]

    return stage


def _linear(pipeline: str) -> Stage:
    """Helmert's steps are one small matrix, which numpy applies sooner than PROJ. It is measured at
    three epochs, since a drifting scale times a drifting turn is quadratic in time."""
    reach = 2.0**30  # the farther the probes, the finer the matrix
    probes = np.c_[np.zeros(3), np.eye(3) * reach]

    def measured(epoch: float) -> Array:
        moved = np.array(proj.run(pipeline, *probes, np.array(epoch))[:3]) - probes
        return np.asarray(np.c_[(moved[:, 1:] - moved[:, :1]) / reach, moved[:, 0]])

    before, now, after = map(measured, (1900, 2000, 2100))
    rate, bend = (after - before) / 200, (after + before - 2 * now) / 20000

    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        (x, y, z), found = point, []
        years = np.zeros(1) if epoch is None else epoch - 2000
        matrix = now[..., None] + years * (rate[..., None] + years * bend[..., None])
        for own, (a, b, c, d) in zip(point, matrix, strict=True):
            move = a * x
            move += b * y
            move += c * z
            move += d
            found.append(np.add(move, own, out=move))
        return found

    return stage


def _cart(step: str) -> Stage:
    import pyproj

    given = dict(re.findall(r"(\w+)=(\S+)", step))
    shape: Any = pyproj.get_ellps_map()[given["ellps"]] if "ellps" in given else given
    a = float(shape.get("a") or shape["R"])
    axes = a, a, a - a / float(shape["rf"]) if "rf" in shape else float(shape.get("b", a))

    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        if step.startswith("inv"):
            lat, lon, h = to_geodetic(axes, *point)
            return [lon, lat, h]
        return list(to_ecef(axes, point[1], point[0], point[2]))

    return stage


def _keep_height(step: str) -> Stage:
    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        if _kind(step) == "pop":
            return [*point[:2], stack.pop()]
        stack.append(point[2])
        return point

    return stage


class Operation(NamedTuple):
    name: str
    #: In metres; infinite if none is stated.
    accuracy: float
    area: proj.Area
    #: Whether its area is a country's waters, whose box takes in much of its land.
    offshore: bool
    #: From longitude and latitude in degrees, and height, to the same. Empty if grids are missing.
    pipeline: str
    missing: tuple[str, ...] = ()

    @classmethod
    def of(cls, found: Any) -> "Operation":
        """From pyproj's Transformer, or its CoordinateOperation that cannot be used."""
        missing = tuple(g.short_name for g in getattr(found, "grids", ()) if not g.available)
        full = getattr(found, "description", None) or found.name
        parts = [part for part in full.split(" + ") if not _BOOKKEEPING.match(part)]
        place = found.area_of_use.name if found.area_of_use else ""
        return cls(
            full if "allpark" in full else " + ".join(parts) or full,
            found.accuracy if found.accuracy >= 0 else np.inf,
            proj.Area.of(found),
            "- offshore" in place and "onshore" not in place,
            getattr(found, "definition", ""),
            missing,
        )

    def public(self) -> results.Operation:
        from geoconv.earth import database

        query = (
            "SELECT auth_name || ':' || code FROM coordinate_operation_view WHERE name = ? LIMIT 1"
        )
        parts = (part.removeprefix("Inverse of ") for part in self.name.split(" + "))
        code = "+".join(row[0] for part in parts for row in database.ask_proj(query, part))
        grids = self.missing or tuple(re.findall(r"grids=(\S+)", self.pipeline))
        accuracy = self.accuracy if np.isfinite(self.accuracy) else None
        return results.Operation(self.name, code, accuracy, self.area[:], grids, not self.missing)

    @property
    def is_ballpark(self) -> bool:
        return "allpark" in self.name

    @property
    def is_null(self) -> bool:
        return self.pipeline.startswith("proj=noop")

    @property
    def needs_epoch(self) -> bool:
        if (
            any(float(rate) for rate in _RATES.findall(self.pipeline))
            and "t_epoch" in self.pipeline
        ):
            return True
        return bool(
            re.search(r"proj=defmodel|proj=(deformation|\wgridshift)[^=]*.*t_epoch", self.pipeline)
        )

    @property
    def stated(self) -> str:
        known = np.isfinite(self.accuracy)
        return f"a stated accuracy of {self.accuracy:g} m" if known else "no stated accuracy"

    def on_geodetic(self, lat: Array, lon: Array, h: Array, epoch: Array | None) -> Triple:
        point, stack = [lon, lat, h], list[Array]()
        for stage in _stages(self.pipeline):
            point = stage(point, epoch, stack)
        return point[1], point[0], point[2]

    @property
    def on_ecef(self) -> Stage | None:
        """The whole operation, if it is one on x, y and z."""
        kinds = [_kind(step) for step in _steps(self.pipeline)]
        is_linear = kinds[:1] == ["cart"] == kinds[-1:] and set(kinds[1:-1]) == {"helmert"}
        return _stages(self.pipeline)[1] if is_linear else None


@functools.lru_cache(maxsize=256)
def _steps(pipeline: str) -> list[str]:
    """Without the steps into and out of radians. Nothing, if it does not start and end so."""
    steps = [
        step.replace(" z_in=m", "").replace(" z_out=m", "") for step in pipeline.split(" step ")
    ]
    in_radians = steps[1:2] == [_IN_RADIANS] and steps[-1] == _IN_DEGREES
    return pipeline.split(" step ")[2:-1] if in_radians else []


@functools.lru_cache(maxsize=256)
def _stages(pipeline: str) -> list[Stage]:
    steps = _steps(pipeline)
    keeps_more = any(re.search(r"proj=(push|pop) (?!v_3$)", step) for step in steps)
    if pipeline.startswith("proj=noop"):
        return []
    if keeps_more or "cart" not in map(_kind, steps):
        return [_by_proj(pipeline)]
    stages, cartesian = list[Stage](), False
    for is_ours, group in itertools.groupby(steps, lambda s: _kind(s) in ("cart", "push", "pop")):
        run = list(group)
        if not is_ours:
            some = run if cartesian else [_IN_RADIANS, *run, _IN_DEGREES]
            is_linear = set(map(_kind, some)) == {"helmert"} and cartesian
            stages.append((_linear if is_linear else _by_proj)(_pipeline(some)))
            continue
        for step in run:
            if _kind(step) == "cart":
                cartesian = not step.startswith("inv")
            stages.append(_cart(step) if _kind(step) == "cart" else _keep_height(step))
    return stages
