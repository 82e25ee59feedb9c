"""Small files in the layouts of survey, drone and logger programs."""

import csv
import io
import logging

import pyproj
import pytest

from geoconv import DataError

pytestmark = pytest.mark.usefixtures("command_wording")

MARK = (
    "{}\t3512.5\t[2110]\t    -3,N\t    12,E\t   193,V\t-20.5,Lat\t45.25,Lon\t280.75,Ellh"
    "\t0.012, 0.011, 0.025\t50,Q\n"
)
TRACK = "{}\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,Walk,0,0,2,8421376\n0\n"
FIXES = "-20.5,45.25,0,1000,36526.5,2000-01-01,12:00:00\n-20.6,45.35,0,-777,36526.75,,\n"
MISSION = "QGC WPL 110\n0 1 0 16 0 0 0 0 20.5 45.25 100 1\n1 0 {} 16 0 0 0 0 {} 50 1\n"
POINTS = "name,lat,lon\nA,10.5,20.5\nB,11.5,21.5\n"


def column(text, name):
    return [row[name] for row in csv.DictReader(io.StringIO(text))]


def point(text, row=0):
    """Through ECEF and back by pyproj."""
    back = pyproj.Transformer.from_crs(4978, 4979)
    return pytest.approx(back.transform(*(float(column(text, k)[row]) for k in "xyz")), abs=1e-5)


def warnings(caplog):
    return " ".join(r.getMessage() for r in caplog.records if r.levelno >= logging.WARNING)


def test_dji_timestamps(table):
    found = table(MARK.format(1) + MARK.format(2), strict=True)
    assert point(found, 1) == (-20.5, 45.25, 280.75)
    assert column(found, "photo") == ["1", "2"]
    with pytest.raises(DataError, match=r"line 2.*not a whole record"):
        table(MARK.format(1) + MARK.format(2)[:70])


@pytest.mark.parametrize(
    "title", ["OziExplorer Track Point File Version 2.1", "Geolife trajectory"]
)
def test_ozi_track(table, title):
    found = table(TRACK.format(title) + FIXES, strict=True)
    assert point(found) == (-20.5, 45.25, 304.8)
    assert point(found, 1) == (-20.6, 45.35, 0)
    assert column(found, "time") == ["2000-01-01T12:00:00Z", "2000-01-01T18:00:00Z"]
    with pytest.raises(DataError, match=r"line 9.*damaged"):
        table(TRACK.format(title) + FIXES + "-20.7,45")


def test_ozi_waypoints_below_a_blank_line(table):
    text = "OziExplorer Waypoint File Version 1.1\n{}\nReserved 2\n\n"
    text += "1,Oak,20.5,45.25,,0,1,3,0,65535,A tree,0,0,0,1000,6,0,17\n2,Elm,20.6,45.35\n"
    found = table(text.format("WGS 84"), strict=True)
    assert column(found, "name") == ["Oak", "Elm"]
    assert point(found) == (20.5, 45.25, 304.8)
    with pytest.raises(DataError, match=r"Pulkovo.*--in-datum"):
        table(text.format("Pulkovo 1942"))


def test_metashape_names(table):
    text = "#Label,X/Longitude,Y/Latitude,Z/Altitude,Z_error\na.jpg,45.25,20.5,100,0.4\n"
    assert point(table(text, strict=True)) == (20.5, 45.25, 100)


@pytest.mark.parametrize(
    "header", ["UTM-Zone,UTM-Ch,UTM-East,UTM-North", "utm_z,utm_c,utm_e,utm_n"]
)
def test_the_letter_after_a_zone_is_its_band(table, header):
    found = table(f"{header}\n22,F,325970,4422227\n33,S,500000,4000000\n", "geodetic")
    south, north = (pyproj.Transformer.from_crs(code, 4326) for code in (32722, 32633))
    expected = [south.transform(325970, 4422227)[0], north.transform(500000, 4000000)[0]]
    assert list(map(float, column(found, "lat"))) == pytest.approx(expected, abs=1e-9)
    assert set(map(float, column(found, "h"))) == {0}


def test_lettered_squares_are_not_ignored(table):
    text = "square,easting,northing\n{},91000,10500\n"
    with pytest.raises(DataError, match="100 km squares"):
        table(text.format("ST"), "geodetic", source="EPSG:27700")
    found = table(text.format("SV"), "geodetic", source="EPSG:27700")
    assert float(column(found, "lat")[0]) == pytest.approx(49.915, abs=0.005)  # Scilly


def test_small_grid_numbers_are_told_to_name_their_system(table):
    with pytest.raises(DataError, match="map grid"):
        table("650100.25 238500.75 114.5 a\n650101.25 238501.75 114.6 b\n")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (POINTS + "TOTAL:,22,42\n", 'Line 4 is labelled "TOTAL:"'),
        (POINTS + "Sum,,\nmean,11,21\n", 'Line 5 is labelled "mean"'),
        (POINTS + "Итого,22,42\n", "Line 4 is labelled"),
        (POINTS + "Média,11,21\n", "Line 4 is labelled"),
        (POINTS + "Somme,49.9,2.3\n", ""),
        (POINTS + "Total Wreck Mine,31.9,-110.6\n", ""),
        ("kind,lat,lon\n" + "total,10.5,20.5\n" * 4, ""),
        (MISSION.format(3, "20.6 45.35"), "above home or the ground, first on line 3"),
        (MISSION.format(0, "20.6 45.35"), ""),
        ("latitude,longitude,altitude(m),curvesize(m),altitudemode\n20.5,45.25,30,0,0\n", "home"),
        ("lat,lon,Ellipsoidal height,CS name\n37.8,-122.2,9.5,Zone 3 (ftUS)\n", "--in-unit us-ft"),
        ("lat,lon,Ellipsoidal height,CS name\n37.8,-122.2,9.5,NAD83(2011) / Zone 3\n", ""),
        ("lat,lon,h,system\n26.6,-81.9,9.5,Ft Myers\n", ""),
    ],
)
def test_warns_only_with_a_clue(table, caplog, text, warning):
    table(text)
    assert warning in warnings(caplog) if warning else not warnings(caplog)


@pytest.mark.parametrize("kind", ["kml", "gpx"])
def test_a_map_does_not_repeat_its_position(table, kind):
    text = "lat,lon,h\n20.5,45.25,100\n"
    assert "_out" not in table(text, "geodetic", source="geodetic", format=kind)
    assert "h_ft_out" in table(text, "geodetic", source="geodetic", format=kind, out_unit="ft")


def test_a_gliders_log_is_refused_by_name(table):
    with pytest.raises(DataError, match="IGC flight log"):
        table("AXYZ001\nHFFXA035\nHFDTE010624\nB1200002030000N04515000EA0010000110\n")


def stations(count=6):
    forth = pyproj.Transformer.from_crs(4979, 4978)
    return [" ".join(f"{c:.3f}" for c in forth.transform(10 + k, 20, 100)) for k in range(count)]


@pytest.mark.parametrize("label", ["", "site "])
def test_rows_of_another_frame_among_stations(table, caplog, label):
    clean = "".join(f"{label}{row}\n" for row in [*stations(), stations()[0] if label else "0 0 0"])
    table(clean, "geodetic")
    assert "deep inside" not in warnings(caplog)
    mixed = f"{clean}{label}401530.5 751020.5 120.0\n"
    table(mixed, "geodetic", in_unit="m")
    assert "deep inside" not in warnings(caplog)
    table(mixed, "geodetic")
    assert "deep inside it, first on line 8" in warnings(caplog)


def test_height_named_like_its_easting(table):
    text = "HOLE,XTOP,YTOP,ZTOP\nA,500000.5,4500000.5,250\nB,500100.5,4500200.5,260\n"
    lat, lon = pyproj.Transformer.from_crs(32633, 4326).transform(500000.5, 4500000.5)
    assert point(table(text, source="EPSG:32633")) == (lat, lon, 250)


def test_zones_without_a_header(table, caplog):
    text = "A,33,400000.5,7300000.5\nB,34,600000.5,7100000.5\nC,34,450000.5,7200000.5\n"
    with pytest.raises(DataError, match="--from utm --columns 2,3,4 with --zone"):
        table(text)
    found = table(text, "geodetic", source="utm", columns="2,3,4", zone="south")
    expected = pyproj.Transformer.from_crs(32734, 4326).transform(600000.5, 7100000.5)
    assert tuple(map(float, found.splitlines()[1].split(",")[1:3])) == pytest.approx(expected)
    assert not warnings(caplog)
    table(text, source="utm", zone="33south")
    assert "If they are zones, pass --columns 2,3,4" in warnings(caplog)


def test_hyphenated_angles_without_a_header(table):
    with pytest.raises(DataError, match=r"10\.5°S 20\.25°E at 8 m, pass --columns 3,4,5"):
        table("AAAA;Here;10-30S;020-15E;8;9\nBBBB;There;11-45S;021-20E;30;31\n")


def test_a_number_and_a_letter_need_be_no_zone(table):
    with pytest.raises(DataError, match="pass --columns 2,3"):
        table("AAAA;10.5123;20.2512;x;9;P\nBBBB;11.7512;21.3312;y;31;P\n")


def test_the_fuller_of_two_positions_is_offered_first(table):
    text = "A;10-30S;020-15E;10-31S;020-16E;8\nB;11-45S;021-20E;;;30\nC;12-45S;022-20E;;;3\n"
    with pytest.raises(DataError, match=r"were tried. If [^,]*, pass --columns 2,3\."):
        table(text)


def test_zeros_do_not_hide_the_decimals(table):
    known = "A,10,30,120,15,-10.5123,120.2512\nB,12,45,122,20,12.7512,122.3312\n"
    with pytest.raises(DataError, match=r"first fields were tried. If [^,]*, pass --columns 6,7"):
        table(known + "C,0,0,0,0,0.0,0.0\n" * 3)


def test_comments_under_another_marker(table):
    notes = "* 2020 5 first\n* 2021 6 7 moved a site\n* 2022 8\n* 2023 9 more of them were added\n"
    text = notes + "".join(f"Aa SITE {row} 1 ok\n" for row in stations(3))
    with pytest.raises(DataError, match="are comments, pass --skip-rows 4"):
        table(text, "geodetic")
    found = table(text, "geodetic", skip_rows=4).split()[2:5]
    assert list(map(float, found)) == pytest.approx([10, 20, 100], abs=1e-3)


def test_fields_padded_with_nuls(table):
    row = "{}\0\0,T,10.500000S,020.250000E,75\0\0\0,\0\0\0\r\n"
    text = "INDEX,TAG,LATITUDE N/S,LONGITUDE E/W,HEIGHT,VOX\r\n" + "".join(map(row.format, "123"))
    found = table(text, strict=True)
    assert point(found, 2) == (-10.5, 20.25, 75)
    assert column(found, "INDEX") == ["1", "2", "3"]
    with pytest.raises(DataError, match="line 5 holds binary"):
        table(text + row.format(4)[:20].ljust(len(row) - 3, "\0") + "\r\n")


@pytest.mark.parametrize("mark", ["\ufeff", "\u200b", "\u200e"])
def test_invisible_marks_in_cells(table, mark):
    found = table(f"name,lat,lon\nA,{mark}10.5°S,20.5{mark}\nB,{mark} 11.5,21.5°W{mark}\n")
    assert point(found, 0) == (-10.5, 20.5, 0)
    assert point(found, 1) == (11.5, -21.5, 0)


@pytest.mark.parametrize(
    ("other", "in_km"), [("Oxygen (ml/l)", False), ("mag_x", False), ("ML", True), ("mag", True)]
)
def test_only_earthquakes_have_depths_in_km(table, caplog, other, in_km):
    table(f"lat,lon,depth,{other}\n10.5,20.5,41.5,4.2\n11.5,21.5,7.5,3.9\n")
    assert "--columns lat,lon,-depth" in caplog.text
    assert ("--in-unit km" in caplog.text) == in_km


def test_aligned_names_whose_count_agrees_by_chance(table, caplog):
    table(
        "NO  SITE NAME       X (M)         Y (M)         Z (M)    FLAG  SYSTEM\n"
        " 1  AAAA      4201152.759    168331.795   4780461.561    A     G E\n"
        " 2  BBBB      4017480.260  -4253316.090  -2533030.660    A     G E\n",
        "geodetic",
        strict=True,
    )
    assert 'x = column "X (M)" (m), y = column "Y (M)" (m), z = column "Z (M)"' in caplog.text


@pytest.mark.parametrize("mark", ["//", "*", "!"])
def test_a_long_preamble_under_another_comment_mark(table, mark):
    preamble = "".join(f"{mark}SENSOR;{k};{k}.5;probe\n" for k in range(150))
    found = table(preamble + "cast\tlat\tlon\n" + "7\t10.5\t20.5\n" * 200)
    assert found.splitlines()[-1].split("\t")[3:] == table(POINTS).splitlines()[1].split(",")[3:]


def test_rows_that_are_one_quoted_field(table):
    with pytest.raises(DataError, match=r"line 1: the whole row is one quoted field.*sed -E"):
        table('"a,10.5,20.5,""b, c"",d"\n"e,11.5,21.5,""f, g"",h"\n')


def test_advice_for_a_reference_position_keeps_its_height(table):
    text = (
        "ref_lat,ref_lon,ref_alt (m)\n31.512,120.401,12.5\n31.513,120.402,12.7\n31.514,120.403,9\n"
    )
    with pytest.raises(DataError, match=r"pass --columns 'ref_lat,ref_lon,ref_alt \(m\)'"):
        table(text)
    assert point(table(text, columns="ref_lat,ref_lon,ref_alt (m)")) == (31.512, 120.401, 12.5)
