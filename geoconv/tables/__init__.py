"""Tables: bytes → rows → coordinates → results → bytes. Only `convert_file` is public."""

import os
from collections.abc import Callable
from typing import BinaryIO, NamedTuple, Unpack

from geoconv.options import Keywords, Options

__all__ = ["Report", "convert_file"]


class Report(NamedTuple):
    """How many rows were read, how many had an empty coordinate, and how many were bad."""

    rows: int
    empty: int
    bad: int


def convert_file(
    path: str | os.PathLike[str] | BinaryIO,
    output: str | os.PathLike[str] | BinaryIO | None,
    target: str,
    *,
    progress: Callable[[float | None, int], None] | None = None,
    **options: Unpack[Keywords],
) -> Report:
    """Convert a table to the frame `target`, as the to-* commands do, with their options.

    `path` and `output` are paths or binary streams; "-" is standard input or output, and so is
    an `output` of None. An output file is replaced only once it is complete. Notes and warnings
    go to the logger "geoconv". `progress` is called with the fraction done, if that is known, and
    the number of rows.
    """
    from geoconv.tables import pipeline  # loads polars

    settings = Options(target, **options)
    return Report(*pipeline.convert(path, "-" if output is None else output, settings, progress))
