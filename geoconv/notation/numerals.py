"""Numbers as people write them, one at a time. tables/parse.py has the vectorised twin."""

import math
import re
from typing import NamedTuple

from geoconv.errors import DataError
from geoconv.notation.patterns import later

MISSING = ("", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "null", "none", "\\n")

#: What may stand between thousands.
SEPARATORS = ".,'’ \u00a0\u202f\u2009"

_PLAIN = later(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]++)?")
_SIMPLE = later(r"-?[0-9]{1,30}+(?:\.[0-9]*+)?")
_GROUPED = later(
    rf"([+-]?[1-9][0-9]{{0,2}}(?P<by>[{SEPARATORS}])[0-9]{{3}}(?:(?P=by)[0-9]{{3}})*+)"
    r"(?:(?!(?P=by))[.,]([0-9]*+))?"
)
#: A delimiter may have split "(48.86, 2.29)". With both brackets, it could be a negative number.
_HALF_OF_A_PAIR = later(r"[(\[] ?([-+0-9.]++)|([-+0-9.]++) ?[)\]]")
#: Marks of no width, which come along with text copied from a web page.
_INVISIBLE = "\ufeff\u200b\u200e\u200f\u2060"
_TO_ASCII = str.maketrans("−–‐‑－＋．０１２３４５６７８９", "-----+.0123456789", _INVISIBLE)


class Marks(NamedTuple):
    """What is known of a file's decimal mark."""

    mark: str = "."
    #: "stated" by the user, "seen" in the file, or else "assumed".
    basis: str = "assumed"

    @property
    def other(self) -> str:
        """The mark that may separate thousands."""
        return "," if self.mark == "." else "."


def tidy(text: str) -> str:
    text = text.strip()
    return text if text.isascii() else text.translate(_TO_ASCII).strip()


def shown(text: str) -> str:
    """Text for a message: in quotes, on one line, and cut short."""
    text = text.strip()
    start = text[:60] if text.isprintable() else re.sub(r"[\x00-\x1f]", " ", text[:60])
    return f'"{start}…"' if len(text) > 60 else f'"{start}"'


def parse_number(text: str, marks: Marks, angle: bool = False) -> float:
    """The value, or NaN if it is missing. An angle is too small for thousands separators."""
    if marks.mark == "." and _SIMPLE.fullmatch(text):
        return float(text)
    text = tidy(text)
    if text.lower() in MISSING:
        return math.nan
    if half := _HALF_OF_A_PAIR.fullmatch(text):
        text = half[1] or half[2]
    other = marks.other
    grouped = None if angle else _GROUPED.fullmatch(text)
    if grouped and grouped[3] is None and text.count(grouped["by"]) == 1:
        if grouped["by"] == marks.mark:
            grouped = None
        elif grouped["by"] == other and marks.basis == "assumed":
            raise DataError(
                f'"{text}" could be {text.replace(other, "")} or {text.replace(other, ".")}.'
                ' Name the decimal mark: `--decimal "."` or `--decimal ","`.'
            )
    if grouped:
        text = f"{grouped[1].replace(grouped['by'], '')}.{grouped[3] or 0}"
    elif other in text and marks.basis == "stated":
        raise DataError(f'{shown(text)} is not a number with the decimal mark "{marks.mark}".')
    # In an angle, d is an exponent only before a sign: 12d30 is twelve and a half degrees.
    plain = re.sub(r"[dD](?=[+-])" if angle else "[dD]", "e", text).replace(",", ".")
    if not _PLAIN.fullmatch(plain):
        raise DataError(f"{shown(text)} is not a number.")
    if math.isinf(value := float(plain)):
        raise DataError(f"{shown(text)} is too large for double precision.")
    return value


def decimal_mark_of(text: str) -> str:
    """The decimal mark that this text proves, or nothing."""
    text = tidy(text)
    if grouped := _GROUPED.fullmatch(text):
        if grouped[3] is not None:
            return text[grouped.end(1)]
        return {".": ",", ",": "."}.get(grouped["by"], "") if text.count(grouped["by"]) > 1 else ""
    if _PLAIN.fullmatch(re.sub("[dD]", "e", text).replace(",", ".")):
        return "," if "," in text else "." if "." in text else ""
    return ""


def format_number(value: float, decimals: int | None) -> str:
    """With `decimals` places, or the fewest digits that identify the double. Never -0."""
    if math.isnan(value):
        return "NaN"
    return repr(value + 0.0) if decimals is None else f"{value:z.{decimals}f}"
