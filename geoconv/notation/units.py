"""Units of length and angle, and how the conventions of one coordinate are undone on input."""

import math
from dataclasses import dataclass

import numpy as np

from geoconv.errors import DataError
from geoconv.methods.trig import max_latitude
from geoconv.methods.types import Array, Mask
from geoconv.notation.angles import parse_dms
from geoconv.notation.numerals import Marks, parse_number

#: In metres. The first four are the choices of --in-unit; a column's name may give the others.
LENGTHS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "us-ft": 1200 / 3937, "cm": 0.01, "mm": 0.001}
#: In degrees.
ANGLES = {"deg": 1.0, "rad": 180 / math.pi}


def is_angle(quantity: str) -> bool:
    return quantity not in ("length", "distance")


@dataclass(frozen=True)
class Reading:
    """How the numbers of one input coordinate become metres or east-positive degrees."""

    quantity: str
    unit: str
    west: bool = False
    negate: bool = False

    @property
    def factor(self) -> float:
        size = (ANGLES if is_angle(self.quantity) else LENGTHS)[self.unit]
        return -size if self.west != self.negate else size

    def dms_sign(self, lettered: bool) -> float:
        """A hemisphere letter means what it says, whichever way is positive."""
        return -1.0 if (self.west and not lettered) != self.negate else 1.0

    def read(self, text: str, marks: Marks) -> float:
        try:
            return parse_number(text, marks, is_angle(self.quantity)) * self.factor
        except DataError:
            if not is_angle(self.quantity) or parses_plainly(text):
                raise
        value, lettered = parse_dms(text, self.quantity)
        return value * self.dms_sign(lettered)

    def impossible(self, values: Array) -> Mask:
        """Which of these converted values the quantity cannot have."""
        if self.quantity in ("latitude", "elevation"):
            return np.abs(values) > max_latitude(self.unit == "deg") * ANGLES[self.unit]
        if is_angle(self.quantity):
            return np.abs(values) > (360 if self.unit == "deg" else 360.00002)
        return np.isinf(values) if self.quantity == "length" else np.isinf(values) | (values < 0)

    def complaint(self, text: str) -> str:
        """Why a value that is `impossible` is so."""
        if self.quantity == "length":
            return f"{text} is not a finite length."
        if self.quantity == "distance":
            return f"{text} is not a range or radius: those are finite and not negative."
        limit = 90 if self.quantity in ("latitude", "elevation") else 360
        article = "an" if self.quantity[0] in "ae" else "a"
        unit = " in radians" if self.unit == "rad" else ""
        return f"{text} is not {article} {self.quantity}{unit}: it lies beyond ±{limit}°."


def parses_plainly(text: str) -> bool:
    try:
        parse_number(text, Marks(".", "seen"), angle=True)
    except DataError:
        return False
    return True
