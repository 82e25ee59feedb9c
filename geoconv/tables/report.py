"""What a caller learns of a run."""

from collections.abc import Callable
from typing import NamedTuple

#: Called with the fraction done, if that is known, and the number of rows so far.
Progress = Callable[[float | None, int], None]


class Report(NamedTuple):
    """How many rows were read, how many had an empty coordinate, and how many were bad."""

    rows: int
    empty: int
    bad: int
