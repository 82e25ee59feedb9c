"""One coordinate with words around it, or beside it: 33.9 Sur, 12 m below sea level, 南緯33度."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace

from geoconv.errors import DataError
from geoconv.notation.numerals import Marks, shown, tidy
from geoconv.notation.patterns import later
from geoconv.notation.units import LENGTHS, Axis, is_angle
from geoconv.words import names
from geoconv.words import vocabulary as v

_LONGEST = 300  # characters
UNIT_MARKS = str.maketrans(
    {"度": "°", "도": "°", "分": "'", "분": "'", "秒": '"', "초": '"', "ʹ": "'", "ʺ": '"'}
)
_WORDS_AROUND = later(r"((?:[^\W\d_]|\.(?!\d)| )*+)(.*\d(?:\.(?![^\W\d]))?[ °º'\"′″’”]*+)(\D*)")


def read(
    text: str, axis: Axis, marks: Marks, signs: Sequence[str] = (), letter_o: int = 0
) -> float:
    """Metres or degrees. `signs` are words from elsewhere, and `letter_o` is as in `sign_of`."""
    if not signs:
        try:
            return axis.read(text, marks)
        except DataError:
            if not words_around(text, axis.quantity, letter_o):
                raise
    if parts := words_around(text, axis.quantity, letter_o):
        text, words = parts
        signs = [*signs, words] if words else signs
        axis = replace(axis, unit=unit_of(words, "length") or axis.unit)
    ways = [sign_of(word.strip(), axis.quantity, letter_o) for word in signs]
    if None in ways:
        raise DataError(f"{shown(signs[ways.index(None)])} is no sign of a {axis.quantity}.")
    if not any(ways):
        return axis.read(text, marks)
    value = Axis(axis.quantity, axis.unit).read(text, marks)
    if 1 in ways and (-1 in ways or value < 0):
        raise DataError(f"{shown(' '.join([text, *signs]))} has two signs that disagree.")
    return abs(value) * (1 if 1 in ways else -1) * axis.sign(lettered=True)


def words_around(text: str, quantity: str, letter_o: int) -> tuple[str, str] | None:
    """The number, and the words that give its sign or its unit."""
    text = tidy(text).translate(UNIT_MARKS)
    if len(text) > _LONGEST or not (found := _WORDS_AROUND.fullmatch(text)):
        return None
    digits, words = found[2].strip(), f"{found[1]} {found[3]}".strip()
    if is_angle(quantity):
        # A small s may be seconds, which `parse_dms` tells from south.
        sure = not words or (words != "s" and sign_of(words, quantity, letter_o))
        return (digits, words) if sure else None
    if digits.endswith(("'", "′")):
        digits, words = digits[:-1], f"ft {words}"
    return (digits, words) if unit_of(words, "length") else None


@functools.lru_cache(maxsize=1024)
def sign_of(text: str, quantity: str, letter_o: int) -> int | None:
    """1 or -1; 0 if the number keeps its own sign; None if the text is no sign.

    `letter_o` is the sign of O, which is east in some languages and west in others; 0 if unknown.
    """
    if text in ("-", "−", "-1"):
        return -1
    if text == "+" or (text in ("1", "+1") and is_angle(quantity)):
        return 0
    name = names.parse(text)
    if not is_angle(quantity):
        if text in ("1", "1.0") or name.has(v.BELOW):  # Exif writes 1 for below sea level
            return -1
        return 0 if text in ("0", "0.0") or name.has(v.ABOVE) or name.unit else None
    word = "".join(name.words)
    if quantity not in v.WAYS:
        return None
    if re.fullmatch("[ns][ew]", word):  # a quadrant
        word = word[quantity == "longitude"]
    usual, other = v.WAYS[quantity]
    if word == "o" and quantity == "longitude":
        return letter_o or None
    return 1 if word in usual else -1 if word in other else None


def unit_of(text: str, quantity: str) -> str | None:
    """The unit, from text that says no more than that and what it is measured from."""
    name = names.parse(text)
    plain = all(w in v.UNITS or w in v.NEUTRAL or w in v.BELOW for w in name.words)
    known = name.unit != "?" and (name.unit in LENGTHS) != is_angle(quantity)
    return name.unit if plain and known else None
