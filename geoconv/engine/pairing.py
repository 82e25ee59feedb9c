"""Checks that two systems go together, and fills in what one leaves to the other."""

from geoconv.arrays.types import CrsLike
from geoconv.body import as_body, is_earth
from geoconv.earth.systems import WGS84
from geoconv.engine.system import CoordinateSystem, no_shift_for_a_body
from geoconv.errors import UsageError
from geoconv.frames.table import FRAMES

Pair = tuple[CoordinateSystem, CoordinateSystem]


def as_systems(source: CoordinateSystem | CrsLike, target: CoordinateSystem | CrsLike) -> Pair:
    """A frame that is given by its name alone is on the other system's body."""

    def made(given: CoordinateSystem | CrsLike, other: object) -> CoordinateSystem:
        if isinstance(given, CoordinateSystem):
            return given
        system = CoordinateSystem(given)
        if isinstance(other, CoordinateSystem) and not (other.datum_crs or system.crs):
            return system.changed(body=other.body)
        return system

    return made(source, target), made(target, source)


def completed(source: CoordinateSystem, target: CoordinateSystem) -> Pair:
    """With a datum on both or on neither: WGS84, or on another planet the other system's."""
    if len({source.time_scale, target.time_scale} - {None}) > 1:
        raise UsageError(
            f"The two systems state different values of time_scale, {source.time_scale} and"
            f" {target.time_scale}. A conversion keeps it, so state it once."
        )
    if known := source.datum_crs or target.datum_crs:
        if any(not end.datum_crs and end.body != as_body("WGS84") for end in (source, target)):
            raise no_shift_for_a_body(known)
        usual = WGS84 if is_earth(known.body) else known.text
        source, target = (e if e.datum_crs else e.changed(datum=usual) for e in (source, target))
    elif source.body != target.body and not _share_ecef(source, target):
        raise UsageError(
            f"The two systems are on different bodies: {source}; and {target}. Give both one body,"
            " or each its datum."
        )
    return source, target


def _share_ecef(*ends: CoordinateSystem) -> bool:
    """Whether both are on Earth, and at most one has any use for its ellipsoid."""
    frames = [FRAMES[end.kind] for end in ends]
    is_needed = all(frame.has_height or frame.local for frame in frames)
    return all(is_earth(end.body) for end in ends) and not is_needed
