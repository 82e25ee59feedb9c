"""What a mistyped command may have meant."""

import difflib
import re
from collections.abc import Sequence

from geoconv.options import CHOICES

_FRAMES = {
    "geodetic": "lla llh blh ll latlon latlong latlng lonlat geo geod geographic wgs84 wgs gps",
    "ecef": "xyz ecf ecr cart cartesian geocentric itrf itrs",
    "spherical": "sph polar planetocentric",
    "enu": "local topocentric",
    "aer": "azel altaz",
    "utm": "ups",
    "mgrs": "usng",
    "gcrs": "gcrf icrf icrs",
    "eme2000": "j2000",
    "crs": "epsg proj projected grid",
}
_MEANT = {word: frame for frame, words in _FRAMES.items() for word in (frame, *words.split())}


def advice(name: str, commands: Sequence[str]) -> str:
    word = re.sub(r"^(.*?(?:to|(?<=[a-z])2(?=[a-z])))?[-_ ]?", "", name.lower(), count=1)
    if word in ("eci", "inertial"):
        return '"eci" names no one frame. Use to-teme, to-gcrs or to-eme2000.'
    if (meant := f"to-{_MEANT.get(word, word)}") in commands:
        return f"Did you mean {meant}?"
    if word in CHOICES["format"]:
        return f"A command names a frame, and the output its format: to-geodetic FILE -o out.{word}"
    if found := re.fullmatch(r"(?:epsg\W?)?(\d{4,5})", word):
        return f"Did you mean to-crs EPSG:{found[1]}?"
    near = difflib.get_close_matches(name.lower(), commands, 2, 0.7)
    if near:
        return f"Did you mean {' or '.join(near)}?"
    return "Start with the frame to convert to, as in: geoconv to-ecef 48.8584 2.2945 330"
