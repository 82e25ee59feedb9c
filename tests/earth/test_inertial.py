"""Inertial frames, against Vallado's example, astropy and ERFA."""

import datetime
import sys

import erfa
import numpy as np
import pandas as pd
import pytest
from astropy import coordinates, units
from astropy.time import Time
from astropy.utils import iers as their_iers
from numpy.testing import assert_allclose

from geoconv import DataError, UsageError, convert, convert_velocity
from geoconv.earth import iers
from geoconv.findings import Findings

WHEN = "2004-04-06T07:51:28.386009"
FAR = (3e7, 2e7, 2.2e7)
# Vallado and others, Revisiting Spacetrack Report #3, and Fundamentals of Astrodynamics; in km.
FIXED = (-1033.4793830, 7901.2952754, 6380.3565958), (-3.225636520, -2.872451450, 5.531924446)
STATES = {
    "teme": (
        (5094.18016210, 6127.64465950, 6380.34453270),
        (-4.746131487, 0.785818041, 5.531931288),
    ),
    "gcrs": ((5102.508958, 6123.011401, 6378.136928), (-4.743220157, 0.790536497, 5.533755727)),
}


def apart(a, b):
    return np.linalg.norm(np.subtract(a, b), axis=0).max()


@pytest.mark.parametrize("frame", STATES)
def test_vallados_example(frame):
    """His UT1 is 0.5 ms from the IERS's final one, which is 0.3 m here."""
    (position, velocity), fixed = np.multiply(STATES[frame], 1000), np.multiply(FIXED, 1000)
    assert apart(convert(*position, frame, "ecef", time=WHEN), fixed[0]) < 0.35
    assert apart(convert_velocity(position, velocity, frame, "ecef", time=WHEN), fixed[1]) < 3e-4
    assert apart(convert_velocity(*fixed, "ecef", frame, time=WHEN), velocity) < 3e-4


@pytest.mark.parametrize(
    ("frame", "theirs"), [("gcrs", coordinates.GCRS), ("teme", coordinates.TEME)]
)
def test_random_times_against_astropy(frame, theirs):
    seconds = np.random.default_rng(3).integers(1.2e17, 1.73e18, 200)
    times = seconds.astype("datetime64[ns]")
    with (
        their_iers.conf.set_temp("auto_download", False),
        their_iers.conf.set_temp("auto_max_age", None),
    ):
        when = Time(times)
        start = theirs(
            coordinates.CartesianRepresentation(np.outer(FAR, np.ones(200)) * units.m), obstime=when
        )
        expected = start.transform_to(coordinates.ITRS(obstime=when)).cartesian.xyz.to_value("m")
        assert apart(convert(*FAR, frame, "ecef", time=when), expected) < 0.01
    assert apart(convert(*FAR, frame, "ecef", time=times), expected) < 0.01


def test_the_interpolation_is_within_a_millimetre_of_erfa():
    times = np.random.default_rng(4).integers(1.2e17, 1.73e18, 500).astype("datetime64[ns]")
    days = times.astype("datetime64[D]")
    day, seconds = days.astype(float) + 40587, (times - days).astype(float) / 1e9
    earth = iers.orientation(day, seconds, np.zeros_like(day), "utc", Findings())
    matrix = erfa.c2t06a(day + 2400000.5, earth.tt, day + 2400000.5, earth.ut1, earth.x, earth.y)
    found = convert(*FAR, "gcrs", "ecef", time=times)
    assert apart(found, (matrix @ FAR).T) < 2e-4
    assert convert(*FAR, "gcrs", "ecef", time=times[7]) == tuple(part[7] for part in found)


def test_a_leap_second_is_a_second_long():
    texts = ["2016-12-31T23:59:59.5", "2016-12-31T23:59:60.5", "2017-01-01T00:00:00.5"]
    lon = convert(7e6, 0, 0, "gcrs", "geodetic", time=texts).lon
    assert_allclose(np.diff(lon), -360 / 86164.1, rtol=1e-5)
    with pytest.raises(DataError, match="no leap second"):
        convert(7e6, 0, 0, "gcrs", "ecef", time="2017-12-31T23:59:60")


@pytest.mark.parametrize(
    ("time", "scale"),
    [
        ("2020-01-01T00:00:37", "tai"),
        ("2020-01-01 00:01:09.184", "tt"),
        ("2020/01/01 00:00:18", "gps"),
        ("2019-12-31T19:00-05:00", "utc"),
        ("1 Jan 2020 00:00:00.000", "utc"),
        ("2020-001T00:00:00Z", "utc"),
        ("20200101T000000", "utc"),
        (datetime.datetime(2020, 1, 1), "utc"),
        (pd.Timestamp("2020-01-01 01:00", tz="Europe/Paris"), "utc"),
        (np.datetime64("2020-01-01"), "utc"),
    ],
)
def test_the_ways_to_give_one_instant(time, scale):
    expected = convert(*FAR, "gcrs", "ecef", time="2020-01-01T00:00:00")
    assert apart(convert(*FAR, "gcrs", "ecef", time=time, time_scale=scale), expected) < 1e-5


@pytest.mark.parametrize(
    "text", ["2020-02-30T00:00", "01/02/2020 00:00", "2020-01-01T25:00", "now"]
)
def test_what_is_no_time(text):
    with pytest.raises(DataError, match="is not a time"):
        convert(*FAR, "gcrs", "ecef", time=text)


def test_a_time_is_needed_unless_both_frames_are_fixed_in_space():
    with pytest.raises(UsageError, match="pass the time"):
        convert(*FAR, "teme", "gcrs")
    # The frame bias of the IERS Conventions, in milliarcseconds.
    xi, eta, alpha = np.radians([-16.617, -6.8192, -14.6]) / 3.6e6
    bias = np.array([[1, alpha, -xi], [-alpha, 1, -eta], [xi, eta, 1]])
    assert apart(convert(*FAR, "gcrs", "eme2000"), bias @ FAR) < 1e-3


@pytest.mark.parametrize("year", [1950, 2100])
def test_a_time_beyond_the_table_gives_the_likely_error(caplog, year):
    assert np.isfinite(convert(*FAR, "teme", "ecef", time=f"{year}-01-01T00:00")).all()
    assert "465 m at the surface" in caplog.text


@pytest.mark.parametrize("target", ["ecef", "enu", "ned", "teme"])
def test_a_velocity_is_the_rate_of_the_converted_position(target):
    velocity, steps = np.array([1e3, -2e3, 3e3]), np.array([-1, 1]) * 0.01
    times = np.datetime64("2020-01-01T12") + (steps * 1e6).astype("timedelta64[us]")
    track = convert(
        *np.add(FAR, np.outer(steps, velocity)).T, "gcrs", target, time=times, origin=(40, 5, 0)
    )
    found = convert_velocity(
        FAR, velocity, "gcrs", target, time="2020-01-01T12:00", origin=(40, 5, 0)
    )
    assert apart(found, np.diff(track)[:, 0] / 0.02) < 1e-3  # precession's own rate is left out


def test_a_geodetic_velocity_is_along_the_points_own_axes():
    assert convert_velocity((6378137, 0, 0), (1, 2, 3), "ecef", "geodetic") == (2, 3, 1)
    assert convert_velocity((0, 0, 0), (1, 2, 3), "enu", "ned") == (2, 1, -3)
    with pytest.raises(UsageError, match="has no velocities"):
        convert_velocity((0, 0, 0), (1, 2, 3), "geodetic", "spherical")


def test_without_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "erfa", None)
    with pytest.raises(UsageError, match=r'pip install ".\[space\]"'):
        convert(*FAR, "gcrs", "ecef", time=WHEN)
