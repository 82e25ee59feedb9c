"""GeoJSON, in: RFC 7946, its sequences, and the `crs` member of 2008.

The last feature may bring a new property, and `crs` may follow it. So the features are parsed into
a temporary file, and converted from that.
"""

import array
import contextlib
import itertools
import json
import math
import pickle
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from typing import IO, Any

import numpy as np
import polars as pl

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.notation.numerals import shown
from geoconv.tables.formats.geojson.scan import Scanner
from geoconv.tables.formats.shared.features import (
    BATCH_BYTES,
    BATCH_CELLS,
    LON_LAT,
    Axes,
    Shape,
    Vertices,
)
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows
from geoconv.tables.table import Table, unused
from geoconv.tables.text.source import Source

_MOST_KEYS = 10_000
_HELD = 100_000  # vertices and properties
_DEEPEST = 32
#: How many lists lie between `coordinates` and each run of positions.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
_NUMBERS = {int, float}
_CODE = re.compile(
    r"(?i)(?:urn:(?:x-)?ogc:def:crs:(\w+):(?:[\d.]*:)?|https?://[\w.]+/def/crs/(\w+)/[\d.]+/)(\w+)"
)


_UNREAD_PLACE = (
    '{} has features whose position is only in JSON-FG\'s "place", which is not read, so their'
    " results are empty. Export it as plain GeoJSON."
)
_UNREAD_SYSTEM = (
    '{} has geometry with JSON-FG\'s "coordRefSys", which is not read. Name the system with'
    " --from, and check that the longitude or easting comes first."
)


class _FaultError(Exception):
    """One feature is bad."""


def _text(value: Any) -> str | None:
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)


def _whole(text: str) -> str:
    """JSON can spell half of a character."""
    return text.encode(errors="replace").decode()


def _list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise _FaultError("its coordinates are not nested as its type of geometry needs.")
    return value


def _position(value: Any) -> tuple[float, float, float]:
    """A fourth number is a time or a measure."""
    if len(_list(value)) >= 2 and type(value[0]) in _NUMBERS and type(value[1]) in _NUMBERS:
        z = math.nan if len(value) < 3 or value[2] is None else value[2]
        if type(z) in _NUMBERS:
            try:
                return float(value[0]), float(value[1]), float(z)
            except OverflowError:
                pass
    raise _FaultError(f"the position {shown(json.dumps(value))} is not two or three numbers.")


def _runs(geometry: Any, depth: int = 0) -> list[Any]:
    """The positions of each point, line and ring."""
    if geometry is None:
        return []
    kind = geometry.get("type") if isinstance(geometry, dict) else None
    if kind == "GeometryCollection" and depth < _DEEPEST:
        return [run for one in _list(geometry.get("geometries")) for run in _runs(one, depth + 1)]
    if kind not in ("Point", "MultiPoint", *_DEPTHS):
        raise _FaultError(f"its geometry has the type {shown(json.dumps(kind))}, not GeoJSON's.")
    given = _list(geometry.get("coordinates"))
    if kind == "Point":
        return [[given]] if given else []
    runs = [[one] for one in given] if kind == "MultiPoint" else [given]
    for _ in range(_DEPTHS.get(kind, 0)):
        runs = [_list(inner) for outer in runs for inner in outer]
    return [run for run in runs if run]


def _members(geometry: Any, crs: Any, depth: int = 0) -> Iterator[Any]:
    """The `crs` that holds for a geometry, or for each in a collection. The nearest wins."""
    if isinstance(geometry, dict):
        crs, inner = geometry.get("crs") or crs, geometry.get("geometries")
        if not (inner and isinstance(inner, list) and depth < _DEEPEST):
            yield crs
            return
        for one in inner:
            yield from _members(one, crs, depth + 1)


def _crs(member: Any) -> str | None:
    """None if it is null, or a link, which is never followed."""
    details = member.get("properties") if isinstance(member, dict) else {"name": member}
    if not isinstance(details, dict):
        return None
    name = details.get("name") or details.get("urn") or details.get("code") or details.get("href")
    name = _whole(str(name or "")).strip()
    if found := _CODE.fullmatch(name):
        name = f"{(found[1] or found[2]).upper()}:{found[3]}"
    elif "href" in details or not name:
        return None
    if name.upper() in ("CRS84", "CRS:84", "WGS84", "EPSG:4326", "4326", LON_LAT):
        return LON_LAT
    return f"EPSG:{name}" if name.isdecimal() else name


def _kind(value: Any) -> type:
    """An integer that a double would round is told apart."""
    if type(value) is int and abs(value) > 2**53:
        return np.int64 if abs(value) < 2**63 else str
    return type(value)


def _column(name: str, values: list[Any], kinds: set[type]) -> pl.Series:
    """In the narrowest type that holds the key's values throughout the file."""
    kinds = kinds - {type(None)}
    for held, dtype in ({bool}, pl.Boolean), ({int, np.int64}, pl.Int64), (_NUMBERS, pl.Float64):
        if kinds and kinds <= held:
            return pl.Series(name, values, dtype, strict=False)
    texts = values if kinds == {str} and int not in map(type, values) else list(map(_text, values))
    try:
        return pl.Series(name, texts, pl.String)
    except (UnicodeError, TypeError):
        return pl.Series(name, [text and _whole(text) for text in texts], pl.String)


class _Survey:
    """Stores the features, and finds what is true of them all."""

    def __init__(self, source: Source, store: IO[bytes]) -> None:
        self._label, self._store, self._batches = source.label, store, 0
        #: By the property's key. None is the feature's own id.
        self._kinds: dict[str | None, set[type]] = defaultdict(set)
        self._systems: set[str | None] = set()
        self._points, self._has_z = True, False
        #: Whether any geometry lacks a `crs` of its own.
        self._inherits = False
        #: What the features state that is not applied.
        self._unread: set[str] = set()
        self._scanner = scanner = Scanner(source)
        features = scanner.features()
        for first in features:
            self._add(itertools.chain([first], features))
        if self._inherits:
            self._systems.update(map(_crs, scanner.systems) if scanner.systems else [LON_LAT])

    def _add(self, features: Iterator[Any]) -> None:
        """As many as make a batch."""
        records: list[dict[str | None, Any]] = []
        positions, sizes, faults, held = array.array("d"), [], {}, 0
        start = self._scanner.passed
        for feature in features:
            record: dict[str | None, Any] = {}
            before = len(positions)
            try:
                runs = _runs(self._geometry(feature, record))
                for run in runs:
                    positions.extend(itertools.chain.from_iterable(map(_position, run)))
            except _FaultError as fault:
                del positions[before:]
                runs, faults[len(records)] = [], str(fault)
            sizes.append([len(run) for run in runs])
            for key, value in record.items():
                self._kinds[key].add(_kind(value))
            records.append(record)
            held += len(record) + 1
            if held + len(positions) // 3 > _HELD or self._scanner.passed - start > BATCH_BYTES:
                break
        if len(self._kinds) > _MOST_KEYS:
            raise DataError(
                f"{self._label} has over {_MOST_KEYS:,} different properties. Save fewer of them."
            )
        xyz = np.frombuffer(positions, float).reshape(-1, 3)
        self._has_z |= not np.isnan(xyz[:, 2]).all()
        pickle.dump((records, Vertices.of_parts(xyz, sizes, faults)), self._store)
        self._batches += 1

    def _geometry(self, feature: Any, record: dict[str | None, Any]) -> Any:
        """It also puts the feature's id and properties in `record`."""
        if not isinstance(feature, dict):
            raise _FaultError("it is not a JSON object.")
        if feature.keys().isdisjoint(("geometry", "coordinates", "geometries")) and (
            feature.get("type") != "Feature"
        ):
            raise _FaultError("it is neither a GeoJSON feature nor a geometry.")
        if feature.get("id") is not None:
            record[None] = feature["id"]
        if isinstance(properties := feature.get("properties"), dict):
            record.update(properties)
        is_feature = "geometry" in feature or feature.get("type") == "Feature"
        geometry = feature.get("geometry") if is_feature else feature
        if isinstance(geometry, dict):
            self._points &= geometry.get("type") == "Point"
            for crs in _members(geometry, feature.get("crs")):
                if crs:
                    self._systems.add(_crs(crs))
                else:
                    self._inherits = True
            # On a feature or a collection it is about "place", and the geometry is on WGS84.
            if "coordRefSys" in geometry and "CRS84" not in str(geometry["coordRefSys"]):
                self._unread.add(_UNREAD_SYSTEM)
        elif isinstance(feature.get("place"), dict):
            self._unread.add(_UNREAD_PLACE)
        return geometry

    def rows(self, source: Source) -> Iterator[Rows]:
        if len(self._systems) > 1 and source.request.kind is None:
            first, second, *_ = sorted(shown(name or "null") for name in self._systems)
            raise DataError(
                f"{self._label} states more than one reference system, such as {first} and"
                f" {second}. Convert the features of each apart."
            )
        names: dict[str | None, str] = {}
        taken: set[str] = set()
        for key in sorted(self._kinds, key=lambda key: key is None):  # a property keeps "id"
            name = "id" if key is None else _whole(key) or "unnamed"
            names[key] = unused([name], taken, "_feature")[0] if name in taken else name
            taken.add(names[key])
        keys = sorted(names, key=lambda key: key is not None)
        crs, shape = next(iter(self._systems), LON_LAT), Shape(self._points, self._has_z)
        axes = Axes(source, crs, shape, list(taken))
        for text in sorted(self._unread - ({_UNREAD_SYSTEM} if source.request.kind else set())):
            axes.remarks[Finding("doubt", text.format(self._label))] = 1
        self._store.seek(0)
        start, step = 0, max(200, BATCH_CELLS // (len(keys) + 1))
        for _ in range(self._batches):
            records, found = pickle.load(self._store)
            for at in range(0, len(records), step):  # many rare keys make a few features wide
                some = records[at : at + step]
                columns = [
                    _column(names[key], [record.get(key) for record in some], self._kinds[key])
                    for key in keys
                ]
                yield from axes.rows(columns, found.between(at, at + step), start + at)
            start += len(records)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    with tempfile.SpooledTemporaryFile(8 << 20, prefix="geoconv") as store:
        try:
            survey = _Survey(source, store)
        except RecursionError:
            raise DataError(f"{source.label} has a value nested too deeply. Remove it.") from None
        yield DeclaredTable(source, survey.rows(source), empty="holds no features.")
