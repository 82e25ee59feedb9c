"""Shapefile, GeoPackage and FlatGeobuf."""

import gzip
import io
import sqlite3
import struct
import sys
import zipfile
from pathlib import Path

import geopandas
import pandas as pd
import pytest
import shapely

from geoconv import convert_file
from geoconv.errors import DataError, UsageError
from geoconv.tables.formats.layers import files as layers_files
from geoconv.tables.formats.layers import read as layers_read
from geoconv.tables.formats.shared import wkb

pytestmark = pytest.mark.usefixtures("command_wording")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, shapes=("POINT Z (500000 0 7)",), crs=32631, **options):
    shapes = shapely.from_wkt(list(shapes))
    frame = geopandas.GeoDataFrame({"name": ["é"] * len(shapes)}, geometry=shapes, crs=crs)
    frame.to_file(name, **options)


def read(name, **options):
    convert_file(name, "out.csv", "geodetic", **options)
    return pd.read_csv("out.csv")


def zipped():
    with zipfile.ZipFile("all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in sorted(Path().glob("?.*")):
            archive.write(path, f"maps/{path.name.upper()}")
    return "all.zip"


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.fgb"])
def test_a_layer_is_read_in_its_crs_and_only_when_whole(name):
    save(name, ["LINESTRING Z (500000 0 7, 500000 10 8)"] * 3)
    data = Path(name).read_bytes()
    Path("a.odd").write_bytes(gzip.compress(data))
    for found in read(name), read("a.odd"):
        assert found.iloc[0, -3:].tolist() == [0, 3, 7]
        assert (found.name[0], found.vertex.tolist()) == ("é", [1, 2] * 3)
    for end in 9, 60, len(data) // 2, len(data) - 9:
        Path(name).write_bytes(data[:end])
        with pytest.raises(DataError, match=name):
            read(name)


def test_a_shapefile_without_its_other_files():
    save("a.shp")
    data = Path("a.shp").read_bytes()
    with pytest.raises(DataError, match=r"\.prj.*--from"):
        read(io.BytesIO(data))
    assert read(io.BytesIO(data), source=32631).lon_out[0] == 3
    Path("a.dbf").write_bytes(Path("a.dbf").read_bytes()[:-9])
    with pytest.raises(DataError, match=r"\.dbf ends at byte"):
        read("a.shp")


def test_a_damaged_shape_is_not_taken_for_a_null():
    save("a.shp", ["LINESTRING (1 2, 3 4)", None], 4326)
    assert read("a.shp").lat.isna().tolist() == [False, False, True]
    data = bytearray(Path("a.shp").read_bytes())
    struct.pack_into("<I", data, 148, 1000)
    Path("a.shp").write_bytes(data)
    with pytest.raises(DataError, match="feature 1 "):
        read("a.shp")


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
def test_an_unstated_encoding(encoding):
    save("a.shp", encoding=encoding)
    Path("a.cpg").unlink()
    assert read("a.shp").name[0] == "é"


def test_an_odd_prj():
    save("a.shp")
    text = Path("a.prj").read_bytes().replace(b"WGS_1984_UTM", b"R\xe9seau")
    Path("a.prj").write_bytes(text)
    assert read("a.shp").lon_out[0] == 3
    assert Path("a.prj").read_bytes() == text
    Path("a.prj").write_bytes(text[:50])
    with pytest.raises(DataError, match=r"a\.shp"):
        read("a.shp")
    assert read("a.shp", source=32632).lon_out[0] == 9


def test_a_measure_is_no_height():
    save("a.shp")
    data = bytearray(Path("a.shp").read_bytes())
    data[32] = data[108] = 21  # PointM, whose measure lies where z was
    Path("a.shp").write_bytes(data)
    assert read("a.shp").iloc[0, -3:].tolist() == [0, 3, 0]


def test_layers_are_chosen_by_name_or_number(caplog):
    for name, zone in ("a", 32631), ("b", 32632):
        save("all.gpkg", crs=zone, layer=name)
        save(f"{name}.shp", crs=zone)
    for path in "all.gpkg", zipped():
        assert [read(path, sheet=sheet).lon_out[0] for sheet in (None, "b", 2, "1")] == [3, 9, 9, 3]
        with pytest.raises(UsageError, match='no layer "c"'):
            read(path, sheet="c")
    assert caplog.text.count("Choose with --layer") == 2


def test_a_zip_has_a_limit(monkeypatch):
    save("a.shp")
    monkeypatch.setattr(layers_files, "UNPACKED_LIMIT", 100)
    with pytest.raises(DataError, match="unpacks to over"):
        read(zipped())


def test_no_other_driver_opens_a_file():
    Path("a.shp").write_text("<OGRVRTDataSource></OGRVRTDataSource>")
    with pytest.raises(DataError, match="does not start as"):
        read(zipped())
    database = sqlite3.connect("b.gpkg")
    database.execute("CREATE TABLE t (a)")
    database.close()
    with pytest.raises(DataError, match="no GeoPackage"):
        read("b.gpkg")


def test_the_extra_is_named(monkeypatch):
    save("a.fgb")
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(UsageError, match=r"\[gis\]"):
        read("a.fgb")


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.fgb"])
def test_large_features_are_read_a_few_at_a_time(name, monkeypatch):
    counts, vertices = [], wkb.vertices
    monkeypatch.setattr(layers_read, "BATCH_BYTES", 50_000)
    monkeypatch.setattr(wkb, "vertices", lambda array: counts.append(len(array)) or vertices(array))
    save(name, [shapely.LineString([(500000, k) for k in range(1000)]).wkt] * 10)
    assert len(read(name)) == 10_000
    assert max(counts) <= 3
