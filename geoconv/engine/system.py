"""What three numbers mean."""

from __future__ import annotations

import functools
import math
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from geoconv.arrays import intake
from geoconv.arrays.libraries import kind_of
from geoconv.arrays.types import CrsLike
from geoconv.body import Body, as_body, is_earth
from geoconv.earth import lookup, surfaces, systems, utm
from geoconv.earth.surfaces import Surface
from geoconv.earth.systems import Crs
from geoconv.errors import DataError, UsageError, choose
from geoconv.frames import names
from geoconv.frames.table import FRAMES, Frame
from geoconv.notation import instants, zones
from geoconv.notation.units import ANGLE_UNITS, LENGTHS, Axis, is_angle

#: What a system holds besides its frame, and the value of each where nothing is said.
USUAL: dict[str, Any] = {
    "body": "WGS84",
    "datum": None,
    "geoid": None,
    "unit": None,
    "angle": "deg",
    "west_positive": None,
    "lon_range": 180,
    "zone": None,
    "origin": None,
    "epoch": None,
    "time_scale": None,
}
#: Those that only some frames have: what they belong to, and the test of a frame.
_BELONGS: dict[str, tuple[str, Callable[[Frame], bool]]] = {
    "geoid": ("a height or an origin", lambda frame: frame.has_height or frame.local),
    "angle": ("angles", lambda frame: frame.has_angles),
    "west_positive": ("a longitude", lambda frame: "longitude" in frame.quantities),
    "lon_range": ("a longitude", lambda frame: "longitude" in frame.quantities),
    "zone": ("UTM zones", lambda frame: frame is FRAMES["utm"]),
    "origin": ("an origin", lambda frame: frame.local),
}


def fits(key: str, kind: str) -> bool:
    """Whether a system in the frame `kind` can have this one of `USUAL`."""
    return key not in _BELONGS or _BELONGS[key][1](FRAMES[kind])


@dataclass(frozen=True, init=False, repr=False)
class CoordinateSystem:
    """All that three numbers need to name a place.

    It is a value: frozen, equal by content, hashable and picklable. `repr` rebuilds it, and `str`
    says it in words. The arguments are its attributes.

    Parameters
    ----------
    frame : str, int, path or pyproj.CRS
        "ecef", "geodetic", "spherical", "enu", "ned", "aer", "utm", "mgrs", "teme", "gcrs" or
        "eme2000"; or a CRS, as a code, a name, WKT or a .prj file.
    body : Body or str
        The ellipsoid. A datum or a CRS brings its own.
    datum : str, int or pyproj.CRS, optional
        Such as "ITRF2014". Without one, a system on Earth is taken as WGS84.
    geoid : str or path, optional
        The surface that heights are above: a geoid model or a vertical CRS, by name or code, such
        as "EGM96", "NAVD88" or "EPSG:5711"; a grid file; or "none" for the ellipsoid.
    unit : {"m", "km", "ft", "us-ft", "cm", "mm"}, optional
        The unit of the lengths. By default metres, or the CRS's own.
    angle : {"deg", "rad", "ddmm", "ddmmss", "dd.mmss", "e7", "e6"}
        The unit of the angles.
    west_positive : bool, optional
        Whether longitudes grow westwards. By default they do only if the CRS says so.
    lon_range : {180, 360}
        Whether the longitudes of results lie within ±180°, or from 0 to 360°.
    zone : str or int, optional
        The UTM zone, such as "32north". Without one, each result gets its standard zone.
    origin : (lat, lon, h), optional
        The origin of a local frame: in degrees, or radians if `angle` is "rad"; and in metres.
    epoch : float or str, optional
        The year or date at which the coordinates hold, for a datum shift that depends on time.
    time_scale : {"utc", "tai", "tt", "gps"}, optional
        The scale of the times that go with the points. By default UTC.

    Raises
    ------
    UsageError
        If a value is unknown, or contradicts another, as a zone does on ECEF.

    Examples
    --------
    >>> print(CoordinateSystem("geodetic", geoid="EGM96", unit="ft"))
    geodetic on WGS84, heights above EGM96, lengths in ft
    """

    frame: str
    body: Body
    datum: str | None
    geoid: str | None
    unit: str | None
    angle: str
    west_positive: bool | None
    lon_range: int
    zone: str | None
    origin: tuple[float, float, float] | None
    epoch: float | None
    time_scale: str | None

    def __init__(
        self,
        frame: CrsLike,
        *,
        body: Body | str = "WGS84",
        datum: CrsLike | None = None,
        geoid: str | os.PathLike[str] | None = None,
        unit: str | None = None,
        angle: str = "deg",
        west_positive: bool | None = None,
        lon_range: int | str = 180,
        zone: str | int | None = None,
        origin: Sequence[float] | None = None,
        epoch: float | str | None = None,
        time_scale: str | None = None,
    ) -> None:
        own = vars(self)  # a frozen class cannot assign
        own["frame"] = names.name_of(frame)
        own["datum"] = None if datum is None else lookup.as_text(datum)
        own["body"] = self._checked_body(as_body(body))
        own["geoid"] = None if geoid is None else surfaces.name_of(geoid)
        if self.geoid == surfaces.NONE and not (self.crs and self.crs.vertical):
            own["geoid"] = None
        # What only repeats the frame's own convention is dropped, so that equal systems are equal.
        own["unit"] = None if {unit} == set(self._own_units) else _one_of("unit", unit, LENGTHS)
        own["angle"] = _one_of("angle", angle, ANGLE_UNITS)
        is_own = west_positive is None or west_positive == bool(self.crs and self.crs.west)
        own["west_positive"] = None if is_own else bool(west_positive)
        own["lon_range"] = int(_one_of("lon_range", str(lon_range), ("180", "360")))
        own["zone"] = None if zone is None else checked_zone(zone)
        own["origin"] = None if origin is None else _origin(origin, angle)
        own["epoch"] = None if epoch is None else _epoch(epoch)
        own["time_scale"] = _one_of("time_scale", time_scale, instants.SCALES)
        self._check()

    def _checked_body(self, body: Body) -> Body:
        if not (datum := self.datum_crs):
            return body
        if self.crs and not self.crs.shares_datum(datum):
            raise UsageError(
                f"{self.crs.label} has its own datum, which is not {datum.label}. Drop the datum."
            )
        if body not in (as_body("WGS84"), datum.body):
            raise no_shift_for_a_body(self.crs or datum)
        return datum.body

    def _check(self) -> None:
        for key, (what, test) in _BELONGS.items():
            if getattr(self, key) != USUAL[key] and not test(FRAMES[self.kind]):
                raise UsageError(
                    f"{key}={getattr(self, key)!r} belongs to a frame with {what}, which"
                    f" {self.label} is not. Drop it, or choose another frame."
                )
        if FRAMES[self.kind].needs == "zone":
            utm.require_ellipsoid(self.body.axes)
        is_inertial = FRAMES[self.kind].inertial
        if (self.kind == "mgrs" or is_inertial) and not is_earth(self.body):
            raise UsageError(f"The frame {self.kind} is Earth's. Choose another frame or body.")
        if is_inertial and self.datum_crs and not systems.is_geocentric(self.body):
            raise UsageError(
                f"The frame {self.kind} is about Earth's centre, so it cannot be on"
                f" {self.datum_crs.label}. Drop that datum."
            )
        if self.geoid not in (None, surfaces.NONE):
            surfaces.require_on(str(self.geoid), self.body)
            self.heights_above  # noqa: B018  # it refuses a geoid that contradicts the CRS

    def arguments(self) -> dict[str, Any]:
        """Those that are needed to make it again."""
        usual = USUAL | {"body": self.body if self.datum_crs else as_body("WGS84")}
        return {key: getattr(self, key) for key in usual if getattr(self, key) != usual[key]}

    def __reduce__(self) -> tuple[Any, ...]:
        # A stored format: the constructor's arguments, so that the fields are free to change.
        return functools.partial(CoordinateSystem, **self.arguments()), (self.frame,)

    def __repr__(self) -> str:
        given = "".join(f", {key}={value!r}" for key, value in self.arguments().items())
        return f"CoordinateSystem({self.frame!r}{given})"

    def __str__(self) -> str:
        base = self.datum_crs.label if self.datum_crs else self.body.name or f"{self.body.axes} m"
        words = [self.label if self.crs else f"{self.label} on {base}"]
        words += (
            _WORDS[key].format(value) for key, value in self.arguments().items() if key in _WORDS
        )
        if self.west_positive is not None:
            words.append(f"longitudes {'west' if self.west_positive else 'east'}-positive")
        return ", ".join(words)

    # What follows is derived, and is for geoconv's own use.

    def changed(self, **changes: Any) -> CoordinateSystem:
        return CoordinateSystem(self.frame, **self.arguments() | changes)

    @functools.cached_property
    def kind(self) -> str:
        """The frame's key in `FRAMES`. A CRS is "geodetic", "projected", "ecef" or "spherical"."""
        return names.find(self.frame)[0]

    @functools.cached_property
    def crs(self) -> Crs | None:
        return names.find(self.frame)[1]

    @functools.cached_property
    def datum_crs(self) -> Crs | None:
        """A CRS on its datum, if it states one."""
        stated = None if self.datum is None else systems.system(self.datum)
        return self.crs if self.crs and (not stated or self.crs.shares_datum(stated)) else stated

    @functools.cached_property
    def heights_above(self) -> tuple[Surface | None, Surface | None]:
        """The surface, if it is not the ellipsoid; and what stands in where its grid is missing."""
        if self.geoid == surfaces.NONE:
            return None, None
        own = surfaces.of_crs(self.crs) if self.crs else None
        given = None if self.geoid is None else surfaces.find(self.geoid)
        if not (own and given):
            return own or given, None
        if given.datum and given.datum == own.datum:
            return given if given.grids else own, None
        if given.datum and given not in surfaces.GLOBAL.values():
            raise UsageError(
                f"The heights of {self.label} are above {own.label}, not {given.label}. Drop the"
                " geoid, or give the horizontal CRS alone."
            )
        return own, given

    @property
    def label(self) -> str:
        return self.crs.label if self.crs else self.frame

    @property
    def _own_units(self) -> tuple[str, ...]:
        """Those of its lengths where `unit` is not given."""
        if not self.crs:
            return ("m",)
        return (self.crs.height_unit,) if self.kind == "geodetic" else self.crs.units

    @functools.cached_property
    def axes(self) -> list[Axis]:
        """The unit and the sign of each coordinate."""
        return axes_of(self.kind, self.crs, self.unit, self.angle, self.west_positive)

    def in_metres_and_degrees(self) -> CoordinateSystem:
        """The system of the same points, once `axes` have been applied to them."""
        origin = self.origin
        if origin and self.angle == "rad":
            origin = math.degrees(origin[0]), math.degrees(origin[1]), origin[2]
        return self.changed(unit="m", angle="deg", west_positive=False, origin=origin)


_WORDS = {
    "zone": "zone {}",
    "origin": "about the origin {}",
    "geoid": "heights above {}",
    "unit": "lengths in {}",
    "angle": "angles in {}",
    "lon_range": "longitudes from 0 to {}°",
    "epoch": "at the epoch {}",
    "time_scale": "times in {}",
}


def axes_of(
    kind: str, crs: Crs | None, unit: str | None, angle: str, west: bool | None
) -> list[Axis]:
    """The axes of a frame. Where `unit` or `west` is None, they are the CRS's."""
    west = bool(crs and crs.west) if west is None else west
    return [
        Axis(
            quantity, angle if is_angle(quantity) else unit or own, west and quantity == "longitude"
        )
        for quantity, own in zip(FRAMES[kind].quantities, crs.units if crs else "mmm", strict=True)
    ]


def no_shift_for_a_body(datum: Crs) -> UsageError:
    return UsageError(
        "--body chooses an ellipsoid and shifts nothing, so it does not combine with a"
        f" datum or a CRS. Drop it: {datum.label} has its own ellipsoid."
    )


def _one_of(key: str, value: Any, choices: Any) -> Any:
    if value is not None or key == "angle":
        choose(key, value, choices)
    return value


def checked_zone(zone: str | int) -> str:
    """In its plainest spelling."""
    try:
        return zones.spell(zones.parse_zone(str(zone)))
    except DataError as error:
        raise UsageError(f"{error.text} Correct --zone.") from None


def by_names(origin: Any) -> Any:
    """An origin in the order latitude, longitude, height, if its three parts have names."""
    own = getattr(origin, "_fields", None) or (origin.index if kind_of(origin) == "pandas" else ())
    if len(own) != 3 or len(getattr(origin, "shape", "1")) != 1:
        return origin
    from geoconv.words import names as words

    order = words.order(words.parse_all(list(map(str, own))), "geodetic")
    return origin.iloc[order] if hasattr(origin, "iloc") else [origin[k] for k in order]


def _origin(origin: Sequence[float], angle: str) -> tuple[float, float, float]:
    try:
        lat, lon, h = intake.as_floats(by_names(origin), "", angle != "rad").reshape(3).tolist()
    except (TypeError, ValueError):
        lat = lon = h = math.nan
    if not math.isfinite(lon + h) or not abs(lat) <= (math.pi / 2 if angle == "rad" else 90):
        raise UsageError(f"origin must be one latitude, longitude and height, not {origin!r}.")
    return lat, lon, h


def _epoch(epoch: float | str) -> float:
    if (year := instants.epoch_of(epoch)) is None:
        raise UsageError(f'--epoch "{epoch}" is not a year, such as 2020.5.')
    return year
