"""Pairs names with fields in text that spaces delimit, where their counts need not agree."""

import bisect
import re

from geoconv.notation.patterns import later
from geoconv.tables.reading.cells import is_empty, is_number
from geoconv.tables.sample import Row, Sample, Span
from geoconv.words import names
from geoconv.words import vocabulary as v

_DATE = later(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}")
_CLOCK = later(r"\d\d?:\d\d(:\d\d\S*)?")
#: An angle in three parts or in two, and perhaps its hemisphere.
_SPLITS = [
    later(rf"[-+NSEW]?\d{{1,3}}°? {parts}(?:[.,]\d*)?['\"]?[NSEW]? ([NSEW] )?")
    for parts in (r"([0-5]?\d)'? ([0-6]?\d)", r"([0-5]?\d)()")
]
_PARTS = "min", "sec", "hemisphere"
_TIME_SCALES = ("gpst", "utc", "jst")  # RTKLIB writes a week and a second under these


def join_brackets(row: Row) -> Row:
    """`X (m)` is one name. A label such as `Columns:` is none."""
    spans: list[Span] = []
    for cell, span in zip(row.cells, row.spans, strict=True):
        last = row.text[slice(*spans[-1])] if spans else ""
        is_open = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        if is_open or (last and cell[:1] in "([" and last[0] not in "(["):
            spans[-1] = spans[-1][0], span[1]
        elif spans or not (row.comment and cell.endswith(":")):
            spans.append(span)
    cells = dict(zip(row.spans, row.cells, strict=True))
    return row._replace(cells=[cells.get(s, row.text[slice(*s)]) for s in spans], spans=spans)


def fit(sample: Sample) -> None:
    """Give `sample` one name for each field, where the text shows how."""
    assert sample.header
    header = join_brackets(sample.header)
    sample.names = header.cells
    if not sample.rows:
        return
    widths = [len(row.cells) for row in sample.rows]
    row = sample.rows[widths.index(max(widths))]
    if split := _with_split_angles(header.cells, row.cells):
        sample.names = split
    elif len(header.cells) < max(widths):
        sample.names = _spread(header.cells, row.cells)
        placed = _by_position(header, row)
        if placed and _coordinates(placed) != _coordinates(sample.names):
            sample.names = placed
    elif len(header.cells) == max(widths):
        sample.names = _despite_the_count(header, row) or sample.names
    if not min(widths) <= len(sample.names) <= max(widths):
        sample.names = _by_position(header, row) or sample.names
    if sample.units and len(sample.units.cells) != len(sample.names):
        units = [_cell_under(sample.units, span) for span in row.spans]
        sample.units = sample.units._replace(cells=units)
    if sample.units and split:  # the M and S of "D M S" are no units
        pairs = zip(split, sample.units.cells, strict=True)
        units = ["" if word in _PARTS or _is_angle(word) else cell for word, cell in pairs]
        sample.units = sample.units._replace(cells=units)


def _coordinates(words: list[str]) -> list[int]:
    return [k for k, word in enumerate(words) if names.is_coordinate(word)]


def _despite_the_count(header: Row, row: Row) -> list[str] | None:
    """The names by position, where a name of two words and a field of two make the counts agree
    by chance: pairing them off gives a coordinate a word, yet each stands over its own number."""
    at = _coordinates(header.cells)
    if len(at) < 2 or not any(row.cells[k].isalpha() and not is_empty(row.cells[k]) for k in at):
        return None
    under = [_overlapping(row, header.spans[k]) for k in at]
    fields = [found[0] for found in under if len(found) == 1 and is_number(row.cells[found[0]])]
    if len(set(fields)) < len(at) or "  " not in header.text.strip("#% "):
        return None
    return [_names_over(header, span) or f"column_{k + 1}" for k, span in enumerate(row.spans)]


def _names_over(header: Row, span: Span) -> str:
    return " ".join(header.cells[k] for k in _overlapping(header, span))


def _with_split_angles(words: list[str], cells: list[str]) -> list[str] | None:
    """The names, if both angles are in parts and that gives every field a name."""
    for pattern in _SPLITS if len(words) < len(cells) else ():
        spread = _spread(words, cells, pattern)
        if len(spread) == len(cells) and spread.count("min") > words.count("min") + 1:
            return spread
    return None


def _is_angle(word: str) -> bool:
    return names.is_coordinate(word) and names.parse(word).has(v.LATITUDE | v.LONGITUDE)


def _spread(words: list[str], cells: list[str], split: re.Pattern[str] | None = None) -> list[str]:
    """Widen the names that are known to span fields: times, and angles in parts."""
    spread: list[str] = []
    for k, word in enumerate(words):
        under, surplus = cells[len(spread) :], len(cells) - len(spread) - (len(words) - k)
        following = "".join(words[k + 1 : k + 2]).lower()
        spread.append(word)
        found = split and _is_angle(word) and split.match(" ".join([*under[:4], ""]))
        if found:
            spread += (name for name, part in zip(_PARTS, found.groups(), strict=True) if part)
        elif surplus >= 2 and names.is_coordinate(word) and re.search("(?i)d'\"|dms", word):
            spread += "min", "sec"
        elif surplus >= 1 and not re.search("time|hour|utc|hh", following):
            stamp = _DATE.fullmatch(under[0]) and _CLOCK.fullmatch(under[1])
            if stamp or (word.lower() in _TIME_SCALES and re.fullmatch(r"\d{3,4}", under[0])):
                spread.append(f"{word}_2")
    return spread


def _overlapping(row: Row, span: Span) -> list[int]:
    first = bisect.bisect_right(row.spans, span[0], key=lambda other: other[1])
    return list(range(first, bisect.bisect_left(row.spans, span[1], key=lambda other: other[0])))


def _cell_under(row: Row, span: Span) -> str:
    return "".join(row.cells[k] for k in _overlapping(row, span)[:1])


def _by_position(header: Row, row: Row) -> list[str] | None:
    """The names that stand over each field, or None if the text is not aligned well enough."""
    if "  " not in header.text.strip("#% ") and "  " not in row.text.strip():
        return None
    found: list[str] = []
    for k, (word, span) in enumerate(zip(header.cells, header.spans, strict=True)):
        touched = _overlapping(row, span)
        under = [field for field in touched if field >= len(found)]
        if (
            found
            and len(found) + len(header.cells) - k == len(row.cells)
            and (under or not touched)
        ):
            return found + header.cells[k:]  # the rest pair off, aligned or not
        if names.is_coordinate(word) and (len(under) != 1 or under != touched):
            return None
        if under:
            found += [f"column_{n + 1}" for n in range(len(found), under[0])]
            found.append(word)
        elif span[0] >= row.spans[-1][1]:
            found.append(word)  # a column that is empty in these rows
        elif found and (names.is_unit(word) or not names.is_coordinate(found[-1])):
            found[-1] += f" {word}"
    return found + [f"column_{n + 1}" for n in range(len(found), len(row.cells))]


def reach(sample: Sample, column: int) -> int | None:
    """In aligned text, the position at which the field after `column` begins."""
    full = [row for row in sample.rows if len(row.cells) == sample.width]
    if column + 1 >= sample.width or not any("  " in row.text.strip() for row in sample.rows):
        return None
    spans = [row.spans[column] for row in full]
    if not any(len(set(edges)) == 1 for edges in zip(*spans, strict=True)):
        return None
    following = min(row.spans[column + 1][0] for row in full)
    return following if all(end <= following for _, end in spans) else None
