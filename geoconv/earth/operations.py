"""One of PROJ's operations between two datums.

Its steps to and from x, y, z are replaced by geoconv's own, which stay exact in orbit.
"""

import functools
import itertools
import math
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from geoconv import kernels, results
from geoconv.earth import database, pipelines, proj
from geoconv.earth.pipelines import IN_DEGREES, IN_RADIANS, kind
from geoconv.methods.types import Array, Axes, Triple

#: Changes a point, [longitude, latitude, height] or [x, y, z], given its epoch and a stack.
Stage = Callable[[list[Array], Array | None, list[Array]], list[Array]]

#: Steps that move a point on the map, and leave its height behind on the old ellipsoid.
_FLAT = re.compile(
    r"proj=(hgridshift|tinshift|affine|horner|push v_3)|no_z_transform|theta="
    r"|proj=geogoffset(?!( d(lat|lon)=\S+)* dh=)"
)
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


def _by_proj(pipeline: str) -> Stage:
    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        return proj.run(pipeline, *point, *(() if epoch is None else (epoch,)))[:3]

    return stage


@functools.lru_cache(maxsize=256)
def _helmert(pipeline: str) -> Callable[[Array | None], Array]:
    """Helmert's steps are one small matrix, which numpy applies sooner than PROJ. It is measured at
    three epochs, since a drifting scale times a drifting turn is quadratic in time."""
    reach = 2.0**30  # the farther the probes, the finer the matrix
    probes = np.c_[np.zeros(3), np.eye(3) * reach]

    def measured(epoch: float) -> Array:
        moved = np.array(proj.run(pipeline, *probes, np.array(epoch))[:3]) - probes
        return np.asarray(np.c_[(moved[:, 1:] - moved[:, :1]) / reach, moved[:, 0]])

    before, now, after = map(measured, (1900, 2000, 2100))
    rate, bend = (after - before) / 200, (after + before - 2 * now) / 20000

    def at(epoch: Array | None) -> Array:
        years = np.zeros(1) if epoch is None else epoch - 2000
        return np.asarray(now[..., None] + years * (rate[..., None] + years * bend[..., None]))

    return at


def _linear(pipeline: str) -> Stage:
    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        (x, y, z), found = point, []
        for own, (a, b, c, d) in zip(point, _helmert(pipeline)(epoch), strict=True):
            move = a * x
            move += b * y
            move += c * z
            move += d
            found.append(np.add(move, own, out=move))
        return found

    return stage


def _axes(step: str) -> Axes:
    import pyproj

    given = dict(re.findall(r"(\w+)=(\S+)", step))
    shape: Any = pyproj.get_ellps_map()[given["ellps"]] if "ellps" in given else given
    a = float(shape.get("a") or shape["R"])
    return a, a, a - a / float(shape["rf"]) if "rf" in shape else float(shape.get("b", a))


def _cart(step: str) -> Stage:
    axes = _axes(step)

    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        if step.startswith("inv"):
            lat, lon, h = to_geodetic(axes, *point)
            return [lon, lat, h]
        return list(to_ecef(axes, point[1], point[0], point[2]))

    return stage


def _keep_height(step: str) -> Stage:
    def stage(point: list[Array], epoch: Array | None, stack: list[Array]) -> list[Array]:
        if kind(step) == "pop":
            return [*point[:2], stack.pop()]
        stack.append(point[2])
        return point

    return stage


@functools.cache
def _codes_by_name() -> dict[str, str]:
    """All at once: names have no index, and a pair of datums can have hundreds of operations."""
    query = (
        "SELECT name, auth_name || ':' || code FROM coordinate_operation_view"
        " ORDER BY deprecated, auth_name <> 'EPSG'"
    )
    return dict(reversed(database.ask_proj(query)))  # the first of a name wins


class Operation(NamedTuple):
    name: str
    #: In metres; infinite if none is stated.
    accuracy: float
    area: proj.Area
    #: Whether its area is a country's waters, whose box takes in much of its land.
    offshore: bool
    #: From longitude and latitude in degrees, and height, to the same. Empty if it is unknown.
    pipeline: str
    grids: tuple[str, ...] = ()
    #: Those of `grids` that have not been found.
    missing: tuple[str, ...] = ()
    #: Where it is known. Otherwise the name tells it.
    code: str = ""
    #: Whether it serves only where no other does, whatever their accuracy.
    last_resort: bool = False

    @classmethod
    def of(cls, found: Any) -> "Operation":
        """From pyproj's Transformer, or its CoordinateOperation, whose latitude comes first."""
        missing = tuple(g.short_name for g in getattr(found, "grids", ()) if not g.available)
        full = getattr(found, "description", None) or found.name
        parts = [part for part in full.split(" + ") if not _BOOKKEEPING.match(part)]
        place = found.area_of_use.name if found.area_of_use else ""
        text = found.definition if hasattr(found, "definition") else found.to_proj4()
        pipeline = pipelines.joined(pipelines.steps(text)) if text and "proj=" in text else ""
        for model in re.findall(r"proj=defmodel model=(\S+)", pipeline):
            from geoconv.earth import grid_files

            # PROJ takes a model to be at hand even without the grids that it names.
            missing += () if model in missing or grid_files.find(model) else (model,)
        return cls(
            full if "allpark" in full else " + ".join(parts) or full,
            found.accuracy if found.accuracy >= 0 else np.inf,
            proj.Area.of(found),
            "- offshore" in place and "onshore" not in place,
            pipeline,
            tuple(
                dict.fromkeys([*re.findall(r"\b(?:grids|file|model)=(\S+)", pipeline), *missing])
            ),
            missing,
        )

    @property
    def steps(self) -> list[str]:
        return pipelines.steps(self.pipeline)

    def with_steps(self, steps: list[str]) -> "Operation":
        return self._replace(pipeline=pipelines.joined(steps)) if self.pipeline else self

    @property
    def parts(self) -> list[str]:
        """The names of the registered operations that it is made of."""
        return [part.removeprefix("Inverse of ") for part in self.name.split(" + ")]

    def inverse(self) -> "Operation":
        named = zip(self.name.split(" + "), self.parts, strict=True)
        turned = [f"Inverse of {part}" if part == name else part for name, part in named]
        found = self._replace(name=" + ".join(reversed(turned)))
        return found.with_steps(pipelines.inverse(self.steps))

    def then(self, other: "Operation") -> "Operation | None":
        """This one, followed by the other. None if their areas do not meet."""
        if not (area := self.area.shared_with(other.area)):
            return None
        known = self.pipeline and other.pipeline
        return Operation(
            f"{self.name} + {other.name}",
            round(self.accuracy + other.accuracy, 6),
            area,
            self.offshore or other.offshore,
            pipelines.joined([*self.steps, *other.steps]) if known else "",
            tuple(dict.fromkeys(self.grids + other.grids)),
            tuple(dict.fromkeys(self.missing + other.missing)),
            last_resort=self.last_resort or other.last_resort,
        )

    def located(self) -> "Operation":
        """With its missing grids, if they are now in one of geoconv's folders."""
        if not self.missing:
            return self
        from geoconv.earth import grid_files

        paths = {grid: grid_files.find(grid) for grid in self.missing}
        missing = tuple(grid for grid, path in paths.items() if not path)
        if missing or not self.pipeline:
            return self._replace(missing=missing or self.missing)
        whole = {grid: grid_files.quoted(path) for grid, path in paths.items() if path}
        pipeline = re.sub(r"(?<==)\S+", lambda value: whole.get(value[0], value[0]), self.pipeline)
        return self._replace(pipeline=pipeline, missing=())

    @property
    def codes(self) -> list[str]:
        if self.code:
            return self.code.split("+")
        return [code for part in self.parts if (code := _codes_by_name().get(part))]

    def public(self) -> results.Operation:
        accuracy = self.accuracy if np.isfinite(self.accuracy) else None
        code, available = "+".join(self.codes), not self.located().missing
        return results.Operation(self.name, code, accuracy, self.area[:], self.grids, available)

    @property
    def is_flat(self) -> bool:
        """Whether it is 2D: it says nothing of how the ellipsoidal height changes."""
        return bool(_FLAT.search(self.pipeline))

    @property
    def is_ballpark(self) -> bool:
        return "allpark" in self.name

    @property
    def is_null(self) -> bool:
        return self.pipeline == pipelines.NOTHING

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

    def for_one_point(self, epoch: float | None, ecef: bool = False) -> Callable[..., Any] | None:
        """The twin of `on_geodetic` or `on_ecef`, for plain floats. It gives None for no result."""
        parts = _parts(self.pipeline)
        if (self.needs_epoch and epoch is None) or any(make is _keep_height for make, _ in parts):
            return None
        when = epoch if self.needs_epoch else None
        stages = [_for_floats(make, text, when) for make, text in (parts[1:2] if ecef else parts)]

        def run(u: float, v: float, w: float) -> Any:
            point = (u, v, w) if ecef else (v, u, w)
            for stage in stages:
                point = point and stage(*point)
            if not point or not math.isfinite(point[0] + point[1] + point[2]):
                return None
            return (
                point if ecef else (point[1], point[0], point[2]) if abs(point[0]) <= 180 else None
            )

        return run

    @property
    def on_ecef(self) -> Stage | None:
        """The whole operation, if it is one on x, y and z."""
        kinds = [kind(step) for step in _steps(self.pipeline)]
        is_linear = kinds[:1] == ["cart"] == kinds[-1:] and set(kinds[1:-1]) == {"helmert"}
        return _stages(self.pipeline)[1] if is_linear else None


@functools.lru_cache(maxsize=256)
def _steps(pipeline: str) -> list[str]:
    """Without the steps into and out of radians. Nothing, if it does not start and end so."""
    steps = pipelines.steps(pipeline)
    return steps[1:-1] if steps[:1] == [IN_RADIANS] and steps[-1] == IN_DEGREES else []


@functools.lru_cache(maxsize=256)
def _stages(pipeline: str) -> list[Stage]:
    return [make(text) for make, text in _parts(pipeline)]


def _for_floats(make: Any, text: str, epoch: float | None) -> Callable[..., Any]:
    """The twin of a stage."""
    if make is _by_proj:
        when: Any = () if epoch is None else (epoch,)
        return lambda *point: proj.transformer(text).transform(*point, *when)[:3]
    if make is _linear:
        matrix = _helmert(text)(None if epoch is None else np.array([epoch])).ravel().tolist()
        a, b, c, d, e, f, g, h, i, j, k, m = matrix
        return lambda x, y, z: (
            a * x + b * y + c * z + d + x,
            e * x + f * y + g * z + h + y,
            i * x + j * y + k * z + m + z,
        )
    operation = "eberly" if text.startswith("inv") else "to_ecef"
    point = kernels.bind(operation, _axes(text), True, tuple).point
    if text.startswith("inv"):
        return lambda x, y, z: (found := point(x, y, z)) and (found[1], found[0], found[2])
    return lambda lon, lat, h: point(lat, lon, h)


def _parts(pipeline: str) -> list[tuple[Callable[[str], Stage], str]]:
    """What makes each stage, and from which text."""
    steps = _steps(pipeline)
    keeps_more = any(re.search(r"proj=(push|pop) (?!v_3$)", step) for step in steps)
    if pipeline == pipelines.NOTHING:
        return []
    if keeps_more or "cart" not in map(kind, steps):
        return [(_by_proj, pipeline)]
    stages, cartesian = list[tuple[Callable[[str], Stage], str]](), False
    for is_ours, group in itertools.groupby(steps, lambda s: kind(s) in ("cart", "push", "pop")):
        run = list(group)
        if not is_ours:
            some = run if cartesian else [IN_RADIANS, *run, IN_DEGREES]
            is_linear = set(map(kind, some)) == {"helmert"} and cartesian
            stages.append((_linear if is_linear else _by_proj, pipelines.joined(some)))
            continue
        for step in run:
            if kind(step) == "cart":
                cartesian = not step.startswith("inv")
            stages.append((_cart if kind(step) == "cart" else _keep_height, step))
    return stages
