"""Turns a coordinate's cells into numbers: the usual forms in polars, the rest one by one.

`Column.read` defines what cells mean. The vectorised steps take only those that it would read the
same way, and leave NaN where they are unsure.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation.angles import HEMISPHERES
from geoconv.notation.numerals import MISSING, SEPARATORS, Marks
from geoconv.notation.units import LENGTHS, Axis, is_angle, size_of
from geoconv.tables.engines import pl
from geoconv.tables.reading.cells import Column, is_empty
from geoconv.tables.table import Faults
from geoconv.tables.text.scan import unquoted
from geoconv.words.values import unit_of

T = TypeVar("T")

_DMS = (
    r"^([0-9]{1,3})(?:[°ºd:] ?| )([0-9]{1,2})(?:['′’m:] ?| )([0-9]{1,2}(?:[.,][0-9]+)?)"
    r"""(?:"|″|”|'')? ?$"""
)
_DECIMAL = r"(-?[0-9]{1,20}(?:\.[0-9]{1,20})?)"
_FRACTION = r"(-?[0-9]{1,20}\.[0-9]{1,20})"
#: The usual positions in one cell, by their `Written.x_first`.
_PAIRS = {
    True: [rf"^(?:SRID=[0-9]+;)?POINT ?Z? ?\({_DECIMAL} {_DECIMAL}(?: {_DECIMAL})?\)$"],
    None: [
        rf"^[(\[]?{_FRACTION}, {_FRACTION}()[)\]]?$",
        rf"^[(\[]?{_FRACTION},{_FRACTION}()[)\]]?$",
    ],
    False: ["^$()()()"],
}


def parse(cells: Mapping[int, pl.Series], column: Column, marks: Marks) -> tuple[Array, Faults]:
    """Metres or degrees; NaN for a cell that is missing or has a fault."""
    first = cells[column.field]
    alone = len(column.all_fields) == 1 and column.part is None
    if alone and first.dtype.is_numeric():
        numbers = first.cast(pl.Float64).to_numpy()
        return column.axis.scale(column.without_missing(numbers)), {}
    values = np.full(len(first), np.nan)
    rows = pl.DataFrame(
        {str(k): _spelt(cells[k], marks) for k in column.all_fields}
    ).with_row_index()
    if alone and not column.missing:  # most text is plain numbers, so try before tidying
        values = column.axis.scale(_numbers(rows[str(column.field)], marks))
        rows = rows.filter(~np.isfinite(values))
        if rows.is_empty():
            return values, {}
        values[rows["index"].to_numpy()] = np.nan
    rows = rows.with_columns(_tidy(rows[str(k)]) for k in column.all_fields)
    parts = [pl.col(str(k)).replace("", None) for k in column.fields]
    text = pl.concat_str(parts, separator=" ", ignore_nulls=True) if len(parts) > 1 else pl.nth(1)
    rows = rows.with_columns(text=text)
    empty = list(column.missing) or [""]
    if column.missing or (rows["text"].str.len_bytes() <= max(map(len, MISSING))).any():
        text = pl.col("text")
        rows = rows.filter(~(text.str.to_lowercase().is_in(MISSING) | text.is_in(empty)))
    for step in (_plain, _thousands, _sexagesimal, _suffixed):
        if not rows.is_empty():
            found = _with_signs_and_units(step, rows, column, marks)
            good = np.isfinite(found)
            values[rows["index"].to_numpy()[good]] = found[good]
            rows = rows.filter(~good)
    if rows.is_empty():
        return values, {}

    def read(texts: tuple[str, ...]) -> list[float]:
        return [column.read(dict(zip(column.all_fields, texts, strict=True)).__getitem__, marks)]

    rest = list(zip(*(rows[str(k)].to_list() for k in column.all_fields), strict=True))
    return values, read_each(rest, read, rows["index"].to_numpy(), values[np.newaxis])


def read_each(
    cells: Sequence[T], read: Callable[[T], Sequence[float]], rows: NDArray[Any], values: Array
) -> Faults:
    """Reads one by one into `values[:, rows]`. Bad cells mostly repeat, so each is read once."""
    order = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
    table, complaints = np.full((len(values), len(order)), np.nan), [""] * len(order)
    for cell, k in order.items():
        try:
            table[:, k] = read(cell)
        except DataError as error:
            complaints[k] = error.text
    which = [order[cell] for cell in cells]
    values[:, rows] = table[:, which]
    pairs = zip(rows.tolist(), which, strict=True)
    return {row: complaints[k] for row, k in pairs if complaints[k]}


def joined(cells: Mapping[int, pl.Series], fields: Sequence[int]) -> pl.Series:
    """The text of some fields, with a blank between those that are not empty."""
    parts = [_tidy(cells[field].cast(pl.String)).alias(str(field)) for field in fields]
    if len(parts) == 1:
        return parts[0]
    text = pl.concat_str(pl.all().replace("", None), separator=" ", ignore_nulls=True)
    return pl.DataFrame(parts).select(text).to_series()


def distinct(text: pl.Series) -> tuple[list[str], NDArray[np.intp]]:
    """The different texts, and the index of each row's."""
    texts = text.unique(maintain_order=True)
    if len(texts) < 2:
        return texts.to_list(), np.zeros(len(text), np.intp)
    rows = text.replace_strict(texts, range(len(texts)), return_dtype=pl.Int64)
    return texts.to_list(), rows.to_numpy()


def _spelt(cells: pl.Series, marks: Marks) -> pl.Series:
    text = cells.cast(pl.String)
    return text.str.replace(".", marks.mark, literal=True) if cells.dtype.is_float() else text


def _tidy(text: pl.Series) -> pl.Series:
    if text.str.starts_with('"').any() or text.str.starts_with(" ").any():
        text = pl.select(unquoted(pl.lit(text))).to_series().alias(text.name)
    return text.str.strip_chars().fill_null("")


def _numbers(text: pl.Series, marks: Marks) -> Array:
    if marks.mark == ",":
        pointed = text.str.contains(".", literal=True).fill_null(True)
        text = text.str.replace(",", ".", literal=True).set(pointed, None)
    return text.cast(pl.Float64, strict=False).to_numpy()


Step = Callable[["pl.Series", Column, Marks], Array]


def _with_signs_and_units(step: Step, rows: pl.DataFrame, column: Column, marks: Marks) -> Array:
    """A step's values, under each row's sign and unit."""
    text, axis = rows["text"], column.axis
    if column.part is not None:
        patterns = _PAIRS[column.x_first]
        found = (pl.col("text").str.extract(pattern, column.part + 1) for pattern in patterns)
        text = rows.select(pl.coalesce(found)).to_series()
    if column.sign is None and column.unit is None:
        return step(text, column, marks)

    if column.unit is not None and is_angle(axis.quantity):  # too rare for a step of its own
        return np.full(len(text), np.nan)

    def each(field: int, meaning: Callable[[str], float | None], usual: float) -> Array:
        cells = rows[str(field)]
        known = {c: usual if is_empty(c) else meaning(c) for c in cells.unique()[:50]}
        sure = {cell: float(value) for cell, value in known.items() if value is not None}
        return cells.replace_strict(sure, default=None, return_dtype=pl.Float64).to_numpy()

    text = text.set(text.str.contains("[A-Za-z]").fill_null(True), None)  # it may say otherwise
    bare = Axis(axis.quantity, axis.unit if column.unit is None else "m")
    values = step(text, replace(column, axis=bare), marks)
    if column.unit is not None:
        usual = size_of(axis.unit)
        values = values * each(
            column.unit, lambda c: LENGTHS.get(unit_of(c, "length") or ""), usual
        )
    ways = np.zeros(1) if column.sign is None else each(column.sign, column.sign_of, 0.0)
    unsure = np.isinf(values) | ((ways > 0) & (values < 0))
    lettered = np.where(unsure, np.nan, np.abs(values)) * ways
    return np.where(ways == 0, values * axis.sign(False), lettered * axis.sign(True))


def _plain(text: pl.Series, column: Column, marks: Marks) -> Array:
    return column.axis.scale(column.without_missing(_numbers(text, marks)))


def _thousands(text: pl.Series, column: Column, marks: Marks) -> Array:
    if is_angle(column.axis.quantity) or column.part is not None:
        return np.full(len(text), np.nan)
    return column.axis.scale(column.without_missing(_grouped(text, marks)))


def _grouped(text: pl.Series, marks: Marks) -> Array:
    """The numbers whose thousands are separated: 1,234.5 or 1 234,5."""
    values = np.full(len(text), np.nan)
    for by in SEPARATORS.replace(marks.mark, ""):
        if not text.str.contains(by, literal=True).any():
            continue
        group, fraction = f"(?:[{by}][0-9]{{3}})", f"(?:[{marks.mark}][0-9]+)"
        # Unless the decimal mark is known, 1,234 could be a fraction.
        is_unsure = by == marks.other and marks.basis == "assumed"
        rest = f"(?:{group}+{fraction}?|{fraction})" if is_unsure else f"{group}*{fraction}?"
        found = text.str.contains(f"^[+-]?[1-9][0-9]{{0,2}}{group}{rest}$").fill_null(False)
        bare = text.filter(found).str.replace_all(by, "", literal=True)
        values[found.to_numpy()] = _numbers(bare, marks)
        if found.all():
            break
    return values


def _suffixed(text: pl.Series, column: Column, marks: Marks) -> Array:
    """A number and then its unit or hemisphere: 98.4 m, 49.07N."""
    axis = column.axis
    if is_angle(axis.quantity):
        letters = HEMISPHERES.get(axis.quantity, "") if axis.unit != "rad" else ""
        plain = Axis(axis.quantity, axis.unit, negate=axis.negate)
        axes = dict(zip(letters, (plain, replace(plain, west=True)), strict=False))
    else:
        axes = {unit: replace(axis, unit=unit) for unit in LENGTHS}
    whole = "[0-9]{1,20}"
    if not is_angle(axis.quantity):
        whole = f"-?{whole}(?:[{SEPARATORS}][0-9]{{3}}){{0,5}}"
    parts = text.str.extract_groups(rf"^({whole}(?:[.,][0-9]{{1,20}})?) ?([A-Za-z]{{1,2}})$")
    numbers = _numbers(parts.struct.field("1"), marks)
    if not is_angle(axis.quantity) and np.isnan(numbers).any():
        numbers = np.where(np.isnan(numbers), _grouped(parts.struct.field("1"), marks), numbers)
    numbers = column.without_missing(numbers)
    values = np.full(len(text), np.nan)
    for suffix, meant in axes.items():
        rows = (parts.struct.field("2") == suffix).fill_null(False).to_numpy()
        values[rows] = meant.scale(numbers[rows])
    return values


def _sexagesimal(text: pl.Series, column: Column, marks: Marks) -> Array:
    axis = column.axis
    if not is_angle(axis.quantity):
        return np.full(len(text), np.nan)
    plus, minus = tuple(HEMISPHERES.get(axis.quantity, "++"))
    cell = pl.col("text")
    signs = pl.DataFrame({"text": text.fill_null("")}).select(
        plus=cell.str.ends_with(plus) | cell.str.starts_with(plus),
        minus=cell.str.ends_with(minus) | cell.str.starts_with(minus),
        dash=cell.str.starts_with("-"),
        bare=cell.str.strip_chars(plus + minus + "-"),
        size=cell.str.len_bytes(),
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
    sign = np.where(lettered, axis.sign(True), axis.sign(False))
    sign[(lettered & is_minus) | dash] *= -1
    return np.where(sound, sign * ((d * 3600 + m * 60 + s) / 3600), np.nan)
