"""The commands' options, checked once and taken apart into the values that each part needs."""

import contextlib
import math
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from geoconv import catalog
from geoconv.arrays import labels
from geoconv.body import is_earth
from geoconv.earth import mgrs
from geoconv.earth.choice import Policy
from geoconv.engine import across, keywords
from geoconv.engine.system import axes_of, by_names, checked_zone
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError, UsageError, choose, suggest
from geoconv.findings import Finding
from geoconv.frames.names import name_of
from geoconv.frames.table import FRAMES
from geoconv.meaning.facts import Fact, Rank
from geoconv.meaning.request import FIRST, OPTIONS, Request
from geoconv.notation import instants
from geoconv.notation.numerals import Marks
from geoconv.notation.units import ANGLES
from geoconv.options import CHOICES, Keywords

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}
#: The values that say no more than leaving the option out.
_SAY_NOTHING = {"out_angle": ("deg", "dms"), "lon_range": (180, "180")}
#: If one of these has no effect, the conversion is not the one meant. They come with a hint.
_NEVER_IDLE = {
    "geoid": "",
    "in_geoid": "",
    "out_geoid": "",
    "zone": "",
    "digits": "",
    "default_height": "",
    "epoch": " Is --in-datum or --out-datum missing?",
    "velocity_per": "",
    "time": " Is --from missing?",
    "origin": " Is --from missing?",
}


class ReadOptions(NamedTuple):
    """How to read text, and where its values stand."""

    columns: Sequence[str] | None = None
    #: The columns of times and epochs, where the option is not one value for all the points.
    time: str | None = None
    epoch: str | None = None
    velocity: str | Sequence[str | float] | None = None
    sheet: str | int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    skip_rows: int | None = None
    #: The texts that mean empty.
    missing: tuple[str, ...] | None = None
    default_height: float | None = None
    #: Whether a doubt about the reading stops the run.
    strict: bool = False
    velocity_per: str | None = None
    sigma: str | Sequence[str | float] | None = None
    attitude: str | Sequence[str | float] | None = None

    @property
    def missing_values(self) -> tuple[str, ...]:
        return self.missing or ()


class WriteOptions(NamedTuple):
    """How to write results."""

    #: Decimals of a metre; None for the whole double.
    precision: int | None = 6
    dms: bool = False
    digits: int = 5
    format: str | None = None
    plot: str | os.PathLike[str] | None = None
    factors: bool = False


class Settings(NamedTuple):
    request: Request
    #: The one time of all the points, as `instants` gives it.
    time: Sequence[float] | None
    reading: ReadOptions
    writing: WriteOptions
    #: What becomes of a bad row.
    on_error: str
    #: As they were given, so that advice can be tried on top of them.
    keywords: Mapping[str, Any]

    def changed(self, **changes: Any) -> "Settings":
        """With other options, and the same facts from the input."""
        stated = (fact for fact in self.request.source if fact.rank is not Rank.ARGUMENT)
        found = take_apart(**{**self.keywords, **changes}).with_facts(stated)
        return found._replace(request=replace(found.request, is_mapped=self.request.is_mapped))

    def with_facts(self, facts: Iterable[Fact]) -> "Settings":
        return self._replace(request=self.request.with_facts(facts))

    def transformer(self, kind: str) -> tuple[Transformer, list[Finding]]:
        """For text in the frame `kind`; and what there is to say of the options."""
        transformer = self.request.transformer(kind)
        chain, origin = transformer.chain, self.request.option("origin")
        is_dated = self.keywords.get("epoch") is not None
        if self.request.option("out_epoch") and not is_dated:
            raise UsageError(across.NO_EPOCH)
        if self.request.plate and not self.request.option("out_epoch"):
            raise UsageError(across.NO_OUT_EPOCH)
        idle = self.request.idle(transformer) + self._idle(transformer)
        for finding in idle:
            if finding.kind in _NEVER_IDLE:
                raise UsageError(finding.text + _NEVER_IDLE[finding.kind])
        if origin is None and chain.needs_origin:
            raise UsageError("A local frame needs `--origin LAT,LON,H`, or `--origin first`.")
        if origin == FIRST and FRAMES[kind].local:
            raise UsageError("`--origin first` needs absolute positions. Give LAT,LON,H.")
        return transformer, [*idle, *self._notes(transformer)]

    def _idle(self, transformer: Transformer) -> list[Finding]:
        """For the options that are no part of either system."""
        source, target = FRAMES[transformer.source.kind], FRAMES[transformer.target.kind]
        has_effect = {
            "default_height": source.has_height,
            "digits": transformer.target.kind == "mgrs",
            "epoch": bool(transformer.chain.source.datum_crs or self.request.option("out_epoch")),
            "velocity_per": self.reading.velocity is not None,
            "time": source.inertial or target.inertial,
        }
        given = (name for name in has_effect if self.keywords.get(name) is not None)
        unused = [name for name in given if not has_effect[name]]
        if self.writing.dms and target.quantities[0] == "length":
            unused.append("out_angle")
        return [keywords.idle(name) for name in unused]

    def _notes(self, transformer: Transformer) -> Iterable[Finding]:
        chain, request = transformer.chain, self.request
        source, has_origin = chain.source, request.option("origin") not in (None, FIRST)
        usable = chain.shift.usable if chain.shift else ()
        is_timeless = not any(one.needs_epoch for one in usable) and not chain.heights
        is_timeless &= not request.option("out_epoch")
        if self.keywords.get("epoch") is not None and is_timeless:
            yield Finding("note", "No shift here depends on time, so --epoch changes nothing.")
        if (source.kind == "geodetic" or has_origin) and not is_earth(source.body):
            is_open = source.kind == "geodetic" and not source.crs
            hint = " For planetocentric ones, pass `--from spherical`." if is_open else ""
            yield Finding("note", f"Latitudes were taken as geodetic (planetographic).{hint}")
        # What the body's name or code implies, and its semi-axes do not carry.
        if not isinstance(name := request.value("body"), str):
            return
        quantities = FRAMES[source.kind].quantities + FRAMES[chain.target.kind].quantities
        has_longitude = "longitude" in quantities or has_origin
        if has_longitude and not request.option("west_positive") and catalog.runs_west(name):
            yield Finding(
                "warning",
                f"Longitude in {name} runs west, but only its ellipsoid is used, so longitudes are"
                " east-positive. To follow it, pass --west-positive.",
            )
        if name.rstrip().endswith(")") and source.body.name.endswith("Sphere"):
            text = f"PROJ holds {name} only as a sphere, of radius {source.body.a:.0f} m."
            yield Finding("note", text)


def take_apart(target: object, **given: Any) -> Settings:
    """From the target and the `Keywords`."""
    if unknown := given.keys() - Keywords.__annotations__.keys():
        name = min(unknown)
        is_source = name.strip("_") in ("from", "crs", "frame", "epsg", "in_crs", "src")
        hint = suggest("source" if is_source else name, Keywords.__annotations__)
        raise TypeError(f"There is no option {name!r}.{hint} See geoconv.options.Keywords.")
    option = given.get
    for name, choices in CHOICES.items():
        if name != "source" and option(name) is not None:
            choose(name, str(option(name)), choices)
    time, epoch = _instant(option("time")), instants.epoch_of(option("epoch"))
    reading = ReadOptions(
        None if option("columns") is None else entries(given["columns"]),
        None if option("time") is None or time else str(option("time")),
        None if option("epoch") is None or epoch else str(option("epoch")),
        option("velocity"),
        option("sheet"),
        _delimiter(option("delimiter")),
        option("decimal"),
        _encoding(option("encoding")),
        _skip_rows(option("skip_rows")),
        _missing(option("missing")),
        _default_height(option("default_height")),
        bool(option("strict")),
        option("velocity_per"),
        option("sigma"),
        option("attitude"),
    )
    stated = _stated(given)
    if option("out_epoch") is not None:
        stated["out_epoch"] = instants.epoch_of(given["out_epoch"])
        if stated["out_epoch"] is None:
            raise UsageError(f'--out-epoch "{given["out_epoch"]}" is not a year, such as 2020.5.')
    stated |= {"target": target, "epoch": epoch, "origin": _origin(given, reading)}
    if option("zone") is not None:
        stated["zone"] = checked_zone(given["zone"])
        if option("source") is None and name_of(target) != "utm":
            stated["source"] = "utm"
    policy = Policy(bool(option("allow_ballpark")), option("operation"), bool(option("download")))
    request = Request.of(stated, option("method", "eberly"), policy)
    request = replace(request, has_time=option("time") is not None, plate=option("plate"))
    on_error = option("on_error", "fail")
    return Settings(request, time, reading, _writing(given), on_error, {"target": target, **given})


def _stated(given: Mapping[str, Any]) -> dict[str, Any]:
    own = (name for name in given if name in OPTIONS and given[name] is not False)
    return {
        name: given[name]
        for name in own
        if name not in _SAY_NOTHING or given[name] not in _SAY_NOTHING[name]
    }


def _writing(given: Mapping[str, Any]) -> WriteOptions:
    precision, digits = str(given.get("precision", 6)), given.get("digits")
    if precision not in ("full", *map(str, range(21))):
        raise UsageError(f'--precision must be 0 to 20, or "full", not "{precision}".')
    mgrs.require_digits(digits := 5 if digits is None else digits)
    places = None if precision == "full" else int(precision)
    is_dms = given.get("out_angle") == "dms"
    how = given.get("format"), given.get("plot"), bool(given.get("factors"))
    return WriteOptions(places, is_dms, digits, *how)


def entries(given: Iterable[object]) -> list[str]:
    """Of a list of columns."""
    if isinstance(given, str):
        import csv

        given = next(csv.reader([re.sub("[\r\n]", " ", given)], skipinitialspace=True), [])
    return [str(entry).strip() for entry in given]


def _instant(given: object) -> Sequence[float] | None:
    with contextlib.suppress(DataError):
        instant = instants.parse_instant(str(given))
        return None if math.isnan(instant[0]) else instant
    return None


def _origin(options: Mapping[str, Any], reading: ReadOptions) -> object:
    """It is read like an input point, but nobody types one in a logger's encodings."""
    given, unit, angle = map(options.get, ("origin", "in_unit", "in_angle"))
    if given is None or (isinstance(given, str) and given == FIRST):
        return given
    from geoconv.meaning import positions, typed

    labels.check(given)
    unit, angle = None if unit in ("cm", "mm") else unit, angle if angle in ANGLES else "deg"
    axes = axes_of("geodetic", None, unit, str(angle), bool(options.get("west_positive")))
    marks = Marks(reading.decimal, "stated") if reading.decimal else Marks()
    try:
        written = positions.parse(
            [given] if isinstance(given, str) else list(map(str, by_names(given)))
        )
        if written.frame not in (None, "geodetic") or written.crs not in (None, "EPSG:4326"):
            raise UsageError("give a latitude, a longitude and a height, on the frame's datum.")
        values = typed.read(written, "geodetic", written.own_axes(axes), marks)
    except (DataError, UsageError) as error:
        raise UsageError(f"--origin: {error.text}") from None
    if any(map(math.isnan, values)):
        raise UsageError("--origin: a coordinate is missing. Give LAT,LON,H.")
    return (*values, 0.0)[:3]


def _delimiter(given: str | None) -> str | None:
    if given is None:
        return None
    mark = _DELIMITERS.get(given.lower(), given)
    if len(mark) != 1 or not "\t" <= mark <= "~" or mark.isalnum() or mark in '".+-\r\n':
        raise UsageError(
            f'--delimiter must be "tab", "space" or one punctuation mark, not {mark!r}.'
        )
    return mark


def _encoding(given: str | None) -> str | None:
    try:
        b"\n".decode("utf-8" if given is None else given, "ignore")
    except (LookupError, UnicodeError):
        raise UsageError(f'Unknown --encoding "{given}". Try utf-8, cp1252 or shift-jis.') from None
    return given


def _skip_rows(given: int | None) -> int | None:
    if given is not None and given < 0:
        raise UsageError(f"--skip-rows must be 0 or more, not {given}.")
    return given


def _missing(given: Any) -> tuple[str, ...] | None:
    if given is None:
        return None
    return tuple(entries(given if isinstance(given, Iterable) else [given]))


def _default_height(given: Any) -> float | None:
    if given is None:
        return None
    labels.check(given, "length")
    with contextlib.suppress(TypeError, ValueError):
        if math.isfinite(number := float(given)):
            return number
    raise UsageError(f"--default-height must be a finite number, not {given!r}.")
