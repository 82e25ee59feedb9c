"""The options that give either one value for all the points, or the name of a column."""

import contextlib
import math

import numpy as np

from geoconv.errors import DataError, UsageError
from geoconv.frames.legs import EPOCHS
from geoconv.frames.steps import TIME
from geoconv.methods.types import Array
from geoconv.notation import instants, zones
from geoconv.options import Options


def zone(options: Options) -> float | None:
    """The code of --zone."""
    try:
        return None if options.zone is None else zones.parse_zone(str(options.zone))
    except DataError as error:
        raise UsageError(f"--zone: {error}") from None


def time(options: Options) -> tuple[float, float] | None:
    with contextlib.suppress(DataError):
        found = instants.parse_instant(str(options.time))
        return None if math.isnan(found[0]) else found
    return None


def read_epoch(text: str) -> float:
    """A decimal year, from one or from a date."""
    with contextlib.suppress(ValueError):
        if not (year := float(text.replace(",", "."))) > 1e7:  # 20200101 is a date
            return year
    with contextlib.suppress(DataError):
        return float(instants.as_year(*np.array(instants.parse_instant(text))))
    raise DataError(f'"{text[:60]}" is not an epoch: a year such as 2020.5, or a date.')


def epoch(options: Options) -> float | None:
    with contextlib.suppress(DataError):
        year = read_epoch(str(options.epoch))
        return year if EPOCHS[0] <= year <= EPOCHS[1] else None
    return None


def given(options: Options) -> dict[str, Array]:
    """By the names of a route's inputs."""
    found = dict(zip(TIME, time(options) or (), strict=False))
    if (year := epoch(options)) is not None:
        found["epoch"] = year
    if (code := zone(options)) is not None:
        found["zone"] = found["wanted_zone"] = code
    return {name: np.array(value) for name, value in found.items()}
