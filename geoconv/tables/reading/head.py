"""Finds the header among the first rows of a table, whatever its format."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from geoconv.errors import DataError
from geoconv.notation.angles import parse_dms
from geoconv.notation.numerals import MISSING, Marks, parse_number
from geoconv.tables.reading import names

Span = tuple[int, int]


class Row(NamedTuple):
    #: As an editor or a spreadsheet shows it.
    line: int
    #: Without padding, quotes or a comment's marker.
    cells: list[str]
    text: str = ""
    #: Where each cell stands in the text.
    spans: Sequence[Span] = ()
    comment: bool = False


@dataclass
class Head:
    """What comes before the data, and the data's first rows."""

    sample: list[Row]
    header: Row | None = None
    units: Row | None = None
    #: One for each field. Aligned text may have more or fewer words in its header.
    names: list[str] = field(default_factory=list)
    #: The comments of a table without a header, and the number of titles dropped.
    comments: list[Row] = field(default_factory=list)
    titles: int = 0
    #: Whether the header is known to be one, by the coordinates that it names.
    recognised: bool = False

    @property
    def width(self) -> int:
        return len(self.names) or max(len(row.cells) for row in self.sample)

    def cells(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.sample if column < len(row.cells)]

    def full_name(self, column: int) -> str:
        """The name, with the unit from the row of units."""
        unit = self.units.cells[column : column + 1] if self.units else []
        return f"{self.names[column]} ({unit[0]})" if any(unit) else self.names[column]


@functools.lru_cache(maxsize=1 << 14)
def is_number(cell: str) -> bool:
    """Whether a cell holds a number or an angle."""
    if not re.match(r"[NSEW]?\W{0,3}[0-9]", cell) or len(cell) > 60:
        return False
    try:
        parse_number(cell, Marks(".", "seen"))
    except DataError:
        try:
            parse_dms(cell, "")
        except DataError:
            return False
    return True


def is_data(row: Row) -> bool:
    numbers = (cell for cell in row.cells if is_number(cell))
    return bool(next(numbers, None) and next(numbers, None))


def _is_gap(row: Row) -> bool:
    """A row of data whose coordinates are missing."""
    return all(cell.lower() in MISSING or is_number(cell) for cell in row.cells)


def _is_rule(row: Row) -> bool:
    return not any(cell.strip("-=_+:|*# ") for cell in row.cells)


def find_head(rows: list[Row], wanted: Sequence[str]) -> Head | None:
    """None if the rows hold neither data nor a header. `wanted` are names from --columns."""

    def is_header(row: Row) -> bool:
        cells = {cell.casefold() for cell in row.cells}
        named = wanted and all(name.casefold() in cells for name in wanted)
        if not named and is_data(row) and sum(map(names.is_coordinate, row.cells)) < 2:
            return False  # N and E among numbers are hemispheres
        return bool(named) or names.names_coordinates(row.cells)

    rows = [row for row in rows if not _is_rule(row) or (row.comment and row.text)]
    body = [k for k, row in enumerate(rows) if not row.comment]
    headers = [k for k in body if is_header(rows[k])]
    data = [k for k in body if is_data(rows[k])]
    # The last header before the data wins: a title may mention "lat" and "lon" too. A row of
    # data that has such words ("phi", "lambda") is no header, nor is one below data.
    first_plain = next((k for k in data if _is_gap(rows[k]) and len(rows[k].cells) > 2), len(rows))
    headers = [k for k in headers if k < first_plain]
    if headers:
        start = next((k for k in data if k > headers[0] and k not in headers), len(rows))
        above = [k for k in headers if k < start]
        at = next((k for k in reversed(above) if k not in data), above[0])
        below = [k for k in data if k > at]
        if not (data and data[0] < at and len(rows[data[0]].cells) == len(rows[at].cells)) and (
            at not in data or not below or _differs(rows[at], rows[below[0]])
        ):
            return _headed(rows, at, recognised=True)

    start = data[0] if data else len(rows)
    while start and not rows[start - 1].comment and _is_gap(rows[start - 1]):
        start -= 1
    above = [k for k in range(start) if not _is_rule(rows[k])]
    if len(above) > 1 and _holds_units(rows[above[-1]]):
        above.pop()
    if above and rows[above[-1]].comment and is_header(rows[above[-1]]):
        return _headed(rows, above[-1], recognised=True)
    if start == len(rows):
        return None
    # Unknown words are a header too, if there are about as many as there are fields.
    plain = [k for k in above if not rows[k].comment]
    if plain and len(rows[plain[-1]].cells) >= len(rows[start].cells) - 1 > 0:
        return _headed(rows, plain[-1], recognised=False)
    return headerless(rows, start)


def _differs(header: Row, row: Row) -> bool:
    """Whether some word of a header that also has numbers, such as years, stands over a number."""
    pairs = zip(header.cells, row.cells, strict=False)
    return any(names.is_coordinate(name) and is_number(cell) for name, cell in pairs)


def headerless(rows: list[Row], start: int) -> Head:
    comments = [row for row in rows[:start] if row.comment]
    sample = [row for row in rows[start:] if not row.comment]
    return Head(sample, comments=comments, titles=start - len(comments))


def _holds_units(row: Row) -> bool:
    enough = max(1, min(2, sum(map(bool, row.cells))))
    return sum(map(names.is_unit, row.cells)) >= enough and not is_data(row)


def _headed(rows: list[Row], at: int, recognised: bool) -> Head:
    below = [row for row in rows[at + 1 :] if not _is_rule(row)]
    units = below.pop(0) if below and _holds_units(below[0]) else None
    sample = [row for row in below if not row.comment]
    return Head(sample, rows[at], units, list(rows[at].cells), recognised=recognised)
