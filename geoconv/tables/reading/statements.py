"""The facts that a table states in its comments, its names and its other columns.

They are only reported here. `facts.resolve` decides which hold.
"""

import functools
import re
from collections.abc import Iterator, Sequence

from geoconv import catalog
from geoconv.body import is_earth
from geoconv.earth import datums
from geoconv.earth.systems import is_geocentric
from geoconv.frames.table import FRAMES
from geoconv.meaning import facts
from geoconv.meaning.facts import Fact, Rank, Standing
from geoconv.notation.instants import SCALE_NAMES
from geoconv.notation.patterns import later
from geoconv.notation.units import ANGLE_UNITS, is_angle
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import names
from geoconv.words import vocabulary as v

_CODE = later(r"(?i)(?:epsg|srid)\W{0,3}(\d{4,5}(?:\+\d{4,5})?)(?!\d)")
_ZONE = later(r"(?i)WGS ?84 ?/? ?UTM (?:zone )?(\d\d?) ?([NS])\b")
_UTM_CODES = {"N": 32600, "S": 32700}  # EPSG's, less the zone
#: Time scales that geoconv lacks: local time, GMAT's A.1, BeiDou's, and the Earth's own turn.
_OTHER_SCALES = later(
    r"(?i:local|(?<![a-z])(lclg|ut1|bdt)(?![a-z])|(utc|gmt) ?[-+] ?0?[1-9])|\bA1(Greg|Mod)"
    r"|\b([CEW]ES?T|MES?Z|[ECMP][SD]T|AE[SD]T|[BIJK]ST)\b"
)
#: A logger's "GPS time" is often UTC, and TDB is only near TT.
_UNSURE_SCALES = {"gps": "gps", "tdb": "tt", "tdbg": "tt"}
_SURE_SCALES = ("utc", "utcg", "tai", "taig", "tt", "tdt", "tdtg", "gpst", "gpsg")

#: Where a text stands, the text, and its words.
Clause = tuple[str, str, names.Name]


def codes(text: str) -> list[str]:
    """The systems that a text names."""
    if not any(word in text.lower() for word in ("epsg", "srid", "utm", "+proj")):
        return []
    found = [f"EPSG:{code}" for code in _CODE.findall(text)]
    found += (f"EPSG:{_UTM_CODES[way.upper()] + int(n)}" for n, way in _ZONE.findall(text))
    return found or re.findall(r"^\W*?(\+proj=.*\S)", text)


@remembered
def clauses(evidence: Evidence) -> list[Clause]:
    """The prose in pieces that each say one thing."""
    return [
        (f"{evidence.sample.noun.capitalize()} {row.line}", piece, names.parse(piece))
        for row, text in evidence.prose
        for piece in re.split(r"[;,](?![^(]{0,40}\))|\. ", text)[:50]
        if piece.strip()
    ]


@remembered
def in_columns(evidence: Evidence) -> list[Clause]:
    """The first few different texts in the columns that describe a coordinate system."""
    return [
        (f"Column {evidence.label(field)}", text, names.parse(text))
        for field, name in enumerate(evidence.names)
        if name.has(v.SYSTEM | {"convention", "frame", "datum"})
        for text in list(dict.fromkeys(evidence.cells(field)))[:5]
    ]


@remembered
def systems(evidence: Evidence) -> list[Fact]:
    """Each CRS that is named once for the whole table, whichever columns it is about."""
    sample, found = evidence.sample, []
    if sample.crs:
        found.append(Fact("frame", sample.crs, Rank.HEADER, "The file's geometry"))
    for row, text in evidence.prose:
        place = f"{sample.noun.capitalize()} {row.line}"
        found += (Fact("frame", code, Rank.COMMENT, place) for code in codes(text))
    for field, label in enumerate(evidence.labels):
        place = f"Column {evidence.label(field)}"
        found += (Fact("frame", code, Rank.NAME, place) for code in codes(label))
    return found


def about_points(evidence: Evidence, kind: str, fields: Sequence[int]) -> Iterator[Fact]:
    """What may be said of the points in these fields, which are read in the frame `kind`."""
    for fact in systems(evidence):
        yield from of_other_crs(fact.value, kind, fact.rank, fact.place)
    for place, text, name in clauses(evidence):
        yield from in_words(name, kind, Rank.COMMENT, place, text)
        for body in _bodies(name) if name.has(v.REFERENCE) and not FRAMES[kind].local else ():
            yield Fact("body", body, Rank.COMMENT, place, text, "unsure")
    for field in (field for field in fields[:1] if field < len(evidence.labels)):
        place, label = f"Column {evidence.label(field)}", evidence.labels[field]
        yield from in_words(evidence.name(field), kind, Rank.NAME, place, label)


def of_other_crs(code: str, kind: str, rank: Rank, place: str) -> Iterator[Fact]:
    """What a CRS that is not itself applied says of points in the frame `kind`."""
    text = code if len(code) < 40 else facts.label("frame", code)
    if FRAMES[kind].local or FRAMES[kind].inertial or code in datums.WGS84_CODES:
        return
    if not (crs := datums.crs_of(code)):
        yield Fact("frame", None, rank, place, text)
    elif crs.frame != "projected":
        standing: Standing = "slight" if datums.is_near_wgs84(code) else "unsure"
        if kind != "projected":  # beside a grid, it is likelier to describe other columns
            yield Fact("datum", code, rank, place, text, standing)
    elif kind in ("projected", "ecef"):  # and a grid is no clue against a latitude
        yield Fact("frame", code, rank, place, text, "unsure")
    elif kind == "utm":
        if not is_geocentric(crs.body):
            yield Fact("datum", code, rank, place, text, "unsure")
        if crs.utm_zone:
            yield Fact("zone", crs.utm_zone, rank, place, text, "unsure")


def in_words(name: names.Name, kind: str, rank: Rank, place: str, text: str) -> Iterator[Fact]:
    """An old datum or an inertial frame that some words mention."""
    if kind in ("geodetic", "ecef", "utm", "mgrs"):
        for word in (word for word in name.words if word in v.OLD_DATUMS):
            yield Fact("datum", v.OLD_DATUMS[word] or None, rank, place, text, "unsure")
    if name.has(v.INERTIAL) and (kind == "ecef" or FRAMES[kind].inertial):
        tagged = [frame for frame in v.TAGS if FRAMES[frame].inertial and name.has(v.TAGS[frame])]
        if kind not in tagged and (tagged or kind == "ecef"):
            yield Fact("frame", next(iter(tagged), None), rank, place, text, "unsure")


@functools.cache
def other_bodies() -> dict[str, str]:
    """The catalogue's bodies besides Earth, by their names in lower case."""
    from geoconv.body import Body

    return {e.name.casefold(): e.name for e in catalog.entries() if not is_earth(Body(*e.axes))}


def _bodies(name: names.Name) -> list[str]:
    return [other_bodies()[word] for word in name.words if word in other_bodies()]


def of_times(evidence: Evidence, field: int) -> Iterator[Fact]:
    """The scale that the name of a column of times gives, or that a comment gives all times."""
    for place, text, name in clauses(evidence):
        scales = [SCALE_NAMES[word] for word in name.words if word in (*_SURE_SCALES, "gps")]
        if name.has({"time"}) and name.has(v.TIME_SCALE) and len(scales) == 1:
            yield Fact("time_scale", scales[0], Rank.COMMENT, place, text, "unsure")
    label = "".join(evidence.labels[field : field + 1])
    stated = functools.partial(
        Fact, "time_scale", rank=Rank.NAME, place=f"Column {evidence.label(field)}", text=label
    )
    for word in evidence.name(field).words:
        if word in _SURE_SCALES:
            yield stated(SCALE_NAMES[word])
        elif word in _UNSURE_SCALES:
            yield stated(_UNSURE_SCALES[word], standing="unsure")
    if _OTHER_SCALES.search(label):
        yield stated(None)


def units_in_prose(evidence: Evidence, kind: str, position: int) -> Iterator[Fact]:
    """A unit counts if it stands with the coordinate's name, with "units", or nearly alone."""
    angle = is_angle(FRAMES[kind].quantities[position])
    about = v.UNIT | v.ROLES[kind][position] - {"h"}
    about |= {"z", "h", "vertical"} if position == 2 else {"coordinates", "position", "positions"}
    about |= v.ANGLE if angle else set()
    last = [place for place, *_ in clauses(evidence)[-1:] if not evidence.labels]
    for place, text, name in clauses(evidence):
        unit = name.unit
        # Short words such as "mi" and "nm" mean too much else in prose.
        unread = {word for word in name.words if word in v.UNIT_WORDS["?"] and len(word) > 2}
        is_its_kind = unread and bool(unread & v.OTHER_ANGLES) == angle
        if is_its_kind and name.has(about) and not name.has(v.THINGS | v.DECOYS - v.UNIT):
            yield Fact("angle" if angle else "unit", None, Rank.COMMENT, place, text, "unsure")
            return
        if unit in (None, "?", "m", "deg") or (unit in ANGLE_UNITS) != angle:
            continue
        counted = any(word.isdecimal() for word in name.words) or unit in ("cm", "mm")
        said = name.has(about) or (not counted and (names.is_unit(text) or place in last))
        if said and not name.has(v.THINGS | v.DECOYS - v.UNIT):
            yield Fact("angle" if angle else "unit", unit, Rank.COMMENT, place, text, "unsure")
            return
