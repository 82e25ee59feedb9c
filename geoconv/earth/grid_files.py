"""Finds the files of grids, for geoids and datum shifts alike."""

import contextvars
import functools
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from geoconv.earth import database, egm96

#: Where a system's own PROJ keeps its grids.
SYSTEM_FOLDERS = tuple(
    f"{root}/share/proj" for root in (sys.prefix, "/usr/local", "/usr", "/opt/homebrew")
)
EGM96, EGM2008 = "us_nga_egm96_15.tif", "us_nga_egm08_25.tif"
#: While it holds a dictionary, as for the blocks of one array, a grid is looked for only once.
FOUND = contextvars.ContextVar[dict[str, Path | None] | None]("found", default=None)
#: Known without PROJ's database.
_NAMES = (EGM96, "egm96_15.gtx"), (EGM2008, "egm08_25.gtx")


def folders() -> list[str]:
    listed = [os.environ.get("PROJ_DATA", ""), os.environ.get("PROJ_LIB", "")]
    found = [folder for paths in listed for folder in paths.split(os.pathsep) if folder]
    return list(dict.fromkeys([*found, *pyproj_folders(), *SYSTEM_FOLDERS]))


def pyproj_folders() -> list[str]:
    import pyproj

    return [*pyproj.datadir.get_data_dir().split(os.pathsep), pyproj.datadir.get_user_data_dir()]


def missing_parts(path: str | Path) -> list[str]:
    """The grids that a deformation model names and PROJ cannot find: it takes no path for them."""
    if not str(path).endswith(".json"):
        return []
    with open(path, "rb") as file:
        if b"deformation_model" not in (start := file.read(1000)):
            return []
        parts = re.findall(r'"filename"\s*:\s*"([\w.-]+)"', (start + file.read()).decode("latin-1"))
    places = pyproj_folders()
    return [p for p in dict.fromkeys(parts) if not any(Path(f, p).is_file() for f in places)]


@functools.lru_cache(maxsize=1024)
def names(grid: str) -> tuple[str, ...]:
    """PROJ's present name for a grid, and its name before PROJ 7. Else the name as it is given."""
    query = (
        "SELECT proj_grid_name, old_proj_grid_name FROM grid_alternatives"
        " WHERE ? IN (original_grid_name, proj_grid_name, old_proj_grid_name) LIMIT 1"
    )
    known = [pair for pair in _NAMES if grid in pair] or database.ask_proj(query, grid)
    return tuple(filter(None, known[0])) if known else (grid,)


def find(grid: str) -> Path | None:
    """The file for a path or a name. For EGM96 there is always one: geoconv's own copy."""
    if (known := FOUND.get()) is None:
        return _search(grid)
    if not known.get(grid):  # a missing one may be downloaded meanwhile
        known[grid] = _search(grid)
    return known[grid]


def _search(grid: str) -> Path | None:
    if os.path.isfile(grid):
        return _name_for_proj(Path(grid))
    known = names(grid)
    for folder in folders():
        for name in dict.fromkeys((grid, *known)):
            if os.path.isfile(path := os.path.join(folder, name)) and not missing_parts(path):
                return _name_for_proj(Path(path))
    return egm96.FILE if EGM96 in known else None


def _name_for_proj(path: Path) -> Path:
    """PROJ knows a GTX by its suffix alone and splits a path at commas, so take whichever name
    on the way through the symbolic links suits it best."""
    ways = [path.absolute()]
    while ways[-1].is_symlink():
        ways.append(ways[-1].parent / ways[-1].readlink())
    ways.insert(0, path.resolve())
    return max(ways, key=lambda name: ("," not in str(name), name.suffix.lower() == ".gtx"))


def quoted(path: Path) -> str:
    """As a value in one of PROJ's pipelines."""
    return '"' + str(path).replace('"', '""') + '"'


def is_served(grid: str) -> bool:
    """Whether PROJ's server has it. It has only those that it may share, and renamed them all."""
    query = "SELECT 1 FROM grid_alternatives WHERE proj_grid_name = ? AND direct_download"
    return bool(database.ask_proj(query, names(grid)[0]))


def how_to_get(grids: Sequence[str]) -> str:
    """A sentence."""
    if others := [grid for grid in grids if not is_served(grid)]:
        return f"Ask its publisher for {' and '.join(others)}, and put that in PROJ's folder."
    if any(grid.endswith(".json") for grid in grids):  # it may name further grids
        return "Pass --download to get it."
    commands = " and ".join(f'"pyproj sync --file {names(grid)[0]}"' for grid in grids)
    return f"Pass --download to get it, or run {commands}."
