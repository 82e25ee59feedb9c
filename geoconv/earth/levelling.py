"""What PROJ's database knows of heights: geoid grids, and operations between vertical datums."""

import functools
from typing import Any, NamedTuple

import numpy as np

from geoconv.earth import database, pipelines, proj
from geoconv.earth.operations import Operation
from geoconv.earth.pipelines import IN_DEGREES, IN_RADIANS, SWAP

_GEOIDS = """
    SELECT d.name, g.auth_name || ':' || g.code, g.name, g.accuracy,
        s.auth_name || ':' || s.code, s.name, coalesce(a.proj_grid_name, g.grid_name),
        e.west_lon, e.south_lat, e.east_lon, e.north_lat,
        EXISTS (SELECT 1 FROM supersession WHERE superseded_table_name = 'grid_transformation'
            AND superseded_auth_name = g.auth_name AND superseded_code = g.code)
    FROM grid_transformation g
    JOIN geodetic_crs s ON s.auth_name = g.source_crs_auth_name AND s.code = g.source_crs_code
    JOIN vertical_crs v ON v.auth_name = g.target_crs_auth_name AND v.code = g.target_crs_code
    JOIN vertical_datum d ON d.auth_name = v.datum_auth_name AND d.code = v.datum_code
    JOIN usage u ON u.object_table_name = 'grid_transformation'
        AND u.object_auth_name = g.auth_name AND u.object_code = g.code
    JOIN extent e ON e.auth_name = u.extent_auth_name AND e.code = u.extent_code
    LEFT JOIN grid_alternatives a ON a.original_grid_name = g.grid_name
    WHERE NOT g.deprecated AND g.method_name LIKE 'Geographic3D to %'"""
_OF_DATUM = """vertical_crs {0} JOIN vertical_datum {0}d
    ON {0}d.auth_name = {0}.datum_auth_name AND {0}d.code = {0}.datum_code"""
_NEIGHBOURS = f"""
    SELECT DISTINCT sd.name, td.name FROM coordinate_operation_view o,
        {_OF_DATUM.format("s")}, {_OF_DATUM.format("t")}
    WHERE s.auth_name = o.source_crs_auth_name AND s.code = o.source_crs_code
        AND t.auth_name = o.target_crs_auth_name AND t.code = o.target_crs_code
        AND NOT o.deprecated AND sd.name <> td.name AND ? IN (sd.name, td.name)"""


class Link(NamedTuple):
    """A way from heights above a surface to heights above an ellipsoid."""

    #: Its pipeline is applied first. It leads to the surface of the grid, if that is another.
    operation: Operation
    #: The geoid's grid.
    grid: str | None
    #: The code of the system on which the grid is defined. None for whichever the points are on.
    datum: str | None
    #: The less the better: whether it is outdated, and whether its datum needs an epoch.
    rank: tuple[bool, bool] = (False, False)


@functools.cache
def all_geoids() -> list[tuple[str, Link]]:
    """Each with the name of its vertical datum."""
    return [(row[0], _link(*row[1:])) for row in database.ask_proj(_GEOIDS)]


def _link(code: str, name: str, accuracy: Any, on: str, frame: str, grid: str, *rest: Any) -> Link:
    area, accuracy = proj.Area(*rest[:4]), np.inf if accuracy is None else accuracy
    operation = Operation(name, accuracy, area, False, pipelines.NOTHING, (grid,), (grid,), code)
    return Link(operation, grid, on, (bool(rest[4]), frame.startswith(("ITRF", "IGS"))))


def geoids(datum: str) -> list[Link]:
    return [link for name, link in all_geoids() if name == datum]


def neighbours(datum: str) -> list[str]:
    """The vertical datums that an operation links it to."""
    names = (name for pair in database.ask_proj(_NEIGHBOURS, datum) for name in pair)
    return sorted(set(names) - {datum})


def extent(datum: str) -> proj.Area:
    crs = _plainest_crs(datum)
    return proj.Area.of(crs) if crs else proj.Area()


def _plainest_crs(datum: str) -> Any:
    import pyproj

    query = f"""SELECT s.auth_name || ':' || s.code FROM {_OF_DATUM.format("s")}
        WHERE sd.name = ? ORDER BY s.deprecated, s.auth_name <> 'EPSG',
        s.coordinate_system_code <> 6499 LIMIT 1"""
    return next((pyproj.CRS(code) for (code,) in database.ask_proj(query, datum)), None)


@functools.lru_cache(maxsize=256)
def between(source: str, target: str) -> list[Operation]:
    """From heights above one vertical datum to those above another, in metres upwards."""
    from geoconv.earth import registry

    first, last = map(_plainest_crs, (source, target))
    if not (first and last):
        return []

    def scale(crs: Any) -> list[str]:
        axis = crs.axis_info[0]
        size = axis.unit_conversion_factor * (-1 if axis.direction == "down" else 1)
        return [] if size == 1 else [f"proj=affine s33={1 / size!r}"]

    def on_degrees(one: Operation) -> Operation:
        own = [step for step in one.steps if step not in (SWAP, IN_RADIANS, IN_DEGREES)]
        into, out = scale(first), pipelines.inverse(scale(last))
        return one.with_steps([*into, IN_RADIANS, *own, IN_DEGREES, *out])

    # Those with a velocity grid move a point in time, which a change of datum does not.
    found = (one for one in registry.listed(first, last) if not one.is_ballpark)
    return [on_degrees(one) for one in found if "deformation" not in one.pipeline]
