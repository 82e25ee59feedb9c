"""Turns a column of cells into numbers: the usual forms in polars, the rest one by one.

`Reading.read` defines what a cell means. The vectorised steps take only cells that it would read
the same way.
"""

from collections.abc import Iterable

import numpy as np
import polars as pl

from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation.angles import HEMISPHERES
from geoconv.notation.numerals import MISSING, Marks, evidence
from geoconv.notation.units import Reading, is_angle
from geoconv.tables.text.scan import unquoted

#: The complaint about each bad row of a batch, by its index.
Faults = dict[int, str]

_DMS = (
    r"^([0-9]{1,3})(?:[°ºd:] ?| )([0-9]{1,2})(?:['′’m:] ?| )([0-9]{1,2}(?:[.,][0-9]+)?)"
    r"""(?:"|″|”|'')? ?$"""
)


def find_marks(stated: str | None, cells: Iterable[str], others: Iterable[str], mark: str) -> Marks:
    """The decimal mark, from the coordinates' `cells`, else the `others`, else the delimiter."""
    if stated:
        return Marks(stated, "stated")
    cells = list(cells)
    for group in (cells, others):
        seen = [found for cell in group if (found := evidence(cell))]
        if seen:
            usual = max(".,", key=seen.count)
            return Marks(usual, "seen" if len(set(seen)) == 1 else "assumed")
    # Semicolons are there because the comma is the decimal mark.
    commas = mark == ";" and any("," in cell for cell in cells)
    return Marks("," if commas else ".")


def parse(cells: pl.Series, reading: Reading, marks: Marks) -> tuple[Array, Faults]:
    """Metres or degrees; NaN for a cell that is missing or has a fault."""
    if cells.dtype.is_numeric():
        return cells.cast(pl.Float64).to_numpy() * reading.factor, {}
    values = np.full(len(cells), np.nan)
    left = pl.DataFrame({"text": cells.cast(pl.String)}).with_row_index().drop_nulls()
    for step in (_plain, _tidy, _sexagesimal):
        if left.is_empty():
            return values, {}
        left, found = step(left, reading, marks)
        good = np.isfinite(found)
        values[left["index"].to_numpy()[good]] = found[good]
        left = left.filter(~good)
    faults: Faults = {}
    for index, text in left.iter_rows():
        try:
            values[index] = reading.read(text, marks)
        except DataError as error:
            faults[index] = str(error)
    return values, faults


def _plain(left: pl.DataFrame, reading: Reading, marks: Marks) -> tuple[pl.DataFrame, Array]:
    text = pl.col("text")
    if marks.mark == ",":
        has_point = text.str.contains(".", literal=True)
        text = pl.when(~has_point).then(text.str.replace(",", ".", literal=True))
    numbers = left.select(text.cast(pl.Float64, strict=False)).to_series().to_numpy()
    return left, numbers * reading.factor


def _tidy(left: pl.DataFrame, reading: Reading, marks: Marks) -> tuple[pl.DataFrame, Array]:
    text = pl.col("text")
    if left["text"].str.starts_with('"').any() or left["text"].str.starts_with(" ").any():
        left = left.with_columns(unquoted(text).alias("text"))
    left = left.with_columns(text.str.strip_chars())
    if (left["text"].str.len_bytes() <= max(map(len, MISSING))).any():
        left = left.filter(~text.str.to_lowercase().is_in(MISSING))
    return _plain(left, reading, marks)


def _sexagesimal(left: pl.DataFrame, reading: Reading, marks: Marks) -> tuple[pl.DataFrame, Array]:
    if not is_angle(reading.quantity):
        return left, np.full(left.height, np.nan)
    text = pl.col("text")
    plus, minus = tuple(HEMISPHERES.get(reading.quantity, "++"))
    signs = left.select(
        plus=text.str.ends_with(plus) | text.str.starts_with(plus),
        minus=text.str.ends_with(minus) | text.str.starts_with(minus),
        dash=text.str.starts_with("-"),
        bare=text.str.strip_chars(plus + minus + "-"),
        size=text.str.len_bytes(),
    )
    parts = signs["bare"].str.extract_groups(_DMS).struct.unnest()
    d, m, s = (
        part.cast(pl.Float64).to_numpy()
        for part in (parts["1"], parts["2"], parts["3"].str.replace(",", ".", literal=True))
    )
    is_plus, is_minus, dash = (signs[name].to_numpy() for name in ("plus", "minus", "dash"))
    lettered = (is_plus | is_minus) & (plus != minus)
    stripped = (signs["size"] - signs["bare"].str.len_bytes()).to_numpy()
    sound = (m < 60) & (s < 60) & (stripped == (lettered | dash))
    sign = np.where(lettered, reading.dms_sign(True), reading.dms_sign(False))
    sign[(lettered & is_minus) | dash] *= -1
    return left, np.where(sound, sign * ((d * 3600 + m * 60 + s) / 3600), np.nan)
