"""Tables in UTM, MGRS, any CRS and the inertial frames."""

import csv
import io
import json

import numpy as np
import polars as pl
import pyproj
import pytest
from numpy.testing import assert_allclose
from oracles import ROOT
from outputs import fields_of
from reader import read

import geoconv
from geoconv import DataError, UsageError

pytestmark = pytest.mark.usefixtures("command_wording")

PLACE = (60.39, 7.32, 12)
E, N = "407405.3858", "6696026.2461"
LONDON = "530034.1 180381.2"


def last(text, count=3):
    row = list(csv.reader(text.splitlines()))[-1]
    return [float(cell) for cell in (row if len(row) > 1 else row[0].split())[-count:]]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"zone,easting,northing,h\n32north,{E},{N},12", {}),
        (f"id,UTM Zone,UTM_E,UTM_N,Elevation\n1,32V,{E},{N},12", {}),
        (f"Northing,Easting,zone,band,z\n{N},{E},32,V,12", {}),
        (f"x,y,z,zone,hemisphere\n{E},{N},12,32,N", {}),
        (f"easting,northing,h,zone,north\n{E},{N},12,32,True", {}),
        (f"POINT_X,POINT_Y,Altitude\n{E},{N},12", {"source": "utm", "zone": "32north"}),
        (f"easting,northing,h,zone\n{E},{N},12,32", {"source": "utm", "zone": "north"}),
        (f"easting,northing,elev_ft\n{E},{N},39.37", {"zone": "32N"}),
        (f"a,b,c,d\n{N},{E},32N,12", {"source": "utm", "columns": "c,b,a,d"}),
        (f"32north {E} {N} 12", {}),
        (f"32 V {E} {N} 12", {}),
        (f"{E} {N} 12", {"source": "EPSG:32632"}),
        (f"# CRS: EPSG:32632\nx,y,z\n{E},{N},12", {}),
        (f"WGS84 UTM 32N\n{E} {N} 12", {}),
        (f"Rechtswert,Hochwert,Höhe,epsg\n{E},{N},12,25832", {}),
        ("name,mgrs,h\nA,32V MM 0740538 9602624,12", {}),
        ("32VMM07405389602624 12", {}),
    ],
)
def test_the_ways_to_write_a_grid(table, caplog, text, options):
    found = last(table(text + "\n", "geodetic", **options))
    assert_allclose(found, PLACE, rtol=0, atol=1e-4)
    assert_allclose(found[:2], PLACE[:2], rtol=0, atol=2e-7)
    assert [r for r in caplog.records if r.levelname == "WARNING"] == []


@pytest.mark.parametrize("header", ["lat,lon,h\n", ""])
@pytest.mark.parametrize(
    ("target", "options", "back"),
    [
        ("utm", {}, {}),
        ("utm", {"out_unit": "ft"}, {"in_unit": "ft"}),
        ("mgrs", {"digits": 9}, {}),
        ("EPSG:25832", {}, {"source": "EPSG:25832"}),
        ("gcrs", {"time": "2020-01-01T00:00"}, {"source": "gcrs", "time": "2020-01-01T00:00"}),
    ],
)
def test_what_is_written_reads_back(table, header, target, options, back):
    written = table(header + "60.39,7.32,12\n", target, source="geodetic", **options)
    assert_allclose(last(table(written, "geodetic", **back))[:2], PLACE[:2], rtol=0, atol=1e-8)


def test_the_names_of_the_results(table):
    def header(target, **options):
        return table("lat,lon,vx,vy,vz\n40.7,-74,1,2,3\n", target, **options).split("\n")[0][17:]

    assert header("utm") == "zone,easting,northing,h"
    assert header("mgrs") == "mgrs"
    assert header("EPSG:2263") == "easting_us_ft,northing_us_ft,h_us_ft"
    assert header("EPSG:2263", out_unit="m") == "easting,northing,h"
    assert (
        header("ned", origin="first", velocity="vx,vy,vz")
        == "north,east,down,v_north,v_east,v_down"
    )
    moving = {"time": "2020-01-01T00:00", "velocity": "vx,vy,vz"}
    assert header("teme", **moving) == "x_teme,y_teme,z_teme,vx_out,vy_out,vz_out"


@pytest.mark.parametrize(
    "names", ["E,N,Z", "Easting (ft),Northing (ft),Elev", "easting_us_ft,northing_us_ft,h_us_ft"]
)
def test_a_state_plane_is_in_its_own_feet(table, names):
    found = last(table(f"{names}\n984250,194300,100\n", "geodetic", source=2263))
    assert_allclose(
        found, geoconv.convert(984250, 194300, 100, 2263, "geodetic"), rtol=0, atol=1e-6
    )
    assert found[2] == pytest.approx(30.48006)


@pytest.mark.parametrize(
    ("text", "source", "advice"),
    [
        (f"x,y / {N},{E}", "EPSG:32632", {"columns": "y,x"}),
        ("X,Y / 5540000,3535000", "EPSG:31467", {"columns": "Y,X"}),
        ("x,y / 500000,600000", "EPSG:2180", {"columns": "y,x"}),
        (f"1 {LONDON} 9.5 / 2 {LONDON} 9.7", "EPSG:27700", {"columns": "2,3,4"}),
        ("lat,lon,source_datum / 40.5,-100.2,NAD27", None, {"in_datum": "EPSG:4267"}),
    ],
)
def test_a_doubt_comes_with_flags_that_work(text, source, advice):
    assert read(text, source=source).advice == advice


def test_a_grids_area_tells_that_the_northing_comes_first():
    found = read(f"1,{N},{E},9.5,a / 2,{N},{E},9.7,b", source="EPSG:32632")
    assert found.points.tolist() == [[float(E), float(N), h] for h in (9.5, 9.7)]
    assert not found.complaints


def test_a_grid_with_no_system_is_told_of_from():
    for text in (f"easting,northing / {E},{N}", f"x,y,z / {E},{N},12"):
        assert "--from EPSG" in read(text, "geodetic").complaints[0]


def test_a_stated_datum_is_used_unless_it_is_wgs84s_twin(table):
    expected = geoconv.convert(52, -1, 0, 4277, "ecef")
    assert_allclose(last(table("# EPSG:4277\nlat,lon\n52,-1\n")), expected, rtol=0, atol=1e-6)
    for code in (4269, 7912, 27700):
        assert table(f"# EPSG:{code}\nlat,lon\n52,-1\n") == table("lat,lon\n52,-1\n")


@pytest.mark.parametrize(
    ("header", "good", "bad", "options", "message"),
    [
        ("zone,easting,northing", f"32N,{E},{N}", f"61N,{E},{N}", {}, "not a UTM zone"),
        ("zone,easting,northing", f"32N,{E},{N}", f"32S,{E},4000000", {}, "band S"),
        ("mgrs", "32VKN9723000510", "32VKA9723000510", {}, "does not exist"),
        ("x,y,epsg", f"{E},{N},32632", f"{E},{N},99999", {}, "no system that PROJ knows"),
        (
            "t,x,y,z",
            "2020-01-01T00:00,7e6,0,0",
            "2020-13-01T00:00,7e6,0,0",
            {"source": "teme"},
            "not a time",
        ),
        (
            "t,x,y,z",
            "2020-01-01T00:00,7e6,0,0",
            "2020-01-01T23:59:60,7e6,0,0",
            {"source": "teme"},
            "no leap",
        ),
        (
            "x,y,z,t",
            "4e6,1e6,5e6,2020",
            "4e6,1e6,5e6,soon",
            {"in_datum": 9988, "out_datum": 9067, "epoch": "t"},
            "not an epoch",
        ),
    ],
)
def test_bad_rows(table, header, good, bad, options, message):
    text = "\n".join([header, *[good] * 500, bad, ""])
    with pytest.raises(DataError, match=f"line 502.*{message}"):
        table(text, "geodetic", **options)
    assert len(table(text, "geodetic", on_error="skip", **options).splitlines()) == 501


def test_points_outside_the_area_are_counted(table, caplog):
    text = "lat,lon\n" + "50,9\n" * 5 + "50,20\n" * 2
    table(text, "EPSG:32632")
    assert "2 points lie outside the area of use of EPSG:32632" in caplog.text
    with pytest.raises(DataError, match="--strict"):
        table(text, "EPSG:32632", strict=True)


@pytest.mark.parametrize(
    ("header", "time", "options"),
    [
        ("when", "2020-01-01T06:00:00Z", {}),
        ("when", "2020-01-01 07:00:00+01:00", {}),
        ("date,time", "2020-01-01,06:00:00", {}),
        ("mjd", "58849.25", {}),
        ("unix_time", "1577858400", {}),
        ("a,b", "2019-01-01T00:00,2020-01-01T06:00:18", {"time": "b", "time_scale": "gps"}),
        ("a", "1", {"time": "2020-01-01T06:00"}),
    ],
)
def test_times_and_velocities(table, header, time, options):
    text = f"{header},x_teme (km),y_teme,z_teme,u,v,w\n{time},7000,1,2,0.5,7.5,1\n"
    found = last(table(text, "ecef", velocity="u,v,w", **options), 6)
    state, when = ((7e6, 1e3, 2e3), (500, 7500, 1000)), {"time": "2020-01-01T06:00"}
    assert_allclose(
        found[:3], geoconv.convert(*state[0], "teme", "ecef", **when), rtol=0, atol=2e-6
    )
    assert_allclose(
        found[3:], geoconv.convert_velocity(*state, "teme", "ecef", **when), rtol=0, atol=1e-6
    )


def test_a_state_without_a_header_keeps_its_places(table):
    found = table(
        "2020-01-01T06:00 7e6 0 0 0 7500 0 a\n", "ecef", source="teme", velocity="5,6,7"
    ).split()
    assert (found[0], found[-1], len(found)) == ("2020-01-01T06:00", "a", 8)
    assert np.hypot(*map(float, found[4:6])) == pytest.approx(7500 - 7e6 * 7.292115e-5)


@pytest.mark.parametrize(
    ("text", "target", "options", "message"),
    [
        ("x,y,z\n7e6,0,0", "gcrs", {}, "no column holds times"),
        ("a,b,x,y,z\n2020-01-01T00:00,2020-01-01T00:01,7e6,0,0", "gcrs", {}, "more than one"),
        ("x,y,z\n7e6,0,0", "gcrs", {"time": "noon"}, "neither a time"),
        ("x,y,z\n7e6,0,0", "geodetic", {"time": "2020-01-01T00:00"}, "Is --from missing"),
        (f"x,y\n{E},{N}", "ecef", {"source": "utm"}, "no column holds the UTM zone"),
        ("lat,lon\n1,2", "utm", {"zone": 61}, "not a UTM zone"),
        ("lat,lon\n1,2", "utm", {"zone": "32S"}, "band S"),
        (
            "x,y,z,a (km/h),b,c\n7e6,0,0,1,2,3",
            "gcrs",
            {"time": "2020-01-01", "velocity": "4,5,6"},
            "a second",
        ),
    ],
)
def test_usage_errors(table, text, target, options, message):
    with pytest.raises(UsageError, match=message):
        table(text + "\n", target, **options)


def test_typed_formats(tmp_path):
    when = pl.Series(["2020-01-01T06:00:00"]).str.to_datetime().dt.replace_time_zone("UTC")
    pl.DataFrame({"t": when, "x": 7e6, "y": 0, "z": 0}).write_parquet(tmp_path / "a.parquet")
    geoconv.convert_file(tmp_path / "a.parquet", tmp_path / "b.parquet", "utm", source="gcrs")
    found = pl.read_parquet(tmp_path / "b.parquet").row(0, named=True)
    expected = geoconv.convert(7e6, 0, 0, "gcrs", "utm", time="2020-01-01T06:00")
    assert (found["zone"], found["easting"]) == (f"{expected.zone}north", expected.easting)
    geoconv.convert_file(
        io.BytesIO(LONDON.encode()), tmp_path / "c.geojson", "EPSG:4277", source=27700
    )
    place = json.loads((tmp_path / "c.geojson").read_text("utf-8"))["features"][0]["geometry"]
    assert place["coordinates"][1] == geoconv.convert(530034.1, 180381.2, 0, 27700, "geodetic").lat


def test_the_drones_flight_about_its_take_off(table):
    text = (ROOT / "data/drone.csv").read_text()
    found = fields_of(table(text, "enu", origin="first", missing="0/0").split("\n", 2)[2], 5, 6, 7)
    lat, lon, feet = fields_of(text.split("\n", 2)[2], 1, 2, 4)
    local = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84"
        f" +lat_0={lat[0]} +lon_0={lon[0]} +h_0={feet[0] * 0.3048}"
    )
    assert np.abs(found - local.transform(lon, lat, feet * 0.3048)).max() < 1e-6
