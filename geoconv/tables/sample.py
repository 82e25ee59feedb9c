"""The start of a table, in the form that every format yields. No later step knows the format."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

Span = tuple[int, int]

#: In a table of any format.
MAX_COLUMNS = 100_000


class Row(NamedTuple):
    #: As an editor or a spreadsheet shows it.
    line: int
    #: Without padding, quotes or a comment's marker.
    cells: list[str]
    text: str = ""
    #: Where each cell stands in the text.
    spans: Sequence[Span] = ()
    #: Whether it starts with a comment's marker.
    comment: bool = False

    def cell(self, field: int) -> str:
        return self.cells[field] if field < len(self.cells) else ""


class Stated(NamedTuple):
    """What a format fixes about its columns. The user's flags come before any of it."""

    #: What --from would say: a frame or a CRS. None if the file does not tell.
    source: str | None
    #: The fields of the coordinates, in the frame's order. Their names give any unit: x_km.
    fields: tuple[int, ...]
    #: Whether a row without a height has --default-height or 0, rather than empty results.
    flat: bool = False
    #: The field of the times, in ISO 8601, and their scale.
    time: int | None = None
    time_scale: str | None = None
    body: str | None = None
    #: These two count only beside --out-datum. The epoch is a field of years or dates.
    datum: str | None = None
    epoch: int | None = None
    #: Whether later batches may state another source, time scale or body.
    varies: bool = False


@dataclass(eq=False)
class Sample:
    """The lines above a table, its names, and its first rows."""

    rows: list[Row]
    header: Row | None = None
    #: A row of units below the header. It stays in the output.
    units: Row | None = None
    #: One for each field. Aligned text may have more or fewer words in its header.
    names: list[str] = field(default_factory=list)
    #: The titles and comments before the data.
    above: list[Row] = field(default_factory=list)
    #: What those lines say of each field: its unit, or without a header, its name.
    remarks: list[str] = field(default_factory=list)
    #: Whether the header is known to be one, by the coordinates that it names.
    recognised: bool = False
    #: Whether lines that start like comments are all the rows that there are.
    marked_rows: bool = False
    #: What the format would have the user know.
    notes: list[str] = field(default_factory=list)
    delimiter: str = ""
    #: What a row is called in a message.
    noun: str = "line"
    #: The rows for the checks, if there are more than showed the layout.
    more: list[Row] = field(default_factory=list)
    #: Whether the table has no other rows.
    whole: bool = False
    stated: Stated | None = None

    @property
    def width(self) -> int:
        return len(self.names) or self.widest

    @functools.cached_property
    def widest(self) -> int:
        return max((len(row.cells) for row in self.rows), default=0)

    @property
    def comments(self) -> list[Row]:
        """Those that stay in the output: only a table without a header keeps them."""
        return [] if self.header else [row for row in self.above if row.comment]

    def full_name(self, field: int) -> str:
        """The name, with the unit from the row of units."""
        unit = self.units.cell(field) if self.units else ""
        return f"{self.names[field]} ({unit})" if unit else self.names[field]
