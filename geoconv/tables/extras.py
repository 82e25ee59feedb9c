"""Turns the cells of a zone, a time or another companion into numbers.

`Companion.read` defines what they mean. Only ISO 8601 has a vectorised step.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from geoconv.errors import DataError
from geoconv.methods.types import Array
from geoconv.notation import instants
from geoconv.tables.engines import pl
from geoconv.tables.parse import joined
from geoconv.tables.reading.companions import GIVES, Companion
from geoconv.tables.table import Batch, Faults

# Polars would read a leap second as the next one.
_ISO = r"^(?:19|20|21)\d\d-\d\d-\d\d[T ]\d\d:\d\d:[0-5]\d(?:\.\d{1,9})?Z?$"


def parse(
    cells: Mapping[int, pl.Series], companion: Companion, missing: Sequence[str]
) -> tuple[dict[str, Array], Faults]:
    """NaN for a cell that is missing or has a fault."""
    names, first = GIVES[companion.role], cells[companion.fields[0]]
    if companion.role == "time" and first.dtype == pl.Datetime:
        return dict(zip(names, instants.from_datetimes(first.to_numpy()), strict=True)), {}
    text = joined(cells, companion.fields)
    values, rows = np.full((len(names), len(text)), np.nan), np.arange(len(text))
    if companion.role == "time":
        values[:] = _usual_times(text, companion.form)
        rows = np.flatnonzero(np.isnan(values[0]))
        text = text.gather(rows)
    if text.is_empty():
        return dict(zip(names, values, strict=True)), {}
    distinct = text.unique()
    table, complaints = _read_each(distinct.to_list(), companion, missing)
    which = text.replace_strict(distinct, range(len(distinct)), return_dtype=pl.Int64).to_numpy()
    values[:, rows] = table[:, which]
    bad = np.flatnonzero(np.isin(which, list(complaints)))
    faults = {int(rows[k]): complaints[which[k]] for k in bad}
    return dict(zip(names, values, strict=True)), faults


def parse_few(
    batch: Batch, companion: Companion, missing: Sequence[str]
) -> tuple[dict[str, Array], Faults] | None:
    """The same without polars, or None. A time's last bit could differ from the vectorised one."""
    if companion.role == "time" or (texts := batch.quick_texts(companion.fields)) is None:
        return None
    values, faults = _read_each(texts, companion, missing)
    return dict(zip(GIVES[companion.role], values, strict=True)), faults


def _read_each(
    texts: Sequence[str], companion: Companion, missing: Sequence[str]
) -> tuple[Array, Faults]:
    values, faults = np.full((len(GIVES[companion.role]), len(texts)), np.nan), {}
    for k, text in enumerate(texts):
        try:
            values[:, k] = companion.read("" if text in missing else text)
        except DataError as error:
            faults[k] = error.text
    return values, faults


def _usual_times(text: pl.Series, count: str) -> Sequence[Array]:
    if count:
        with np.errstate(invalid="ignore"):
            return instants.from_counts(text.cast(pl.Float64, strict=False).to_numpy(), count)
    plain = text.str.strip_suffix("Z").str.replace(" ", "T", literal=True)
    found = plain.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="ns", strict=False, cache=False)
    day, seconds = instants.from_datetimes(found.to_numpy())
    return np.where(text.str.contains(_ISO).to_numpy(), day, np.nan), seconds
