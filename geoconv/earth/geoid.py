"""The height of the geoid above the ellipsoid, read from a grid."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geoconv.earth import egm96, grid_files, proj
from geoconv.errors import UsageError
from geoconv.methods.types import Array

if TYPE_CHECKING:
    from pathlib import Path

    import pyproj

Geoid = str | os.PathLike[str]

_NAMES_OF_EGM96 = *grid_files.names(grid_files.EGM96), egm96.FILE.name
# Latitude, longitude and N where EGM96 is lowest, highest, and at 0°, 0°. Every global model of
# Earth is within a few metres of them.
_LANDMARKS = np.array([[4.75, -8.25, 0], [78.75, 147.25, 0], [-107, 85.4, 17.2]])


class Grid(NamedTuple):
    """One of the two is given."""

    by_proj: pyproj.Transformer | None
    table: egm96.Table | None = None


def undulation(grid: Grid, lat: Array, lon: Array) -> Array:
    """N at flat arrays of degrees: NaN where the point is not finite, infinity off the grid."""
    if not lat.size:
        return np.empty(0)
    if not (lat.min() >= -90 and lat.max() <= 90 and lon.min() >= -180 and lon.max() <= 180):
        heights, known = np.full(lat.shape, np.nan), np.isfinite(lat) & np.isfinite(lon)
        east = np.where(np.abs(lon[known]) > 180, (lon[known] + 180) % 360 - 180, lon[known])
        heights[known] = undulation(grid, np.clip(lat[known], -90, 90), east)
        return heights
    if grid.table:
        found = grid.table.heights(lat, lon)
        if np.isfinite(found).all():
            return found
        return np.where(np.isfinite(found), found, undulation(Grid(grid.by_proj), lat, lon))
    assert grid.by_proj
    found = proj.through(grid.by_proj, [lon, lat, np.zeros(1)], has_grids=True)[2]
    if (failed := ~np.isfinite(found)).any():
        _require_readable(grid.by_proj, lon[failed], lat[failed])
    return np.where(failed, np.inf, found)


def for_one_point(path: Path) -> Callable[[float, float], float]:
    """N at a point within ±90° and ±180°; NaN if there is none."""
    # A model's file stays as it is, but a user's own may be written anew.
    held = load(path) if path.name in _NAMES_OF_EGM96 else None
    if held and held.table:
        return held.table.at

    def at(lat: float, lon: float) -> float:
        grid: Any = load(path).by_proj
        found = float(grid.transform(lon, lat, 0.0)[2])
        return found + 0 * found

    return at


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


def load(path: Path) -> Grid:
    if path == egm96.FILE:
        return Grid(None, egm96.own())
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
def _open(path: Path, version: tuple[int, ...], process: int) -> Grid:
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

    def read(lat: Array, lon: Array) -> Array:
        return proj.through(grid, [lon, lat, np.zeros(1)], has_grids=False)[2]

    # A file of that name could be any grid, so the table must agree with PROJ between its nodes.
    table = egm96.Fetched(read) if path.name in _NAMES_OF_EGM96 else None
    lat, lon = 45.1 + np.arange(12) / 9, -179.93 + np.arange(12) * 32.71
    with np.errstate(invalid="ignore"):
        agrees = table and (np.abs(table.heights(lat, lon) - read(lat, lon)) < 1e-9).all()
    return Grid(grid, table if agrees else None)
