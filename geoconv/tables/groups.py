"""Groups a batch's rows by the facts that they state, with one transformer for each group."""

import threading
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv.engine import carried
from geoconv.engine.transformer import Transformer
from geoconv.errors import DataError, UsageError
from geoconv.findings import Finding, say
from geoconv.frames.steps import ORIGIN, TIME
from geoconv.frames.table import FRAMES
from geoconv.meaning.facts import Fact, is_usual, resolve
from geoconv.meaning.points import Points
from geoconv.meaning.request import FIRST
from geoconv.meaning.settings import Settings
from geoconv.notation.numerals import shown
from geoconv.tables.breaks import Breaks
from geoconv.tables.engines import pl
from geoconv.tables.reading.binding import Selection, bind_columns
from geoconv.tables.reading.checks.case import Case
from geoconv.tables.reading.claims import with_declared
from geoconv.tables.reading.fact_columns import SRID, FactColumn
from geoconv.tables.sample import Declared
from geoconv.tables.table import Batch

#: Different values of one fact, or different mixtures of them.
MAX_VALUES = 1000
Indices = NDArray[np.intp]


class Group(NamedTuple):
    selection: Selection
    #: None if the rows cannot be converted, and then `fault` says why.
    transformer: Transformer | None
    findings: list[Finding]
    fault: str = ""


class Groups:
    """Any thread may call it."""

    def __init__(self, case: Case, asked: Settings, label: str) -> None:
        """`asked` is without what the table's format declares."""
        self._case, self._asked, self._label = case, asked, label
        self._known: dict[Any, Group] = {}
        self._lock = threading.Lock()
        settings = case.settings._replace(request=case.request)
        #: That of the first rows, and what there is to say of the options.
        self.first, self.findings = settings.transformer(case.selection.frame)
        #: What goes with every point.
        self.constants = {n: np.array(v) for n, v in zip(TIME, settings.time or (), strict=False)}
        self.constants |= {carried.FACTORS: carried.MARK} if settings.writing.factors else {}
        self.awaits_origin = case.request.option("origin") == FIRST
        self.breaks = Breaks(case, label)

    def of(
        self, batch: Batch, cells: Callable[[], Mapping[int, "pl.Series"]]
    ) -> tuple[list[Group], Indices | None, Counter[Finding]]:
        """The batch's groups; each row's, if there are several; and what is found of the rows."""
        keys: list[tuple[str, ...]] = [()]
        which, findings = None, Counter[Finding]()
        for column, usual in zip(
            self._case.selection.fact_columns, self._case.first_row, strict=True
        ):
            texts, own = _texts(batch, cells, column)
            if "" in texts and any(map(self._matters, column.facts(usual))):
                text = (
                    f"[states|state] nothing in column {column.label}, and [was|were] read as"
                    f" {shown(usual)}."
                )
                empty = int((own == texts.index("")).sum())
                findings[Finding("doubt", f"{self._label}: {{count}} row[|s] {text}")] = empty
            mixed = own if which is None else which * len(texts) + own
            present, which = np.unique(mixed, return_inverse=True)
            pairs = (divmod(k, len(texts)) for k in present.tolist())
            keys = [(*keys[before], texts[new] or usual) for before, new in pairs]
        groups = [self._group(key, batch.declared) for key in keys or [self._case.first_row]]
        for group in groups:
            findings.update(group.findings)
        return groups, which if len(groups) > 1 else None, findings

    def _matters(self, fact: Fact) -> bool:
        """Whether a row without this fact of the first row's could be meant otherwise."""
        return not is_usual(fact) and self._case.request.chosen.get(fact.key) == fact

    def _group(self, texts: tuple[str, ...], declared: Declared | None) -> Group:
        with self._lock:
            if (texts, declared) not in self._known:
                if len(self._known) >= MAX_VALUES:
                    labels = " and ".join(c.label for c in self._case.selection.fact_columns)
                    raise DataError(
                        f"{self._label}: {f'column {labels}' if labels else 'it'} states more than"
                        f" {MAX_VALUES:,} different systems. If the column is something else,"
                        " rename it; otherwise split the table."
                    )
                self._known[texts, declared] = self._made(texts, declared)
            return self._known[texts, declared]

    def _made(self, texts: tuple[str, ...], declared: Declared | None) -> Group:
        case, sample = self._case, self._case.evidence.sample
        has_own_header = declared and declared != sample.declared  # as a later segment may
        if has_own_header:
            case = Case(case.evidence, with_declared(self._asked, declared, sample), case.selection)
        elif texts == case.first_row:
            return Group(case.selection, self.first, [], self._unknown(case, texts))
        request = case.request_for(texts)
        settings, kind = (
            case.settings._replace(request=request),
            request.kind or case.selection.frame,
        )
        try:
            if fault := self._unknown(case, texts):
                raise UsageError(fault)
            selection = _in_frame(case, settings, kind)
            transformer = request.transformer(kind)
            roles = [name for column in selection.side_columns for name in column.gives]
            roles += (name for one in selection.carried for name in one.names)
            transformer.require([*roles, *self.constants, *(ORIGIN if self.awaits_origin else ())])
        except UsageError as error:
            if has_own_header:
                raise UsageError(f"{self._label}: {error.text}") from None
            return Group(case.selection, None, [], error.text)
        findings = resolve(request.source, {"frame": kind})[1]
        for column, text, first in zip(selection.fact_columns, texts, case.first_row, strict=True):
            applied = (f for f in column.facts(text) if request.chosen.get(f.key) == f)
            if not first and not all(map(is_usual, applied)):
                said = (
                    f"Column {column.label} says {shown(text)} in some rows. The first rows, and"
                    " others that say nothing, were not read so."
                )
                findings.append(Finding("doubt", said, kind="late", place=column.label))
        named = [one._replace(text=f"{self._label}: {one.text}") for one in findings]
        return Group(selection, transformer, named)

    def _unknown(self, case: Case, texts: tuple[str, ...]) -> str:
        """Why rows whose own CRS is unknown are bad: no other system could stand in for it."""
        if case.request.option("source") is None:
            for column, text in zip(case.selection.fact_columns, texts, strict=False):
                is_needed = column.key == "srid" or case.selection.frame != "geodetic"
                facts = column.facts(text) if column.key in ("srid", "crs") else []
                if is_needed and not column.unapplied_frame and any(f.value is None for f in facts):
                    return f"{shown(text)} in column {column.label} is no system that PROJ knows."
        return ""

    def take_origin(self, points: Points) -> None:
        """The first of these points that has a place, if any has."""
        target = self.first.chain.target
        found, _ = points.to("geodetic", target.datum)
        if (first := np.flatnonzero(np.isfinite(found).all(axis=0))[:1]).size:
            lat, lon, h = (float(part[first[0]]) for part in found)
            text = f"latitude {lat:.11f}, longitude {lon:.11f}, {h:.6f} m above the ellipsoid."
            say(Finding("note", f"The origin is the first point: {text}"))
            self.awaits_origin = False
        else:
            lat = lon = h = np.nan
        angles = np.radians([lat, lon]) if target.angle == "rad" else [lat, lon]
        self.constants |= zip(ORIGIN, map(np.array, (*angles, h)), strict=True)


def _in_frame(case: Case, settings: Settings, kind: str) -> Selection:
    """The same columns, for rows in another system. The longitude stands where x does."""
    selection, picks = case.selection, case.selection.picks
    if len(picks) < FRAMES[kind].fewest:
        raise UsageError(f"its frame, {kind}, needs a third coordinate, which the table lacks.")
    if len({FRAMES[frame].quantities[0] for frame in (kind, selection.frame)}) > 1:
        picks[:2] = picks[1::-1]
    columns = bind_columns(case.evidence, kind, picks, settings)
    return selection._replace(frame=kind, columns=columns)


def _texts(
    batch: Batch, cells: Callable[[], Mapping[int, "pl.Series"]], column: FactColumn
) -> tuple[list[str], Indices]:
    """The different statements in a column, and the index of each row's."""
    if (few := batch.quick_texts(column.fields)) is not None:
        distinct, rows = few, np.arange(len(few))
    else:
        from geoconv.tables import parse

        series = parse.joined(cells(), column.fields)
        if column.key == "srid":  # each cell is different, but for its start
            series = series.str.extract(SRID, 0).fill_null("")
        distinct, rows = parse.distinct(series)
    texts: dict[str, int] = {}
    places = [texts.setdefault(column.text(cell), len(texts)) for cell in distinct]
    return list(texts), np.array(places, np.intp)[rows]
