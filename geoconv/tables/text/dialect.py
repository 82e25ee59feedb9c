"""Finds the delimiter of a text table: the one under which its first rows make most sense."""

import re
from collections.abc import Sequence

from geoconv.errors import DataError
from geoconv.notation.patterns import later
from geoconv.tables.reading.cells import is_data
from geoconv.tables.reading.comments import MARKER, is_marked
from geoconv.tables.reading.header import find_header, headerless
from geoconv.tables.sample import MAX_COLUMNS, Row, Sample
from geoconv.tables.text import aligned
from geoconv.tables.text.quotes import ANGLE_PART, Dialect, find_quoted
from geoconv.tables.text.scan import Scan, unquote
from geoconv.words import names

_MARKERS = later(rf"(?<![^\r\n]){MARKER}".encode())
#: The start of a table of one column whose cells may have blanks: MGRS references, or WKT.
_ONE_COLUMN = rb"(?i)(mgrs|usng)\r?\n|(\w++\r?\n)?(SRID=\d++;)?POINT[ ZM]*+\([^()]*+\)\r?\n"


class TooWideError(DataError):
    """The message lacks the file's name."""


def split_rows(text: bytes, first_line: int, dialect: Dialect, cut: bool = False) -> list[Row]:
    """The records that are not blank. If the text was `cut`, only those that are surely whole."""
    # Blanking a comment's marker keeps every position, and lets a header be found in it.
    bare = text
    if b"#" in text or b"%" in text:
        bare = _MARKERS.sub(lambda marker: b" " * len(marker[0]), text)
    quoted = find_quoted(text, dialect, final=not cut)
    scan = Scan(bare, dialect, quoted)
    wanted = scan.stops > scan.starts
    if cut and quoted.unclosed >= 0:
        wanted &= scan.ends < quoted.unclosed
    if (wide := wanted & (scan.counts > MAX_COLUMNS)).any():
        raise TooWideError(
            f"line {first_line + scan.lines_before[wide.argmax()]} has more than"
            f" {MAX_COLUMNS:,} fields, which is the limit. Give a file with one point on each line."
        )
    rows = []
    for record in wanted.nonzero()[0].tolist():
        raw = text[scan.starts[record] : scan.ends[record]].rstrip(b"\r").decode()
        if raw.isspace():
            continue
        fields, spans, at = scan.fields(record), [], 0
        for field in fields if dialect.delimiter == " " else ():
            spans.append((at + len(field) - len(field.lstrip()), at + len(field.rstrip())))
            at += len(field) + 1
        line, cells = first_line + scan.lines_before.item(record), list(map(unquote, fields))
        rows.append(Row(line, cells, raw, spans, bare is not text and is_marked(raw)))
    return rows


def detect(
    text: bytes, first_line: int, delimiter: str | None, wanted: Sequence[str]
) -> tuple[Dialect, Sample] | None:
    """The dialect and the sample, or None if the text holds no table so far."""
    # The semicolon after an SRID is part of its position.
    bare = re.sub(rb"(?i)(SRID=\d++);", rb"\1", text) if b"=" in text else text
    marks = [delimiter] if delimiter else [m for m in "\t;|," if m.encode() in bare] + [" "]
    if marks == [" "] and re.match(_ONE_COLUMN, text):
        marks = [","]
    found, too_wide = [], None
    for mark in marks:
        read = _with_blanks if mark == " " else _with_delimiter
        try:
            candidate = read(text, first_line, Dialect(mark), wanted)
        except TooWideError as error:  # under another delimiter, that may be one long text
            too_wide = too_wide or error
            continue
        if candidate:
            found.append(candidate)
            if all(_merit(*candidate)):
                break
    if too_wide and not any(sample.rows and sample.widest > 1 for _, sample in found):
        raise too_wide
    # Of equals, the first in `marks` wins: the rarer a character, the likelier that it delimits.
    return max(found, key=lambda candidate: _merit(*candidate), default=None)


def _merit(dialect: Dialect, sample: Sample) -> tuple[bool, ...]:
    rows, mark = sample.rows, dialect.delimiter
    mostly_data = 2 * sum(map(is_data, rows)) > len(rows)
    # Under the wrong delimiter, a row splits into numbers glued by the right one: "85;2".
    glue = r"[0-9NSEW\"]\s*[;|\t]\s*[-+\"]?[0-9]"
    glue += {",": r"|^\d+ +[-+]?\d+$", "\t": r"|^[-+]?\d+[.,]\d+ +[-+]?\d"}.get(mark, "")
    glued = not sample.recognised and any(
        re.search(glue, cell[:200]) for row in rows[:5] for cell in row.cells[:3]
    )
    # Under the wrong delimiter, some row far down may happen to look like a header.
    far_down = sum(not row.comment for row in sample.above) > 10
    by_chance = far_down and not mostly_data
    if sample.widest == 1 < sample.width:  # a line of prose has the delimiter, and no row does
        by_chance = glued = True
    return sample.recognised and not by_chance, any(map(is_data, rows)), mostly_data, not glued


def _with_delimiter(
    text: bytes, first_line: int, dialect: Dialect, wanted: Sequence[str]
) -> tuple[Dialect, Sample] | None:
    sample = find_header(split_rows(text, first_line, dialect), wanted)
    if sample is None or (dialect.delimiter == "\t" and _is_padded(sample)):
        return None
    return dialect, sample


def _is_padded(sample: Sample) -> bool:
    """Whether tabs are repeated to line columns up, rather than around empty cells."""
    rows = [sample.header, *sample.rows] if sample.header else sample.rows
    filled = {tuple(k for k, cell in enumerate(row.cells) if cell) for row in rows}
    if len(set(map(len, filled))) > 1:
        return False
    if sample.header:
        names_apart = "\t\t" in sample.header.text.strip()
        return len(filled) > 1 and (names_apart or len({len(row.cells) for row in rows}) > 1)
    return len(filled) > 1 or min(filled)[:3] not in ((0, 1), (0, 1, 2))


def _with_blanks(
    text: bytes, first_line: int, dialect: Dialect, wanted: Sequence[str]
) -> tuple[Dialect, Sample] | None:
    if parts := _angle_parts(text.decode()):
        spaced = dialect._replace(angle_parts=parts)
        plain, joined = (
            find_header(split_rows(text, first_line, d), wanted) for d in (dialect, spaced)
        )
        if joined and not (plain and plain.header and _is_even(plain)):
            dialect = spaced
    rows = split_rows(text, first_line, dialect)
    sample = find_header(rows, wanted)
    if sample is None:
        return None
    if sample.header and sample.rows and sample.width != sample.widest:
        # A line that lists a name for each field, between commas, beats one that does not fit.
        listed = headerless(rows, rows.index(sample.rows[0]))
        if listed.remarks and _is_even(listed) and sample.header.text.count(",") > 1:
            return dialect, listed
    if sample.header:
        aligned.fit(sample)
        if not _is_even(sample):  # names or values with single spaces inside
            wide = dialect._replace(wide=True)
            other = find_header(split_rows(text, first_line, wide), wanted)
            if other and other.header and other.rows and other.recognised >= sample.recognised:
                aligned.fit(other)
                if _is_even(other) and len(other.header.cells) == other.width > 1:
                    return wide, other
        if sample.rows and _is_prose(sample):
            sample = headerless(rows, rows.index(sample.rows[0]))
    return dialect, sample


def _angle_parts(text: str) -> int:
    """Counted in the second angle of a pair, where no other field can be taken for its start."""
    numbers = f"((?: ++{ANGLE_PART}){{1,3}})"
    found = (
        re.search(rf"[\W0-9][NS]{numbers} ?[EW](?!\S)", text)
        or re.search(rf"[\W0-9][EW]{numbers} ?[NS](?!\S)", text)
        or re.search(r"(?<![0-9])([0-9]++[°º] ++[0-9.,]++['′’](?: ++[0-9.,]++[\"″”])?)", text)
    )
    return len(found[1].split()) if found else 0


def _is_even(sample: Sample) -> bool:
    return all(len(row.cells) == sample.width for row in sample.rows)


def _is_prose(sample: Sample) -> bool:
    """Whether the supposed header is a title, or a comment such as `# x y z in metres`."""
    assert sample.header
    widest = max(len(row.cells) for row in sample.rows)
    if not sample.recognised:
        return sample.width != widest and not sample.header.comment
    beyond = sample.names[widest:]
    if not (sample.header.comment and beyond):
        return False
    return bool({"in", "of"} & {*sample.names}) or any(
        word == "from" or names.is_coordinate(word) or names.is_unit(word) for word in beyond
    )
