"""How one column of results is expressed and spelt."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from geoconv.methods.trig import signed_longitude
from geoconv.methods.types import Array, Mask
from geoconv.notation.angles import HEMISPHERES, format_dms
from geoconv.notation.numerals import format_number
from geoconv.notation.units import size_of
from geoconv.notation.zones import format_zone


class Output(NamedTuple):
    """One column of results."""

    name: str
    quantity: str
    unit: str
    decimals: int | None
    west: bool
    #: The values lie in [0, 360°), so one that rounds to a full turn is written as 0.
    wraps: bool
    #: Whether it is a velocity, which a row may lack though it has its position.
    moving: bool = False

    @property
    def is_text(self) -> bool:
        """Whether it is written in words. The values of "zone" are signed, and of "mgrs" bytes."""
        return self.unit == "dms" or self.quantity in ("zone", "mgrs")

    def express(self, values: Array) -> Array:
        """Metres or east-positive degrees, in this column's convention."""
        size = 1.0 if self.is_text else size_of(self.unit)
        if self.west:
            values = 0.0 - values
        if self.wraps:
            values = np.where((values < 0) | (values >= 360), values % 360, values)
            step = 0 if self.decimals is None else 10.0**-self.decimals * size
            step /= 3600 if self.unit == "dms" else 1
            values = np.where(360 - values <= step / 2, 0, values)
        elif self.quantity == "longitude":
            values = signed_longitude(values)
        return values if size == 1 else values / size

    def text(self, value: Any) -> str:
        """A value that `express` gave."""
        if self.quantity == "mgrs":
            return str(value.decode() or "NaN")
        if self.quantity == "zone" and not np.isnan(value):
            return format_zone(value)
        if self.unit != "dms":
            return format_number(value, self.decimals)
        kind = self.quantity if self.quantity in HEMISPHERES else None
        places = self.decimals
        if places is None:  # seventeen digits, however small the angle
            places = 14 + max(0, -int(np.log10(abs(value)))) if 0 < abs(value) < 1 else 14
        return format_dms(-value if self.west else value, kind, places)


def without_position(outputs: Sequence[Output], results: Sequence[Array]) -> Mask:
    """The rows that have no result. The last coordinate tells, as a zone may be known anyway."""
    last = max(k for k, output in enumerate(outputs) if not output.moving)
    values = results[last]
    return np.asarray(values == b"" if outputs[last].quantity == "mgrs" else np.isnan(values))
