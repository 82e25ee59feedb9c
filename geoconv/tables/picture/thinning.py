"""Any number of points, cut to those that make a difference to a picture.

Each view is covered with a grid, and the first point in each cell stays, so a lone point is never
lost. Cells are powers of two, and only merge as the extent grows: what stays does not depend on
how the points came in batches.
"""

import numpy as np

from geoconv.methods.types import Array

_CELLS = 256  # at most, and at least half as many, along each axis
_SAMPLE = 20_000  # these stay besides, to show the density, and detail within a cell
_PENDING = 100_000


class Thinner:
    """Of points given as four rows: their ascending numbers, two coordinates and a height."""

    def __init__(self, periodic: bool) -> None:
        #: Whether the first coordinate is an angle in degrees, which has a seam.
        self._periodic = periodic
        self._parts: list[Array] = [np.empty((4, 0))]
        self._pending = 0

    def add(self, points: Array) -> None:
        if points.size:
            self._parts.append(points)
            self._pending += max(points.shape[1], 100)  # a stream comes row by row
        if self._pending >= _PENDING:
            self.points()

    def points(self) -> Array:
        points = np.concatenate(self._parts, axis=1)
        if points.shape[1] > _SAMPLE:
            points = points[:, self._worth_keeping(points)]
        self._parts, self._pending = [points], 0
        return points

    def _worth_keeping(self, points: Array) -> np.ndarray:
        keep = np.zeros(points.shape[1], bool)
        axes = list(points)
        if self._periodic:  # a small cloud may lie across either seam, but not across both
            angle = points[1]
            axes[1] = np.where(angle > 180, angle - 360, angle)
            axes.append(np.where(angle < 0, angle + 360, angle))
        for values in axes:
            keep[[values.argmin(), values.argmax()]] = True
        row, x, y, height, *turned = map(_cells, axes)
        order = np.arange(keep.size)
        for across, up in ((row, height), (x, y), *((other, y) for other in turned)):
            first = np.full((_CELLS + 2) ** 2, keep.size)
            np.minimum.at(first, across * (_CELLS + 2) + up, order)
            keep[first[first < keep.size]] = True
        # Multiples of the golden ratio, for a stride could see only one of interleaved satellites.
        lots = points[0].astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
        keep[np.argpartition(lots, _SAMPLE)[:_SAMPLE]] = True
        return keep


def _cells(values: Array) -> np.ndarray:
    _, exponent = np.frexp(np.ptp(values) / _CELLS)
    cells = np.floor(np.ldexp(values, -exponent))
    found: np.ndarray = (cells - cells.min()).astype(np.intp)
    return found
