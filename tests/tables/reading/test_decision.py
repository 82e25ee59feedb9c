"""Each kind of table is read rightly, or draws advice that reads it rightly when pasted."""

import json
import math
import re

import pytest
from numpy.testing import assert_allclose
from reader import read

from geoconv import DataError, UsageError, ecef_to_enu, geodetic_to_ecef
from geoconv.tables import inspect_file
from geoconv.tables.text import source

pytestmark = pytest.mark.usefixtures("command_wording")

NE, SW, NW = (20.5, 45.25), (-20.5, -45.25), (20.5, -45.25)
HIGH, FEET = (*NE, 100), (*NE, 304.8)
XYZ = tuple(round(value, 3) for value in geodetic_to_ecef(*HIGH))
X, Y, Z = XYZ

CLEAN = [
    # Signs in names.
    ("Latitude (+N/-S),Longitude (+E/-W) / 20.5,45.25", NE),
    ("Lat N/S,Lon E/W / 20.5,45.25", NE),
    ("Lat (south is negative),Lon (negative west) / 20.5,45.25", NE),
    ("Lat (N+ S-),Lon (W-) / 20.5,45.25", NE),
    ("Lat (-S),Lon (E/W west negative) / 20.5,45.25", NE),
    ("lat,lon (+W/-E) / 20.5,45.25", NW),
    ("lat,Longitude (positive west) / 20.5,45.25", NW),
    ("Lat (°S),Lon - West / 20.5,45.25", SW),
    ("Latitud Sur,Longitud Oeste / 20.5,45.25", SW),
    ("南緯,西経 / 20.5,45.25", SW),
    ("lat_s,lon_s / 20.5,45.25", NE),
    ("lat,lon,lat_est,lon_est / 20.5,45.25,1,2", NE),
    ("lat,lon / degrees_north,degrees_west / 20.5,45.25", NW),
    ("Lat [N+/S-];Long [E+/W-] / 20.5;45.25", NE),
    # Angles in parts.
    ("LATDD LATMN LATSS LONDD LONMN LONSS HGT(m) / 20 30 0.0 -45 15 0.0 100", (*NW, 100)),
    ("lat_d,lat_m,lat_s,lon_d,lon_m,lon_s / 20,30,0,45,15,0", NE),
    ("lat_d,lon_d,lat_m,lon_m / 20,45,30.0,15.0", NE),
    ("DLAT,MLAT,DLON,MLON / 20,30.0,45,15.0", NE),
    ("Id Latitude Longitude H-Ell / A 20 30 0.00 45 15 0.00 100", HIGH),
    ("Id Latitude Longitude H-Ell / A 20 30.000 S 45 15.000 W 100", (*SW, 100)),
    ("(20.5, 45.25)", NE),
    # Lengths that are no heights.
    ("lat,lon,Width (m) / 20.5,45.25,3", NE),
    ("lat,lon,crsCode / 20.5,45.25,ABW / 1,2,ABE / 3,4,ACY / 5,6,ABA", NE),
    ("lat,lon,n / 16s,16n,5n / 20.5,45.25,1", NE),
    ("a,gps_lat,gps_lon,b / m,lat,lon,rad / 1,20.5,45.25,2", NE),
    # A list of names above rows between blanks.
    (
        "TIME, ELLIPSOID HEIGHT, LATITUDE, LONGITUDE / (lat, long in Degrees, SD in Meters)"
        " / 1.5 100 20.5 45.25",
        HIGH,
    ),
    # Signs elsewhere.
    ("lat,latRef,lon,lonRef / 20.5,South,45.25,West", SW),
    ("GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude / S,20.5,W,45.25", SW),
    ("a,lat,b,lon / S,20.5,W,45.25", SW),
    ("lat,lon,ns,ew / 20.5,45.25,S,W", SW),
    ("lat,lon,h,p,q / 20.5,45.25,1,s,w", (*SW, 1)),
    ("lat,lon,name,quadrant / 20.5,45.25,a,NW", NW),
    ("lat_sign,lat,lon_sign,lon / -,20.5,-1,45.25", SW),
    ("LATITUDE,N/S,LONGITUDE,E/W / -20.5,S,-45.25,W", SW),
    ("lat,lon / 20.5 South,45.25 west", SW),
    ("latitud;longitud / 20°30'N;45°15'O", NW),
    ("Breite;Länge / 20°30'N;45°15'O", NE),
    ("широта;долгота / 20°30′ ю.ш.;45°15′ з.д.", SW),
    ("緯度,経度 / 北緯20度30分0秒,東経45度15分0秒", NE),
    ("20.5,S,45.25,W,100", (*SW, 100)),
    ("20.5,45.25,100,S,W", (*SW, 100)),
    ("Oak,20,30,0,S,45,15,0,W", SW),
    ("lat,lon,region / 20.5,45.25,West", NE),
    ("lat,lon,GPSAltitude,GPSAltitudeRef / 20.5,45.25,10,1", (*NE, -10)),
    ("GPSAltitudeRef,lat,lon,GPSAltitude / Below Sea Level,20.5,45.25,10 m", (*NE, -10)),
    ("lat,lon,GPSAltitude,GPSAltitudeRef / 20.5,45.25,10,0", (*NE, 10)),
    ("lat,lon,alt / 20.5,45.25,10 m Below Sea Level", (*NE, -10)),
    # Headers.
    ("# lon, lat, height / # datum: WGS84 / 45.25, 20.5, 100", HIGH),
    ("# lat lon h(ft) / # by us / 20.5 45.25 1000", FEET),
    ("# 1: id / # 2: longitude / # 3: latitude / 7 45.25 20.5", NE),
    ("QGC WPL 110 / 0 1 0 16 0 0 0 0 20.5 45.25 100 1 / 1 0 0 16 0 0 0 0 20.6 45.35 50 1", HIGH),
    ("#  flag   lat    lon date       time / 1     _  20.5  45.25 2020-01-01 12:00", NE),
    ("".join(f"* {k} {k} {'x ' * (k % 7)} / " for k in range(150)) + "lat lon / 20.5 45.25", NE),
    ("name,lat,lon,h / # 12,20.5,45.25,100 / % cover,20.5,45.25,1", HIGH),
    (
        "Run 1 of 2 / At 3 4 / Gain 1 2 3 4 5 / Data: t, lon, lat / BEGIN" + " / 7 45.25 20.5" * 5,
        NE,
    ),
    ("fret;voyageurs;a;b;c;lat;lon / N;O;1;2;3;20.5;45.25", NE),
    # Units.
    ("#deg,deg,ft / Latitude,Longitude,Alt / 20.5,45.25,1000", FEET),
    ("lat,lon,elevation,elevation_units / 20.5,45.25,1000,ft", FEET),
    ("AltUnit,lat,lon,Alt / feet,20.5,45.25,1000", FEET),
    ("lat,lon,h,unit / 20.5,45.25,1000,ft", FEET),
    ("lat,lon,h,depth,depth_unit / 20.5,45.25,100,3,ft", HIGH),
    ("lat,lon,height / 20.5,45.25,98.4 m", (*NE, 98.4)),
    ("lat,lon,height / 20.5,45.25,1000'", FEET),
    ("lat,lon,h (m) / 20.5,45.25,1000ft", FEET),
    ("lat,lon,altitude (pieds) / 20.5,45.25,1000", FEET),
    ("latitudeE7,longitudeE7 / 205000000,452500000", NE),
    ("Lat (ddmm.mmm),Lon (dddmm.mmm) / 2030.000S,04515.000W", SW),
    ("Lat (DD.MMSS),Lon (DD.MMSS) / 20.3,45.15", NE),
    ("Lat (deg min sec),Lon (deg min sec) / 20 30 0,45 15 0", NE),
    # Heights.
    ("Latitude,Longitude,Elevation,Depth,Azimuth / 20.5,45.25,1500,0,90", (*NE, 1500)),
    ("lat,lon,azimuth,elevation / 20.5,45.25,10,20", NE),
    ("lat,lon,Elevation,Ellipsoidal height / 20.5,45.25,1,100", HIGH),
    ("lat,lon,alt,alt_ellipsoid / 20.5,45.25,1,100", HIGH),
    ("lat,lon,H,h / 20.5,45.25,1,100", HIGH),
    ("lat,lon,elev_ft,elev_m / 20.5,45.25,328,100.00", HIGH),
    ("lat,lon,alt,height / 20.5,45.25,,100", HIGH),
    ("lat,lon,wave_height,rel_alt / 20.5,45.25,3,4", NE),
    # One cell.
    ("name;latlon / Oak;20.5,45.25", NE),
    ('name,lon_lat / Oak,"45.25, 20.5"', NE),
    ("name,WKT / Oak,POINT (45.25 20.5)", NE),
    ("name,geom,elevation / Oak,SRID=4326;POINT(45.25 20.5),100", HIGH),
    ("name,where / Oak,POINT Z (45.25 20.5 100)", HIGH),
    ('id;geo_shape / 1;"{""type"": ""Point"", ""coordinates"": [45.25, 20.5]}"', NE),
    ("id|location / a|20.500 N 45.250 W (off the cape)", NW),
    # Languages.
    ("Stationshöhe;geoBreite;geoLaenge / 100;20,5;45,25", HIGH),
    ("breedtegraad;lengtegraad;hoogte / 20,5;45,25;100", HIGH),
    ("Szerokość geograficzna;Długość geograficzna;Wysokość n.p.m. / 20,5;45,25;100", HIGH),
    ("Latitudine;Longitudine;Quota (m s.l.m.) / 20,5;45,25;100", HIGH),
    ("Долгота;Широта;Высота, м / 45,25;20,5;100", HIGH),
    ("站名,经度(度),纬度(度),海拔高度(米) / a,45.25,20.5,100", HIGH),
    ("evlo evla / 45.25 20.5", NE),
    ("INTPTLONG,INTPTLAT / +045.25,+20.5", NE),
    ("long,gclat,gdlat / 45.25,20.4,20.5", NE),
    ("Breite,Länge,lat,lon / 3,4,20.5,45.25", NE),
    ("lat,lon,latitude,longitude / 20°30'N,45°15'E,20.5,45.25", NE),
]


@pytest.mark.parametrize(("text", "point"), CLEAN)
def test_read_with_no_flags_and_no_warning(text, point):
    found = read(
        text, strict=True, in_geoid="none" if re.search("n.p.m|s.l.m|海拔", text) else None
    )
    assert found.complaints == []
    assert_allclose(found.points[0], point, rtol=0, atol=1e-9)


def rows(header, make, count=12):
    return " / ".join([header, *(",".join(map(str, make(k))) for k in range(count))])


ADVISED = [
    ("lat,lon,Coordinate System / 20.5,45.25,Planetographic +West 0 - 360", NW),
    ("lat,a,b,lon,c,d / 20,30,0.0,45,15,0.0", NE),
    ("lat,lon,Hght / 20.5,45.25,100", HIGH),
    ("lat,lon,RL (m) / 20.5,45.25,100", HIGH),
    ("lat,lon,name,Ellipsoidal / 20.5,45.25,a,100", HIGH),
    ("1,Oak,20.5,45.25,100 / 2,Elm,20.6,45.35,110", HIGH),
    ("1 20.5 45.25 100 / 2 20.6 45.35 110", HIGH),
    ("0 1 0 16 0 0 0 0 20.5 45.25 100 1 / 1 0 0 16 0 0 0 0 20.6 45.35 50 1", HIGH),
    ("a,20:30:00,45:15:00,100 / b,-3:10:05,7:00:01,5", HIGH),
    ("20,30,0.0,45,15,0.0,100 / 21,31,1.5,47,16,2.5,7 / 25,3,1.5,40,6,2.5,9", HIGH),
    ("lat,lon / 45.25,20.5 / 139.7,35.7", NE),
    ("name,X,Y / Oak,45.2500,20.5000", NE),
    ("B,L,H / 20.5,45.25,100", HIGH),
    ("EPSG:4326 / 45.25 20.5 100", HIGH),
    ("# given as lon and lat / 45.25 20.5 100", HIGH),
    ('name,coordinates / Oak,"45.25, 20.5"', NE),
    ("lat,ns,lon,ew / 2030.000,N,04515.000,E", NE),
    ("lat,lon / 203000S,0451500W", SW),
    ("lat,lon,alt / 205000000,452500000,100000", HIGH),
    ("lat,lon / 20500000,45250000", NE),
    (f"lat,lon / {math.radians(20.5)},{math.radians(45.25)}", NE),
    (
        rows("lat,lon", lambda k: (f"{20 + k}.{30 + k}{k * 4:02}", f"{45 + k}.{15 + 3 * k}{k:02}")),
        NE,
    ),
    (f"lat,lon,x,y,z / 20.3000,45.1500,{X},{Y},{Z}", NE),
    (f"lat,lon,h,x,y,z / 20.5,45.25,{100 / 1e-3},{X},{Y},{Z}", HIGH),
    ("# heights in feet / lat,lon,h / 20.5,45.25,1000", FEET),
    ("Units: ft / 20.5 45.25 1000", FEET),
    ("# longitude is positive west / lat,lon / 20.5,45.25", NW),
    ("lat,lon,h,value,unit / 20.5,45.25,1000,3,ft", FEET),
    ("callsign,lat,lon,altitude / A1,20.5,45.25,1000 / A1,20.6,45.2,1025", FEET),
    ("lat,lon,elevation / 20.5,45.25,1000 / 21.5,45.25,14433 / 22.5,45.25,14421", FEET),
    ("satellite,lat,lon,alt / a,20.5,45.25,420.5", (*NE, 420_500)),
    ("decimalLatitude,decimalLongitude,elevation / 20.5,45.25,", NE),
    ("lat,lon,minimumElevationInMeters / 20.5,45.25,100", HIGH),
    ("lat,lon,elevation,azimuth / 20.5,45.25,10,20", (*NE, 10)),
    ("lat,lon,height,dbh / 20.5,45.25,12,40", NE),
    ("lat,lon,height / 20.5,45.25,tall", NE),
    ("lat;lon;id;nombre;calle;altura / 20,5;45,25;1;a;b;1550", NE),
    ("lat,lon,altitude,enhanced_altitude / 20.5,45.25,,100", HIGH),
    ("name,lat,lon / 0,Oak,20.5,45.25 / 1,Elm,21.5,46.25", NE),
    ("CoordN;CoordE / 20,5000;45,2500 / -,4321;-,9876", NE),
    ("lat,lon,h / 20.5,45.25,100 / 21,45,-9999", HIGH),
    ("lat,lon,h / 20.5,45.25,100 / -999,-999,- / 21,45,7", HIGH),
    ("lat,lon / 20.5,45.25 / 0,0 / 20.61,45.3", NE),
]


@pytest.mark.parametrize(("text", "point"), ADVISED)
def test_the_first_advice_gives_the_point_and_settles_the_matter(text, point):
    first = read(text)
    assert first.advice, first.complaints
    found = read(text, strict=True, **first.advice)
    assert found.complaints == []
    assert_allclose(found.points[0][: len(point)], point, rtol=0, atol=1e-6)
    assert len(point) == 3 or not found.points[0][2:].any()


def orbit(k, turning):
    """Minute by minute, at 7000 km and 60° to the equator."""
    along, spin = k * 60 * math.sqrt(3.986e14 / 7e6**3), k * 60 * 7.292115e-5 * turning
    x, y = 7e6 * math.cos(along), 7e6 * math.sin(along) * 0.5
    turned = x * math.cos(spin) + y * math.sin(spin), y * math.cos(spin) - x * math.sin(spin)
    return *turned, 7e6 * math.sin(along) * 0.75**0.5


DOUBTED = [
    ("lat,lon,alt,alt_datum / 36.5,-81.3,2550,NGVD29", "ecef", "US datum"),
    ("lat,lon,alt,alt_unit / 20.5,45.25,10,furlongs", "ecef", "furlongs"),
    ("lat,lon,alt,unit / 20.5,45.25,10,yd", "ecef", "yd"),
    ("# angles in gons / lat,lon / 20,50", "ecef", "gons"),
    ("# heights in fathoms / lat,lon,h / 20,50,3", "ecef", "fathoms"),
    ("ID,X,Y,Z / A,573976.8,6332177.5,50", "geodetic", "map grid"),
    ("X,Y,Z / 3500000.1,5500000.2,50", "geodetic", "map grid"),
    ("x,y,z / 448251,5411932,30", "geodetic", "map coordinates"),
    (f"x,y,z / {X * 100},{Y * 100},{Z * 100}", "geodetic", "--in-unit cm"),
    (f"x,y,z / {X / 0.3048},{Y / 0.3048},{Z / 0.3048}", "geodetic", "--in-unit ft"),
    (f"x,y,z / {X},{Y},{Z} / 0,0,0", "geodetic", "--missing 0/0"),
    (rows("x,y,z", lambda k: orbit(k, turning=False), 40), "geodetic", "inertial"),
    (f"# frame: J2000 / x,y,z / {X},{Y},{Z}", "geodetic", "inertial"),
    (f"# CentralBody Mars / x,y,z / {X},{Y},{Z}", "geodetic", "Mars"),
    ("# OSGB36 / lat,lon / 20.5,45.25", "ecef", "--in-datum EPSG:4277"),
    ("lat,lon,old_datum / 20.5,45.25,NAD27", "ecef", "--in-datum EPSG:4267"),
    ("lat,lon,bus / 20.5,45.25,W", "ecef", "taken as the hemisphere"),
    ("Lat (°S),lon / -20.5,45.25", "ecef", "negative already"),
    ("lat,lon,alt,alt_ref / 20.5,45.25,30,AGL", "ecef", "above the ground"),
    ("79.6 41.8 2012.25 4 4 4.4", "ecef", "6 fields of numbers"),
]


@pytest.mark.parametrize(("text", "target", "doubt"), DOUBTED)
def test_a_doubt_warns_stops_a_strict_run_and_is_settled_by_its_flag(text, target, doubt):
    found = read(text, target)
    assert found.points is not None
    (warning,) = found.complaints
    assert doubt in warning
    assert read(text, target, strict=True).points is None
    confirm = found._replace(complaints=["pass " + warning.split("add ")[-1]]).advice
    assert read(text, target, strict=True, **confirm).complaints == []


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (rows("x,y,z", lambda k: orbit(k, turning=True), 40), "geodetic"),
        ("x,y,z / 6378137,0,0 / 42164000,100000,5", "geodetic"),
        (f"A {X} {Y} {Z} 7", "geodetic"),
        ("lat,lon / 0,0 / 45,90 / -30,10", "ecef"),
        ("lat,lon,h / 1.5,2.5,-998 / 1.5,2.5,-999 / 1.5,2.5,-1000", "ecef"),
        ("# 12 km from town, EPSG:4326 / lat,lon,h / 20.5,45.25,100", "ecef"),
        (rows("lat,lon", lambda k: (20.25 + k / 4, 45.5 + k / 2), 40), "ecef"),
        ("45.25 20.5 100", "ecef"),
    ],
)
def test_what_only_looks_odd_draws_no_warning(text, target):
    assert read(text, target, strict=True).complaints == []


def test_signs_and_units_apply_row_by_row():
    text = "lat,ns,lon,ew,alt,alt_unit / 1,N,2,W,10,ft / 1,S,2,E,10,km / -1,,2,,10,"
    assert_allclose(read(text).points, [[1, -2, 3.048], [-1, 2, 1e4], [-1, 2, 10]])
    assert "two signs that disagree" in read(f"{text} / -1,N,2,E,1,m").complaints[0]
    assert '"X" is no sign' in read(f"{text} / 1,X,2,E,1,m").complaints[0]
    assert '"cubits" is no unit' in read(f"{text} / 1,N,2,E,1,cubits").complaints[0]


def test_with_a_geoid_the_height_above_sea_level_is_taken(grid):
    text = "lat,lon,alt_ellipsoid,alt / 45,5,100,55"
    assert read(text, geoid=grid).points[0][2] == 55


def test_the_edge_of_a_box_keeps_its_sign():
    text = "lat_s,lat_n,lon_w,lon_e / 20.5,21,45.25,46"
    assert_allclose(read(text, columns="lat_s,lon_w").points, [NE])


def test_stand_ins_and_default_heights():
    text = "lat,lon,h_ft / 1,2,-9999.0 / 1,2,? / 0,0,5 / 0,2,"
    found = read(text, missing="-9999,?,0/0", default_height=10).points
    assert_allclose(found, [[1, 2, 3.048], [1, 2, 3.048], [math.nan] * 3, [0, 2, 3.048]])
    with pytest.raises(UsageError, match="fills the input's geodetic heights"):
        read(f"x,y,z / {X},{Y},{Z}", "geodetic", default_height=0)


def test_without_a_header_the_best_reading_wins():
    text = f"2200 345600.0 {X} {Y} {Z} 1 / 2200 345601.0 {X + 1} {Y + 1} {Z + 1} 1"
    found = read(text, "geodetic")
    assert found.complaints == []
    assert_allclose(found.points[0], XYZ)


def test_naming_one_stand_in_does_not_hide_another():
    text = "lat,lon,h / 20.5,45.25,100 / 0,0,0 / 20.6,45.35,-9999 / 20.7,45.45,120"
    assert read(text, missing="0/0").advice == {"missing": "0/0,-9999"}
    assert read(text, missing="0/0,none").complaints == []


def test_a_default_height_stands_in_for_a_missing_column(table):
    assert table("0 0\n", default_height=1, in_unit="km", precision=0) == "6379137 0 0\n"


@pytest.mark.parametrize(("row", "flag"), [("20.5,45.2,-9999", "-9999"), ("0,0,1", "0/0")])
def test_a_stand_in_beyond_the_sample_is_found_by_the_stream(monkeypatch, row, flag):
    monkeypatch.setattr(source, "CHUNK", 4096)
    text = " / ".join(["lat,lon,h", *["20.51,45.25,100"] * 2000, row, "20.51,45.25,100"])
    assert read(text).advice == {"missing": flag}
    assert "line 2002" in read(text, strict=True).complaints[0]


@pytest.mark.parametrize("count", [1, 1000])
def test_converting_no_row_is_a_failure(table, count):
    with pytest.raises(DataError, match="--default-height 0"):
        table("lat,lon,h\n" + "20.5,45.25,\n" * count)
    with pytest.raises(DataError, match="could be converted"):
        table("lat,lon\n" + "x,45.25\n" * count, on_error="skip")


def test_an_origin_is_not_read_in_a_loggers_encodings(table):
    options = {"in_angle": "e7", "in_unit": "mm", "origin": "20,45,100", "precision": "full"}
    found = table("205000000 452500000 100000\n", "enu", **options).split()
    assert_allclose(list(map(float, found)), ecef_to_enu(*XYZ, (20, 45, 100)), atol=2e-3)


def test_results_replace_a_whole_position_without_a_header(table):
    assert table("a;POINT (0 0);b\n", precision=0) == "a;6378137;0;0;b\n"
    assert table("a,0,0,0,N,90,0,0,E\n", precision=0) == "a,0,N,6378137,0,E\n"


def test_inspect_shows_the_reading_and_flags_that_repeat_it(tmp_path, command):
    text = "Survey\ncallsign;lat;lon;alt\nA;20,5;-45,25;1000\n"
    (tmp_path / "a.csv").write_text(text, "utf-8")
    shown = json.loads(command("inspect", "a.csv", "--json").stdout)
    assert shown == inspect_file(tmp_path / "a.csv")._asdict()
    assert shown["first_point"] == {"lat": 20.5, "lon": -45.25, "h": 1000}
    assert shown["layout"]["header"] == "line 2"
    assert shown["advice"] == ["--in-unit ft"]
    assert "20.5°N 45.25°W at 1000 m" in command("inspect", stdin=text).stdout
    again = command("to-ecef", "a.csv", "--strict", *shown["flags"].split())
    assert again.stdout == command("to-ecef", "a.csv").stdout
    assert "--columns 2,3" in command("inspect", stdin="a,1.5,2.5\n", status=1).stdout
    assert "ecef" in command("inspect", stdin=f"{X} {Y} {Z}\n").stdout
