"""The readings that the flags and the names state."""

from collections.abc import Sequence

from geoconv.errors import DataError, UsageError, marked
from geoconv.frames.table import FRAMES
from geoconv.meaning.settings import Settings
from geoconv.notation.units import Axis
from geoconv.tables.reading import carried_columns, flags, named, side_columns
from geoconv.tables.reading.binding import Selection, bind
from geoconv.tables.reading.cells import Column, number
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.reading.flags import Pick, picks
from geoconv.words import names
from geoconv.words import vocabulary as v


def stated(evidence: Evidence, settings: Settings, frames: Sequence[str]) -> list[list[Selection]]:
    """For each frame that the table shows, the readings that tie.

    `frames` are those that it may show, in order; the last is the default.
    """
    if settings.reading.columns is not None:
        return [[asked(evidence, settings, frames)]]
    if not evidence.labels:
        return [
            [bind(evidence, frames[-1], _first_fields(evidence, settings, frames[-1]), settings)]
        ]
    shown = {
        frame: named.ranks(evidence, frame, settings.request) for frame in dict.fromkeys(frames)
    }
    usable = [frame for frame, ranks in shown.items() if ranks]
    firsts = {frame: evidence.name(shown[frame][0][0][0].fields[0]) for frame in usable}
    geocentric = "spherical" in usable and firsts["spherical"].has(v.GEOCENTRIC)
    if not geocentric and frames[-1] != "spherical":  # a plain latitude is geodetic
        usable = [frame for frame in usable if frame != "spherical"]
    if usable[:2] == ["ecef", "geodetic"]:  # imu_x is no match for a latitude
        role = names.role(firsts["ecef"], "ecef")
        if role and not (named.is_plain(role.family) or firsts["ecef"].has(v.EARTH_FIXED)):
            del usable[0]
    return [
        [bind(evidence, frame, chosen, settings) for chosen in shown[frame][0]] for frame in usable
    ]


def _first_fields(evidence: Evidence, settings: Settings, frame: str) -> list[Pick]:
    """Those that hold no zone or time, and nothing that travels with the point."""
    if frame == "mgrs":
        fields = next(iter(side_columns.references(evidence)), (0,))
        third = fields[-1] + 1
        height = picks(third) if evidence.is_numeric(third) else []
        return [Pick(fields, 0), Pick(fields, 1), *height]
    found = side_columns.others(evidence, settings, frame)
    found += filter(None, [side_columns.zone(evidence, settings, 0) if frame == "utm" else None])
    taken = {field for one in found for field in one.fields}
    carried = carried_columns.find(evidence, settings, frame, "mmm")
    taken |= {column.field for one in carried for column in one.columns}
    first = [k for k in range(len(taken) + 3) if k not in taken][:3]
    flat = evidence.sample.width <= first[2] + 1 and not any(
        r.cell(first[2]) for r in evidence.sample.rows
    )
    return picks(*first[: 2 if FRAMES[frame].fewest == 2 and flat else 3])


def asked(evidence: Evidence, settings: Settings, frames: Sequence[str]) -> Selection:
    """The reading that --columns gives."""
    chosen = [flags.resolve(entry, evidence) for entry in settings.reading.columns or ()]
    zone = None
    if frames[-1] == "utm" and len(chosen) > 2:
        listed = [fields[0] for fields in side_columns.zone_fields(evidence)]
        if (
            len(chosen) == 4
            or chosen[0].fields[0] in listed
            or (
                settings.request.option("zone") is None
                and not listed
                and not _is_large(evidence, chosen[0])
            )
            or (
                settings.request.option("zone") in ("north", "south")
                and _holds_zones(evidence, chosen[0])
            )
        ):
            zone = chosen.pop(0).fields[0]
    if frames[-1] == "mgrs" and chosen and chosen[0].part is None:
        chosen[:1] = Pick(chosen[0].fields, 0), Pick(chosen[0].fields, 1)
    elif (
        0 < len(chosen) < 3
        and chosen[0].part is None
        and evidence.holds_positions(chosen[0].fields[0])
    ):
        chosen[:1] = named.position_picks(evidence, chosen[0].fields[0], frames[-1])[
            : 4 - len(chosen)
        ]
    frame = _frame_named_by(evidence, chosen, frames)
    distinct = len({(pick.fields, pick.part) for pick in chosen}) == len(chosen)
    fewest = FRAMES[frame].fewest
    if not (fewest <= len(chosen) <= 3 and distinct):
        order = ",".join(FRAMES[frame].names)
        raise UsageError(f"--columns needs a different column for each of {order}.")
    return bind(evidence, frame, chosen, settings, _by_number(settings), zone)


def _is_large(evidence: Evidence, pick: Pick) -> bool:
    return any(number(cell) > 1000 for cell in evidence.cells(pick.fields[0])[:20])


def _holds_zones(evidence: Evidence, pick: Pick) -> bool:
    cells = evidence.cells(pick.fields[0])[:20]
    return bool(cells) and all(number(cell) in range(1, 61) for cell in cells)


def _by_number(settings: Settings) -> bool:
    return settings.reading.columns is not None and all(
        map(str.isdecimal, flags.wanted(settings.reading))
    )


def _frame_named_by(evidence: Evidence, chosen: list[Pick], frames: Sequence[str]) -> str:
    parsed = [evidence.name(pick.fields[0]) for pick in chosen]
    for frame in frames[:-1]:
        places = [role and role.position for role in (names.role(n, frame) for n in parsed)]
        fits = places == [0, 1, 2] or (places == [0, 1] and FRAMES[frame].fewest == 2)
        if fits and (frame != "spherical" or parsed[0].has(v.GEOCENTRIC)):
            return frame
    return frames[-1]


def cartesian(evidence: Evidence, settings: Settings, dimension: int) -> Selection:
    """The columns of points in any dimension: x, y and z by name, else all or the first."""
    chosen = [flags.resolve(entry, evidence) for entry in settings.reading.columns or ()]
    ranks = named.ranks(evidence, "ecef", settings.request, dimension) if dimension <= 3 else []
    if not chosen and ranks:
        if len(ranks[0]) > 1:
            choices = " or ".join(marked(flags.columns(tied, evidence.sample)) for tied in ranks[0])
            raise DataError(f"more than one column could be meant. Pass {choices}.")
        chosen = ranks[0][0]
    elif not chosen and (not evidence.sample.names or evidence.sample.width == dimension):
        chosen = picks(*range(dimension))
    if len({pick.fields for pick in chosen}) != dimension or len(chosen) != dimension:
        raise UsageError(
            f"the shape has dimension {dimension}, so --columns must name {dimension} different"
            f" columns. {flags.listing(evidence)}"
        )
    # A shape has no unit of its own, so none is applied.
    columns = [
        Column(
            pick.fields,
            evidence.label(pick.fields[0]),
            Axis("length", "m", negate=pick.negate),
            pick.part,
            missing=settings.reading.missing_values,
        )
        for pick in chosen
    ]
    return Selection("", columns, _by_number(settings))
