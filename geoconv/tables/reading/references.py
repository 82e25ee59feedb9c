"""The frame or the reference system that a table states of itself."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from geoconv.earth import systems, vertical
from geoconv.earth.systems import System
from geoconv.errors import UsageError
from geoconv.findings import Findings
from geoconv.frames.table import FRAMES
from geoconv.notation.numerals import shown
from geoconv.notation.patterns import later
from geoconv.options import Options
from geoconv.tables.reading import companions, flags, named, names
from geoconv.tables.reading import vocabulary as v
from geoconv.tables.reading.companions import Companion
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.sample import Sample, Stated

#: The frames that plain names of coordinates show. The others take a zone, a tag or a system.
SHOWN = [name for name, frame in FRAMES.items() if not (frame.grid or frame.inertial)]
#: What geoconv takes as WGS84 without a word: they are within two metres of it.
_MODERN = {4326, 4979, 4978, 4258, 4269, 4283, 4674, 4612, 6668, 4490, 4171, 7844, 6318, 4167}
_CODE = later(r"(?i)(?:epsg|srid)\W{0,3}(\d{4,5}(?:\+\d{4,5})?)(?!\d)")
_ZONE = later(r"(?i)WGS ?84 ?/? ?UTM (?:zone )?(\d\d?) ?([NS])\b")
_UTM_CODES = {"N": 32600, "S": 32700}  # EPSG's, less the zone


class Claim(NamedTuple):
    #: What --from would say.
    source: str
    #: Where the table says so; empty if its columns' names do.
    place: str = ""
    #: The column that says so in every row.
    guard: Companion | None = None


def with_stated(options: Options, stated: Stated | None, sample: Sample) -> Options:
    """The options, filled in with what the format states, unless --columns chooses others."""
    if stated is None:
        return options
    columns = flags.wanted(options) or [str(k + 1) for k in stated.fields]
    own = {name.casefold() for k in stated.fields[:2] for name in (sample.names[k], str(k + 1))}
    if columns[0].casefold() not in own:
        return options
    changes: dict[str, Any] = {"source": options.source or stated.source}
    changes["columns"] = options.columns or columns
    if stated.flat and options.default_height is None and len(columns) == 3:
        changes["default_height"] = 0.0
    if stated.body and options.body == "WGS84":
        changes["body"] = stated.body
    if options.out_datum is not None and options.in_datum is None and stated.datum:
        changes["in_datum"] = stated.datum
    if options.out_datum is not None and options.epoch is None and stated.epoch is not None:
        changes["epoch"] = str(stated.epoch + 1)
    return replace(options, time_scale=options.time_scale or stated.time_scale, **changes)


def codes(text: str) -> list[str]:
    """The systems that a text names."""
    found = [f"EPSG:{code}" for code in _CODE.findall(text)]
    found += (f"EPSG:{_UTM_CODES[way.upper()] + int(n)}" for n, way in _ZONE.findall(text))
    return found or re.findall(r"^\W*?(\+proj=.*\S)", text)


def is_wgs84(code: str) -> bool:
    """Whether angles or x, y and z in this system may be taken as WGS84's."""
    if code[5:].isdecimal() and int(code[5:]) in _MODERN:
        return True
    found = system_of(code)
    if not found or found.frame == "projected" or found.vertical:
        return False
    if not vertical.is_geocentric(found.body):
        return False
    from geoconv.earth import operations, shifts

    try:
        shift = shifts.between(found, systems.system(systems.WGS84), False)
        area = found.area
        place = np.array([[(area.south + area.north) / 2], [area.west + area.width / 2], [0]])
        point = operations.to_ecef(found.body.axes, *place)
        moved = shift.ecef(point, None, Findings()) if shift else point
    except UsageError:  # it has no shift, or one that depends on time, as the newest datums do
        return True
    return not np.linalg.norm(np.subtract(moved, point)) > 3


def system_of(code: str) -> System | None:
    try:
        return systems.system(code)
    except UsageError:
        return None


def _stated(evidence: Evidence) -> Iterator[Claim]:
    for row, text in evidence.prose:
        place = f"{evidence.sample.noun.capitalize()} {row.line}"
        yield from (Claim(code, place) for code in codes(text))
    for field, (label, name) in enumerate(zip(evidence.labels, evidence.names, strict=True)):
        place = f"Column {evidence.label(field)}"
        yield from (Claim(code, place) for code in codes(label))
        if name.has({"epsg", "srid", "crs", "srs"}) and not name.has(v.HEIGHT | {"vertical"}):
            for cell in list(dict.fromkeys(evidence.cells(field)))[:20]:
                guard = Companion("system", (field,), evidence.label(field), cell)
                found = codes(f"EPSG:{cell}" if cell[0].isdecimal() else cell)
                yield from (Claim(code, place, guard) for code in found)


def claims(evidence: Evidence, options: Options) -> Iterator[Claim]:
    """The likeliest first."""
    stated = {claim.source: claim for claim in _stated(evidence)}
    known = [c for c in stated.values() if not is_wgs84(c.source) and system_of(c.source)]
    varies = any(claim.guard for claim in known) and len(stated) > 1
    if len(known) == 1 and not varies and options.in_datum is None and options.body == "WGS84":
        yield known[0]
    if companions.zone_fields(evidence) and (
        not evidence.labels or named.ranks(evidence, "utm", options)
    ):
        yield Claim("utm")
    found = companions.references(evidence)
    if found and (names.is_mgrs(evidence.name(found[0][0])) or not evidence.labels):
        yield Claim("mgrs")
    for frame in FRAMES:
        ranks = (
            named.ranks(evidence, frame, options)
            if FRAMES[frame].inertial and evidence.labels
            else []
        )
        if ranks and evidence.name(ranks[0][0][0].fields[0]).has(v.TAGS[frame]):
            yield Claim(frame)


def unsettled(evidence: Evidence, options: Options) -> str:
    """What to pass, for columns whose names leave their frame open."""
    stated = {claim.source: claim for claim in _stated(evidence) if claim.guard}
    if len(stated) > 1 and not all(map(is_wgs84, stated)):
        first, second, *_ = stated.values()
        return (
            f"{first.place} names more than one system, such as {first.source} and"
            f" {second.source}. Convert the rows of each system apart."
        )
    for name, label in zip(evidence.names, evidence.labels, strict=True):
        if name.has(v.ANY_INERTIAL) and name.has({"x"}):
            return (
                f"{shown(label)} is in an inertial frame, but not which. Name it with --from: teme,"
                " gcrs or eme2000."
            )
    return ""
