"""GeoParquet in and out, judged by geopandas, shapely and pyproj."""

import json

import geopandas
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyproj
import pytest
import shapely

from geoconv import convert_file
from geoconv.errors import DataError
from geoconv.tables.formats.shared import features, wkb

pytestmark = pytest.mark.usefixtures("command_wording")

SHAPES = [
    "POINT Z (1 2 3)",
    "LINESTRING Z (1 2 3, 4 5 6)",
    "MULTIPOINT (1 2, 3 4)",
    "POLYGON ((0 0, 4 0, 4 4, 0 0), (2 1, 3 1, 3 2, 2 1))",
    "MULTILINESTRING ((1 2, 3 4), (5 6, 7 8))",
    "MULTIPOLYGON (((0 0, 4 0, 4 4, 0 0)), ((5 5, 6 5, 6 6, 5 5)))",
]


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def converted(shapes, crs=4326, target="ecef", encoding="WKB", columns=None, **options):
    frame = geopandas.GeoDataFrame(columns, geometry=shapely.from_wkt(shapes), crs=crs)
    frame.to_parquet("in.parquet", geometry_encoding=encoding)
    convert_file("in.parquet", "out.parquet", target, **options)
    return pd.read_parquet("out.parquet")


@pytest.mark.parametrize("order", [0, 1])
@pytest.mark.parametrize("flavor", ["iso", "extended"])
def test_wkb_agrees_with_shapely(order, flavor):
    for texts in [SHAPES[0]] * 2, [*SHAPES, f"GEOMETRYCOLLECTION ({SHAPES[2]}, {SHAPES[3]})"]:
        shapes = shapely.set_srid(shapely.from_wkt(texts), 4326)
        data = shapely.to_wkb(
            shapes, byte_order=order, flavor=flavor, include_srid=flavor == "extended"
        )
        found = wkb.vertices(pa.array([b"x", *data])[1:])
        xyz, owner = shapely.get_coordinates(shapes, include_z=True, return_index=True)
        np.testing.assert_array_equal(found.xyz, xyz)
        np.testing.assert_array_equal(found.owner, owner)
        cut = [data[-1][:end] for end in range(1, len(data[-1]))]
        assert len(wkb.vertices(pa.array(cut)).faults) == len(cut)


@pytest.mark.parametrize("shape", SHAPES)
def test_both_encodings_give_each_vertex(shape):
    plain, native = (converted([shape, None], encoding=name) for name in ("WKB", "geoarrow"))
    wanted = shapely.get_coordinates(shapely.from_wkt(shape))
    np.testing.assert_array_equal(plain[["lon", "lat"]], [*wanted, [np.nan] * 2])
    pd.testing.assert_frame_equal(plain.filter(regex="^[^g]"), native.filter(regex="^[^g]"))


@pytest.mark.parametrize(
    ("crs", "lon", "lat"), [(2263, -74, 40.7), (3035, 10, 50), (5513, 15, 50), (4807, 3, 47)]
)
def test_units_and_axis_order_are_the_systems(crs, lon, lat):
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
    found = converted([f"POINT ({x} {y})"], crs, "geodetic")
    assert found.iloc[0, -3:-1].tolist() == pytest.approx([lat, lon], abs=1e-4)  # shifts differ
    assert geopandas.read_parquet("out.parquet").crs == crs


def test_a_null_crs_needs_from():
    with pytest.raises(DataError, match="--from"):
        converted(["POINT (90 0)"], None)
    assert converted(["POINT (90 0)"], None, source="geodetic").y[0] == 6378137


def test_named_columns_come_before_the_geometry():
    assert converted(["POINT (90 0)"], columns={"lat": [0.0], "lon": [0.0]}).x[0] == 6378137
    assert converted(["POINT (90 0)"], columns={"lat": [0.0]}).y[0] == 6378137


@pytest.mark.parametrize(
    ("options", "back"),
    [({}, {}), ({"geoid": "EGM96"}, {}), ({"geoid": "EGM96"}, {"geoid": "EGM96"}),
     ({"body": "Mars"}, {}), ({"body": "3000,2000,1000"}, {}), ({"in_datum": 4277}, {})],
)  # fmt: skip
def test_what_was_written_reads_back(options, back):
    pd.DataFrame({"lat": [52, None, 95], "lon": -1.0, "h": 9.0}).to_parquet("in.parquet")
    convert_file("in.parquet", "out.geoparquet", "ecef", on_error="skip", **options)
    written = geopandas.read_parquet("out.geoparquet")
    assert written.geometry[0].y == pytest.approx(52, abs=1e-3)
    assert written.geometry[1] is None
    assert (written.crs == 4979) == ("body" not in options)
    convert_file("out.geoparquet", "back.parquet", "ecef", **back)
    found = pd.read_parquet("back.parquet")
    np.testing.assert_allclose(found.iloc[:, -3:], found[["x", "y", "z"]], atol=1e-6, rtol=0)


def test_the_inputs_geometry_stays_geometry():
    converted(["POINT (500000 0)"], 32631)
    convert_file("in.parquet", "out.geoparquet", "ecef")
    geo = json.loads(pq.read_metadata("out.geoparquet").metadata[b"geo"])
    assert (geo["version"], geo["primary_column"]) == ("1.1.0", "geometry_out")
    found = geopandas.read_parquet("out.geoparquet")
    assert (found["geometry"].crs, found.geometry[0].x) == (32631, pytest.approx(3))


def described(geometry, columns=None, keys=None, **details):
    geo = {"primary_column": "g", "columns": {"g": {"encoding": "WKB", **details}}}
    table = pa.table({"g": [geometry], **(columns or {})})
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo), **(keys or {})}), "in.pq")


def read(target="geodetic", **options):
    convert_file("in.pq", "out.parquet", target, **options)
    return pd.read_parquet("out.parquet").iloc[0, -3:].tolist()


@pytest.mark.parametrize("crs", ["srid:32631", "32631", "EPSG:32631", "projjson:mine"])
def test_each_form_of_a_crs(crs, caplog):
    caplog.set_level("INFO", "geoconv")
    keys = {"mine": pyproj.CRS(32631).to_json()}
    described(shapely.Point(500000, 0).wkb, keys=keys, crs=crs)
    assert read(strict=True) == pytest.approx([0, 3, 0])
    assert ("only as an SRID" in caplog.text) == (crs in ("srid:32631", "32631"))


@pytest.mark.parametrize("crs", ["srid:0", "srid:-1", "srid:999999", "projjson:absent"])
def test_an_unknown_crs_is_asked_for(crs):
    described(shapely.Point(500000, 0).wkb, crs=crs)
    with pytest.raises(DataError, match="--from"):
        read()
    assert read(source=32631) == pytest.approx([0, 3, 0])


def test_a_geometrys_own_srid_is_reported():
    point = shapely.Point(7, 45)
    described(shapely.to_wkb(shapely.set_srid(point, 4230), include_srid=True))
    with pytest.raises(DataError, match="--from EPSG:4230"):
        read("ecef", strict=True)
    described(shapely.to_wkb(shapely.set_srid(point, 4326), include_srid=True))
    assert read(strict=True) == pytest.approx([45, 7, 0])


def test_the_coordinate_epoch_is_applied():
    described(shapely.Point(135, -25, 0).wkb, crs=pyproj.CRS(7912).to_json_dict(), epoch=2000.0)
    for options, year in ({}, 2000), ({"epoch": 2030}, 2030):
        wanted = pyproj.Transformer.from_crs(7912, 7843).transform(-25, 135, 0, year)
        assert read(out_datum="EPSG:7843", **options)[:2] == pytest.approx(wanted[:2], abs=1e-9)
    described(shapely.Point(135, -25, 0).wkb, epoch="soon")
    with pytest.raises(DataError, match=r"soon.*--epoch"):
        read(strict=True)


@pytest.mark.parametrize(
    "column",
    [
        pa.array(["x" * 5000]).dictionary_encode(),
        pa.array([b"x" * 5000]),
        pa.array([[["x" * 2500], None, [], ["x" * 2500]]]),
        pa.array([{"a": "x" * 5000, "b": 1}]),
    ],
)
def test_a_long_value_of_any_type_shortens_the_batches(column, monkeypatch):
    heights, make = [], features.Rows
    monkeypatch.setattr(
        features, "Rows", lambda frame, *rest: heights.append(frame.height) or make(frame, *rest)
    )
    described(shapely.LineString([(k / 100, 1) for k in range(2000)]).wkb, {"long": column})
    read("ecef")
    assert sum(heights) == 2000
    assert max(heights) * 5000 <= features.BATCH_BYTES
