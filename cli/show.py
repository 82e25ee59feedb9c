"""The commands that show rather than convert: bodies, trace and verify."""

import math
from typing import Any

import click

from geoconv import Body, DataError, catalog

from .common import PointCommand, print_table
from .help import Command
from .options import POSITIONS, READING, given, with_options
from .streams import stay_interruptible


@click.command(cls=Command)
@click.argument("name", required=False)
def bodies(name: str | None) -> None:
    """List the named bodies, their semi-axes and sources.

    \b
    Examples:
      geoconv bodies
      geoconv bodies EPSG:4277

    NAME is anything that --body takes, PROJ's ellipsoids and codes included.
    """
    found = [Body.parse(name)] if name else [Body.named(e.name) for e in catalog.entries()]
    rows = [["name", "a (m)", "b (m)", "c (m)", "1/f", "source"]]
    for body in found:
        spheroid = body.a == body.b != body.c
        inverse = f"{body.a / (body.a - body.c):.12g}" if spheroid else "-"
        axes = (f"{axis:.13g}" for axis in body.axes)
        rows.append([body.name or "custom", *axes, inverse, body.source])
    print_table(rows, "<>>>><")


@click.command(cls=PointCommand)
@click.argument("point", nargs=3, type=float, metavar="X Y Z")
@with_options("body", "method")
def trace(point: tuple[float, float, float], **options: Any) -> None:
    """Show a method's iterates for one ECEF point.

    \b
    Example:
      geoconv trace 93.7139699113445 0 3.5930796276838 --body 100,10 --method maisonobe

    Each line has the step, latitude, longitude and height. The last is the answer.
    """
    from geoconv.trace import iterates

    if not all(map(math.isfinite, point)):
        raise DataError(f"X, Y and Z must be finite numbers, not {point}.")
    steps = enumerate(iterates(*point, **given(options)))
    print_table(([str(k), *map(repr, step)] for k, step in steps), "><<<")


@click.command(cls=Command)
@click.argument("file", required=False, type=click.Path(readable=False))
@with_options("body", "method", *POSITIONS, *READING)
def verify(file: str | None, method: str | None, **options: Any) -> None:
    """Compare the methods with pyproj, on FILE or at each altitude.

    \b
    Examples:
      geoconv verify --body Mars
      geoconv verify data/stations.csv

    The residual is how far an answer, mapped back, lies from its input: the smaller is right.
    Exits with 1 if eberly's or maisonobe's is past the stated bound.
    """
    from geoconv import reference

    if file:
        stay_interruptible()
    found = reference.verify(file, [method] if method else None, **given(options))
    if not found:
        raise DataError(f"{file} has no complete point to verify.")
    rows = [["band", "points", "method", "from pyproj (m)", "residual (m)", "bound"]]
    for row in found:
        apart = (
            "-"
            if row.method == "pyproj" or math.isnan(row.from_pyproj)
            else f"{row.from_pyproj:.1e}"
        )
        verdict = {True: "ok", False: "EXCEEDED", None: "-"}[row.within_bound]
        rows.append([row.band, str(row.points), row.method, apart, f"{row.residual:.1e}", verdict])
    print_table(rows, "<><>><")
    if any(row.within_bound is False for row in found):
        raise DataError("A residual is past the stated bound. That is a fault in geoconv.")
