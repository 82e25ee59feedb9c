"""Clues in a table's labels, names and values draw a warning, and their lookalikes do not."""

import pyproj
import pytest
from outputs import warnings

pytestmark = pytest.mark.usefixtures("command_wording")

MISSION = "QGC WPL 110\n0 1 0 16 0 0 0 0 20.5 45.25 100 1\n1 0 {} 16 0 0 0 0 {} 50 1\n"
POINTS = "name,lat,lon\nA,10.5,20.5\nB,11.5,21.5\n"


def stations(count=6):
    forth = pyproj.Transformer.from_crs(4979, 4978)
    return [" ".join(f"{c:.3f}" for c in forth.transform(10 + k, 20, 100)) for k in range(count)]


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


@pytest.mark.parametrize(
    ("other", "in_km"), [("Oxygen (ml/l)", False), ("mag_x", False), ("ML", True), ("mag", True)]
)
def test_only_earthquakes_have_depths_in_km(table, caplog, other, in_km):
    table(f"lat,lon,depth,{other}\n10.5,20.5,41.5,4.2\n11.5,21.5,7.5,3.9\n")
    assert "--columns lat,lon,-depth" in caplog.text
    assert ("--in-unit km" in caplog.text) == in_km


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
