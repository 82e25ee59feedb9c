"""From a choice of columns to a whole reading: each one's unit and sign, and the decimal mark."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from geoconv.conventions.arguments import default_reading
from geoconv.frames.table import FRAMES
from geoconv.notation.numerals import Marks, decimal_mark_of
from geoconv.notation.units import Reading, is_angle
from geoconv.options import Options
from geoconv.tables.reading import companions, names, sign_columns
from geoconv.tables.reading import vocabulary as v
from geoconv.tables.reading.cells import WAYS, Column, is_number, number
from geoconv.tables.reading.companions import Companion
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.reading.flags import Pick
from geoconv.tables.sample import Sample


class Selection(NamedTuple):
    """A frame, and where each of its coordinates stands."""

    frame: str
    columns: list[Column]
    #: Whether --columns gave positions, which settles any doubt about what belongs to which name.
    by_number: bool = False
    companions: tuple[Companion, ...] = ()
    velocity: tuple[Column, ...] = ()

    @property
    def fields(self) -> list[int]:
        """Every field that is read."""
        texts = (field for companion in self.companions for field in companion.fields)
        return sorted({*self.numeric, *texts})

    @property
    def numeric(self) -> list[int]:
        return sorted({k for column in (*self.columns, *self.velocity) for k in column.all_fields})

    def companion(self, role: str) -> Companion | None:
        return next((found for found in self.companions if found.role == role), None)

    @property
    def places(self) -> list[int]:
        """The fields that the results replace, in a table without a header."""
        return sorted({field for fields in self.spans for field in fields})

    @property
    def spans(self) -> list[tuple[int, ...]]:
        """The same, for each value."""
        zone = self.companion("zone")
        spans = [column.fields for column in (*self.columns, *self.velocity)]
        return [*spans, zone.fields] if zone else spans

    @property
    def is_plain(self) -> bool:
        """Whether each coordinate is the whole of one field."""
        return all(len(c.all_fields) == 1 and c.part is None for c in self.columns)

    def may_have_shifted(self, cells: list[str], sample: Sample) -> bool:
        """For a row with more fields than names. Had a field before the coordinates' end been
        split, a number would follow that end."""
        last = self.fields[-1]
        if not any(cells[sample.width :]) or not is_number("".join(cells[last + 1 : last + 2])):
            return False
        # With nothing before the coordinates, a text at the end explains the surplus; unless
        # decimal commas split the numbers.
        return last >= len(self.fields) or is_number(cells[-1]) or sample.delimiter == ","

    @property
    def picks(self) -> list[Pick]:
        return [Pick(c.fields, c.part, c.reading.negate) for c in self.columns]


def bind(
    evidence: Evidence,
    frame: str,
    chosen: Sequence[Pick],
    options: Options,
    by_number: bool = False,
    zone_field: int | None = None,
) -> Selection:
    quantities = FRAMES[frame].quantities[: len(chosen)]
    taken = {field for pick in chosen for field in pick.fields}
    columns = []
    for pick, quantity, unit in zip(
        chosen, quantities, _units(evidence, frame, chosen, options), strict=True
    ):
        field, reading = pick.fields[0], default_reading(quantity, options)
        west = _reversed_by_name(evidence, field, quantity)
        reading = Reading(quantity, unit, reading.west if west is None else west, pick.negate)
        fields = pick.fields
        if quantity in WAYS and len(fields) == 1 and pick.part is None:
            fields += tuple(k for k in angle_parts(evidence, field) if k not in taken)
        label = evidence.label(field) + ("" if pick.part is None else f":{pick.part + 1}")
        column = Column(fields, label, reading, pick.part, missing=options.stand_ins)
        columns.append(replace(column, letter_o=sign_columns.letter_o(evidence, options)))
    if frame in ("geodetic", "spherical"):
        columns[:2] = sign_columns.with_hemispheres(evidence, *columns[:2])
    if (frame == "geodetic" or FRAMES[frame].grid) and len(columns) == 3:
        columns[2] = sign_columns.with_sign_and_unit(evidence, columns[2], options)
    found = companions.others(evidence, options, frame)
    if frame == "mgrs":
        label = evidence.label(columns[0].field)
        columns[:2] = (replace(c, label=label, in_reference=True) for c in columns[:2])
        found.append(Companion("mgrs", columns[0].fields, label))
    elif frame == "utm" and (
        zone := companions.zone(evidence, options, columns[0].field, zone_field)
    ):
        found.append(zone)
    unit = columns[0].reading.unit if quantities[0] == "length" else options.in_unit or "m"
    velocity = companions.velocity(evidence, options, frame, unit)
    return Selection(frame, columns, by_number, tuple(found), tuple(velocity))


def stated_unit(options: Options, quantity: str) -> str | None:
    return options.in_angle if is_angle(quantity) else options.in_unit


def _units(evidence: Evidence, frame: str, chosen: Sequence[Pick], options: Options) -> list[str]:
    """A flag's unit, else the name's, else that of the columns of the same kind."""
    quantities, grid = FRAMES[frame].quantities[: len(chosen)], FRAMES[frame].grid
    usual = [default_reading(q, options, k).unit for k, q in enumerate(quantities)]
    named = [named_unit(evidence, pick, q) for pick, q in zip(chosen, quantities, strict=True)]
    units = []
    for position, quantity in enumerate(quantities):
        # A grid has its own unit, whatever its heights are in.
        pairs = zip(named[:2] if grid else named, quantities, strict=False)
        siblings = {u for u, q in pairs if u and is_angle(q) == is_angle(quantity)}
        shared = (
            siblings.pop()
            if len(siblings) == 1 and not (grid and "km" in siblings and position == 2)
            else None
        )
        unit = named[position] or shared or usual[position]
        if unit == "ft" and usual[0] == "us-ft" and not is_our_foot(evidence, chosen[0].fields[0]):
            unit = usual[0]  # those who use that grid mean its foot
        units.append(stated_unit(options, quantity) or unit)
    return units


def is_our_foot(evidence: Evidence, field: int) -> bool:
    """Whether the name is the one that geoconv writes for international feet."""
    return bool(re.fullmatch(r"easting_ft(_out\d*)?", "".join(evidence.labels[field : field + 1])))


def named_unit(evidence: Evidence, pick: Pick, quantity: str) -> str | None:
    unit = evidence.name(pick.fields[0]).unit
    if unit == "?" or not names.suits(unit, quantity):
        return None
    if unit in ("ddmm", "ddmmss", "e7", "e6"):  # a name outlives the conversion of its values
        sizes = [abs(number(cell.strip("NSEW "))) for cell in evidence.cells(pick.fields[0])]
        whole = all(size % 1 == 0 for size in sizes) and unit != "ddmm"
        return unit if whole or any(size > 90 for size in sizes) else None
    return unit


def _reversed_by_name(evidence: Evidence, field: int, quantity: str) -> bool | None:
    """Whether the name makes south or west positive; None if it does not say."""
    if quantity not in WAYS:
        return None
    (usual, other), name = WAYS[quantity], evidence.name(field)
    if not name.has(usual | other | v.HEMISPHERE):
        return None
    found = names.is_reversed(evidence.labels[field], usual, other)
    if not found or name.has(v.POSITIVE | v.NEGATIVE) or "+" in evidence.labels[field]:
        return found
    # Beside lon_east, lon_west is an edge of a box.
    if any(
        n.has(sign_columns.AXES[quantity]) and n.has(usual) and not n.has(other)
        for n in evidence.names
    ):
        return None
    return None if is_signed_already(evidence, field) else True


def is_signed_already(evidence: Evidence, field: int) -> bool:
    """Whether a column named for the south or west holds negative numbers alone."""
    ours = re.fullmatch(r"lon_west(_rad|_dms)?(_out\d*)?( \(\w+\))?", evidence.labels[field])
    cells = evidence.cells(field)
    return not ours and bool(cells) and all(cell.startswith(("-", "−")) for cell in cells)


def angle_parts(evidence: Evidence, field: int) -> list[int]:
    """The columns after an angle's degrees that hold its minutes and seconds."""
    parts: list[int] = []
    own = set(evidence.name(field).words)
    for words in (v.MINUTES, v.SECONDS):
        name = evidence.name(field + len(parts) + 1)
        # A reader of repeated names may have numbered them: min, min.1
        rest = {word for word in name.words if not word.isdecimal()} - own
        if not name.has(words) or not rest <= words | _ANGLE_WORDS:
            break
        parts.append(field + len(parts) + 1)
    whole = parts and all(
        re.fullmatch(r"[-+]?\d+(\.0+)?°?", cell) for cell in evidence.cells(field)
    )
    return parts if whole else []


_ANGLE_WORDS = v.LATITUDE | v.LONGITUDE | v.NEUTRAL


def decimal_marks(evidence: Evidence, selection: Selection, options: Options) -> Marks:
    """The decimal mark, from the coordinates' cells, else the others, else the delimiter."""
    if options.decimal:
        return Marks(options.decimal, "stated")
    rows, fields = evidence.sample.rows, selection.fields
    # No angle reaches a thousand, so its mark is the decimal one even before three digits.
    own = [
        f"{cell}0" if is_angle(column.reading.quantity) and cell[-4:-3] in (".", ",") else cell
        for column in selection.columns
        for field in column.fields
        for cell in (row.cell(field) for row in rows)
        if column.part is None
    ]
    others = (cell for row in rows for k, cell in enumerate(row.cells) if k not in fields)
    for group in (own, others):
        if found := [mark for cell in group if (mark := decimal_mark_of(cell))]:
            usual = max(".,", key=found.count)
            return Marks(usual, "seen" if len(set(found)) == 1 else "assumed")
    # Semicolons are there because the comma is the decimal mark.
    commas = evidence.sample.delimiter == ";" and any("," in cell for cell in own)
    return Marks("," if commas else ".")


def resolution(evidence: Evidence, column: Column) -> float:
    """About the size of the last digit that is written, in metres or degrees."""
    steps = []
    for row in evidence.rows[:50]:
        text = " ".join(map(row.cell, column.fields))[:200]
        if numbers := re.findall(r"\d+(?:[.,]\d*)?", text)[:3]:
            places = len(re.sub(r"\d*[.,]?", "", numbers[-1], count=1))
            parts = len(numbers) - 1 if column.part is None and "e" not in text else 0
            steps.append(10.0**-places / 60**parts)
    size = {"dd.mmss": 3.0}.get(column.reading.unit) or abs(column.reading.scale(1.0))
    return min(steps, default=math.inf) * size
