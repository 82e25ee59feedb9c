"""What a column's name says: which coordinate, in which unit, with which sign, and of what."""

import functools
import re
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple

from geoconv.frames.table import FRAMES
from geoconv.notation.patterns import later
from geoconv.notation.units import ANGLE_UNITS, is_angle
from geoconv.words import vocabulary as v

_LONGEST = 300  # characters of a name that are read

# Notations that punctuation would take apart, as words. Each holds one of its signs, which are
# far quicker to look for than the pattern is to compile.
_NOTATIONS = [
    (signs.split(), later(pattern, re.IGNORECASE), words)
    for signs, pattern, words in (
        ("-1 /", r"\bm ?s-1|/ ?(s|h|hr|yr|a|day)\b(?<!\bn/s)(?<!\bn\W\Ws)(?<!\bn\W{3}s)", " per "),
        ("d.mm", r"(?<![a-z])d{2,3}\.mm\.?s{2,9}", " ddpmmss "),
        ("dmm", r"(?<![a-z])d{2,3}mmss(\.s{1,9})?", " ddmmss "),
        ("dmm", r"(?<![a-z])d{2,3}mm(\.m{1,9})?(?![a-z])", " ddmm "),
        ("mm", r"(?<![a-z])d{1,3}\W{1,2}mm(\W{1,2}(ss|m{1,9}))?(\.s{1,9})?(?![a-z])", " dms "),
        ("sec", r"deg(rees?)?\W{1,2}min(utes?)?\W{1,2}sec(onds?)?", " dms "),
        ("d.d °", r"(?<![a-z])d{2,3}\.d{1,12}|°", " deg "),
        ("^", r"10 ?\^ ?-?([67])\b", r" e\1 "),
    )
]
_LETTER = later(r"[^\W\d_]")
_DIRECTIONS = ("x", "y", "z", "east", "north", "up", "down")
_DIRECTION = later(
    rf"(?:v|vel|d|sd|std|sig|sigma|s|σ)?([xyzenud]|{'|'.join(_DIRECTIONS[3:])})(?:ward|ing|dot|vel)?"
)
_GEODETIC = v.LATITUDE | v.LONGITUDE | v.HEIGHT
_CORES = _GEODETIC - {"h"} | {"x", "y", "z"}
#: These are long enough to be believed inside any word: Stationshoehe.
_LONG_CORES = sorted((w for w in _CORES if len(w) > 5 or w in ("hohe", "hoehe")), key=len)[::-1]
_AFFIXES = {w for w in (*v.NEUTRAL, *v.OWNERS, *v.UNITS, *v.UNIT, *v.SIGN) if len(w) > 2}
_AFFIXES |= {"dd", "m", "km", "ft", "gc", "gd"}
_PHRASE_STARTS = {phrase[0] for phrase in v.PHRASES}


class Name(NamedTuple):
    """A column's name, or a line of prose, taken apart."""

    words: tuple[str, ...]
    unit: str | None = None
    #: Whether its coordinate word was found only by comparison with another name.
    twin: bool = False

    def has(self, words: Set[str]) -> bool:
        return not words.isdisjoint(self.words)


class Role(NamedTuple):
    """The place of a column in a frame."""

    position: int
    #: The words that set it apart from other columns of that place: "dme" in dme_latitude_deg.
    family: tuple[str, ...]


def _unglued(word: str) -> list[str]:
    """A word that is several run together: latdeg, gpsalt, lonlat."""
    if word in v.KNOWN or not 2 <= len(word) <= 40:
        return [word]
    for core in _LONG_CORES:
        if core in word:
            before, _, after = word.partition(core)
            return [part for side in (before, core, after) if side for part in _unglued(side)]
    for start in (k for k in range(len(word)) if k == 0 or word[:k] in _AFFIXES):
        for end in range(min(len(word), start + 5), start, -1):
            core, rest = word[start:end], word[end:]
            pair = len(core) > 1 and len(rest) > 2 and rest in _CORES
            if core in _CORES and (not rest or rest in _AFFIXES or pair):
                return [part for part in (word[:start], core, rest) if part]
    return [word]


@functools.cache
def _cjk_word() -> re.Pattern[str]:
    ranges = ("\u3040\u30ff", "\u3400\u9fff", "\uac00\ud7af")
    words = (word for word in v.KNOWN if any(ends[0] <= word[:1] <= ends[1] for ends in ranges))
    return re.compile(f"({'|'.join(sorted(words, key=len, reverse=True))})")


def _split(text: str) -> Iterator[str]:
    apart = text if text.isascii() else _cjk_word().sub(r" \1 ", text)
    for piece in re.findall(r"[^\W\d_]+|\d+", apart):
        lower = piece.casefold()
        if lower in v.KNOWN or piece.isdecimal():
            yield lower
        elif piece.isascii() and not (piece.islower() or piece.isupper()):
            glued = _unglued(lower)
            cased = [w.lower() for w in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", piece)]
            known = all(word in v.KNOWN for word in glued)
            yield from glued if known else (part for word in cased for part in _unglued(word))
        else:
            yield from _unglued(lower)


@functools.lru_cache(maxsize=8192)
def parse(name: str) -> Name:
    text = v.bare(name[:_LONGEST])
    for signs, pattern, spelt in _NOTATIONS:
        if any(sign in text.casefold() for sign in signs):
            text = pattern.sub(spelt, text)
    words = list(_split(text))
    for k, word in enumerate(words):
        if word in _PHRASE_STARTS:
            size = next((n for n in (4, 3, 2) if tuple(words[k : k + n]) in v.PHRASES), 1)
            words[k : k + size] = ["".join(words[k : k + size])]
    units = [v.UNITS[word] for word in words if word in v.UNITS]
    if "dm" in words and not (v.LATITUDE | v.LONGITUDE).isdisjoint(words):
        units = ["ddmm"]
    notations = [unit for unit in units if unit in ANGLE_UNITS and unit != "deg"]
    return Name(tuple(words), next(reversed(notations or units), None))


def parse_all(labels: Sequence[str]) -> list[Name]:
    """A header's names, each in the light of the others."""
    parsed = _with_twins([parse(label) for label in labels])
    # A word on both a latitude and a longitude is no direction: lat_s and lon_s, for the start.
    on_lat, on_lon = (
        {word for name in parsed if name.has(axis) and not name.has(other) for word in name.words}
        for axis, other in ((v.LATITUDE, v.LONGITUDE), (v.LONGITUDE, v.LATITUDE))
    )
    shared = on_lat & on_lon & v.COMPASS
    return [
        name._replace(words=tuple(f"_{word}" if word in shared else word for word in name.words))
        if name.has(shared) and name.has(_GEODETIC)
        else name
        for name in parsed
    ]


def _with_twins(parsed: list[Name]) -> list[Name]:
    """Two names that differ only as lat and lon do are those: stlat and stlon."""
    plain = {"".join(n.words): k for k, n in enumerate(parsed) if not n.has(_GEODETIC)}
    for text, k in plain.items():
        for found in re.finditer("lat|(?<=^..)la$", text):
            before, after = text[: found.start()], text[found.end() :]
            twins = (plain.get(before + word + after) for word in ("lon", "long", "lng", "lo"))
            if (other := next((t for t in twins if t is not None), None)) is not None:
                for field, word in ((k, "lat"), (other, "lon")):
                    name = parse(f"{before} {word} {after}")
                    parsed[field] = name._replace(twin=True)
    return parsed


def suits(unit: str | None, quantity: str) -> bool:
    return unit in (None, "?") or (unit in ANGLE_UNITS) == is_angle(quantity)


def _coordinate_word(name: Name, frame: str) -> tuple[int, str] | None:
    found = [(k, w) for k, words in enumerate(v.ROLES[frame]) for w in name.words if w in words]
    # A spelt-out word outranks a letter: "east" in east_d, "north" in n_north.
    return max(found, key=lambda pair: len(pair[1]) > 1, default=None)


def order(three: Sequence[Name], frame: str) -> list[int]:
    """The index of each of the frame's coordinates. Names that say nothing keep their order."""
    places = [found[0] if (found := _coordinate_word(name, frame)) else None for name in three]
    if FRAMES[frame].grid:  # either of x and y may be the easting
        spelt = v.GRID_AXES[0] | v.GRID_AXES[1]
        places = [k if k == 2 or n.has(spelt) else None for k, n in zip(places, three, strict=True)]
    placed = {place: k for k, place in enumerate(places) if places.count(place) == 1}
    rest = iter(k for k, place in enumerate(places) if place is None or place not in placed)
    return [placed[place] if place in placed else next(rest) for place in range(3)]


@functools.lru_cache(maxsize=1 << 15)
def role(name: Name, frame: str) -> Role | None:
    """Which of the frame's coordinates a column could be, among columns of any kind."""
    found = _coordinate_word(name, frame)
    tags = v.TAGS.get(frame, frozenset()) | (v.ANY_INERTIAL if FRAMES[frame].inertial else set())
    if not found or any(word in v.DECOYS and word not in tags for word in name.words):
        return None
    position, word = found
    quantity = FRAMES[frame].quantities[position]
    if not suits(name.unit, quantity) or (frame == "geodetic" and name.has(v.GEOCENTRIC)):
        return None
    if (frame == "geodetic" or FRAMES[frame].grid) and position == 2 and name.has(v.RELATIVE):
        return None
    if (FRAMES[frame].local or FRAMES[frame].grid) and name.has(v.LATITUDE | v.LONGITUDE):
        return None  # lat_north
    ignored = v.NEUTRAL | tags | (v.COMPASS | v.HEMISPHERE | {"d"} if is_angle(quantity) else set())
    synonyms = v.ROLES[frame][position] if len(word) > 1 else {word}
    family = (w for w in name.words if w not in synonyms and w not in ignored and w not in v.UNITS)
    return Role(position, tuple(family))


def names_coordinates(cells: Sequence[str]) -> bool:
    """Whether a row names the first two coordinates of some frame."""
    parsed = parse_all([cell for cell in cells if len(cell) < 100 and _LETTER.search(cell)])
    # In a long text, a lone N or X is no coordinate.
    parsed = [name for name in parsed if len(name.words) < 7 or name.has(_GEODETIC - {"h"})]
    return any(map(is_mgrs, parsed)) or any(
        {0, 1} <= {found.position for name in parsed if (found := role(name, frame))}
        for frame in v.ROLES
        # A grid takes x, y, E and N, but not one of each.
        if not FRAMES[frame].grid or all(any(n.has(w) for n in parsed) for w in v.GRID_AXES)
        if not FRAMES[frame].inertial or any(name.has(v.INERTIAL) for name in parsed)
    )


def is_mgrs(name: Name) -> bool:
    return name.has(v.MGRS) and len(name.words) < 4


def is_coordinate(cell: str) -> bool:
    if len(cell) > 100 or not _LETTER.search(cell):
        return False
    return any(role(parse(cell), frame) for frame in ("ecef", "geodetic"))


def is_unit(cell: str) -> bool:
    """Whether a cell says a unit and little else, as in a row of units."""
    name = parse(cell)
    return name.unit is not None and all(
        word in v.UNITS or word in v.NEUTRAL or word in v.COMPASS for word in name.words
    )


def is_reversed(text: str, usual: v.Words, other: v.Words) -> bool | None:
    """Whether the text makes the `other` direction the positive one; None if it does not say.

    >>> [is_reversed(text, v.EAST, v.WEST) for text in ("lon W", "+E/-W", "negative west", "E/W")]
    [True, False, False, None]
    """
    # A dash is a minus only where it does not join or part two words.
    text = re.sub(r"(?<![\w-])[-−](?=\w)|[-−](?= ?(?:$|[^\w ]))", " negative ", text[:_LONGEST])
    words = parse(text.replace("+", " positive ").replace("/", " or ")).words
    ways = [word in other for word in words if word in usual or word in other]
    signs = [word in v.POSITIVE for word in words if word in v.POSITIVE or word in v.NEGATIVE]
    if ways and signs:
        if len(signs) == 1 < len(ways):  # "E/W, west negative": the direction nearest the sign
            at = next(k for k, word in enumerate(words) if word in v.POSITIVE | v.NEGATIVE)
            near = min((abs(k - at), -k) for k, word in enumerate(words) if word in usual | other)
            ways = [words[-near[1]] in other]
        return ways[-1] == signs[-1]
    return ways[0] if len(set(ways)) == 1 else None


def runs_backwards(label: str, name: Name, quantity: str) -> bool | None:
    """Whether an angle's name makes south or west positive; None if it does not say."""
    if quantity not in v.WAYS:
        return None
    usual, other = v.WAYS[quantity]
    return is_reversed(label, usual, other) if name.has(usual | other | v.HEMISPHERE) else None


def direction(label: str) -> str | None:
    """The axis of a velocity or the like: x, y, z, east, north, up or down.

    >>> [direction(label) for label in ("vx_km_s", "VelN", "v_down", "xdot", "speed")]
    ['x', 'north', 'down', 'x', None]
    """
    name = parse(label)
    found = (_DIRECTION.fullmatch(word) for word in name.words if word not in v.DEVIATION)
    word = max((one[1] for one in found if one), key=len, default=None)
    along = (v.LATITUDE, "north"), (v.LONGITUDE, "east"), (v.HEIGHT, "up")
    named = next((way for words, way in along if name.has(words)), None)
    return next((way for way in _DIRECTIONS if word and way[0] == word[0]), named)


def attitude_order(labels: Sequence[str]) -> list[int]:
    """The index of yaw, pitch and roll, or of a quaternion's w, x, y and z. Names that do not say
    it all keep their order.

    >>> attitude_order(["Roll", "Pitch", "Heading"]), attitude_order(["qx", "qy", "qz", "qw"])
    ([2, 1, 0], [3, 0, 1, 2])
    """
    parts = v.ATTITUDE if len(labels) == 3 else [{part, f"q{part}"} for part in "wxyz"]
    found = [[k for k, label in enumerate(labels) if parse(label).has(words)] for words in parts]
    order = [fields[0] for fields in found if len(fields) == 1]
    return order if len(set(order)) == len(labels) else list(range(len(labels)))


def along_axes(labels: Sequence[str], frame: str) -> tuple[list[int], list[int], str]:
    """For the three parts of a vector: the index and the sign of each of the frame's, and a
    complaint if the names are another frame's. Names that say nothing keep their order."""
    wanted = ["east", "north", "up"] if FRAMES[frame].has_height else list(FRAMES[frame].names)
    ways = [direction(label) for label in labels]
    if ways.count(wanted[0]) == ways.count(wanted[1]) == 1:
        order = [ways.index(way) for way in wanted[:2]]
        order.append(3 - sum(order))
        is_flipped = {ways[order[2]], wanted[2]} == {"up", "down"}
        return order, [1, 1, -1 if is_flipped else 1], ""
    complaint = ""
    if {"x", "y"} <= {*ways} or {"east", "north"} <= {*ways}:
        complaint = (
            f"The names {', '.join(labels)} are of other axes than {frame}'s, but were read as"
            f" {', '.join(wanted)}. Give them in that order, on those axes."
        )
    return [0, 1, 2], [1, 1, 1], complaint
