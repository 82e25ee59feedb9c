"""Reads the numbers of a point that was typed or pasted."""

import math
from collections.abc import Sequence

import numpy as np

from geoconv.errors import DataError, UsageError
from geoconv.frames.table import FRAMES
from geoconv.meaning.positions import Written
from geoconv.notation.numerals import Marks
from geoconv.notation.units import Axis, is_angle


def read(
    written: Written, kind: str, axes: Sequence[Axis], marks: Marks, missing: Sequence[str] = ()
) -> list[float]:
    """In metres and degrees. The third coordinate may be absent; a `missing` one is NaN."""
    texts, names = written.in_order(kind), FRAMES[kind].names
    if not FRAMES[kind].fewest <= len(texts) <= 3:
        raise UsageError(f"Expected {' '.join(names)}, but got {len(texts)} values: {[*texts]}.")
    values = []
    for text, name, axis in zip(texts, names, axes, strict=False):
        try:
            values.append(math.nan if text.strip() in missing else _number(text, axis, marks))
        except DataError as error:
            raise DataError(f"{name}: {error.text}") from None
        if axis.impossible(np.array(values[-1:])).any():
            why = axis.complaint(text.strip())
            if is_angle(axis.quantity):
                why += f" Are the values swapped? The order is {' '.join(names)}."
            raise DataError(f"{name}: {why}")
    return values


def _number(text: str, axis: Axis, marks: Marks) -> float:
    try:
        return float(axis.read(text, marks))
    except DataError:
        from geoconv.words import values  # only words need the vocabulary, which is slow to load

        return float(values.read(text, axis, marks))
