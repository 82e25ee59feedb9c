"""A shape's closest points, as work for the table pipeline."""

import numpy as np

from geoconv.findings import Finding, Findings, say
from geoconv.geometry import Ellipsoid, Quadric
from geoconv.meaning.points import Points
from geoconv.meaning.settings import Settings
from geoconv.methods.types import Array
from geoconv.notation.output import Output
from geoconv.tables.job import Job
from geoconv.tables.plan import naming
from geoconv.tables.reading import proposals
from geoconv.tables.reading.binding import decimal_marks
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.table import Table


def plan(shape: Ellipsoid | Quadric, table: Table, settings: Settings) -> Job:
    evidence, n = Evidence(table.sample), shape.dimension
    with naming(table):
        selection = proposals.cartesian(evidence, settings, n)
    used = ", ".join(column.label for column in selection.columns)
    say(Finding("note", f"{table.label}: the points are in columns {used}"))
    names = [
        *(f"closest_{axis}" for axis in ("xyz"[:n] if n <= 3 else range(1, n + 1))),
        "distance",
    ]
    outputs = [
        Output(name, "length", "m", settings.writing.precision, False, False) for name in names
    ]

    def compute(points: Points) -> tuple[list[Array], Findings]:
        point, distance = shape.closest_point(np.stack(points.values, axis=-1))
        return [*point.T.copy(), distance], Findings()

    marks = decimal_marks(evidence, selection, settings)
    return Job(table, selection, marks, settings, outputs, compute)
