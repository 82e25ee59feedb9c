import numpy as np
import polars as pl
import pytest

from geoconv import DataError, format_dms, parse_angle
from geoconv.notation.numerals import Marks, parse_number
from geoconv.notation.units import Axis
from geoconv.tables.parse import parse
from geoconv.tables.reading.cells import Column

PARIS = 48 + 51 / 60 + 29.6 / 3600


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            (text, PARIS)
            for text in (
                "48°51'29.6\"N",
                "48 51 29.6 N",
                "48:51:29.6",
                "48°51′29.6″",
                "48º 51’ 29,6” n",
                "48d51m29.6s",
                "N48°51'29.6''",
                "+48 51 29.6",
                "48-51-29.6N",
                "48D51M29.6SN",
            )
        ),
        *(
            (text, -PARIS)
            for text in ("48d51m29.6sS", "48d51m29.6S", "48 51 29.6 s", "−48:51:29.6")
        ),
        ("N48d51m", 48.85),
        ("48°51.493'", 48 + 51.493 / 60),
        ("33.9S", -33.9),
        ("33.9s", -33.9),
        ("33.9° W", -33.9),
        ("-0d30'", -0.5),
        ("12d30", 12.5),
        ("1.2d+1", 12),
        ("1e-5", 1e-5),
        ("5E", 5),
        ("48,5", 48.5),
        ("10°59'60\"", 11),
        ('10°30"', 10 + 30 / 3600),
    ],
)
def test_parse_angle(text, value):
    assert parse_angle(text) == pytest.approx(value, rel=3e-16)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("48°61'", "above 60"),
        ("48 10 61", "above 60"),
        ("48°E", "letter E"),
        ("-33S", "two signs"),
        ("N48S", "two signs"),
        ("48.5°30'", "fraction"),
        ("91", "beyond"),
        ("", "no angle"),
        ("48°51'29s", "seconds or in south"),
        ("48D51M29S", "seconds or in south"),
        *((text, "not an angle") for text in ("foo", "1.2.3", "1_0", "inf", "4 5 6 7", "0x10")),
    ],
)
def test_refusals(text, message):
    with pytest.raises(DataError, match=message):
        parse_angle(text, "lat")


def test_format_dms():
    assert format_dms(-1.9999999999999, "lon", 0) == "2°00'00\"W"
    assert format_dms(-1e-12, "lat", 2) == "0°00'00.00\"N"
    assert format_dms(PARIS, precision=1) == "48°51'29.6\""


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ".", 1234.5),
        ("1,234", ".", 1234),
        ("1,234", ",", 1.234),
        ("1.234.567", ",", 1234567),
        ("1 234,5", ",", 1234.5),
        ("1'234.5", ".", 1234.5),
        ("1.5D3", ".", 1500),
        (" +2 ", ".", 2),
        ("−2e−1", ".", -0.2),
        (",5", ",", 0.5),
        ("0,123", ".", 0.123),
    ],
)
def test_parse_number(text, mark, value):
    assert parse_number(text, Marks(mark, "seen")) == value


@pytest.mark.parametrize("quantity", ["latitude", "longitude", "azimuth", "length"])
@pytest.mark.parametrize("marks", [Marks(), Marks(",", "seen"), Marks(".", "stated")])
def test_the_vectorised_parser_reads_as_the_plain_one(quantity, marks):
    pieces = [
        ["", "", "", "-", "+", "N", "S", "W", " "],
        ["48", "0", "123", "1.234", "1,234", "NA", "inf"],
        ["", "°", "d", ":", " ", "e"],
        ["", "51", "05", "61"],
        ["", "'", "m", ":", " "],
        ["", "29.6", "29,6", "60"],
        ["", '"', "''", "s"],
        ["", "", "N", "S", " S", "E", "W", "-"],
    ]
    random = np.random.default_rng(1)
    texts = list(map("".join, zip(*(random.choice(p, 8000) for p in pieces), strict=True)))
    reading = Axis(quantity, "ft" if quantity == "length" else "rad", west=True)
    values, faults = parse({0: pl.Series(texts)}, column := Column((0,), "", reading), marks)
    for index, text in enumerate(texts):
        try:
            expected = repr(column.read({0: text}.get, marks) + 0.0)
        except DataError:
            expected = "fault"
        assert ("fault" if index in faults else repr(float(values[index]) + 0.0)) == expected, text


@pytest.mark.usefixtures("both_writers")
@pytest.mark.parametrize("decimals", [0, 1, 3, 6, 9, 11, 15, 20])
@pytest.mark.parametrize("size", [1e-9, 1, 180, 7e6, 1e15, 1e30])
def test_a_table_rounds_as_python_does(table, decimals, size):
    random = np.random.default_rng(2)
    ties = (random.integers(-1000, 1000, 1000) + 0.5) / 10.0**decimals
    values = np.r_[random.uniform(-size, size, 1000), ties, -0.0, 1 - 1e-16, -9.9999999].tolist()
    written = table("".join(f"{v} 0 0\n" for v in values), source="ecef", precision=decimals)
    assert written.split()[::3] == [f"{value:z.{decimals}f}" for value in values]
