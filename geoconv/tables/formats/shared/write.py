"""What every writer shares: the results' names and places, and their text."""

from __future__ import annotations

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from geoconv.body import as_body
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings, say
from geoconv.meaning.points import Points, map_body
from geoconv.methods.types import Array, Mask
from geoconv.notation.output import Output
from geoconv.notation.zones import UPS, format_zone
from geoconv.tables.engines import pl
from geoconv.tables.job import Job
from geoconv.tables.table import Batch


class Converted(NamedTuple):
    batch: Batch
    #: The input's, with NaN in a bad row.
    points: Points
    results: list[Array]
    #: Which rows to write, if not all.
    keep: Mask | None
    #: A writer that converts the points further adds its findings here.
    findings: Findings

    def on_map(self) -> Sequence[Array]:
        """The latitude, longitude and ellipsoidal height of the rows to write."""
        position, findings = self.kept.to("geodetic")
        self.findings.counts |= findings.counts
        return position

    @property
    def kept(self) -> Points:
        return self.points.rows(self.keep)


def is_on_wgs84(job: Job, name: str) -> bool:
    """For a writer of maps, in the format `name`. It warns where the answer is no."""
    if not job.groups:
        raise UsageError(f"{name} needs positions on a body. Write .csv or .parquet instead.")
    body = map_body(job.transformer)
    if math.dist(body.axes, as_body("WGS84").axes) <= 1e-3:  # GRS80 is within 0.1 mm
        return True
    text = (
        f"{name} positions mean WGS84, but these are on {body.name or f'the body {body.axes}'}, so"
        " other programs will misplace them. Write .csv or .parquet, unless the reader knows the"
        " body."
    )
    say(Finding("warning", text))
    return False


class Writer(ABC):
    #: Whether it has use for --time-scale.
    shows_times = False

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        self.job, self.stream = job, stream

    @abstractmethod
    def render(self, converted: Converted) -> Any:
        """The slow part, which threads do side by side."""

    def write(self, rendered: Any) -> None:
        self.stream.write(rendered)
        self.stream.flush()

    def finish(self) -> None:  # noqa: B027
        """After the last batch of a run that succeeded."""

    def close(self) -> None:  # noqa: B027
        """After any run."""

    def typed_frame(self, converted: Converted, results: Sequence[pl.Series]) -> pl.DataFrame:
        """The output's columns, for the formats that do not keep the input's text."""
        named = [s.alias(name) for s, name in zip(results, self.job.result_names, strict=True)]
        frame = pl.DataFrame(self.job.arrange(converted.batch.frame().get_columns(), named))
        return frame if converted.keep is None else frame.filter(converted.keep)

    def typed_results(self, converted: Converted) -> list[pl.Series]:
        """Whole doubles: where numbers are not text, there is nothing to gain by rounding."""
        return [
            as_text(output, values, ".") if output.is_text else pl.Series(values, nan_to_null=True)
            for output, values in zip(self.job.outputs, converted.results, strict=True)
        ]


@functools.cache
def _zones() -> pl.Series:
    return pl.Series([format_zone(zone) if zone else None for zone in range(-UPS, UPS + 1)])


def as_text(output: Output, values: Array, mark: str) -> pl.Series:
    if output.quantity == "mgrs":
        return pl.Series(values.tolist(), dtype=pl.Binary).cast(pl.String).replace("", None)
    if output.quantity == "zone":
        return _zones().gather(np.nan_to_num(values).astype(np.int64) + UPS)
    texts = [None if math.isnan(v) else output.text(v).replace(".", mark) for v in values.tolist()]
    return pl.Series(texts, dtype=pl.String)


def printable(output: Output, values: Array, mark: str) -> pl.Series:
    """A column that polars writes as `Output.text` does, given the decimal mark; NaN is null."""
    places = output.decimals
    if output.is_text:
        return as_text(output, values, mark)
    if places is None:
        return pl.Series(values + 0.0, nan_to_null=True)
    # Polars writes decimals twice as fast as rounded floats, and each column to its own places.
    # It rounds the product value·10^places, which is itself rounded; where that could decide
    # the last digit, Python's exact rounding is used instead.
    scaled = values * 10.0 ** min(places, 22)
    size = np.abs(scaled)
    if not 0 < places <= 22 or (size >= 2.0**53).any():
        return as_text(output, values, mark)
    column = pl.Series(values, nan_to_null=True).cast(pl.Decimal(38, places))
    unsure = np.flatnonzero((np.abs(scaled - np.rint(scaled)) == 0.5) | (size >= 2.0**52))
    if unsure.size:
        exact = as_text(output, values[unsure], ".").cast(column.dtype)
        order = np.arange(values.size)
        order[unsure] = values.size + np.arange(unsure.size)
        column = column.append(exact).gather(order)  # polars 1 cannot scatter decimals
    return column


def flattened(frame: pl.DataFrame) -> pl.DataFrame:
    """With text for the types that only Parquet holds: lists, structs, bytes and durations."""

    import json

    def spell(value: object) -> str | None:
        if isinstance(value, list | dict):
            return json.dumps(value, default=spell, ensure_ascii=False)
        return value.hex() if isinstance(value, bytes) else None if value is None else str(value)

    return frame.with_columns(
        pl.Series(column.name, list(map(spell, column.to_list())), pl.String)
        for column in frame
        if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Duration)
    )
