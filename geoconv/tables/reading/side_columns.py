"""The columns that go with a position: its zone, time and epoch."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from geoconv.earth import mgrs
from geoconv.errors import DataError, UsageError
from geoconv.frames.steps import TIME
from geoconv.frames.table import FRAMES, needs_time
from geoconv.meaning import positions
from geoconv.meaning.settings import ReadOptions, Settings
from geoconv.notation import instants, zones
from geoconv.notation.numerals import shown
from geoconv.notation.patterns import later
from geoconv.tables.reading import flags
from geoconv.tables.reading.cells import is_empty, number
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import names
from geoconv.words import vocabulary as v

#: The arrays that each role gives, by their names in `Transformer.solve`.
_GIVES = {
    "zone": ("zone",),
    "mgrs": ("easting", "northing", "zone"),
    "time": TIME,
    "epoch": ("epoch",),
}
_HEMISPHERES = {
    "n": "north",
    "true": "north",
    "1": "north",
    "s": "south",
    "false": "south",
    "0": "south",
}
_CLOCK = later(r"\d\d?:\d\d(:[\d.,]+)?Z?")
#: As GMAT and STK name their counts of days. A "Julian day" is too often the day of the year.
_COUNTS = {
    "gmat": later(r"(UTC|TAI|TT|TDB|A1)ModJulian"),
    "mjd": later(r"\bModJDate\b"),
    "jd": later(r"\bJDate\b"),
}
#: These match a name's words, joined by blanks.
_WEEK = later(r"(gps ?t? ?)?(week|wk|wn)( ?(no|num|number))?( gps)?")
_OF_WEEK = later(
    r"(gps ?t? ?)?(tow|sow|(time|sec(ond)?s?) ?of ?week|week ?sec(ond)?s?)( s| sec)?"
    r"|gps ?(sec(ond)?s?|time)( s)?|sec(ond)?s"
)
_OF_DAY = later(
    r"(m?jd ?|day ?)?(fr|frac|fraction)|m?jd 2|(?P<seconds>sod|sec(ond)?s?( ?of ?day)?)"
)
_ZONE_LIKE = later(r"\d\d? ?([C-X]|north|south)")
_BAND = later("[C-HJ-NP-X]")
_SEARCHED = 300


class SideColumn(NamedTuple):
    role: str
    #: Their texts are joined: a zone and its band, a date and its time of day.
    fields: tuple[int, ...]
    label: str
    #: Of a zone, what its second field or the flag adds, or "cell" if it stands with the position.
    #: Of a time, what it counts.
    form: str = ""

    @property
    def gives(self) -> Sequence[str]:
        return _GIVES[self.role]

    def read(self, text: str) -> Sequence[float]:
        """The values of `gives`, from the joined fields; NaN if they are empty."""
        if is_empty(text):
            return [math.nan] * len(self.gives)
        if self.role == "mgrs":
            return mgrs.decode(text)
        if self.role == "epoch":
            return [instants.read_epoch(text)]
        if self.role == "zone":
            return [zones.parse_zone(self._zone(text))]
        if not self.form:
            return instants.parse_instant(text)
        words = text.replace(",", ".").split() if len(self.fields) > 1 else [text.replace(",", ".")]
        first, *more = counts = [np.array(number(word)) for word in words]
        if len(counts) != len(self.fields) or np.isnan(counts).any():
            raise DataError(
                f"{shown(text)} is not {'two numbers' if self.fields[1:] else 'a number'}."
            )
        return [part.item() for part in instants.from_counts(first, self.form, *more)]

    def _zone(self, text: str) -> str:
        if self.form == "cell":
            return positions.of_cell(text).zone or text
        first, _, second = text.partition(" ")
        if self.form == "hemisphere":
            return f"{first} {_HEMISPHERES.get(second.lower(), second)}"
        if self.form == "band" and second:
            return f"{first} band {second}"
        return f"{text} {self.form}" if self.form in ("north", "south") and not second else text


def _mostly(evidence: Evidence, fields: Sequence[int], test: Callable[[str], object]) -> bool:
    rows = [row for row in evidence.rows[:50] if not is_empty(row.cell(fields[0]))][:20]
    texts = [" ".join(filter(None, map(row.cell, fields))) for row in rows]
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _side_column(
    evidence: Evidence, role: str, fields: Sequence[int], form: str = ""
) -> SideColumn:
    return SideColumn(role, tuple(fields), " + ".join(map(evidence.label, fields)), form)


def _resolve(flag: str, entry: object, evidence: Evidence, example: str) -> tuple[int, ...]:
    try:
        return flags.resolve(str(entry), evidence).fields
    except UsageError:
        raise UsageError(
            f'{flag} "{entry}" is neither {example} nor a column. {flags.listing(evidence)}'
        ) from None


def _is_number_of_zone(text: str) -> bool:
    return re.fullmatch(r"(0?[1-9]|[1-5]\d|60)(\.0+)?", text) is not None


@remembered
def zone_fields(evidence: Evidence) -> list[tuple[int, ...]]:
    """The columns that hold UTM zones, each with that of its letter if that stands apart."""
    found: list[tuple[int, ...]] = []
    for k in range(min(evidence.width, _SEARCHED)):
        name = evidence.name(k)
        if evidence.labels and (not name.has(v.ZONE | {"utm"}) or name.has({"time", "tz", "utc"})):
            continue
        if not evidence.labels:
            letter = _mostly(evidence, [k + 1], re.compile("[C-X]|north|south").fullmatch)
            letters = [k + 1] if letter else []
        else:
            words = v.BAND | v.HEMISPHERE | {"north", "northern"}
            allowed = words | v.ZONE | v.LATITUDE | {"utm", "is"}
            letters = [
                j
                for j, other in enumerate(evidence.names)
                if other.has(words) and allowed.issuperset(other.words) and not _mostly(
                    evidence, [j], re.compile(r"-?\d{2,}.*").fullmatch
                )
            ]  # fmt: skip
            # Whatever else its name says, as in UTM-Ch, a letter after a zone is its band.
            if evidence.name(k + 1).has(v.ZONE | {"utm"}) and _mostly(
                evidence, [k + 1], _BAND.fullmatch
            ):
                letters = letters or [k + 1]
        if _mostly(evidence, [k], zones.is_zone) or (
            name.words == ("zone",) and not evidence.cells(k)
        ):
            found.append((k,))
        elif (letters or name.has(v.ZONE)) and _mostly(evidence, [k], _is_number_of_zone):
            found.append((k, *letters[:1]))
        elif (
            name.words == ("zone",)
            and any(other.has({"easting"}) for other in evidence.names)
            and any(map(_ZONE_LIKE.fullmatch, evidence.cells(k)))
        ):
            found.append((k,))  # beside an easting, zones that do not exist are bad rows
    return found


def _form_of_letters(evidence: Evidence, field: int) -> str:
    """Empty where nothing says whether S is a band or the south."""
    name = evidence.name(field)
    if name.has(v.HEMISPHERE | {"north", "northern"}) and not name.has(v.BAND):
        return "hemisphere"
    return "band" if name.has(v.BAND) or set(evidence.cells(field)) - {"N", "S"} else ""


def zone(
    evidence: Evidence, settings: Settings, near: int, asked: int | None = None
) -> SideColumn | None:
    """The column of zones, unless --zone stands in its place."""
    found = zone_fields(evidence)
    fields = min(found, key=lambda pair: abs(pair[0] + 1 - near), default=None)
    if asked is not None:
        fields = next((pair for pair in found if pair[0] == asked), (asked,))
    if fields is None:
        return None
    flag, column = settings.request.option("zone"), zones_in(evidence, fields)
    if (
        flag in ("north", "south")
        and not column.form
        and _mostly(evidence, fields, _is_number_of_zone)
    ):
        return column._replace(form=flag)
    is_overruled = flag is not None and settings.request.target_kind != "utm" and evidence.labels
    return None if is_overruled and asked is None else column


def zones_in(evidence: Evidence, fields: Sequence[int]) -> SideColumn:
    form = _form_of_letters(evidence, fields[1]) if len(fields) == 2 and evidence.labels else ""
    return _side_column(evidence, "zone", fields, form)


@remembered
def references(evidence: Evidence) -> list[tuple[int, ...]]:
    """The columns that hold MGRS references. Between blanks, one may span several fields."""
    fields = range(min(evidence.width, _SEARCHED))
    named: list[tuple[int, ...]] = [(k,) for k in fields if names.is_mgrs(evidence.name(k))]
    spans = range(5, 0, -1) if evidence.sample.delimiter == " " and not evidence.labels else [1]
    for span in spans:
        groups = (tuple(range(k, k + span)) for k in fields if k + span <= evidence.width)
        if found := [group for group in groups if _mostly(evidence, group, mgrs.is_reference)]:
            return [group for group in found if group in named] or found
    return named


def _with_clock(evidence: Evidence, field: int) -> tuple[int, ...]:
    """A date, and the time of day after it; or one text that blanks have split."""
    for span in (2, 4) if evidence.sample.delimiter == " " else (2,):
        fields = tuple(range(field, field + span))
        if _mostly(evidence, fields[-1:], _CLOCK.fullmatch) and _mostly(
            evidence, fields, instants.is_instant
        ):
            return fields
    return (field,)


def _count(evidence: Evidence, field: int) -> str:
    """What a column counts, by its name; "gps" for weeks."""
    label, words = "".join(evidence.labels[field : field + 1]), evidence.name(field).words
    if _WEEK.fullmatch(" ".join(words)):
        return "gps"
    spelt = (kind for kind, pattern in _COUNTS.items() if pattern.search(label))
    return next(spelt, "") or next((word for word in words if word in ("mjd", "jd", "unix")), "")


def _with_rest(evidence: Evidence, field: int) -> tuple[int, ...]:
    """A count, with the column that completes it: a Julian date's fraction, a week's seconds."""
    if not (count := _count(evidence, field)):
        return _with_clock(evidence, field)
    pattern = _OF_WEEK if count == "gps" else _OF_DAY
    others = (k for k in range(len(evidence.names)) if k != field and count != "unix")
    rest = [k for k in others if pattern.fullmatch(" ".join(evidence.name(k).words))]
    return (field, min(rest, key=lambda k: abs(k - field - 0.5))) if rest else (field,)


def _counted(evidence: Evidence, fields: Sequence[int]) -> SideColumn:
    count, rest = _count(evidence, fields[0]), " ".join(evidence.name(fields[-1]).words)
    in_seconds = count in ("jd", "mjd") and (found := _OF_DAY.fullmatch(rest)) and found["seconds"]
    return _side_column(evidence, "time", fields, f"{count}+seconds" if in_seconds else count)


def time(evidence: Evidence, reading: ReadOptions) -> SideColumn:
    if reading.time is not None:
        fields = _resolve("--time", reading.time, evidence, "a time such as 2004-04-06T07:51:28")
        fields = fields if len(fields) > 1 else _with_rest(evidence, fields[0])
        if _count(evidence, fields[0]) == "gps" and len(fields) == 1:
            raise UsageError("a GPS week needs its seconds, as in `--time week+seconds`.")
        return _counted(evidence, fields)
    if (declared := evidence.sample.declared) and declared.time is not None:
        return _side_column(evidence, "time", [declared.time])
    searched = range(min(evidence.width, _SEARCHED))
    texts = (_with_clock(evidence, k) for k in searched)
    found = [fields for fields in texts if _mostly(evidence, fields, instants.is_instant)]
    if len(found) > 1:
        choices = " or ".join(map(evidence.label, (fields[0] for fields in found[:6])))
        raise UsageError(f"more than one column holds times: {choices}. Name one with --time.")
    if found:
        return _side_column(evidence, "time", found[0])
    counts = [_with_rest(evidence, k) for k in searched if _count(evidence, k)]
    seconds = {fields[1] for fields in counts if fields[1:]}
    counts = [fields for fields in counts if fields[0] not in seconds]
    weeks = [fields for fields in counts if _count(evidence, fields[0]) == "gps"]
    days = [fields for fields in counts if fields not in weeks]
    if len(counts := days or [fields for fields in weeks if fields[1:]]) == 1:
        return _counted(evidence, counts[0])
    raise UsageError(
        "the Earth turns under an inertial frame, and no column holds times such as"
        " 2004-04-06T07:51:28. Pass --time, with one time for all rows or with a column."
    )


def others(evidence: Evidence, settings: Settings, frame: str) -> list[SideColumn]:
    """The columns of times and epochs, where the options call for them."""
    found = []
    declared = evidence.sample.declared
    may_turn = bool(declared and declared.varies and declared.time is not None)
    may_turn |= FRAMES[frame].inertial and settings.reading.time is not None
    if (may_turn or needs_time(frame, settings.request.target_kind)) and not settings.time:
        found.append(time(evidence, settings.reading))
    if settings.reading.epoch is not None:
        fields = _resolve("--epoch", settings.reading.epoch, evidence, "a year such as 2020.5")
        found.append(_side_column(evidence, "epoch", fields))
    return found
