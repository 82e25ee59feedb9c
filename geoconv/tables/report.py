"""The results of converting a table, and of inspecting one."""

from collections.abc import Callable
from typing import NamedTuple

#: Called with the fraction done, if that is known, and the number of rows so far.
Progress = Callable[[float | None, int], None]


class Report(NamedTuple):
    """The numbers of rows that a conversion met.

    Attributes
    ----------
    rows : int
        How many rows were read.
    empty : int
        How many had an empty coordinate.
    bad : int
        How many could not be converted.

    Examples
    --------
    >>> import geoconv
    >>> geoconv.convert_file("data/stations.csv", "out.csv", "geodetic").bad
    0
    """

    rows: int
    empty: int
    bad: int


class Inspection(NamedTuple):
    """How a table would be read: the result of `inspect_file`.

    Attributes
    ----------
    layout : dict
        The format and, where they apply, the encoding, delimiter, sheet, header and decimal mark.
    names : list of str
        The names in the header.
    frame : str or None
        The frame of the points. None if the table is refused; then so is `first_point`, and
        `columns` is empty.
    columns : dict
        For each coordinate, where it stands and how it is read.
    first_point : dict or None
        The first point's coordinates, in metres and degrees.
    first_point_in_words : str or None
        The same point, described for a person to check.
    flags : str or None
        The command's flags that give this reading.
    notes : list of str
        Remarks on how the table was read.
    doubts : list of str
        Reasons to think that the reading may be wrong.
    refusal : str or None
        Why the table would be refused, if it would.
    advice : list of str
        The flags of the other readings that pass the checks, the likeliest first.

    Examples
    --------
    >>> from geoconv.tables import inspect_file
    >>> list(inspect_file("data/stations.csv").first_point)
    ['x', 'y', 'z']
    """

    layout: dict[str, str]
    names: list[str]
    frame: str | None
    columns: dict[str, str]
    first_point: dict[str, float] | None
    first_point_in_words: str | None
    flags: str | None
    notes: list[str]
    doubts: list[str]
    refusal: str | None
    advice: list[str]
