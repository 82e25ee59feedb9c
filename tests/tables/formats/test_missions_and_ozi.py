import pytest
from outputs import column, point

import geoconv
from geoconv.errors import DataError

pytestmark = pytest.mark.usefixtures("command_wording")

HOME = (0, 16, 20.5, 45.25, 100)
TRACK = "OziExplorer Track Point File Version 2.1\nWGS 84\n{}\nReserved 3\n0,2,255,Walk\n1\n"


def mission(*items):
    rows = ((k, 0, *item[:2], 0, 0, 0, 0, *item[2:], 1) for k, item in enumerate(items))
    return "QGC WPL 110\n" + "".join("\t".join(map(str, row)) + "\n" for row in rows)


def positions(text):
    rows = (line.split("\t")[8:11] for line in text.splitlines())
    return [[float(cell) for cell in row if cell] for row in rows]


def ecef(*point):
    return pytest.approx(list(geoconv.geodetic_to_ecef(*point)), abs=1e-3)


@pytest.mark.parametrize(
    "item", [(1, 16, 10, 20, -5), (4, 16, 300, 900, 5), (12, 16, 1, 2, 3), (0, 24, 1, 2, 3)]
)
def test_a_local_position_is_no_latitude(table, both_writers, item):
    with pytest.raises(DataError, match=r"line 3: .*local"):
        table(mission(HOME, item))
    assert positions(table(mission(HOME, item), on_error="blank")) == [ecef(*HOME[2:]), []]


def test_a_local_mission_converts_with_the_advice(table):
    text = mission((1, 16, 0, 0, -5))
    with pytest.raises(DataError, match=r"line 2: .*--from ned"):
        table(text)
    found = table(text, source="ned", columns="9,10,11", origin="20.5,45.25,100")
    assert positions(found) == [ecef(20.5, 45.25, 105)]


@pytest.mark.parametrize("item", [(3, 203, 1, 0, 0), (2, 16, 1, 2, 3), (3, 22, 0, 0, 30)])
def test_a_command_without_a_position_has_no_result(table, caplog, both_writers, item):
    assert positions(table(mission(HOME, item), strict=True)) == [ecef(*HOME[2:]), []]
    assert "1 command" in caplog.text


def test_a_late_relative_altitude_is_doubted(table, caplog):
    table(mission(*[HOME] * 500, (3, 16, 20.5, 45.25, 30)))
    assert "1 row has an altitude above home" in caplog.text


@pytest.mark.parametrize(
    ("line", "options", "h"),
    [
        ("Altitude is in Meters", {}, 1000),
        ("Altitude is in Meters", {"in_unit": "ft"}, 304.8),
        ("Altitude is in Feet", {}, 304.8),
        ("", {}, 304.8),
        ("Altitude is in Fathoms", {"in_unit": "m"}, 1000),
    ],
)
def test_the_unit_of_an_ozi_track(table, line, options, h):
    found = table(TRACK.format(line) + "20.5,45.25,0,1000,43831.5\n", **options)
    assert list(map(float, found.split(",")[-3:])) == ecef(20.5, 45.25, h)


def test_an_unknown_ozi_unit_is_refused(table):
    with pytest.raises(DataError, match=r"line 3: .*Fathoms.*--in-unit"):
        table(TRACK.format("Altitude is in Fathoms") + "20.5,45.25,0,1000,43831.5\n")


TITLED_TRACK = "{}\nWGS 84\nAltitude is in Feet\nReserved 3\n0,2,255,Walk,0,0,2,8421376\n0\n"
FIXES = "-20.5,45.25,0,1000,36526.5,2000-01-01,12:00:00\n-20.6,45.35,0,-777,36526.75,,\n"


@pytest.mark.parametrize(
    "title", ["OziExplorer Track Point File Version 2.1", "Geolife trajectory"]
)
def test_ozi_track(table, title):
    found = table(TITLED_TRACK.format(title) + FIXES, strict=True)
    assert point(found) == (-20.5, 45.25, 304.8)
    assert point(found, 1) == (-20.6, 45.35, 0)
    assert column(found, "time") == ["2000-01-01T12:00:00Z", "2000-01-01T18:00:00Z"]
    with pytest.raises(DataError, match=r"line 9.*damaged"):
        table(TITLED_TRACK.format(title) + FIXES + "-20.7,45")


def test_ozi_waypoints_below_a_blank_line(table):
    text = "OziExplorer Waypoint File Version 1.1\n{}\nReserved 2\n\n"
    text += "1,Oak,20.5,45.25,,0,1,3,0,65535,A tree,0,0,0,1000,6,0,17\n2,Elm,20.6,45.35\n"
    found = table(text.format("WGS 84"), strict=True)
    assert column(found, "name") == ["Oak", "Elm"]
    assert point(found) == (20.5, 45.25, 304.8)
    with pytest.raises(DataError, match=r"Pulkovo.*--in-datum"):
        table(text.format("Pulkovo 1942"))
