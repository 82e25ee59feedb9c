"""Describes the columns of a text's results to the C writer."""

import functools
from typing import Any, NamedTuple

import numpy as np

from geoconv.methods.types import Array
from geoconv.notation.angles import HEMISPHERES
from geoconv.notation.output import Output
from geoconv.notation.zones import UPS, format_zone

_FIELD, _NUMBER, _ANGLE, _WORD = range(4)


class Item(NamedTuple):
    """As in kernels/c/text/rows.h."""

    kind: int
    size: int
    values: Any = b""
    letters: bytes = b""
    quoted: bool = False


def field(number: int) -> Item:
    return Item(_FIELD, number)


def result(output: Output, values: Array, clash: bool, blanks: bool) -> Item:
    """`clash` says that the decimal mark is the delimiter, and `blanks` that blanks delimit."""
    if output.quantity == "zone":
        values = _zones()[np.nan_to_num(values).astype(np.intp) + UPS]
    if output.quantity in ("zone", "mgrs"):
        return Item(_WORD, values.itemsize, np.ascontiguousarray(values), quoted=clash)
    decimals = -1 if output.decimals is None else output.decimals  # which the writer declines
    values = np.ascontiguousarray(values, np.float64)
    if output.unit != "dms":
        return Item(_NUMBER, decimals, values, quoted=clash)
    letters = HEMISPHERES.get(output.quantity, "").encode()
    return Item(_ANGLE, decimals, -values if output.west else values, letters, clash or not blanks)


@functools.cache
def _zones() -> Any:
    return np.array([format_zone(zone) if zone else "" for zone in range(-UPS, UPS + 1)], "S")
