"""Bisection on whole arrays."""

from collections.abc import Callable

import numpy as np

from geoconv.methods.types import Array, Mask


def bisect(is_before: Callable[[Array], Mask], low: Array, high: Array) -> Array:
    """The first double in (low, high] at which `is_before` fails, for 0 ≤ low ≤ high.

    It halves the count of doubles between the ends, so that a root of 1e-100 is found to full
    precision in the same 63 steps as a root of 1.
    """
    left, right = low.view(np.int64), high.view(np.int64)
    for _ in range(64):
        if not (right - left > 1).any():
            break
        middle = right - (right - left) // 2
        before = is_before(middle.view(np.float64)) & (middle < right)
        left, right = np.where(before, middle, left), np.where(before, right, middle)
    return right.view(np.float64)
