"""What the cells of one coordinate mean. tables/parse.py has the vectorised twin."""

import functools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geoconv.earth import mgrs
from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation.angles import parse_dms
from geoconv.notation.numerals import MISSING, Marks, parse_number, shown, tidy
from geoconv.notation.patterns import later
from geoconv.notation.units import LENGTHS, Reading, is_angle
from geoconv.tables.reading import names
from geoconv.tables.reading import vocabulary as v
from geoconv.tables.sample import Row

_LONGEST = 300  # characters of a cell that is more than a number
#: The words of each kind of angle, positive first.
WAYS = {"latitude": (v.NORTH, v.SOUTH), "longitude": (v.EAST, v.WEST)}
_UNIT_MARKS = str.maketrans(
    {"度": "°", "도": "°", "分": "'", "분": "'", "秒": '"', "초": '"', "ʹ": "'", "ʺ": '"'}
)
_WORDS_AROUND = later(r"((?:[^\W\d_]|\.(?!\d)| )*+)(.*\d(?:\.(?![^\W\d]))?[ °º'\"′″’”]*+)(\D*)")
_IDEOGRAPHIC_WAY = later("^[北南東东西][緯纬経经]? ?")
_POINT = later(
    r"(?i)(?:SRID=\d++;)?(?:MULTI)?POINT ?Z? ?\(++([^()]*+)\)++"
    r"|\{.*?coordinates\W*?\[([^\[\]]*+)\].*"
)
_PAIR = later(r"([NS][^NSEW]++|[^NSEW]++[NS])[ ,;/]*+([EWO][^NSEWO]++|[^NSEWO]++[EWO])")


@dataclass(frozen=True)
class Column:
    """Where one coordinate stands in a row, and how to read it."""

    #: The field, then those of its minutes and seconds if they stand apart.
    fields: tuple[int, ...]
    #: How a message names it.
    label: str
    reading: Reading
    #: Which number it is, from 0, where one cell holds the whole position.
    part: int | None = None
    #: The fields that give each row's hemisphere or sign, and its unit.
    sign: int | None = None
    unit: int | None = None
    #: The stand-ins that mean empty.
    missing: tuple[str, ...] = ()
    #: The sign of the letter O, which is east in some languages and west in others; 0 if unknown.
    letter_o: int = 0
    #: Whether its cell is an MGRS reference, of which it is the easting or the northing.
    in_reference: bool = False

    @property
    def field(self) -> int:
        return self.fields[0]

    @property
    def all_fields(self) -> list[int]:
        return [*self.fields, *(k for k in (self.sign, self.unit) if k is not None)]

    @functools.cached_property
    def missing_numbers(self) -> list[float]:
        return [n for text in self.missing if not math.isnan(n := number(text))]

    def without_stand_ins(self, numbers: Array) -> Array:
        stand_ins = self.missing_numbers
        return np.where(np.isin(numbers, stand_ins), np.nan, numbers) if stand_ins else numbers

    def text(self, cell: Callable[[int], str]) -> str:
        """The coordinate as it is written, given each field's text."""
        text = " ".join(filter(None, (cell(field).strip() for field in self.fields)))
        if self.part is None or self.in_reference or is_empty(text) or text in self.missing:
            return text
        parts = split_position(text)[0]
        if len(parts) < 2:
            raise DataError(f"{shown(text)} is not a pair of coordinates.")
        return "".join(parts[self.part : self.part + 1])

    def read(self, cell: Callable[[int], str], marks: Marks) -> float:
        """Metres or degrees; NaN if the cell is empty."""
        text, reading = self.text(cell), self.reading
        if is_empty(text) or (self.missing and self._stands_in(text, marks)):
            return math.nan
        if self.in_reference:
            return mgrs.decode(text)[self.part or 0]
        if self.unit is not None and not is_empty(word := cell(self.unit)):
            if not (unit := unit_of(word, reading.quantity)):
                raise DataError(f"{shown(word)} is no unit that geoconv reads there.")
            reading = replace(reading, unit=unit)
        signs = [] if self.sign is None or is_empty(cell(self.sign)) else [cell(self.sign)]
        if not signs:
            try:
                return reading.read(text, marks)
            except DataError:
                if not self._words_around(text):
                    raise
        if parts := self._words_around(text):
            text, words = parts
            signs += [words] if words else []
            reading = replace(reading, unit=unit_of(words, "length") or reading.unit)
        ways = [self.sign_of(word) for word in signs]
        if None in ways:
            raise DataError(f"{shown(signs[ways.index(None)])} is no sign of a {reading.quantity}.")
        if not any(ways):
            return reading.read(text, marks)
        value = Reading(reading.quantity, reading.unit).read(text, marks)
        if 1 in ways and (-1 in ways or value < 0):
            raise DataError(f"{shown(' '.join([text, *signs]))} has two signs that disagree.")
        return abs(value) * (1 if 1 in ways else -1) * reading.sign(lettered=True)

    def _stands_in(self, text: str, marks: Marks) -> bool:
        digits = text if not (parts := self._words_around(text)) else parts[0]
        return text in self.missing or number(digits, marks) in self.missing_numbers

    def _words_around(self, text: str) -> tuple[str, str] | None:
        """The number and the words that give its sign or unit: 12 m below sea level, 南緯33度."""
        text = tidy(text).translate(_UNIT_MARKS)
        if len(text) > _LONGEST or not (found := _WORDS_AROUND.fullmatch(text)):
            return None
        digits, words = found[2].strip(), f"{found[1]} {found[3]}".strip()
        if is_angle(self.reading.quantity):
            # A small s may be seconds, which `parse_dms` tells from south.
            sure = not words or (words != "s" and self.sign_of(words))
            return (digits, words) if sure else None
        if digits.endswith(("'", "′")):
            digits, words = digits[:-1], f"ft {words}"
        return (digits, words) if unit_of(words, "length") else None

    def sign_of(self, text: str) -> int | None:
        """1 or -1; 0 if the number keeps its own sign; None if the text is no sign."""
        return _sign_of(text.strip(), self.reading.quantity, self.letter_o)


@functools.lru_cache(maxsize=1024)
def _sign_of(text: str, quantity: str, letter_o: int) -> int | None:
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
    if quantity not in WAYS:
        return None
    if re.fullmatch("[ns][ew]", word):  # a quadrant
        word = word[quantity == "longitude"]
    usual, other = WAYS[quantity]
    if word == "o" and quantity == "longitude":
        return letter_o or None
    return 1 if word in usual else -1 if word in other else None


def unit_of(text: str, quantity: str) -> str | None:
    """The unit, from text that says no more than that and what it is measured from."""
    name = names.parse(text)
    plain = all(w in v.UNITS or w in v.NEUTRAL or w in v.BELOW for w in name.words)
    known = name.unit != "?" and (name.unit in LENGTHS) != is_angle(quantity)
    return name.unit if plain and known else None


def is_empty(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def number(cell: str, marks: Marks | None = None) -> float:
    """The value of a plain number, else NaN."""
    try:
        return parse_number(cell, marks or Marks(".", "seen"))
    except DataError:
        return math.nan


@functools.lru_cache(maxsize=1 << 14)
def is_number(cell: str) -> bool:
    """Whether a cell holds a number or an angle."""
    if not cell.isascii():
        cell = _IDEOGRAPHIC_WAY.sub("", cell)
    if len(cell) > 60 or not re.match(r"[NSEW]?\W{0,3}[0-9]", cell):
        return False
    try:
        parse_number(cell, Marks(".", "seen"))
    except DataError:
        try:
            parse_dms(cell.translate(_UNIT_MARKS).removesuffix("O"), "")
        except DataError:
            return False
    return True


def split_position(cell: str) -> tuple[list[str], bool]:
    """The coordinates in one cell, and whether its notation puts longitude first."""
    if len(cell) > _LONGEST:
        return [], False
    if point := _POINT.fullmatch(cell):
        return (point[1] or point[2] or "").replace(",", " ").split(), True
    text = re.sub(r"^(geo:|c(?=\())", "", cell)
    text = re.sub(r"(?<=[\dNSEW]) \([^()]*+\)$", "", text).strip("()[] ")  # a remark may follow
    if pair := _PAIR.fullmatch(text):
        return [part.strip(" ,;/") for part in pair.groups()], False
    for separator in (";", "/", ", ", "," if "." in text or " " not in text else " "):
        if separator in text:
            return [part.strip() for part in text.split(separator) if part.strip()], False
    return text.split(), False


@functools.lru_cache(maxsize=1 << 12)
def is_position(cell: str) -> bool:
    """Whether one cell holds a whole position. 48,5 is a number, and 2020/12 a date."""
    if len(cell) < 7 or is_number(cell):
        return False
    parts, lon_first = split_position(cell)
    marked = lon_first or cell[0] in "([" or any(re.search(r"\d[.,]\d|°", part) for part in parts)
    return 2 <= len(parts) <= 3 and marked and all(map(is_number, parts))


def is_data(row: Row) -> bool:
    numbers = (cell for cell in row.cells if is_number(cell))
    if next(numbers, None) and next(numbers, None):
        return True
    return any(is_position(cell) or mgrs.is_reference(cell) for cell in row.cells)
