"""GeoJSON, in."""

import csv
import gzip
import io
import json

import pytest

from geoconv import convert_file
from geoconv.errors import DataError
from geoconv.tables.formats.geojson import read as geojson_read
from geoconv.tables.formats.geojson import scan as geojson_scan
from geoconv.tables.formats.shared import features
from geoconv.tables.text import source

pytestmark = pytest.mark.usefixtures("command_wording")

RING = [[0, 0], [1, 0], [1, 1], [0, 0]]


def feature(coordinates=(90, 0, 1), kind="Point", **properties):
    geometry = {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


@pytest.fixture
def rows(table):
    return lambda *given, **options: list(csv.DictReader(io.StringIO(table(*given, **options))))


def test_longitude_is_first_in_every_wrapping(table):
    one = feature()
    bare, text = json.dumps(one["geometry"]), json.dumps(one)
    wanted = "lat,lon,h,x,y,z\n0.0,90.0,1.0,0.000000,6378138.000000,0.000000\n"
    for given in bare, text, collection(one), f"\x1e{text}\n":
        assert table(given) == wanted
    for packed in gzip.compress(text.encode()), text.encode("utf-16"), text.encode("utf-8-sig"):
        assert table(packed).decode() == wanted
    assert table(f"{text}\n{text}\n").count("6378138") == 2


def test_each_vertex_of_each_type_is_a_row(rows):
    mixed = [feature()["geometry"], feature(RING[:2], "LineString")["geometry"]]
    found = rows(
        collection(
            feature(RING[:2], "MultiPoint"),
            feature([RING[:2], [], RING[:1]], "MultiLineString"),
            {"type": "Feature", "geometry": None, "properties": {"n": 3}},
            feature([RING], "Polygon"),
            feature([[RING[:1], RING[:1]], [RING[:1]]], "MultiPolygon"),
            {"type": "Feature", "geometry": {"type": "GeometryCollection", "geometries": mixed}},
        )
    )
    places = " ".join(row["feature"] + row["part"] + row["vertex"] for row in found)
    assert places == "111 121 211 212 221 3 411 412 413 414 511 521 531 611 621 622"
    assert (found[5]["n"], found[5]["x"], found[0]["x"]) == ("3", "", "6378137.000000")


def test_properties_vary_and_clash(rows, monkeypatch):
    monkeypatch.setattr(geojson_read, "_HELD", 1)
    first, second = rows(
        collection(
            feature(a=1, b=1, LAT=45, big=2**70, id="p") | {"id": 7},
            feature(a=1.5, b=[True], late="\ud800é"),
        )
    )
    assert (first["a"], first["b"], second["b"], second["late"]) == ("1.0", "1", "[true]", "?é")
    assert (first["id"], first["id_feature"], first["big"]) == ("p", "7", str(2**70))
    assert (first["LAT"], first["lat_geom"], first["z"]) == ("45", "0.0", "0.000000")


@pytest.mark.parametrize(
    ("name", "point", "lat", "lon"),
    [
        ("urn:ogc:def:crs:EPSG::32631", (500000, 0), 0, 3),
        ("urn:ogc:def:crs:OGC:1.3:CRS84", (3, 4), 4, 3),
        ("http://www.opengis.net/def/crs/EPSG/0/4326", (3, 4), 4, 3),
        ("EPSG:4978", (0, 6378137, 0), 0, 90),
    ],
)
def test_a_crs_after_the_features_counts(rows, name, point, lat, lon):
    crs = {"type": "name", "properties": {"name": name}}
    (row,) = rows(collection(feature(point), crs=crs), "geodetic")
    assert [float(value) for value in row.values()][-3:-1] == pytest.approx([lat, lon], abs=1e-9)


def test_an_unknown_crs_needs_from(table):
    for crs in None, {"type": "link", "properties": {"href": "a.prj"}}, "EPSG:1":
        with pytest.raises(DataError, match="--from"):
            table(collection(feature(), crs=crs))
        assert "6378138" in table(collection(feature(), crs=crs), source="geodetic")


def test_a_crs_does_not_spread_to_other_features(table):
    for first in collection(feature(), crs="EPSG:4277"), json.dumps(feature() | {"crs": 4277}):
        with pytest.raises(DataError, match="more than one reference system"):
            table(first + collection(feature()))


def test_what_was_written_reads_back(table, rows):
    written = table("id,lat,lon,h\na,0,90,1\nb,,,\n", "enu", origin="1,2,3", format="geojson")
    assert [row["y"] for row in rows(written)] == ["6378138.000000", ""]


def test_pieces_may_end_anywhere_but_the_file_may_not(monkeypatch):
    def scan(text):
        given = source.Source(io.BytesIO(text.encode()), "a")
        return list(geojson_scan.Scanner(given).features())

    text = collection(feature(é="é\\", b=None), feature(), count=12.5e30)
    for size in range(4, 12):
        monkeypatch.setattr(source, "CHUNK", size)
        assert scan(text) == json.loads(text)["features"]
    for end in range(1, len(text)):
        with pytest.raises(DataError, match=f"line 1, character {end + 1}: .* breaks off"):
            scan(text[:end])


@pytest.mark.parametrize(
    "bad", [feature(["1", 2]), feature([1]), feature([10**400, 1]), feature(kind=[]), 5,
            feature([1, 2], "Polygon"), feature([0, 95])],
)  # fmt: skip
def test_a_bad_feature_is_a_bad_row(bad):
    data = collection(*[feature()] * 20, bad).encode()
    with pytest.raises(DataError, match="feature 21"):
        convert_file(io.BytesIO(data), io.BytesIO(), "ecef")
    assert convert_file(io.BytesIO(data), io.BytesIO(), "ecef", on_error="skip").bad == 1


@pytest.mark.parametrize("properties", [{"note": "x" * 100_000}, {"x" * 100_000: 1}])
def test_batches_are_bounded_by_their_text(table, monkeypatch, properties):
    heights, make = [], features.Rows
    monkeypatch.setattr(
        features, "Rows", lambda frame, *rest: heights.append(frame.height) or make(frame, *rest)
    )
    line = feature([[k, 1] for k in range(100)], "LineString", **properties)
    for given in collection(line), collection(*[feature(**properties)] * 100):
        heights.clear()
        table(given)
        assert sum(heights) == 100
        assert max(heights) * 100_000 <= features.BATCH_BYTES


def test_a_bad_feature_leaves_no_vertex_behind(rows):
    bad = feature([[1, 1], ["a", 2]], "LineString")
    assert [row["lon"] for row in rows(collection(bad, feature()), on_error="skip")] == ["90.0"]


def test_a_crs_inside_a_geometry_collection_counts(rows):
    point = feature((500000, 0))["geometry"] | {"crs": "EPSG:32631"}
    (row,) = rows(json.dumps({"type": "GeometryCollection", "geometries": [point]}), "geodetic")
    assert float(row["lon"]) == pytest.approx(3)


def test_json_fg_members_are_reported(table):
    point = feature((45, 7))["geometry"]
    placed = {"type": "Feature", "geometry": None, "place": point}
    with pytest.raises(DataError, match='"place"'):
        table(collection(feature(), placed), strict=True)
    with pytest.raises(DataError, match='"coordRefSys"'):
        table(json.dumps(point | {"coordRefSys": "[EPSG:4230]"}), strict=True)
    assert table(collection(feature() | {"place": point}, coordRefSys="[EPSG:4230]"), strict=True)
