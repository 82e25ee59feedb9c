"""Formats beside GPSBabel, and how each grows with its size. Needs gpsbabel and GNU time."""

import functools
import operator
import struct
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import polars as pl
import pyogrio
from files import GEOCONV, run
from timing import best_times, compare, geodetic_points

FIXES = 80_000
#: Rows, and columns beside the position: the usual table, a longer one and a wider one.
SIZES = {"usual": (5_000, 20), "long": (50_000, 20), "wide": (5_000, 200)}
WRITTEN = ("csv", "parquet", "geoparquet", "xlsx", "geojson", "gpx", "kml")
#: geoconv only reads these, so GDAL writes them.
LAYERS = ("gpkg", "fgb", "shp")


def write_log(path: Path, fixes: int) -> None:
    """A walk, with a GGA and an RMC each second."""
    steps = np.random.default_rng(0).normal(0, 0.001, (fixes, 3)).cumsum(axis=0)
    with path.open("w", newline="\r\n") as log:
        for k, (north, east, up) in enumerate(steps.tolist()):
            time = f"{k // 3600 % 24:02}{k // 60 % 60:02}{k % 60:02}.00"
            place = f"{4830 + north:.5f},N,{1130 + east:011.5f},E"
            for text in (
                f"GPGGA,{time},{place},1,{8 + k % 5:02},0.9,{545 + up * 50:.1f},M,46.9,M,,",
                f"GPRMC,{time},A,{place},{k % 97 / 10},{k % 3599 / 10},{1 + k // 86400:02}0324,,,A",
            ):
                log.write(f"${text}*{functools.reduce(operator.xor, text.encode()):02X}\n")


def write_table(path: Path, rows: int, columns: int) -> None:
    """Every other column is text."""
    random = np.random.default_rng(0)
    table = pl.DataFrame(list(geodetic_points(rows, 0, 2000)), ["lat", "lon", "h"])
    others = (pl.Series(f"note{k}", random.integers(10**6, size=rows)) for k in range(columns))
    table = table.with_columns(
        ("word" + column.cast(pl.String)).alias(column.name) if k % 2 else column
        for k, column in enumerate(others)
    )
    table.write_csv(path, float_precision=8)


def write_layer(source: Path, path: Path) -> None:
    table = pl.read_csv(source)
    points = [struct.pack("<BI3d", 1, 1001, *xyz) for xyz in table["lon", "lat", "h"].iter_rows()]
    table = table.drop("lon", "lat", "h").with_columns(geometry=pl.Series(points))
    pyogrio.write_arrow(
        table.to_arrow(), path, geometry_name="geometry", geometry_type="Point Z", crs="EPSG:4326"
    )


def beside_gpsbabel(folder: Path) -> None:
    def babel(source: str, kind: str, *more: str) -> partial[str]:
        given = ("-t", "-i", source, "-f", f"log.{source}", "-o", kind, "-F", "babel.out")
        return partial(run, folder, "gpsbabel", *given, *more)

    write_log(folder / "log.nmea", FIXES)
    run(folder, GEOCONV, "to-geodetic", "log.nmea", "-o", "log.gpx")
    for source, target, command in (
        ("nmea", "csv", "to-ecef"),
        ("gpx", "csv", "to-ecef"),
        ("nmea", "gpx", "to-geodetic"),
    ):
        ours = partial(run, folder, GEOCONV, command, f"log.{source}", "-o", f"written.{target}")
        calls = {"geoconv": ours, "GPSBabel": babel(source, target.replace("csv", "unicsv"))}
        title = f"{FIXES:,} fixes, {source.upper()} to {target.upper()}"
        compare(title, best_times(calls, 3), "s", 1)


def cost(folder: Path, source: str, target: str) -> tuple[float, float]:
    """Seconds, and megabytes at the peak."""
    told = run(folder, "time", "-f", "%e %M", GEOCONV, "to-ecef", source, "-o", target)
    seconds, kilobytes = told.split()[-2:]
    return float(seconds), int(kilobytes) * 1024 / 1e6


def growth(folder: Path) -> None:
    """A ratio above 10 would be faster growth than the table's."""

    def report(title: str, costs: list[tuple[float, float]]) -> None:
        ratios = "".join(f"{seconds / costs[0][0]:9.1f}×" for seconds, _ in costs[1:])
        peak = max(megabytes for _, megabytes in costs)
        print(f"  {title:16}{costs[0][0]:8.2f} s{ratios:20}{peak:8.0f} MB", flush=True)

    print("\n{:,} rows and {} columns; ten times the rows; the columns".format(*SIZES["usual"]))
    for name, (rows, columns) in SIZES.items():
        write_table(folder / f"{name}.txt", rows, columns)
        write_log(folder / f"{name}.nmea", rows)
    for suffix in WRITTEN + LAYERS:
        if suffix in WRITTEN:
            report(f"to {suffix}", [cost(folder, f"{n}.txt", f"{n}.{suffix}") for n in SIZES])
        else:
            for name in SIZES:
                write_layer(folder / f"{name}.txt", folder / f"{name}.{suffix}")
        report(f"from {suffix}", [cost(folder, f"{n}.{suffix}", "written.csv") for n in SIZES])
    report("from nmea", [cost(folder, f"{n}.nmea", "written.csv") for n in ("usual", "long")])


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        beside_gpsbabel(Path(name))
        growth(Path(name))
