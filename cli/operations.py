"""The command that lists the operations between two systems."""

import json
from typing import Any

import click

from .common import PointCommand, print_table
from .options import given, json_option, with_options


def _row(one: Any) -> list[str]:
    west, south, east, north = one.area
    state = "" if not one.grids else " (installed)" if one.available else " (missing)"
    return [
        one.code or "-",
        "unknown" if one.accuracy is None else f"{one.accuracy:g} m",
        one.name,
        f"{south:g} to {north:g}",
        f"{west:g} to {east:g}",
        ", ".join(one.grids) + state,
    ]


@click.command(cls=PointCommand)
@click.argument("source")
@click.argument("target")
@click.argument("point", nargs=-1)
@with_options("zone", "in_datum", "out_datum", "in_geoid", "out_geoid", "allow_ballpark")
@json_option("Print the operations as a JSON list.")
def operations(
    source: str, target: str, point: tuple[str, ...], as_json: bool, **options: Any
) -> None:
    """List the operations between two systems, the best first.

    \b
    Examples:
      geoconv operations EPSG:27700 geodetic
      geoconv operations EPSG:4267 EPSG:4269 40 -100

    SOURCE and TARGET are frames or CRSs. With a POINT of the source, only those whose area of use
    holds it are listed. Those of the position come before those of the height. To choose one, pass
    its code or name to --operation.
    """
    from geoconv.point import operations_at

    found = operations_at(point, target, source=source, **given(options))
    if as_json:
        click.echo(json.dumps([one._asdict() for one in found], ensure_ascii=False))
    elif found:
        head = ["code", "accuracy", "name", "latitudes", "longitudes", "grids"]
        print_table([head, *map(_row, found)], "<><<<<")
    else:
        where = " at that point" if point else ""
        click.echo(f"Note: No operation is on offer{where}, or none is needed.", err=True)
