"""What the pipeline asks of a table, whatever its format."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence

from geoconv.findings import Finding
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.tables.engines import pl
from geoconv.tables.reading.binding import Selection
from geoconv.tables.reading.cells import Column
from geoconv.tables.sample import Declared, Sample

#: The complaint about each bad row of a batch, by its index.
Faults = dict[int, str]


class Batch(ABC):
    """Some rows of data. Making one is cheap: the work is in `load`, which any thread may call."""

    #: What holds for these rows, if `Declared.varies`.
    declared: Declared | None = None
    #: Whether its last row is the end of a text, and has no line end.
    ends_open = False

    def load(self) -> None:  # noqa: B027
        """Prepare for the other methods."""

    @abstractmethod
    def place(self, row: int) -> str:
        """Where the user finds this row: "line 41"."""

    @abstractmethod
    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        """The selected fields, as numbers or as text."""

    def quick_numbers(self, column: Column, marks: Marks) -> Array | None:
        """What `parse` makes of a column's cells, if there is a quicker way and no fault."""
        return None

    def quick_texts(self, fields: Sequence[int]) -> list[str] | None:
        """What `parse.joined` makes of these fields, if there is a quicker way."""
        return None

    @abstractmethod
    def cell(self, row: int, field: int) -> str: ...

    def places(self, rows: Sequence[int]) -> list[str]:
        """`place` for many rows."""
        return list(map(self.place, rows))

    def cells_at(self, rows: Sequence[int], field: int) -> list[str]:
        """`cell` for many rows."""
        return [self.cell(row, field) for row in rows]

    def row(self, row: int, width: int) -> list[str]:
        """The first cells of a row."""
        return [self.cell(row, field) for field in range(width)]

    def ends_in(self, row: int, field: int) -> bool:
        """Whether nothing follows this field, not even a delimiter."""
        return False

    @abstractmethod
    def frame(self) -> pl.DataFrame:
        """Every column, under `Table.column_names`."""

    def misshapen(self, selection: Selection) -> Faults:
        """The rows whose fields may not stand under their names."""
        return {}

    def asides(self) -> Counter[Finding]:
        """What there is to say of these rows, and of how many."""
        return Counter()


class Table(ABC):
    label: str
    sample: Sample
    #: Whether reading may wait for a slow writer, so that no batch may be held back.
    live = False
    #: How much has been read, if the size is known.
    fraction: float | None = None
    #: Reads it by its geometry instead, where that is an alternative to its plain columns.
    by_geometry: Callable[[], Table] | None = None

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """At least one, though it may be empty."""

    @property
    def layout(self) -> dict[str, str]:
        """What was found of the format, for `geoconv inspect`."""
        return {}

    @property
    def column_names(self) -> list[str]:
        """Distinct names, for the formats that need them."""
        sample, found = self.sample, dict[str, int]()
        for k in range(sample.width):
            name = base = (sample.names and sample.full_name(k)) or f"column_{k + 1}"
            while name in found:
                found[base] += 1
                name = f"{base}_{found[base]}"
            found[name] = 1
        return list(found)


def unused(names: Sequence[str], taken: Iterable[str], suffix: str) -> list[str]:
    """The names, all with one suffix if any is taken."""
    folded = {name.casefold() for name in taken}
    endings = itertools.chain(["", suffix], (f"{suffix}{n}" for n in itertools.count(2)))
    ending = next(e for e in endings if folded.isdisjoint(name + e for name in names))
    return [name + ending for name in names]
