"""A known point, written in any way: the result is that point or a complaint, never another."""

import math
import random

import numpy as np
import pytest
from reader import read

from geoconv import format_dms

NAMES = [
    ("lat", "lon", "h"),
    ("Latitude", "Longitude", "Elevation"),
    ("GPSLatitude", "GPSLongitude", "GPSAltitude"),
    ("Breite", "Länge", "Höhe"),
    ("широта", "долгота", "высота"),
    ("纬度", "经度", "海拔"),
    ("site_lat", "site_lng", "site_alt"),
    ("stlat", "stlon", "elev"),
    ("Y", "X", "Z"),
]
DECOYS = {
    "id": lambda chance, k: k + 1,
    "time": lambda chance, k: f"12:0{k}:00",
    "lat_error": lambda chance, k: round(chance.random(), 4),
    "azimuth": lambda chance, k: round(chance.uniform(0, 360), 2),
    "depth": lambda chance, k: round(chance.uniform(0, 50), 1),
    "speed_km": lambda chance, k: round(chance.uniform(0, 80), 5),
    "antenna_height": lambda chance, k: 1.5,
    "status": lambda chance, k: chance.choice(["ok", "new"]),
}


def packed(value, seconds):
    d, m, s = int(value), int(value * 60 % 60), value * 3600 % 60
    return f"{d}{m:02}{s:08.5f}" if seconds else f"{d}{value * 60 % 60:010.7f}"


NOTATIONS = {
    "deg": lambda value: f"{value:.9f}",
    "dms": lambda value: format_dms(value).replace('"', "″"),
    "ddmm": lambda value: packed(value, False),
    "ddmmss": lambda value: packed(value, True),
    "e7": lambda value: f"{value * 1e7:.0f}",
    "rad": lambda value: f"{math.radians(value):.11f}",
}


def angle_columns(name, values, letters, notation, signs):
    """The columns of one angle, as (name, cells)."""
    sizes = [NOTATIONS[notation](abs(value)) for value in values]
    ways = [letters[value < 0] for value in values]
    words = {"N": "North", "S": "South", "E": "East", "W": "West"}
    signed = [f"{'-' * (v < 0)}{size}" for v, size in zip(values, sizes, strict=True)]
    flipped = [f"{'-' * (v > 0)}{size}" for v, size in zip(values, sizes, strict=True)]
    return {
        "minus": [(name, signed)],
        "stated": [(f"{name} (+{letters[0]}/-{letters[1]})", signed)],
        "reversed": [(f"{name} (positive {words[letters[1]].lower()})", flipped)],
        "suffix": [(name, [size + way for size, way in zip(sizes, ways, strict=True)])],
        "after": [(name, sizes), ("/".join(letters), ways)],
        "before": [("/".join(letters), ways), (name, sizes)],
        "ref": [(name, sizes), (f"{name}_ref", [words[way] for way in ways])],
        "both": [(name, signed), ("/".join(letters), ways)],
    }[signs]


def height_columns(name, values, unit, place):
    cells = [f"{value / {'m': 1, 'ft': 0.3048, 'km': 1000}[unit]:.7f}" for value in values]
    if place == "cell":
        return [(name, [f"{cell}{unit}" for cell in cells])]
    if place == "column":
        return [(name, cells), (f"{name}_unit", [unit] * len(cells))]
    return [(f"{name} [{unit}]" if place == "name" else name, cells)]


def table_of(chance):
    count = chance.randint(1, 6)
    signs = [chance.choice([-1, 1]), chance.choice([-1, 1]), 1]
    spans = (3, 85), (8, 175), (1, 3000)
    points = np.array([[chance.uniform(*span) for span in spans] for _ in range(count)]) * signs
    names, notation = chance.choice(NAMES), chance.choice([*NOTATIONS, "deg", "deg", "deg"])
    way = chance.choice(
        ["minus", "minus", "stated", "reversed", "suffix", "after", "before", "ref", "both"]
    )
    if names[0] == "Y" or (notation == "rad" and way == "suffix"):
        way = "minus"
    unit, place = (
        chance.choice(["m", "ft", "km"]),
        chance.choice(["name", "cell", "column", "row", "prose"]),
    )
    groups = [
        angle_columns(names[0], points[:, 0].tolist(), "NS", notation, way),
        angle_columns(names[1], points[:, 1].tolist(), "EW", notation, way),
        height_columns(names[2], points[:, 2], unit, place),
    ]
    height = groups[2][0][0]
    for name in chance.sample(list(DECOYS), chance.randint(0, 4)):
        groups.append([(name, [str(DECOYS[name](chance, k)) for k in range(count)])])
    chance.shuffle(groups)
    header, columns = zip(*(column for group in groups for column in group), strict=True)
    lines = [header, *zip(*columns, strict=True)]
    if place == "row":
        lines.insert(chance.randint(0, 1), [unit if name == height else "" for name in header])
    mark, decimal = chance.choice([(",", "."), (";", ","), (";", "."), ("\t", "."), ("|", ",")])
    text = "".join(mark.join(line).replace(".", decimal) + "\n" for line in lines)
    return (f"# {names[2]} in {unit}\n" * (place == "prose") + text).encode(), points


@pytest.mark.parametrize("seed", range(0, 1200, 50))
def test_the_point_or_a_complaint(seed):
    unaided = aided = 0
    for chance in map(random.Random, range(seed, seed + 50)):
        text, points = table_of(chance)
        options = {}
        for attempt in range(3):
            found = read(text, **options)
            shape = getattr(found.points, "shape", None)
            if shape == points.shape and np.allclose(found.points, points, rtol=0, atol=2e-4):
                unaided, aided = unaided + (attempt == 0), aided + 1
                break
            assert found.complaints or attempt, text.decode()
            options |= found.advice
    # Or refusing everything would pass.
    assert unaided >= 10
    assert aided >= 42
