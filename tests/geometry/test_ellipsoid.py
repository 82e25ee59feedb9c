import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import EPS, exact_distance, off_surface, random_rotation
from published import cases_of

from geoconv import Body
from geoconv.geometry import Ellipsoid

pytestmark = pytest.mark.usefixtures("kernel")
cached_distance = functools.cache(exact_distance)

AXES = [
    (5, 3), (1, 1), (1, 1e-6), (3, 2, 1), (1, 3, 2), (2, 2, 1), (1, 1, 2), (1, 1, 1),
    (1, 1 + 1e-15, 1 + 1e-9), (1e6, 1e3, 1), (1e6, 1, 1), (4, 1, 1, 3, 2), tuple(range(1, 11)),
]  # fmt: skip


def awkward_points(random, axes, count):
    """At every scale, many on or next to the axes and planes of symmetry."""
    points = random.normal(size=(count, len(axes))) * axes * 10 ** random.uniform(-2, 1, (count, 1))
    points *= random.choice([1, 1, 1, 0, 0, 1e-17, 1e-200], points.shape)
    points[0], points[1], points[2] = 0, 1e12, np.eye(len(axes))[np.argmax(axes)]
    points[2] *= max(axes) - min(axes) ** 2 / max(axes)  # the cusp of the evolute
    return points


@pytest.mark.parametrize("axes", AXES, ids=str)
@pytest.mark.parametrize("farthest", [False, True])
def test_distance_is_within_eight_eps_of_exact(axes, farthest):
    shape, points = Ellipsoid(axes), awkward_points(np.random.default_rng(1), axes, 10)
    found, distance = (shape.farthest_point if farthest else shape.closest_point)(points)
    bound = 8 * EPS * np.maximum(max(axes), np.linalg.norm(points, axis=1))
    exact = [cached_distance(tuple(point), axes, farthest) for point in points]
    assert (np.abs(distance - exact) <= bound).all()
    assert (np.abs(np.linalg.norm(found - points, axis=1) - np.abs(exact)) <= 2 * bound).all()
    assert off_surface(shape, found).max() <= 8 * EPS * max(axes)


@pytest.mark.parametrize("axes", AXES, ids=str)
def test_a_moved_shape_has_no_closer_or_farther_point(axes):
    random = np.random.default_rng(2)
    shape = Ellipsoid(axes, random.normal(size=len(axes)), random_rotation(random, len(axes)))
    points = shape.center + awkward_points(random, axes, 80)[2:] @ shape.rotation.T
    near, far = shape.closest_point(points), shape.farthest_point(points)
    surface = np.vstack([near.point, far.point])
    apart = np.linalg.norm(points[:, None] - surface, axis=-1)
    slack = 1e-13 * max(axes)
    assert off_surface(shape, surface).max() < slack
    assert_allclose(apart.min(axis=1), np.abs(near.distance), rtol=0, atol=slack)
    assert_allclose(apart.max(axis=1), far.distance, rtol=0, atol=slack)
    assert_array_equal(shape.contains(points), near.distance <= slack / 100)
    assert shape.contains(near.point).mean() > 0.99
    assert shape.closest_point(points[7]).distance == near.distance[7]


def test_shapes_and_missing_points():
    shape = Body.named("Phobos").ellipsoid
    points = np.ones((2, 4, 3))
    points[0, 1, 2], points[1, 1, 0] = np.nan, np.inf
    found, distance = shape.closest_point(points)
    assert found.shape == (2, 4, 3)
    assert np.isnan(distance).sum() == 2
    assert np.isnan(found).sum() == 6
    assert not shape.contains(points)[:, 1].any()
    assert shape.closest_point(np.empty((0, 3))).distance.shape == (0,)
    assert shape.closest_point([0, 0, 0]).point.tolist() == [0, 0, 9100]
    assert shape.contains([13000, 0, 0]) is True


@pytest.mark.parametrize(
    ("start", "direction", "distance"),
    [
        ((10, 0, 0), (-1e-200, 0, 0), 7),
        ((10, 0, 0), (-1e200, 0, 0), 7),
        ((10, 0, 0), (1, 0, 0), np.nan),
        ((10, 2.001, 0), (-1, 0, 0), np.nan),
        ((10, 2, 0), (-1, 0, 0), 10),
        ((1, 0, 0), (1, 0, 0), 2),
        ((1, 0, 0), (-1, 0, 0), 4),
        ((3, 0, 0), (-1, 0, 0), 0),
        ((3, 0, 0), (1, 0, 0), np.nan),
        ((1e12, 0, 0.6), (-1, 0, 0), 1e12 - 2.4),
    ],
)
def test_ray_hit(start, direction, distance):
    assert_allclose(Ellipsoid([3, 2, 1]).ray_hit(start, direction).distance, distance, rtol=4 * EPS)


def test_rays_find_the_points_they_were_aimed_at():
    random = np.random.default_rng(3)
    shape = Ellipsoid([4, 1, 2, 3], [1, 2, 3, 4], random_rotation(random, 4))
    starts = random.normal(size=(1000, 4)) * 5
    aims, distance = shape.closest_point(starts)
    found = shape.ray_hit(starts, aims - starts)
    assert_allclose(found.point, aims, atol=1e-12)
    assert_allclose(found.distance, np.abs(distance), atol=1e-12)


def test_published_values():
    for case in cases_of("ray_hit"):
        assert case.agrees(Ellipsoid(case.axes).ray_hit(case.point, case.second).point), case
    for case in cases_of("closest_point"):
        assert case.agrees(Ellipsoid(case.axes).closest_point(case.point).point), case


def test_from_covariance():
    cov = np.array([[4, 1.5, 0], [1.5, 2, 0.3], [0, 0.3, 1]])
    shape = Ellipsoid.from_covariance(cov, [1, 2, 3], scale=3)
    offsets = shape.closest_point(np.random.default_rng(4).normal(size=(50, 3))).point - [1, 2, 3]
    assert_allclose((offsets @ np.linalg.inv(cov) * offsets).sum(axis=1), 9)


def test_a_rotation_typed_with_few_digits_is_made_orthogonal():
    rotation = Ellipsoid([2, 1], rotation=[[0.707107, -0.707107], [0.707107, 0.707107]]).rotation
    assert_allclose(rotation.T @ rotation, np.eye(2), atol=4 * EPS)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ellipsoid([1, 0]), "positive"),
        (lambda: Ellipsoid([1]), "two or more"),
        (lambda: Ellipsoid([1, np.nan]), "finite"),
        (lambda: Ellipsoid([1, "a"]), "numbers"),
        (lambda: Ellipsoid([1, 2], [0, 0, 0]), "center.*dimension"),
        (lambda: Ellipsoid([1, 2], rotation=[[1, 1], [0, 1]]), "not orthogonal"),
        (lambda: Ellipsoid([1, 2]).closest_point([1, 2, 3]), "dimension 2"),
        (lambda: Ellipsoid([1, 2]).ray_hit([3, 3], [0, 0]), "direction is zero"),
        (lambda: Ellipsoid.from_covariance([[1, 2], [2, 1]]), "not positive definite"),
        (lambda: Ellipsoid.from_covariance([[0.1, 0.3], [0.3, 0.9]]), "not positive definite"),
        (lambda: Ellipsoid.from_covariance([[1, 0.5], [0, 1]]), "not symmetric"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
