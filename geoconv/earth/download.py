"""Fetches a grid from PROJ's server into PROJ's user folder. Only --download leads here.

pyproj reads the server's index. Its own download of a grid is private, and has no progress and no
time limit.
"""

import contextlib
import hashlib
import http.client
import os
import tempfile
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from pathlib import Path

import pyproj
import pyproj.sync

from geoconv.earth import grid_files
from geoconv.errors import UsageError
from geoconv.findings import Finding, say

_PATIENCE = 60  # seconds without an answer
_BETWEEN_NOTES = 2  # seconds
_ONE_AT_A_TIME = threading.Lock()


class _TransferError(Exception):
    """What came is not what the server's index describes."""


def fetch(grids: Sequence[str]) -> None:
    """Those of them that are missing."""
    with _ONE_AT_A_TIME:
        for name in (grid_files.names(grid)[0] for grid in grids if not grid_files.find(grid)):
            folder = Path(pyproj.datadir.get_user_data_dir())
            try:
                _fetch(name, folder)
                for part in grid_files.missing_parts(folder / name):
                    _fetch(part, folder)
            except (OSError, http.client.HTTPException, _TransferError) as error:
                raise UsageError(f"Cannot download {name}: {_cause(error, folder)}.") from None


def _cause(error: Exception, folder: Path) -> str:
    server = pyproj.sync.get_proj_endpoint()
    if isinstance(error, urllib.error.HTTPError):
        error.close()
        return f"{server} answered {error.code} ({error.reason}), so try later or copy the grid"
    if isinstance(error, _TransferError):
        return f"{error}, so try again"
    if isinstance(error, urllib.error.URLError | ConnectionError | TimeoutError) or not isinstance(
        error, OSError
    ):
        reason = getattr(error, "reason", None) or error
        return f"the transfer from {server} failed ({reason}), so check the network and try again"
    return (
        f"{folder} cannot be written ({error.strerror}), so set PROJ_USER_WRITABLE_DIRECTORY to"
        " another folder"
    )


def _checksum(name: str) -> str:
    # In a folder of its own, so that a damaged index is not kept.
    with tempfile.TemporaryDirectory() as folder:
        try:
            index = pyproj.sync.get_transform_grid_list(
                filename=name, include_already_downloaded=True, target_directory=folder
            )
            sums = {one["properties"]["name"]: one["properties"]["sha256sum"] for one in index}
        except (ValueError, LookupError, TypeError):
            raise _TransferError("the server's index of grids is damaged") from None
    if name not in sums:
        raise _TransferError("the server's index does not list it")
    return str(sums[name]).lower()


def _fetch(name: str, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    part = folder / f".{name}.{os.getpid()}.part"
    try:
        with part.open("wb") as file:
            expected, digest = _checksum(name), hashlib.sha256()
            address = f"{pyproj.sync.get_proj_endpoint()}/{name}"
            with urllib.request.urlopen(address, timeout=_PATIENCE) as answer:
                size, told = answer.length or 0, time.monotonic()
                say(Finding("note", f"Downloading {name}, {size / 1e6:.1f} MB, into {folder}."))
                while piece := answer.read(1 << 18):
                    file.write(piece)
                    digest.update(piece)
                    if time.monotonic() > told + _BETWEEN_NOTES:
                        told = time.monotonic()
                        say(Finding("note", f"{name}: {file.tell() / 1e6:.1f} MB so far."))
            if file.tell() < size:
                raise _TransferError(f"the transfer ended after {file.tell():,} of {size:,} bytes")
        if digest.hexdigest() != expected:
            raise _TransferError("its checksum is not the one in the server's index")
        part.replace(folder / name)
    finally:
        with contextlib.suppress(OSError):
            part.unlink()
