"""Text tables as people save them."""

import gzip
import io

import pytest

from geoconv import DataError, UsageError, convert_file, geodetic_to_ecef
from geoconv.tables.text import source
from geoconv.tables.text.encoding import guess


def ecef(lat=48.5, lon=2.25, h=330.5):
    return [f"{value:.6f}" for value in geodetic_to_ecef(lat, lon, h)]


pytestmark = pytest.mark.usefixtures("both_writers", "command_wording")
XYZ, CSV = ecef(), ",".join(ecef())

# Each holds the point 48.5, 2.25, 330.5 in its last row.
ORDINARY = [
    "lat,lon,h\n48.5,2.25,330.5",
    "lat, lon, h\r48.5, 2.25, 330.5\r",
    "LONG\tLatitude\tAlt\r\n2.25\t48.5\t330.5\r\n",
    "lat\t\tlon\th\n48.5\t2.25\t\t330.5\n",
    "| lng | lat_deg | Height [km] |\n|---|---|---|\n| 2.25 | 48.5 | 0.3305 |\n",
    "sep=;\nlat;lon;h\n48,5;2,25;330,5\n",
    'lat,lon,h\n"48,5","2,25","330,5"\n',
    "lat lon h\n48,5 2,25 330,5\n",
    "48,5;2,25;330,5\n",
    "48,5 2,25 330,5\n",
    "48,5\t2,25\t330,5\n",
    "48.5 2.25\t330.5\n",
    "48.5, 2.25, 330.5\n",
    "Survey of lat and lon, 2020 12 05\n\nby us,,\nlat,lon,h\n\n,,\n48.5,2.25,330.5\n",
    "List of lat and lon values\nlat lon h\n48.5 2.25 330.5\n",
    "Our two\n48.5 2.25 330.5\n",
    '# he said, "hello\n% more\nlat,lon,h\n# "again\n48.5,2.25,330.5\n',
    "# title\n# lon lat h\n# ---------\n2.25 48.5 330.5\n",
    "# Columns: lon lat h\n2.25 48.5 330.5\n",
    "# lat lon h in degrees and metres\n48.5 2.25 330.5\n",
    "#id,lat,lon,h\n0,1,2,3\n#1,48.5,2.25,330.5\n",
    "lat,lon,h\ndeg,deg,km\n48.5,2.25,0.3305\n",
    "# id lat lon h\n# - [deg] [deg] [km]\n1 48.5 2.25 0.3305\n",
    "lat,lon,h,note\n1,2,3\n48.5,2.25,330.5,a\n",
    "lat,lon,h\n48.5,2.25,330.5,,\n",
    "lat,lon,h,\n48.5,2.25,330.5,\n",
    'note,note,lat,lon,h\n"a, ""b""\nc",5" pipe,48.5,2.25,330.5\n',
    'note, lat, lon, h, more\n"a,b", 48.5, 2.25, 330.5, "c, d"\n',
    "lat,lon,h,2019,2020\n48.5,2.25,330.5,1,2\n",
    "lat,lon,h\n+4.85D+1,225e-2, 3.305d2 \n",
    "lat,lon,h\n48°30'00\"N,2°15′E,330.5\n",
    "lat,lon,h\n48 30 0 N,2 15 0 E,330.5\n",
    "48 30 0 N,2 15 0 E,330.5\n",
    "48 30 0.0 N 2 15 0.0 E 330.5\n",
    "id lat lon h\n7 48.5 N 2.25 E 330.5\n",
    "lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec,h\n48,30,0,2,15,0,330.5\n",
    "lat,ns,lon,ew,h\n48.5,N,-357.75,,330.5\n1,S,2,W,3\n48.5,N,2.25,E,330.5\n",
    "lat,lon_west,h\n48.5,357.75,330.5\n",
    "decimalLatitude,decimalLongitude,GPSAltitude\n48.5,2.25,330.5\n",
    "dme_lat,dme_lon,lat,lon,h,lat_error,antenna_height\n1,2,48.5,2.25,330.5,3,4\n",
    "緯度,経度,標高\n４８．５,2.25,330.5\n",
    "lat,lon,h\n,,km\n48.5,2.25,0.3305\n",
    "day,h,lat,lon,alt\n1,13,48.5,2.25,330.5\n",
    "lat,lon,z\n48.5,2.25,330.5\n",
    "lat,lon,azimuth,elevation,h\n48.5,2.25,10,20,330.5\n",
    "Lat (deg) Lon (deg) Height (km)\n48.5 2.25 0.3305\n",
    "Site name   Lat    Lon    Height\nNew York    48.5   2.25   330.5\n",
    "Site name    Lat   Lon  Height  Q\nParis       48.5  2.25   330.5  1\n",
    "time lat lon h\n2020-01-01 12:00:00 48.5 2.25 330.5\n",
    "%  GPST  latitude(deg) longitude(deg) height(m) Q\n2082 0.0 48.5 2.25 330.5 1\n",
    "%  GPST  latitude(d'\") longitude(d'\") height(m) Q\n2082 0.0 48 30 0.0 2 15 0.0 330.5 1\n",
    "epoch        lat    lon      h\n2020 123    48.5   2.25  330.5\n",
    "     lat   lon      h\n1   48.5  2.25  330.5\n",
    "lat;lon;h\n48.5;2.25;330.5\n\x1a",
]


@pytest.mark.parametrize("text", ORDINARY)
def test_an_ordinary_table_gives_the_same_numbers(table, text):
    last = table(text).splitlines()[-1].replace('"', "").replace(",", ".")
    for mark in ";|\t ":
        last = last.replace(mark, ".")
    assert last.endswith(".".join(XYZ))


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (
            'id,lat,lon,h,v\n007,48.50,"2.25",330.5,1.10\n',
            {},
            f'id,lat,lon,h,v,x,y,z\n007,48.50,"2.25",330.5,1.10,{CSV}\n',
        ),
        (
            'lat,lon,h,v\r\n48.5,2.25,330.5,"a\nb"\r\n',
            {},
            f'lat,lon,h,v,x,y,z\r\n48.5,2.25,330.5,"a\nb",{CSV}\r\n',
        ),
        ("Title\n# note\nlat,lon,h\n", {}, "lat,lon,h,x,y,z\n"),
        ("lat,lon,X,y_out\n", {}, "lat,lon,X,y_out,x_out2,y_out2,z_out2\n"),
        (
            "lat,lon,h,a\nNA,2,3,b\n1,2\n0,0,0\n",
            {"precision": 0},
            "lat,lon,h,a,x,y,z\nNA,2,3,b,,,\n1,2,,,,,\n0,0,0,,6378137,0,0\n",
        ),
        (
            "lat lon h a\nnull 2 3 b\n1 2\n0 0 0 c\n",
            {"precision": 0},
            "lat lon h a x y z\nnull 2 3 b NaN NaN NaN\n1 2 NaN NaN NaN NaN NaN\n"
            "0 0 0 c 6378137 0 0\n",
        ),
        (
            "lat,lon,h,a\n48.5,2.25,330.5,b,c\n",
            {},
            f"lat,lon,h,a,x,y,z\n48.5,2.25,330.5,b,{CSV},c\n",
        ),
        (
            "# a\n0 0 0  x  y\n% b\n\n0 90 0\n",
            {"precision": 0},
            "# a\n6378137 0 0  x  y\n% b\n0 6378137 0\n",
        ),
        ("a,90,0,b\n", {"columns": "3,2", "precision": 0}, "a,0,6378137,0,b\n"),
        ("0,0,\n", {"precision": 0}, "6378137,0,0,\n"),
        (
            "lat\tlon\th\t\n0\t0\t\t9\n",
            {"default_height": 1, "precision": 0},
            "lat\tlon\th\t\tx\ty\tz\n0\t0\t\t9\t6378138\t0\t0\n",
        ),
        ("90 0 1\n", {"columns": "2,1,3", "precision": 0}, "0 6378138 0\n"),
        ("0 0\n", {"precision": "full", "out_unit": "km"}, "6378.137 0.0 0.0\n"),
        (
            "lat,lon,depth (km)\n0,0,1\n",
            {"columns": "lat,lon,-depth", "precision": 0},
            "lat,lon,depth (km),x,y,z\n0,0,1,6377137,0,0\n",
        ),
        (
            "lat;lon;h\n0,0;0;1.000\n",
            {"precision": 1},
            "lat;lon;h;x;y;z\n0,0;0;1.000;6379137,0;0,0;0,0\n",
        ),
        (
            '1:2\n0:0:"1,000"\n',
            {"delimiter": ":", "skip_rows": 1, "decimal": ".", "precision": 0},
            "6379137:0:0\n",
        ),
        (
            "lat,lon\n0,0\nx,0\n",
            {"on_error": "skip", "precision": 0},
            "lat,lon,x,y,z\n0,0,6378137,0,0\n",
        ),
        (
            "lat,lon\n99,0\n0,0\n",
            {"on_error": "blank", "precision": 0},
            "lat,lon,x,y,z\n99,0,,,\n0,0,6378137,0,0\n",
        ),
    ],
)
def test_the_output_keeps_the_inputs_text(table, text, options, expected):
    assert table(text, **options) == expected


def test_conventions_show_in_the_names(table):
    options = {"out_angle": "dms", "out_unit": "us-ft", "west_positive": True, "precision": 0}
    assert table("x,y,z\n0,-6378137,0\n", "geodetic", **options) == (
        'x,y,z,lat_dms,lon_west_dms,h_us_ft\n0,-6378137,0,"0°00\'00.00""N","90°00\'00.00""W",0\n'
    )
    assert (
        table("7e6 -1e-9 -1e-9\n", "geodetic", lon_range=360, precision=0)
        == "0.00000 0.00000 621863\n"
    )


def test_the_header_shows_the_frame_and_the_first_row_can_be_the_origin(table):
    text = "lat,lon,h,x,y,z\n1,1,1,,,\n1,1,1,6378137,0,0\n2,2,2,6378147,0,0\n"
    assert table(text, "enu", origin="first", precision=0).endswith(
        ",0,0,0\n2,2,2,6378147,0,0,0,0,10\n"
    )
    text = "lat,lon,h,imu_x,imu_y,imu_z\n0,0,5,1,2,3\n"
    assert table(text, "ned", origin=(0, 0, 0), precision=0).endswith(",0,0,-5\n")


def test_planetocentric_positions_lie_on_the_surface(table, caplog):
    found = table("Latitude,Longitude\n45,350\n", "geodetic", source="spherical", body="2,1")
    assert found.endswith("75.96375653207,-10.00000000000,0.000000\n")  # atan 4
    table("lat,lon\n1,2\n", body="Mars")
    assert "taken as geodetic (planetographic)" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon,h\n1,2,foo\n", 'line 2, column "h": "foo" is not a number'),
        ("lat,lon,h\nfoo,bar,baz\n1,2,3\n", 'line 2, column "lat": "foo"'),
        ("lat,lon\n1,2\n#VALUE!,2\n", 'line 3, column "lat": "#VALUE!"'),
        ("10 20 foo\n", 'line 1, column 3: "foo"'),
        (
            'Title\n\nn,lat,lon\r\n"a\r\nb",1,2\r\n\r\n# c\r\nd,139.7,35\r\n',
            "line 8.*139.7.*--columns lon,lat",
        ),
        ("lat,lon\r1,2\r1,361\r", "line 3.*361 is not a longitude"),
        ("lat,lon,h\n1,2,inf\n", '"inf" is not a number|inf is not a finite'),
        ("lat,lon\n10°E,2\n", "letter E"),
        ("lat,lon,h\n48,5,2,25,330,5\n", "line 2: it has 6 fields under 3 names"),
        ("id lat lon\nSite 5 48.5 2.25\n", "4 fields under 3 names"),
        ("lat lon h\n1 48.5 2.25 330.5\n", "4 fields under 3 names"),
        ("Site name lat lon h q\nA 48.5 2.25 330.5 1\n", "5 fields under 6 names"),
        (" lat   lon    h  q\n48.5  2.25  330  1\n48.5  2.25       1\n", "line 3: it has 3 fields"),
        ("1 2 3\n1 2 3\n4 5\n", "line 3: it ends after field 2"),
        ("1 2 3\nlat lon h\n4 5 6\n", "line 2"),
        ("5\n6\n", "not a table"),
        ("A 1 2 3\nB 1 2 3\n", "--columns 2,3,4"),
        ("a,b,c\n1,2,3\n", "no columns for lat,lon,h.*--columns"),
        ("x,y,z\n4201152,168331,4780461\n", "--from ecef"),
        ("lat_geocentric,lon,radius\n1,2,3\n", "--from spherical"),
        ("lat,lon,lat\n1,2,3\n", "--columns 1,lon or --columns 3,lon"),
        ("lat,lon,alt,height\n1,2,3,4\n", '"alt" or "height"'),
        ("start_lat,start_lon,end_lat,end_lon\n1,2,3,4\n", '"start_lat" or "end_lat"'),
        ("lat,lon,h (mi)\n1,2,3\n", "--in-unit"),
        ('lat,lon,h\n1,2,"1,234"\n', "could be 1234 or 1.234.*--decimal"),
        ('n,lat,lon\na,1,2\n"b,1,2\nc\n', "line 3: a quote"),
        ("", "is empty"),
        ("Dear reader,\nthis is a letter.\n", "holds no table"),
        (b"\x89PNG\r\n\x1a\n\0\0", "binary"),
        (gzip.compress(b"1 2 3\n" * 999, mtime=0)[:-9], "gzip data breaks off"),
    ],
)
def test_what_cannot_be_trusted_is_refused(table, text, message):
    with pytest.raises(DataError, match=message):
        table(text)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "latt,lon"}, "Did you mean lat"),
        ({"columns": "1,9"}, "numbers from 1 to 3"),
        ({"columns": "1,1"}, "different column"),
        ({"precision": -1}, "--precision"),
        ({"encoding": "klingon"}, "--encoding"),
        ({"delimiter": "ab"}, "--delimiter"),
        ({"origin": "1,2,3"}, "--from"),
        ({"source": "enu", "columns": "1,2,3"}, "--origin"),
    ],
)
def test_bad_options(table, options, message):
    with pytest.raises(UsageError, match=message):
        table("lat,lon,h\n1,2,3\n", **options)


@pytest.mark.parametrize(
    ("text", "target", "note"),
    [
        ("lat,lon,elevation_ft\n1,2,3\n", "ecef", 'h = column "elevation_ft" (ft)'),
        (
            "lat,lon,depth\n1,2,3\n",
            "ecef",
            "heights are 0. If the points lie at their depths, pass --columns lat,lon,-depth.",
        ),
        ("lat;lon;h\n48,5;2,25;330.125\n", "ecef", '"330.125" was read as 330125'),
        ("x,y,z\n4201,168,4780\n", "geodetic", "--in-unit km"),
        ("x,y,z\n2.29,48.85,30\n", "geodetic", "may be degrees"),
        ("x,y,z\n448251,5411932,30\n", "geodetic", "map coordinates"),
        ("7 6300000.5 900000.5 400000.5\n", "geodetic", "--columns 2,3,4"),
        ("1 48.5 2.25 330\n2 48.6 2.26 331\n", "ecef", "--columns 2,3,4"),
        ("# given as lon lat h in degrees\n2.5 48.5 3\n", "ecef", "--columns 2,1,3"),
    ],
)
def test_notes_and_warnings(table, caplog, text, target, note):
    table(text, target)
    assert note in caplog.text


def test_columns_given_in_the_files_order_draw_a_warning(table, caplog):
    table("lon,lat\n1,2\n", columns="lon,lat")
    assert '"lon" was taken as lat' in caplog.text


def test_sound_input_draws_no_warning(table, caplog):
    table("4201152 168331 4780461 7\n0 0 0 7\n", "geodetic")
    table("x,y,z\n1,2,3\n", "geodetic", body="30,20")
    assert [record.levelname for record in caplog.records] == ["INFO", "INFO"]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "São Tomé"),
        ("shift_jis", "札幌 ポ表"),
        ("cp1251", "Москва"),
        ("gbk", "北京市"),
        ("cp850", "Köln"),
    ],
)
@pytest.mark.parametrize("late", [False, True])
def test_legacy_bytes_come_back_unchanged(table, monkeypatch, encoding, name, late):
    monkeypatch.setattr(source, "CHUNK", 4096)
    rows = ["a|48.5|2.25|330.5"] * (900 * late) + [f"{name}|48°30'N|2.25|330.5"]
    expected = ["name|lat|lon|h|x|y|z"] + ["|".join([row, *XYZ]) for row in rows]
    found = table("\n".join(["name|lat|lon|h", *rows]).encode(encoding))
    assert found == "\n".join([*expected, ""]).encode(encoding)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("cp1252", "Zürich Conceição"),
        ("cp932", "札幌 つくば 大阪"),
        ("cp1251", "Москва"),
        ("cp1250", "Łódź Kraków Gdańsk"),
        ("gb18030", "北京 上海 广州"),
        ("cp949", "서울 부산 인천"),
        ("cp1253", "Αθήνα Πάτρα"),
    ],
)
def test_a_few_names_show_their_encoding(name, words):
    assert guess("".join(f"{word},1,2\n" for word in words.split()).encode(name)) == name


def test_degree_signs_match_an_accent_that_comes_late(table):
    data = ("n,x,y,z\n" + "a,7e6,0,0\n" * 300 + "é,7e6,0,0\n").encode("cp1252")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "CHUNK", 512)
        assert table(data, "geodetic", out_angle="dms").decode("cp1252").count('"0°') == 602


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_becomes_utf8_and_a_file_keeps_its_bom(table, tmp_path, encoding):
    data, expected = (
        "n,lat,lon,h\né,48.5,2.25,330.5\n".encode(encoding),
        f"n,lat,lon,h,x,y,z\né,48.5,2.25,330.5,{CSV}\n",
    )
    assert table(data) == table(gzip.compress(data)) == expected.encode()
    convert_file(io.BytesIO(data), tmp_path / "out.csv", "ecef")
    assert (tmp_path / "out.csv").read_bytes() == expected.encode(
        "utf-8" if "be" in encoding else "utf-8-sig"
    )


def test_chunk_boundaries_change_nothing(table, monkeypatch):
    text = "n,lat,lon\r\n" + '"é\r\n""x"", y\n\nz",1.5,2\r\n\r\n5" a,3,4\r\n' * 40
    expected = table(text)
    assert expected.count("\n") == 1 + 5 * 40
    for size in (61, 64, 97, 333):
        monkeypatch.setattr(source, "CHUNK", size)
        assert table(text) == expected
        with pytest.raises(DataError, match="line 242,"):
            table(text + "z,x,1\r\n")


def test_an_endless_line_is_refused_in_bounded_memory():
    class Endless:
        taken = 0

        def read(self, size):
            self.taken += size
            return b"1" * size

    stream = Endless()
    with pytest.raises(DataError, match="line 1 is longer than 16 MB"):
        convert_file(stream, io.BytesIO(), "ecef")
    assert stream.taken < 20 << 20
