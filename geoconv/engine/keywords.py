"""What goes with the points: origins, zones, times and epochs, made into arrays by name."""

import functools
from collections.abc import Collection, Mapping, Sequence, Set
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from geoconv.arrays import kinds, labels, objects
from geoconv.arrays.libraries import kind_of
from geoconv.engine import across, carried
from geoconv.engine.chain import Chain
from geoconv.engine.system import CoordinateSystem, by_names
from geoconv.errors import DataError, UsageError, flag
from geoconv.findings import Finding, Findings, say
from geoconv.frames.steps import ORIGIN, TIME
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation import instants, zones

Origin: TypeAlias = Sequence[Any] | Array

#: Why each option may have no effect.
_IDLE = {
    "origin": "belongs to a local frame such as enu, on the way to or from another",
    "time": "belongs to the frames teme, gcrs and eme2000, on the way to or from another",
    "time_scale": "belongs to the times of the frames teme, gcrs and eme2000",
    "epoch": "belongs to a change of datum or of epoch",
    "velocity": "moves the points to another epoch",
    "velocity_per": "belongs to --velocity",
    "zone": "belongs to UTM",
    "north": "belongs to a UTM zone that is given as a number",
    "digits": "belongs to MGRS results",
    "geoid": "governs geodetic heights",
    "in_geoid": "governs the input's geodetic heights",
    "out_geoid": "governs the output's geodetic heights",
    "method": "belongs to the way from ECEF to geodetic",
    "allow_ballpark": "belongs to a change of datum",
    "default_height": "fills the input's geodetic heights",
    **dict.fromkeys(("sheet", "delimiter", "encoding", "skip_rows", "format"), "belongs to a file"),
}


def idle(option: str) -> Finding:
    """The warning for an option, by its keyword, that changes nothing."""
    why = _IDLE.get(option, "belongs to other kinds of coordinates")
    return Finding("warning", f"{flag(option)} {why}, so it has no effect here.", kind=option)


def home(chain: Chain) -> CoordinateSystem:
    """The system that an origin belongs to."""
    return chain.source if FRAMES[chain.source.kind].local else chain.target


def constants(chain: Chain) -> dict[str, NDArray[Any]]:
    """What the two systems state for all their points."""
    source, target, stated = chain.source, chain.target, dict[str, Any]()
    if source.zone:
        stated["zone"] = zones.parse_zone(source.zone)
    if target.zone:
        stated["wanted_zone"] = code = zones.parse_zone(target.zone)
        if source.kind != "utm":
            zones.wishes(np.array([code]))
    is_dated = chain.shift or chain.heights or chain.origins or chain.out_epoch
    if (epoch := source.epoch or target.epoch) and is_dated:
        stated["epoch"] = epoch
    if chain.out_epoch:
        stated["out_epoch"] = chain.out_epoch
    # With two origins, each step takes its own system's.
    if chain.needs_origin and bool(source.origin) != bool(target.origin):
        stated |= zip(ORIGIN, source.origin or target.origin or (), strict=True)
    for system, heights in chain.origins.items():
        if origin := system.in_metres_and_degrees().origin:
            lat, lon, h = np.reshape(origin, (3, 1))
            east = lon + (system.datum_crs.meridian if system.datum_crs else 0)
            heights.require()
            heights.convert(
                (lat, east, h), np.array([epoch]) if epoch else None, found := Findings()
            )
            if found.faults:
                raise UsageError(f"--origin: {found.faults[0]}")
    return {name: np.array(value) for name, value in stated.items()}


def given(
    chain: Chain,
    own: Collection[str],
    time: object,
    epoch: object,
    zone: object,
    north: object,
    origin: Origin | None,
    digits: int,
) -> dict[str, Any]:
    """The keywords of `transform`. `own` names what the points themselves have brought."""
    source, target, arrays, unused = chain.source, chain.target, dict[str, Any](), []
    if origin is not None and chain.needs_origin and not (source.origin and target.origin):
        arrays |= zip(ORIGIN, origin_parts(origin, home(chain).angle != "rad"), strict=True)
    elif origin is not None:
        unused.append("origin")
    if zone is not None or north is not None:
        lacks = source.kind == "utm" and not (source.zone or "zone" in own)
        name, system = (
            ("zone", source) if lacks or target.kind != "utm" else ("wanted_zone", target)
        )
        if zone is None and system.zone and system.zone.isdecimal():
            zone = int(system.zone)
        if system.kind == "utm" and zone is not None:
            arrays[name] = zone_codes(zone, north)
        else:
            unused.append("north" if zone is None else "zone")
    if time is not None and chain.needs_time:
        arrays |= zip(TIME, _times(time), strict=True)
    elif time is not None:
        unused.append("time")
    if epoch is not None:
        arrays["epoch"] = epoch
        unused += [] if source.datum_crs or chain.out_epoch else ["epoch"]
    if digits != 5 and target.kind != "mgrs":
        unused.append("digits")
    for option in unused:
        say(idle(option))
    return arrays


def require_motion(chain: Chain, names: Collection[str]) -> None:
    """Refuse if the points' epoch differs from the results', and nothing moves them."""
    if not chain.out_epoch:
        return
    if not (chain.source.epoch or "epoch" in names):
        if chain.plate:
            raise UsageError(across.NO_EPOCH)
    elif chain.plate is None and carried.VELOCITY[0] not in names:
        raise UsageError(
            "Nothing moves the points to the other epoch. Give --velocity in lengths a year, or"
            " their plate, as in `--plate EURA`."
        )
    elif chain.plate is None and carried.PER_YEAR not in names:
        raise UsageError(
            "Only velocities in lengths a year move the points to another epoch. If they are such,"
            " pass `--velocity-per year`."
        )


def require(chain: Chain, names: Collection[str]) -> None:
    """Refuse if something that the steps need is not among these names."""
    if chain.needs_origin and ORIGIN[0] not in names and not home(chain).origin:
        raise UsageError("A local frame needs --origin: a latitude, a longitude and a height.")
    if chain.needs_time and TIME[0] not in names:
        raise UsageError(
            "The Earth turns under an inertial frame, so pass the time, as in"
            " `--time 2004-04-06T07:51:28`."
        )
    if chain.source.kind == "utm" and "zone" not in names:
        raise UsageError("UTM needs its zone with the hemisphere, as in `--zone 32north`.")
    chain.require("epoch" in names)


def origin_parts(origin: Origin | None, degrees: bool | None = None) -> tuple[Any, Any, Any]:
    if type(origin) is not tuple:  # the parts may not keep the unit of the whole
        labels.check(origin, degrees=degrees)
    # These unpack as well, but into their keys, or in any order.
    if isinstance(origin, Mapping | Set) or (hasattr(origin, "iloc") and np.ndim(origin) == 2):  # type: ignore[arg-type,unused-ignore]
        origin = None
    try:
        lat, lon, h = origin if type(origin) is tuple else by_names(origin)
    except (TypeError, ValueError):
        raise UsageError(
            "A local frame needs origin=(lat, lon, h): three numbers, or three arrays."
        ) from None
    return lat, lon, h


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


def _times(time: Any) -> list[Any]:
    """The arrays of `TIME`. Astropy's and Skyfield's times know their own scale."""
    if hasattr(time, "jd1"):
        whole, fraction = time.tai.jd1, time.tai.jd2
    elif hasattr(time, "tai_fraction"):
        whole, fraction = time.whole, time.tai_fraction
    else:
        parts = objects.decoded(time, instants.from_objects, 3)
        kind = getattr(time, "dtype", None)  # numpy's times lose their zone
        is_zoned = getattr(kind, "tz", None) or getattr(kind, "time_zone", None)
        return [*parts[:2], instants.OWN["utc"]] if is_zoned else parts
    day = np.floor(whole - 2400000.5 + fraction)
    seconds = np.clip(whole - 2400000.5 - day + fraction, 0, 1 - 2e-16) * instants.DAY
    return [
        *(part if np.ndim(part) else float(part) for part in (day, seconds)),
        instants.EXACT_TAI,
    ]
