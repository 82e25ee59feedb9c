import logging

import pytest

import geoconv
from geoconv.errors import DataError
from geoconv.tables.text import source

pytestmark = pytest.mark.usefixtures("command_wording")

A = 6378137
EPOCH = "ScenarioEpoch 1 Mar 2020 00:00:00.000\n"
ICRF = "CoordinateSystem ICRF\n"
POINT = "7000000 0 1000000"


def stk(keywords="", rows=f"0 {POINT}\n", kind="", end="END Ephemeris\n"):
    return f"stk.v.12.0\n# Mine\nBEGIN Ephemeris\n{keywords}Ephemeris{kind}TimePos\n\n{rows}{end}"


def numbers(line):
    return [float(word) for word in line.split()[-3:]]


def test_results_stand_in_place_and_other_blocks_are_passed_over(table, caplog, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 40)
    above = "NumberOfEphemerisPoints 2\nBEGIN SegmentBoundaryTimes\n0\nEND SegmentBoundaryTimes\n"
    end = "CovarianceTimePos\n0 1 0 1 0 0 1\nEND Ephemeris\n"
    text = stk(above, f"0.0 {A + 5} 0 0 1 2 3\n6e1 {A + 6} 0 0 1 2 3\n", end=end)
    assert table(text, "geodetic", precision=0, strict=True) == (
        "0.0 0.00000 0.00000 5 1 2 3\n6e1 0.00000 0.00000 6 1 2 3\n"
    )
    assert max(entry.levelno for entry in caplog.records) == logging.INFO


@pytest.mark.parametrize(
    ("name", "frame"),
    [("ICRF", "gcrs"), ("Inertial", "gcrs"), ("J2000", "eme2000"), ("TEMEOfDate", "teme")],
)
def test_the_frame_the_epoch_and_the_unit(table, name, frame):
    text = stk(f"{EPOCH}CoordinateSystem {name}\nDistanceUnit Kilometers\n", "60.5 7000 0 1000\n")
    right = geoconv.convert(7e6, 0, 1e6, source=frame, target="ecef", time="2020-03-01T00:01:00.5")
    found = table(text, strict=True)
    assert found.startswith("2020-03-01T00:01:00.5 ")
    assert numbers(found) == pytest.approx(list(right), abs=1e-4)


def test_elapsed_seconds_count_leap_seconds(table):
    rows = "".join(f"{seconds} {POINT}\n" for seconds in (-1, 1.5, 2, 86402))
    found = table(stk(f"ScenarioEpoch 31 Dec 2016 23:59:59\n{ICRF}", rows))
    assert found.split()[::4] == [
        "2016-12-31T23:59:58", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00", "2017-01-02T00:00:00"
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("form", "time"),
    [
        ("EpHr", "12"),
        ("UTCG", "1 Mar 2020 12:00:00.000"),
        ("UTCG", '"1 Mar 2020 12:00:00.000"'),
        ("TAIG", "1 Mar 2020 12:00:37"),
        ("GPSG", "1 Mar 2020 12:00:18"),
        ("ISO-YMD", "2020-03-01T12:00:00"),
        ("ISO-YD", "2020-061T12:00:00"),
        ("JDate", "2.45891e6"),
        ("ModJDate", "58909.5"),
    ],
)
def test_time_formats(table, form, time):
    right = numbers(table(stk(EPOCH + ICRF, f"43200 {POINT}\n")))
    keywords, rows = f"{EPOCH}TimeFormat {form}\n", f"{time} {POINT}\n"
    assert numbers(table(stk(keywords + ICRF, rows))) == pytest.approx(right, abs=1e-4)
    assert table(stk(keywords, rows), precision=0) == rows


@pytest.mark.parametrize(
    ("keywords", "kind", "row", "x"),
    [
        ("DistanceUnit Kilometers\n", "LLA", "0 0 2", A + 2000),
        ("", "MSLLLA", "0 0 100", A + 117.16),
        ("", "LLR", "60 0 8000000", 4e6),
        ("CentralBody Moon\n", "LLA", "0 0 100", 1737500),
    ],
)
def test_kinds_of_rows(table, keywords, kind, row, x):
    found = table(stk(keywords, f"0 {row}\n", kind), strict=True)
    assert numbers(found)[0] == pytest.approx(x, abs=0.01)


def test_flags_come_before_keywords(table):
    text = stk(f"{EPOCH}CoordinateSystem TrueOfDate\nDistanceUnit Feet\n")
    assert numbers(table(text, source="ecef", in_unit="m")) == [7e6, 0, 1e6]
    assert numbers(table(stk(rows="0 0 0 1\n", kind="MSLLLA"), in_geoid="none"))[0] == A + 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stk("CoordinateSystem TrueOfDate\n"), 'line 4: the points are in "TrueOfDate"'),
        (stk(ICRF + "CentralBody Mars\n"), "no body but the Earth"),
        (stk(ICRF, kind="LLR"), "only in Fixed"),
        (stk("CentralBody Krypton\n"), "line 4: the centre"),
        (stk("DistanceUnit Furlongs\n"), "Furlongs"),
        (stk(ICRF), "ScenarioEpoch .* there is none"),
        (stk(ICRF + "ScenarioEpoch 31 Feb 2020 00:00:00\n"), "line 5: .* not a date"),
        (stk(ICRF + "TimeFormat YYDDD\n"), "YYDDD"),
        (stk(ICRF + "CoordinateSystem Fixed\n"), "twice"),
        (stk(kind="TerrainLLA"), "EphemerisTerrainLLATimePos"),
        (stk(rows=""), "no rows"),
        (stk(rows=f"0 {POINT}\nDistanceUnit km\n1 {POINT}\n"), "line 7"),
        (stk(rows=f"DistanceUnit km\n1 {POINT}\n"), "line"),
        (stk(EPOCH + ICRF, f"0 {POINT}\n1e999 {POINT}\n"), "line 9"),
        (stk() + stk(), "line 8: a second ephemeris"),
        ("stk.v.12.0\nBEGIN Attitude\n", "no block of positions"),
    ],
)
def test_refusals(table, text, message):
    with pytest.raises(DataError, match=message):
        table(text, "geodetic")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (stk("NumberOfEphemerisPoints 90\n", end=""), "is 90, and there are 1, with no END"),
        (stk("NumberOfEphemerisPoints 0\n"), "only the first 0"),
        (stk("DistanceUnits Kilometers\n"), 'line 4: "DistanceUnits" is no keyword'),
    ],
)
def test_doubts(table, caplog, text, message):
    assert numbers(table(text)) == [7e6, 0, 1e6]
    assert message in caplog.text
    with pytest.raises(DataError, match=message):
        table(text, strict=True)
