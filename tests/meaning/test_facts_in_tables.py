"""Each fact that a table states is applied or reported, row by row where it varies."""

import io
import json
import struct

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
from numpy.testing import assert_allclose
from reader import read

import geoconv
from geoconv import DataError, UsageError, convert, convert_table
from geoconv.point import convert_point
from geoconv.tables import groups, inspect_file

pytestmark = pytest.mark.usefixtures("command_wording")
NEW_YEAR = "2020-01-01T00:00:00"


def by_pyproj(code, x, y):
    """ECEF, from a point at height 0."""
    source = pyproj.CRS(code).to_3d()
    return pyproj.Transformer.from_crs(source, 4978, always_xy=True).transform(x, y, 0)


def results(text, target="ecef", **options):
    table = convert_table(io.BytesIO(text.replace(" / ", "\n").encode()), target, **options)
    return table[:, -3:].to_numpy()


def warnings(caplog):
    return " ".join(r.getMessage() for r in caplog.records if r.levelname == "WARNING")


def close(found, expected, within=1e-3):
    assert_allclose(found, expected, rtol=0, atol=within)


MIXED = [(4326, 11.5, 48.25), (32633, 4e5, 5.5e6), (4301, 140.25, 36.5), (2263, 984250, 194300)]


@pytest.mark.parametrize("repeats", [1, 300])
@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("id,geom", '1,"SRID={};POINT({} {})"'),
        ("id,wkt", "1,SRID={};POINT ({} {})"),
        ("geom", "SRID={};POINT({} {})"),
        ("srid,x,y", "{},{},{}"),
        ("crs,easting,northing", "EPSG:{},{},{}"),
    ],
)
def test_each_row_is_read_in_its_own_system(header, row, repeats):
    text = " / ".join([header, *(row.format(*point) for point in MIXED * repeats)])
    close(results(text), [by_pyproj(*point) for point in MIXED] * repeats)


@pytest.mark.parametrize(("usual", "late"), [("WGS84", "Tokyo"), ("EPSG:4326", "4301")])
def test_a_datum_that_first_differs_after_the_sample(usual, late):
    rows = [f"36.5,140.25,{usual}"] * 2000 + [f"36.5,140.25,{late}"]
    found = results(" / ".join(["lat,lon,datum", *rows]))
    close(found[-2:], [by_pyproj(code, 140.25, 36.5) for code in (4326, 4301)])


def test_a_column_that_is_empty_in_the_sample(caplog):
    found = results(" / ".join(["lat,lon,h,unit,wkid", *["36,140,0,,"] * 2000, "36,140,0,ft,4301"]))
    close(found[-2:], [by_pyproj(code, 140, 36) for code in (4326, 4301)])
    assert "The first rows, and others" in warnings(caplog)
    close(
        results(" / ".join(["lat,lon,h,unit", *["0,0,0,"] * 2000, "0,0,10,ft"]))[-1, 0], 6378140.048
    )


def test_x_and_y_beside_a_geographic_code():
    close(results("epsg,x,y / 4301,140,36"), [by_pyproj(4301, 140, 36)])


def test_velocities_in_units_that_do_not_mix():
    with pytest.raises(UsageError, match="differ in unit"):
        results("lat,lon,h,ve_kt,vn_kt,vu_fpm / 0,0,0,1,2,3", velocity="ve_kt,vn_kt,vu_fpm")


def test_rows_on_several_datums_are_brought_to_one():
    found = results("lat,lon,datum / 36.5,140.25,Tokyo / 36.5,140.25,WGS 84", "geodetic")
    close(found, [convert(36.5, 140.25, 0, code, "geodetic") for code in (4301, 4326)], 1e-9)


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("zone,easting,northing / 33N,500000,100", {"source": 32632}, '"33N", but --from'),
        ("zone,easting,northing / 32south,500000,100", {"zone": "32north"}, "but --zone 32north"),
        ("epsg,x,y / 32633,500000,100", {"source": 32632}, '"EPSG:32633", but --from'),
        ("lat,lon,datum / 36.5,140.25,Tokyo", {"in_datum": "WGS84"}, "but --in-datum"),
        ("lat,lon,datum / 36.5,140.25,Tokyo", {"source": "geodetic"}, "but --from geodetic"),
        ("geom / SRID=4301;POINT(140.25 36.5)", {"source": 4326}, "but --from EPSG:4326"),
        ("lat,lon,h,h_unit / 1,2,3,ft", {"in_unit": "m"}, '"ft", but --in-unit m'),
        ("lat,lon,datum / 36.5,140.25,Atlantis", {}, '"Atlantis", which geoconv cannot apply'),
        ("# NAD27 / lat,lon,datum / 36.5,140.25,Tokyo", {}, 'Line 1 says "# NAD27", but'),
        ("lat,lon,datum / 36.5,140.25,Tokyo / 36.5,140.25,", {}, "1 row states nothing"),
        (
            "lat,lon,datum,x,y,z / 0,0,Tokyo,6378137,0,0",
            {"columns": "x,y,z", "target": "utm"},
            "Tokyo",
        ),
        (f"t,time_scale,x,y,z / {NEW_YEAR},UT1,7e6,0,0", {"target": "teme"}, '"UT1", which'),
        (f"t,x,y,z / {NEW_YEAR}Z,7e6,0,0", {"target": "teme", "time_scale": "gps"}, "in UTC"),
        ("lat,lon,h,vx,vy,vz / 1,2,3,4,5,6", {"velocity": "vx,vy,vz"}, "other axes"),
        ("x,y,z / 6378137,0,0", {"target": "geodetic", "time_scale": "gps"}, "no effect"),
        ("lat,lon,h,h_unit / 0,0,1,ft / 0,0,1,", {}, "without a unit were read in m"),
        ("lat,lon,h_m,unit / 0,0,1,ft", {}, 'name of column "h_m" says m'),
        ("x,y,z,vx,unit / 6378137,0,0,1,km", {"target": "geodetic"}, '"unit" says "km"'),
        ("center,lat,lon / Europa,48,16", {}, '"Europa", but the body was taken as WGS84'),
        ("frame,x_ecef,y_ecef,z_ecef / TEME,7e6,0,0", {"target": "geodetic"}, "inertial frame"),
        ("easting,northing,zone,hemisphere / 500000,100,33,S", {"source": 32633}, '"33 S"'),
        ("easting,northing,epsg / 500000,100,32633", {"zone": "32N"}, '"EPSG:32633", but --zone'),
        ("epsg,x,y,lat,lon / 4301,140,36,36.003,139.997", {}, "taken as WGS84"),
        (f"time (UTC+2),x,y,z / {NEW_YEAR},7e6,0,0", {"target": "teme"}, "another time scale"),
        (f"t,tz,x,y,z / {NEW_YEAR},+02:00,7e6,0,0", {"target": "teme"}, '"+02:00"'),
        (f"# TIME_SYSTEM = GPS / t,x,y,z / {NEW_YEAR},7e6,0,0", {"target": "teme"}, "-scale gps"),
        ("lat,lon / 1,2", {"lon_range": 360}, "--lon-range belongs"),
    ],
)
def test_what_is_not_applied_is_a_warning(text, options, said, caplog):
    results(text, **options)
    assert said in warnings(caplog)


def test_a_late_row_against_a_flag_is_a_warning(caplog):
    rows = ["32N,500000,100"] * 2000 + ["33N,500000,100"]
    results(" / ".join(["zone,easting,northing", *rows]), source=32632)
    assert warnings(caplog).count("33N") == 1


@pytest.mark.parametrize(
    ("text", "options", "said"),
    [
        ("# heights in feet / lat,lon,h / 1,2,3", {"in_unit": "m"}, "--in-unit m sets that aside"),
        ("lat,lon,h_ft / 1,2,3", {"in_unit": "m"}, "--in-unit m sets that aside"),
        ("# EPSG:4301 / lat,lon / 1,2", {"source": "geodetic"}, "--from geodetic sets that aside"),
        ("lat,lon,datum / 40,-100,NAD83", {}, "taken as WGS84, which is within 3 m"),
    ],
)
def test_what_a_flag_overrides_is_a_note(text, options, said):
    found = read(text, **options)
    assert said in found.notes
    assert found.complaints == []


@pytest.mark.parametrize(("mark", "assumed"), [("", True), ("Z", False)])
def test_utc_is_noted_only_where_it_is_assumed(mark, assumed):
    found = read(f"time,x,y,z / 2024-01-01T00:00:00{mark},7000000,0,0", source="teme")
    assert ("were taken as UTC" in found.notes) == assumed


@pytest.mark.parametrize(
    "text",
    [
        "Datum;Breite;Länge / 01.02.2020;48,5;11,5 / 02.02.2020;48,6;11,6",
        "frame,lat,lon / 1,48.5,11.5 / 2,48.6,11.6",
        "lat,lon,crs / 48.5,11.5,270 / 48.6,11.6,92.5",
        "lat,lon,datum / 48.5,11.5,MLLW",
        "lat,lon,geodeticDatum / 48.5,11.5,WGS84 / 48.5,11.5,",
        "center,lat,lon / Munich,48.5,11.5",
    ],
)
def test_columns_that_only_look_like_facts(text):
    assert read(text, strict=True).complaints == []


def test_an_unknown_system_is_a_bad_row_and_too_many_are_a_refusal(monkeypatch):
    text = "epsg,x,y / 32632,500000,100 / 99999,500000,100"
    with pytest.raises(DataError, match=r'line 3: "99999" in column "epsg" is no system'):
        results(text)
    assert np.isnan(results(text, on_error="blank")).any(axis=1).tolist() == [False, True]
    monkeypatch.setattr(groups, "MAX_VALUES", 3)
    rows = (f"{32601 + k},500000,100" for k in range(4))
    with pytest.raises(DataError, match="more than 3 different systems"):
        results(" / ".join(["epsg,x,y", *rows]))


def test_flags_are_not_offered_for_a_system_that_varies():
    text = b"epsg,x,y\n32632,500000,100\n32633,500000,100\n"
    assert inspect_file(io.BytesIO(text)).flags == "--columns x,y --in-unit m"


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("time,time_scale", "2020-01-01T06:00:18,GPS"),
        ("time,Time System", "2020-01-01T06:00:37,TAI"),
        ("time,time_scale", "2020-01-01T06:00:00Z,UTC"),
        ("jd,fr", "2458849.5,0.25"),
        ("jd1,jd2", "2458850.0,-0.25"),
        ("mjd,mjd_frac", "58849,0.25"),
        ("mjd,sod", "58849,21600"),
        ("gps_week,gps_seconds", "2086,280818"),
        ("TOW,Week", "280818,2086"),
        ("t", "JD2458849.75"),
    ],
)
def test_the_ways_to_write_a_time(names, cells):
    options = {"time": "t"} if names == "t" else {}
    found = results(f"{names},x,y,z / {cells},7e6,0,0", "teme", strict=True, **options)
    close(found[0], convert(7e6, 0, 0, "ecef", "teme", time="2020-01-01T06:00"), 1e-6)


def test_frames_scales_bodies_and_units_by_row():
    rows = [("TEME", "GPS"), ("GCRF", "UTC"), ("ITRF2014", "UTC")]
    lines = (f"{frame},{NEW_YEAR},{scale},7000,0,0,km" for frame, scale in rows)
    found = results(" / ".join(["frame,time,time_scale,x,y,z,unit", *lines]), "geodetic")
    expected = [
        convert(7e6, 0, 0, "teme", "geodetic", time=NEW_YEAR, time_scale="gps"),
        convert(7e6, 0, 0, "gcrs", "geodetic", time=NEW_YEAR),
        convert(7e6, 0, 0, "ecef", "geodetic"),
    ]
    close(found, expected, 1e-8)
    close(results("center,x,y,z / MARS,3396190,0,0", "geodetic"), [[0, 0, 0]])
    close(
        results("lat,lon,angle_unit / 0,90,deg / 0,3.14159265359,rad")[:, :2],
        [[0, 6378137], [-6378137, 0]],
    )


@pytest.mark.parametrize("flag", ["vn,ve,vd", "ve,vn,-vd"])
def test_velocity_columns_are_what_their_names_say(flag):
    close(results("lat,lon,h,vn,ve,vd / 0,0,0,10,2,1", velocity=flag), [[-1, 2, 10]])


def test_a_geometrys_crs_counts_for_the_plain_columns(tmp_path):
    details = {"encoding": "WKB", "crs": pyproj.CRS(4301).to_json_dict()}
    geo = {"primary_column": "geometry", "columns": {"geometry": details}}
    point = struct.pack("<BIdd", 1, 1, 140.25, 36.5)
    table = pa.table({"lat": [36.5], "lon": [140.25], "geometry": [point]})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), tmp_path / "a.parquet")
    close(convert_table(tmp_path / "a.parquet", "ecef").row(0)[-3:], by_pyproj(4301, 140.25, 36.5))


@pytest.mark.parametrize(
    "text",
    [
        "48,5 2,25", "48.5/2.25", "N 48º 30.000 / E 2º 15.00", "2.25E 48.5N", "48.5 Nord, 2.25 Ost",
        "4830.0N 00215.0E", "+48.5+002.25/", "lng=2.25 lat=48.5", "lat=48.5 lon_west=-2.25",
        "geo:48.5,2.25;u=3", "POINT (2.25 48.5)", "c(48.5, 2.25)",
        "https://maps.example/place/A/@48.1,2.1,12z/data=!3d48.5!4d2.25",
        "https://maps.example/?mlat=48.5&mlon=2.25#map=9/48.1/2.1",
        "https://maps.example/?ll=48.1,2.1&q=48.5,2.25",
        "https://yandex.example/maps/?ll=2.1%2C48.1&pt=2.25,48.5",
    ],
)  # fmt: skip
def test_one_parser_serves_the_prompt_the_origin_and_a_cell(text):
    expected = geoconv.geodetic_to_ecef(48.5, 2.25)
    close(list(map(float, convert_point(text, "ecef"))), expected)
    close(list(map(float, convert_point("0 0 0", "ecef", source="enu", origin=text))), expected)
    # Its own notation holds, whatever that of the first row.
    cells = pl.DataFrame({"location": ["POINT (2.25 48.5)", text]})
    close(convert_table(cells, "ecef")[:, -3:].to_numpy(), [expected] * 2)


@pytest.mark.parametrize("text", ["31U E 500000 N 5400000", "31north N5400000 E500000"])
def test_utm_with_lettered_axes(text):
    expected = by_pyproj(32631, 5e5, 5.4e6)
    close(list(map(float, convert_point(text, "ecef"))), expected)
    close(convert_table(pl.DataFrame({"position": [text]}), "ecef").row(0)[-3:], expected)


def test_convert_table_keeps_the_input():
    given = pd.DataFrame(
        {
            "tag": pd.Categorical(["a", "b", "c"]),
            "any": [1, "x", None],
            "lat": [0, 99, 0],
            "Lon (W)": 90,
        },
        index=pd.Index([7, 7, 2], name="id"),
    )
    found = convert_table(given, "ecef", on_error="skip")
    pd.testing.assert_frame_equal(found.iloc[:, :4], given.iloc[[0, 2]])
    assert found.y.tolist() == [-6378137] * 2
    assert list(given.columns) == ["tag", "any", "lat", "Lon (W)"]
    with pytest.raises(DataError, match="row 2"):
        convert_table(given, "ecef")
    with pytest.raises(UsageError, match="DataFrame"):
        convert_table(np.zeros((2, 3)), "ecef")


def test_convert_table_reads_an_index_of_times_and_units_in_attrs():
    given = pd.DataFrame({"x": [7000.0], "y": 0.0, "z": 0.0}, index=pd.to_datetime([NEW_YEAR]))
    given.attrs["units"] = dict.fromkeys("xyz", "km")
    close(
        convert_table(given, "teme").iloc[0, 3:], convert(7e6, 0, 0, "ecef", "teme", time=NEW_YEAR)
    )


def test_convert_table_gives_a_text_file_its_numbers():
    found = convert_table(io.BytesIO(b"code;n;lat;lon\n007;3;0,5;1\n"), "mgrs")
    assert found.dtypes == [pl.String, pl.Int64, pl.Float64, pl.Int64, pl.String]
