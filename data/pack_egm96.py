"""Packs the EGM96 grid of Debian's proj-data into the file that geoconv ships:

    python data/pack_egm96.py /usr/share/proj/egm96_15.gtx geoconv/earth/egm96.bin

EGM96 is the work of NASA's Goddard Space Flight Center and the US National Geospatial-Intelligence
Agency (Lemoine and others, NASA/TP-1998-206861), and is in the public domain.

The file holds whole millimetres at every 15′, from the south pole and 180°W. They are differenced
twice along each parallel and once along each meridian, folded to unsigned 16-bit numbers, laid out
with all the low bytes first, and deflated.
"""

import struct
import sys
import zlib
from pathlib import Path

import numpy as np


def pack(gtx: bytes) -> bytes:
    if struct.unpack(">4d2i", gtx[:40]) != (-90, -180, 0.25, 0.25, 721, 1440):
        sys.exit("This is not the 15′ grid of the whole Earth.")
    steps = np.rint(np.frombuffer(gtx, ">f4", offset=40).astype(float) * 1000).reshape(721, 1440)
    for axis in (1, 1, 0):
        steps = np.diff(steps, axis=axis, prepend=0)
    folded = np.where(steps < 0, -2 * steps - 1, 2 * steps)  # so that most high bytes are 0
    if folded.max() >= 1 << 16:
        sys.exit("This grid is too rough to be EGM96.")
    return zlib.compress(folded.astype("<u2").view(np.uint8).reshape(-1, 2).T.tobytes(), 9)


if __name__ == "__main__":
    Path(sys.argv[2]).write_bytes(pack(Path(sys.argv[1]).read_bytes()))
