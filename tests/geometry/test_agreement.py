"""Each function is fed the others' results, and the two shapes of a pair are swapped."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import EPS, random_rotation, sample, support

from geoconv import Body, ecef_to_geodetic, geodetic_to_ecef, line_of_sight
from geoconv.geometry import Ellipsoid, Relation, distance, intersection, relation

on_both = pytest.mark.usefixtures("both_writers")  # numpy, and the one C twin
MIRRORED = {Relation.CONTAINS: Relation.INSIDE, Relation.INSIDE: Relation.CONTAINS}


def random_shape(random, n, ratio, spread=0.0, turned=True):
    axes = ratio ** -random.choice([0, 1, random.random()], n)
    rotation = random_rotation(random, n) if turned else None
    return Ellipsoid(axes / axes.max(), random.normal(size=n) * spread, rotation)


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def is_exact(shape):
    """Whether it is neither moved nor turned, so that no distance is snapped to 0."""
    return not shape.center.any() and (shape.rotation == np.eye(shape.dimension)).all()


def snapped_distance(shape, points):
    """The distance, but 0 for a point that is its own nearest."""
    found, away = shape.closest_point(points)
    on_surface = (found == points).all(axis=-1)
    assert is_exact(shape) or not away[on_surface].any()
    return np.where(on_surface & is_exact(shape), 0, away)


def assert_on_surface(shape, points):
    assert shape.contains(points).all()
    again = shape.closest_point(points)
    if is_exact(shape):  # the distance is that of the rounded point, which the blur bounds
        blur = (max(4, shape.dimension**0.5) + 1) * EPS * shape.semi_axes.max()
        assert np.abs(again.distance).max() <= blur
    else:
        assert not again.distance.any()
    assert_array_equal(again.point, points)


def test_a_ray_from_a_typed_point_of_a_moved_sphere():
    ball = Ellipsoid([0.1] * 3, [10, 0, 0])
    assert ball.ray_hit([10.1, 0, 0], [-1, 0, 0]).distance == 0
    assert np.isnan(ball.ray_hit([10.1, 0, 0], [1, 0, 0]).distance)
    assert ball.ray_hit([10.1 - 1e-13, 0, 0], [-1, 0, 0]).distance == pytest.approx(0.2)
    assert not ball.contains([10.1 + 1e-13, 0, 0])


@pytest.mark.parametrize("n", [2, 3, 7, 60])
@pytest.mark.parametrize("ratio", [1.003, 10, 1e5])
@pytest.mark.parametrize("spread", [0, 1000])
@pytest.mark.parametrize("turned", [False, True])
def test_every_result_is_on_the_surface(n, ratio, spread, turned):
    random = np.random.default_rng(1)
    shape = random_shape(random, n, ratio, spread, turned)
    starts = shape.center + random.normal(size=(100, n)) * 10 ** random.uniform(-3, 9, (100, 1))
    inner = unit(random.normal(size=(100, n))) * 0.5 * shape.semi_axes @ shape.rotation.T
    hits = shape.ray_hit(starts, shape.center + inner - starts).point
    assert np.isfinite(hits).all()
    for points in (hits, shape.closest_point(starts).point, shape.farthest_point(starts).point):
        assert_on_surface(shape, points)
        inwards = shape.ray_hit(points, shape.center + inner - points)
        assert not inwards.distance.any()
        assert_array_equal(inwards.point, points)
        assert np.isnan(shape.ray_hit(points, points - shape.center - inner).distance).all()


@pytest.mark.parametrize("ratio", [1, 1e3, 1e20])
@pytest.mark.parametrize("turned", [False, True])
def test_all_agree_at_the_edge_of_rounding(ratio, turned):
    random = np.random.default_rng(2)
    for spread in (0, 1, 1e4):
        shape = random_shape(random, 3, ratio, spread, turned)
        points = shape.closest_point(shape.center + random.normal(size=(2000, 3))).point
        assert_on_surface(shape, points)
        points *= 1 + EPS * random.normal(size=points.shape) * 2 ** random.uniform(0, 8, (2000, 1))
        away = snapped_distance(shape, points)
        assert_array_equal(shape.contains(points), away <= 0)
        if ratio < 1e20:
            outwards = shape.ray_hit(points, points - shape.center).distance
            assert_array_equal(outwards > 0, away < 0)
            assert_array_equal(
                shape.ray_hit(points, shape.center - points).distance == 0, away == 0
            )


def test_a_tangent_through_a_surface_point_grazes_it():
    random = np.random.default_rng(3)
    for ratio in (1, 10, 1e4):
        shape = random_shape(random, 3, ratio, 100)
        u = unit(random.normal(size=(300, 3)))
        radial, along = (
            v * shape.semi_axes @ shape.rotation.T for v in (u, np.cross(u, u[::-1] + 1))
        )
        found = shape.ray_hit(shape.center + radial - 3 * along, along).point
        assert_on_surface(shape, found)
        assert_allclose(found, shape.center + radial, rtol=0, atol=1e-6 * ratio**0.5)


def test_a_thin_or_remote_shape_is_hit_on_its_near_face():
    found = Ellipsoid([1, 1e-20]).ray_hit([0.3, 1], [0.3, -1]).point
    assert_allclose(found, [0.6, 0.8e-20], rtol=1e-14)
    ball = Ellipsoid([1, 1, 1])
    assert_allclose(ball.ray_hit([1e200, 0.6, 0], [-1, 0, 0]).point, [0.8, 0.6, 0], rtol=1e-15)
    assert np.isnan(ball.ray_hit([1e200, 1.001, 0], [-1, 0, 0]).distance)


@pytest.mark.usefixtures("kernel")
@pytest.mark.parametrize("name", ["WGS84", "Phobos", "1000,10"])
def test_line_of_sight_has_the_same_surface(name):
    random, body = np.random.default_rng(4), Body.parse(name)
    shape, (lat, lon, h) = body.ellipsoid, sample(random, 1000, 1, 1e7)
    above = np.stack(geodetic_to_ecef(lat, lon, h, body), axis=-1)
    ground = np.stack(geodetic_to_ecef(lat, lon, 0, body), axis=-1)
    assert_on_surface(shape, ground)
    origins = [(lat, lon, 0)]
    if name != "1000,10":  # where a latitude's rounding is a long way
        for points in (shape.closest_point(above).point, shape.ray_hit(above, -above).point):
            origins.append(ecef_to_geodetic(*points.T, body))
    for origin in origins:
        assert not line_of_sight(lon, -20, origin, body).range.any()
        assert np.isnan(line_of_sight(lon, [[0], [20]], origin, body).range).all()
    h = random.normal(size=1000) * 8 * EPS * min(body.axes)
    away = snapped_distance(shape, np.stack(geodetic_to_ecef(lat, lon, h, body), axis=-1))
    assert_array_equal(line_of_sight(0, -90, (lat, lon, h), body).range == 0, away == 0)


@on_both
def test_the_tip_of_a_needle_touches_a_circle():
    needle = Ellipsoid([1, 1e-4], None, [[0.8, -0.6], [0.6, 0.8]])
    circle = Ellipsoid([1, 1], [1.6, 1.2])
    for pair in ((needle, circle), (circle, needle)):
        assert relation(*pair) is Relation.TOUCHING
        assert distance(*pair).gap == 0
        assert_allclose(intersection(*pair).points, [[0.8, 0.6]], atol=1e-11)


@on_both
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("ratio", [3, 1e4, 1e12])
def test_a_known_gap_in_either_order(n, ratio):
    check_known_gaps(n, ratio)


def test_a_known_gap_in_five_dimensions():
    check_known_gaps(5, 1e7)


def check_known_gaps(n, ratio):
    random = np.random.default_rng(5)
    for gap in [0, 1e-13, 1e-12, 1e-11, 1e-6, 2]:
        e0, e1 = random_shape(random, n, ratio, 1), random_shape(random, n, ratio)
        normal = unit(e0.rotation @ (random.normal(size=n) / e0.semi_axes ** random.integers(2)))
        center = support(e0, normal) + gap * normal - support(e1, -normal)
        e1 = Ellipsoid(e1.semi_axes, center, e1.rotation)
        how, there, back = relation(e0, e1), distance(e0, e1), distance(e1, e0)
        assert relation(e1, e0) is how
        assert there.gap == back.gap == pytest.approx(gap, abs=1.1e-12)
        assert (there.gap > 0) == (how is Relation.SEPARATE)
        if there.gap:
            assert_array_equal(there[1:], back[:0:-1])
            assert e0.contains(there.point0)
            assert e1.contains(there.point1)
            assert np.linalg.norm(there.point1 - there.point0) == pytest.approx(gap, abs=1e-10)
        else:
            assert how is Relation.TOUCHING
            for shape in (e0, e1):
                assert shape.closest_point([there.point0, back.point0]).distance.max() < 1e-10


@on_both
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("ratio", [3, 1e4])
def test_overlapping_shapes_in_either_order(n, ratio):
    random = np.random.default_rng(6)
    for _ in range(2):
        e0, e1 = random_shape(random, n, ratio, 0.1), random_shape(random, n, ratio, 0.1)
        e1 = Ellipsoid(e1.semi_axes * random.choice([1, 0.3]), e1.center, e1.rotation)
        there, back = intersection(e0, e1), intersection(e1, e0)
        assert back.relation is MIRRORED.get(there.relation, there.relation)
        assert (len(there.points), len(there.curves)) == (len(back.points), len(back.curves))
        common = np.vstack([there.points, back.points, *there.curves, *back.curves])
        gap, shared, _ = distance(e0, e1)
        for shape in (e0, e1):
            assert np.abs(shape.closest_point(common).distance).max(initial=0) < 1e-10
            assert gap > 0 or shape.contains(shared)


@on_both
def test_a_thin_shape_does_not_hold_a_longer_one():
    short, long = Ellipsoid([1, 1e-13]), Ellipsoid([1.5, 2e-13])
    assert (relation(short, long), relation(long, short)) == (Relation.INSIDE, Relation.CONTAINS)


def chord_error(pancake, other, curves):
    """Of the polylines, in their size, from common points that bisection finds on a grid."""
    lon, lat = np.linspace(0, 2 * np.pi, 1500), np.linspace(-np.pi / 2, np.pi / 2, 61)

    def at(lon, lat):
        u = np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)
        return pancake.center + u * pancake.semi_axes @ pancake.rotation.T

    def inside(points):
        return (((points - other.center) @ other.rotation / other.semi_axes) ** 2).sum(axis=-1) < 1

    def crossings(grid):
        """Between neighbours along the last axis of a grid of (lon, lat)."""
        changes = np.diff(inside(at(*grid)))
        low, high = grid[..., :-1][:, changes], grid[..., 1:][:, changes]
        for _ in range(40):
            middle = (low + high) / 2
            same = inside(at(*middle)) == inside(at(*low))
            low, high = np.where(same, middle, low), np.where(same, high, middle)
        return at(*low)

    meridians, rim = np.array(np.meshgrid(lon, lat, indexing="ij")), np.array([lon, 0 * lon])
    exact, errors = np.vstack([crossings(meridians), crossings(rim)]), []
    for curve in curves:
        chords, arms = np.diff(curve, axis=0), exact[:, None] - curve[:-1]
        along = np.clip((arms * chords).sum(axis=-1) / (chords * chords).sum(axis=-1), 0, 1)
        away = np.linalg.norm(arms - along[..., None] * chords, axis=-1).min(axis=1)
        errors.append(away / np.ptp(curve, axis=0).max())
    return np.min(errors, axis=0).max()


@pytest.mark.parametrize("degrees", [40, 10, 75])
def test_chords_follow_a_hairpin_round_the_rim(degrees):
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    pancake = Ellipsoid([1, 1, 1e-4])
    rod = Ellipsoid([0.1, 0.1, 2], [0.2, 0.95, 0], [[1, 0, 0], [0, c, -s], [0, s, c]])
    assert chord_error(pancake, rod, intersection(pancake, rod).curves) < 1.05e-4
