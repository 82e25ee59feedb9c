"""RINEX observations, versions 2 to 4, also compact: a row for each marker."""

import contextlib
import itertools
import re
from collections.abc import Iterator

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.meaning.request import Request
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared import orbits
from geoconv.tables.formats.shared.orbits import Batcher, Clock, Lines
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

MAX_MARKERS = 100_000
_NAME, _POSITION, _FIRST = "MARKER NAME", "APPROX POSITION XYZ", "TIME OF FIRST OBS"
_NUMBER, _ANTENNA, _OFFSET = "MARKER NUMBER", "ANT # / TYPE", "ANTENNA: DELTA H/E/N"
_TYPE = "MARKER TYPE"
_KEPT = (_NAME, _POSITION, _FIRST, _NUMBER, _ANTENNA, _OFFSET, _TYPE)
_MOVING = re.compile(r"\w+BORNE|\w+_CRAFT|FLOATING_\w+|GLACIER|BALLISTIC|ANIMAL|HUMAN")
_SOUGHT = re.compile(b"MARKER N|APPROX POS|ANT")
_LABEL = re.compile(r".{60}[A-Z#][A-Z /]{2}")
_TEXTS = ("marker", "marker_number", "antenna", "time", "time_scale")
_NUMBERS = ("x", "y", "z", "antenna_delta_h")
_TYPES = {"M": "meteorological", "C": "clock"} | dict.fromkeys("NGHELJ", "navigation")
_SYSTEMS = {"R": "GLO", "E": "GAL", "C": "BDT", "J": "QZS", "I": "IRN"}
_MOVED = Finding(
    "note",
    "{count} event record[|s] [gives|give] a marker another position. Its first one was kept.",
)

#: The header, or an event's part of it: each label's line number and text.
_Records = dict[str, tuple[int, str]]


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield DeclaredTable(source, _batches(source, source.request))


def _keep(records: _Records, line: str, number: int) -> None:
    """A label may stand a little off its column."""
    for label in _KEPT:
        if (at := line.find(label, 56)) >= 0 and not line.endswith("COMMENT"):
            records[label] = number, line[:at]


def _text(records: _Records, label: str, start: int = 0, end: int = 60) -> str:
    return records.get(label, (0, ""))[1][start:end].strip()


def _header(rest: Iterator[str], lines: Lines) -> tuple[_Records, str]:
    """With its time system."""
    records: _Records = {}
    system = "GPS"
    for line in rest:
        if line[60:].startswith("RINEX VERSION"):
            if (kind := line[20].upper()) != "O":
                raise lines.error(
                    f"this is a RINEX {_TYPES.get(kind, shown(line[20:40].strip()))} file. Give"
                    f" an observation file, whose header has {_POSITION}."
                )
            system = _SYSTEMS.get(line[40], system)
        elif line.endswith("END OF HEADER"):
            return records, _text(records, _FIRST, 48, 51) or system
        _keep(records, line, lines.number)
    raise lines.cut("before END OF HEADER")


def _events(rest: Iterator[str], lines: Lines) -> Iterator[tuple[_Records, str | None]]:
    """Each run of header lines among the observations, with the time on the line before it."""
    lines.sought = _SOUGHT
    records: _Records = {}
    before = ""
    for line in itertools.chain(rest, [""]):
        if _LABEL.match(line):
            _keep(records, line, lines.number)
            continue
        if records:
            yield records, orbits.calendar(before[1 : 29 if before[:1] == ">" else 26])
            records = {}
        before = line


def _position(records: _Records) -> list[float | None] | None:
    """Empty if it is missing, and None if it is damaged."""
    text = records.get(_POSITION, (0, ""))[1]
    for parts in (text.split(), [text[k : k + 14] for k in (0, 14, 28)]):
        found = [orbits.number(part) for part in parts]
        if len(found) in (0, 3) and None not in found:
            return found if any(found) else []
    return None


def _batches(source: Source, request: Request) -> Iterator[Rows]:
    lines = Lines(source)
    rest = iter(lines)
    header, system = _header(rest, lines)
    clock = Clock(system, "ecef", request, lines)
    declared = Declared(
        header_facts(frame="ecef", time_scale=clock.scale), (5, 6, 7), time=3, epoch=3
    )
    out = Batcher(dict.fromkeys(_TEXTS, str) | dict.fromkeys(_NUMBERS, float))
    out.remarks += clock.remarks + orbits.unknown_datum("", request)
    markers: dict[str, tuple[_Records, str | None]] = {}
    name = ""
    for records, time in itertools.chain([(header, None)], _events(rest, lines)):
        name = _text(records, _NAME) or name
        time = orbits.calendar(_text(records, _FIRST, 0, 43)) or time
        known, _ = markers.setdefault(name, (records, time))
        if len(markers) > MAX_MARKERS:
            raise lines.error(f"there are over {MAX_MARKERS:,} markers. Split the file.")
        if (position := _position(records)) != []:
            if _position(known) == []:
                known[_POSITION] = records[_POSITION]
            out.remarks[_MOVED] += position != _position(known)
    if all(_position(records) == [] for records, _ in markers.values()):
        raise DataError(
            f"{source.label} gives no position: {_POSITION} is absent or zero. Compute one from"
            " its observations with a GNSS program."
        )
    for name, (records, time) in markers.items():
        position = _position(records)
        if position and _MOVING.fullmatch(kind := _text(records, _TYPE).upper()):
            text = f"{_TYPE} is {kind}, so the marker moves, and its position is not its track."
            out.remarks[Finding("note", text)] = 1
        number, text = records.get(_POSITION) or records.get(_NAME, (1, ""))
        row = [
            name, _text(records, _NUMBER), _text(records, _ANTENNA, 20, 40),
            time and clock.restate(time), clock.name, *(position or [None] * 3),
            orbits.number(_text(records, _OFFSET, 0, 14)),
        ]  # fmt: skip
        fault = f"{shown(text.strip())} is not three numbers." if position is None else ""
        yield from out.add([None if cell == "" else cell for cell in row], number, declared, fault)
    yield from out.flush()
