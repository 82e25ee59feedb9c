"""Facts about what coordinates mean, and the one function that resolves them.

Every way in only reports facts: options, a format's header, cells, names and comments. `resolve`
picks one value for each key, and gives a finding for each fact that it did not apply.
"""

import enum
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

from geoconv.body import as_body
from geoconv.earth import datums
from geoconv.earth.systems import WGS84
from geoconv.errors import flag, marked
from geoconv.findings import Finding, Level, Remedy
from geoconv.frames import names
from geoconv.frames.table import FRAMES, NAMED
from geoconv.notation import zones
from geoconv.notation.numerals import shown


class Rank(enum.IntEnum):
    """Where a fact was found. The first wins."""

    #: A value that describes itself, as the angles of a geo: URI do.
    VALUE = enum.auto()
    #: A flag or a keyword.
    ARGUMENT = enum.auto()
    #: The SRID in a position's own text.
    CELL = enum.auto()
    HEADER = enum.auto()
    #: What a flag leaves unsaid: "--from geodetic" is on WGS84.
    IMPLIED = enum.auto()
    #: A column of such facts, row by row.
    COLUMN = enum.auto()
    NAME = enum.auto()
    COMMENT = enum.auto()


#: An unsure fact may be about something else, so it is never applied, but draws a doubt. A slight
#: one is a datum within 3 m of WGS84, which draws a note.
Standing = Literal["sure", "unsure", "slight"]


class Fact(NamedTuple):
    #: "frame", or a keyword of `CoordinateSystem`.
    key: str
    #: None if it is recognised as such a fact, but is none that geoconv can apply.
    value: Any
    rank: Rank
    #: The keyword of an argument; else as a sentence starts, such as 'Column "datum"'.
    place: str
    #: As it is written, if not as `value`.
    text: str = ""
    standing: Standing = "sure"


Facts = Sequence[Fact]


class _Key(NamedTuple):
    noun: str
    #: The option that states it for the input, and the value where nothing does.
    option: str
    usual: str


#: The keys that an input can state.
_KEYS = {
    "frame": _Key("frame", "source", ""),
    "datum": _Key("datum", "in_datum", WGS84),
    "body": _Key("body", "body", "WGS84"),
    "unit": _Key("unit", "in_unit", "m"),
    "angle": _Key("unit", "in_angle", "deg"),
    "zone": _Key("zone", "zone", ""),
    "time_scale": _Key("time scale", "time_scale", "utc"),
}


def resolve(
    facts: Facts, usual: Mapping[str, str] | None = None
) -> tuple[dict[str, Fact], list[Finding]]:
    """The fact that holds for each key, and what there is to say of the others.

    `usual` has the caller's own values for where no fact holds, such as the frame that it reads.
    """
    chosen: dict[str, Fact] = {}
    findings: list[Finding] = []
    implied: list[Fact] = []
    for key in dict.fromkeys(["frame", "body", *(fact.key for fact in facts)]):
        if not (own := [fact for fact in facts if fact.key == key]):
            continue
        ranked = sorted([*own, *_implied(key, chosen, implied)], key=lambda fact: fact.rank)
        winner = _winner(ranked)
        fallback = (usual or {}).get(key) or (_KEYS[key].usual if key in _KEYS else "")
        used = winner.value if winner else fallback
        findings += (
            _not_applied(fact, winner, used)
            for fact in own
            if fact is not winner and not _is_followed(fact, used)
        )
        if winner and winner not in implied:
            chosen[key] = winner
    return chosen, findings


def _implied(key: str, chosen: Mapping[str, Fact], implied: list[Fact]) -> list[Fact]:
    """What the frame and the body that hold say of this key. They are added to `implied`."""
    frame, body, found = chosen.get("frame"), chosen.get("body"), []
    if frame and key in ("datum", "zone") and (crs := names.find(frame.value)[1]):
        text = frame.text or frame.value
        if value := crs.text if key == "datum" else crs.utm_zone:
            found.append(Fact(key, value, frame.rank, frame.place, text))
    elif frame and frame.rank is Rank.ARGUMENT and key in ("datum", "body"):
        # "--from utm" is needed to read a grid at all, so it says nothing of the datum.
        is_silent = key == "datum" and FRAMES[frame.value].grid
        usual = Fact(key, _KEYS[key].usual, Rank.IMPLIED, frame.place, frame.value)
        found += [] if is_silent else [usual]
    if body and body.rank is Rank.ARGUMENT and key == "datum":
        found.append(Fact(key, WGS84, body.rank, body.place, body.text or str(body.value)))
    implied += found
    return found


def _winner(ranked: Facts) -> Fact | None:
    """The first that is sure, unless the file says otherwise in as good a place."""
    sure = [fact for fact in ranked if fact.standing == "sure" and fact.value is not None]
    for fact in sure:
        rivals = (other for other in sure if other.rank is fact.rank and other is not fact)
        if fact.rank in (Rank.ARGUMENT, Rank.IMPLIED) or all(
            _is_same(fact.key, fact.value, other.value) for other in rivals
        ):
            return fact
    return None


def _is_followed(fact: Fact, used: Any) -> bool:
    if not used or (fact.standing == "slight" and used == WGS84):  # no need to load PROJ
        return False
    return fact.rank is Rank.IMPLIED or _is_same(fact.key, used, fact.value)


def _is_same(key: str, used: Any, other: Any) -> bool:
    """Whether to use the first value is to follow the second."""
    if used == other or other is None:
        return bool(used == other)
    if key == "frame":
        if used in FRAMES or other in NAMED:  # a frame's name agrees with each of its systems
            return other in NAMED and used not in FRAMES and names.find(used)[0] == other
        one, two = datums.crs_of(used), datums.crs_of(other)
        return bool(one and two and one.proj.equals(two.proj, ignore_axis_order=True))
    if key == "datum":
        one, two = datums.crs_of(used), datums.crs_of(other)
        return bool(one and two and one.shares_datum(two))
    if key == "body":
        return as_body(used) == as_body(other)
    if key == "zone":
        return zones.agree(zones.parse_zone(str(used)), zones.parse_zone(other))
    # Packed angles are degrees too, and "ft" is either foot.
    return (other == "deg" and used != "rad") or (other, used) == ("ft", "us-ft")


def _not_applied(fact: Fact, winner: Fact | None, used: Any) -> Finding:
    noun, option, _ = _KEYS.get(fact.key, _Key(fact.key.replace("_", " "), fact.key, ""))
    says = f"{fact.place} says {shown(fact.text or str(fact.value))}"
    if fact.rank is Rank.NAME and fact.place.startswith("Column"):
        meant = f"another {noun}" if fact.value is None else label(fact.key, fact.value)
        says = f"The name of c{fact.place[1:]} says {meant}"
    elif fact.key == "frame" and fact.value in FRAMES and FRAMES[fact.value].inertial:
        says += f", which is the inertial frame {fact.value}"
    taken = f"the {noun} was taken as {label(fact.key, used)}"

    def finding(level: Level, text: str, **more: Any) -> Finding:
        return Finding(level, text, kind=f"unused {fact.key}", place=fact.place, **more)

    if fact.rank is Rank.ARGUMENT:
        return finding("note", f"The point states its own {noun}, so {_flag(fact)} is not applied.")
    if winner and winner.rank in (Rank.ARGUMENT, Rank.IMPLIED):
        return finding(_overridden(fact), f"{says}, but {_flag(winner)} sets that aside.")
    if fact.standing == "slight" and datums.is_near_wgs84(used):
        return finding("note", f"{says}, but {taken}, which is within 3 m of it.")
    if winner:
        taken += f", from {winner.place[0].lower()}{winner.place[1:]}"
    text = f"{says}, but {taken}."
    if fact.value is None:
        text = (
            f"{says}, which geoconv cannot apply, so {taken}. To name the {noun}, pass"
            f" {flag(option)}."
        )
    if fact.key == "zone":  # --zone is for the frame utm, and this is a CRS's zone
        return finding("doubt", f"{text} Correct the file, or name the right system with --from.")
    return finding(
        "doubt",
        text,
        remedies=[Remedy(f"that is the {noun}", {option: str(fact.value)})] if fact.value else [],
        confirm={option: "WGS84" if used == WGS84 else str(used)} if len(str(used)) < 40 else None,
        likely=fact.key in ("unit", "angle"),
    )


def _overridden(fact: Fact) -> Level:
    """A warning where the file states it row by row."""
    if fact.rank not in (Rank.CELL, Rank.COLUMN) or fact.standing == "slight":
        return "note"
    if fact.standing == "unsure" and fact.key != "zone":
        return "note"  # the flag is the answer to its doubt
    # A flag is the way to confirm that such a column is about something else, under --strict too.
    is_answer = fact.rank is Rank.COLUMN and fact.key in ("frame", "datum", "body")
    return "warning" if is_answer else "doubt"


def _flag(fact: Fact) -> str:
    return marked({fact.place: (fact.text or str(fact.value))[:60]})


def is_usual(fact: Fact) -> bool:
    """Whether it says no more than would be assumed without it."""
    return fact.value in ("geodetic", "ecef", _KEYS[fact.key].usual if fact.key in _KEYS else None)


def label(key: str, value: Any) -> str:
    """A value in words."""
    if key in ("frame", "datum") and value not in FRAMES:
        return "WGS84" if value == WGS84 else crs.label if (crs := datums.crs_of(value)) else value
    return str(value).upper() if key == "time_scale" else str(value)


def of_crs(code: str, rank: Rank, place: str, text: str = "") -> Iterator[Fact]:
    """What the CRS of some points says. A plain geographic one is a frame and a datum, so that a
    flag that states either leaves the other to hold."""
    kind, text = datums.frame_of(code), text or code
    crs = None if code in datums.WGS84_CODES else datums.crs_of(code)
    if kind not in ("geodetic", "ecef") or (crs and (crs.vertical or crs.west or crs.unit != "m")):
        yield Fact("frame", code if kind else None, rank, place, text)
        return
    yield Fact("frame", kind, rank, place, text)
    is_slight = crs and rank is not Rank.CELL and datums.is_near_wgs84(code)
    yield Fact(
        "datum", code if crs else WGS84, rank, place, text, "slight" if is_slight else "sure"
    )
