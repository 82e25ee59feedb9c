"""Pictures of shapes and results. Needs matplotlib, the `plot` extra."""

import os
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from geoconv.errors import UsageError
from geoconv.geometry import Ellipsoid, Quadric
from geoconv.methods.types import Array
from geoconv.tables.atomic import replacing
from geoconv.tables.picture.canvas import Canvas

__all__ = ["draw"]

_SHAPE_COLOURS, _RESULT_COLOUR = ("tab:blue", "tab:orange", "tab:green"), "crimson"
_MAX_SEGMENTS = 500


def draw(
    path: str | os.PathLike[str],
    shapes: Sequence[Ellipsoid | Quadric],
    *,
    points: ArrayLike = (),
    segments: ArrayLike = (),
    curves: Sequence[Array] = (),
    title: str = "",
) -> None:
    """Save a picture of shapes in 2D or 3D, with points and lines on top. It needs matplotlib.

    Parameters
    ----------
    path : str or path
        The file to write: .png, .svg or .pdf.
    shapes : sequence of Ellipsoid or Quadric
        One or more shapes of the same dimension n. All lengths are in their unit.
    points : array_like of shape (k, n)
        Points to mark.
    segments : array_like of shape (k, 2, n)
        Straight lines, by their two ends. At most 500 are drawn, evenly chosen.
    curves : sequence of arrays of shape (m, n)
        Polylines, such as those of `intersection`.
    title : str
        The text above the picture.

    Raises
    ------
    UsageError
        If the dimension is above 3, the extension is unknown, or matplotlib is not installed.

    Examples
    --------
    >>> draw("ellipse.svg", [Ellipsoid([3, 2])], points=[[4, 1]], title="An ellipse")
    >>> os.path.exists("ellipse.svg")
    True
    """
    canvas = Canvas(path)
    n = shapes[0].dimension
    if n > 3:
        raise UsageError(f"A plot shows dimension 2 or 3, not {n}.")
    figure = canvas.figure
    axes: Any = figure.add_subplot(
        **({"projection": "3d", "computed_zorder": False} if n == 3 else {})
    )

    lines = np.reshape(segments, (-1, 2, n))
    lines = lines[np.isfinite(lines).all(axis=(1, 2))]
    lines = lines[:: len(lines) // _MAX_SEGMENTS + 1]
    dots = np.concatenate([np.reshape(points, (-1, n)), lines.reshape(-1, n)])
    low, high = _bounds(shapes, dots)
    for index, shape in enumerate(shapes):
        colour = _SHAPE_COLOURS[index % len(_SHAPE_COLOURS)]
        outline = _outline(shape) if isinstance(shape, Ellipsoid) else _sections(shape, low, high)
        style = {
            "color": colour,
            "linewidth": 1.5 if n == 2 else 0.6,
            "alpha": 1 if n == 2 else 0.6,
        }
        for line in outline:
            axes.plot(*line.T, **style)
        axes.plot(*np.empty((n, 0)), color=colour, label=f"shape {index}")
    for line in (*lines, *curves):
        axes.plot(*line.T, color=_RESULT_COLOUR, linewidth=2 if len(lines) < 20 else 0.5)
    axes.plot(*dots.T, "o", color=_RESULT_COLOUR, markersize=5 if len(dots) < 40 else 1.5)

    for name, limits in zip("xyz", zip(low, high, strict=True), strict=False):
        axes.set(**{f"{name}label": name, f"{name}lim": limits})
    axes.locator_params(nbins=5)
    if n == 3:
        axes.set_box_aspect(high - low, zoom=0.88)
    else:
        axes.set_aspect("equal")
    axes.set_title(title)
    if len(shapes) > 1:
        figure.legend(loc="outside lower center", ncols=len(shapes), frameon=False)
    with replacing(path) as stream:
        stream.write(canvas.encoded())


def _bounds(shapes: Sequence[Ellipsoid | Quadric], dots: Array) -> tuple[Array, Array]:
    corners, margin = [dots], 0.05
    for shape in shapes:
        if isinstance(shape, Ellipsoid):
            reach = np.linalg.norm(shape.rotation * shape.semi_axes, axis=1)
            corners.append(np.array([shape.center - reach, shape.center + reach]))
        else:  # it may have no end: show the part near the result
            corners.append(shape.closest_point(np.zeros((1, shape.dimension))).point)
            margin = 1.0
    low, high = np.concatenate(corners).min(axis=0), np.concatenate(corners).max(axis=0)
    size = (high - low).max() or 1.0
    padding = np.maximum(margin * size, (size / 3 - (high - low)) / 2)
    return low - padding, high + padding


def _outline(shape: Ellipsoid) -> list[Array]:
    """An ellipse, or an ellipsoid's parallels and meridians."""
    turn = np.linspace(0, 2 * np.pi, 181)
    cosine, sine = np.cos(turn), np.sin(turn)
    rings = [np.c_[cosine, sine]]
    if shape.dimension == 3:
        angles = np.linspace(0, np.pi, 10, endpoint=False)
        rings = [np.c_[np.sin(a) * rings[0], np.full_like(turn, np.cos(a))] for a in angles[1:]]
        rings += [np.c_[np.cos(a) * cosine, np.sin(a) * cosine, sine] for a in angles]
    return [shape.center + ring * shape.semi_axes @ shape.rotation.T for ring in rings]


def _sections(shape: Quadric, low: Array, high: Array) -> list[Array]:
    """A conic, or a quadric's sections by planes across each axis."""
    from contourpy import contour_generator  # comes with matplotlib

    def conic(grid: Array) -> list[Array]:
        values = ((grid @ shape.A + shape.b) * grid).sum(axis=-1) + shape.c
        return contour_generator(z=values).lines(0)  # type: ignore[return-value]

    n, steps = shape.dimension, 150
    lines = []
    for fixed in [None] if n == 2 else range(3):
        free = np.eye(n)[[k for k in range(n) if k != fixed]] * (high - low) / (steps - 1)
        indices = np.stack(np.meshgrid(range(steps), range(steps)), axis=-1)
        for fraction in [0] if fixed is None else np.linspace(0, 1, 11):
            corner = low + fraction * (high - low) * (np.arange(n) == fixed)
            lines += [corner + line @ free for line in conic(corner + indices @ free)]
    return lines
