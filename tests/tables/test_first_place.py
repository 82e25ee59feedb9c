"""The first note and `inspect` say where on Earth the first point is."""

import io
import logging

import numpy as np
import pytest

import geoconv
from geoconv.earth import coasts, towns
from geoconv.tables import inspect_file

MILAN = "1 km from Milan, Italy"


@pytest.fixture
def note(table, caplog):
    def run(text, *arguments, **options):
        table(text, *arguments, **options)
        return caplog.messages[0]

    return run


def in_words(text, **options):
    return inspect_file(io.BytesIO(text.encode()), **options).first_point_in_words


@pytest.mark.parametrize(
    ("lat", "lon", "words"),
    [
        (48.8584, 2.2945, "4 km from Paris, France"),  # and not from one of its districts
        (39.8, -89.64, "1 km from Springfield, IL, United States"),
        (39.8, 270.36, "1 km from Springfield, IL, United States"),
        (78.22, 15.65, "1 km from Longyearbyen, Svalbard and Jan Mayen"),
        (-23.55, -46.64, "1 km from São Paulo, Brazil"),
        (0, 0, "km south of Takoradi, Ghana"),
        (-16.4, -179.9, "km from Labasa, Fiji"),
        (-90, 0, "km south of "),
    ],
)
def test_towns(lat, lon, words):
    assert words in towns.whereabouts(lat, lon)


def test_every_part_of_the_names_is_in_step_with_the_positions():
    (lat, lon), parts = towns._unpacked()
    assert len(parts) == -(-lat.size // 2048)
    assert towns._name(lat.size - 1).endswith("Zimbabwe")
    assert (abs(lat) <= 9000).all()
    assert (abs(lon) <= 18000).all()
    assert -2300 < lat[-1] < -1500 < 2500 < lon[-1] < 3400


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("lat,lon,h\n,,\n45.46,9.19,120\n", {}),
        ("lat,lon,h\n45.46,-9.19,120\n", {"west_positive": True}),
        ("lat,lon,h\n45.46,6.85277,120\n", {"source": "EPSG:4807", "in_angle": "deg"}),
        ("lat,lon,h\n45.46,6.85277,120\n", {"in_datum": "EPSG:4807"}),
        ("x,y,z\n4423749,715710,4523429\n", {"source": "ecef"}),
        ("lat,lon\n45.2676,9.19\n", {"source": "spherical"}),
        ("easting,northing,zone\n,,1north\n514854,5034069,32north\n", {"source": "utm"}),
        ("easting,northing\n514854,5034069\n", {"source": "utm", "zone": "32north"}),
        ("mgrs\n32TNR1485434069\n", {"source": "mgrs"}),
        ("easting,northing\n1514880,5034090\n", {"source": "EPSG:3003"}),
    ],
)
def test_one_place_however_it_is_written(note, text, options):
    said = note(text, "geodetic" if options.get("source") == "ecef" else "ecef", **options)
    assert said.endswith(MILAN)
    lat, lon = (
        float(word[:-2]) for word in said.split("first point ")[1].replace(",", "").split()[:2]
    )
    assert (lat, lon) == pytest.approx((45.46, 9.19), abs=0.002)
    assert in_words(text, **options).endswith(MILAN)


def test_a_rotated_pole(note):
    source = "+proj=ob_tran +o_proj=longlat +o_lat_p=44.54 +lon_0=9.19 +datum=WGS84 +type=crs"
    assert note("lat,lon\n0,0\n", source=source).endswith(f"45.46°N 9.19°E, {MILAN}")


def test_inspect_shows_the_point_as_it_is_written_too():
    assert in_words("45.46,9.19,120\n") == f"45.46°N 9.19°E at 120 m, {MILAN}"
    assert in_words("x,y,z\n6378137,0,0\n").startswith("x = 6378137 m y = 0 m z = 0 m (0°N 0°E at")


def test_an_orbit(note):
    assert note("lat,lon,h\n45.46,9.19,4e5\n").endswith(f"at 400000 m, above a spot {MILAN}")


@pytest.mark.parametrize(
    ("text", "target", "options"),
    [
        ("lat,lon,h\n45.46,9.19,120\n", "ecef", {"body": "Mars"}),
        ("lat,lon\n45.46,9.19\n", "IAU_2015:30110", {"source": "IAU_2015:30100"}),
        ("east,north,up\n1,2,3\n", "ned", {"source": "enu"}),
        ("x,y,z\n7e6,0,0\n", "ecef", {"source": "gcrs", "time": "2020-01-01T00:00:00"}),
        ("x,y,z\n1,2,3\n", "geodetic", {"source": "ecef"}),
        ("lat,lon,h\n", "ecef", {}),
    ],
)
def test_no_place(note, text, target, options):
    assert "first point" not in note(text, target, **options)
    assert " km " not in (in_words(text, **options) or "")


def test_a_bad_zone_is_left_to_the_conversion(note):
    rows = "easting,northing,zone\n514854,5034069,99north\n" + "514854,5034069,32north\n" * 3
    assert "first point" not in note(rows, source="utm", on_error="skip")


def test_no_town_is_sought_unless_notes_are_shown(caplog, monkeypatch):
    caplog.set_level(logging.WARNING, "geoconv")
    monkeypatch.setattr(towns, "whereabouts", lambda *_: pytest.fail("a town was sought"))
    assert geoconv.convert_file(io.BytesIO(b"lat,lon\n1,2\n"), io.BytesIO(), "ecef").rows == 1


def test_coasts_are_where_the_land_ends():
    lon, lat = coasts.within(17, 22, -36, -33, 0.001)
    tip = np.nanargmin(lat)
    assert (lon[tip], lat[tip]) == pytest.approx((20.0, -34.83), abs=0.05)  # Cape Agulhas
    assert not coasts.within(-135, -125, -50, -40, 0.01).size


def test_coasts_run_on_past_the_antimeridian_and_never_jump():
    lon, _ = coasts.within(175, 185, -20, -15, 0.01)
    assert np.nanmin(lon) < 178 < 181 < np.nanmax(lon) < 186
    assert np.nanmax(np.abs(np.diff(coasts.within(-180, 180, -90, 90, 0.01)))) < 10
