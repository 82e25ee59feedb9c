"""The frames that a table claims to be in, beside the one that the command reads by default."""

from collections.abc import Iterator
from typing import NamedTuple

from geoconv.earth import datums
from geoconv.frames.table import FRAMES
from geoconv.meaning import positions
from geoconv.meaning.facts import Fact, Rank
from geoconv.meaning.request import Request
from geoconv.meaning.settings import Settings
from geoconv.notation.numerals import shown
from geoconv.tables.reading import fact_columns, flags, guesses, named, side_columns, statements
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.reading.fact_columns import FactColumn
from geoconv.tables.sample import HEADER, Declared, Sample
from geoconv.words import names
from geoconv.words import vocabulary as v

#: The frames that plain names of coordinates show. The others take a zone, a tag or a system.
SHOWN = [name for name, frame in FRAMES.items() if not (frame.grid or frame.inertial)]


class Claim(NamedTuple):
    #: A frame or a CRS.
    fact: Fact
    #: If it is only some rows that say so: their column, and their statement in it.
    rows: tuple[FactColumn, str] | None = None


def possible_frames(request: Request, any_frame: bool = False) -> list[str]:
    """Those that a table may show, unless the target implies one; the last is the default."""
    target = request.option("target")
    if request.kind or (target in ("ecef", "geodetic") and not any_frame):
        return [request.default_kind]
    return [*(frame for frame in SHOWN if any_frame or frame != target), request.default_kind]


def with_declared(settings: Settings, declared: Declared | None, sample: Sample) -> Settings:
    """With what the format says of its own coordinates, unless --columns chooses others."""
    if declared is None:
        return settings
    request, reading = settings.request, settings.reading
    columns = flags.wanted(reading) or [str(k + 1) for k in declared.fields]
    pairs = ((*sample.names[k : k + 1], str(k + 1)) for k in declared.fields[:2])
    own = {name.casefold() for pair in pairs for name in pair}
    if columns[0].casefold() not in own:
        return settings.with_facts(fact for fact in declared.facts if fact.key == "time_scale")
    changes: dict[str, object] = {"columns": reading.columns or columns}
    if declared.flat and reading.default_height is None and len(columns) == 3:
        changes["default_height"] = 0.0
    # A file's ITRF is within 3 m of WGS84. It needs an epoch, so it counts only for a shift.
    shifts = request.option("out_datum") is not None
    moves = request.option("out_epoch") is not None
    if (shifts or moves) and settings.keywords.get("epoch") is None and declared.epoch is not None:
        changes["epoch"] = str(declared.epoch + 1)
    if moves and declared.velocity and reading.velocity is None and not request.plate:
        changes["velocity"] = [str(k + 1) for k in declared.velocity]
    return settings.changed(**changes).with_facts(
        fact._replace(standing="sure") if shifts and fact.standing == "slight" else fact
        for fact in declared.facts
    )


def claims(evidence: Evidence, request: Request) -> Iterator[Claim]:
    """The likeliest first."""

    def by_names(frame: str) -> Claim:
        return Claim(Fact("frame", frame, Rank.NAME, HEADER))

    yield from _systems(evidence, request)
    cells = (
        evidence.cells(k)[0] for k in guesses.searched(evidence) if evidence.holds_positions(k)
    )
    if any(positions.of_cell(cell).zone for cell in cells) or (
        side_columns.zone_fields(evidence)
        and (not evidence.labels or named.ranks(evidence, "utm", request))
    ):
        yield by_names("utm")
    squares = side_columns.references(evidence)
    if squares and (names.is_mgrs(evidence.name(squares[0][0])) or not evidence.labels):
        yield by_names("mgrs")
    for frame in (frame for frame in FRAMES if FRAMES[frame].inertial and evidence.labels):
        ranks = named.ranks(evidence, frame, request)
        if ranks and evidence.name(ranks[0][0][0].fields[0]).has(v.TAGS[frame]):
            yield by_names(frame)
    for column in fact_columns.of_table(evidence):
        stated = [fact for text in column.texts(evidence.rows) for fact in column.facts(text)]
        if column.key == "datum" and any(fact.value for fact in stated):
            yield by_names("geodetic")  # so that it can be converted to geodetic on one datum
        if column.key == "frame":
            yield from [Claim(fact) for fact in stated if fact.value not in (None, "ecef")][:1]


def _systems(evidence: Evidence, request: Request) -> Iterator[Claim]:
    """Each column of systems, and the one system that the table names otherwise."""
    is_open = request.option("in_datum") is None and request.option("body") is None
    columns = [column for column in fact_columns.of_table(evidence) if column.key == "crs"]
    for field in (k for k in guesses.searched(evidence) if evidence.holds_positions(k)):
        columns[:0] = fact_columns.in_position(evidence, field)
    for column in columns:
        texts = fact_columns.crs_codes(evidence, column)
        codes = [code for code in texts if datums.frame_of(code)]
        # Columns named x and y show which is which only on a grid.
        for code in sorted(codes, key=lambda code: datums.frame_of(code) != "projected")[:1]:
            fact, *_ = column.facts(texts[code])
            if is_open and column.key == "crs" and not datums.is_near_wgs84(code):
                fact = fact._replace(value=code)
            if len(codes) > 1 or column.key == "srid" or not datums.is_near_wgs84(code):
                yield Claim(fact, (column, texts[code]))
    known = {
        fact.value: fact
        for fact in statements.systems(evidence)
        if not datums.is_near_wgs84(fact.value) and datums.crs_of(fact.value)
    }
    if len(known) == 1 and is_open:
        yield from map(Claim, known.values())


def unsettled(evidence: Evidence) -> str:
    """What to pass, for columns whose names leave their frame open."""
    for name, label in zip(evidence.names, evidence.labels, strict=True):
        if name.has(v.ANY_INERTIAL) and name.has({"x"}):
            return (
                f"{shown(label)} is in an inertial frame, but not which. Name it with --from: teme,"
                " gcrs or eme2000."
            )
    return ""
