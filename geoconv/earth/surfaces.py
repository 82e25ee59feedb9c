"""What a height may be counted from, besides the ellipsoid: a geoid or a vertical datum."""

from __future__ import annotations

import functools
import os
import re
from typing import Any, NamedTuple

from geoconv.body import Body, is_earth
from geoconv.catalog import name_key
from geoconv.earth import database, geoid
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError, suggest

#: The name that means the ellipsoid.
NONE = "none"
_VERTICAL = """SELECT DISTINCT d.name, c.name, c.auth_name || ':' || c.code FROM vertical_crs c
    JOIN vertical_datum d ON d.auth_name = c.datum_auth_name AND d.code = c.datum_code"""
#: What ends the name of a vertical CRS, and is left out in everyday use.
_ENDING = r" (height|depth)( \(\w+\))?$"


class Surface(NamedTuple):
    label: str
    #: The name of its vertical datum in PROJ's database, if it has one.
    datum: str | None = None
    #: The grids that realise it, if they are not left to geoconv.
    grids: tuple[str, ...] = ()

    def is_like(self, other: Surface) -> bool:
        """Whether a height above one is that height above the other."""
        if self.datum and other.datum and not (self.grids and other.grids):
            return self.datum == other.datum
        return bool(self.grids) and self.grids == other.grids


#: The models of the whole Earth, which are above WGS84 and are known without PROJ's database.
GLOBAL = {
    "EGM96": Surface("EGM96", "EGM96 geoid", ("us_nga_egm96_15.tif",)),
    "EGM2008": Surface("EGM2008", "EGM2008 geoid", ("us_nga_egm08_25.tif",)),
}


def name_of(given: geoid.Geoid | int) -> str:
    """A name in its usual spelling, a code or a path."""
    name = str(given) if isinstance(given, int) else os.fspath(given)
    if name.upper() in GLOBAL or re.fullmatch(r"(?i)epsg:\d+", name):
        return name.upper()
    return NONE if name.lower() == NONE else f"EPSG:{name}" if name.isdecimal() else name


def find(name: str) -> Surface:
    """For what `name_of` gives."""
    if name in GLOBAL:
        return GLOBAL[name]
    from geoconv.earth import grid_files

    if grid_files.find(name) or grid_files.is_served(name):
        return Surface(name, None, (name,))
    return _registered(name)


def of_crs(crs: Crs) -> Surface | None:
    """That of a compound system."""
    vertical: Any = crs.vertical
    if not vertical:
        return None
    own = vertical.source_crs if vertical.is_bound else vertical
    datum = str(own.datum.name if own.datum else own.name)
    if vertical.is_bound:  # +geoidgrids, where @ marks a grid that may be missing
        listed = ",".join(str(one.value) for one in vertical.coordinate_operation.params)
        grids = tuple(grid for grid in re.split(",@?|^@", listed) if grid not in ("", "null"))
        return Surface(" or ".join(grids), None if datum.startswith("unknown") else datum, grids)
    known = next((one for one in GLOBAL.values() if one.datum == datum), None)
    return known or Surface(re.sub(_ENDING, "", own.name), _in_database(datum, own.name))


def require_on(name: str, body: Body) -> None:
    """Refuse a name that is unknown, a grid that cannot be read, or Earth's on another body."""
    from geoconv.earth import grid_files

    surface = find(name)
    path = None if surface.datum else grid_files.find(name)
    if not is_earth(body) and (not path or geoid.is_earths(name, path)):
        raise UsageError(f"{name} is Earth's geoid. Drop --geoid or --body.")
    if path:
        geoid.load(path)


def _in_database(datum: str, crs: str) -> str:
    """A .prj file spells a datum's name in its own way."""
    return next(iter(_datums(datum) or _datums(crs)), datum)


def _datums(name: str) -> dict[str, str]:
    """The vertical datums with this code, name or alias, each with the code of a CRS."""
    key = name_key(name)
    keys = "(?1, ?1 || 'height', ?1 || 'depth')"
    for condition, value in (
        ("WHERE ?1 IN (c.auth_name || ':' || c.code, d.auth_name || ':' || d.code)", name.upper()),
        (f"WHERE NOT c.deprecated AND (key(c.name) IN {keys} OR key(d.name) = ?1)", key),
        (
            f"""JOIN alias_name a ON (a.table_name, a.auth_name, a.code) IN (VALUES
            ('vertical_crs', c.auth_name, c.code), ('vertical_datum', d.auth_name, d.code))
            WHERE NOT c.deprecated AND a.table_name LIKE 'vertical%'
            AND key(a.alt_name) IN {keys}""",
            key,
        ),
    ):
        if rows := database.ask_proj(
            f"{_VERTICAL} {condition} ORDER BY c.auth_name <> 'EPSG'", value
        ):
            epsg = [row for row in rows if row[2].startswith("EPSG:")]
            return {datum: code for datum, _, code in reversed(epsg or rows)}
    return {}


@functools.cache
def _models() -> dict[str, Surface]:
    """The geoid models, by the keys of their names. The database names a few; for the others the
    name is a part of the grid's, as nlgeo2018 is of nl_nsgi_nlgeo2018.tif."""
    from geoconv.earth import levelling

    query = "SELECT operation_auth_name || ':' || operation_code, name FROM geoid_model"
    stated, found = dict(database.ask_proj(query)), dict[str, Surface]()
    for datum, link in levelling.all_geoids():
        (grid,) = link.operation.grids
        stem = os.path.splitext(grid)[0]
        stem = stem.split("_", 2)[-1] if grid.endswith(".tif") else stem
        first = re.match(r"(?i)[a-z]{3,}[-_]?\d{2,4}[a-z]?(?![a-z0-9])", stem)
        for name in filter(None, (stated.get(link.operation.code), stem, first and first[0])):
            known = found.get(name_key(name), Surface(name, datum))
            grids = tuple(dict.fromkeys((*known.grids, grid)))
            found[name_key(name)] = Surface(
                known.label, datum if known.datum == datum else None, grids
            )
    return found


@functools.lru_cache(maxsize=64)
def _registered(name: str) -> Surface:
    datums = _datums(name)
    if len(datums) == 1:
        (datum,) = datums
        known = (one for one in GLOBAL.values() if one.datum == datum)
        return next(known, Surface(name, datum))
    if model := _models().get(name_key(name)):
        return model
    if datums:
        some = ", ".join(f"{code} ({datum})" for datum, code in datums.items())
        raise UsageError(f'The geoid "{name}" could be {some}. Give a code.')
    names = [
        re.sub(_ENDING, "", row[1])
        for row in database.ask_proj(f"{_VERTICAL} WHERE c.auth_name = 'EPSG'")
    ]
    hint = suggest(name, [*GLOBAL, *names, *(model.label for model in _models().values())])
    raise UsageError(
        f'The geoid "{name}" is not a grid file, nor a geoid model or a vertical CRS that PROJ'
        f" knows.{hint} Give a file, a name such as EGM96 or NAVD88, or a code such as EPSG:5711."
    )
