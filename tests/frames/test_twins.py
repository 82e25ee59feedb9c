"""The C kernels' whole routes give what numpy's steps do."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from geoconv import Body, CoordinateSystem, DataError, Transformer, convert, line_of_sight
from geoconv.body import as_body
from geoconv.findings import Findings
from geoconv.frames.steps import ORIGIN
from geoconv.functions import sight

FRAMES = ("ecef", "geodetic", "spherical", "enu", "ned", "aer")


def by_steps(source, target, arrays):
    chain = Transformer(CoordinateSystem(source, body="Mars"), target).chain
    return chain.run(arrays[:3], dict(zip(ORIGIN, arrays[3:], strict=True)), True, 1, Findings())


@pytest.mark.parametrize(("source", "target"), list(itertools.permutations(FRAMES, 2)))
def test_a_route(kernel, source, target):
    random = np.random.default_rng(0)
    origin = random.uniform((-90, -400, -1e3), (90, 400, 1e5), (150, 3)).T.copy()
    point = np.array(
        convert(*random.uniform(-1e6, 1e6, (3, 150)), "enu", source, "Mars", origin=origin)
    )
    point[0, 3], point[1, 4], point[2, 5], origin[1, 6] = np.nan, np.inf, -np.inf, np.nan
    found = np.array(convert(*point, source, target, "Mars", origin=origin))
    assert_allclose(found, by_steps(source, target, [*point, *origin]), rtol=0, atol=3e-9)
    for k in (0, 3, 70, 149):
        own = tuple(origin[:, k].tolist())
        assert_array_equal(
            convert(*point[:, k].tolist(), source, target, "Mars", origin=own), found[:, k]
        )
        assert_array_equal(
            np.array(convert(*point, source, target, "Mars", origin=own))[:, k], found[:, k]
        )


@pytest.mark.parametrize(
    ("point", "source", "origin", "message"),
    [
        ((0, 91, 1), "aer", (0, 0, 0), "elevation 91"),
        ((0, 0, -1), "aer", (0, 0, 0), "negative"),
        ((0, 0, 0), "enu", (91, 0, 0), "origin's latitude 91"),
        ((0, 0, [0, 0]), "enu", ([0, -91], 0, 0), "at index 1"),
    ],
)
def test_impossible_values(kernel, point, source, origin, message):
    with pytest.raises(DataError, match=message):
        convert(*point, source, "ecef", origin=origin)


@pytest.mark.parametrize("body", ["WGS84", "Phobos", Body(1, 1, 0.01)])
def test_a_line_of_sight(kernel, body):
    body, random = as_body(body), np.random.default_rng(1)
    given = random.uniform((0, -90, -90, -180, -6), (360, 30, 90, 180, 2), (500, 5)).T.copy()
    given[4] = 10 ** given[4] * body.c * random.choice([0, 1, -1e-3], 500)
    expected = np.empty((3, 500))
    sight._fill(body, True, *given, *expected)
    found = line_of_sight(*given[:2], given[2:], body)
    assert_allclose(found, expected, rtol=1e-9, atol=1e-9)
    assert 100 < np.isnan(found.range).sum() < 400
    assert_array_equal(
        line_of_sight(*given[:2, 7], given[2:, 7].tolist(), body), np.array(found)[:, 7]
    )
