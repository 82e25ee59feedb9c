"""Heights are exact to their own size: within 6 eps·|h| + 64 eps²·a of mpmath's."""

import functools
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from oracles import EPS, WGS84

from geoconv import Body, ecef_to_geodetic, geodetic_to_ecef
from geoconv.geometry import Ellipsoid

BODIES = {
    "WGS84": WGS84,
    "sphere": (1737400.0,) * 3,
    "Saturn": (60268000.0, 60268000.0, 54364000.0),
    "flat": (100.0, 100.0, 1.0),
    "very flat": (1.0, 1.0, 1e-3),
    "prolate": (0.3, 0.3, 17.0),
    "Phobos": (13000.0, 11400.0, 9100.0),
    "thin": (3.0, 1000.0, 40.0),
}


def true_height(point, axes):
    """Newton's method on Eberly's equation, from the left of its root."""
    e, y = ([abs(mp.mpf(float(value))) for value in values] for values in (axes, point))
    c = [a * a - min(e) ** 2 for a in e]
    u = max(a * p - k for a, p, k in zip(e, y, c, strict=True))
    while True:
        terms = [(a * p / (u + k)) ** 2 for a, p, k in zip(e, y, c, strict=True)]
        g, slope = sum(terms), sum(term / (u + k) for term, k in zip(terms, c, strict=True))
        step = (g - 1) * g / (slope * (1 + mp.sqrt(g)))
        u += step
        if step < u * 1e-55:
            return (u - min(e) ** 2) * mp.norm([p / (u + k) for p, k in zip(y, c, strict=True)])


@functools.cache
def cases(axes, count=150):
    random = np.random.default_rng(1)
    lat, lon = random.uniform((-90, -180), (90, 180), (count, 2)).T
    h = max(axes) * 10 ** random.uniform(-18, 3, count) * (np.arange(count) % 5 > 0)
    h = np.where(np.arange(count) % 2, h, -np.minimum(h, min(axes) * random.uniform(size=count)))
    points = np.stack(geodetic_to_ecef(lat, lon, h, Body(*axes)), axis=-1)
    return points, [true_height(point, axes) for point in points]


def worst(found, truth, axes):
    """As a share of the bound."""
    assert np.sign(found).tolist() == [mp.sign(h) for h in truth]
    pairs = zip(found.tolist(), truth, strict=True)
    return max(abs(h - true) / (6 * EPS * abs(true) + 64 * EPS**2 * max(axes)) for h, true in pairs)


@pytest.mark.parametrize("axes", BODIES.values(), ids=BODIES)
def test_the_bound(kernel, axes):
    points, truth = cases(axes)
    found = ecef_to_geodetic(points, Body(*axes)).h
    assert worst(found, truth, axes) < 1
    assert [ecef_to_geodetic(*point, Body(*axes)).h for point in points[:40]] == found[:40].tolist()
    assert worst(Ellipsoid(axes).closest_point(points).distance, truth, axes) < 1
    if axes[0] == axes[1]:
        assert worst(ecef_to_geodetic(points, Body(*axes), method="maisonobe").h, truth, axes) < 1


@pytest.mark.parametrize("axes", [(5.0, 0.3), (1.0, 2.0, 3.0, 0.5, 7.0)])
def test_other_dimensions(axes):
    random = np.random.default_rng(2)
    ways = random.normal(size=(60, len(axes)))
    rise = 1 + 10 ** random.uniform(-18, 0, (60, 1)) * random.choice([-1, 1], (60, 1))
    points = ways / np.linalg.norm(ways, axis=1, keepdims=True) * axes * rise
    truth = [true_height(point, axes) for point in points]
    assert worst(Ellipsoid(axes).closest_point(points).distance, truth, axes) < 1


@pytest.mark.parametrize("axes", BODIES.values(), ids=BODIES)
def test_it_is_zero_on_the_surface_and_nowhere_else(kernel, axes):
    ends = np.diag(axes)
    nudged = [ends + np.roll(ends, 1, axis=1) * size for size in (1e-16, 1e-40)]
    points = np.vstack([ends, -ends, *nudged, np.nextafter(ends, 0), np.nextafter(ends, 2 * ends)])
    levels = (
        sum((Fraction(p) / Fraction(a)) ** 2 for p, a in zip(row, axes, strict=True))
        for row in points
    )
    signs = [(level > 1) - (level < 1) for level in levels]
    for method in ("eberly", "maisonobe")[: 1 + (axes[0] == axes[1])]:
        assert np.sign(ecef_to_geodetic(points, Body(*axes), method=method).h).tolist() == signs
    assert ecef_to_geodetic(3, 4, 12, Body.sphere(13)).h == 0
    assert ecef_to_geodetic(2, 2, 3, Body(3, 6, 4.5)).h == 0
