"""The caller's points as three arrays, from those or from one array or table of any kind."""

import functools
from collections.abc import Callable, Mapping, Sequence, Set
from typing import Any

import numpy as np

from geoconv import results
from geoconv.arrays import intake, labels, objects
from geoconv.arrays.libraries import kind_of
from geoconv.earth import mgrs
from geoconv.engine.carried import ATTITUDE, VELOCITY, attitude_type, units
from geoconv.engine.keywords import zone_codes
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import UsageError
from geoconv.findings import Finding, say
from geoconv.frames.steps import ORIGIN
from geoconv.frames.table import FRAMES

#: From three labels to the index of each coordinate's.
Order = Callable[[tuple[str, ...]], Sequence[int]]
#: What the arrays that come with the points are, where a label could say otherwise.
_BESIDE = dict(zip(ORIGIN, FRAMES["geodetic"].quantities, strict=True))
_BESIDE |= dict.fromkeys(VELOCITY, "speed")
_NAMED_KINDS = ("pandas", "polars", "xarray", "dask.dataframe")


def of_position(
    system: CoordinateSystem, u: Any, v: Any = None, w: Any = None
) -> tuple[Sequence[Any], dict[str, Any]]:
    """The three coordinates, and the zone if they bring their own."""
    if system.kind == "mgrs":
        *square, zone = objects.decoded(u, functools.partial(objects.each, mgrs.decode, 3), 3)
        return [*square, 0.0 if w is None else w], {"zone": zone}
    if v is not None:
        if kind_of(u) in _NAMED_KINDS:
            from geoconv.engine import labelled

            labelled.report(system, tuple(str(getattr(part, "name", "")) for part in (u, v, w)))
        return (u, v, 0.0 if w is None and FRAMES[system.kind].has_height else w), {}
    frame = FRAMES[system.kind]
    if type(u).__module__ == results.__name__:
        if u._fields[:3] != frame.names:
            raise UsageError(f"Expected {', '.join(frame.names)}, but got a {type(u).__name__}.")
        if type(u) is not frame.result and not frame.grid:
            text = f"The points are a {type(u).__name__}, but were read as {system.kind}."
            say(Finding("warning", text))
        if isinstance(u, results.UTM) and system.kind == "utm":
            return u[:3], {"zone": zone_codes(u.zone, u.north)}
        return u[:3], {}

    def order(own: tuple[str, ...]) -> Sequence[int]:
        from geoconv.engine import labelled  # numbers and plain arrays need no vocabulary

        return labelled.position_order(system, own)

    return _split(u, frame.names, order), {}


def of_velocity(system: CoordinateSystem, velocity: Any) -> list[Any]:
    """Its three parts along the system's axes, whichever the names say that they are on."""
    from geoconv.engine import labelled

    signs = [1, 1, 1]

    def order(own: tuple[str, ...]) -> Sequence[int]:
        indices, signs[:] = labelled.velocity_order(system, own)
        return indices

    parts = unpacked(velocity, "speed")
    if len(parts) == 1:
        parts = _split(velocity, ("vx", "vy", "vz"), order)
    elif kind_of(parts[0]) in _NAMED_KINDS:
        parts = [parts[k] for k in order(tuple(str(getattr(part, "name", "")) for part in parts))]
    return [part if sign > 0 else _negated(part) for part, sign in zip(parts, signs, strict=True)]


def of_attitude(system: CoordinateSystem, attitude: Any) -> dict[str, Any]:
    """Its parts, in the order of their names if they have any."""
    from geoconv.words import names

    fields = attitude_type(system.kind)._fields
    own = getattr(attitude, "_fields", None) or getattr(attitude, "columns", None)
    if hasattr(attitude, "columns"):
        parts = [attitude[name] for name in attitude.columns]
    elif hasattr(attitude, "shape") or not any(map(np.ndim, attitude)):
        array = attitude if hasattr(attitude, "shape") else intake.as_numbers(attitude, "any")
        parts = [array[..., k] if array.ndim > 1 else array[k] for k in range(array.shape[-1])]
    elif isinstance(attitude, tuple):
        parts = list(attitude)
    else:
        return of_attitude(system, intake.as_numbers(attitude, "any"))
    if len(parts) != len(fields):
        raise UsageError(f"In {system.label}, an attitude is {', '.join(fields)}. Give those.")
    labels = [getattr(part, "name", "") for part in parts] if own is None else own
    order = names.attitude_order(list(map(str, labels)))
    return dict(zip(ATTITUDE, (parts[k] for k in order), strict=False))


def of_covariance(covariance: Any) -> list[Any]:
    """Its nine entries, row by row."""
    array: Any = (
        covariance if hasattr(covariance, "shape") else intake.as_numbers(covariance, "any")
    )
    if array.shape[-2:] != (3, 3):
        raise UsageError(f"A covariance has the shape (…, 3, 3), not {array.shape}.")
    if array.ndim == 2:
        return list(intake.as_floats(array, "any").ravel().tolist())
    if kind_of(array) == "xarray":
        pairs = (dict(zip(array.dims[-2:], divmod(k, 3), strict=True)) for k in range(9))
        return [array.isel(pair, drop=True) for pair in pairs]
    return [array[..., k // 3, k % 3] for k in range(9)]


def _negated(part: Any) -> Any:
    return 0.0 - (intake.as_numbers(part, "speed") if kind_of(part) == "plain" else part)


def unpacked(triple: Any, quantity: str = "") -> Sequence[Any]:
    """The parts of a bare tuple of three; else the value alone, for `_split` to take apart."""
    is_array = np.shape(triple)[-1:] == (3,) if hasattr(triple, "shape") else False
    is_whole = is_array or isinstance(triple, Mapping | Set) or hasattr(triple, "_fields")
    if (
        is_whole
        or _labelled_dimension(triple)
        or not hasattr(triple, "__len__")
        or len(triple) != 3
    ):
        return [triple]
    labels.check(triple, quantity)
    return [triple[0], triple[1], triple[2]]


def quantities(
    ends: Sequence[CoordinateSystem], values: Sequence[Any], given: Sequence[str]
) -> tuple[list[str], bool]:
    """What `kinds.apply` is to hold each value's label to, and whether angles are degrees."""
    source, target = ends
    wanted = [axis.quantity for axis in source.axes]
    for k, axis in enumerate(source.axes):
        if axis.west or axis.unit not in ("m", "deg", "rad"):
            wanted[k] = "any"
            if label := labels.unit_of(values[k]):
                from geoconv.engine import labelled

                labelled.require_label(axis, label, is_shared=kind_of(values[k]) == "pandas")
    is_metric = set(units(source)) == {"m"}
    wanted += ("any" if n in VELOCITY and not is_metric else _BESIDE.get(n, "any") for n in given)
    return wanted, (source if FRAMES[source.kind].has_angles else target).angle != "rad"


def _labelled_dimension(value: Any) -> Any:
    """The dimension of an xarray that has three words for its labels, if there is one."""
    if kind_of(value) != "xarray" or not hasattr(value, "shape"):
        return None
    worded = [d for d in value.dims if value.sizes[d] == 3 and value[d].dtype.kind in "UOT"]
    if len(worded) > 1 or (worded and value.shape[-1] == 3):  # they may be the names of points
        from geoconv.engine import labelled

        worded = [d for d in worded if labelled.names_axes(tuple(map(str, value[d].values)))]
    return worded[-1] if worded else None


def _split(value: Any, names: Sequence[str], order: Order) -> list[Any]:
    """One array of shape (…, 3) as its columns: by their labels if it has any, else in order."""

    def ordered(parts: Sequence[Any], own: Sequence[Any]) -> list[Any]:
        return [parts[k] for k in order(tuple(map(str, own)))]

    kind = kind_of(value)
    if isinstance(value, tuple) and len(fields := getattr(value, "_fields", ())) >= 3:
        return ordered(value, fields[:3])
    if kind in ("pandas", "polars", "dask.dataframe") and hasattr(value, "columns"):
        _require_three((-1, len(own := list(value.columns))), names)
        if kind == "pandas":  # its names may repeat
            return ordered([value.iloc[:, k] for k in range(3)], own)
        return ordered([value[name] for name in own], own)
    if kind == "polars.expr":
        raise UsageError(f"Give one expression for each of {', '.join(names)}.")
    if kind == "xarray":
        if not (dimension := _labelled_dimension(value)):
            _require_three(getattr(value, "shape", ()), names)
            dimension = value.dims[-1]
        parts = [value.isel({dimension: k}, drop=True) for k in range(3)]
        return ordered(parts, value[dimension].values.tolist())
    if kind in ("dask.array", "astropy.utils.masked"):
        _require_three(value.shape, names)
        labels.check(value)
        return [value[..., k] for k in range(3)]
    array = intake.as_numbers(value)
    _require_three(array.shape, names)
    if array.ndim == 1 and type(array) is np.ndarray:
        return ordered(array.tolist(), value.index) if kind == "pandas" else list(array.tolist())
    return [array[..., k] for k in range(3)]


def _require_three(shape: tuple[int, ...], names: Sequence[str]) -> None:
    if shape[-1:] != (3,):
        rows = " If its rows are the coordinates, unpack it with *." if shape[:1] == (3,) else ""
        raise UsageError(
            f"Give {', '.join(names)} as three arguments, or as one array of shape (…, 3), not"
            f" {str(shape).replace('-1', 'n')}.{rows}"
        )
