"""Finds the delimiter of a text table: the one under which its first rows make most sense."""

import re
from collections.abc import Sequence

from geoconv.tables.reading import names
from geoconv.tables.reading.head import Head, Row, find_head, headerless, is_data
from geoconv.tables.text import aligned
from geoconv.tables.text.scan import ANGLE_PART, SHEET_ERROR, Dialect, Scan, find_quoted, unquote

_MARKER = re.compile(rf"(?:^|(?<=\r))(?!{SHEET_ERROR})[ \t]*[#%]+".encode(), re.MULTILINE)


def split_rows(text: bytes, first_line: int, dialect: Dialect) -> list[Row]:
    # Blanking a comment's marker keeps every position, and lets a header be found in it.
    bare = _MARKER.sub(lambda marker: b" " * len(marker[0]), text)
    quoted = find_quoted(text, dialect)
    scan = Scan(bare, dialect, quoted)
    rows = []
    for record, (start, end) in enumerate(zip(scan.starts, scan.ends, strict=True)):
        fields, spans, at = scan.fields(record), [], 0
        for field in fields:
            spans.append((at + len(field) - len(field.lstrip()), at + len(field.rstrip())))
            at += len(field) + 1
        raw = text[start:end].rstrip(b"\r")
        line, cells = first_line + scan.lines_before(record), list(map(unquote, fields))
        rows.append(Row(line, cells, raw.decode(), spans, bool(_MARKER.match(raw))))
    return rows


def detect(
    text: bytes, first_line: int, delimiter: str | None, wanted: Sequence[str]
) -> tuple[Dialect, Head] | None:
    """The dialect and the head, or None if the text holds no table so far."""
    marks = [delimiter] if delimiter else [m for m in "\t;|," if m.encode() in text] + [" "]
    found = []
    for mark in marks:
        read = _with_blanks if mark == " " else _with_delimiter
        if candidate := read(text, first_line, Dialect(mark), wanted):
            found.append(candidate)
    # Of equals, the first in `marks` wins: the rarer a character, the likelier that it delimits.
    return max(found, key=lambda candidate: _merit(*candidate), default=None)


def _merit(dialect: Dialect, head: Head) -> tuple[bool, ...]:
    rows, mark = head.sample, dialect.delimiter
    mostly_data = 2 * sum(map(is_data, rows)) > len(rows)
    # Under the wrong delimiter, a row splits into numbers glued by the right one: "85;2".
    glue = r"[0-9NSEW\"]\s*[;|\t]\s*[-+\"]?[0-9]"
    glue += {",": r"|^\d+ +[-+]?\d+$", "\t": r"|^[-+]?\d+[.,]\d+ +[-+]?\d"}.get(mark, "")
    glued = not head.recognised and any(
        re.search(glue, cell) for row in rows[:5] for cell in row.cells[:3]
    )
    return head.recognised, any(map(is_data, rows)), mostly_data, not glued


def _with_delimiter(
    text: bytes, first_line: int, dialect: Dialect, wanted: Sequence[str]
) -> tuple[Dialect, Head] | None:
    head = find_head(split_rows(text, first_line, dialect), wanted)
    if head is None or (dialect.delimiter == "\t" and _is_padded(head)):
        return None
    return dialect, head


def _is_padded(head: Head) -> bool:
    """Whether tabs are repeated to line columns up, rather than around empty cells."""
    rows = [head.header, *head.sample] if head.header else head.sample
    filled = {tuple(k for k, cell in enumerate(row.cells) if cell) for row in rows}
    if len(set(map(len, filled))) > 1:
        return False
    if head.header:
        names_apart = "\t\t" in head.header.text.strip()
        return len(filled) > 1 and (names_apart or len({len(row.cells) for row in rows}) > 1)
    return len(filled) > 1 or min(filled)[:3] not in ((0, 1), (0, 1, 2))


def _with_blanks(
    text: bytes, first_line: int, dialect: Dialect, wanted: Sequence[str]
) -> tuple[Dialect, Head] | None:
    if parts := _angle_parts(text.decode()):
        spaced = dialect._replace(angle_parts=parts)
        plain, joined = (
            find_head(split_rows(text, first_line, d), wanted) for d in (dialect, spaced)
        )
        if joined and not (plain and plain.header and _is_even(plain)):
            dialect = spaced
    rows = split_rows(text, first_line, dialect)
    head = find_head(rows, wanted)
    if head is None:
        return None
    if head.header:
        aligned.fit(head)
        if not _is_even(head):  # names or values with single spaces inside
            wide = dialect._replace(wide=True)
            other = find_head(split_rows(text, first_line, wide), wanted)
            if other and other.header and other.sample and other.recognised >= head.recognised:
                aligned.fit(other)
                if _is_even(other) and len(other.header.cells) == other.width:
                    return wide, other
        if head.sample and _is_prose(head):
            rows = [row for row in rows if row.text.strip()]
            head = headerless(rows, rows.index(head.sample[0]))
    return dialect, head


def _angle_parts(text: str) -> int:
    """Counted in the second angle of a pair, where no other field can be taken for its start."""
    numbers = f"((?: +{ANGLE_PART}){{1,3}})"
    found = (
        re.search(rf"[\W0-9][NS]{numbers} ?[EW](?!\S)", text)
        or re.search(rf"[\W0-9][EW]{numbers} ?[NS](?!\S)", text)
        or re.search(r"([0-9]+[°º] +[0-9.,]+['′’](?: +[0-9.,]+[\"″”])?)", text)
    )
    return len(found[1].split()) if found else 0


def _is_even(head: Head) -> bool:
    return all(len(row.cells) == head.width for row in head.sample)


def _is_prose(head: Head) -> bool:
    """Whether the supposed header is a title, or a comment such as `# x y z in metres`."""
    assert head.header
    widest = max(len(row.cells) for row in head.sample)
    if not head.recognised:
        return head.width != widest and not head.header.comment
    beyond = head.names[widest:]
    if not (head.header.comment and beyond):
        return False
    return bool({"in", "of"} & {*head.names}) or any(
        word == "from" or names.is_coordinate(word) or names.is_unit(word) for word in beyond
    )
