"""Runs PROJ's pipelines on arrays."""

import functools
import os
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv.errors import UsageError
from geoconv.methods.types import Array, Mask

if TYPE_CHECKING:
    import pyproj


#: Each byte, with a zero between each two of its bits.
_SPREAD = np.array([int(f"{k:b}", 4) for k in range(256)], np.uint16)


def transformer(pipeline: str) -> "pyproj.Transformer":
    return _transformer(pipeline, os.getpid())


@functools.lru_cache(maxsize=256)
def _transformer(pipeline: str, process: int) -> "pyproj.Transformer":
    """Cached by process too: after a fork, parent and child would share a grid's file offset."""
    import pyproj

    try:
        return pyproj.Transformer.from_pipeline(pipeline)
    except pyproj.exceptions.ProjError:
        if not (grids := re.findall(r'(?:grids|file|model)=("[^"]*"|\S+)', pipeline)):
            raise
        raise UsageError(
            f"PROJ cannot read the grid {' or '.join(grids)}. Delete it, and fetch it again."
        ) from None


def run(pipeline: str, *columns: Array, inverse: bool = False) -> list[Array]:
    """Two to four flat arrays, transformed. A point that PROJ refuses is infinite."""
    if not columns[0].size:
        return list(columns)
    return through(transformer(pipeline), columns, "grids=" in pipeline, inverse)


def through(
    machine: Any, columns: Sequence[Array], has_grids: bool, inverse: bool = False
) -> list[Array]:
    """`run`, for one of pyproj's transformers."""
    size = columns[0].size
    order = _neighbours_together(columns[0], columns[1]) if has_grids and size > 4 else None
    # pyproj takes an array of one element for a scalar, so that one goes in twice.
    whole = (np.broadcast_to(column, max(size, 2)) for column in columns)
    copies = [np.array(part if order is None else part[order], float) for part in whole]
    found = machine.transform(*copies, direction="INVERSE" if inverse else "FORWARD", inplace=True)
    if order is not None:
        for column in found:
            column[order] = column.copy()
    return [column[:size] for column in found]


def _neighbours_together(u: Array, v: Array) -> NDArray[np.intp]:
    """An order along Morton's curve. PROJ keeps only a few of a grid's tiles decoded, so scattered
    points would each cost it one."""
    keys = np.zeros(u.size, np.uint16)
    for shift, values in enumerate((u, v)):
        known = np.nan_to_num(values, posinf=0, neginf=0)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if 0 < high - low < np.inf:
            cells = np.clip((known - low) / (high - low) * 255, 0, 255).astype(np.intp)
            keys |= _SPREAD[cells] << shift
    return np.argsort(keys, kind="stable")


class Area(NamedTuple):
    """Where a system or an operation is meant to be used. It may span the antimeridian."""

    west: float = -180
    south: float = -90
    east: float = 180
    north: float = 90

    @classmethod
    def of(cls, thing: Any) -> "Area":
        found = thing.area_of_use
        return cls(*found.bounds) if found and found.west >= -180 else cls()

    @property
    def width(self) -> float:
        return self.east - self.west + (360 if self.east < self.west else 0)

    @property
    def size(self) -> float:
        """In proportion to its area on a sphere."""
        return float(self.width * np.ptp(np.sin(np.radians([self.south, self.north]))))

    @property
    def centre(self) -> tuple[float, float]:
        """Latitude and longitude."""
        return (self.south + self.north) / 2, (self.west + self.width / 2 + 180) % 360 - 180

    def shared_with(self, other: "Area") -> "Area | None":
        """The widest piece that lies in both."""
        south, north = max(self.south, other.south), min(self.north, other.north)
        narrow, wide = sorted((self, other), key=lambda area: area.width)
        west, east = narrow.west, narrow.east
        if wide.width < 360:
            ends = [
                (max(west, start), min(west + narrow.width, start + wide.width))
                for start in (wide.west - 360, wide.west, wide.west + 360)
            ]
            west, east = max(ends, key=lambda pair: pair[1] - pair[0])
            if east <= west:
                return None
            west, east = (round(end - 360, 9) if end > 180 else end for end in (west, east))
        return Area(west, south, east, north) if south < north else None

    def holds(self, lat: Array, lon: Array) -> Mask:
        """For longitudes within ±180°. A point that has been projected and back keeps its side."""
        west, south = self.west - 1e-9, self.south - 1e-9
        east, north = self.east + 1e-9, self.north + 1e-9
        found = (lat >= south) & (lat <= north)
        if self.width < 360:
            across = self.east < self.west
            found &= (lon >= west) | (lon <= east) if across else (lon >= west) & (lon <= east)
        return np.asarray(found)

    def __str__(self) -> str:
        return (
            f"latitudes {self.south:g} to {self.north:g}, longitudes {self.west:g} to {self.east:g}"
        )


def wrapped(lon: Array) -> Array:
    """Any longitudes, within ±180°. Those that are so already keep every bit."""
    if not lon.size or (lon.min() >= -180 and lon.max() <= 180):
        return lon
    return np.where(np.abs(lon) > 180, lon - 360 * np.rint(lon / 360), lon)
