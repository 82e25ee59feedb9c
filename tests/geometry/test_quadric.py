import numpy as np
import pytest
from numpy.polynomial import Polynomial
from numpy.testing import assert_allclose
from oracles import random_rotation

from geoconv.geometry import Ellipsoid, Quadric

# The diagonal of A, then b and c.
KINDS = {
    "ellipse": ([1, 4], [0, 0], -1),
    "hyperbola": ([1, -2], [0, 0], -1),
    "parabola": ([1, 0], [0, -1], 0),
    "crossed lines": ([1, -1], [0, 0], 0),
    "sphere": ([1, 1, 1], [0, 0, 0], -4),
    "ellipsoid": ([1, 2, 3], [0, 0, 0], -1),
    "one sheet": ([1, 1, -2], [0, 0, 0], -1),
    "two sheets": ([1, 2, -1], [0, 0, 0], 1),
    "bowl": ([1, 1, 0], [0, 0, -1], 0),
    "saddle": ([1, -2, 0], [0, 0, -1], 0),
    "cone": ([1, 1, -1], [0, 0, 0], 0),
    "cylinder": ([1, 2, 0], [0, 0, 0], -1),
    "hyperbolic cylinder": ([1, -1, 0], [0, 0, 0], -1),
    "trough": ([1, 0, 0], [0, -1, 0], 0),
    "plane": ([0, 0, 0], [1, 2, 2], -3),
    "parallel planes": ([1, 0, 0], [0, 0, 0], -1),
    "crossed planes": ([1, -3, 0], [0, 0, 0], 0),
    "five dimensions": ([1, 2, -1, -1, 0], [0, 0, 0, 0, 1], 1),
}


def moved(diagonal, b, c, rotation, center):
    matrix, linear = rotation * diagonal @ rotation.T, rotation @ b
    return matrix, linear - 2 * matrix @ center, c + center @ matrix @ center - linear @ center


def points_on_symmetries(random, n):
    points = random.normal(size=(300, n)) * 2 * random.choice([1, 1, 0, 1e-18, 1e-9], (300, n))
    points[0] = 0
    return points


@pytest.mark.parametrize("kind", KINDS)
def test_the_certificate_of_a_global_minimum_holds(kind):
    """On the surface, y - x = t·∇Q(x), and I + 2tA positive semidefinite."""
    d, b, c = map(np.array, KINDS[kind])
    y = points_on_symmetries(np.random.default_rng(1), len(d))
    x, distance = Quadric(np.diag(d), b, c).closest_point(y)
    gradient = 2 * d * x + b
    assert_allclose(((d * x + b) * x).sum(axis=1) + c, 0, atol=1e-13)
    assert_allclose(np.linalg.norm(y - x, axis=1), distance, atol=1e-14)
    away = distance > 0
    t = ((y - x) * gradient).sum(axis=1)[away] / (gradient**2).sum(axis=1)[away]
    assert_allclose((y - x)[away], t[:, None] * gradient[away], atol=1e-13)
    assert (1 + 2 * t[:, None] * d).min() > -1e-12


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1, -1e12, 1e-12])
def test_moving_or_scaling_changes_no_distance(kind, scale):
    random, (d, b, c) = np.random.default_rng(2), KINDS[kind]
    y = points_on_symmetries(random, len(d))
    expected = Quadric(np.diag(d), b, c).closest_point(y).distance
    for _ in range(2):
        rotation, center = random_rotation(random, len(d)), random.normal(size=len(d))
        shape = Quadric(*(part * scale for part in moved(d, b, c, rotation, center)))
        assert_allclose(shape.closest_point(center + y @ rotation.T).distance, expected, atol=1e-12)


def test_agrees_with_the_papers_polynomial():
    random = np.random.default_rng(3)
    for _ in range(40):
        d, b, y = random.normal(size=(3, 3))
        bottoms, tops = [Polynomial([1, 2 * k]) for k in d], [Polynomial(p) for p in np.c_[y, -b]]
        others = [(bottoms[k - 1] * bottoms[k - 2]) ** 2 for k in range(3)]
        terms = ((d[k] * tops[k] + b[k] * bottoms[k]) * tops[k] * others[k] for k in range(3))
        roots = sum(terms).roots()  # c = 0, so the surface is never empty
        t = roots[np.abs(roots.imag) < 1e-7].real[:, None]
        least = np.linalg.norm((y - t * b) / (1 + 2 * t * d) - y, axis=1).min()
        assert Quadric(np.diag(d), b, 0).closest_point(y).distance == pytest.approx(least, rel=1e-6)


@pytest.mark.parametrize("diagonal", [[1, 2, 3], [1, 2, 0], [-1, 0, 0]])
def test_a_point_a_line_and_a_doubled_plane(diagonal):
    random = np.random.default_rng(4)
    for _ in range(20):
        rotation, center, y = random_rotation(random, 3), *random.normal(size=(2, 3))
        shape = Quadric(*moved(diagonal, [0, 0, 0], 0, rotation, center))
        expected = np.linalg.norm(y[np.nonzero(diagonal)])
        assert shape.closest_point(center + rotation @ y).distance == pytest.approx(expected)


@pytest.mark.parametrize("diagonal", [[1, 2, 0], [-1, 0, 0], [1, 0]])
@pytest.mark.parametrize("across", [1, 1e-2, 1e-9, 0])
def test_a_move_along_a_flat_direction_leaves_only_rounding(diagonal, across):
    """The coefficients are also nudged, as another BLAS would round them."""
    random, n = np.random.default_rng(5), len(diagonal)
    for _ in range(20):
        rotation, (move, y) = random_rotation(random, n), random.normal(size=(2, n))
        center = rotation @ np.where(diagonal, move * across, move)
        matrix, b, c = moved(diagonal, [0] * n, 0, rotation, center)
        nudge = 2.0**-53 * random.uniform(-1, 1, n + 1) * np.linalg.norm(center)
        shape = Quadric(matrix, b + nudge[:n], c + nudge[n] * np.linalg.norm(center))
        # A level of eps parts a doubled surface by its square root.
        expected = pytest.approx(np.linalg.norm(y[np.nonzero(diagonal)]), abs=2e-7)
        assert shape.closest_point(center + rotation @ y).distance == expected


def test_a_turned_surface_that_is_tiny_or_empty_stays_so():
    rotation = random_rotation(np.random.default_rng(6), 3)
    trough = Quadric(*moved([1, 0, 0], [0, -1e-12, 0], 0, rotation, np.full(3, 1e-12)))
    found = trough.closest_point(1e-12 + rotation @ [0, -3e-12, 0]).distance
    assert found == pytest.approx(3e-12, rel=1e-9, abs=0)
    with pytest.raises(ValueError, match="empty"):
        Quadric(*moved([1, 2, 0], [0, 0, 0], 1e-6, rotation, np.ones(3)))


def test_extreme_sizes_keep_their_precision():
    far = Quadric(np.diag([1 / 9, 1 / 4, 1]), [0, 0, 0], -1).closest_point([1e9, 2e9, 3e9]).point
    assert_allclose(far, Ellipsoid([3, 2, 1]).closest_point([1e9, 2e9, 3e9]).point, rtol=1e-14)
    nearly_flat = Quadric(np.eye(2) * 1e-13, [0, 1], 0)
    assert nearly_flat.closest_point([0.3, 0.7]).distance == pytest.approx(0.7 + 9e-15, abs=1e-15)


@pytest.mark.parametrize(
    ("matrix", "b", "c", "message"),
    [
        (np.eye(3), [0, 0, 0], 1, "empty"),
        (-np.diag([1, 0]), [0, 0], -1e-30, "empty"),
        (np.zeros((2, 2)), [0, 0], 1, "empty"),
        (np.zeros((2, 2)), [0, 0], 0, "all of space"),
        (np.eye(3), [0, 0], -1, "dimension"),
        ([[1, 2, 3], [4, 5, 6]], [0, 0], -1, "square"),
    ],
)
def test_bad_input_is_named(matrix, b, c, message):
    with pytest.raises(ValueError, match=message):
        Quadric(matrix, b, c)
