"""A MAVLink mission, as Mission Planner and QGroundControl save it: plain rows under one line."""

import contextlib
from collections.abc import Iterator

from geoconv.tables.table import Table
from geoconv.tables.text.source import Source
from geoconv.tables.text.table import TextTable, Wrapping

_NAMES = ["", "", "mav_frame", *[""] * 5, "lat", "lon", "h (m)", ""]


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield TextTable(source, Wrapping(_NAMES, lines=1))
