"""Extreme scales work or are refused, and so do extreme dimensions."""

import itertools
import json
import math

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from platforms import limited, needs

from geoconv import UsageError
from geoconv.geometry import Ellipsoid, Quadric, Relation, distance, intersection, relation
from geoconv.shapes import parse_shape

on_both = pytest.mark.usefixtures("both_writers")  # numpy, and the one C twin
SIZES = [1e-149, 1e-60, 1, 1e60, 1e149]


@on_both
@pytest.mark.parametrize("apart", [1e15, 1e21, 1e162, 1e308])
def test_remote_spheres(apart):
    found = distance(Ellipsoid([1, 1, 1]), Ellipsoid([1, 1, 1], [0.6 * apart, 0.8 * apart, 0]))
    assert found.gap == pytest.approx(apart - 2, rel=1e-15)
    assert_allclose(found.point0, [0.6, 0.8, 0], atol=1e-15)


@on_both
@pytest.mark.parametrize("n", [2, 3])
def test_spheres_of_any_two_sizes(n):
    for r0, r1 in itertools.product(SIZES, repeat=2):
        first, size, way = Ellipsoid([r0] * n), max(r0, r1), np.array([0.6, 0.8, 0][:n])
        for apart in (5 * size, 1e300):
            found = distance(first, Ellipsoid([r1] * n, apart * way))
            assert found.gap == pytest.approx(apart - r0 - r1, rel=1e-14, abs=0)
            assert_allclose(found.point0 / r0, way, atol=1e-14)
        found = intersection(first, Ellipsoid([r1] * n, size / 2 * way))
        if r0 == r1:
            common = np.vstack([found.points, *found.curves]) / size
            assert len(common) >= 2
            assert_allclose(common @ way, 0.25)
        else:
            assert found.relation is (Relation.CONTAINS if r0 > r1 else Relation.INSIDE)
            assert not found.curves
            assert not found.points.size


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize("n", [2, 3, 4])
def test_a_point_at_any_distance(size, n):
    shape = Ellipsoid(size * np.arange(1, n + 1))
    for x in (1e-300, 3 * size, 1e300):
        point = x * np.eye(n)[0]
        assert shape.closest_point(point).distance == pytest.approx(x - size, rel=1e-14, abs=0)
        expected = pytest.approx(x if x == 1e300 else n * size, rel=1e-14, abs=0)
        assert x == 3 * size or shape.farthest_point(point).distance == expected
        assert shape.contains(point) == (x < size)


@pytest.mark.parametrize("curving", [1e-20, 1e-150, 1e-170, 1e-300, -1e-170])
def test_a_nearly_flat_quadric(curving):
    for matrix in (np.eye(3), np.diag([1, -1, 0]), [[2, 1, 0], [1, 2, 0], [0, 0, 1]]):
        found = Quadric(np.multiply(matrix, curving), [1, 0, 0], -1).closest_point([5, 0, 0])
        assert found.distance == pytest.approx(4, rel=1e-14)


@pytest.mark.parametrize("size", [1e-290, 1e-170, 1e-20, 1e170, 1e290])
def test_a_quadric_of_any_size(size):
    for diagonal, b, c, point, expected in [
        ([1, 1], [0, 0], -1, [3, 4], 4),
        ([1, 1], [-2, 0], 0, [4, 4], 4),
        ([1, -1], [0, 0], 0, [0, 2], 2**0.5),
        ([1, 0], [0, -1], 0, [0, 2.5], 1.5),
        ([0, 0], [3, 4], -5, [3, 4], 4),
    ]:
        shape = Quadric(np.diag(diagonal) / size, b, c * size)
        found = shape.closest_point(np.multiply(point, size)).distance
        assert found / size == pytest.approx(expected, rel=1e-14)


def test_a_covariance_whose_variables_have_very_different_units():
    shape = Ellipsoid.from_covariance([[2, 1, 0], [1, 2, 0], [0, 0, 1e-18]])
    assert_allclose(shape.semi_axes, [3**0.5, 1, 1e-9], rtol=1e-15)
    random = np.random.default_rng(1)
    for n in [2, 3, 4, 6] * 5:
        root = random.normal(size=(n, 2 * n)) * 10 ** random.uniform(-10, 2, (n, 1))
        cov = root @ root.T
        values, vectors = mp.eigsy(mp.matrix(cov.tolist()))
        shape = Ellipsoid.from_covariance(cov)
        assert_allclose(shape.semi_axes[::-1], [float(mp.sqrt(v)) for v in values], rtol=1e-11)
        exact = np.array(vectors.tolist(), dtype=float)[:, ::-1]
        assert_allclose(np.abs(shape.rotation.T @ exact), np.eye(n), atol=1e-11)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: distance(*(Ellipsoid([1, 1], [x, 0]) for x in (1e308, -1e308))), "precision"),
        (lambda: Ellipsoid([1e-100] * 2).ray_hit([1e300, 0], [-1, 0]), "precision"),
        (lambda: Quadric(np.eye(2) * 1e-300, [1e300, 0], 0), "precision"),
        (lambda: Quadric(np.diag([1, 1e-300]), [0, 1e100], 0), "precision"),
        (lambda: Ellipsoid([1, 10**400]), "numbers"),
        (lambda: Ellipsoid.from_covariance([[1, 2e-9], [2e-9, 1e-18]]), "not positive definite"),
        (lambda: Ellipsoid.from_covariance(np.diag([1, 0])), "not positive definite"),
        (lambda: Ellipsoid(np.ones(10_001)), "10,000 dimensions"),
        (lambda: Quadric(np.broadcast_to(1, (10**6, 10**6)), [0], 0), "10,000 dimensions"),
        (lambda: Ellipsoid.from_covariance([[1] * 10**6] * 10**6), "10,000 dimensions"),
        (lambda: parse_shape(",".join("1" * 10_001)), "10,000 dimensions"),
        (lambda: relation(*[Ellipsoid(np.ones(2001))] * 2), "2,000 dimensions"),
    ],
)
def test_what_cannot_be_done_is_refused(call, message):
    with pytest.raises(UsageError, match=message):
        call()


@needs("linux")
def test_shape_files_under_a_cap_on_memory(command, tmp_path):
    def run(*arguments, status):
        cap = limited("RLIMIT_DATA", 600 << 20)
        return command("shape", *arguments, status=status, preexec_fn=cap)

    for count in (10_000, 30_000):
        (tmp_path / f"{count}.json").write_text(json.dumps({"semi_axes": [1] * count}))
    with open(tmp_path / "huge.json", "wb") as file:
        file.truncate(1 << 30)
    assert "10,000 dimensions" in run("closest", "30000.json", "1", "2", status=2).stderr
    assert "128 MiB" in run("closest", "huge.json", "1", "2", status=2).stderr
    assert "2,000 dimensions" in run("distance", "10000.json", "10000.json", status=2).stderr
    found = run("closest", "10000.json", *"1" * 10_000, "--json", status=0).stdout
    assert math.isclose(json.loads(found)["distance"], 99)
