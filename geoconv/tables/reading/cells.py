"""What the cells of one coordinate mean. tables/parse.py has the vectorised twin."""

import functools
import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geoconv.earth import mgrs
from geoconv.errors import DataError
from geoconv.meaning import positions
from geoconv.methods.types import Array
from geoconv.notation.angles import parse_dms
from geoconv.notation.numerals import MISSING, Marks, parse_number, shown
from geoconv.notation.patterns import later
from geoconv.notation.units import Axis
from geoconv.tables.sample import Row
from geoconv.words import values
from geoconv.words import vocabulary as v

_LONGEST = 2000  # characters of a cell that holds a position, such as a link
_IDEOGRAPHIC_WAY = later("^[北南東东西][緯纬経经]? ?")


@dataclass(frozen=True)
class Column:
    """Where one coordinate stands in a row, and how to read it."""

    #: The field, then those of its minutes and seconds if they stand apart.
    fields: tuple[int, ...]
    #: How a message names it.
    label: str
    axis: Axis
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
    #: `Written.x_first` of the cell that showed `part`. A cell in another notation has its own.
    x_first: bool | None = None

    @property
    def field(self) -> int:
        return self.fields[0]

    @property
    def all_fields(self) -> list[int]:
        return [*self.fields, *(k for k in (self.sign, self.unit) if k is not None)]

    @functools.cached_property
    def missing_numbers(self) -> list[float]:
        return [n for text in self.missing if not math.isnan(n := number(text))]

    def without_missing(self, numbers: Array) -> Array:
        missing_values = self.missing_numbers
        return (
            np.where(np.isin(numbers, missing_values), np.nan, numbers)
            if missing_values
            else numbers
        )

    def text(self, cell: Callable[[int], str]) -> str:
        """The coordinate as it is written, given each field's text."""
        text = " ".join(filter(None, (cell(field).strip() for field in self.fields)))
        if self.part is None or self.in_reference or is_empty(text) or text in self.missing:
            return text
        written, part = positions.of_cell(text), self.part
        if len(written.texts) < 2:
            raise DataError(f"{shown(text)} is not a pair of coordinates.")
        if written.x_first != self.x_first and self.axis.quantity in v.WAYS:
            part = int(is_x_first(text) != (self.axis.quantity == "longitude"))
        return "".join(written.texts[part : part + 1])

    def read(self, cell: Callable[[int], str], marks: Marks) -> float:
        """Metres or degrees; NaN if the cell is empty."""
        text, axis = self.text(cell), self.axis
        if is_empty(text) or (self.missing and self._means_missing(text, marks)):
            return math.nan
        if self.in_reference:
            return mgrs.decode(text)[self.part or 0]
        if self.unit is not None and not is_empty(word := cell(self.unit)):
            if not (unit := values.unit_of(word, axis.quantity)):
                raise DataError(f"{shown(word)} is no unit that geoconv reads there.")
            axis = replace(axis, unit=unit)
        signs = [] if self.sign is None or is_empty(cell(self.sign)) else [cell(self.sign)]
        if self.part is not None and self.unit is None:
            (axis,) = positions.of_cell(cell(self.field).strip()).own_axes([axis])
        return values.read(text, axis, marks, signs, self.letter_o)

    def _means_missing(self, text: str, marks: Marks) -> bool:
        parts = values.words_around(text, self.axis.quantity, self.letter_o)
        return (
            text in self.missing
            or number(parts[0] if parts else text, marks) in self.missing_numbers
        )

    def sign_of(self, text: str) -> int | None:
        """1 or -1; 0 if the number keeps its own sign; None if the text is no sign."""
        return values.sign_of(text.strip(), self.axis.quantity, self.letter_o)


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
            parse_dms(cell.translate(values.UNIT_MARKS).removesuffix("O"), "")
        except DataError:
            return False
    return True


def is_x_first(cell: str) -> bool:
    """By its notation; or by its square brackets, as in GeoJSON."""
    stated = positions.of_cell(cell).x_first
    return cell.startswith("[") if stated is None else stated


@functools.lru_cache(maxsize=1 << 12)
def is_position(cell: str) -> bool:
    """Whether one cell holds a whole position. 48,5 is a number, and 2020/12 a date."""
    if not 7 <= len(cell) <= _LONGEST or not any(map(str.isdecimal, cell)) or is_number(cell):
        return False
    written = positions.of_cell(cell)
    parts, is_plain = written.texts, written.x_first is None and not written.zone
    marked = not is_plain or cell[0] in "([" or any(re.search(r"\d[.,]\d|°", p) for p in parts)
    if not (2 <= len(parts) <= 3 and marked) or written.frame == "mgrs":
        return False
    return all(map(_is_coordinate, parts, ("latitude", "longitude", "length")))


def _is_coordinate(text: str, quantity: str) -> bool:
    worded = None if is_number(text) else values.words_around(text, quantity, 1)
    return is_number(worded[0] if worded else text)


def is_data(row: Row) -> bool:
    numbers = (cell for cell in row.cells if is_number(cell))
    if next(numbers, None) and next(numbers, None):
        return True
    return any(is_position(cell) or mgrs.is_reference(cell) for cell in row.cells)
