"""Which lines are comments, in every format."""

import re

from geoconv.findings import Finding
from geoconv.tables.reading.cells import is_data
from geoconv.tables.sample import Row, Sample
from geoconv.words import names

MARKERS = "#%"
#: What a spreadsheet writes for a failed formula. It starts with #, but is no comment.
_SHEET_ERROR = r"#(?:N/A|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)"
#: The marker, matched at the start of a line.
MARKER = rf"(?!{_SHEET_ERROR})[ \t]*+[{MARKERS}]++"
LEFT_OUT = Finding(
    "note",
    "{count} line[|s] that [starts|start] with # or % [looks like a row|look like rows],"
    " but [was|were] left out as [a comment|comments].",
)


def is_marked(text: str, typed: bool = False) -> bool:
    """In a `typed` table, which has no lines to comment out, only a marker that stands alone."""
    return re.match(f"{MARKER} " if typed else MARKER, text) is not None


def looks_like_row(row: Row, sample: Sample) -> bool:
    return len(row.cells) == sample.width and is_data(row)


def is_comment(row: Row, sample: Sample) -> bool:
    """A marked line is one, unless it has a row's shape and the marker is part of a label."""
    if not (row.comment and sample.names and looks_like_row(row, sample)):
        return row.comment
    is_label = sample.marked_rows or re.match(rf"[{MARKERS}][^\s{MARKERS}]", row.text)
    return not is_label or names.is_coordinate(sample.names[0])
