"""From the rows of a conversion, or one point, to the file that --plot names."""

import contextlib
import errno
import os
import sys
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from geoconv.body import is_earth
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError, UsageError, agreeing
from geoconv.findings import Finding, say
from geoconv.frames.table import FRAMES
from geoconv.meaning.points import Points, map_body
from geoconv.methods.types import Array
from geoconv.notation.output import Output, without_position
from geoconv.notation.units import size_of
from geoconv.tables.atomic import replacing
from geoconv.tables.picture import views
from geoconv.tables.picture.canvas import Canvas
from geoconv.tables.picture.thinning import Thinner
from geoconv.tables.streams import file_status, is_same_file

if TYPE_CHECKING:  # one point does without polars
    from geoconv.tables.formats.shared.write import Converted

_HUGE = 1e100  # the edge of every picture: distances are squared


class Picture:
    """Gathers what `points_of` gives, in the order of the rows."""

    def __init__(self, canvas: Canvas, stream: BinaryIO, target: str) -> None:
        self._canvas, self._stream = canvas, stream
        self._thinner = Thinner(periodic=target == "aer" or not FRAMES[target].local)
        self._rows = self._count = self._unplaced = 0

    def add(self, points: Array, rows: int) -> None:
        """The points of the next `rows` rows."""
        placed = points[:, ~np.isnan(points).any(axis=0)].clip(-_HUGE, _HUGE)
        placed[0] += self._rows + 1
        self._thinner.add(placed)
        self._rows += rows
        self._count += placed.shape[1]
        self._unplaced += points.shape[1] - placed.shape[1]

    def points_of(self, converted: "Converted", outputs: Sequence[Output]) -> Array:
        """Four rows: the index in the batch of each point that has a result, and its place."""
        has = ~without_position(outputs, converted.results)
        if converted.keep is not None:
            has &= converted.keep
        if not has.any():
            return np.empty((4, 0))
        results = [part[has] for part in converted.results]
        return np.array(
            [np.flatnonzero(has), *_coordinates(converted.points.rows(has), outputs, results)]
        )

    def draw(
        self, transformer: Transformer, outputs: Sequence[Output], name: str, has_heights: bool
    ) -> None:
        points, scene = self._thinner.points(), _scene(transformer, outputs, has_heights)
        title = "1 point" if self._count == 1 else f"{self._count:,} points"
        if name:
            title = f"{name}: {title}"
        if scene.view == "map" and not is_earth(scene.body):
            title += f" on {scene.body.name or 'the given body'}"
        if points.shape[1] < self._count:
            title += f", thinned to {points.shape[1]:,}"
        if self._rows > self._count:
            lacking = self._rows - self._count
            title += agreeing(f"; {lacking:,} row[|s] without a position", lacking)
        if self._unplaced:
            say(
                Finding(
                    "warning",
                    "{count} converted point[|s] [has|have] no place on the plot's map.",
                ),
                self._unplaced,
            )
        views.draw(self._canvas.figure, scene, points, title)
        self._stream.write(self._canvas.encoded(dpi=100))


@contextlib.contextmanager
def drawing(
    plot: str | os.PathLike[str], target: str, source: Any = None, output: Any = None
) -> Iterator[Picture]:
    """Refuses at once what it could not write; the file appears if the block ends well.

    `source` and `output` are the paths or streams that the picture must not replace.
    """
    for place, standard, role in ((source, sys.stdin, "input"), (output, sys.stdout, "output")):
        if _is_same(plot, standard if place == "-" else place):
            raise UsageError(f"--plot {plot} is also the {role}. Give the picture its own name.")
    canvas = Canvas(plot, ("png", "svg", "pdf"))
    with replacing(plot) as stream:
        try:
            yield Picture(canvas, stream, target)
        except BrokenPipeError as error:
            if error.filename:
                raise
            # With no file's name, the command would take it for `| head`, and for success.
            why = "not drawn, as the output was closed before the last row. Write the table with -o"
            raise BrokenPipeError(errno.ECANCELED, why, os.fspath(plot)) from None


def draw_point(
    plot: str | os.PathLike[str],
    point: Points,
    outputs: Sequence[Output],
    results: Sequence[Array],
    output: str | None = None,
) -> None:
    """Draw one point to `plot`, which is not `output`."""
    transformer = point.transformers[0]
    with drawing(plot, transformer.target.kind, output=output) as picture:
        picture.add(np.array([[0.0], *_coordinates(point, outputs, results)]), 1)
        picture.draw(transformer, outputs, "", len(point.values) == 3)


def _coordinates(
    points: Points, outputs: Sequence[Output], results: Sequence[Array]
) -> Sequence[Array]:
    target = points.transformers[0].target.kind
    if FRAMES[target].local and target != "aer":
        east, north, _ = Transformer(target, "enu").solve(results[:3], {}, 1)[0]
        return east, north, results[2]
    if target == "aer":
        degrees = 1.0 if outputs[0].is_text else size_of(outputs[0].unit)
        return results[0] * degrees, results[1] * degrees, results[2]
    try:  # the picture's own findings are dropped: they are not true of the table
        (lat, lon, h), _ = points.to("geodetic")
    except (UsageError, DataError) as error:
        raise UsageError(f"--plot cannot place the points on a map. {error.text}") from None
    return lon, lat, h


def _scene(transformer: Transformer, outputs: Sequence[Output], has_heights: bool) -> views.Scene:
    target = transformer.target
    if (frame := FRAMES[target.kind]).local:
        view = "sky" if target.kind == "aer" else "plan"
        return views.Scene(view, frame.names[2], outputs[2].unit, transformer.source.body)
    height = "ellipsoidal height" if has_heights else None
    return views.Scene("map", height, "m", map_body(transformer))


def _is_same(plot: str | os.PathLike[str], place: Any) -> bool:
    is_path = isinstance(place, str | os.PathLike)
    if is_path and os.path.realpath(place) == os.path.realpath(plot):
        return True
    return is_same_file(file_status(plot), file_status(place))
