"""What a sheet's XML says and calamine does not.

Calamine allots memory to the whole rectangle of a sheet's cells, so that is measured first. It
gives errors, empty texts and uncalculated formulas as empty cells, rounds times to the millisecond
(3 cm, in an angle) and long integers to doubles, and keeps number formats to itself.
"""

import datetime
import functools
import re
from collections import defaultdict
from typing import Any
from xml.parsers import expat

from geoconv.errors import DataError
from geoconv.tables.formats.xlsx.book import (
    COLUMNS,
    ROWS,
    Book,
    Sheet,
    Style,
    column_letters,
    unescaped,
)

MAX_CELLS = 100_000_000
#: Up to this many cells may be spanned however few are filled; above it, one per byte of XML.
MAX_SPARSE_CELLS = 10_000_000
#: Integers below this are exact as doubles, and Excel shows all their digits.
WHOLE = 10**15
_CHUNK = 1 << 20
_FEATURES = {
    "f": "formulas",
    "mergeCell": "merged cells",
    "hyperlink": "links",
    "dataValidation": "validation rules",
    "conditionalFormatting": "formatting",
    "rPr": "formatting",
    "autoFilter": "filters",
    "sheetProtection": "protection",
    "oddHeader": "page headers",
    "oddFooter": "page footers",
    "sparkline": "sparklines",
}


class ErrorValue(str):
    """The result of a failed formula, such as #N/A."""


@functools.cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters[:20]!r} is no column")
    return functools.reduce(lambda n, letter: n * 26 + ord(letter) - 64, letters.upper(), 0) - 1


def _up_to(letters: str) -> str:
    """A pattern for the columns from A to this one."""
    size = len(letters)
    shorter = [f"[A-Z]{{1,{size - 1}}}"] if size > 1 else []
    earlier = [
        f"{letters[:k]}[A-{chr(ord(letter) - 1)}][A-Z]{{{size - k - 1}}}"
        for k, letter in enumerate(letters)
        if letter != "A"
    ]
    return "|".join([*shorter, *earlier, letters])


def _any_of(numerals: list[str]) -> str:
    """A pattern that branches digit by digit, as a workbook may have thousands of styles."""
    rests = defaultdict(list)
    for numeral in numerals:
        rests[numeral[:1]].append(numeral[1:])
    branches = [digit and digit + _any_of(rest) for digit, rest in rests.items()]
    return f"(?:{'|'.join(branches)})" if branches else "(?!)"


class Facts:
    """Expat reads the sheet. For speed, it is spared the rows that a pattern shows to be ordinary.

    With `looks_from`, `features` is complete, and counts formatting from that row down.
    """

    def __init__(self, book: Book, sheet: Sheet, looks_from: int | None = None) -> None:
        self._book, self._sheet, self._looks_from = book, sheet, looks_from
        #: The rectangle from A1 that holds every value.
        self.height = self.width = 0
        #: The true values of the cells that calamine gives otherwise, by row and column.
        self.values: defaultdict[int, dict[int, Any]] = defaultdict(dict)
        #: The columns of the formulas that have no result, by row.
        self.uncalculated: dict[int, list[int]] = {}
        self.features: set[str] = set()
        self._row, self._column, self._in_row = 0, -1, False
        self._cell: dict[str, str] = {}
        self._formula = self._filled = False
        self._stored: list[str] = []
        self._patterns: dict[int, re.Pattern[bytes]] = {}
        loose = _any_of([str(number) for number in book.loose])
        self._loose = re.compile(rf'<c r="([A-Z]+)[^>]* t="s"><v>({loose})</v>'.encode())
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler, self._parser.EndElementHandler = self._start, self._end
        with book.unpacking() as archive, archive.open(sheet.part) as stream:
            size = book.sizes[sheet.part]
            self._most = min(MAX_CELLS, max(MAX_SPARSE_CELLS, size))
            while chunk := stream.read(_CHUNK):
                self._feed(chunk)
            self._parser.Parse(b"", True)
        del self._parser

    def _feed(self, chunk: bytes) -> None:
        at = 0
        while at < len(chunk):
            if self.width and not self._in_row:
                ordinary = self._patterns.get(self.width) or self._ordinary()
                while row := ordinary.match(chunk, at):
                    at, self._row = row.end(), int(row[1])
                    if b"</v>" in row[0] or b"</is>" in row[0]:
                        self._reach(0)
                    if loose := self._book.loose:
                        for letters, text in self._loose.findall(row[0]):
                            self.values[self._row][_column(letters.decode())] = loose[int(text)]
            end = chunk.find(b"</row>", at)
            end = len(chunk) if end < 0 else end + len(b"</row>")
            self._parser.Parse(chunk[at:end])
            at = end

    def _ordinary(self) -> re.Pattern[bytes]:
        """A row, spelt as most programs do, that is no wider and in which `_note` finds nothing."""
        thorough = self._looks_from is not None

        def styled(kind: str) -> str:
            styles = enumerate(self._book.styles)
            some = [str(k) for k, s in styles if s.kind == kind and not (thorough and s.decorated)]
            return f'(?: s="{_any_of(some)}"{"|" if "0" in some else ""})'

        formula = "" if thorough or self._book.uncalculated else "(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?"
        number = r"-?\d{1,15}(?:\.0*[1-9]\d*(?:[eE]-\d+)?|[eE]-\d+|)"
        any_style = styled("number") if thorough else r'(?: s="\d+")?'
        filled = (
            rf'{styled("number")}(?: t="n")?>{formula}<v>{number}</v>',
            rf'{any_style} t="(?:s|b|str)">{formula}<v>[^<]*</v>',
            rf'{any_style} t="inlineStr"><is><t(?: xml:space="preserve">[^<]+|>(?!\s)[^<]+(?<!\s))'
            "</t></is>",
            rf'{styled("date")}(?: t="n")?>{formula}<v>\d{{1,6}}(?:\.\d+)?</v>',
        )
        cell = (
            rf'<c r="(?:(?:{_up_to(column_letters(self.width - 1))})\1"(?:{"|".join(filled)})</c>'
            rf'|[A-Z]+\1"{any_style}(?: t="\w+")? ?/>)'
        )
        shown = '(?![^>]*hidden="[1t])' if thorough else ""
        pattern = re.compile(rf'<row r="(\d{{1,7}})"{shown}[^>/]*>(?:{cell})*</row>'.encode())
        self._patterns[self.width] = pattern
        return pattern

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if name == "c":
            self._cell, self._stored, self._formula, self._filled = attributes, [], False, False
            self._column += 1
            if place := attributes.get("r"):
                letters = place.rstrip("0123456789")
                self._row, self._column = int(place[len(letters) :]), _column(letters)
        elif name in ("v", "t"):
            self._parser.CharacterDataHandler = self._stored.append
        elif name == "is":
            self._filled = True
        elif name in _FEATURES:
            self.features.add(_FEATURES[name])
            self._formula |= name == "f"
        elif name in ("row", "col"):
            if attributes.get("hidden") in ("1", "true"):
                self.features.add("hidden rows or columns")
            if name == "row":
                self._row = int(attributes.get("r", self._row + 1))
                self._column, self._in_row = -1, True

    def _end(self, name: str) -> None:
        name = name.rpartition(":")[2]
        if name in ("v", "t"):
            self._parser.CharacterDataHandler = None
        elif name == "c":
            self._note("".join(self._stored).strip())
        elif name == "row":
            self._in_row = False

    def _note(self, stored: str) -> None:
        kind, styles, index = self._cell.get("t", "n"), self._book.styles, self._cell.get("s")
        style = styles[int(index)] if index and int(index) < len(styles) else styles[0]
        if style.decorated and self._looks_from is not None and self._row >= self._looks_from:
            self.features.add("formatting")
        if stored or self._filled or self._formula or kind == "str":
            self._reach(self._column)
        # XlsxWriter stores 0 for each formula, and openpyxl nothing. Text may truly be empty.
        if self._formula and (
            (stored == "0" and kind == "n" and self._book.uncalculated)
            or (not stored and not self._filled and kind != "str")
        ):
            self.uncalculated.setdefault(self._row, []).append(self._column)
            self.values[self._row][self._column] = None
        elif self._filled:
            if not stored or stored != "".join(self._stored):
                self.values[self._row][self._column] = unescaped("".join(self._stored))
        elif kind == "s" and stored and int(stored) in self._book.loose:
            self.values[self._row][self._column] = self._book.loose[int(stored)]
        elif stored and kind == "e":
            self.values[self._row][self._column] = ErrorValue(stored)
        elif stored and kind == "n" and (value := self._number(stored, style)) is not None:
            self.values[self._row][self._column] = value

    def _number(self, stored: str, style: Style) -> Any:
        """The cell's value, or None if calamine has it right."""
        number = float(stored)
        if style.kind == "number":
            if stored.lstrip("-").isdecimal():
                return int(stored) if abs(number) >= WHOLE else None
            return number if number.is_integer() else None
        if style.kind == "padded":
            if not number.is_integer():
                return None
            whole = int(stored) if stored.isdecimal() else int(number)
            return f"{whole:0{style.digits + (whole < 0)}d}"
        try:
            span = datetime.timedelta(days=number)
            moment = self._book.epoch + span
        except (OverflowError, ValueError):
            return number
        if style.kind == "time" and span.days == 0:
            return moment.time()
        # Excel gives 48:51:29.6, when it is typed, the format of a time. No angle is above 360.
        if style.kind == "duration" or (style.kind == "time" and number <= 360 / 24):
            return span
        return moment if number < 0 else None

    def _reach(self, column: int) -> None:
        if self._row <= self.height and column < self.width:
            return
        self.height, self.width = max(self.height, self._row), max(self.width, column + 1)
        if self.height > ROWS or self.width > COLUMNS or self.height * self.width > self._most:
            raise DataError(
                f'{self._book.label}: sheet "{self._sheet.name}" reaches'
                f" {column_letters(self.width - 1)}{self.height}, and the limit for it is"
                f" {self._most:,} cells, in {ROWS:,} rows and {COLUMNS:,} columns. Delete any stray"
                " cells, or save the sheet as CSV."
            )
