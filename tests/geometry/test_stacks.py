"""Ellipsoids, and distance and relation pair by pair."""

import base64
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from geoconv import UsageError, kernels
from geoconv.geometry import (
    Ellipsoid,
    Ellipsoids,
    Relation,
    distance,
    intersection,
    relation,
    separation,
)
from geoconv.geometry.contact import Pair

on_both = pytest.mark.usefixtures("both_writers")  # numpy, and the one C twin
needs_c = pytest.mark.skipif(kernels.active() == "numpy", reason="the C twin is not in use")
MIRRORED = {Relation.CONTAINS: Relation.INSIDE, Relation.INSIDE: Relation.CONTAINS}
THREE = Ellipsoids([[3, 2, 1], [1, 1, 1], [9, 8, 7]], [[0, 0, 0], [10, 0, 0], [0, 1, 0]])
# The first stored format, which must always load.
STORED = """
gASVpAEAAAAAAACMG2dlb2NvbnYuZ2VvbWV0cnkuZWxsaXBzb2lkc5SMCkVsbGlwc29pZHOUk5QpgZR9lCiMCXNlbWlfYXhl
c5SMFm51bXB5Ll9jb3JlLm11bHRpYXJyYXmUjAxfcmVjb25zdHJ1Y3SUk5SMBW51bXB5lIwHbmRhcnJheZSTlEsAhZRDAWKU
h5RSlChLAUsCSwKGlGgJjAVkdHlwZZSTlIwCZjiUiYiHlFKUKEsDjAE8lE5OTkr/////Sv////9LAHSUYolDIAAAAAAAAABA
AAAAAAAA8D8AAAAAAAAIQAAAAAAAAPA/lHSUYowHY2VudGVyc5RoCGgLSwCFlGgNh5RSlChLAUsCSwKGlGgViUMgAAAAAAAA
AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAJECUdJRijAlyb3RhdGlvbnOUaAhoC0sAhZRoDYeUUpQoSwFLAksCSwKHlGgViUNA
AAAAAAAAAAAAAAAAAADwvwAAAAAAAPA/AAAAAAAAAAAAAAAAAAAAAAAAAAAAAPC/AAAAAAAA8D8AAAAAAAAAAJR0lGJ1Yi4=
"""


def random_stack(random, k, n, ratio, spread, size=1.0):
    axes = ratio ** -np.clip(random.uniform(-0.5, 1.5, (k, n)), 0, 1)
    axes *= random.choice([1, 1, 0.1], (k, 1)) / axes.max(axis=1, keepdims=True)
    centers = random.normal(size=(k, n)) * spread * random.choice([1, 0.1], (k, 1))
    return Ellipsoids(size * axes, size * centers, np.linalg.qr(random.normal(size=(k, n, n)))[0])


def supports(many, normals):
    """From each centre."""
    matrices = many.rotations * many.semi_axes[:, None]
    u = np.einsum("kij,ki->kj", matrices, normals)
    return np.einsum("kij,kj->ki", matrices, u / np.linalg.norm(u, axis=1, keepdims=True))


def placed(random, k, n, ratio, gaps):
    """Pairs whose gaps are known by construction; half of them meet on a flank."""
    first, second = random_stack(random, k, n, ratio, 1), random_stack(random, k, n, ratio, 0)
    local = random.normal(size=(k, n)) / first.semi_axes ** random.integers(2, size=(k, 1))
    normals = np.einsum("kij,kj->ki", first.rotations, local)
    normals /= np.linalg.norm(normals, axis=1, keepdims=True)
    reach = supports(first, normals) + gaps[:, None] * normals + supports(second, normals)
    return first, Ellipsoids(second.semi_axes, first.centers + reach, second.rotations)


def exact(array):
    return mp.matrix(array.tolist())


def outside(shape, point):
    """How far the point is outside the solid, to first order."""
    u = exact(shape.rotation).T * (exact(point) - exact(shape.center))
    u = [x / e for x, e in zip(u, shape.semi_axes.tolist(), strict=True)]
    if mp.norm(u) <= 1:
        return 0
    gradient = [x / e for x, e in zip(u, shape.semi_axes.tolist(), strict=True)]
    return (mp.norm(u) - 1) * mp.norm(u) / mp.norm(gradient)


def slab_width(e0, e1, normal):
    """A lower bound on the gap, whatever the normal."""
    normal = normal / mp.norm(normal)
    reaches = (
        mp.norm(mp.diag(e.semi_axes.tolist()) * exact(e.rotation).T * normal) for e in (e0, e1)
    )
    return mp.fdot(normal, exact(e1.center) - exact(e0.center)) - sum(reaches)


@on_both
@pytest.mark.parametrize("n", [2, 3, 4])
@pytest.mark.parametrize(("ratio", "size"), [(3, 1), (1e3, 1), (30, 1e-140), (1e3, 1e140)])
def test_each_answer_has_a_certificate_in_mpmath(n, ratio, size):
    random = np.random.default_rng(n)
    first, second = (random_stack(random, 8, n, ratio, 1, size) for _ in range(2))
    found = distance(first, second)
    assert_array_equal(relation(first, second) == Relation.SEPARATE, found.gap > 0)
    with mp.workdps(40):
        for e0, e1, gap, p, q in zip(first, second, *found, strict=True):
            assert max(outside(e0, p), outside(e1, q)) < 1e-14 * size
            between = exact(q) - exact(p)
            assert abs(mp.norm(between) - gap) < 1e-12 * size
            assert gap == 0 or abs(slab_width(e0, e1, between) - gap) < 1e-12 * size


@on_both
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("ratio", [3, 1e3, 1e5, 1e9])
def test_known_gaps_in_any_order_and_company(n, ratio):
    gaps = np.array([0, 1e-9, 1e-4, 0.5, 1e6] * (2 if ratio < 1e5 else 1))
    first, second = placed(np.random.default_rng(1), len(gaps), n, ratio, gaps)
    there, back = distance(first, second), distance(second[::-1], first[::-1])
    assert_allclose(there.gap, gaps, rtol=1e-14, atol=1e-13)
    assert_array_equal(there.gap, back.gap[::-1])
    assert_array_equal(there.point0[gaps > 0], back.point1[::-1][gaps > 0])
    expected = np.where(gaps > 0, Relation.SEPARATE, Relation.TOUCHING)
    assert_array_equal(relation(first, second), expected)
    for k in range(3):
        alone = distance(first[k], second[k])
        assert_array_equal(np.hstack(alone), np.hstack([part[k] for part in there]))


@on_both
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("ratio", [3, 1e3, 1e6])
def test_equal_and_nested_shapes(n, ratio):
    random = np.random.default_rng(2)
    outer = random_stack(random, 4, n, ratio, 1)
    same = Ellipsoids(outer.semi_axes[:, ::-1], outer.centers, outer.rotations[:, :, ::-1])
    assert (relation(outer, same) == Relation.EQUAL).all()
    way = supports(outer, random.normal(size=(4, n)))
    # A copy of a third the size touches from within when it has gone two thirds of the way.
    for part, how in ((0.1, "contains"), (2 / 3, "contains"), (2 / 3 + 1e-4, "intersecting")):
        inner = Ellipsoids(outer.semi_axes / 3, outer.centers + part * way, outer.rotations)
        assert (relation(outer, inner) == Relation(how)).all()
        assert (relation(inner, outer) == MIRRORED.get(Relation(how), Relation(how))).all()
        assert not distance(outer, inner).gap.any()


@needs_c
@pytest.mark.parametrize("n", [2, 3])
@pytest.mark.parametrize("ratio", [3, 1000])
def test_the_twin_answers_ordinary_pairs_itself_and_as_python_does(n, ratio, monkeypatch):
    random = np.random.default_rng(3)
    first, second = (random_stack(random, 3000, n, ratio, 0.3) for _ in range(2))
    monkeypatch.setattr(separation, "Pair", None)
    found = distance(first, second)
    monkeypatch.undo()
    relations = relation(first, second)
    assert_array_equal(relations == Relation.SEPARATE, found.gap > 0)
    assert_array_equal(relation(second, first), [MIRRORED.get(how, how) for how in relations])
    for how in (Relation.SEPARATE, Relation.INTERSECTING, Relation.CONTAINS, Relation.INSIDE):
        chosen = np.flatnonzero(relations == how)[:6]
        assert chosen.size
        for k in chosen:
            pair = Pair(first[k], second[k])
            assert pair.relation() is how
            expected = np.hstack(separation._gap(pair))
            assert_allclose(np.hstack([part[k] for part in found]), expected, rtol=0, atol=1e-12)


@on_both
def test_relation_and_distance_agree_at_the_edge_of_the_tolerance():
    gaps = 1e-12 + np.linspace(-4e-14, 4e-14, 21)
    balls = Ellipsoids([1, 1, 1], (2 + gaps)[:, None] * [0.6, 0, 0.8])
    ball = Ellipsoid([1, 1, 1])
    apart = distance(balls, ball).gap > 0
    assert_array_equal(relation(ball, balls), np.where(apart, Relation.SEPARATE, Relation.TOUCHING))
    assert apart[-1]
    assert not apart[0]


@on_both
def test_pairs_that_the_twin_leaves_keep_their_places():
    axes = [[1, 1], [1e-20, 1e-20], [1, 1], [1, 1], [1, 1]]
    many = Ellipsoids(axes, [[5, 0], [0, 4], [1e200, 0], [1, 0], [0, -7]])
    circle = Ellipsoid([1, 1])
    assert_allclose(distance(many, circle).gap, [3, 3, 1e200, 0, 5], rtol=1e-15)
    assert [how.name[0] for how in relation(many, circle)] == list("SSSIS")


@on_both
def test_a_single_shape_broadcasts_on_either_side():
    one = Ellipsoid([1, 1, 1], [4, 0, 0])
    for single in (one, Ellipsoids([[1, 1, 1]], [4, 0, 0])):
        assert_array_equal(distance(THREE, single).gap, [0, 4, 0])
        assert_array_equal(distance(single, THREE).point0[1], [5, 0, 0])
        assert [how.value for how in relation(THREE, single)] == [
            "touching",
            "separate",
            "contains",
        ]
        assert (relation(single, THREE) == Relation.INSIDE).tolist() == [False, False, True]
    assert distance(THREE[:1], one).gap.shape == relation(one, THREE[:1]).shape == (1,)
    assert type(distance(THREE[1], one).gap) is float


@on_both
@pytest.mark.parametrize("n", [2, 3, 4])
def test_empty_stacks(n):
    one = Ellipsoid(np.ones(n))
    for none in (Ellipsoids(np.empty((0, n))), Ellipsoids.from_covariance(np.empty((0, n, n)))):
        assert list(none) == []
        for other in (none, one, Ellipsoids(np.ones((1, n)))):
            for pair in ((none, other), (other, none)):
                assert [part.shape for part in distance(*pair)] == [(0,), (0, n), (0, n)]
                assert relation(*pair).shape == (0,)


def test_members_are_what_the_single_constructors_make():
    random = np.random.default_rng(4)
    for n in (2, 3, 5):
        many = random_stack(random, 8, n, 10, 1)
        typed = np.vstack([many.rotations[:4].round(7), many.rotations[4:]])
        parts = many.semi_axes, many.centers, typed
        for member, *own in zip(Ellipsoids(*parts), *parts, strict=True):
            assert repr(member) == repr(Ellipsoid(*own))
        roots = random.normal(size=(8, n, 2 * n))
        roots[::2] *= 10 ** random.uniform(-9, 2, (4, n, 1))
        covs, scales = roots @ roots.swapaxes(1, 2), np.arange(1, 9)
        parts = covs, many.centers, scales
        for member, *own in zip(Ellipsoids.from_covariance(*parts), *parts, strict=True):
            assert repr(member) == repr(Ellipsoid.from_covariance(*own))
    assert Ellipsoids.from_covariance(np.diag([4, 9]), scale=[1, 2]).semi_axes.tolist() == [
        [3, 2],
        [6, 4],
    ]


def test_indexing():
    assert (len(THREE), THREE.dimension, repr(THREE)) == (3, 3, "<Ellipsoids: 3 of dimension 3>")
    assert THREE[-1].semi_axes.tolist() == THREE[np.int64(2)].semi_axes.tolist() == [9, 8, 7]
    for index in (slice(None, None, 2), [0, 2], np.array([True, False, True])):
        assert THREE[index].centers.tolist() == [[0, 0, 0], [0, 1, 0]]
    assert len(THREE[[]]) == 0
    for index in (3, (0, 1), None, [[0]], 0.5, "a"):
        with pytest.raises(IndexError):
            THREE[index]


def test_a_stack_is_its_own_and_read_only():
    axes = np.asfortranarray([[1.0, 2], [3, 4]])
    many = Ellipsoids(axes, axes)
    axes[:] = 7
    for stack in (many, many[[0, 1]], pickle.loads(pickle.dumps(many))):
        assert stack.semi_axes.tolist() == stack.centers.tolist() == [[1, 2], [3, 4]]
        for part in (stack.semi_axes, stack.centers, stack.rotations, stack[0].center):
            assert not part.flags.writeable


def test_a_pickle_keeps_every_bit_and_a_stored_one_loads():
    many = random_stack(np.random.default_rng(5), 5, 3, 10, 1)
    assert repr(list(pickle.loads(pickle.dumps(many)))) == repr(list(many))
    stored = pickle.loads(base64.b64decode(STORED))
    assert stored.rotations.tolist() == [[[0, -1], [1, 0]]] * 2
    assert distance(stored[0], stored[1]).gap == 5


def with_bad(good, bad):
    return [good, good, bad, good]


EYE = np.eye(2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Ellipsoids(with_bad([1, 1], [1, 0])), r"semi_axes\[2\] must be positive"),
        (lambda: Ellipsoids(with_bad([1, 1], [1, np.nan])), r"semi_axes\[2\] must be finite"),
        (lambda: Ellipsoids(with_bad([1, 1], [1, 1e-31])), r"semi_axes\[2\]: .* precision"),
        (lambda: Ellipsoids([1, 1], with_bad([0, 0], [np.inf, 0])), r"centers\[2\] must be fin"),
        (lambda: Ellipsoids([1, 1], None, with_bad(EYE, 2 * EYE)), r"rotations\[2\] is not orth"),
        (lambda: Ellipsoids([[1, 1]], None, 1e200 * EYE), "rotations is not orthogonal"),
        (lambda: Ellipsoids([[1, 1], [1]]), "rows of one length"),
        (lambda: Ellipsoids([3, 2, 1]), "one shape, not a stack"),
        (lambda: Ellipsoids([]), r"must have shape \(k, n\)"),
        (lambda: Ellipsoids(3), r"must have shape \(k, n\)"),
        (lambda: Ellipsoids(np.ones((2, 2, 2))), r"must have shape \(k, n\)"),
        (lambda: Ellipsoids(np.ones((3, 5000))), "first axis counts the shapes"),
        (lambda: Ellipsoids([[1, 1]], [[0, 0, 0]]), r"centers .* must have shape \(k, 2\)"),
        (lambda: Ellipsoids(np.ones((3, 2)), np.ones((4, 2))), "semi_axes has 3, centers has 4"),
        (lambda: Ellipsoids.from_covariance(np.ones((4, 2, 3))), r"\(k, n, n\)"),
        (lambda: Ellipsoids.from_covariance(with_bad(EYE, [[1, 1], [0, 1]])), r"cov\[2\] is not s"),
        (
            lambda: Ellipsoids.from_covariance(with_bad(np.diag([1, 1e-9]), np.ones((2, 2)))),
            r"cov\[2\] is not positive definite",
        ),
        (lambda: Ellipsoids.from_covariance([EYE] * 2, scale=[1, 0]), r"scale\[1\] must be pos"),
        (lambda: Ellipsoids.from_covariance([EYE] * 2, scale=[1] * 3), "cov has 2, scale has 3"),
        (lambda: distance(THREE, THREE[:2]), "Stacks of 3 and 2"),
        (lambda: relation(THREE, Ellipsoid([1, 1])), "different dimensions: 3 and 2"),
        (
            lambda: relation(
                Ellipsoids([1, 1], with_bad([0, 0], [1e308, 0])), Ellipsoid([1, 1], [-1e308, 0])
            ),
            "Pair 2: The centres",
        ),
    ],
)
def test_an_error_names_the_bad_member(call, message):
    with pytest.raises(UsageError, match=message):
        call()


def test_only_distance_and_relation_take_stacks():
    with pytest.raises(TypeError, match="must be an Ellipsoid"):
        intersection(THREE, THREE)
    with pytest.raises(TypeError, match="stack of Ellipsoids"):
        distance(list(THREE), THREE)
