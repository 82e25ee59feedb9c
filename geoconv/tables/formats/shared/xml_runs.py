"""Finds runs of elements that differ only in their values, which need not each be parsed."""

import functools
import re
from typing import NamedTuple

_LONGEST = 1 << 17
# Values that the parser would hand over unchanged: no entities, no controls, no blanks at the ends.
_TEXT = rb"(?=[!-~])([^<>&\0-\x1f\xef]++)(?<=[!-~])"
_DEGREES = rb"([-+.0-9]++)"
_VALUE = re.compile(rb'(?<= l(?:at|on)=")%b(?=")|(?<=>)%b(?=</)' % (_DEGREES, _TEXT))
_TAGS = re.compile(rb'(?:[ \t\r\n]*+</?[\w:]++(?: [\w:]++="[^<>&"]*+")*+ ?/?>\0?)++')
#: Starts the number of a value in `Shape.marked`. No shape holds it otherwise.
MARK = "\uf8ff"


class Shape(NamedTuple):
    #: Has a group for each value.
    pattern: re.Pattern[bytes]
    #: The point with a mark in place of each value.
    marked: bytes


@functools.lru_cache(16)
def _shape(skeleton: bytes) -> Shape | None:
    """From a point with NULs for its values."""
    if not _TAGS.fullmatch(skeleton) or MARK.encode() in skeleton:
        return None
    *parts, end = skeleton.split(b"\0")
    pattern = b"".join(re.escape(p) + (_TEXT if p.endswith(b">") else _DEGREES) for p in parts)
    marked = b"".join(part + f"{MARK}{k}".encode() for k, part in enumerate(parts))
    return Shape(re.compile(pattern + re.escape(end)), marked + end)


class Run(NamedTuple):
    #: Where its first point starts and ends, and where its last ends.
    start: int
    second: int
    end: int
    shape: Shape
    #: Of each point.
    values: list[tuple[bytes, ...]]


def run_after(data: bytes, at: int, tags: str) -> Run | None:
    """The one that starts with the next of these tags, as in `a|b`. It may be in a comment."""
    opening = re.compile(rb">([ \t\r\n]{0,200}+<(%b) )" % tags.encode())
    if not (found := opening.search(data, at)):
        return None
    start, close = found.start(1), data.find(b">", found.end())
    closing = b"/>" if data[close - 1 : close] == b"/" else b"</%b>" % found[2]
    second = data.find(closing, start, start + _LONGEST) + len(closing)
    if second < start + len(closing) or b"\0" in data[start:second]:
        return None
    if not (shape := _shape(_VALUE.sub(b"\0", data[start:second]))):
        return None
    values, end, match = [], start, shape.pattern.match
    while point := match(data, end):
        values.append(point.groups())
        end = point.end()
    return Run(start, second, end, shape, values) if len(values) > 1 else None
