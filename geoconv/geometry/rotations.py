"""Checks the rotations of shapes."""

import numpy as np

from geoconv.errors import UsageError
from geoconv.methods.types import EPS, Array


def orthogonal(matrices: Array, name: str) -> Array:
    """A read-only copy of a stack of matrices, in which one that was typed with few digits is
    replaced by the nearest rotation. An error calls it `name`, with its index in place of {}."""
    found = matrices.copy()
    with np.errstate(all="ignore"):  # what overflows is refused
        errors = np.abs(found.swapaxes(1, 2) @ found - np.eye(found.shape[1])).max(axis=(1, 2))
    if not (errors <= 1e-5).all():
        bad = (errors <= 1e-5).argmin()
        raise UsageError(
            f"{name.format(bad)} is not orthogonal: its columns must be unit vectors at right"
            f" angles, and are off by {errors[bad]:.2g}. Give it to six digits or more."
        )
    rough = errors > 8 * EPS
    if rough.any():
        left, _, right = np.linalg.svd(found[rough])
        found[rough] = left @ right
    found.flags.writeable = False
    return found
