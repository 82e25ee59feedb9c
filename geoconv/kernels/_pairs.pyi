"""Pairs of ellipsoids of dimension n, 2 or 3. Both functions return how many they leave to Python.

All arrays are contiguous. Each input holds an entry for every pair, or one for them all.
"""

import numpy as np
from numpy.typing import NDArray

from geoconv.methods.types import Array

def relation(
    n: int,
    semi_axes0: Array,
    centers0: Array,
    rotations0: Array,
    semi_axes1: Array,
    centers1: Array,
    rotations1: Array,
    codes: NDArray[np.uint8],  # places in Relation; one past its end for a pair that is left
    /,
) -> int: ...
def distance(
    n: int,
    semi_axes0: Array,
    centers0: Array,
    rotations0: Array,
    semi_axes1: Array,
    centers1: Array,
    rotations1: Array,
    gaps: Array,  # negative for a pair that is left
    points0: Array,
    points1: Array,
    /,
) -> int: ...
