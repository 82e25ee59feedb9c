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
    """List the steps by which a method converts one ECEF point to geodetic coordinates.

    The steps are those of the numpy implementation, whichever kernel is active.

    Parameters
    ----------
    x, y, z : float
        The point in metres.
    body : Body or str
        The ellipsoid, or any text that `Body.parse` takes.
    method : {"eberly", "maisonobe", "bowring"}
        The algorithm. For "bowring", only the answer is listed.

    Returns
    -------
    list of Geodetic
        The first guess and each improvement, in degrees and metres. The last is the answer.

    Raises
    ------
    UsageError
        If the body or the method is unknown, or the method cannot serve the body.

    Examples
    --------
    >>> [round(value, 3) for value in iterates(4517590.879, 0, 4487348.409)[-1]]
    [45.0, 0.0, 0.0]
    """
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
