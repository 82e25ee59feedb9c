"""The height of a geoid above the ellipsoid."""

from __future__ import annotations

import functools
import os
from collections.abc import Sequence
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import kinds
from geoconv.arrays.types import ArrayLike
from geoconv.earth.geoid import Geoid
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError
from geoconv.functions.general import cached
from geoconv.methods.types import Array, Numbers


@overload
def geoid_height(  # type: ignore[overload-overlap]
    lat: float, lon: float, geoid: Geoid, *, degrees: bool = ...
) -> float: ...
@overload
def geoid_height(lat: Numbers, lon: Numbers, geoid: Geoid, *, degrees: bool = ...) -> Array: ...
@overload
def geoid_height(lat: ArrayLike, lon: ArrayLike, geoid: Geoid, *, degrees: bool = ...) -> Any: ...
def geoid_height(lat: ArrayLike, lon: ArrayLike, geoid: Geoid, *, degrees: bool = True) -> Any:
    """Give the height N of sea level above the ellipsoid.

    A height above the ellipsoid is the height above sea level plus N.

    Parameters
    ----------
    lat, lon : array_like
        The latitude and longitude on WGS84, in degrees.
    geoid : str or path
        A model such as "EGM96" or "GEOID18", a vertical CRS by name or code, or a grid file.
    degrees : bool, optional
        If False, the angles are in radians.

    Returns
    -------
    float or array
        N, in metres.

    Raises
    ------
    DataError
        If a point is outside the grid.
    UsageError
        If the geoid is unknown, or its grid is not installed.

    Examples
    --------
    >>> round(geoid_height(51.48, 0, "EGM96"), 1)
    45.8
    """
    transformer = from_sea_level(geoid, degrees)
    transformer.require(())  # a missing grid is reported now, even for lazy arrays
    angles = "latitude", "longitude"
    solve = functools.partial(_solve, transformer)
    return kinds.apply(solve, (lat, lon), ("geoid_height",), None, angles, degrees)[0]


def from_sea_level(geoid: Geoid, degrees: bool = True) -> Transformer:
    return cached("geodetic", "geodetic", "WGS84", "eberly", degrees, in_geoid=os.fspath(geoid))[0]


def _solve(
    transformer: Transformer, arrays: Sequence[NDArray[Any]], threads: int | None
) -> list[Array]:
    results, findings = transformer.solve([*arrays, np.zeros(())], {}, threads)
    if findings.faults:
        at = min(findings.faults)
        lat, lon = (np.broadcast_to(part, results[2].shape).flat[at] for part in arrays)
        raise DataError(f"Latitude {float(lat)}, longitude {float(lon)}: {findings.faults[at]}")
    return [results[2]]
