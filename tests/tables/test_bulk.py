"""What is done in bulk for speed gives what the plain way does."""

import logging
import subprocess
import sys

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import geoconv
from geoconv.findings import warn_of_each
from geoconv.tables.formats.parquet.values import from_numbers, to_numbers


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
