"""Runs a conversion over numpy arrays of any shape and type, in blocks and on threads."""

import functools
import os
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.errors import UsageError
from geoconv.methods.types import Array

#: (*inputs, *outputs), all flat, contiguous and of one size -> whether an input is bad.
Fill = Callable[..., bool]

_BLOCK = 16384
_PIECE = 65536  # fewer points do not repay starting a thread
_FLOAT = np.dtype(np.float64)


def cores() -> int:
    """How many threads to use by default. Process pools, dask's among them, set the variable."""
    usable = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(usable or 1, int(limit))) if limit.isdecimal() else usable or 1


def on_own_thread(function: Callable[..., Any], *arguments: Any) -> Any:
    """For a call from one of polars' threads. Python forgets such a thread after each call, and
    pyproj then crashes on what it had kept for it."""
    return _pool(os.getpid()).submit(function, *arguments).result()


@functools.cache
def _pool(process: int) -> Any:
    from concurrent.futures import ThreadPoolExecutor

    return ThreadPoolExecutor(cores())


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
    fill: Fill,
    inputs: Sequence[NDArray[Any]],
    threads: int | None,
    whole: bool,
    count: int = 3,
    placed: bool = False,
    outputs: Sequence[Array] | None = None,
    large: bool = False,
) -> Sequence[Array] | None:
    """The `count` outputs, or None if `fill` found a bad input.

    `whole` says that `fill` needs no temporaries, and so can take arrays of any size at once.
    If `placed`, it is told the index of its block's first point, as `start`. `large` asks for
    larger blocks, where each has a cost of its own.
    """
    direct = ready(inputs)
    shape = inputs[0].shape if direct else _common_shape(inputs)
    outputs = outputs or [np.empty(shape) for _ in range(count)]
    size = outputs[0].size
    if direct and len(shape) == 1 and size <= _BLOCK and not placed:
        return None if fill(*inputs, *outputs) else outputs
    sources = [array if array.shape == shape else np.broadcast_to(array, shape) for array in inputs]
    step = max(size, 1) if direct and whole else _PIECE if large else _BLOCK

    def convert(start: int, stop: int) -> bool:
        """Broadcast, cast and gather a block at a time, so that nothing large is copied."""
        for at in range(start, stop, step):
            end = min(at + step, stop)
            parts = (np.require(_flat(array, at, end), _FLOAT, ("C", "A")) for array in sources)
            targets = (output.reshape(-1)[at:end] for output in outputs)
            if fill(*parts, *targets, **{"start": at} if placed else {}):
                return True
        return False

    workers = min(threads or cores(), size // _PIECE)
    if workers < 2:
        return None if convert(0, size) else outputs
    from concurrent.futures import ThreadPoolExecutor

    # Threads take pieces as they come free, so that a busy core holds nobody up.
    starts = iter(range(0, size, _PIECE))

    def work() -> bool:
        return any(convert(start, min(start + _PIECE, size)) for start in starts)

    # A pool for each call: none is left over to be lost in a fork.
    with ThreadPoolExecutor(workers - 1) as pool:
        others = [pool.submit(work) for _ in range(workers - 1)]
        return None if work() | any(other.result() for other in others) else outputs


def run_from(
    fill: Fill, point: Sequence[NDArray[Any]], origin: Sequence[NDArray[Any]], threads: int | None
) -> Sequence[Array] | None:
    """For a C routine. An origin that stands still is not broadcast, and so is worked out once."""
    if not origin or any(part.ndim for part in origin):
        return run(fill, [*point, *origin], threads, whole=True)
    still = [part.astype(np.float64).reshape(1) for part in origin]
    return run(lambda *parts: fill(*parts[:3], *still, *parts[3:]), point, threads, whole=True)


def _flat(array: NDArray[Any], start: int, stop: int) -> NDArray[Any]:
    """array.flat[start:stop], which is slow itself. numpy's buffered iterator would do, but on
    numpy 1.26 it returns garbage for a range of a broadcast operand."""
    if array.ndim == 1 or array.flags.c_contiguous:
        return array.reshape(-1)[start:stop]
    row = array.size // len(array)
    first, last = start // row, -(-stop // row)
    if row <= _BLOCK:
        return array[first:last].reshape(-1)[start - first * row : stop - first * row]
    spans = ((k, max(start - k * row, 0), min(stop - k * row, row)) for k in range(first, last))
    return np.concatenate([_flat(array[k], begin, end) for k, begin, end in spans])


def _common_shape(inputs: Sequence[NDArray[Any]]) -> tuple[int, ...]:
    try:
        return np.broadcast(*inputs).shape
    except ValueError:
        shapes = ", ".join(str(array.shape) for array in inputs)
        raise UsageError(f"Arguments of shapes {shapes} do not broadcast together.") from None
