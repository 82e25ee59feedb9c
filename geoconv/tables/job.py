"""A table, and everything that has been decided about converting it."""

import itertools
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from geoconv.engine.transformer import Transformer
from geoconv.findings import Finding, Findings
from geoconv.meaning.points import Points
from geoconv.meaning.settings import Settings
from geoconv.methods.types import Array
from geoconv.notation.numerals import Marks
from geoconv.notation.output import Output
from geoconv.tables.groups import Groups
from geoconv.tables.reading.binding import Selection
from geoconv.tables.table import Table, unused

T = TypeVar("T")


class Job(NamedTuple):
    table: Table
    selection: Selection
    marks: Marks
    settings: Settings
    outputs: list[Output]
    #: One array for each output, and what there is to say of them.
    compute: Callable[[Points], tuple[list[Array], Findings]]
    #: None if the points are not positions on a body, as for a shape's closest points.
    groups: Groups | None = None
    #: What the user has been told of the first rows, which later rows need not repeat.
    said: Sequence[Finding] = ()

    @property
    def transformer(self) -> Transformer:
        """That of the first rows."""
        assert self.groups
        return self.groups.first

    @property
    def in_place(self) -> bool:
        """Whether the results replace the coordinates, as they do in a frame without a header."""
        return not self.table.sample.names and self.groups is not None

    @property
    def result_names(self) -> list[str]:
        found = []
        for _, group in itertools.groupby(self.outputs, lambda output: output.carried):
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
