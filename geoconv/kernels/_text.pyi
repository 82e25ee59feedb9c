from typing import Any

import numpy as np
from numpy.typing import NDArray

_Positions = NDArray[np.intp]
# The text, and a Scan's starts, stops, first, counts and cuts.
_Records = tuple[bytes, _Positions, _Positions, _Positions, _Positions, _Positions]
# An Item of rows.h: its kind, size, values, letters, and whether it is quoted.
_Item = tuple[int, int, Any, bytes, bool]

def count_lines(text: bytes, /) -> int: ...
def is_usual_utf8(text: bytes, /) -> bool: ...
def pair_quotes(text: bytes, delimiter: bytes, /) -> bytes | None: ...
def scan(text: bytes, delimiter: bytes, edges: _Positions, /) -> tuple[bytearray, int, int]:
    """Positions, a stride and the number of records. The ends are at 0, the number of cuts before
    each at the stride, and the cuts at twice the stride."""

def read_cells(
    records: _Records,
    rows: _Positions,
    field: int,
    mark: bytes,
    sexagesimal: bool,
    letters: bytes,
    lettered: float,
    missing: bytes,
    values: NDArray[np.float64],
    /,
) -> bool: ...
def join_rows(
    records: _Records,
    rows: _Positions,
    keep: NDArray[np.bool_] | bytes,
    comments: _Positions,
    items: tuple[_Item, ...],
    width: int,
    appends: bool,
    delimiter: bytes,
    mark: bytes,
    empty: bytes,
    line_end: bytes,
    /,
) -> memoryview | None: ...
