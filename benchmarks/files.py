"""The command's speed and memory beside PROJ's programs. Needs proj-bin and GNU time."""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import xlsxwriter
from timing import best_times, compare, geodetic_points

import geoconv

ROWS, SHEET_ROWS = 2_000_000, 200_000
GEOCONV = str(Path(sys.executable).with_name("geoconv"))
GEOCENTRIC = ("+proj=geocent", "+ellps=WGS84", "+to", "+proj=longlat", "+ellps=WGS84")
# What a user would write by hand, with each column at geoconv's default precision.
SCRIPT = """
import polars as pl, pyproj
frame = pl.read_csv("ecef.csv")
lat, lon, h = pyproj.Transformer.from_crs(4978, 4979).transform(*frame.to_numpy().T)
frame.with_columns(
    lat=pl.Series(lat).round(11), lon=pl.Series(lon).round(11), h=pl.Series(h).round(6)
).write_csv("/dev/stdout")
"""
PARQUET_SCRIPT = """
import polars as pl, pyproj
frame = pl.read_parquet("ecef.parquet")
lat, lon, h = pyproj.Transformer.from_crs(4978, 4979).transform(*frame.to_numpy().T)
frame.with_columns(lat=lat, lon=lon, h=h).write_parquet("script.parquet")
"""
SHIFT = ("--in-datum", "ITRF2014", "--out-datum", "ETRF2000", "--epoch")
#: Ordinary files that the quickest reader declines. The first is what they are held to.
UNUSUAL = {
    "clean": ("to-geodetic", "ecef.csv"),
    "thousands separators": ("to-geodetic", "thousands.csv"),
    "a shift at one epoch": ("to-geodetic", "ecef.csv", *SHIFT, "2020"),
    "a column of years": ("to-geodetic", "years.csv", *SHIFT, "epoch"),
    "a column of dates": ("to-geodetic", "dates.csv", *SHIFT, "epoch"),
    "MGRS in": ("to-geodetic", "mgrs.csv"),
    "MGRS out": ("to-mgrs", "clean.csv"),
    "half are words, blank": ("to-geodetic", "words.csv", "--on-error", "blank"),
    "half beyond 90°, skip": ("to-ecef", "beyond.csv", "--on-error", "skip"),
}
# The share of the processor's time that goes to holding each batch to the sample.
BREAKS = """
import sys, time, geoconv
from geoconv.tables.breaks import Breaks
spent = []
def timed(test):
    def run(*given):
        start = time.thread_time()
        found = list(test(*given) or ())
        spent.append(time.thread_time() - start)
        return found
    return run
for name in ("in_cells", "in_points", "require_header"):
    setattr(Breaks, name, timed(getattr(Breaks, name)))
geoconv.convert_file(sys.argv[1], "written.csv", sys.argv[2])
print(f"{sum(spent) / time.process_time():.1%}", file=sys.stderr)
"""
CALAMINE = """
import python_calamine
python_calamine.load_workbook("sheet.xlsx").get_sheet_by_index(0).to_python()
"""
XLSXWRITER = """
import polars as pl, xlsxwriter
with xlsxwriter.Workbook("plain.xlsx", {"constant_memory": True}) as book:
    sheet = book.add_worksheet()
    for k, row in enumerate(pl.read_csv("converted.csv").iter_rows()):
        sheet.write_row(k, 0, row)
"""


def write_inputs(folder: Path) -> None:
    geodetic = geodetic_points(ROWS)
    ecef = pl.DataFrame(geoconv.geodetic_to_ecef(*geodetic)._asdict())
    ecef.write_csv(folder / "ecef.csv", float_precision=4)
    ecef.write_csv(folder / "ecef.txt", float_precision=4, separator=" ", include_header=False)
    clean = pl.DataFrame(list(geodetic), ["lat", "lon", "h"])
    clean.write_csv(folder / "clean.csv", float_precision=8)
    write_unusual(folder, ecef, clean)
    pl.read_csv(folder / "ecef.csv").write_parquet(folder / "ecef.parquet")
    clean.head(6).write_csv(folder / "six.csv", float_precision=8)
    clean.write_csv(folder / "digits.csv")
    clean.write_csv(folder / "commas.csv", float_precision=8, separator=";", decimal_comma=True)
    dms = (pl.Series(k, [geoconv.format_dms(v, k) for v in clean[k]]) for k in ("lat", "lon"))
    clean.with_columns(dms).write_csv(folder / "dms.csv", float_precision=8)
    some = clean.head(SHEET_ROWS).select(pl.format("P{}", pl.int_range(pl.len())).alias("id"), "*")
    some.write_csv(folder / "sheet.csv")
    geoconv.convert_file(folder / "sheet.csv", folder / "converted.csv", "ecef")
    with xlsxwriter.Workbook(folder / "sheet.xlsx") as book:
        some.write_excel(book)
    with (folder / "large.csv").open("wb") as large:
        large.write(b"x,y,z\n")
        for _ in range(10):
            with (folder / "ecef.csv").open("rb") as small:
                small.readline()
                shutil.copyfileobj(small, large)


def write_unusual(folder: Path, ecef: pl.DataFrame, clean: pl.DataFrame) -> None:
    random, row = np.random.default_rng(0), pl.int_range(pl.len())
    is_bad = (row % 2 == 1) & (row > 1000)  # bad first rows would have the table refused
    x, lat = pl.col("x").round(4).cast(pl.String), pl.col("lat")
    for name, frame in {
        "thousands": pl.DataFrame({c.name: [f"{v:,.4f}" for v in c] for c in ecef}),
        "years": ecef.with_columns(epoch=random.uniform(1995, 2025, ROWS)),
        "dates": ecef.with_columns(epoch=random.integers(9000, 20000, ROWS).astype("M8[D]")),
        "mgrs": pl.DataFrame({"mgrs": geoconv.geodetic_to_mgrs(*clean.to_numpy().T[:2])}),
        "words": ecef.with_columns(x=pl.when(is_bad).then(pl.lit("error")).otherwise(x)),
        "beyond": clean.with_columns(lat=pl.when(is_bad).then(lat.abs() + 100).otherwise(lat)),
    }.items():
        frame.write_csv(folder / f"{name}.csv", float_precision=8 if name == "beyond" else 4)


def run(folder: Path, *arguments: str) -> str:
    with (folder / "out").open("wb") as out:
        done = subprocess.run(arguments, cwd=folder, stdout=out, stderr=subprocess.PIPE, check=True)
    return done.stderr.decode()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        write_inputs(Path(name))
        call = partial(partial, run, Path(name))
        calls = {
            'python -c "import numpy"': call(sys.executable, "-c", "import numpy"),
            "geoconv": call(GEOCONV, "to-ecef", "48.8584", "2.2945", "330"),
            "geoconv, a six-row CSV": call(GEOCONV, "to-ecef", "six.csv"),
        }
        compare("One point at the prompt", best_times(calls, 30), "ms", 1e3)
        calls = {
            "geoconv, CSV": call(GEOCONV, "to-geodetic", "ecef.csv"),
            "geoconv, CSV with -o": call(GEOCONV, "to-geodetic", "ecef.csv", "-o", "written.csv"),
            "geoconv, CSV, DMS out": call(GEOCONV, "to-geodetic", "ecef.csv", "--out-angle", "dms"),
            "geoconv, cct's input": call(GEOCONV, "to-geodetic", "ecef.txt"),
            "cct": call(
                "cct", "-d", "11", "-t", "0", "-I", "+proj=cart", "+ellps=WGS84", "ecef.txt"
            ),
            "cs2cs": call("cs2cs", "-d", "11", *GEOCENTRIC, "ecef.txt"),
            "polars + pyproj script": call(sys.executable, "-c", SCRIPT),
        }
        compare("2M rows to geodetic", best_times(calls, 5), "s", 1)
        to_file = SCRIPT.replace("/dev/stdout", "script.csv")
        for title, script, file in (
            ("CSV", to_file, "ecef.csv"),
            ("Parquet", PARQUET_SCRIPT, "ecef.parquet"),
        ):
            calls = {
                "geoconv": call(GEOCONV, "to-geodetic", file, "-o", f"written-{file}"),
                "polars + pyproj script": call(sys.executable, "-c", script),
            }
            compare(f"2M rows, {title} to a {title} file", best_times(calls, 5), "s", 1)
        calls = {title: call(GEOCONV, *arguments) for title, arguments in UNUSUAL.items()}
        compare("2M rows in other forms", best_times(calls, 2), "s", 1)
        for file, target in ("ecef.csv", "geodetic"), ("clean.csv", "ecef"):
            share = call(sys.executable, "-c", BREAKS, file, target)().strip()
            print(f"  The tests on each batch of {file} take {share} of the time")
        files = {"clean": "clean", "decimal commas": "commas", "17 digits": "digits", "DMS": "dms"}
        calls = {title: call(GEOCONV, "to-ecef", f"{file}.csv") for title, file in files.items()}
        compare("2M rows to ECEF", best_times(calls, 3), "s", 1)
        calls = {
            "python-calamine alone": call(sys.executable, "-c", CALAMINE),
            "geoconv, to CSV": call(GEOCONV, "to-ecef", "sheet.xlsx"),
            "geoconv, to Parquet": call(GEOCONV, "to-ecef", "sheet.xlsx", "-o", "sheet.parquet"),
        }
        compare("200,000 rows from xlsx", best_times(calls, 3), "s", 1)
        calls = {
            "XlsxWriter alone": call(sys.executable, "-c", XLSXWRITER),
            "geoconv, from CSV": call(GEOCONV, "to-ecef", "sheet.csv", "-o", "written.xlsx"),
        }
        compare("200,000 rows to xlsx", best_times(calls, 3), "s", 1)

        print("\nPeak memory")
        for title, arguments in {
            "2M rows, CSV": ("to-geodetic", "ecef.csv"),
            "2M rows, CSV with -o": ("to-geodetic", "ecef.csv", "-o", "written.csv"),
            "20M rows, CSV": ("to-geodetic", "large.csv"),
            "2M rows, CSV to Parquet": ("to-geodetic", "ecef.csv", "-o", "small.parquet"),
            "20M rows, CSV to Parquet": ("to-geodetic", "large.csv", "-o", "large.parquet"),
            "2M rows, Parquet to CSV": ("to-ecef", "small.parquet"),
            "20M rows, Parquet to CSV": ("to-ecef", "large.parquet"),
            "200,000 rows, xlsx to CSV": ("to-ecef", "sheet.xlsx"),
            "2M rows, MGRS in": UNUSUAL["MGRS in"],
            "2M rows, half of them bad": UNUSUAL["half are words, blank"],
        }.items():
            kilobytes = call("time", "-f", "%M", GEOCONV, *arguments)().split()[-1]
            print(f"  {title:28}{int(kilobytes) * 1024 / 1e6:10.0f} MB", flush=True)
