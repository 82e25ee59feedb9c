from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

def supported() -> list[str]: ...
def bind(
    kernel: str,
    operation: str,
    axes: tuple[float, float, float],
    degrees: bool,
    result: type[tuple[Any, ...]],
    *site: float,
) -> tuple[Callable[[Any, Any, Any], Any], Callable[..., bool]]: ...
def join_rows(
    text: bytes,
    starts: NDArray[np.intp],
    stops: NDArray[np.intp],
    values: tuple[NDArray[np.float64], ...],
    decimals: tuple[int | None, ...],
    numbers_last: bool,
    delimiter: bytes,
    mark: bytes,
    empty: bytes,
    line_end: bytes,
) -> bytes | None: ...
