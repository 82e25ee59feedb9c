"""KML 2.2, out."""

from typing import BinaryIO

import numpy as np
import polars as pl

from geoconv.body import as_body
from geoconv.meaning.points import map_body
from geoconv.tables.formats.kml.read import TARGETS, TRAIL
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
<kml xmlns="http://www.opengis.net/kml/2.2"%b><Document>
"""
# Thousands of pins and labels would hide the path that they mark.
_STYLE = b"""<Style id="trail"><IconStyle><scale>0.4</scale><Icon>\
<href>https://maps.google.com/mapfiles/kml/shapes/shaded_dot.png</href></Icon></IconStyle>\
<LabelStyle><scale>0</scale></LabelStyle>\
<LineStyle><color>ff1e78ff</color><width>3</width></LineStyle></Style>
"""
_USE_STYLE = "<styleUrl>#trail</styleUrl>"
_ABSOLUTE = "<altitudeMode>absolute</altitudeMode>"
_LINES = ["route", "track", "line", "ring"]
_MAX_VERTICES = 50_000  # Google Earth draws no line of more than 65,536

#: Which line, whether it has heights, and its vertices.
_Stretch = tuple[str, bool, list[bytes]]


class KmlWriter(xml_write.MapWriter):
    """A placemark for each row. Those of a log or a path are dots, with a line through them."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream, "KML")
        names = job.table.sample.names
        self._numbering = next((n for n in ("segment", "part") if {"kind", n} <= {*names}), None)
        self._has_lines = bool(self._numbering) or (self.is_log and "kind" not in names)
        body = map_body(job.transformer)
        target = next((word for word, name in TARGETS.items() if as_body(name) == body), "earth")
        stream.write(_HEAD % (b"" if target == "earth" else f' hint="target={target}"'.encode()))
        if self._has_lines:  # a GIS takes each folder as a layer, which has one kind of shape
            stream.write(_STYLE + b"<Folder><name>Points</name>\n")
        self._lines, self._count = self.store(), 0
        self._line: _Stretch = ("", False, [])

    def render(self, converted: Converted) -> tuple[bytes, list[_Stretch]]:
        points = self.points(converted)
        size, columns = points.lat.size, points.columns
        if not size:
            return b"", []

        def text(constant: str, mask: pl.Series | None = None) -> pl.Series:
            column = nothing(size).fill_null(constant)
            return column if mask is None else where(column, mask)

        lines = text("log") if self._has_lines else nothing(size)
        if self._numbering:
            kinds = columns["kind"]
            lines = where(kinds + columns[self._numbering], kinds.is_in(_LINES))
        raised = pl.Series(~np.isnan(points.h))
        altitude = between(",", decimals(points.h - points.separation, 9), "")
        places = joined([decimals(points.lon), "," + decimals(points.lat), altitude], size)
        data = (
            (f"<Data name={xml_write.quoted(name)}><value>", column, "</value></Data>")
            for name, column in columns.items()
        )
        parts = [
            text("<Placemark>"),
            element("name", points.name),
            element("TimeStamp", element("when", points.time)),
            text(_USE_STYLE, lines.is_not_null()),
            element("ExtendedData", xml_write.tagged(data, size)),
            text("<Point>"),
            text(_ABSOLUTE, raised),
            between("<coordinates>", places, "</coordinates></Point></Placemark>\n"),
        ]
        runs = xml_write.runs(lines + raised.cast(pl.String), places + " ")
        stretches = [(lines[row], raised[row], run.split()) for row, run in runs if lines[row]]
        return joined(parts, size).str.join("").item().encode(), stretches

    def write(self, rendered: tuple[bytes, list[_Stretch]]) -> None:
        super().write(rendered[0])
        for key, raised, vertices in rendered[1]:
            if (key, raised) != self._line[:2]:
                self._draw(self._line[2])
                self._line = key, raised, []
            held = self._line[2]
            held += vertices
            while len(held) > _MAX_VERTICES:
                self._draw(held[:_MAX_VERTICES])
                del held[: _MAX_VERTICES - 1]

    def _draw(self, vertices: list[bytes]) -> None:
        if len(vertices) > 1:
            self._count += 1
            mode = _ABSOLUTE if self._line[1] else "<tessellate>1</tessellate>"
            self._lines.write(
                f'<Placemark id="{TRAIL}{self._count}">{_USE_STYLE}<LineString>{mode}<coordinates>'
                f"{b' '.join(vertices).decode()}</coordinates></LineString></Placemark>\n".encode()
            )

    def finish(self) -> None:
        if self._has_lines:
            self._draw(self._line[2])
            self.stream.write(b"</Folder>\n<Folder><name>Path</name>\n")
            self.append(self._lines)
            self.stream.write(b"</Folder>\n")
        self.stream.write(b"</Document></kml>\n")
