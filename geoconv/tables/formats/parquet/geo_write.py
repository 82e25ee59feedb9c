"""GeoParquet 1.1, out."""

import contextlib
import json
from typing import Any, BinaryIO

import numpy as np
import pyproj

from geoconv.body import Body
from geoconv.meaning.points import map_body
from geoconv.tables.formats.parquet.layout import SPARK, Part
from geoconv.tables.formats.parquet.plain import ParquetWriter
from geoconv.tables.formats.shared import wkb
from geoconv.tables.formats.shared.write import Converted, is_on_wgs84
from geoconv.tables.job import Job
from geoconv.tables.table import unused


def _crs(body: Body) -> dict[str, Any] | None:
    """PROJ has no triaxial body, and GeoParquet's null says that the system is unknown."""
    a, b, c = body.axes
    if a != b or c > a:
        return None
    return pyproj.CRS(f"+proj=longlat +a={a!r} +b={c!r}").to_json_dict()


def _inherited(metadata: dict[bytes, bytes], names: list[str]) -> dict[str, Any]:
    """The input's geometry columns, which stay geometry."""
    found = {}
    with contextlib.suppress(ValueError, LookupError, TypeError, AttributeError):
        for name, details in json.loads(metadata[b"geo"])["columns"].items():
            if isinstance(details.get("crs"), str):  # before 0.4 it was WKT
                try:
                    details["crs"] = pyproj.CRS(details["crs"]).to_json_dict()
                except pyproj.exceptions.CRSError:
                    details["crs"] = None
            if name in names:
                found[name] = {"geometry_types": []} | details
    return found


class GeoParquetWriter(ParquetWriter):
    """The columns of Parquet output, and a point for each row at its geodetic position."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        is_usual = is_on_wgs84(job, "GeoParquet")
        super().__init__(job, stream)
        names, metadata = job.table.column_names, self._layout.metadata
        (self._name,) = unused(["geometry"], names, "_out")
        creator, body = {"library": "geoconv"}, map_body(job.transformer)
        if not is_usual:
            creator["body"] = ",".join(map(repr, body.axes))
        crs = pyproj.CRS("EPSG:4979").to_json_dict() if is_usual else _crs(body)
        own = {"encoding": "WKB", "geometry_types": ["Point Z"], "crs": crs}
        geo = {
            "version": "1.1.0",
            "primary_column": self._name,
            "columns": _inherited(metadata, names) | {self._name: own},
            "creator": creator,
        }
        metadata[b"geo"] = json.dumps(geo).encode()
        metadata.pop(SPARK, None)  # that copy of the schema would hide the geometry

    def render(self, converted: Converted) -> Part:
        part = super().render(converted)
        lat, lon, h = converted.on_map()
        points = wkb.points(np.column_stack([lon, lat, h]))
        rows = part.rows.append_column(self._name, points)
        return part._replace(rows=rows, size=part.size + points.nbytes)
