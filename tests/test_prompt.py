"""A point however it is pasted, several files at once, and mistyped commands."""

import json

import pytest
from geoconv_cli.common import names_a_file
from geoconv_cli.main import cli
from geoconv_cli.suggestions import advice

from geoconv import DataError, UsageError
from geoconv.point import convert_named, convert_point

pytestmark = pytest.mark.usefixtures("command_wording")

PARIS, HIGH = (48.86, 2.29, 0), (48.86, 2.29, 330)
PASTED = {
    "geo:48.86,2.29": PARIS,
    "GEO:48.86,2.29,330;crs=wgs84;u=35": HIGH,
    "geo:0,0?q=48.86,2.29(Tower)": PARIS,
    "https://maps.example/place/@48.86,2.29,17z": PARIS,
    "POINT (2.29 48.86)": PARIS,
    "POINT(2.29 48.86)": PARIS,
    "point z (2.29 48.86 330)": HIGH,
    "POINT M (2.29 48.86 7)": PARIS,
    "SRID=4326;POINT(2.29 48.86)": PARIS,
    '{"type": "Point", "coordinates": [2.29, 48.86, 330]}': HIGH,
    "74.0060W 40.7128N": (40.7128, -74.006, 0),
    "74.0060° W, 40.7128° N": (40.7128, -74.006, 0),
    "W74.006 N40.7128 10": (40.7128, -74.006, 10),
    "2°17'24\"E 48°51'36\"N": PARIS,
    "lat=48.86 lon=2.29": PARIS,
    "lng: 2.29, lat: 48.86, alt: 330 m": HIGH,
    "lat=48.86&lon=2.29": PARIS,
    '{"latitude": 48.86, "longitude": "2.29"}': PARIS,
    "Geodetic(lat=48.86, lon=2.29, h=330.0)": HIGH,
    "48.86 2.29 330m": HIGH,
    "48.86, 2.29, 330 metres": HIGH,
    "48.86 2.29 1082ft": (48.86, 2.29, 329.7936),
    "48.86N 2.29E 1082 ft": (48.86, 2.29, 329.7936),
    "4042.768N 07400.360W": (40.7128, -74.006, 0),
    "4042.768,N,07400.360,W": (40.7128, -74.006, 0),
    "0030.000S 00030.000E": (-0.5, 0.5, 0),
    "404246N 0740022W": (40 + 2566 / 3600, -74 - 22 / 3600, 0),
    "404246N0740022W": (40 + 2566 / 3600, -74 - 22 / 3600, 0),
    "N4042 W07400": (40.7, -74, 0),
    "+48.86+002.29+330/": HIGH,
    "+4042-07400/": (40.7, -74, 0),
    "31north 500000 0": (0, 3, 0),
    "31N 500000mE 0mN 5": (0, 3, 5),
    "31NEA0000000000000000000000": (0, 3, 0),
}


@pytest.mark.parametrize(("text", "expected"), PASTED.items())
def test_a_pasted_point(text, expected):
    source = {"source": "geodetic"} if text.startswith("48.86") and "N" not in text else {}
    for arguments in ([text], text.split()):
        assert not names_a_file(arguments)
        found = convert_point(arguments, "geodetic", **source)
        assert list(map(float, found)) == pytest.approx(expected, rel=0, abs=1e-10)


def test_x_comes_first_in_a_cartesian_or_projected_point():
    assert convert_point("POINT Z (6378137 0 0)", "geodetic", precision=0) == ["0.00000"] * 2 + [
        "0"
    ]
    assert convert_point("z=0 x=6378 km y=0", "geodetic", precision=0)[2] == "-137"
    for text, source in (("SRID=32631;POINT(500000 0)", None), ("y=0 x=500000", 32631)):
        assert convert_point(text, "geodetic", source=source, precision=0)[1] == "3.00000"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("lat=1 lat=2", {}, "once"),
        ("lat=1 lon=2 depth=3", {}, "are not a point's"),
        ("geo:1,2;crs=Moon-2011", {}, "Moon-2011"),
        ("geo:1,2", {"source": "ecef"}, "Drop --from"),
        ("4062.768N 07400.360W", {}, "pass 60"),
        ("POINT (48 139)", {}, "not a latitude"),
        ("1 2", {"format": "kml"}, "give a table"),
    ],
)
def test_what_is_no_point(text, options, message):
    with pytest.raises((DataError, UsageError), match=message):
        convert_point(text, "ecef", **options)


@pytest.mark.parametrize("name", ["a.csv", "2020 01.csv", "dir/a", "year=2020/day=1.parquet", "a"])
def test_what_is_a_file(name):
    assert names_a_file([name])


def test_json(command):
    assert json.loads(command("to-ecef", "geo:0,90", "--json").stdout) == {
        "x": 0,
        "y": 6378137,
        "z": 0,
    }
    assert convert_named("nan 0", "mgrs") == {"mgrs": None}


def test_a_format_where_no_extension_tells_it(table, tmp_path):
    text = "lat;lon\n0,0;90\n"
    assert json.loads(table(text, format="geojson"))["features"][0]["properties"]["y"] == 6378137
    assert table(text, format="tsv", precision=0) == "lat\tlon\tx\ty\tz\n0,0\t90\t0\t6378137\t0\n"
    assert table(text.encode(), format="parquet")[:4] == b"PAR1"


def test_one_bad_file_does_not_stop_the_others(command, tmp_path):
    files = {"a.csv": "0,0", "bad.csv": "lat,lon\n99,999", "b.pos": "0 90", "b.csv": "90,0"}
    for name, text in files.items():
        (tmp_path / name).write_text(text, "utf-8")
    done = command("to-ecef", *files, "absent.csv", "-o", "out/", "--precision", 0, status=1)
    assert "2 of 5 files were not converted: bad.csv, absent.csv" in done.stderr
    written = {path.name: path.read_text("utf-8") for path in (tmp_path / "out").iterdir()}
    assert written == {
        "a.csv": "6378137,0,0\n",
        "b.pos.csv": "0 6378137 0\n",
        "b.csv": "0,0,6356752\n",
    }
    assert "would be replaced" in command("to-ecef", "a.csv", "b.pos", "-o", ".", status=2).stderr
    assert "-o FOLDER/" in command("to-ecef", "a.csv", "b.csv", status=2).stderr


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("to-lla", "to-geodetic"),
        ("ecef2lla", "to-geodetic"),
        ("lla-to-xyz", "to-ecef"),
        ("utm", "to-utm"),
        ("to_eme2000", "to-eme2000"),
        ("to-j2000", "to-eme2000"),
        ("to-geodetc", "to-geodetic"),
        ("to-eci", "to-teme, to-gcrs or to-eme2000"),
        ("to-kml", "-o out.kml"),
        ("to-epsg:2263", "to-crs EPSG:2263"),
        ("inspct", "inspect"),
    ],
)
def test_a_mistyped_command(typed, meant):
    assert meant in advice(typed, list(cli.commands))
