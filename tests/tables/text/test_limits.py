"""Odd text costs work in proportion to its size, and loses no row."""

import gzip
import io
import sys
import tracemalloc

import pytest
from reader import read

from geoconv import DataError, convert_file, parse_angle
from geoconv.tables.text import source

# At this length, a pattern that backtracked would never finish.
LONG = 100_000


@pytest.mark.parametrize("piece", ["1", "1 ", " ", "1.", "1,000", "(", "N", "1°", '""', "-", "a1"])
@pytest.mark.parametrize(
    "form", ["lat;lon;h\n1;2;3\n{};2;3\n", "lat;lon;h\n1;2;{}\n", "{} 2 3\n", "{};lat\n1;2"]
)
def test_a_long_bad_cell_is_refused_briefly(piece, form):
    cell = "1" + piece * (LONG // len(piece)) + "x"
    found = read(form.format(cell).encode(), delimiter=None if " 2" in form else ";")
    if (
        piece not in ("1 ", "1,000") or " 2" not in form
    ):  # those are fields, and the first three are a point
        assert found.points is None
    assert len(found.complaints[0]) < 1000
    with pytest.raises(DataError):
        parse_angle(cell)


class Blanks:
    """Many blank lines, then a table."""

    def __init__(self, megabytes, before=b""):
        self.pieces = iter(
            [before + b"\n", *[b" \r\n\n" * (1 << 18)] * megabytes, b"lat,lon\n1,x\n"]
        )

    def read(self, size):
        return next(self.pieces, b"")


def test_blank_lines_before_the_header_are_skipped_in_flat_memory():
    read("1 2 3")  # the imports
    tracemalloc.start()
    with pytest.raises(DataError, match=f"line {(40 << 19) + 3}, column"):
        convert_file(Blanks(40), io.BytesIO(), "ecef")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 16 << 20


def test_an_endless_preamble_is_refused_at_the_stated_limit():
    with pytest.raises(DataError, match="in its first 4 MB or 50,000 lines"):
        convert_file(Blanks(40, b"A title"), io.BytesIO(), "ecef")


@pytest.mark.parametrize(("header", "mark"), [(True, ","), (True, " "), (False, ",")])
def test_work_grows_in_proportion_to_the_columns(header, mark):
    def calls(width):
        lines = [["lat", "lon", *(f"band_{width}_{k}" for k in range(width))]] * header
        lines += [["20.5", "45.25", *(f"{k}.{n}" for k in range(width))] for n in range(3)]
        text, count = "\n".join(map(mark.join, lines)).encode(), [0]
        sys.setprofile(lambda *_: count.__setitem__(0, count[0] + 1))
        try:
            assert read(text).points[0, 1] == 45.25
        finally:
            sys.setprofile(None)
        return count[0]

    calls(10)
    assert calls(2000) < 5 * calls(500)


@pytest.mark.parametrize("chunk", [1 << 20, 23])
@pytest.mark.parametrize(
    "text",
    [
        'place→lat→lon / "Big rock→20.5→45.25 / creek→21.5→46.25 / pipe 12"→22.5→47.25',
        'place,lat,lon / "Big rock,20.5,45.25 / creek,21.5,46.25 / pipe,22.5,47.25',
        'place,lat,lon / a,20.5,45.25 / "b, c",21.5,46.25 / "last,22.5,47.25',
        'lat,lon,note / 20.5,45.25," / 21.5,46.25," / 22.5,47.25,x',
    ],
)
def test_a_stray_quote_swallows_no_row(monkeypatch, text, chunk):
    monkeypatch.setattr(source, "CHUNK", chunk)
    found = read(text)
    assert found.points[:, 0].tolist() == [20.5, 21.5, 22.5]
    assert "taken as text" in found.notes


def test_a_quoted_field_may_still_span_lines():
    found = read('a,b,note,lat,lon / 1,2,"x / y",20.5,45.25 / 3,4,"5,6 / 7",21.5,46.25')
    assert found.points[:, 0].tolist() == [20.5, 21.5]
    assert "taken as text" not in found.notes


def test_rows_that_are_commented_out_are_counted():
    found = read("name,lat,lon / a,1,2 / # 12,3,4 / % cover,5,6 / # a remark / #7,7,8")
    assert found.points[:, 0].tolist() == [1, 7]
    assert "2 lines that start with # or % look like rows" in found.notes


def test_text_with_spaces_stays_whole_in_aligned_rows(table):
    text = "id lat lon name region\n1 0 0 Oak North\n2 0 90 Elm Hill South\n"
    assert table(text, precision=0).splitlines()[2] == "2 0 90 Elm Hill South 0 6378137 0"


@pytest.mark.parametrize("wrap", [bytes, gzip.compress])
@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"PK\x03\x04" + b"\0" * 26 + b"a.csv", "zip"),
        (b"\xd0\xcf\x11\xe0", "old Excel"),
        (b"ARROW1\0\0", "Arrow"),
        (b"<html><table><tr><td>1</td><td>2</td>", "XML or HTML"),
        (b'[{"lat": 1.5, "lon": 2.5}]', "JSON"),
    ],
)
def test_what_is_no_table_is_refused_by_name(start, name, wrap):
    assert f"is {name}, which geoconv does not read" in read(wrap(start)).complaints[0]
