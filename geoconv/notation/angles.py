"""Angles as text: degrees, minutes and seconds, in and out."""

import math
import operator
import re

from geoconv.arrays.intake import as_float
from geoconv.errors import DataError, UsageError, choose
from geoconv.notation.numerals import Marks, parse_number, shown, tidy
from geoconv.notation.patterns import later

__all__ = ["format_dms", "parse_angle"]

# The letters of each kind of angle, positive first.
HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
_KINDS = {"lat": "latitude", "lon": "longitude", "latitude": "latitude", "longitude": "longitude"}

_LONGEST = 200  # characters; it bounds what matching can cost
_SYMBOLS = str.maketrans("º˚⁰′’‘´`″”“,", "°°°'''''\"\"\".")
_PART = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?![0-9.])"
_DMS = later(
    rf"""(?P<before>[NSEW])?\s*(?P<sign>[+-])?\s*
    (?P<d>{_PART})\s*(?:°|deg|d|:|-(?=[0-9]))?\s*
    (?:(?P<m>{_PART})\s*(?P<m_mark>'(?!')|min|m|:|-(?=[0-9]))?\s*)??
    (?:(?P<s>{_PART})\s*(?P<s_mark>"|''|sec|(?-i:s)|S(?=\s*[NSEW]))?\s*)??
    (?P<after>[NSEW])?""",
    re.VERBOSE | re.IGNORECASE,
)


def parse_angle(text: str, kind: str | None = None) -> float:
    """Read an angle that is written as decimal degrees, or as degrees, minutes and seconds.

    Parameters
    ----------
    text : str
        The angle, with a sign or a hemisphere letter: "-33.9", "33°54'S" or "33 54 00 S".
    kind : {"lat", "lon"}, optional
        What the angle is, so that its hemisphere letter and its range are checked.

    Returns
    -------
    float
        The angle in degrees, negative to the south and the west.

    Raises
    ------
    DataError
        If the text is no angle, or its letter or size does not fit `kind`.
    UsageError
        If `kind` is unknown.

    Examples
    --------
    >>> parse_angle("33°54'S"), parse_angle("-0d30'"), parse_angle("1e-5")
    (-33.9, -0.5, 1e-05)
    """
    quantity = _quantity(kind)
    try:
        value = parse_number(text, Marks(), angle=True)
    except DataError:
        value, _ = parse_dms(text, quantity)
    if math.isnan(value):
        raise DataError(f"{shown(text)} holds no angle.")
    limit = {"latitude": 90, "longitude": 360}.get(quantity, math.inf)
    if abs(value) > limit:
        raise DataError(f"{shown(text)} is not a {quantity}: it lies beyond ±{limit}°.")
    return value


def _quantity(kind: str | None) -> str:
    if kind is not None:
        choose("kind", kind, _KINDS)
    return _KINDS.get(kind or "", "")


def parse_dms(text: str, quantity: str) -> tuple[float, bool]:
    """The angle in degrees, and whether a hemisphere letter fixed its sign."""

    def refuse(problem: str) -> DataError:
        return DataError(f"{shown(text)} {problem}.")

    plain = " ".join(tidy(text).split()).translate(_SYMBOLS)
    match = _DMS.fullmatch(plain) if len(plain) <= _LONGEST else None
    if not match:
        raise refuse("is not an angle, such as 48.8582 or 48°51'29.6\"N")
    parts = [match["d"], match["m"], match["s"]]
    letter = (match["before"] or "") + (match["after"] or "")
    if parts[1] is None and parts[2] is not None and not match["s_mark"]:
        parts = [parts[0], parts[2], None]
    # A last s is seconds in 48d51m29s, and south in 48 51 29 s; some mixtures could be either.
    if parts[2] is not None and letter in ("", "S") and not match["before"]:
        lettered = (match["m_mark"] or "").lower().startswith("m")
        if match["s_mark"] == "s" and not letter and not lettered:
            if not match.string[-2].isspace():
                raise refuse('could end in seconds or in south. Write " for one, S for the other')
            letter = "S"
            parts = parts if parts[1] is not None else [parts[0], parts[2], None]
        elif letter and not match["s_mark"] and match["m_mark"] == "M":
            raise refuse("could end in seconds or in south. Add N or S after the seconds' mark")
    letter = letter.upper()
    if len(letter) + bool(match["sign"]) > 1:
        raise refuse("has two signs. Give a sign or one hemisphere letter")
    if letter and quantity and letter not in HEMISPHERES.get(quantity, ""):
        swapped = "; latitude and longitude may be swapped" if quantity in HEMISPHERES else ""
        raise refuse(f"has the letter {letter}, which no {quantity} has{swapped}")
    *leading, _ = (part for part in parts if part is not None)
    if any(float(part) % 1 for part in leading):
        raise refuse("has a fraction before its last part")
    d, m, s = (float(part or 0) for part in parts)
    # Exactly 60 is what careless rounding writes, and its meaning is plain.
    if s > 60 or m + s / 60 > 60:
        raise refuse("has minutes or seconds above 60")
    value = (d * 3600 + m * 60 + s) / 3600 if m or s else d
    return -value if match["sign"] == "-" or letter in ("S", "W") else value, bool(letter)


def format_dms(angle: float, kind: str | None = None, precision: int = 5) -> str:
    """Write an angle as degrees, minutes and seconds.

    Parameters
    ----------
    angle : float
        The angle in degrees.
    kind : {"lat", "lon"}, optional
        What the angle is, so that it ends in a hemisphere letter. Without it, the angle has a sign.
    precision : int
        The number of decimals of a second.

    Returns
    -------
    str
        The text, or "NaN" if the angle is not finite. Rounding never leaves 60 seconds.

    Raises
    ------
    UsageError
        If `kind` is unknown, or `precision` is negative.

    Examples
    --------
    >>> print(format_dms(-1.9999999999999, "lat", 0), format_dms(-0.5, precision=1))
    2°00'00"S -0°30'00.0"
    """
    letters = HEMISPHERES.get(_quantity(kind))
    if precision < 0:
        raise UsageError(f"precision must be 0 or more, not {precision}.")
    angle = as_float(angle, _quantity(kind) or "angle")
    if not math.isfinite(angle):
        return "NaN"
    # Whole numbers throughout: round once, then carry, so that 60" never appears.
    top, bottom = abs(angle).as_integer_ratio()
    unit = 10 ** operator.index(precision)  # one of numpy's integers would overflow
    count = (2 * top * 3600 * unit + bottom) // (2 * bottom)
    seconds, fraction = divmod(count, unit)
    decimals = f".{fraction:0{precision}}" if precision else ""
    text = f"{seconds // 3600}°{seconds // 60 % 60:02}'{seconds % 60:02}{decimals}\""
    negative = angle < 0 and count > 0
    if letters:
        return text + (letters[1] if negative else letters[0])
    return f"-{text}" if negative else text
