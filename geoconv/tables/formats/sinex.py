"""SINEX: a row for each site and solution of SOLUTION/ESTIMATE."""

import contextlib
import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.meaning.request import Request
from geoconv.notation.instants import read_epoch
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared import orbits
from geoconv.tables.formats.shared.orbits import NUMBER, Batcher, Lines
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

#: A site's estimates may lie anywhere in their block, so all are held.
MAX_SOLUTIONS = 200_000
_TEXTS = ("site", "point", "solution", "domes", "time", "data_start", "data_end")
_NUMBERS = ("x", "y", "z", "sigma_x", "sigma_y", "sigma_z")
_RATES = ("vx_m_per_year", "vy_m_per_year", "vz_m_per_year")
#: In years. A site moves under a millimetre in that time.
_SAME_EPOCH = 0.01
_EPOCH = r"(?:\d\d){1,2}:\d{3}:\d{5}"
_KIND = re.compile(r" *+\S++ ++(STA|VEL)([XYZ]) ")
_ESTIMATE = re.compile(
    rf" *+(\S++) (.{{0,12}}?) ({_EPOCH}) ++(\S++) ++\d ++({NUMBER})(?: ++(\S++))?", re.ASCII
)
_UNITS = {"STA": ("m",), "VEL": ("m/y", "m/yr", "m/a")}
_MARK = re.compile(rb"(?:^|[\r\n])[-+%]")
_READ = ("SOLUTION/ESTIMATE", "SOLUTION/EPOCHS", "SITE/ID", "FILE/REFERENCE")

#: Site, point and solution.
_Key = tuple[str, str, str]


@dataclass(slots=True)
class _Vector:
    line: int
    values: list[float | None] = field(default_factory=lambda: [None] * 3)
    sigmas: list[float | None] = field(default_factory=lambda: [None] * 3)

    def lack(self, kind: str) -> str:
        absent = [kind + axis for axis, v in zip("XYZ", self.values, strict=True) if v is None]
        return f"this solution has no {' or '.join(absent)}." if absent else ""


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    empty = "has no STAX, STAY and STAZ in a SOLUTION/ESTIMATE block, and so no site's position."
    yield DeclaredTable(source, _Solutions(Lines(source)).batches(source.request), empty=empty)


def _time(epoch: str) -> str | None:
    """From year, day and second. All zeros leave it open."""
    year, day, second = map(int, epoch.split(":"))
    if not (year or day or second):
        return None
    if day > 366 or second > 86400:
        raise ValueError(epoch)
    year += 0 if year > 99 else 2000 if year <= 50 else 1900
    return (datetime.datetime(year, 1, 1) + datetime.timedelta(day - 1, second)).isoformat()


class _Solutions:
    def __init__(self, lines: Lines) -> None:
        self._lines, self._frame = lines, ""
        self._positions: dict[tuple[_Key, str | None], _Vector] = {}
        self._velocities: dict[tuple[_Key, str | None], _Vector] = {}
        self._domes: dict[tuple[str, str], str | None] = {}
        self._spans: dict[_Key, list[str | None]] = {}

    def batches(self, request: Request) -> Iterator[Rows]:
        ended = self._scan()
        rates = _RATES if self._velocities else ()
        out = Batcher(dict.fromkeys(_TEXTS, str) | dict.fromkeys(_NUMBERS + rates, float))
        out.remarks += orbits.unknown_datum(self._frame, request)
        out.remarks.update(self._other_epoch(request.option("epoch"), request.option("out_epoch")))
        facts = header_facts(frame="ecef", datum=orbits.datum(self._frame), time_scale="utc")
        declared = Declared(
            facts, (7, 8, 9), time=4, epoch=4, velocity=(13, 14, 15) if rates else ()
        )
        if not ended:
            why = "the estimates are whole, but %ENDSNX is missing."
            out.remarks[self._lines.doubt(f"{why} If it is no excerpt, fetch the file again.")] = 1
        # A velocity need not have its position's epoch.
        undated = {key: vector for (key, _), vector in self._velocities.items()}
        for (key, time), position in self._positions.items():
            velocity = self._velocities.get((key, time)) or undated.get(key)
            fault = position.lack("STA") or (velocity.lack("VEL") if velocity else "")
            row = [
                *key, self._domes.get(key[:2]), time, *self._spans.get(key, [None] * 2),
                *(position.values if any(position.values) else [None] * 3), *position.sigmas,
                *(velocity.values if velocity else [None] * 3),
            ]  # fmt: skip
            yield from out.add(row, position.line, declared, fault)
        yield from out.flush()

    def _other_epoch(self, asked: float | None, moved_to: float | None) -> Iterator[Finding]:
        """--epoch dates the shift. It does not move a site, so the results are of neither epoch."""
        if asked is None:
            return
        years = map(read_epoch, {time for _, time in self._positions if time})
        if others := [year for year in years if abs(year - asked) > _SAME_EPOCH]:
            span = " to ".join(dict.fromkeys(f"{year:.2f}" for year in (min(others), max(others))))
            fix = "" if moved_to else f" To move them, pass `--out-epoch {asked:g}` in its place."
            yield Finding(
                "doubt",
                f"The file gives positions at the epoch {span}, but they were taken as at"
                f" `--epoch {asked:g}`. Leave that out, so that each has its own.{fix}",
            )

    def _scan(self) -> bool:
        """Whether the file has its last line."""
        lines, block, ended = self._lines, "", False
        for line in lines:
            if line[0] in "+-%":
                if ended and line.startswith("%=SNX"):
                    raise lines.error("a second file starts here. Give each SINEX file by itself.")
                if block == "SOLUTION/ESTIMATE" and not line.upper().startswith(f"-{block}"):
                    raise lines.error(f"{block} is not closed before this line. Mend the file.")
                block = "".join(line[1:].upper().split()[:1]) if line[0] == "+" else ""
                lines.sought = _MARK if block and block not in _READ else None
                ended = ended or line.startswith("%ENDSNX")
            elif line[0] == "*":
                continue
            elif block == "SOLUTION/ESTIMATE":
                self._estimate(line)
            elif block == "FILE/REFERENCE" and line[1:19].strip().upper() == "REFERENCE FRAME":
                self._frame = line[19:].strip()
            elif block == "SITE/ID":
                self._domes[line[1:5].strip(), line[6:8].strip()] = line[9:18].strip(" -") or None
            elif block == "SOLUTION/EPOCHS" and len(found := re.findall(_EPOCH, line)) > 1:
                key = line[1:5].strip(), line[6:8].strip(), line[9:13].strip()
                with contextlib.suppress(ValueError, OverflowError):  # no position depends on it
                    self._spans[key] = [_time(epoch) for epoch in found[:2]]
            held = len(self._positions), len(self._velocities), len(self._domes), len(self._spans)
            if max(held) > MAX_SOLUTIONS:
                raise lines.error(f"there are over {MAX_SOLUTIONS:,} solutions. Split the file.")
        if block == "SOLUTION/ESTIMATE" or not (ended or self._positions):
            raise lines.cut("before the end of SOLUTION/ESTIMATE")
        return ended

    def _damaged(self, line: str) -> DataError:
        return self._lines.error(f"{shown(line)} is not a whole estimate. Fetch the file again.")

    def _estimate(self, line: str) -> None:
        if not (kind := _KIND.match(line)):
            if not re.search(_EPOCH, line):
                raise self._damaged(line)
            return
        found = _ESTIMATE.fullmatch(line, kind.end())
        if not found or (value := orbits.number(found[5])) is None:
            raise self._damaged(line)
        try:
            time = _time(found[3])
        except (ValueError, OverflowError):
            raise self._lines.error(f"{found[3]} is not a year, day and second. Mend it.") from None
        if found[4].lower() not in (units := _UNITS[kind[1]]):
            raise self._lines.error(f"the unit is {shown(found[4])}, not {units[0]}. Mend it.")
        *point, solution = found[2].split() or [""]
        key = found[1], " ".join(point), solution
        held = self._positions if kind[1] == "STA" else self._velocities
        vector = held.setdefault((key, time), _Vector(self._lines.number))
        axis = "XYZ".index(kind[2])
        if vector.values[axis] not in (None, value):
            raise self._lines.error(
                f"{shown(found[1])} has a second {kind[1]}{kind[2]} in one solution. Remove one."
            )
        vector.values[axis], vector.sigmas[axis] = value, orbits.number(found[6] or "")
