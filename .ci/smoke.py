"""A short check of an install, from any folder: smoke.py compiled|numpy [more kernels to expect].

It needs nothing but the package. The numbers are published ones, or exact.
"""

import gzip
import importlib
import os
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np

import geoconv
from geoconv import kernels, reference
from geoconv.geometry import Ellipsoids, distance

# Under an emulator, a new process has to be started through it.
PYTHON = os.environ.get("SMOKE_PYTHON", sys.executable)


def command(*arguments: str, folder: str) -> str:
    done = subprocess.run(
        [PYTHON, "-m", "geoconv_cli", *arguments], cwd=folder, capture_output=True
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def check_numbers() -> None:
    assert all(row.within_bound is not False for row in reference.verify())
    angles = np.random.default_rng(0).uniform(-90, 90, (2, 300))
    points = np.transpose(geoconv.geodetic_to_ecef(*angles))
    axes = list(map(Fraction, geoconv.Body.named("WGS84").axes))
    outside = [
        sum((Fraction(p) / a) ** 2 for p, a in zip(row, axes, strict=True)) > 1 for row in points
    ]
    heights = geoconv.ecef_to_geodetic(points).h
    assert (heights > 0).tolist() == outside
    assert [geoconv.ecef_to_geodetic(*row).h for row in points] == heights.tolist()
    assert abs(geoconv.line_of_sight(0, -90, (45, 0, 1000)).range - 1000) < 1e-8
    assert geoconv.geodetic_to_aer(0, 0, 5, (0, 0, 0)) == (0, 90, 5)
    pair = (Ellipsoids([[3, 2, 1]], [[x, 0, 0]]) for x in (0, 10))
    assert abs(distance(*pair).gap[0] - 4) < 1e-12


def check_command(folder: str) -> None:
    Path(folder, "a.csv.gz").write_bytes(gzip.compress(b"name,lat,lon,h\nBergen,60.39,5.32,0\n"))
    command("to-utm", "a.csv.gz", "-o", "b.csv", "--precision", "4", folder=folder)
    assert "32north,297230.2202,6700510.1753," in Path(folder, "b.csv").read_text()
    Path(folder, "c.txt").write_text("6378137 0 0\n")
    found = command("to-geodetic", "c.txt", "--geoid", "EGM96", "--precision", "2", folder=folder)
    assert found.split() == ["0.0000000", "0.0000000", "-17.16"]


def main(build: str, *expected: str) -> None:
    assert (kernels.active() == "numpy") == (build == "numpy"), kernels.active()
    assert set(expected) <= set(kernels.available()), kernels.available()
    for name in ("_text", "_pairs") if build == "compiled" else ():
        importlib.import_module(f"geoconv.kernels.{name}")
    # A system's grid would hide the loss of the shipped one.
    for name in ("py.typed", "earth/egm96.bin", "earth/towns.bin", "earth/coasts.bin"):
        assert Path(geoconv.__file__).parent.joinpath(name).exists()
    check_numbers()
    with tempfile.TemporaryDirectory() as folder:
        check_command(folder)
    print(f"ok: Python {sys.version.split()[0]}, kernel {kernels.active()}")


if __name__ == "__main__":
    main(*sys.argv[1:])
