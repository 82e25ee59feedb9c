"""The motion of the tectonic plates, from the ITRF's models that come with PROJ."""

import functools
import re
from pathlib import Path

import numpy as np

from geoconv.earth import proj
from geoconv.errors import UsageError, suggest
from geoconv.methods.types import Array

_MODELS = "ITRF2020", "ITRF2014", "ITRF2008"


@functools.cache
def _plates(model: str) -> list[str]:
    from geoconv.earth import grid_files

    paths = (Path(folder, model) for folder in grid_files.pyproj_folders())
    text = next((path.read_text("latin-1") for path in paths if path.is_file()), "")
    return re.findall(r"^<([A-Z]{4}(?:_T)?)>", text, re.MULTILINE)


def find(name: str) -> tuple[str, str]:
    """The model and the plate of EURA or ITRF2014:EURA. The newest model that has it serves."""
    asked, _, plate = name.strip().upper().rpartition(":")
    for model in _MODELS:
        if asked in ("", model) and plate in _plates(model):
            return model, plate
    known = list(
        dict.fromkeys(one for model in _MODELS for one in _plates(model) if "_" not in one)
    )
    hint = suggest(plate, known)
    raise UsageError(f'PROJ knows no plate "{name}".{hint} It has {", ".join(sorted(known))}.')


def velocity(name: str, x: Array, y: Array, z: Array) -> Array:
    """In the model's ITRF, in metres a year."""
    steps, span = "+init={}:{} +t_epoch=2000".format(*find(name)), 1000.0
    moved = proj.run(steps, x, y, z, np.array(2000 + span))[:3]  # far apart, so little is rounded
    return np.asarray((np.array(moved) - [x, y, z]) / span)
