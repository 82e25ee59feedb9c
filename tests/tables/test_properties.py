import csv
import gzip
import io
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose

from geoconv import DataError, format_dms, geodetic_to_ecef

NAMES = (
    ["lat", "Latitude", "LAT_DEG", "Lat(°)", "latitude [deg]"],
    ["lon", "LONG", "lng", "Longitude (deg)"],
    ["h", "Alt", "height_m", "Height [km]", "elevation_ft"],
)


def points(chance):
    ranges = (-90, 90), (-180, 180), (-400, 9000)
    return np.array(
        [[round(chance.uniform(*r), 3) for r in ranges] for _ in range(chance.randint(4, 9))]
    )


@pytest.mark.parametrize("seed", range(300))
def test_any_dialect_gives_the_same_numbers(table, seed):
    chance = random.Random(seed)
    given, mark = points(chance), chance.choice(",;\t| ")
    decimal, dms, ending = (
        chance.choice(".,"),
        chance.random() < 0.3,
        chance.choice(["\n", "\r\n", "\r"]),
    )
    names = [*map(chance.choice, NAMES), "id", "note"]
    unit = 1000 if "km" in names[2] else 0.3048 if "ft" in names[2] else 1
    rows = [names]
    for lat, lon, h in given.tolist():
        angles = [format_dms(lat, "lat"), format_dms(lon, "lon")] if dms else [lat, lon]
        numbers = [str(value).replace(".", decimal) for value in (*angles, h / unit)]
        notes = ["Orléans", f"a{mark}b", 'say "x"', "1.10"] + ["two\nlines"] * (mark != " ")
        rows.append([*numbers, f"{chance.randint(0, 99):03}", chance.choice(notes)])
    order = chance.sample(range(5), 5)
    stream = io.StringIO()
    stream.write(chance.choice(["", "Field book\n\n", "# by us\n% 2020\n"]).replace("\n", ending))
    quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    for row in rows:
        line = io.StringIO()
        csv.writer(line, delimiter=mark, quoting=quoting).writerow([row[k] for k in order])
        stream.write(line.getvalue()[:-2] + ending * chance.choice([1, 1, 2]))
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    data = chance.choice([bytes, gzip.compress])(stream.getvalue().encode(encoding))

    text = table(data).decode(encoding if encoding == "cp1252" else "utf-8")
    found = list(csv.reader(io.StringIO(text, newline=""), delimiter=mark))
    assert [row[:5] for row in found] == [[row[k] for k in order] for row in rows]
    results = [[float(cell.replace(",", ".")) for cell in row[5:]] for row in found[1:]]
    assert_allclose(results, np.transpose(geodetic_to_ecef(*given.T)), rtol=0, atol=1e-6)


@pytest.mark.parametrize("seed", range(200))
def test_our_own_output_reads_back_to_the_same_points(table, seed):
    chance = random.Random(seed)
    mark, frame, expected = (
        chance.choice(",;\t "),
        "ecef",
        np.transpose(geodetic_to_ecef(*points(chance).T)),
    )
    text = "".join(mark.join(map(str, row)) + "\n" for row in [("x", "y", "z"), *expected.tolist()])

    def step(target, **options):
        if {frame, target} & {"enu", "ned", "aer"}:
            options["origin"] = "55°N, 5°E, 200"
        try:
            return table(text, target, source=frame, **options)
        except DataError as error:  # it may ask which columns are meant: the newest
            if "more than one column" not in str(error):
                raise
            return table(
                text, target, source=frame, columns=text.split("\n")[0].split(mark)[-3:], **options
            )

    west = chance.random() < 0.3  # it governs input too, so it holds for a whole chain
    for _ in range(chance.randint(1, 3)):
        target = chance.choice(["geodetic", "geodetic", "ecef", "spherical", "enu", "ned", "aer"])
        text = step(
            target,
            out_unit=chance.choice(["m", "km", "ft", "us-ft"]),
            out_angle=chance.choice(["deg", "rad", "dms"]),
            lon_range=chance.choice([180, 360]),
            west_positive=west,
            precision=chance.choice([6, 9, "full"]),
        )
        frame = target
    found = [line.split(mark)[-3:] for line in step("ecef").splitlines()[1:]]
    assert_allclose(np.array(found, dtype=float), expected, rtol=0, atol=1e-5)
