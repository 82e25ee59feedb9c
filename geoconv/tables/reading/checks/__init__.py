"""The checks. To add one, write a function in the module of its subject and mark it `@check`."""

from geoconv.findings import Finding
from geoconv.tables.reading.checks import (
    angles,
    cartesian,
    clues,
    grids,
    heights,
    times,
    unexplained,
    unnamed,
    values,
)
from geoconv.tables.reading.checks.case import CHECKS, Case

__all__ = [
    "angles",
    "cartesian",
    "clues",
    "examine",
    "grids",
    "heights",
    "times",
    "unexplained",
    "unnamed",
    "values",
]


def examine(case: Case) -> list[Finding]:
    """What every check that applies makes of a reading."""
    return [
        finding._replace(kind=finding.kind or kind)
        for function, frames, kind in CHECKS
        if not frames or case.selection.frame in frames
        for finding in function(case)
    ]
