"""How one column of results is spelt."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from geoconv.methods.types import Array, Mask
from geoconv.notation.angles import HEMISPHERES, format_dms
from geoconv.notation.numerals import format_number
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
    #: What it is a part of, if not the position. A row may lack that, and have its position.
    carried: str = ""
    #: What follows a velocity's unit: /s.
    per: str = ""

    @property
    def is_text(self) -> bool:
        """Whether it is written in words. The values of "zone" are signed, and of "mgrs" bytes."""
        return self.unit == "dms" or self.quantity in ("zone", "mgrs")

    def rounded(self, values: Array) -> Array:
        """With 0 for an angle that would be printed as a full turn."""
        if not self.wraps or self.decimals is None:
            return values
        step = 10.0**-self.decimals / (3600 if self.unit == "dms" else 1)
        turn = 2 * np.pi if self.unit == "rad" else 360
        return np.where(turn - values <= step / 2, 0, values)

    def text(self, value: Any) -> str:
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
    last = max(k for k, output in enumerate(outputs) if not output.carried)
    values = results[last]
    return np.asarray(values == b"" if outputs[last].quantity == "mgrs" else np.isnan(values))
