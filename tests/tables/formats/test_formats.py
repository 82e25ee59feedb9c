"""Parquet, xlsx, GeoJSON, and the safety of output files."""

import datetime
import gzip
import json

import openpyxl
import polars as pl
import pytest
from platforms import needs
from polars.testing import assert_frame_equal

from geoconv import DataError, convert_file
from geoconv.tables.formats.parquet import plain as parquet
from geoconv.tables.text import source

TEXT = 'id,lat,lon,h,note\n007,0,270,1.10,=1+1\n008,,0,0,"São, ""x"""\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").write_bytes(TEXT.encode("cp1252"))
    return tmp_path


def test_parquet_keeps_its_types(monkeypatch):
    monkeypatch.setattr(parquet, "_BATCH_CELLS", 1)
    monkeypatch.setattr(parquet, "_GROUP_BYTES", 1)
    frame = pl.select(
        n=pl.int_range(2500, dtype=pl.UInt16), lat=pl.lit(0, pl.Float32), lon=pl.lit("90°E"),
        day=datetime.date(2020, 1, 2), tags=pl.lit([1, 2]), kind=pl.lit("a", pl.Categorical),
    )  # fmt: skip
    frame.write_parquet("in[1].parquet")
    assert convert_file("in[1].parquet", "out.parquet", "ecef").rows == 2500
    assert_frame_equal(
        pl.read_parquet("out.parquet"), frame.with_columns(x=0.0, y=6378137.0, z=0.0)
    )
    convert_file("in[1].parquet", "out.tsv", "ecef", precision=1)
    assert pl.read_csv("out.tsv", separator="\t").row(-1) == (
        2499,
        0,
        "90°E",
        "2020-01-02",
        "[1, 2]",
        "a",
        0,
        6378137,
        0,
    )


def test_text_is_never_retyped(caplog):
    caplog.set_level("INFO")
    convert_file("in.csv", "out.parquet", "ecef")
    convert_file("in.csv", "out.xlsx", "ecef")
    expected = [
        ("007", "0", "270", "1.10", "=1+1", 0, -6378138.1, 0),
        ("008", None, "0", "0", 'São, "x"', None, None, None),
    ]
    sheet = openpyxl.load_workbook("out.xlsx").active
    assert pl.read_parquet("out.parquet").rows() == list(sheet.values)[1:] == expected
    assert sheet["E2"].data_type == "s"
    assert "read as Windows-1252" in caplog.text


def test_a_workbook_with_a_title_and_mixed_cells():
    book, day = openpyxl.Workbook(), datetime.datetime(2020, 1, 2)
    book.active.append(["About"])
    sheet = book.create_sheet("Points")
    for row in [
        ["Title"],
        [],
        ["id", "Latitude", "Longitude"],
        [day, 0, 90.0],
        ["07", "0,0", "180°W"],
    ]:
        sheet.append(row)
    book.save("in.xlsx")
    convert_file("in.xlsx", "out.xlsx", "ecef")
    found = list(openpyxl.load_workbook("out.xlsx").active.values)
    assert found[1:] == [(day, 0, 90, 0, 6378137, 0), ("07", "0,0", "180°W", -6378137, 0, 0)]
    sheet.append(["bad", 100, 0])
    book.save("in.xlsx")
    with pytest.raises(DataError, match='row 6, column "Latitude": 100'):
        convert_file("in.xlsx", "out.xlsx", "ecef")


def test_geojson_is_in_degrees_with_longitude_first(folder):
    convert_file("in.csv", "out.geojson", "ecef", out_unit="km")
    first, second = json.loads((folder / "out.geojson").read_text("utf-8"))["features"]
    assert first["geometry"] == {"type": "Point", "coordinates": [-90, 0, 1.1]}
    assert (first["properties"]["id"], first["properties"]["y_km"]) == (
        "007",
        pytest.approx(-6378.1381),
    )
    assert (second["geometry"], second["properties"]["note"]) == (None, 'São, "x"')


@pytest.mark.parametrize("name", ["out.csv", "out.csv.gz", "out.parquet", "out.xlsx"])
@pytest.mark.parametrize("text", ["lat,lon\n", "lat,lon\n1,2\nx,3\n", "1 2 3 a\n1 x 3 a\n1 2 3\n"])
def test_every_format_reads_back(folder, name, text):
    (folder / "in.txt").write_text(text, "utf-8")
    written = convert_file("in.txt", name, "ecef", on_error="skip")
    columns = None if "lat" in text else "1,2,3"
    read = convert_file(name, "back.geojson", "geodetic", columns=columns)
    features = json.loads((folder / "back.geojson").read_text("utf-8"))["features"]
    assert len(features) == read.rows == written.rows - written.bad
    assert all(f["geometry"]["coordinates"][:2] == pytest.approx([2, 1]) for f in features)


@pytest.mark.parametrize("name", ["broken.parquet", "broken.xlsx"])
def test_a_broken_file_is_named(folder, name):
    (folder / name).write_text(TEXT, "utf-8")
    with pytest.raises(DataError, match=f"{name} is not a whole"):
        convert_file(name, None, "ecef")


def test_a_file_converts_onto_itself(folder):
    """Windows replaces no file that is open."""
    (folder / "a.csv").write_bytes(b"lat,lon\n0,0\n")
    convert_file("a.csv", "a.csv", "ecef", precision=0)
    assert (folder / "a.csv").read_bytes() == b"lat,lon,x,y,z\n0,0,6378137,0,0\n"


@needs("posix")
def test_a_file_converts_onto_itself_through_a_link(folder, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 64)
    (folder / "a.csv.gz").write_bytes(gzip.compress(b"lat,lon\n" + b"0,0\n" * 200))
    (folder / "a.csv.gz").chmod(0o640)
    (folder / "link.csv.gz").symlink_to("a.csv.gz")
    convert_file("link.csv.gz", "link.csv.gz", "ecef", precision=0)
    assert gzip.decompress((folder / "a.csv.gz").read_bytes()).count(b"0,0,6378137,0,0\n") == 200
    assert (folder / "a.csv.gz").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "out.xlsx", "out.geojson"])
def test_a_failure_leaves_the_old_output_and_nothing_else(folder, monkeypatch, name):
    monkeypatch.setattr(source, "CHUNK", 256)
    (folder / "in.csv").write_text("lat,lon\n" + "1,2\n" * 500 + "x,2\n")
    (folder / name).write_text("old")
    with pytest.raises(DataError, match="line 502"):
        convert_file("in.csv", name, "ecef")
    assert (folder / name).read_text("utf-8") == "old"
    assert {path.name for path in folder.iterdir()} == {"in.csv", name}


ELEMENTS = (
    b"1 99999U 20001A   20001.50000000  .00000000  00000-0  00000-0 0  9999\r\n"
    b"2 99999  51.6000 100.0000 0001000  90.0000 270.0000 15.50000000    10\r\n"
)


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"\x1f\x9d\x90x\0", "gzip -d"),
        (ELEMENTS, "sgp4"),
        (b"MY SATELLITE\r\n" + ELEMENTS, "teme"),
        (b"\xb5b\x01\x07\x04\0\0\0\0\0\x0c\x51", "UBX"),
        (b"\7\0" + b"\xb5b\x01\x07\x04\0\0\0\0\0\x0c\x51" * 3, "UBX"),
        (b"\xaaD\x12\x1c\x2a\0\0", "NovAtel binary"),
        (b"$@\1\2\xa7\x0f\x60\0\0\0", "SBF"),
        (b"\xd3\0\x13\x3e\xd0\0", "RTCM"),
        (b"#BESTPOSA,COM1,0,80.0,FINE,2000,1.0;SOL_COMPUTED,SINGLE,45.1,9.2,100*0123abcd\n", "Nov"),
        (b"CCSDS_OPM_VERS = 2.0\nX = 1\n", "other than an OEM"),
        (b"%=BIA 1.00\n 1 2 3\n", "biases"),
        (b"1.4".ljust(60) + b"ANTEX VERSION / SYST\n", "ANTEX"),
        (b"******** Week 100 almanac for PRN-01 ********\nID: 01\n", "almanac"),
        (b"KPL/LSK\n", "SPICE"),
        (b"ncols 3\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n1 2 3\n", "Esri"),
        (b'GEOGCS["Mine",SPHEROID["Mine",6378137,298.3]]', "coordinate system"),
    ],
)
def test_what_is_no_table_of_points_is_named(table, data, message):
    with pytest.raises(DataError, match=message) as caught:
        table(data)
    assert "does not read" in str(caught.value)
    assert "`" not in caught.value.text or "two-line" in caught.value.text


def test_wide_text_is_no_receiver_log(table):
    text = "name,lat,lon\n" + "ÓBIDOS $@ µb,0,0\n" * 9
    assert table(text.encode("utf-16")).count(b"6378137") == 9


@pytest.mark.parametrize("order", [1, -1])
def test_geojson_is_known_behind_a_long_property(table, order):
    members = [("type", "Feature"), ("properties", {"note": "x" * 100_000})][::order]
    feature = dict(members, geometry={"type": "Point", "coordinates": [0, 0]})
    assert "6378137" in table(json.dumps(feature))
