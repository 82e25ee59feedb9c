"""An STK ephemeris: plain rows, under keywords that say what they mean."""

import contextlib
import datetime
import itertools
import re
from collections.abc import Iterator

from geoconv.errors import DataError
from geoconv.findings import Finding, say
from geoconv.frames.table import needs_time
from geoconv.notation import instants
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared import orbits
from geoconv.tables.formats.shared.orbits import Clock, Lines
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Batch, Table
from geoconv.tables.text.source import Source, count_lines
from geoconv.tables.text.table import Chunks, TextTable, Wrapping

_OPENING = re.compile(r"(?i)Ephemeris(\w*?)TimePos(?:Vel|VelAcc)?")
#: For each kind of rows: its frame, unless CoordinateSystem gives that, and its columns.
_KINDS = {
    "": (None, "x ({0}),y ({0}),z ({0})"),
    "LLA": ("geodetic", "lat,lon,h ({0})"),
    "MSLLLA": ("geodetic", "lat,lon,h ({0})"),
    "LLR": ("spherical", "lat,lon,r ({0})"),
}
_APPLIED = (
    "SCENARIOEPOCH", "CENTRALBODY", "COORDINATESYSTEM", "DISTANCEUNIT", "TIMEFORMAT", "TIMESCALE",
    "NUMBEROFEPHEMERISPOINTS",
)  # fmt: skip
#: The starts of the keywords that change no row's meaning. The frames that have a
#: CoordinateSystemEpoch are refused by their names.
_IDLE = (
    r"stk\.v\.|BEGIN\b|END\b|Interpolation|(?:NumberOf)?Covariance|StateError|TrendingControl"
    r"|BlockingFactor|MessageLevel|ComputeVelocity|SmoothData|CoordinateSystemEpoch"
)
_AFTER_ROWS = re.compile(rf"(?i)(?<![^\r\n])[ \t]*+(?:{_IDLE}|Ephemeris)".encode())
_ANOTHER = re.compile(rb"(?i)(?<![^\r\n])[ \t]*+(?:stk\.v\.|Ephemeris\w*?TimePos)")
_END = re.compile(rb"(?i)END[ \t]++Ephemeris")
#: The start of a row, and its time: quoted, or the words up to a time of day, or one word.
_TIME = re.compile(
    rb'(?<![^\r\n])([ \t]*+)("[^"\r\n]*+"|(?:[^\s#]++[ \t]++){0,3}[^\s#:]*+:\S++|[^\s#]++)'
)
_FRAMES = orbits.INERTIAL | {"TEMEOFDATE": "teme", "INERTIAL": "gcrs"}
_UNITS = {
    **dict.fromkeys(("METERS", "METER", "M"), "m"),
    **dict.fromkeys(("KILOMETERS", "KILOMETER", "KM"), "km"),
    **dict.fromkeys(("FEET", "FT"), "ft"),
    **dict.fromkeys(("CENTIMETERS", "CM"), "cm"),
    **dict.fromkeys(("MILLIMETERS", "MM"), "mm"),
}
#: The formats of time: the seconds in a unit since ScenarioEpoch; a count's prefix; a date's scale.
_ELAPSED = {"EPSEC": 1, "EPMIN": 60, "EPHR": 3600, "EPDAY": 86400}
_COUNTS = {"JDATE": "JD", "MODJDATE": "MJD"}
_DATES = {
    "UTCG": "UTC", "ISO-YMD": "UTC", "ISO-YD": "UTC", "TAIG": "TAI", "TDTG": "TT", "GPSG": "GPS",
    "TDBG": "TDB",
}  # fmt: skip
_MJD = datetime.datetime(1858, 11, 17)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield _Ephemeris(source) if source.options.skip_rows is None else TextTable(source)


class _Header:
    """The keywords above the rows. `rest` is all that follows them."""

    def __init__(self, source: Source) -> None:
        self._request, self._lines = source.request, Lines(source)
        self._values: dict[str, tuple[int, str]] = {}
        self.findings: list[Finding] = []
        chunks = source.chunks()
        for first, chunk in chunks:
            lines = chunk.splitlines(keepends=True)
            for k, line in enumerate(lines):
                self._lines.number = first + k
                words = line.decode("latin-1").partition("#")[0].split()
                if words and (found := _OPENING.fullmatch(words[0])):
                    self._values["ROWS"], self.kind = (first + k, words[0]), found[1].upper()
                    rest = first + k + 1, b"".join(lines[k + 1 :])
                    self.rest: Chunks = itertools.chain([rest], chunks)
                    return
                if words and words[0][0].isalpha():  # numbers belong to other blocks
                    self._keep(words[0], " ".join(words[1:]))
        raise DataError(
            f"{source.label} is an STK file with no block of positions, such as EphemerisTimePos."
            " Export an ephemeris."
        )

    def _keep(self, word: str, value: str) -> None:
        key = word.upper()
        if key in _APPLIED:
            if self.value(key, value) != value.upper():
                raise self._lines.error(f"{word} is given twice, with two values. Remove one.")
            self._values[key] = self._lines.number, value
        elif not re.match(_IDLE, word, re.IGNORECASE) and len(self.findings) < 5:
            self.findings.append(orbits.unknown_keyword(word, self._lines))

    def value(self, key: str, usual: str = "") -> str:
        return self._values.get(key, (0, usual))[1].upper()

    def at(self, key: str) -> Lines:
        """For a message about this keyword's line, or without it, about the rows' first."""
        self._lines.number = self._values.get(key, self._values["ROWS"])[0]
        return self._lines

    def error(self, key: str, why: str) -> DataError:
        """`why` has {} for the keyword's value."""
        return self.at(key).error(why.format(shown(self._values.get(key, (0, ""))[1])))

    def frame(self) -> str | None:
        """None where --from stands in for one that geoconv does not have."""
        center, name = self.value("CENTRALBODY", "Earth"), self.value("COORDINATESYSTEM", "Fixed")
        if self.kind not in _KINDS or (self.kind == "MSLLLA" and center != "EARTH"):
            why = "geoconv does not have the coordinates of {}. Export EphemerisTimePos."
            raise self.error("ROWS", why)
        own = _KINDS[self.kind][0]
        if orbits.is_fixed(name, center):
            return own or "ecef"
        if not own and center == "EARTH" and name in _FRAMES:
            if name == "INERTIAL":
                self.findings.append(Finding("note", 'The frame "Inertial" was taken as the ICRF.'))
            return _FRAMES[name]
        if self._request.kind:
            return None
        if center != "EARTH":
            why = "geoconv knows the turn of no body but the Earth. Export them in Fixed."
        elif own:
            why = "geoconv reads latitudes only in Fixed. Export them so, or as EphemerisTimePos."
        else:
            why = (
                "geoconv does not have that frame. Export them in Fixed, ICRF, J2000 or TEMEOfDate,"
                " or pass --from if one of its frames is near enough."
            )
        raise self.error("COORDINATESYSTEM", f"the points are in {{}}, and {why}")

    def unit(self) -> str:
        unit = _UNITS.get(self.value("DISTANCEUNIT", "m")) or self._request.option("in_unit")
        if not unit:
            raise self.error("DISTANCEUNIT", "geoconv does not have the unit {}. Export Meters.")
        return unit

    def count(self) -> int | None:
        text = self.value("NUMBEROFEPHEMERISPOINTS")
        if text and not re.fullmatch("[0-9]{1,18}", text):
            raise self.error("NUMBEROFEPHEMERISPOINTS", "{} is not a number of points. Mend it.")
        return int(text) if text else None


class _Times:
    """Writes each row's time as a date, for a conversion that needs one."""

    def __init__(self, header: _Header, frame: str | None, source: Source) -> None:
        self._form = form = header.value("TIMEFORMAT", "EpSec")
        if form not in (*_ELAPSED, *_COUNTS, *_DATES):
            why = "geoconv does not read times in {}. Export them in EpSec or UTCG."
            raise header.error("TIMEFORMAT", why)
        self.clock = Clock(_DATES.get(form, "UTC"), frame, source.request, header.at("TIMEFORMAT"))
        if form not in _ELAPSED:
            return
        self._in_tdb = header.value("TIMESCALE") == "TDB"
        if header.value("TIMESCALE") not in ("", "TAI", "TDB"):
            raise header.error("TIMESCALE", "the time scale {} is neither TAI nor TDB. Mend it.")
        if not instants.is_instant(epoch := header.value("SCENARIOEPOCH")):
            why = "{} is no such date" if epoch else "there is none"
            raise header.error(
                "SCENARIOEPOCH",
                f"the times count from a line such as ScenarioEpoch 1 Jan 2020 00:00:00, and {why}."
                " Mend the file.",
            )
        try:
            self._day, self._seconds, _ = instants.parse_instant(epoch)
        except DataError:
            raise header.error("SCENARIOEPOCH", "{} is not a date. Mend it.") from None

    def restate(self, found: re.Match[bytes]) -> bytes:
        text = found[2].decode("latin-1").strip('"')
        try:
            return found[1] + self._date(text).encode()
        except (DataError, ValueError, OverflowError):  # the conversion reports the row
            return found[1] + b"_".join(found[2].split())

    def _date(self, text: str) -> str:
        if self._form in _ELAPSED:
            elapsed = float(text) * _ELAPSED[self._form]
            if self._in_tdb:
                start = _MJD + datetime.timedelta(self._day, self._seconds)
                end = start + datetime.timedelta(seconds=elapsed)
                elapsed -= orbits.tdb_minus_tt(end) - orbits.tdb_minus_tt(start)
            return _iso(*orbits.utc_after(self._day, self._seconds + elapsed))
        if self._form in _COUNTS and "e" in text.lower():
            text = f"{float(text):.12f}"
        day, seconds, _ = instants.parse_instant(_COUNTS.get(self._form, "") + text)
        return self.clock.restate(_iso(day, seconds))


def _iso(day: float, seconds: float) -> str:
    """The day's last minute may have a leap second."""
    whole, nanoseconds = divmod(int(seconds * 1e9 + 0.5), 10**9)
    minutes = min(whole // 60, 1439)
    clock = f"{minutes // 60:02}:{minutes % 60:02}:{whole - 60 * minutes:02}"
    return f"{instants.as_date(day)}T{clock}" + f".{nanoseconds:09}".rstrip("0").rstrip(".")


class _Block(Source):
    """A source's rows alone, under their own line numbers."""

    def __init__(self, source: Source, chunks: Chunks) -> None:
        vars(self).update(vars(source))
        self._rows = chunks

    def chunks(self) -> Chunks:
        return self._rows


class _Ephemeris(TextTable):
    def __init__(self, source: Source) -> None:
        header, request = _Header(source), source.request
        frame, unit = header.frame(), header.unit()
        body = orbits.body(header.value("CENTRALBODY", "Earth"), header.at("CENTRALBODY"), request)
        turns = needs_time(request.kind or frame or "ecef", request.target_kind)
        times = _Times(header, frame, source) if turns and not request.has_time else None
        self._findings = [*header.findings, *(times.clock.remarks if times else ())]
        if header.kind == "MSLLLA" and request.value("geoid") is None:
            self._findings.append(Finding("note", "STK's mean sea level was taken as EGM96."))
        chunks = self._block(header.rest, header.count(), Lines(source))
        if times:
            chunks = ((line, _TIME.sub(times.restate, chunk)) for line, chunk in chunks)
        line, chunk = next((pair for pair in chunks if _TIME.search(pair[1])), (0, b""))
        if not (time := _TIME.search(chunk)):
            raise header.error("ROWS", "no rows follow {}. Export the ephemeris again.")
        width = 1 if time[2].startswith(b'"') else len(time[2].split())
        names = ["time", *[""] * (width - 1), *_KINDS[header.kind][1].format(unit).split(",")]
        super().__init__(_Block(source, itertools.chain([(line, chunk)], chunks)), Wrapping(names))
        if self.sample.header or self.sample.rows[0].line > line + count_lines(
            chunk[: time.start()]
        ):
            raise header.error("ROWS", "the line after {} is not a time and a position. Mend it.")
        facts = header_facts(
            frame=frame,
            body=body,
            datum=orbits.datum(header.value("COORDINATESYSTEM")),
            geoid="EGM96" if header.kind == "MSLLLA" else None,
            time_scale=times.clock.scale if times else None,
        )
        field = 0 if times else None
        self.sample.names = []  # so that the results stand in the coordinates' place
        self.sample.declared = Declared(
            facts, (width, width + 1, width + 2), time=field, epoch=field
        )

    def _block(self, chunks: Chunks, promised: int | None, lines: Lines) -> Chunks:
        """The rows. What follows them is only checked."""
        count, in_rows, ended = 0, True, False
        for first, chunk in chunks:
            cut = 0
            if in_rows:
                after = _AFTER_ROWS.search(chunk)
                cut, in_rows = after.start() if after else len(chunk), not after
                count += sum(row.lstrip()[:1] not in b"#" for row in chunk[:cut].splitlines())
                lines.number = first + count_lines(chunk[:cut]) - 1
                if cut:
                    yield first, chunk[:cut]
            if another := _ANOTHER.search(chunk, cut):
                lines.number = first + count_lines(chunk[: another.start()])
                raise lines.error("a second ephemeris starts here. Give each by itself.")
            ended = ended or bool(_END.search(chunk, cut))
        told = f"NumberOfEphemerisPoints is {promised}, and there are {count}"
        if not ended:
            why = f"{told}, with" if promised not in (None, count) else "there is"
            why += " no END Ephemeris, so the last row may be cut."
            self._findings.append(lines.doubt(f"{why} If it is no excerpt, fetch the file again."))
        elif promised is not None and count > promised:
            why = f"{told}. All were converted, though STK would read only the first {promised}."
            self._findings.append(lines.doubt(f"{why} Correct that number."))
        elif promised is not None and count < promised:  # to STK, it is only a limit
            self._findings.append(lines.doubt(f"{told}.")._replace(level="note"))

    def batches(self) -> Iterator[Batch]:
        for batch in itertools.chain(super().batches(), [None]):
            while self._findings:
                say(self._findings.pop(0), strict=self.source.options.strict)
            if batch:
                yield batch
