"""A table, and everything that has been decided about converting it."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple, Protocol, TypeVar

from geoconv.conventions.conversion import Conversion
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.notation.output import Output
from geoconv.options import Options
from geoconv.tables.reading.binding import Selection
from geoconv.tables.table import Table

T = TypeVar("T")


class Work(Protocol):
    """What is done to each row: a `Conversion`, or the search for a shape's closest point."""

    options: Options
    outputs: list[Output]

    @property
    def awaits_origin(self) -> bool: ...

    def run(self, values: Sequence[Array]) -> tuple[list[Array], dict[int, str]]:
        """The results, and the complaint about each point that has none."""


class Job(NamedTuple):
    table: Table
    selection: Selection
    marks: Marks
    work: Work
    #: Whether the user has been warned of stand-ins already.
    warned: bool = False

    @property
    def in_place(self) -> bool:
        """Whether the results replace the coordinates, as they do in a frame without a header."""
        return not self.table.sample.names and isinstance(self.work, Conversion)

    @property
    def result_names(self) -> list[str]:
        taken = {name.casefold() for name in self.table.sample.names}
        suffixes = itertools.chain(["", "_out"], (f"_out{n}" for n in itertools.count(2)))
        named = ([o.name + suffix for o in self.work.outputs] for suffix in suffixes)
        return next(names for names in named if taken.isdisjoint(names))

    def arrange(self, fields: Sequence[T], results: Sequence[T]) -> list[T]:
        """The output's columns: results appended, or without a header, put in place."""
        if not self.in_place:
            return [*fields, *results]
        # In the frame's order whatever the input's: without names, nothing else tells x from y.
        left, arranged = list(results), list[T]()
        starts = sorted({column.field for column in self.selection.columns})
        places = set(self.selection.places)
        for k, field in enumerate(fields):
            if k == starts[-1]:
                arranged += left
            elif k in starts:
                arranged.append(left.pop(0))
            elif k not in places:
                arranged.append(field)
        return arranged
