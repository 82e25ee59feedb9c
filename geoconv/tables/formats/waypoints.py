"""A MAVLink mission, as Mission Planner and QGroundControl save it: plain rows under one line."""

import contextlib
from collections.abc import Iterator

from geoconv.options import Options
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source
from geoconv.tables.text.table import TextTable, Wrapping

_NAMES = [*[""] * 8, "lat", "lon", "h (m)", ""]
_RELATIVE = (
    "Where field 3 is not 0, a mission's altitude is above home or the ground. It was taken as"
    " above the ellipsoid."
)


@contextlib.contextmanager
def read(source: Source, options: Options, keep_bytes: bool) -> Iterator[Table]:
    yield TextTable(source, options, keep_bytes, Wrapping(_NAMES, lines=1, notes=[_RELATIVE]))
