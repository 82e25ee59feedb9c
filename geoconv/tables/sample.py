"""The start of a table, in the form that every format yields. The reader knows no format."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from geoconv.meaning.facts import Fact, Rank
from geoconv.notation.patterns import later

#: The place of a fact that a format's header, or the names of the columns, state.
HEADER = "The header"
Span = tuple[int, int]

#: The USGS's tables have a row of widths and types where others have their units.
RDB_TYPE = later(r"\d{1,3}[sdn]")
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


def header_facts(**values: str | None) -> tuple[Fact, ...]:
    """A frame or CRS, a body, a time scale, or an ITRF for a datum. None is no fact."""
    return tuple(
        Fact(key, value, Rank.HEADER, HEADER, standing="slight" if key == "datum" else "sure")
        for key, value in values.items()
        if value
    )


class Declared(NamedTuple):
    """What a format fixes about its columns."""

    facts: tuple[Fact, ...]
    #: The fields of the coordinates, in the frame's order. Their names give any unit: x_km.
    fields: tuple[int, ...]
    #: Whether a row without a height has --default-height or 0, rather than empty results.
    flat: bool = False
    #: The field of the times, in ISO 8601.
    time: int | None = None
    #: The field of the epochs, as years or dates. It counts beside --out-datum or --out-epoch.
    epoch: int | None = None
    #: Whether later batches may state other facts.
    varies: bool = False
    #: The fields of velocities in lengths a year. They count only beside --out-epoch.
    velocity: tuple[int, ...] = ()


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
    declared: Declared | None = None
    #: The CRS of a geometry that stands beside the columns.
    crs: str | None = None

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
        is_unit = unit and not RDB_TYPE.fullmatch(unit)
        return f"{self.names[field]} ({unit})" if is_unit else self.names[field]
