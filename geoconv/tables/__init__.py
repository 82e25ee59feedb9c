"""Tables: bytes → rows → coordinates → results → bytes. Only `convert_file` is public."""

import os
from typing import BinaryIO, Unpack

from geoconv.options import Keywords, Options
from geoconv.tables.report import Progress, Report

__all__ = ["Report", "convert_file"]


def convert_file(
    path: str | os.PathLike[str] | BinaryIO,
    output: str | os.PathLike[str] | BinaryIO | None,
    target: str,
    *,
    progress: Progress | None = None,
    **options: Unpack[Keywords],
) -> Report:
    """Convert a table to the frame `target`, as the to-* commands do, with their options.

    `path` and `output` are paths or binary streams; "-" is standard input or output, and so is
    an `output` of None. An output file is replaced only once it is complete. Notes and warnings
    go to the logger "geoconv". `progress` is called with the fraction done, if that is known, and
    the number of rows.
    """
    from geoconv.tables import pipeline, plan  # these load polars

    settings, place = Options(target, **options), "-" if output is None else output
    return pipeline.convert(path, place, settings, plan.plan, progress)
