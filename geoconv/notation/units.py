"""Units of length and angle, and how the conventions of one coordinate are undone on input."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from geoconv.errors import DataError
from geoconv.methods.trig import max_latitude
from geoconv.methods.types import Array, Mask
from geoconv.notation.angles import parse_dms
from geoconv.notation.numerals import Marks, parse_number, shown, tidy
from geoconv.notation.patterns import later

#: In metres.
LENGTHS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "us-ft": 1200 / 3937, "cm": 0.01, "mm": 0.001}
#: In degrees.
ANGLES = {"deg": 1.0, "rad": 180 / math.pi}
#: Whole numbers, so many to a degree.
SCALED = {"e7": 1e7, "e6": 1e6}
#: Degrees, minutes and perhaps seconds, run together in one number.
PACKED = ("ddmm", "ddmmss", "dd.mmss")
ANGLE_UNITS = (*ANGLES, *PACKED, *SCALED)

_WITH_UNIT = later(rf"(.*[0-9.]) ?({'|'.join(LENGTHS)})", re.DOTALL)
_WITH_LETTER = later(r"([NSEW]?) *+([-+0-9.,]++) *+([NSEW]?)")

N = TypeVar("N", float, Array)


class _Rare(str):
    """The name of a unit that only a CRS has, such as Clarke's link."""

    size: float


def unit_of_size(size: float, name: str) -> str:
    """For a CRS's unit of so many metres."""
    rare = _Rare(re.sub(r"\W+", "-", name.lower().replace("'", "")).strip("-"))
    rare.size = size
    return next((unit for unit, own in LENGTHS.items() if abs(own / size - 1) < 1e-9), rare)


def size_of(unit: str) -> float:
    """In metres or degrees."""
    return unit.size if isinstance(unit, _Rare) else LENGTHS.get(unit) or ANGLES[unit]


def is_angle(quantity: str) -> bool:
    return quantity not in ("length", "distance")


def _unpack(numbers: Array, unit: str) -> Array:
    """Degrees; infinity where the minutes or seconds pass 60."""
    size = np.abs(numbers)
    with np.errstate(invalid="ignore", over="ignore"):
        if unit == "ddmm":
            (d, m), s = np.divmod(size, 100), np.zeros_like(size)
        elif unit == "ddmmss":
            rest, s = np.divmod(size, 100)
            d, m = np.divmod(rest, 100)
        else:  # by way of a whole number, or 10.3 would be 10°29'99.99…"
            rest, s = np.divmod(np.rint(size * 1e12), 1e10)
            (d, m), s = np.divmod(rest, 100), s / 1e8
        degrees = np.copysign((d * 3600 + m * 60 + s) / 3600, numbers)
        return np.where((s > 60) | (m + s / 60 > 60) | (size > 1e100), np.inf, degrees)


@dataclass(frozen=True)
class Reading:
    """How the numbers of one input coordinate become metres or east-positive degrees."""

    quantity: str
    unit: str
    #: Positive numbers lie to the west; for a latitude, to the south.
    west: bool = False
    negate: bool = False

    def scale(self, numbers: N) -> N:
        """Metres or degrees, from plain numbers."""
        sign = self.sign(lettered=False)
        if self.unit in SCALED:
            return numbers / (sign * SCALED[self.unit])
        if self.unit in PACKED:
            found: Any = sign * _unpack(np.asarray(numbers), self.unit)
            return found  # type: ignore[no-any-return]
        return numbers * (sign * size_of(self.unit))

    def sign(self, lettered: bool) -> float:
        """A hemisphere letter means what it says, whichever way is positive."""
        return -1.0 if (self.west and not lettered) != self.negate else 1.0

    def read(self, text: str, marks: Marks) -> float:
        angle = is_angle(self.quantity)
        try:
            return self.scale(parse_number(text, marks, angle))
        except DataError:
            if not angle and (found := _WITH_UNIT.fullmatch(tidy(text)[-100:].lower())):
                number = tidy(text)[: found.end(1) - len(found[0])]
                return replace(self, unit=found[2]).scale(parse_number(number, marks))
            if not angle or parses_plainly(text):
                raise
        value, lettered = parse_dms(text, self.quantity)
        if self.unit not in ANGLES and _WITH_LETTER.fullmatch(tidy(text).upper()):  # 4807.038N
            value = Reading(self.quantity, self.unit).scale(value)
        return value * self.sign(lettered)

    def impossible(self, values: Array) -> Mask:
        """Which of these converted values the quantity cannot have."""
        radians = self.unit == "rad"
        if self.quantity in ("latitude", "elevation"):
            return np.abs(values) > max_latitude(not radians) * ANGLES.get(self.unit, 1)
        if is_angle(self.quantity):
            return np.abs(values) > (360.00002 if radians else 360)
        return np.isinf(values) if self.quantity == "length" else np.isinf(values) | (values < 0)

    def complaint(self, text: str) -> str:
        """Why a value that is `impossible` is so."""
        text = shown(text)[1:-1]
        if self.quantity == "length":
            return f"{text} is not a finite length."
        if self.quantity == "distance":
            return f"{text} is not a range or radius: those are finite and not negative."
        limit = 90 if self.quantity in ("latitude", "elevation") else 360
        article = "an" if self.quantity[0] in "ae" else "a"
        unit = {"deg": "", "rad": " in radians"}.get(self.unit, f" in {self.unit}")
        parts = ", or its minutes or seconds pass 60" if self.unit in PACKED else ""
        return f"{text} is not {article} {self.quantity}{unit}: it lies beyond ±{limit}°{parts}."


def parses_plainly(text: str) -> bool:
    try:
        parse_number(text, Marks(".", "seen"), angle=True)
    except DataError:
        return False
    return True
