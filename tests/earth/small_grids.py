"""Grids that tests write themselves, under the names of real ones."""

import struct

import numpy as np


def gtx(south, west, north, east, value):
    """`value` is a number, or a function of latitude and longitude."""
    lat, lon = np.mgrid[south : north + 1, west : east + 1]
    heights = value(lat, lon) if callable(value) else np.full(lat.shape, value)
    return struct.pack(">4d2i", south, west, 1, 1, *lat.shape) + heights.astype(">f4").tobytes()


def ntv2(south, west, north, east, seconds_north, seconds_east):
    """One shift for the whole box. The format counts longitudes westwards, in seconds."""
    count = (north - south + 1) * (east - west + 1)

    def record(name, value):
        packed = {int: "<i4x", float: "<d", bytes: "8s"}[type(value)]
        return name.ljust(8).encode() + struct.pack(packed, value)

    fields = {
        "NUM_OREC": 11, "NUM_SREC": 11, "NUM_FILE": 1, "GS_TYPE": b"SECONDS ",
        "VERSION": b"NTv2.0  ", "SYSTEM_F": b"A       ", "SYSTEM_T": b"B       ",
        "MAJOR_F": 0.0, "MINOR_F": 0.0, "MAJOR_T": 0.0, "MINOR_T": 0.0,
        "SUB_NAME": b"ALL     ", "PARENT": b"NONE    ", "CREATED": b" " * 8, "UPDATED": b" " * 8,
        "S_LAT": south * 3600.0, "N_LAT": north * 3600.0,
        "E_LONG": -east * 3600.0, "W_LONG": -west * 3600.0,
        "LAT_INC": 3600.0, "LONG_INC": 3600.0, "GS_COUNT": count,
    }  # fmt: skip
    nodes = struct.pack("<4f", seconds_north, -seconds_east, 0, 0) * count
    return b"".join(record(*field) for field in fields.items()) + nodes + record("END", 0.0)
