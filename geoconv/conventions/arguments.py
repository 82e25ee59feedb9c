"""A point as it is typed, or pasted, at the prompt."""

import re
from collections.abc import Sequence

import numpy as np

from geoconv.conventions import grid_text
from geoconv.earth import mgrs
from geoconv.errors import DataError, UsageError
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.notation.units import Reading, is_angle, parses_plainly
from geoconv.notation.zones import parse_zone
from geoconv.options import Options


def default_reading(quantity: str, options: Options, position: int = 0) -> Reading:
    system = options.in_system
    length = "m" if not system else system.height_unit if position == 2 else system.unit
    unit = (options.in_angle or "deg") if is_angle(quantity) else (options.in_unit or length)
    west = options.west_positive or bool(system and system.west)
    return Reading(quantity, unit, west=quantity == "longitude" and west)


def third_is_optional(frame: str) -> bool:
    return frame in ("geodetic", "spherical") or FRAMES[frame].grid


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
    if FRAMES[frame].grid:
        texts = grid_text.in_order(texts)
    fewest = 2 if third_is_optional(frame) else 3
    if not fewest <= len(texts) <= 3:
        raise UsageError(f"Expected {' '.join(names)}, but got {len(texts)} values: {texts}.")
    marks = Marks(options.decimal, "stated") if options.decimal else Marks()
    values = []
    for position, (text, name) in enumerate(zip(texts, names, strict=False)):
        quantity = FRAMES[frame].quantities[position]
        reading = default_reading(quantity, options, position)
        try:
            missing = text.strip() in options.stand_ins
            values.append(np.array([np.nan if missing else reading.read(text, marks)]))
        except DataError as error:
            raise DataError(f"{name}: {error}") from None
        if reading.impossible(values[-1]).any():
            why = reading.complaint(text.strip())
            if is_angle(quantity):
                why += f" Are the values swapped? The order is {' '.join(names)}."
            raise DataError(f"{name}: {why}")
    if options.default_height is not None and np.isnan(values[2:]).any():
        return values[:2]
    return values


def read_with_zone(
    arguments: Sequence[str], frame: str, options: Options
) -> tuple[list[Array], dict[str, Array]]:
    """A typed point of any frame, and the zone that it names."""
    if frame == "mgrs":
        reference, after = grid_text.split_reference(arguments)
        easting, northing, code = mgrs.decode(reference)
        height = read_point(["0", "0", *after], frame, options)[2:]
        return [np.array([easting]), np.array([northing]), *height], {"zone": np.array([code])}
    zone, rest = grid_text.split_zone(arguments) if frame == "utm" else (None, arguments)
    given = {} if zone is None else {"zone": np.array([parse_zone(zone)])}
    return read_point(rest, frame, options), given
