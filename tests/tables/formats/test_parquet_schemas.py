"""The copies of a Parquet file's schema must agree with its results."""

import io
import json

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from geoconv import convert_file
from geoconv.tables.formats.parquet.layout import SPARK


@pytest.mark.parametrize(("target", "name"), [("utm", "zone"), ("mgrs", "mgrs")])
def test_zones_and_references_are_described_as_text(target, name):
    rows = pa.Table.from_pandas(pd.DataFrame({"lat": [60.39], "lon": [5.32]}))
    metadata = {**rows.schema.metadata, SPARK: json.dumps({"type": "struct", "fields": []})}
    given, output = io.BytesIO(), io.BytesIO()
    pq.write_table(rows.replace_schema_metadata(metadata), given)
    convert_file(io.BytesIO(given.getvalue()), output, target, format="parquet")
    found = pq.read_schema(output).metadata
    spark = {field["name"]: field["type"] for field in json.loads(found[SPARK])["fields"]}
    pandas = {one["name"]: one["pandas_type"] for one in json.loads(found[b"pandas"])["columns"]}
    assert (spark[name], pandas[name]) == ("string", "unicode")
