"""Rows that sum up the others. A spreadsheet often ends with them, and they convert like points."""

from collections.abc import Sequence

from geoconv.notation.numerals import shown
from geoconv.notation.patterns import later
from geoconv.tables.reading.cells import is_number
from geoconv.tables.sample import Row
from geoconv.words import names
from geoconv.words import vocabulary as v

KIND = "summary"
#: How many rows at the end may be such: a mean may have its minimum, maximum and deviation below.
LAST = 4
_LETTER = later(r"[^\W\d_]")


def label_of(cells: Sequence[str], earlier: Sequence[Row]) -> int | None:
    """The field that labels this row as a sum or a mean, if one does."""
    worded = (k for k, cell in enumerate(cells) if _LETTER.search(cell) and not is_number(cell))
    field = next(worded, None)
    if field is None or not _is_summary(cells[field]):
        return None
    # Where earlier rows have such a label too, it is a kind of row, as "total" ozone is.
    return None if any(_is_summary(row.cell(field)) for row in earlier) else field


def complaint(label: str) -> str:
    """It follows the row's place."""
    return (
        f" is labelled {shown(label)}, but was converted as a point. If it sums up the others,"
        " remove it."
    )


def _is_summary(cell: str) -> bool:
    words = set(names.parse(cell).words) if len(cell) < 30 else set()
    return bool(words & v.SUMMARIES) and words <= v.SUMMARIES | {"grand", "general", "overall"}
