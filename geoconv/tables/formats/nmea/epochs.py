"""Gathers the sentences of one instant into one dated row."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import polars as pl

from geoconv.errors import DataError
from geoconv.findings import Finding
from geoconv.meaning.request import Request
from geoconv.tables.formats.nmea import datum
from geoconv.tables.formats.nmea import sentences as sentences
from geoconv.tables.formats.nmea.sentences import SPATIAL, Clock, Fix, Sentence
from geoconv.tables.formats.nmea.steady import SAME_INSTANT, UNIX_DAY, Stretch
from geoconv.tables.formats.shared.rows import Rows, heights
from geoconv.tables.sample import Declared, header_facts
from geoconv.tables.text.source import Source

_PATIENCE = 0.3  # seconds for the rest of an epoch; a sentence takes 0.17 at 4800 baud
_DAY, _HOUR = 86400, 3600
_HELD = 20_000  # rows that wait for a first fix
#: How many GLLs in a row show that nothing better will come: at the start, and after better ones.
_GLL_ALONE, _GLL_AFTER = 3, 25
_SCHEMA = {
    "time": pl.String, "lat": pl.Float64, "lon": pl.Float64, "h": pl.Float64,
    "separation": pl.Float64, "quality": pl.String, "satellites": pl.Int64, "hdop": pl.Float64,
    "knots": pl.Float64, "course": pl.Float64, "sentence": pl.String,
}  # fmt: skip
_DAMAGED = Finding(
    "warning", "{count} damaged sentence[|s] that no fix depends on [was|were] ignored."
)
_HEIGHT_LOST = Finding(
    "doubt",
    "{count} GGA or GNS sentence[|s] [is|are] damaged, so"
    " [that fix comes|those fixes come] from RMC and [has|have] no height.",
)
_UNMEASURED = Finding(
    "note", "{count} fix[|es] [is|are] marked as estimated, entered by hand or simulated."
)
_NO_SEPARATION = Finding(
    "doubt",
    "{count} fix[|es] [states|state] no geoid separation, so [its|their] altitude was taken as"
    " above the ellipsoid. It is probably above sea level: if so, pass `--in-geoid EGM96`.",
)

#: A date as an ordinal, and the seconds into it.
Moment = tuple[int, float]


def _day_of(seconds: float, earlier: Moment) -> int:
    """Time runs forward, except that sentences may come a little out of order."""
    return earlier[0] - math.floor((seconds - earlier[1] + _HOUR) / _DAY)


@dataclass
class _Epoch:
    clock: Clock | None
    day: int | None = None
    addresses: set[str] = field(default_factory=set)
    #: The best sentence so far.
    rank: tuple[bool, ...] = ()
    line: int = 0
    address: str = ""
    fix: Fix = field(default_factory=Fix)
    fault: str = ""
    is_measured: bool = True
    motion: tuple[float, float] = (math.nan, math.nan)
    #: Whether its row has gone out.
    sent: bool = False

    @property
    def is_spatial(self) -> bool:
        return self.address.endswith(SPATIAL)

    def holds(self, sentence: Sentence, clock: Clock | None) -> bool:
        if sentence.kind not in SPATIAL:
            if not self.is_spatial and sentence.fields[0] in self.addresses:
                return False
        elif sentence.fields[0] in self.addresses or (self.sent and not self.is_spatial):
            return False  # some receivers give several fixes one time, or none
        if not (clock and self.clock):
            return clock is self.clock
        if "." in clock.text and "." in self.clock.text:
            return abs(clock.seconds - self.clock.seconds) < SAME_INSTANT
        return int(clock.seconds) == int(self.clock.seconds)

    def time(self) -> str | None:
        if not self.clock:
            return None
        date = "" if self.day is None else f"{datetime.date.fromordinal(self.day)}T"
        return f"{date}{self.clock.text}Z"


class _Log:
    def __init__(self, request: Request) -> None:
        self._request, self._datum = request, datum.Watch(request)
        self._open: _Epoch | None = None
        self._done: list[_Epoch] = []
        #: The rows of stretches, each with how many of `_done` come before it.
        self._stretches: list[tuple[int, pl.DataFrame]] = []
        self._moment: Moment | None = None
        #: The addresses that an epoch may have, known once one has ended.
        self._usual: set[str] = set()
        #: Whether there has been a GGA or GNS, one with a position, and one with a height.
        self._spatial = self._located = self._has_height = False
        #: The GLLs since the last better sentence, until they are known to be all that there is.
        self._glls: list[Sentence] | None = []
        self._has_better = False
        self.has_fix = False
        #: How many instants have been whole, but without a fix.
        self.fixless = 0
        self.remarks: Counter[Finding] = Counter()

    def is_steady(self, clock: str, has_dates: bool) -> bool:
        """Whether the open epoch has this time, and no date to come could change a row."""
        is_open = bool(self._open and self._open.clock and self._open.clock.text == clock)
        return is_open and bool(self._moment or not has_dates)

    def _add_stretch(self, stretch: Stretch) -> None:
        self._drop_glls()
        self.send()
        self._usual |= stretch.addresses | (self._open.addresses if self._open else set())
        self._open, rows = None, stretch.instants
        has_gga = bool(rows["gga"].any())
        self._spatial |= has_gga
        self._located |= has_gga
        self._has_height |= bool(rows["h"].count())
        time = pl.col("clock") + "Z"
        if self._moment:  # as in _day_of, from the last date that was stated
            seconds = rows["seconds"].to_numpy()
            steps = np.floor((np.diff(seconds, prepend=self._moment[1]) + _HOUR) / _DAY)
            passed = pl.Series(-steps.cumsum().astype(np.int64))
            days = (rows["day"] - passed).forward_fill().fill_null(self._moment[0]) + passed
            self._moment = days[-1], float(seconds[-1])
            time = pl.lit((days - UNIX_DAY).cast(pl.Date).cast(pl.String)) + "T" + time
        self._stretches.append((len(self._done), rows.with_columns(time=time)))

    def add(self, sentence: Sentence | Stretch) -> None:
        if isinstance(sentence, Stretch):
            self._add_stretch(sentence)
            return
        kind, fields = sentence.kind, sentence.fields
        if kind in SPATIAL or (kind == "RMC" and not (sentence.fault and self._spatial)):
            self._drop_glls()
            self._has_better = True
            self._add_fix(sentence)
        elif kind == "GLL":
            self._add_gll(sentence)
        elif sentence.fault:
            self.remarks[_DAMAGED] += 1
        elif kind == "ZDA":
            self._set_date(sentence, sentences.clock(fields[1]))
        elif doubt := self._datum.doubt(sentence):
            self.remarks[doubt] += 1

    def _add_gll(self, sentence: Sentence) -> None:
        """Beside a better sentence a GLL only repeats it, and often without its time."""
        if self._glls is None:
            self._add_fix(sentence)
            return
        self._glls.append(sentence)
        count = sum(other.fields[0] == sentence.fields[0] for other in self._glls)
        if count >= (_GLL_AFTER if self._has_better else _GLL_ALONE):
            self._use_glls()

    def _use_glls(self) -> None:
        held, self._glls = self._glls, None
        for sentence in held or ():
            self._add_fix(sentence)

    def _drop_glls(self) -> None:
        if self._glls:
            self.remarks[_DAMAGED] += sum(bool(sentence.fault) for sentence in self._glls)
        self._glls = []

    def end(self) -> None:
        if self._has_better:
            self._drop_glls()
        else:
            self._use_glls()
        self.send()

    def _add_fix(self, sentence: Sentence) -> None:
        address, clock = sentence.fields[0], sentences.clock(sentence.time)
        try:
            fix, fault = sentences.fix(sentence), ""
        except ValueError as error:
            fix, fault = Fix(), f"the {address} sentence {error}"
        spatial, located = sentence.kind in SPATIAL, not math.isnan(fix.lat)
        self.has_fix |= located
        self._spatial |= spatial
        epoch = self._open
        if not (epoch and epoch.holds(sentence, clock)):
            self.send()
            self._usual |= epoch.addresses if epoch else set()
            epoch = self._open = _Epoch(clock)
            if clock and self._moment:
                epoch.day = _day_of(clock.seconds, self._moment)
                if located:
                    self._moment = epoch.day, clock.seconds
        epoch.addresses.add(address)
        has_height, combined = not math.isnan(fix.altitude), address.startswith("GN")
        self._located |= spatial and located
        self._has_height |= has_height
        rank = located, spatial, has_height, bool(fault) == spatial, combined, "GGA" in address
        if rank > epoch.rank and not epoch.sent:
            epoch.rank, epoch.line, epoch.address, epoch.fix = rank, sentence.line, address, fix
            epoch.fault, fault = fault, epoch.fault
            epoch.clock, epoch.is_measured = clock, not located or sentence.is_measured
        if fault:
            stands_in = self._spatial and not epoch.is_spatial and not math.isnan(epoch.fix.lat)
            self.remarks[_HEIGHT_LOST if stands_in else _DAMAGED] += 1
        if sentence.kind != "RMC":
            return
        if located:
            epoch.motion = (
                sentences.number(sentence.fields[7]),
                sentences.number(sentence.fields[8]),
            )
            self._set_date(sentence, clock)
        elif not sentence.fault and epoch.day is None:
            epoch.day = sentences.day(sentence)  # before a fix it is a guess, so it is not kept

    def _set_date(self, sentence: Sentence, clock: Clock | None) -> None:
        if not clock or (day := sentences.day(sentence)) is None:
            return
        epoch, first = self._open, self._moment is None
        self._moment = later, seconds = day, clock.seconds
        if epoch and epoch.clock and abs(epoch.clock.seconds - seconds) < 1:
            epoch.day = day
        if first:  # date the rows that came before, and have not gone out
            for earlier in reversed([*self._done, *([epoch] if epoch else [])]):
                if earlier.clock and earlier.day is None and not earlier.fault:
                    later -= _day_of(seconds, (0, earlier.clock.seconds))
                    earlier.day, seconds = later, earlier.clock.seconds

    @property
    def is_complete(self) -> bool:
        """Whether the open epoch awaits nothing more."""
        epoch = self._open
        return not epoch or epoch.sent or bool(self._usual and self._usual <= epoch.addresses)

    def send(self) -> None:
        if self._open and not self._open.sent:
            self._open.sent = True
            self._done.append(self._open)
            self.fixless += math.isnan(self._open.fix.lat) and not self._open.fault
            self.remarks[_UNMEASURED] += not self._open.is_measured

    def __len__(self) -> int:
        return len(self._done) + sum(rows.height for _, rows in self._stretches)

    def take(self) -> Rows:
        done, stretches, remarks = self._done, self._stretches, self.remarks
        self._done, self._stretches, self.remarks = [], [], Counter()
        rows = [(e.time(), *e.fix, *e.motion, e.address, e.line, e.fault or None) for e in done]
        schema = {**_SCHEMA, "line": pl.Int64, "fault": pl.String}
        single = pl.DataFrame(rows, schema, orient="row").fill_nan(None)
        parts, at = list[pl.DataFrame](), 0
        for before, stretch in stretches:
            parts += single[at:before], stretch.select(*_SCHEMA, "line")
            at = before
        frame = pl.concat([*parts, single[at:]], how="diagonal", rechunk=True)
        lines, faulty = frame.drop_in_place("line").to_list(), frame.drop_in_place("fault")
        if self._request.value("geoid") is None:
            bare = frame["h"].is_not_null() & frame["separation"].is_null()
            remarks[_NO_SEPARATION] += int(bare.sum())
        lat, lon, altitude, separation = (frame.to_series(k).to_numpy() for k in range(1, 5))
        frame.replace_column(3, heights(lat, lon, altitude, separation, self._request))
        faults = dict(zip(faulty.is_not_null().arg_true(), faulty.drop_nulls(), strict=True))
        return Rows(frame, lines, faults=faults, remarks=remarks)

    @property
    def declared(self) -> Declared:
        """Beside real heights, a made-up 0 would be a wild point. Some logs have none."""
        flat = not self._has_height and (self._located or not self._spatial)
        return Declared(header_facts(frame="geodetic"), (1, 2, 3), flat=flat, time=0)


def batches(source: Source, request: Request) -> Iterator[Rows]:
    scanner, log = sentences.Scanner(), _Log(request)
    declared = None

    def take() -> Rows:
        nonlocal declared
        rows = log.take()
        rows.declared = declared = declared or log.declared
        return rows

    for piece in filter(None, source.pieces(lambda: scanner.line)):
        for sentence in scanner.feed(piece, log.is_steady):
            log.add(sentence)
        if source.live and (log.is_complete or not source.has_more(_PATIENCE)):
            log.send()
        if len(log) > (0 if source.live or log.has_fix else _HELD):
            yield take()
    for sentence in scanner.feed(b"", log.is_steady):
        log.add(sentence)
    log.end()
    if log.fixless and not log.has_fix:
        raise DataError(
            f"{source.label} holds no position: the receiver had no fix in any of its"
            f" intact reports ({log.fixless:,} in all). Record again with a clear view of the sky."
        )
    if len(log) or +log.remarks:
        yield take()
