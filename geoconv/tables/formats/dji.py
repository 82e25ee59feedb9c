"""A DJI drone's timestamp file (.MRK): a row for each photo, with a tag after each number."""

import contextlib
import re
from collections.abc import Iterator

from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared.orbits import Batcher, Lines, number
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

_N = r"([-+]?\d{1,9}(?:\.\d{1,20})?)"
#: The photo, the seconds of the week and the week; offsets; the position; its errors; the fix.
_LINE = re.compile(
    rf"\s*+(\d++)\s++{_N}\s++\[(-?\d++)\]"
    + "".join(rf"\s++{_N},{tag}" for tag in ("N", "E", "V", "Lat", "Lon", "Ellh"))
    + rf"\s++{_N},\s*+{_N},\s*+{_N}\s++(\d++),Q\s*+"
)
_SCHEMA: dict[str, type] = {
    **dict.fromkeys(("photo", "gps_seconds", "gps_week"), str),
    **dict.fromkeys(("offset_north_mm", "offset_east_mm", "offset_down_mm"), float),
    **dict.fromkeys(("lat", "lon", "h", "sd_north", "sd_east", "sd_up"), float),
    "quality": str,
}
_DECLARED = Declared(header_facts(frame="geodetic"), (6, 7, 8))
_OFFSETS = "The positions are the file's own: the offsets from antenna to camera were not applied."


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield DeclaredTable(source, _batches(source), notes=[_OFFSETS])


def _batches(source: Source) -> Iterator[Rows]:
    lines, out = Lines(source), Batcher(_SCHEMA)
    for line in lines:
        if found := _LINE.fullmatch(line):
            cells = zip(found.groups(), _SCHEMA.values(), strict=True)
            row = [cell if kind is str else number(cell) for cell, kind in cells]
            yield from out.add(row, lines.number, _DECLARED)
        else:
            fault = f"{shown(line)} is not a whole record of a photo."
            yield from out.add([None] * len(_SCHEMA), lines.number, _DECLARED, fault)
    yield from out.flush()
