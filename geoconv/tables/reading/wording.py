"""A reading in words."""

from typing import NamedTuple

import numpy as np

from geoconv.body import is_earth
from geoconv.earth import proj, systems, utm
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError, UsageError
from geoconv.findings import Findings
from geoconv.frames.table import FRAMES
from geoconv.meaning.points import Points
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.notation.angles import HEMISPHERES
from geoconv.notation.units import is_angle
from geoconv.options import CHOICES
from geoconv.tables.reading.checks.case import Case

#: In metres. Beyond the first, a point is not at the place below it; under the second, below the
#: deepest earthquakes, it is at no place.
_SPACE, _DEPTHS = 1e5, -1e6


def first_values(case: Case) -> list[float] | None:
    """The first point that would be converted, in metres and degrees."""
    if not (rows := np.flatnonzero(case.complete)).size:
        return None
    found = [float(values.numbers[rows[0]]) for values in case.values]
    return [value for value in found if not np.isnan(value)]


def first_point(case: Case) -> str:
    """Such as 20.5°N 45.25°E at 100 m."""
    frame, words, values = FRAMES[case.selection.frame], [], first_values(case) or []
    for name, quantity, value in zip(frame.names, frame.quantities, values, strict=False):
        if quantity in HEMISPHERES:
            words.append(_angle(value, quantity))
        elif name == "h":
            words.append(f"at {round(value, 3):z.12g} m")
        else:
            unit = "°" if is_angle(quantity) else " m"
            words.append(f"{name} = {round(value, 3):z.12g}{unit}")
    if values and case.selection.frame == "projected" and (system := case.request.crs):
        # Nobody knows a place by its easting, least of all in metres on a grid in feet.
        lat, lon = system.unproject(np.array(values[:1]), np.array(values[1:2]), Findings(1))
        if np.isfinite(lat + lon).all():
            words.append(f"({_angle(lat[0], 'latitude')} {_angle(lon[0], 'longitude')})")
    return " ".join(words)


class Place(NamedTuple):
    #: Such as 45.46°N 9.19°E at 120 m.
    position: str
    #: Such as 1 km from Milan, Italy.
    whereabouts: str


def first_place(case: Case) -> Place | None:
    """Where on Earth the first point is, if the table alone says so. It never fails or warns."""
    frame, values = FRAMES[case.selection.frame], first_values(case)
    if not values or frame.local or frame.inertial or not is_earth(case.body):
        return None
    try:
        with np.errstate(all="ignore"):
            found = np.concatenate(_geodetic(case, [np.array([value]) for value in values]))
    except (DataError, UsageError):  # the conversion reports it
        return None
    lat, lon, h = [*found.tolist(), 0.0][:3]
    if not np.isfinite(found).all() or h < _DEPTHS:
        return None
    from geoconv.earth import towns  # only those who read the note pay for it

    lon = float(proj.wrapped(np.array([lon]))[0])
    position = f"{_angle(lat, 'latitude')} {_angle(lon, 'longitude')}"
    if len(values) == 3:
        position += f" at {round(h, 3):z.12g} m"
    off = "above a spot " if h > _SPACE else "below a spot " if h < -_SPACE else ""
    return Place(position, off + towns.whereabouts(lat, lon))


def first_point_and_place(case: Case) -> str:
    """The first point as the table has it, and then where that is."""
    point = first_point(case)
    if not (place := first_place(case)):
        return point
    is_said = point == place.position or case.selection.frame == "projected"
    return f"{point}{'' if is_said else f' ({place.position})'}, {place.whereabouts}"


def _geodetic(case: Case, point: list[Array]) -> list[Array]:
    """East of Greenwich, on the table's own datum: a shift is slow to find, may need a grid, and
    seldom moves a point by a kilometre."""
    kind, crs, (u, v, *height) = case.selection.frame, case.request.crs, point
    if not FRAMES[kind].has_height:
        ends = (CoordinateSystem(frame, body=case.body) for frame in (kind, "geodetic"))
        return list(Points(point, {}, [Transformer(*ends)]).solve()[0])
    if crs and crs.down:
        height = [-part for part in height]
    if crs and kind == "projected":
        return [*crs.unproject(u, v, Findings()), *height]
    if kind != "geodetic":
        return [*utm.unproject(case.body.axes, u, v, np.array([_zone(case)]), Findings()), *height]
    if crs and crs.rotated:
        u, v = crs.rotate(u, v, back=True)
    if not crs and (datum := case.request.value("datum")) not in (None, systems.WGS84):
        crs = systems.system(datum)
    return [u, v + crs.meridian if crs else v, *height]


def _zone(case: Case) -> float:
    """The code of the first point's, or NaN."""
    for column in case.selection.side_columns:
        if "zone" in column.gives:
            row = case.evidence.rows[int(case.complete.argmax())]
            return column.read(" ".join(filter(None, map(row.cell, column.fields))))[-1]
    flag = case.request.option("zone")
    return zones.parse_zone(flag) if flag else np.nan


def _angle(value: float, quantity: str) -> str:
    letters = HEMISPHERES[quantity]
    return f"{round(abs(value), 6):.10g}°{letters[1] if value < 0 else letters[0]}"


def columns(case: Case) -> dict[str, str]:
    """For each coordinate, where it stands and how it is read."""
    evidence, found = case.evidence, {}
    for name, column in zip(FRAMES[case.selection.frame].names, case.columns, strict=False):
        axis = column.axis
        details = [axis.unit if column.unit is None else f"unit in {evidence.label(column.unit)}"]
        if column.sign is not None:
            details.append(f"sign in {evidence.label(column.sign)}")
        if axis.west:
            details.append("west-positive" if axis.quantity == "longitude" else "south-positive")
        if axis.negate:
            details.append("negated")
        place = " + ".join([column.label, *map(evidence.label, column.fields[1:])])
        if not column.in_reference:
            found[name] = f"column {place} ({', '.join(details)})"
    for side_column in case.selection.side_columns:
        found[side_column.role] = f"column {side_column.label}"
    for stating in case.selection.fact_columns:
        if stating.key == "time_scale":
            found["time scale"] = f"column {stating.label}"
    for one in case.selection.carried:
        listed = ", ".join(column.label for column in one.columns)
        found[one.option] = f"columns {listed} ({one.reading})"
    return found


def units(case: Case) -> dict[str, str]:
    """The flags for the units, where one flag can say them."""
    found = {}
    for flag, angles in (("in_angle", True), ("in_unit", False)):
        kind = [c for c in case.columns if is_angle(c.axis.quantity) == angles]
        units = {c.axis.unit for c in kind}
        if len(units) == 1 and units <= {*CHOICES[flag]} and all(c.unit is None for c in kind):
            found[flag] = kind[0].axis.unit
    return found
