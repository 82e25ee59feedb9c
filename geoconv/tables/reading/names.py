"""What a column's name says: which coordinate, in which unit, and of what."""

import functools
import re
import unicodedata
from typing import NamedTuple

from geoconv.frames.table import FRAMES
from geoconv.notation.units import ANGLES, is_angle


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_LAT = _words(
    "lat latitude latitud latitudine lattitude breite breitengrad phi fi φ 緯度 纬度 широта"
)
_LON = _words(
    "lon long lng longitude longitud longitudine lange laenge langengrad lambda lamda lam λ"
    " 経度 经度 долгота"
)
#: Words that mean a height above sea level even when nothing else says so.
ALTITUDE = _words("alt altitude altitud elev elevation ele 標高")
_HEIGHT = ALTITUDE | _words(
    "h height hgt ht hight heigth altura hauteur hohe hoehe hae ellh ellht"
    " 高さ 楕円体高 高度 высота"
)
_EAST, _NORTH = _words("e east easting"), _words("n north northing")
_ROLES = {
    "ecef": (_words("x"), _words("y"), _words("z")),
    "geodetic": (_LAT, _LON, _HEIGHT),
    "spherical": (_LAT, _LON, _words("r radius")),
    "enu": (_EAST, _NORTH, _words("u up")),
    "ned": (_NORTH, _EAST, _words("d down")),
    "aer": (
        _words("az azi azim azimuth"),
        _words("el elev elevation"),
        _words("r rng range srange distance"),
    ),
}
_UNITS = {
    word: unit
    for unit, words in {
        "m": "m meter meters metre metres metros masl mamsl",
        "km": "km kms kilometer kilometers kilometre kilometres",
        "ft": "ft feet foot",
        "us-ft": "usft ftus",
        "cm": "cm",
        "mm": "mm",
        "deg": "deg degs degree degrees dd dms grau graus grados 度",
        "rad": "rad rads radian radians",
        # Units that geoconv does not apply, and so must not ignore.
        "?": "mi mile miles nm nmi yd yard yards dm au inch inches fathoms gon semicircles mrad",
    }.items()
    for word in words.split()
}
SEA_LEVEL = _words("msl amsl asl masl mamsl orthometric ortho sea egm navd")
ELLIPSOIDAL = _words("ellipsoidal ellipsoid ell hae")
GEOCENTRIC = _words("geocentric planetocentric")
POSITION = _words("ecef ecf itrf pos position")
# These say nothing about which of several positions a column belongs to.
_NEUTRAL = (SEA_LEVEL | ELLIPSOIDAL | GEOCENTRIC | POSITION) | _words(
    "geodetic geographic planetographic geo wgs grs etrs nad coord coords coordinate decimal dec"
    " above mean level in of enu ned local slant baseline"
    " 80 83 84 88 89 96 2008 2014 2020"
)
_COMPASS = _words("north n south s east e west w")
# These make a column something other than a position.
_DECOYS = _words(
    "v vel velocity speed rate dot per sec acc accel acceleration gyro mag error err sigma sig sd"
    " std stdev rms var variance cov unc uncertainty accuracy precision delta diff offset residual"
    " eci inertial teme j utm pixel px agl geoid geoidal undulation antenna cutoff mask depth"
    " unit units ref dir hemisphere source type flag"
)
_GLUED = re.compile(
    "(ecef|pos|position|geo|gps|decimal)?(latitude|longitude|altitude|height|lat|long|lon|alt|[xyz])"
    "(ecef|pos|coord|deg|rad|dd|m|km|ft|msl)?"
)


class Name(NamedTuple):
    """A column's name, taken apart."""

    words: tuple[str, ...]
    unit: str | None

    def has(self, words: frozenset[str] | set[str]) -> bool:
        return not words.isdisjoint(self.words)


class Role(NamedTuple):
    """The place of a column in a frame."""

    position: int
    #: The words that set it apart from other columns of that place: "dme" in dme_latitude_deg.
    family: tuple[str, ...]


_KNOWN = frozenset().union(*(words for roles in _ROLES.values() for words in roles))


@functools.lru_cache(maxsize=4096)
def parse(name: str) -> Name:
    text = "".join(
        c
        for c in unicodedata.normalize("NFKD", name.replace("º", "°"))
        if not unicodedata.combining(c)
    )
    text = re.sub(r"(?i)/\s*(s|h|hr|yr|a|day)\b|\bm\s*s-1", " per ", text).replace("°", " deg ")
    text = re.sub(
        r"(?i)(?<![a-z])(us[\W_]*(survey[\W_]*)?f(ee|oo)?t|ft[\W_]*us)(?![a-z])", "usft", text
    )
    text = re.sub(r"(?i)m\.? ?a\.s\.l|m s\.?n\.?m", "masl", text)
    words: list[str] = []
    for piece in re.findall(r"[^\W\d_]+|\d+", text):
        lower = piece.casefold()
        if lower in _KNOWN or lower in _UNITS or lower in _NEUTRAL or not piece.isascii():
            words.append(lower)
        elif glued := _GLUED.fullmatch(lower):
            words += filter(None, glued.groups())
        else:
            words += (word.lower() for word in re.findall("[A-Z]?[a-z]+|[A-Z]+(?![a-z])", piece))
    units = [_UNITS[word] for word in words if word in _UNITS]
    return Name(tuple(words), units[-1] if units else None)


def suits(unit: str | None, quantity: str) -> bool:
    return unit in (None, "?") or (unit in ANGLES) == is_angle(quantity)


def role(name: Name, frame: str) -> Role | None:
    found = [(k, w) for k, words in enumerate(_ROLES[frame]) for w in name.words if w in words]
    if not found or name.has(_DECOYS):
        return None
    # A spelt-out word outranks a letter: "east" in east_d, "north" in n_north.
    position, word = max(found, key=lambda pair: len(pair[1]) > 1)
    quantity = FRAMES[frame].quantities[position]
    if not suits(name.unit, quantity) or (frame == "geodetic" and name.has(GEOCENTRIC)):
        return None
    if FRAMES[frame].local and name.has(_LAT | _LON):  # lat_north
        return None
    ignored = _NEUTRAL | (_COMPASS | {"d"} if is_angle(quantity) else frozenset())
    family = tuple(w for w in name.words if w != word and w not in ignored and w not in _UNITS)
    return Role(position, family)


def names_coordinates(cells: list[str]) -> bool:
    """Whether a row names the first two coordinates of some frame."""
    parsed = [parse(cell) for cell in cells if len(cell) < 100]
    return any(
        {0, 1} <= {found.position for name in parsed if (found := role(name, frame))}
        for frame in _ROLES
    )


def is_coordinate(cell: str) -> bool:
    return any(role(parse(cell), frame) for frame in ("ecef", "geodetic"))


def is_unit(cell: str) -> bool:
    """Whether a cell says a unit and little else, as in a row of units."""
    name = parse(cell)
    return name.unit is not None and all(
        word in _UNITS or word in _NEUTRAL or word in _COMPASS for word in name.words
    )
