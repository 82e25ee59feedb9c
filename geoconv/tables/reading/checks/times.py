"""Checks of the scale that a column of times is in."""

from collections.abc import Iterator

from geoconv.findings import Finding
from geoconv.meaning.facts import Rank
from geoconv.tables.reading.cells import number
from geoconv.tables.reading.checks.case import Case, check, doubt, note


@check()
def times_are_in_their_scale(case: Case) -> Iterator[Finding]:
    if not (column := case.selection.side_column("time")):
        return
    fact = case.request.chosen.get("time_scale")
    scale = "GPS" if column.form == "gps" else (fact.value if fact else "utc").upper()
    if fact and fact.rank is Rank.COLUMN and column.form != "gps":
        scale = f"in the scale that {fact.place.lower()[:1]}{fact.place[1:]} gives each row"
    cells = case.evidence.cells(column.fields[0])
    if not all(cell.rstrip().endswith("Z") for cell in cells):  # a Z is UTC under any scale
        yield note(f"The times in column {column.label} were taken as {scale}.")
    weeks = map(number, cells if column.form == "gps" else ())
    if any(week < 1024 for week in weeks):
        yield doubt(
            f"Column {column.label} has GPS weeks below 1024, which were read as before August"
            " 1999. If the receiver's count has rolled over, add 1024 or 2048 to them."
        )
