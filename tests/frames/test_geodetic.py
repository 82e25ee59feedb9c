import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import EPS, WGS84, cart_convert, exact_distance, exact_ecef, residual, sample
from published import cases_of

from geoconv import Body, ecef_to_geodetic, geodetic_to_ecef, reference, trace

pytestmark = pytest.mark.usefixtures("kernel")
EXACT = ["eberly", "maisonobe"]
B = WGS84[2]

# Heights, and GeographicLib's worst error there in metres.
BANDS = {
    "surface": (-1e4, 1e4, 3.5e-9),
    "low orbit": (2e5, 2e6, 3.3e-9),
    "GNSS to geostationary": (1.9e7, 3.6e7, 1.7e-8),
    "Moon's distance": (3.6e8, 4e8, 1.6e-7),
    "mantle": (-2.9e6, -1e4, 3.7e-9),
    "core": (-6.36e6, -2.9e6, 3.7e-9),
}
SPHEROIDS = [
    WGS84,
    (1, 1, 1),
    (1, 1, 1 - 1e-12),
    (1, 1, 0.9),
    (100, 100, 10),
    (1, 1, 0.01),
    (2, 2, 3),
    (0.01, 0.01, 1),
]
TRIAXIAL = [
    (3, 2, 1),
    (1, 3, 2),
    (2, 1, 3),
    (1, 2, 2),
    (2, 1, 2),
    (13000, 11400, 9100),
    (1e3, 1, 1e-3),
]


@pytest.mark.parametrize("band", BANDS)
def test_no_worse_than_geographiclib_against_mpmath(band):
    random, (low, high, limit) = np.random.default_rng(1), BANDS[band]
    points = np.array(geodetic_to_ecef(*sample(random, 1000, low, high)))
    points += random.normal(size=points.shape)  # so that the answers are not doubles themselves
    answers = np.array(ecef_to_geodetic(*points))
    assert max(map(residual, points.T, answers.T)) <= limit


def hard_points(axes):
    random = np.random.default_rng(2)
    evolute = np.array(axes) - min(axes) ** 2 / np.array(axes)
    ordinary = random.normal(size=(40, 3)) * axes * 10 ** random.uniform(-2, 2, (40, 1))
    planar = ordinary * random.choice([0, 1e-300, 1e-17, 1e-9, 1, 1], ordinary.shape)
    extreme = random.choice([0, 5e-324, -1e-300, 1, 1e155, -1e300], (20, 3))
    cusps = [np.diag(evolute * factor) for factor in (0.5, 1 - 1e-12, 1, 1 + 1e-12)]
    return np.vstack([ordinary, planar, extreme, *cusps, np.diag(axes), [[0, 0, 0]]])


@pytest.mark.parametrize(
    ("axes", "method"),
    [(axes, m) for axes in SPHEROIDS for m in EXACT] + [(axes, "eberly") for axes in TRIAXIAL],
    ids=str,
)
def test_every_finite_point_gets_its_closest_point(axes, method):
    points = hard_points(axes)
    answers = np.array(ecef_to_geodetic(*points.T, Body(*axes), method=method)).T
    for point, answer in zip(points, answers, strict=True):
        size = np.hypot.reduce(point)
        assert residual(point, answer, axes) <= 4 * EPS * max(size, max(axes) ** 2 / min(axes))
        assert abs(answer[2] - exact_distance(point, axes)) <= 4 * EPS * max(size, *axes)


@pytest.mark.parametrize("axes", SPHEROIDS, ids=str)
def test_the_two_exact_methods_agree_on_many_points(axes):
    random = np.random.default_rng(3)
    points = random.normal(size=(3, 20_000)) * max(axes) * 10 ** random.uniform(-3, 1, (3, 20_000))
    first, second = (ecef_to_geodetic(*points, Body(*axes), method=m).h for m in EXACT)
    assert (np.abs(first - second) <= 8 * EPS * np.maximum(np.abs(first), max(axes))).all()


@pytest.mark.parametrize("axes", [WGS84, (1, 1, 0.01), *TRIAXIAL[:3]], ids=str)
def test_to_ecef_against_mpmath(axes):
    given = np.array(sample(np.random.default_rng(4), 300, -min(axes) / 2, 5 * max(axes)))
    given[1] *= np.random.default_rng(5).choice([1, 2, 1e5, 1e18], 300)
    exact = np.array([exact_ecef(*point, axes) for point in given.T], dtype=float)
    error = np.linalg.norm(np.array(geodetic_to_ecef(*given, Body(*axes))).T - exact, axis=1)
    assert (error <= 4 * EPS * np.maximum(np.linalg.norm(exact, axis=1), max(axes))).all()


def test_radians_against_numpy_on_a_sphere():
    lat, lon, _ = np.radians(sample(np.random.default_rng(6), 1000, 0, 1))
    lon[:4] = 1e5, -1e7, 1e300, 100
    x, y, z = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    assert_allclose(geodetic_to_ecef(lat, lon, 0, "1,1", degrees=False), [x, y, z], 0, 3 * EPS)
    for method in [*EXACT, "bowring"]:
        found = ecef_to_geodetic(x, y, z, "1,1", method=method, degrees=False)
        assert_allclose(found[:2], [lat, np.arctan2(y, x)], 0, 3 * EPS)


@pytest.mark.parametrize("method", EXACT)
@pytest.mark.parametrize(
    ("point", "body", "expected"),
    [
        ((6378136, 0, 0), "WGS84", (0, 0, -1)),
        ((0, 0, 0), "WGS84", (90, 0, -B)),
        ((-0.0, -0.0, -0.0), "WGS84", (90, 0, -B)),
        ((0, 0, -1e-300), "WGS84", (-90, 0, -B)),
        ((1, 0, 0), "WGS84", (89.9986626044466, 0, -6356752.3142335)),
        ((1e-12, 0, -6356752.31425), "WGS84", (-90, 0, 4.82e-6)),
        ((-7e6, 0.0, 0), "WGS84", (0, 180, 621863)),
        ((-7e6, -0.0, 0), "WGS84", (0, -180, 621863)),
        (
            np.int32([4000000, 3000000, 4000000]),
            "WGS84",
            (38.8466966130295, 36.869897645844, 33357.95243994),
        ),
        (np.float32([0, 0, 1]), "WGS84", (90, 0, 1 - B)),
        ((0, 0, 0), "2,2", (90, 0, -2)),
        ((0, -1e-300, 0), "2,2", (0, -90, -2)),
        ((0, 0, 0), "1,2", (0, 0, -1)),
    ],
)
def test_edges_and_ties(method, point, body, expected):
    found = ecef_to_geodetic(*point, body, method=method)
    assert all(type(value) is float for value in found)
    assert_allclose(found[:2], expected[:2], rtol=0, atol=1e-12)
    assert found.h == pytest.approx(expected[2], abs=1e-7)


def test_triaxial_ties_go_to_z_then_x_then_y():
    centres = [ecef_to_geodetic(0, 0, 0, body) for body in ("3,2,1", "1,2,1", "1,2,3", "2,1,3")]
    assert centres == [(90, 0, -1), (90, 0, -1), (0, 0, -1), (0, 90, -1)]


def test_right_angles_are_exact():
    assert geodetic_to_ecef(0, 180) == (-6378137, 0, 0)
    assert str(geodetic_to_ecef(-90, 33, 0, "2,1")) == "ECEF(x=0.0, y=0.0, z=-1.0)"
    assert geodetic_to_ecef(np.float32(np.pi / 2), 0, degrees=False).z == pytest.approx(B, abs=1e-9)


def test_published_values():
    for case in cases_of("geodetic_to_ecef"):
        assert case.agrees(geodetic_to_ecef(*case.point, Body(*case.axes))), case
    for case in cases_of("ecef_to_geodetic"):
        body = Body(*case.axes)
        for method in EXACT[: 1 + (body.a == body.b)]:
            assert case.agrees(ecef_to_geodetic(*case.point, body, method=method)), case


@pytest.mark.parametrize("method", EXACT)
def test_pyproj_and_geographiclib_agree_near_the_surface(method):
    lat, lon, h = sample(np.random.default_rng(7), 2000, -1e4, 1e4)
    points = pyproj.Transformer.from_crs(4979, 4978).transform(lat, lon, h)
    found = np.array(ecef_to_geodetic(*points, method=method)).T
    assert (np.abs(found - np.c_[lat, lon, h]) < [1e-12, 1e-12, 1e-8]).all()
    assert (np.abs(found - cart_convert(np.array(points).T, "-r")) < [1e-12, 1e-12, 1e-8]).all()


def test_bowring_is_an_approximation_with_the_documented_range():
    rows = reference.verify(methods=["bowring"])
    worst = {row.band: row.residual for row in rows if row.method == "bowring"}
    assert 1e-7 < worst["surface"] < 2e-6  # the paper's 1e-11 degrees
    assert worst["deep space"] < 1e-3
    assert worst["core"] > 1
    assert ecef_to_geodetic(0, 0, 0, method="bowring") == pytest.approx((90, 0, -B))


def test_maisonobes_worked_example():
    steps = trace.iterates(
        93.713969911344535171, 0, 3.593079627683806165, "100,10", method="maisonobe"
    )
    assert_allclose([s.lat for s in steps[:3]], [75.3818944, 74.9867677, 74.9999851], 0, 1e-7)
    assert steps[3].lat == pytest.approx(74.99999999998141, abs=1e-13)
    assert_allclose(steps[-1], (75, 0, 0.1), rtol=0, atol=1e-13)


@pytest.mark.parametrize("body", ["WGS84", "Saturn", "Phobos"])
def test_an_answer_depends_on_no_neighbour_length_or_thread(body):
    random = np.random.default_rng(8)
    points = (
        random.normal(size=(3, 140_001)) * Body.named(body).a * random.choice([0.01, 1, 9], 140_001)
    )
    calls = [(ecef_to_geodetic, points, {}), (geodetic_to_ecef, points % 90, {})]
    calls += [(ecef_to_geodetic, points[:, :5000], {"method": "maisonobe"})] * (body != "Phobos")
    for function, given, options in calls:
        whole = np.array(function(*given, body, threads=1, **options))
        assert_array_equal(function(*given, body, threads=3, **options), whole)
        assert_array_equal(function(*given[:, ::-1], body, threads=2, **options), whole[:, ::-1])
        singles = [function(*point, body, **options) for point in given.T[:100].tolist()]
        assert_array_equal(singles, whole.T[:100])


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("body", ["WGS84", "Phobos"])
def test_a_point_that_is_not_finite_is_nan_alone(bad, body):
    points = np.where(np.eye(3, 4), bad, 50.0)
    methods = ["eberly"] if body == "Phobos" else [*EXACT, "bowring"]
    answers = [ecef_to_geodetic(*points, body, method=method) for method in methods]
    for answer in [*answers, geodetic_to_ecef(*points, body)]:
        assert np.isnan(answer).tolist() == [[True, True, True, False]] * 3
    for method in methods:  # the height would overflow
        assert np.isnan(ecef_to_geodetic(1.7e308, 1.7e308, 1.7e308, body, method=method)).all()


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match=r"latitude 139\.7 is beyond.*swapped"):
        geodetic_to_ecef(139.7, 35.7, 0)
    with pytest.raises(ValueError, match=r"-90\.001 at index 199999"):
        geodetic_to_ecef(np.r_[np.zeros(199_999), -90.001], 0, threads=2)
    with pytest.raises(ValueError, match="radians"):
        geodetic_to_ecef(45, 0, degrees=False)
    with pytest.raises(ValueError, match="Phobos is triaxial"):
        ecef_to_geodetic(1, 2, 3, "Phobos", method="maisonobe")
    with pytest.raises(ValueError, match="eberly, maisonobe, bowring"):
        ecef_to_geodetic(1, 2, 3, method="newton")
    with pytest.raises(ValueError, match="threads"):
        ecef_to_geodetic(1, 2, 3, threads=0)


def test_verify_can_fail(monkeypatch):
    assert False not in [row.within_bound for row in reference.verify()]
    monkeypatch.setattr(reference, "BOUND", EPS / 100)
    assert False in [row.within_bound for row in reference.verify()]
