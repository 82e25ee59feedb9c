"""EGM96, NGA and NASA's 15′ grid, held in memory, where it is read far sooner than through PROJ.

A copy in the public domain comes with geoconv. data/pack_egm96.py makes it, and describes it.
"""

import functools
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.methods.types import Array

FILE = Path(__file__).with_name("egm96.bin")
_ROWS, _COLUMNS, _IN_A_DEGREE = 721, 1441, 4
_BAND = 16  # rows that are fetched together
_CORNERS = 0, 1, _COLUMNS, _COLUMNS + 1
_MANY = 4096  # points, from which it pays to join the corners


class Table:
    """Heights at the nodes, from the south-west, and bilinear between them as in PROJ."""

    def __init__(self, nodes: NDArray[Any], in_a_metre: int = 1) -> None:
        self._nodes, self._in_a_metre = nodes, in_a_metre
        #: Each cell's four corners side by side, so that a point waits for memory only once.
        self._cells, self._joined = np.empty(nodes.size, np.complex128), set[int]()

    def _require(self, low: int, high: int) -> None:
        """Have these rows at hand, and the next."""

    def _join(self, low: int, high: int) -> None:
        corners = self._cells.view(np.float32).reshape(-1, 4)
        for band in set(range(low // _BAND, high // _BAND + 1)) - self._joined:
            self._require(band * _BAND, band * _BAND + _BAND - 1)
            start, stop = band * _BAND * _COLUMNS, (band + 1) * _BAND * _COLUMNS - 1
            for k, offset in enumerate(_CORNERS):
                corners[start:stop, k] = self._nodes[start + offset : stop + offset]
            self._joined.add(band)

    def heights(self, lat: Array, lon: Array) -> Array:
        """N in metres, for finite degrees within ±90 and ±180."""
        y, x = (lat + 90) * _IN_A_DEGREE, (lon + 180) * _IN_A_DEGREE
        row, column = np.minimum(np.floor(y), _ROWS - 2), np.minimum(np.floor(x), _COLUMNS - 2)
        (self._require if row.size < _MANY else self._join)(int(row.min()), int(row.max()))
        y -= row
        x -= column
        row *= _COLUMNS
        row += column
        at = row.astype(np.intp)
        if at.size < _MANY:
            a, b, c, d = (self._nodes[start:].take(at) for start in _CORNERS)
        else:
            a, b, c, d = self._cells.take(at).view(np.float32).reshape(-1, 4).T
        rest = np.subtract(1, x, out=row)
        south, north = a * rest, np.multiply(c, rest, out=column)
        south += np.multiply(b, x, out=row)
        north += np.multiply(d, x, out=row)
        north *= y
        south *= np.subtract(1, y, out=y)
        south += north
        found: Array = np.divide(south, self._in_a_metre, out=south)
        return found

    def at(self, lat: float, lon: float) -> float:
        """The same for one point."""
        y, x = (lat + 90) * _IN_A_DEGREE, (lon + 180) * _IN_A_DEGREE
        row, column = min(int(y), _ROWS - 2), min(int(x), _COLUMNS - 2)
        self._require(row, row)
        y, x, at, node = y - row, x - column, row * _COLUMNS + column, self._nodes.item
        south = node(at) * (1 - x) + node(at + 1) * x
        north = node(at + _COLUMNS) * (1 - x) + node(at + _COLUMNS + 1) * x
        return float((south * (1 - y) + north * y) / self._in_a_metre)


class Fetched(Table):
    """An installed copy, whose nodes are asked of PROJ a band at a time, as they are needed."""

    def __init__(self, read: Callable[[Array, Array], Array]) -> None:
        super().__init__(np.empty(_ROWS * _COLUMNS, np.float32))
        self._read, self._held = read, set[int]()

    def _require(self, low: int, high: int) -> None:
        for band in range(low // _BAND, (high + 1) // _BAND + 1):
            if band not in self._held:
                start, stop = band * _BAND * _COLUMNS, min((band + 1) * _BAND, _ROWS) * _COLUMNS
                row, column = np.divmod(np.arange(start, stop), _COLUMNS)
                lat, lon = row / _IN_A_DEGREE - 90, column / _IN_A_DEGREE - 180
                self._nodes[start:stop] = self._read(lat, lon)
                self._held.add(band)


@functools.cache
def own() -> Table:
    packed = np.frombuffer(zlib.decompress(FILE.read_bytes()), np.uint8)
    low, high = packed.reshape(2, _ROWS, _COLUMNS - 1)
    folded = high.astype(np.int32) << 8 | low
    grid = (folded >> 1) ^ -(folded & 1)
    for axis in (1, 1, 0):
        grid = np.cumsum(grid, axis=axis, dtype=np.int32)
    return Table(np.hstack([grid, grid[:, :1]]).astype(np.float32).ravel(), 1000)
