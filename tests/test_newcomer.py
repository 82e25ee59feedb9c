"""The files of the recipes, and their near kin, judged by pyproj."""

import io
import re
import shlex

import numpy as np
import pyproj
import pytest
from oracles import ROOT

from geoconv import DataError
from geoconv.tables import inspect_file

pytestmark = pytest.mark.usefixtures("command_wording")

PNEZD = (ROOT / "data/pnezd.csv").read_text()
HEADER = "Point,Northing,Easting,Elevation,Description\n"
#: As x, y and z, these lie within kilometres of the surface, with the point's number or without.
SAN_FRANCISCO = "1,2112000.482,6012000.117,52.31,CP\n2,2112020.905,6012301.553,53.08,IP\n"
GNSS_LOGGER = """\
# Raw,utcTimeMillis,TimeNanos,BiasUncertaintyNanos,Svid
# Fix,Provider,LatitudeDegrees,LongitudeDegrees,AltitudeMeters
# Mag,utcTimeMillis,MagXMicroT,MagYMicroT,MagZMicroT
Mag,1717234200000,12.5,-31.25,8.75
Fix,GPS,51.476901,-0.001467,92.1
Raw,1717234200000,67624000000,5.4439,12
Mag,1717234201000,12.6,-31.15,8.85
"""


def numbers(text, *fields):
    return np.loadtxt(io.StringIO(text), delimiter=",", usecols=fields, ndmin=2).T


def by_pyproj(code, easting, northing):
    back = pyproj.Transformer.from_crs(code, datum_of(code), always_xy=True)
    return back.transform(easting, northing)[::-1]


@pytest.mark.parametrize(
    ("code", "text", "easting", "northing"),
    [
        ("EPSG:2227", PNEZD, 2, 1),
        ("EPSG:2227", SAN_FRANCISCO, 2, 1),
        ("EPSG:2227", "7,6051234.117,2120511.482,52.31,CP\n", 1, 2),
        ("EPSG:2263", "101,198968.82,982586.63,32.31,CP\n102,199020.9,982701.55,33.08,IP\n", 2, 1),
        ("EPSG:27700", "S1,1141500.12,447700.55,12.31,NAIL\n", 2, 1),
    ],
)
def test_the_grids_area_settles_a_surveys_order(table, code, text, easting, northing):
    found = numbers(table(text, "geodetic", source=code, out_datum=datum_of(code)), 1, 2)
    assert np.abs(found - by_pyproj(code, *numbers(text, easting, northing))).max() < 1e-10


def datum_of(code):
    return f"EPSG:{pyproj.CRS(code).geodetic_crs.to_epsg()}"


def test_where_both_orders_fit_the_advice_gives_both_places(table):
    with pytest.raises(DataError) as caught:
        table("1,623456.82,552586.63,92.31,CP\n", "geodetic", source="EPSG:3424")
    for columns, point in (("2,3,4", (623456.82, 552586.63)), ("3,2,4", (552586.63, 623456.82))):
        lat, lon = by_pyproj("EPSG:3424", *point)
        assert f"({round(lat, 6)}°N {round(-lon, 6)}°W), pass --columns {columns}." in str(
            caught.value
        )


def test_no_advice_puts_the_points_off_the_grid(table):
    with pytest.raises(DataError, match="Check the system") as caught:
        table(PNEZD, "geodetic", source="EPSG:2263")
    assert "pass --columns" not in str(caught.value)


@pytest.mark.parametrize("text", [PNEZD, SAN_FRANCISCO, re.sub("(?m)^(?=.)", "CP", SAN_FRANCISCO)])
@pytest.mark.parametrize("target", ["geodetic", "ecef", "utm"])
def test_a_survey_needs_its_grid(table, text, target):
    with pytest.raises(DataError, match=r"surveyor's points.*--from"):
        table(text, target)


def test_whole_metres_of_ecef_are_no_survey(table):
    assert table("4201153,168332,4780462,5\n", "geodetic").startswith("48.8584")


@pytest.mark.parametrize(
    ("text", "metric", "in_feet"),
    [
        (HEADER + PNEZD, "EPSG:26943", "EPSG:2227"),
        (HEADER.replace("ing", "ing (ft)") + PNEZD, "EPSG:26943", "EPSG:2227"),
        (PNEZD, "EPSG:26943", "EPSG:2227"),
        (HEADER + "1,890123.45,652345.67,1086.2,CP\n", "EPSG:26949", "EPSG:2223"),  # international
    ],
)
def test_feet_on_a_metric_zone_lead_to_its_system_in_feet(text, metric, in_feet):
    found = inspect_file(io.BytesIO(text.encode()), source=metric)
    said = found.refusal or " ".join(found.doubts)
    assert f"--from {in_feet}" in said
    assert "pass --in-unit ft" not in said


def test_a_log_of_several_kinds_is_refused_with_the_way_to_one(table):
    with pytest.raises(DataError, match="several kinds") as caught:
        table(GNSS_LOGGER, "geodetic")
    pattern = shlex.split(str(caught.value).partition("grep -E")[2])[0]
    kept = "".join(line for line in GNSS_LOGGER.splitlines(True) if re.match(pattern, line))
    point = inspect_file(io.BytesIO(kept.encode())).first_point
    assert point == {"lat": 51.476901, "lon": -0.001467, "h": 92.1}


def test_an_ardupilot_log_is_refused_with_the_columns_of_its_fixes(table):
    formats = (
        "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
        "FMT, 130, 45, GPS, QBBLLe, TimeUS,Status,NSats,Lat,Lng,Alt\n"
        "PARM, 100, RATE_P, 0.135\n"
    )
    fix = "GPS, 1000, 3, 12, -35.3632621, 149.1652374, 584.09\n"
    with pytest.raises(DataError, match=r"grep '\^GPS,', and pass --columns 5,6,7\."):
        table(formats + fix, "enu", origin="first")
    point = inspect_file(io.BytesIO(fix.encode()), columns="5,6,7", source="geodetic").first_point
    assert point == {"lat": -35.3632621, "lon": 149.1652374, "h": 584.09}


def test_the_drones_flight_about_its_take_off(table):
    text = (ROOT / "data/drone.csv").read_text()
    found = numbers(table(text, "enu", origin="first", missing="0/0").split("\n", 2)[2], 5, 6, 7)
    lat, lon, feet = numbers(text.split("\n", 2)[2], 1, 2, 4)
    local = pyproj.Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84 +step +proj=topocentric +ellps=WGS84"
        f" +lat_0={lat[0]} +lon_0={lon[0]} +h_0={feet[0] * 0.3048}"
    )
    assert np.abs(found - local.transform(lon, lat, feet * 0.3048)).max() < 1e-6
