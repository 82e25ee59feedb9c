"""Well-known binary geometry in Arrow arrays: ISO 13249-3's, and PostGIS's extended form."""

import struct
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from geoconv.methods.types import Array
from geoconv.tables.formats.shared.features import Integers, Shape, Vertices

_POINT = 1
_LINES = (2, 8)  # the control points of an arc lie on it
_RINGS = (3, 17)
_COLLECTIONS = (4, 5, 6, 7, 9, 10, 11, 12, 15, 16)
_Z, _M, _SRID = 1 << 31, 1 << 30, 1 << 29
_DEEPEST = 32
_POINT_Z = np.dtype([("order", "u1"), ("code", "<u4"), ("xyz", "<f8", 3)])


def _laid_out(array: Any) -> tuple[Any, Integers, Integers]:
    """The bytes, and each geometry's start and size among them. A null has size 0."""
    array = getattr(array, "storage", array).cast(pa.large_binary())
    if not len(array):
        return np.zeros(0, np.uint8), np.zeros(0, np.int64), np.zeros(0, np.int64)
    _, offsets, data = array.buffers()
    ends = np.frombuffer(offsets, np.int64)[array.offset : array.offset + len(array) + 1]
    valid = array.is_valid().to_numpy(zero_copy_only=False)
    return np.frombuffer(data or b"", np.uint8), ends[:-1], np.where(valid, np.diff(ends), 0)


def _take(data: Any, starts: Integers, size: int) -> Any:
    return np.lib.stride_tricks.sliding_window_view(data, size)[starts]


def _codes(data: Any, starts: Integers) -> list[tuple[str, int]]:
    """The distinct byte orders and type codes."""
    if not starts.size:
        return []
    heads = _take(data, starts, 5)
    heads = heads[:1] if (heads == heads[0]).all() else np.unique(heads.view("V5"))
    orders = [("<" if head[0] else ">", head) for head in map(bytes, heads)]
    return [(order, struct.unpack(order + "xI", head)[0]) for order, head in orders]


def _meaning(code: int) -> tuple[int, bool, int]:
    """The type, whether it has z, and the numbers in a vertex. M is a measure, never a height."""
    thousands, kind = divmod(code & ~(_Z | _M | _SRID), 1000)
    z, m = bool(code & _Z) or thousands in (1, 3), bool(code & _M) or thousands in (2, 3)
    return kind if thousands < 4 else 0, z, 2 + z + m


def shape(array: Any) -> Shape:
    data, starts, sizes = _laid_out(array)
    codes = _codes(data, starts[sizes >= 5])
    found = [_meaning(code) for _, code in codes]
    sound = [(kind, z) for kind, z, _ in found if kind in (_POINT, *_LINES, *_RINGS, *_COLLECTIONS)]
    srids = _srids(data, starts[sizes >= 9]) if any(code & _SRID for _, code in codes) else ()
    points, has_z = all(kind == _POINT for kind, _ in sound), any(z for _, z in sound)
    return Shape(points, has_z, frozenset(srids))


def _srids(data: Any, starts: Integers) -> Iterator[int]:
    """Those of the extended form. One below 1 means that none is known."""
    for head in map(bytes, np.unique(_take(data, starts, 9).view("V9")) if starts.size else ()):
        code, srid = struct.unpack("<xIi" if head[0] else ">xIi", head)
        if code & _SRID and srid > 0:
            yield srid


def _walk(data: bytes, at: int, parts: list[Array], depth: int = 0) -> int:
    """Adds each point, line and ring to `parts`, and returns where the geometry ends."""
    if data[at] > 1 or depth > _DEEPEST:
        raise ValueError
    order = "<" if data[at] else ">"
    (code,) = struct.unpack_from(order + "I", data, at + 1)
    kind, z, width = _meaning(code)
    at += 9 if code & _SRID else 5

    def count() -> int:
        nonlocal at
        at += 4
        return int(struct.unpack_from(order + "I", data, at - 4)[0])

    if kind in _COLLECTIONS:
        for _ in range(count()):
            at = _walk(data, at, parts, depth + 1)
        return at
    if kind not in (_POINT, *_LINES, *_RINGS):
        raise ValueError
    for _ in range(count() if kind in _RINGS else 1):
        size = 1 if kind == _POINT else count()
        values = np.frombuffer(data, order + "f8", size * width, at).reshape(size, width)
        at += values.nbytes
        if size > 1 or not np.isnan(values[:, :2]).all():  # an empty point is spelt with NaN
            parts.append(np.full((size, 3), np.nan))
            parts[-1][:, : 2 + z] = values[:, : 2 + z]
    return at


def _quiet(xyz: Array) -> Array:
    """Arithmetic warns of a signalling NaN, which any bytes may spell."""
    return np.where(np.isnan(xyz), np.nan, xyz)


def vertices(array: Any) -> Vertices:
    data, starts, sizes = _laid_out(array)
    given = sizes > 0
    codes = _codes(data, starts[given]) if (sizes[given] >= 5).all() else []
    if len(codes) == 1:
        order, code = codes[0]
        kind, z, width = _meaning(code)
        head = 9 if code & _SRID else 5
        alike = (sizes[given] == head + 8 * width).all() and data[starts[given][0]] <= 1
        if kind == _POINT and alike:
            xyz = np.full((sizes.size, 3), np.nan)
            xyz[given, : 2 + z] = _take(data, starts[given] + head, 8 * (2 + z)).view(order + "f8")
            return Vertices.of_points(_quiet(xyz))
    arrays, lengths, faults = [np.zeros((0, 3))], [], {}
    for k, (start, size) in enumerate(zip(starts.tolist(), sizes.tolist(), strict=True)):
        parts: list[Array] = []
        try:
            if size and _walk(data[start : start + size].tobytes(), 0, parts) != size:
                raise ValueError
        except (ValueError, IndexError, struct.error):
            parts, faults[k] = [], "its geometry is not whole well-known binary."
        arrays += parts
        lengths.append([len(part) for part in parts])
    return Vertices.of_parts(_quiet(np.concatenate(arrays)), lengths, faults)


def points(xyz: Array) -> Any:
    """Point Z for each row; null where one is not finite."""
    records = np.empty(len(xyz), _POINT_Z)
    records["order"], records["code"], records["xyz"] = 1, 1001, xyz
    valid = np.packbits(np.isfinite(xyz).all(axis=1), bitorder="little")
    offsets = np.arange(len(xyz) + 1, dtype=np.int32) * _POINT_Z.itemsize
    buffers = [pa.py_buffer(part.tobytes()) for part in (valid, offsets, records)]
    return pa.Array.from_buffers(pa.binary(), len(xyz), buffers)
