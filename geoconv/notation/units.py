"""Units of length and angle, and the one place that applies them to a coordinate."""

import functools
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
    return quantity not in ("length", "distance", "deviation", "correlation")


def _reaches(values: Array, limit: float) -> bool:
    """Whether any is beyond ±limit. It needs no array of its own."""
    ends = (end.reduce(values, None, initial=0) for end in (np.fmin, np.fmax))
    return bool(max(map(abs, ends)) > limit)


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


def _pack(degrees: Array, unit: str) -> Array:
    # Rounded first, or 10.3 would be 10°17'59.99…" and 60 seconds could appear.
    whole, seconds = np.divmod(np.round(np.abs(degrees) * 3600, 8), 3600)
    minutes, rest = np.divmod(seconds, 60)
    if unit == "ddmm":
        return np.asarray(np.copysign(whole * 100 + seconds / 60, degrees))
    packed = whole * 10000 + minutes * 100 + rest
    return np.asarray(np.copysign(packed if unit == "ddmmss" else packed / 10000, degrees))


@dataclass(frozen=True)
class Axis:
    """The unit and sign of one coordinate: how its numbers become metres or east-positive degrees,
    and back."""

    quantity: str
    unit: str
    #: Positive numbers lie to the west; for a latitude, to the south.
    west: bool = False
    negate: bool = False

    @property
    def is_standard(self) -> bool:
        return self.unit in ("m", "deg") and self.west == self.negate

    def express(self, values: Array, turn: float = 360, from_zero: bool = False) -> Array:
        """The reverse of `scale`. A longitude lies within half a `turn` of 0, or `from_zero` up."""
        if self.west:
            values = 0.0 - values
        if self.quantity == "azimuth" or (self.quantity == "longitude" and from_zero):
            values = np.where((values < 0) | (values >= turn), values % turn, values)
            values = np.where(values == turn, 0, values)
        elif self.quantity == "longitude" and _reaches(values, turn / 2):
            beyond = np.abs(values) > turn / 2
            values = np.where(beyond, values - turn * np.rint(values / turn), values)
        if self.unit in SCALED:
            values = values * SCALED[self.unit]
        elif self.unit in PACKED:
            values = _pack(values, self.unit)
        elif self.unit not in ("m", "deg"):
            values = values / size_of(self.unit)
        return np.asarray(values)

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
            value = Axis(self.quantity, self.unit).scale(value)
        return value * self.sign(lettered)

    def impossible(self, values: Array) -> Mask:
        """Which of these converted values the quantity cannot have."""
        radians = self.unit == "rad"
        if self.quantity in ("latitude", "elevation"):
            return np.abs(values) > max_latitude(not radians) * ANGLES.get(self.unit, 1)
        if self.quantity == "correlation":
            return np.abs(values) > 1
        if is_angle(self.quantity):
            return np.abs(values) > (360.00002 if radians else 360)
        return np.isinf(values) if self.quantity == "length" else np.isinf(values) | (values < 0)

    def complaint(self, text: str) -> str:
        """Why a value that is `impossible` is so."""
        return f"{shown(text)[1:-1]} {self._why_impossible}"

    @functools.cached_property
    def _why_impossible(self) -> str:
        if self.quantity == "length":
            return "is not a finite length."
        if self.quantity == "distance":
            return "is not a range or radius: those are finite and not negative."
        if self.quantity == "deviation":
            return "is not a standard deviation: those are finite and not negative."
        if self.quantity == "correlation":
            return "is not a correlation: it lies beyond ±1."
        limit = 90 if self.quantity in ("latitude", "elevation") else 360
        article = "an" if self.quantity[0] in "ae" else "a"
        unit = {"deg": "", "rad": " in radians"}.get(self.unit, f" in {self.unit}")
        parts = ", or its minutes or seconds pass 60" if self.unit in PACKED else ""
        return f"is not {article} {self.quantity}{unit}: it lies beyond ±{limit}°{parts}."


def parses_plainly(text: str) -> bool:
    try:
        parse_number(text, Marks(".", "seen"), angle=True)
    except DataError:
        return False
    return True
