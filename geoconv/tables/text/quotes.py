"""Finds the stretches of text in which nothing delimits."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv.notation.patterns import later
from geoconv.tables.engines import has_native, native
from geoconv.tables.reading.cells import is_data
from geoconv.tables.reading.comments import MARKERS
from geoconv.tables.sample import Row

Positions = NDArray[np.intp]

_LF, _CR, _QUOTE, _SPACE = b'\n\r" '
_ROW_LIMIT = 1 << 16  # bytes that are searched around a quote for the ends of its row
_TWO_LINES = later(rb"([^\r\n]*+)[\r\n]++([^\r\n]*+)")
_CLOSED = later(rb'(?<![\w"])"[^"]*+"')
#: One number of an angle, with its mark if it has one.
ANGLE_PART = "[0-9.,]++(?:°|º|'|′|’|\"|″|”)?"


class Dialect(NamedTuple):
    #: A space stands for any run of spaces and tabs.
    delimiter: str
    #: One space alone does not end a field.
    wide: bool = False
    #: How many numbers an angle has, if spaces stand inside it: 3 in 48 51 29.6 N.
    angle_parts: int = 0
    #: How many fields a row has, once that is known.
    width: int = 0


class Quoted(NamedTuple):
    """The opening and closing positions of the stretches in which nothing delimits."""

    edges: Positions
    #: The position of a quote that is still open at the end, else -1.
    unclosed: int = -1
    #: How many quotes would have joined whole rows into one field, and so were taken as text.
    strays: int = 0

    def outside(self, positions: Positions) -> Positions:
        if not self.edges.size:
            return positions
        return positions.compress(np.searchsorted(self.edges, positions) & 1 == 0)


def find_quoted(text: bytes, dialect: Dialect, final: bool = False) -> Quoted:
    """A quote opens a field only at its start, so 29.6"N and 5" pipe are plain text.

    `final` says that no text follows.
    """
    if dialect.delimiter == " ":
        pattern = rb'"(?<!\S")(?:[^"\r\n]|"")*+"(?!\S)'
        if dialect.angle_parts:
            numbers = " ++".join([ANGLE_PART] * dialect.angle_parts)
            angle = rf"{numbers} ?[NSEW]|[NSEW-]?(?=[0-9]++(?:°|º)){numbers}"
            pattern += rf"|(?<!\S)(?:{angle})(?!\S)".encode()
        spans = [(m.start(), m.end() - 1) for m in re.finditer(pattern, text)]
        return Quoted(np.array(spans, dtype=np.intp).reshape(-1))
    if _QUOTE not in text:
        return Quoted(np.empty(0, np.intp))
    if has_native() and (edges := native.pair_quotes(text, dialect.delimiter.encode())) is not None:
        return Quoted(np.frombuffer(edges, np.intp))
    data = np.frombuffer(text, np.uint8)
    quotes = np.flatnonzero(data == _QUOTE)
    bounds = [ord(dialect.delimiter), _LF, _CR]
    before, after = data[quotes - 1], data[quotes + 1]  # the text ends with a line end
    if not np.isin(before, [*bounds, _SPACE]).any():
        return Quoted(quotes[:0])
    neighbours = np.concatenate([before[::2], after[1::2]])
    if quotes.size % 2 == 0 and np.isin(neighbours, [*bounds, _QUOTE]).all():
        inside = np.searchsorted(quotes, np.flatnonzero((data == _LF) | (data == _CR)))
        spanning = quotes[np.unique(inside[inside & 1 == 1]) - 1].tolist()
        if not any(_is_stray(text, start, dialect, final) for start in spanning):
            return Quoted(quotes)
    return _find_quoted_among_strays(text, dialect, final)


def _line_start(text: bytes, at: int) -> int:
    last = text.rfind(b"\n", max(0, at - _ROW_LIMIT), at)
    return max(last, text.rfind(b"\r", max(0, last, at - _ROW_LIMIT), at)) + 1


def _is_stray(text: bytes, start: int, dialect: Dialect, final: bool) -> bool:
    """Whether a quote that is open at its line's end has a whole row around it, and one after."""
    mark, line = dialect.delimiter.encode(), _line_start(text, start)

    def cells(row: bytes) -> list[str]:
        return [cell.decode(errors="replace").strip() for cell in _CLOSED.sub(b"", row).split(mark)]

    found = _TWO_LINES.match(text, start, start + _ROW_LIMIT)
    if not found or start - line > _ROW_LIMIT:
        return False
    rows = [cells(text[line:start] + found[1][1:])]
    if found[2] or not (final and found.end() == len(text)):
        rows.append(cells(found[2]))
    width = dialect.width
    if not width:  # that of the line before, or for the first line, its own
        before = text[max(0, line - _ROW_LIMIT) : line].splitlines()[-1:]
        width = len(cells(before[0])) if before and mark in before[0] else len(rows[0])
    return all(len(row) == width and is_data(Row(0, row)) for row in rows)


def _find_quoted_among_strays(text: bytes, dialect: Dialect, final: bool) -> Quoted:
    mark = re.escape(dialect.delimiter).encode()
    field = re.compile(
        rb'"(?:(?<![^%s\r\n]")|(?<=%s "))(?:[^"]++|"")*+(")?( *+[%s\r\n])?' % (mark, mark, mark)
    )
    edges: list[int] = []
    at = strays = 0
    while match := field.search(text, at):
        start, at = match.start(), match.end(1)
        if b"\n" in match[0][:-1] or b"\r" in match[0][:-1] or not match[1]:
            # Only a field that closes properly, and not in a comment, may swallow lines.
            is_text = chr(text[_line_start(text, start)]) in MARKERS or (match[1] and not match[2])
            if is_text or _is_stray(text, start, dialect, final):
                at = start + 1
                if not is_text:
                    strays += 1
                continue
            if not match[1]:
                return Quoted(np.array(edges, np.intp), start, strays)
        edges += start, at - 1
    return Quoted(np.array(edges, np.intp), -1, strays)
