"""A coordinate reference system, taken apart: its frame, datum, units and projection."""

import functools
import re
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv.body import Body
from geoconv.earth import lookup, proj
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.methods.types import Array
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


def _geographic(crs: "pyproj.CRS") -> "pyproj.CRS":
    """Latitude and east longitude in degrees on its datum, with any shift that it states."""
    import pyproj

    base = _unbound(crs).geodetic_crs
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
        if base is None or plane.ellipsoid is None or (plane.is_geographic and plane.is_derived):
            raise UsageError(
                f"{self.label} is a {plane.type_name}, which gives no place by latitude, map grid"
                " or x, y, z. Give a system that does; heights join one as in EPSG:4326+5773."
            )
        self.geographic = _geographic(parts[0])
        self.body = Body.from_crs(_unbound(self.geographic))
        #: The system of the heights, if they are not above the ellipsoid.
        self.vertical = next((part for part in parts[1:] if _unbound(part).is_vertical), None)
        axes = plane.axis_info
        angular = axes[0].direction in ("north", "east", "west") and not plane.is_projected
        #: Its entry in the table of frames.
        self.frame = (
            "projected" if plane.is_projected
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
        self._swapped = plane.is_projected and _is_northing(axes[0])
        self._size = axes[0].unit_conversion_factor

    def __reduce__(self) -> tuple[Any, ...]:
        return system, (self.text,)

    def shares_datum(self, other: "Crs") -> bool:
        return self is other or self.geographic.equals(other.geographic, ignore_axis_order=True)

    @property
    def x_is_northing(self) -> bool:
        """Whether those who use this grid call its northing x."""
        northing = self._plane.axis_info[0 if self._swapped else 1]
        return bool(northing.abbrev.lower() == "x")

    @property
    def notes(self) -> list[str]:
        """What is unusual about its axes."""
        found = []
        ways = [axis.direction for axis in self._plane.axis_info[:2]]
        if self.frame == "projected" and ways[0] != ways[1] and {"west", "south"} & {*ways}:
            first, second = reversed(ways) if self._swapped else ways
            found.append(
                f"In {self.label}, the easting grows to the {first} and the northing to the"
                f" {second}. geoconv keeps those signs."
            )
        if self.frame == "geodetic" and self.meridian:
            found.append(f"{self.label} counts longitudes from {self.meridian:.8g}°E, in degrees.")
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
        if not self._plane.area_of_use and (code := self._plane.to_authority(min_confidence=90)):
            return proj.Area.of(pyproj.CRS.from_authority(*code))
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
        u, v = (u, v) if self._size == 1 else (u * self._size, v * self._size)
        return (v, u) if self._swapped else (u, v)

    def unproject(self, easting: Array, northing: Array, findings: Findings) -> tuple[Array, Array]:
        u, v = (northing, easting) if self._swapped else (easting, northing)
        u, v = (u, v) if self._size == 1 else (u / self._size, v / self._size)
        lat, lon = proj.run(self.projection, u, v, inverse=True)
        self._judge_series(u, v, findings)
        failed = ~(np.abs(lat) <= 90.000001) & np.isfinite(u + v)
        lat[failed] = np.nan
        lon = proj.wrapped(lon + self.meridian if self.meridian else lon)
        self._judge(failed, lat, lon, findings)
        return np.clip(lat, -90, 90), lon

    def _judge_series(self, u: Array, v: Array, findings: Findings) -> None:
        """Many projections are series in the flattening, made for Earth's. On a much flatter body
        they go astray, which shows in that the way back does not undo the way there."""
        if min(self.body.axes) > 0.98 * max(self.body.axes):
            return
        back = proj.run(self.projection, *proj.run(self.projection, u, v, inverse=True))
        with np.errstate(invalid="ignore"):
            gap = np.hypot(back[0] - u, back[1] - v) * self._size
        if (astray := np.isfinite(gap) & (gap > 1e-7 * max(self.body.axes))).any():
            text = f"are inexact in {self.label}: PROJ's formulas are made for rounder bodies."
            findings.count(Finding("doubt", f"{{count}} point(s) {text}"), astray)

    def _judge(self, failed: Any, lat: Array, lon: Array, findings: Findings) -> None:
        check = "Check the system, the unit and the order of the coordinates."
        findings.refuse(f"the point is off the map of {self.label}. {check}", failed)
        if not (inside := self.area.holds(lat, lon)).all():
            text = f"lie outside the area of use of {self.label}, {self.area}. {check}"
            outside = ~(inside | failed | np.isnan(lat + lon))
            findings.count(Finding("doubt", f"{{count}} point(s) {text}"), outside)


def _label(text: str, crs: "pyproj.CRS") -> str:
    name = _unbound(crs).name
    is_code = len(text) < 30 and ":" in text
    return f"{text.upper()} ({name})" if is_code else text[:80] if name == "unknown" else str(name)


def _unit(axis: Any) -> str:
    return unit_of_size(axis.unit_conversion_factor, axis.unit_name)


def _is_northing(axis: Any) -> bool:
    """Near a pole both axes point north or south, and only the name tells them apart."""
    name = axis.name.lower()
    if any(word in name for word in ("easting", "westing")):
        return False
    return axis.direction in ("north", "south")
