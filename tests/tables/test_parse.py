"""The vectorised reading of cells is the one that `Column.read` defines."""

import random

import numpy as np
import polars as pl
import pytest
from outputs import point

from geoconv import DataError, geodetic_to_mgrs
from geoconv.notation.numerals import Marks
from geoconv.notation.units import ANGLE_UNITS, LENGTHS, Axis
from geoconv.tables import parse_side
from geoconv.tables.parse import parse
from geoconv.tables.reading.cells import Column
from geoconv.tables.reading.side_columns import SideColumn

NUMBERS = ["0", "12", "-12", "12.5", "12,5", "-0.5", "2030.25", "1,234", "1.234", "-999", "1e2"]
NUMBERS += ["20.6199", "1,234.5", "-1.234,5", "1,234,567", "+1.234.567", "1 234,5", "1'234.5"]
NUMBERS += ["1’234", "12\u00a0345.25", "1,23.4", "0,123.4", "1,234 567", "1,234.", "-9,999"]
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
        missing=chance.choice([(), ("-999", "?", "-9999")]),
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


def epoch(chance):
    def pick(*choices):
        return chance.choice(choices)

    if chance.random() < 0.2:
        year = f"{chance.uniform(1900, 2200):.{chance.randrange(15)}f}"
        return pick(year, year.replace(".", ","), "", "NA", "9999", "2020.", "1e3", "soon")
    parts = pick("1899", "1970", "2000", "2023", "2199"), pick("01", "02", "12", "13", "00", "6")
    date = pick("-", "-", "/", "", ".").join([*parts, pick("01", "28", "29", "31", "00")])
    seconds = pick("", ":00", ":60", ":07,5", f":{chance.uniform(0, 60):012.9f}", ":59.1")
    clock = f"{pick('T', ' ')}{pick('00', '07', '23', '24')}:{pick('00', '59', '60')}{seconds}"
    return date + pick("", clock, clock) + pick("", "", "Z", "+05:30", "-11:00", "+0100", " UTC")


def reference(chance):
    lat, lon, digits = chance.uniform(-90, 90), chance.uniform(-180, 180), chance.randrange(12)
    text = str(geodetic_to_mgrs(lat, lon, digits=digits)).removeprefix(chance.choice("0x"))
    for _ in range(chance.randrange(3)):
        k = chance.choice([len(text) - digits, chance.randrange(len(text))])
        text = text[:k] + chance.choice("    7IAK") + text[k + (chance.random() < 0.2) :]
    return chance.choice([text, text, text, text.lower(), "", "9999"])


@pytest.mark.parametrize(("role", "cell"), [("epoch", epoch), ("mgrs", reference)])
@pytest.mark.parametrize("missing", [(), ("9999",)])
def test_epochs_and_references_agree_with_the_definition(role, cell, missing):
    chance, column = random.Random(len(missing)), SideColumn(role, (0,), "")
    texts = [cell(chance).strip() for _ in range(4000)]
    values, faults = parse_side.parse({0: pl.Series(texts)}, column, missing)
    assert 400 < len(faults) < 3000
    for k, text in enumerate(texts):
        try:
            expected = repr(list(map(float, column.read("" if text in missing else text))))
        except DataError as error:
            expected = error.text
        assert faults.get(k, repr([float(v[k]) for v in values.values()])) == expected, text


@pytest.mark.parametrize(
    ("role", "texts"),
    [
        ("epoch", ["2020.5", "2020-06-30", "20200630", "2020/06/30", "2020-06-30T01:02:03+01:00"]),
        ("mgrs", ["32VKN9723000510", "4q fj 12 67", "ZAH0000000000", "32VKN"]),
    ],
)
def test_usual_side_cells_are_not_read_one_by_one(role, texts, monkeypatch):
    monkeypatch.delattr(SideColumn, "read")
    values, faults = parse_side.parse({0: pl.Series(texts)}, SideColumn(role, (0,), ""), ())
    assert not faults
    assert np.isfinite(list(values.values())).all()


def test_thousands_are_not_read_one_by_one(monkeypatch):
    monkeypatch.delattr(Column, "read")
    cells = pl.Series(['"-1,234.5"', "1 234 567", "1'234.25", "1,234.5 km", "12.5"])
    values, _ = parse({0: cells}, Column((0,), "", Axis("length", "m")), Marks())
    assert values.tolist() == [-1234.5, 1234567, 1234.25, 1234500, 12.5]


@pytest.mark.parametrize("mark", ["\ufeff", "\u200b", "\u200e"])
def test_invisible_marks_in_cells(table, mark):
    found = table(f"name,lat,lon\nA,{mark}10.5°S,20.5{mark}\nB,{mark} 11.5,21.5°W{mark}\n")
    assert point(found, 0) == (-10.5, 20.5, 0)
    assert point(found, 1) == (11.5, -21.5, 0)
