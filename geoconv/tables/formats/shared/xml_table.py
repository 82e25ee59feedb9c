"""The points of GPX and KML as a table.

Any point may bring a new column, so the points wait in a temporary file until all are known.
"""

import contextlib
import itertools
import marshal
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import IO, NamedTuple

import numpy as np
import polars as pl

from geoconv.findings import Finding
from geoconv.meaning.facts import Fact
from geoconv.meaning.request import Request
from geoconv.methods.types import Array
from geoconv.notation.numerals import shown
from geoconv.notation.units import size_of
from geoconv.tables.formats.shared.rows import DeclaredTable, Rows, heights
from geoconv.tables.formats.shared.xml_read import Copies
from geoconv.tables.formats.shared.xml_runs import MARK
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.table import Faults, Table
from geoconv.tables.text.source import Source

MAX_FIELDS = 1000
_BATCH_ROWS, _BATCH_TEXT = 10_000, 4_000_000
#: Keys that are no columns. XML cannot hold their first character.
FAULT, NOUN = "\0fault", "\0noun"
_TOO_WIDE = Finding(
    "warning", f"Only the first {MAX_FIELDS:,} different fields became columns. Others are dropped."
)

Fields = dict[str, str]
#: Its line, and its fields as text. Or the lines of a block of points, with NULs between values.
Point = tuple[int | list[int], Fields]


class Cells:
    """A batch as text, with what is found as its numbers are read."""

    def __init__(
        self, frame: pl.DataFrame, faults: Faults, source: Source, request: Request
    ) -> None:
        self.frame, self.faults = frame, faults
        self.options, self.request = source.options, request
        self.remarks: Counter[Finding] = Counter()

    def text(self, name: str) -> pl.Series:
        if name in self.frame.columns:
            return self.frame[name].str.strip_chars()
        return pl.repeat(None, self.frame.height, dtype=pl.String, eager=True)

    def numbers(self, name: str) -> Array:
        text = self.text(name)
        found = text.cast(pl.Float64, strict=False).to_numpy()
        absent = text.fill_null("").str.to_lowercase().is_in(["", "nan"]).to_numpy()
        marks = pl.Series(list(self.options.missing_values), dtype=pl.String)
        absent = absent | text.is_in(marks.to_list()).fill_null(False).to_numpy()
        absent |= np.isin(found, marks.cast(pl.Float64, strict=False).to_numpy())
        bad = ~absent & ~(np.abs(found) < 1e100)
        for row in np.flatnonzero(bad).tolist():
            self.faults.setdefault(row, f"its {name}, {shown(text[row])}, is not a usable number.")
        return np.where(bad | absent, np.nan, found)


class Dialect(NamedTuple):
    #: The columns that come first, if the file has them.
    order: Sequence[str]
    #: The levels above the sea, and the geoid's heights, from the cells, latitudes and longitudes.
    levels: Callable[[Cells, Array, Array], tuple[Array, Array]]
    empty: str


def add(fields: Fields, name: str, text: str, reserved: Iterable[str] = ()) -> None:
    """A field that the file's author named. It gets a number if its name is taken."""
    if not text or len(fields) > MAX_FIELDS:
        return
    name = name or "field"
    if name in fields or name in reserved or name in ("lat", "lon", "h", "h_msl"):
        name = next(new for k in itertools.count(2) if (new := f"{name}_{k}") not in fields)
    fields[name] = text


def block(copies: Copies, marked: Fields, shared: Fields) -> Point:
    """From the fields of their model, and those that they have from around them."""
    values = {f"{MARK}{k}": text for k, text in enumerate(copies.values)}
    fields = {
        name: (name not in shared and values.get(text)) or "\0".join([text] * len(copies.lines))
        for name, text in (marked | shared).items()
    }
    return copies.lines, fields


def _spool(points: Iterable[Point], store: IO[bytes]) -> tuple[list[str], int]:
    """Every field's name, and the number of batches."""
    names: Fields = {}
    count, rows, size, batch = 0, 0, 0, list[Point]()
    for point in itertools.chain(points, [None]):
        if batch and (
            point is None
            or rows >= _BATCH_ROWS
            or size > _BATCH_TEXT
            or point[1].get(NOUN) != batch[0][1].get(NOUN)
        ):
            data = marshal.dumps(batch)
            store.write(len(data).to_bytes(8) + data)
            count, rows, size, batch = count + 1, 0, 0, []
        if point is not None:
            batch.append(point)
            height = 1 if isinstance(point[0], int) else len(point[0])
            rows += height
            size += sum(map(len, point[1].values())) + sum(map(len, point[1])) * height
            if len(names) <= MAX_FIELDS + 2:
                names.update(point[1])
    store.seek(0)
    return [name for name in names if name not in (FAULT, NOUN)], count


def _rows(
    batch: list[Point], names: list[str], dialect: Dialect, source: Source, request: Request
) -> Rows:
    spans = [[at] if isinstance(at, int) else at for at, _ in batch]
    lines = list(itertools.chain.from_iterable(spans))
    points = [(fields, "\0" * (len(at) - 1)) for at, (_, fields) in zip(spans, batch, strict=True)]

    def texts(name: str) -> list[str]:
        return "\0".join([fields.get(name, gaps) for fields, gaps in points]).split("\0")

    kept = dict.fromkeys(["lat", "lon", *names[:MAX_FIELDS]])
    columns = {
        name: pl.Series([text or None for text in texts(name)], dtype=pl.String)
        for name in dict.fromkeys([*kept, *(n for n in dialect.order if n in names)])
    }
    faults = {row: fault for row, fault in enumerate(texts(FAULT)) if fault}
    cells = Cells(pl.DataFrame(columns), faults, source, request)
    lat, lon = cells.numbers("lat"), cells.numbers("lon")
    level, separation = dialect.levels(cells, lat, lon)
    unit = size_of(source.request.option("in_unit") or "m")
    h = heights(lat, lon, level * unit, separation, source.request) / unit
    place = {"lat": pl.Series(lat, nan_to_null=True), "lon": pl.Series(lon, nan_to_null=True)}
    others = {name: column for name, column in columns.items() if name not in place}
    frame = pl.DataFrame({**place, h.name: h, **others})
    cells.remarks[_TOO_WIDE] = int(len(names) > MAX_FIELDS)
    return Rows(frame, lines, batch[0][1].get(NOUN, "line"), faults, cells.remarks)


@contextlib.contextmanager
def table(
    source: Source,
    points: Iterable[Point],
    dialect: Dialect,
    notes: Sequence[str] = (),
    facts: Sequence[Fact] = (),
) -> Iterator[Table]:
    """`notes` and `facts` may grow while the points are read."""
    with tempfile.SpooledTemporaryFile(16 << 20) as store:
        found, count = _spool(points, store)
        first = [name for name in ("lat", "lon", *dialect.order) if name in found]
        names = list(dict.fromkeys([*first, *found]))
        stated = (*header_facts(frame="geodetic"), *dict.fromkeys(facts))
        request = source.request.with_facts(stated)
        stored = (marshal.loads(store.read(int.from_bytes(store.read(8)))) for _ in range(count))
        batches = (_rows(batch, names, dialect, source, request) for batch in stored)
        time = 3 if "time" in names else None  # each dialect has it first
        declared = Declared(stated, (0, 1, 2), flat=True, time=time)
        yield DeclaredTable(source, batches, declared, notes, " ".join([dialect.empty, *notes]))
