"""Chooses the frame and the coordinate columns of a table, and how to read each."""

import csv
import re
import shlex
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from geoconv.conventions.arguments import default_reading, third_is_optional
from geoconv.errors import DataError, UsageError, suggest
from geoconv.frames.table import FRAMES
from geoconv.notation.numerals import MISSING
from geoconv.notation.units import Reading, is_angle
from geoconv.options import Options
from geoconv.tables.reading import names
from geoconv.tables.reading.head import Head, is_number

Family = tuple[str, ...]

# Whose height a column may give and still be that of the row's position.
_PLACES = {"gps", "gnss", "station", "site", "ground", "surface", "point", "value", "vl"}


class Column(NamedTuple):
    #: The field, then those of its minutes, seconds and hemisphere if they stand apart.
    fields: tuple[int, ...]
    #: How a message names it.
    label: str
    reading: Reading


class Selection(NamedTuple):
    frame: str
    columns: list[Column]
    #: Whether --columns gave positions, which settles any doubt about what belongs to which name.
    by_number: bool = False

    @property
    def fields(self) -> list[int]:
        return [field for column in self.columns for field in column.fields]


def requested(options: Options) -> list[str]:
    """The entries of --columns."""
    given = options.columns
    if isinstance(given, str):
        given = next(csv.reader([given], skipinitialspace=True), [])
    return [str(entry).strip() for entry in given or ()]


def wanted_names(options: Options) -> list[str]:
    entries = (entry.removeprefix("-") for entry in requested(options))
    return [entry for entry in entries if not entry.isdecimal()]


def select(head: Head, options: Options, frames: Sequence[str], label: str) -> Selection:
    """`frames` are those that the header may show, in order; the last is the default."""
    entries = requested(options)
    if options.columns is not None:
        fields = [_resolve(entry.removeprefix("-"), head, label) for entry in entries]
        frame = _frame_named_by(head, fields, frames)
        if not 3 - third_is_optional(frame) <= len(fields) <= 3 or len(set(fields)) < len(fields):
            order = ",".join(FRAMES[frame].names)
            raise UsageError(f"--columns needs a different column for each of {order}.")
    elif head.names:
        frame, fields = _by_name(head, frames, label)
    else:
        frame = frames[-1]
        flat = head.width <= 3 and not any(head.cells(2))  # perhaps with a trailing delimiter
        fields = [0, 1] if third_is_optional(frame) and flat else [0, 1, 2]
    negated = [entry.startswith("-") for entry in entries] or [False] * 3
    units = _units(head, fields, frame, options, label)
    columns = [
        _column(head, field, replace(default_reading(quantity, options), unit=unit), negate, fields)
        for field, quantity, unit, negate in zip(
            fields, FRAMES[frame].quantities, units, negated, strict=False
        )
    ]
    return Selection(frame, columns, bool(entries) and not wanted_names(options))


def select_cartesian(head: Head, options: Options, dimension: int, label: str) -> Selection:
    """The columns of points in any dimension: x, y and z by name, else all or the first."""
    entries = requested(options)
    fields = [_resolve(entry.removeprefix("-"), head, label) for entry in entries]
    if not entries and head.names and dimension <= 3 and (best := _best(head, "ecef", dimension)):
        if any(len(tied) > 1 for tied in best[:dimension]):
            raise DataError(_tie(head, best[:dimension], label))
        fields = [tied[0] for tied in best[:dimension]]
    elif not entries and (not head.names or head.width == dimension):
        fields = list(range(dimension))
    if len(set(fields)) != dimension or len(fields) != dimension:
        raise UsageError(
            f"{label}: the shape has dimension {dimension}, so --columns must name {dimension}"
            f" different columns. {_listing(head) if head.names else ''}"
        )
    negated = [entry.startswith("-") for entry in entries] or [False] * dimension
    # A shape has no unit of its own, so none is applied.
    pairs = zip(fields, negated, strict=True)
    chosen = [_column(head, k, Reading("length", "m"), negate, fields) for k, negate in pairs]
    return Selection("", chosen, bool(entries) and not wanted_names(options))


def _parsed(head: Head) -> list[names.Name]:
    return [names.parse(head.full_name(k)) for k in range(len(head.names))]


def _resolve(entry: str, head: Head, label: str) -> int:
    if entry.isdecimal() and 1 <= int(entry) <= max(
        [head.width, *(len(r.cells) for r in head.sample)]
    ):
        return int(entry) - 1
    for fold in (str, str.casefold, lambda name: re.sub(r"^[#%]|\s*[(\[].*", "", name).casefold()):
        found = [k for k, name in enumerate(head.names) if fold(name) == fold(entry)]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " and ".join(str(k + 1) for k in found)
            raise UsageError(
                f'{label}: columns {numbers} are all "{entry}". Give --columns a number.'
            )
    if entry.isdecimal() or not head.names:
        raise UsageError(
            f'{label} has no column "{entry}". Give --columns numbers from 1 to {head.width}.'
        )
    raise UsageError(
        f'{label} has no column "{entry}".{suggest(entry, head.names)} {_listing(head)}'
    )


def _listing(head: Head) -> str:
    shown = ", ".join(name[:40] for name in head.names[:60])
    return f"Its columns are {shown}{', …' * (len(head.names) > 60)}."


def _frame_named_by(head: Head, fields: list[int], frames: Sequence[str]) -> str:
    parsed = _parsed(head)
    for frame in frames[:-1]:
        roles = [names.role(parsed[field], frame) for field in fields if field < len(parsed)]
        places = [role and role.position for role in roles]
        fits = places == [0, 1, 2] or (places == [0, 1] and third_is_optional(frame))
        if fits and (frame != "spherical" or parsed[fields[0]].has(names.GEOCENTRIC)):
            return frame
    return frames[-1]


def _candidates(head: Head, frame: str) -> dict[Family, list[list[int]]]:
    """For each family, the columns that could be each of the frame's coordinates."""
    families: dict[Family, list[list[int]]] = defaultdict(lambda: [[], [], []])
    parsed = _parsed(head)
    sights = {r.family for name in parsed if (r := names.role(name, "aer")) and r.position == 0}
    parts = {part for k in range(len(parsed)) for part in _parts(head, k)}
    for field, name in enumerate(parsed):
        if not (role := names.role(name, frame)) or field in parts:
            continue
        # Beside an azimuth, an elevation is an angle.
        if frame == "geodetic" and role.family in sights and names.role(name, "aer"):
            continue
        beside = {name.lower() for name in head.names[max(field - 1, 0) : field + 2]}
        if name.words == ("h",) and beside & {"d", "day", "min", "minute"}:  # an hour
            continue
        families[role.family][role.position].append(field)
    return dict(families)


def _is_plain(family: Family) -> bool:
    """Our own results, which end in _out, are as good as the columns they were named after."""
    return re.fullmatch(r"(out\d*)?", "".join(family)) is not None


def _best(head: Head, frame: str, needed: int = 3) -> list[list[int]] | None:
    """The best columns for each coordinate; more than one is a tie."""
    families, parsed = _candidates(head, frame), _parsed(head)
    needed = 2 if third_is_optional(frame) else needed
    whole = {family: found for family, found in families.items() if all(found[:needed])}
    if frame == "spherical":
        for found in whole.values():
            found[0] = [k for k in found[0] if parsed[k].has(names.GEOCENTRIC)] or found[0]
        whole = {f: v for f, v in whole.items() if parsed[v[0][0]].has(names.GEOCENTRIC)} or whole
    chosen = [family for family in whole if _is_plain(family)] or list(whole) or list(families)
    best = [[field for family in chosen for field in families[family][k]] for k in range(3)]
    if not all(best[:needed]) or (not whole and frame == "ecef"):
        return None
    if not best[2] and frame == "geodetic":
        loose = {family: found[2] for family, found in families.items() if family not in whole}
        best[2] = loose.get(()) or [
            k for family, found in loose.items() for k in found if _PLACES.issuperset(family)
        ]
        # z is a height where no x and y claim it.
        ecef = _candidates(head, "ecef").get((), [[], [], []])
        best[2] = best[2] or ([] if ecef[0] or ecef[1] else ecef[2])
    return best


def _by_name(head: Head, frames: Sequence[str], label: str) -> tuple[str, list[int]]:
    parsed = _parsed(head)
    shown = {frame: best for frame in FRAMES if (best := _best(head, frame))}
    geocentric = any(parsed[k].has(names.GEOCENTRIC) for k in shown.get("spherical", [[]])[0])
    if not geocentric and frames[-1] != "spherical":  # a plain latitude is geodetic
        shown.pop("spherical", None)
    usable = [frame for frame in frames if frame in shown]
    if usable[:2] == ["ecef", "geodetic"]:  # imu_x is no match for a latitude
        x = parsed[shown["ecef"][0][0]]
        role = names.role(x, "ecef")
        if role and not (_is_plain(role.family) or x.has(names.POSITION)):
            del usable[0]
    if not usable:
        wanted = ",".join(FRAMES[frames[-1]].names)
        hint = (
            f" For the {next(iter(shown))} ones, pass --from {next(iter(shown))}." if shown else ""
        )
        raise DataError(
            f"{label}: no columns for {wanted} were found. {_listing(head)} Name them with"
            f" --columns, or by number.{hint}"
        )
    best = shown[usable[0]]
    if len(best[2]) > 1 and usable[0] == "geodetic":
        exact = [k for k in best[2] if parsed[k].has(names.ELLIPSOIDAL)]
        if len(exact) == 1 and all(parsed[k].has(names.SEA_LEVEL) for k in set(best[2]) - {*exact}):
            best[2] = exact
    if any(len(fields) > 1 for fields in best):
        raise DataError(_tie(head, best, label))
    return usable[0], [fields[0] for fields in best if fields]


def _tie(head: Head, best: list[list[int]], label: str) -> str:
    def entry(field: int) -> str:
        name = head.names[field]
        return name if head.names.count(name) == 1 and "," not in name else str(field + 1)

    choices = [
        ",".join(entry(fields[min(k, len(fields) - 1)]) for fields in best if fields)
        for k in range(max(map(len, best)))
    ]
    tied = "; ".join(
        " or ".join(f'"{head.names[k]}"' for k in fields) for fields in best if len(fields) > 1
    )
    flags = " or ".join(f"--columns {shlex.quote(choice)}" for choice in choices)
    return f"{label}: more than one column could be meant: {tied}. Choose with {flags}."


def _units(head: Head, fields: list[int], frame: str, options: Options, label: str) -> list[str]:
    """A flag's unit, else the name's, else that of the columns of the same quantity."""
    parsed, quantities = _parsed(head), FRAMES[frame].quantities[: len(fields)]
    named = [parsed[field].unit if field < len(parsed) else None for field in fields]
    units = []
    for field, quantity, unit in zip(fields, quantities, named, strict=True):
        flag, stated = (
            ("--in-angle", options.in_angle)
            if is_angle(quantity)
            else ("--in-unit", options.in_unit)
        )
        if not stated and (unit == "?" or not names.suits(unit, quantity)):
            raise DataError(
                f'{label}: the unit of "{head.full_name(field)}" is none that geoconv reads for a'
                f" {quantity}. Check --columns and --from, or state the unit with {flag}."
            )
        siblings = {
            u
            for u, q in zip(named, quantities, strict=True)
            if u and is_angle(q) == is_angle(quantity)
        }
        shared = siblings.pop() if len(siblings) == 1 and "?" not in siblings else None
        units.append(stated or unit or shared or default_reading(quantity, options).unit)
    return units


def _parts(head: Head, field: int) -> list[int]:
    """The columns after an angle's degrees that hold its minutes, seconds and hemisphere."""
    role = field < len(head.names) and names.role(names.parse(head.names[field]), "geodetic")
    if not role or role.position == 2:
        return []
    parts: list[int] = []
    whole = all(re.fullmatch(r"[-+]?\d*", cell) for cell in head.cells(field))
    for words in (
        {"m", "min", "mins", "minute", "minutes"},
        {"s", "sec", "secs", "second", "seconds"},
    ):
        at = field + len(parts) + 1
        if not (whole and at < len(head.names) and names.parse(head.names[at]).has(words)):
            break
        if not set(names.parse(head.names[at]).words) <= words | {
            *names.parse(head.names[field]).words
        }:
            break
        parts.append(at)
    at = field + len(parts) + 1
    letters = {cell.upper() for cell in head.cells(at) if cell.lower() not in MISSING}
    if letters and letters <= set(("NS", "EW")[role.position]):
        parts.append(at)
    return parts


def _column(head: Head, field: int, reading: Reading, negate: bool, taken: list[int]) -> Column:
    if field >= len(head.names):
        return Column((field,), str(field + 1), replace(reading, negate=negate))
    name = names.parse(head.full_name(field))
    if reading.quantity == "longitude" and name.has({"west", "w", "east", "e"}):
        reading = replace(reading, west=name.has({"west", "w"}))
    if reading.quantity == "latitude" and name.has({"south", "s"}):
        reading = replace(reading, west=True)
    parts = [part for part in _parts(head, field) if part not in taken]
    return Column((field, *parts), f'"{head.names[field]}"', replace(reading, negate=negate))


def numeric_fields(head: Head) -> list[int]:
    """The fields that hold a number in most of the first rows."""
    rows = len(head.sample)
    return [k for k in range(head.width) if 2 * sum(map(is_number, head.cells(k))) > rows]
