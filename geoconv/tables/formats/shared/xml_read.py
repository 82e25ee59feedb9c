"""XML as a stream of small trees, in any encoding and without entities."""

import codecs
import itertools
import re
from collections.abc import Iterator, Set
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from geoconv.errors import DataError
from geoconv.tables.formats.shared.xml_runs import run_after
from geoconv.tables.text.source import Source, count_lines

#: Of one tree, such as a placemark, which is held whole.
MAX_TEXT, MAX_ELEMENTS = 128_000_000, 3_000_000
_MAX_DEPTH, _MAX_TAG = 100, 16_000_000
_STEP = 1 << 13
_LONG_RUN = 16  # enough trees to repay the search for them
_DECLARATION = re.compile(rb"\s*+<\?xml\s[^>]*+>")
_ENCODING = re.compile(rb"""encoding\s*+=\s*+["']([\w.:-]{1,40})["']""")
# Otherwise expat drops an unknown entity without a word, if the file names a DTD.
_STANDALONE = b'<?xml version="1.0" standalone="yes"?>'


class Copies(NamedTuple):
    """The trees after one, which differ from it only in their values."""

    lines: list[int]
    #: Such a tree, with `xml_runs.MARK` and a number in place of each value.
    model: "Node"
    #: By that number, with NULs between those of the trees.
    values: list[str]


class Node:
    """An element. Its tag has no prefix, for real files are careless with namespaces."""

    __slots__ = ("attributes", "children", "copies", "line", "skipped", "tag", "text")

    def __init__(self, tag: str, attributes: dict[str, str], line: int) -> None:
        self.tag, self.attributes, self.line, self.text = tag, attributes, line, ""
        self.children: list[Node] = []
        #: The line breaks before its text.
        self.skipped = 0
        self.copies: Copies | None = None

    def all(self, tag: str) -> list["Node"]:
        return [child for child in self.children if child.tag == tag]

    def value(self, *path: str) -> str:
        """The text at the end of this path of tags, or nothing."""
        if not path:
            return self.text
        return next((child.value(*path[1:]) for child in self.all(path[0])), "")

    def leaves(self) -> Iterator["Node"]:
        for child in self.children:
            yield from child.leaves() if child.children else (child,)


#: A tree, after the containers that it stands in, from the root down.
Found = tuple[tuple[Node, ...], Node]


class _Builder:
    def __init__(self, label: str, containers: Set[str], whole: str) -> None:
        self._label, self._containers, self._whole = label, containers, whole
        self.found: list[Found] = []
        self.around: tuple[Node, ...] = ()
        self.open: list[Node] = []
        self._texts: list[list[str]] = []
        self._size = self._count = self._fed = 0
        self.parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = parser.specified_attributes = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._text, self._entity

    @property
    def unparsed(self) -> int:
        return self._fed - self.parser.CurrentByteIndex

    def feed(self, data: bytes, last: bool = False) -> None:
        try:
            self.parser.Parse(data, last)
        except expat.ExpatError as error:
            inside = [*self.around, *self.open]
            if last and inside:
                self.refuse(f"the file is cut short, in <{inside[-1].tag[:40]}>. Fetch it again.")
            why = expat.ErrorString(error.code)
            self.refuse(f"the XML is damaged ({why}). Correct it, or export the file again.")
        self._fed += len(data)
        if not last and self.unparsed > _MAX_TAG:
            self.refuse(f"a tag or comment runs past {_MAX_TAG // 10**6} MB. Close or remove it.")

    def parsed(self, data: bytes) -> Iterator[Found]:
        # Trees that die young spare the garbage collector, but expat rescans an unfinished tag.
        step = max(_STEP, self.unparsed)
        for start in range(0, len(data), step):
            self.feed(data[start : start + step])
            yield from self.found
            self.found.clear()

    def skimmed(self, data: bytes, tags: str) -> Iterator[Found]:
        """As `parsed`, but of a run of like trees with these tags the parser sees the first."""
        done, at, leap = 0, 0, _STEP // 8
        while at < len(data):
            run = run_after(data, at, tags)
            if run and (len(run.values) >= _LONG_RUN or run.end - run.start > 4 * _STEP):
                yield from self.parsed(data[done : run.start])
                is_between = not (self.open or self.unparsed)
                first = data[run.start : run.second]
                found, done = list(self.parsed(first)), run.second
                if is_between and len(found) == 1 and not self.open:
                    node, count, lines = found[0][1], len(run.values) - 1, count_lines(first)
                    model = _Builder(self._label, set(), node.tag)
                    node.copies = Copies(
                        [node.line + lines * (k + 1) for k in range(count)],
                        next(model.parsed(run.shape.marked))[1],
                        [b"\0".join(same).decode() for same in zip(*run.values[1:], strict=True)],
                    )
                    self.feed(b"\n" * (lines * count))
                    done = run.end
                yield from found
                at, leap = run.end - 1, _STEP // 8
            else:
                at, leap = at + leap, leap * 2
        yield from self.parsed(data[done:])

    def refuse(self, why: str, line: int = 0) -> NoReturn:
        raise DataError(
            f"{self._label} line {line or self.parser.CurrentLineNumber}: {why}"
        ) from None

    def _entity(self, *_: object) -> None:
        self.refuse("it declares an XML entity, and geoconv expands none. Write its text in place.")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        node = Node(name.rpartition(":")[2], attributes, self.parser.CurrentLineNumber)
        if len(self.open) + len(self.around) >= _MAX_DEPTH:
            self.refuse(f"elements are nested over {_MAX_DEPTH} deep. Export the file again.")
        if self.open:
            self.open[-1].children.append(node)
        elif node.tag in self._containers or not (self.around or node.tag == self._whole):
            self.around += (node,)
            return
        else:
            self._size = self._count = 0
        self.open.append(node)
        self._texts.append([])
        self._count += 1
        if attributes:
            self._size += sum(map(len, attributes.values())) + 50 * len(attributes)
        if self._count > MAX_ELEMENTS or self._size > MAX_TEXT:
            self._too_large()

    def _text(self, text: str) -> None:
        if self.open:
            self._texts[-1].append(text)
            self._size += len(text)
            if self._size > MAX_TEXT:
                self._too_large()

    def _too_large(self) -> None:
        self.refuse(
            f"this <{self.open[0].tag[:40]}> holds over {MAX_TEXT // 10**6} MB of text or"
            f" {MAX_ELEMENTS:,} elements. Split it into several.",
            self.open[0].line,
        )

    def _end(self, _: str) -> None:
        if not self.open:
            self.around = self.around[:-1]
            return
        node, text = self.open.pop(), "".join(self._texts.pop())
        # Blanks around a line break are the file's layout; others are the user's.
        if "\n" in text or text.isspace():
            node.skipped = text.count("\n", 0, len(text) - len(text.lstrip()))
            text = text.strip()
        node.text = text
        if not self.open:
            self.found.append((self.around, node))


def _encoding(source: Source, declaration: bytes) -> str:
    declared = _ENCODING.search(declaration)
    if source.encoding or source.bom or not declared:
        return source.encoding or "utf-8"
    name = declared[1].decode()
    if re.match("(?i)utf-?(16|32)|unicode", name):  # untrue, or it would have been undone by now
        return "utf-8"
    try:
        b"<?xml ?>".decode(name)
    except (LookupError, UnicodeError):
        raise DataError(
            f"{source.label} line 1: the encoding {name} is unknown. Name it with --encoding."
        ) from None
    # Files so labelled hold Windows' additions too.
    wider = {"shift_jis": "cp932", "gb2312": "gb18030", "euc_kr": "cp949"}
    return wider.get(codecs.lookup(name).name, name)


def trees(
    source: Source, containers: Set[str], whole: str = "", alike: str = ""
) -> Iterator[Found]:
    """Each element in a container, bar the containers. The root is one, unless it is `whole`.

    One with a tag in `alike`, as in `a|b`, may bring those after it as its `copies`.
    """
    builder = _Builder(source.label, containers, whole)
    pieces = source.pieces(lambda: builder.parser.CurrentLineNumber)
    first = next(pieces, b"")
    declaration = found[0] if (found := _DECLARATION.match(first)) else b""
    first = b"\n" * declaration.count(b"\n") + first[len(declaration) :]
    encoding = _encoding(source, declaration)
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    builder.feed(_STANDALONE)
    for piece in itertools.chain([first], pieces):
        try:
            data = decoder.decode(piece).encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            builder.refuse(f"this is not {encoding}. Name the encoding with --encoding.", line)
        line += data.count(b"\n")
        yield from builder.skimmed(data, alike) if alike else builder.parsed(data)
    builder.feed(b"", last=True)
    yield from builder.found
