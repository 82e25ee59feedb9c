"""One point, from typed text to printed text."""

from collections.abc import Sequence
from typing import Unpack

from geoconv.conventions import plausibility
from geoconv.conventions.arguments import read_point
from geoconv.conventions.conversion import Conversion
from geoconv.conventions.log import warn
from geoconv.errors import DataError, UsageError
from geoconv.notation.units import LENGTHS
from geoconv.options import Keywords, Options

__all__ = ["convert_point"]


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
    if settings.columns is not None:
        raise UsageError("--columns belongs to a file. Give a point's values in the frame's order.")
    conversion = Conversion(settings, settings.default_source)
    if conversion.awaits_origin:
        raise UsageError("--origin first needs a file. For one point, give --origin LAT,LON,H.")
    values = read_point([point] if isinstance(point, str) else point, conversion.source, settings)
    if conversion.source == "ecef":
        found = plausibility.misplaced(values, conversion.body, settings.in_unit or "m")
        if found and not plausibility.is_confirmed(found, settings):
            unit = f" If they are in {found.cause}, pass --in-unit {found.cause}."
            warn(found.text + (unit if found.cause in LENGTHS else ""), settings)
    results, faults = conversion.run(values)
    if faults:
        raise DataError(f"Cannot convert: {faults[0]}")
    pairs = zip(conversion.outputs, results, strict=True)
    texts = [column.text(float(result[0])) for column, result in pairs]
    if output is not None and output != "-":
        from geoconv.tables.atomic import replacing
        from geoconv.tables.formats import places

        if not places.is_text(output) or output.lower().endswith(".gz"):
            raise UsageError(f"One point is written as text. For {output}, give a table.")

        with replacing(output) as stream:
            stream.write(f"{' '.join(texts)}\n".encode())
    return texts
