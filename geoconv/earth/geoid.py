"""The height of the geoid above the ellipsoid, read from a grid by PROJ."""

from __future__ import annotations

import functools
import os
import re
from typing import TYPE_CHECKING

import numpy as np

from geoconv.errors import UsageError
from geoconv.methods.types import Array

if TYPE_CHECKING:
    from pathlib import Path

    import pyproj

Geoid = str | os.PathLike[str]

# Latitude, longitude and N where EGM96 is lowest, highest, and at 0°, 0°. Every global model of
# Earth is within a few metres of them.
_LANDMARKS = np.array([[4.75, -8.25, 0], [78.75, 147.25, 0], [-107, 85.4, 17.2]])


def undulation(grid: pyproj.Transformer | None, lat: Array, lon: Array) -> Array:
    """N at flat arrays of degrees: NaN where the point is not finite, infinity off the grid."""
    heights = np.full(lat.shape, np.nan)
    known = np.isfinite(lat) & np.isfinite(lon)
    # pyproj takes an array of one element for a scalar, so the first point goes in twice.
    at = np.flatnonzero(known)
    at = np.r_[at[:1], at]
    if at.size:
        east = np.where(np.abs(lon[at]) > 180, (lon[at] + 180) % 360 - 180, lon[at])
        north = np.clip(lat[at], -90, 90)
        if grid is None:
            from geoconv.earth import egm96

            heights[at] = egm96.heights(north, east)
            return heights
        found = grid.transform(east, north, np.zeros(at.size))[2]
        failed = ~np.isfinite(found)
        if failed.any():
            _require_readable(grid, east[failed], north[failed])
        heights[at] = np.where(failed, np.inf, found)
    return heights


def _require_readable(grid: pyproj.Transformer, east: Array, north: Array) -> None:
    """PROJ answers infinity both off the grid and where it cannot decode it, and tells them apart
    only point by point. So ask about a spread of the points."""
    import pyproj

    for k in range(0, east.size, -(-east.size // 64)):
        try:
            damaged = np.isinf(grid.transform(east[k], north[k], 0.0, errcheck=True)[2])
        except pyproj.exceptions.ProjError as error:
            damaged = not re.search("outside|nodata", str(error))
        if damaged:
            raise UsageError(
                f"The geoid grid is damaged at latitude {north[k]}, longitude {east[k]}."
                " Fetch or copy it again."
            )


def load(path: Path) -> pyproj.Transformer | None:
    """None stands for the EGM96 that comes with geoconv."""
    from geoconv.earth import egm96

    if path == egm96.FILE:
        return None
    status = path.stat()
    return _open(path, (status.st_ino, status.st_size, status.st_mtime_ns), os.getpid())


def is_earths(name: str, path: Path) -> bool:
    """Whether a grid is known to be Earth's: by its names, its stated CRS or its heights."""
    from geoconv.earth import grid_headers

    names = {os.path.basename(name), path.name, path.resolve().name}
    if any(name.upper().startswith("EGM") or grid_headers.is_listed(name) for name in names):
        return True
    lat, lon, heights = _LANDMARKS
    found = undulation(load(path), lat, lon)
    return bool((np.abs(found - heights) < 10).all()) or grid_headers.states_earth(path)


@functools.lru_cache(maxsize=8)
def _open(path: Path, version: tuple[int, ...], process: int) -> pyproj.Transformer:
    """Cached by process too: after a fork, parent and child would share one file offset."""
    import pyproj

    from geoconv.earth import grid_files, grid_headers

    if "," in str(path):
        raise UsageError(f"PROJ cannot open {path}, because of the comma. Rename or move the grid.")
    quoted = grid_files.quoted(path)
    try:
        grid = pyproj.Transformer.from_pipeline(f"+proj=vgridshift +grids={quoted} +multiplier=1")
    except pyproj.exceptions.ProjError:
        raise UsageError(
            f"PROJ cannot read {path} as a geoid. It is damaged, or not a GeoTIFF or .gtx grid."
        ) from None
    if grid_headers.is_cut_short(path):
        raise UsageError(
            f"The geoid grid {path} is damaged: it ends before its data does."
            " Fetch or copy it again."
        )
    return grid
