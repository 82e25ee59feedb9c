import csv
import gzip
import io
import logging

import pytest

from geoconv.errors import DataError, UsageError
from geoconv.tables.formats.shared import orbits
from geoconv.tables.text import source

pytestmark = pytest.mark.usefixtures("command_wording")

A = 6378137.0


@pytest.fixture
def rows(table):
    def run(text, target="geodetic", **options):
        return list(csv.DictReader(io.StringIO(table(text, target, **options))))

    return run


def numbers(row, names):
    return [float(row[name]) for name in names.split(",")]


def record(start, *values):
    return start + "".join(f"{value:14.6f}" for value in values) + "\n"


G01 = record("PG01", 26378.137, 0, 0, 12.5)
G02 = record("PG02", 0, -26378.137, 0, 999999.999999)


def sp3(body=G01 + G02, kind="dP", system="GPS", frame="IGS20", epochs=1, end="EOF\n", second=0):
    return (
        f"#{kind}2023  3 14  0  0  0.00000000 {epochs:7} ORBIT {frame:5} FIT TEST\n"
        "## 2253 172800.00000000   300.00000000 60017 0.0000000000000\n"
        "+    2   G01G02\n"
        f"%c M  cc {system} ccc cccc\n%c cc cc ccc ccc cccc\n/* a comment\n"
        f"*  2023  3 14  0  0 {second:11.8f}\n{body}{end}"
    )


def test_sp3_is_in_kilometres_and_zeros_are_missing(rows, caplog):
    one, two, three = rows(sp3(G01 + "EP  55 55\n" + G02 + record("PG03", 0, 0, 0, 1)), strict=True)
    assert (one["satellite"], one["time"], one["clock_us"]) == (
        "G01",
        "2023-03-14T00:00:00",
        "12.5",
    )
    assert numbers(two, "lat,lon,h") == [0, -90, 2e7]
    assert two["clock_us"] == three["x_km"] == three["lat"] == ""
    assert max(entry.levelno for entry in caplog.records) == logging.INFO


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("P  1-126378.137000-200000.0000001300000.000000", [-126378137, -2e8, 1.3e9]),
        (
            "PG01 26378.1370001-10000.0000002  1000.0000003",
            [26378137.0001, -1e7 - 2e-4, 1e6 + 3e-4],
        ),
        ("PG01  26378.137000      0.00000       2.000000", [26378137, 0, 2000]),
        ("PG01   26378.137000      1.000000      2.000000", [26378137, 1000, 2000]),
    ],
)
def test_sp3_numbers_may_touch_or_move(rows, line, expected):
    (row,) = rows(sp3(line + "\n", "aP", "ccc"))
    assert [1000 * value for value in numbers(row, "x_km,y_km,z_km")] == pytest.approx(
        expected, abs=1e-6
    )
    assert (row["satellite"], row["time_scale"]) == ("G01", "GPS")


def test_sp3_velocities_are_decimetres_a_second(rows, monkeypatch):
    monkeypatch.setattr(orbits, "_BATCH", 1)
    body = G01 + record("VG01", 10, 30000, -5, 0) + G02 + record("VG02", 0, 0, 0, 0)
    one, two = rows(sp3(body, "cV"), velocity="vx_km_s,vy_km_s,vz_km_s")
    assert numbers(one, "v_east,v_north,v_up") == [3000, -0.5, 1]
    assert (two["v_up"], float(two["h"])) == ("", 2e7)
    with pytest.raises(DataError, match="line 9: this V record follows no P"):
        rows(sp3(G01 + record("VG02", 1, 2, 3, 0), "cV"))


@pytest.mark.parametrize(
    ("system", "second"), [("GPS", 18), ("GAL", 18), ("BDT", 4), ("TAI", 37), ("GLO", 0)]
)
def test_sp3_time_systems_name_the_same_instant(rows, system, second):
    pytest.importorskip("erfa")
    found = rows(sp3(system=system, second=second), "gcrs")[0]
    assert found["y_gcrs"] == rows(sp3(system="UTC"), "gcrs")[0]["y_gcrs"]
    assert rows(sp3(system=system, second=second))[0]["time"].endswith(f":{second:02}")


def test_sp3_states_its_datum(rows):
    found = rows(sp3(), "ecef", out_datum="ITRF93")
    assert found == rows(sp3(frame="?"), "ecef", out_datum="ITRF93", in_datum="ITRF2020")
    assert abs(float(found[0]["y"])) > 0.1


@pytest.mark.parametrize(
    ("label", "name"),
    [("IGb14", "ITRF2014"), ("ITR97", "ITRF97"), ("ITRF-93", "ITRF93"), ("IGS00", "ITRF2000"),
     ("ITRF2008", "ITRF2008"), ("ITRF", None), ("WGS84", None)],
)  # fmt: skip
def test_datum_labels(label, name):
    assert orbits.datum(label) == name


@pytest.mark.parametrize(
    ("text", "time"),
    [("2023  3 14  0 59 60.00", "2023-03-14T01:00:00"), ("2023  2 30  0  0  0.0", None),
     ("2016 12 31 23 59 60.50", "2016-12-31T23:59:60.5"),
     ("2022  1  0  0  2  0.0", "2021-12-31T00:02:00"), ("99 1 2 3 60 .0", "1999-01-02T04:00:00")],
)  # fmt: skip
def test_epochs(text, time):
    assert orbits.calendar(text) == time


@pytest.mark.parametrize("text", [sp3(epochs=96), sp3(G01, end="")])
def test_an_sp3_excerpt_warns(rows, caplog, text):
    assert rows(text)
    assert "no excerpt" in caplog.text
    with pytest.raises(DataError, match="no excerpt"):
        rows(text, strict=True)


@pytest.mark.parametrize("length", [1, 20, 45, 53, 59])
def test_an_sp3_record_cut_short_is_an_error(rows, length):
    with pytest.raises(DataError, match="line 9: the file breaks off"):
        rows(sp3(G01 + G02[:length], end=""))


def test_a_damaged_sp3_record_is_a_bad_row(rows):
    text = sp3(G01 + G01.replace("26378", "26x78") + G02)
    with pytest.raises(DataError, match="line 9"):
        rows(text)
    assert len(rows(text, on_error="skip")) == 2


def estimates(kind, values, solution=1, site="ABCD"):
    unit = "m" if kind == "STA" else "m/y"
    return "".join(
        f"     1 {kind}{axis}   {site}  A {solution:4} 15:032:43200 {unit:4} 2 {v:21.14E} .1E-02\n"
        for axis, v in zip("XYZ", values, strict=False)
    )


def sinex(body):
    return (
        "%=SNX 2.02 TST 20:001:00000 TST 15:001:00000 15:365:00000 P 00009 2 S\n"
        "+SITE/ID\n ABCD  A 12345M001 P Somewhere\n-SITE/ID\n"
        f"+SOLUTION/APRIORI\n{estimates('STA', (A + 99, 0, 0))}-SOLUTION/APRIORI\n"
        f"+SOLUTION/ESTIMATE\n*INDEX TYPE\n{body}-SOLUTION/ESTIMATE\n%ENDSNX\n"
    )


SITES = estimates("STA", (A + 1, 0, 0)) + estimates("STA", (A + 2, 0, 0), 2)
RATES = "vx_m_per_year,vy_m_per_year,vz_m_per_year"


def test_sinex_has_a_row_for_each_estimated_solution(rows, monkeypatch):
    monkeypatch.setattr(source, "CHUNK", 100)
    one, two = rows(sinex(SITES + estimates("VEL", (0.001, 0.02, -0.03), 2)), velocity=RATES)
    assert (one["domes"], one["time"], one["v_up"]) == ("12345M001", "2015-02-01T12:00:00", "")
    assert numbers(one, "solution,h") == [1, 1]
    assert numbers(two, "solution,h,v_east,v_north,v_up") == [2, 2, 0.02, -0.03, 0.001]


def test_yearly_rates_do_not_pass_for_metres_a_second(rows):
    with pytest.raises(UsageError, match="no length a second"):
        rows(sinex(SITES + estimates("VEL", (1, 2, 3))), "gcrs", velocity=RATES)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (sinex(SITES).partition("-SOLUTION/EST")[0], "line 17: the file breaks off"),
        (sinex(SITES + estimates("STA", (A, 0), 3)), "line 18: this solution has no STAZ"),
        (sinex(SITES + estimates("STA", (A,))), "line 18.*a second STAX"),
        (sinex(SITES.replace(" m ", " ft ")), "line 12: the unit"),
        (sinex(SITES.replace("6.378", "6.3x8")), "line 12.*not a whole estimate"),
        (sinex(""), "has no STAX"),
    ],
)
def test_sinex_damage(rows, text, message):
    with pytest.raises(DataError, match=message):
        rows(text)


def marker(name, x):
    return f"{name:60}MARKER NAME\n{f'{x:14.4f}{0:14.4f}{0:14.4f}':60}APPROX POSITION XYZ\n"


def rinex(x=A + 5, version=2.11, kind="O", after=""):
    return (
        f"{version:9.2f}{'':11}{kind:20}{'M':20}RINEX VERSION / TYPE\n{marker('ONE', x)}"
        f"{'  2018     6    22     6    17   30.0000000     GPS':60}TIME OF FIRST OBS\n"
        f"{'':60}END OF HEADER\n{after}"
    )


@pytest.mark.parametrize(
    ("version", "event"),
    [(2.11, " 18  6 22  7  0  0.0000000  3  2\n"), (4.01, "> 2018 06 22 07 00  0.0000000  3  2\n")],
)
def test_rinex_events_add_only_new_markers(rows, caplog, version, event):
    markers = [marker("ONE", A + 6), marker("TWO", A + 7), marker("NONE", 0)]
    one, two, three = rows(rinex(version=version, after=event + event.join(markers)))
    assert (one["marker"], one["time"], float(one["h"])) == ("ONE", "2018-06-22T06:17:30", 5)
    assert (two["marker"], two["time"], float(two["h"])) == ("TWO", "2018-06-22T07:00:00", 7)
    assert three["h"] == ""
    assert "1 event record" in caplog.text


def test_compact_gzipped_rinex(table):
    text = f"{'3.0':20}{'COMPACT RINEX FORMAT':40}CRINEX VERS   / TYPE\n{rinex(version=3.04)}"
    assert table(gzip.compress(text.encode()), "geodetic").rstrip().endswith(b",5.000000")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (rinex(kind="N"), "a RINEX navigation file"),
        (rinex(0), "absent or zero"),
        (rinex()[:-30], "line 4: the file breaks off"),
        (rinex().replace("6378142", "63781?2"), "line 3"),
    ],
)
def test_rinex_refusals(rows, text, message):
    with pytest.raises(DataError, match=message):
        rows(text)


SHIFT = {"target": "ecef", "out_datum": "ETRF2014"}


@pytest.mark.parametrize(
    ("label", "datum"), [("IER97", "ITRF97"), ("ITRF14", "ITRF2014"), ("WGS84", "WGS84")]
)
def test_sp3_labels_name_the_datum(rows, caplog, label, datum):
    shift = {"target": "ecef", "out_datum": "ITRF2020", "allow_ballpark": True}
    assert rows(sp3(frame=label), **shift) == rows(sp3(frame="UNDEF"), in_datum=datum, **shift)
    assert "names no datum" not in caplog.text


def test_sp3_in_the_icrs_is_inertial(rows):
    assert rows(sp3(frame="ICRS"), strict=True) == rows(sp3(), source="gcrs") != rows(sp3())


def test_sp3_reports_a_frame_that_it_does_not_know(rows):
    with pytest.raises(DataError, match=r'line 1: the frame "ABCDE" .* --from ecef'):
        rows(sp3(frame="ABCDE"), strict=True)
    assert rows(sp3(frame="ABCDE"), source="ecef", strict=True) == rows(sp3(frame="PZ-90"))


def test_sinex_warns_of_an_epoch_that_is_not_its_own(rows, caplog):
    rows(sinex(SITES), in_datum="ITRF2014", epoch=2015.09, **SHIFT)
    assert "does not move" not in caplog.text
    with pytest.raises(DataError, match=r"at the epoch 2015\.09, but .*2020"):
        rows(sinex(SITES), in_datum="ITRF2014", epoch=2020, strict=True, **SHIFT)


def test_sinex_may_name_its_frame(rows, caplog):
    block = "+FILE/REFERENCE\n REFERENCE FRAME    IGb14\n-FILE/REFERENCE\n+SITE/ID"
    found = rows(sinex(SITES).replace("+SITE/ID", block), **SHIFT)
    assert found == rows(sinex(SITES), in_datum="ITRF2014", **SHIFT)
    assert "names no datum" not in caplog.text


def test_rinex_says_that_a_marker_moves(rows, caplog):
    rows(rinex().replace("\n", f"\n{'AIRBORNE':60}MARKER TYPE\n", 1), strict=True)
    assert "AIRBORNE, so the marker moves" in caplog.text
