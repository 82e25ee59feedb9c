"""Parquet passes through whole, and each of its types has a spelling in the other formats."""

import csv
import datetime as dt
import errno
import io
import json
import struct
import subprocess
import sys
from decimal import Decimal
from pathlib import Path

import geopandas
import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from geoconv import DataError, convert_file
from geoconv.tables.formats import places
from geoconv.tables.formats.parquet import batches as parquet_input
from geoconv.tables.formats.parquet import plain as parquet

pytestmark = pytest.mark.usefixtures("command_wording")

RESULTS = {"x": 6378137.0, "y": 0.0, "z": 0.0}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small_batches(monkeypatch):
    monkeypatch.setattr(parquet, "_BATCH_CELLS", 1)
    monkeypatch.setattr(parquet_input, "_BATCH_ROWS", 2)


def save(columns, bad=(), **options):
    height = len(next(iter(columns.values())))
    lat = [99.0 * (k in bad) for k in range(height)]
    pq.write_table(pa.table({"lat": lat, "lon": [0.0] * height, **columns}), "in.pq", **options)


def run(output="out.parquet", **options):
    return convert_file("in.pq", output, "ecef", **options)


def as_csv():
    run("out.csv")
    with open("out.csv", encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def points(**columns):
    return pd.DataFrame({"lat": [0.0, 0, 99, 0, 0], "lon": 0.0, **columns})


FAR = dt.datetime(1500, 1, 1), dt.datetime(9999, 12, 31, 23, 59, 59, 999999)
#: A type, a value, and its text.
TYPES = [
    (pa.null(), None, ""),
    (pa.uint64(), 2**64 - 1, "18446744073709551615"),
    (pa.float32(), 0.1, "0.1"),
    (pa.large_string(), "é", "é"),
    (pa.binary(2), b"\0\xff", "00ff"),
    (pa.dictionary(pa.int8(), pa.string()), "a", "a"),
    (pa.decimal128(5, 2), Decimal("1.5"), "1.50"),
    (pa.decimal256(20, 2), Decimal("1.5"), "1.50"),
    (pa.decimal256(70, 9), Decimal("1e-9"), "0.000000001"),
    (pa.decimal256(70, 0), Decimal(10**60 + 1), str(10**60 + 1)),
    (pa.date32(), 2_932_896, "9999-12-31"),
    (pa.date32(), 2_932_897, "+10000-01-01"),
    (pa.date32(), -719_163, "0000-12-31"),
    (pa.date32(), 2**31 - 1, "+5881580-07-11"),
    (pa.date64(), 86_400_000, "1970-01-02T00:00:00.000"),
    (pa.time32("ms"), 5, "00:00:00.005000000"),
    (pa.time64("us"), 86_400 * 10**6, "24:00:00.000000000"),
    (pa.timestamp("ns", "Europe/Paris"), 1, "1970-01-01T01:00:00.000000001+0100"),
    (pa.timestamp("us", "+05:00"), 1, "1970-01-01T05:00:00.000001+0500"),
    (pa.timestamp("us", "+05:30"), 1, "1970-01-01T05:30:00.000001+0530"),
    (pa.timestamp("ms", "-00:45"), 0, "1969-12-31T23:15:00.000-0045"),
    (pa.timestamp("ms", "Mars/Gale"), 0, "1970-01-01T00:00:00.000+0000"),
    (pa.timestamp("us", "Asia/Tokyo"), FAR[1], "+10000-01-01T08:59:59.999999+0900"),
    (pa.timestamp("us"), 2**63 - 1, "+294247-01-10T04:00:54.775807"),
    (pa.duration("s"), -1, "-1 day, 23:59:59"),
    (pa.duration("s"), 86_400 * 10**12, "1000000000000 days, 0:00:00.000000000"),
    (pa.duration("ns"), 10**9 + 1, "0:00:01.000000001"),
    (pa.list_(pa.int8()), [1, None], "[1, null]"),
    (pa.large_list(pa.date32()), [0, 2_932_897], '["1970-01-01", "+10000-01-01"]'),
    (pa.list_(pa.timestamp("ns")), [1], '["1970-01-01T00:00:00.000000001"]'),
    (pa.struct({"a": pa.list_(pa.decimal256(50, 1))}), {"a": [Decimal(1)]}, '{"a": ["1.0"]}'),
]
if hasattr(pa, "json_"):
    TYPES += [
        (pa.json_(), "{}", "{}"),
        (pa.uuid(), b"\1" * 16, "01" * 16),
        (pa.bool8(), 1, "true"),
    ]
if int(pa.__version__.partition(".")[0]) >= 21:
    TYPES += [(pa.string_view(), "é", "é"), (pa.binary_view(), b"a", "61")]


def every_type():
    return {
        f"c{k}": pa.array([value, None, value, value, None], kind)
        for k, (kind, value, _) in enumerate(TYPES)
    }


@pytest.mark.parametrize("bad", [(), (2,), (0, 1)])
def test_every_type_passes_through(small_batches, bad):
    maps = pa.array([[("a", 1)], None, [], [("b", 2)], []], pa.map_(pa.string(), pa.int8()))
    tensors = pa.FixedShapeTensorArray.from_numpy_ndarray(np.arange(20.0).reshape(5, 2, 2))
    save({**every_type(), "maps": maps, "tensors": tensors}, bad)
    run(on_error="skip")
    given, found = pq.read_table("in.pq"), pq.read_table("out.parquet")
    given = pa.concat_tables(given[k : k + 1] for k in range(5) if k not in bad)
    assert found.drop_columns(list(RESULTS)).equals(given)
    assert found.select(list(RESULTS)).to_pylist() == [RESULTS] * len(given)


def test_every_type_is_spelt(small_batches):
    columns = every_type()
    save(columns)
    texts = [text for _, _, text in TYPES]
    blank = [""] * len(texts)
    found = [[row[name] for name in columns] for row in as_csv()]
    assert found == [texts, blank, texts, texts, blank]
    run("out.xlsx")
    run("out.geojson")
    names, cells = list(openpyxl.load_workbook("out.xlsx").active.values)[:2]
    feature = json.loads(Path("out.geojson").read_text("utf-8"))["features"][0]
    for row in dict(zip(names, cells, strict=True)), feature["properties"]:
        assert {"+10000-01-01", "1970-01-01T05:30:00.000001+0530", str(10**60 + 1)} < {
            *row.values()
        }


@pytest.mark.parametrize(
    ("kind", "keys", "texts"),
    [
        (pa.string(), ["a", "a"], ["a", "a"]),
        (pa.binary(), [b"a", b"b"], ["61", "62"]),
        (pa.list_(pa.int8()), [[1], []], [[1], []]),
    ],
)
def test_maps_that_json_has_no_object_for(kind, keys, texts):
    save({"v": pa.array([None, [(key, 1) for key in keys]], pa.map_(kind, pa.int8()))})
    assert json.loads(as_csv()[1]["v"]) == [{"key": text, "value": 1} for text in texts]


def test_no_rows_keep_their_schema():
    save(every_type())
    pq.write_table(pq.read_table("in.pq")[:0], "in.pq")
    assert run().rows == 0
    assert pq.read_schema("out.parquet").types[:-3] == pq.read_schema("in.pq").types
    assert as_csv() == []


def test_coordinates_of_any_numeric_type():
    lat = pa.array([Decimal(0)], pa.decimal256(60, 40))
    pq.write_table(pa.table({"lat": lat, "lon": pa.array(["90"]).dictionary_encode()}), "in.pq")
    assert float(as_csv()[0]["y"]) == 6378137
    save({"wait": pa.array([86_400], pa.duration("s"))})
    with pytest.raises(DataError, match="1 day"):
        run(columns="wait,lon")


def test_metadata_is_kept_and_other_schemas_learn_of_the_results():
    spark = b"org.apache.spark.sql.parquet.row.metadata"
    fields = [pa.field("lat", "f8", False, {"note": "surveyed"}), pa.field("lon", "f8")]
    notes = {b"licence": b"\xff", b"pandas": b"not JSON"}
    schema = pa.schema(fields, {**notes, spark: '{"fields": []}', "parquet.avro.schema": "{}"})
    pq.write_table(pa.table([[0.0], [0.0]], schema=schema), "in.pq")
    run()
    found = pq.read_schema("out.parquet")
    assert found.field("lat").equals(fields[0], check_metadata=True)
    metadata = dict(found.metadata)
    assert [field["name"] for field in json.loads(metadata.pop(spark))["fields"]] == list(RESULTS)
    assert metadata == notes


def test_repeated_names_are_kept():
    pq.write_table(pa.table([[0.0], [0.0], [1], [2]], names=["lat", "lon", "a", "a"]), "in.pq")
    run()
    assert pq.read_schema("out.parquet").names == ["lat", "lon", "a", "a", *RESULTS]
    assert [as_csv()[0][name] for name in ("a", "a_2")] == ["1", "2"]


@pytest.mark.parametrize("on_error", ["skip", "blank"])
@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(5),
        pd.RangeIndex(50, 0, -10, name="x"),
        pd.Index(list("abcde"), name="lat"),
        pd.date_range("2020-01-01", periods=5, tz="+05:30").insert(0, pd.NaT)[:5],
        pd.period_range("2020-01", periods=5, freq="M"),
        pd.MultiIndex.from_arrays([list("aabbc"), [1, 2, 1, 2, 1]], names=["site", None]),
    ],
    ids=lambda index: type(index).__name__,
)
def test_pandas_reads_back_what_it_wrote(small_batches, index, on_error):
    frame = points(
        grade=pd.Categorical(["lo", "lo", "mid", None, "hi"], ["unused", "hi", "mid", "lo"], True),
        week=pd.period_range("2020-01-01", periods=5, freq="W"),
        span=pd.interval_range(0, 5, closed="left"),
        count=pd.array([1, None, 3, 4, 5], "UInt8"),
        flag=pd.array([True, None, False, True, True], "boolean"),
        note=pd.array(["a", None, "c", "d", "e"], "string"),
        wait=pd.to_timedelta(range(5)),
    ).set_axis(index)
    frame.attrs["source"] = "survey"
    frame.to_parquet("in.pq", row_group_size=3)
    run(on_error=on_error)
    given, found = pd.read_parquet("in.pq"), pd.read_parquet("out.parquet")
    expected = given.assign(**{k: np.where(given["lat"], np.nan, v) for k, v in RESULTS.items()})
    kept = expected.iloc[[0, 1, 3, 4]] if on_error == "skip" else expected
    pd.testing.assert_frame_equal(found, kept)
    assert found.attrs == given.attrs


def test_pandas_labels_that_are_not_text():
    pd.DataFrame([[0.0, 0.0]]).to_parquet("in.pq")
    run(columns="1,2")
    assert list(pd.read_parquet("out.parquet")) == ["0", "1", *RESULTS]
    labels = [("lat", "a"), ("lon", "b")]
    pd.DataFrame([[0.0, 0.0]], columns=pd.MultiIndex.from_tuples(labels)).to_parquet("in.pq")
    run(columns="1,2")
    assert list(pd.read_parquet("out.parquet")) == [*labels, *((name, "") for name in RESULTS)]


def test_row_groups_keep_their_own_categories():
    def group(k):
        names = [f"{k}-{n}" for n in range(100, 0, -1)]
        kind = pa.DictionaryArray.from_arrays(pa.array([99, 0], "i1"), names, ordered=True)
        return pa.table({"lat": [0.0] * 2, "lon": [0.0] * 2, "kind": kind})

    with pq.ParquetWriter("in.pq", group(0).schema) as file:
        for k in range(3):
            file.write_table(group(k))
    run()
    assert pq.read_table("out.parquet")["kind"].chunks == pq.read_table("in.pq")["kind"].chunks


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_periods_are_dates_and_not_counts():
    frequencies = ["Y", "Y-JUN", "Q", "Q-MAR", "M", "2M", "W", "W-WED", "B", "D", "h", "s", "ms"]
    periods = {f: pd.period_range("1969-12-30", periods=5, freq=f) for f in frequencies}
    points(**{f"p {f}": p for f, p in periods.items()}).assign(lat=0.0).to_parquet("in.pq")
    rows = as_csv()
    for f, expected in periods.items():
        texts = [str(p).replace(" ", "T") for p in expected]
        assert [row[f"p {f}"] + ":00" * (f == "h") for row in rows] == texts


@pytest.mark.parametrize(
    "options", [{}, {"geometry_encoding": "geoarrow"}, {"write_covering_bbox": True}]
)
def test_geoparquet_stays_geoparquet(options):
    geometry = geopandas.points_from_xy(range(5), range(5), crs="EPSG:3857")
    frame = geopandas.GeoDataFrame(points(), geometry=geometry)
    frame["other"] = frame.to_crs(4326).geometry
    frame.to_parquet("in.pq", **options)
    run(on_error="skip")
    found = geopandas.read_parquet("out.parquet")
    pd.testing.assert_frame_equal(found, frame.drop(2).assign(**RESULTS))
    assert (found.crs, found["other"].crs) == (frame.crs, frame["other"].crs)
    before, after = (pq.read_metadata(name).metadata[b"geo"] for name in ("in.pq", "out.parquet"))
    assert before == after
    run("out.geojson", on_error="skip")
    cell = json.loads(Path("out.geojson").read_text("utf-8"))["features"][1]["properties"][
        "geometry"
    ]
    native = "geometry_encoding" in options
    assert cell == ('{"x": 1.0, "y": 1.0}' if native else frame.geometry[1].wkb.hex())


@pytest.mark.skipif(int(pa.__version__.partition(".")[0]) < 21, reason="GEOMETRY came in 21")
def test_parquets_own_geometry_type_is_kept():
    kind = parquet_input._Geometry(pa.binary(), b'{"crs": "EPSG:3857"}')
    save({"g": kind.wrap_array(pa.array([struct.pack("<BIdd", 1, 1, 2, 3)]))}, store_schema=False)
    run()
    found = pq.read_metadata("out.parquet").schema.column(2).logical_type
    assert str(found) == "Geometry(crs=EPSG:3857)"


@pytest.mark.parametrize("store_schema", [True, False])
def test_int96_is_kept_whatever_the_year(store_schema):
    options = {"use_deprecated_int96_timestamps": True, "store_schema": store_schema}
    save({"t": [*FAR, None], "ts": [[FAR[0]], [], None]}, **options)
    run()
    found = pq.read_table("out.parquet").to_pydict()
    assert (found["t"], found["ts"]) == ([*FAR, None], [[FAR[0]], [], None])
    assert as_csv()[0]["t"] == "1500-01-01T00:00:00.000000"
    nanos = pa.array([-1001, 1], pa.timestamp("ns"))
    save({"t": nanos}, **options)
    run()
    assert pq.read_table("out.parquet")["t"].chunk(0) == nanos
    assert pq.read_metadata("out.parquet").schema.column(2).physical_type == "INT96"
    save({"t": FAR, "fine": nanos}, **options)
    with pytest.raises(DataError, match='column "t" has INT96 times outside 1677 to 2262'):
        run()


@pytest.mark.parametrize("year", [1500, 1960])
def test_int96_with_a_negative_time_of_day(year):
    """As older pyarrow wrote times before 1970."""
    options = {"compression": "none", "use_dictionary": False, "store_schema": False}
    save({"t": [dt.datetime(2000, 1, 1)]}, use_deprecated_int96_timestamps=True, **options)
    noon = struct.pack("<qi", -43_200 * 10**9, dt.date(year, 1, 2).toordinal() + 1_721_425)
    file = Path("in.pq")
    file.write_bytes(file.read_bytes().replace(struct.pack("<qi", 0, 2_451_545), noon))
    if year == 1960:
        assert as_csv()[0]["t"] == "1960-01-01T12:00:00.000000000"
    else:
        with pytest.raises(DataError, match="INT96"):
            run()


def test_the_types_that_only_polars_writes():
    frame = pl.select(lat=0.0, lon=0.0, v=pl.lit("a", pl.Enum(["z", "a"])))
    frame.write_parquet("in.pq")
    run()
    assert pl.read_parquet("out.parquet").schema["v"] == frame.schema["v"]
    frame.with_columns(v=pl.lit(2**100, pl.Int128)).write_parquet("in.pq")
    run()
    assert int(as_csv()[0]["v"]) == pq.read_table("out.parquet")["v"][0].as_py() == 2**100
    frame.with_columns(v=pl.lit(2**127 - 1, pl.Int128)).write_parquet("in.pq")
    with pytest.raises(DataError, match='column "v" has 128-bit integers'):
        run()


def test_refusals_give_the_true_cause(monkeypatch):
    save({"v": pa.array([b"\xff"]).view(pa.string())})
    with pytest.raises(DataError, match=r'column "v" cannot be read.*UTF8'):
        run()
    save({"v": ["intact"]}, compression="none", write_page_checksum=True)
    file = Path("in.pq")
    file.write_bytes(file.read_bytes().replace(b"intact", b"broken"))
    with pytest.raises(DataError, match=r"not a whole Parquet file.*checksum"):
        run()
    monkeypatch.setattr(parquet_input, "MAX_COLUMNS", 2)
    with pytest.raises(DataError, match="has 3 columns, and the limit is 2"):
        run()
    pq.write_table(pa.table({}), "in.pq")
    with pytest.raises(DataError, match="has no columns"):
        run()


class Pipe(io.RawIOBase):
    def __init__(self, room):
        self.room, self.data = room, b""

    def write(self, data):
        if len(self.data) + len(data) > self.room:
            raise OSError(errno.ENOSPC, "No space left on device")
        self.data += bytes(data)
        return len(data)


def run_into(pipe, monkeypatch):
    monkeypatch.setattr(places, "_extension", lambda place: ".parquet")
    run(pipe)


def test_the_output_may_be_a_pipe_and_may_fill(monkeypatch):
    save({"v": range(10)})
    run_into(whole := Pipe(10**6), monkeypatch)
    assert pq.read_table(io.BytesIO(whole.data))["v"].to_pylist() == list(range(10))
    for room in 0, 100, len(whole.data) - 1:
        with pytest.raises(OSError, match="No space") as caught:
            run_into(Pipe(room), monkeypatch)
        assert caught.value.errno == errno.ENOSPC


def test_a_failed_run_does_not_end_the_file(small_batches, monkeypatch):
    monkeypatch.setattr(parquet, "_GROUP_BYTES", 0)
    monkeypatch.setattr(parquet, "_COLUMN_BYTES", 0)
    save({"v": range(220)}, bad=[219])
    with pytest.raises(DataError, match="row 220"):
        run_into(pipe := Pipe(10**6), monkeypatch)
    assert len(pipe.data) > 4
    assert not pipe.data.endswith(b"PAR1")


def test_pyarrow_is_loaded_only_for_parquet_and_pandas_never():
    Path("in.csv").write_text("lat,lon\n1,2\n")
    script = """if True:
        import sys, geoconv
        geoconv.convert_file("in.csv", "out.csv", "ecef")
        assert "pyarrow" not in sys.modules
        geoconv.convert_file("in.csv", "out.parquet", "ecef")
        geoconv.convert_file("out.parquet", "back.parquet", "geodetic")
        assert "pandas" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", script], check=True)
