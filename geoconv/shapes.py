"""Shapes and points from text and files, as `geoconv shape` takes them."""

import functools
import json
import os
import re
from typing import Unpack

import numpy as np

from geoconv.body import Body
from geoconv.errors import UsageError, unreadable
from geoconv.geometry import Ellipsoid, Quadric
from geoconv.geometry.points import require_dimension
from geoconv.meaning.settings import take_apart
from geoconv.methods.types import Array
from geoconv.options import Keywords
from geoconv.tables import Report

__all__ = ["closest_in_file", "parse_shape", "read_points"]

Shape = Ellipsoid | Quadric

_MAX_BYTES = 128 << 20


def parse_shape(text: str) -> Shape:
    """Read a shape from the text that `geoconv shape` takes.

    Parameters
    ----------
    text : str
        Semi-axes such as "3,2,1", or a body's name, either with an optional centre as in
        "3,2,1@10,0,0". Or the path of a JSON file that holds the arguments of `Ellipsoid` or of
        `Quadric`. A named body is in metres.

    Returns
    -------
    Ellipsoid or Quadric
        The shape. Only a JSON file can give a quadric.

    Raises
    ------
    UsageError
        If the text or the file does not describe a shape.

    Examples
    --------
    >>> parse_shape("3,2@10,0")
    Ellipsoid([3.0, 2.0], center=[10.0, 0.0])
    """
    if text.lower().endswith(".json") or os.path.isfile(text):
        return _load(text)
    size, at, place = text.strip().partition("@")
    try:
        center = [float(part) for part in place.split(",")] if at else None
        axes = None if re.match("[A-Za-z]", size) else [float(part) for part in size.split(",")]
    except ValueError:
        raise UsageError(
            f'"{text}" is not a shape. Give semi-axes and perhaps a centre, as in 3,2,1@10,0,0;'
            " a body's name; or a JSON file."
        ) from None
    return Ellipsoid(axes or Body.parse(size).axes, center)


def _read(path: str) -> bytes:
    """The file, if it is within the limits. Parsed, it would take many times the memory."""
    try:
        with open(path, "rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise unreadable(path, error) from None
    if len(data) > _MAX_BYTES:
        raise UsageError(
            f"{path} is over {_MAX_BYTES >> 20} MiB, the limit for a shape file. Check the path,"
            " or build the shape in Python."
        )
    # A shape has one list for each row of its matrix, and three more.
    require_dimension(data.count(b"[") + data.count(b"{") - 4, f"{path}: a list")
    for row in re.finditer(rb"\[[^][]*", data):
        require_dimension(data.count(b",", *row.span()) + 1, f"{path}: a list")
    return data


def _load(path: str) -> Shape:
    data = _read(path)
    try:
        given = json.loads(data)
    except MemoryError:
        raise UsageError(f"{path} does not fit in memory. Check that it is a shape.") from None
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{path} is not valid JSON: {error}.") from None
    keys = set(given) if isinstance(given, dict) else set()
    try:
        if "semi_axes" in keys and keys <= {"semi_axes", "center", "rotation"}:
            return Ellipsoid(**given)
        if keys == {"A", "b", "c"}:
            return Quadric(**given)
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
    raise UsageError(
        f'{path} must hold a JSON object with "semi_axes" (and perhaps "center" and "rotation"),'
        f' or with "A", "b" and "c". Its keys are: {", ".join(sorted(keys)) or "none"}.'
    )


def closest_in_file(
    shape: Shape, path: str, output: str | None = None, **options: Unpack[Keywords]
) -> Report:
    """Append to each row of a table the closest point of a shape, and the distance to it.

    Parameters
    ----------
    shape : Ellipsoid or Quadric
        The surface, in the same unit of length as the table.
    path : str
        The table of Cartesian points, or "-" for standard input.
    output : str, optional
        The file to write. By default, standard output.
    **options
        How to read and write the table, as listed in `geoconv.options.Keywords`.

    Returns
    -------
    Report
        The numbers of rows that were read, empty and bad.

    Raises
    ------
    DataError
        If the table cannot be read as points, or a row is bad and `on_error` is "fail".
    UsageError
        If an option is invalid.

    Examples
    --------
    >>> closest_in_file(parse_shape("WGS84"), "data/stations.csv", "closest.csv").bad
    0
    """
    from geoconv.tables import closest, pipeline

    planner = functools.partial(closest.plan, shape)
    return pipeline.convert(path, output or "-", take_apart("ecef", **options), planner)


def read_points(shape: Shape, path: str, **options: Unpack[Keywords]) -> Array:
    """Read the Cartesian points of a table, with as many coordinates as a shape has dimensions.

    Parameters
    ----------
    shape : Ellipsoid or Quadric
        The shape whose dimension n the points have.
    path : str
        The table, or "-" for standard input.
    **options
        How to read the table, as listed in `geoconv.options.Keywords`.

    Returns
    -------
    ndarray of shape (rows, n)
        The points, in the order of the rows.

    Raises
    ------
    DataError
        If the table cannot be read as points, or a row is bad and `on_error` is "fail".
    UsageError
        If an option is invalid.

    Examples
    --------
    >>> read_points(parse_shape("WGS84"), "data/stations.csv")[0].shape
    (3,)
    """
    from geoconv.tables import closest, pipeline

    batches = pipeline.read(
        path, take_apart("ecef", **options), functools.partial(closest.plan, shape)
    )
    return np.concatenate([np.stack(points.values, axis=-1) for points in batches])
