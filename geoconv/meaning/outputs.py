"""The columns of a conversion's results: their names, units and decimals."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from geoconv.earth import mgrs
from geoconv.engine import carried
from geoconv.engine.system import CoordinateSystem
from geoconv.frames.table import FRAMES
from geoconv.meaning.settings import Settings, WriteOptions
from geoconv.methods.types import Array
from geoconv.notation.output import Output
from geoconv.notation.units import Axis, is_angle

# Decimals beyond those of a metre, for about the same step on the ground.
_MORE_DECIMALS = {"km": 3, "deg": 5, "rad": 7, "dms": 2}


def columns(target: CoordinateSystem, settings: Settings, per_year: bool) -> list[Output]:
    kind, frame, writing = target.kind, FRAMES[target.kind], settings.writing
    if kind == "mgrs":
        return [Output("mgrs", "mgrs", "", None, False, False)]
    outputs = [Output("zone", "zone", "", None, False, False)] if kind == "utm" else []
    for name, axis in zip(frame.names, target.axes, strict=True):
        if name == "h" and target.heights_above[0]:
            name = "depth" if target.crs and target.crs.down else "h_msl"
        outputs.append(_column(f"{name}_{kind}" if frame.inertial else name, axis, target, writing))
    return [*outputs, *_carried(target, settings, per_year)]


def _carried(target: CoordinateSystem, settings: Settings, per_year: bool) -> Iterator[Output]:
    """In the order of `carried.QUANTITIES`."""
    if not (motion := FRAMES[target.kind].motion):
        return
    reading, writing = settings.reading, settings.writing

    def lengths(names: Iterable[str], part: str) -> Iterator[Output]:
        for name, unit in zip(names, carried.units(target), strict=True):
            yield _column(name, Axis("length", unit), target, writing)._replace(carried=part)

    def number(name: str, part: str, more: int, unit: str = "") -> Output:
        decimals = None if writing.precision is None else max(writing.precision, 3) + more
        named, quantity = f"{name}_rad" if unit == "rad" else name, "angle" if unit else "ratio"
        return Output(named, quantity, unit, decimals, False, name == "yaw", part)

    if reading.velocity is not None:
        # Names that only repeat the input's time unit stay as programs know them.
        is_named = per_year and (reading.velocity_per or settings.request.option("out_epoch"))
        for one in lengths(motion.result._fields, "velocity"):
            name = f"{one.name}_per_year" if is_named else one.name
            yield one._replace(name=name, per="/yr" if per_year else "/s")
    if reading.sigma is not None:
        yield from lengths((f"sigma_{axis}" for axis in motion.axes), "sigma")
        for i, k in carried.PAIRS:
            yield number(f"corr_{motion.axes[i][0]}{motion.axes[k][0]}", "sigma", 0)
    if reading.attitude is not None:
        fields = carried.attitude_type(target.kind)._fields
        unit = "" if len(fields) == 4 else "rad" if target.angle == "rad" else "deg"
        yield from (number(name, "attitude", 0 if unit == "deg" else 3, unit) for name in fields)
    if writing.factors:
        yield number("convergence", "factors", 1, "deg")
        yield from (number(name, "factors", 3) for name in ("scale", "combined_scale"))


def _column(name: str, axis: Axis, target: CoordinateSystem, writing: WriteOptions) -> Output:
    unit, places = (
        "dms" if writing.dms and is_angle(axis.quantity) else axis.unit,
        writing.precision,
    )
    suffix = "" if unit in ("m", "deg") else unit.replace("-", "_")
    name = "_".join(filter(None, [name, "west" if axis.west else "", suffix]))
    decimals = None if places is None else places + _MORE_DECIMALS.get(unit, 0)
    wraps = axis.quantity == "azimuth" or (axis.quantity == "longitude" and target.lon_range == 360)
    return Output(name, axis.quantity, unit, decimals, axis.west, wraps)


def values(outputs: Sequence[Output], results: Sequence[Array], digits: int) -> list[Any]:
    """One array for each column, from what `Transformer.solve` gave."""
    if outputs[0].quantity == "mgrs":
        return [mgrs.references(results, digits)]
    ordered = [results[3], *results[:3], *results[5:]] if outputs[0].quantity == "zone" else results
    return [output.rounded(part) for output, part in zip(outputs, ordered, strict=True)]
