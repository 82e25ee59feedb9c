"""From a frame's name, or a CRS in any form, to its entry in the table of frames."""

from geoconv.earth import lookup, systems
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError
from geoconv.frames.table import NAMED, SYNONYMS

_AMBIGUOUS = ("eci", "inertial")


def name_of(given: object) -> str:
    """A frame's name, or the text of a CRS."""
    if isinstance(given, str) and given.lower() in NAMED:
        return given.lower()
    return lookup.as_text(given)


def find(name: str) -> tuple[str, Crs | None]:
    """The frame's key in `FRAMES`, and the CRS if `name` is one."""
    if name in NAMED:
        return name, None
    if name.lower() in _AMBIGUOUS:
        raise UsageError(
            f'"{name}" names no one frame, and the choices lie kilometres apart: teme for SGP4 and'
            " two-line elements, gcrs for the ICRF's axes, or eme2000 for J2000."
        )
    try:
        crs = systems.system(name, NAMED)
    except UsageError as error:
        if (meant := SYNONYMS.get(name.lower())) in NAMED:
            raise UsageError(f'Unknown frame "{name}". Did you mean {meant}?') from None
        if not name.isalpha():
            raise
        raise UsageError(f"{error.text} A frame must be one of {', '.join(NAMED)}.") from None
    return crs.frame, crs
