"""Makes a job of a table: asks for the decision, and tells the user of it."""

import contextlib
import logging
from collections.abc import Iterator

from geoconv.engine import carried
from geoconv.errors import DataError, UsageError, agreeing
from geoconv.findings import Finding, Findings, say
from geoconv.meaning import outputs
from geoconv.meaning.points import Points
from geoconv.meaning.settings import Settings
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.tables.groups import Groups
from geoconv.tables.job import Job
from geoconv.tables.reading import carried_columns, wording
from geoconv.tables.reading.claims import possible_frames, with_declared
from geoconv.tables.reading.decision import Decision, decide
from geoconv.tables.table import Table


def about(table: Table, text: str) -> str:
    """A message with the table's name: "a.csv line 3: …", or "a.csv: …"."""
    return f"{table.label}{' ' if text.startswith(('line ', 'row ')) else ': '}{text}"


@contextlib.contextmanager
def naming(table: Table) -> Iterator[None]:
    """The reader knows no file's name, so it is added to its errors here."""
    try:
        yield
    except (DataError, UsageError) as error:
        raise type(error)(about(table, error.text)) from None


def decision(table: Table, settings: Settings, any_frame: bool = False) -> Decision:
    """The table may show its frame, unless the target implies one and not `any_frame`."""
    settings = with_declared(settings, table.sample.declared, table.sample)
    with naming(table):
        return decide(table.sample, settings, possible_frames(settings.request, any_frame))


def plan(table: Table, settings: Settings, any_frame: bool = False) -> Job:
    found = decision(table, settings, any_frame)
    if not (case := found.case):
        raise DataError(about(table, found.refusal))
    used = ", ".join(f"{name} = {place}" for name, place in wording.columns(case).items())
    titles = 0 if table.sample.header else sum(not row.comment for row in table.sample.above)
    skipped = agreeing(f"; skipped {titles} line[|s] above the data", titles) if titles else ""
    is_shown = logging.getLogger("geoconv").isEnabledFor(logging.INFO)
    place = wording.first_place(case) if is_shown else None
    where = f"; first point {place.position}, {place.whereabouts}" if place else ""
    say(Finding("note", f"{table.label}: {used}{skipped}{where}"))
    for finding in found.findings:
        if finding.level != "doubt":
            say(finding)
    if case.selection.frame == "utm" and not case.selection.side_column("zone"):
        zone = settings.request.option("zone")
        if zone is None or not zones.has_hemisphere(zones.parse_zone(zone)):
            raise UsageError(
                about(table, "no column holds the UTM zone. Pass it as in `--zone 32north`.")
            )
    groups = Groups(case, settings, table.label)
    for finding in groups.findings:
        if finding.kind != "time_scale":  # a writer may have use for that, so the pipeline says it
            say(finding)
    if found.doubts and settings.reading.strict:
        every = " ".join(doubt.message() for doubt in found.doubts)
        say(Finding("doubt", about(table, every)), strict=True)
    for doubt in found.doubts:
        say(doubt._replace(text=about(table, doubt.text)))
    for note in carried_columns.left_behind(case.evidence, case.selection.all_fields, groups.first):
        say(note)
    names = [name for one in case.selection.carried for name in one.names]
    carried.require(groups.first.source, groups.first.target, [*names, *groups.constants])
    columns = outputs.columns(groups.first.target, case.settings, carried.PER_YEAR in names)

    def compute(points: Points) -> tuple[list[Array], Findings]:
        results, findings = points.solve()
        return outputs.values(columns, results, settings.writing.digits), findings

    selection, said = case.selection, found.findings
    return Job(table, selection, case.marks, case.settings, columns, compute, groups, said)
