"""GeoJSON, out."""

from typing import BinaryIO

import polars as pl

from geoconv.tables.formats.shared.write import Converted, Writer, flattened, is_on_wgs84
from geoconv.tables.job import Job


class GeoJsonWriter(Writer):
    """A point for each row, at its geodetic position, with every column as a property."""

    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        is_on_wgs84(job, "GeoJSON (RFC 7946)")
        stream.write(b'{"type":"FeatureCollection","features":[')
        self._separator = b"\n"

    def render(self, converted: Converted) -> bytes:
        lat, lon, h = converted.on_map()
        points = pl.DataFrame({"lon": lon, "lat": lat, "h": h})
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
