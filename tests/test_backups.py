"""No file is lost to one that geoconv writes, and no fork makes it hang."""

import gzip
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from platforms import needs

import geoconv

TABLE = "name,lat,lon,h\nA,20.5,45.25,100\nB,20.6,45.35,110\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def backups():
    return {str(path): path.read_bytes() for path in Path().rglob("*.bak*")}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("# a 1.8 m pole\n" + TABLE, {}),
        ("Survey of the mast\n" + TABLE, {"skip_rows": 1}),
        (TABLE + "A,20.5,45.25,100\n" * 3000 + "# the pole fell\n", {}),
        (TABLE + "C,bad,45,1\n", {"on_error": "skip"}),
        ("20.5 45.25 100\n", {}),
    ],
    ids=["comment", "title", "late comment", "dropped row", "no header"],
)
def test_an_input_is_kept_if_its_result_lacks_some_of_it(caplog, text, options):
    Path("a.csv").write_bytes(text.encode())
    geoconv.convert_file("a.csv", "a.csv", "ecef", **options)
    assert backups() == {"a.csv.bak": text.encode()}
    assert b"4207734.96" in Path("a.csv").read_bytes()
    assert "kept as a.csv.bak" in caplog.text


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.csv", TABLE.encode()),
        ("a.csv", (TABLE + "\nC,bad,45,1\n").replace("\n", "\r\n").encode("utf-8-sig")),
        ("a.csv.gz", gzip.compress(TABLE.encode(), mtime=0)),
    ],
    ids=["plain", "windows", "gzip"],
)
def test_an_input_that_is_carried_whole_needs_no_backup(name, data):
    Path(name).write_bytes(data)
    geoconv.convert_file(name, name, "ecef", on_error="blank")
    assert os.listdir() == [name]


@pytest.mark.parametrize(
    ("name", "on_error", "kept"),
    [("a.parquet", "blank", False), ("a.parquet", "skip", True), ("a.xlsx", "blank", True)],
)
def test_a_typed_table_onto_itself(name, on_error, kept):
    geoconv.convert_file(io.BytesIO(TABLE.encode() + b"C,x,1,1\n"), name, "utm", on_error="blank")
    old = Path(name).read_bytes()
    geoconv.convert_file(name, name, "ecef", columns="lat,lon,h", on_error=on_error)
    assert backups() == ({f"{name}.bak": old} if kept else {})


@pytest.mark.parametrize("has_links", [True, False])
@pytest.mark.parametrize("form", ["csv", "parquet", "xlsx"])
def test_a_folder_keeps_a_strangers_file_and_not_an_earlier_result(
    printed, monkeypatch, form, has_links
):
    if not has_links:
        monkeypatch.delattr(os, "link")
    out = Path("out", f"a.{form}")
    out.parent.mkdir()
    out.write_text("notes")
    Path(f"{out}.bak").write_text("older notes")
    for text in (TABLE, TABLE + "C,1,2,3\n"):
        Path("a.csv").write_text(text)
        printed("to-ecef", "a.csv", "-o", "out/", "--format", form)
        assert backups() == {f"{out}.bak": b"older notes", f"{out}.bak2": b"notes"}
    assert geoconv.convert_table(out, "ecef").height == 3


def test_a_named_output_or_a_failed_run_makes_no_backup(printed):
    Path("a.csv").write_text(TABLE)
    Path("b.csv").write_text("notes")
    with pytest.raises(geoconv.DataError):
        geoconv.convert_file(io.BytesIO(b"lat,lon\n1,2\nx,2\n"), "b.csv", "ecef", backup=True)
    assert Path("b.csv").read_text() == "notes"
    printed("to-ecef", "a.csv", "-o", "b.csv")
    assert backups() == {}


def test_a_tsv_holds_tabs_or_warns(caplog):
    geoconv.convert_file(io.BytesIO(TABLE.encode()), "a.tsv", "ecef", format="tsv")
    assert Path("a.tsv").read_text().startswith("name\tlat\t")
    geoconv.convert_file("a.tsv", "b.tsv", "utm", columns="lat,lon,h")
    assert "named .tsv" not in caplog.text
    geoconv.convert_file(io.BytesIO(TABLE.encode()), "c.tsv", "ecef")
    assert "named .tsv" in caplog.text


FORK = """
import io, os, signal
import polars as pl
{before}
if os.fork():
    raise SystemExit(os.wait()[1])
signal.alarm(30)
import geoconv
gpx = '<gpx><wpt lat="1" lon="2"/></gpx>'
for text, output in [("lat,lon\\n1,2\\n", "a.parquet"), (gpx, "a.csv")]:
    try:
        print(geoconv.convert_file(io.BytesIO(text.encode()), output, "ecef").rows, flush=True)
    except geoconv.UsageError as error:
        print("spawn" in str(error), flush=True)
os._exit(0)
"""


@pytest.mark.parametrize(
    ("before", "expected"),
    [
        ("import geoconv", "1"),
        ("import geoconv; pl.read_csv(b'a\\n1')", "True"),
        ("pl.read_csv(b'a\\n1')", "True"),
    ],
)
@needs("linux")
def test_after_a_fork_it_works_or_says_to_spawn(before, expected):
    done = subprocess.run(
        [sys.executable, "-c", FORK.format(before=before)], capture_output=True, text=True
    )
    assert done.stdout.split() == [expected] * 2, done.stderr
