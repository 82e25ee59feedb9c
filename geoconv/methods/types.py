"""Type names shared across the package."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Numbers: TypeAlias = float | Sequence[float] | NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
Triple: TypeAlias = tuple[Array, Array, Array]
Axes: TypeAlias = tuple[float, float, float]

EPS = 2.0**-52
