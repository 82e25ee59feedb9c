"""The decision about a table, as plain values."""

from geoconv.errors import as_flags, marked
from geoconv.frames.table import FRAMES
from geoconv.options import Options
from geoconv.tables import plan
from geoconv.tables.formats import places
from geoconv.tables.reading import wording
from geoconv.tables.report import Inspection


def inspect(path: places.Place, options: Options) -> Inspection:
    with places.reading(path, options, keep_bytes=True) as (kind, table):
        sample, found = table.sample, plan.decision(table, options, any_frame=True)
        layout = {"format": kind.name, **table.layout}
    if not sample.header or sample.header.line:
        layout["header"] = f"{sample.noun} {sample.header.line}" if sample.header else "none"
    notes, doubts = (
        [as_flags(finding.message()) for finding in found.findings if finding.level == level]
        for level in ("note", "doubt")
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
        wording.first_point(case) or None,
        as_flags(
            marked(
                {"source": case.options.source or frame, **case.choosing(), **wording.units(case)}
            )
        ),
        *said,
    )
