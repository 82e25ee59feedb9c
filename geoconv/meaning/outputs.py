"""The columns of a conversion's results: their names, units and decimals."""

from collections.abc import Sequence
from typing import Any

from geoconv.earth import mgrs
from geoconv.engine.system import CoordinateSystem
from geoconv.frames.table import FRAMES
from geoconv.meaning.settings import WriteOptions
from geoconv.methods.types import Array
from geoconv.notation.output import Output
from geoconv.notation.units import Axis, is_angle

# Decimals beyond those of a metre, for about the same step on the ground.
_MORE_DECIMALS = {"km": 3, "deg": 5, "rad": 7, "dms": 2}


def columns(target: CoordinateSystem, writing: WriteOptions, velocity: bool) -> list[Output]:
    kind, frame = target.kind, FRAMES[target.kind]
    if kind == "mgrs":
        return [Output("mgrs", "mgrs", "", None, False, False)]
    outputs = [Output("zone", "zone", "", None, False, False)] if kind == "utm" else []
    for name, axis in zip(frame.names, target.axes, strict=True):
        if name == "h" and target.heights_above[0]:
            name = "depth" if target.crs and target.crs.down else "h_msl"
        outputs.append(_column(f"{name}_{kind}" if frame.inertial else name, axis, target, writing))
    if velocity and frame.motion:
        axis = Axis("length", target.unit or "m")
        names = frame.motion.result._fields  # type: ignore[attr-defined]
        outputs += (_column(name, axis, target, writing)._replace(moving=True) for name in names)
    return outputs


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
    ordered = [results[3], *results[:3]] if outputs[0].quantity == "zone" else results
    return [output.rounded(part) for output, part in zip(outputs, ordered, strict=True)]
