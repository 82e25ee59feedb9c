"""The derivative of each step from a frame's base, in metres on both sides.

A geodetic point's axes are east, north and up at the point itself.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geoconv.earth import proj, utm
from geoconv.findings import Findings
from geoconv.frames.steps import Context, Rotated
from geoconv.methods import linear, local
from geoconv.methods.linear import Linear
from geoconv.methods.trig import sine_cosine
from geoconv.methods.types import Array, Axes, Triple
from geoconv.notation import zones

#: (context, the point in the frame, the point in its base)
Derivative = Callable[[Context, Triple, Triple], Linear]
#: The key of `OnGrid` in `Context.memory`.
GRID = "grid"


class OnGrid(NamedTuple):
    """How a projection stretches the ground at some points."""

    #: For easting and northing, their change with a metre east and north on the ellipsoid.
    slopes: linear.Matrix
    #: The area on the ellipsoid below a square metre at the points' height.
    shrinking: Array
    #: -1 for an axis that grows to the west or the south.
    signs: tuple[float, float]


def step_for(axes: Axes) -> float:
    """For differences: 64 m on Earth, where rounding and curvature each cost about 1e-10."""
    return 2.0 ** round(math.log2(axes[0]) - 17)


def same(context: Context, own: Triple, base: Triple) -> Linear:
    return Linear()


def horizon(context: Context, own: Triple, base: Triple | None = None) -> Linear:
    zero = np.zeros(1)
    return Linear(local.Site(own[0], own[1], (zero, zero, zero), context.degrees).rows)


def at_origin(context: Context, own: Triple, base: Triple) -> Linear:
    return Linear(context.site.rows)


def ned(context: Context, own: Triple, base: Triple) -> Linear:
    return Linear(linear.ENU_NED)


def rotated(way: Rotated) -> Derivative:
    def derivative(context: Context, own: Triple, base: Triple) -> Linear:
        turn = way.rotation(context)
        matrix = [[turn.matrix[:, k, row] for k in range(3)] for row in range(3)]
        return Linear(matrix, linear.apply(matrix, turn.drag(*base)))

    return derivative


def on_utm(context: Context, own: Triple, base: Triple) -> Linear:
    """In each point's own zone, even where a step would leave it."""
    zone = context.found.get("zone")
    if zone is None:
        zone = zones.signed(context.given["zone"], own[1])[0]
    return _on_grid(context, base, lambda lat, lon: utm.in_zone(context.axes, zone, lat, lon))


def on_map(context: Context, own: Triple, base: Triple) -> Linear:
    crs = context.crs
    assert crs
    lat, lon, h = base
    point = lat, lon, -h if crs.down else h
    return _on_grid(context, point, lambda u, v: crs.project(u, v, Findings(u.size)), crs.signs)


def _on_grid(
    context: Context,
    point: Triple,
    project: Callable[[Array, Array], tuple[Array, Array]],
    signs: tuple[float, float] = (1.0, 1.0),
) -> Linear:
    """The steps are taken in the tangent plane, since at a pole none can be taken in longitude."""
    lat, lon, _ = point
    zero, step = np.zeros(lat.size), step_for(context.axes)
    site = local.Site(lat, lon, context.run("to_ecef", lat, lon, zero), context.degrees)

    def at(east: float, north: float) -> tuple[Array, Array]:
        u, v, _ = context.run("eberly", *site.to_ecef(zero + east, zero + north, zero))
        # Along a meridian on which the map is cut, rounding must not change the side.
        return project(u, v if east else np.where(np.abs(proj.wrapped(v - lon)) < 1e-6, lon, v))

    centre = project(lat, lon)
    a, c = linear.slope(lambda by: at(by, 0), centre, step)
    b, d = linear.slope(lambda by: at(0, by), centre, step)
    # The radii of curvature across the meridian, and along it.
    ratio, (sine, cosine) = context.axes[2] / context.axes[0], sine_cosine(lat, context.degrees)
    square = cosine**2 + (ratio * sine) ** 2
    across = context.axes[0] / np.sqrt(square)
    h = context.above_ellipsoid(*point)
    east, north = (radius / (radius + h) for radius in (across, across * ratio**2 / square))
    context.memory[GRID] = OnGrid(((a, b), (c, d)), east * north, signs)
    matrix = (a * east, b * north, 0.0), (c * east, d * north, 0.0), (0.0, 0.0, 1.0)
    return Linear(matrix, is_orthogonal=False)
