"""GPX 1.0 and 1.1, in."""

import contextlib
from collections import Counter
from collections.abc import Iterator

import numpy as np

from geoconv.errors import agreeing
from geoconv.findings import Finding
from geoconv.methods.types import Array
from geoconv.tables.formats.shared import xml_table
from geoconv.tables.formats.shared.xml_read import Node, trees
from geoconv.tables.formats.shared.xml_table import FAULT, Cells, Dialect, Fields, Point, add
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

_KINDS = {"wpt": "waypoint", "rtept": "route", "trkpt": "track"}
_OWN = ("kind", "path", "segment", "ele", "geoidheight")
_NO_GEOID = Finding(
    "doubt",
    "GPX points without <geoidheight> had their <ele> taken as above the ellipsoid, but it is"
    " probably above sea level, which differs by up to 107 m. To correct that, pass `--in-geoid"
    " EGM96`.",
)
_NO_FIX = Finding(
    "note",
    "{count} GPX point[|s] [says|say] that the receiver had no fix, so [it|they] may be far off.",
)


def _fields(point: Node) -> Fields:
    fields = {name: point.attributes.get(name, "").strip() for name in ("lat", "lon")}
    if not (fields["lat"] and fields["lon"]):
        fields[FAULT] = f"this <{point.tag}> lacks its lat or its lon."
    extensions: list[Node] = []
    for child in point.children:
        if child.tag == "link":
            add(fields, "link", child.attributes.get("href", ""))
        elif child.children:
            extensions += child.leaves()
        elif child.tag in ("ele", "geoidheight", "time") and child.tag not in fields:
            fields[child.tag] = child.text.strip()
        else:
            add(fields, child.tag, child.text, _OWN)
    for leaf in extensions:
        add(fields, leaf.attributes.get("column", leaf.tag), leaf.text, _OWN)
    return fields


def _points(source: Source, notes: list[str]) -> Iterator[Point]:
    segments: Counter[str] = Counter()
    last, between = None, 0
    for around, node in trees(source, {"gpx", "rte", "trk", "trkseg"}, alike="|".join(_KINDS)):
        path = next((outer for outer in around if outer.tag in ("rte", "trk")), None)
        if node.tag == "name" and path is around[-1]:
            path.text = node.text
        elif node.tag in _KINDS:
            own = {"kind": _KINDS[node.tag]}
            if path:
                segments[node.tag] += around[-1] is not last
                last, own["segment"] = around[-1], str(segments[node.tag])
                if path.text:
                    own["path"] = path.text
            if node.tag == "rtept":
                between += _between(node) * (1 + len(node.copies.lines if node.copies else ()))
            yield node.line, _fields(node) | own
            if node.copies:
                yield xml_table.block(node.copies, _fields(node.copies.model), own)
    if between:
        text = f"{between:,} point[|s] in Garmin's extension of a route [was|were] not read."
        notes.append(agreeing(text, between))


def _between(node: Node) -> int:
    """The points with which Garmin follows the road to a route's next point."""
    return sum(child.tag == "rpt" or _between(child) for child in node.children)


def _levels(cells: Cells, lat: Array, lon: Array) -> tuple[Array, Array]:
    level, separation = cells.numbers("ele"), cells.numbers("geoidheight")
    if cells.request.value("geoid") is None:
        cells.remarks[_NO_GEOID] = int((~np.isnan(level) & np.isnan(separation)).sum())
    cells.remarks[_NO_FIX] = int((cells.text("fix") == "none").sum())
    return level, separation


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    dialect = Dialect(("time", "name", *_OWN), _levels, "holds no GPX waypoints, routes or tracks.")
    notes: list[str] = []
    with xml_table.table(source, _points(source, notes), dialect, notes) as table:
        yield table
