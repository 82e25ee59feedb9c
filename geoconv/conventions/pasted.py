"""The notations in which a point is pasted from elsewhere, each of which gives its own order."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from geoconv.conventions import grid_text
from geoconv.errors import DataError
from geoconv.frames.table import FRAMES
from geoconv.options import Options


class Pasted(NamedTuple):
    #: In the frame's order.
    texts: Sequence[str]
    #: The frame or CRS that the notation means, and how its angles are written.
    source: str | None = None
    in_angle: str | None = None


_LONGEST = 2000
_NUMBER = r"[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"
_UNITS = {"metres": "m", "meters": "m", "feet": "ft", **{u: u for u in ("m", "km", "ft", "us-ft")}}
_WITH_UNIT = re.compile(rf"(?<=\d) ?({'|'.join(_UNITS)})(?![\w-])")
_URI = re.compile(rf"(?i)geo:({_NUMBER}),({_NUMBER})(?:,({_NUMBER}))?((?:;[^?]*+)?)(\?.*)?")
_LINK = re.compile(rf"(?:@|[?&](?:q|ll|query)=|#map=\d++/)({_NUMBER})(?:,|%2C|/)\+?({_NUMBER})")
_WKT = re.compile(r"(?i)(?:SRID=(\d++);)? ?POINT ?(ZM|Z|M)? ?\(([^()]*+)\)")
_GEOJSON = re.compile(r'\{.*"coordinates" ?: ?\[([^\[\]]*+)\].*\}')
_KEY = re.compile(r"""["']?([A-Za-z_]++)["']? ?[=:] ?""")
_SYNONYMS = {
    "latitude": "lat",
    **dict.fromkeys(("lng", "long", "longitude"), "lon"),
    **dict.fromkeys(("alt", "altitude", "height", "ele", "elev", "hae"), "h"),
    **{"az": "azimuth", "el": "elevation", "e": "east", "n": "north", "u": "up", "d": "down"},
}
_ANGLE = r"""\d[\d.°º'′’"″”: dm-]*+s?+"""
_LETTERED = [
    re.compile(rf"({_ANGLE})[ ,]?([NSEW])[ ,;/]*+({_ANGLE})[ ,]?([NSEW])(?:[ ,;]++(\S++))?"),
    re.compile(rf"([NSEW]) ?({_ANGLE})[,;/]? ?([NSEW]) ?(\d\S*+)(?:[ ,;]++(\S++))?"),
]
_ISO_6709 = re.compile(
    r"([-+]\d\d(?:\d\d){0,2}(?:\.\d++)?)([-+]\d{3}[\d.]*+)([-+][\d.]++)?(?:CRSWGS_84)?/?"
)
#: By the whole digits of a latitude. A longitude has one more.
_PACKED = {4: "ddmm", 6: "ddmmss"}


def _uri(text: str, options: Options) -> Pasted | None:
    """RFC 5870, and the links of web maps."""
    if text.lower().startswith(("http://", "https://", "geo:0,0?")):
        found = _LINK.search(text)
        if not found:
            raise DataError("The link holds no latitude and longitude. Copy those from the map.")
        return Pasted(found.groups(), "geodetic", "deg")
    if not (found := _URI.fullmatch(text)):
        return None
    if (crs := re.search("(?i);crs=([^;]*)", found[4])) and crs[1].lower() != "wgs84":
        raise DataError(f'The geo: URI is in "{crs[1]}". Give its numbers, with --from or --body.')
    return Pasted([part for part in found.groups()[:3] if part], "geodetic", "deg")


def _geometry(text: str, options: Options) -> Pasted | None:
    """WKT and GeoJSON, which put x first."""
    if found := _WKT.fullmatch(text):
        numbers = found[3].split()[: 2 if (found[2] or "").upper() == "M" else 3]
        source = f"EPSG:{found[1]}" if found[1] and options.source is None else None
    elif found := _GEOJSON.fullmatch(text):
        numbers, source = found[1].replace(",", " ").split()[:3], None
    else:
        return None
    frame = Options("ecef", source).source_frame or options.source_frame
    small = all(re.fullmatch(r"[-+]?[0-3]?\d?\d(\.\d*)?", number) for number in numbers[:2])
    if frame is None and (small or options.default_source == "geodetic"):
        frame = source = "geodetic"
    is_angular = frame is not None and FRAMES[frame].quantities[0] == "latitude"
    return Pasted([*numbers[1::-1], *numbers[2:]] if is_angular else numbers, source)


def _named(text: str, options: Options) -> Pasted | None:
    """lat=48.86 lon=2.29, in any order and with any punctuation."""
    start, *parts = _KEY.split(text)
    if not parts or not re.fullmatch(r"\w*+[ ({\[?]*+", start):
        return None
    keys = [_SYNONYMS.get(key.lower(), key.lower()) for key in parts[::2]]
    given = dict(
        zip(keys, (value.strip(" ,;&)}]").strip("'") for value in parts[1::2]), strict=True)
    )
    given = {key: v[1:-1] if v.startswith('"') else v for key, v in given.items()}
    if {"lat", "lon", "elevation"} <= given.keys():
        given["h"] = given.pop("elevation")
    frames = (
        [options.source_frame]
        if options.source_frame
        else ["geodetic", "ecef", "enu", "ned", "aer"]
    )
    for frame in frames:
        for names in (FRAMES[frame].names, "xyz" if FRAMES[frame].grid else ()):
            if len(given) == len(keys) > 1 and given.keys() == set(names[: len(given)]):
                return Pasted([given[name] for name in names[: len(given)]], frame)
    expected = ", ".join(FRAMES[frames[0]].names)
    raise DataError(f"The names {', '.join(keys)} are not a point's. Give each of {expected} once.")


def _notation(lat: str, lon: str) -> str | None:
    """Degrees and minutes that are run together show it by their number of digits."""
    digits = [len(re.findall(r"^\d*+(?=(?:\.\d*+)?$)|$", angle.strip())[0]) for angle in (lat, lon)]
    return _PACKED.get(digits[0]) if abs(digits[1] - digits[0]) <= 1 else None


def _lettered(text: str, options: Options) -> Pasted | None:
    """Two angles with their hemispheres, in either order."""
    if found := _LETTERED[0].fullmatch(text):
        angles = {found[2]: found[1], found[4]: found[3]}
    elif found := _LETTERED[1].fullmatch(text):
        angles = {found[1]: found[2], found[3]: found[4].rstrip(",;")}
    else:
        return None
    letters = sorted(angles, key="NSEW".index)
    if len(letters) < 2 or letters[0] not in "NS" or letters[1] not in "EW":
        return None
    packed = _notation(*(angles[letter] for letter in letters))
    if found.re is _LETTERED[1] and not packed and found[1] in "NS":
        return None  # the plain reading tells its seconds from its height
    texts = [f"{angles[letter].strip()}{letter}" for letter in letters]
    source = options.source_frame if options.source_frame == "spherical" else "geodetic"
    return Pasted([*texts, *filter(None, [found[5]])], source, packed)


def _iso_6709(text: str, options: Options) -> Pasted | None:
    if not (found := _ISO_6709.fullmatch(text)):
        return None
    texts = [part for part in found.groups() if part]
    return Pasted(texts, "geodetic", _notation(found[1][1:], found[2][1:]) or "deg")


_NOTATIONS: Sequence[Callable[[str, Options], Pasted | None]] = (
    _uri, _geometry, _named, _iso_6709,
)  # fmt: skip


def recognise(arguments: Sequence[str], options: Options) -> Pasted:
    """Plain numbers come back as they are, each with its unit."""
    parts: list[str] = []
    for argument in arguments:
        if parts and argument.strip() in _UNITS:
            argument = f"{parts.pop()}{argument.strip()}"
        parts.append(_WITH_UNIT.sub(lambda found: _UNITS[found[1]], argument))
    text = " ".join(" ".join(parts).split())
    if len(text) > _LONGEST:
        return Pasted(parts)
    for notation in _NOTATIONS:
        if found := notation(text, options):
            return found
    if options.source is None and (frame := grid_text.frame_of(parts)):
        return Pasted(parts, frame)
    is_angular = options.source_frame in (None, "geodetic", "spherical")
    return (is_angular and _lettered(text.strip("()[]"), options)) or Pasted(parts)
