"""What a mistyped command may have meant."""

import difflib
import re
from collections.abc import Sequence

from geoconv.options import CHOICES, SYNONYMS


def advice(name: str, commands: Sequence[str]) -> str:
    word = re.sub(r"^(.*?(?:to|(?<=[a-z])2(?=[a-z])))?[-_ ]?", "", name.lower(), count=1)
    if word in ("eci", "inertial"):
        return '"eci" names no one frame. Use to-teme, to-gcrs or to-eme2000.'
    if (meant := f"to-{SYNONYMS.get(word, word)}") in commands:
        return f"Did you mean {meant}?"
    if word in CHOICES["format"]:
        return f"A command names a frame, and the output its format: to-geodetic FILE -o out.{word}"
    if found := re.fullmatch(r"(?:epsg\W?)?(\d{4,5})", word):
        return f"Did you mean to-crs EPSG:{found[1]}?"
    near = difflib.get_close_matches(name.lower(), commands, 2, 0.7)
    if near:
        return f"Did you mean {' or '.join(near)}?"
    return "Start with the frame to convert to, as in: geoconv to-ecef 48.8584 2.2945 330"
