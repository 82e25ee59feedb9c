"""The copy of EGM96 that comes with geoconv: NGA and NASA's 15′ grid, in the public domain.

data/pack_egm96.py makes the file, and describes it.
"""

import functools
import zlib
from pathlib import Path

import numpy as np

from geoconv.methods.types import Array

FILE = Path(__file__).with_name("egm96.bin")
_SHAPE, _IN_A_DEGREE = (721, 1440), 4


@functools.cache
def _millimetres() -> np.ndarray:
    low, high = np.frombuffer(zlib.decompress(FILE.read_bytes()), np.uint8).reshape(2, *_SHAPE)
    folded = high.astype(np.int32) << 8 | low
    grid = (folded >> 1) ^ -(folded & 1)
    for axis in (1, 1, 0):
        grid = np.cumsum(grid, axis=axis, dtype=np.int32)
    return np.hstack([grid, grid[:, :1]])


def heights(lat: Array, lon: Array) -> Array:
    """N in metres, bilinear as in PROJ, for finite degrees within ±90 and ±180."""
    grid = _millimetres()
    y, x = (lat + 90) * _IN_A_DEGREE, (lon + 180) * _IN_A_DEGREE
    row, column = (
        np.minimum(v.astype(np.intp), n - 2) for v, n in zip((y, x), grid.shape, strict=True)
    )
    y, x = y - row, x - column
    south, north = (grid[r, column] * (1 - x) + grid[r, column + 1] * x for r in (row, row + 1))
    found: Array = (south * (1 - y) + north * y) / 1000
    return found
