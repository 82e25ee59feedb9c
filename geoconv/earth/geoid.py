"""The height of the geoid above the ellipsoid, read from a grid by PROJ."""

from __future__ import annotations

import functools
import os
import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, overload

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import kinds
from geoconv.arrays.ranges import out_of_range
from geoconv.body import Body, is_earth
from geoconv.errors import DataError, UsageError
from geoconv.methods.types import Array, Numbers

if TYPE_CHECKING:
    from pathlib import Path

    import pyproj

__all__ = ["geoid_height"]

Geoid = str | os.PathLike[str]

_GRIDS = {
    "EGM96": ("us_nga_egm96_15.tif", "egm96_15.gtx"),
    "EGM2008": ("us_nga_egm08_25.tif", "egm08_25.gtx"),
}
# Latitude, longitude and N where EGM96 is lowest, highest, and at 0°, 0°. Every global model of
# Earth is within a few metres of them.
_LANDMARKS = np.array([[4.75, -8.25, 0], [78.75, 147.25, 0], [-107, 85.4, 17.2]])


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
    angles = "latitude", "longitude"
    return kinds.apply(solve, (lat, lon), ("geoid_height",), None, angles, degrees)[0]


def _solve(
    geoid: Geoid, degrees: bool, arrays: Sequence[NDArray[Any]], _: int | None
) -> list[Array]:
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
    return [heights]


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


def load(geoid: Geoid) -> pyproj.Transformer | None:
    """None stands for the EGM96 that comes with geoconv."""
    path = _find(os.fspath(geoid))
    from geoconv.earth import egm96

    if path == egm96.FILE:
        return None
    status = path.stat()
    return _open(path, (status.st_ino, status.st_size, status.st_mtime_ns), os.getpid())


def name_of(geoid: Geoid) -> str:
    """A model's name in its usual spelling, or a path."""
    name = os.fspath(geoid)
    return name.upper() if name.upper() in _GRIDS else name


def require_on(geoid: Geoid, body: Body) -> None:
    """Refuse a grid that cannot be read, or that is Earth's on another body."""
    if not is_earth(body) and is_earths(geoid):
        raise UsageError(f"{geoid} is Earth's geoid. Drop --geoid or --body.")
    load(geoid)


def is_earths(geoid: Geoid) -> bool:
    """Whether a grid is known to be Earth's: by its name, its stated CRS or its heights."""
    name = os.fspath(geoid)
    if name.upper() in _GRIDS:
        return True
    path = _find(name)
    from pathlib import Path

    from geoconv.earth import grids

    names = {Path(name).name, path.name, path.resolve().name}
    if any(name.upper().startswith("EGM") or grids.is_listed(name) for name in names):
        return True
    lat, lon, heights = _LANDMARKS
    found = undulation(load(geoid), lat, lon)
    return bool((np.abs(found - heights) < 10).all()) or grids.states_earth(path)


def _name_for_proj(path: Path) -> Path:
    """PROJ knows a GTX by its suffix alone and splits a path at commas, so take whichever name
    on the way through the symbolic links suits it best."""
    names = [path.absolute()]
    while names[-1].is_symlink():
        names.append(names[-1].parent / names[-1].readlink())
    names.insert(0, path.resolve())
    return max(names, key=lambda name: ("," not in str(name), name.suffix.lower() == ".gtx"))


def _find(name: str) -> Path:
    import pyproj

    files = _GRIDS.get(name.upper())
    from pathlib import Path

    from geoconv.earth import egm96

    if not files and Path(name).is_file():
        return _name_for_proj(Path(name))
    listed = [os.environ.get("PROJ_DATA", ""), os.environ.get("PROJ_LIB", "")]
    listed += [pyproj.datadir.get_data_dir(), pyproj.datadir.get_user_data_dir()]
    folders = [folder for paths in listed for folder in paths.split(os.pathsep) if folder]
    folders += [
        f"{root}/share/proj" for root in (sys.prefix, "/usr/local", "/usr", "/opt/homebrew")
    ]
    for folder in folders:
        for file in files or (name,):
            if Path(folder, file).is_file():
                return _name_for_proj(Path(folder, file))
    if not files:
        raise UsageError(f'The geoid "{name}" is not a grid file, nor one of {", ".join(_GRIDS)}.')
    if name.upper() == "EGM96":
        return egm96.FILE
    raise UsageError(
        f'The {name.upper()} grid is not installed. Run "pyproj sync --file {files[0]}",'
        f" or give the path of a grid file. Looked for {' and '.join(files)} in"
        f" {', '.join(dict.fromkeys(folders))}."
    )


@functools.lru_cache(maxsize=8)
def _open(path: Path, version: tuple[int, ...], process: int) -> pyproj.Transformer:
    """Cached by process too: after a fork, parent and child would share one file offset."""
    import pyproj

    if "," in str(path):
        raise UsageError(f"PROJ cannot open {path}, because of the comma. Rename or move the grid.")
    quoted = str(path).replace('"', '""')
    try:
        grid = pyproj.Transformer.from_pipeline(f'+proj=vgridshift +grids="{quoted}" +multiplier=1')
    except pyproj.exceptions.ProjError:
        raise UsageError(
            f"PROJ cannot read {path} as a geoid. It is damaged, or not a GeoTIFF or .gtx grid."
        ) from None
    from geoconv.earth import grids

    if grids.is_cut_short(path):
        raise UsageError(
            f"The geoid grid {path} is damaged: it ends before its data does."
            " Fetch or copy it again."
        )
    return grid
