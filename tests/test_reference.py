"""verify's own arithmetic, against mpmath."""

import numpy as np
import pytest
from oracles import WGS84, residual

from geoconv import Body, ecef_to_geodetic, reference


@pytest.mark.parametrize("axes", [WGS84, (3.0, 2.0, 1e-2), (1e140, 1e140, 1e139)])
def test_a_residual_needs_no_long_double(monkeypatch, axes):
    monkeypatch.setattr(np, "longdouble", np.float64)
    random = np.random.default_rng(0)
    points = random.normal(size=(3, 100)) * max(axes) * 10 ** random.uniform(-2, 5, 100)
    points[:, 0] = 1e300
    answer = np.array(ecef_to_geodetic(*points, Body(*axes)))
    found = reference._length(reference._miss(answer, points, Body(*axes)))
    expected = [residual(*pair, axes) for pair in zip(points.T, answer.T, strict=True)]
    np.testing.assert_allclose(found, expected, rtol=1e-10)
