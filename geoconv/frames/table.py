"""The table of frames. Commands, options and conversions all follow from it.

The frames form a tree with ECEF at its root. A chain goes down to where two branches meet, and up.
"""

from typing import Any, NamedTuple

from geoconv import results
from geoconv.frames import derivatives, steps
from geoconv.frames.derivatives import Derivative
from geoconv.frames.steps import Move

METHODS = ("eberly", "maisonobe", "bowring")


class Motion(NamedTuple):
    """What a frame needs for velocities, uncertainties and attitudes."""

    #: The named tuple of its velocities.
    result: Any
    derivative: Derivative

    @property
    def axes(self) -> list[str]:
        return [field[1:].lstrip("_") for field in self.result._fields]


class Frame(NamedTuple):
    """A frame, and its steps to and from its base."""

    result: type[tuple[Any, ...]]
    #: What each coordinate is: length, distance (never negative), latitude, longitude,
    #: azimuth or elevation.
    quantities: tuple[str, str, str]
    base: str
    to_base: Move
    from_base: Move
    motion: Motion | None = None
    #: What its steps need besides the point: "origin", "time" or "zone".
    needs: str = ""

    @property
    def names(self) -> tuple[str, str, str]:
        return self.result._fields[:3]  # type: ignore[attr-defined,no-any-return]

    @property
    def local(self) -> bool:
        return self.needs == "origin" or self.base == "enu"

    @property
    def inertial(self) -> bool:
        return self.needs == "time" or self.base == "gcrs"

    @property
    def grid(self) -> bool:
        return self.base == "geodetic"

    @property
    def has_height(self) -> bool:
        """Whether its third coordinate is a geodetic height."""
        return self.names[2] == "h"

    @property
    def has_angles(self) -> bool:
        """Among its coordinates, or in its origin."""
        return self.local or self.quantities[0] != "length"

    @property
    def fewest(self) -> int:
        """How many coordinates a point needs. Without a third, it lies on the surface."""
        return 2 if self.has_height or self.quantities[0] == "latitude" else 3


_LENGTHS = ("length", "length", "length")


def _rotated(result: type[tuple[Any, ...]], base: str, way: steps.Rotated, needs: str) -> Frame:
    motion = Motion(results.Velocity, derivatives.rotated(way))
    return Frame(result, _LENGTHS, base, way.to_base, way.from_base, motion, needs)


FRAMES = {
    "ecef": Frame(
        results.ECEF, _LENGTHS, "", steps.same, steps.same,
        Motion(results.Velocity, derivatives.same),
    ),
    "geodetic": Frame(
        results.Geodetic,
        ("latitude", "longitude", "length"),
        "ecef",
        lambda context, *point: context.run("to_ecef", *point),
        lambda context, *point: context.run(context.method, *point),
        Motion(results.VelocityENU, derivatives.horizon),
    ),
    "spherical": Frame(
        results.Spherical,
        ("latitude", "longitude", "distance"),
        "ecef",
        lambda context, *point: context.run("from_polar", *point),
        lambda context, *point: context.run("to_polar", *point),
    ),
    "enu": Frame(
        results.ENU,
        _LENGTHS,
        "ecef",
        lambda context, *point: context.site.to_ecef(*point),
        lambda context, *point: context.site.to_enu(*point),
        Motion(results.VelocityENU, derivatives.at_origin),
        needs="origin",
    ),
    "ned": Frame(
        results.NED, _LENGTHS, "enu", steps.swap_enu_ned, steps.swap_enu_ned,
        Motion(results.VelocityNED, derivatives.ned),
    ),
    "aer": Frame(
        results.AER, ("azimuth", "elevation", "distance"), "enu", steps.aer_to_enu, steps.enu_to_aer
    ),
    "utm": Frame(
        results.UTM, _LENGTHS, "geodetic", steps.from_utm, steps.to_utm,
        Motion(results.VelocityGrid, derivatives.on_utm), needs="zone",
    ),
    # UTM's numbers, which are read and written as one text.
    "mgrs": Frame(results.UTM, _LENGTHS, "geodetic", steps.from_utm, steps.to_utm, needs="zone"),
    "teme": _rotated(results.TEME, "ecef", steps.TEME, "time"),
    "gcrs": _rotated(results.GCRS, "ecef", steps.GCRS, "time"),
    "eme2000": _rotated(results.EME2000, "gcrs", steps.EME2000, ""),
    # Of any projected CRS, and asked for by that.
    "projected": Frame(
        results.Projected, _LENGTHS, "geodetic", steps.from_map, steps.to_map,
        Motion(results.VelocityGrid, derivatives.on_map),
    ),
}  # fmt: skip

#: Those that are asked for by name.
NAMED = tuple(name for name in FRAMES if name != "projected")


#: Names for exactly that frame, which files and columns may use.
ALIASES = {
    "ecef": ("ecef", "ecf", "ecr", "itrf", "itrs"),
    "mgrs": ("mgrs", "usng"),
    "teme": ("teme",),
    "gcrs": ("gcrs", "gcrf", "icrs", "icrf", "icrf2", "icrf3"),
    "eme2000": ("eme2000", "j2000", "mj2000", "eme00", "eme2k"),
}
#: Looser words, which are only good for a suggestion.
_NEAR = {
    "geodetic": "lla llh blh ll latlon latlong latlng lonlat geo geod geographic wgs84 wgs gps",
    "ecef": "xyz cart cartesian geocentric",
    "spherical": "sph polar planetocentric",
    "enu": "local topocentric",
    "aer": "azel altaz",
    "utm": "ups",
    "crs": "epsg proj projected grid",
}
#: The frame that a user may mean by each word; or "crs", for any reference system.
SYNONYMS = {word: frame for frame, words in _NEAR.items() for word in words.split()}
SYNONYMS |= {word: frame for frame, words in ALIASES.items() for word in words}


def lineage(name: str) -> list[str]:
    """A frame, its base, and so on down to ECEF."""
    return [name, *lineage(FRAMES[name].base)] if name else []


def needs_time(source: str, target: str) -> bool:
    apart = set(lineage(source)) ^ set(lineage(target))
    return any(FRAMES[name].needs == "time" for name in apart)
