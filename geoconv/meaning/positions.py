"""The one parser of a written position: at the prompt, in --origin and in a cell.

It only takes the text apart, and reports what its notation says. The numbers are read later.
"""

import functools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from geoconv.errors import DataError
from geoconv.frames.table import FRAMES
from geoconv.meaning import facts, grid_text
from geoconv.meaning.facts import Fact, Rank
from geoconv.notation.patterns import later
from geoconv.notation.units import PACKED, Axis, is_angle, parses_plainly


class Written(NamedTuple):
    #: The coordinates, in the order of the text. An MGRS reference is one.
    texts: Sequence[str]
    #: Whether x or the longitude comes first; None if the notation does not say.
    x_first: bool | None = None
    #: What else the notation says: the frame, the CRS, the unit of the angles and the UTM zone.
    frame: str | None = None
    crs: str | None = None
    angle: str | None = None
    zone: str | None = None

    def in_order(self, kind: str) -> Sequence[str]:
        """As the coordinates of that frame."""
        is_swapped = self.x_first and FRAMES[kind].quantities[0] == "latitude"
        return [*self.texts[1::-1], *self.texts[2:]] if is_swapped else self.texts

    def facts(self, place: str) -> Iterator[Fact]:
        if self.crs:
            yield from facts.of_crs(self.crs, Rank.CELL, place)
        elif self.frame:
            yield Fact("frame", self.frame, Rank.CELL, place)
        if self.angle:  # packed angles show only by their number of digits, so a flag knows better
            yield Fact(
                "angle", self.angle, Rank.NAME if self.angle in PACKED else Rank.VALUE, place
            )

    def own_axes(self, axes: Sequence[Axis]) -> list[Axis]:
        """These axes, with the notation's angles where no other unit is stated."""
        return [
            replace(axis, unit=self.angle)
            if self.angle and is_angle(axis.quantity) and "deg" in (axis.unit, self.angle)
            else axis
            for axis in axes
        ]


_LONGEST = 2000  # characters; it bounds what matching can cost
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_UNITS = {"metres": "m", "meters": "m", "feet": "ft", **{u: u for u in ("m", "km", "ft", "us-ft")}}
_WITH_UNIT = later(rf"(?<=\d) ?({'|'.join(_UNITS)})(?![\w-])")
_URI = later(rf"(?i)geo:({_NUMBER}),({_NUMBER})(?:,({_NUMBER}))?((?:;[^?]*+)?)(\?.*)?")
_BOTH = rf"({_NUMBER})(?:,|%2C)(?:\+|%20)?({_NUMBER})"
#: Where a web map's link holds its pin; and only then, the centre of its view.
_LINKS = [
    later(pattern, re.IGNORECASE)
    for pattern in (
        rf".*!3d({_NUMBER})!4d({_NUMBER})",
        rf"[?&]mlat=({_NUMBER})&mlon=({_NUMBER})",
        rf"[?&]sp=point\.({_NUMBER})_({_NUMBER})",
        rf"(?:[?&](?:q|query|coordinate|pt|daddr|destination)=(?:loc:)?|/(?:place|search)/){_BOTH}",
        rf"(?:@|[?&](?:ll|center)=){_BOTH}",
        rf"(?:#map=\d++/|[?&]cp=)({_NUMBER})(?:/|~|%7E)({_NUMBER})",
    )
]
_WKT = later(r"(?i)(?:SRID=(\d++);)? ?(?:MULTI)?POINT ?(ZM|Z|M)? ?\(++([^()]*+)\)++")
_GEOJSON = later(r"\{.*?coordinates\W*?\[([^\[\]]*+)\].*")
_KEY = later(r"""["']?([^\W\d]++)["']? ?[=:] ?""")
_ANGLE = r"""\d[\d.°º'′’"″”: dm-]*+s?+"""
_LETTERS_AFTER = later(rf"({_ANGLE})[ ,]?([NSEW])[ ,;/]*+({_ANGLE})[ ,]?([NSEW])(?:[ ,;]++(\S++))?")
_LETTERS_BEFORE = later(r"([NSEW]) ?(\d[^NSEWO]*+)([NSEWO]) ?(\d[^NSEWO]*+)")
_PAIR = later(r"([^,;]*[NS])\s+([^,;]*[EW])(?:\s+(\S+))?|([^NSEW]++[NS])[ ,;/]*+([^NSEWO]++[EWO])")
_ISO_6709 = later(
    r"([-+]\d\d(?:\d\d){0,2}(?:\.\d++)?)([-+]\d{3}[\d.]*+)([-+][\d.]++)?(?:CRSWGS_84)?/?"
)
_DECIMAL_COMMAS = later(r"(?=.*\d,\d)[-+]?\d++(,\d++)?+\S*( [-+]?\d++(,\d++)?+[^\s,]*){1,2}")
#: By the whole digits of a latitude. A longitude has one more.
_PACKED = {4: "ddmm", 6: "ddmmss"}


def parse(arguments: Sequence[str], kind: str | None = None) -> Written:
    """From one text, or the arguments of a command. `kind` is the frame, if that is known."""
    parts: list[str] = []
    for argument in arguments:
        if parts and argument.strip() in _UNITS:
            argument = f"{parts.pop()}{argument.strip()}"
        has_unit = "m" in argument or "f" in argument
        parts.append(_WITH_UNIT.sub(lambda m: _UNITS[m[1]], argument) if has_unit else argument)
    text = " ".join(" ".join(parts).split())
    if len(text) > _LONGEST:
        return Written(parts)
    if any(map(str.isalpha, text)):
        for notation in (_uri, _geometry, _named):
            if written := notation(text, kind):
                return written
    elif kind not in ("utm", "mgrs") and not text.startswith(("+", "-")):
        return Written(_split(parts))  # the usual case needs none of the patterns
    is_angular = kind in (None, "geodetic", "spherical")
    return (
        _iso_6709(text)
        or _on_a_grid(parts, kind)
        or (is_angular and _lettered(text.strip("()[]"), len(parts), kind))
        or Written(_split(parts))
    )


@functools.lru_cache(maxsize=1 << 12)
def of_cell(cell: str) -> Written:
    """It has no texts if the cell is in a known notation, but damaged."""
    try:
        return parse([cell])
    except DataError:
        return Written([])


def _uri(text: str, kind: str | None) -> Written | None:
    """RFC 5870, and the links of web maps."""
    start = text[:8].lower()
    if start.startswith(("http://", "https://", "geo:0,0?")):
        if not (link := next(filter(None, (pattern.search(text) for pattern in _LINKS)), None)):
            raise DataError("The link holds no latitude and longitude. Copy those from the map.")
        x_first = bool(re.match(r"[^?]*?\byandex\.", text))  # its maps put the longitude first
        return Written(link.groups(), x_first, "geodetic", "EPSG:4326", "deg")
    if not (start.startswith("geo:") and (uri := _URI.fullmatch(text))):
        return None
    if (crs := re.search("(?i);crs=([^;]*)", uri[4])) and crs[1].lower() != "wgs84":
        raise DataError(f'The geo: URI is in "{crs[1]}". Give its numbers, with --from or --body.')
    return Written(list(filter(None, uri.groups()[:3])), False, "geodetic", "EPSG:4326", "deg")


def _geometry(text: str, kind: str | None) -> Written | None:
    """WKT and GeoJSON, which put x first."""
    if "(" in text and (point := _WKT.fullmatch(text)):
        if "," in point[3] and len(point[3].split()) > 3:
            raise DataError("The geometry holds more than one point. Give one.")
        numbers = point[3].replace(",", " ").split()[: 2 if (point[2] or "").upper() == "M" else 3]
        # PostGIS writes SRID 0 for "unknown".
        return Written(numbers, True, crs=f"EPSG:{point[1]}" if int(point[1] or 0) else None)
    if text.startswith("{") and (point := _GEOJSON.fullmatch(text)):
        return Written(point[1].replace(",", " ").split()[:3], True)
    return None


def _named(text: str, kind: str | None) -> Written | None:
    """lat=48.86 lon=2.29, in any order and with any punctuation."""
    start, *parts = _KEY.split(text) if "=" in text or ":" in text else [text]
    if not parts or not re.fullmatch(r"\w*+[ ({\[?]*+", start):
        return None
    from geoconv.words import names

    keys, values = parts[::2], (value.strip(" ,;&)}]").strip("'") for value in parts[1::2])
    texts = [value[1:-1] if value.startswith('"') else value for value in values]
    parsed = names.parse_all(keys)
    frames = [kind] if kind else ["geodetic", "ecef", *(f for f in FRAMES if FRAMES[f].local)]
    for frame in frames:
        roles = [names.role(name, frame) for name in parsed]
        order = [role.position if role and not role.family else -1 for role in roles]
        if len(order) > 1 and sorted(order) == [0, 1, 2][: len(order)]:
            quantities = [FRAMES[frame].quantities[k] for k in order]
            stated = map(_with_meaning_of_name, texts, keys, quantities)
            return Written(
                [text for _, text in sorted(zip(order, stated, strict=True))], False, frame
            )
    expected = ", ".join(FRAMES[frames[0]].names)
    raise DataError(f"The names {', '.join(keys)} are not a point's. Give each of {expected} once.")


def _with_meaning_of_name(text: str, key: str, quantity: str) -> str:
    """A bare number, with the unit or the direction that its name states: h_ft=10 is 10ft."""
    from geoconv.words import names

    name = names.parse(key)
    if name.unit not in (None, "deg") and (is_angle(quantity) or name.unit == "?"):
        raise DataError(f'The unit in the name "{key}" cannot be applied here. Use --in-angle.')
    if not parses_plainly(text):
        return text
    if (backwards := names.runs_backwards(key, name, quantity)) is not None:
        letters = "NS" if quantity == "latitude" else "EW"
        return text.lstrip("+-") + letters[backwards != text.startswith("-")]
    return text if is_angle(quantity) else text + (name.unit or "")


def _packing(lat: str, lon: str) -> str | None:
    """Degrees and minutes that are run together show it by their number of digits."""
    digits = [len(re.findall(r"^\d*+(?=(?:\.\d*+)?$)|$", angle.strip())[0]) for angle in (lat, lon)]
    return _PACKED.get(digits[0]) if abs(digits[1] - digits[0]) <= 1 else None


def _iso_6709(text: str) -> Written | None:
    if not (
        text.startswith(("+", "-")) and " " not in text and (found := _ISO_6709.fullmatch(text))
    ):
        return None
    angle = _packing(found[1][1:], found[2][1:]) or "deg"
    return Written(list(filter(None, found.groups())), False, "geodetic", angle=angle)


def _on_a_grid(parts: Sequence[str], kind: str | None) -> Written | None:
    frame = kind or grid_text.frame_of(parts)
    if frame == "mgrs":
        reference, height = grid_text.split_reference(parts)
        return Written([reference, *height], False, frame)
    if not frame or not FRAMES[frame].grid:
        return None
    zone, rest = grid_text.split_zone(parts) if frame == "utm" else (None, parts)
    texts = grid_text.in_order(_split(grid_text.with_letters_after(rest)))
    return Written(texts, None, frame if zone else None, zone=zone)


def _lettered(text: str, count: int, kind: str | None) -> Written | None:
    """Two angles with their hemispheres, in either order. They came in `count` arguments."""
    if not any(letter in text for letter in "NS"):
        return None
    if found := _LETTERS_AFTER.fullmatch(text):
        angles, letters, height = [found[1], found[3]], found[2] + found[4], found[5]
    elif found := _LETTERS_BEFORE.fullmatch(text):
        first, letters = found[2].strip(" ,;/"), found[1] + found[3]
        second, height = _angle_and_height(found[4], len(first.split()))
        angles = [first, second]
    else:
        return None
    x_first = letters[0] in "EW"
    if x_first == (letters[1] not in "NS"):
        return None
    packed = _packing(*(angles[::-1] if x_first else angles))
    if found.re.pattern == _LETTERS_BEFORE.pattern and count in (2, 3) and not (packed or x_first):
        return None  # the arguments tell its seconds from its height
    # After the seconds, an S could be their mark.
    texts = [
        f"{angle.strip()}{letter}" if packed or text[0].isdecimal() else f"{letter}{angle.strip()}"
        for angle, letter in zip(angles, letters, strict=True)
    ]
    frame = "spherical" if kind == "spherical" else "geodetic"
    return Written([*texts, *filter(None, [height])], x_first, frame, angle=packed)


def _angle_and_height(text: str, words: int) -> tuple[str, str | None]:
    """A last number is a height after a comma, or if the angle has its twin's words without it."""
    if found := re.fullmatch(r"(.*?)(?:;|, ) ?(\S+)", text):
        return found[1], found[2]
    *angle, last = text.split()
    is_height = len(angle) == words and last[-1] not in "'′’\"″”s"
    return (" ".join(angle), last) if is_height else (text, None)


def _split(arguments: Sequence[str]) -> list[str]:
    """The coordinates in arguments such as `48.85, 2.29`, `52,5 13,4` or `42.07/24.67`."""
    text = " ".join(arguments).strip()
    if text.endswith(")"):  # R's c(…), or a remark that follows
        text = re.sub(r"(?<=[\dNSEW]) \([^()]*+\)$|^c(?=\()", "", text)
    text = text.strip("()[] ")
    if any(letter in text for letter in "NS") and (pair := _PAIR.fullmatch(text)):
        return [part.strip(" ,;/") for part in pair.groups() if part]
    if len(arguments) > 1:
        parts = [argument.strip().strip("()[]").rstrip(",;") for argument in arguments]
        parts = [part for part in parts if part not in ("", "/")]
        if len(parts) == 2 and "." in parts[0] and not parses_plainly(parts[0]):
            return [*_split(parts[:1]), parts[1]]  # a pasted pair, then a height
        return parts
    if (
        "/" in text
        and ";" not in text
        and re.search(r"\d[.,]\d|°", text)
        and "n/a" not in text.lower()
    ):
        return [part.strip() for part in text.split("/") if part.strip()]
    for separator in (";", ", ", ","):
        if separator in text and not (separator == "," and _has_decimal_commas(text)):
            return [part.strip() for part in text.split(separator)]
    return text.split()


def _has_decimal_commas(text: str) -> bool:
    """As in `52,5 13,4`. But `48 51,2 17` is two angles in degrees and minutes."""
    words = text.split()
    if "." in text or len(words) < 2 or ["," in word for word in words] == [False, True, False]:
        return False
    return bool(_DECIMAL_COMMAS.fullmatch(text))
