"""The iterates of a method, for following it beside its paper."""

import numpy as np

from geoconv.body import Body, as_body
from geoconv.functions.geodetic import ecef_to_geodetic
from geoconv.methods import eberly, maisonobe
from geoconv.results import Geodetic

__all__ = ["iterates"]


def iterates(
    x: float, y: float, z: float, body: Body | str = "WGS84", *, method: str = "eberly"
) -> list[Geodetic[float]]:
    """The first guess and each improvement, on the numpy solvers. The last is the answer."""
    answer = ecef_to_geodetic(x, y, z, body, method=method)
    steps = {"eberly": eberly.iterates, "maisonobe": maisonobe.iterates}.get(method)
    if steps is None or np.isnan(answer.h):
        return [answer]
    point = np.array([[x], [y], [z]], dtype=np.float64)
    with np.errstate(all="ignore"):
        found = [
            Geodetic(*(float(part[0]) for part in step))
            for step in steps(point[0], point[1], point[2], as_body(body).axes)
        ]
    # A closed form stands in for the iteration at the singular points.
    return [*(step for step in found[:-1] if np.isfinite(step).all()), answer]
