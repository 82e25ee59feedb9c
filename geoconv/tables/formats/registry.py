"""The table of formats. To add one, write its module and give it a line here."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import BinaryIO, NamedTuple

from geoconv.options import Options
from geoconv.tables.formats import delimited, geojson, parquet, stk, waypoints, xlsx
from geoconv.tables.formats.write import Writer
from geoconv.tables.job import Job
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

#: The last argument says whether the input's bytes must come out again unchanged.
Reader = Callable[[Source, Options, bool], AbstractContextManager[Table]]


class Format(NamedTuple):
    name: str
    #: The extensions, between spaces.
    extensions: str
    #: A pattern for the first bytes.
    signature: bytes
    reader: Reader | None = None
    writer: Callable[[Job, BinaryIO], Writer] | None = None
    #: What to do with a file that is known but not read.
    advice: str = ""
    #: Text is matched after its encoding is undone, and may be read as plain rows on request.
    binary: bool = False

    def matches(self, source: Source) -> bool:
        start = source.start if self.binary else source.text_start
        return re.match(self.signature, start, re.DOTALL) is not None


_ZIP = rb"PK\x03\x04"
_OGR = "Export its points to CSV, with GDAL's ogr2ogr for one."
_BABEL = "Convert it to CSV, with GPSBabel for one."
_EXTRACT = "Extract its positions into a table, with one point on each row."
_UNPACK = "Unpack it, or pipe its table to geoconv."
_NEVER = b"(?!)"  # it is read as another format, and only its extension is not written
_XML = rb"\s*+(?=<).{0,2000}?"

#: What remains when no signature matches. `delimited.writer` writes it.
TEXT = Format("delimited text", ".csv .tsv .txt", b"", delimited.read)
XLSX = Format(
    "xlsx", ".xlsx", _ZIP + rb".*?(xl/|\[Content_Types)", xlsx.read, xlsx.SheetWriter, binary=True
)
# Text under one of these names would open in no program that expects it.
_OTHERS = """
    .xltx .xltm .xlt .ots .fods .numbers .doc .docx .odt .ppt .pptx .rtf .7z .rar .tar .tgz .lz4 .z
    .ipc .orc .avro .npy .npz .pkl .pickle .mat .rds .rdata .dta .sav .sas7bdat .fits .zarr .hdf
    .he5 .nc4 .cdf .grib .grb .grib2 .db .sqlite3 .duckdb .mdb .accdb .dbf .shx .prj .gdb .gml .dxf
    .dwg .mif .osm .pbf .mbtiles .topojson .geojsonl .geojsons .jsonl .ndjson .czml .yaml .yml .toml
    .htm .fit .tcx .igc .ubx .e57 .ply .pcd .stl .tif .tiff .gtx .png .jpg .jpeg .gif .svg .webp
"""


def _binary(name: str, extensions: str, signature: bytes, advice: str) -> Format:
    """A binary format that is known, but not read."""
    return Format(name, extensions, signature, advice=advice, binary=True)


# The first that matches wins.
FORMATS = (
    Format("Parquet", ".parquet .pq", b"PAR1", parquet.read, parquet.ParquetWriter, binary=True),
    _binary("OpenDocument", ".ods", _ZIP + b".{26}mimetype", "Save it as .xlsx or CSV."),
    XLSX,
    _binary("KMZ", ".kmz", _ZIP + rb".{26}[ -~]{0,99}?\.kml", _OGR),
    _binary("zip", ".zip", _ZIP, _UNPACK),
    _binary("bzip2", ".bz2", rb"BZh[1-9]1AY", _UNPACK),
    _binary("xz", ".xz", rb"\xfd7zXZ", _UNPACK),
    _binary("Zstandard", ".zst", rb"\x28\xb5\x2f\xfd", _UNPACK),
    _binary("old Excel", ".xls", rb"\xd0\xcf\x11\xe0", "Save it as .xlsx or CSV."),
    _binary("Excel with macros", ".xlsm .xlsb", _NEVER, ""),
    _binary("Arrow", ".feather .arrow", rb"ARROW1|FEA1", "Save it as Parquet."),
    _binary("NetCDF or HDF5", ".nc .h5 .hdf5", rb"CDF[\x01\x02\x05]|\x89HDF", _EXTRACT),
    _binary("Shapefile", ".shp", rb"\0\0\x27\x0a", _OGR),
    _binary("GeoPackage or SQLite", ".gpkg .sqlite", b"SQLite format 3", _OGR),
    _binary("FlatGeobuf", ".fgb", rb"fgb\x03", _OGR),
    _binary("LAS", ".las .laz", rb"LASF.{0,20}\0", _EXTRACT),
    _binary("a format that is not a text table", _OTHERS, _NEVER, ""),
    _binary("PDF", ".pdf", b"%PDF-", _EXTRACT),
    Format("MAVLink mission", "", b"QGC WPL 1[12]0", waypoints.read),
    Format("STK ephemeris", "", rb"\s*+stk\.v\.", stk.read),
    Format("GPX", ".gpx", _XML + rb"<gpx\b", advice=_BABEL),
    Format("KML", ".kml", _XML + rb"<kml\b", advice=_OGR),
    Format("XML or HTML", ".xml .html", rb"\s*+<([?!]|.{0,2000}?(</|/>))", advice=_EXTRACT),
    Format("GeoJSON", ".geojson .json", rb'\s*+\{.{0,9999}?"(features|geometry|coordinates)"',
           writer=geojson.GeoJsonWriter, advice=_OGR),
    Format("JSON", "", rb'\s*+(\[\s*+)?\{\s*+"', advice=_EXTRACT),
    Format("NMEA", ".nmea", rb"([^$\r\n.]{0,40}|[^\r\n]{0,90}[\r\n]++)\$[A-Z]{4,7}\d{0,3},",
           advice=_BABEL),
    Format("SP3", ".sp3", rb"#[a-d][PV ]\d{4} ", advice=_EXTRACT),
    Format("SINEX", ".snx", b"%=SNX", advice=_EXTRACT),
    Format("RINEX", ".rnx", rb"[^\r\n]{60}(RINEX VERSION|CRINEX VERS)", advice=_EXTRACT),
    Format("CCSDS OEM", ".oem", rb"\s*+CCSDS_OEM_VERS", advice=_EXTRACT),
)  # fmt: skip


def by_extension(extension: str) -> Format:
    return next((found for found in FORMATS if extension in found.extensions.split()), TEXT)


def identify(source: Source, extension: str) -> Format:
    """By the signature. Without one, an extension counts only if its format is not text."""
    named = by_extension(extension)
    unsigned = named if named.binary and named.reader else TEXT
    return next((found for found in FORMATS if found.matches(source)), unsigned)
