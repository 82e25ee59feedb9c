"""Eastings and northings: their area, order, unit and zone, judged by pyproj."""

import io
import re

import numpy as np
import pyproj
import pytest
from oracles import ROOT
from outputs import column, fields_of, warnings

from geoconv import DataError
from geoconv.tables import inspect_file

pytestmark = pytest.mark.usefixtures("command_wording")

PNEZD = (ROOT / "data/pnezd.csv").read_text()
HEADER = "Point,Northing,Easting,Elevation,Description\n"
#: As x, y and z, these lie within kilometres of the surface, with the point's number or without.
SAN_FRANCISCO = "1,2112000.482,6012000.117,52.31,CP\n2,2112020.905,6012301.553,53.08,IP\n"


def by_pyproj(code, easting, northing):
    back = pyproj.Transformer.from_crs(code, datum_of(code), always_xy=True)
    return back.transform(easting, northing)[::-1]


def datum_of(code):
    return f"EPSG:{pyproj.CRS(code).geodetic_crs.to_epsg()}"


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
    found = fields_of(table(text, "geodetic", source=code, out_datum=datum_of(code)), 1, 2)
    assert np.abs(found - by_pyproj(code, *fields_of(text, easting, northing))).max() < 1e-10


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
