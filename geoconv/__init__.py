"""Exact, fast conversion between ECEF and latitude, longitude and height, on any body."""

import importlib
from typing import TYPE_CHECKING

from geoconv.body import Body
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError, UsageError
from geoconv.functions.from_local import (
    aer_to_ecef,
    aer_to_geodetic,
    enu_to_ecef,
    enu_to_geodetic,
    ned_to_ecef,
    ned_to_geodetic,
)
from geoconv.functions.general import convert, convert_velocity, enu_rotation
from geoconv.functions.geodetic import ecef_to_geodetic, geodetic_to_ecef
from geoconv.functions.geoid import geoid_height
from geoconv.functions.grids import (
    geodetic_to_mgrs,
    geodetic_to_utm,
    mgrs_to_geodetic,
    utm_to_geodetic,
)
from geoconv.functions.sight import line_of_sight
from geoconv.functions.spherical import ecef_to_spherical, spherical_to_ecef
from geoconv.functions.to_local import (
    ecef_to_aer,
    ecef_to_enu,
    ecef_to_ned,
    geodetic_to_aer,
    geodetic_to_enu,
    geodetic_to_ned,
)
from geoconv.notation.angles import format_dms, parse_angle
from geoconv.tables import convert_file, convert_table

if TYPE_CHECKING:
    from geoconv import geometry as geometry
else:

    def __getattr__(name):
        # Most programs never use the geometry, and should not wait for it to load.
        if name == "geometry":
            return importlib.import_module("geoconv.geometry")
        raise AttributeError(f"module 'geoconv' has no attribute {name!r}")


# Pickles name a class by its module, and only this one is sure to keep its name.
CoordinateSystem.__module__ = Transformer.__module__ = __name__

__version__ = "0.3.0"

__all__ = [
    "Body",
    "CoordinateSystem",
    "DataError",
    "Transformer",
    "UsageError",
    "aer_to_ecef",
    "aer_to_geodetic",
    "convert",
    "convert_file",
    "convert_table",
    "convert_velocity",
    "ecef_to_aer",
    "ecef_to_enu",
    "ecef_to_geodetic",
    "ecef_to_ned",
    "ecef_to_spherical",
    "enu_rotation",
    "enu_to_ecef",
    "enu_to_geodetic",
    "format_dms",
    "geodetic_to_aer",
    "geodetic_to_ecef",
    "geodetic_to_enu",
    "geodetic_to_mgrs",
    "geodetic_to_ned",
    "geodetic_to_utm",
    "geoid_height",
    "line_of_sight",
    "mgrs_to_geodetic",
    "ned_to_ecef",
    "ned_to_geodetic",
    "parse_angle",
    "spherical_to_ecef",
    "utm_to_geodetic",
]
