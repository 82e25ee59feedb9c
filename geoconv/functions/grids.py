"""UTM, UPS and MGRS: `convert`, with the frames filled in.

Arrays, NaN, `degrees` and `threads` are treated as in `ecef_to_geodetic`.
"""

import functools
from typing import Any

from geoconv.body import Body
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Transformer
from geoconv.functions.general import cached, convert
from geoconv.results import UTM, Geodetic


@functools.lru_cache
def _usual(body: Body | str) -> Transformer:
    """A call with plain numbers finds its transformer by the body alone, which is sooner."""
    return cached("geodetic", "utm", body, "eberly", True)[0]


@functools.lru_cache(maxsize=256)
def _from_zone(zone: int, north: bool, body: Body | str) -> Transformer:
    name = f"{zone}{'north' if north else 'south'}"
    return Transformer(CoordinateSystem("utm", body=body, zone=name), "geodetic")


def geodetic_to_utm(
    lat: object, lon: object = None, h: object = 0.0, zone: object = None,
    body: Body | str = "WGS84",
    *, north: object = None, degrees: bool = True, threads: int | None = None,
) -> UTM[Any]:  # fmt: skip
    """Easting, northing, height, zone and hemisphere. Zone 0 is UPS.

    Each point gets its standard zone, unless `zone` is a number, or text such as "32north".

    >>> found = geodetic_to_utm(60.39, 5.32)
    >>> round(found.easting, 4), round(found.northing, 4), found.zone, found.north
    (297230.2202, 6700510.1753, 32, True)
    """
    if degrees and None is zone is north is threads:  # noqa: SIM102
        if (usual := _usual(body).single(lat, lon, h)) is not None:
            return usual  # type: ignore[no-any-return]
    found: UTM[Any] = convert(
        lat, lon, h, "geodetic", "utm", body,
        zone=zone, north=north, degrees=degrees, threads=threads,
    )  # fmt: skip
    return found


def utm_to_geodetic(
    easting: object, northing: object = None, h: object = None, zone: object = None,
    north: object = None, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
) -> Geodetic[Any]:  # fmt: skip
    """The inverse of `geodetic_to_utm`. A zone in text, such as "32north", needs no `north`."""
    if isinstance(easting, UTM):
        easting, northing, h, zone, north = easting
    elif zone is None:  # after one array of shape (…, 3)
        northing, h, zone, north = None, None, northing, north if h is None else h
    is_plain = type(zone) is int and 1 <= zone <= 60 and type(north) is bool
    if is_plain and degrees and threads is None:  # noqa: SIM102
        if (usual := _from_zone(zone, north, body).single(easting, northing, h)) is not None:
            return usual  # type: ignore[no-any-return]
    found: Geodetic[Any] = convert(
        easting, northing, h, "utm", "geodetic", body,
        zone=zone, north=north, degrees=degrees, threads=threads,
    )  # fmt: skip
    return found


def geodetic_to_mgrs(
    lat: object, lon: object = None, digits: int = 5, body: Body | str = "WGS84",
    *, degrees: bool = True, threads: int | None = None,
) -> Any:  # fmt: skip
    """The reference of the square that holds the point; empty for NaN. Five digits are a metre.

    >>> geodetic_to_mgrs(60.39, 5.32), geodetic_to_mgrs(60.39, 5.32, digits=2)
    ('32VKN9723000510', '32VKN9700')
    """
    return convert(
        lat, lon, 0.0, "geodetic", "mgrs", body, digits=digits, degrees=degrees, threads=threads
    )


def mgrs_to_geodetic(
    text: object, body: Body | str = "WGS84", *, degrees: bool = True, threads: int | None = None
) -> Geodetic[Any]:
    """The centre of the square, at height 0."""
    found: Geodetic[Any] = convert(
        text, None, 0.0, "mgrs", "geodetic", body, degrees=degrees, threads=threads
    )
    return found
