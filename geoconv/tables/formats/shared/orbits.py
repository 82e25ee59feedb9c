"""What the formats of orbits share: numbered lines, batches, and names of frames and times."""

import bisect
import contextlib
import datetime
import functools
import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from geoconv import catalog
from geoconv.errors import DataError, UsageError
from geoconv.findings import Finding
from geoconv.frames.table import ALIASES, FRAMES, needs_time
from geoconv.meaning.request import Request
from geoconv.notation.instants import DAY, SCALE_NAMES
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared.rows import Rows
from geoconv.tables.sample import Declared
from geoconv.tables.text.source import Source

_BATCH = 20_000
#: With Fortran's D for an exponent.
NUMBER = r"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[EeDd][-+]?+\d++)?+"
_NUMBER = re.compile(NUMBER, re.ASCII)
#: The inertial frames, by their labels.
INERTIAL = {word.upper(): f for f, words in ALIASES.items() if FRAMES[f].inertial for word in words}
_ITRF = re.compile(r"(?:ITRF?|IERS?|IG[SBC]|SLRF?)[-_ ]?(?:19|20)?(8[89]|9[0-467]|0[058]|00|14|20)")
_WGS84 = re.compile(r"WGS[-_ ]?84")
#: With the frames of GLONASS, Galileo, BeiDou and QZSS.
_EARTH_FIXED = re.compile(
    r"(?:ITR[FS]?|IERS?|IG[SBC]|SLRF?|PZ|GTRF|CGCS|BDCS|JGS)[-_ \d.]*|ECEF|ECF|FIXED|"
    + _WGS84.pattern
)
_SCALES = {name.upper(): scale for name, scale in SCALE_NAMES.items()}
_RESTATED = {"BDT": "GPS", "BDS": "GPS", "TDB": "TT"}


class Lines:
    """The lines that are not blank, without their trailing blanks."""

    def __init__(self, source: Source) -> None:
        self._source, self.number = source, 0
        #: While it is set, chunks without it are passed over.
        self.sought: re.Pattern[bytes] | None = None
        #: Whether the line may lack its end: the source gives such a line a chunk of its own.
        self.is_loose = False

    def __iter__(self) -> Iterator[str]:
        for first, chunk in self._source.chunks():
            if self.sought and not self.sought.search(chunk):
                continue
            lines = chunk.splitlines()
            self.is_loose = len(lines) == 1
            for number, line in enumerate(lines, first):
                try:
                    text = line.decode(self._source.encoding or "utf-8")
                except UnicodeError:
                    text = line.decode("latin-1")
                if text := text.rstrip():
                    self.number = number
                    yield text

    def error(self, why: str) -> DataError:
        return DataError(f"{self._source.label} line {self.number}: {why}")

    def cut(self, where: str) -> DataError:
        return self.error(f"the file breaks off {where}. Fetch it again.")

    def doubt(self, why: str) -> Finding:
        return Finding("doubt", f"{self._source.label} line {self.number}: {why}")


class Batcher:
    """Gathers rows. The last batch is never empty, so it can carry what the file's end shows."""

    def __init__(self, columns: Mapping[str, type]) -> None:
        self._schema = {n: pl.String if kind is str else pl.Float64 for n, kind in columns.items()}
        self.rows: list[list[Any]] = []
        self.faults: dict[int, str] = {}
        self.remarks: Counter[Finding] = Counter()
        self._numbers: list[int] = []
        self._declared: Declared | None = None

    def add(
        self, row: list[Any], number: int, declared: Declared, fault: str = ""
    ) -> Iterator[Rows]:
        if len(self.rows) >= _BATCH or declared != self._declared:
            yield from self.flush()
        if fault:
            self.faults[len(self.rows)] = fault
        self._declared = declared
        self.rows.append(row[: len(self._schema)])
        self._numbers.append(number)

    def flush(self) -> Iterator[Rows]:
        if self.rows:
            frame = pl.DataFrame(self.rows, self._schema, orient="row")
            yield Rows(frame, self._numbers, "line", self.faults, self.remarks, self._declared)
            self.rows, self._numbers, self.faults, self.remarks = [], [], {}, Counter()


def number(text: str) -> float | None:
    if not _NUMBER.fullmatch(text := text.strip()):
        return None
    found = float(text.replace("D", "e").replace("d", "e"))
    return found if math.isfinite(found) else None


def datum(label: str) -> str | None:
    """The ITRF that a label such as IGb14, ITR97 or ITRF-2008 names or is aligned to."""
    if found := _ITRF.fullmatch(label.upper()):
        return f"ITRF{'' if found[1] > '50' else '20'}{found[1]}"
    return None


def is_fixed(frame: str, center: str = "EARTH") -> bool:
    """Whether a frame turns with its central body. Both are in capitals."""
    if center == "EARTH":
        return bool(_EARTH_FIXED.fullmatch(frame))
    own = re.escape(center)
    pattern = rf"IAU[-_ ]{own}|{own}[-_ ]?(FIXED|ME|PA)(_?DE\d+)?|(BODY_)?FIXED"
    return bool(re.fullmatch(pattern, frame))


def body(center: str, lines: Lines, request: Request) -> str | None:
    """None for the Earth, and where --body says which."""
    if center == "EARTH" or request.option("body"):
        return None
    with contextlib.suppress(UsageError):
        if center.isalpha():
            return catalog.lookup(center).name
    raise lines.error(
        f"the centre, {shown(center)}, is no body that geoconv knows. Export the states in a"
        " frame fixed to a body, and pass --body if that one is not in geoconv bodies."
    )


def unknown_keyword(word: str, lines: Lines) -> Finding:
    return lines.doubt(
        f"{shown(word)} is no keyword that geoconv knows, and was not applied. Correct its"
        " spelling, or remove it if it does not bear on the positions."
    )


def unknown_datum(label: str, request: Request) -> Counter[Finding]:
    """The warning for a change of datum that has nothing to start from."""
    text = "The file names no datum that geoconv knows, so WGS84 was taken. Pass --in-datum."
    found = datum(label) or _WGS84.fullmatch(label.upper())
    is_open = (
        request.option("out_datum") is not None and request.option("in_datum") is None and not found
    )
    return Counter([Finding("doubt", text)] if is_open else [])


def calendar(text: str) -> str | None:
    """ISO 8601, from a year, month, day, hour, minute and second between blanks."""
    found = re.fullmatch(r" *(\d{1,4})" + r" +(\d\d?)" * 4 + r" +(\d{0,2})\.(\d*) *", text)
    if not found:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in found.groups()[:6])
    year += 0 if year > 99 else 2000 if year < 80 else 1900
    if max(second, minute) > 60 or hour > 24:
        return None
    is_leap = (hour, minute, second) == (23, 59, 60) and (month, day) in ((6, 30), (12, 31))
    if is_leap:  # which datetime cannot hold
        second = 59
    if (month, day) == (1, 0):  # as some laser-ranging orbits write 31 December
        year, month, day = year - 1, 12, 31
    try:  # some programs round up to second 60, minute 60 or hour 24, and carry nothing
        moment = datetime.datetime(year, month, day)
        moment += datetime.timedelta(hours=hour, minutes=minute, seconds=second)
    except (ValueError, OverflowError):
        return None
    whole = moment.isoformat()[:17] + "60" if is_leap else moment.isoformat()
    return f"{whole}.{found[7]}".rstrip("0").rstrip(".")


class Clock:
    """A file's time system. BDT and TDB are restated only where an inertial frame needs them."""

    def __init__(self, system: str, frame: str | None, request: Request, lines: Lines) -> None:
        self.name, self._shifted = system, ""
        self.remarks: Counter[Finding] = Counter()
        frame = request.default_kind if request.value("frame") else frame or "ecef"
        is_open = request.value("time_scale") is None and not request.has_time
        turns = is_open and needs_time(frame, request.target_kind)
        if system in _RESTATED and (turns or (is_open and FRAMES[frame].inertial)):
            self.name, self._shifted = _RESTATED[system], system
            self.remarks[Finding("note", f"The {system} times were restated in {self.name}.")] = 1
        elif turns and system not in _SCALES:
            raise lines.error(
                f"the times are in {shown(system)}, which geoconv cannot relate to the Earth's"
                " turn. Export them in UTC, or pass --time-scale if one of its scales will do."
            )
        elif turns and system == "GLO":
            self.remarks[
                Finding(
                    "doubt",
                    "GLO times were taken as UTC, not as Moscow's, 3 hours ahead. To confirm"
                    " that, add `--time-scale utc`.",
                )
            ] = 1
        self.scale = _SCALES.get(self.name)

    def restate(self, time: str) -> str:
        if not self._shifted:
            return time
        try:
            moment = datetime.datetime.fromisoformat(time.removesuffix("Z"))
            ahead = -tdb_minus_tt(moment) if self._shifted == "TDB" else 14
            return (moment + datetime.timedelta(seconds=ahead)).isoformat()
        except (ValueError, OverflowError, TypeError):  # the conversion reports a bad time
            return time


@functools.cache
def _leaps() -> tuple[list[float], list[float]]:
    from geoconv.earth import iers

    days, offsets = iers.leaps()
    return days.tolist(), offsets.tolist()


def utc_after(day: float, elapsed: float) -> tuple[float, float]:
    """The UTC day and its seconds, so many SI seconds after the start of a modified Julian day."""
    days, offsets = _leaps()

    def start(other: float) -> float:
        before, after = (offsets[max(bisect.bisect(days, d) - 1, 0)] for d in (day, other))
        return (other - day) * DAY + after - before

    elapsed = round(elapsed, 9)
    found = day + elapsed // DAY
    found += (elapsed >= start(found + 1)) - (elapsed < start(found))
    return found, elapsed - start(found)


def tdb_minus_tt(moment: datetime.datetime) -> float:
    """Fairhead and Bretagnon's leading terms, good to 10 µs. Reading must not need ERFA."""
    t = (moment - datetime.datetime(2000, 1, 1, 12)) / datetime.timedelta(days=36525)
    terms = (
        (1656.7, 628.3076, 6.2401), (22.4, 575.3385, 4.2970), (13.8, 1256.6152, 6.1969),
        (4.8, 606.9777, 4.0212), (4.7, 52.9691, 0.4444), (2.3, 21.3299, 5.5431),
        (10.2 * t, 628.3076, 4.2490),
    )  # fmt: skip
    return 1e-6 * sum(size * math.sin(rate * t + phase) for size, rate, phase in terms)
