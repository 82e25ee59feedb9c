import numpy as np
from numpy.typing import NDArray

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
