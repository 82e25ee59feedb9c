"""What is done in bulk for speed gives what the plain way does."""

import errno
import logging
import os
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import geoconv
from geoconv.findings import warn_of_each
from geoconv.tables.atomic import replacing
from geoconv.tables.formats.parquet.values import from_numbers, to_numbers
from geoconv.tables.text.quotes import Dialect, find_quoted
from geoconv.tables.text.scan import Scan


@pytest.mark.parametrize("kind", ["float32", "float64", "int8", "uint16", "int64"])
def test_arrow_numbers_keep_their_offset_and_nulls(kind):
    array = pa.array([None if k % 5 == 0 else k for k in range(30)], kind).slice(11, 13)
    assert from_numbers(to_numbers(array)).to_pylist() == array.to_pylist()


def test_simple_parquet_is_converted_without_polars(tmp_path):
    count = 500
    lat = pa.array([None, *np.linspace(48, 49, count - 1)])
    table = pa.table({"id": ["a"] * count, "lat": lat, "lon": [2.5] * count, "h": [30] * count})
    pq.write_table(table, tmp_path / "in.parquet")
    code = (
        "import sys, geoconv; geoconv.convert_file('in.parquet', 'out.parquet', 'ecef');"
        "assert 'polars' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)
    x = pq.read_table(tmp_path / "out.parquet")["x"].to_pylist()
    assert (x[0], x[-1]) == (None, geoconv.geodetic_to_ecef(49, 2.5, 30).x)


def test_each_bad_row_is_named_by_its_line(tmp_path, caplog):
    rows = ['48.5,2.5,"two\nlines"', "", *["48.5,2.5,a"] * 500, *["oops,2.5,a", "95.5,2.5,a"] * 2]
    (tmp_path / "in.csv").write_text("\n".join(["lat,lon,note", *rows, ""]))
    geoconv.convert_file(tmp_path / "in.csv", tmp_path / "out.csv", "ecef", on_error="skip")
    named = [text.partition("in.csv line ")[2][:29] for text in caplog.messages if " line " in text]
    assert named == [
        '505, column "lat": "oops" is ',
        '506, column "lat": 95.5 is no',
        '507, column "lat": "oops" is ',
        '508, column "lat": 95.5 is no',
    ]


def test_only_a_lone_handler_takes_warnings_at_once(monkeypatch):
    class Handler(logging.Handler):
        def emit(self, record):
            heard.append(record.getMessage())

        def emit_warnings(self, texts):
            heard.append(texts)

    heard, logger = [], logging.getLogger("geoconv")
    with monkeypatch.context() as patch:
        patch.setattr(logging.root, "handlers", [])
        patch.setattr(logger, "handlers", [Handler()])
        warn_of_each(["a", "Pass `--epoch 2020`."])
        logger.handlers.append(logging.NullHandler())
        warn_of_each(["b", "c"])
    assert heard == [["a", "Pass --epoch 2020."], "b", "c"]


@pytest.mark.skipif(not hasattr(os, "fdatasync"), reason="only there is a file synced as it grows")
def test_a_write_that_an_early_sync_finds_lost_leaves_the_old_file(tmp_path, monkeypatch):
    def lose(descriptor):
        raise OSError(errno.EIO, "Input/output error")

    monkeypatch.setattr(os, "fdatasync", lose)
    (path := tmp_path / "out.csv").write_bytes(b"old")
    with pytest.raises(OSError, match=r"out\.csv"), replacing(path) as stream:
        stream.write(bytes(9 << 20))
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_column_of_a_scan_is_that_of_its_fields(end):
    text, dialect = end.join(["a,b,c", "d", '"e,f",', "", "g,é,i,j", ""]).encode(), Dialect(",")
    scan = Scan(text, dialect, find_quoted(text, dialect))
    for k in range(5):
        expected = ["".join(scan.fields(record)[k : k + 1]) for record in range(5)]
        assert scan.column(np.arange(5), k) == expected


def test_parquet_that_fails_while_it_is_compressed_is_not_written(tmp_path, monkeypatch):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    lat = np.linspace(48, 49, 200_000)
    pq.write_table(pa.table({"lat": lat, "lon": lat, "h": lat}), tmp_path / "in.parquet")
    monkeypatch.setattr(pq.ParquetWriter, "write_table", fail)
    monkeypatch.setattr("geoconv.tables.formats.parquet.plain._GROUP_BYTES", 0)
    with pytest.raises(OSError, match="No space"):
        geoconv.convert_file(tmp_path / "in.parquet", tmp_path / "out.parquet", "ecef")
    assert os.listdir(tmp_path) == ["in.parquet"]
