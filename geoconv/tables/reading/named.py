"""Proposes the columns that a header names."""

import itertools
import re
from collections import defaultdict
from typing import NamedTuple

from geoconv.frames.table import FRAMES
from geoconv.meaning import positions
from geoconv.meaning.facts import Rank
from geoconv.meaning.request import Request
from geoconv.tables.reading import side_columns, split_angles, unit_columns
from geoconv.tables.reading.cells import is_x_first, number
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.tables.reading.flags import Pick, picks
from geoconv.words import names
from geoconv.words import vocabulary as v

Family = tuple[str, ...]

_MOST = 12  # readings that tie
_SURE = (v.LATITUDE | v.LONGITUDE) - v.MAYBE_LATITUDE - v.MAYBE_LONGITUDE


class _Rank(NamedTuple):
    """What speaks against a pair of names, the weightiest first. Less is likelier."""

    #: The frame needs a word of its own, such as "teme", and they lack it.
    untagged: bool = False
    qualified: bool = False
    #: Their words also mean a width and a length.
    unsure: bool = False
    #: They do not spell out which is which: stlat and stlon, or x and y on a grid.
    inferred: bool = False


_MERE_SIZES = _Rank(qualified=True, unsure=True)  # such as a road's width and length
_IN_ONE_CELL = _Rank(untagged=True, qualified=True, unsure=True, inferred=True)


def is_plain(family: Family) -> bool:
    """Our own results, which end in _out, are as good as the columns they were named after."""
    return re.fullmatch(r"(out\d*)?", "".join(family)) is not None


@remembered
def families(evidence: Evidence, frame: str) -> dict[Family, list[list[int]]]:
    """For each family, the columns that could be each of the frame's coordinates."""
    found: dict[Family, list[list[int]]] = defaultdict(lambda: [[], [], []])
    roles = {k: role for k, name in enumerate(evidence.names) if (role := names.role(name, frame))}
    angles = (k for k, role in roles.items() if role.position < 2)
    parts = {part for k in angles for part in split_angles.parts(evidence, k)}
    for field, role in roles.items():
        name = evidence.names[field]
        if frame in ("geodetic", "spherical") and (
            field in parts
            or (name.has(v.LATITUDE) and name.has(v.LONGITUDE) and evidence.holds_positions(field))
            or (
                role.position == 2
                and (azimuth_of(evidence, field) is not None or _is_hour(evidence, field))
            )
        ):
            continue
        found[role.family][role.position].append(field)
    return dict(found)


def azimuth_of(evidence: Evidence, field: int) -> int | None:
    """The azimuth that makes this elevation an angle, if it has one and never passes ±90."""
    if not (role := names.role(evidence.names[field], "aer")) or role.position != 1:
        return None
    roles = [names.role(name, "aer") for name in evidence.names]
    if (
        names.Role(0, role.family) not in roles
        or unit_columns.unit_field(evidence, field) is not None
    ):
        return None
    if any(abs(number(cell)) > 90 or re.search("(m|ft)$", cell) for cell in evidence.cells(field)):
        return None
    return roles.index(names.Role(0, role.family))


def _is_hour(evidence: Evidence, field: int) -> bool:
    beside = (evidence.name(k).words for k in (field - 1, field + 1) if k >= 0)
    return evidence.names[field].words == ("h",) and any(
        len(w) == 1 and w[0] in v.TIME for w in beside
    )


def ranks(
    evidence: Evidence, frame: str, request: Request, needed: int = 3
) -> list[list[list[Pick]]]:
    """The readings that the names allow, in ranks from the likeliest. Those of one rank tie."""
    if frame == "mgrs":
        references = (
            [Pick(fields, 0), Pick(fields, 1)] for fields in side_columns.references(evidence)
        )
        thirds = heights(evidence, request, ())[:_MOST]
        tied = [pair + third for pair in references for third in [picks(k) for k in thirds] or [[]]]
        return [tied[:_MOST]] if tied else []
    found = families(evidence, frame)
    needed = min(FRAMES[frame].fewest, needed)
    whole = {family: roles for family, roles in found.items() if all(roles[:needed])}
    claim = request.chosen.get("frame")
    if not whole and frame == request.kind == "geodetic" and claim and claim.rank is Rank.COLUMN:
        # Beside the code of a geographic system, x and y are a GIS's longitude and latitude.
        whole = {f: [y, x, z] for f, (x, y, z) in families(evidence, "ecef").items() if x and y}
    # Names may be qualified unalike, as start_lat and longitude are; but not x, y and z.
    if not whole and v.ROLES[frame] is not v.ROLES["ecef"]:
        merged = [[k for roles in found.values() for k in roles[n]] for n in range(3)]
        whole = {("?",): merged} if all(merged[:needed]) else {}
        if whole and frame == "geodetic":
            merged[2] = []
    ranked: dict[_Rank, list[list[Pick]]] = defaultdict(list)
    for family, roles in whole.items():
        thirds = heights(evidence, request, family) if frame == "geodetic" else roles[2]
        first, second = roles[0][:_MOST], roles[1][:_MOST]
        pairs = zip(first, second, strict=True) if len(first) == len(second) else None
        for a, b in pairs or itertools.product(first, second):
            rank = _rank(evidence, frame, family, a, b)
            if FRAMES[frame].grid:
                thirds = _grid_heights(evidence, request, family, roles[2], max(a, b) + 1)
            if needed < 3 and not (thirds and FRAMES[frame].fewest == 2):
                ranked[rank].append(picks(a, b)[:needed])
            else:
                ranked[rank] += (picks(a, b, c) for c in thirds[:_MOST])
    for field, name in enumerate(evidence.names):
        if name.has(v.PLACE | _SURE | {frame}) and holds_positions_in(
            evidence, field, frame, request
        ):
            pair = position_picks(evidence, field, frame)
            thirds = heights(evidence, request, ()) if len(pair) == 2 else []
            ranked[_IN_ONE_CELL] += [pair + picks(c) for c in thirds] or [pair]
    return [ranked[rank][:_MOST] for rank in sorted(ranked) if rank != _MERE_SIZES]


def _rank(evidence: Evidence, frame: str, family: Family, *fields: int) -> _Rank:
    both = [evidence.names[k] for k in fields]
    twin = any(name.twin for name in both)
    return _Rank(
        untagged=(frame == "spherical" and not both[0].has(v.GEOCENTRIC))
        or (FRAMES[frame].inertial and not both[0].has(v.TAGS[frame])),
        qualified=twin or not is_plain(family),
        unsure=frame in ("geodetic", "spherical") and not any(name.has(_SURE) for name in both),
        inferred=twin or (FRAMES[frame].grid and not both[0].has(v.GRID_AXES[0])),
    )


def _grid_heights(
    evidence: Evidence, request: Request, family: Family, own: list[int], after: int
) -> list[int]:
    """geoconv's own output has its h after the northing, and may have the input's elsewhere."""
    if evidence.name(after).words[:1] == ("h",) and evidence.labels[after].startswith("h"):
        return [after]
    zones = _zones_with_bands(evidence)
    named = [k for k in own if evidence.names[k].has({"z"}) and k not in zones]
    return named[:1] or [k for k in heights(evidence, request, family) if k not in zones]


def _zones_with_bands(evidence: Evidence) -> list[int]:
    """Before a column of bands, utm_z is a zone."""
    return [fields[0] for fields in side_columns.zone_fields(evidence) if len(fields) == 2]


def holds_positions_in(evidence: Evidence, field: int, frame: str, request: Request) -> bool:
    """Whether a column holds whole positions that may be in this frame."""
    if not evidence.holds_positions(field):
        return False
    written = positions.of_cell(evidence.cells(field)[0])
    if len(written.texts) < FRAMES[frame].fewest:
        return False
    if written.frame or frame == "geodetic":
        return frame == (written.frame or frame)
    is_large = any(abs(number(text)) > 360 for text in written.texts[:2])
    is_meant = request.kind == frame or frame == "ecef"
    return is_meant and (is_large or bool(written.crs))


def position_picks(evidence: Evidence, field: int, frame: str) -> list[Pick]:
    """The coordinates in a cell that holds them all, in the order that it or its name states."""
    cell = evidence.cells(field)[0]
    if (x_first := is_lon_first(evidence, field)) is None:
        x_first = is_x_first(cell)
    order = [1, 0, 2] if x_first and FRAMES[frame].quantities[0] == "latitude" else [0, 1, 2]
    return [Pick((field,), part) for part in order[: max(2, len(positions.of_cell(cell).texts))]]


def is_lon_first(evidence: Evidence, field: int) -> bool | None:
    """None if neither the cell's notation, its letters nor its name says."""
    written = positions.of_cell(evidence.cells(field)[0])
    if written.x_first is not None:
        return written.x_first
    if letter := re.search("[NSEW]", "".join(written.texts[:1])):
        return letter[0] in "EW"
    for word in evidence.name(field).words:
        if word in v.LATITUDE or word in v.LONGITUDE or word in ("xy", "yx"):
            return word in v.LONGITUDE or word == "xy"
    return None


def heights(evidence: Evidence, request: Request, family: Family) -> list[int]:
    """The best heights for a family's latitude and longitude; more than one is a tie."""
    found = families(evidence, "geodetic")
    loose = {f: roles[2] for f, roles in found.items() if not all(roles[:2])}
    owned = [k for f, fields in loose.items() if v.OWNERS.issuperset(f) for k in fields]
    own = found.get(family, [[], [], []])[2]
    # Metashape puts the axis before each name: Z/Altitude.
    best = own or loose.get(()) or owned or loose.get(("z",), [])
    exact = [k for k in dict.fromkeys(own + owned) if is_ellipsoidal(evidence, k, own + owned)]
    if request.geoid is None:
        best = [k for k in exact if k in best] or [k for k in exact if evidence.cells(k)] or best
    elif others := [k for k in best if k not in exact]:
        best = [k for k in others if evidence.names[k].has(v.SEA_LEVEL)] or others
    if best:
        return sorted(best, key=lambda k: evidence.names[k].has(v.SEA_LEVEL))
    # z is a height where no x and y claim it.
    x, y, z = families(evidence, "ecef").get((), [[], [], []])
    return [] if x or y else z


def is_ellipsoidal(evidence: Evidence, field: int, among: list[int]) -> bool:
    """By its name, or as h is beside H."""
    name, labels = evidence.names[field], [evidence.labels[k] for k in among]
    if name.has(v.SEA_LEVEL):
        return False
    return name.has(v.ELLIPSOIDAL | {"wgs"}) or (evidence.labels[field] == "h" and "H" in labels)
