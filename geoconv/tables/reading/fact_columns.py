"""The columns that state a fact row by row: a CRS, a datum, a frame, a body or a time scale."""

import contextlib
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

from geoconv.earth import datums
from geoconv.earth.systems import WGS84
from geoconv.engine.system import fits
from geoconv.errors import DataError
from geoconv.frames.table import ALIASES, FRAMES
from geoconv.meaning import facts
from geoconv.meaning.facts import Fact, Rank, Standing
from geoconv.notation import zones
from geoconv.notation.instants import SCALE_NAMES
from geoconv.notation.patterns import later
from geoconv.tables.reading import statements
from geoconv.tables.reading.cells import is_empty, number
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.tables.reading.side_columns import SideColumn
from geoconv.tables.sample import Row
from geoconv.words import names, values
from geoconv.words import vocabulary as v

#: Its group is the part of a position's cell that states a fact. Polars matches it too.
SRID = r"(?i)^\s*\x22?\s*SRID=(\d+)(?:;|$)"
#: The ranks of the facts that a row can state.
BY_ROW = (Rank.CELL, Rank.COLUMN)
_DATUM_LIKE = later(r"[^\W\d_][^\r\n:]{1,59}|(?i:epsg\W*)?\d{4,5}")
_WGS84 = later(r"(?i)(d_|gcs_)?(wgs|world.geodetic.system)[-_ ]*(19)?84( ensemble)?")
_ITRF = later(r"(?i)(ITRF?|IG[SBC])[-_ ]?\d{2,4}")
_SYSTEMS = v.CRS | v.SYSTEM | {"sys"}
_JUDGED = 20  # different cells

Key = Literal["srid", "crs", "datum", "frame", "body", "time_scale", "zone", "unit"]


class FactColumn(NamedTuple):
    #: What its cells hold. An "srid" stands before the position in the position's own cell.
    key: Key
    field: int
    label: str
    #: None if it is applied. If it is only reported, the frame that the points are read in.
    unapplied_frame: str | None = None
    #: For zones, the column as it would be read, with the hemispheres or bands beside it.
    zones: SideColumn | None = None

    @property
    def fields(self) -> Sequence[int]:
        return self.zones.fields if self.zones else [self.field]

    def of_row(self, row: Row) -> str:
        return self.text(" ".join(filter(None, map(row.cell, self.fields))))

    def text(self, cell: str) -> str:
        """The part of a cell that states the fact; empty if none does."""
        if self.key == "srid":
            return found[1] if (found := re.match(SRID, cell)) and int(found[1]) else ""
        if is_empty(cell) or (self.key == "datum" and not _DATUM_LIKE.fullmatch(cell)):
            return ""  # in German, a Datum is a date
        return cell.removesuffix(".0")  # pandas makes floats of codes with gaps

    def facts(self, text: str) -> list[Fact]:
        """What a `text` says."""
        place = f"Column {self.label}"
        standing: Standing = "unsure" if self.unapplied_frame else "sure"
        if not text or (self.key == "datum" and names.parse(text).has(v.SEA_LEVEL | v.TIDAL)):
            return []
        if self.key in ("srid", "crs"):
            rank, code = Rank.CELL if self.key == "srid" else Rank.COLUMN, _code(text)
            if code and self.unapplied_frame:
                return list(statements.of_other_crs(code, self.unapplied_frame, rank, place))
            if code:
                return list(facts.of_crs(code, rank, place))
            return [Fact("frame", None, rank, place, text)]
        if self.zones:
            with contextlib.suppress(DataError):
                zone = zones.spell(self.zones.read(text)[0])
                return [Fact("zone", zone, Rank.COLUMN, place, text, "unsure")]
            return []  # what is no zone is none that could be set aside
        value = _VALUES[self.key](text)
        if self.key == "datum" and value not in (None, WGS84) and datums.is_near_wgs84(str(value)):
            standing = "slight"
        return [Fact(self.key, value, Rank.COLUMN, place, text, standing)]

    def texts(self, rows: Sequence[Row]) -> list[str]:
        """The first few different texts."""
        return list(dict.fromkeys(filter(None, map(self.of_row, rows))))[:_JUDGED]


def _code(text: str) -> str | None:
    if _WGS84.fullmatch(text):
        return WGS84
    found = statements.codes(f"EPSG:{text}" if text[0].isdecimal() else text)
    if text.isdecimal() or found:
        return found[0] if found else f"EPSG:{text}"
    old = (v.OLD_DATUMS[word] for word in names.parse(text).words if word in v.OLD_DATUMS)
    return text if datums.crs_of(text) else None if "/" in text else next(filter(None, old), None)


def _datum(text: str) -> str | None:
    name = names.parse(text)
    code = (v.OLD_DATUMS.get(name.words[0]) if len(name.words) == 1 else None) or _code(text)
    return WGS84 if code in datums.WGS84_CODES else code if code and datums.crs_of(code) else None


def _frame(text: str) -> str | None:
    known = (frame for frame, words in ALIASES.items() if text.lower() in words and frame != "mgrs")
    return "ecef" if _ITRF.fullmatch(text) else next(known, None)


def _body(text: str) -> str | None:
    return "WGS84" if text.casefold() == "earth" else statements.other_bodies().get(text.casefold())


def _time_scale(text: str) -> str | None:
    """A column of time zones counts too: geoconv can apply UTC alone."""
    is_utc = re.fullmatch(r"(?i)z|(etc/)?utc|[-+]?00?(:?00)?", text)
    return "utc" if is_utc else SCALE_NAMES.get(text.lower())


_VALUES: dict[str, Callable[[str], str | None]] = {
    "datum": _datum,
    "frame": _frame,
    "body": _body,
    "time_scale": _time_scale,
    "unit": lambda text: values.unit_of(text, "length"),
}


@remembered
def of_table(evidence: Evidence) -> list[FactColumn]:
    """Every column whose name and cells show it to be one."""
    return [
        column
        for field, name in enumerate(evidence.names)
        if (key := _key_named(name, evidence.cells(field)[:1] if name.has(_SYSTEMS) else []))
        and _holds_facts(column := FactColumn(key, field, evidence.label(field)), evidence)
    ]


def _key_named(name: names.Name, first: Sequence[str]) -> Key | None:
    """`first` is the first cell of a column of systems, which may be frames."""
    if any(names.parse(cell).has(v.INERTIAL) for cell in first):
        return "frame"
    if name.has(v.HEIGHT | v.DEPTH | v.VERTICAL):
        return None
    if name.has(v.CRS):
        return "crs"
    if name.has({"datum"}):
        return "datum"
    if name.has(v.TIME_SCALE) and v.TIME_SCALE_WORDS.issuperset(name.words):
        return "time_scale"
    if name.has(v.TIME_ZONE):
        return "time_scale"
    if name.has({"frame"}):
        return "frame"
    return "body" if name.has(v.CENTRE | v.BODY) else None


def _holds_facts(column: FactColumn, evidence: Evidence) -> bool:
    texts, name = column.texts(evidence.all_rows)[:5], evidence.name(column.field)
    if column.key == "crs":
        is_number = all(re.fullmatch(r"[-+]?[\d.,]+", text) for text in texts)
        if len(texts) > 3 and not is_number and not any(map(_code, texts)):
            return False  # such as the codes of railway stations
        # Alone, crs is also a course.
        return (
            name.has({"epsg", "srid", "wkid"}) or not is_number or all(map(_is_known_code, texts))
        )
    if column.key == "time_scale" and (len(name.words) > 1 or name.has(v.TIME_ZONE)):
        return True
    if column.key == "datum" and len(texts) < 2:
        return not any(map(str.isdecimal, texts)) or _is_known_code(texts[0])
    if column.key == "frame" and any(
        names.parse(text).has(v.INERTIAL | v.OF_DATE) for text in texts
    ):
        return True
    worded = (text for text in texts if not text.isdecimal() or not 1800 < int(text) < 2200)
    return any(_VALUES[column.key](text) is not None for text in worded)


def _is_known_code(text: str) -> bool:
    return text.isdecimal() and int(text) > 2100 and bool(datums.frame_of(f"EPSG:{text}"))


def in_position(evidence: Evidence, field: int) -> list[FactColumn]:
    """The SRIDs in a column of WKT. Any later row may have one."""
    is_wkt = any("POINT" in cell.upper() for cell in evidence.cells(field)[:20])
    # Between semicolons, an SRID that is not quoted has become a field of its own.
    field -= any(re.fullmatch(r"(?i)SRID=\d+", cell) for cell in evidence.cells(field - 1)[:20])
    return [FactColumn("srid", field, evidence.label(field))] if is_wkt else []


def bearing_on(
    evidence: Evidence, kind: str, first: int, has_rival: bool, times: SideColumn | None
) -> Iterator[FactColumn]:
    """Those that bear on the points that start in the field `first`, in the frame `kind`.

    With `has_rival`, an earlier position stands in the table, which they are likelier to describe.
    """
    frame, own = FRAMES[kind], evidence.name(first)
    is_result = any(re.fullmatch(r"out\d*", word) for word in own.words)
    yield from in_position(evidence, first)
    for column in of_table(evidence):
        words = set(evidence.name(column.field).words)
        is_plain = words <= v.OF_POSITION | _SYSTEMS and not has_rival
        if column.key == "crs":
            kinds = {datums.frame_of(code) for code in crs_codes(evidence, column)}
            applies = (kind in kinds or (not kinds and kind == "geodetic")) and not is_result
            applies &= not (kind == "geodetic" and _follows_angles(evidence, first))
            bears = not (frame.local or frame.inertial)
        elif column.key == "datum":
            applies, bears = is_plain, not (frame.local or frame.inertial)
        elif column.key == "frame":
            applies = is_plain and not own.has(v.ECEF)
            bears = (kind == "ecef" or frame.inertial) and not own.has(v.INERTIAL - v.ANY_INERTIAL)
        elif column.key == "body":  # a column "body" may say whose position it is
            applies = bool(words & v.CENTRE) and words <= v.OF_POSITION and kind == "ecef"
            bears = not frame.local
        elif column.key == "time_scale":
            applies = not words & v.TIME_ZONE  # UTC for a zone says nothing against GPS time
            bears = bool(times) and (applies or not _has_zones(evidence, times))
        else:
            applies, bears = not has_rival, fits(column.key, kind)
        if bears:
            yield column._replace(unapplied_frame=None if applies else kind)


def _follows_angles(evidence: Evidence, first: int) -> bool:
    """Whether an earlier column holds latitudes, as y or by name."""
    earlier = (k for k in range(first) if evidence.name(k).has(v.LATITUDE | {"y"}))
    return any(abs(number(cell)) <= 90 for k in earlier for cell in evidence.cells(k)[:1])


def _has_zones(evidence: Evidence, times: SideColumn | None) -> bool:
    """Whether the times state their own zone or scale."""
    cells = evidence.cells(times.fields[-1])[:1] if times and not times.form else ["Z"]
    return any(re.search(r"(Z|:\d\d\S*[-+]\d\d(:?\d\d)?)$|^Z", cell) for cell in cells)


def crs_codes(evidence: Evidence, column: FactColumn) -> dict[str, str]:
    """The systems that a column names in the sample, each with its statement."""
    pairs = ((_code(text), text) for text in column.texts(evidence.all_rows))
    return {code: text for code, text in pairs if code}
