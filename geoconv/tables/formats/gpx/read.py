"""GPX 1.0 and 1.1, in."""

import contextlib
from collections import Counter
from collections.abc import Iterator

import numpy as np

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


def _points(source: Source) -> Iterator[Point]:
    segments: Counter[str] = Counter()
    last = None
    for around, node in trees(source, {"gpx", "rte", "trk", "trkseg"}):
        path = next((outer for outer in around if outer.tag in ("rte", "trk")), None)
        if node.tag == "name" and path is around[-1]:
            path.text = node.text
        elif node.tag in _KINDS:
            fields = _fields(node)
            fields["kind"] = _KINDS[node.tag]
            if path:
                segments[node.tag] += around[-1] is not last
                last, fields["segment"] = around[-1], str(segments[node.tag])
                if path.text:
                    fields["path"] = path.text
            yield node.line, fields


def _levels(cells: Cells, lat: Array, lon: Array) -> tuple[Array, Array]:
    level, separation = cells.numbers("ele"), cells.numbers("geoidheight")
    if cells.request.value("geoid") is None:
        cells.remarks[_NO_GEOID] = int((~np.isnan(level) & np.isnan(separation)).sum())
    return level, separation


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    dialect = Dialect(("time", "name", *_OWN), _levels, "holds no GPX waypoints, routes or tracks.")
    with xml_table.table(source, _points(source), dialect) as table:
        yield table
