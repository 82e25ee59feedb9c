"""The columns of what travels with a point: its velocity, uncertainty and attitude."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from geoconv.engine import carried
from geoconv.engine.transformer import Transformer
from geoconv.errors import UsageError, marked
from geoconv.findings import Finding
from geoconv.frames import names as frame_names
from geoconv.frames.table import FRAMES, needs_time
from geoconv.meaning.settings import Settings, entries
from geoconv.methods.types import Array
from geoconv.notation.patterns import later
from geoconv.notation.units import LENGTHS, Axis
from geoconv.tables.reading import flags
from geoconv.tables.reading.cells import Column
from geoconv.tables.reading.evidence import Evidence
from geoconv.words import names
from geoconv.words import vocabulary as v

_PER_SECOND = later(r"(?i)(?:(?<![a-z])|(?<=v[xyz]))(cm|mm|m|ft|f)ps(?![a-z])")
_SPEEDS = later(r"(?i)kph|kmh|mph|fpm|knot|(\b|_)kts?\b")
_YEARLY = later(r"(?i)/ ?(y|yr|year|a)\b|(_|per ?)(yr|year|annum)\b")
_OTHER_RATES = later(rf"{_SPEEDS.pattern}|/ ?(h|hr|min|d|day)\b|_(h|hr|min|day)\b(?<!v_h)")
_VELOCITY = later(r"(?i)(?<![a-z])(v[_ ]?([xyzenud]|east|north|up|down)(?![a-z])|vel)|[xyz]_?dot")
_DEVIATION = later(r"(?i:(?<![a-z])(sd|std|sig|σ))|(?<=[a-z])(Sd|Std|Sig)")
_AXES = {"x": 0, "y": 1, "z": 2, "east": 0, "north": 1, "up": 2, "down": 2}


class Carried(NamedTuple):
    #: Its keyword.
    option: str
    #: In the frame's order.
    columns: tuple[Column, ...]
    #: Those of their arrays in `Transformer.solve`, and then of any mark.
    names: tuple[str, ...]
    #: How they are read, in words.
    reading: str
    complaint: str = ""
    #: Whether the correlations are written as RTKLIB does: as signed square roots of covariances.
    as_roots: bool = False

    def given(self, values: Sequence[Array]) -> dict[str, Array]:
        """From the columns' values."""
        found = dict.fromkeys(self.names, carried.MARK) | dict(
            zip(self.names, values, strict=False)
        )
        for (i, k), name in zip(carried.PAIRS, carried.SIGMA[3:] * self.as_roots, strict=False):
            both, root = values[i] * values[k], found[name]
            ratio = root * np.abs(root) / np.where(both == 0, np.inf, both)
            found[name] = np.where(
                np.abs(ratio) < 1.2, np.clip(ratio, -1, 1), ratio
            )  # for rounding
        return found


class _Asked:
    """The columns that one option names."""

    def __init__(
        self,
        evidence: Evidence,
        settings: Settings,
        option: str,
        counts: Collection[int],
        usage: str,
    ) -> None:
        given = entries(getattr(settings.reading, option))
        try:
            self.picks = [flags.resolve(entry, evidence) for entry in given]
        except UsageError as error:
            raise UsageError(error.text.replace("--columns", f"--{option}")) from None
        if len({pick.fields for pick in self.picks}) != len(given) or len(given) not in counts:
            raise UsageError(f"--{option} needs {usage}.")
        self.labels = ["".join(evidence.labels[p.fields[0] : p.fields[0] + 1]) for p in self.picks]
        self._evidence, self._missing = evidence, settings.reading.missing_values

    def column(self, k: int, quantity: str, unit: str, negate: bool = False) -> Column:
        field = self.picks[k].fields[0]
        axis = Axis(quantity, unit, negate=negate)
        return Column((field,), self._evidence.label(field), axis, missing=self._missing)

    def length_unit(self, k: int, usual: str) -> str:
        unit = names.parse(self.labels[k]).unit or usual
        if unit not in (*LENGTHS, usual):
            raise UsageError(f'the unit of "{self.labels[k]}" is no length that geoconv reads.')
        return unit


def find(evidence: Evidence, settings: Settings, frame: str, units: Sequence[str]) -> list[Carried]:
    """Lengths are in the unit that their names state, else in `units`, those of the position."""
    readers = {"velocity": _velocity, "sigma": _sigma, "attitude": _attitude}
    asked = (read for name, read in readers.items() if getattr(settings.reading, name) is not None)
    return [read(evidence, settings, frame, units) for read in asked]


def _velocity(evidence: Evidence, settings: Settings, frame: str, units: Sequence[str]) -> Carried:
    asked = _Asked(evidence, settings, "velocity", [3], "three different columns, as in vx,vy,vz")
    labels, request, columns = asked.labels, settings.request, []
    # A unit that is only kept cannot be mixed with another.
    kept = {word[0].strip("_").lower() if (word := _SPEEDS.search(n)) else "" for n in labels}
    if len(kept) > 1:
        raise UsageError(f"the velocities {', '.join(labels)} differ in unit. Give them in one.")
    order, signs, complaint = names.along_axes(labels, frame)
    for k, sign, usual in zip(order, signs, units, strict=True):
        label = labels[k]
        if "kmps" in label.lower():
            unit = "km"
        elif glued := _PER_SECOND.search(label):
            unit = glued[1].lower() if glued[1].lower() in ("cm", "mm", "m") else "ft"
        elif _SPEEDS.search(label):  # only turned, so they keep their unit
            unit = request.option("out_unit") or (_grid_unit(request.option("target")) or "m")
        else:
            unit = asked.length_unit(k, usual)
        is_odd = _OTHER_RATES.search(label) or (
            _YEARLY.search(label) and not settings.reading.velocity_per
        )
        if is_odd and needs_time(frame, request.target_kind):
            raise UsageError(f'the unit of "{label}" is no length a second that geoconv reads.')
        # A minus that the user gave is there to turn the axis over, so it is not turned again.
        columns.append(asked.column(k, "length", unit, asked.picks[k].negate or sign < 0))
    per = settings.reading.velocity_per or (
        "year" if any(map(_YEARLY.search, labels)) else "second"
    )
    unit = columns[0].axis.unit
    reading = f"{unit}/yr" if per == "year" else f"{unit}/s"
    if per != "year" and _OTHER_RATES.search(labels[0]):
        reading = "unit kept" if _SPEEDS.search(labels[0]) else f"{unit}, time unit kept"
    marks = (carried.PER_YEAR,) if per == "year" else ()
    return Carried("velocity", tuple(columns), carried.VELOCITY + marks, reading, complaint)


def _grid_unit(target: Any) -> str | None:
    crs = frame_names.find(target)[1]
    return crs.unit if crs and crs.frame == "projected" else None


def _sigma(evidence: Evidence, settings: Settings, frame: str, units: Sequence[str]) -> Carried:
    usage = "three different columns of standard deviations, or six with their correlations"
    asked = _Asked(evidence, settings, "sigma", [3, 6], usage)
    for label in asked.labels:
        if any(word.startswith(tuple(v.VARIANCE)) for word in names.parse(label).words):
            raise UsageError(f'"{label}" is named as a variance, but --sigma needs {usage}.')
    order, signs, complaint = names.along_axes(asked.labels[:3], frame)
    columns = [
        asked.column(k, "deviation", asked.length_unit(k, usual))
        for k, usual in zip(order, units, strict=True)
    ]
    rest = asked.labels[3:]
    as_roots = any(_DEVIATION.match(label) or names.parse(label).unit for label in rest)
    # Unless their names say otherwise, they follow the order in which the deviations were given.
    letters = [(names.direction(label) or "?")[0] for label in asked.labels[:3]]
    named = [_pair(label, letters) for label in rest]
    pairs = named if set(named) == set(carried.PAIRS) else list(carried.PAIRS)
    for i, k in carried.PAIRS if rest else ():
        at = 3 + pairs.index((min(order[i], order[k]), max(order[i], order[k])))
        negate = asked.picks[at].negate or signs[i] * signs[k] < 0
        unit = asked.length_unit(at, columns[i].axis.unit) if as_roots else "m"
        columns.append(asked.column(at, "length" if as_roots else "correlation", unit, negate))
    reading = columns[0].axis.unit + (", and signed roots of covariances" if as_roots else "")
    keys = carried.SIGMA[: len(columns)]
    return Carried("sigma", tuple(columns), keys, reading, complaint, as_roots)


def _pair(label: str, letters: Sequence[str]) -> tuple[int, ...] | None:
    """Which two of the deviations a name such as corr_en or sdun is about."""
    words = [word for word in names.parse(label).words if word not in v.UNITS]
    ending = "".join(words[-1:]).replace("h", "u")[-2:]
    return tuple(sorted(letters.index(one) for one in ending if one in letters))


def _attitude(evidence: Evidence, settings: Settings, frame: str, units: Sequence[str]) -> Carried:
    fields = carried.attitude_type(frame)._fields
    usage = f"{len(fields)} different columns: {','.join(fields)}"
    asked, columns = _Asked(evidence, settings, "attitude", [len(fields)], usage), []
    if any(names.parse(label).has({"omega", "kappa"}) for label in asked.labels):
        raise UsageError(f"omega, phi and kappa are other angles. --attitude needs {usage}.")
    for k in names.attitude_order(asked.labels):
        unit = names.parse(asked.labels[k]).unit
        if len(fields) == 3 and unit not in (None, "deg", "rad"):
            raise UsageError(f'the unit of "{asked.labels[k]}" is neither degrees nor radians.')
        unit = unit or ("rad" if settings.request.option("in_angle") == "rad" else "deg")
        how = ("angle", unit) if len(fields) == 3 else ("length", "m")
        columns.append(asked.column(k, *how, asked.picks[k].negate))
    reading = ", ".join(fields) + (f" in {columns[0].axis.unit}" if len(fields) == 3 else "")
    return Carried("attitude", tuple(columns), carried.ATTITUDE[: len(fields)], reading)


def left_behind(evidence: Evidence, used: Collection[int], by: Transformer) -> Iterator[Finding]:
    """Notes of the unused columns that look like vectors on the input's axes, if those change."""
    source, target = ends = by.chain.source, by.chain.target
    is_alike = source.kind == target.kind and (
        source.kind != "projected" or source.crs is target.crs
    )
    is_alike |= {source.kind, target.kind} <= {"enu", "ned"}
    if is_alike or not all(map(carried.has_axes, ends)):
        return
    is_xyz = FRAMES[source.kind].names[0] == "x"
    looks = {"velocity": (_VELOCITY, "velocities"), "sigma": (_DEVIATION, "standard deviations")}
    for option, (pattern, what) in looks.items():
        found: dict[int, int] = {}
        for field, label in enumerate(evidence.labels[:300]):
            is_other = option == "velocity" and _DEVIATION.search(label)
            way = names.direction(label) if pattern.search(label) and not is_other else None
            if way and (way in "xyz") == is_xyz and evidence.is_numeric(field):
                found.setdefault(_AXES[way], field)
        if len(found) == 3 and not {*found.values()} & {*used}:
            picks = flags.picks(*sorted(found.values()))
            advice = marked({option: flags.columns(picks, evidence.sample)["columns"]})
            listed = ", ".join(evidence.label(pick.fields[0]) for pick in picks)
            text = f"Columns {listed} look like {what}, and stay on the input's axes."
            yield Finding("note", f"{text} To convert them, pass {advice}.")
