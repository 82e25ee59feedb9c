"""Zones, times and MGRS text as a caller gives them, made into the numbers that a route takes."""

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import kinds, objects
from geoconv.arrays.libraries import kind_of
from geoconv.earth import mgrs
from geoconv.errors import DataError, UsageError
from geoconv.methods.types import Array
from geoconv.notation import instants, zones


def _read_zone(text: str) -> list[float]:
    return [zones.parse_zone(text)]


def _codes(arrays: Sequence[NDArray[Any]], threads: int | None) -> list[Array]:
    number, north = np.broadcast_arrays(*arrays)
    if number.size > 1 and all((part == part.flat[0]).all() for part in (number, north)):
        one = _codes([number.flat[:1], north.flat[:1]], threads)[0]  # as in most tables
        return [np.full(number.shape, one[0])]
    if (odd := (north != 0) & (north != 1) & (north == north)).any():
        raise DataError(f"north is True or False, not {north[odd][0]:g}.")
    return [np.asarray(zones.codes(number, north))]


def _any_zone(values: NDArray[Any]) -> list[Array]:
    return [zone_codes(values, None)]


def _is_text(value: Any) -> bool:
    kind = getattr(value, "dtype", None)
    kind = np.asarray(value).dtype if kind is None else kind
    return getattr(kind, "kind", "") in ("U", "S", "O", "T") or str(kind) == "String"


def zone_codes(zone: object, north: object) -> Any:
    """From text, or from numbers and whether each is in the north."""
    is_lazy = kind_of(zone) == "polars.expr"  # its type is not known yet
    if is_lazy and north is None:
        return objects.decoded(zone, _any_zone, 1)[0]
    if not is_lazy and _is_text(zone):
        if north is not None:
            raise UsageError('Give the zone as text, "32north", or as a number with north=True.')
        return objects.decoded(zone, functools.partial(objects.each, _read_zone, 1), 1)[0]
    values = zone, np.nan if north is None else north
    return kinds.apply(_codes, values, ("zone",), None, ("any", "any"))[0]


def references(text: object) -> list[Any]:
    """The easting, northing and zone's code of each MGRS square."""
    return objects.decoded(text, functools.partial(objects.each, mgrs.decode, 3), 3)


def times(time: Any, scale: str) -> tuple[list[Any], str]:
    """The day and its seconds, and their scale. Astropy's and Skyfield's times know their own."""
    if hasattr(time, "jd1"):
        whole, fraction = time.tai.jd1, time.tai.jd2
    elif hasattr(time, "tai_fraction"):
        whole, fraction = time.whole, time.tai_fraction
    else:
        return objects.decoded(time, instants.from_objects, 2), scale
    day = np.floor(whole - 2400000.5 + fraction)
    seconds = np.clip(whole - 2400000.5 - day + fraction, 0, 1 - 2e-16) * instants.DAY
    return [part if np.ndim(part) else float(part) for part in (day, seconds)], "tai"
