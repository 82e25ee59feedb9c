"""A point as it is typed, or pasted, at the prompt."""

import re
from collections.abc import Sequence

import numpy as np

from geoconv.errors import DataError, UsageError
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.notation.units import Reading, is_angle, parses_plainly
from geoconv.options import Options


def default_reading(quantity: str, options: Options) -> Reading:
    unit = (options.in_angle or "deg") if is_angle(quantity) else (options.in_unit or "m")
    return Reading(quantity, unit, west=quantity == "longitude" and options.west_positive)


def third_is_optional(frame: str) -> bool:
    return frame in ("geodetic", "spherical")


def split_point(arguments: Sequence[str]) -> list[str]:
    """The coordinates in arguments such as `48.85, 2.29` or `48 51 29 N 2 17 40 E`."""
    joined = " ".join(arguments).strip().strip("()[]")
    if pair := re.fullmatch(r"([^,;]*[NS])\s+([^,;]*[EW])(?:\s+(\S+))?", joined):
        return [part for part in pair.groups() if part]
    if len(arguments) == 1:
        separator = next((mark for mark in (";", r",\s", ",") if re.search(mark, joined)), r"\s+")
        return re.split(separator, joined)
    parts = [argument.strip().strip("()[]").rstrip(",;") for argument in arguments]
    parts = [part for part in parts if part]
    if len(parts) == 2 and "." in parts[0] and not parses_plainly(parts[0]):
        return [*parts[0].split(","), parts[1]]  # a pasted pair, then a height
    return parts


def read_point(arguments: Sequence[str], frame: str, options: Options) -> list[Array]:
    """One typed point, in metres and degrees. Its third coordinate may be absent."""
    texts, names = split_point(arguments), FRAMES[frame].names
    if not 3 - third_is_optional(frame) <= len(texts) <= 3:
        raise UsageError(f"Expected {' '.join(names)}, but got {len(texts)} values: {texts}.")
    marks = Marks(options.decimal, "stated") if options.decimal else Marks()
    values = []
    for text, name, quantity in zip(texts, names, FRAMES[frame].quantities, strict=False):
        reading = default_reading(quantity, options)
        try:
            missing = text.strip() in options.stand_ins
            values.append(np.array([np.nan if missing else reading.read(text, marks)]))
        except DataError as error:
            raise DataError(f"{name}: {error}") from None
        if reading.impossible(values[-1]).any():
            order = f" Are the values swapped? The order is {' '.join(names)}."
            raise DataError(
                f"{name}: {reading.complaint(text.strip())}{order * is_angle(quantity)}"
            )
    if options.default_height is not None and np.isnan(values[2:]).any():
        return values[:2]
    return values
