"""MGRS references, as NGA.STND.0037 letters them on WGS84: names for squares of UTM and UPS."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.body import as_body
from geoconv.earth import utm
from geoconv.errors import DataError, UsageError
from geoconv.findings import Findings
from geoconv.methods.types import Array
from geoconv.notation.numerals import shown
from geoconv.notation.zones import BANDS, UPS, code_of

MAX_DIGITS = 11

_SQUARE = 100_000
_LETTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_EVEN_ZONES_ROW = 5  # their rows start at F on the equator, and those of odd zones at A
_POLAR_COLUMNS = "ABCFGHJKLPQRSTUXYZ"  # from the pole eastwards, and round again from the west
_POLAR_BANDS = "ABYZ"
_POLE = 20  # its easting and northing, in squares
_POLAR_REACH = (12, 7)  # squares from the south pole, and from the north
_REFERENCE = re.compile(
    r"\s*+([0-9]{0,2}) ?([A-Z]) ?([A-Z]) ?([A-Z]) ?([0-9]{0,22})(?: ([0-9]{1,11}))?\s*+",
    re.I | re.A,
)


def require_digits(digits: int) -> None:
    if not isinstance(digits, int | np.integer) or not 0 <= digits <= MAX_DIGITS:
        raise UsageError(f"MGRS has 0 to {MAX_DIGITS} digits for each axis, not {digits!r}.")


def _codes(letters: str, index: NDArray[np.int64]) -> NDArray[np.uint8]:
    return np.frombuffer(letters.encode(), np.uint8).take(index, mode="wrap")


def encode(easting: Array, northing: Array, zone: Array, lat: Array, digits: int) -> NDArray[Any]:
    """The square that holds each point of its standard zone, in ASCII; nothing for NaN."""
    known = np.isfinite(easting + northing + zone + lat)
    # In micrometres. A reference truncates, so a whole metre that rounding has left a few
    # nanometres short must be made whole first.
    x, y = (
        np.floor(np.where(known, v, 0) * 1e6 + 0.05).astype(np.int64) for v in (easting, northing)
    )
    signed, lat = np.where(known, zone, 1).astype(np.int64), np.where(known, lat, 0)
    north, number = signed > 0, np.abs(signed)
    y = np.where(north, y, np.minimum(y, 10**13 - 1))  # the equator is the north's
    column, row = x // 10**11, y // 10**11
    text = np.zeros((x.size, 5 + 2 * digits), np.uint8)
    text[:, 0], text[:, 1] = number // 10 + ord("0"), number % 10 + ord("0")
    text[:, 2] = _codes(BANDS, np.clip(lat // 8 + 10, 0, 19).astype(np.int64))
    text[:, 3] = _codes(_LETTERS, (number - 1) % 3 * 8 + column - 1)
    text[:, 4] = _codes(_LETTERS[:20], row + np.where(number % 2 == 0, _EVEN_ZONES_ROW, 0))
    for k in range(digits):
        text[:, 5 + k] = x // 10 ** (10 - k) % 10 + ord("0")
        text[:, 5 + digits + k] = y // 10 ** (10 - k) % 10 + ord("0")
    if (polar := number == UPS).any():
        column, row, north = column[polar] - _POLE, row[polar] - _POLE, north[polar]
        text[polar, 0] = _codes(_POLAR_BANDS, 2 * north + (column >= 0))
        text[polar, 1] = _codes(_POLAR_COLUMNS, column)
        text[polar, 2] = _codes(_LETTERS, row + np.take(_POLAR_REACH, north))
        text[polar, 3:-2], text[polar, -2:] = text[polar, 5:], 0
    text[~known] = 0
    return text.view(f"S{text.shape[1]}").ravel()


def references(results: Sequence[Array], digits: int) -> NDArray[Any]:
    """`encode`, for a conversion's easting, northing, height, zone and latitude."""
    easting, northing, _, zone, lat = (part.ravel() for part in results)
    return encode(easting, northing, zone, lat, digits)


def is_reference(text: str) -> bool:
    """Whether this has the form of a reference, with enough digits not to be a mere label."""
    found = _REFERENCE.fullmatch(text) if 7 <= len(text) <= 40 else None
    if not found or not (found[1] or found[2] in _POLAR_BANDS):
        return False
    count = len(found[5] + (found[6] or ""))
    return count >= 4 and count % 2 == 0 and (not found[6] or len(found[5]) == len(found[6]))


def decode(text: str) -> tuple[float, float, float]:
    """The easting, northing and zone's code of the square's centre.

    >>> decode("32V KN 97230 00510")
    (297230.5, 6700510.5, 32)
    """
    found = _REFERENCE.fullmatch(text)
    if not found:
        raise DataError(f"{shown(text)} is not an MGRS reference, such as 32VKN9723000510.")
    zone, band, column, row, east, north = found.groups()
    if north is None:
        east, north = east[: len(east) // 2], east[len(east) // 2 :]
    if len(east) != len(north):
        raise DataError(f"{shown(text)} needs as many digits of northing as of easting.")
    if not (square := _square(zone + band + column + row)):
        raise DataError(
            f"{shown(text)} names an MGRS square that does not exist. Check its letters."
        )
    scale = 10 ** len(east)
    return (
        (square[0] * scale + int(east or 0) + 0.5) * _SQUARE / scale,
        (square[1] * scale + int(north or 0) + 0.5) * _SQUARE / scale,
        square[2],
    )


def centres(
    squares: Sequence[str],
    which: NDArray[np.intp],
    east: NDArray[np.int64],
    north: NDArray[np.int64],
    digits: NDArray[np.int64],
) -> Array:
    """`decode` for many references, each in `squares[which]`; NaN if that is empty or no square."""
    found = ((name and _square(name)) or (np.nan,) * 3 for name in squares)
    table = np.fromiter(itertools.chain.from_iterable(found), float, 3 * len(squares))
    column, row, zone = table.reshape(-1, 3)[which].T
    scale = 10**digits
    easting, northing = (
        (corner * scale + within + 0.5) * _SQUARE / scale
        for corner, within in ((column, east), (row, north))
    )
    return np.array([easting, northing, zone])


@functools.lru_cache(maxsize=1 << 17)
def _square(name: str) -> tuple[int, int, float] | None:
    """The south-west corner of one such as 32VKN, in squares, and its zone's code."""
    zone, (band, column, row) = name[:-3], list(name[-3:].upper())
    if not zone:
        return _polar_square(band, column, row)
    number, k = int(zone), BANDS.find(band)
    east = _LETTERS.find(column) - (number - 1) % 3 * 8 + 1
    is_gap = band == "X" and number in (32, 34, 36)  # Svalbard's zones have taken their places
    if not (1 <= number <= 60 and k >= 0 and 1 <= east <= 8 and row in _LETTERS[:20]) or is_gap:
        return None
    # The rows' letters repeat every 2,000 km, and the band says which time round it is.
    north, steps = k >= 10, k - 10 if k >= 10 else 9 - k
    low, high = 8 * steps, 90 if band in "CX" else 8 * steps + 8  # those two overlap UPS
    at_equator = _EVEN_ZONES_ROW if number % 2 == 0 else 0
    for up in range((_LETTERS.index(row) - at_equator) % 20, 100, 20):
        away = up if north else 99 - up
        if away < (95 if north else 90):
            least, most = _latitudes()[away][east - 1]
            # The margin lets in the slivers that other ellipsoids have.
            if most > low - 0.003 and least < high + 0.003:
                return east, up, code_of(number if north else -number)
    return None


@functools.cache
def _latitudes() -> Any:
    """The least and the most of each square's corners, from the equator and from the west."""
    northing, easting = np.mgrid[0:96, 1:10].reshape(2, -1) * float(_SQUARE)
    lat, _ = utm.unproject(as_body("WGS84").axes, easting, northing, np.ones(1), Findings(96 * 9))
    corners = np.lib.stride_tricks.sliding_window_view(lat.reshape(96, 9), (2, 2))
    return np.stack([corners.min((2, 3)), corners.max((2, 3))], -1).tolist()


def _polar_square(band: str, column: str, row: str) -> tuple[int, int, float] | None:
    if band not in _POLAR_BANDS or column not in _POLAR_COLUMNS or row not in _LETTERS:
        return None
    north, eastern = divmod(_POLAR_BANDS.index(band), 2)
    reach = _POLAR_REACH[north]
    east = _POLAR_COLUMNS.index(column) - (0 if eastern else len(_POLAR_COLUMNS))
    up = _LETTERS.index(row) - reach
    if not (-reach <= east < reach and up < reach):
        return None
    return _POLE + east, _POLE + up, code_of(UPS if north else -UPS)
