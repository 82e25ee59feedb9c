"""A CCSDS orbit ephemeris message, in keywords or XML: a row for each state."""

import contextlib
import datetime
import re
from collections.abc import Iterator
from typing import NamedTuple

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.meaning.request import Request
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared import orbits, xml_read
from geoconv.tables.formats.shared.orbits import Batcher, Clock, Lines
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

_TEXTS = ("object", "center", "frame", "time", "time_scale")
_NUMBERS = ("x_km", "y_km", "z_km", "vx_km_s", "vy_km_s", "vz_km_s")
_NEEDED = ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
_USEABLE = ("USEABLE_START_TIME", "USEABLE_STOP_TIME")
_KEPT = (*_NEEDED, *_USEABLE, "OBJECT_NAME", "REF_FRAME_EPOCH", "STOP_TIME")
#: These change no state's meaning.
_IDLE = ("COMMENT", "OBJECT_ID", "START_TIME", "INTERPOLATION", "INTERPOLATION_DEGREE")
_PADDING = Finding(
    "note",
    "{count} state[|s] [lies|lie] outside the useable times, and [is|are] meant only for"
    " interpolation.",
)
_ELEMENTS = ("EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
_TIME = re.compile(r"(\d{4})-(?:\d\d-\d\d|(\d{3}))(T\d\d:\d\d:\d\d(?:\.\d*)?)Z?", re.ASCII)
_ELAPSED = ("MET", "MRT", "SCLK")
_CONTAINERS = {"oem", "body", "segment", "data"}

#: A segment's metadata, the words of one of its states, or what there is to say of a keyword.
_Item = dict[str, str] | list[str] | Finding


class _Segment(NamedTuple):
    texts: list[str | None]
    declared: Declared
    clock: Clock
    stop: str | None
    useable: list[str | None]


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    lines, is_xml = Lines(source), source.text_start.lstrip().startswith(b"<")
    items = _elements(source, lines) if is_xml else _keywords(lines)
    yield DeclaredTable(source, _batches(items, lines, source.request), empty="holds no states.")


def _keywords(lines: Lines) -> Iterator[_Item]:
    block, meta = "header", dict[str, str]()
    for line in map(str.strip, lines):
        key, equals, value = (part.strip() for part in line.partition("="))
        if line.startswith("COMMENT"):
            continue
        if block == "COVARIANCE" and line != "META_START":
            block = "" if line == "COVARIANCE_STOP" else block
        elif block == "META" and line == "META_STOP":
            block = ""
            yield meta
        elif block == "META" and equals:
            if key in _NEEDED and meta.get(key, value) != value:
                raise lines.error(f"{key} is given twice, with two values. Remove one.")
            if key in _KEPT:
                meta[key] = value
            elif key not in _IDLE:
                yield orbits.unknown_keyword(key, lines)
        elif block in ("META", "COVARIANCE"):
            raise lines.error(f"{block}_STOP is missing before this line. Mend the file.")
        elif line in ("META_START", "COVARIANCE_START"):
            block, meta = line.removesuffix("_START"), {}
        elif key == "CCSDS_OEM_VERS":
            block = "header"
        elif block == "header" and not equals:
            raise lines.error(f"{shown(line)} comes before META_START. Mend the file.")
        elif equals and not block:  # it might change the frame
            raise lines.error(f"{shown(key)} stands among the states. Move it to the metadata.")
        elif not block:
            yield line.split()
    if block:
        raise lines.cut("before META_START" if block == "header" else f"before {block}_STOP")


def _elements(source: Source, lines: Lines) -> Iterator[_Item]:
    described = None
    for around, node in xml_read.trees(source, _CONTAINERS):
        lines.number = node.line
        segment = next((outer for outer in around if outer.tag == "segment"), None)
        if node.tag == "metadata":
            described = segment
            unknown = (part.tag for part in node.children if part.tag not in (*_KEPT, *_IDLE))
            yield from (orbits.unknown_keyword(key, lines) for key in unknown)
            yield {key: node.value(key).strip() for key in _KEPT}
        elif node.tag == "stateVector":
            if segment is None or segment is not described:
                raise lines.error("this state has no metadata, and so no frame. Mend the file.")
            for part in node.children:
                unit = "km/s" if "DOT" in part.tag else "km"
                given = part.attributes.get("units", unit)
                if part.tag in _ELEMENTS and given.lower() != unit:
                    raise lines.error(f"{part.tag} is in {shown(given)}, not {unit}. Mend it.")
            yield [node.value(key).strip() for key in _ELEMENTS]


def _time(text: str) -> str | None:
    """With a month and a day, where the file counts the days of the year."""
    if not (found := _TIME.fullmatch(text)):
        return None
    try:
        date = text[:10]
        if found[2]:
            date = str(datetime.date(int(found[1]), 1, 1) + datetime.timedelta(int(found[2]) - 1))
    except (ValueError, OverflowError):
        return None
    return date + found[3].removesuffix(".") if date[:4] == found[1] else None


def _is_before(one: str | None, other: str | None) -> bool:
    """Of two times in ISO 8601, whatever their numbers of decimals."""
    return bool(
        one and other and (one[:19], one[20:].rstrip("0")) < (other[:19], other[20:].rstrip("0"))
    )


def _frame(meta: dict[str, str], lines: Lines) -> str:
    center, name = meta["CENTER_NAME"].upper(), meta["REF_FRAME"].upper()
    if orbits.is_fixed(name, center):
        return "ecef"
    if center != "EARTH":
        raise lines.error(
            f"the states are in {shown(name)} about {shown(center)}, and geoconv knows the turn"
            " of no body but the Earth. Export them about the Earth, or in a frame fixed to"
            " their own body, such as IAU_MARS."
        )
    if name == "TEME" and meta.get("REF_FRAME_EPOCH"):
        name = "TEME of a fixed epoch"
    if name not in orbits.INERTIAL:
        raise lines.error(
            f"geoconv does not have the frame {shown(name)}. Export the states in GCRF, EME2000,"
            " TEME or an ITRF, or pass --from if one of those is near enough."
        )
    return orbits.INERTIAL[name]


def _segment(meta: dict[str, str], lines: Lines, request: Request) -> _Segment:
    if absent := [key for key in _NEEDED if not meta.get(key)]:
        raise lines.error(f"this segment's metadata lacks {' and '.join(absent)}. Mend the file.")
    center, name, system = (meta[key].upper() for key in _NEEDED)
    try:
        frame: str | None = _frame(meta, lines)
    except DataError:
        if not request.kind:
            raise
        frame = None  # --from stands in for it
    clock = Clock(system, frame, request, lines)
    time = None if system in _ELAPSED else 3
    body, datum = orbits.body(center, lines, request), orbits.datum(name)
    facts = header_facts(frame=frame, body=body, datum=datum, time_scale=clock.scale)
    declared = Declared(facts, (5, 6, 7), time=time, epoch=time, varies=True)
    stop = _time(meta.get("USEABLE_STOP_TIME") or meta.get("STOP_TIME", ""))
    useable = [_time(meta.get(key, "")) for key in _USEABLE]
    return _Segment([meta.get("OBJECT_NAME"), center, name], declared, clock, stop, useable)


def _is_clipped(words: list[str]) -> bool:
    """Whether the last number stops short of the form that the two before it share."""
    *others, last = (re.sub(r"[-+\d]", "0", word.partition(".")[2]) for word in words[-3:])
    return len(set(others)) == 1 and others[0] != last and others[0].startswith(last)


def _batches(items: Iterator[_Item], lines: Lines, request: Request) -> Iterator[Rows]:
    out = Batcher(dict.fromkeys(_TEXTS, str) | dict.fromkeys(_NUMBERS, float))
    segment, words, time, fault, line = None, list[str](), None, "", 0
    unknown: list[Finding] = []
    for item in items:
        if isinstance(item, Finding):
            unknown += [item] if len(unknown) < 5 else []
            continue
        if isinstance(item, dict):
            segment, words = _segment(item, lines, request), []
            continue
        if segment is None:
            raise lines.error("this state has no metadata, and so no frame. Mend the file.")
        declared, clock, is_first = segment.declared, segment.clock, not words
        words, line = item, lines.number
        time = _time(words[0]) if declared.time else words[0]
        values = [orbits.number(word) for word in words[1:10]]
        fault = ""
        if len(words) not in (7, 10) or None in values or not time:
            fault = f"{shown(' '.join(words))} is not a time with 6 or 9 numbers."
            values = [None] * 6
        row = [*segment.texts, time and clock.restate(time), clock.name, *values]
        yield from out.add(row, line, declared, fault)
        if declared.time and (
            _is_before(time, segment.useable[0]) or _is_before(segment.useable[1], time)
        ):
            out.remarks[_PADDING] += 1
        if is_first:
            out.remarks |= clock.remarks + orbits.unknown_datum(segment.texts[2] or "", request)
            out.remarks.update(unknown)
    if segment and not words:
        out.remarks[lines.doubt("the last segment has no states. Is the file cut short?")] = 1
    elif segment:
        stop = segment.stop
        is_early = bool(stop and time and segment.declared.time and time[:19] < stop[:19])
        is_clipped = lines.is_loose and line == lines.number and (fault or _is_clipped(words))
        if is_clipped and (fault or is_early):
            raise lines.cut("inside a state")
        if is_clipped:
            why = "the last number is shorter than the others, and has no line end."
            out.remarks[lines.doubt(f"{why} If it is whole, add one.")] = 1
        if is_early:
            why = f"the states end at {time}, before their stop time, {stop}."
            out.remarks[lines.doubt(f"{why} If it is no excerpt, fetch the file again.")] = 1
    yield from out.flush()
