"""A shape's closest points, as work for the table pipeline."""

from collections.abc import Sequence

import numpy as np

from geoconv.findings import Finding, Findings, say
from geoconv.geometry import Ellipsoid, Quadric
from geoconv.methods.types import Array
from geoconv.notation.output import Output
from geoconv.options import Options
from geoconv.tables.job import Job
from geoconv.tables.plan import naming
from geoconv.tables.reading import proposals
from geoconv.tables.reading.binding import decimal_marks
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.table import Table


class _Closest:
    awaits_origin = False

    def __init__(self, shape: Ellipsoid | Quadric, options: Options) -> None:
        self._shape, self.options = shape, options
        n = shape.dimension
        axes = "xyz"[:n] if n <= 3 else range(1, n + 1)
        decimals = options.decimals()
        names = [*(f"closest_{axis}" for axis in axes), "distance"]
        self.outputs = [Output(name, "length", "m", decimals, False, False) for name in names]

    def run(self, values: Sequence[Array], extras: object) -> tuple[list[Array], Findings]:
        point, distance = self._shape.closest_point(np.stack(values, axis=-1))
        return [*point.T.copy(), distance], Findings()


def plan(shape: Ellipsoid | Quadric, table: Table, options: Options) -> Job:
    evidence = Evidence(table.sample)
    with naming(table):
        selection = proposals.cartesian(evidence, options, shape.dimension)
    used = ", ".join(column.label for column in selection.columns)
    say(Finding("note", f"{table.label}: the points are in columns {used}"))
    return Job(
        table, selection, decimal_marks(evidence, selection, options), _Closest(shape, options)
    )
