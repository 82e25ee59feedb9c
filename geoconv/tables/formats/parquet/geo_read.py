"""GeoParquet, in: when a Parquet file's geometry gives its coordinates, and how."""

import contextlib
import functools
import json
import re
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import polars as pl
import pyarrow as pa

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.frames.table import FRAMES
from geoconv.meaning.facts import Fact, Rank
from geoconv.meaning.request import Request
from geoconv.notation.instants import epoch_of
from geoconv.tables.formats.parquet.batches import ArrowBatch, ParquetTable
from geoconv.tables.formats.shared import wkb
from geoconv.tables.formats.shared.features import LON_LAT, Axes, Shape, Vertices, shortest
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows, undulation
from geoconv.tables.formats.shared.typed import sample_of
from geoconv.tables.reading.binding import Selection
from geoconv.tables.sample import HEADER, header_facts
from geoconv.tables.table import Batch, Faults, Table
from geoconv.tables.text.source import Source

_MALFORMED = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


class _Geometry(NamedTuple):
    field: int
    encoding: str
    crs: str | None
    #: Whether geoconv wrote it, and then the semi-axes of any body but WGS84.
    own: bool = False
    body: str | None = None
    #: Whether its system is a bare number, which any database may have given out.
    is_srid: bool = False
    epoch: Any = None


def _stated(field: int, encoding: str, details: dict[str, Any], table: ParquetTable) -> _Geometry:
    """With the system, in any of the forms of GeoParquet, Parquet and GeoArrow."""
    crs = details.get("crs", LON_LAT)
    crs = json.dumps(crs) if isinstance(crs, dict) else None if crs is None else str(crs).strip()
    if crs and crs.startswith("projjson:"):
        crs = table.metadata.get(crs[9:].encode(), crs.encode()).decode(errors="replace")
    if srid := re.fullmatch(r"(?i)(?:srid:)?(-?\d{1,12})", crs or ""):
        crs = f"EPSG:{int(srid[1])}" if int(srid[1]) > 0 else None  # 0 and -1 mean unknown
    return _Geometry(field, encoding, crs, is_srid=bool(srid and crs), epoch=details.get("epoch"))


def _of_type(field: Any) -> dict[str, Any] | None:
    """What a column of Parquet's own GEOMETRY or GEOGRAPHY says of itself."""
    if getattr(field.type, "extension_name", "") == "geoarrow.wkb":
        with contextlib.suppress(*_MALFORMED):
            return dict(json.loads(field.type.__arrow_ext_serialize__() or b"{}"))
    return None


def _described(table: ParquetTable) -> _Geometry | None:
    """The primary geometry, by GeoParquet's metadata or else by Parquet's own type."""
    with contextlib.suppress(*_MALFORMED):
        geo = json.loads(table.metadata[b"geo"])
        name, creator = geo["primary_column"], geo.get("creator")
        details, field = geo["columns"][name], table.sample.names.index(name)
        encoding = details["encoding"].lower()
        if isinstance(creator, dict) and creator.get("library") == "geoconv":
            body = creator.get("body")
            return _Geometry(field, encoding, LON_LAT, True, body and str(body))
        return _stated(field, encoding, (_of_type(table.fields[field]) or {}) | details, table)
    for k, field in enumerate(table.fields):
        if (details := _of_type(field)) is not None:
            return _stated(k, "wkb", {"crs": None} | details, table)
    return None


def _axes(source: Source, geometry: _Geometry, shape: Shape, taken: list[str]) -> Axes:
    facts = header_facts(body=geometry.body)
    if geometry.epoch is not None:
        text = str(geometry.epoch)
        facts += (Fact("epoch", epoch_of(text), Rank.HEADER, HEADER, text),)
    axes = Axes(source, geometry.crs, shape, taken, facts)
    if geometry.is_srid and source.request.kind is None:
        text = (
            f"{source.label} gives its system only as an SRID, which was taken as {geometry.crs}."
            " If its database numbers systems otherwise, name the right one with --from."
        )
        axes.remarks[Finding("note", text)] = 1
    return axes


def _plain(array: Any) -> Any:
    return getattr(array, "storage", array)


def _native(array: Any, encoding: str) -> Vertices:
    """GeoArrow's layout: lists, to any depth, of x, y and perhaps z."""
    array, count = _plain(array), len(array)
    owner, sizes = np.arange(count), None
    while not pa.types.is_struct(array.type):
        sizes = array.value_lengths().fill_null(0).to_numpy().astype(np.int64)
        run_owner, owner, array = owner, np.repeat(owner, sizes), array.flatten()
    given = dict(zip((field.name for field in array.type), array.flatten(), strict=True))
    xyz = np.full((len(array), 3), np.nan)
    for k, name in enumerate("xyz" if "z" in given else "xy"):
        xyz[:, k] = given[name].to_numpy(zero_copy_only=False)
    if sizes is None:
        return Vertices.of_points(xyz)
    if encoding == "multipoint":
        run_owner, sizes = owner, np.ones_like(owner)
    lengths: list[list[int]] = [[] for _ in range(count)]
    for k, size in zip(run_owner[sizes > 0].tolist(), sizes[sizes > 0].tolist(), strict=True):
        lengths[k].append(size)
    return Vertices.of_parts(xyz, lengths, {})


def _shape(table: ParquetTable, geometry: _Geometry) -> Shape:
    """From the data, since the metadata need not list the types."""
    field = table.fields[geometry.field]
    kind = outer = getattr(field.type, "storage_type", field.type)
    if geometry.encoding == "wkb" and "binary" in str(kind) and not pa.types.is_nested(kind):
        shapes = map(wkb.shape, table.column(geometry.field))
        return functools.reduce(Shape.joined, shapes, Shape())
    while pa.types.is_list(kind) or pa.types.is_large_list(kind):
        kind = kind.value_type
    axes = [f.name for f in kind if pa.types.is_floating(f.type)] if kind.num_fields > 1 else []
    if geometry.encoding == "wkb" or not {"x", "y"} <= set(axes) or len(axes) < kind.num_fields:
        raise DataError(
            f'{table.label}: column "{field.name}" holds {outer}, which is not GeoParquet\'s'
            f" {geometry.encoding} geometry. Export it again as WKB."
        )
    return Shape(kind is outer, "z" in axes)


def _vertices(batch: ArrowBatch, geometry: _Geometry, request: Request) -> Vertices:
    array = batch.rows.column(geometry.field)
    found = wkb.vertices(array) if geometry.encoding == "wkb" else _native(array, geometry.encoding)
    if geometry.own and (geoid := request.geoid) is not None:  # the conversion will add it again
        found.xyz[:, 2] -= undulation(geoid, found.xyz[:, 1], found.xyz[:, 0])
    return found


class _PointBatch(ArrowBatch):
    faults: Faults
    remarks: Counter[Finding]

    def misshapen(self, selection: Selection) -> Faults:
        return self.faults

    def asides(self) -> Counter[Finding]:
        return self.remarks


class _PointTable(ParquetTable):
    """A table with its points' coordinates added. The rest reaches Parquet as it came."""

    def __init__(self, table: ParquetTable, geometry: _Geometry, axes: Axes, request: Request):
        vars(self).update(vars(table))
        self._table, self._geometry, self._axes, self._request = table, geometry, axes, request
        self.fields = [*table.fields, *(pa.field(name, pa.float64()) for name in axes.names)]
        self._names = [*table.column_names, *axes.names]
        first = next(self._read(200)).frame()
        self.sample = sample_of([*table.sample.names, *axes.names], [first], self.height)
        self.sample.declared = axes.declared

    def _read(self, step: int) -> Iterator[ArrowBatch]:
        for given in self._table._read(step):
            found = _vertices(given, self._geometry, self._request)
            added = [column.to_arrow() for column in self._axes.coordinates(found.xyz)]
            schema = pa.schema([*given.rows.schema, *self.fields[-len(added) :]])
            rows = pa.RecordBatch.from_arrays([*given.rows.columns, *added], schema=schema)
            batch = _PointBatch(self, rows, given.start, given.group)
            batch.faults, batch.remarks = found.faults, Counter(self._axes.remarks)
            yield batch


def with_geometry(table: Table, source: Source) -> Table:
    """The table, with what its geometry says of it."""
    if not isinstance(table, ParquetTable) or not (geometry := _described(table)):
        return table
    # geoconv's own columns may be in any unit, datum or local frame, which its geometry is not.
    if geometry.own and source.request.kind is None and source.options.columns is None:
        return _by_geometry(table, geometry, source)
    table.by_geometry = functools.partial(_by_geometry, table, geometry, source)
    for row in table.sample.rows:  # as text, it could pass for a plain column of positions
        row.cells[geometry.field] = ""
    with contextlib.suppress(DataError):  # it is refused if the geometry is needed
        crs = shortest(geometry.crs, table.label)
        table.sample.crs = None if crs in FRAMES else crs
    return table


def _by_geometry(table: ParquetTable, geometry: _Geometry, source: Source) -> Table:
    shape = _shape(table, geometry)
    if shape.points:
        axes = _axes(source, geometry, shape, table.column_names)
        return _PointTable(table, geometry, axes, source.request)
    # A line's geometry, repeated for each of its vertices, would grow as their square.
    names = {k: name for k, name in enumerate(table.column_names) if k != geometry.field}
    axes = _axes(source, geometry, shape, list(names.values()))

    def rows(batches: Iterator[Batch]) -> Iterator[Rows]:
        for batch in batches:
            assert isinstance(batch, ArrowBatch)
            columns: list[pl.Series] = [batch.column(k).alias(name) for k, name in names.items()]
            yield from axes.rows(
                columns, _vertices(batch, geometry, source.request), batch.start, "row"
            )

    return DeclaredTable(source, rows(table.batches()))
