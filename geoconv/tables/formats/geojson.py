"""GeoJSON, out."""

import math
from typing import BinaryIO

import polars as pl

from geoconv.body import as_body
from geoconv.conventions.conversion import Conversion
from geoconv.conventions.log import log
from geoconv.errors import UsageError
from geoconv.methods.trig import signed_longitude
from geoconv.tables.formats.write import Converted, Writer, flattened
from geoconv.tables.job import Job


class GeoJsonWriter(Writer):
    """A point for each row, at its geodetic position, with every column as a property."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        if not isinstance(job.work, Conversion):
            raise UsageError("GeoJSON needs positions on a body. Write .csv or .parquet instead.")
        self._conversion = job.work
        body = job.work.map_body
        # GRS80 and its like are within 0.1 mm of WGS84.
        if math.dist(body.axes, as_body("WGS84").axes) > 1e-3:
            log.warning(
                "GeoJSON positions mean WGS84 (RFC 7946), but these are on %s, so other programs"
                " will misplace them. Write .csv or .parquet, unless the reader knows the body.",
                body.name or f"the body {body.axes}",
            )
        stream.write(b'{"type":"FeatureCollection","features":[')
        self._separator = b"\n"

    def render(self, converted: Converted) -> bytes:
        lat, lon, h = self._conversion.to("geodetic", *converted.kept, converted.journal)
        points = pl.DataFrame({"lon": signed_longitude(lon), "lat": lat, "h": h})
        properties = self.typed_frame(converted, self.typed_results(converted))
        geometry = pl.struct(type=pl.lit("Point"), coordinates=pl.concat_list("lon", "lat", "h"))
        features = points.select(
            type=pl.lit("Feature"),
            geometry=pl.when(pl.col("h").is_finite()).then(geometry),
            properties=flattened(properties).to_struct(),
        )
        return features.write_ndjson().encode().rstrip().replace(b"\n", b",\n")

    def write(self, rendered: bytes) -> None:
        if rendered:
            super().write(self._separator + rendered)
            self._separator = b",\n"

    def finish(self) -> None:
        self.stream.write(b"\n]}\n")
