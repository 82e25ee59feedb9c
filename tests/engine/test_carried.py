"""Velocities, uncertainties, attitudes, factors and epochs, against outside references."""

import itertools

import dask.array as da
import numpy as np
import pandas as pd
import polars as pl
import pytest
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

from geoconv import CoordinateSystem as System
from geoconv import DataError, Transformer, UsageError, enu_rotation, geodetic_to_ecef

TIME = "2020-03-01T06:00:00"
#: Each place, with the zone and the map that hold it.
PLACES = {
    "inland": ((52, 11.5, 300), "32north", "EPSG:3035"),
    "on a zone's edge": ((-33, 150, 9000), "56south", "EPSG:3577"),
    "on 180°": ((10, 180, 0), "1north", "EPSG:3832"),
    "at the north pole": ((90, 30, 100), "north", "EPSG:3413"),
    "at the south pole": ((-90, -100, 2800), "south", "EPSG:3031"),
}
FRAMES = "ecef", "geodetic", "enu", "ned", "utm", "map", "teme", "gcrs", "eme2000"
#: EUREF Technical Note 1 (Altamimi and Collilieux, 2024), appendix B: a station in ITRF2020.
STATION, RATE = (4027893.6750, 307045.9069, 4919475.1721), (-0.01361, 0.01686, 0.01024)


def system(frame, place):
    (lat, lon, _), zone, crs = PLACES[place]
    own = {"origin": (lat * 0.9, lon - 3, 50)} if frame in ("enu", "ned") else {}
    return System(crs if frame == "map" else frame, **{"zone": zone} if frame == "utm" else own)


def slopes(frame, place):
    """Of a frame's coordinates against ECEF, by central differences of `transform`."""
    point = PLACES[place][0]
    if frame == "geodetic":
        return enu_rotation(*point[:2])
    steps = np.array(geodetic_to_ecef(*point)) + 20 * np.r_[np.eye(3), -np.eye(3)]
    found = np.array(Transformer("ecef", system(frame, place)).transform(steps, time=TIME)[:3])
    return (found[:, :3] - found[:, 3:]) / 40


@pytest.mark.parametrize("place", PLACES)
def test_the_jacobian_of_every_pair_matches_differences(place):
    known = {frame: slopes(frame, place) for frame in FRAMES}
    for source, target in itertools.product(FRAMES, repeat=2):
        ends = system(source, place), system(target, place)
        point = Transformer("geodetic", ends[0]).transform(*PLACES[place][0], time=TIME)[:3]
        found = Transformer(*ends).jacobian(*point, time=TIME)
        wanted = known[target] @ np.linalg.inv(known[source])
        if "pole" in place and target == "geodetic" != source:  # east follows the longitude given
            lat, lon, _ = Transformer(*ends).transform(*point, time=TIME)
            wanted = enu_rotation(lat, lon) @ np.linalg.inv(known[source])
        assert_allclose(found, wanted, rtol=0, atol=3e-8, err_msg=f"{source} to {target}")


@pytest.mark.parametrize("lon", [180, -180, 179.9999])
def test_a_map_that_is_cut_at_180_has_the_slope_of_its_own_side(lon):
    a, e2, lat = 6378137, 0.00669437999014, np.radians(40)
    scale = a / np.cos(lat) / (a / np.sqrt(1 - e2 * np.sin(lat) ** 2))
    found = Transformer("geodetic", "EPSG:3395").jacobian(40, lon, 0)
    assert_allclose(found, np.diag([scale, scale, 1]), rtol=0, atol=1e-8)


def test_a_datum_shift_turns_and_scales():
    shift = Transformer("EPSG:4978", System("ecef", datum="EPSG:4277"), operation="EPSG:1314")
    point = np.array(geodetic_to_ecef(52, -1, 0))
    moved = np.array(shift.transform(point + 1000 * np.r_[np.eye(3), -np.eye(3)]))
    found = shift.jacobian(point)
    assert_allclose(found, (moved[:, :3] - moved[:, 3:]) / 2000, rtol=0, atol=1e-10)
    assert np.cbrt(np.linalg.det(found)) == pytest.approx(1 + 20.489e-6, abs=1e-9)


def test_a_geoid_changes_no_jacobian_and_no_scale():
    point, level = (5, 79, 0), Transformer("geodetic", System("geodetic", geoid="EGM96"))
    plain = Transformer("geodetic", "utm")
    for source, target in itertools.product((None, "EGM96"), repeat=2):
        own = Transformer(System("geodetic", geoid=source), System("utm", geoid=target))
        at = level.transform(*point) if source else point
        assert_allclose(own.jacobian(*at), plain.jacobian(*point), rtol=0, atol=1e-12)
        assert_allclose(own.factors(*at), plain.factors(*point), rtol=1e-12)


@pytest.mark.parametrize("target", ["ecef", "utm", "EPSG:2263", "EPSG:27700"])
def test_a_covariance_stays_symmetric_and_returns(target):
    random = np.random.default_rng(1)
    home = {"EPSG:2263": (40.7, -74, 0)}.get(target, (52, -1, 0))
    points, roots = home + random.normal(size=(50, 3)) / 20, random.normal(size=(50, 3, 3))
    covariance, there = roots @ roots.swapaxes(1, 2), Transformer("geodetic", target)
    found = there.transform_covariance(points, covariance)
    assert_array_equal(found, found.swapaxes(1, 2))
    jacobian = there.jacobian(points) / (1200 / 3937 if target == "EPSG:2263" else 1)
    assert_allclose(found, jacobian @ covariance @ jacobian.swapaxes(1, 2), rtol=0, atol=1e-12)
    back = there.inverse().transform_covariance(there.transform(points), found)
    assert_allclose(back, covariance, rtol=0, atol=1e-7)


@pytest.mark.parametrize(
    ("entry", "value", "cause"),
    [((1, 1), -1, "negative"), ((0, 1), 0.5, "not symmetric"), (([0, 1], [1, 0]), 2, "beyond ±1")],
)
def test_an_impossible_covariance_is_refused(entry, value, cause):
    covariance = np.eye(3)
    covariance[entry] = value
    with pytest.raises(DataError, match=f"index 1.*{cause}"):
        Transformer("geodetic", "ecef").transform_covariance(
            (1, 2, 3), np.array([np.eye(3), covariance])
        )


def ned_to_ecef(lat, lon):
    return Rotation.from_euler("ZY", [lon, -90 - lat], degrees=True)


@pytest.mark.parametrize("pitch", [None, 90, -90, 89.9999])
def test_attitudes_match_scipy(pitch):
    angles = np.random.default_rng(2).uniform((0, -90, -180), (360, 90, 180), (200, 3))
    angles[:, 1] = angles[:, 1] if pitch is None else pitch
    body, place = Rotation.from_euler("ZYX", angles, degrees=True), (52, 11.5, 0)
    to_ecef = Transformer("geodetic", "ecef")
    found = to_ecef.transform_attitude(place, angles)
    wanted = (ned_to_ecef(52, 11.5) * body).as_quat(canonical=True)[:, [3, 0, 1, 2]]
    assert_allclose(np.transpose(found), wanted, rtol=0, atol=1e-14)
    back = np.transpose(to_ecef.inverse().transform_attitude(geodetic_to_ecef(*place), found))
    assert (Rotation.from_euler("ZYX", back, degrees=True) * body.inv()).magnitude().max() < 1e-13
    assert ((back[:, 0] >= 0) & (back[:, 0] < 360)).all()
    assert abs(pitch or 0) != 90 or not back[:, 2].any()
    for frame in "ned", "enu":
        local = Transformer("geodetic", System(frame, origin=(50, 10, 0)))
        turned = Rotation.from_euler(
            "ZYX", np.transpose(local.transform_attitude(place, angles)), True
        )
        wanted = ned_to_ecef(50, 10).inv() * ned_to_ecef(52, 11.5) * body
        assert (turned * wanted.inv()).magnitude().max() < 1e-13


@pytest.mark.parametrize(
    ("lat", "lon", "convergence", "scale"),
    [  # GeoConvert -c -p 7
        (52, 11.5, 1.970504426175, 0.99996155992492),
        (-33.9, 151.2, 1.004171963437, 0.99994147204884),
        (60.39, 5.32, -3.200503137984, 1.00010385502952),
        (87, 45, 45, 0.99468158197826),
        (-85, -120, 120, 0.99589479167497),
        (0, 5.9999999, 0, 1.00098106141550),
        (10, 179.9999999, 0.521415827484, 1.00093906121508),
    ],
)
def test_factors_match_geoconvert(lat, lon, convergence, scale):
    there = Transformer("geodetic", "utm")
    for found in there.factors(lat, lon, 0), there.inverse().factors(there.transform(lat, lon, 0)):
        assert found.convergence == pytest.approx(convergence, abs=1e-8)
        assert found[1:] == pytest.approx((scale, scale), abs=2e-10)
    yaw = there.transform_attitude((lat, lon, 0), (130, 20, 10))
    assert yaw == pytest.approx((130 - convergence, 20, 10), abs=1e-8)


def test_a_camera_that_looks_straight_down_keeps_its_yaw_through_a_shift():
    there, point = Transformer("geodetic", "EPSG:27700"), (53.4, -3, 150)
    level = there.transform_attitude(point, (45, 0, 0)).yaw
    assert there.transform_attitude(point, (45, -90, 0)) == pytest.approx((level, -90, 0), abs=1e-6)


def test_a_grid_that_grows_west_and_south_still_has_its_north():
    lo29 = Transformer("EPSG:4148", "EPSG:2053")
    assert lo29.transform_velocity((-26, 29, 0), (1, 2, 3)) == pytest.approx((-1, -2, 3), abs=1e-8)
    assert lo29.transform_attitude((-26, 29, 0), (30, 0, 0)) == pytest.approx((30, 0, 0), abs=1e-7)
    assert lo29.factors(-26, 29, 0) == pytest.approx((0, 1, 1), abs=1e-7)


def test_only_a_map_that_is_not_conformal_draws_a_warning(caplog):
    Transformer("geodetic", "EPSG:3395").factors(52, 11, 0)
    assert not caplog.text
    Transformer("geodetic", "EPSG:6933").factors(52, 11, 0)
    assert "not conformal" in caplog.text


@pytest.mark.parametrize(
    ("datum", "wanted"),
    [
        ("ITRF2020", (4027893.5389, 307046.0755, 4919475.2745)),
        ("ETRF2014", (4027893.9639, 307045.5450, 4919474.9573)),
        ("ETRF2000", (4027894.0033, 307045.5889, 4919474.9047)),
    ],
)
@pytest.mark.parametrize("frame", ["ecef", "geodetic", "utm"])
def test_a_change_of_epoch_matches_eurefs_example(datum, wanted, frame):
    start, own = (System(name, datum="ITRF2020", epoch=2010) for name in ("ecef", frame))
    into = Transformer(start, own)
    point, velocity = into.transform(*STATION), into.transform_velocity(STATION, RATE, per="year")
    moving = Transformer(own, System("ecef", datum=datum, epoch=2020))
    assert_allclose(moving.transform(point, velocity=velocity), wanted, rtol=0, atol=1.5e-4)
    if datum == "ETRF2000":  # its velocity there is the change between the note's two epochs
        rate = (np.array(wanted) - (4027894.0053, 307045.5939, 4919474.9083)) / 10
        assert_allclose(moving.transform_velocity(point, velocity, per="year"), rate, atol=2e-5)


@pytest.mark.parametrize(
    ("datum", "least", "most"),
    [("ETRF2014", 1e-5, 0.001), ("ITRF2014", 0.02, 0.03), ("EPSG:4301", 0, 0)],
)
def test_a_point_moves_with_its_plate_only_in_a_frame_that_does_not(datum, least, most):
    ends = (System("ecef", datum=datum, epoch=year) for year in (2000, 2020))
    moved = Transformer(*ends, plate="eura").transform(*STATION)
    assert least <= np.linalg.norm(np.subtract(moved, STATION)) / 20 <= most


def test_what_cannot_be_done_is_a_usage_error():
    ends = System("ecef", epoch=2010), System("ecef", epoch=2020)
    for call, words in (
        (lambda: Transformer(*ends).transform(*STATION), "velocity=.*plate="),
        (lambda: Transformer(*ends, plate="EUROPE"), "no plate.*EURA"),
        (lambda: Transformer("ecef", "ecef", plate="EURA"), "out_epoch"),
        (lambda: Transformer("ecef", "mgrs").jacobian(*STATION), "mgrs has no Jacobian"),
        (lambda: Transformer("ecef", "geodetic").factors(*STATION), "map grid"),
        (lambda: Transformer("ecef", "utm").transform_attitude(STATION, (1, 2, 3)), "qw, qx"),
    ):
        with pytest.raises(UsageError, match=words):
            call()


@pytest.mark.parametrize(
    "kind", [np.ma.array, pd.Series, pl.Series, xr.DataArray, lambda part: da.from_array(part, 2)]
)
def test_every_kind_of_array(kind):
    plain = np.array([[52.0, 40, -3], [11, -74, 100], [0, 50, 900]])
    wrapped, there = tuple(map(kind, plain)), Transformer("geodetic", "utm")
    covariance = np.diag([1.0, 2, 3])
    for name, more in ("jacobian", None), ("transform_covariance", covariance):
        call = getattr(there, name)
        found, wanted = (call(*p) if more is None else call(p, more) for p in (wrapped, (*plain,)))
        assert_array_equal(np.asarray(found), wanted)
        assert type(found) is (np.ndarray if kind in (pd.Series, pl.Series) else type(wrapped[0]))
    for found, wanted in (
        (there.factors(*wrapped), there.factors(*plain)),
        (
            there.transform_attitude(wrapped, wrapped),
            there.transform_attitude((*plain,), (*plain,)),
        ),
    ):
        assert type(found[0]) is type(wrapped[0])
        assert_array_equal([np.asarray(part) for part in found], wanted)


def test_polars_expressions_give_a_column_of_matrices():
    table = pl.DataFrame({"lat": [52.0, 0], "lon": [11.0, 90]})
    there = Transformer("geodetic", "ecef")
    found = table.select(there.jacobian(pl.col("lat"), pl.col("lon"), 0)).to_series().to_numpy()
    assert_array_equal(found, there.jacobian([52, 0], [11, 90], 0))
