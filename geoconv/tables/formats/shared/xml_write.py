"""What the writers of GPX and KML share: the points, their names and times, and text in XML."""

import contextlib
import re
import shutil
import tempfile
from collections.abc import Iterable
from typing import IO, BinaryIO, NamedTuple

import numpy as np
import polars as pl

from geoconv.body import is_earth
from geoconv.engine.system import CoordinateSystem
from geoconv.findings import Finding
from geoconv.meaning.facts import Rank
from geoconv.meaning.points import map_body
from geoconv.methods.types import Array, Mask
from geoconv.tables.formats.shared.rows import undulation
from geoconv.tables.formats.shared.write import Converted, Writer, flattened, is_on_wgs84
from geoconv.tables.job import Job
from geoconv.tables.reading import fact_columns, statements
from geoconv.tables.reading.evidence import Evidence
from geoconv.words.vocabulary import TIME_ZONE

_MARKUP = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "\r": "&#13;"}
_IN_QUOTES = str.maketrans({**_MARKUP, '"': "&quot;", "\n": "&#10;", "\t": "&#9;"})
_FORBIDDEN = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
#: From other spellings of a time with its year first, to xsd:dateTime.
_RESPELLINGS = {
    r"^([0-9]{4})[-/]([0-9]{2})[-/]([0-9]{2})[T ]": "${1}-${2}-${3}T",
    r" ?(UTC|GMT)$": "Z",
    r" ?([+-][0-9]{2}):?([0-9]{2})$": "${1}:${2}",
    r"(:[0-9.]+[+-][0-9]{2})$": "${1}:00",
    r"(T[0-9]{2}:[0-9]{2})($|[Z+-])": "${1}:00${2}",
}
_TIME = (
    r"^[1-9][0-9]{3}-[0-9]{2}-[0-9]{2}T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]+)?"
    r"(Z|[+-](0[0-9]|1[0-3]):[0-5][0-9]|[+-]14:00)?$"
)
_UNZONED = r"(T[0-9:.]+)$"
#: The likeliest first.
_NAMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        "name",
        r"(station|site|point|place|marker|waypoint)[ _]?name|nom|nome|nombre|naam|label|title",
        r"(station|site|point|marker|waypoint|satellite)([ _]?(id|code))?|place|city|callsign",
        r"(?!file).*[ _]name|id|ident|code",
    )
]
_LEFT_OUT = Finding(
    "note", "{count} row[|s] [has|have] no position, and [was|were] left off the map."
)
_REPLACED = Finding("note", "{count} cell[|s] had control characters, which XML cannot hold.")
_NOT_UTC = Finding(
    "note",
    "{count} row[|s] [has a time that is|have times that are] not in UTC, as a map's must"
    " be, so [that stays|those stay] in an"
    " ordinary column.",
)


class Points(NamedTuple):
    """The rows that have a position. Null stands for what a row lacks."""

    lat: Array
    lon: Array
    #: Above the ellipsoid, and the geoid's height above that.
    h: Array
    separation: Array
    #: The rest is text that is fit for XML.
    name: pl.Series
    time: pl.Series
    columns: dict[str, pl.Series]


def quoted(text: str) -> str:
    return '"' + re.sub(_FORBIDDEN, "\ufffd", text).translate(_IN_QUOTES) + '"'


def decimals(values: Array, places: int | None = None) -> pl.Series:
    """Without exponents, which GPX does not allow."""
    if places is not None:
        values = np.where(np.abs(values) < 1e15, np.round(values.clip(-1e15, 1e15), places), values)
    text = pl.Series(values + 0.0, nan_to_null=True).cast(pl.String)
    rows = text.str.contains("e", literal=True).arg_true().to_numpy()
    plain = [np.format_float_positional(value, trim="0") for value in values[rows]]
    return text.scatter(rows, plain) if plain else text


def between(before: str, text: pl.Series, after: str) -> pl.Series:
    return before + text + after


def element(tag: str, text: pl.Series) -> pl.Series:
    return between(f"<{tag}>", text, f"</{tag}>")


def joined(parts: Iterable[pl.Series], size: int) -> pl.Series:
    """Row by row. Null where all are."""
    frame = pl.DataFrame({str(k): part for k, part in enumerate(parts)})
    if not frame.width:
        return nothing(size)
    return frame.select(pl.concat_str(pl.all(), ignore_nulls=True)).to_series().replace("", None)


def tagged(columns: Iterable[tuple[str, pl.Series, str]], size: int) -> pl.Series:
    """Each column between its two tags, and all joined. They are worked on as one long column,
    since a wide table has short batches, and each call of polars has its price."""
    if not (listed := list(columns)):
        return nothing(size)
    before, texts, after = zip(*listed, strict=True)
    column = np.tile(np.arange(len(texts)), size)
    cells = pl.concat(texts, rechunk=True).gather(
        column * size + np.arange(size).repeat(len(texts))
    )
    cells = pl.Series(before).gather(column) + cells + pl.Series(after).gather(column)
    rows: pl.Series = cells.fill_null("").reshape((size, len(texts))).arr.join("")
    return rows.replace("", None)


def nothing(size: int) -> pl.Series:
    return pl.repeat(None, size, dtype=pl.String, eager=True)


def where(text: pl.Series, mask: pl.Series) -> pl.Series:
    return text.zip_with(mask.fill_null(False), nothing(len(text)))


def runs(keys: pl.Series, rows: pl.Series) -> list[tuple[int, bytes]]:
    """The first row and the text of each run of rows with one key."""
    starts = keys.ne_missing(keys.shift()).scatter(0, True).arg_true().to_list()
    return [
        (start, rows[start:end].str.join("").item().encode())
        for start, end in zip(starts, [*starts[1:], len(rows)], strict=True)
    ]


def _escaped(columns: list[pl.Series], placed: Mask) -> tuple[dict[str, pl.Series], int]:
    """The placed rows as text for XML, and how many cells had characters that it cannot hold."""
    if not columns:
        return {}, 0
    text = pl.concat(pl.DataFrame(columns).cast(pl.String).get_columns(), rechunk=True)
    text = text.filter(pl.Series(np.tile(placed, len(columns)))).replace("", None)
    if replaced := int(text.str.contains(_FORBIDDEN).sum()):
        text = text.str.replace_all(_FORBIDDEN, "\ufffd")
    text = text.str.replace_many(list(_MARKUP), list(_MARKUP.values()))
    size = int(placed.sum())
    return {column.name: text.slice(k * size, size) for k, column in enumerate(columns)}, replaced


def _times(text: pl.Series) -> pl.Series:
    text = text.str.strip_chars()
    for spelling, standard in _RESPELLINGS.items():
        if text.str.contains(_TIME).all():
            break
        text = text.str.replace(spelling, standard)
    text = where(text, text.str.contains(_TIME))
    dates = text.str.slice(0, 10).str.to_date("%Y-%m-%d", strict=False)
    return where(text, dates.is_not_null())


def _changes_nothing(job: Job) -> bool:
    """Whether the results of a geodetic input are the position that the map shows anyway."""
    source, target = job.transformer.source, job.transformer.target
    usual = CoordinateSystem("geodetic", body=target.body)
    is_usual = target.changed(time_scale=None, epoch=None) == usual
    return is_usual and not (
        source.datum_crs or job.settings.writing.dms or job.outputs[-1].carried
    )


class _Scales:
    """Which times are not in UTC, by all that the input says. --time-scale has the last word."""

    def __init__(self, job: Job) -> None:
        self._evidence, self._names = Evidence(job.table.sample), job.table.column_names
        self._scale, self._declared = job.transformer.source.time_scale, job.table.sample.declared
        self._is_told = job.settings.request.option("time_scale") is not None
        stating = [] if self._is_told else fact_columns.of_table(self._evidence)
        self._columns = [column for column in stating if column.key == "time_scale"]

    def rules_out(self, field: int) -> bool:
        """A whole column. A name such as gps_time is too often UTC to count."""
        stated = [*statements.of_times(self._evidence, field)]
        stated += self._declared.facts if self._declared else ()
        scales = {
            fact.value
            for fact in stated
            if fact.key == "time_scale"
            and (fact.value, fact.rank, fact.standing) != ("gps", Rank.NAME, "unsure")
        }
        return self._scale not in (None, "utc") or bool(scales - {"utc"} and not self._is_told)

    def allows(self, times: pl.Series, columns: dict[str, pl.Series]) -> pl.Series:
        """Row by row, where a column gives each one's scale or zone."""
        allowed = times.is_not_null()
        for column in self._columns:
            cells = columns[self._names[column.field]].str.strip_chars()
            others = [
                text
                for text in cells.drop_nulls().unique()
                if text and any(fact.value != "utc" for fact in column.facts(text))
            ]
            is_other = cells.is_in(others).fill_null(False)
            if self._evidence.name(column.field).has(TIME_ZONE):  # a time may state its offset
                is_other &= times.str.contains(_UNZONED)
            allowed &= ~is_other
        return allowed


class MapWriter(Writer):
    shows_times = True

    def __init__(self, job: Job, stream: BinaryIO, name: str) -> None:
        super().__init__(job, stream)
        is_on_wgs84(job, name)
        self._on_earth = is_earth(map_body(job.transformer))
        self._stores = contextlib.ExitStack()
        sample, names = job.table.sample, job.table.column_names
        free = [k for k in range(len(sample.names)) if k not in job.selection.numeric]
        self._name = next(
            (names[k] for form in _NAMES for k in free if form.fullmatch(names[k].strip())), None
        )
        self._time, times = None, list[str]()
        scale = job.transformer.source.time_scale
        self._is_utc = scale == "utc" or bool(sample.declared and sample.declared.time is not None)
        self._scales, self._has_other_times = _Scales(job), False
        for k in sorted(free, key=lambda k: names[k].lower() != "time"):
            cells = [cell for row in sample.rows if (cell := row.cell(k))]
            if not any(":" in cell for cell in cells):
                continue
            times = _times(pl.Series(cells)).drop_nulls().to_list()
            if 2 * len(times) > len(cells):
                self._has_other_times = self._scales.rules_out(k)  # it would show them as UTC
                if not self._has_other_times:
                    self._time = names[k]
                    break
        labels = {row.cell(names.index(self._name)) for row in sample.rows if self._name}
        #: Whether the rows are one thing's positions, in the order of time.
        self.is_log = bool(
            self._time and len(labels) < 2 <= len(set(times)) and times == sorted(times)
        )
        plain = job.selection.frame == "geodetic" and not job.transformer.source.datum
        #: These would only repeat the position, under the names that a reader gives it.
        self._repeats = {"lat", "lon", "h"} & {names[k] for k in job.selection.numeric if plain}
        if self._repeats and _changes_nothing(job):
            self._repeats.update(job.result_names)

    def store(self) -> IO[bytes]:
        """For what the format wants after the points."""
        return self._stores.enter_context(tempfile.SpooledTemporaryFile(8 << 20))

    def append(self, store: IO[bytes]) -> None:
        store.seek(0)
        shutil.copyfileobj(store, self.stream)

    def close(self) -> None:
        self._stores.close()

    def _heightless(self, converted: Converted) -> Mask:
        """The rows whose height of 0 is geoconv's, and would put them underground."""
        values = converted.points.values
        size, default = values[0].size, self.job.settings.reading.default_height
        stated = self.job.table.sample.declared
        found = np.full(size, len(values) < 3 and default is None)
        if stated and stated.flat and len(values) == 3 and default == 0:
            field = self.job.selection.columns[2].field
            found = converted.batch.frame().to_series(field).is_null().to_numpy()
        return found if converted.keep is None else found[converted.keep]

    def points(self, converted: Converted) -> Points:
        lat, lon, h = converted.on_map()
        h = np.where(self._heightless(converted) | np.isinf(h), np.nan, h)
        placed = np.isfinite(lat) & np.isfinite(lon)
        lat, lon, h = lat[placed], lon[placed], h[placed]
        remarks = converted.findings.counts
        remarks[_LEFT_OUT] += placed.size - lat.size
        frame = flattened(self.typed_frame(converted, self.typed_results(converted)))
        kept = [column for column in frame if column.name not in self._repeats]
        columns, replaced = _escaped(kept, placed)
        remarks[_REPLACED] += replaced
        absent = nothing(lat.size)
        name = columns.pop("name", absent) if self._name == "name" else None
        name = columns.get(self._name or "", absent) if name is None else name
        time = _times(columns.get(self._time or "", absent))
        allowed = self._scales.allows(time, columns)
        withheld = int((time.is_not_null() & ~allowed).sum())
        remarks[_NOT_UTC] += lat.size if self._has_other_times else withheld
        time = where(time, allowed)
        if self._is_utc:
            time = time.str.replace(_UNZONED, "${1}Z")
        if self._time == "time":
            columns["time"] = where(columns["time"], time.is_null())
        separation = undulation("EGM96", lat, lon) if self._on_earth else np.zeros_like(lat)
        return Points(lat, lon, h, separation, name, time, columns)
