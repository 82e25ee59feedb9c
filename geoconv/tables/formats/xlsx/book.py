"""A workbook's package (ECMA-376): its sheets, its number formats, and the limits on its size."""

import contextlib
import datetime
import html
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, Literal, NamedTuple
from xml.etree import ElementTree
from xml.parsers.expat import ExpatError

from geoconv.errors import DataError, UsageError

ROWS, COLUMNS = 1_048_576, 16_384  # Excel's own
MAX_UNPACKED = 4 << 30
#: For the parts that are parsed whole: the list of sheets, and the styles.
MAX_INDEX = 64 << 20
_CHUNK = 1 << 20
_ENTRY = re.compile(rb"<(?:\w+:)?si/?>")
_LAST_ENTRY = re.compile(rb"(?s).*</(?:\w+:)?si>")
#: A text that is empty, or has spaces at an end without asking that they be kept.
_LOOSE = re.compile(
    rb"<(?:\w+:)?si(?:/>|>\s*<(?:\w+:)?t(?:(?: [^>/]*)?(?:/>|></)|>(\s[^<]*+|[^<]++(?<=\s))</))"
)
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, ExpatError, SyntaxError, EOFError, OSError, LookupError,
    ValueError, RuntimeError,
)  # fmt: skip
_BUILT_IN = {0: "General", 49: "@", 46: "[h]"} | dict.fromkeys((14, 15, 16, 17, 22), "d")
_BUILT_IN |= dict.fromkeys((18, 19, 20, 21, 45, 47), "h")
#: What a plain workbook may hold beside its sheet. The rest are charts, notes, macros and such.
_PLAIN_PARTS = r"(?i).*(/|\.rels)|\[Content_Types].xml|docProps/.*|xl/(theme|printerSettings)/.*"
_PLAIN_PARTS += r"|xl/(workbook|styles|sharedStrings|calcChain|persons/person|worksheets/[^/]*).xml"


class Sheet(NamedTuple):
    name: str
    part: str
    hidden: bool
    #: Whether it has cells, as a sheet that is one chart does not.
    grid: bool


class Style(NamedTuple):
    kind: Literal["number", "date", "time", "duration", "padded"] = "number"
    #: How many digits a padded number shows.
    digits: int = 0
    #: Whether it has a look that geoconv does not write.
    decorated: bool = False


def _style(code: str, decorated: bool) -> Style:
    first = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]', "", code.lower()).split(";")[0]
    if re.fullmatch("00+", code.removesuffix(";@")):
        return Style("padded", code.count("0"), decorated)
    if "[" in first:
        return Style("duration", 0, decorated)
    if re.search("[dmyhs]", first):
        timed = re.search("[hs]", first) and not re.search("[dy]", first)
        return Style("time" if timed else "date", 0, decorated)
    return Style("number", 0, decorated or first not in ("general", "@"))


def column_letters(column: int) -> str:
    """Of a column that is counted from 0."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def unescaped(text: str) -> str:
    """A workbook spells a carriage return _x000D_. Half a surrogate pair stays as it is spelt."""
    return re.sub("_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_", lambda m: chr(int(m[1], 16)), text)


def damaged(label: str, cause: object) -> DataError:
    return DataError(f"{label} is not a whole xlsx workbook ({cause}). Save it again.")


class Book:
    def __init__(self, path: str, label: str) -> None:
        self.path, self.label = path, label
        with self.unpacking() as archive:
            self.sizes = {entry.filename: entry.file_size for entry in archive.infolist()}
            self._parts = {name.lower().replace("\\", "/"): name for name in self.sizes}
            total = sum(size for name, size in self.sizes.items() if name.lower().endswith(".xml"))
            self._limit("its XML", total, MAX_UNPACKED)
            self._read_index(archive)

    @contextlib.contextmanager
    def unpacking(self) -> Iterator[zipfile.ZipFile]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                yield archive
        except DataError:
            raise
        except _DAMAGE as error:
            raise damaged(self.label, error) from None

    def _limit(self, what: str, size: int, most: int) -> None:
        if size > most:
            raise DataError(
                f"{self.label}: {what} unpacks to {size >> 20:,} MiB, and the limit is"
                f" {most >> 20:,} MiB. Save the sheet as CSV."
            )

    def _tree(self, archive: zipfile.ZipFile, part: str) -> ElementTree.Element:
        self._limit(part, self.sizes[part], MAX_INDEX)
        with archive.open(part) as stream:
            return ElementTree.parse(stream).getroot()

    def _links(self, archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the reference's id."""
        folder, name = posixpath.split(part)
        listing = self._parts[posixpath.join(folder, "_rels", name + ".rels").lower()]
        links = {}
        for link in self._tree(archive, listing):
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            kind = posixpath.basename(link.attrib["Type"])
            links[link.attrib["Id"]] = kind, self._parts.get(target.lower(), target)
        return links

    def _read_index(self, archive: zipfile.ZipFile) -> None:
        main = "xl/workbook.xml"
        if "_rels/.rels" in self._parts:
            main = dict(self._links(archive, "").values())["officeDocument"]
        root, links = self._tree(archive, main), self._links(archive, main)
        self.sheets = []
        for sheet in root.iterfind("{*}sheets/{*}sheet"):
            reference = next((v for key, v in sheet.items() if key.endswith("}id")), "")
            kind, part = links.get(reference, ("", ""))
            hidden = sheet.get("state", "visible") != "visible"
            self.sheets.append(Sheet(sheet.attrib["name"], part, hidden, kind == "worksheet"))

        def is_set(tag: str, flag: str) -> bool:
            return any(e.get(flag) in ("1", "true") for e in root.iterfind("{*}" + tag))

        #: Whether the program that wrote it left its formulas for Excel to calculate.
        self.uncalculated = is_set("calcPr", "fullCalcOnLoad")
        mac = is_set("workbookPr", "date1904")
        self.epoch = datetime.datetime(1904, 1, 1) if mac else datetime.datetime(1899, 12, 30)
        self._has_names = root.find("{*}definedNames/*") is not None
        by_kind = {kind: part for kind, part in links.values() if part in self.sizes}
        self.styles = [Style()]
        if "styles" in by_kind:
            self.styles = _styles(self._tree(archive, by_kind["styles"])) or self.styles
        self.text_size, self._rich = 0, False
        #: The shared texts that calamine would drop or trim, by their numbers.
        self.loose: dict[int, str] = {}
        if "sharedStrings" in by_kind:
            with archive.open(by_kind["sharedStrings"]) as stream:
                self._read_texts(stream)

    def _read_texts(self, stream: IO[bytes]) -> None:
        """To the end, so that their checksum and their stated size are known to be true."""
        count, held = 0, b""
        while more := stream.read(_CHUNK):
            self.text_size += len(more)
            chunk = held + more
            last = _LAST_ENTRY.match(chunk)
            end = last.end() if last else 0
            chunk, held = chunk[:end], chunk[end:]
            self._limit("one text", len(held), MAX_INDEX)
            self._rich |= b"rPr>" in chunk
            at = 0
            for loose in _LOOSE.finditer(chunk):
                count += len(_ENTRY.findall(chunk, at, loose.start()))
                self.loose[count] = unescaped(html.unescape((loose[1] or b"").decode()))
                at = loose.start()
            count += len(_ENTRY.findall(chunk, at))

    def named(self, wanted: str | int) -> Sheet:
        """By its name, or else by its place among the tabs, counted from 1."""
        text = str(wanted)
        names = self.sheets if isinstance(wanted, str) else []
        found = [
            *(sheet for sheet in names if sheet.name == text),
            *(sheet for sheet in names if sheet.name.strip().casefold() == text.strip().casefold()),
            *(sheet for number, sheet in enumerate(self.sheets, 1) if str(number) == text),
        ]
        if found and found[0].grid:
            return found[0]
        listed = ", ".join(
            f'{number} "{sheet.name}"' + (" (hidden)" if sheet.hidden else "")
            for number, sheet in enumerate(self.sheets, 1)
            if sheet.grid
        )
        fault = f'has no cells in sheet "{found[0].name}"' if found else f'has no sheet "{text}"'
        raise UsageError(f"{self.label} {fault}. Give --sheet a name or a number: {listed}.")

    def extras(self) -> list[str]:
        """What it holds outside the cells of one sheet."""
        found = {
            "other sheets": len(self.sheets) > 1,
            "named ranges": self._has_names,
            "formatting": self._rich,
        }
        others = [name for name in self._parts if not re.fullmatch(_PLAIN_PARTS, name)]
        attached = [f"attachments ({self._parts[others[0]]})"] if others else []
        return [what for what, held in found.items() if held] + attached


def _styles(root: ElementTree.Element) -> list[Style]:
    codes = _BUILT_IN | {
        int(entry.attrib["numFmtId"]): entry.get("formatCode", "")
        for entry in root.iterfind("{*}numFmts/{*}numFmt")
    }
    entries = root.findall("{*}cellXfs/{*}xf")
    looks = [[xf.get(key, "0") for key in ("fontId", "fillId", "borderId")] for xf in entries]
    return [
        _style(codes.get(int(xf.get("numFmtId", 0)), "0"), look != looks[0])
        for xf, look in zip(entries, looks, strict=True)
    ]
