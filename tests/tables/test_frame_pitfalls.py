"""Slips with frames that would otherwise give a wrong number without a word."""

import logging

import pytest
from numpy.testing import assert_allclose

import geoconv
from geoconv import DataError, UsageError
from geoconv.earth import grid_files
from geoconv.point import convert_point

pytestmark = pytest.mark.usefixtures("command_wording")

NOON = "2020-07-01T12:00:00"


@pytest.fixture
def run(tmp_path):
    def convert(text, target="ecef", **options):
        (tmp_path / "in.csv").write_text(text + "\n", "utf-8")
        geoconv.convert_file(tmp_path / "in.csv", tmp_path / "out.csv", target, **options)
        row = (tmp_path / "out.csv").read_text("utf-8").splitlines()[-1]
        return [float(cell) for cell in row.split(",")[-3:]]

    return convert


@pytest.mark.parametrize("frame", ["teme", "gcrs", "eme2000"])
def test_an_orbit_in_kilometres_is_doubted(run, frame):
    pytest.importorskip("erfa")
    with pytest.raises(DataError, match="--in-unit km"):
        convert_point("7000 0 0", "geodetic", source=frame, time=NOON, strict=True)
    with pytest.raises(DataError, match="--in-unit km"):
        run(f"time,x,y,z\n{NOON},7000,0,0", source=frame, strict=True)
    with pytest.raises(DataError, match="Check their unit"):
        run(f"time,x,y,z\n{NOON},1.1,0,0", source=frame, strict=True)
    assert run(f"time,x,y,z\n{NOON},7000,0,0", source=frame, in_unit="m", strict=True)
    assert run(f"time,x,y,z\n{NOON},42164000,20000,0", source=frame, strict=True)


@pytest.mark.parametrize("name", ["Time (LCLG)", "Sat.A1Gregorian", "gps_time"])
def test_an_unsure_scale_in_a_name_is_doubted(run, name):
    pytest.importorskip("erfa")
    with pytest.raises(DataError, match=r"The name of column .* taken as UTC"):
        run(f"{name},x,y,z\n{NOON},7e6,0,0", source="gcrs", strict=True)


@pytest.mark.parametrize(
    ("name", "scale"), [("Time (TAIG)", "tai"), ("Time (GPSG)", "gps"), ("Sat.TTGregorian", "tt")]
)
def test_the_scale_in_a_name_is_applied(run, name, scale):
    pytest.importorskip("erfa")
    wanted = geoconv.convert(7e6, 0, 0, "gcrs", "ecef", time=NOON, time_scale=scale)
    found = run(f"{name},x,y,z\n{NOON},7e6,0,0", source="gcrs", strict=True)
    assert_allclose(found, wanted, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("name", "count"),
    [("Sat.UTCModJulian", 29032.0), ("Time (JDate)", 2459032.0), ("Time (ModJDate)", 59031.5)],
)
def test_counts_of_days(run, name, count):
    pytest.importorskip("erfa")
    wanted = geoconv.convert(7e6, 0, 0, "gcrs", "ecef", time=NOON)
    assert_allclose(run(f"{name},x,y,z\n{count},7e6,0,0", source="gcrs"), wanted, atol=1e-6)


def test_an_inertial_frame_has_no_local_datum():
    with pytest.raises(UsageError, match=r"on NAD27\. Drop that datum"):
        convert_point("7e6 0 0", "gcrs", time=NOON, out_datum="NAD27")


def test_a_bad_zone_in_most_rows_is_a_bad_row(run):
    with pytest.raises(DataError, match="not a UTM zone"):
        run("zone,easting,northing\n61N,500000,100\n61N,500000,200", "geodetic")


def test_a_sign_is_no_hemisphere():
    with pytest.raises(DataError, match="True or False, not -1"):
        geoconv.utm_to_geodetic(5e5, 1e6, 0, 32, -1)


def test_xyz_under_a_datums_name():
    with pytest.raises(DataError, match="--from ecef --in-datum ITRF2014"):
        convert_point("6378137 0 0", "geodetic", source="ITRF2014")


def test_only_served_grids_are_synced():
    assert "pyproj sync --file de_adv_BETA2007.tif" in grid_files.how_to_get(["BETA2007.gsb"])
    assert "sync" not in grid_files.how_to_get(["BETA2007.gsb", "private.gsb"])


def test_planetary_pitfalls(caplog):
    with caplog.at_level(logging.INFO, "geoconv"):
        convert_point("10 20 3390000", "ecef", source="IAU_2015:49902")
        geoconv.convert(40, 20, 0, "geodetic", "IAU_2015:49911")
        assert "radius, not a height" in caplog.text
        assert "inexact" not in caplog.text
        geoconv.convert(40, 20, 0, "geodetic", "IAU_2015:200043326")
        assert "inexact" in caplog.text


@pytest.mark.parametrize(
    ("suffix", "speed"), [("_mps", 5), ("_fps", 1.524), ("_kmps", 5000), ("_kt", 5), ("", 5000)]
)
def test_a_velocity_keeps_its_own_unit(run, suffix, speed):
    names = ",".join(f"v{axis}{suffix}" for axis in "xyz")
    found = run(f"x_km,y_km,z_km,{names}\n7000,0,0,0,5,0", "geodetic", velocity=names)
    assert_allclose(found, [speed, 0, 0], atol=1e-6)


@pytest.mark.parametrize("name", ["Sat.EarthMJ2000Ec.{}", "Sat.LunaMJ2000Eq.{}", "{}_tod"])
def test_foreign_axes_are_doubted(run, name):
    pytest.importorskip("erfa")
    names = ",".join(map(name.format, "XYZ"))
    with pytest.raises(DataError, match="other axes or another centre"):
        run(f"time,{names}\n{NOON},7e6,0,0", "geodetic", strict=True)
