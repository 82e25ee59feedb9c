"""UTM zones as people write them.

A zone that has been read is a *code*, which keeps its letter until a northing can be held against
it. From then on it is *signed*: its number in the north, and the negative of that in the south.
"""

import functools

import numpy as np

from geoconv.errors import DataError, UsageError
from geoconv.methods.types import Array, Mask
from geoconv.notation.numerals import shown
from geoconv.notation.patterns import later

#: The number of the polar zones, as in EPSG's codes. Users know it as 0.
UPS = 61
#: The bands of latitude, each of 8° from 80°S, but the last of 12°.
BANDS = "CDEFGHJKLMNPQRSTUVWX"
SOUTHERN_EQUATOR = 10_000_000.0

_ZONE = later(r"(?:utm\W?)?(?:zone\W?)?(?:(\d{1,3})(?:\.0+)?)? ?(north|south|(?:band )?[a-z])?")
#: The northings that band S has, and a zone's southern half too, with room for points astray.
_BAND_S = (3.5e6, 4.5e6)
# What follows the number; after these come the bands.
_NORTH, _SOUTH, _NOTHING, _LETTER_S, _BAND = range(5)


@functools.lru_cache(maxsize=4096)
def parse_zone(text: str) -> float:
    """The code of 32north, 32N, 32V or 32; or for UPS, of north or south."""
    found = _ZONE.fullmatch(text.strip().lower()[:40])
    digits, word = (found[1], found[2] or "") if found else (None, "")
    number, letter = int(digits or 0), word[-1:].upper()
    words = {"north": _NORTH, "n": _NORTH, "south": _SOUTH, "": _NOTHING, "s": _LETTER_S}
    if not number and word in ("north", "south", "a", "b", "y", "z"):
        return UPS + 100.0 * (_NORTH if word in ("north", "y", "z") else _SOUTH)
    if 1 <= number <= 60 and (word in words or letter in BANDS):
        return number + 100.0 * words.get(word, _BAND + BANDS.find(letter))
    raise DataError(
        f"{shown(text)} is not a UTM zone. Those run from 1 to 60, as in 32north or 32V; the"
        " polar ones are north and south."
    )


def is_zone(text: str) -> bool:
    """Whether this is a zone with its hemisphere or band."""
    try:
        return len(text) > 1 and has_hemisphere(parse_zone(text))
    except DataError:
        return False


def has_hemisphere(code: float) -> bool:
    return code // 100 != _NOTHING


def plain(text: str) -> tuple[int | None, bool | None]:
    """The number of a zone such as 32north or 32, and whether it is north. None for other forms."""
    kind, number = divmod(int(parse_zone(text)), 100)
    if number == UPS or kind > _NOTHING:
        return None, None
    return number, None if kind == _NOTHING else kind == _NORTH


def codes(number: Array, north: Array) -> Array:
    """From numbers, with 0 for UPS and -1 or NaN for none; `north` is NaN where it is unsaid."""
    if (bad := (number < -1) | (number > 60) | (number > np.floor(number))).any():
        raise DataError(f"{number[bad][0]:g} is not a UTM zone. Give 1 to 60, or 0 for UPS.")
    found = np.asarray(number + np.where(north == 0, 100.0 * _SOUTH, 100.0 * _NORTH))
    found[np.isnan(north)] += 100 * _NOTHING
    found[number == 0] += UPS
    found[number == -1] = np.nan
    return found


def wishes(code: Array) -> tuple[Array, Array]:
    """For a zone to convert to: its number, and 1 for the north, 0 for the south or else NaN."""
    kind, number = np.divmod(code, 100)
    if (unsure := kind == _LETTER_S).any():
        raise UsageError(_unsure(int(number[unsure][0])))
    north = (kind == _NORTH) | (kind >= _BAND + BANDS.index("N"))
    return number, np.where((kind == _NOTHING) | np.isnan(kind), np.nan, north)


def _unsure(number: int) -> str:
    return f"{number}S could be band S in the north, or the south. {_spelt(number)}"


def _spelt(number: int) -> str:
    return "Say north or south." if number == UPS else f"Write {number}north or {number}south."


def signed(code: Array, northing: Array) -> tuple[Array, list[tuple[str, Mask]]]:
    """The signed zones, and each reason that some northings cannot be in theirs."""
    kinds = np.floor(code / 100)
    numbers = code - 100 * kinds
    found, faults = np.where(kinds == _NORTH, numbers, -numbers), []
    for one in np.unique(code[kinds > _SOUTH]).astype(int).tolist():
        (kind, number), rows = divmod(one, 100), code == one
        if kind == _NOTHING:
            faults.append((f"zone {number % UPS} has no hemisphere. {_spelt(number)}", rows))
        elif kind == _LETTER_S:
            unsure = is_unsure(code, northing)
            faults.append((f"at this northing, {_unsure(number)}", rows & unsure))
        else:
            band, low = BANDS[kind - _BAND], 8 * (kind - _BAND) - 80
            found[rows] = number if low >= 0 else -number
            lat = (northing - (0 if low >= 0 else SOUTHERN_EQUATOR)) / 111_000
            high = low + (12 if band == "X" else 8)
            astray = (lat < low - 1) | (lat > high + 1)
            why = (
                f"the northing is not in band {band}. Check the zone, and the order of the values."
            )
            faults.append((why, rows & astray))
    return found, faults


def code_of(zone: float) -> float:
    """Of a signed zone."""
    return abs(zone) + 100 * (_NORTH if zone > 0 else _SOUTH)


def spell(code: float) -> str:
    """The plainest text that `parse_zone` reads as this code."""
    kind, number = divmod(int(code), 100)
    ends = {_NORTH: "north", _SOUTH: "south", _NOTHING: "", _LETTER_S: "S"}
    band = BANDS[max(kind - _BAND, 0)]
    end = ends.get(kind, f" band {band}" if band in "NS" else band)
    return f"{'' if number == UPS else number}{end}"


def agree(one: float, other: float) -> bool:
    """Whether two codes may be one zone. A bare number, or 32S, may lie in either hemisphere."""
    kinds = [int(code // 100) for code in (one, other)]
    sides = {
        kind == _NORTH or kind >= _BAND + BANDS.index("N")
        for kind in kinds
        if kind not in (_NOTHING, _LETTER_S)
    }
    return one % 100 == other % 100 and len(sides) < 2


def is_unsure(code: Array, northing: Array) -> Mask:
    """Where the letter S could be the band or the south."""
    in_band = (northing >= _BAND_S[0]) & (northing <= _BAND_S[1])
    return np.asarray((code // 100 == _LETTER_S) & in_band)


def format_zone(zone: float) -> str:
    """A signed zone, as in 32north."""
    number = abs(int(zone))
    return f"{'' if number == UPS else number}{'north' if zone > 0 else 'south'}"
