"""The arrays that a caller gives as `out=`."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from geoconv.arrays import blocks, intake
from geoconv.errors import UsageError
from geoconv.methods.types import Array


def checked(out: Any) -> list[Array]:
    """Three arrays, from those or from one of shape (…, 3)."""
    if type(out) is np.ndarray and out.shape[-1:] == (3,):
        out = [out[..., k] for k in range(3)]
    sound = isinstance(out, tuple | list) and len(out) == 3
    if not sound or not all(
        isinstance(part, np.ndarray) and part.dtype == np.float64 and part.flags.writeable
        for part in out
    ):
        raise UsageError(
            "out must be three writable numpy arrays of float64, or one of shape (…, 3)."
        )
    if any(np.shares_memory(a, b) for a, b in itertools.combinations(out, 2)):
        raise UsageError("The arrays of out overlap, so one result would replace another.")
    return list(out)


def are_ready(inputs: Sequence[Any], out: Sequence[Array]) -> bool:
    """Whether a kernel may write straight into them."""
    return blocks.ready([*inputs, *out]) and not any(
        np.may_share_memory(a, b) for a in inputs for b in out
    )


def filled(out: Sequence[Array], results: Sequence[Any]) -> Sequence[Array]:
    arrays = [intake.as_floats(result, "any") for result in results]
    if any(part.shape != arrays[0].shape for part in out):
        shapes = ", ".join(str(part.shape) for part in out)
        raise UsageError(f"The results have shape {arrays[0].shape}, but out has shapes {shapes}.")
    for part, values in zip(out, arrays, strict=True):
        part[...] = values
    return out
