"""A table, and everything that has been decided about converting it."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from geoconv.conventions.conversion import Conversion, Extras
from geoconv.findings import Findings
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.notation.output import Output
from geoconv.options import Options
from geoconv.tables.reading.binding import Selection
from geoconv.tables.sample import Stated
from geoconv.tables.table import Table, unused

T = TypeVar("T")


class Work(Protocol):
    """What is done to each row: a `Conversion`, or the search for a shape's closest point."""

    options: Options
    outputs: list[Output]

    @property
    def awaits_origin(self) -> bool: ...

    def run(self, values: Sequence[Array], extras: Extras) -> tuple[list[Array], Findings]:
        """The results, and what there is to say of them."""


class Job(NamedTuple):
    table: Table
    selection: Selection
    marks: Marks
    work: Work
    #: Whether the user has been warned of stand-ins already.
    warned: bool = False
    #: The work for a batch that states its own frame.
    restated: Callable[[Stated], Work] | None = None

    @property
    def in_place(self) -> bool:
        """Whether the results replace the coordinates, as they do in a frame without a header."""
        return not self.table.sample.names and isinstance(self.work, Conversion)

    @property
    def result_names(self) -> list[str]:
        found = []
        for _, group in itertools.groupby(self.work.outputs, lambda output: output.moving):
            found += unused([output.name for output in group], self.table.sample.names, "_out")
        return found

    def arrange(self, fields: Sequence[T], results: Sequence[T]) -> list[T]:
        """The output's columns: results appended, or without a header, put in place."""
        if not self.in_place:
            return [*fields, *results]
        # In the frame's order whatever the input's: without names, nothing else tells x from y.
        left, arranged = list(results), list[T]()
        starts = sorted({fields[0] for fields in self.selection.spans})
        places = set(self.selection.places)
        for k, field in enumerate(fields):
            if k == starts[-1]:
                arranged += left
            elif k in starts:
                arranged += left[:1]
                del left[:1]
            elif k not in places:
                arranged.append(field)
        return arranged
