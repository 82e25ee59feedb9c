import dataclasses
import pickle

import numpy as np
import pyproj
import pytest
from oracles import ROOT, WGS84

from geoconv import Body, UsageError, catalog, convert_file, shapes
from geoconv.point import convert_point

pytestmark = pytest.mark.usefixtures("command_wording")


def test_earth_ellipsoids_match_their_source():
    entries = [entry for entry in catalog.entries() if entry.source.startswith("EPSG")]
    assert len(entries) > 10
    for entry in entries:
        theirs = pyproj.crs.Ellipsoid.from_epsg(entry.source[5:])
        expected = [theirs.semi_major_metre] * 2 + [theirs.semi_minor_metre]
        assert entry.axes == pytest.approx(expected, abs=2e-9, rel=0)


#: In km, from BODYnnn_RADII in NASA NAIF's pck00011.tpc of 2022-12-27.
IAU_RADII = {
    "Sun": (695700, 695700, 695700),
    "Mercury": (2440.53, 2440.53, 2438.26),
    "Venus": (6051.8, 6051.8, 6051.8),
    "Mars": (3396.19, 3396.19, 3376.20),
    "Jupiter": (71492, 71492, 66854),
    "Saturn": (60268, 60268, 54364),
    "Uranus": (25559, 25559, 24973),
    "Neptune": (24764, 24764, 24341),
    "Moon": (1737.4, 1737.4, 1737.4),
    "Pluto": (1188.3, 1188.3, 1188.3),
    "Phobos": (13.0, 11.4, 9.1),
    "Deimos": (7.8, 6.0, 5.1),
    "Io": (1829.4, 1819.4, 1815.7),
    "Europa": (1562.6, 1560.3, 1559.5),
    "Ganymede": (2631.2, 2631.2, 2631.2),
    "Callisto": (2410.3, 2410.3, 2410.3),
    "Mimas": (207.8, 196.7, 190.6),
    "Enceladus": (256.6, 251.4, 248.3),
    "Titan": (2575.15, 2574.78, 2574.47),
    "Ceres": (487.3, 487.3, 446),
    "Vesta": (289, 280, 229),
    "Eros": (17.0, 5.5, 5.5),
}


def test_other_bodies_match_the_iau_radii():
    assert len(IAU_RADII) == sum(entry.source.startswith("IAU") for entry in catalog.entries())
    for name, radii in IAU_RADII.items():
        assert Body.named(name).axes == pytest.approx([r * 1000 for r in radii], rel=1e-15)


@pytest.mark.parametrize(
    ("text", "axes"),
    [
        *((name, WGS84) for name in ("wgs84", "WGS 84", "EARTH", "EPSG:4326", "epsg:7030")),
        ("a=6378137, rf=298.257223563", WGS84),
        ("3,2", (3, 3, 2)),
        ("1,0.01", (1, 1, 0.01)),
        ("1, 2, 3", (1, 2, 3)),
        ("a=2,f=-0.5", (2, 2, 3)),
        ("a=2,b=1", (2, 2, 1)),
        ("a=2,rf=0", (2, 2, 2)),
        ("Mars (2015)", (3396190, 3396190, 3376200)),
        ("IAU_2015:30100", (1737400,) * 3),
        ("clrk66", (6378206.4, 6378206.4, 6356583.8)),
        ("Helmert 1906", (6378200, 6378200, 6378200 - 6378200 / 298.3)),
    ],
)
def test_parse(text, axes):
    assert Body.parse(text).axes == axes


def test_a_crs_defined_in_feet_gives_metres():
    assert Body.from_crs("EPSG:4277") == Body.named("Airy 1830")
    assert Body.parse("Clarke 1858").a == pytest.approx(6378293.645, abs=1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Marz", "Did you mean Mars"),
        ("Hyperion", r"Hyperion \(2015\)"),
        ("EPSG:7042", "both"),
        ("EPSG:99999999", "knows no"),
        ("6378137,298.257", "rf=298.257"),
        ("a=6378137,f=298", "mixed up"),
        *((text, "positive and finite") for text in ("0,1", "1,-1,1", "nan,1", "1,inf")),
        *((text, "not a body") for text in ("5", "1,2,3,4", "a=1", "a=1,a=2,c=1", "a=x,c=1")),
        ("1e200,1e200", "double precision"),
        ("", "Unknown body"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(UsageError, match=message):
        Body.parse(text)


def test_a_body_is_a_frozen_value():
    mars = Body.named("Mars")
    assert {mars: 1}[Body.spheroid(3396190, 3376200)] == 1
    assert pickle.loads(pickle.dumps(mars)).source == mars.source
    with pytest.raises(dataclasses.FrozenInstanceError):
        mars.a = 1


def test_stored_formats_still_open():
    stored = ROOT / "tests" / "stored"
    body = pickle.loads((stored / "body-1.pickle").read_bytes())
    assert (body.axes, body.name) == ((13000, 11400, 9100), "Phobos")
    ellipse = shapes.parse_shape(str(stored / "ellipsoid-1.json"))
    assert np.allclose(ellipse.closest_point([1, 10]).point, [1, 7])
    assert shapes.parse_shape(str(stored / "quadric-1.json")).closest_point([3, 4]).distance == 4


def test_a_flattening_may_be_a_fraction():
    assert Body.parse("a=6.4e6,f=1/100").c == 6336000
    assert Body.parse("a=6378137, f = 1/298.257223563") == Body.named("WGS84")
    assert Body.parse("a=4,f=-1/2").c == 6
    assert Body.parse("a=4,f=0/1").c == 4
    for text in ("a=4,f=1/0", "a=4,f=1/", "a=4,f=1/2/3", "a=4,f=1/2,rf=2"):
        with pytest.raises(UsageError, match="not a body"):
            Body.parse(text)


def test_a_name_with_its_year_is_a_body(caplog):
    assert Body.parse("hyperion (2015)") == Body.sphere(135_000)
    assert Body.parse("Phobos (2015)") == Body.named("Phobos")
    with caplog.at_level("INFO", "geoconv"):
        convert_point("0 0 0", "ecef", body="Hyperion (2015)")
    assert "only as a sphere" in caplog.text


@pytest.mark.parametrize(
    ("body", "west", "warns"),
    [
        ("IAU_2015:49901", False, True),
        ("iau:49911", False, True),
        ("IAU_2015:49901", True, False),
        ("IAU_2015:49900", False, False),
        ("Mars (2015)", False, False),
        ("EPSG:7030", False, False),
    ],
)
def test_a_crs_whose_longitude_runs_west_is_pointed_out(body, west, warns, caplog):
    convert_point("10 20 0", "ecef", body=body, west_positive=west)
    assert ("--west-positive" in caplog.text) == warns


@pytest.mark.parametrize("body", ["WGS84", "GRS80", "Airy1830", "Mars", "7e6,6e6"])
def test_geojson_on_another_body_warns(body, tmp_path, caplog):
    (tmp_path / "in.csv").write_text("lat,lon,h\n10,20,0\n")
    convert_file(tmp_path / "in.csv", tmp_path / "out.geojson", "ecef", body=body)
    assert caplog.text.count("RFC 7946") == (body not in ("WGS84", "GRS80"))
