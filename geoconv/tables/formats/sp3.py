"""SP3 orbits, versions a to d: a row for each satellite and epoch."""

import contextlib
import itertools
import re
from collections import Counter
from collections.abc import Iterator

from geoconv.findings import Finding
from geoconv.meaning.request import Request
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared import orbits
from geoconv.tables.formats.shared.orbits import Batcher, Clock, Lines
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

_COLUMNS = {"satellite": str, "time": str, "time_scale": str}
_COLUMNS_AFTER = ("x_km", "y_km", "z_km", "clock_us", "vx_km_s", "vy_km_s", "vz_km_s")
_FIELD = r"((?=[ \d-]{7}\.) *+-?\d*+\.\d{6})"
_FIXED = re.compile(_FIELD * 3 + rf"(?:{_FIELD}(?!\d)| {{14}}|$)", re.ASCII)
# Some programs write more decimals, and move the columns.
_WORD = r"((?: ++[-+]?|-)(?:\d{0,9}+\.\d{6,}+|0\.0++(?= )))"
_FREE = re.compile(_WORD * 3 + rf"(?:{_WORD}(?!\S)|$)", re.ASCII)
_NO_VALUE = 999999  # with any decimals
_UNANNOUNCED = Finding(
    "warning", "{count} V record[|s] [was|were] left out: line 1 announces none."
)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield DeclaredTable(
        source, _batches(Lines(source), source.request), empty="holds no P records."
    )


def _record(line: str, exponent: str = "") -> list[float | None] | None:
    """A vector and a clock, each None if it is missing. The exponent scales without rounding."""
    if not (found := _FIXED.match(line, 4) or _FREE.match(line, 4)):
        return None
    *parts, clock = found.groups()
    vector: list[float | None] = [float(part + exponent) for part in parts]
    if not any(vector) or all(f"{_NO_VALUE}.9" in part for part in parts):
        vector = [None] * 3
    return [*vector, float(clock) if clock and abs(float(clock)) < _NO_VALUE else None]


def _satellite(line: str) -> str:
    """Version a has only numbers, which are GPS's."""
    return (line[1:2].strip() or "G") + line[2:4].replace(" ", "0")


def _label(first: str) -> str:
    """The frame has five columns, but ITRF14 and the like run on, and move the orbit's type."""
    longer = re.match(r"\S{6,}(?= )", first[46:])
    is_longer = longer and (orbits.datum(longer[0]) or longer[0].upper() in orbits.INERTIAL)
    return longer[0] if longer and is_longer else first[46:51].strip()


def _frame(label: str, lines: Lines, request: Request) -> tuple[str, list[Finding]]:
    """The format is for Earth-fixed orbits, so a label that says nothing means those."""
    name = label.upper()
    if name in orbits.INERTIAL or name in ("", "UNDEF") or orbits.is_fixed(name) or request.kind:
        return orbits.INERTIAL.get(name, "ecef"), []
    if name in ("ECI", "TOD", "MOD", "INERT", "B1950", "M50"):
        raise lines.error(f"the frame {label} is not one that geoconv has. Name one with --from.")
    why = f"the frame {shown(label)} is none that geoconv knows, and was taken as Earth-fixed."
    return "ecef", [lines.doubt(why)._replace(confirm={"source": "ecef"})]


def _header(rest: Iterator[str], lines: Lines) -> tuple[str, int, str]:
    """The time system, the number of satellites, and the first epoch's line."""
    system, count = "", 0
    for line in rest:
        if line.startswith("* "):
            return "GPS" if system in ("", "CCC") else system, count, line
        if line.startswith("%c") and not system:
            system = line[9:12].strip().upper()
        elif line.startswith("+ ") and not count and line[2:6].strip().isdecimal():
            count = int(line[2:6])
        elif line[0] in "PV":
            raise lines.error("a record comes before any epoch. Fetch the file again.")
    raise lines.cut("before its first epoch")


def _batches(lines: Lines, request: Request) -> Iterator[Rows]:
    rest = iter(lines)
    first = next(rest, "")
    moves, label, promised = first[2:3] == "V", _label(first), first[32:39].strip()
    frame, doubts = _frame(label, lines, request)
    system, satellites, opening = _header(rest, lines)
    clock, datum = Clock(system, frame, request, lines), orbits.datum(label)
    declared = Declared(
        header_facts(frame=frame, datum=datum, time_scale=clock.scale), (3, 4, 5), time=1, epoch=1
    )
    out = Batcher(_COLUMNS | dict.fromkeys(_COLUMNS_AFTER[: 7 if moves else 4], float))
    out.remarks += clock.remarks + orbits.unknown_datum(label, request) + Counter(doubts)
    time, epochs, records, ended, broken = "", 0, 0, False, False
    for line in itertools.chain([opening], rest):
        if ended:
            raise lines.error("more follows the EOF line. Give each SP3 file by itself.")
        broken = False
        if line[0] == "*":
            if not (found := orbits.calendar(line[1:])):
                raise lines.error(f"{shown(line)} is not an epoch. Fetch the file again.")
            time, epochs, records = clock.restate(found), epochs + 1, 0
        elif line[0] == "V" and not moves:
            out.remarks[_UNANNOUNCED] += 1
        elif line[0] == "V":
            values = _record(line, "e-4")  # from dm/s
            broken = not values
            if not records or out.rows[-1][0] != _satellite(line):
                raise lines.error("this V record follows no P record of its satellite. Mend it.")
            if values:
                out.rows[-1][7:] = values[:3]
            else:
                out.faults[len(out.rows) - 1] = f"its V record, line {lines.number}, is damaged."
        elif line.strip() == "EOF":
            ended = True
        elif not line.startswith(("EP", "EV", "/*")):
            values = _record(line) if line[0] == "P" else None
            broken, records = not values, records + 1
            row = [_satellite(line), time, clock.name, *(values or [None] * 4), None, None, None]
            fault = "" if values else f"{shown(line)} is not a whole SP3 record."
            yield from out.add(row, lines.number, declared, fault)
    if broken:
        raise lines.cut("inside a record")
    if promised.isdecimal() and epochs < int(promised):
        why = f"the file ends after {epochs} of the {int(promised)} epochs that line 1 announces"
        out.remarks[lines.doubt(f"{why}. If it is no excerpt, fetch it again.")] = 1
    elif not ended:
        why = f"there is no EOF line, and the last epoch has {records} of {satellites} satellites"
        out.remarks[lines.doubt(f"{why}. If it is no excerpt, fetch the file again.")] = 1
    yield from out.flush()
