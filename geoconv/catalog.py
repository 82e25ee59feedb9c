"""The named bodies: our own table, and the ellipsoids in PROJ's database."""

import contextlib
import functools
import re
from typing import Any, NamedTuple

from geoconv.errors import UsageError, suggest
from geoconv.methods.types import Axes

__all__ = ["Entry", "entries", "lookup"]


class Entry(NamedTuple):
    """A named body of the catalogue.

    Attributes
    ----------
    name : str
        The body's name, such as "Mars".
    axes : tuple of float
        The semi-axes (a, b, c) in metres.
    source : str
        Where the semi-axes come from.

    Examples
    --------
    >>> lookup("WGS84").source
    'EPSG:7030'
    """

    name: str
    axes: Axes
    source: str


def _earth(name: str, code: int, a: float, rf: float = 0, c: float = 0) -> Entry:
    return Entry(name, (a, a, c or a - a / rf), f"EPSG:{code}")


def _iau(name: str, a: float, b: float, c: float) -> Entry:
    return Entry(name, (float(a), float(b), float(c)), "IAU 2015, as in NAIF's pck00011")


_WGS84 = _earth("WGS84", 7030, 6378137.0, 298.257223563)
_ENTRIES = (
    _WGS84,
    _WGS84._replace(name="Earth"),
    _earth("GRS80", 7019, 6378137.0, 298.257222101),
    _earth("WGS72", 7043, 6378135.0, 298.26),
    _earth("GRS67", 7036, 6378160.0, 298.247167427),
    _earth("CGCS2000", 1024, 6378137.0, 298.257222101),
    _earth("GSK2011", 1025, 6378136.5, 298.2564151),
    _earth("PZ90", 7054, 6378136.0, 298.257839303),
    _earth("Airy1830", 7001, 6377563.396, 299.3249646),
    _earth("Bessel1841", 7004, 6377397.155, 299.1528128),
    _earth("Clarke1866", 7008, 6378206.4, c=6356583.8),
    _earth("Clarke1880", 7012, 6378249.145, 293.465),
    _earth("Everest1830", 7015, 6377276.345, 300.8017),
    _earth("International1924", 7022, 6378388.0, 297.0),
    _earth("Krassovsky1940", 7024, 6378245.0, 298.3),
    _iau("Sun", 695_700_000, 695_700_000, 695_700_000),
    _iau("Mercury", 2_440_530, 2_440_530, 2_438_260),
    _iau("Venus", 6_051_800, 6_051_800, 6_051_800),
    _iau("Moon", 1_737_400, 1_737_400, 1_737_400),
    _iau("Mars", 3_396_190, 3_396_190, 3_376_200),
    _iau("Phobos", 13_000, 11_400, 9_100),
    _iau("Deimos", 7_800, 6_000, 5_100),
    _iau("Jupiter", 71_492_000, 71_492_000, 66_854_000),
    _iau("Io", 1_829_400, 1_819_400, 1_815_700),
    _iau("Europa", 1_562_600, 1_560_300, 1_559_500),
    _iau("Ganymede", 2_631_200, 2_631_200, 2_631_200),
    _iau("Callisto", 2_410_300, 2_410_300, 2_410_300),
    _iau("Saturn", 60_268_000, 60_268_000, 54_364_000),
    _iau("Mimas", 207_800, 196_700, 190_600),
    _iau("Enceladus", 256_600, 251_400, 248_300),
    _iau("Titan", 2_575_150, 2_574_780, 2_574_470),
    _iau("Uranus", 25_559_000, 25_559_000, 24_973_000),
    _iau("Neptune", 24_764_000, 24_764_000, 24_341_000),
    _iau("Pluto", 1_188_300, 1_188_300, 1_188_300),
    _iau("Ceres", 487_300, 487_300, 446_000),
    _iau("Vesta", 289_000, 280_000, 229_000),
    _iau("Eros", 17_000, 5_500, 5_500),
)


def name_key(name: str) -> str:
    """The name without letter case, spaces or punctuation, so that its spellings are equal."""
    return re.sub(r"[\W_]", "", name.casefold())


_BY_KEY = {name_key(entry.name): entry for entry in _ENTRIES}


def entries() -> tuple[Entry, ...]:
    """List the bodies that geoconv knows without PROJ.

    Returns
    -------
    tuple of Entry
        Earth's ellipsoids, then the other bodies of the solar system.

    Examples
    --------
    >>> [entry.name for entry in entries()[:3]]
    ['WGS84', 'Earth', 'GRS80']
    """
    return _ENTRIES


def lookup(name: str) -> Entry:
    """Find a body in the catalogue, or else in PROJ's database.

    Parameters
    ----------
    name : str
        A name, or AUTHORITY:code of an ellipsoid or a CRS, in any letter case.

    Returns
    -------
    Entry
        The body's name, its semi-axes in metres, and their source.

    Raises
    ------
    UsageError
        If the name is unknown, or the code stands for two different ellipsoids.

    Examples
    --------
    >>> lookup("mars").axes
    (3396190.0, 3396190.0, 3376200.0)
    """
    if code := _code(name):
        return _by_code(*code)
    if found := _BY_KEY.get(name_key(name)) or _in_proj().get(name_key(name)):
        return found
    if dated := re.fullmatch(r"(.+)\(2015\)", name):  # which PROJ has only as "… - Sphere"
        sphere = _in_proj().get(name_key(name) + "sphere")
        if sphere:
            return _BY_KEY.get(name_key(dated[1]), sphere)
    full_names = [entry.name for entry in _in_proj().values()]
    if spheres := [
        full for full in full_names if full.casefold().startswith(f"{name} (".casefold())
    ]:
        raise UsageError(
            f'"{name}" is known only from PROJ, which may hold an irregular body as a sphere.'
            f' Use the full name, "{spheres[0]}", or give the semi-axes as a,b,c in metres.'
        )
    hint = suggest(name, (entry.name for entry in _ENTRIES)) or suggest(name, full_names)
    raise UsageError(f'Unknown body "{name}".{hint} "geoconv bodies" lists the names.')


def _code(name: str) -> tuple[str, str] | None:
    if not re.fullmatch(r"[A-Za-z]\w*:\w+", name):
        return None
    authority, code = name.upper().split(":")
    return "IAU_2015" if authority == "IAU" else authority, code


def runs_west(name: str) -> bool:
    """Whether this is the code of a CRS whose longitude is positive to the west."""
    if not (code := _code(name.strip())):
        return False
    import pyproj

    try:
        crs = pyproj.CRS.from_authority(*code).geodetic_crs
    except pyproj.exceptions.CRSError:  # the code of an ellipsoid
        return False
    return crs is not None and any(axis.direction == "west" for axis in crs.axis_info)


def of_crs(crs: object) -> Entry:
    """The ellipsoid of anything that pyproj takes as a CRS."""
    import pyproj

    try:
        parsed = pyproj.CRS.from_user_input(crs)
    except pyproj.exceptions.CRSError:
        raise UsageError(f'PROJ knows no CRS "{crs}". Give a code such as EPSG:4326.') from None
    if parsed.ellipsoid is None:
        raise UsageError(f'"{crs}" ({parsed.name}) has no ellipsoid. Give a geodetic CRS.')
    return _entry(parsed.ellipsoid, ":".join(parsed.to_authority(min_confidence=100) or ["PROJ"]))


def _entry(ellipsoid: Any, source: str) -> Entry:
    a, c = ellipsoid.semi_major_metre, ellipsoid.semi_minor_metre
    if ellipsoid.is_semi_minor_computed and ellipsoid.inverse_flattening:
        c = a - a / ellipsoid.inverse_flattening  # rounds as our own table does
    return Entry(ellipsoid.name, (a, a, c), source)


def _by_code(authority: str, code: str) -> Entry:
    import pyproj

    label = f"{authority}:{code}"
    found = []
    with contextlib.suppress(pyproj.exceptions.CRSError):
        found.append(_entry(pyproj.crs.Ellipsoid.from_authority(authority, code), label))
    with contextlib.suppress(UsageError):
        found.append(of_crs(label))
    if not found:
        raise UsageError(
            f"PROJ knows no ellipsoid, nor a CRS that has one, as {label}. Try EPSG:4326 or a name."
        )
    if found[0].axes != found[-1].axes:
        raise UsageError(
            f'{label} names both the ellipsoid "{found[0].name}" and a CRS on the ellipsoid'
            f' "{found[1].name}". Give the name of the one you mean.'
        )
    return found[0]


@functools.cache
def _in_proj() -> dict[str, Entry]:
    """PROJ's ellipsoids by full name, and by the short names of +ellps."""
    import pyproj

    found: dict[str, Entry] = {}
    for authority in ("EPSG", "IAU_2015", "ESRI"):
        for code in sorted(
            pyproj.database.get_codes(authority, "ELLIPSOID", allow_deprecated=True)
        ):
            ellipsoid = pyproj.crs.Ellipsoid.from_authority(authority, code)
            # ESRI has spheres under the bare names of irregular bodies; keep its Earth alone.
            if authority != "ESRI" or 6.3e6 < ellipsoid.semi_major_metre < 6.4e6:
                found.setdefault(name_key(ellipsoid.name), _entry(ellipsoid, f"{authority}:{code}"))
    for short, shape in pyproj.get_ellps_map().items():
        a = shape["a"]
        c = shape["b"] if "b" in shape else a - a / shape["rf"]
        found.setdefault(name_key(short), Entry(short, (a, a, c), f"PROJ +ellps={short}"))
    return found
