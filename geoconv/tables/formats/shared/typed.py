"""Rows whose cells have types, as most formats but text give them."""

from collections.abc import Sequence
from typing import Any

import polars as pl

from geoconv.notation.numerals import Marks
from geoconv.tables.reading.binding import Selection
from geoconv.tables.sample import Row, Sample
from geoconv.tables.table import Batch


class FrameBatch(Batch):
    def __init__(self, frame: pl.DataFrame, numbers: Sequence[int]) -> None:
        self._frame, self._numbers = frame, numbers

    def place(self, row: int) -> str:
        return f"row {self._numbers[row]}"

    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        return {field: self._frame.to_series(field) for field in selection.all_fields}

    def cell(self, row: int, field: int) -> str:
        return cell_text(self._frame[row, field]) or ""

    def frame(self) -> pl.DataFrame:
        return self._frame


def sample_of(names: list[str], frames: list[pl.DataFrame], height: int) -> Sample:
    """From the first rows of a table that has `height` in all."""
    rows = (cells for frame in frames for cells in frame.iter_rows())
    found = [Row(n, [cell_text(cell) or "" for cell in cells]) for n, cells in enumerate(rows, 1)]
    return Sample(found, Row(0, names), names=names, noun="row", whole=len(found) == height)


def cell_text(value: Any) -> str | None:
    return None if value is None else str(value)
