"""Published files, where the optional folder of outside data is present."""

import csv
import io
import re

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose
from oracles import cart_convert, shared
from reader import read

from geoconv import DataError, convert_file, ecef_to_geodetic, geodetic_to_ecef

pytestmark = pytest.mark.usefixtures("command_wording")

# The input's frame, its delimiter, the fields of its coordinates, and the unit of its lengths.
FILES = {
    "IGSNetwork.csv": ("ecef", ",", ["X", "Y", "Z"], 1),
    "ngl_DataHoldings.txt": ("geodetic", None, [1, 2, 3], 1),
    "usgs_all_month.csv": ("geodetic", ",", ["latitude", "longitude"], 1),
    "euref_epn_stations.csv": ("geodetic", ",", ["Latitude", "Longitude", "Elevation"], 1),
    "ourairports_navaids.csv": (
        "geodetic",
        ",",
        ["latitude_deg", "longitude_deg", "elevation_ft"],
        0.3048,
    ),
    "geonet_F5_sjis.pos": ("geodetic", None, [0, 1, 2], 1),
    "inmet_stations_semicolon.csv": (
        "geodetic",
        ";",
        ["VL_LATITUDE", "VL_LONGITUDE", "VL_ALTITUDE"],
        1,
    ),
    "anac_aerodromos_latin1_dms.csv": (
        "geodetic",
        ";",
        ["LATGEOPOINT", "LONGEOPOINT", "Altitude"],
        1,
    ),
    "rtklib_llh_MIZU.pos": ("geodetic", None, [2, 3, 4], 1),
    "rtklib_ecef_HARB.pos": ("ecef", None, [2, 3, 4], 1),
    "h_algorithm_bom.csv": ("geodetic", ",", [1, 2, 3], 1),
    "meerkat_headerless_itrf.txt": ("ecef", None, [0, 1, 2], 1),
    "headerless_xyz.txt": ("ecef", None, [0, 1, 2], 1),
    "mars_craters_0_360.csv": ("geodetic", ",", [1, 2], 1),
    "gmat_orbit_km_inertial.csv": ("ecef", ",", [1, 2, 3], 1000),
}


def rows_of(data, mark):
    lines = [line.decode("latin-1") for line in data.splitlines() if line.strip()]
    return (
        list(csv.reader(lines, delimiter=mark))
        if mark
        else [re.findall(r"[^ \t]+", x) for x in lines]
    )


def numbers(rows, fields):
    return np.array([[float(row[k].replace(",", ".") or "nan") for k in fields] for row in rows]).T


def converted(name, target, **options):
    output = io.BytesIO()
    convert_file(shared(f"files/{name}"), output, target, **options)
    return output.getvalue()


@pytest.mark.parametrize("name", FILES)
def test_converts_with_no_flags(name):
    frame, mark, fields, unit = FILES[name]
    rows, has_header = rows_of(shared(f"files/{name}").read_bytes(), mark), "headerless" not in name
    fields = [rows[0].index(k) if isinstance(k, str) else k for k in fields]
    given = numbers([row for row in rows[has_header:] if row[0][:1] not in ("#", "%")], fields)
    given[0 if frame == "ecef" else 2 :] *= unit
    expected = (ecef_to_geodetic if frame == "ecef" else geodetic_to_ecef)(*given)
    found = rows_of(converted(name, "geodetic" if frame == "ecef" else "ecef"), mark)[has_header:]
    # That file's decimal columns, which check its DMS ones, are rounded to 1e-7 degrees or so.
    slack = 0.1 if "dms" in name else 1e-6
    assert_allclose(numbers(found, [-3, -2, -1] if has_header else [0, 1, 2]), expected, 0, slack)


# The first point of each, as its source describes it, and whether that takes pasted advice.
FIRST_POINTS = {
    "garmin_g1000.csv": ((40.2171326, -111.7177124, 4448.0 * 0.3048), False),
    "fdsn_channels.txt": ((60.4896, -142.0915, 1470), False),
    "columbus_v900.csv": ((49.0733336, -125.7648551, 38), False),
    "mtk_logger.csv": ((57.719581, 12.016372, 98.47), False),
    "asp_pointmap.csv": ((71.271875132, -156.878762061, -0.420925627), False),
    "dwd_stations.txt": ((47.8413, 8.8493, 478), False),
    "geodepy_geo.csv": ((-24 - 9 / 60 - 32.48960 / 3600, 151 + 53 / 60 + 13.188 / 3600), True),
    "natadjust.dat": ((-34.95 - 0.79653 / 3600, 117.8 + 36.68783 / 3600, 36.6536), True),
    "openflights.dat": ((-6.08168983459, 145.391998291, 5282 * 0.3048), True),
    "opensky_a319.csv": ((49.085861206, 2.349665715, 8200 * 0.3048), True),
    "px4_gps.csv": ((63.4170622, 10.4082151, 106.766), True),
    "odm_gcp_geographic.txt": ((41.249159387, -111.766973015, 1496.366), True),
    "zmap_events.txt": ((41.818, 79.689), True),
}


@pytest.mark.parametrize("name", FIRST_POINTS)
def test_read_rightly_with_no_flags_or_with_the_advice(name):
    point, advised = FIRST_POINTS[name]
    found = read(data := shared(f"files/{name}").read_bytes())
    assert bool(found.complaints) == advised
    found = read(data, strict=True, **found.advice)
    assert_allclose(found.points[0], point, 0, 1e-8)


def test_a_missions_relative_altitudes_are_doubted_until_confirmed():
    data = shared("files/ardupilot.waypoints").read_bytes()
    doubted, confirmed = read(data), read(data, strict=True, columns="9,10,11")
    assert "above home" in doubted.complaints[0]
    assert "add --columns 9,10,11" in doubted.complaints[0]
    for found in (doubted, confirmed):
        assert_allclose(found.points[0], (-35.3632622, 149.1652376, 584.09), 0, 1e-8)


@pytest.mark.usefixtures("kernel")
def test_the_igs_stations_agree_with_geographiclib_to_a_micrometre():
    rows = rows_of(converted("IGSNetwork.csv", "geodetic"), ",")[1:]
    error = numbers(rows, [-3, -2, -1]).T - cart_convert(numbers(rows, [1, 2, 3]).T, "-r")
    assert np.abs(error * [111e3, 111e3, 1]).max() < 1e-6


def test_the_workbook():
    name = "gvp_volcanoes_pleistocene.xlsx"
    found = list(csv.DictReader(converted(name, "ecef").decode().splitlines()))
    assert len(found) == openpyxl.load_workbook(shared(f"files/{name}")).active.max_row - 2
    given = numbers(found, ["Latitude", "Longitude", "Elevation (m)"])
    assert_allclose(numbers(found, "xyz"), geodetic_to_ecef(*given), 0, 1e-6)


def test_two_positions_are_asked_about():
    with pytest.raises(DataError, match=r"--columns SvPositionX.* or --columns WlsPositionX"):
        converted("gsdc2022_device_gnss.csv", "geodetic")
    columns = [f"SvPosition{axis}EcefMeters" for axis in "XYZ"]
    rows = rows_of(converted("gsdc2022_device_gnss.csv", "geodetic", columns=columns), ",")
    assert np.nanmin(numbers(rows[1:], [-1])) > 1.8e7


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("basecamp.gpx", 6),
        ("points.kml", 9),
        ("tracks.geojson", 46),
        ("auspos.snx", 15),
        ("rinex2.18o", 1),
        ("code_orbits_km.sp3", 3 * 78),
        ("leo.oem", 61),
    ],
)
def test_the_formats_that_are_not_tables(name, count):
    assert len(converted(name, "ecef").splitlines()) == 1 + count


def test_naming_a_formats_own_columns_keeps_its_frame():
    assert converted("leo.oem", "geodetic", columns="x_km,y_km,z_km") == converted(
        "leo.oem", "geodetic"
    )
