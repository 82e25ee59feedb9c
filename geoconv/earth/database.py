"""Reads SQLite files. PROJ's holds aliases, datums and grids that pyproj does not list."""

from __future__ import annotations

import contextlib
import os
import re
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from geoconv.catalog import name_key

if TYPE_CHECKING:  # most conversions need no SQLite, so it is loaded at its first use
    import sqlite3


def address(path: PurePath) -> str:
    """Of an absolute path, to read only. SQLite wants a Windows share's host in the path."""
    return re.sub("^file://(?!/)", "file:////", path.as_uri()) + "?mode=ro"


def opened(path: Path) -> contextlib.closing[sqlite3.Connection]:
    import sqlite3

    return contextlib.closing(sqlite3.connect(address(path.absolute()), uri=True))


def ask_proj(query: str, *values: str) -> list[Any]:
    """The rows, or none if it cannot be asked. In the query, key(name) is `catalog.name_key`."""
    import sqlite3

    import pyproj

    for folder in pyproj.datadir.get_data_dir().split(os.pathsep):
        with (
            contextlib.suppress(sqlite3.Error, UnicodeError),
            opened(Path(folder, "proj.db")) as db,
        ):
            db.create_function("key", 1, name_key)
            return db.execute(query, values).fetchall()
    return []
