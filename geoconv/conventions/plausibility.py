"""Warnings for input that converts, but is probably not what the user means."""

from collections.abc import Sequence

import numpy as np

from geoconv.body import Body
from geoconv.methods.types import Array

_DEEP = 0.985  # of the way from the centre to the surface: about 100 km down on Earth


def _level(points: Sequence[Array], body: Body) -> float:
    """The median distance from the centre, as a fraction of the way to the surface."""
    x, y, z = (values / axis for values, axis in zip(points, body.axes, strict=True))
    levels = np.hypot(np.hypot(x, y), z)
    # Receivers log (0, 0, 0) until they have a fix.
    levels = np.sort(levels[levels > 0])
    return float(levels[levels.size // 2]) if levels.size else np.nan


def deep_inside(points: Sequence[Array], body: Body, unit: str) -> str | None:
    """The warning for ECEF, in metres, that lies deep inside a named body."""
    level = _level(points, body)
    if not (body.name and level < _DEEP):
        return None
    x, y, z = (np.abs(values[np.isfinite(values)]).max(initial=0) for values in points)
    degrees = "x and y may be degrees: then pass --from geodetic, with --columns for LAT,LON,H"
    if unit == "m" and level * 1000 > _DEEP and level < 0.1:
        cause = "They may be in kilometres: then pass --in-unit km"
        cause += f". Or {degrees}" * bool(max(x, y) <= 360)
    elif max(x, y) <= 360:
        cause = f"Their {degrees}"
    elif z < 1e4:
        cause = (
            "They may be map coordinates, such as UTM, which PROJ's cs2cs converts, or local"
            " ones: then pass --from enu and --origin"
        )
    else:
        cause = "Check --columns, --in-unit and --body"
    return f"The coordinates lie deep inside {body.name}. {cause}."


def leading_id(fields: Sequence[Array], frame: str, body: Body) -> str | None:
    """The warning for a headerless table whose first numeric field seems to number the rows."""
    first = fields[0]
    if len(fields) < 3 or np.isnan(fields).any() or (first % 1).any():
        return None
    counts = first.size > 1 and bool((np.diff(first) == 1).all())
    if frame == "ecef" and len(fields) == 4 and body.name:
        shifted, taken = (abs(_level(part, body) - 1) for part in (fields[1:], fields[:3]))
        suspect = counts or shifted < min(taken, 1 - _DEEP)
    else:
        suspect = (counts or len(fields) == 4) and bool((fields[1] % 1).any())
    if not suspect:
        return None
    numbers = ",".join(str(k + 1) for k in range(1, len(fields)))
    return f"The first field looks like an id, not a coordinate. If so, pass --columns {numbers}."
