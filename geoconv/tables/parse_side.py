"""Turns the cells of a zone, a time or an epoch into numbers.

`SideColumn.read` defines what they mean. Only ISO 8601 has a vectorised step.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation import instants
from geoconv.tables.engines import pl
from geoconv.tables.parse import distinct, joined
from geoconv.tables.reading.side_columns import SideColumn
from geoconv.tables.table import Batch, Faults

# Polars would read a leap second as the next one.
_ISO = r"^(?:19|20|21)\d\d-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(?:\.\d{1,9})?Z?$"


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
    values, faults = np.full((len(side_column.gives), len(texts)), np.nan), {}
    for k, text in enumerate(texts):
        try:
            values[:, k] = side_column.read("" if text in missing else text)
        except DataError as error:
            faults[k] = error.text
    return values, faults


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
