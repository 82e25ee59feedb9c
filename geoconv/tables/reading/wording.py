"""A reading in words."""

import numpy as np

from geoconv.findings import Findings
from geoconv.frames.table import FRAMES
from geoconv.notation.angles import HEMISPHERES
from geoconv.notation.units import is_angle
from geoconv.options import CHOICES
from geoconv.tables.reading import side_columns
from geoconv.tables.reading.checks.case import Case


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
    if velocity := case.selection.velocity:
        listed = ", ".join(column.label for column in velocity)
        unit = velocity[0].axis.unit
        rate = side_columns.rate(velocity[0].label, unit)
        found["velocity"] = f"columns {listed} ({rate})"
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
