"""The columns of a conversion's results: their names, units and decimals."""

from geoconv.frames.table import FRAMES
from geoconv.notation.output import Output
from geoconv.notation.units import is_angle
from geoconv.options import Options

# Decimals beyond those of a metre, for about the same step on the ground.
_MORE_DECIMALS = {"km": 3, "deg": 5, "rad": 7, "dms": 2}


def outputs(options: Options) -> list[Output]:
    target, frame = options.target_frame, FRAMES[options.target_frame]
    if target == "mgrs":
        return [Output("mgrs", "mgrs", "", None, False, False)]
    found = [Output("zone", "zone", "", None, False, False)] if target == "utm" else []
    for position, (name, quantity) in enumerate(zip(frame.names, frame.quantities, strict=True)):
        found.append(
            _output(options, f"{name}_{target}" if frame.inertial else name, quantity, position)
        )
    if options.velocity is not None and frame.motion:
        names = frame.motion.result._fields  # type: ignore[attr-defined]
        found += (_output(options, name, "length", None)._replace(moving=True) for name in names)
    return found


def _output(options: Options, name: str, quantity: str, position: int | None) -> Output:
    system = None if position is None else options.out_system
    length = "m" if not system else system.height_unit if position == 2 else system.unit
    unit = options.out_angle if is_angle(quantity) else options.out_unit or length
    west = quantity == "longitude" and (options.west_positive or bool(system and system.west))
    if name == "h" and (options.geoid is not None or (system and system.vertical)):
        name = "depth" if system and system.down else "h_msl"
    parts = [name, "west" if west else "", "" if unit in ("m", "deg") else unit.replace("-", "_")]
    decimals = options.decimals(_MORE_DECIMALS.get(unit, 0))
    wraps = quantity == "azimuth" or (quantity == "longitude" and int(options.lon_range) == 360)
    return Output("_".join(filter(None, parts)), quantity, unit, decimals, west, wraps)
