"""What a grid file says of itself and PROJ does not pass on: its length, and whose it is."""

import contextlib
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from geoconv.earth import database

_BYTE_ORDERS = {b"II": "<", b"MM": ">"}
_INTEGERS = {3: "H", 4: "I", 16: "Q"}  # TIFF's SHORT, LONG and LONG8
_BLOCKS = ((273, 279), (324, 325))  # the tags of the offsets and lengths of strips, and of tiles
_GEO_KEYS, _GEODETIC_CRS = 34735, 2048
_WANTED = {_GEO_KEYS, *_BLOCKS[0], *_BLOCKS[1]}


def is_cut_short(path: Path) -> bool:
    """Whether the file ends before the data that its header promises."""
    size = path.stat().st_size
    if not size:  # PROJ before 9.5 may take an empty file for a grid of zeros
        return True
    with path.open("rb") as file:
        try:
            if path.suffix.lower() == ".gtx":
                rows, columns = _read(file, ">2i", 32)
                return 40 + 4 * rows * columns > size
            return any(
                start + length > size
                for tags in _images(file, size)
                for starts, lengths in _BLOCKS
                for start, length in zip(tags.get(starts, ()), tags.get(lengths, ()), strict=False)
            )
        except EOFError:
            return True


def states_earth(path: Path) -> bool:
    """Whether it is a GeoTIFF in a CRS of EPSG's, all of which are Earth's."""
    with path.open("rb") as file, contextlib.suppress(EOFError):
        keys = next(_images(file, path.stat().st_size), {}).get(_GEO_KEYS, ())
        entries = zip(keys[4::4], keys[7::4], strict=False)
        return any(key == _GEODETIC_CRS and 1024 <= code < 32767 for key, code in entries)
    return False


def is_listed(name: str) -> bool:
    """Whether PROJ's database, whose grids are all Earth's, has one with this file name."""
    query = (
        "SELECT 1 FROM grid_alternatives WHERE ? IN"
        " (lower(original_grid_name), lower(proj_grid_name), lower(old_proj_grid_name))"
    )
    return bool(database.ask_proj(query, name.lower()))


def _read(file: BinaryIO, layout: str, at: int) -> tuple[int, ...]:
    size = struct.calcsize(layout)
    if at + size > file.seek(0, 2):
        raise EOFError
    file.seek(at)
    return struct.unpack(layout, file.read(size))


def _images(file: BinaryIO, size: int) -> Iterator[dict[int, tuple[int, ...]]]:
    """The wanted tags of each image in a TIFF or BigTIFF; nothing for another format."""
    order = _BYTE_ORDERS.get(file.read(2))
    if order is None:
        return
    big = _read(file, order + "H", 2) == (43,)
    word, width, counter, start = ("Q", 8, "Q", 8) if big else ("I", 4, "H", 2)
    (at,) = _read(file, order + word, width)
    seen = {0}
    while at not in seen:
        seen.add(at)
        (count,) = _read(file, order + counter, at)
        at += start
        tags = {}
        for _ in range(count):
            tag, kind, length, offset = _read(file, f"{order}HH2{word}", at)
            if tag in _WANTED and kind in _INTEGERS:
                if length > size:
                    raise EOFError
                layout = f"{order}{length}{_INTEGERS[kind]}"
                inline = struct.calcsize(layout) <= width
                tags[tag] = _read(file, layout, at + 4 + width if inline else offset)
            at += 4 + 2 * width
        yield tags
        (at,) = _read(file, order + word, at)
