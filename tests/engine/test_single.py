"""One point of plain numbers has a quick way, which must agree with the arrays' to the bit."""

import logging
import struct

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import geoconv
from geoconv import CoordinateSystem as System
from geoconv import DataError, Transformer
from geoconv.earth import egm96, geoid, proj

BRITAIN, NEW_YORK, WORLD = (49, -8, 60, 2), (40.4, -74.3, 41.4, -71.7), (-90, -180, 90, 180)
ITRF = System("ecef", datum="ITRF2014", epoch=2020.5)
PAIRS = [
    ("geodetic", "utm", WORLD),
    ("geodetic", "utm", (55, -2, 80, 44)),
    ("geodetic", System("utm", zone="30north", unit="ft"), BRITAIN),
    (System("utm", zone="56south"), "geodetic", (-45, 149, -1, 157)),
    ("ecef", "EPSG:3857", (-84, -180, 84, 180)),
    ("geodetic", "EPSG:27700", BRITAIN),
    ("EPSG:27700", "ecef", BRITAIN),
    ("EPSG:2263", "geodetic", NEW_YORK),
    ("geodetic", "EPSG:31467", (47, 7, 55, 11)),
    (ITRF, System("ecef", datum="NAD83(2011)"), NEW_YORK),
    ("geodetic", System("geodetic", geoid="EGM96"), WORLD),
    (System("geodetic", geoid="EGM96"), "ecef", WORLD),
    ("EPSG:4277+5773", "geodetic", BRITAIN),
    ("geodetic", "EPSG:27700+5773", BRITAIN),
]


@pytest.mark.parametrize(("source", "target", "box"), PAIRS, ids=str)
def test_a_point_alone_is_as_in_an_array(kernel, source, target, box):
    places = np.random.default_rng(0).uniform((*box[:2], -99), (*box[2:], 9e3), (60, 3))
    places[::4] = places[::4].round()
    points = np.transpose(Transformer("geodetic", source).transform(places)[:3])
    converter = Transformer(source, target)
    wanted = np.transpose(converter.transform(points))
    alone = [converter.transform(*point) for point in points.tolist()]
    assert_array_equal(np.array(alone, float).view(np.int64), wanted.view(np.int64))
    quick = [converter.single(*point) for point in points.tolist()]
    assert kernel == "numpy" or sum(map(bool, quick)) > 10
    assert {tuple(map(type, one)) for one in alone} == {tuple(map(type, alone[0]))}


def test_what_is_unusual_is_still_reported(caplog):
    converter = Transformer("geodetic", "EPSG:32632")
    for _ in range(3):
        converter.transform(50, 9, 0)
    assert np.isnan(
        [*converter.transform(50, np.nan, 0), *converter.transform(50, 9, np.inf)]
    ).all()
    with pytest.raises(DataError, match="latitude"):
        converter.transform(91, 9, 0)
    converter.transform(50, 20, 0)
    assert "outside the area of use" in caplog.text


def test_notes_are_given_for_every_call_that_asks_for_them(caplog):
    caplog.set_level(logging.INFO, "geoconv")
    for _ in range(4):
        geoconv.convert(40, -4, 0, "EPSG:4230", "geodetic", operation="EPSG:1133")
    assert caplog.text.count("The shift from ED50") == 4


def test_the_named_functions_agree_too():
    wanted = geoconv.geodetic_to_utm([-33.9], [151.2], [5.0])
    back = geoconv.utm_to_geodetic(wanted)
    dated = geoconv.convert([40.7], [-74], [0], "ITRF2014", "NAD83(2011)", epoch=2010)
    for _ in range(4):
        assert (found := geoconv.geodetic_to_utm(-33.9, 151.2, 5)) == tuple(p[0] for p in wanted)
        assert geoconv.utm_to_geodetic(found) == tuple(part[0] for part in back)
        found = geoconv.convert(40.7, -74, 0, "ITRF2014", "NAD83(2011)", epoch=2010)
        assert found == tuple(part[0] for part in dated)


def test_an_installed_egm96_is_held_as_proj_reads_it(tmp_path):
    nodes = np.random.default_rng(1).uniform(-100, 80, (721, 1440)).astype(">f4")
    header = struct.pack(">4d2i", -90, -180, 0.25, 0.25, 721, 1440)
    (path := tmp_path / "egm96_15.gtx").write_bytes(header + nodes.tobytes())
    grid = geoid.load(path)
    assert isinstance(grid.table, egm96.Fetched)
    lat, lon = np.random.default_rng(2).uniform((-90, -180), (90, 180), (5000, 2)).T.copy()
    lat[:2], lon[:2] = (-90, 90), (-180, 180)
    found = geoid.undulation(grid, lat, lon)
    assert np.abs(found - grid.by_proj.transform(lon, lat, 0 * lat)[2]).max() < 1e-9
    assert_array_equal(found[:99], geoid.undulation(grid, lat[:99], lon[:99]))


def test_points_return_to_their_order_after_a_grid(grid):
    lon, lat = np.random.default_rng(3).uniform((-10, 40), (10, 50), (500, 2)).T.copy()
    lat[7] = np.nan
    found = proj.through(geoid.load(grid).by_proj, [lon, lat, np.zeros(1)], has_grids=True)
    assert np.abs(np.delete(found[2] - lat - lon / 10, 7)).max() < 1e-5
