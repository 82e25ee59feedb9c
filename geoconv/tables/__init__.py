"""Tables: bytes → rows → coordinates → results → bytes. Only this module is public."""

import os
from typing import BinaryIO, Unpack

from geoconv.options import Keywords, Options
from geoconv.tables.report import Inspection, Progress, Report

__all__ = ["Inspection", "Report", "convert_file", "inspect_file"]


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
    from geoconv.tables import pipeline, plan  # one point does without these

    settings, place = Options(target, **options), "-" if output is None else output
    return pipeline.convert(path, place, settings, plan.plan, progress)


def inspect_file(
    path: str | os.PathLike[str] | BinaryIO, **options: Unpack[Keywords]
) -> Inspection:
    """How `convert_file` would read a table, judged by its first rows. Nothing is converted.

    A file that holds no table at all raises `DataError`.
    """
    from geoconv.tables import inspection

    return inspection.inspect(path, Options("ecef", **options))
