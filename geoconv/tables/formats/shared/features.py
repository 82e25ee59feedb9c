"""What the GIS formats share: features become one row for each vertex, in a stated system."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv.earth import systems
from geoconv.errors import DataError, UsageError
from geoconv.findings import Finding, Remedy
from geoconv.frames.table import FRAMES
from geoconv.meaning.facts import Fact, Rank
from geoconv.meaning.request import Request
from geoconv.methods.types import Array
from geoconv.tables.formats.shared.rows import Rows
from geoconv.tables.sample import HEADER, Declared, header_facts
from geoconv.tables.table import unused
from geoconv.tables.text.source import Source

Integers = NDArray[np.int64]

BATCH_CELLS = 1 << 19
#: What a cell takes beside its text, and what a batch may take once its properties are repeated.
_CELL_BYTES = 16
BATCH_BYTES = BATCH_CELLS * _CELL_BYTES
_TEXT_WEIGHT = 4  # a writer copies text as it escapes and joins it
#: What a reader gives for longitude and latitude on WGS84.
LON_LAT = "OGC:CRS84"
_PLAIN = dict.fromkeys((LON_LAT, "OGC:CRS84h", "EPSG:4326", "EPSG:4979"), "geodetic")
_PLAIN["EPSG:4978"] = "ecef"
_COUNTERS = ("feature", "part", "vertex")


class Vertices(NamedTuple):
    """Those of some features. One with none has a row of NaN, so that its properties are kept."""

    #: Rows of x, y and z.
    xyz: Array
    #: The index of each one's feature; and its point, line or ring in that, and its own place in
    #: that, from 1. A feature without any has 0 for those.
    owner: Integers
    part: Integers
    vertex: Integers
    #: By the index of the feature.
    faults: dict[int, str]

    @classmethod
    def of_points(cls, xyz: Array) -> "Vertices":
        ones = np.where(np.isnan(xyz).all(axis=1), 0, 1).astype(np.int64)
        return cls(xyz, np.arange(len(xyz), dtype=np.int64), ones, ones, {})

    @classmethod
    def of_parts(
        cls, xyz: Array, sizes: Sequence[Sequence[int]], faults: dict[int, str]
    ) -> "Vertices":
        """`sizes` has for each feature the number of vertices in each of its parts."""
        parts = np.array([len(own) or 1 for own in sizes], np.int64)
        stated = np.array([size for own in sizes for size in own or [0]], np.int64)
        rows = np.maximum(stated, 1)
        real = np.repeat(stated > 0, rows)
        filled = np.full((real.size, 3), np.nan)
        filled[real] = xyz
        owner = np.repeat(np.repeat(np.arange(parts.size, dtype=np.int64), parts), rows)
        part = np.where(real, np.repeat(_count(parts), rows), 0)
        return cls(filled, owner, part, np.where(real, _count(rows), 0), faults)

    def between(self, start: int, stop: int) -> "Vertices":
        """Those of a range of the features."""
        rows = slice(*np.searchsorted(self.owner, [start, stop]))
        faults = {k - start: why for k, why in self.faults.items() if start <= k < stop}
        owner = self.owner[rows] - start
        return Vertices(self.xyz[rows], owner, self.part[rows], self.vertex[rows], faults)


def _count(sizes: Integers) -> Integers:
    """From 1 in each run."""
    return np.arange(1, sizes.sum() + 1) - np.repeat(np.cumsum(sizes) - sizes, sizes)


def _bytes(column: pl.Series) -> Integers:
    """About what each cell's content takes when it is written out."""
    kind = column.dtype
    if isinstance(kind, pl.Struct):
        own = (_bytes(part) + len(part.name) + _CELL_BYTES for part in column.struct.unnest())
        return sum(own, np.zeros(len(column), np.int64))
    if isinstance(kind, pl.List | pl.Array):
        column = column.arr.to_list() if isinstance(kind, pl.Array) else column
        counts = column.list.len().fill_null(0).to_numpy().astype(np.int64)
        if not counts.any():
            return counts
        items = pl.Series(column.filter(pl.Series(counts > 0)).to_arrow().flatten())
        totals = np.append(0, np.cumsum(_bytes(items) + _CELL_BYTES))
        return np.asarray(np.diff(totals[np.cumsum(counts)], prepend=0), np.int64)
    if kind == pl.Binary:
        return 2 * column.bin.size().fill_null(0).to_numpy().astype(np.int64)  # in hexadecimal
    if kind in (pl.String, pl.Categorical, pl.Enum):
        return column.cast(pl.String).str.len_bytes().fill_null(0).to_numpy().astype(np.int64)
    return np.zeros(len(column), np.int64)


def _spans(sizes: Integers, most: int) -> Iterator[slice]:
    """Runs of rows whose sizes add up to `most` at most, or that have only one."""
    totals, start = np.cumsum(sizes), 0
    while start < sizes.size:
        stop = int(np.searchsorted(totals, totals[start] - sizes[start] + most, "right"))
        yield slice(start, start := max(stop, start + 1))


class Shape(NamedTuple):
    """What is true of all the geometries of a file."""

    points: bool = True
    has_z: bool = False
    #: Those that single geometries state for themselves.
    srids: frozenset[int] = frozenset()

    def joined(self, other: "Shape") -> "Shape":
        points, has_z = self.points and other.points, self.has_z or other.has_z
        return Shape(points, has_z, self.srids | other.srids)


def _system(crs: str, label: str) -> systems.Crs:
    try:
        return systems.system(crs)
    except UsageError as error:
        raise DataError(
            f"{label} states a reference system that cannot be used. Name the right one with"
            f" --from. {error.text}"
        ) from None


def shortest(crs: str | None, label: str) -> str | None:
    """What --from would say, in its shortest form."""
    if crs in _PLAIN or crs is None:
        return _PLAIN.get(crs or "")
    system = _system(crs, label)
    if code := system.proj.to_authority(min_confidence=100):
        return _PLAIN.get(":".join(code), ":".join(code))
    return crs


def _other_srid(shape: Shape, used: str, label: str) -> Iterator[Finding]:
    codes = (f"EPSG:{srid}" for srid in sorted(shape.srids))
    if other := next((code for code in codes if _PLAIN.get(code, code) != used), None):
        yield Finding(
            "doubt",
            f"{label} has geometry with its own SRID, {other[5:]}, but all of it was read in the"
            " file's system.",
            [Remedy("all of it is in that SRID", {"source": other})],
            confirm={"source": used} if len(used) < 40 else None,
        )


class Axes:
    """The columns that a file's geometry adds after its properties, and what they mean."""

    def __init__(
        self,
        source: Source,
        crs: str | None,
        shape: Shape,
        taken: Sequence[str],
        more: Sequence[Fact] = (),
    ) -> None:
        """`more` is what else the file states, such as an epoch."""
        label, request, columns = source.label, source.request, source.options.columns
        try:
            facts = header_facts(frame=shortest(crs, label))
        except DataError:
            if not request.kind:
                raise
            facts = (Fact("frame", None, Rank.HEADER, HEADER, crs or ""),)
        stated = request.with_facts(facts)
        frame, system = stated.kind or "geodetic", stated.crs
        if not stated.kind and columns is None:
            raise DataError(
                f"{label} states no reference system (a Shapefile's is in its .prj file). Name"
                " it with --from: geodetic for longitude and latitude, or a code such as"
                " EPSG:27700."
            )
        #: To be said once of the file.
        self.remarks: dict[Finding, int] = {}
        if system and columns is not None and not (request.kind or request.option("in_datum")):
            text = (
                f"{label} states {system.label}, but --columns sets that aside. If the columns"
                " are in that system, name it with --from."
            )
            self.remarks[Finding("doubt", text)] = 1
        if not request.kind and columns is None:
            self.remarks |= dict.fromkeys(_other_srid(shape, facts[0].value, label), 1)
        entry = FRAMES[frame]
        names = ["easting", "northing", "h"] if entry.grid else list(entry.names)
        has_height = entry.grid or frame == "geodetic"
        if not (shape.has_z or has_height or frame == "spherical"):
            raise DataError(f"{label} has no z, which the frame {frame} needs. Check --from.")
        self._swapped, self._scale = entry.quantities[0] == "latitude", 1.0
        if system:
            self._follow(system, request)
        self._size = 3 if shape.has_z else 2
        self._counters = [] if shape.points else unused(_COUNTERS, taken, "_geom")
        self._names = unused(names[: self._size], taken, "_geom")
        self.names = [*self._counters, *self._names]
        first = len(taken) + len(self._counters)
        fields = tuple(range(first, first + self._size))
        self.declared = Declared((*facts, *more), fields, flat=has_height)

    def _follow(self, system: systems.Crs, request: Request) -> None:
        first, second, *_ = system.proj.axis_info
        ways = first.direction, second.direction
        if system.frame == "projected":  # GIS files put east before north, but reorder no others
            self._swapped = ways in (("south", "west"), ("north", "west"))
        elif system.frame == "geodetic" and request.option("in_angle") is None:
            size = math.degrees(first.unit_conversion_factor)  # some French systems use grads
            self._scale = 1.0 if math.isclose(size, 1) else size

    def coordinates(self, xyz: Array) -> list[pl.Series]:
        x, y = xyz[:, 0] * self._scale, xyz[:, 1] * self._scale
        values = [y, x] if self._swapped else [x, y]
        pairs = zip(self._names, [*values, xyz[:, 2].copy()], strict=False)
        return [pl.Series(name, column, nan_to_null=True) for name, column in pairs]

    def rows(
        self, properties: Sequence[pl.Series], found: Vertices, start: int, noun: str = "feature"
    ) -> Iterator[Rows]:
        """For the features after the first `start`. A long line takes several batches."""
        frame = pl.DataFrame(properties)
        # Maps repeat the names in each row too.
        least = _CELL_BYTES * (frame.width + len(self.names))
        sizes = np.full(found.owner.size, least + sum(map(len, frame.columns)), np.int64)
        if frame.width:
            sizes += _TEXT_WEIGHT * np.sum(list(map(_bytes, frame)), axis=0)[found.owner]
        for span in _spans(sizes, max(BATCH_BYTES, 200 * least)):
            xyz = found.xyz[span]
            owner, part, vertex = (values[span] for values in found[1:4])
            numbers = owner + start + 1
            columns = frame[owner].get_columns() if frame.width else []
            for name, values in zip(self._counters, (numbers, part, vertex), strict=False):
                columns.append(pl.Series(name, values).replace(0, None))
            bad = np.flatnonzero(np.isin(owner, list(found.faults))).tolist()
            faults = {row: found.faults[owner[row]] for row in bad}
            whole = pl.DataFrame([*columns, *self.coordinates(xyz)])
            yield Rows(whole, numbers.tolist(), noun, faults, self.remarks, self.declared)
