"""The decision about a table, as plain values."""

from geoconv.earth.systems import WGS84
from geoconv.errors import as_flags, marked
from geoconv.frames.table import FRAMES
from geoconv.meaning.settings import Settings
from geoconv.tables import plan
from geoconv.tables.formats import places
from geoconv.tables.reading import wording
from geoconv.tables.reading.checks.case import Case
from geoconv.tables.reading.fact_columns import BY_ROW
from geoconv.tables.report import Inspection


def inspect(path: places.Place, settings: Settings) -> Inspection:
    with places.reading(path, settings, keep_bytes=True) as (kind, table):
        sample, found = table.sample, plan.decision(table, settings, any_frame=True)
        layout = {"format": kind.name, **table.layout}
    if not sample.header or sample.header.line:
        layout["header"] = f"{sample.noun} {sample.header.line}" if sample.header else "none"
    notes, doubts = (
        [as_flags(finding.message()) for finding in found.findings if finding.level in levels]
        for levels in (["note"], ["warning", "doubt"])
    )
    said = notes, doubts, as_flags(found.refusal) or None, list(map(as_flags, found.advice))
    if not (case := found.case):
        return Inspection(layout, sample.names, None, {}, None, None, None, *said)
    if sample.delimiter:
        layout["decimal"] = case.marks.mark
    frame, values = case.selection.frame, wording.first_values(case)
    return Inspection(
        layout,
        sample.names,
        frame,
        wording.columns(case),
        dict(zip(FRAMES[frame].names, values, strict=False)) if values else None,
        wording.first_point_and_place(case) or None,
        as_flags(marked({**_system(case), **case.choosing(), **wording.units(case)})),
        *said,
    )


def _system(case: Case) -> dict[str, str]:
    """The flags for the input's system. None can say one that differs from row to row."""
    rows, stating = case.evidence.all_rows, case.selection.fact_columns
    of_system = (
        c for c in stating if c.key in ("srid", "crs", "datum", "frame") and not c.unapplied_frame
    )
    if any(len(column.texts(rows)) > 1 for column in of_system):
        return {}
    flags = {"source": case.settings.request.value("frame") or case.selection.frame}
    datum = case.request.chosen.get("datum")
    if datum and datum.rank in BY_ROW and datum.value != WGS84 and not case.settings.request.crs:
        flags["in_datum"] = datum.value
    return flags
