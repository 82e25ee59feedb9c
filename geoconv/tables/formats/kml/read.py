"""KML and KMZ, in."""

import contextlib
import itertools
import posixpath
import re
import urllib.parse
import zipfile
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple, cast

import numpy as np

from geoconv.body import is_earth
from geoconv.errors import DataError, agreeing
from geoconv.findings import Finding, Remedy
from geoconv.meaning.facts import Fact, Rank
from geoconv.meaning.settings import ReadOptions
from geoconv.methods.types import Array
from geoconv.notation.numerals import shown
from geoconv.tables.formats.shared import xml_table
from geoconv.tables.formats.shared.rows import undulation
from geoconv.tables.formats.shared.xml_read import Node, trees
from geoconv.tables.formats.shared.xml_table import FAULT, NOUN, Cells, Dialect, Fields, Point, add
from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

#: Of the KML in one archive.
MAX_UNPACKED = 500_000_000
#: Marks the line that geoconv draws through its points. Its vertices would repeat them.
TRAIL = "geoconv-trail-"

#: The bodies that the root's hint can name, by its words for them.
TARGETS = {"earth": "WGS84", "mars": "Mars", "moon": "Moon"}

_OWN = ("kind", "folder", "part", "altitude", "altitude_mode", "altitude_offset")
_TIMES = ("TimeStamp", "TimeSpan")
_KINDS = {"Point": "point", "LineString": "line", "LinearRing": "ring"}
_GROUPS = {"MultiGeometry", "MultiTrack", "Polygon", "outerBoundaryIs", "innerBoundaryIs"}
_GROUPS |= {"GeometryCollection", "MultiPoint", "MultiLineString", "MultiPolygon"}  # before 2.1
_GEOMETRIES = {*_GROUPS, *_KINDS, "Track", "Model"}
# The standard allows no blanks beside a comma, but Google Earth does.
_TUPLE = re.compile(r"[^\s,]++(?:\s*+,\s*+[^\s,]*+)*+|,\S*+")
_NO_HEIGHT = Finding(
    "note",
    "{count} KML point[|s] [is|are] clamped to the ground or relative to it, so"
    " [its|their] altitude is no"
    " height. To give [it|them] one, pass --default-height.",
)
_NO_ALTITUDE = Finding(
    "note",
    "{count} KML point[|s] [is|are] absolute but [has|have] no altitude. To give [it|them]"
    " a height, pass"
    " --default-height.",
)
_ON_MARS = Finding(
    "doubt",
    "The KML is for Mars, and its latitudes were taken as geodetic, on the ellipsoid. Most maps of"
    " Mars have planetocentric ones, which differ by up to 20 km.",
    [Remedy("they are planetocentric, on a sphere", {"body": "3396190,3396190"})],
    confirm={"body": "Mars"},
)


class _Survey:
    """What the files say beside their points. It is whole once those have been read."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.facts: list[Fact] = []
        self.parts = itertools.count(1)
        self.placeless = self.updates = 0

    def take_hint(self, hint: str, label: str) -> None:
        if not (found := re.search(r"(?i)\btarget\s*=\s*([^\s;,&]+)", hint)):
            return
        if (target := found[1].lower()) == "sky":
            raise DataError(
                f"{label} is a map of the sky ({shown(hint)}), so its coordinates are directions"
                " to stars, not places on a body. If they are places, remove that hint."
            )
        self.facts.append(Fact("body", TARGETS.get(target), Rank.HEADER, "The KML's hint", hint))

    def close(self, links: int) -> None:
        counts = {
            "network link[|s] to other files [was|were] not followed.": links,
            "placemark[|s] [has|have] no geometry, and so no row.": self.placeless,
            "update[|s] of other files [was|were] not read.": self.updates,
        }
        self.notes += (agreeing(f"{n:,} {text}", n) for text, n in counts.items() if n)


class _Altitudes(NamedTuple):
    """How those of one geometry are meant."""

    mode: str = ""
    offset: str = ""

    @classmethod
    def of(cls, node: Node) -> "_Altitudes":
        # A mode of the sea floor overrides the one that stands beside it for older readers.
        nodes = node.all("seaFloorAltitudeMode") + node.all("altitudeMode")
        modes = [one.text.strip() for one in nodes]
        mode = min(modes, key=lambda mode: "seafloor" not in mode.lower(), default="")
        return cls(mode, node.value("altitudeOffset").strip())

    def within(self, outer: "_Altitudes") -> "_Altitudes":
        return _Altitudes(self.mode or outer.mode, self.offset or outer.offset)


def _position(parts: list[str], text: str) -> Fields:
    if not (2 <= len(parts) <= 3 and parts[0].strip() and parts[1].strip()):
        return {FAULT: f"{shown(text)} is not a longitude, a latitude and perhaps an altitude."}
    return dict(zip(("lon", "lat", "altitude"), map(str.strip, parts), strict=False))


def _vertices(shape: Node) -> Iterator[Point]:
    for node in shape.all("coordinates"):
        line, at = node.line + node.skipped, 0
        for found in _TUPLE.finditer(node.text):
            line, at = line + node.text.count("\n", at, found.start()), found.start()
            yield line, _position(found[0].removesuffix(",").split(",", 3), found[0])


def _samples(track: Node) -> Iterator[Point]:
    places, times = track.all("coord"), track.all("when")
    arrays = [
        (array.attributes.get("name", ""), array.all("value"))
        for data in track.all("ExtendedData")
        for schema in data.all("SchemaData")
        for array in schema.all("SimpleArrayData")
    ][: xml_table.MAX_FIELDS]
    for k, place in enumerate(places):
        parts = place.text.replace(",", " ").split(None, 3)
        fields = _position(parts, place.text) if parts else {}  # an empty one is a gap
        if len(times) == len(places):
            fields["time"] = times[k].text.strip()
        elif times:
            fields[FAULT] = f"its track has {len(times)} times for {len(places)} positions."
        for name, values in arrays:
            add(fields, name, values[k].text if k < len(values) else "", _OWN)
        yield place.line, fields


def _shapes(parent: Node, outer: _Altitudes) -> Iterator[tuple[str, _Altitudes, Iterator[Point]]]:
    """The kind, the altitudes' meaning and the points of each geometry."""
    for node in parent.children:
        if node.tag not in _GEOMETRIES:
            continue
        own = _Altitudes.of(node).within(outer)
        if node.tag in _GROUPS:
            yield from _shapes(node, own)
        elif node.tag in _KINDS:
            if node.tag == "LinearRing" and outer.mode:  # a polygon's mode governs its rings
                own = own._replace(mode=outer.mode)
            yield _KINDS[node.tag], own, _vertices(node)
        elif node.tag == "Track":
            yield "track", own, _samples(node)
        elif node.tag == "Model":
            for place in node.all("Location"):
                parts = [place.value(tag) for tag in ("longitude", "latitude", "altitude")]
                yield "model", own, iter([(place.line, _position(parts, ",".join(parts)))])


def _properties(mark: Node, around: tuple[Node, ...]) -> Fields:
    fields: Fields = {}
    # Without a time of its own, it has that of the nearest folder or document.
    timed = next((n for n in (mark, *around[::-1]) if any(map(n.all, _TIMES))), mark)
    add(fields, "time", timed.value("TimeStamp", "when").strip())
    for tag in ("name", "description", "address"):
        add(fields, tag, mark.value(tag))
    for tag in ("begin", "end"):
        add(fields, tag, timed.value("TimeSpan", tag).strip())
    for node in (child for data in mark.all("ExtendedData") for child in data.children):
        if node.tag == "Data":
            add(fields, node.attributes.get("name", ""), node.value("value"), _OWN)
        else:
            for leaf in node.leaves() if node.children else [node]:
                add(fields, leaf.attributes.get("name", leaf.tag), leaf.text, _OWN)
    return fields


def _points(source: Source, links: list[str], survey: _Survey) -> Iterator[Point]:
    for around, node in trees(source, {"kml", "Document", "Folder"}, whole="Placemark"):
        if around and "hint" in around[0].attributes:
            survey.take_hint(around[0].attributes.pop("hint"), source.label)
        if node.tag == "name" and around[-1].tag == "Folder":
            around[-1].text = node.text
        elif node.tag in _TIMES:
            around[-1].children = [node]
        elif node.tag == "NetworkLinkControl":
            survey.updates += len(node.all("Update"))
        elif node.tag == "NetworkLink":
            links.append((node.value("Link", "href") or node.value("Url", "href")).strip())
        elif node.tag == "Placemark" and not node.attributes.get("id", "").startswith(TRAIL):
            shared, shapes = _properties(node, around), list(_shapes(node, _Altitudes()))
            survey.placeless += not shapes
            add(shared, "folder", "/".join(outer.text for outer in around if outer.text))
            for kind, (mode, offset), points in shapes:
                own = {**shared, "kind": kind, "altitude_mode": mode or "clampToGround"}
                if offset:
                    own["altitude_offset"] = offset
                if kind not in ("point", "model"):
                    own["part"] = str(next(survey.parts))
                for line, fields in points:
                    yield line, own | fields


def _levels(cells: Cells, lat: Array, lon: Array) -> tuple[Array, Array]:
    absolute = (cells.text("altitude_mode").str.to_lowercase() == "absolute").to_numpy()
    cells.remarks[_NO_HEIGHT] = int((~absolute & ~np.isnan(lat)).sum())
    level, offset = cells.numbers("altitude"), cells.numbers("altitude_offset")
    # A line that is raised as a whole needs no altitudes of its own.
    level = np.where(np.isnan(offset), level, np.nan_to_num(level) + offset)
    level = np.where(absolute, level, np.nan)
    cells.remarks[_NO_ALTITUDE] = int((absolute & np.isnan(level) & ~np.isnan(lat)).sum())
    if cells.request.value("body") == "Mars" and cells.request.option("body") is None:
        cells.remarks[_ON_MARS] = 1
    if absolute.any() and is_earth(cells.request.body):
        return level, undulation("EGM96", lat, lon)
    return level, np.full_like(level, np.nan)


_DIALECT = Dialect(("time", "name", *_OWN), _levels, "holds no KML placemark with a position.")


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    survey = _Survey()

    def points() -> Iterator[Point]:
        links: list[str] = []
        yield from _points(source, links, survey)
        survey.close(len(links))

    with xml_table.table(source, points(), _DIALECT, survey.notes, survey.facts) as table:
        yield table


def _unpacked(
    archive: zipfile.ZipFile, label: str, options: ReadOptions, survey: _Survey
) -> Iterator[Point]:
    """The points of the main file, and of those in the archive that it links to."""
    left = {
        member.filename: member
        for member in archive.infolist()
        if member.filename.lower().endswith(".kml") and not member.filename.startswith("__MACOSX")
    }
    if not left:
        raise DataError(f"{label} holds no .kml file, so it is not KMZ. Unpack it.")
    if sum(member.file_size for member in left.values()) > MAX_UNPACKED:
        raise DataError(
            f"{label} unpacks to over {MAX_UNPACKED // 10**6} MB. Unpack it, and give its KML."
        )
    names, outside = set(left), 0
    queue = [left.pop(min(left, key=lambda name: ("/" in name, name.lower() != "doc.kml")))]
    for member in queue:
        # Only these two methods stop unpacking at the size that the archive states.
        if member.flag_bits & 1 or member.compress_type not in (0, zipfile.ZIP_DEFLATED):
            raise DataError(f"{label} is encrypted, or packed in an unusual way. Unpack it first.")
        links: list[str] = []
        with archive.open(member) as stream:
            inner = Source(cast(BinaryIO, stream), f"{label} {member.filename}", options)
            if stream.read(2) == b"\x1f\x8b":  # which would unpack past the limit
                raise DataError(f"{inner.label} is gzip, not KML. Unpack it first.")
            stream.seek(0)
            noun = f"{member.filename} line"
            for line, fields in _points(inner, links, survey):
                fields[NOUN] = noun
                yield line, fields
        for link in links:
            name = posixpath.join(posixpath.dirname(member.filename), urllib.parse.unquote(link))
            name = posixpath.normpath(name.replace("\\", "/"))
            outside += name not in names
            if name in left:
                queue.append(left.pop(name))
    survey.close(outside)
    if left:
        text = (
            f"{len(left):,} other .kml file[|s] in it [is|are] not linked, and [was|were] not read."
        )
        survey.notes.append(agreeing(text, len(left)))


@contextlib.contextmanager
def read_zipped(source: Source) -> Iterator[Table]:
    survey = _Survey()

    def points() -> Iterator[Point]:
        with source.as_file() as path:
            try:
                with zipfile.ZipFile(path) as archive:
                    yield from _unpacked(archive, source.label, source.options, survey)
            except DataError:
                raise
            except (
                zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError
            ) as error:  # fmt: skip
                raise DataError(
                    f"{source.label}: the KMZ archive is damaged or cut short ({error})."
                    " Fetch or export it again."
                ) from None

    with xml_table.table(source, points(), _DIALECT, survey.notes, survey.facts) as table:
        yield table
