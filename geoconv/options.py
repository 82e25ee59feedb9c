"""The options of the to-* commands, as keywords."""

import os
from collections.abc import Sequence
from typing import TypedDict

from geoconv.body import Body
from geoconv.frames.table import METHODS, NAMED, SYNONYMS
from geoconv.notation.instants import SCALES
from geoconv.notation.units import ANGLE_UNITS, LENGTHS

__all__ = ["CHOICES", "SYNONYMS", "Keywords"]

#: The values that each option of this kind can take. A source may be a CRS too.
CHOICES = {
    "source": NAMED,
    "method": METHODS,
    "in_unit": tuple(LENGTHS),
    "out_unit": ("m", "km", "ft", "us-ft"),
    "in_angle": ANGLE_UNITS,
    "out_angle": ("deg", "rad", "dms"),
    "lon_range": ("180", "360"),
    "on_error": ("fail", "blank", "skip"),
    "decimal": (".", ","),
    "time_scale": SCALES,
    "velocity_per": ("second", "year"),
    "format": ("csv", "tsv", "parquet", "geoparquet", "xlsx", "geojson", "gpx", "kml"),
}


class Keywords(TypedDict, total=False):
    """The keywords of `convert_file`, `convert_table` and `convert_point`. See docs/command.md."""

    source: str | None
    body: Body | str
    method: str
    origin: str | Sequence[float | str] | None
    columns: str | Sequence[str | int] | None
    precision: int | str
    in_unit: str | None
    out_unit: str | None
    in_angle: str | None
    out_angle: str
    lon_range: int | str
    west_positive: bool
    on_error: str
    geoid: str | os.PathLike[str] | None
    in_geoid: str | os.PathLike[str] | None
    out_geoid: str | os.PathLike[str] | None
    delimiter: str | None
    decimal: str | None
    encoding: str | None
    skip_rows: int | None
    strict: bool
    missing: str | float | Sequence[str | float] | None
    default_height: float | None
    sheet: str | int | None
    format: str | None
    plot: str | os.PathLike[str] | None
    zone: str | int | None
    digits: int | None
    in_datum: object
    out_datum: object
    epoch: str | float | None
    allow_ballpark: bool
    operation: str | None
    download: bool
    time: object
    time_scale: str | None
    velocity: str | Sequence[str | float] | None
    velocity_per: str | None
    sigma: str | Sequence[str | float] | None
    attitude: str | Sequence[str | float] | None
    factors: bool
    out_epoch: str | float | None
    plate: str | None
