"""The vectorised reading of cells is the one that `Column.read` defines."""

import random

import polars as pl
import pytest

from geoconv import DataError
from geoconv.notation.numerals import Marks
from geoconv.notation.units import ANGLE_UNITS, LENGTHS, Axis
from geoconv.tables.parse import parse
from geoconv.tables.reading.cells import Column

NUMBERS = ["0", "12", "-12", "12.5", "12,5", "-0.5", "2030.25", "1,234", "1.234", "-999", "1e2"]
NUMBERS += ["20.6199"]
DMS = ["12 30 15", "12°30'15.5\"", "-0:30:00", "12 61 0", "", "NA", "?", "x"]
ENDS = ["", "", "", "N", " S", "W", "e", "m", " ft", "km", " South", "'", " m below sea level"]
PAIRS = ["{},{}", "{}, {}", "({}, {})", "POINT ({} {})", "POINT Z({} {} 3)", "[{},{}]", "{} {}"]
SIGNS = ["", "N", "S", "E", "W", "south", "-", "+", "1", "0", "NA", "?", "O"]
UNITS = ["", "m", "ft", "Feet", "km", "cubits"]


@pytest.mark.parametrize("seed", range(150))
def test_every_step_agrees_with_the_definition(seed):
    chance = random.Random(seed)
    quantity = chance.choice(["latitude", "longitude", "length"])
    unit = chance.choice(list(LENGTHS if quantity == "length" else ANGLE_UNITS))
    west = quantity != "length" and chance.random() < 0.3
    column = Column(
        (0,),
        "",
        Axis(quantity, unit, west, chance.random() < 0.3),
        part=chance.choice([None, None, None, 0, 1, 2]),
        sign=chance.choice([None, 1]),
        unit=chance.choice([None, 2]) if quantity == "length" else None,
        missing=chance.choice([(), ("-999", "?")]),
        letter_o=chance.choice([0, 1]),
    )
    marks = Marks(chance.choice(".,"), chance.choice(["seen", "assumed", "stated"]))

    def cell():
        if column.part is not None and chance.random() < 0.8:
            return chance.choice(PAIRS).format(*chance.choices(NUMBERS, k=2))
        return chance.choice(NUMBERS + DMS) + chance.choice(ENDS)

    rows = [(cell(), chance.choice(SIGNS), chance.choice(UNITS)) for _ in range(200)]
    values, faults = parse(dict(enumerate(map(pl.Series, zip(*rows, strict=True)))), column, marks)
    for k, row in enumerate(rows):
        try:
            expected = repr(float(column.read(row.__getitem__, marks)) + 0.0)
        except DataError as error:
            expected = error.text
        assert faults.get(k, repr(float(values[k]) + 0.0)) == expected, (row, column, marks)
