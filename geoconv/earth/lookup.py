"""Finds the coordinate reference system that a user means."""

import contextlib
import os
import re
from typing import TYPE_CHECKING

from geoconv.catalog import name_key
from geoconv.earth import database
from geoconv.errors import UsageError, suggest, unreadable
from geoconv.notation.numerals import shown

if TYPE_CHECKING:
    import pyproj

_LARGEST_FILE = 1 << 20
_FORMS = "Give a code such as EPSG:27700, a full name, WKT, or a .prj file."


def as_text(crs: object) -> str:
    """A code, name or definition, from any of those, a file that holds one, or pyproj's object."""
    if isinstance(crs, os.PathLike) or (isinstance(crs, str) and _is_file(crs)):
        try:
            with open(crs, "rb") as file:
                return file.read(_LARGEST_FILE).decode("utf-8-sig", "replace").strip()
        except OSError as error:
            raise unreadable(crs, error) from None
    if isinstance(crs, str | int):
        text = str(crs).strip()
        text = re.sub("(?i)^epsg:", "EPSG:", text)
        return f"EPSG:{text}" if text.isdecimal() else re.sub("(?i)^IAU:", "IAU_2015:", text)
    if hasattr(crs, "to_wkt"):
        return str(crs.to_wkt())
    raise UsageError(f"{crs!r} is no frame or reference system. {_FORMS}")


def _is_file(text: str) -> bool:
    return text.lower().endswith((".prj", ".wkt")) or ("." in text and os.path.isfile(text))


def find(text: str, also: tuple[str, ...] = ()) -> "pyproj.CRS":
    """`also` are other names that the user may have meant."""
    import pyproj

    is_name = not re.search(r"[\[{=]|^[\w-]+:", text)
    with contextlib.suppress(pyproj.exceptions.CRSError):
        crs = pyproj.CRS.from_user_input(text)
        # PROJ takes the first name that holds the text: "UTM zone 32N" would get some datum.
        if not is_name or name_key(crs.name) == name_key(text):
            return crs
    found = _by_name(text) if is_name else _by_datum_code(text)
    if not found and (itrf := itrf_of(text)):  # the database may be older than the frame
        return find(itrf)
    if len(found) == 1:
        return pyproj.CRS.from_user_input(next(iter(found)))
    if found:
        # The plainest datums first, each with its twin in feet.
        ranked = sorted(found.items(), key=lambda item: (item[1].find("/"), item[1]))
        some = ", ".join(f"{code} ({name})" for code, name in ranked[:4])
        raise UsageError(
            f"{shown(text)} could be {len(found)} systems, such as {some}. Give a code."
        )
    hint = suggest(text, also) if is_name else ""
    hint = hint or (suggest(text, _names()) if is_name and len(text) > 3 else "")
    raise UsageError(f"PROJ knows no reference system {shown(text)}.{hint} {_FORMS}")


def itrf_of(name: str) -> str | None:
    """The ITRF that one of the IGS's frames is aligned to, as IGb14 is to ITRF2014."""
    found = re.fullmatch(r"(?i)IG[Sbc] ?(97|00|05|08|14|20)", name)
    return f"ITRF{found[1] if found[1] == '97' else '20' + found[1]}" if found else None


_SELECT = "SELECT DISTINCT c.auth_name || ':' || c.code, c.name FROM"
_OF_DATUM = f"""{_SELECT} geodetic_crs c JOIN geodetic_datum d
    ON d.auth_name = c.datum_auth_name AND d.code = c.datum_code
    WHERE c.type = 'geographic 2D' AND NOT c.deprecated AND"""


def _names() -> list[str]:
    return [
        name
        for _, name in database.ask_proj(f"{_SELECT} geodetic_crs c WHERE c.auth_name = 'EPSG'")
    ]


def _by_datum_code(text: str) -> dict[str, str]:
    return dict(
        database.ask_proj(f"{_OF_DATUM} d.auth_name || ':' || d.code = ? LIMIT 1", text.upper())
    )


def _by_name(text: str) -> dict[str, str]:
    """The codes and names of the systems with this name, datum, alias or projection."""
    current = "NOT c.deprecated AND c.type <> 'geocentric' AND c.type <> 'geographic 3D'"
    for query in (
        f"{_SELECT} crs_view c WHERE {current} AND key(c.name) = ?",
        f"{_OF_DATUM} key(d.name) IN (?1, ?1 || 'ensemble') LIMIT 1",
        f"""{_SELECT} crs_view c JOIN alias_name a USING (table_name, auth_name, code)
            WHERE {current} AND key(a.alt_name) = ?""",
        f"""{_SELECT} crs_view c WHERE {current}
            AND key(substr(c.name, instr(c.name, '/'))) IN (?1, ?1 || 'ftus', ?1 || 'ft')""",
    ):
        if found := database.ask_proj(query, name_key(text)):
            return dict(found)
    return {}
