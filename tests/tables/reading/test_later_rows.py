"""Every row is held to what the first rows showed."""

import pytest
from numpy.testing import assert_allclose
from reader import read

from geoconv import geodetic_to_ecef
from geoconv.tables.text import source

pytestmark = pytest.mark.usefixtures("command_wording")

USUAL = 1500  # rows, which is more than the checks see
LATE = f"line {USUAL + 2}"


@pytest.fixture(params=[1 << 12, 1 << 20], autouse=True)
def chunks(request, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", request.param)


def track(form="{:.6f},{:.6f},{:.3f}", count=USUAL):
    points = ((20.5 + k * 1e-5, 45.25 + k * 1e-5, 300 + k * 1e-3) for k in range(count))
    return "".join(form.format(*point) + "\n" for point in points)


def fixed(scale=1, count=USUAL):
    points = (geodetic_to_ecef(20 + k * 1e-4, 45, 100) for k in range(count))
    return "".join("{:.4f},{:.4f},{:.4f}\n".format(*(v * scale for v in p)) for p in points)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon,h\n" + track() + "45.265,20.515,301.5\n", "swapped"),
        ("lat,lon,h\n" + track() + "0.358054,0.790023,301.5\n", "radians"),
        ("lat,lon,h\n" + track() + "20.515,-45.265,301.5\n", "sign"),
        ("lat,lon,h\n" + track() + "20.515,45.265,989.17\n", "height jumps"),
        ("x,y,z\n" + fixed() + fixed(1e-3, 5), "distance from the centre"),
        ("x,y,z\n" + fixed() + fixed(1 / 0.3048, 5), "distance from the centre"),
        ("lat;lon;h\n" + track().replace(",", ";").replace(".", ",") + "20,5;45,3;1.250\n", "1250"),
        ("lat,lon,h\n" + track("{:.6f},{:.6f},{:.0f} ft") + "20.515,45.265,200\n", "no unit"),
        ("n,lat,lon,h\n" + track("P,{:.6f},{:.6f},{:.3f}") + "Average,20.5,45.25,300\n", "Average"),
        ("lat,lon,h\n" + track() + "20.515000,45.265000,301.", "cut off"),
        ("lat,lon,h,v\n" + track("{:.6f},{:.6f},{:.0f},7") + "20.515000,45.265000,30", "cut off"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_break_names_its_line(text, words):
    (complaint,) = read(text.encode(), "geodetic" if text[0] == "x" else "ecef").complaints
    assert LATE in complaint
    assert words in complaint


def test_a_map_grid_may_not_turn_to_feet():
    rows = "".join(f"{500000 + k},{5000000 + k}\n" for k in range(USUAL))
    text = f"easting,northing\n{rows}1645341.2,16409120.7\n".encode()
    found = read(text, source="EPSG:3857")
    assert any(LATE in one and "metres to feet" in one for one in found.complaints)


@pytest.mark.parametrize("first", ["lat,lon,h\n", ""])
@pytest.mark.parametrize("second", ["lon,lat,h", "lat,lon,h_ft", "id,lat,lon"])
def test_another_header_stops_the_run_whatever_becomes_of_bad_rows(first, second):
    found = read(f"{first}{track()}{second}\n1,2,3\n".encode(), on_error="skip")
    assert found.points is None
    assert "another header" in found.complaints[0]


def test_the_same_header_in_other_words_is_only_a_bad_row():
    text = f"lat,lon,h\n{track()}Latitude,Longitude,Height (m)\n20.515,45.265,301\n"
    assert_allclose(read(text.encode(), on_error="skip").points[-1], [20.515, 45.265, 301])


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,h\n" + track() + "".join(f"{21 + k / 99},45,{302 + k * k}\n" for k in range(4000)),
        "lat,lon,h\n" + track() + "-33.9,151.2,12\n",
        "lat,lon,h\n" + track()[:-1],
        "lat,lon,h,v\n" + track("{:.6f},{:.6f},{:.3f},7") + "20.515000,45.265000,301.500,",
        "x,y,z\n" + fixed() + "".join(fixed(1.001**k, 1) for k in range(3000)),
        "x,y,z\n" + fixed() + "15600000,7540000,20140000\n",
    ],
    ids=["launch", "another place", "no line end", "an empty last cell", "escape", "a satellite"],
)  # fmt: skip
def test_what_may_well_be_meant_is_no_break(text):
    assert read(text.encode(), "geodetic" if text[0] == "x" else "ecef").complaints == []
