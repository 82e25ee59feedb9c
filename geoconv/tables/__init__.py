"""Tables: bytes → rows → coordinates → results → bytes. Only this module is public."""

import os
from typing import Any, BinaryIO, Unpack

from geoconv.options import Keywords
from geoconv.tables import engines as _engines  # noqa: F401  # it must be there to see a fork
from geoconv.tables.report import Inspection, Progress, Report

__all__ = ["Inspection", "Report", "convert_file", "convert_table", "inspect_file"]


def convert_file(
    path: str | os.PathLike[str] | BinaryIO,
    output: str | os.PathLike[str] | BinaryIO | None,
    target: str,
    *,
    progress: Progress | None = None,
    backup: bool = False,
    **options: Unpack[Keywords],
) -> Report:
    """Convert a table to the frame `target`, as the to-* commands do, with their options.

    `path` and `output` are paths or binary streams; "-" is standard input or output, and so is
    an `output` of None. An output file is replaced only once it is complete. Notes and warnings
    go to the logger "geoconv". `progress` is called with the fraction done, if that is known, and
    the number of rows.

    An input that is its own output is kept as NAME.bak if the result does not carry all of it.
    With `backup`, so is any other file at `output`, unless it has the new result's header.
    """
    from geoconv.meaning.settings import take_apart  # the array functions do without these
    from geoconv.tables import pipeline, plan

    settings, place = take_apart(target, **options), "-" if output is None else output
    return pipeline.convert(path, place, settings, plan.plan, progress, backup)


def convert_table(table: Any, target: str, **options: Unpack[Keywords]) -> Any:
    """Convert a table in memory, with the reader and the checks of `convert_file`.

    Parameters
    ----------
    table : pandas.DataFrame, polars.DataFrame, path or binary stream
        Its coordinates are found by their names, with the units and signs that those state.
    target : str
        The frame or the CRS to convert to.
    **options
        Those of `convert_file`.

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
    """How `convert_file` would read a table, judged by its first rows. Nothing is converted.

    A file that holds no table at all raises `DataError`.
    """
    from geoconv.meaning.settings import take_apart
    from geoconv.tables import inspection

    return inspection.inspect(path, take_apart("ecef", **options))
