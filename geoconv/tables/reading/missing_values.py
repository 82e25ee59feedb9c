"""Numbers that stand in for a missing one. Both the sample and the stream are searched for them."""

import io
import re
from collections.abc import Sequence

import numpy as np

from geoconv.frames.table import FRAMES
from geoconv.meaning.settings import ReadOptions
from geoconv.methods.types import Array, Mask
from geoconv.tables.reading.binding import Selection

#: The entry of --missing for a whole position of zeros, which a receiver logs until it has a fix.
ZEROS = "0/0"
#: The entry that ends the search for stand-ins.
NO_MORE = "none"

_WITH_HEIGHT = ("geodetic", "utm", "projected")
_NINES = (999.0, 999.9, 999.99, 999.999, 9999.0, 9999.9, 9999.99, 99999.0, 99999.9, 999999.0)
_HEIGHTS = np.array(
    [*(-n for n in _NINES), *_NINES[4:], -32768, -32767, 32767, 65535, -99, -99.9, -99.99]
)


def is_nines(text: str) -> bool:
    """Whether a cell that is out of range looks like a stand-in: -999, 99.999, AIS's 91 and 181."""
    return re.fullmatch(r"[-+]?(9{2,12}([.,]9{0,12})?|91|181)([.,]?0{0,12})", text) is not None


def zeros(selection: Selection, values: Sequence[Array]) -> Mask:
    """The rows whose position is all zeros. A height does not count."""
    position = values[:2] if selection.frame and FRAMES[selection.frame].fewest == 2 else values
    found: Mask = np.logical_and.reduce([column == 0 for column in position])
    return found


def find(selection: Selection, values: Sequence[Array], reading: ReadOptions) -> dict[str, Mask]:
    """The rows of each stand-in that is unlike the other rows, by its entry for --missing."""
    found: dict[str, Mask] = {}
    if NO_MORE in reading.missing_values or selection.frame not in ("ecef", *_WITH_HEIGHT):
        return found
    if (values[0] == 0).any() and (rows := zeros(selection, values)).any():
        others = np.array(values[:2])[:, ~rows]
        others = others[:, np.isfinite(others).all(axis=0)]
        # A grid or a track may pass through the origin; so may a list of round test points.
        if others.size and np.abs(others).max(axis=0).min() > 2 and (others * 4 % 1).any():
            found[ZEROS] = rows
    if selection.frame in _WITH_HEIGHT and len(values) == 3 and values[2].size:
        axis, heights = selection.columns[2].axis, values[2]
        codes = axis.scale(_HEIGHTS)
        within = (codes >= np.fmin.reduce(heights)) & (codes <= np.fmax.reduce(heights))
        for code, height in zip(_HEIGHTS[within].tolist(), codes[within].tolist(), strict=True):
            if (rows := heights == height).any() and _stands_apart(height, heights, codes, code):
                found[f"{code:.10g}"] = rows
    return found


def _stands_apart(height: float, heights: Array, codes: Array, code: float) -> bool:
    """A dive passes through -999, and a flight through 9999."""
    others = heights[~np.isin(heights, codes) & ~np.isnan(heights)]
    if not others.size:
        return code < -100 or heights.size > 1
    return not (np.abs(others - height) < 0.6 * abs(height)).any()


def flag(reading: ReadOptions, more: Sequence[str]) -> dict[str, str]:
    """--missing, with the entries that it has and these."""
    import csv

    line = io.StringIO()
    csv.writer(line).writerow(dict.fromkeys([*reading.missing_values, *more]))
    return {"missing": line.getvalue().rstrip()}


def complaint(found: dict[str, Mask]) -> str:
    what = [("the position (0, 0)" if code == ZEROS else f"the height {code}") for code in found]
    count = int(np.logical_or.reduce(list(found.values())).sum())
    rows = "A row has" if count == 1 else f"At least {count} rows have"
    return f"{rows} {' or '.join(what)}, which often stands in for a missing one."
