"""What the pipeline asks of a table, whatever its format."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

import polars as pl

from geoconv.notation.numerals import Marks
from geoconv.tables.parse import Faults
from geoconv.tables.reading.columns import Selection
from geoconv.tables.reading.head import Head


class Batch(ABC):
    """Some rows of data. Making one is cheap: the work is in `load`, which any thread may call."""

    def load(self) -> None:  # noqa: B027
        """Prepare for the other methods."""

    @abstractmethod
    def place(self, row: int) -> str:
        """Where the user finds this row: "line 41"."""

    @abstractmethod
    def cells(self, selection: Selection, marks: Marks) -> dict[int, pl.Series]:
        """The selected fields, as numbers or as text."""

    @abstractmethod
    def cell(self, row: int, field: int) -> str: ...

    @abstractmethod
    def frame(self) -> pl.DataFrame:
        """Every column, under `Table.column_names`."""

    def misshapen(self, selection: Selection) -> Faults:
        """The rows whose fields may not stand under their names."""
        return {}


class Table(ABC):
    label: str
    head: Head
    delimiter = ""
    #: Whether reading may wait for a slow writer, so that no batch may be held back.
    live = False
    #: How much has been read, if the size is known.
    fraction: float | None = None

    @abstractmethod
    def batches(self) -> Iterator[Batch]:
        """At least one, though it may be empty."""

    @property
    def column_names(self) -> list[str]:
        """Distinct names, for the formats that need them."""
        head, found = self.head, list[str]()
        for k in range(head.width):
            name = base = (head.names and head.full_name(k)) or f"column_{k + 1}"
            copies = 1
            while name in found:
                name = f"{base}_{(copies := copies + 1)}"
            found.append(name)
        return found
