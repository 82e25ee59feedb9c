"""What Windows does otherwise with pipes, files and integers, staged on any system."""

import io
import os
import sqlite3
import struct
import threading
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import numpy as np
import pyarrow as pa
import pyproj
import pytest

from geoconv import UsageError, convert_file, format_dms
from geoconv.earth import database, grid_headers
from geoconv.tables import streams
from geoconv.tables.formats.shared import wkb
from geoconv.tables.text import source
from geoconv.tables.text.quotes import Dialect, find_quoted
from geoconv.tables.text.scan import Scan


class _ClaimsToSeek(io.FileIO):
    def seekable(self):
        return True

    def tell(self):
        return 0

    def seek(self, offset, whence=0):
        return 0


def test_a_pipe_that_claims_to_seek_loses_no_rows(monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 256)
    reader, writer = os.pipe()
    os.write(writer, b"x,y,z\n" + b"6378137,0,0\n" * 200)
    os.close(writer)
    with _ClaimsToSeek(reader) as pipe:
        assert convert_file(pipe, io.BytesIO(), "geodetic", out_angle="dms").rows == 200


def test_a_pipe_is_waited_for_until_it_gives_or_ends():
    reader, writer = os.pipe()
    with open(reader, "rb", 0) as pipe:
        assert not streams.has_input(pipe, 0.01)
        threading.Timer(0.02, os.write, (writer, b"1")).start()
        assert streams.has_input(pipe, 60)
        assert pipe.read(1) == b"1"
        os.close(writer)
        assert streams.has_input(pipe, 60)


def test_an_output_that_is_open_elsewhere_is_named_and_kept(tmp_path, monkeypatch):
    def refuse(self, target):
        raise PermissionError(13, "Access is denied", str(self))

    (output := tmp_path / "out.csv").write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(UsageError, match=r"out\.csv: Access is denied\. If another program"):
        convert_file(io.BytesIO(b"lat,lon\n1,2\n"), output, "ecef")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_files_without_numbers_are_told_apart():
    one, other = (SimpleNamespace(st_ino=0, st_dev=1, st_size=n, st_mtime_ns=5) for n in (1, 2))
    assert streams.is_same_file(one, one)
    assert not streams.is_same_file(one, other)


def test_sqlite_takes_the_address_of_a_share(tmp_path):
    share = database.address(PureWindowsPath(r"\\office\tools\proj.db"))
    assert share == "file:////office/tools/proj.db?mode=ro"
    assert database.address(PurePosixPath("/a b/c?.db")) == "file:///a%20b/c%3F.db?mode=ro"
    sqlite3.connect(path := tmp_path / "a #1.db").execute("CREATE TABLE t (a)").connection.close()
    with database.opened(path) as db:
        assert db.execute("SELECT name FROM sqlite_master").fetchall() == [("t",)]


def test_a_grid_is_known_when_proj_has_several_folders(tmp_path, monkeypatch):
    folders = os.pathsep.join([str(tmp_path), pyproj.datadir.get_data_dir()])
    monkeypatch.setattr(pyproj.datadir, "get_data_dir", lambda: folders)
    assert grid_headers.is_listed("us_nga_egm96_15.tif")
    assert not grid_headers.is_listed("areoid.tif")


def test_counts_are_wide_where_numpy_1_would_make_them_32_bits(monkeypatch):
    def narrow(*given, dtype=None, arange=np.arange):
        return arange(*given, dtype=dtype or np.int32)

    point = struct.pack("<BI2d", 1, 1, 5, 6)
    line = struct.pack("<BII4d", 1, 2, 2, 5, 6, 7, 8)
    points, lines = pa.array([point]), pa.array([line])
    text, dialect = b"1 2 3\n4 5 6\n", Dialect(" ")
    monkeypatch.setattr(np, "arange", narrow)
    # The batches of one table must agree in type, and C reads positions of one size.
    for found in (wkb.vertices(points), wkb.vertices(lines)):
        assert found.owner.dtype == found.part.dtype == found.vertex.dtype == np.int64
    assert Scan(text, dialect, find_quoted(text, dialect))._cuts_through().dtype == np.intp


@pytest.mark.parametrize("kind", [np.int32, np.int64])
def test_a_precision_may_be_one_of_numpys_integers(kind):
    assert format_dms(48.1, "lat", kind(5)) == "48°06'00.00000\"N"
