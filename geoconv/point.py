"""One point, from typed text to printed text."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from geoconv.conventions import pasted, plausibility
from geoconv.conventions.arguments import read_point, read_with_zone
from geoconv.conventions.conversion import Conversion
from geoconv.errors import DataError, UsageError
from geoconv.findings import Finding, say
from geoconv.frames.steps import VELOCITY
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation.output import Output
from geoconv.notation.units import LENGTHS
from geoconv.options import Keywords, Options

__all__ = ["convert_named", "convert_point"]

_AS_A_TABLE = "give a table, or pipe the point in: echo 48.86 2.29 | geoconv …"


def convert_point(
    point: str | Sequence[str],
    target: str,
    *,
    output: str | None = None,
    **options: Unpack[Keywords],
) -> list[str]:
    """What the to-* commands print for a point, with their options as keywords.

    With `output`, the line is also written to that text file.

    >>> convert_point("45°N, 0°E", "ecef", out_unit="km")
    ['4517.590878849', '0.000000000', '4487.348408866']
    """
    settings = Options(target, **options)
    texts = [text for _, text in _convert(point, settings, output)]
    _write(" ".join(texts), output)
    return texts


def convert_named(
    point: str | Sequence[str],
    target: str,
    *,
    output: str | None = None,
    **options: Unpack[Keywords],
) -> dict[str, float | str | None]:
    """What --json prints: the same values, by their columns' names. NaN is None.

    >>> convert_named("geo:60.39,5.32", "utm", precision=1)
    {'zone': '32north', 'easting': 297230.2, 'northing': 6700510.2, 'h': 0.0}
    """
    import json

    found = {
        column.name: None if text == "NaN" else text if column.is_text else float(text)
        for column, text in _convert(point, Options(target, **options), output)
    }
    _write(json.dumps(found, ensure_ascii=False), output, ".json")
    return found


def _write(line: str, output: str | None, also: str = "") -> None:
    if output is None or output == "-":
        return
    from geoconv.tables.atomic import replacing
    from geoconv.tables.formats import places

    is_text = places.is_text(output, Options("ecef")) or (also and output.lower().endswith(also))
    if not is_text or output.lower().endswith(".gz"):
        raise UsageError(f"One point is written as text. For {output}, {_AS_A_TABLE}")
    with replacing(output) as stream:
        stream.write(f"{line}\n".encode())


def _as_pasted(arguments: Sequence[str], options: Options) -> tuple[Sequence[str], Options]:
    """The values in the frame's order, and the options that their notation implies."""
    found = pasted.recognise(arguments, options)
    if found.source and options.source is None:
        options = replace(options, source=found.source)
    elif found.source not in (None, options.source_frame):
        raise UsageError(
            f"The point is written as {found.source}, not {options.source}. Drop --from."
        )
    if found.in_angle and (options.in_angle is None or found.in_angle == "deg"):
        words = {"ddmm": "degrees and minutes", "ddmmss": "degrees, minutes and seconds"}
        if found.in_angle in words:
            say(Finding("note", f"The angles were read as {words[found.in_angle]}, run together."))
        options = replace(options, in_angle=found.in_angle)
    return found.texts, options


def _convert(
    point: str | Sequence[str], settings: Options, output: str | None
) -> list[tuple[Output, str]]:
    if settings.columns is not None:
        raise UsageError("--columns belongs to a file. Give a point's values in the frame's order.")
    if settings.format is not None:
        raise UsageError(
            f"One point is printed as text, or with --json. For --format, {_AS_A_TABLE}"
        )
    arguments, settings = _as_pasted([point] if isinstance(point, str) else point, settings)
    conversion = Conversion(settings, settings.default_source)
    if conversion.awaits_origin:
        raise UsageError("--origin first needs a file. For one point, give --origin LAT,LON,H.")
    try:
        values, extras = read_with_zone(arguments, conversion.source, settings)
    except DataError as error:
        # A datum's name, such as ITRF2014, is also that of its geographic system.
        if settings.in_system and "is not a latitude" in str(error):
            fix = f'For x, y and z, pass --from ecef --in-datum "{settings.in_system.text[:80]}".'
            raise DataError(f"{error} {fix}") from None
        raise
    _require_constants(conversion, extras)
    if settings.velocity is not None:
        extras |= _velocity(settings)
    _warn_if_misplaced(conversion, values)
    results, findings = conversion.run(values, extras)
    if findings.faults:
        raise DataError(f"Cannot convert: {findings.faults[0]}")
    for remark, count in findings.counts.items():
        say(remark, count, settings.strict)
    if settings.plot is not None:
        from geoconv.tables.picture import draw_point

        draw_point(conversion, values, extras, results, output)
    pairs = zip(conversion.outputs, results, strict=True)
    return [(column, column.text(result[0].item())) for column, result in pairs]


def _warn_if_misplaced(conversion: Conversion, values: Sequence[Array]) -> None:
    options, found = conversion.options, None
    if conversion.source == "ecef":
        found = plausibility.misplaced(values, conversion.body, options.in_unit or "m")
    elif FRAMES[conversion.source].inertial and options.in_unit is None:
        found = plausibility.buried(values, conversion.body, "m")
    if found and not plausibility.is_confirmed(found, options):
        unit = f" If they are in {found.cause}, pass --in-unit {found.cause}."
        say(
            Finding("doubt", found.text + (unit if found.cause in LENGTHS else "")),
            strict=options.strict,
        )


def _require_constants(conversion: Conversion, extras: dict[str, Array]) -> None:
    """A point has no columns, so the options must hold the values themselves."""
    options, given = conversion.options, conversion.constants
    if conversion.source == "utm" and "zone" not in extras | given:
        raise UsageError("UTM needs its zone, as in 32north 297230 6700510, or `--zone 32north`.")
    both = "zone" in extras and "zone" in given and conversion.target != "utm"
    if both and extras["zone"] % 100 != given["zone"] % 100:
        raise UsageError(f"The point names another zone than --zone {options.zone}. Drop one.")
    if options.time is not None and "day" not in given:
        raise UsageError(f'--time "{options.time}" is not a time, such as 2004-04-06T07:51:28.386.')
    if options.epoch is not None and "epoch" not in given:
        raise UsageError(f'--epoch "{options.epoch}" is not a year, such as 2020.5.')


def _velocity(options: Options) -> dict[str, Array]:
    given = options.velocity
    texts = [given] if isinstance(given, str) else list(map(str, given or ()))
    try:
        values = read_point(texts, "ecef", replace(options, source="ecef", default_height=None))
    except ValueError:
        raise UsageError(f'For one point, --velocity is three numbers, not "{given}".') from None
    return dict(zip(VELOCITY, values, strict=True))
