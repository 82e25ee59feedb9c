"""relation, distance and intersection."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import off_surface, random_rotation, support
from scipy import sparse, spatial

from geoconv.geometry import Ellipsoid, Relation, distance, intersection, relation

on_both = pytest.mark.usefixtures("both_writers")  # numpy, and the one C twin


def random_shape(random, n, ratio, spread=0.0):
    axes = ratio ** -random.choice([0, 1, random.random(), random.random()], n)
    return Ellipsoid(axes / axes.max(), random.normal(size=n) * spread, random_rotation(random, n))


def placed(random, n, ratio, gap):
    """Two shapes whose gap is known by construction, and their closest points."""
    e0, e1 = random_shape(random, n, ratio, 1), random_shape(random, n, ratio)
    normal = random.normal(size=n)
    if random.random() < 0.5:  # against a flank, where needles are hardest
        normal = e0.rotation @ (normal / e0.semi_axes)
    normal /= np.linalg.norm(normal)
    point = support(e0, normal)
    center = point + gap * normal - support(e1, -normal)
    return e0, Ellipsoid(e1.semi_axes, center, e1.rotation), point, point + gap * normal


def transformed(random, *shapes):
    """The same arrangement after an affine map, which keeps every tangency."""
    n = shapes[0].dimension
    matrix = random_rotation(random, n) * random.uniform(0.3, 3, n) @ random_rotation(random, n)
    shift = random.normal(size=n)
    parts = [np.linalg.svd(matrix @ (e.rotation * e.semi_axes)) for e in shapes]
    pairs = zip(parts, shapes, strict=True)
    return [Ellipsoid(axes, matrix @ e.center + shift, turn) for (turn, axes, _), e in pairs]


def checked_intersection(e0, e1):
    found, size = intersection(e0, e1), max(*e0.semi_axes, *e1.semi_axes)
    for shape in (e0, e1):
        for points in (found.points, *found.curves):
            assert off_surface(shape, points).max(initial=0) < 1e-10 * size
    for curve in found.curves:
        steps = np.linalg.norm(np.diff(curve, axis=0), axis=1)
        assert (curve[0] == curve[-1]).all()
        assert steps.max() < np.ptp(curve, axis=0).max() / 20
    return found


@on_both
@pytest.mark.parametrize("n", [2, 3, 5])
@pytest.mark.parametrize("ratio", [3, 1000])
@pytest.mark.parametrize("gap", [1e-9, 1e-4, 0.3, 100])
def test_distance_of_shapes_placed_a_known_gap_apart(n, ratio, gap):
    random = np.random.default_rng(n)
    for _ in range(4):
        e0, e1, point0, point1 = placed(random, n, ratio, gap)
        found = distance(e0, e1)
        assert abs(found.gap - gap) < 1e-13 * max(1, gap)
        assert abs(np.linalg.norm(found.point1 - found.point0) - gap) < 1e-10
        assert max(off_surface(e0, found.point0), off_surface(e1, found.point1)) < 1e-12
        assert_allclose(found[1:], [point0, point1], atol=1e-7)
    assert relation(e0, e1) is Relation.SEPARATE


@on_both
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("ratio", [3, 1000])
def test_touching_and_barely_overlapping(n, ratio):
    random = np.random.default_rng(5)
    for _ in range(4):
        e0, e1, point, _ = placed(random, n, ratio, 0)
        found = checked_intersection(e0, e1)
        assert found.relation is Relation.TOUCHING
        assert_allclose(found.points, [point], atol=1e-7)
        assert distance(e0, e1).gap == 0

        e0, e1, _, _ = placed(random, n, ratio, -1e-9)
        found = checked_intersection(e0, e1)
        assert found.relation is Relation.INTERSECTING
        assert (len(found.points), len(found.curves)) == ((2, 0) if n == 2 else (0, 1))
        gap, shared, again = distance(e0, e1)
        assert gap == 0
        assert e0.contains(shared)
        assert e1.contains(again)


E = Ellipsoid
BODY = E([3, 2, 1])
# The relation, and the numbers of isolated points and of curves.
ARRANGEMENTS = {
    "apart": (BODY, E([1, 1, 1], [10, 0, 0]), "separate", 0, 0),
    "tip to tip": (BODY, E([1, 1, 1], [4, 0, 0]), "touching", 1, 0),
    "held": (BODY, E([0.5, 0.5, 0.5], [1, 0, 0]), "contains", 0, 0),
    "held, touching twice": (BODY, E([1, 1, 1]), "contains", 2, 0),
    "inside, touching twice": (BODY, E([3, 3, 3]), "inside", 2, 0),
    "held, touching once": (E([2, 2, 2]), E([1, 1, 1], [0, 0, 1]), "contains", 1, 0),
    "osculating": (E([2, 1, 1]), E([0.5, 0.5, 0.5], [1.5, 0, 0]), "contains", 1, 0),
    "equal": (BODY, E([1, 3, 2], rotation=[[0, 1, 0], [0, 0, 1], [1, 0, 0]]), "equal", 0, 0),
    "two spheres": (E([1, 1, 1]), E([1, 1, 1], [0, 0, 1]), "intersecting", 0, 1),
    "two curves": (BODY, E([2.5, 2.5, 2.5]), "intersecting", 0, 2),
    "coaxial circles": (E([2, 2, 1]), E([1, 1, 3], [0, 0, 0.5]), "intersecting", 0, 2),
    "crossing at tangencies": (BODY, E([2, 2, 2]), "intersecting", 0, 2),
    "nearly crossing": (BODY, E([2 + 1e-9] * 3), "intersecting", 0, 2),
    "figure of eight": (E([2, 2, 2]), E([1, 1, 5], [1, 0, 0]), "intersecting", 0, 1),
    "circle of tangency": (E([2, 2, 1]), E([2, 2, 2]), "inside", 0, 1),
    "curve and point": (E([1, 1, 1]), E([0.5, 0.4, 1.5], [0, 0, 0.5]), "intersecting", 1, 1),
    "circle and point": (E([1, 1, 1]), E([0.5, 0.5, 1.5], [0, 0, 0.5]), "intersecting", 1, 1),
    "tiny circle": (E([1, 1, 1]), E([1, 1, 1], [0, 0, 2 - 1e-10]), "intersecting", 0, 1),
    "four points": (E([2, 1]), E([1, 2]), "intersecting", 4, 0),
    "three points": (E([100, 100], [100, 100]), E([125, 50], [75, 100]), "intersecting", 3, 0),
    "ellipse in circle": (E([2, 1]), E([2, 2]), "inside", 2, 0),
    "osculating circle": (E([2, 1]), E([0.5, 0.5], [1.5, 0]), "contains", 1, 0),
    "equal circles": (E([1, 1]), E([1, 1]), "equal", 0, 0),
}


@on_both
@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_relations_in_any_pose(name):
    e0, e1, how, *_ = ARRANGEMENTS[name]
    random = np.random.default_rng(6)
    swapped = {"contains": "inside", "inside": "contains"}.get(how, how)
    for pair in [(e0, e1), *(transformed(random, e0, e1) for _ in range(2))]:
        assert (relation(*pair).value, relation(*pair[::-1]).value) == (how, swapped)
        assert (distance(*pair).gap > 0) == (how == "separate")


@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_symmetric_arrangements_in_any_pose(name):
    e0, e1, how, points, curves = ARRANGEMENTS[name]
    random = np.random.default_rng(6)
    swapped = {"contains": "inside", "inside": "contains"}.get(how, how)
    for pair in [(e0, e1), *(transformed(random, e0, e1) for _ in range(2))]:
        for shapes, expected in ((pair, how), (pair[::-1], swapped)):
            found = checked_intersection(*shapes)
            assert (found.relation.value, len(found.points), len(found.curves)) == (
                expected,
                points,
                curves,
            )


def test_known_points_and_circles():
    points = intersection(*ARRANGEMENTS["three points"][:2]).points
    expected = [(9.5238095238, 57.408229), (9.5238095238, 142.591771), (200, 100)]
    assert_allclose(sorted(points.round(9).tolist()), expected, atol=1e-8)
    for curve in intersection(BODY, E([2, 2, 2])).curves:
        length = np.linalg.norm(np.diff(curve, axis=0), axis=1).sum()
        assert length == pytest.approx(4 * np.pi, rel=1e-4)


@pytest.fixture(scope="module")
def mesh():
    """Even points on the unit sphere, and the edges between neighbours."""
    k = np.arange(20_000) + 0.5
    z, angle = 1 - 2 * k / k.size, np.pi * (1 + 5**0.5) * k
    points = np.c_[np.sqrt(1 - z * z)[:, None] * np.c_[np.cos(angle), np.sin(angle)], z]
    faces = spatial.ConvexHull(points).simplices
    return points, np.vstack([faces[:, :2], faces[:, 1:], faces[:, ::2]])


def level_on(e0, e1, sphere):
    surface = e0.center + sphere * e0.semi_axes @ e0.rotation.T
    return surface, (((surface - e1.center) @ e1.rotation / e1.semi_axes) ** 2).sum(axis=1) - 1


def test_curves_agree_with_dense_sampling(mesh):
    sphere, edges = mesh
    random, counts = np.random.default_rng(7), []
    for _ in range(20):
        e0, e1 = (random_shape(random, 3, 3, random.choice([0.1, 0.6])) for _ in range(2))
        found = checked_intersection(e0, e1)
        surface, level = level_on(e0, e1, sphere)
        alike = (level[edges[:, 0]] > 0) == (level[edges[:, 1]] > 0)
        graph = sparse.coo_array((np.ones(alike.sum()), edges[alike].T), shape=(len(sphere),) * 2)
        regions = sparse.csgraph.connected_components(graph, directed=False)[0]
        counts.append((len(found.curves), regions - 1))
        if regions > 1:  # every sampled crossing lies on a curve that was found
            tree = spatial.KDTree(np.vstack(found.curves))
            assert tree.query(surface[edges[~alike, 0]])[0].max() < 0.08
    assert all(ours == sampled for ours, sampled in counts)
    assert {ours for ours, _ in counts} == {0, 1, 2}


@pytest.mark.parametrize("ratio", [3, 1000])
def test_ellipse_points_agree_with_dense_sampling(ratio):
    random, angle = np.random.default_rng(8), np.linspace(0, 2 * np.pi, 50_000)
    circle = np.c_[np.cos(angle), np.sin(angle)]
    for _ in range(15):
        e0, e1 = (random_shape(random, 2, ratio, 0.3) for _ in range(2))
        crossings = np.count_nonzero(np.diff(level_on(e0, e1, circle)[1] > 0))
        assert len(checked_intersection(e0, e1).points) == crossings


@pytest.mark.parametrize("name", ARRANGEMENTS)
def test_a_nudge_of_any_size_keeps_the_result_sound(name):
    e0, e1, *_ = ARRANGEMENTS[name]
    random = np.random.default_rng(10)
    for size in 10 ** random.uniform(-15, -6, 3):
        nudges = size * random.normal(size=(2, e1.dimension)) * random.integers(2, size=(2, 1))
        found = checked_intersection(
            e0, E(e1.semi_axes + nudges[0], e1.center + nudges[1], e1.rotation)
        )
        assert len(found.curves) <= 2
        assert found.curves or len(found.points) or found.relation is not Relation.INTERSECTING


def test_needles_and_pancakes_that_cross():
    random = np.random.default_rng(9)
    for _ in range(20):
        found = checked_intersection(*(random_shape(random, 3, 1000, 0.001) for _ in range(2)))
        assert (found.relation is Relation.INTERSECTING) == (1 <= len(found.curves) <= 2)


def test_whole_numbers_make_every_kind_of_degeneracy():
    axes, centers = (
        itertools.product([1, 2, 3], repeat=3),
        [(0, 0, 0), (1, 0, 0), (0, 1, 1), (0, 0, 2)],
    )
    cases = list(itertools.product(axes, centers, (BODY, E([2, 2, 2]), E([2, 2, 1]))))
    for semi_axes, center, first in cases[::7]:  # a stride that meets every value of each
        found = checked_intersection(first, E(semi_axes, center))
        assert len(found.curves) <= 2
        assert found.curves or found.relation is not Relation.INTERSECTING


@on_both
def test_bad_pairs_are_named():
    for function in (relation, distance, intersection):
        with pytest.raises(ValueError, match="different dimensions"):
            function(BODY, E([1, 1]))
    with pytest.raises(ValueError, match="dimension 2 and 3"):
        intersection(E([1, 2, 3, 4]), E([4, 3, 2, 1]))
