"""GPX 1.1, out."""

import re
from collections.abc import Iterator
from typing import IO, BinaryIO, NamedTuple

import numpy as np
import polars as pl

from geoconv.tables.formats.shared import xml_write
from geoconv.tables.formats.shared.write import Converted
from geoconv.tables.formats.shared.xml_write import (
    between,
    decimals,
    element,
    joined,
    nothing,
    where,
)
from geoconv.tables.job import Job

_HEAD = b"""<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="geoconv" xmlns="http://www.topografix.com/GPX/1/1" \
xmlns:geoconv="urn:geoconv:columns">
"""
_DECIMAL = r"^[0-9]{1,9}(\.[0-9]{1,9})?$"
#: The columns that GPX has an element for, in the schema's order, with what that may hold.
_ELEMENTS = {
    **dict.fromkeys(("cmt", "desc", "src", "sym", "type"), ""),
    "fix": "^(none|2d|3d|dgps|pps)$",
    "sat": "^[0-9]{1,9}$",
    **dict.fromkeys(("hdop", "vdop", "pdop"), _DECIMAL),
}
_TAGS = {"route": "rtept", "line": "rtept", "ring": "rtept", "track": "trkpt"}
_KINDS = ["waypoint", "point", "model", *_TAGS]


class _Run(NamedTuple):
    """Points in a row that belong to one route, one segment of a track, or none."""

    tag: str
    path: str | None
    segment: str | None
    text: bytes


def _extensions(columns: dict[str, pl.Series]) -> Iterator[tuple[str, pl.Series, str]]:
    taken = set[str]()
    for name, text in columns.items():
        tag = re.sub(r"[^A-Za-z0-9_]|^(?=[0-9])|^$", "_", name)
        while tag.lower() in taken:
            tag += f"_{len(taken)}"
        taken.add(tag.lower())
        own = "" if tag == name else f" column={xml_write.quoted(name)}"
        yield f"<geoconv:{tag}{own}>", text, f"</geoconv:{tag}>"


class GpxWriter(xml_write.MapWriter):
    """A waypoint for each row, or a track for a log. Routes and tracks that were read stay so."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream, "GPX")
        stream.write(_HEAD)
        sample = job.table.sample
        self._has_kinds = (
            "kind" in sample.names
            and bool(sample.declared or {"segment", "part"} & {*sample.names})
            and all(row.cell(sample.names.index("kind")) in _KINDS for row in sample.rows)
        )
        # The schema wants waypoints, then routes, then tracks.
        self._places: dict[str, IO[bytes]] = {"wpt": stream, "rtept": stream, "trkpt": stream}
        if self._has_kinds:
            self._places |= {"rtept": self.store(), "trkpt": self.store()}
        self._open: dict[str, _Run] = {}

    def render(self, converted: Converted) -> list[_Run]:
        points = self.points(converted)
        size, columns = points.lat.size, points.columns
        if not size:
            return []
        tags = nothing(size).fill_null("trkpt" if self.is_log else "wpt")
        paths = segments = nothing(size)
        if self._has_kinds:
            tags = columns["kind"].replace_strict(_TAGS, default="wpt")
            columns["kind"] = where(columns["kind"], ~columns["kind"].is_in(_KINDS))
            paths = columns.pop("path", points.name if "part" in columns else paths)
            segments = columns.pop("segment", columns.get("part", segments))
            if self.job.table.sample.declared:  # they are written anew
                columns = {k: v for k, v in columns.items() if k not in ("ele", "geoidheight")}
        separation = np.where(np.isnan(points.h), np.nan, np.round(points.separation, 3))
        parts = [
            between("<", tags, ""),
            between(' lat="', decimals(points.lat), '"'),
            between(' lon="', decimals(np.where(points.lon >= 180, -180.0, points.lon)), '">'),
            element("ele", decimals(points.h - separation, 9)),
            element("time", points.time),
            element("geoidheight", decimals(separation)),
            element("name", points.name),
        ]
        for tag, form in _ELEMENTS.items():
            if tag in columns:
                fits = columns[tag].str.contains(form)
                parts.append(element(tag, where(columns[tag], fits)))
                columns[tag] = where(columns[tag], ~fits)
        extensions = xml_write.tagged(_extensions(columns), size)
        parts += element("extensions", extensions), "</" + tags + ">\n"
        keys = joined([tags, between("<", paths, ""), between(">", segments, "")], size)
        return [
            _Run(tags[row], paths[row], segments[row], text)
            for row, text in xml_write.runs(keys, joined(parts, size))
        ]

    def write(self, rendered: list[_Run]) -> None:
        for run in rendered:
            last, place = self._open.get(run.tag), self._places[run.tag]
            if run.tag != "wpt" and not (last and last[:3] == run[:3]):
                if last and run.tag == "trkpt" and last.path == run.path:
                    place.write(b"</trkseg><trkseg>\n")
                else:
                    self._end(run.tag)
                    name = f"<name>{run.path}</name>" if run.path else ""
                    start = f"<rte>{name}\n" if run.tag == "rtept" else f"<trk>{name}<trkseg>\n"
                    place.write(start.encode())
                self._open[run.tag] = run
            place.write(run.text)
        self.stream.flush()

    def _end(self, tag: str) -> None:
        if self._open.pop(tag, None):
            self._places[tag].write(b"</rte>\n" if tag == "rtept" else b"</trkseg></trk>\n")

    def finish(self) -> None:
        for tag in ("rtept", "trkpt"):
            self._end(tag)
            if self._has_kinds:
                self.append(self._places[tag])
        self.stream.write(b"</gpx>\n")
