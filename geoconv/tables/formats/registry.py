"""The table of formats. To add one, write its module and give it a line here."""

import importlib
import re
from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any, BinaryIO, NamedTuple

from geoconv.tables.formats import delimited
from geoconv.tables.formats.nmea import read as nmea
from geoconv.tables.formats.shared.write import Writer
from geoconv.tables.job import Job
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

Reader = Callable[[Source], AbstractContextManager[Table]]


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
    #: Whether it holds several tables, for --sheet to choose from.
    parts: bool = False
    #: Whether its writer keeps all that its reader met, so that a file may replace itself.
    whole: bool = False
    #: Whether --skip-rows, or --columns by number, reads its lines as plain rows.
    plain: bool = False
    #: Bytes of which the signature needs one. Looking for them spares compiling it.
    needs: bytes = b""

    def matches(self, source: Source) -> bool:
        start = source.start if self.binary else source.text_start
        if self.signature == _NEVER or (self.signature.startswith(_ZIP) and start[:2] != b"PK"):
            return False
        if self.needs and not any(byte in start for byte in self.needs):
            return False
        return re.match(self.signature, start, re.DOTALL) is not None


def _later(name: str) -> Callable[..., Any]:
    """A function or class of this folder, whose module loads only when its format is met."""
    module, attribute = name.rsplit(".", 1)
    return lambda *given: getattr(importlib.import_module(f"{__package__}.{module}"), attribute)(
        *given
    )


_ZIP = rb"PK\x03\x04"
_ENTRY = _ZIP + rb"(.*?PK\x03\x04)??.{26}"  # up to the name of any member
_MEMBER = _ENTRY + rb"[^\0]{0,199}?\."
_EXTRACT = "Extract its positions into a table, with one point on each row."
_UNPACK = "Unpack it, or pipe its table to geoconv."
_DECODE = "Have the receiver's own software write its positions as NMEA or CSV."
_NO_POINTS = "It is no table of points."
_NEVER = b"(?!)"  # it is read as another format, or not at all
_LINES = rb"(?:[^\r\n]{0,200}+[\r\n]++){0,10}?"  # a title, or the end of a lost line
_XML = rb"\s*+(?=<).{0,20000}?<(\w++:)?"

#: What remains when no signature matches. `delimited.writer` writes it.
TEXT = Format("delimited text", ".csv .tsv .txt", b"", delimited.read, whole=True)
XLSX = Format(
    "xlsx", ".xlsx", _ENTRY + rb"(xl/|\[Content_Types)", _later("xlsx.read.read"),
    _later("xlsx.write.SheetWriter"), binary=True, parts=True, whole=True,
)  # fmt: skip
# Text under one of these names would open in no program that expects it.
_OTHERS = """
    .xltx .xltm .xlt .ots .fods .numbers .doc .docx .odt .ppt .pptx .rtf .7z .rar .tar .tgz .lz4
    .ipc .orc .avro .npy .npz .pkl .pickle .mat .rds .rdata .dta .sav .sas7bdat .fits .zarr .hdf
    .he5 .nc4 .cdf .grib .grb .grib2 .db .sqlite3 .duckdb .mdb .accdb .dbf .shx .prj .gdb .gml .dxf
    .dwg .mif .osm .pbf .mbtiles .topojson .geojsonl .geojsons .jsonl .ndjson .czml .yaml .yml .toml
    .htm .fit .tcx .igc .ubx .e57 .ply .pcd .stl .tif .tiff .gtx .png .jpg .jpeg .gif .svg .webp
"""


def _binary(name: str, extensions: str, signature: bytes, advice: str) -> Format:
    """A binary format that is known, but not read."""
    return Format(name, extensions, signature, advice=advice, binary=True)


def _log(name: str, sync: bytes) -> Format:
    """A receiver's binary log. It may start amid a message, and then three more must follow."""
    signature = rb"%b|(?>.{0,4096}?%b){3}" % (sync, sync)
    return Format(name, "", signature, advice=_DECODE, binary=True, needs=b"\0")


def _layers(name: str, extensions: str, signature: bytes) -> Format:
    return Format(name, extensions, signature, _later("layers.read.read"), binary=True, parts=True)


# The first that matches wins.
FORMATS = (
    Format("Parquet", ".parquet .pq", b"PAR1", _later("parquet.plain.read"),
           _later("parquet.plain.ParquetWriter"), binary=True, whole=True),
    Format("GeoParquet", ".geoparquet", _NEVER, _later("parquet.plain.read"),
           _later("parquet.geo_write.GeoParquetWriter"), binary=True),
    _binary("OpenDocument", ".ods", _ZIP + b".{26}mimetype", "Save it as .xlsx or CSV."),
    _layers("zipped Shapefile", ".shz", _MEMBER + rb"(?i:shp|shx|dbf|prj|cpg)"),
    XLSX,
    Format("KMZ", ".kmz", _MEMBER + b"(?i:kml)", _later("kml.read.read_zipped"), binary=True),
    _binary("zip", ".zip", _ZIP, _UNPACK),
    _binary("bzip2", ".bz2", rb"BZh[1-9]1AY", _UNPACK),
    _binary("a compress (.Z) archive", ".z", rb"\x1f\x9d",
            "Unpack it with gzip -d, or pipe it to geoconv with zcat."),
    _binary("xz", ".xz", rb"\xfd7zXZ", _UNPACK),
    _binary("Zstandard", ".zst", rb"\x28\xb5\x2f\xfd", _UNPACK),
    _binary("old Excel", ".xls", rb"\xd0\xcf\x11\xe0", "Save it as .xlsx or CSV."),
    _binary("Excel with macros", ".xlsm .xlsb", _NEVER, ""),
    _binary("Arrow", ".feather .arrow", rb"ARROW1|FEA1", "Save it as Parquet."),
    _binary("NetCDF or HDF5", ".nc .h5 .hdf5", rb"CDF[\x01\x02\x05]|\x89HDF", _EXTRACT),
    _layers("Shapefile", ".shp", rb"\0\0\x27\x0a"),
    _layers("GeoPackage", ".gpkg .sqlite", b"SQLite format 3"),
    _layers("FlatGeobuf", ".fgb", rb"fgb\x03"),
    _binary("LAS", ".las .laz", rb"LASF.{0,20}\0", _EXTRACT),
    _binary("a format that is not a text table", _OTHERS, _NEVER, ""),
    _binary("PDF", ".pdf", b"%PDF-", _EXTRACT),
    Format("MAVLink mission", "", b"QGC WPL 1[12]0", _later("waypoints.read")),
    Format("DJI timestamps", "", rb"\s*+\d++\s[^\r\n]{0,99},Lat\s[^\r\n]{0,30},Lon\s",
           _later("dji.read"), plain=True, needs=b"L"),
    Format("OziExplorer", "", rb"(OziExplorer (Track Point|Waypoint) File|Geolife trajectory)",
           _later("ozi.read"), plain=True, needs=b"OG"),
    Format("an IGC flight log", "", rb"A\w{3}[^\r\n]*+\s++(H[^\r\n]*+\s++){0,20}?HFDTE",
           advice="Convert it to GPX first.", needs=b"H"),
    Format("STK ephemeris", "", rb"\s*+stk\.v\.", _later("stk.read")),
    Format("GPX", ".gpx", _XML + rb"gpx\b", _later("gpx.read.read"), _later("gpx.write.GpxWriter"),
           needs=b"<"),
    Format("KML", ".kml", _XML + rb"(kml|Document|Folder|Placemark)\b", _later("kml.read.read"),
           _later("kml.write.KmlWriter"), needs=b"<"),
    Format("CCSDS OEM", ".oem", rb"(\s|COMMENT[^\n]*+)*+CCSDS_OEM_VERS|" + _XML + rb"oem\b",
           _later("oem.read"), plain=True, needs=b"<V"),
    Format("XML or HTML", ".xml .html", rb"\s*+<([?!]|.{0,2000}?(</|/>))", advice=_EXTRACT,
           needs=b"<"),
    Format("GeoJSON", ".geojson .json",
           # Long properties may push all else beyond the first bytes.
           rb'[\s\x1e]*+\{(.*?"(features|geometry|geometries|coordinates)"\s*+:'
           rb'|(?=.{60000}).*?("properties"\s*+:|"type"\s*+:\s*+"Feature))',
           _later("geojson.read.read"), _later("geojson.write.GeoJsonWriter"), needs=b"{"),
    Format("JSON", "", rb'\s*+(\[\s*+)?\{\s*+"', advice=_EXTRACT, needs=b"{"),
    Format("SP3", ".sp3", rb"\s*+#[a-d ][PV ]\d{4} [ \d]\d [ \d]\d ",
           _later("sp3.read"), plain=True, needs=b"#"),
    Format("SINEX", ".snx", b"%=SNX", _later("sinex.read"), plain=True),
    Format("RINEX", ".rnx", rb"([ \t]*+\r?\n)*+[^\r\n]{60}(RINEX VERSION|CRINEX VERS)",
           _later("rinex.read"), needs=b"V"),
    Format("NMEA", ".nmea", nmea.SIGNATURE, nmea.read, plain=True, needs=b"$!"),
    # After NMEA, whose sentences are read from among any other messages.
    _log("a u-blox UBX log", rb"\xb5b[\x01-\x29]..[\0-\x20]"),
    _log("a NovAtel binary log", rb"\xaaD[\x12\x13]"),
    _log("a Unicore binary log", rb"\xaaD\xb5"),
    _log("a Septentrio SBF log", rb"\$@.{5}[\0-\x10]"),
    _log("an RTCM 3 stream", rb"\xd3[\0-\x03].[\x3e-\x51\xfe\xff]"),
    _log("a SiRF binary log", rb"\xa0\xa2[\0-\x03]"),
    Format("a NovAtel or Unicore text log", "",
           _LINES + rb"(#[A-Z]\w++,[^;\r\n]{9,99};[^\r\n]*?\*[\da-fA-F]{8}\b"
           rb"|<[A-Z]\w++ (COM|USB|ICOM|FILE)\w*+ \d)", advice=_DECODE, needs=b";<"),
    Format("a list of two-line elements", "",
           _LINES + rb"1 [ \w]{5}[A-Z ] [^\r\n]{8} [ \d]{5}\.\d{8} [^\r\n]*+\s++2 [ \w]{5} ",
           advice="They describe orbits, not positions. Compute positions with the sgp4 package,"
           " and convert those with `--from teme --in-unit km`."),
    Format("a CCSDS message other than an OEM", "", rb"(\s|COMMENT[^\n]*+)*+CCSDS_[A-Z]{3}_VERS",
           advice="Export the orbit as an OEM.", needs=b"V"),
    Format("a SINEX file of biases or of the troposphere", "", b"%=(BIA|TRO)", advice=_NO_POINTS,
           needs=b"%"),
    Format("an ANTEX or IONEX model", "", rb"[^\r\n]{60}(ANTEX|IONEX) VERSION", advice=_NO_POINTS,
           needs=b"X"),
    Format("a GPS almanac", "", rb"\s*+\*++ ?Week +\d++ almanac", advice=_NO_POINTS, needs=b"*"),
    Format("a SPICE kernel", "", rb"(KPL|DAF|DAS)/[A-Z]", advice=_NO_POINTS, needs=b"/"),
    Format("an Esri ASCII grid", "", rb"(?i)\s*+ncols\s++\d++\s++nrows\s", advice=_EXTRACT),
    Format("the definition of a coordinate system", "",
           rb'\s*+((GEOG|PROJ|GEOC|COMPD_)CS|(GEOG|GEOD|PROJ|COMPOUND)CRS)\["', advice=_NO_POINTS,
           needs=b"["),
)  # fmt: skip


def by_extension(extension: str) -> Format:
    return next((found for found in FORMATS if extension in found.extensions.split()), TEXT)


def identify(source: Source, extension: str) -> Format:
    """By the signature. Without one, an extension counts only if its format is not text."""
    named = by_extension(extension)
    unsigned = named if named.binary and named.reader else TEXT
    return next((found for found in FORMATS if found.matches(source)), unsigned)
