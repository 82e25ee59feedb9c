"""Runs a conversion over numpy arrays of any shape and type, in blocks and on threads."""

import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv._types import Triple
from geoconv.errors import UsageError

#: (*inputs, out0, out1, out2), all flat, contiguous and of one size -> whether an input is bad.
Fill = Callable[..., bool]

_BLOCK = 16384
_PIECE = 65536  # fewer points do not repay starting a thread
_FLOAT = np.dtype(np.float64)


def cores() -> int:
    """How many threads to use by default. Process pools, dask's among them, set the variable."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(usable or 1, int(limit))) if limit.isdecimal() else usable or 1


def check_threads(threads: int | None) -> None:
    if threads is not None and not (isinstance(threads, int | np.integer) and threads >= 1):
        raise UsageError(f"threads must be None or a whole number from 1 up, not {threads!r}.")


def ready(inputs: Sequence[Any]) -> bool:
    """Whether these are numpy arrays that a kernel can read as they are."""
    first = inputs[0]
    for array in inputs:
        if not (type(array) is np.ndarray and array.dtype is _FLOAT and array.shape == first.shape):
            return False
        flags = array.flags
        if not (flags.c_contiguous and flags.aligned):
            return False
    return True


def run(
    fill: Fill, inputs: Sequence[NDArray[Any]], threads: int | None, whole: bool
) -> Triple | None:
    """The three outputs, or None if `fill` found a bad input.

    `whole` says that `fill` needs no temporaries, and so can take arrays of any size at once.
    """
    direct = ready(inputs)
    shape = inputs[0].shape if direct else _common_shape(inputs)
    outputs = np.empty(shape), np.empty(shape), np.empty(shape)
    size = outputs[0].size
    if direct and len(shape) == 1 and size <= _BLOCK:
        return None if fill(*inputs, *outputs) else outputs
    if size <= _BLOCK:  # sooner than the iterator, which on numpy 1 also misreads 0-d arrays
        flat = [np.full(shape, array, _FLOAT).reshape(-1) for array in inputs]
        return (
            None if size and fill(*flat, *(output.reshape(-1) for output in outputs)) else outputs
        )

    def convert(start: int, stop: int) -> bool:
        if direct and whole:
            return fill(*(array.reshape(-1)[start:stop] for array in (*inputs, *outputs)))
        # The iterator broadcasts, casts and gathers a block at a time, so nothing large is copied.
        reading: Any = [["readonly", "contig", "aligned"]] * len(inputs)
        with np.nditer(
            [*inputs, outputs[0]],
            flags=["external_loop", "buffered", "ranged"],
            op_flags=[*reading, ["readonly"]],
            op_dtypes=[_FLOAT] * (len(inputs) + 1),
            order="C",
            casting="same_kind",
            buffersize=_BLOCK,
        ) as blocks:
            blocks.iterrange = (start, stop)  # type: ignore[misc,unused-ignore]
            for *block, _ in blocks:
                at, start = start, start + block[0].size
                parts = [np.ascontiguousarray(part) for part in block]
                if fill(*parts, *(output.reshape(-1)[at:start] for output in outputs)):
                    return True
        return False

    count = min(threads or cores(), size // _PIECE)
    if count < 2:
        return None if convert(0, size) else outputs
    from concurrent.futures import ThreadPoolExecutor

    # Threads take pieces as they come free, so that a busy core holds nobody up.
    starts = iter(range(0, size, _PIECE))

    def work() -> bool:
        return any(convert(start, min(start + _PIECE, size)) for start in starts)

    # A pool for each call: none is left over to be lost in a fork.
    with ThreadPoolExecutor(count - 1) as pool:
        others = [pool.submit(work) for _ in range(count - 1)]
        return None if work() | any(other.result() for other in others) else outputs


def _common_shape(inputs: Sequence[NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast(*inputs).shape
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in inputs)
        raise UsageError(f"Arguments of shapes {shapes} do not broadcast together.") from None
