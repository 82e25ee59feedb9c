"""What the formats that name their own coordinates share: batches, the table, and heights."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import polars as pl

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.functions.geoid import from_sea_level
from geoconv.meaning.request import Request
from geoconv.methods.types import Array
from geoconv.tables.formats.shared.typed import FrameBatch, cell_text
from geoconv.tables.reading.binding import Selection
from geoconv.tables.sample import Declared, Row, Sample
from geoconv.tables.table import Batch, Faults, Table
from geoconv.tables.text.source import Source

_SAMPLE_ROWS = 200


class Rows(FrameBatch):
    """Every batch of a table has the same schema. `numbers` are the rows' lines or features."""

    def __init__(
        self,
        frame: pl.DataFrame,
        numbers: Sequence[int],
        noun: str = "line",
        faults: Mapping[int, str] | None = None,
        remarks: Mapping[Finding, int] | None = None,
        declared: Declared | None = None,
    ) -> None:
        super().__init__(frame, numbers)
        self.numbers, self.noun, self.declared = numbers, noun, declared
        self._faults, self._remarks = dict(faults or {}), Counter(remarks or {})

    def place(self, row: int) -> str:
        return f"{self.noun} {self.numbers[row]}"

    def misshapen(self, selection: Selection) -> Faults:
        return self._faults

    def asides(self) -> Counter[Finding]:
        return +self._remarks


class DeclaredTable(Table):
    """Its first batch is its sample. Without `stated`, that batch has it."""

    def __init__(
        self,
        source: Source,
        batches: Iterator[Rows],
        declared: Declared | None = None,
        notes: Sequence[str] = (),
        empty: str = "holds no positions.",
    ) -> None:
        self.label, self._source = source.label, source
        first = next((batch for batch in batches if len(batch.numbers)), None)
        if first is None:
            raise DataError(f"{source.label} {empty}")
        self._batches, self.live = itertools.chain([first], batches), source.live
        frame = first.frame()
        cells = (
            [cell_text(cell) or "" for cell in row] for row in frame[:_SAMPLE_ROWS].iter_rows()
        )
        rows = [Row(int(number), row) for number, row in zip(first.numbers, cells, strict=False)]
        self.sample = Sample(rows, Row(0, frame.columns), names=frame.columns, noun=first.noun)
        self.sample.declared, self.sample.notes = declared or first.declared, list(notes)

    def batches(self) -> Iterator[Batch]:
        for batch in self._batches:
            self.fraction = self._source.fraction
            yield batch


def undulation(model: str, lat: Array, lon: Array) -> Array:
    point = np.where(np.abs(lat) <= 90, lat, np.nan), lon, np.zeros(())
    found = from_sea_level(model).solve(point, {}, 1)[0][2]
    # The conversion reports a point off the grid.
    return np.where(np.isnan(found) & np.isfinite(point[0]) & np.isfinite(lon), 0, found)


def heights(lat: Array, lon: Array, level: Array, separation: Array, request: Request) -> pl.Series:
    """The column of heights to convert, from levels above the sea and the file's geoid heights.

    It is `h`, above the ellipsoid; or with a geoid `h_msl`, above that. Where `separation` is NaN,
    the level is taken as it stands.
    """
    if request.geoid is not None:
        separation = separation - undulation(request.geoid, lat, lon)
    found = np.round(level + np.nan_to_num(separation), 9)  # 209.8 - 34.2 is 175.6
    return pl.Series("h" if request.geoid is None else "h_msl", found, nan_to_null=True)
