"""One point, from typed text to printed text."""

import contextlib
import re
from collections.abc import Sequence
from typing import Unpack

import numpy as np

from geoconv.earth import datums, mgrs, proj
from geoconv.engine import carried
from geoconv.engine.keywords import idle
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError, UsageError, marked
from geoconv.findings import Finding, say
from geoconv.frames import names
from geoconv.frames.steps import TIME
from geoconv.frames.table import FRAMES
from geoconv.meaning import outputs, plausibility, positions, typed
from geoconv.meaning.facts import Fact, resolve
from geoconv.meaning.points import Points
from geoconv.meaning.positions import Written
from geoconv.meaning.request import FIRST, Request
from geoconv.meaning.settings import Settings, take_apart
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.notation.numerals import Marks
from geoconv.notation.output import Output
from geoconv.notation.units import Axis
from geoconv.options import Keywords
from geoconv.results import Operation

__all__ = ["convert_named", "convert_point", "operations_at"]

_PACKED = {"ddmm": "degrees and minutes", "ddmmss": "degrees, minutes and seconds"}
_AS_A_TABLE = "give a table, or pipe the point in: echo 48.86 2.29 | geoconv …"


def convert_point(
    point: str | Sequence[str],
    target: str,
    *,
    output: str | None = None,
    **options: Unpack[Keywords],
) -> list[str]:
    """Convert one point that is written as text, and return what a to-* command would print.

    Parameters
    ----------
    point : str or sequence of str
        The point in any notation that the command takes, as one text or as its arguments. It is in
        degrees and metres, unless the text or the options say otherwise.
    target : str
        The frame or the CRS to convert to.
    output : str, optional
        A text file to write the line to as well.
    **options
        The options of the to-* commands, as listed in `geoconv.options.Keywords`.

    Returns
    -------
    list of str
        The printed values, in the target's order.

    Raises
    ------
    DataError
        If the point cannot be read or converted.
    UsageError
        If an option is invalid, is needed and missing, or belongs to a table.

    Examples
    --------
    >>> convert_point("45°N, 0°E", "ecef", out_unit="km")
    ['4517.590878849', '0.000000000', '4487.348408866']
    """
    settings = take_apart(target, **options)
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
    """Convert one point that is written as text, and return what `--json` would print.

    Parameters
    ----------
    point : str or sequence of str
        The point, as for `convert_point`.
    target : str
        The frame or the CRS to convert to.
    output : str, optional
        A text or .json file to write the JSON object to as well.
    **options
        The options of the to-* commands, as listed in `geoconv.options.Keywords`.

    Returns
    -------
    dict
        The values by their columns' names, rounded to `precision`. NaN becomes None.

    Raises
    ------
    DataError
        If the point cannot be read or converted.
    UsageError
        If an option is invalid, is needed and missing, or belongs to a table.

    Examples
    --------
    >>> convert_named("geo:60.39,5.32", "utm", precision=1)
    {'zone': '32north', 'easting': 297230.2, 'northing': 6700510.2, 'h': 0.0}
    """
    import json

    found = {
        column.name: None if text == "NaN" else text if column.is_text else float(text)
        for column, text in _convert(point, take_apart(target, **options), output)
    }
    _write(json.dumps(found, ensure_ascii=False), output, ".json")
    return found


def operations_at(
    point: Sequence[str], target: str, **options: Unpack[Keywords]
) -> list[Operation]:
    """What the command `operations` lists: all, or those whose area of use holds the point."""
    settings = take_apart(target, **options)
    written = positions.parse(point, settings.request.kind) if point else None
    settings = settings.with_facts(_facts(written, settings.request) if written else ())
    transformer, _ = settings.transformer(settings.request.default_kind)
    if not written:
        return transformer.operations
    source = transformer.chain.source
    datum = source.datum_crs.text if source.datum_crs else None
    place = CoordinateSystem("geodetic", datum=datum, body=source.body)
    locating = Transformer(source.changed(geoid="none"), place)
    (lat, lon, _), found = _read(written, settings)._replace(transformers=[locating]).solve()
    if found.faults:
        raise DataError(f"Cannot place the point: {found.faults[0]}")
    lon = proj.wrapped(lon + (source.datum_crs.meridian if source.datum_crs else 0))
    return [one for one in transformer.operations if proj.Area(*one.area).holds(lat, lon)]


def _write(line: str, output: str | None, also: str = "") -> None:
    if output is None or output == "-":
        return
    from geoconv.tables.atomic import replacing
    from geoconv.tables.formats import places

    is_text = places.is_text(output, None) or (also and output.lower().endswith(also))
    if not is_text or output.lower().endswith(".gz"):
        raise UsageError(f"One point is written as text. For {output}, {_AS_A_TABLE}")
    with replacing(output) as stream:
        stream.write(f"{line}\n".encode())


def _convert(
    point: str | Sequence[str], settings: Settings, output: str | None
) -> list[tuple[Output, str]]:
    _refuse_table_options(settings)
    written = positions.parse([point] if isinstance(point, str) else point, settings.request.kind)
    settings = settings.with_facts(_facts(written, settings.request))
    request, kind = settings.request, settings.request.default_kind
    transformer, findings = settings.transformer(kind)
    findings += resolve(request.source, {"frame": kind})[1]
    if written.angle in _PACKED and request.value("angle") == written.angle:
        text = f"The angles were read as {_PACKED[written.angle]}, run together."
        findings.insert(0, Finding("note", text))
    points = _read(written, settings)._replace(transformers=[transformer])
    for finding in (*findings, *plausibility.doubts(kind, points.values, request)):
        say(finding, strict=settings.reading.strict)
    solved, of_point = points.solve()
    if of_point.faults:
        raise DataError(f"Cannot convert: {of_point.faults[0]}")
    for finding, count in of_point.counts.items():
        say(finding, count, settings.reading.strict)
    writing = settings.writing
    columns = outputs.columns(transformer.target, settings, carried.PER_YEAR in points.given)
    results = outputs.values(columns, solved, writing.digits)
    if writing.plot is not None:
        from geoconv.tables.picture import draw_point

        draw_point(writing.plot, points, columns, results, output)
    pairs = zip(columns, results, strict=True)
    return [(column, column.text(result[0].item())) for column, result in pairs]


def _refuse_table_options(settings: Settings) -> None:
    """Refuse the options that only a table can use, such as those that name a column."""
    reading = settings.reading
    if reading.columns is not None:
        raise UsageError("--columns belongs to a file. Give a point's values in the frame's order.")
    if settings.writing.format is not None:
        raise UsageError(
            f"One point is printed as text, or with --json. For --format, {_AS_A_TABLE}"
        )
    if settings.request.option("origin") == FIRST:
        raise UsageError("`--origin first` needs a file. For one point, give `--origin LAT,LON,H`.")
    if reading.time is not None:
        raise UsageError(f'--time "{reading.time}" is not a time, such as 2004-04-06T07:51:28.386.')
    if reading.epoch is not None:
        raise UsageError(f'--epoch "{reading.epoch}" is not a year, such as 2020.5.')
    for name in ("sheet", "delimiter", "encoding", "skip_rows"):
        if getattr(reading, name) is not None:
            say(idle(name))


def _facts(written: Written, request: Request) -> list[Fact]:
    """What the way the point is written states about its frame, CRS and units."""
    if written.frame and request.kind not in (None, written.frame):
        raise UsageError(
            f"The point is written as {written.frame}, not {request.value('frame')}. Drop --from."
        )
    if written.crs and not datums.frame_of(written.crs) and not request.kind:
        names.find(written.crs)  # which says why it is unknown
    is_small = all(re.fullmatch(r"[-+]?[0-3]?\d?\d(\.\d*)?", text) for text in written.texts[:2])
    if written.x_first and is_small and not (written.frame or request.kind):
        written = written._replace(frame="geodetic")
    if request.kind:  # they agree, and "projected" is no frame without its CRS
        written = written._replace(frame=None)
    return list(written.facts("The point"))


def _read(written: Written, settings: Settings) -> Points:
    request, reading, kind = settings.request, settings.reading, settings.request.default_kind
    axes, given = request.axes(kind), dict(zip(TIME, settings.time or (), strict=False))
    marks = Marks(reading.decimal, "stated") if reading.decimal else Marks()
    square: list[float] = []
    if kind == "mgrs":
        *square, given["zone"] = mgrs.decode(written.texts[0])
        written = Written(["0", "0", *written.texts[1:]])
    elif written.zone:
        given["zone"] = code = zones.parse_zone(written.zone)
        flag = request.option("zone")
        if flag and request.target_kind != "utm" and not zones.agree(code, zones.parse_zone(flag)):
            raise UsageError(f"The point names another zone than `--zone {flag}`. Drop one.")
    try:
        values = typed.read(written, kind, axes, marks, reading.missing_values)
    except DataError as error:
        # A datum's name, such as ITRF2014, is also that of its geographic system.
        if request.crs and "is not a latitude" in error.text:
            fix = marked({"source": "ecef", "in_datum": request.crs.text[:80]})
            raise DataError(f"{error.text} For x, y and z, pass {fix}.") from None
        raise
    values[: len(square)] = square
    if reading.default_height is not None and np.isnan(values[2:]).any():
        del values[2]
    arrays = {name: np.array(value) for name, value in given.items()}
    arrays |= _carried(settings, marks)
    height = axes[2].scale(reading.default_height or 0.0)
    return Points([np.array([value]) for value in values], arrays, default_height=height)


def _carried(settings: Settings, marks: Marks) -> dict[str, Array]:
    """The point's velocity, standard deviations and attitude, in metres and degrees."""
    reading, request, found = settings.reading, settings.request, dict[str, Array]()
    axes, is_grid = request.axes(request.default_kind), FRAMES[request.default_kind].grid
    lengths = [Axis("length", a.unit if is_grid else request.value("unit") or "m") for a in axes]
    plain = Axis("length", "m")
    turn = Axis("angle", "rad" if request.value("angle") == "rad" else "deg")
    options = {
        "velocity": (carried.VELOCITY, [lengths], "three numbers"),
        "sigma": (carried.SIGMA, [lengths, [*lengths, *[plain] * 3]], "three or six numbers"),
        "attitude": (carried.ATTITUDE, [[turn] * 3, [plain] * 4], "three angles or a quaternion"),
    }
    for option, (keys, forms, wanted) in options.items():
        if (given := getattr(reading, option)) is None:
            continue
        try:
            texts = _split(given, marks)
            own = next(form for form in forms if len(form) == len(texts))
            pairs = zip(own, texts, strict=True)
            values = [np.nan if t in reading.missing_values else a.read(t, marks) for a, t in pairs]
        except (ValueError, StopIteration):
            raise UsageError(f'For one point, --{option} is {wanted}, not "{given}".') from None
        found |= zip(keys, np.reshape(values, (-1, 1)), strict=False)
    if reading.velocity_per == "year":
        found[carried.PER_YEAR] = carried.MARK
    return found | ({carried.FACTORS: carried.MARK} if settings.writing.factors else {})


def _split(given: str | Sequence[object], marks: Marks) -> list[str]:
    if not isinstance(given, str):
        return list(map(str, given))
    with contextlib.suppress(ValueError):  # three numbers may be written as a position is
        if len(texts := positions.parse([given]).texts) == 3:
            return list(texts)
    return re.findall(r"[^\s;()\[\]]+" if marks.mark == "," else r"[^\s;,()\[\]]+", given)
