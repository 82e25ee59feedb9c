"""A coordinate reference system, taken apart: its frame, datum, units and projection."""

import functools
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv.body import Body
from geoconv.earth import lookup, proj
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.methods.types import Array, Mask
from geoconv.notation.units import unit_of_size

if TYPE_CHECKING:
    import pyproj

WGS84 = "EPSG:4326"

_DEGREES = {
    "subtype": "ellipsoidal",
    "axis": [
        {
            "name": "Geodetic latitude",
            "abbreviation": "Lat",
            "direction": "north",
            "unit": "degree",
        },
        {
            "name": "Geodetic longitude",
            "abbreviation": "Lon",
            "direction": "east",
            "unit": "degree",
        },
    ],
}


@functools.lru_cache(maxsize=64)
def system(text: str, also: tuple[str, ...] = ()) -> "Crs":
    """For what `lookup.as_text` gives."""
    return Crs(text, lookup.find(text, also))


def _unbound(crs: "pyproj.CRS") -> Any:
    return crs.source_crs if crs.is_bound else crs


def is_geocentric(body: Body) -> bool:
    """Whether this is the ellipsoid of the satellite datums, most of which agree to 2 m."""
    return abs(body.a - 6378137) < 0.01 and abs(body.c - 6356752.314) < 0.01


def _geographic(crs: "pyproj.CRS") -> "pyproj.CRS":
    """Latitude and east longitude in degrees on its datum, with any shift that it states."""
    import pyproj

    base = _unbound(crs).geodetic_crs
    while base.is_derived:
        base = base.source_crs
    axes = [(axis.direction, axis.unit_name.lower()) for axis in base.axis_info]
    if base.is_geographic and axes[:2] == [("north", "degree"), ("east", "degree")]:
        found = base.to_2d() if len(axes) > 2 else base
    else:
        parts = {k: v for k, v in base.to_json_dict().items() if k not in ("id", "ids")}
        parts |= {"type": "GeographicCRS", "coordinate_system": _DEGREES}
        found = pyproj.CRS.from_json_dict(parts)
        # PROJ finds more shifts for a system that it knows by its code.
        if code := found.to_authority(min_confidence=100):
            found = pyproj.CRS.from_authority(*code)
    if crs.is_bound:
        return pyproj.CRS.from_json_dict({**crs.to_json_dict(), "source_crs": found.to_json_dict()})
    return found  # type: ignore[no-any-return]


class Crs:
    def __init__(self, text: str, crs: "pyproj.CRS") -> None:
        self.text, self.proj = text, crs
        self.label = _label(text, crs)
        parts = _unbound(crs).sub_crs_list or [crs]
        self._plane = plane = _unbound(parts[0])
        base = plane.geodetic_crs
        if base is None or plane.ellipsoid is None:
            raise UsageError(
                f"{self.label} is a {plane.type_name}, which gives no place by latitude, map grid"
                " or x, y, z. Give a system that does; heights join one as in EPSG:4326+5773."
            )
        is_projected = "Projected" in plane.type_name
        if odd := _unsupported(plane, is_projected, parts[1:]):
            raise UsageError(f"{self.label} is {odd}")
        #: Whether its latitudes and longitudes are counted about another pole.
        self.rotated = bool(plane.is_geographic and plane.is_derived)
        self.geographic = _geographic(parts[0])
        self.body = Body.from_crs(_unbound(self.geographic))
        #: The system of the heights, if they are not above the ellipsoid.
        self.vertical = next((part for part in parts[1:] if _unbound(part).is_vertical), None)
        axes = plane.axis_info
        angular = axes[0].direction in ("north", "east", "west") and not is_projected
        #: Its entry in the table of frames.
        self.frame = (
            "projected" if is_projected
            else "geodetic" if plane.is_geographic
            else "spherical" if angular
            else "ecef"
        )  # fmt: skip
        up = _unbound(self.vertical).axis_info[0] if self.vertical else [*axes, None][2]
        self.unit = "m" if angular else _unit(axes[0])
        self.height_unit = _unit(up) if up else self.unit
        self.units = self.unit, self.unit, self.height_unit
        self.down = bool(up and up.direction == "down")
        self.west = angular and any(axis.direction == "west" for axis in axes)
        meridian = base.prime_meridian
        #: The longitude from which its own are counted.
        self.meridian = float(np.degrees(meridian.longitude * meridian.unit_conversion_factor))
        self.swapped = (is_projected or self.rotated) and _is_northing(axes[0])
        self.size = axes[0].unit_conversion_factor
        #: Whether its definition says that heights are above the ellipsoid.
        self.is_ellipsoidal = len(axes) == 3 and self.frame in ("geodetic", "projected")

    def __reduce__(self) -> tuple[Any, ...]:
        return system, (self.text,)

    def shares_datum(self, other: "Crs") -> bool:
        return self is other or self.geographic.equals(other.geographic, ignore_axis_order=True)

    @functools.cached_property
    def stands_for_wgs84(self) -> bool:
        """Whether it has no datum, and WGS84's ellipsoid or a sphere of Earth's size."""
        datum, body = self.geographic.datum, self.body
        is_sphere = body.a == body.c and 6.35e6 < body.a < 6.39e6
        has_none = datum and re.match("(?i)(d.)?(unknown|not.specified)", datum.name)
        is_plain = not self.geographic.is_bound and not self.meridian
        return bool(has_none and is_plain and (is_sphere or is_geocentric(body)))

    @functools.cached_property
    def code(self) -> str | None:
        """That of its horizontal part, if PROJ knows it. A .prj file states none."""
        found = self._plane.to_authority(min_confidence=90)
        return ":".join(found) if found else None

    @property
    def x_is_northing(self) -> bool:
        """Whether those who use this grid call its northing x."""
        northing = self._plane.axis_info[0 if self.swapped else 1]
        return bool(northing.abbrev.lower() == "x")

    @property
    def signs(self) -> tuple[float, float]:
        """Of a map grid's easting and northing: -1 if it grows to the west or the south."""
        ways = {axis.direction for axis in self._plane.axis_info[:2]}
        if self.frame != "projected" or len(ways) < 2:  # about a pole, both point the same way
            return 1.0, 1.0
        return -1.0 if "west" in ways else 1.0, -1.0 if "south" in ways else 1.0

    @property
    def notes(self) -> list[str]:
        """What is unusual about its axes."""
        found = []
        ways = [axis.direction for axis in self._plane.axis_info[:2]]
        if self.frame == "projected" and ways[0] != ways[1] and {"west", "south"} & {*ways}:
            first, second = reversed(ways) if self.swapped else ways
            found.append(
                f"In {self.label}, the easting grows to the {first} and the northing to the"
                f" {second}. geoconv keeps those signs."
            )
        if self.frame == "geodetic" and self.meridian:
            found.append(f"{self.label} counts longitudes from {self.meridian:.8g}°E, in degrees.")
        if self.rotated:
            found.append(f"In {self.label}, the latitude and longitude are about a rotated pole.")
        if self.frame == "spherical":
            found.append(f"In {self.label}, the third coordinate is the radius, not a height.")
        if self.west:
            found.append(f"In {self.label}, longitudes grow westwards.")
        if self.down:
            found.append(f"In {self.label}, the third coordinate is a depth.")
        return found

    @functools.cached_property
    def area(self) -> proj.Area:
        import pyproj

        # A .prj file gives no area, but PROJ may know the system that it describes.
        if not self._plane.area_of_use and self.code:
            return proj.Area.of(pyproj.CRS(self.code))
        return proj.Area.of(self._plane)

    @functools.cached_property
    def projection(self) -> str:
        import pyproj

        try:
            ends = _unbound(self.geographic), self._plane.to_2d()
            found = pyproj.Transformer.from_crs(*ends).definition
            proj.transformer(found)
        except pyproj.exceptions.ProjError:
            raise UsageError(f"PROJ cannot compute the projection of {self.label}.") from None
        return str(found)

    @property
    def utm_zone(self) -> str | None:
        """Such as "32north", if its projection is UTM's."""
        found = self.frame == "projected" and re.search(r"utm zone=(\d+)( south)?", self.projection)
        return f"{found[1]}{(found[2] or 'north').strip()}" if found else None

    def project(self, lat: Array, lon: Array, findings: Findings) -> tuple[Array, Array]:
        """Easting and northing in metres, from degrees east of Greenwich."""
        lon = proj.wrapped(lon)
        u, v = proj.run(self.projection, lat, lon - self.meridian if self.meridian else lon)
        self._judge(np.isinf(u) & np.isfinite(lat) & np.isfinite(lon), lat, lon, findings)
        self._judge_series(u, v, findings)
        u, v = (u, v) if self.size == 1 else (u * self.size, v * self.size)
        return (v, u) if self.swapped else (u, v)

    def unproject(self, easting: Array, northing: Array, findings: Findings) -> tuple[Array, Array]:
        u, v = (northing, easting) if self.swapped else (easting, northing)
        u, v = (u, v) if self.size == 1 else (u / self.size, v / self.size)
        lat, lon = proj.run(self.projection, u, v, inverse=True)
        self._judge_series(u, v, findings)
        failed = (~(np.abs(lat) <= 90.000001) | self._are_lost(u, v, lat, lon)) & np.isfinite(u + v)
        lat[failed] = np.nan
        lon = proj.wrapped(lon + self.meridian if self.meridian else lon)
        self._judge(failed, lat, lon, findings)
        return np.clip(lat, -90, 90), lon

    def rotate(self, lat: Array, lon: Array, back: bool) -> tuple[Array, Array]:
        """From degrees on its datum to degrees about its own pole, or back."""
        size = np.degrees(self.size)
        if back:
            u, v = (lat, lon) if self.swapped else (lon, lat)
            lat, lon = proj.run(self.projection, u / size, v / size, inverse=True)
            return lat, lon
        u, v = (part * size for part in proj.run(self.projection, lat, lon))
        return (u, v) if self.swapped else (v, u)

    @functools.cached_property
    def safe_box(self) -> tuple[float, ...]:
        """The least and greatest coordinates of a small area of use. Such a map has no gaps."""
        area = self.area
        if area.width > 30 or area.north - area.south > 90:
            return 0, -1, 0, -1
        up, along = np.mgrid[0:1:9j, 0:1:9j].reshape(2, -1)
        lat, lon = area.south + up * (area.north - area.south), area.west + along * area.width
        u, v = proj.run(self.projection, lat, proj.wrapped(lon - self.meridian))
        return (u.min(), u.max(), v.min(), v.max()) if np.isfinite(u + v).all() else (0, -1, 0, -1)

    def _are_lost(self, u: Array, v: Array, lat: Array, lon: Array) -> Mask:
        """Which do not come back within a metre. PROJ gives a place for points off the map too."""
        lost = np.zeros(u.size, bool)
        if self.is_very_flat:
            return lost
        left, right, bottom, top = self.safe_box
        safe = (u >= left) & (u <= right) & (v >= bottom) & (v <= top)
        safe &= self.area.holds(lat, proj.wrapped(lon + self.meridian if self.meridian else lon))
        if (rows := np.flatnonzero(~safe & np.isfinite(lat))).size:

            def misses(back: list[Array]) -> Mask:
                gap: Array = np.hypot(back[0] - u[rows], back[1] - v[rows]) * self.size
                return ~(gap <= 1)

            rows = rows[misses(proj.run(self.projection, lat[rows], lon[rows]))]
            # With "over", PROJ keeps whole turns of longitude, as on a map that runs past 180°.
            over = self.projection.replace("proj=pipeline", "proj=pipeline over", 1)
            turned = proj.run(over, u[rows], v[rows], inverse=True)
            lost[rows] = misses(proj.run(over, *turned))
        return lost

    @property
    def is_very_flat(self) -> bool:
        return bool(min(self.body.axes) <= 0.98 * max(self.body.axes))

    def _judge_series(self, u: Array, v: Array, findings: Findings) -> None:
        """Many projections are series in the flattening, made for Earth's. On a much flatter body
        they go astray, which shows in that the way back does not undo the way there."""
        if not self.is_very_flat:
            return
        back = proj.run(self.projection, *proj.run(self.projection, u, v, inverse=True))
        with np.errstate(invalid="ignore"):
            gap = np.hypot(back[0] - u, back[1] - v) * self.size
        if (astray := np.isfinite(gap) & (gap > 1e-7 * max(self.body.axes))).any():
            text = f"[is|are] inexact in {self.label}: PROJ's formulas are made for rounder bodies."
            findings.count(Finding("doubt", f"{{count}} point[|s] {text}"), astray)

    def _judge(self, failed: Any, lat: Array, lon: Array, findings: Findings) -> None:
        check = "Check the system, the unit and the order of the coordinates."
        findings.refuse(f"the point is off the map of {self.label}. {check}", failed)
        if not (inside := self.area.holds(lat, lon)).all():
            text = f"[lies|lie] outside the area of use of {self.label}, {self.area}. {check}"
            outside = ~(inside | failed | np.isnan(lat + lon))
            findings.count(Finding("doubt", f"{{count}} point[|s] {text}"), outside)


def _unsupported(plane: Any, is_projected: bool, others: list[Any]) -> str | None:
    """What kind of system it is, and what to give instead, if geoconv would misread it."""
    method = plane.coordinate_operation.method_name if plane.coordinate_operation else ""
    if "topocentric" in method.lower():
        return "topocentric. Use the frame enu, with --origin."
    if plane.is_derived and not (is_projected or plane.is_geographic):
        return f"derived from another by {method}. Give the system that it is derived from."
    if plane.is_derived and plane.is_geographic and not re.search("(?i)rotation|ob_tran", method):
        return f"derived from another by {method}. Give the system that it is derived from."
    for part in map(_unbound, others):
        if part.is_derived or not (part.is_vertical or "Temporal" in part.type_name):
            return f"a system whose heights are in a {part.type_name}. Give a plain vertical CRS."
    return None


def _label(text: str, crs: "pyproj.CRS") -> str:
    name = _unbound(crs).name
    is_code = len(text) < 30 and ":" in text
    return f"{text.upper()} ({name})" if is_code else text[:80] if name == "unknown" else str(name)


def _unit(axis: Any) -> str:
    return unit_of_size(axis.unit_conversion_factor, axis.unit_name)


def _is_northing(axis: Any) -> bool:
    """Near a pole both axes point north or south, and only the name tells them apart."""
    name = axis.name.lower()
    if any(word in name for word in ("easting", "westing", "longitude")):
        return False
    return axis.direction in ("north", "south")
