"""Checks a GIS file, and lays it out under plain names in a folder of its own for GDAL.

GDAL chooses a driver by name and content, and some drivers follow links to other files and hosts.
Here the name is fixed, and the signature has a zero byte that ends every search of it for text.
"""

import codecs
import os
import re
import shutil
import sqlite3
import struct
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from geoconv.earth import database
from geoconv.errors import DataError

#: Of the files of one zipped Shapefile. The format itself allows 2 GB for each of two.
UNPACKED_LIMIT = 4 << 30
SHAPEFILE, GEOPACKAGE, FLATGEOBUF = "ESRI Shapefile", "GPKG", "FlatGeobuf"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_SIGNATURES = {
    SHAPEFILE: (rb"\0\0\x27\x0a", ".shp"),
    GEOPACKAGE: (rb"SQLite format 3\0", ".gpkg"),
    FLATGEOBUF: (rb"fgb\x03fgb.{1,5}?\0", ".fgb"),
}
_ZIP_FAULTS = (
    zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError, struct.error,
)  # fmt: skip


def damaged(label: str, why: str) -> DataError:
    return DataError(f"{label} is damaged or cut short: {why}. Copy or export it again.")


def _head(path: Path) -> bytes:
    with open(path, "rb") as file:
        return file.read(100)


def _require(path: Path, size: int, label: str) -> None:
    if (found := path.stat().st_size) < size:
        raise damaged(label, f"its {path.suffix} ends at byte {found:,} of {size:,}")


def _link(given: Path, place: Path) -> None:
    try:
        place.symlink_to(given.absolute())
    except OSError:  # Windows allows few users to
        shutil.copyfile(given, place)


def _members(archive: zipfile.ZipFile) -> dict[str, dict[str, zipfile.ZipInfo]]:
    """The files of each Shapefile, by extension."""
    found: dict[str, dict[str, zipfile.ZipInfo]] = {}
    for member in archive.infolist():
        path = PurePosixPath(member.filename)
        if path.suffix.lower() in _PARTS and not path.name.startswith("._"):  # macOS adds those
            stem = str(path.with_suffix(""))
            stem = next((known for known in found if known.lower() == stem.lower()), stem)
            found.setdefault(stem, {})[path.suffix.lower()] = member
    found = {stem: parts for stem, parts in found.items() if ".shp" in parts}
    short = {PurePosixPath(stem).name: parts for stem, parts in found.items()}
    return short if len(short) == len(found) else found


def zipped_layers(path: str, label: str) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return list(_members(archive))
    except _ZIP_FAULTS as error:
        raise damaged(label, f"the zip's list of files cannot be read ({error})") from None


def unzip(path: str, layer: str, folder: Path, label: str) -> Path:
    with zipfile.ZipFile(path) as archive:
        parts = _members(archive)[layer]
        # Zipfile reads no more of a member than its stated size.
        if sum(member.file_size for member in parts.values()) > UNPACKED_LIMIT:
            raise DataError(
                f"{label} unpacks to over {UNPACKED_LIMIT >> 30} GB. Unzip it, and give the .shp."
            )
        for suffix, member in parts.items():
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise DataError(f"{label} has a rare compression. Unzip it, and give the .shp.")
            try:
                with archive.open(member) as packed, open(folder / f"layer{suffix}", "wb") as file:
                    shutil.copyfileobj(packed, file)
            except _ZIP_FAULTS as error:
                raise damaged(label, f"{member.filename} cannot be unzipped ({error})") from None
    return folder / "layer.shp"


def driver_of(path: Path, label: str) -> str:
    for driver, (signature, _) in _SIGNATURES.items():
        if re.match(signature, _head(path), re.DOTALL):
            return driver
    if re.match(rb"fgb[\0-\2]", _head(path)):
        raise DataError(f"{label} is FlatGeobuf from before version 3. Export it again.")
    raise DataError(
        f"{label} does not start as a Shapefile, a GeoPackage or FlatGeobuf does. Check the file."
    )


def link(path: str, named: str | None, folder: Path, label: str) -> Path:
    """`named` is the user's path, beside which a Shapefile has its other files."""
    driver = driver_of(Path(path), label)
    main = folder / f"layer{_SIGNATURES[driver][1]}"
    parts = {main.suffix: Path(path)}
    if driver == SHAPEFILE and named:
        given = Path(re.sub(r"(?i)\.gz$", "", named))
        if given.suffix.lower() == ".shx":  # the index has the same signature
            raise DataError(f"{label} is a Shapefile's index. Give the .shp.")
        # An exact stem comes last, and so wins.
        for name in sorted(os.listdir(given.parent), key=lambda name: name[:-4] == given.stem):
            if name[:-4].lower() == given.stem.lower() and name[-4:].lower() in _PARTS[1:]:
                parts[name[-4:].lower()] = given.with_name(name)
    for suffix, part in parts.items():
        if part.is_file():
            _link(part, main.with_suffix(suffix))
    return main


def mend_system(path: Path, is_wanted: bool) -> None:
    """Pyogrio takes a .prj only in UTF-8, and stops at a bad one even if --from replaces it."""
    if not path.exists():
        return
    with open(path, "rb") as file:
        data = file.read(1 << 20)
    path.unlink()  # it may be a link to the user's own
    if is_wanted:
        path.write_bytes(data.decode("utf-8-sig", "replace").encode())


def _write_index(path: Path, size: int, label: str) -> None:
    """A .shx holds only where each record starts, and its length, in words of two bytes."""
    with open(path, "rb") as shapes, open(path.with_suffix(".shx"), "wb") as index:
        at = index.write(shapes.read(100))
        while at < size:
            shapes.seek(at)
            words = int.from_bytes(shapes.read(8)[4:])
            if words < 2 or at + 8 + 2 * words > size:
                raise damaged(label, f"the shape at byte {at:,} is not whole")
            index.write(struct.pack(">II", at // 2, words))
            at += 8 + 2 * words
        length = index.tell()
        index.seek(24)
        index.write(struct.pack(">I", length // 2))


def _check_shapefile(path: Path, label: str) -> None:
    index, table = path.with_suffix(".shx"), path.with_suffix(".dbf")
    size = max(100, 2 * int.from_bytes(_head(path)[24:28]))
    _require(path, size, label)
    if not index.exists():
        _write_index(path, size, label)
    length = max(100, 2 * int.from_bytes(_head(index)[24:28]))
    _require(index, length, label)
    if table.exists():
        _require(table, 32, label)
        count, header, record = struct.unpack_from("<4xIHH", _head(table))
        _require(table, header + count * record, label)
        if count != (shapes := (length - 100) // 8):
            raise damaged(label, f"it has {shapes:,} shapes, but its .dbf has {count:,} records")


def _check_geopackage(path: Path, label: str) -> None:
    _require(path, 100, label)
    head = _head(path)
    page, pages = struct.unpack_from(">16xH10xI", head)
    if head[24:28] == head[92:96]:  # else the count of pages is stale
        _require(path, (65536 if page == 1 else page) * pages, label)
    query = "SELECT 1 FROM sqlite_master WHERE name = 'gpkg_contents'"
    try:
        with database.opened(path) as package:
            found = package.execute(query).fetchall()
    except (sqlite3.Error, UnicodeError) as error:
        raise damaged(label, str(error)) from None
    if not found:
        raise DataError(f"{label} is an SQLite database, but no GeoPackage. Export it as CSV.")


def check(path: Path, driver: str, label: str) -> None:
    """GDAL gives null geometry, or fewer features, for much of what is cut short."""
    if driver == SHAPEFILE:
        _check_shapefile(path, label)
    elif driver == GEOPACKAGE:
        _check_geopackage(path, label)
    else:
        _require(path, 12 + int.from_bytes(_head(path)[8:12], "little"), label)


def check_nulls(path: Path, features: list[int], label: str) -> None:
    """GDAL makes a null of a damaged shape too. A true one is of type 0, or has no vertices."""
    with open(path, "rb") as shapes, open(path.with_suffix(".shx"), "rb") as index:
        for k in features:
            index.seek(100 + 8 * k)
            shapes.seek(2 * int.from_bytes(index.read(4)) + 8)
            record = shapes.read(44)
            kind = int.from_bytes(record[:4], "little")
            count = record[36:40] if kind % 10 == 8 else record[40:44]
            if len(record) < 4 or (kind and (kind > 31 or (kind % 10 != 1 and any(count)))):
                raise damaged(label, f"the shape of feature {k + 1:,} cannot be read")


def text_encoding(table: Path) -> str | None:
    if not table.exists():
        return None
    decoder = codecs.getincrementaldecoder("utf-8")()
    with open(table, "rb") as file:
        file.seek(int.from_bytes(file.read(10)[8:], "little"))
        try:
            while piece := file.read(1 << 20):
                decoder.decode(piece)
        except UnicodeError:
            return "CP1252"
    return "UTF-8"
