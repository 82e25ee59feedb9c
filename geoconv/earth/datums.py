"""Which datums may be taken as WGS84."""

import functools

import numpy as np

from geoconv.earth import systems
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError
from geoconv.findings import Findings

#: WGS84's own systems, and the frame of each.
WGS84_CODES = {"EPSG:4326": "geodetic", "EPSG:4979": "geodetic", "EPSG:4978": "ecef"}


@functools.lru_cache(maxsize=1024)
def crs_of(text: str) -> Crs | None:
    """None if there is no such system."""
    try:
        return systems.system(text)
    except UsageError:
        return None


def frame_of(code: str) -> str | None:
    """The frame of a CRS. WGS84's is known without loading PROJ."""
    return WGS84_CODES.get(code) or (crs.frame if (crs := crs_of(code)) else None)


@functools.lru_cache(maxsize=1024)
def is_near_wgs84(code: str) -> bool:
    """Whether angles or x, y and z in this system are within 3 m of WGS84's."""
    if code in WGS84_CODES:
        return True
    crs = crs_of(code)
    if not crs or crs.frame == "projected" or crs.vertical or not systems.is_geocentric(crs.body):
        return False
    from geoconv.earth import operations, shifts

    try:
        shift = shifts.between(crs, systems.system(systems.WGS84))
        place = np.reshape([*crs.area.centre, 0.0], (3, 1))
        point = operations.to_ecef(crs.body.axes, *place)
        moved = shift.ecef(point, None, Findings()) if shift else point
    except UsageError:  # it has no shift, or one that depends on time, as the newest datums do
        return True
    return not np.linalg.norm(np.subtract(moved, point)) > 3
