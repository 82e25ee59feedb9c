"""A MAVLink mission, as Mission Planner and QGroundControl save it: plain rows under one line."""

import contextlib
from collections.abc import Iterator

from geoconv.options import Options
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source
from geoconv.tables.text.table import TextTable, Wrapping

_NAMES = ["", "", "mav_frame", *[""] * 5, "lat", "lon", "h (m)", ""]


@contextlib.contextmanager
def read(source: Source, options: Options, keep_bytes: bool) -> Iterator[Table]:
    yield TextTable(source, options, keep_bytes, Wrapping(_NAMES, lines=1))
