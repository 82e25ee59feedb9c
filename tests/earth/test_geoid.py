import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from oracles import tool

from geoconv import DataError, UsageError, geodetic_to_ecef, geoid_height
from geoconv.earth import geoid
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


def test_egm96_gives_its_published_extremes():
    tool("/usr/share/proj/egm96_15.gtx")
    assert_allclose(
        geoid_height([0, 4.75, -8.25], [0, 78.75, 147.25], "egm96"),
        [17.16, -106.99, 85.39],
        atol=0.01,
    )
    assert np.isfinite(geoid_height([90, -90, 0, 0, 0], [0, 0, 180, -180, 179.9], "EGM96")).all()


def test_nothing_falls_back_to_an_uncorrected_height(tmp_path, monkeypatch):
    monkeypatch.setitem(geoid._GRIDS, "EGM2008", ("absent.tif",))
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
