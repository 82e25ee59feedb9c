"""UTM and UPS, as NGA.SIG.0012 defines them. The zones are chosen here, and PROJ projects."""

import numpy as np

from geoconv.earth import proj
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.methods.types import Array, Axes, Mask
from geoconv.notation import zones
from geoconv.notation.zones import SOUTHERN_EQUATOR, UPS

_CENTRE = 500_000.0
_OVERLAP = 0.5  # degrees by which a grid is used beyond its zone
#: In semi-axes from the central meridian: Krüger's series keeps its nanometres that far.
_REACH = 0.62
_OUTSIDE = Finding(
    "doubt",
    "{count} point[|s] [lies|lie] outside the area of use of [its|their] UTM zone. Check"
    " the zone, and the"
    " order of the coordinates.",
)
_TOO_FAR = (
    "the point is too far from its UTM zone to be projected. Check the zone, and the order of the"
    " coordinates."
)


def require_ellipsoid(axes: Axes) -> None:
    if axes[0] != axes[1] or not 0.9 <= axes[2] / axes[0] <= 1:
        raise UsageError(
            "UTM needs a sphere, or a spheroid with a flattening of 0 to 0.1. Choose another body."
        )


def mercator(axes: Axes) -> str:
    """About longitude 0, so that one projection serves every zone."""
    series = " +algo=poder_engsager" if axes[0] != axes[2] else ""
    return f"+proj=tmerc +k_0=0.9996 +x_0={_CENTRE} +a={axes[0]!r} +b={axes[2]!r}{series}"


def _polar(axes: Axes, north: bool) -> str:
    pole = 90 if north else -90
    return f"+proj=stere +lat_0={pole} +k_0=0.994 +x_0=2e6 +y_0=2e6 +a={axes[0]!r} +b={axes[2]!r}"


def standard_zone(lat: Array, lon: Array) -> Array:
    """Its number. A point on an edge belongs to the zone to its east or north."""
    whole = np.floor(lon)
    number = np.floor(whole / 6) + 31
    number[number == 61] = 1
    if (rows := np.flatnonzero((lat >= 56) | (lat < -80))).size:
        lat, whole, usual = lat[rows], whole[rows], number[rows]
        norway = (lat >= 56) & (lat < 64) & (whole >= 3) & (whole < 6)
        svalbard = (lat >= 72) & (whole >= 0) & (whole < 42)
        number[rows] = np.select(
            [(lat >= 84) | (lat < -80), norway, svalbard],
            [UPS, 32, 31 + 2 * np.floor((whole + 3) / 12)],
            usual,
        )
    return number


def _each_zone(axes: Axes, zone: Array, u: Array, v: Array, inverse: bool) -> list[Array]:
    polar = np.abs(zone) == UPS
    if not polar.any():
        return proj.run(mercator(axes), u, v, inverse=inverse)
    found = [np.empty(u.size), np.empty(u.size)]
    zone, polar = np.broadcast_to(zone, u.shape), np.broadcast_to(polar, u.shape)
    for rows, pipeline in (
        (~polar, mercator(axes)),
        (zone == UPS, _polar(axes, True)),
        (zone == -UPS, _polar(axes, False)),
    ):
        some = proj.run(pipeline, u[rows], v[rows], inverse=inverse)
        if inverse and "stere" in pipeline:  # PROJ stops its iteration 80 nm short
            x, y = proj.run(pipeline, *some)
            some = proj.run(pipeline, 2 * u[rows] - x, 2 * v[rows] - y, inverse=True)
        found[0][rows], found[1][rows] = some
    return found


def _origin(zone: Array) -> tuple[Array, Array]:
    """The central meridian and the equator's northing; 0 for the polar zones."""
    number = np.abs(zone)
    meridian, equator = 6 * number - 183, np.where(zone < 0, SOUTHERN_EQUATOR, 0.0)
    polar = number == UPS
    meridian[polar] = equator[polar] = 0
    return meridian, equator


def in_zone(axes: Axes, zone: Array, lat: Array, lon: Array) -> tuple[Array, Array]:
    """Easting and northing in these signed zones, however far from them the points are."""
    meridian, equator = _origin(zone)
    easting, northing = _each_zone(axes, zone, proj.wrapped(lon - meridian), lat, inverse=False)
    return easting, northing + equator


def project(
    axes: Axes, lat: Array, lon: Array, wanted: Array | None, findings: Findings
) -> tuple[Array, Array, Array]:
    """Easting, northing and signed zone: the one whose code is `wanted`, else the point's own."""
    lon = proj.wrapped(lon)
    number, north = standard_zone(lat, lon), lat >= 0
    if wanted is not None:
        asked, side = zones.wishes(wanted)
        number = np.where(np.isnan(asked), number, asked)
        north = np.where(np.isnan(side), north, side > 0)
    zone = np.where(north, number, -number)
    meridian, equator = _origin(zone)
    across = proj.wrapped(lon - meridian)
    easting, northing = _each_zone(axes, zone, across, lat, inverse=False)
    northing += equator
    if wanted is not None:
        far = (number != UPS) & ((np.abs(across) > 90) | _is_beyond(axes, easting))
        far |= np.isinf(easting) & np.isfinite(lat + lon)
        findings.refuse(_TOO_FAR, far)
        findings.count(_OUTSIDE, _is_outside(zone, lat, lon, across) & ~far)
        easting[far] = np.nan
    return easting, northing, zone


def unproject(
    axes: Axes, easting: Array, northing: Array, code: Array, findings: Findings
) -> tuple[Array, Array]:
    """Latitude and longitude."""
    if code.size and (code == code[0]).all():  # as in most files, and far less work
        code = code[:1]
    zone, faults = zones.signed(code, northing)
    for why, rows in faults:
        findings.refuse(why, rows & np.isfinite(northing))
        zone = np.where(rows, np.nan, zone)
    meridian, equator = _origin(zone)
    across, lat = _each_zone(axes, zone, easting, northing - equator, inverse=True)
    past_the_pole = (np.abs(across) > 90) | (np.abs(northing - equator) > 1.6 * axes[0])
    far = ((np.abs(zone) != UPS) & (past_the_pole | _is_beyond(axes, easting))) | np.isinf(lat)
    far &= np.isfinite(easting + northing + zone)
    findings.refuse(_TOO_FAR, far)
    lat[far | np.isnan(zone)] = np.nan
    lon = proj.wrapped(across + meridian)
    findings.count(_OUTSIDE, _is_outside(zone, lat, lon, across))
    return lat, lon


def _is_beyond(axes: Axes, easting: Array) -> Mask:
    return np.asarray(np.abs(easting - _CENTRE) > _REACH * axes[0])


def _is_outside(zone: Array, lat: Array, lon: Array, across: Array) -> Mask:
    poleward = lat * np.sign(zone)
    found = (np.abs(across) > 3 + _OVERLAP) | (poleward < -_OVERLAP) | (poleward > 79)
    if (rows := np.flatnonzero(found)).size:  # few are, so look closer at those alone
        zone, poleward = np.broadcast_to(zone, lat.shape)[rows], poleward[rows]
        number = np.abs(zone)
        edge = np.where(zone > 0, 84, 80)
        aside = np.abs(across[rows]) > 3 + _OVERLAP
        aside &= standard_zone(lat[rows], lon[rows]) != number
        found[rows] = np.where(
            number == UPS,
            poleward < edge - _OVERLAP,
            aside | (poleward < -_OVERLAP) | (poleward > edge + _OVERLAP),
        )
    return np.asarray(found)
