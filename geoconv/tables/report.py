"""What a caller learns of a run, or of a look at a file."""

from collections.abc import Callable
from typing import NamedTuple

#: Called with the fraction done, if that is known, and the number of rows so far.
Progress = Callable[[float | None, int], None]


class Report(NamedTuple):
    """How many rows were read, how many had an empty coordinate, and how many were bad."""

    rows: int
    empty: int
    bad: int


class Inspection(NamedTuple):
    """How a table would be read."""

    #: The format, and what applies of: encoding, delimiter, sheet, header, decimal.
    layout: dict[str, str]
    #: The header's names.
    names: list[str]
    #: None if the table is refused; then so is `first_point`, and `columns` is empty.
    frame: str | None
    #: For each coordinate, where it stands and how it is read.
    columns: dict[str, str]
    #: In metres and degrees, and in words.
    first_point: dict[str, float] | None
    first_point_in_words: str | None
    #: The flags that give this reading.
    flags: str | None
    notes: list[str]
    doubts: list[str]
    refusal: str | None
    #: The flags of the other readings that pass the checks, the likeliest first.
    advice: list[str]
