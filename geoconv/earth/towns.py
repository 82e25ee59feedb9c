"""Names a place by a town near it. The towns are GeoNames', under CC BY 4.0: see NOTICE.

data/pack_towns.py makes the file, and describes it.
"""

import functools
import math
import zlib
from pathlib import Path

import numpy as np

FILE = Path(__file__).with_name("towns.bin")
_IN_A_PART, _STEP = 2048, math.radians(0.01)
_RADIUS, _FAR = 6371, 100  # km
_WAYS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


@functools.cache
def _unpacked() -> tuple[np.ndarray, list[memoryview]]:
    """Latitudes and longitudes in hundredths of a degree; and the parts with the names."""
    rest, parts = memoryview(FILE.read_bytes()), []
    while rest:
        end = 4 + int.from_bytes(rest[:4], "little")
        parts.append(rest[4:end])
        rest = rest[end:]
    low, high = np.frombuffer(zlib.decompress(parts[0]), np.uint8).reshape(2, 2, -1)
    return np.cumsum(high.astype(np.int16) << 8 | low, axis=1, dtype=np.int16), parts[1:]


def _name(index: int) -> str:
    part, line = divmod(index, _IN_A_PART)
    lines = zlib.decompress(_unpacked()[1][part]).decode().split("\n")[: line + 1]
    country = next(text for text in reversed(lines) if "\t" in text).partition("\t")[2]
    town = lines[-1].partition("\t")[0]
    return town if town == country else f"{town}, {country}"


def whereabouts(lat: float, lon: float) -> str:
    """For finite degrees. It is good to about 1 km, and never says less.

    >>> whereabouts(45.46, 9.19)
    '1 km from Milan, Italy'
    """
    lat, lon = math.radians(lat), math.radians(lon % 360)
    lats, lons = _unpacked()[0] * np.float32(_STEP)  # single precision is several times as fast
    haversines = np.sin((lats - lat) / 2) ** 2
    haversines += math.cos(lat) * np.cos(lats) * np.sin((lons - lon) / 2) ** 2
    k = int(haversines.argmin())
    km = max(1, round(2 * _RADIUS * math.asin(math.sqrt(max(haversines[k], 0)))))
    if km < _FAR:
        return f"{km} km from {_name(k)}"
    home, turn = float(lats[k]), lon - float(lons[k])
    north = math.cos(home) * math.sin(lat) - math.sin(home) * math.cos(lat) * math.cos(turn)
    bearing = math.degrees(math.atan2(math.cos(lat) * math.sin(turn), north))
    return f"{km:,} km {_WAYS[round(bearing / 45) % 8]} of {_name(k)}"
