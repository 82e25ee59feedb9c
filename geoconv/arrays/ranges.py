"""The error for a value in an array that its quantity cannot have."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.errors import DataError
from geoconv.methods.trig import beyond_pole


def negative(values: NDArray[Any]) -> NDArray[np.bool_]:
    return np.asarray((values < 0) & np.isfinite(values))


def out_of_range(quantity: str, values: NDArray[Any], degrees: bool) -> DataError | None:
    """The error for the first value that this quantity cannot have."""
    values = values.astype(np.float64, copy=False)
    if quantity == "distance":
        bad, problem = negative(values), "is negative. A range or radius starts at 0."
    elif quantity.endswith(("latitude", "elevation")):
        bad = beyond_pole(values, degrees)
        order = "azimuth, elevation" if quantity == "elevation" else "latitude, longitude"
        problem = f"is beyond ±{'90°' if degrees else 'π/2'}. Are the arguments swapped?"
        problem += f" The order is {order}{'' if degrees else ', in radians'}."
    else:
        return None
    if not bad.any():
        return None
    index = np.argwhere(bad)[0].tolist()
    place = f" at index {index[0] if len(index) == 1 else tuple(index)}" if index else ""
    return DataError(f"The {quantity} {values[tuple(index)]}{place} {problem}")
