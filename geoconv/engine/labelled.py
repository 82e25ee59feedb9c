"""Holds the names and labels of the caller's arrays to the system that they are read in."""

import functools
from collections.abc import Iterator, Sequence

from geoconv.engine.system import CoordinateSystem
from geoconv.errors import UsageError
from geoconv.findings import Finding, say
from geoconv.frames.table import FRAMES
from geoconv.notation.units import Axis
from geoconv.words import names
from geoconv.words import vocabulary as v

Labels = tuple[str, ...]


def names_axes(labels: Labels) -> bool:
    return names.names_coordinates(labels) or sum(map(bool, map(names.direction, labels))) > 1


def position_order(system: CoordinateSystem, labels: Labels) -> Sequence[int]:
    """The index of each coordinate among a table's labels. Another unit or sign is refused."""
    order, misfits, findings = _judged(system, labels)
    if misfits:
        raise UsageError(
            f"{misfits[0]} Convert and rename the column, say so in the CoordinateSystem of a"
            " Transformer, or call convert_table."
        )
    for finding in findings:
        say(finding)
    return order


def report(system: CoordinateSystem, labels: Labels) -> None:
    """Warn of the names of three arguments. A name outlives arithmetic, so it only warns."""
    order, misfits, findings = _judged(system, labels)
    if list(order) != [0, 1, 2]:
        wanted = ", ".join(FRAMES[system.kind].names)
        misfits = [f"The arguments are named {', '.join(labels)}, but were read as {wanted}."]
    for finding in (*(Finding("warning", text) for text in misfits), *findings):
        say(finding)


@functools.lru_cache(maxsize=256)
def _judged(
    system: CoordinateSystem, labels: Labels
) -> tuple[Sequence[int], list[str], list[Finding]]:
    """The order; the names that state another unit or sign; and those of another frame."""
    frame, parsed = FRAMES[system.kind], names.parse_all(labels)
    order = names.order(parsed, system.kind)
    misfits = [
        f'The name "{labels[k]}" {why}.'
        for k, axis, name in zip(order, system.axes, frame.names, strict=True)
        if (why := _misfit(axis, labels[k], parsed[k]) or _upside_down(system, name, parsed[k]))
    ]
    others = _other_meanings(system, [labels[k] for k in order], [parsed[k] for k in order])
    return order, misfits, [Finding("warning", text) for text in others]


def _misfit(axis: Axis, label: str, name: names.Name) -> str:
    is_own_foot = name.unit == "ft" and axis.unit == "us-ft"
    if (
        name.unit not in (None, axis.unit)
        and names.suits(name.unit, axis.quantity)
        and not is_own_foot
    ):
        unit = "a unit that geoconv lacks" if name.unit == "?" else name.unit
        return f"states {unit}, but the {axis.quantity} is read in {axis.unit}"
    if names.runs_backwards(label, name, axis.quantity) not in (None, axis.west):
        return f"states the other sign than the {axis.quantity} is read with"
    return ""


def _upside_down(system: CoordinateSystem, coordinate: str, name: names.Name) -> str:
    grows_down = coordinate == "down" or bool(system.crs and system.crs.down)
    against = v.ALTITUDE | {"up"} if grows_down else v.DEPTH | {"down"}
    if coordinate in ("h", "up", "down") and name.has(against):
        return f"states the other sign: the third coordinate grows {'down' if grows_down else 'up'}"
    return ""


def _other_meanings(
    system: CoordinateSystem, labels: Sequence[str], parsed: Sequence[names.Name]
) -> Iterator[str]:
    kind, frame, first = system.kind, FRAMES[system.kind], parsed[0]
    is_angular = frame.quantities[0] == "latitude"
    planar = v.ROLES["projected"][0] - v.EAST | {"easting"}
    if (
        (first.has(v.LATITUDE | v.LONGITUDE) and not is_angular)
        or (first.has(planar) and is_angular and not first.has(v.LATITUDE))
        or (first.has(v.INERTIAL) and not first.has(v.TAGS.get(kind, set()) | _any_inertial(kind)))
        or (first.has(v.ECEF) and (frame.inertial or frame.local or frame.grid))
        or (first.has(v.GEOCENTRIC) and kind == "geodetic")
    ):
        yield f"The columns are named {', '.join(labels)}, but were read as {system.label}."
    is_ellipsoidal = system.geoid is None and not (system.crs and system.crs.vertical)
    if frame.has_height and parsed[2].has(v.SEA_LEVEL if is_ellipsoidal else v.ELLIPSOIDAL):
        surface = "the ellipsoid" if is_ellipsoidal else "sea level"
        yield f'"{labels[2]}" was read as above {surface}, though its name says otherwise.'


def _any_inertial(kind: str) -> v.Words:
    return v.ANY_INERTIAL if FRAMES[kind].inertial else frozenset()


def require_label(axis: Axis, label: str, is_shared: bool) -> None:
    """Refuse a label in `attrs` of another unit or sign. A shared one may be another column's."""
    name = names.parse(label)
    is_foreign = name.unit is None or not names.suits(name.unit, axis.quantity)
    if _misfit(axis, label, name) or (is_foreign and not is_shared):
        raise UsageError(
            f'The {axis.quantity} is labelled with the unit "{label}", but is read in {axis.unit}'
            f'{", west-positive" if axis.west else ""}. Correct the system, or attrs["units"].'
        )


def velocity_order(system: CoordinateSystem, labels: Labels) -> tuple[Sequence[int], list[int]]:
    """The index and the sign of each part of a velocity."""
    order, signs, complaint = names.along_axes(labels, system.kind)
    if complaint:
        say(Finding("warning", complaint))
    return order, signs
