import json
import logging
import re

import numpy as np
import pyproj
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from small_grids import gtx, ntv2

from geoconv import CoordinateSystem, DataError, Transformer, UsageError, convert, geoid_height
from geoconv.earth import shifts
from geoconv.functions import general
from geoconv.meaning import points
from geoconv.point import convert_point

GRIDS = {
    "nlgeo2018.gtx": gtx(50, 2, 56, 8, lambda lat, lon: 43 + (lat - 52) + (lon - 5) / 2),
    "g2018u0.gtx": gtx(30, -110, 45, -75, -25),
    "g2012bu0.gtx": gtx(30, -110, 45, -75, -25.25),
    "vertcone.gtx": gtx(35, -84, 45, -75, -0.125),
    "OSTN15_NTv2_OSGBtoETRS.gsb": ntv2(50, -2, 53, 1, 2, -6),
}


def forget():
    for cached in (shifts.between, general.cached, general._fixed, points._aside):
        cached.cache_clear()


@pytest.fixture
def installed(tmp_path, monkeypatch):
    for name, content in GRIDS.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.setenv("PROJ_LIB", str(tmp_path))
    forget()
    yield
    forget()


def test_a_geoid_is_applied_on_the_datum_that_defines_it(installed):
    lat, lon, h = convert(155000, 463000, 10, "EPSG:7415", "EPSG:4937")
    assert h == pytest.approx(10 + 43 + (lat - 52) + (lon - 5) / 2, abs=1e-5)
    # Amersfoort's own ellipsoid lies close to the geoid.
    bessel = convert(155000, 463000, 10, "EPSG:7415", "EPSG:28992").h
    by_proj = pyproj.Transformer.from_crs(4937, pyproj.CRS(4289).to_3d()).transform(lat, lon, h)
    assert bessel == pytest.approx(by_proj[2], abs=1e-3)


PAIRS = [
    ("EPSG:7415", "EPSG:4937", (155000, 463000, 10)),
    ("EPSG:7415", "ecef", (155000, 463000, 10)),
    ("EPSG:7415", "EPSG:4230+5773", (155000, 463000, 10)),
    ("EPSG:27700", "EPSG:4326+5773", (530034, 180381, 10)),
    ("EPSG:4269+7968", "EPSG:4269+6360", (40, -80, 99)),
    ("EPSG:4267+7968", "EPSG:6319", (40, -80, 99)),
    ("EPSG:23031", "EPSG:25831", (300000, 4500000, 10)),
]


@pytest.mark.parametrize(("source", "target", "point"), PAIRS)
def test_there_and_back_returns(installed, source, target, point):
    there = Transformer(source, target)
    back = there.inverse().transform(*there.transform(*point))
    assert_allclose(back[:2], point[:2], rtol=0, atol=2e-3 if point[0] > 90 else 2e-8)
    assert back[2] == pytest.approx(point[2], abs=1e-3)


def test_a_result_does_not_depend_on_its_neighbours(installed):
    # Inside the grid, beyond it, and beyond every area of use.
    lat, lon = np.array([[51.5, 52.5, 57, 40, np.nan], [0, -1, -4, 10, 0]])
    target = CoordinateSystem("geodetic", geoid="EGM96")
    transformer = Transformer("EPSG:4277", target)
    alone = [transformer.transform(a, b, 5.0) for a, b in zip(lat, lon, strict=True)]
    assert_array_equal(np.transpose(transformer.transform(lat, lon, 5.0)), alone)


@pytest.mark.parametrize(
    ("source", "target", "options"),
    [
        ("EPSG:4277+5773", "EPSG:4326+5773", {}),
        ("EPSG:4277+5701", "EPSG:4326", {"out_geoid": "ODN"}),
        ("EPSG:4277", "EPSG:4230", {"geoid": "EGM96"}),
        ("EPSG:4277", "EPSG:4326+3855", {"in_geoid": "EGM2008"}),
    ],
)
def test_the_same_surface_gives_the_same_height(source, target, options):
    assert convert(52, -1, 100, source, target, **options).h == 100


def test_a_2d_grid_leaves_the_height_to_a_3d_operation(installed):
    lat, lon, h = convert(51.5, 0, 0, "EPSG:4277", "geodetic")
    assert_allclose([lat, lon], [51.5 + 2 / 3600, -6 / 3600], rtol=0, atol=1e-10)
    assert h == convert(51.5, 0, 0, "EPSG:4277", "geodetic", operation="EPSG:1314").h
    assert h == pytest.approx(46, abs=0.5)


def test_a_surface_or_a_velocity_never_moves_the_position(installed):
    plain = convert_point("51.5 0 100", "EPSG:4326", source="EPSG:4277", precision="full")
    for target, options in [("EPSG:4326+5773", {}), ("EPSG:4326", {"velocity": "1,2,3"})]:
        found = convert_point("51.5 0 100", target, source="EPSG:4277", precision="full", **options)
        assert found[:2] == plain[:2]


@pytest.mark.parametrize(
    ("name", "n"), [("GEOID18", -25), ("geoid12b", -25.25), ("NAVD88", -25), ("EPSG:6360", -25)]
)
def test_everyday_names(installed, name, n):
    assert convert(40, -100, 0, "EPSG:6319", "EPSG:6318", out_geoid=name).h == pytest.approx(-n)
    assert geoid_height(40, -100, name) == pytest.approx(n)


def test_two_models_of_one_datum_differ(installed):
    found = convert(40, -100, 0, "geodetic", "geodetic", in_geoid="GEOID12B", out_geoid="GEOID18")
    assert found.h == pytest.approx(-0.25)


def test_between_vertical_datums(installed):
    assert convert(42, 50, 10, "EPSG:4284+5705", "EPSG:4284+5611").h == 38
    assert convert(40, -80, 99, "EPSG:4269+7968", "EPSG:4269+5703").h == 98.875
    assert convert(40, -80, 99, "EPSG:4269+7968", "EPSG:6319").h == pytest.approx(73.875)


def test_a_point_outside_a_grid_is_a_bad_row(installed):
    with pytest.raises(DataError, match=r"index 1.*outside the geoid grid"):
        convert([52, 10], 5, 0, "EPSG:4937", "EPSG:4258+5709")


@pytest.mark.parametrize(
    ("source", "target", "point", "right"),
    [
        ("EPSG:4979", "EPSG:6318+5703", "40 -100 0", 24.6),
        ("EPSG:7405", "EPSG:4979", "530034 180381 10", 55.5),
        ("EPSG:7415", "EPSG:28992", "155000 463000 10", 9.9),
        ("EPSG:4312+8881", "EPSG:4937", "48.2 16.37 10", 211.3),  # Vienna's zero is 156.68 m up
    ],
)
def test_advice_for_a_missing_grid_gives_the_height(source, target, point, right):
    with pytest.raises(UsageError, match=r"download=True|no geoid grid") as error:
        convert_point(point, target, source=source)
    advice = dict(re.findall(r'(\w+_geoid)="(\w+)"', str(error.value)))
    found = convert_point(point, target, source=source, **advice)
    assert float(found[2]) == pytest.approx(right, abs=1.5)


def test_advice_for_a_column_of_sea_levels_gives_the_height(table, caplog):
    text = "lat,lon,h_msl\n0,0,-17.162\n"
    table(text, "ecef")
    (warning,) = (r.getMessage() for r in caplog.records if r.levelno == logging.WARNING)
    name, value = re.search(r'pass (\w+)="(\w+)"', warning).groups()
    x = table(text, "ecef", strict=True, **{name: value}).splitlines()[1].split(",")[3]
    assert float(x) == pytest.approx(6378137, abs=1e-3)
    assert table(text, "mgrs", strict=True)
    assert table(text, "ecef", strict=True, in_geoid="none")


def test_a_geoid_for_both_sides_warns_against_an_ellipsoidal_crs(caplog):
    convert(40, -100, 0, "EPSG:4979", "utm", geoid="EGM96")
    assert 'out_geoid="EGM96"' in caplog.text
    caplog.clear()
    convert(40, -100, 0, "EPSG:4979", "utm", out_geoid="EGM96")
    assert not caplog.text


def test_mgrs_needs_no_height(table):
    assert convert(530034, 180381, 10, "EPSG:7405", "mgrs", digits=3) == "30UXC993101"
    found = table("easting,northing,h\n530034,180381,10\n", "mgrs", source="EPSG:7405", digits=3)
    assert "30UXC993101" in found


def test_unknown_names_list_the_nearest():
    with pytest.raises(UsageError, match="Did you mean NAVD88"):
        CoordinateSystem("geodetic", geoid="NAVD89")
    with pytest.raises(UsageError, match=r"Did you mean OSGB36 to WGS 84 \("):
        Transformer("EPSG:4277", "geodetic", operation="OSGB36 to WGS84 (66)")
    with pytest.raises(UsageError, match="above ODN, not NAVD88"):
        CoordinateSystem("EPSG:7405", geoid="NAVD88")


def test_a_missing_grid_is_named_once(caplog):
    transformer = Transformer("EPSG:27700", "geodetic")
    for _ in range(3):
        transformer.transform(530034, 180381, 0)
    assert caplog.text.count("OSTN15_NTv2_OSGBtoETRS.tif.") == 1


def test_an_operation_is_used_in_the_direction_that_fits():
    shift = "+proj=pipeline +step +proj=cart +ellps=airy +step +proj=helmert +x=375 +y=-111 +z=431"
    by_hand = pyproj.Transformer.from_pipeline(f"{shift} +step +inv +proj=cart +ellps=WGS84")
    lon, lat, h = by_hand.transform(-1, 52, 0)
    for name in ("EPSG:1195", 1195, "osgb36 to wgs 84 (1)"):
        there = Transformer("EPSG:4277", "geodetic", operation=name)
        assert_allclose(there.transform(52, -1, 0), (lat, lon, h), rtol=0, atol=1e-8)
        assert_allclose(there.inverse().transform(lat, lon, h), (52, -1, 0), rtol=0, atol=1e-8)


def test_the_command_lists_operations(command):
    everywhere = json.loads(command("operations", "EPSG:7405", "geodetic", "--json").stdout)
    here = json.loads(
        command("operations", "EPSG:7405", "geodetic", 530034, 180381, "--json").stdout
    )
    assert len(here) < len(everywhere)
    assert "OSTN15" in here[0]["grids"][0]
    assert next(one["code"] for one in here if one["available"]) == "EPSG:1314"
    assert any("OSGM15" in grid for one in here for grid in one["grids"])


@pytest.mark.parametrize(
    ("source", "target", "point", "right", "within"),
    [
        # The example of the Cartographic and Geological Institute of Catalonia.
        ("EPSG:23031", "EPSG:25831", (300000, 4500000), (299905.060, 4499796.515), 1e-3),
        ("EPSG:21781", "EPSG:2056", (600000, 200000), (2600000, 1200000), 0.5),
        ("EPSG:4490", "geodetic", (39.9, 116.4), (39.9, 116.4), 0),
        ("ITRF2005", "geodetic", (48, 10), (48, 10), 0),
        ("+proj=sinu +R=6371007.181", "geodetic", (0, 6371007.181 * np.pi / 4), (45, 0), 1e-12),
        ("EPSG:3857", "geodetic", (6378137 * np.radians(190), 0), (0, -170), 1e-12),
        (  # The rotated pole is at 40°N, so its equator crosses the meridian at 50°N.
            "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=18 +datum=WGS84",
            "geodetic", (1, 0), (51, 18), 1e-12,
        ),
    ],
)  # fmt: skip
def test_positions(source, target, point, right, within):
    there = Transformer(source, target)
    assert_allclose(there.transform(*point, 0)[:2], right, rtol=0, atol=within)


def test_itrf_and_igs_frames_reach_a_national_grid():
    etrs = convert(47, 2, 100, "ITRF2014", "ETRF2000", epoch=2020)
    right = pyproj.Transformer.from_crs(4171, 2154).transform(*etrs[:2])
    for frame in ("ITRF2014", "IGb14", "IGS14"):
        assert_allclose(
            convert(47, 2, 100, frame, "EPSG:2154", epoch=2020)[:2], right, atol=0.1, rtol=0
        )


def test_what_is_refused():
    with pytest.raises(DataError, match="off the map"):
        convert(500000, 45760000, 0, "EPSG:32632", "geodetic")
    with pytest.raises(UsageError, match="topocentric"):
        CoordinateSystem("+proj=topocentric +datum=WGS84 +lat_0=55 +lon_0=5 +h_0=200")
    with pytest.raises(UsageError, match="ballpark"):
        convert(48, 9, 0, "+proj=longlat +ellps=bessel", "geodetic")


def test_grids_that_proj_lists_only_in_2d_are_on_offer():
    best = Transformer("EPSG:4122", "EPSG:8252").operations
    assert "ATS77 to NAD83(CSRS)v6 (4)" in [one.name for one in best]
    offered = {one.code: one for one in Transformer("EPSG:4662", "EPSG:4749").operations}
    assert offered["EPSG:9329"].grids == ("nc_dittt_gr3dnc01b.tif",)


def test_a_grid_that_proj_cannot_read_is_still_named(installed):
    with pytest.raises((DataError, UsageError), match=r"needs the grid nl_2019z\.asc\."):
        convert(52, 5, 10, "EPSG:4258+5709", "EPSG:4258+9389")


def test_a_datum_is_not_shifted_to_its_own_version():
    assert convert(49, -58, 100, "EPSG:4955", "NAD83(CSRS)v6") == (49, -58, 100)


def test_a_shift_about_a_local_origin_moves_the_height():
    steps = pyproj.Transformer.from_pipeline("La Canoa to WGS 84 (13)").definition
    solid = pyproj.Transformer.from_pipeline(re.sub(r" step proj=(push|pop) v_3", "", steps))
    assert_allclose(convert(9, -70, 0, "EPSG:4247", "geodetic"), solid.transform(9, -70, 0), 1e-7)
