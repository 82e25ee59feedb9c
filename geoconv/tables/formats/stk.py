"""An STK ephemeris: plain rows between blocks of keywords."""

import contextlib
import re
from collections.abc import Iterator

from geoconv.errors import DataError
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source, count_lines
from geoconv.tables.text.table import TextTable, Wrapping

_NAMES = {b"": ("time", "x ecef", "y ecef", "z ecef"), b"lla": ("time", "lat", "lon", "h")}
_OPENING = re.compile(rb"(?im)^[ \t]*+Ephemeris(LLA|)TimePos\w*+")
_KEYWORD = re.compile(rb"(?m)^[ \t]*+[A-Za-z]")


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    start, wrapping = source.text_start, None
    if found := _OPENING.search(start):
        lines = count_lines(start[: found.start()]) + 1
        wrapping = Wrapping(_NAMES[found[1].lower()], lines, _KEYWORD)
    elif source.options.skip_rows is None:
        raise DataError(
            f"{source.label} is an STK file with no EphemerisTimePos or EphemerisLLATimePos block."
            " Export it with one."
        )
    yield TextTable(source, wrapping)
