"""What to tell the user of a table for which no reading can be offered."""

import itertools
import re

from geoconv.findings import Remedy
from geoconv.frames.table import FRAMES
from geoconv.meaning.plausibility import GRID_FLAGS, is_grid_sized
from geoconv.meaning.settings import Settings
from geoconv.tables.reading import guesses, named
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.sample import Sample
from geoconv.words import names
from geoconv.words import vocabulary as v


def mixed_kinds(evidence: Evidence) -> str:
    """Empty unless this is a log whose rows are of several kinds."""
    return _mixture(evidence) or _dataflash(evidence.sample)


def _mixture(evidence: Evidence) -> str:
    """The refusal of a log whose rows start with their kind, and whose comments name each kind's
    fields, as Android's GnssLogger writes it. Empty for any other table."""
    sample = evidence.sample
    comments = (row for row in (*sample.above, sample.header) if row and row.comment)
    legends = {row.cells[0].lstrip("#% "): row.cells for row in comments if len(row.cells) > 2}
    firsts = dict.fromkeys(row.cell(0) for row in evidence.rows)
    kinds = [first for first in firsts if first.isalpha() and first in legends]
    if len(kinds) < 2:
        return ""
    placed = (kind for kind, cells in legends.items() if any(map(_is_latitude, cells)))
    kind = next(placed, kinds[0])
    return (
        f"its rows are of several kinds, such as {kinds[0]} and {kinds[1]}, each with its own"
        f" columns. Keep one kind and its header, as in: grep -E '^(# *)?{kind}\\b'"
    )


def _dataflash(sample: Sample) -> str:
    """The same for ArduPilot's text log, whose FMT rows name each kind's fields."""
    for row in (*sample.above, sample.header, *(sample.more or sample.rows)):
        if not row or row.cell(0) != "FMT" or row.cell(3) not in ("GPS", "POS"):
            continue
        fields = [row.cell(3), *map(row.cell, range(5, len(row.cells)))]
        if {"Lat", "Lng", "Alt"} <= {*fields}:
            columns = ",".join(str(fields.index(name) + 1) for name in ("Lat", "Lng", "Alt"))
            return (
                "its rows are of several kinds, each with its own columns. Keep those with a"
                f" position, as in grep '^{fields[0]},', and pass `--columns {columns}`."
            )
    return ""


def _is_latitude(label: str) -> bool:
    return names.parse(label).has(v.LATITUDE)


def commented_start(evidence: Evidence) -> Remedy | None:
    """Advice for a file that opens with comments under a marker other than # and %."""
    rows = evidence.sample.more or evidence.sample.rows
    markers = [re.match(r"\*|!|//|;", row.text) for row in rows]
    if not rows or not markers[0]:
        return None
    first = next((row for row, marker in zip(rows, markers, strict=True) if not marker), None)
    used = dict.fromkeys(marker[0] for marker in itertools.takewhile(bool, markers) if marker)
    condition = f"the lines that start with {' or '.join(used)} are comments"
    return first and Remedy(condition, {"skip_rows": str(first.line - 1)})


def last_resort(evidence: Evidence, settings: Settings) -> str:
    is_open = settings.reading.columns is None and settings.request.kind in (None, "utm")
    if is_open and (columns := _zoned_columns(evidence)):
        other = (
            "" if settings.request.value("frame") else f" Other map coordinates need {GRID_FLAGS}."
        )
        return (
            f"If columns {columns} are a UTM zone, an easting and a northing, pass `--from utm"
            f" --columns {columns}` with `--zone north` or `--zone south`.{other}"
        )
    is_grid = guesses.holds_a_grid(evidence) or named.ranks(evidence, "projected", settings.request)
    if (is_grid or guesses.starts_with_a_site(evidence)) and not FRAMES[
        settings.request.default_kind
    ].grid:
        return f"Its numbers look like a map grid's, which need {GRID_FLAGS}."
    if settings.request.kind == "projected":
        return "Check the system, its unit and --columns, which takes the easting first."
    return (
        "No reading of its columns passed the checks. If it is a table of points, name the"
        " coordinates with --columns; geoconv inspect shows how the file is split."
    )


def _zoned_columns(evidence: Evidence) -> str:
    """The --columns of a zone, an easting and a northing that stand together without names."""
    for k in guesses.searched(evidence)[1:]:
        east, north = guesses.profile(evidence, k), guesses.profile(evidence, k + 1)
        if not (east and north and east.size < north.size):
            continue
        if is_grid_sized(east.size, north.size) and guesses.bare_zones(evidence, k):
            return f"{k},{k + 1},{k + 2}"
    return ""
