"""A MAVLink mission, as Mission Planner and QGroundControl save it: plain rows under one line.

A row's fifth to seventh parameters are a position only if its command takes one, and degrees only
if its frame is a global one. The numbers are those of MAV_CMD and MAV_FRAME in common.xml.
"""

from __future__ import annotations

import contextlib
import functools
from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks, shown
from geoconv.tables.engines import pl
from geoconv.tables.reading.binding import Selection
from geoconv.tables.reading.cells import Column, number
from geoconv.tables.table import Batch, Faults, Table
from geoconv.tables.text.batch import TextBatch
from geoconv.tables.text.source import Source
from geoconv.tables.text.table import TextTable, Wrapping

_NAMES = ["", "", "mav_frame", *[""] * 5, "lat", "lon", "h (m)", ""]
_FRAME, _COMMAND, _X, _Y = 2, 3, 8, 9
_NO_FRAME = 2  # MAV_FRAME_MISSION
_RELATIVE = {3, 6, 10, 11}
#: The frames that geoconv has too.
_FRAMES = {1: "ned", 4: "enu"} | dict.fromkeys((0, 5, *_RELATIVE), "geodetic")
#: The commands that take a position, and those whose position is in metres whatever the frame.
_PLACED = {
    16, 17, 18, 19, 21, 22, 25, 31, 34, 35, 36, 80, 81, 82, 84, 85, 94, 179, 188, 189, 192, 195,
    201, 252, 4001, 4501, *range(5000, 5005), 5100, 30001, *range(31000, 31010), 43003,
}  # fmt: skip
_LOCAL = {23, 24}
_SEA_LEVEL = (
    "A mission's absolute altitudes are above sea level, but were taken as above the ellipsoid."
    " To correct for that, pass `--in-geoid EGM96`."
)
_UNPLACED = Finding(
    "note", "{count} command[|s] of the mission [has|have] no position of [its|their] own."
)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    yield TextTable(source) if source.options.skip_rows is not None else _Mission(source)


class _Mission(TextTable):
    def __init__(self, source: Source) -> None:
        request = source.request
        self.frame = request.kind if request.kind in ("ned", "enu") else "geodetic"
        is_noted = self.frame == "geodetic" and request.value("geoid") is None
        super().__init__(source, Wrapping(_NAMES, lines=1, notes=[_SEA_LEVEL] * is_noted))
        sample = self.sample
        rows = [row for row in sample.more or sample.rows if not row.comment]
        # The checks must judge only the rows that will be converted.
        placed = [row for row in rows if self.objection(row.cell) is None]
        if placed:
            sample.rows, sample.more = placed, placed
        elif sample.whole:
            found = (f"line {row.line}: {why}" for row in rows if (why := self.objection(row.cell)))
            raise DataError(f"{self.label} {next(found, 'has no command with a position.')}")
        #: Whether the checks have met a relative altitude, and so have reported it.
        self.shows_relative = any(number(row.cell(_FRAME)) in _RELATIVE for row in placed)

    def objection(self, cell: Callable[[int], str]) -> str | None:
        """Why a row is bad. It is empty if the row just has no position, and None if it has one."""
        frame, command, x, y = (number(cell(field)) for field in (_FRAME, _COMMAND, _X, _Y))
        if not cell(_Y):
            return None  # a short row is reported as in any table
        if np.isnan(frame + command):
            return (
                f"its frame and command, {shown(f'{cell(_FRAME)} {cell(_COMMAND)}')}, are no codes."
            )
        if frame == _NO_FRAME or command not in _PLACED | _LOCAL:
            return ""
        if command in _LOCAL:
            return f"command {command:g} has a local position in metres, which is not converted."
        own = _FRAMES.get(int(frame)) if frame.is_integer() else None
        if own == "geodetic" and x == y == 0:  # wherever the vehicle is
            return ""
        if own == self.frame:
            return None
        if own == "geodetic":
            return (
                f"MAVLink frame {frame:g} holds degrees, not the metres of `--from {self.frame}`."
            )
        why = f"MAVLink frame {frame:g} is a local or unknown one, so the row holds no latitude."
        way = (
            f" To convert such rows instead, pass `--from {own}`, `--columns 9,10,11` and --origin."
        )
        return why + way if own else why

    def batches(self) -> Iterator[Batch]:
        for batch in super().batches():
            yield _Commands(batch, self)


class _Commands(TextBatch):
    """Rows of text, in which those without a position have empty coordinates."""

    def __init__(self, batch: Batch, mission: _Mission) -> None:
        vars(self).update(vars(batch))
        self._mission = mission

    def load(self) -> None:
        super().load()
        cells = (functools.partial(self.cell, row) for row in range(self.rows.size))
        self._objections = list(map(self._mission.objection, cells))
        self._placed = np.array([why is None for why in self._objections], bool)

    def quick_numbers(self, column: Column, marks: Marks) -> Array | None:
        found = super().quick_numbers(column, marks)
        return None if found is None else np.where(self._placed, found, np.nan)

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        others = pl.Series(~self._placed)
        return {k: cells.set(others, None) for k, cells in super().cells(selection, marks).items()}

    def misshapen(self, selection: Selection) -> Faults:
        own = {row: why for row, why in enumerate(self._objections) if why}
        return own | super().misshapen(selection)

    def asides(self) -> Counter[Finding]:
        found = Counter({_UNPLACED: self._objections.count("")})
        if not self._mission.shows_relative:
            text = (
                f"{self.table.label}: {{count}} row[|s] [has an altitude|have altitudes]"
                f" above home or the ground, but"
                " [was|were] taken as absolute. Add the height of home or the ground there."
            )
            frames = (
                number(self.cell(row, _FRAME)) for row in np.flatnonzero(self._placed).tolist()
            )
            found[Finding("doubt", text)] = sum(frame in _RELATIVE for frame in frames)
        return super().asides() + found
