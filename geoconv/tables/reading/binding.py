"""From a choice of columns to a whole reading: each one's unit and sign, and the decimal mark."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from geoconv.frames.table import FRAMES
from geoconv.meaning import positions
from geoconv.meaning.facts import Fact, Rank, resolve
from geoconv.meaning.request import Request
from geoconv.meaning.settings import Settings
from geoconv.notation.numerals import Marks, decimal_mark_of
from geoconv.notation.units import Axis, is_angle
from geoconv.tables.reading import (
    carried_columns,
    fact_columns,
    side_columns,
    sign_columns,
    split_angles,
    unit_columns,
)
from geoconv.tables.reading.carried_columns import Carried
from geoconv.tables.reading.cells import Column, is_number, number
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.reading.fact_columns import FactColumn
from geoconv.tables.reading.flags import Pick
from geoconv.tables.reading.side_columns import SideColumn
from geoconv.tables.sample import Row, Sample
from geoconv.words import names
from geoconv.words import vocabulary as v


class Selection(NamedTuple):
    """A frame, and where each of its coordinates stands."""

    frame: str
    columns: list[Column]
    #: Whether --columns gave positions, which settles any doubt about what belongs to which name.
    by_number: bool = False
    side_columns: tuple[SideColumn, ...] = ()
    carried: tuple[Carried, ...] = ()
    fact_columns: tuple[FactColumn, ...] = ()

    def stated_in(self, row: Row) -> tuple[str, ...]:
        """What a row states in each of `fact_columns`."""
        return tuple(column.of_row(row) for column in self.fact_columns)

    @property
    def fields(self) -> list[int]:
        """The fields of the values that are converted."""
        texts = (field for side_column in self.side_columns for field in side_column.fields)
        return sorted({*self.numeric, *texts})

    @property
    def all_fields(self) -> list[int]:
        """Every field that is read."""
        return sorted({*self.fields, *(k for column in self.fact_columns for k in column.fields)})

    @property
    def all_columns(self) -> list[Column]:
        """Those of the position, and then of what travels with it."""
        return [*self.columns, *(column for one in self.carried for column in one.columns)]

    @property
    def numeric(self) -> list[int]:
        return sorted({k for column in self.all_columns for k in column.all_fields})

    def side_column(self, role: str) -> SideColumn | None:
        return next((found for found in self.side_columns if found.role == role), None)

    @property
    def places(self) -> list[int]:
        """The fields that the results replace, in a table without a header."""
        return sorted({field for fields in self.spans for field in fields})

    @property
    def spans(self) -> list[tuple[int, ...]]:
        """The same, for each value."""
        zone = self.side_column("zone")
        spans = [column.fields for column in self.all_columns]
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
        return [Pick(c.fields, c.part, c.axis.negate) for c in self.columns]


def bind(
    evidence: Evidence,
    frame: str,
    chosen: Sequence[Pick],
    settings: Settings,
    by_number: bool = False,
    zone_field: int | None = None,
) -> Selection:
    columns = bind_columns(evidence, frame, chosen, settings)
    found = side_columns.others(evidence, settings, frame)
    if frame == "mgrs":
        label = evidence.label(columns[0].field)
        columns[:2] = (replace(c, label=label, in_reference=True) for c in columns[:2])
        found.append(SideColumn("mgrs", columns[0].fields, label))
    elif (
        frame == "utm"
        and columns[0].part is not None
        and zone_field is None
        and (positions.of_cell("".join(evidence.cells(columns[0].field)[:1])).zone)
    ):
        found.append(
            SideColumn("zone", columns[0].fields, evidence.label(columns[0].field), "cell")
        )
    elif frame == "utm" and (
        zone := side_columns.zone(evidence, settings, columns[0].field, zone_field)
    ):
        found.append(zone)
    first = columns[0].axis
    unit = first.unit if first.quantity == "length" else settings.request.option("in_unit") or "m"
    # A grid's heights may have their own unit.
    upward = columns[-1].axis.unit if FRAMES[frame].grid and frame != "mgrs" else unit
    carried = carried_columns.find(evidence, settings, frame, (unit, unit, upward))
    selection = Selection(frame, columns, by_number, tuple(found), tuple(carried))
    return selection._replace(fact_columns=tuple(_fact_columns(evidence, selection, settings)))


def bind_columns(
    evidence: Evidence, frame: str, chosen: Sequence[Pick], settings: Settings
) -> list[Column]:
    request, taken = settings.request, {field for pick in chosen for field in pick.fields}
    units, columns = _units(evidence, frame, chosen, request), []
    for pick, usual, unit in zip(chosen, request.axes(frame), units, strict=False):
        field, fields, quantity = pick.fields[0], pick.fields, usual.quantity
        west = _reversed_by_name(evidence, field, quantity)
        if quantity in v.WAYS and len(fields) == 1 and pick.part is None:
            fields += tuple(k for k in split_angles.parts(evidence, field) if k not in taken)
        whole = "" if pick.part is None else "".join(evidence.cells(field)[:1])
        column = Column(
            fields,
            evidence.label(field) + ("" if pick.part is None else f":{pick.part + 1}"),
            Axis(quantity, unit, usual.west if west is None else west, pick.negate),
            pick.part,
            missing=settings.reading.missing_values,
            letter_o=sign_columns.letter_o(evidence, request),
            x_first=positions.of_cell(whole).x_first if whole else None,
        )
        columns.append(column)
    if frame in ("geodetic", "spherical"):
        columns[:2] = sign_columns.with_hemispheres(evidence, *columns[:2])
    if FRAMES[frame].has_height and len(columns) == 3:
        columns[2] = sign_columns.with_sign(evidence, columns[2])
    fields_of_units = unit_columns.fields_of(evidence, frame, columns)
    return [
        column if stated_unit(request, column.axis.quantity) else replace(column, unit=field)
        for column, field in zip(columns, fields_of_units, strict=True)
    ]


def _fact_columns(
    evidence: Evidence, selection: Selection, settings: Settings
) -> Iterator[FactColumn]:
    """Those that bear on this reading; and the zones and units that a flag or a CRS sets aside."""
    frame, request, first = selection.frame, settings.request, selection.columns[0].field
    times, declared = selection.side_column("time"), evidence.sample.declared
    columns = fact_columns.bearing_on(
        evidence, frame, first, _has_rival(evidence, selection), times
    )
    if declared and first in declared.fields:  # its header says it all, but may lack a time scale
        yield from (c for c in columns if c.key == "time_scale" and declared.epoch is None)
        return
    yield from columns
    is_zoned = frame == "utm" and request.target_kind != "utm" and not selection.side_column("zone")
    for fields in side_columns.zone_fields(evidence)[:1] if frame in ("utm", "projected") else ():
        if is_zoned or (request.crs and request.crs.utm_zone):
            column = side_columns.zones_in(evidence, fields)
            yield FactColumn("zone", fields[0], column.label, frame, column)
    is_bare = not any(c.unit is not None or evidence.name(c.field).unit for c in selection.columns)
    if is_bare and not FRAMES[frame].has_height and not FRAMES[frame].has_angles:
        for field in unit_columns.loose(evidence):
            yield FactColumn("unit", field, evidence.label(field), frame)
    if request.option("in_unit"):
        stated = zip(
            selection.columns,
            unit_columns.fields_of(evidence, frame, selection.columns),
            strict=True,
        )
        for field in {k for c, k in stated if k is not None and not is_angle(c.axis.quantity)}:
            yield FactColumn("unit", field, evidence.label(field))


def _has_rival(evidence: Evidence, selection: Selection) -> bool:
    """Whether the names show another position before this one."""
    first = min(column.field for column in selection.columns)
    before = [name for k, name in enumerate(evidence.names[:first]) if k not in selection.fields]
    return any(
        {0, 1} <= {role.position for name in before if (role := names.role(name, frame))}
        for frame in ("geodetic", "ecef", "projected")
    )


def stated_unit(request: Request, quantity: str) -> str | None:
    """That of the flag."""
    unit: str | None = request.option("in_angle" if is_angle(quantity) else "in_unit")
    return unit


def unit_facts(evidence: Evidence, request: Request, pick: Pick, quantity: str) -> list[Fact]:
    """What the flag and the column's name say of one coordinate's unit."""
    key, field = "angle" if is_angle(quantity) else "unit", pick.fields[0]
    facts = [fact for fact in request.source if fact.key == key and fact.rank is Rank.ARGUMENT]
    if unit := named_unit(evidence, pick, quantity):
        facts.append(Fact(key, unit, Rank.NAME, f"Column {evidence.label(field)}"))
    return facts


def _units(evidence: Evidence, frame: str, chosen: Sequence[Pick], request: Request) -> list[str]:
    """The unit that is stated for each, else that of the columns of the same kind."""
    axes, grid = request.axes(frame)[: len(chosen)], FRAMES[frame].grid
    own: list[str | None] = []
    for pick, axis in zip(chosen, axes, strict=True):
        facts = resolve(unit_facts(evidence, request, pick, axis.quantity))[0]
        own.append(next((fact.value for fact in facts.values()), None))
    units = []
    for position, axis in enumerate(axes):
        # A grid has its own unit, whatever its heights are in.
        pairs = zip(own[:2] if grid else own, axes, strict=False)
        siblings = {u for u, a in pairs if u and is_angle(a.quantity) == is_angle(axis.quantity)}
        is_shared = len(siblings) == 1 and not (grid and "km" in siblings and position == 2)
        unit = own[position] or (siblings.pop() if is_shared else axis.unit)
        if (
            unit == "ft"
            and axes[0].unit == "us-ft"
            and not is_our_foot(evidence, chosen[0].fields[0])
        ):
            unit = "us-ft"  # those who use that grid mean its foot
        units.append(unit)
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
    label, name = "".join(evidence.labels[field : field + 1]), evidence.name(field)
    found = names.runs_backwards(label, name, quantity)
    if not found or name.has(v.POSITIVE | v.NEGATIVE) or "+" in evidence.labels[field]:
        return found
    usual, other = v.WAYS[quantity]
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


def decimal_marks(evidence: Evidence, selection: Selection, settings: Settings) -> Marks:
    """The decimal mark, from the coordinates' cells, else the others, else the delimiter."""
    if settings.reading.decimal:
        return Marks(settings.reading.decimal, "stated")
    rows, fields = evidence.sample.rows, selection.fields
    # No angle reaches a thousand, so its mark is the decimal one even before three digits.
    own = [
        f"{cell}0" if is_angle(column.axis.quantity) and cell[-4:-3] in (".", ",") else cell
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
    size = {"dd.mmss": 3.0}.get(column.axis.unit) or abs(column.axis.scale(1.0))
    return min(steps, default=math.inf) * size
