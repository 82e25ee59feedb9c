"""The two sides of a conversion: each one's frame, system, datum and body."""

from typing import NamedTuple

from geoconv.body import Body, as_body, is_earth
from geoconv.earth import lookup, systems, utm, vertical
from geoconv.earth.systems import System
from geoconv.errors import UsageError
from geoconv.frames.table import FRAMES, NAMED, lineage

_AMBIGUOUS = ("eci", "inertial")
_SYNONYMS = {"j2000": "eme2000", "icrf": "gcrs", "gcrf": "gcrs", "ups": "utm", "usng": "mgrs"}
_SYNONYMS |= dict.fromkeys(("lla", "llh", "latlon", "geographic"), "geodetic")
_SYNONYMS |= dict.fromkeys(("xyz", "ecf", "itrf", "itrs", "cartesian"), "ecef")


class Side(NamedTuple):
    frame: str
    body: Body
    #: The CRS that stood for the frame.
    system: System | None = None
    #: None if neither side has one, so that nothing is shifted.
    datum: System | None = None

    @property
    def has_height(self) -> bool:
        return "geodetic" in lineage(self.frame)


def name_of(given: object) -> str:
    """A frame's name, or the text of a CRS."""
    if isinstance(given, str) and given.lower() in NAMED:
        return given.lower()
    return lookup.as_text(given)


def resolve(name: str) -> tuple[str, System | None]:
    """The frame, and the CRS if it is one."""
    if name in NAMED:
        return name, None
    if name.lower() in _AMBIGUOUS:
        raise UsageError(
            f'"{name}" names no one frame, and the choices lie kilometres apart: teme for SGP4 and'
            " two-line elements, gcrs for the ICRF's axes, or eme2000 for J2000."
        )
    if meant := _SYNONYMS.get(name.lower()):
        raise UsageError(f'Unknown frame "{name}". Did you mean {meant}?')
    try:
        found = systems.system(name, NAMED)
    except UsageError as error:
        if not name.isalpha():
            raise
        raise UsageError(f"{error} A frame must be one of {', '.join(NAMED)}.") from None
    return found.frame, found


def _datum(system: System | None, flag: str | None, which: str) -> System | None:
    stated = systems.system(flag) if flag else None
    if system and stated and not system.shares_datum(stated):
        raise UsageError(
            f"{system.label} has its own datum, which is not {stated.label}. Drop --{which}-datum."
        )
    return system or stated


def pair(
    source: str, target: str, body: Body | str, in_datum: str | None, out_datum: str | None
) -> tuple[Side, Side]:
    """A side's datum is its CRS's, else the one stated, else WGS84; off Earth, the other side's."""
    ends, shape = (resolve(source), resolve(target)), as_body(body)
    datums = [_datum(ends[0][1], in_datum, "in"), _datum(ends[1][1], out_datum, "out")]
    if known := datums[0] or datums[1]:
        if shape != as_body("WGS84"):
            raise UsageError(
                "--body chooses an ellipsoid and shifts nothing, so it does not combine with a"
                f" datum or a CRS. Drop it: {known.label} has its own ellipsoid."
            )
        usual = systems.system(systems.WGS84) if is_earth(known.body) else known
        datums = [datum or usual for datum in datums]
    first, second = (
        Side(frame, datum.body if datum else shape, system, datum)
        for (frame, system), datum in zip(ends, datums, strict=True)
    )
    for side in (first, second):
        if FRAMES[side.frame].needs == "zone":
            utm.require_ellipsoid(side.body.axes)
        if (side.frame == "mgrs" or FRAMES[side.frame].inertial) and not is_earth(side.body):
            raise UsageError(f"The frame {side.frame} is Earth's. Choose another frame or body.")
        if FRAMES[side.frame].inertial and side.datum and not vertical.is_geocentric(side.body):
            raise UsageError(
                f"The frame {side.frame} is about Earth's centre, so it cannot be on"
                f" {side.datum.label}. Drop --{'in' if side is first else 'out'}-datum."
            )
    return first, second
