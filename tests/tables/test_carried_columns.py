"""What travels with the points of a table, or with one at the prompt."""

import io

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose

from geoconv import DataError, Transformer, UsageError, convert_table, enu_rotation
from geoconv.point import convert_named

pytestmark = pytest.mark.usefixtures("command_wording")

POINT = 52, 11.5, 0
#: East, north and up.
SIGMA, CORRELATION = np.array([0.01, 0.02, 0.05]), [[1, 0.25, -0.5], [0.25, 1, 0.1], [-0.5, 0.1, 1]]
COVARIANCE = np.outer(SIGMA, SIGMA) * CORRELATION


def last(text, count):
    return [float(cell) for cell in text.splitlines()[1].split(",")[-count:]]


@pytest.mark.parametrize(
    ("names", "cells"),
    [
        ("a,b,c,d,e,f", "0.01,0.02,0.05,0.25,-0.5,0.1"),
        ("sn,se,su,p,q,r", "0.02,0.01,0.05,0.25,0.1,-0.5"),
        ("sd_lat_mm,sd_lon_mm,sd_h_mm,corr_eu,corr_nu,corr_ne", "20,10,50,-0.5,0.1,0.25"),
        ("sig_north,sig_east,sig_down,corr_ne,corr_nd,corr_ed", "0.02,0.01,0.05,0.25,-0.1,0.5"),
        ("sdn,sde,sdu,sdne,sdeu,sdun", "0.02,0.01,0.05,0.007071068,-0.015811388,0.01"),
    ],
)  # fmt: skip
def test_deviations_and_correlations_go_by_their_names(table, names, cells):
    found = table(f"lat,lon,h,{names}\n52,11.5,0,{cells}\n", sigma=names, precision=9)
    wanted = enu_rotation(52, 11.5).T @ COVARIANCE @ enu_rotation(52, 11.5)
    sigma = np.sqrt(wanted.diagonal())
    pairs = (wanted / np.outer(sigma, sigma))[[0, 0, 1], [1, 2, 2]]
    assert_allclose(last(found, 6), [*sigma, *pairs], rtol=0, atol=1e-7)


@pytest.mark.parametrize("target", ["ecef", "utm", "EPSG:32632", "ned", "teme"])
@pytest.mark.parametrize("unit", [None, "ft"])
def test_the_new_columns_read_back(target, unit):
    names = "lat,lon,h,ve,vn,vu,se,sn,su,r1,r2,r3,roll,pitch,yaw"
    own = [*POINT, 1, 2, 3, *SIGMA, 0.25, -0.5, 0.1, -5, 10, 30]
    start = pl.DataFrame([own], names.split(","), orient="row").cast(pl.Float64)
    both = {"ned": {"origin": "50,10,0"}, "teme": {"time": "2020-01-01T00:00:00"}}.get(target, {})
    asked = {"velocity": "ve,vn,vu", "sigma": "se,sn,su,r1,r2,r3", "attitude": "roll,pitch,yaw"}
    there = convert_table(start, target, out_unit=unit, **asked, **both)[:, len(own) :]
    first = 4 if target == "utm" else 3
    velocity, sigma, attitude = np.split(there.columns[first:], [3, 9])
    asked = {"velocity": velocity[::-1], "sigma": sigma, "attitude": attitude[::-1]}
    asked = {option: list(columns) for option, columns in asked.items()}
    back = convert_table(there, "geodetic", source=target, **asked, **both)
    assert_allclose(back.row(0)[-15:], [*own[:-3], 30, 10, -5], rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    ("row", "options", "cause"),
    [
        ("1,-2,3,0,0,0", {"sigma": "a,b,c"}, 'column "b": -2 is not a standard deviation'),
        ("1,2,3,0,1.5,0", {"sigma": "a,b,c,d,e,f"}, 'column "e": 1.5 is not a correlation'),
        ("1,2,3,0.9,0.9,-0.9", {"sigma": "a,b,c,d,e,f"}, "contradict"),
        ("1,2,3,0,0,0", {"attitude": "a,b,c,d"}, "unit length"),
    ],
)
def test_an_impossible_value_is_a_bad_row(table, row, options, cause):
    text = f"x,y,z,a,b,c,d,e,f\n6378137,0,0,1,0,0,0,0,0\n6378137,0,0,{row}\n"
    with pytest.raises(DataError, match=f"line 3.*{cause}"):
        table(text, "geodetic", **options)
    assert len(table(text, "geodetic", on_error="skip", **options).splitlines()) == 2


def test_a_row_without_its_uncertainty_keeps_its_position(table):
    found = table("lat,lon,a,b,c\n0,0,,,\n0,0,1,2,3\n", sigma="a,b,c", precision=0)
    assert found.splitlines()[1] == "0,0,,,,6378137,0,0,,,,,,"


def test_the_prompt_gives_what_the_library_does():
    asked = {"velocity": "1,2,3", "sigma": "1,2,3", "attitude": "30,10,-5", "factors": True}
    found = convert_named("52 11.5 1000", "utm", velocity_per="year", precision="full", **asked)
    there, point = Transformer("geodetic", "utm"), (52, 11.5, 1000)
    assert found["v_easting_per_year"] == there.transform_velocity(point, (1, 2, 3)).v_easting
    assert found["sigma_h"] == 3
    wanted = (
        there.transform_attitude(point, (30, 10, -5))._asdict() | there.factors(point)._asdict()
    )
    assert found.items() >= wanted.items()


def test_sinex_velocities_move_its_sites(table):
    rows = zip("XYZXYZ", ["STA"] * 3 + ["VEL"] * 3, (6378137, 0, 0, 0.01, -0.02, 0.03), strict=True)
    lines = (
        f"{k:6} {kind}{axis}   ONE   A    1 10:001:43200 {'m' if kind == 'STA' else 'm/y':4} 2"
        f" {value:21.14e} 1.00000e-03"
        for k, (axis, kind, value) in enumerate(rows, 1)
    )
    text = "\n".join(
        ["%=SNX 2.02", "+SOLUTION/ESTIMATE", *lines, "-SOLUTION/ESTIMATE", "%ENDSNX\n"]
    )
    found = pl.read_csv(io.StringIO(table(text, out_epoch=2020)))
    assert_allclose(found.select("x_out", "y_out", "z_out").row(0), (6378137.1, -0.2, 0.3), 0, 1e-4)
    assert found["vy_per_year"][0] == -0.02


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"out_epoch": 2020, "plate": "EURA"}, "--epoch 2010"),
        ({"epoch": 2010, "out_epoch": 2020}, "--velocity.*--plate"),
        ({"epoch": 2010, "out_epoch": 2020, "velocity": "vx,vy,vz"}, "--velocity-per year"),
        ({"velocity_per": "year"}, "belongs to --velocity"),
        ({"sigma": "vx,vy,var_z"}, "variance"),
        ({"factors": True}, "map grid"),
    ],
)
def test_options_that_cannot_work_are_refused(table, options, words):
    with pytest.raises(UsageError, match=words):
        table("x,y,z,vx,vy,vz,var_z\n6378137,0,0,1,2,3,4\n", "geodetic", **options)


def test_a_station_needs_a_velocity_that_a_plate_could_have(table, caplog):
    text = "x,y,z,vx (m/yr),vy (m/yr),vz (m/yr)\n6378137,0,0,12,0,0\n6378137,0,0,,,\n"
    table(text, "geodetic", epoch=2010, out_epoch=2020, velocity="4,5,6", on_error="blank")
    assert "over 0.5 m a year" in caplog.text
    assert "line 3: it has no velocity" in caplog.text


def test_a_note_names_the_flag_for_what_stays_on_the_old_axes(table, caplog):
    text = "lat,lon,h,sdn,sde,sdu,vn,ve,vd\n52,11.5,0,1,2,3,4,5,6\n"
    table(text, "geodetic", source="geodetic")
    assert "axes" not in caplog.text
    table(text, "ecef", velocity="vn,ve,vd")
    assert "--sigma sdn,sde,sdu" in caplog.text
    assert "--velocity" not in caplog.text
