"""Turns the cells of a zone, a time or an epoch into numbers.

`SideColumn.read` defines what they mean. The vectorised steps take the usual forms, and leave NaN
where they are unsure.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from geoconv.earth import mgrs
from geoconv.methods.types import Array
from geoconv.notation import instants
from geoconv.tables.engines import pl
from geoconv.tables.parse import distinct, joined, read_each
from geoconv.tables.reading.side_columns import SideColumn
from geoconv.tables.table import Batch, Faults

# Polars would read a leap second as the next one.
_ISO = r"^(?:19|20|21)\d\d-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(?:\.\d{1,9})?Z?$"
_YEAR = r"^[0-9]{4}(?:[.,][0-9]{1,20})?$"
_OFFSET = r"[-+][01][0-9]:[0-5][0-9]"
_DATE = (
    r"^(?:19|20|21)[0-9]{2}-[0-9]{2}-[0-9]{2}(?:[T ](?:[01][0-9]|2[0-3]):[0-5][0-9]"
    rf"(?::[0-5][0-9](?:\.[0-9]{{1,9}})?)?(?:Z|{_OFFSET})?)?$"
)
_REFERENCE = r"^[0-9]{0,2}(?: ?[A-Za-z]){3} ?(?:[0-9]{0,22}|[0-9]{1,11} [0-9]{1,11})$"


def parse(
    cells: Mapping[int, pl.Series], side_column: SideColumn, missing: Sequence[str]
) -> tuple[dict[str, Array], Faults]:
    """NaN for a cell that is missing or has a fault."""
    names, first = side_column.gives, cells[side_column.fields[0]]
    if side_column.role == "time" and first.dtype == pl.Datetime:
        own = instants.OWN["utc"] if getattr(first.dtype, "time_zone", None) else instants.UNSTATED
        return dict(zip(names, instants.from_datetimes(first.to_numpy(), own), strict=True)), {}
    text = joined(cells, side_column.fields)
    values, rows = np.full((len(names), len(text)), np.nan), np.arange(len(text))
    if side_column.role == "time":
        values[:] = _usual_times(text, side_column)
        rows = np.flatnonzero(np.isnan(values[0]))
        text = text.gather(rows)
    elif missing:
        text = text.set(text.is_in(list(missing)), "")
    for step in _STEPS.get(side_column.role, ()):
        if not text.is_empty():
            values[:, rows] = step(text)
            left = np.isnan(values[0, rows])
            rows, text = rows[left], text.filter(left)
    if text.is_empty():
        return dict(zip(names, values, strict=True)), {}
    texts, which = distinct(text)
    table, complaints = _read_each(texts, side_column, missing)
    values[:, rows] = table[:, which]
    bad = np.flatnonzero(np.isin(which, list(complaints)))
    faults = {int(rows[k]): complaints[which[k]] for k in bad}
    return dict(zip(names, values, strict=True)), faults


def parse_few(
    batch: Batch, side_column: SideColumn, missing: Sequence[str]
) -> tuple[dict[str, Array], Faults] | None:
    """The same without polars, or None. A time's last bit could differ from the vectorised one."""
    if side_column.role == "time" or (texts := batch.quick_texts(side_column.fields)) is None:
        return None
    values, faults = _read_each(texts, side_column, missing)
    return dict(zip(side_column.gives, values, strict=True)), faults


def _read_each(
    texts: Sequence[str], side_column: SideColumn, missing: Sequence[str]
) -> tuple[Array, Faults]:
    values = np.empty((len(side_column.gives), len(texts)))
    cells = ["" if text in missing else text for text in texts]
    return values, read_each(cells, side_column.read, np.arange(len(texts)), values)


def _usual_times(text: pl.Series, column: SideColumn) -> Sequence[Array]:
    if column.form:
        parts = text.str.splitn(" ", len(column.fields)).struct.unnest()
        first, *more = (part.cast(pl.Float64, strict=False).to_numpy() for part in parts)
        with np.errstate(invalid="ignore"):
            return instants.from_counts(first, column.form, *more)
    plain = text.str.strip_suffix("Z").str.replace(" ", "T", literal=True)
    found = plain.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="ns", strict=False, cache=False)
    day, seconds, own = instants.from_datetimes(found.to_numpy())
    own[text.str.ends_with("Z").to_numpy()] = instants.OWN["utc"]
    return np.where(text.str.contains(_ISO).to_numpy(), day, np.nan), seconds, own


def _years(text: pl.Series) -> Array:
    years = text.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False).to_numpy()
    return np.where(text.str.contains(_YEAR).to_numpy(), years, np.nan)


def _dates(text: pl.Series) -> Array:
    """As decimal years. The sums are those of `parse_instant`, so that the last bit is too."""

    def number(part: pl.Series, start: int, size: int | None = 2) -> Array:
        return part.str.slice(start, size).cast(pl.Float64, strict=False).fill_null(0).to_numpy()

    dates = text.str.slice(0, 10).str.to_date("%Y-%m-%d", strict=False, cache=False)
    day = dates.cast(pl.Float64).to_numpy() + instants.UNIX_DAY
    day[~text.str.contains(_DATE).to_numpy()] = np.nan
    clock, minutes = text.str.slice(11).str.strip_suffix("Z"), np.zeros(day.size)
    if (clock == "").all():
        return instants.as_year(day, minutes)
    if (zoned := clock.str.contains(f"{_OFFSET}$")).any():
        offset = clock.str.tail(6).set(~zoned, "")
        sign = np.where(offset.str.starts_with("-").to_numpy(), -1, 1)
        minutes -= sign * (number(offset, 1) * 60 + number(offset, 4))
        clock = clock.str.head(-6).zip_with(zoned, clock)
    days, minutes = np.divmod(minutes + number(clock, 0) * 60 + number(clock, 3), 1440)
    return instants.as_year(day + days, minutes * 60 + number(clock, 6, None))


def _other_dates(text: pl.Series) -> Array:
    """2020/06/30 and 20200630."""
    text = text.str.replace(r"^([0-9]{4})/([0-9]{2})/", "${1}-${2}-")
    return _dates(text.str.replace(r"^([0-9]{4})([0-9]{2})([0-9]{2})$", "${1}-${2}-${3}"))


def _references(text: pl.Series) -> Array:
    text = text.set(~text.str.contains(_REFERENCE), "")
    bare = text.str.replace_all(" ", "", literal=True)
    square = bare.str.strip_chars_end("0123456789")
    start = square.str.len_bytes().cast(pl.Int64)
    count = bare.str.len_bytes().cast(pl.Int64) - start
    half = count // 2
    east, north = (
        part.cast(pl.Int64, strict=False).fill_null(0).to_numpy()
        for part in (bare.str.slice(start, half), bare.str.tail(half))
    )
    # A blank among the digits must stand in their middle.
    is_halved = ~text.str.contains("[0-9] [0-9]") | text.str.tail(half + 1).str.starts_with(" ")
    found = mgrs.centres(*distinct(square), east, north, half.to_numpy())
    return np.where((is_halved & (count % 2 == 0)).to_numpy(), found, np.nan)


_STEPS = {"epoch": (_years, _dates, _other_dates), "mgrs": (_references,)}
