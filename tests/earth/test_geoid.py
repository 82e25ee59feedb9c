import runpy
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import ROOT, tool
from platforms import needs

from geoconv import (
    DataError,
    UsageError,
    ecef_to_enu,
    ecef_to_geodetic,
    geodetic_to_ecef,
    geoid_height,
)
from geoconv.earth import egm96
from geoconv.point import convert_point


def test_a_small_grid(grid):
    assert geoid_height(45.5, 2.5, grid) == pytest.approx(45.75, abs=1e-5)
    assert geoid_height(*np.radians([45, 355]), grid, degrees=False) == pytest.approx(
        44.5, abs=1e-5
    )
    found = geoid_height(pd.Series([41, np.nan], index=[7, 8]), 0, str(grid))
    assert found.index.tolist() == [7, 8]
    assert_allclose(found, [41, np.nan])
    with pytest.raises(DataError, match=r"Latitude 10\.0.*outside"):
        geoid_height([45, 10], 0, grid)


def test_the_shipped_egm96_is_debians_to_half_a_millimetre(tmp_path):
    system = tool("/usr/share/proj/egm96_15.gtx")
    lat, lon = np.random.default_rng(0).uniform((-90, -180), (90, 180), (20000, 2)).T
    assert_allclose(
        geoid_height(lat, lon, "EGM96"), geoid_height(lat, lon, system), rtol=0, atol=5.1e-4
    )
    packed = runpy.run_path(ROOT / "data/pack_egm96.py")["pack"](Path(system).read_bytes())
    assert zlib.decompress(packed) == zlib.decompress(egm96.FILE.read_bytes())


def test_a_system_grid_comes_first(grid, monkeypatch):
    grid.rename(grid.with_name("egm96_15.gtx"))
    monkeypatch.setenv("PROJ_LIB", str(grid.parent))
    assert geoid_height(45, 0, "EGM96") == pytest.approx(45)


def test_the_librarys_conversions_take_a_geoid(grid):
    assert geodetic_to_ecef(45, 0, 100, geoid=grid) == geodetic_to_ecef(45, 0, 145)
    assert ecef_to_geodetic(*geodetic_to_ecef(45, 0, 145), geoid=grid).h == pytest.approx(100)
    assert ecef_to_enu(*geodetic_to_ecef(45, 0, 145), (45, 0, 90), geoid=grid).up == pytest.approx(
        10
    )
    with pytest.raises(DataError, match="index 1: the point is outside the geoid grid"):
        geodetic_to_ecef([45, 10], 0, 0, geoid=grid)


def test_egm96_gives_its_published_extremes():
    assert_allclose(
        geoid_height([0, 4.75, -8.25], [0, 78.75, 147.25], "egm96"),
        [17.16, -106.99, 85.39],
        atol=0.01,
    )
    assert np.isfinite(geoid_height([90, -90, 0, 0, 0], [0, 0, 180, -180, 179.9], "EGM96")).all()


def test_nothing_falls_back_to_an_uncorrected_height(tmp_path):
    (tmp_path / "junk.gtx").write_text("not a grid")
    for name, message in [
        ("EGM2008", "pyproj sync"),
        ("EGM69", "not a grid file"),
        (tmp_path / "junk.gtx", "cannot read"),
    ]:
        with pytest.raises(UsageError, match=message):
            geoid_height(45, 0, name)


def test_the_geoid_governs_input_output_and_origin(grid, table):
    x, y, z = geodetic_to_ecef(45, 0, 145)
    assert convert_point("45 0 100", "ecef", geoid=grid) == [f"{v:.6f}" for v in (x, y, z)]
    found = table(f"x,y,z\n{x},{y},{z}\n", "geodetic", geoid=grid).splitlines()
    assert found[0].endswith(",lat,lon,h_msl")
    assert found[1].endswith(",100.000000")
    up = convert_point(
        [str(x), str(y), str(z)], "enu", source="ecef", origin="45,0,90", geoid=grid
    )[2]
    assert up == "10.000000"


def test_a_row_off_the_grid_is_reported(grid, table, caplog):
    text = "lat,lon,h\n45,0,0\n10,0,0\n"
    with pytest.raises(DataError, match="line 3: the point is outside the geoid grid"):
        table(text, geoid=grid)
    assert table(text, geoid=grid, on_error="blank").endswith("10,0,0,,,\n")
    with pytest.raises(DataError, match="outside"):
        convert_point("6378137 0 0", "geodetic", geoid=grid)
    table("lat,lon,alt_msl\n45,0,0\n")
    assert '"alt_msl" is above sea level' in caplog.text


def geotiff(path, crs=4326, deflate=False):
    """The `grid` fixture's heights as a GeoTIFF of one strip, which comes last in the file."""
    lat, lon = np.mgrid[50:39:-1, -10:11]
    strip = (lat + lon / 10).astype("<f4").tobytes()
    strip = zlib.compress(strip) if deflate else strip
    keys = [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 2, 2048, 0, 1, crs]
    extra = struct.pack("<9d16H", 1, 1, 0, 0, 0, 0, -10, 50, 0, *keys)
    at = 8 + 2 + 13 * 12 + 4
    shorts = {256: 21, 257: 11, 258: 32, 259: 8 if deflate else 1, 262: 1, 277: 1, 278: 11, 339: 3}
    tags = [(tag, 3, 1, value) for tag, value in shorts.items()]
    tags += [(273, 4, 1, at + len(extra)), (279, 4, 1, len(strip))]
    tags += [(33550, 12, 3, at), (33922, 12, 6, at + 24), (34735, 3, 16, at + 72)]
    entries = b"".join(struct.pack("<2H2I", *tag) for tag in sorted(tags))
    path.write_bytes(b"II*\0" + struct.pack("<IH", 8, 13) + entries + bytes(4) + extra + strip)
    return path


@needs("posix")
def test_a_grid_is_read_through_links(grid, tmp_path):
    blob = grid.rename(tmp_path / "0a1b,2c")
    (tmp_path / "named.gtx").symlink_to(blob.name)
    (tmp_path / "current").symlink_to("named.gtx")
    for name in ("named.gtx", "current"):
        assert geoid_height(45, 0, tmp_path / name) == 45


def test_a_damaged_grid_is_called_so(grid, tmp_path):
    for path in (grid, geotiff(tmp_path / "a.tif"), geotiff(tmp_path / "b.tif", deflate=True)):
        assert geoid_height(45, 0, path) == 45
        with pytest.raises(DataError, match="outside"):
            geoid_height(10, 0, path)
        whole = path.read_bytes()
        for length in (len(whole) - 1, len(whole) // 2, 100, 20, 0):
            path.write_bytes(whole[:length])
            with pytest.raises(UsageError, match="damaged"):
                geoid_height(45, 0, path)
    path.write_bytes(whole[:-100] + bytes(100))
    with pytest.raises(UsageError, match="damaged"):
        geoid_height([10, 45], 0, path)


def test_earths_geoid_is_refused_on_another_body(grid, tmp_path, caplog):
    heights = np.full((19, 37), 17.0)
    heights[9:11, 25:27], heights[8:10, 32:34] = -105, 84
    renamed = tmp_path / "global.gtx"
    renamed.write_bytes(
        struct.pack(">4d2i", -90, -180, 10, 10, 19, 37) + heights.astype(">f4").tobytes()
    )
    named = [shutil.copy(grid, tmp_path / name) for name in ("egm96_15.gtx", "g2012bu0.gtx")]
    for earths in ("EGM2008", renamed, geotiff(tmp_path / "a.tif"), *named):
        with pytest.raises(UsageError, match="Earth's geoid"):
            convert_point("45 0 0", "ecef", body="Mars", geoid=earths)
    for own in (grid, geotiff(tmp_path / "b.tif", crs=32767)):
        caplog.clear()
        found = convert_point("45 0 0", "ecef", body="Mars", geoid=own)
        assert found == convert_point("45 0 45", "ecef", body="Mars")
        assert "that body's own" in caplog.text


@pytest.mark.parametrize("hole", [-88.8888, np.nan])
def test_a_hole_in_a_grid_is_not_damage(tmp_path, hole):
    path = tmp_path / "holes.gtx"
    header = struct.pack(">4d2i", 0, 0, 1, 1, 2, 2)
    path.write_bytes(header + np.full(4, hole, ">f4").tobytes())
    with pytest.raises(DataError, match="outside"):
        geoid_height(0.5, 0.5, path)
