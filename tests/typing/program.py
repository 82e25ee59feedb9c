"""A user's program, for mypy alone. Each ignore marks a mistake that mypy must find."""

import datetime
from pathlib import Path
from typing import assert_type

import numpy as np
import polars as pl
import pyproj
from numpy.typing import NDArray

import geoconv
from geoconv.results import ECEF, ENU, UTM, Geodetic

Array = NDArray[np.float64]


def numbers() -> None:
    point = geoconv.geodetic_to_ecef(48.9, 2.3)
    assert_type(point, ECEF[float])
    assert_type(geoconv.ecef_to_geodetic(*point).lat, float)
    assert_type(geoconv.geodetic_to_enu(55.01, 5.02, origin=(55, 5, 200)), ENU[float])
    assert_type(geoconv.geodetic_to_utm(60.39, 5.32), UTM[float])
    assert_type(geoconv.utm_to_geodetic(297230.2, 6700510.2, zone="32north"), Geodetic[float])
    assert_type(geoconv.geodetic_to_mgrs(60.39, 5.32), str)
    assert_type(geoconv.geoid_height(40, -100, "EGM96"), float)


def arrays(x: Array, table: pl.DataFrame) -> None:
    assert_type(geoconv.ecef_to_geodetic(x, x, x), Geodetic[Array])
    assert_type(geoconv.enu_to_ecef([1.0, 2.0], x, 0, (55, 5, 200), out=(x, x, x)).z, Array)
    geoconv.ecef_to_ned(table["x"], table["y"], table["z"], origin=(x, x, 0))
    geoconv.ecef_to_geodetic(pl.col("x"), pl.col("y"), pl.col("z"))
    geoconv.convert(x, "ecef", "teme", time=datetime.datetime(2024, 1, 1))


def systems(x: Array) -> None:
    site = geoconv.CoordinateSystem(pyproj.CRS(2263), geoid="NAVD88")
    to_site = geoconv.Transformer("geodetic", site)
    to_site.transform_velocity((x, x, x), (1, 2, 3), per="year")
    assert_type(to_site.inverse().operations[0].accuracy, float | None)
    assert_type(geoconv.convert_file(Path("a.csv"), "b.csv", "ecef", in_unit="ft").rows, int)


def mistakes() -> None:
    print(geoconv.geodetic_to_ecef(1, 2).lat)  # type: ignore[attr-defined]
    geoconv.geodetic_to_enu({"lat": 1}, 2, 3, (0, 0, 0))  # type: ignore[call-overload]
    geoconv.Transformer("ecef", 4.5)  # type: ignore[arg-type]
    geoconv.convert_file("a.csv", "b.csv", "ecef", unit="ft")  # type: ignore[call-arg]
