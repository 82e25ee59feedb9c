"""OziExplorer's tracks (.plt, which GeoLife uses too) and waypoints (.wpt)."""

import contextlib
import datetime
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.meaning.request import Request
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared.orbits import Batcher, Lines, number
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source


class _Layout(NamedTuple):
    #: How many lines stand above the rows.
    lines: int
    #: The fields of the latitude, the longitude and the altitude.
    position: tuple[int, int, int]
    texts: dict[str, int]


_TRACK = _Layout(6, (0, 1, 3), {"new_segment": 2})
_WAYPOINTS = _Layout(4, (2, 3, 14), {"name": 1, "desc": 10})
_DAYS = 4  # the field of the time in both, as days from _EPOCH
_EPOCH = datetime.datetime(1899, 12, 30, tzinfo=datetime.UTC)
_NO_ALTITUDE = -777
_UNIT_LINE = 3
_IN_METRES = Finding(
    "note",
    "Line 3 says that the altitudes are metres, and so they were read. OziExplorer itself takes"
    " them as feet whatever that line says.",
)
_DECLARED = Declared(header_facts(frame="geodetic", time_scale="utc"), (0, 1, 2), flat=True, time=3)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield DeclaredTable(source, _batches(source, source.request))


def _time(text: str) -> str | None:
    days = number(text)
    if not days or not 0 < days < 1e6:
        return None
    # The usual seven decimals of a day resolve no more than a hundredth of a second.
    when = _EPOCH + datetime.timedelta(seconds=round(days * 86400, 1))
    spelt = when.isoformat(timespec="milliseconds" if when.microsecond else "seconds")
    return spelt.replace("+00:00", "Z")


def _unit(line: str, lines: Lines, request: Request) -> str:
    """The format knows only feet, but GPSBabel writes metres on request, and says so here."""
    stated = re.match(r"(?i)\s*altitude is in\s+(\w+)", line)
    word = stated[1].lower() if stated else "feet"
    if word.startswith(("meter", "metre")):
        return "m"
    if word != "feet" and not request.option("in_unit"):
        raise lines.error(f"{shown(line)} names neither feet nor metres. Pass --in-unit.")
    return "ft"


def _batches(source: Source, request: Request) -> Iterator[Rows]:
    lines = Lines(source)
    rest = iter(lines)
    title, datum = next(rest, ""), next(rest, "").partition(",")[0].strip()
    if datum.replace(" ", "").upper() != "WGS84" and not (
        request.option("in_datum") or request.value("frame")
    ):
        raise DataError(
            f"{source.label} line 2: the datum is {shown(datum)}, not WGS 84. Name it with"
            " --in-datum."
        )
    layout = _WAYPOINTS if "Waypoint" in title else _TRACK
    third = next(rest, "")
    unit = _unit(third if lines.number == _UNIT_LINE else "", lines, request)
    schema: dict[str, type] = dict.fromkeys(("lat", "lon", f"altitude_{unit}"), float)
    out = Batcher(schema | dict.fromkeys(("time", *layout.texts), str))
    before, is_noted = 0, unit == "m" and not request.option("in_unit")
    for line in (line for line in itertools.chain([third], rest) if lines.number > layout.lines):
        count = line.count(",")
        is_cut, before = lines.is_loose and count < before and count <= layout.position[2], count
        cells = [cell.strip() for cell in line.split(",")] + [""] * 15  # last ones may be left out
        texts = [cells[field] for field in layout.position]
        lat, lon, h = map(number, texts)
        is_bad = is_cut or lat is None or lon is None or (h is None and texts[2])
        row = [
            lat, lon, None if h == _NO_ALTITUDE else h, _time(cells[_DAYS]),
            *(cells[field] or None for field in layout.texts.values()),
        ]  # fmt: skip
        fault = f"{shown(line)} has a damaged position." if is_bad else ""
        yield from out.add(row, lines.number, _DECLARED, fault)
    out.remarks[_IN_METRES] = int(is_noted)
    yield from out.flush()
