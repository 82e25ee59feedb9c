"""Workbooks. What geoconv writes is judged by openpyxl, and what it reads is written by others."""

import datetime
import decimal
import json
import random
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import polars as pl
import pytest
import xlsxwriter
from openpyxl.utils.escape import unescape
from platforms import needs

from geoconv import DataError, UsageError, convert_file, geodetic_to_ecef
from geoconv.tables.formats.xlsx import book as xlsx_book
from geoconv.tables.formats.xlsx import markup as xlsx_facts
from geoconv.tables.formats.xlsx import read as xlsx_read
from geoconv.tables.formats.xlsx import write as xlsx_write

pytestmark = pytest.mark.usefixtures("command_wording")

SHEET = "xl/worksheets/sheet1.xml"
PLAIN = [["id", "lat", "lon", "h"], ["a", 0, 90, 1]]
DAY = datetime.datetime(2020, 1, 2)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(rows=PLAIN, change=lambda sheet: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book.active)
    book.save("in.xlsx")


def rewrite(change, every_part=False):
    with zipfile.ZipFile("in.xlsx") as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile("in.xlsx", "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, change(text) if every_part or name == SHEET else text)


def as_csv(**options):
    convert_file("in.xlsx", "out.csv", "ecef", **options)
    return pl.read_csv("out.csv", infer_schema=False)


def written(name="out.xlsx"):
    return list(openpyxl.load_workbook(name).active.values)[1:]


def with_formula(cell, value=0):
    with xlsxwriter.Workbook("in.xlsx") as book:
        sheet = book.add_worksheet()
        for k, row in enumerate([*PLAIN, ["b", 0, 90, 2]]):
            sheet.write_row(k, 0, row)
        sheet.write_formula(cell, "=2+3", None, value)


@pytest.mark.parametrize("writer", ["XlsxWriter", "openpyxl"])
def test_a_formula_that_was_never_calculated_is_no_height(writer):
    with_formula("D3") if writer == "XlsxWriter" else save([*PLAIN, ["b", 0, 90, "=2+3"]])
    with pytest.raises(DataError, match="row 3: the formula in cell D3 has never been calculated"):
        as_csv()
    assert as_csv(on_error="blank")["y"].to_list() == ["6378138.000000", None]


def test_other_formulas_give_their_results_or_a_warning(caplog):
    with_formula("D3", 5)
    assert as_csv(strict=True)["y"][1] == "6378142.000000"
    with_formula("A3")
    assert as_csv()["id"].to_list() == ["a", None]
    assert "from cell A3, has never been calculated" in caplog.text


def test_visible_sheets_come_first_and_any_can_be_named(caplog):
    def sheets(first):
        first.title, first.sheet_state = "Old", "hidden"
        for title in ("Points", "1"):
            sheet = first.parent.create_sheet(title)
            sheet.append(PLAIN[0])
            sheet.append([title, 0, 0, 0])
        first.parent.active = 1

    save(change=sheets)
    for wanted, first in {None: "Points", "old": "a", 1: "a", "1": "1", "2": "Points"}.items():
        assert as_csv(sheet=wanted)["id"][0] == first
    for wanted in ("Pints", 4, "0"):
        with pytest.raises(UsageError, match=r'1 "Old" \(hidden\), 2 "Points", 3 "1"'):
            as_csv(sheet=wanted)

    def only_hidden(first):
        first.sheet_state = "hidden"
        first.parent.active = first.parent.create_sheet("Cover")

    save(change=only_hidden)
    assert as_csv()["id"][0] == "a"
    assert 'the hidden sheet "Sheet" was read' in caplog.text


@pytest.mark.parametrize("code", ["[h]:mm:ss.0", "mm:ss.0", '[h]"°"mm"′"ss"″"', "h:mm:ss"])
def test_a_duration_is_an_angle_to_the_microsecond(code):
    angles = [(48 + 51 / 60 + 29.61234 / 3600, 2 + 17 / 60 + 40.2 / 3600), (-0.5, 359.25)]

    def formats(sheet):
        for cell in (*sheet[2], *sheet[3]):
            cell.number_format = code

    save([["lat", "lon"], *([lat / 24, lon / 24] for lat, lon in angles)], formats)
    found = as_csv()
    assert found["lat"].to_list() == ["48:51:29.612340", "-0:30:00"]
    for row, angle in zip(found.rows(), angles, strict=True):
        assert list(map(float, row[2:])) == pytest.approx(geodetic_to_ecef(*angle, 0), abs=1e-6)


def test_cells_read_as_the_sheet_shows_them():
    def change(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = "00000"

    names = ["lat", "lon", "zip", "note", "failed", "long", "float", "day"]
    save([names, *[[1, 2, 501, "a_x000D_b_x005F_x000D_", "#N/A", 777, 888, DAY]] * 2], change)
    rewrite(lambda xml: xml.replace(">777<", ">12345678901234567<").replace(">888<", ">8.0<"))
    expected = ("00501", "a\rb_x000D_", "#N/A", "12345678901234567", "8.0", "2020-01-02 00:00:00")
    assert [row[2:8] for row in as_csv().rows()] == [expected] * 2


@pytest.mark.parametrize(
    "respell",
    [
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace('"', "'"),
        lambda xml: xml.replace("><c ", ">\n  <c "),
        lambda xml: re.sub("<(/?)(?=[a-z])", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("</sheetD", '<row r="99999"><c r="XFD99999"/></row></sheetD'),
    ],
)
def test_other_spellings_of_the_xml_read_alike(respell):
    save([*PLAIN, ["#N/A", 1, 2, 3], [DAY, 1.5, 2, 3], ["#REF!", 1, 2, 3]])
    expected = as_csv().rows()
    rewrite(respell)
    assert as_csv().rows() == expected
    assert [row[0] for row in expected] == ["a", "#N/A", "2020-01-02 00:00:00", "#REF!"]


def test_the_rows_that_expat_is_spared_hide_nothing(monkeypatch):
    choose = random.Random(0).choice
    usual = [1, -2.5, 1e-7, "a", True, None, DAY] * 20
    rare = ["#N/A", "=1+1", 1e20, 10**15 + 1, datetime.time(1, 2), datetime.timedelta(2)]
    save([[choose(usual + rare) for _ in range(1 + k // 5)] for k in range(150)])
    book = xlsx_book.Book("in.xlsx", "in.xlsx")

    def facts():
        found = xlsx_facts.Facts(book, book.sheets[0])
        return found.height, found.width, found.values, found.uncalculated

    fast = facts()
    monkeypatch.setattr(xlsx_facts, "_CHUNK", 17)  # which no whole row fits
    assert facts() == fast
    assert fast[:2] == (150, 30)
    assert all(fast[2:])


@pytest.mark.parametrize("shared", [True, False])
def test_empty_text_is_no_empty_cell_and_leaves_numbers_their_type(monkeypatch, shared):
    monkeypatch.setattr(xlsx_book, "_CHUNK", 30)
    with xlsxwriter.Workbook("in.xlsx", {"constant_memory": not shared}) as book:
        sheet = book.add_worksheet()
        for k, row in enumerate([["id", "n", "lat", "lon"], [" a ", 1, 1, 2], [None, None, 1, 2]]):
            sheet.write_row(k, 0, row)
        sheet.write_row(3, 2, [1, 2])
        sheet.write_string("A4", "")
        sheet.write_string("B4", "")
    rewrite(lambda xml: xml.replace(' xml:space="preserve"', ""), every_part=True)
    assert as_csv()["id"].to_list() == [" a ", None, ""]
    convert_file("in.xlsx", "out.parquet", "ecef")
    assert pl.read_parquet("out.parquet")["id", "n"].rows() == [
        (" a ", 1),
        (None, None),
        ("", None),
    ]


def test_a_table_away_from_the_corner():
    save([[], [], *([None, None, *row] for row in [*PLAIN, ["#N/A", 100, 0, 0]])])
    with pytest.raises(DataError, match='row 5, column "lat"'):
        as_csv()
    assert as_csv(on_error="blank")["id"].to_list() == ["a", "#N/A"]


def test_types_hold_across_batches_and_progress_moves(monkeypatch):
    monkeypatch.setattr(xlsx_read, "_BATCH_CELLS", 400)
    names = ["lat", "lon", "n", "flag", "late", "mixed", "day", "none"]
    last = [0.5, 0, 2, False, 7, "x", None]
    save([names, *[[0, 0, 1, True, None, 1, DAY]] * 250, last])
    seen = []
    convert_file("in.xlsx", "out.parquet", "ecef", progress=lambda part, _: seen.append(part))
    assert seen == sorted(seen)
    assert 0 < seen[0] < seen[-1] == 1
    found = pl.read_parquet("out.parquet").select(names)
    assert found.dtypes[:6] == [pl.Float64, pl.Int64, pl.Int64, pl.Boolean, pl.Int64, pl.String]
    assert (found.row(0), found.row(-1)) == ((0, 0, 1, True, None, "1", DAY, None), (*last, None))
    convert_file("in.xlsx", "out.geojson", "ecef")
    properties = json.loads(Path("out.geojson").read_text("utf-8"))["features"][-1]["properties"]
    assert json.dumps([properties[name] for name in names[:7]]) == json.dumps(last)


@pytest.mark.parametrize("long_column", [1, 500])
def test_what_excel_cannot_hold_is_written_as_text(monkeypatch, long_column):
    monkeypatch.setattr(xlsx_write, "_LONG_COLUMN", long_column)
    text = ' <a> & "b"\r\n\x01\uffff_x000D_ 😀 '
    pairs = [
        (decimal.Decimal("1234567890.0123456789"), "1234567890.0123456789"),
        (decimal.Decimal("1200.50"), 1200.5),
        (10**15 + 1, "1000000000000001"),
        (0.1 + 0.2, 0.30000000000000004),
        (float("inf"), "inf"),
        (datetime.date(1899, 12, 31), "1899-12-31"),
        (datetime.datetime(1850, 1, 2, 3), "1850-01-02 03:00:00"),
        (datetime.date(1900, 2, 28), datetime.datetime(1900, 2, 28)),
        (datetime.datetime(1900, 3, 1, 6), datetime.datetime(1900, 3, 1, 6)),
        (DAY.replace(tzinfo=datetime.UTC), "2020-01-02 00:00:00+00:00"),
        (datetime.time(1, 2, 3), datetime.time(1, 2, 3)),
        (True, True),
        (1.5e-300, 1.5e-300),
        (" =1+1", " =1+1"),
        (None, None),
    ]
    cells = {f"c{k}": [given] for k, (given, _) in enumerate(pairs)}
    frame = pl.DataFrame({"lat": [0], "lon": [0], "text": [text], **cells})
    frame.with_columns(
        far=pl.lit(3_000_000).cast(pl.Date), fine=pl.lit(1, pl.Int64).cast(pl.Datetime("ns"))
    ).write_parquet("in.parquet")
    convert_file("in.parquet", "in.xlsx", "ecef")
    (row,) = written("in.xlsx")
    far, fine = "+10183-09-21", "1970-01-01 00:00:00.000000001"
    assert row[3:-3] == (*(expected for _, expected in pairs), far, fine)
    assert unescape(row[2]) == as_csv(columns="lat,lon")["text"][0] == text


def test_what_a_sheet_has_no_room_for_is_refused(monkeypatch):
    Path("in.csv").write_text("lat,lon,note\n1,2,a\n1,2," + "😀" * 16_384, "utf-8")
    with pytest.raises(DataError, match="Cell C3 would have over 32,767 characters"):
        convert_file("in.csv", "out.xlsx", "ecef")
    Path("in.csv").write_text("lat,lon,note\n1,2,a\n")
    for limit, enough in {"COLUMNS": 6, "ROWS": 2}.items():
        monkeypatch.setattr(xlsx_write, limit, enough - 1)
        with pytest.raises(DataError, match=f"A sheet holds {enough - 1} {limit.lower()}"):
            convert_file("in.csv", "out.xlsx", "ecef")
        assert not Path("out.xlsx").exists()
        monkeypatch.setattr(xlsx_write, limit, enough)
    assert convert_file("in.csv", "out.xlsx", "ecef").rows == 1


LOSSES = {
    "other sheets": lambda sheet: sheet.parent.create_sheet("Notes"),
    "formulas": lambda sheet: sheet.cell(3, 1, "=1+1"),
    "titles or comments": lambda sheet: (sheet.insert_rows(1), sheet.cell(1, 1, "Survey")),
    "attachments": lambda s: setattr(s["A3"], "comment", openpyxl.comments.Comment("a", "b")),
    "links": lambda sheet: setattr(sheet["A3"], "hyperlink", "notes.txt"),
    "merged cells": lambda sheet: sheet.merge_cells("A2:A3"),
    "formatting": lambda sheet: setattr(sheet["B3"], "font", openpyxl.styles.Font(strike=True)),
    "hidden rows": lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True),
}


@pytest.mark.parametrize("loss", LOSSES)
def test_a_workbook_is_not_written_over_with_less(loss):
    save([*PLAIN, PLAIN[1]], LOSSES[loss])
    before = Path("in.xlsx").read_bytes()
    with pytest.raises(UsageError, match=f"would lose its {loss}"):
        convert_file("in.xlsx", Path("in.xlsx").absolute(), "ecef")
    assert Path("in.xlsx").read_bytes() == before
    assert [path.name for path in Path().iterdir()] == ["in.xlsx"]
    assert convert_file("in.xlsx", "out.xlsx", "ecef").rows == 2


def test_a_plain_workbook_converts_onto_itself():
    def change(sheet):
        sheet.title, sheet["A1"].font = "R&D", openpyxl.styles.Font(bold=True)

    save([PLAIN[0], [DAY, 0, 90, 1], ["#N/A", 0, 90, 1]], change)
    for _ in range(2):
        convert_file("in.xlsx", "in.xlsx", "ecef")
    results = (0, 6378138, 0) * 2
    assert written("in.xlsx") == [(DAY, 0, 90, 1, *results), ("#N/A", 0, 90, 1, *results)]
    assert openpyxl.load_workbook("in.xlsx").sheetnames == ["R&D"]


@needs("linux")
def test_a_sheet_past_the_limits_is_refused_under_a_cap_on_memory():
    for row, column in ((1_048_576, 16_384), (5000, 16_384), (600, 16_384)):
        save(change=lambda sheet: sheet.cell(row, column, 1))  # noqa: B023
        Path("in.xlsx").rename(f"{row}.xlsx")
    script = """if True:
        import resource, geoconv, python_calamine, geoconv.tables.formats.xlsx.read
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (150 << 20),) * 2)
        for rows in (1048576, 5000, 600):
            try:
                geoconv.convert_file(f"{rows}.xlsx", "out.csv", "ecef")
            except geoconv.DataError as error:
                print(error)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    corner, sparse, within = done.stdout.splitlines()
    assert "reaches XFD1048576, and the limit for it is 10,000,000 cells" in corner
    assert "reaches XFD5000" in sparse
    assert "needs about 300 MiB of memory" in within


@pytest.mark.parametrize("limit", ["MAX_UNPACKED", "MAX_INDEX"])
def test_the_unpacked_size_is_limited(monkeypatch, limit):
    save()
    monkeypatch.setattr(xlsx_book, limit, 1000)
    with pytest.raises(DataError, match=r"unpacks to .* and the limit is"):
        as_csv()


@pytest.mark.parametrize(
    "spoil",
    [
        lambda xml: xml[: xml.index("</sheetData>")],
        lambda xml: xml.replace(">90<", ">ninety<"),
        lambda xml: xml.replace('r="B2"', 'r="2B"'),
    ],
)
def test_a_damaged_sheet_is_named(spoil):
    save()
    rewrite(spoil)
    with pytest.raises(DataError, match=r"in\.xlsx is not a whole xlsx workbook"):
        as_csv()


def test_openpyxl_alone_does_not_read(monkeypatch):
    save()
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(UsageError, match=r"Reading xlsx needs python-calamine\. .*\[excel\]"):
        as_csv()
