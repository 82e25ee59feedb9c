"""Reference systems and the shifts between them, against published values, mpmath and pyproj."""

import logging
import os
import pickle
import struct

import mpmath
import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose

from geoconv import DataError, Transformer, UsageError, convert, convert_velocity, geoid_height
from geoconv.point import convert_point

STATION = (1097053.130, -4897222.404, 3923142.590)
NGS = {"in_datum": "ITRF2014", "out_datum": "NAD83(2011)"}


@pytest.fixture(autouse=True)
def _notes(caplog):
    caplog.set_level(logging.INFO, "geoconv")


def close(found, expected, within):
    assert_allclose(found, expected, rtol=0, atol=within)


def test_published_shifts(caplog):
    found = convert(*STATION, "ecef", "ecef", epoch=2010, **NGS)
    close(found, (1097053.884, -4897223.864, 3923142.684), 1e-3)
    assert '"ITRF2014 to NAD83(2011) (1)", with a stated accuracy of 0 m' in caplog.text
    found = convert(-4052051.7643, 4212836.2017, -2545106.0245, "EPSG:4348", "EPSG:7842")
    close(found, (-4052052.7379, 4212835.9897, -2545104.5898), 1e-4)


def test_a_shift_is_exact_in_orbit():
    """GDA94 to GDA2020 (1), by its published parameters."""
    with mpmath.workdps(40):
        a, e2 = 6378137, 1 - (1 - 1 / mpmath.mpf("298.257222101")) ** 2

        def ecef(lat, lon, h):
            lat, lon = mpmath.radians(lat), mpmath.radians(lon)
            n = a / mpmath.sqrt(1 - e2 * mpmath.sin(lat) ** 2)
            r = (n + h) * mpmath.cos(lat)
            return mpmath.matrix(
                [r * mpmath.cos(lon), r * mpmath.sin(lon), (n * (1 - e2) + h) * mpmath.sin(lat)]
            )

        x, y, z = (mpmath.radians(r) / 3600 for r in (-0.0394924, -0.0327221, -0.0328979))
        turn = mpmath.matrix([[1, z, -y], [-z, 1, x], [y, -x, 1]]) * (1 - mpmath.mpf("9.994e-9"))
        expected = mpmath.matrix([0.06155, -0.01087, -0.04019]) + turn * ecef(-35, 140, 2e7)
        found = convert(
            -35, 140, 2e7, "geodetic", "geodetic", in_datum="GDA94", out_datum="GDA2020"
        )
        assert mpmath.norm(ecef(*found) - expected) < 3e-8


def test_an_epoch_is_demanded_and_may_vary():
    with pytest.raises(UsageError, match="depends on time"):
        convert(*STATION, "ecef", "ecef", **NGS)
    years = np.array([2000, 2010, 2025.5])
    theirs = pyproj.Transformer.from_crs(7789, 6317).transform(
        *np.outer(STATION, np.ones(3)), years
    )
    close(convert(*STATION, "ecef", "ecef", epoch=years, **NGS), theirs[:3], 1e-8)
    with pytest.raises(DataError, match="not a year"):
        convert(*STATION, "ecef", "ecef", epoch=20, **NGS)


def test_a_null_shift_says_so_and_changes_nothing(caplog):
    assert convert(*STATION, "ecef", "ecef", out_datum="NAD83(2011)") == STATION
    assert "a stated accuracy of 2 m. It changes nothing" in caplog.text
    assert convert(*STATION, "ecef", "ecef", in_datum="ITRF2014") == STATION


def test_a_ballpark_shift_is_refused_unless_allowed(caplog):
    unknown = "+proj=longlat +ellps=intl"
    with pytest.raises(UsageError, match="allow_ballpark=True"):
        convert(10, 20, 0, unknown, "geodetic")
    assert convert(10, 20, 0, unknown, "geodetic", allow_ballpark=True) == (10, 20, 0)
    assert caplog.records[-1].levelname == "WARNING"


def test_a_missing_grid_and_points_astray_are_warnings(caplog):
    convert([52, 40, 41], [-1, -74, -74], 0, "EPSG:4277", "geodetic")
    warnings = " ".join(r.getMessage() for r in caplog.records if r.levelname == "WARNING")
    assert "pyproj sync --file uk_os_OSTN15_NTv2_OSGBtoETRS.tif" in warnings
    assert "2 points lie outside the area of use" in warnings


@pytest.mark.parametrize(
    ("source", "target", "box"),
    [
        (4267, 4326, (30, 48, -120, -75)),
        (4267, 4269, (30, 40, -110, -85)),
        (4326, 4230, (38, 58, -8, 25)),
        (4301, 4326, (33, 43, 127, 141)),
        (4314, 4258, (48, 54, 7, 13.8)),  # further east, PROJ leaves the area of use
    ],
)
def test_each_point_gets_the_operation_that_proj_would_choose(source, target, box):
    lat, lon = np.random.default_rng(1).uniform(box[::2], box[1::2], (100, 2)).T
    ends = (pyproj.CRS(code).to_3d() for code in (source, target))
    theirs = pyproj.Transformer.from_crs(*ends, allow_ballpark=False).transform(lat, lon, 0 * lat)
    found = convert(lat, lon, 0, source, target)
    close(found[:2], theirs[:2], 1e-10)
    close(found.h, theirs[2], 1e-5)


@pytest.mark.parametrize(
    ("code", "lat", "lon", "swapped"),
    [
        (2263, 40.7, -74, False),  # US feet
        (31467, 50, 9.5, True),  # northing first
        (2053, -26, 29.5, False),  # west and south
        (5513, 50, 15, True),
        (3031, -80, 30, False),
        (32661, 87, 45, True),
        (27572, 47, 3, False),  # grads from Paris
        (2314, 10.5, -61.2, False),  # Clarke's feet
        (3857, 48, 2, False),
    ],
)
def test_projected_systems_have_the_easting_first(code, lat, lon, swapped):
    *theirs, h = pyproj.Transformer.from_crs(4979, pyproj.CRS(code).to_3d()).transform(
        lat, lon, 100
    )
    found = convert(lat, lon, 100, "geodetic", code)
    close(found[:2], theirs[::-1] if swapped else theirs, 1e-5)
    close(found.h * pyproj.CRS(code).axis_info[0].unit_conversion_factor, h, 1e-5)
    typed = convert_point(f"{lat} {lon} 100", f"EPSG:{code}")
    close(list(map(float, typed)), found, 1e-6)
    close(list(map(float, convert_point(typed, "geodetic", source=code)[:2])), (lat, lon), 1e-7)


def test_geographic_systems_are_in_degrees_with_the_latitude_first():
    theirs = pyproj.Transformer.from_crs(4326, 4807).transform(47, 3)
    close(convert(47, 3, 0, "geodetic", 4807)[:2], np.multiply(theirs, 0.9), 1e-10)
    assert convert(47, 3, 0, "OGC:CRS84", "geodetic") == (47, 3, 0)


def test_the_ways_to_name_a_system(tmp_path):
    crs, expected = pyproj.CRS(27700), convert(52, -1, 0, "geodetic", "EPSG:27700")
    (path := tmp_path / "grid.prj").write_text(crs.to_wkt("WKT1_ESRI"), "utf-8")
    for name in (27700, "epsg:27700", crs, crs.name, "british national grid", crs.to_wkt(), path):
        close(convert(52, -1, 0, "geodetic", name), expected, 1e-8)
    for name in ("OSGB36", "EPSG:4277", "EPSG:6277", "OSGB 1936"):
        assert convert(52, -1, 0, "geodetic", "geodetic", in_datum=name, out_datum=4277)[0] == 52
    bound = "+proj=utm +zone=32 +ellps=intl +towgs84=-87,-98,-121"
    close(
        convert(50, 9, 0, "geodetic", bound)[:2],
        pyproj.Transformer.from_crs(4326, bound).transform(50, 9),
        1e-6,
    )


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("EPSG:999999", {}, "knows no reference system"),
        ("UTM zone 32N", {}, "could be"),
        ("California zone 3", {}, r"EPSG:26943 .* EPSG:2227 .*\(ftUS\)"),
        ("ecfe", {}, "Did you mean ecef"),
        ("eci", {}, "teme .* gcrs .* eme2000"),
        ("EPSG:5703", {}, "Vertical CRS"),
        ("absent.prj", {}, "Cannot read"),
        ("EPSG:27700", {"body": "Bessel1841"}, "does not combine"),
        ("EPSG:27700", {"out_datum": "NAD27"}, "has its own datum"),
        ("IAU_2015:49910", {"in_datum": "WGS84"}, "not on one body"),
        ("EPSG:7405", {}, "OSGM15"),
    ],
)
def test_what_is_refused(name, options, message):
    with pytest.raises(UsageError, match=message):
        convert(52, -1, 0, "geodetic", name, **options)


def test_other_planets():
    close(
        convert(10, 20, 0, "geodetic", "IAU_2015:49910")[:2], np.radians([20, 10]) * 3396190, 1e-6
    )
    expected = convert(10, -20, 5, "geodetic", "ecef", "Mars")
    assert convert(10, 20, 5, "IAU_2015:49901", "ecef") == expected
    assert convert_point("10 20 5", "ecef", source="IAU_2015:49901") == convert_point(
        "10 20W 5", "ecef", body="Mars"
    )
    centric = convert(10, 20, 0, "geodetic", "spherical", "Mars").lat_geocentric
    theirs = pyproj.Transformer.from_crs("IAU_2015:49902", "IAU_2015:49912").transform(centric, 20)
    close(convert(10, 20, 0, "geodetic", "IAU_2015:49912")[:2], theirs, 1e-6)


def test_compound_systems(caplog):
    n = geoid_height(52, -1, "EGM96")
    close(convert(52, -1, 100, "EPSG:4326+5773", "geodetic").h, 100 + n, 1e-9)
    close(convert(40.7, -74, 10, "EPSG:4269+5703", "EPSG:2263+6360").h, 10 * 3937 / 1200, 1e-9)
    grid = convert(52, -1, 0, "geodetic", 27700)[:2]
    # The geoid is above WGS84, wherever the old datum's ellipsoid lies.
    for system in (7405, 27700):
        close(convert(*grid, 100, system, "EPSG:4979", geoid="EGM96").h, 100, 1e-6)
        close(
            convert(*convert(*grid, 100, system, "ecef", geoid="EGM96"), "ecef", "geodetic").h,
            100 + n,
            1e-6,
        )
    assert "EGM96 stands in" in caplog.text


def test_installed_grids_are_used(tmp_path, command):
    """A geoid of -30 m, under the old name of NGS's GEOID18."""
    header = struct.pack(">4d2i", 20, 230, 20, 40, 3, 3)
    (tmp_path / "g2018u0.gtx").write_bytes(header + np.full(9, -30, ">f4").tobytes())
    done = command(
        "to-geodetic", "--from", "EPSG:6318+6360", 40, -100, 3937, "--out-datum", 6318,
        env={**os.environ, "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path)},
    )  # fmt: skip
    assert done.stdout.split()[2] == "1170.000000"
    assert "0.015 m" in done.stderr


def test_velocities_turn_with_the_datum():
    position, velocity = np.array(convert(52, -1, 0, "geodetic", "ecef")), np.array([1e3, 2e3, 3e3])
    start, end = (
        convert(*p, "ecef", "ecef", in_datum=4277) for p in (position, position + velocity)
    )
    close(
        convert_velocity(position, velocity, "ecef", "ecef", in_datum=4277),
        np.subtract(end, start),
        1e-6,
    )


def test_a_transformer_can_be_sent_to_another_process():
    own = Transformer("EPSG:27700", "ecef")
    assert pickle.loads(pickle.dumps(own)).transform(4e5, 3e5, 0) == own.transform(4e5, 3e5, 0)
