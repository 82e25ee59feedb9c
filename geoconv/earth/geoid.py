"""The height of the geoid above the ellipsoid, read from a grid by PROJ."""

import functools
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import kinds
from geoconv.arrays.ranges import out_of_range
from geoconv.errors import DataError, UsageError
from geoconv.methods.types import Array, Numbers, Triple

if TYPE_CHECKING:
    import pyproj

__all__ = ["geoid_height"]

Geoid = str | os.PathLike[str]

_GRIDS = {
    "EGM96": ("us_nga_egm96_15.tif", "egm96_15.gtx"),
    "EGM2008": ("us_nga_egm08_25.tif", "egm08_25.gtx"),
}


@overload
def geoid_height(  # type: ignore[overload-overlap]
    lat: float, lon: float, geoid: Geoid, *, degrees: bool = ...
) -> float: ...
@overload
def geoid_height(lat: Numbers, lon: Numbers, geoid: Geoid, *, degrees: bool = ...) -> Array: ...
@overload
def geoid_height(lat: object, lon: object, geoid: Geoid, *, degrees: bool = ...) -> Any: ...
def geoid_height(lat: object, lon: object, geoid: Geoid, *, degrees: bool = True) -> Any:
    """N, in metres: the height above the ellipsoid is the height above sea level plus N.

    `geoid` is "EGM96", "EGM2008" or a grid file. A missing grid, or a point outside the grid,
    raises ValueError.
    """
    load(geoid)  # a missing grid is reported now, even for lazy arrays
    solve = functools.partial(_solve, geoid, degrees)
    return kinds.apply(solve, (lat, lon), ("geoid_height", "lat", "lon"), None)[0]


def _solve(geoid: Geoid, degrees: bool, arrays: Sequence[NDArray[Any]], _: int | None) -> Triple:
    if error := out_of_range("latitude", arrays[0], degrees):
        raise error
    lat, lon = (array.astype(np.float64) for array in np.broadcast_arrays(*arrays))
    if not degrees:
        lat, lon = np.degrees(lat), np.degrees(lon)
    heights = undulation(load(geoid), lat.ravel(), lon.ravel()).reshape(lat.shape)
    outside = np.isinf(heights)
    if outside.any():
        raise DataError(
            f"Latitude {lat[outside][0]}, longitude {lon[outside][0]} is outside the geoid grid"
            f" {geoid}. Use a grid that covers it."
        )
    return heights, lat, lon


def undulation(grid: "pyproj.Transformer", lat: Array, lon: Array) -> Array:
    """N at flat arrays of degrees: NaN where the point is not finite, infinity off the grid."""
    heights = np.full(lat.shape, np.nan)
    known = np.isfinite(lat) & np.isfinite(lon)
    # pyproj takes an array of one element for a scalar, so the first point goes in twice.
    at = np.flatnonzero(known)
    at = np.r_[at[:1], at]
    if at.size:
        east = np.where(np.abs(lon[at]) > 180, (lon[at] + 180) % 360 - 180, lon[at])
        found = grid.transform(east, np.clip(lat[at], -90, 90), np.zeros(at.size))[2]
        heights[at] = np.where(np.isfinite(found), found, np.inf)
    return heights


def load(geoid: Geoid) -> "pyproj.Transformer":
    path = _find(os.fspath(geoid))
    return _open(path, path.stat().st_mtime_ns, os.getpid())


def _find(name: str) -> Path:
    import pyproj

    files = _GRIDS.get(name.upper())
    if not files and Path(name).is_file():
        return Path(name).resolve()
    listed = [os.environ.get("PROJ_DATA", ""), os.environ.get("PROJ_LIB", "")]
    listed += [pyproj.datadir.get_data_dir(), pyproj.datadir.get_user_data_dir()]
    folders = [folder for paths in listed for folder in paths.split(os.pathsep) if folder]
    folders += [
        f"{root}/share/proj" for root in (sys.prefix, "/usr/local", "/usr", "/opt/homebrew")
    ]
    for folder in folders:
        for file in files or (name,):
            if Path(folder, file).is_file():
                return Path(folder, file).resolve()
    if not files:
        raise UsageError(f'The geoid "{name}" is not a grid file, nor one of {", ".join(_GRIDS)}.')
    debian = " or install Debian's proj-data," if name.upper() == "EGM96" else ""
    raise UsageError(
        f'The {name.upper()} grid is not installed. Run "pyproj sync --file {files[0]}",{debian}'
        f" or give the path of a grid file. Looked for {' and '.join(files)} in"
        f" {', '.join(dict.fromkeys(folders))}."
    )


@functools.lru_cache(maxsize=8)
def _open(path: Path, modified: int, process: int) -> "pyproj.Transformer":
    """Cached by process too: after a fork, parent and child would share one file offset."""
    import pyproj

    if "," in str(path):
        raise UsageError(f"PROJ cannot open {path}, because of the comma. Rename or move the grid.")
    quoted = str(path).replace('"', '""')
    try:
        return pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{quoted}" +multiplier=1')
    except pyproj.exceptions.ProjError:
        raise UsageError(
            f"PROJ cannot read {path} as a geoid. Give a GTX or GeoTIFF grid."
        ) from None
