import csv
import datetime
import io

import pytest

import geoconv
from geoconv.errors import DataError, UsageError
from geoconv.tables.formats.shared import orbits

pytestmark = pytest.mark.usefixtures("command_wording")

erfa = pytest.importorskip("erfa")

HEAD = "CCSDS_OEM_VERS = 2.0\nORIGINATOR = TEST\n"
NOON = "2020-06-01T12:00:00"
STATE = "7000.000 0.000 0.000 1.000 7.000 2.000"
COVARIANCE = f"COVARIANCE_START\nEPOCH = {NOON}\nCOV_REF_FRAME = RTN\n1\n1 2\nCOVARIANCE_STOP\n"


def segment(frame="ITRF2014", system="UTC", center="EARTH", time=NOON, more=""):
    return (
        f"META_START\nOBJECT_NAME = SAT\nCENTER_NAME = {center}\nREF_FRAME = {frame}\n"
        f"TIME_SYSTEM = {system}\n{more}META_STOP\nCOMMENT a = b\n{time} {STATE}\n"
    )


def xml(frame="TEME", unit="km"):
    names = ("Y", "Z", "X_DOT", "Y_DOT", "Z_DOT")
    rest = "".join(f"<{n}>{v}</{n}>" for n, v in zip(names, STATE.split()[1:], strict=True))
    return (
        '<oem version="2.0"><body><segment><metadata><OBJECT_NAME>SAT</OBJECT_NAME>\n'
        f"<CENTER_NAME>EARTH</CENTER_NAME><REF_FRAME>{frame}</REF_FRAME>\n"
        f"<TIME_SYSTEM>UTC</TIME_SYSTEM></metadata><data><stateVector><EPOCH>{NOON}</EPOCH>\n"
        f'<X units="{unit}">7000</X>{rest}</stateVector></data></segment></body></oem>\n'
    )


@pytest.fixture
def rows(table):
    def run(text, target="ecef", **options):
        return list(csv.DictReader(io.StringIO(table(text, target, **options))))

    return run


def numbers(row, names="x,y,z"):
    return [float(row[name]) for name in names.split(",")]


@pytest.mark.parametrize("order", [1, -1])
def test_each_segment_has_its_own_frame_and_scale(rows, order):
    cases = [
        (segment(), "ecef"),
        (segment("ICRF", "TAI", time="2020-153T12:00:37Z"), "gcrs"),
        (segment("EME2000", "GPS", time="2020-06-01T12:00:18"), "eme2000"),
        (segment("teme", "TT", "Earth", "2020-06-01T12:01:09.184"), "teme"),
    ][::order]
    text = HEAD + COVARIANCE.join(text for text, _ in cases)
    found = rows(text, velocity="vx_km_s,vy_km_s,vz_km_s")
    for row, (_, frame) in zip(found, cases, strict=True):
        point, velocity = (7e6, 0, 0), (1e3, 7e3, 2e3)
        if frame != "ecef":
            velocity = geoconv.convert_velocity(point, velocity, frame, "ecef", time=NOON)
            point = geoconv.convert(*point, frame, "ecef", time=NOON)
        assert numbers(row, "x,y,z,vx,vy,vz") == pytest.approx([*point, *velocity], abs=2e-6)


def test_tdb_is_restated_as_erfa_would(rows):
    for days in range(-20000, 20000, 997):
        moment = datetime.datetime(2000, 1, 1, 12) + datetime.timedelta(days)
        expected = erfa.dtdb(2451545.0, days, 0, 0, 0, 0)
        assert orbits.tdb_minus_tt(moment) == pytest.approx(expected, abs=1e-5)
    (row,) = rows(HEAD + segment("ICRF", "TDB"))
    assert row["time_scale"] == "TT"
    assert float(row["time"][17:]) == pytest.approx(
        60 - erfa.dtdb(2459002.0, 0, 0, 0, 0, 0), abs=1e-5
    )


@pytest.mark.parametrize("order", [1, -1])
def test_each_segment_has_its_own_body(rows, order):
    parts = [segment(), segment("IAU_MARS", "TDB", "MARS"), segment("MOON_ME", "UTC", "Moon")]
    found = rows(HEAD + "".join(parts[::order]), "geodetic")[::order]
    assert [7e6 - float(row["h"]) for row in found] == [6378137, 3396190, 1737400]


@pytest.mark.parametrize("options", [{"target": "gcrs"}, {"source": "gcrs"}])
def test_mars_does_not_turn_with_the_earth(rows, options):
    with pytest.raises((DataError, UsageError), match="Earth"):
        rows(HEAD + segment("IAU_MARS", center="MARS"), **options)


def test_xml_reads_as_keywords_do(rows):
    assert rows(xml()) == rows(HEAD + segment("TEME"))


def test_flags_come_first(rows):
    found = rows(HEAD + segment("TOD", "UT1"), source="teme", time_scale="utc")
    assert numbers(found[0]) == numbers(rows(HEAD + segment("TEME"))[0])


def test_elapsed_times_do_for_a_fixed_frame(rows):
    assert numbers(rows(HEAD + segment(system="MET", time="0000-000T00:01:00"))[0]) == [7e6, 0, 0]


def test_an_early_end_is_a_doubt(rows):
    assert rows(HEAD + segment()[:-1], strict=True)
    with pytest.raises(DataError, match="last number is shorter"):
        rows(HEAD + segment()[:-3], strict=True)
    with pytest.raises(DataError, match="before their stop time"):
        rows(HEAD + segment(more="STOP_TIME = 2020-06-02T00:00:00\n"), strict=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD + segment() + segment("TOD"), 'line 16: geoconv does not have the frame "TOD"'),
        (HEAD + segment("TEME", more=f"REF_FRAME_EPOCH = {NOON}\n"), "fixed epoch"),
        (HEAD + segment("ICRF", center="MOON"), "no body but the Earth"),
        (HEAD + segment("IAU_MARS", center="MOON"), "no body but the Earth"),
        (HEAD + segment("IAU_XYZZY", center="XYZZY"), "no body that geoconv knows"),
        (HEAD + segment("ICRF", "MET"), 'the times are in "MET"'),
        (HEAD + segment(""), "lacks REF_FRAME"),
        (HEAD + segment() + "REF_FRAME = TEME\n", "line 11.*among the states"),
        (HEAD + segment() + f"{NOON} 1 2 3\n\n", "line 11.*6 or 9 numbers"),
        (HEAD + segment() + COVARIANCE[:-16], "before COVARIANCE_STOP"),
        (HEAD + segment()[:40], "line 5"),
        (
            HEAD + segment(more="STOP_TIME = 2021-001T00:00:00\n")[:-3],
            "line 11: the file breaks off",
        ),
        (HEAD + segment()[:-9], "line 10: the file breaks off"),
        (xml()[:-20], "cut short"),
        (xml(unit="m"), "line 3: X is in"),
        ('<!DOCTYPE oem [<!ENTITY a "TEME">]>' + xml("&a;"), "entity"),
    ],
)
def test_refusals(rows, text, message):
    with pytest.raises(DataError, match=message):
        rows(text)


def test_a_keyword_that_is_not_known_is_reported(table):
    keywords = "CCSDS_OEM_VERS = 2.0\n" + segment(more="FRAME_EPOCH = 2020\n")
    for text in keywords, xml().replace("</metadata>", "<FRAME_EPOCH>1</FRAME_EPOCH></metadata>"):
        with pytest.raises(DataError, match='"FRAME_EPOCH" is no keyword'):
            table(text, "geodetic", strict=True)


def test_states_outside_the_useable_times_are_counted(table, caplog):
    start = "CCSDS_OEM_VERS = 2.0\n"
    table(start + segment(more=f"USEABLE_START_TIME = {NOON}.000\n"), "geodetic")
    assert "useable" not in caplog.text
    table(start + segment(more=f"USEABLE_START_TIME = {NOON}.001\n"), "geodetic", strict=True)
    assert "1 state lies outside the useable times" in caplog.text
