"""geoconv shape: closest points, distances and intersections."""

import enum
import json
import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import click
import numpy as np

from geoconv import DataError

from .common import PointCommand, names_a_file, print_table
from .options import READING, given, json_option, with_options
from .streams import stay_interruptible

if TYPE_CHECKING:
    from geoconv.geometry import Ellipsoid

_json = json_option("Print the result as JSON.")


@click.group()
def shape() -> None:
    """Geometry of ellipsoids and quadrics.

    \b
    Example:
      geoconv shape distance 3,2,1 1,1,1@10,0,0

    A SHAPE is semi-axes[@centre], a body's name, or a JSON file that holds
    {"semi_axes", "center", "rotation"} or {"A", "b", "c"}.
    """


def _plain(value: Any) -> Any:
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, np.ndarray | list):
        return [_plain(item) for item in value]
    return float(value) if math.isfinite(value) else None


def _print_json(result: NamedTuple) -> None:
    click.echo(json.dumps({key: _plain(value) for key, value in result._asdict().items()}))


def _numbers(values: Iterable[float]) -> str:
    """To thirteen digits of the largest, which hides the rounding noise of a zero."""
    values = list(values)
    places = 12 - math.floor(math.log10(max(map(abs, values)) or 1))
    return " ".join(f"{round(float(value), places):z.13g}" for value in values)


def _draw(path: str | None, *shapes: Any, **results: Any) -> None:
    if path:
        from geoconv.plot import draw

        draw(path, shapes, **results)


def _point(arguments: tuple[str, ...]) -> list[float]:
    texts = " ".join(arguments).replace(",", " ").split()
    try:
        point = [float(text) for text in texts]
    except ValueError:
        point = [math.nan]
    if not all(map(math.isfinite, point)):
        raise DataError(f'"{" ".join(texts)}" is not a point. Give finite numbers, or one file.')
    return point


@shape.command(cls=PointCommand)
@click.argument("text", metavar="SHAPE")
@click.argument("arguments", nargs=-1, type=click.Path(readable=False), metavar="[POINT | FILE]")
@_json
@with_options("output", "plot", "precision", *(name for name in READING if name != "in_unit"))
def closest(
    text: str,
    arguments: tuple[str, ...],
    as_json: bool,
    plot: str | None,
    output: str | None,
    **options: Any,
) -> None:
    """The closest point of a shape, and its distance.

    \b
    Examples:
      geoconv shape closest 3,2,1 1 1 0
      geoconv shape closest WGS84 data/stations.csv -o out.csv

    The distance is negative inside an ellipsoid. A table of points keeps its columns, and the
    results are appended. A SHAPE is semi-axes[@centre], a body's name, or a JSON file.
    """
    from geoconv import shapes

    surface, options = shapes.parse_shape(text), given(options)
    is_file, path = names_a_file(arguments), "".join(arguments[:1]) or "-"
    if is_file and len(arguments) > 1:
        raise click.UsageError("Give one file at a time, and name the output with -o.")
    if (output or "precision" in options) and (as_json or not is_file):
        raise click.UsageError("-o and --precision belong to a table of results.")
    if is_file and not as_json and plot and path == "-":
        raise click.UsageError("--plot reads the table twice. Give a file, or add --json.")
    if is_file:
        stay_interruptible()
    if as_json or plot or not is_file:
        points = shapes.read_points(surface, path, **options) if is_file else _point(arguments)
        found = surface.closest_point(points)
        if not is_file and math.isnan(found.distance):
            raise DataError("The point's distance is beyond double precision. Use a larger unit.")
        title = "closest points" if is_file else f"distance {found.distance:.6g}"
        _draw(plot, surface, segments=np.stack([points, found.point], axis=-2), title=title)
    if as_json:
        _print_json(found)
    elif is_file:
        shapes.closest_in_file(surface, path, output, **options)
    else:
        print_table(
            [["point", _numbers(found.point)], ["distance", _numbers([found.distance])]], "<<"
        )


def _ellipsoids(texts: tuple[str, str]) -> list["Ellipsoid"]:
    from geoconv import geometry, shapes

    found = []
    for text in texts:
        parsed = shapes.parse_shape(text)
        if not isinstance(parsed, geometry.Ellipsoid):
            raise click.UsageError(f'{text} is a quadric; this needs an ellipsoid\'s "semi_axes".')
        found.append(parsed)
    return found


@shape.command(cls=PointCommand)
@click.argument("texts", nargs=2, metavar="SHAPE SHAPE")
@_json
@with_options("plot")
def distance(texts: tuple[str, str], as_json: bool, plot: str | None) -> None:
    """The gap between two ellipsoids, and their closest points.

    \b
    Example:
      geoconv shape distance 3,2,1 1,1,1@10,0,0

    They are solids: if they overlap, the gap is 0 and the point is one that they share.
    """
    from geoconv import geometry

    pair = _ellipsoids(texts)
    found = geometry.distance(*pair)
    _draw(plot, *pair, segments=[found[1:]], title=f"gap {found.gap:.6g}")
    if as_json:
        _print_json(found)
    else:
        print_table(([key, _numbers(np.ravel(v))] for key, v in found._asdict().items()), "<<")


@shape.command(cls=PointCommand)
@click.argument("texts", nargs=2, metavar="SHAPE SHAPE")
@_json
@with_options("plot")
def intersect(texts: tuple[str, str], as_json: bool, plot: str | None) -> None:
    """Where two ellipses, or two ellipsoids, meet.

    \b
    Examples:
      geoconv shape intersect 3,2,1 2,2,2
      geoconv shape intersect 3,2 2,3@1,0 --json

    The text sums up each curve; --json lists its vertices.
    """
    from geoconv import geometry

    pair = _ellipsoids(texts)
    found = geometry.intersection(*pair)
    _draw(plot, *pair, points=found.points, curves=found.curves, title=found.relation.value)
    if as_json:
        _print_json(found)
        return
    rows = [["relation", found.relation.value], *(["point", _numbers(p)] for p in found.points)]
    for curve in found.curves:
        length = np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()
        rows.append(["curve", f"closed, about {length:.4g} long, through {_numbers(curve[0])}"])
    print_table(rows, "<<")
