"""Finds where the points jump out of the sample's extent, as they do if a unit or an order changes.

A smooth change is no jump, and neither is one that no such change would explain.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from geoconv.findings import STRAY_ROWS
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array, Mask
from geoconv.notation.units import size_of
from geoconv.tables.reading.checks.case import Case

#: The row, the kind of finding, and what to say.
Jump = tuple[int, str, str]
Undo = Callable[[Array, Array], tuple[Array, Array]]

_FOOT = size_of("ft")
_SCALES = (1000, 1 / 1000, _FOOT, 1 / _FOOT)
_OF_ANGLES: dict[str, Undo] = {
    "the coordinates were swapped": lambda u, v: (v, u),
    "the angles were radians": lambda u, v: (np.degrees(u), np.degrees(v)),
    "the longitude had lost or changed its sign": lambda u, v: (u, -v),
    "the latitude had lost or changed its sign": lambda u, v: (-u, v),
    "both angles had lost or changed their signs": lambda u, v: (-u, -v),
}
_OF_LENGTHS: dict[str, Undo] = {
    "the coordinates were swapped": lambda u, v: (v, u),
    "the unit were a thousand times larger": lambda u, v: (u * 1000, v * 1000),
    "the unit were a thousand times smaller": lambda u, v: (u / 1000, v / 1000),
    "the unit had changed from metres to feet": lambda u, v: (u * _FOOT, v * _FOOT),
    "the unit had changed from feet to metres": lambda u, v: (u / _FOOT, v / _FOOT),
}
#: A region up to this wide, in degrees or metres, is too small to be met again by chance.
_REGION = {"geodetic": 3.0, "utm": 2e5, "projected": 2e5}
_APART = "If so, convert those rows apart."


class Extent:
    """Where the sample's points lie."""

    def __init__(self, case: Case) -> None:
        self._case, self._frame = case, FRAMES[case.selection.frame]
        rows = case.complete & (case.values[0].numbers != 0)
        self._points = [values.numbers[rows] for values in case.values]
        #: A format states its units, and a few rows show no extent.
        self._is_known = not case.evidence.sample.declared and rows.sum() >= 20

    def jumps(self, points: Sequence[Array]) -> Iterator[Jump]:
        """The first of each kind among these points."""
        if not (self._is_known and points[0].size):
            return
        if region := _REGION.get(self._case.selection.frame):
            yield from self._across(points[0], points[1], region)
            if len(points) == len(self._points) == 3:
                yield from self._upward(points)
        elif self._frame.names == ("x", "y", "z"):
            yield from self._outward(points)

    def _across(self, u: Array, v: Array, region: float) -> Iterator[Jump]:
        (left, right), (low, high) = ((part.min(), part.max()) for part in self._points[:2])
        if (size := max(right - left, high - low)) > region:
            return

        def near(u: Array, v: Array, by: float) -> Mask:
            return np.asarray(
                (u >= left - by) & (u <= right + by) & (v >= low - by) & (v <= high + by)
            )

        margin = size / 2 + region / 20
        # A box round the batch settles most cases: it is near the sample, or nothing brings it so.
        box = np.array([[np.fmin.reduce(part), np.fmax.reduce(part)] for part in (u, v)])
        undoing = _OF_LENGTHS if self._frame.grid else _OF_ANGLES
        moved = (np.sort(undo(*box)) for undo in undoing.values())
        could_meet = (
            a <= right + margin and b >= left - margin and c <= high + margin and d >= low - margin
            for (a, b), (c, d) in moved
        )
        if near(box[0], box[1], 5 * margin).all() or not any(could_meet):
            return
        known = np.flatnonzero(np.isfinite(u + v))
        rows = known[_leaving(near(u, v, 5 * margin)[known], near(u, v, margin)[known])]
        for cause, undo in undoing.items():
            if (back := rows[near(*undo(u[rows], v[rows]), margin)]).size:
                text = f"the points jump away from those above, as if {cause}. {_APART}"
                yield int(back[0]), "jump across", text
                return

    def _upward(self, points: Sequence[Array]) -> Iterator[Jump]:
        """Only along a track or a site, whose heights hardly change from row to row."""
        usual, heights = self._points[2], points[2]
        step = np.abs(np.diff(usual)).max()
        if not step < 0.1 * np.abs(usual).min() or np.abs(usual).min() < 20:
            return
        if np.fmax.reduce(heights) < 3 * np.fmin.reduce(heights):
            return
        with np.errstate(all="ignore"):
            ratio = heights[1:] / heights[:-1]
        rows = np.flatnonzero(((ratio > 3) | (ratio < 1 / 3)) & (np.abs(heights[:-1]) > 20))
        for own, sampled in zip(points[:2], self._points, strict=False):
            rows = rows[np.abs(own[rows + 1] - own[rows]) <= 10 * np.abs(np.diff(sampled)).max()]
        rows = rows[np.any([np.abs(ratio[rows] * scale - 1) < 0.01 for scale in _SCALES], axis=0)]
        if rows.size:
            row = int(rows[0]) + 1
            text = f"the height jumps from {heights[row - 1]:.6g} m to {heights[row]:.6g} m"
            yield row, "jump in height", f"{text}, as if its unit had changed. {_APART}"

    def _outward(self, points: Sequence[Array]) -> Iterator[Jump]:
        usual, squares = (x * x + y * y + z * z for x, y, z in (self._points, points))
        low, high = usual.min(), usual.max()
        if low / 4 <= np.fmin.reduce(squares) <= np.fmax.reduce(squares) <= high * 4:
            return
        if low < (0.9 * min(self._case.body.axes)) ** 2:
            return
        known = np.flatnonzero(squares > 0)  # receivers log (0, 0, 0) until they have a fix
        own = squares[known]
        home = (own > low / 4) & (own < high * 4)
        rows = known[_leaving(home, (own > low / 2) & (own < high * 2))]
        # A batch may start in the middle of a smooth change, so there a unit must explain it.
        is_deep = (squares[rows] < (min(self._case.body.axes) / 2) ** 2) & (rows > known[:1].sum())
        scaled = (squares[rows] * scale**2 for scale in _SCALES)
        is_scaled = np.any([(s > low * 0.995) & (s < high * 1.005) for s in scaled], axis=0)
        if (rows := rows[is_deep | is_scaled]).size and not self._case.request.option("in_unit"):
            text = (
                f"the distance from the centre jumps from about {low**0.5 / 1000:.6g} km to"
                f" {squares[rows[0]] ** 0.5 / 1000:.6g} km, as if the unit or the frame had"
                f" changed. {_APART}"
            )
            yield int(rows[0]), STRAY_ROWS, text


def _leaving(home: Mask, close: Mask) -> Mask:
    """The rows that are far from the sample, straight after one that is close to it."""
    return np.asarray(~home & np.append(True, close[:-1])[: home.size])
