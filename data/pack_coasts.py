"""Packs the coastlines of conda-forge's cartopy_offlinedata (0.25.0) into the file that geoconv
ships:

    micromamba create -p /tmp/coasts -c conda-forge --no-deps cartopy_offlinedata
    python data/pack_coasts.py $(find /tmp/coasts -name ne_10m_coastline.shp) \\
        geoconv/earth/coasts.bin

The 1:10m coastlines are the work of Natural Earth (https://www.naturalearthdata.com), and are in
the public domain. This script needs shapely and pyogrio, which come with the `test` extra.

The lines are simplified, and rounded to hundredths of a degree. The file holds three rows: the
differences of longitude and of latitude from the vertex before, and 1 where a line starts. They are
folded to unsigned 16-bit numbers, laid out with all the low bytes first, and deflated.
"""

import sys
import zlib
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

TOLERANCE = 0.007  # degrees


def pack(lines: np.ndarray) -> bytes:
    rows = []
    for line in shapely.simplify(shapely.get_parts(lines), TOLERANCE):
        points = np.rint(100 * shapely.get_coordinates(line)).astype(int).clip(-18000, 18000)
        points = points[np.r_[True, np.diff(points, axis=0).any(axis=1)]]
        if len(points) > 1:
            rows.append(np.c_[points, np.arange(len(points)) == 0])
    steps = np.concatenate(rows).T
    steps[:2] = np.diff(steps[:2], prepend=0).astype(np.int16)  # the sums wrap back
    folded = np.where(steps < 0, -2 * steps - 1, 2 * steps).ravel()  # so that most high bytes are 0
    return zlib.compress(folded.astype("<u2").view(np.uint8).reshape(-1, 2).T.tobytes(), 9)


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pack(shapely.from_wkb(pyogrio.raw.read(sys.argv[1])[2])))
