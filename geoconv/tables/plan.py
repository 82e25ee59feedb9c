"""Makes a job of a table: asks for the decision, and tells the user of it."""

import contextlib
import functools
from collections.abc import Iterator

from geoconv.conventions import constants
from geoconv.conventions.conversion import Conversion
from geoconv.errors import DataError, UsageError
from geoconv.findings import Finding, say
from geoconv.notation import zones
from geoconv.options import Options
from geoconv.tables.job import Job
from geoconv.tables.reading import wording
from geoconv.tables.reading.decision import Decision, decide
from geoconv.tables.reading.references import SHOWN, with_stated
from geoconv.tables.sample import Stated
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


def decision(table: Table, options: Options, any_frame: bool = False) -> Decision:
    """The table may show its frame, unless the target implies one and not `any_frame`."""
    options = with_stated(options, table.sample.stated, table.sample)
    frames = [options.default_source]
    if not options.source and (any_frame or options.target not in ("ecef", "geodetic")):
        frames = [*(frame for frame in SHOWN if any_frame or frame != options.target), *frames]
    with naming(table):
        return decide(table.sample, options, frames)


def plan(table: Table, options: Options, any_frame: bool = False) -> Job:
    found = decision(table, options, any_frame)
    if not (case := found.case):
        raise DataError(about(table, found.refusal))
    used = ", ".join(f"{name} = {place}" for name, place in wording.columns(case).items())
    titles = 0 if table.sample.header else sum(not row.comment for row in table.sample.above)
    skipped = f"; skipped {titles} line(s) above the data" if titles else ""
    say(Finding("note", f"{table.label}: {used}{skipped}"))
    for finding in found.findings:
        if finding.level == "note":
            say(finding)
    if case.selection.frame == "utm" and not case.selection.companion("zone"):
        code = constants.zone(options)
        if code is None or not zones.has_hemisphere(code):
            raise UsageError(
                about(table, "no column holds the UTM zone. Pass it as in `--zone 32north`.")
            )
    conversion = Conversion(case.options, case.selection.frame)
    if found.doubts and options.strict:
        say(
            Finding("doubt", about(table, " ".join(doubt.message() for doubt in found.doubts))),
            strict=options.strict,
        )
    for doubt in found.doubts:
        say(doubt._replace(text=about(table, doubt.text)))

    @functools.cache
    def restated(stated: Stated) -> Conversion:
        own = with_stated(options, stated, table.sample)
        with naming(table):
            return Conversion(own, own.default_source)

    return Job(table, case.selection, case.marks, conversion, bool(case.stand_ins), restated)
