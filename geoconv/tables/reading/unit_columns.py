"""The columns that give a coordinate's unit, row by row."""

from collections.abc import Sequence

from geoconv.frames.table import FRAMES
from geoconv.notation.units import is_angle
from geoconv.tables.reading.cells import Column
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import names
from geoconv.words import vocabulary as v
from geoconv.words.values import unit_of


def fields_of(evidence: Evidence, frame: str, columns: Sequence[Column]) -> list[int | None]:
    """For each coordinate, the field of its units, if there is one."""
    fields = [_named_for(evidence, column.field, column.axis.quantity) for column in columns]
    has_height = FRAMES[frame].has_height and len(columns) == 3
    last = columns[2].field if has_height else max(column.field for column in columns)
    # After a height, a bare column of units is the height's alone.
    for k in [2] if has_height else range(len(columns)):
        if fields[k] is None and not is_angle(columns[k].axis.quantity):
            fields[k] = _after(evidence, last)
    return fields


def unit_field(evidence: Evidence, field: int) -> int | None:
    """The column that is named for this length's unit, or follows it and holds nothing else."""
    named = _named_for(evidence, field, "length")
    return _after(evidence, field) if named is None else named


@remembered
def _names_its_unit(evidence: Evidence, field: int, quantity: str) -> list[int]:
    own = set(evidence.name(field).words) - v.UNITS.keys()
    own |= v.ANGLE if is_angle(quantity) else set() if own & v.HEIGHT else v.LENGTH
    return [
        k
        for k, name in enumerate(evidence.names)
        if name.has(v.UNIT) and name.has(own) and (own | v.UNIT).issuperset(name.words)
    ]


@remembered
def _named_for(evidence: Evidence, field: int, quantity: str) -> int | None:
    for k in _names_its_unit(evidence, field, quantity):
        cells = evidence.cells(k)  # with none, later rows may have some
        if not cells or any(unit_of(cell, quantity) for cell in cells):
            return k
    return None


def unread(evidence: Evidence, field: int, quantity: str) -> int | None:
    """A column that gives this one's unit, in words that geoconv does not apply."""
    found = [k for k in _names_its_unit(evidence, field, quantity) if evidence.cells(k)]
    beside, cells = evidence.name(field + 1).words, evidence.cells(field + 1)
    if beside and v.UNIT.issuperset(beside) and cells and names.parse(cells[0]).unit == "?":
        found.append(field + 1)
    return next((k for k in found if not unit_of(evidence.cells(k)[0], quantity)), None)


def _after(evidence: Evidence, field: int) -> int | None:
    name = evidence.name(field + 1)
    is_awaited = name.words and not evidence.cells(field + 1) and not evidence.sample.whole
    is_units = v.UNIT.issuperset(name.words) and (is_awaited or _holds_units(evidence, field + 1))
    return field + 1 if is_units else None


def loose(evidence: Evidence) -> list[int]:
    """The bare columns of units, which may be those of any column."""
    bare = (
        k for k, name in enumerate(evidence.names) if name.words and v.UNIT.issuperset(name.words)
    )
    return [k for k in bare if _holds_units(evidence, k)]


def _holds_units(evidence: Evidence, field: int) -> bool:
    # Millimetres there are likelier to belong to a measurement, such as rain.
    units = {unit_of(cell, "length") for cell in evidence.cells(field)}
    return bool(units) and units <= {"m", "km", "ft", "us-ft"}
