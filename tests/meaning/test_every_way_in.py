"""A system and a point are drawn, and stated by each way in that can carry them.

Every way must give the place that the point was made from, or say what it did not apply.
"""

import io
import json
import logging
import random
from typing import NamedTuple

import numpy as np
import pandas as pd
import polars as pl
import pyproj
import pytest
import xarray as xr

import geoconv
from geoconv import CoordinateSystem, Transformer, UsageError, convert_table
from geoconv.point import convert_point

TIME = "2021-03-04T05:06:07"
METRES = {"m": 1, "km": 1000, "ft": 0.3048, "us-ft": 1200 / 3937}
#: Each datum's geographic system, and a place and a UTM zone where it is used.
DATUMS = {None: (4326, -33, 18, "34south"), "Tokyo": (4301, 36, 140, "54north")}
DATUMS["OSGB36"] = (4277, 52, -2, "30north")
NAMES = {
    "ecef": ("x", "y", "z"),
    "teme": ("x_teme", "y_teme", "z_teme"),
    "geodetic": ("lat", "lon", "h"),
    "utm": ("easting", "northing", "h"),
}


class Drawn(NamedTuple):
    frame: str
    facts: dict
    point: tuple
    #: In WGS84's x, y and z, by pyproj and plain arithmetic.
    place: np.ndarray

    @property
    def names(self):
        """With the units and the sign in them."""
        facts, names = self.facts, list(NAMES[self.frame])
        lengths = [2] if self.frame == "geodetic" else [0, 1, 2]
        names[1] += "_west" if facts.get("west_positive") else ""
        for k in range(3):
            unit = facts.get("unit") if k in lengths else facts.get("angle")
            names[k] += f"_{unit.replace('-', '_')}" if unit else ""
        return names

    def options(self, *keys):
        """These facts, or all, as the options of a table."""
        keywords = {"datum": "in_datum", "unit": "in_unit", "angle": "in_angle"}
        return {keywords.get(k, k): v for k, v in self.facts.items() if k in keys or not keys}


def draw(seed):
    pick = random.Random(seed)
    frame, facts = pick.choice(list(NAMES)), {"unit": pick.choice(list(METRES))}
    datum = None if frame == "teme" else pick.choice(list(DATUMS))
    code, lat, lon, zone = DATUMS[datum]
    lat, lon, h = lat + pick.random(), lon + pick.random(), pick.uniform(10, 900)
    crs, size = pyproj.CRS(code).to_3d(), METRES[facts["unit"]]
    place = np.array(pyproj.Transformer.from_crs(crs, 4978).transform(lat, lon, h))
    shape = f"+a={crs.ellipsoid.semi_major_metre} +rf={crs.ellipsoid.inverse_flattening}"
    if datum:
        facts["datum"] = datum
    if frame in ("geodetic", "utm") and pick.random() < 0.4:
        facts["geoid"] = "EGM96"
        north, east, above = pyproj.Transformer.from_crs(crs, 4979).transform(lat, lon, h)
        h = above - geoconv.geoid_height(north, east, "EGM96")
    if frame == "geodetic":
        if pick.random() < 0.5:
            facts["west_positive"], lon = True, -lon
        if pick.random() < 0.5:
            facts["angle"], lat, lon = "rad", np.radians(lat), np.radians(lon)
        return Drawn(frame, facts, (float(lat), float(lon), h / size), place)
    if frame == "utm":
        facts["zone"], south = zone, " +south" * zone.endswith("south")
        point = (*pyproj.Proj(f"+proj=utm +zone={zone[:2]} {shape}{south}")(lon, lat), h)
    elif frame == "ecef":
        point = pyproj.Transformer.from_pipeline(f"+proj=cart {shape}").transform(lon, lat, h)
    else:
        facts["time_scale"], ahead = pick.choice([("utc", 0), ("gps", 18), ("tai", 37)])
        utc = np.datetime64(TIME) - np.timedelta64(ahead, "s")
        point = geoconv.convert(*place, "ecef", "teme", time=utc)
    return Drawn(frame, facts, tuple(float(part / size) for part in point), place)


def timed(drawn):
    return {"time": TIME} if drawn.frame == "teme" else {}


def by_transformer(drawn, *point):
    system = CoordinateSystem(drawn.frame, **drawn.facts)
    return Transformer(system, "ecef").transform(*point or drawn.point, **timed(drawn))


def by_prompt(drawn):
    options = drawn.options() | timed(drawn)
    return convert_point(list(map(repr, drawn.point)), "ecef", source=drawn.frame, **options)


def by_text_that_describes_itself(drawn):
    texts = [f"{part!r}{drawn.facts['unit']}" for part in drawn.point]
    if drawn.frame == "geodetic":
        lat, lon = np.degrees(drawn.point[:2]) if "angle" in drawn.facts else drawn.point[:2]
        lon = -lon if "west_positive" in drawn.facts else lon
        texts[:2] = geoconv.format_dms(lat, "lat", 8), geoconv.format_dms(lon, "lon", 8)
    options = drawn.options("datum", "geoid", "time_scale", "zone") | timed(drawn)
    return convert_point(texts, "ecef", source=drawn.frame, **options)


def with_columns(drawn):
    """Every fact that a name or a column can state, with the coordinates in another order."""
    table = {
        key: [drawn.facts[key]] for key in ("zone", "datum", "time_scale") if key in drawn.facts
    }
    table |= {name: [value] for name, value in timed(drawn).items()}
    return table | {drawn.names[k]: [drawn.point[k]] for k in (2, 1, 0)}


def by_table(make):
    def way(drawn):
        # to-ecef reads latitudes, so x, y and z go by way of another frame.
        target = "spherical" if drawn.frame == "ecef" else "ecef"
        found = convert_table(make(with_columns(drawn)), target, **drawn.options("geoid"))
        return geoconv.convert(*found.to_numpy()[0, -3:].astype(float), target, "ecef")

    return way


def by_srid(drawn):
    """A cell, and a format's header, can state a datum; flags state the rest."""
    if drawn.frame != "geodetic":
        return None
    (lat, lon, h), code = drawn.point, DATUMS[drawn.facts.get("datum")][0]
    options = drawn.options("unit", "angle", "west_positive", "geoid")
    cell = pl.DataFrame({"geom": [f"SRID={code};POINT Z ({lon!r} {lat!r} {h!r})"]})
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [lon, lat, h]}}
    crs = {"type": "name", "properties": {"name": f"EPSG:{code}"}}
    text = json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})
    return [
        convert_table(t, "ecef", **options).row(0)[-3:] for t in (cell, io.BytesIO(text.encode()))
    ]


def by_oem(drawn):
    if drawn.frame != "teme":
        return None
    state = " ".join(repr(part * METRES[drawn.facts["unit"]] / 1000) for part in drawn.point)
    text = (
        "CCSDS_OEM_VERS = 2.0\nMETA_START\nCENTER_NAME = EARTH\nREF_FRAME = TEME\n"
        f"TIME_SYSTEM = {drawn.facts['time_scale']}\nMETA_STOP\n{TIME} {state} 0 0 0\n"
    )
    return convert_table(io.BytesIO(text.encode()), "ecef").row(0)[-3:]


def by_labelled_array(make):
    def way(drawn):
        columns = {drawn.names[k]: [drawn.point[k]] for k in (2, 1, 0)}
        return np.ravel(by_transformer(drawn, make(columns)))

    return way


def as_xarray(columns):
    return xr.DataArray(list(columns.values()), {"axis": list(columns)}, ("axis", "point"))


WAYS = {
    "Transformer": by_transformer,
    "prompt": by_prompt,
    "units at the prompt": by_text_that_describes_itself,
    "CSV": by_table(lambda columns: io.BytesIO(pl.DataFrame(columns).write_csv().encode())),
    "pandas table": by_table(pd.DataFrame),
    "polars table": by_table(pl.DataFrame),
    "SRID and GeoJSON": by_srid,
    "OEM": by_oem,
    "pandas array": by_labelled_array(pd.DataFrame),
    "polars array": by_labelled_array(pl.DataFrame),
    "xarray": by_labelled_array(as_xarray),
}


@pytest.mark.parametrize("seed", range(60))
def test_every_way_gives_the_same_place(seed):
    drawn = draw(seed)
    for name, way in WAYS.items():
        if (found := way(drawn)) is not None:
            assert np.abs(np.array(found, float) - drawn.place).max() < 2e-3, (name, drawn)


@pytest.mark.parametrize("seed", range(60))
def test_an_array_function_gives_the_place_or_refuses_the_names(seed):
    drawn = draw(seed)
    table = pd.DataFrame({drawn.names[k]: [drawn.point[k]] for k in (2, 1, 0)})
    options = drawn.options("datum", "geoid", "time_scale", "zone") | timed(drawn)
    options["degrees"] = "angle" not in drawn.facts
    if drawn.facts["unit"] != "m" or "west_positive" in drawn.facts:
        with pytest.raises(UsageError, match="states"):
            geoconv.convert(table, drawn.frame, "ecef", **options)
    else:
        found = geoconv.convert(table, drawn.frame, "ecef", **options)
        assert np.abs(np.ravel(found) - drawn.place).max() < 2e-3


@pytest.mark.parametrize("seed", range(60))
def test_what_geoconv_writes_is_applied_or_reported_when_it_is_read_back(seed, caplog):
    caplog.set_level(logging.INFO, "geoconv")
    drawn, out = draw(seed), io.BytesIO()
    facts = {key: value for key, value in drawn.facts.items() if key != "datum"}
    given = {"time": [TIME], "time_scale": [facts.pop("time_scale", "utc").upper()]}
    given |= {f"ecef_{axis}": [part] for axis, part in zip("xyz", drawn.place, strict=True)}
    options = {{"unit": "out_unit", "angle": "out_angle"}.get(k, k): v for k, v in facts.items()}
    text = io.BytesIO(pl.DataFrame(given).write_csv().encode())
    geoconv.convert_file(text, out, drawn.frame, source="ecef", **options)
    written = pl.read_csv(out.getvalue(), infer_schema=False).select(pl.exclude("^ecef_.*$"))
    caplog.clear()
    back = convert_table(io.BytesIO(written.write_csv().encode()), "spherical")
    miss = np.abs(np.array(geoconv.spherical_to_ecef(*back.row(0)[-3:])) - drawn.place).max()
    assert miss < 2e-3 or ("geoid" in facts and "above sea level" in caplog.text), written
