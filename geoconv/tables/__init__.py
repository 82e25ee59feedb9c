"""Tables: bytes → rows → coordinates → results → bytes. Only this module is public."""

import os
from typing import TYPE_CHECKING, Any, BinaryIO, Protocol, TypeVar, Unpack, overload

from geoconv.options import Keywords
from geoconv.tables import engines as _engines  # noqa: F401  # it must be there to see a fork
from geoconv.tables.report import Inspection, Progress, Report

if TYPE_CHECKING:
    import polars as pl

__all__ = ["Inspection", "Report", "convert_file", "convert_table", "inspect_file"]


class _HasColumns(Protocol):
    """A DataFrame of pandas or polars. Naming pandas would make it a dependency."""

    @property
    def columns(self) -> Any: ...


_Frame = TypeVar("_Frame", bound=_HasColumns)


def convert_file(
    path: str | os.PathLike[str] | BinaryIO,
    output: str | os.PathLike[str] | BinaryIO | None,
    target: str,
    *,
    progress: Progress | None = None,
    backup: bool = False,
    **options: Unpack[Keywords],
) -> Report:
    """Convert the points of a file, as the to-* commands do.

    The table keeps its columns, and the results are appended. Notes and warnings go to the logger
    "geoconv".

    Parameters
    ----------
    path : str, path or binary stream
        The input, or "-" for standard input.
    output : str, path, binary stream or None
        Where to write, in the format of the extension; "-" or None is standard output. A file is
        replaced only once the result is complete. An input that is its own output is kept as
        NAME.bak if the result does not carry all of it.
    target : str
        The frame, such as "geodetic", or the CRS, such as "EPSG:27700", to convert to.
    progress : callable, optional
        Called with the fraction done, or None if that is unknown, and the number of rows so far.
    backup : bool
        Whether to keep any other file at `output` as NAME.bak, unless it has the new result's
        header.
    **options
        The options of the to-* commands, such as `source` for `--from`. See
        `geoconv.options.Keywords`.

    Returns
    -------
    Report
        The numbers of rows that were read, empty and bad.

    Raises
    ------
    DataError
        If the table cannot be read as points, or a row is bad and `on_error` is "fail".
    UsageError
        If an option is invalid, or is needed and missing.

    Examples
    --------
    >>> import io
    >>> table = io.BytesIO(b"lat,lon,h\\n0,90,100\\n")
    >>> convert_file(table, "ecef.csv", "ecef", precision=1)
    Report(rows=1, empty=0, bad=0)
    >>> from pathlib import Path
    >>> Path("ecef.csv").read_text().splitlines()
    ['lat,lon,h,x,y,z', '0,90,100,0.0,6378237.0,0.0']
    """
    from geoconv.meaning.settings import take_apart  # the array functions do without these
    from geoconv.tables import pipeline, plan

    settings, place = take_apart(target, **options), "-" if output is None else output
    return pipeline.convert(path, place, settings, plan.plan, progress, backup)


@overload
def convert_table(table: _Frame, target: str, **options: Unpack[Keywords]) -> _Frame: ...
@overload
def convert_table(
    table: str | os.PathLike[str] | BinaryIO, target: str, **options: Unpack[Keywords]
) -> "pl.DataFrame": ...
def convert_table(
    table: _Frame | str | os.PathLike[str] | BinaryIO, target: str, **options: Unpack[Keywords]
) -> Any:
    """Convert a table in memory, with the reader and the checks of `convert_file`.

    Parameters
    ----------
    table : pandas.DataFrame, polars.DataFrame, path or binary stream
        Its coordinates are found by their names, with the units and signs that those state.
    target : str
        The frame or the CRS to convert to.
    **options
        The options of the to-* commands, such as `source` for `--from`. See
        `geoconv.options.Keywords`.

    Returns
    -------
    pandas.DataFrame or polars.DataFrame
        The input's columns, types and index, with the results appended. A file gives polars.

    Raises
    ------
    DataError
        If no reading passes the checks, or a row is bad and `on_error` is "fail".

    Examples
    --------
    >>> import polars as pl
    >>> table = pl.DataFrame({"lng": [90.0], "lat": [0.0], "alt_ft": [1000]})
    >>> convert_table(table, "ecef").row(0)
    (90.0, 0.0, 1000, 0.0, 6378441.8, 0.0)
    """
    from geoconv.meaning.settings import take_apart
    from geoconv.tables import in_memory

    return in_memory.convert(table, take_apart(target, **options))


def inspect_file(
    path: str | os.PathLike[str] | BinaryIO, **options: Unpack[Keywords]
) -> Inspection:
    """Tell how `convert_file` would read a table, judging by its first rows. Nothing is converted.

    Parameters
    ----------
    path : str, path or binary stream
        The input, or "-" for standard input.
    **options
        How to read the table, as listed in `geoconv.options.Keywords`.

    Returns
    -------
    Inspection
        The layout, the frame, the columns and the first point; or why the table would be refused.

    Raises
    ------
    DataError
        If the file holds no table at all.
    UsageError
        If an option is invalid.

    Examples
    --------
    >>> found = inspect_file("data/stations.csv")
    >>> found.frame, found.refusal
    ('ecef', None)
    """
    from geoconv.meaning.settings import take_apart
    from geoconv.tables import inspection

    return inspection.inspect(path, take_apart("ecef", **options))
