"""The options of the to-* commands, checked once."""

import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypedDict

from geoconv.arrays import labels
from geoconv.body import Body, as_body
from geoconv.earth import lookup, systems
from geoconv.earth.systems import System
from geoconv.errors import UsageError, choose
from geoconv.frames import sides
from geoconv.frames.table import FRAMES, METHODS, NAMED
from geoconv.notation.instants import SCALES
from geoconv.notation.units import ANGLE_UNITS, LENGTHS

__all__ = ["CHOICES", "Keywords"]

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
    "format": ("csv", "tsv", "parquet", "geoparquet", "xlsx", "geojson", "gpx", "kml"),
}
_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


class Keywords(TypedDict, total=False):
    """The keywords of `convert_file` and `convert_point`. docs/command.md explains each."""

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
    time: object
    time_scale: str | None
    velocity: str | Sequence[str | float] | None


def _finite(flag: str, value: float | str) -> float:
    labels.check(value, "length")
    try:
        if math.isfinite(number := float(value)):
            return number
    except (TypeError, ValueError):
        pass
    raise UsageError(f"{flag} must be a finite number, not {value!r}.")


@dataclass
class Options:
    target: str
    source: str | None = None
    body: Body | str = "WGS84"
    method: str = "eberly"
    origin: str | Sequence[float | str] | None = None
    columns: str | Sequence[str | int] | None = None
    precision: int | str = 6
    in_unit: str | None = None
    out_unit: str | None = None
    in_angle: str | None = None
    out_angle: str = "deg"
    lon_range: int | str = 180
    west_positive: bool = False
    on_error: str = "fail"
    geoid: str | os.PathLike[str] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int | None = None
    strict: bool = False
    missing: str | float | Sequence[str | float] | None = None
    default_height: float | None = None
    sheet: str | int | None = None
    format: str | None = None
    plot: str | os.PathLike[str] | None = None
    zone: str | int | None = None
    digits: int | None = None
    in_datum: object = None
    out_datum: object = None
    epoch: str | float | None = None
    allow_ballpark: bool = False
    time: object = None
    time_scale: str | None = None
    velocity: str | Sequence[str | float] | None = None

    def __post_init__(self) -> None:
        self.target = sides.name_of(self.target)
        self.target_frame, self.out_system = sides.resolve(self.target)
        if self.source is None and self.zone is not None and self.target != "utm":
            self.source = "utm"
        self.source_frame: str | None = None
        self.in_system: System | None = None
        if self.source is not None:
            self.source = sides.name_of(self.source)
            self.source_frame, self.in_system = sides.resolve(self.source)
        for name, choices in CHOICES.items():
            if name != "source" and (value := getattr(self, name)) is not None:
                choose(name, str(value), choices)
        if str(self.precision) not in ("full", *map(str, range(21))):
            raise UsageError(f'--precision must be 0 to 20, or "full", not "{self.precision}".')
        if self.skip_rows is not None and self.skip_rows < 0:
            raise UsageError(f"--skip-rows must be 0 or more, not {self.skip_rows}.")
        if self.default_height is not None:
            self.default_height = _finite("--default-height", self.default_height)
        if self.delimiter is not None:
            self.delimiter = mark = _DELIMITERS.get(self.delimiter.lower(), self.delimiter)
            if len(mark) != 1 or not "\t" <= mark <= "~" or mark.isalnum() or mark in '".+-\r\n':
                raise UsageError(
                    f'--delimiter must be "tab", "space" or one punctuation mark, not {mark!r}.'
                )
        if self.encoding is not None:
            try:
                b"\n".decode(self.encoding, "ignore")
            except (LookupError, UnicodeError):
                raise UsageError(
                    f'Unknown --encoding "{self.encoding}". Try utf-8, cp1252 or shift-jis.'
                ) from None

    @property
    def default_source(self) -> str:
        """The input's frame where no header says more."""
        from_ecef = self.target == "geodetic" or FRAMES[self.target_frame].inertial
        return self.source_frame or ("ecef" if from_ecef else "geodetic")

    @property
    def in_body(self) -> Body:
        """That of the input's datum."""
        if self.in_system or self.in_datum is not None:
            return (self.in_system or systems.system(lookup.as_text(self.in_datum))).body
        return as_body(self.body)

    @property
    def stand_ins(self) -> tuple[str, ...]:
        """The entries of --missing."""
        given = self.missing
        if given is None:
            return ()
        if isinstance(given, str):
            import csv

            given = next(csv.reader([given.replace("\n", " ").replace("\r", " ")]), [])
        entries = given if isinstance(given, Iterable) else (given,)
        return tuple(str(entry).strip() for entry in entries)

    def decimals(self, more: int = 0) -> int | None:
        """The places to print, `more` beyond those of a metre; None for the whole double."""
        return None if self.precision == "full" else int(self.precision) + more
