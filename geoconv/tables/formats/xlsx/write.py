"""Writes a workbook of one sheet, row by row.

The XML is spelt here because XlsxWriter and openpyxl round each double to 16 digits, and take
several times as long. One table of values needs little of the format.
"""

import contextlib
import datetime
import decimal
import html
import itertools
import math
import re
import zipfile
from collections.abc import Sequence
from typing import Any, BinaryIO

import polars as pl

from geoconv.errors import DataError, UsageError
from geoconv.tables.formats.shared.write import Converted, Writer, flattened
from geoconv.tables.formats.xlsx.book import COLUMNS, ROWS, column_letters
from geoconv.tables.formats.xlsx.grid import cell_text
from geoconv.tables.formats.xlsx.markup import WHOLE, ErrorValue
from geoconv.tables.formats.xlsx.read import SheetBatch, SheetTable
from geoconv.tables.job import Job

_CELL_CHARACTERS = 32_767
_LONG_COLUMN = 500
_MAX_SHEET_BYTES = 2_000 << 20  # beyond 2 GiB a zip entry needs another header, written first
_INSTEAD = "Write .csv or .parquet instead."
#: Stand-ins, which no escaped text holds: for the row's number, and for a cell that is too long.
_ROW, _TOO_LONG = "\0", "\1"
#: What XML cannot hold, and an underscore that would be taken for the start of such an escape.
_UNSAFE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
#: Text without any of this is written as it is.
_WARY = r"[\x00-\x1f<>&\uFFFE\uFFFF]|_x"
_TEXT = ' t="inlineStr"><is><t xml:space="preserve">', "</t></is>"
_DAY, _EPOCH = datetime.timedelta(days=1), datetime.datetime(1899, 12, 30)

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f'xmlns="{_SCHEMAS}/spreadsheetml/2006/main"'
_LINK = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-"
#: The number formats of styles 1 to 4.
_FORMATS = ("yyyy-mm-dd h:mm:ss", "yyyy-mm-dd", "h:mm:ss", "[hh]:mm:ss")
_MOMENT, _DATE, _TIME, _DURATION = range(1, 5)


def _links(**targets: str) -> str:
    links = "".join(
        f'<Relationship Id="rId{k}" Type="{_LINK}/{kind}" Target="{target}"/>'
        for k, (kind, target) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'


def _parts(title: str) -> dict[str, str]:
    """All of a workbook but its sheet."""
    kinds = {"workbook": "sheet.main", "styles": "styles", "worksheets/sheet1": "worksheet"}
    types = "".join(
        f'<Override PartName="/xl/{part}.xml"'
        f' ContentType="{_TYPE}officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in kinds.items()
    )
    formats = dict(enumerate(_FORMATS, 164))  # lower numbers are built in
    codes = "".join(f'<numFmt numFmtId="{k}" formatCode="{code}"/>' for k, code in formats.items())
    look = 'fontId="0" fillId="0" borderId="0"'
    styles = "".join(
        f'<xf numFmtId="{k}" {look} xfId="0" applyNumberFormat="1"/>' for k in (0, *formats)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{_TYPE}package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _links(officeDocument="xl/workbook.xml"),
        "xl/workbook.xml": f'<workbook {_MAIN} xmlns:r="{_LINK}"><sheets>'
        f'<sheet name="{html.escape(title)}" sheetId="1" r:id="rId1"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": _links(
            worksheet="worksheets/sheet1.xml", styles="styles.xml"
        ),
        "xl/styles.xml": f'<styleSheet {_MAIN}><numFmts count="{len(formats)}">{codes}</numFmts>'
        '<fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>'
        '<fills count="2"><fill><patternFill patternType="none"/></fill>'
        '<fill><patternFill patternType="gray125"/></fill></fills>'
        '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
        f'<cellStyleXfs count="1"><xf numFmtId="0" {look}/></cellStyleXfs>'
        f'<cellXfs count="{len(formats) + 1}">{styles}</cellXfs><cellStyles count="1">'
        '<cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>',
    }


def _days(value: Any) -> tuple[int, float] | None:
    """The style and the serial number of a date or a time, if Excel has one for it."""
    if getattr(value, "tzinfo", None):
        return None
    if isinstance(value, datetime.timedelta):
        return (_DURATION, value / _DAY) if value.days >= 0 else None
    if isinstance(value, datetime.time):
        return _TIME, (datetime.datetime.combine(_EPOCH, value) - _EPOCH) / _DAY
    if value.year < 1900:
        return None
    timed = isinstance(value, datetime.datetime)
    span = value - (_EPOCH if timed else _EPOCH.date())
    span -= _DAY if span.days < 61 else datetime.timedelta()  # Excel counts a 29 February 1900
    return (_MOMENT, span / _DAY) if timed else (_DATE, span.days)


def _content(value: Any) -> str:
    """What follows a cell's place. What Excel has no room for stays whole as text."""
    kind = type(value)
    if (kind is float and math.isfinite(value)) or (kind is int and abs(value) < WHOLE):
        return f"><v>{value!r}</v>"
    if kind is bool:
        return f' t="b"><v>{value:d}</v>'
    if kind is ErrorValue:
        return f' t="e"><v>{html.escape(value)}</v>'
    if kind is decimal.Decimal:
        value = f"{value:f}"
        if len(value.replace(".", "").strip("-0")) <= 15 and abs(float(value)) < WHOLE:
            return f"><v>{value}</v>"
    elif isinstance(value, datetime.date | datetime.time | datetime.timedelta) and (
        days := _days(value)
    ):
        return f' s="{days[0]}"><v>{days[1]!r}</v>'
    text = cell_text(value) or ""
    # Excel counts UTF-16 units, of which a character may take two.
    if len(text) > _CELL_CHARACTERS // 2 and (
        len(text.encode("utf-16-le", "surrogatepass")) > 2 * _CELL_CHARACTERS
    ):
        return _TOO_LONG
    text = _UNSAFE.sub(_escape, html.escape(text, quote=False)).replace("\r", "&#13;")
    return text.join(_TEXT)


def _escape(found: re.Match[str]) -> str:
    return f"_x{ord(found[0]):04X}_"


def _cells(start: str, column: Sequence[Any] | pl.Series) -> list[str]:
    """Polars spells the usual columns, where they are long enough to repay a call."""
    if isinstance(column, pl.Series) and len(column) >= _LONG_COLUMN:
        around = None
        if column.dtype == pl.Float64 and column.is_finite().all():
            around = "><v>", "</v>"
        elif column.dtype == pl.String and not (
            column.str.contains(_WARY).any() or (column.str.len_bytes() > _CELL_CHARACTERS).any()
        ):
            around = _TEXT
        if around:
            spelt = (start + around[0]) + column.cast(pl.String) + (around[1] + "</c>")
            return spelt.fill_null("").to_list()
    values = _values(column) if isinstance(column, pl.Series) else column
    return ["" if cell is None else f"{start}{_content(cell)}</c>" for cell in values]


def _rows(columns: Sequence[Sequence[Any] | pl.Series]) -> list[str]:
    spelt = [_cells(f'<c r="{column_letters(k)}{_ROW}"', cells) for k, cells in enumerate(columns)]
    return [f'<row r="{_ROW}">{"".join(cells)}</row>' for cells in zip(*spelt, strict=True)]


def _values(column: pl.Series) -> list[Any]:
    """With text for the times that Python cannot hold: outside its years, or to the nanosecond."""
    kind = column.dtype
    if kind not in (pl.Date, pl.Datetime, pl.Time):
        return column.to_list()
    whole = column.dt.nanosecond() % 1000 == 0 if kind != pl.Date else column.is_not_null()
    held = whole if kind == pl.Time else whole & column.dt.year().is_between(1, 9999)
    if held.all():
        return column.to_list()
    values = column.to_frame().select(pl.when(held).then(pl.first())).to_series().to_list()
    texts = column.dt.to_string("iso")
    return [text if value is None else value for value, text in zip(values, texts, strict=True)]


class SheetWriter(Writer):
    def __init__(self, job: Job, stream: BinaryIO) -> None:
        super().__init__(job, stream)
        table, title = job.table, "geoconv"
        destination = getattr(stream, "destination", None)
        if isinstance(table, SheetTable) and destination and table.is_at(destination):
            if lost := table.beyond_the_table():
                raise UsageError(
                    f"Writing over {table.label} would lose its {', '.join(lost)}. Give -o a new"
                    " name."
                )
            title = table.grid.sheet.name
        names = job.arrange(table.column_names, job.result_names)
        if len(names) > COLUMNS:
            raise DataError(
                f"A sheet holds {COLUMNS:,} columns, and the output has {len(names):,}. {_INSTEAD}"
            )
        self._title, self._count, self._size = title, 0, 0
        self._header = _rows([[name] for name in names]) if table.sample.names else []
        self._open = contextlib.ExitStack()

    def render(self, converted: Converted) -> list[str]:
        batch, results = converted.batch, self.typed_results(converted)
        if not isinstance(batch, SheetBatch):
            return _rows(flattened(self.typed_frame(converted, results)).get_columns())
        columns: list[Sequence[Any] | pl.Series] = self.job.arrange(batch.columns, results)
        rows = _rows(columns)
        return rows if converted.keep is None else list(itertools.compress(rows, converted.keep))

    def _begin(self) -> None:
        # The lightest compression: the usual level takes three times as long, to save a fifth.
        archive = zipfile.ZipFile(self.stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1)
        self._open.enter_context(archive)
        for name, text in _parts(self._title).items():
            archive.writestr(name, _XML + text)
        self._sheet = self._open.enter_context(archive.open("xl/worksheets/sheet1.xml", "w"))
        self._size = self._sheet.write(f"{_XML}<worksheet {_MAIN}><sheetData>".encode())

    def write(self, rendered: list[str]) -> None:
        if not self._size:
            self._begin()
            rendered = self._header + rendered
        if self._count + len(rendered) > ROWS:
            raise DataError(f"A sheet holds {ROWS:,} rows. {_INSTEAD}")
        numbered = enumerate(rendered, self._count + 1)
        text = "".join([row.replace(_ROW, str(number)) for number, row in numbered])
        if (end := text.find(_TOO_LONG)) >= 0:
            place = text[:end].rsplit('"', 2)[1]
            raise DataError(
                f"Cell {place} would have over {_CELL_CHARACTERS:,} characters, which Excel cannot"
                f" hold. {_INSTEAD}"
            )
        data = text.encode()
        self._count, self._size = self._count + len(rendered), self._size + len(data)
        if self._size > _MAX_SHEET_BYTES:
            raise DataError(
                f"The sheet would unpack to over {_MAX_SHEET_BYTES >> 20:,} MiB. {_INSTEAD}"
            )
        self._sheet.write(data)

    def finish(self) -> None:
        self.write([])
        self._sheet.write(b"</sheetData></worksheet>")
        self._open.close()

    def close(self) -> None:
        with contextlib.suppress(OSError):  # only after a failure is there anything left to close
            self._open.close()
