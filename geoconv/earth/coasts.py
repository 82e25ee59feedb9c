"""Natural Earth's coastlines, in the public domain. They are good to a kilometre or two.

data/pack_coasts.py makes the file, and describes it.
"""

import functools
import zlib
from pathlib import Path

import numpy as np

from geoconv.methods.types import Array

FILE = Path(__file__).with_name("coasts.bin")


@functools.cache
def _vertices() -> tuple[Array, Array, np.ndarray]:
    """Longitudes, latitudes, and the number of the line that each is on."""
    low, high = np.frombuffer(zlib.decompress(FILE.read_bytes()), np.uint8).reshape(2, 3, -1)
    folded = high.astype(np.int32) << 8 | low
    lon, lat, line = np.cumsum((folded >> 1) ^ -(folded & 1), axis=1, dtype=np.int16)
    return lon / 100, lat / 100, line


def within(west: float, east: float, south: float, north: float, step: float) -> Array:
    """The longitudes and latitudes of the coasts that touch a box, with NaN between lines.

    The box may run past ±180°, and then so do they. Detail finer than `step` degrees is dropped.
    """
    lon, lat, line = _vertices()
    is_new = np.diff(np.floor([lon / step, lat / step]), prepend=np.inf).any(axis=0)
    is_end = (np.diff(line, prepend=0) != 0) | (np.diff(line, append=0) != 0)
    lon, lat, line = (part[is_new | is_end] for part in (lon, lat, line))
    found = [np.empty((2, 0))]
    for turn in range(int((west + 180) // 360), int(-((-east - 180) // 360))):
        points = np.array([lon + 360 * turn, lat])
        low, high = (pick(points[:, :-1], points[:, 1:]).T for pick in (np.minimum, np.maximum))
        touches = ((high >= (west, south)) & (low <= (east, north))).all(axis=1)
        edges = touches & (np.diff(line) == 0)
        leaves, arrives = np.r_[edges, False], np.r_[False, edges]
        used = leaves | arrives
        found.append(np.insert(points[:, used], np.flatnonzero(~arrives[used]), np.nan, axis=1))
    return np.hstack(found)
