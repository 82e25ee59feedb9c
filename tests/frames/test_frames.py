import inspect
import itertools
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import WGS84, cart_convert, exact_ecef, normal, sample
from published import cases_of

import geoconv
from geoconv import Body, convert, enu_rotation, geodetic_to_aer, geodetic_to_enu, line_of_sight

pytestmark = pytest.mark.usefixtures("kernel")
FRAMES = ["ecef", "geodetic", "spherical", "enu", "ned", "aer"]
ORIGIN = (55.0, 5.0, 200.0)


def exact_frames(point, origin, axes):
    """A geodetic point in every frame, by mpmath."""
    position, up = mp.matrix(exact_ecef(*point, axes)), normal(*origin[:2])
    offset = position - mp.matrix(exact_ecef(*origin, axes))
    east = [-mp.sinpi(mp.mpf(origin[1]) / 180), mp.cospi(mp.mpf(origin[1]) / 180), 0]
    e, n, u = (mp.fdot(axis, offset) for axis in (east, normal(origin[0] + 90, origin[1]), up))

    def polar(x, y, z):
        return (
            mp.degrees(mp.atan2(z, mp.hypot(x, y))),
            mp.degrees(mp.atan2(y, x)),
            mp.norm([x, y, z]),
        )

    elevation, azimuth, distance = polar(n, e, u)
    found = [
        position,
        point,
        polar(*position),
        (e, n, u),
        (n, e, -u),
        (azimuth % 360, elevation, distance),
    ]
    return [[float(value) for value in triple] for triple in found]


@pytest.mark.parametrize("axes", [WGS84, (13000, 9100, 11400)], ids=str)
def test_every_pair_of_frames_against_mpmath(axes):
    points = np.array(sample(np.random.default_rng(1), 30, 0, 1e4)).T
    exact = np.array([exact_frames(point, ORIGIN, axes) for point in points]).transpose(1, 2, 0)
    known = dict(zip(FRAMES, exact, strict=True))
    for source, target in itertools.product(FRAMES, repeat=2):
        found = convert(*known[source], source, target, Body(*axes), origin=ORIGIN)
        for name, ours, theirs in zip(found._fields, found, known[target], strict=True):
            is_angle = name.startswith(("lat", "lon", "azimuth", "elevation"))
            assert_allclose(ours, theirs, rtol=0, atol=1e-12 if is_angle else 3e-15 * max(axes))
        if named := getattr(geoconv, f"{source}_to_{target}", None):
            origin = [ORIGIN] * ("origin" in inspect.signature(named).parameters)
            assert_array_equal(named(*known[source], *origin, Body(*axes)), found)
            assert pickle.loads(pickle.dumps(named)) is named


def test_enu_against_geographiclib():
    points = sample(np.random.default_rng(2), 500, -1e3, 3e7)
    theirs = cart_convert(np.array(points).T, "-l", *ORIGIN)
    assert_allclose(np.array(geodetic_to_enu(*points, ORIGIN)).T, theirs, rtol=0, atol=3e-8)


def test_published_values():
    for case in cases_of("geodetic_to_enu", "enu_to_geodetic", "geodetic_to_aer"):
        found = getattr(geoconv, case.operation)(*case.point, case.second, Body(*case.axes))
        assert case.agrees(found), case


def test_a_moving_origin_broadcasts():
    origin = np.array([[10.0], [20], [np.nan]]), 5, np.array([0.0, 100])
    found = geodetic_to_aer(11, 6, 1000, origin)
    assert found.range.shape == (3, 2)
    assert_array_equal(np.array(found)[:, 1, 1], geodetic_to_aer(11, 6, 1000, (20, 5, 100)))
    assert np.isnan(found).all(axis=(0, 2)).tolist() == [False, False, True]


def test_azimuth_at_the_zenith_due_north_and_at_the_poles():
    lat, lon, h = sample(np.random.default_rng(3), 3000, 0, 1e4)
    for rise in (1, 1e3, 3e7):
        above = geodetic_to_aer(lat, lon, h + rise, (lat, lon, h))
        assert (above.azimuth == 0).all()
        assert (above.elevation == 90).all()
    assert (geodetic_to_aer((lat + 90) / 2, lon, h, (lat, lon, h)).azimuth == 0).all()
    assert geodetic_to_aer(*ORIGIN, ORIGIN) == (0, 0, 0)
    assert convert(-1e-30, 1, 0, "enu", "aer").azimuth == 0
    # At a pole, north continues the origin's meridian.
    assert geodetic_to_aer(80, -150, 0, (90, 30, 0)).azimuth == 0
    assert geodetic_to_aer(-80, 120, 0, (-90, 30, 0)).azimuth == pytest.approx(90)


def test_radians():
    found = geodetic_to_aer(1.0, -0.1, 500, (0.9, 0.1, 0), degrees=False)
    same = geodetic_to_aer(*np.degrees([1.0, -0.1]), 500, (*np.degrees([0.9, 0.1]), 0))
    assert_allclose([*np.degrees(found[:2]), found.range], same, rtol=1e-13)


def test_spherical_at_extreme_sizes():
    for size in (1e-300, 1e300):
        assert geoconv.ecef_to_spherical(0, size, size) == pytest.approx(
            (45, 90, size * 2**0.5), rel=3e-16, abs=0
        )
    assert geoconv.ecef_to_spherical(0, 0, 0) == (0, 0, 0)


def test_enu_rotation():
    half = 0.5**0.5
    assert_allclose(enu_rotation(45, 45), [[-half, half, 0], [-0.5, -0.5, half], [0.5, 0.5, half]])
    assert enu_rotation(np.zeros((4, 1)), np.zeros(5)).shape == (4, 5, 3, 3)
    assert np.isnan(enu_rotation(np.nan, 0)).all()


@pytest.mark.parametrize("body", ["WGS84", "Phobos"])
def test_a_line_of_sight_ends_on_the_surface_where_it_points(body):
    random = np.random.default_rng(4)
    origin = sample(random, 2000, 1, 2000)
    azimuth, elevation = random.uniform((0, -90), (360, 20), (2000, 2)).T
    lat, lon, reach = line_of_sight(azimuth, elevation, origin, body)
    hit = np.isfinite(reach)
    assert not hit[elevation > 0].any()
    assert hit[elevation < -60].all()
    end = geoconv.aer_to_geodetic(azimuth, elevation, reach, origin, body)
    assert_allclose(end[:2], [lat, lon], rtol=0, atol=1e-11)
    assert np.abs(end.h[hit]).max() < 1e-8
    assert (
        geoconv.aer_to_geodetic(azimuth, elevation, 0.99 * reach, origin, body).h[hit] > 0
    ).all()


def test_line_of_sight_edges():
    assert line_of_sight(0, -90, (45, 0, 1000)) == pytest.approx((45, 0, 1000), abs=1e-11)
    assert line_of_sight(10, -1, (45, 7, 0)) == pytest.approx((45, 7, 0), abs=1e-11)
    assert np.isnan(line_of_sight(10, [0, 1, 90], (45, 7, 0))).all()
    assert line_of_sight(0, 90, (45, 7, -30)) == pytest.approx((45, 7, 30), abs=1e-11)
    assert line_of_sight(90, -60, (0, 0, 1), "1,1") == pytest.approx((0, 60, 3**0.5), abs=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: convert(1, 2, 3, "ecef", "enu"), "origin="),
        (lambda: convert(1, 2, 3, "ecef", "sky"), "must be one of"),
        (lambda: geodetic_to_enu(1, 2, 3, (139, 35, 0)), "origin's latitude 139"),
        (lambda: geodetic_to_enu(1, 2, 3, (35, 139)), "origin="),
        (lambda: geoconv.aer_to_ecef(10, 200, 5, ORIGIN), "elevation 200"),
        (lambda: geoconv.aer_to_ecef(10, 20, -5, ORIGIN), "negative"),
        (lambda: geoconv.spherical_to_ecef(91, 0, 1), "latitude 91"),
        (lambda: line_of_sight(0, -91, ORIGIN), "elevation -91"),
        (lambda: enu_rotation(100, 0), "latitude 100"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
