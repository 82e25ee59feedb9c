"""What has been asked for: the facts of both sides, and the `Transformer` that they give."""

import functools
import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from geoconv.body import Body, as_body
from geoconv.earth import lookup, surfaces, systems
from geoconv.earth.choice import USUAL, Policy
from geoconv.earth.systems import Crs
from geoconv.engine import keywords
from geoconv.engine.system import CoordinateSystem, axes_of, fits
from geoconv.engine.transformer import Transformer
from geoconv.errors import marked
from geoconv.findings import Finding
from geoconv.frames import names
from geoconv.frames.table import FRAMES
from geoconv.meaning.facts import Fact, Facts, Rank, resolve
from geoconv.notation.units import Axis

#: For each option, the key that it states for the input, and for the output. One that states both
#: holds for each side whose frame can have it.
OPTIONS: dict[str, tuple[str | None, str | None]] = {
    "source": ("frame", None),
    "target": (None, "frame"),
    "in_datum": ("datum", None),
    "out_datum": (None, "datum"),
    "in_geoid": ("geoid", None),
    "out_geoid": (None, "geoid"),
    "in_unit": ("unit", None),
    "out_unit": (None, "unit"),
    "in_angle": ("angle", None),
    "out_angle": (None, "angle"),
    "out_epoch": (None, "epoch"),
    "lon_range": (None, "lon_range"),
    "degrees": ("angle", "angle"),
    **{
        key: (key, key)
        for key in ("body", "geoid", "west_positive", "origin", "zone", "epoch", "time_scale")
    },
}
#: The origin that is the first point of a table.
FIRST = "first"


@dataclass(frozen=True)
class Request:
    source: Facts = ()
    target: Facts = ()
    method: str = "eberly"
    policy: Policy = USUAL
    #: Whether the user has said when the points are, or where to find that.
    has_time: bool = False
    #: Whether the points are written as a map's geometry too.
    is_mapped: bool = False
    plate: str | None = None

    @classmethod
    def of(cls, options: Mapping[str, Any], method: str, policy: Policy) -> "Request":
        """From the values of `OPTIONS`. None is no fact."""
        sides: tuple[list[Fact], list[Fact]] = [], []
        for option, value in options.items():
            if value is None:
                continue
            # WGS84 is the default, so it yields to the body that a file's header names.
            rank = Rank.IMPLIED if option == "body" and value == "WGS84" else Rank.ARGUMENT
            keys = OPTIONS[option]
            if option == "geoid":  # each side's own option comes first
                own = (options.get(name) is not None for name in ("in_geoid", "out_geoid"))
                keys = (None if next(own) else option, None if next(own) else option)
            if option == "epoch" and options.get("out_epoch") is not None:
                keys = option, None
            if "geoid" in keys:
                value = surfaces.name_of(value)
            elif "frame" in keys:
                names.find(value := names.name_of(value))
            elif "datum" in keys:
                value = lookup.as_text(value)
            text = value.name or ",".join(map(str, value.axes)) if isinstance(value, Body) else ""
            for facts, key in zip(sides, keys, strict=True):
                facts += [Fact(key, value, rank, option, text)] if key else []
        return cls(tuple(sides[0]), tuple(sides[1]), method, policy)

    def with_facts(self, facts: Iterable[Fact], without: Iterable[Rank] = ()) -> "Request":
        """With more facts of the input, in place of any of these ranks."""
        kept = (fact for fact in self.source if fact.rank not in without)
        return replace(self, source=tuple(dict.fromkeys([*kept, *facts])))

    def option(self, name: str) -> Any:
        """The value that the user gave this option, or None."""
        return next((fact.value for fact in self._arguments if fact.place == name), None)

    @property
    def _arguments(self) -> list[Fact]:
        return [fact for fact in (*self.source, *self.target) if fact.rank is Rank.ARGUMENT]

    @functools.cached_property
    def chosen(self) -> dict[str, Fact]:
        """The facts that hold for the input."""
        return resolve(self.source)[0]

    def value(self, key: str) -> Any:
        """What holds for the input; None if nothing says."""
        return self.chosen[key].value if key in self.chosen else None

    @property
    def kind(self) -> str | None:
        """The input's frame, as a key of `FRAMES`, if anything states it."""
        return names.find(self.value("frame"))[0] if "frame" in self.chosen else None

    @property
    def crs(self) -> Crs | None:
        """The input's."""
        return names.find(self.value("frame"))[1] if "frame" in self.chosen else None

    @property
    def geoid(self) -> str | None:
        """What the user has said that the input's heights are above, if not the ellipsoid."""
        return None if self.value("geoid") == surfaces.NONE else self.value("geoid")

    @property
    def uses_height(self) -> bool:
        """Whether the results depend on what the input's height is above. Otherwise they only
        repeat that height."""
        kind, crs = names.find(self.option("target"))
        stated = {fact.key: fact.value for fact in self.target}
        is_levelled = stated.get("geoid", surfaces.NONE) != surfaces.NONE or (crs and crs.vertical)
        sides = ((self.crs, self.value("datum")), (crs, stated.get("datum")))
        ends = [own.text if own else datum or systems.WGS84 for own, datum in sides]
        bodies = {systems.system(end).body.axes[0] for end in ends} if ends[0] != ends[1] else ()
        return bool(is_levelled or not FRAMES[kind].has_height or len(bodies) > 1 or self.is_mapped)

    @property
    def target_kind(self) -> str:
        return names.find(self.option("target"))[0]

    @property
    def default_kind(self) -> str:
        """The input's frame, if no names of columns say more."""
        from_ecef = self.option("target") == "geodetic" or FRAMES[self.target_kind].inertial
        return self.kind or ("ecef" if from_ecef else "geodetic")

    @property
    def body(self) -> Body:
        """The body that the input is on."""
        if self.crs or "datum" in self.chosen:
            return (self.crs or systems.system(self.value("datum"))).body
        return as_body(self.value("body") or "WGS84")

    def axes(self, kind: str) -> list[Axis]:
        """How the input's bare numbers are read, if it is in this frame."""
        angle = self.value("angle") or "deg"
        return axes_of(kind, self.crs, self.value("unit"), angle, self.value("west_positive"))

    def transformer(self, kind: str | None = None) -> Transformer:
        """With `kind`, for text in that frame. Each value of a text may state its own unit and
        sign, so `axes` are applied as it is parsed, and it comes in metres and degrees."""
        source = _system(self.chosen, kind)
        target = resolve(self.target)[0]
        if "body" in self.chosen:  # a file's body is the results' too
            target["body"] = self.chosen["body"]
        return Transformer(
            source.in_metres_and_degrees() if kind else source,
            _system(target, None),
            method=self.method,
            plate=self.plate,
            **self.policy._asdict(),
        )

    def idle(self, transformer: Transformer) -> list[Finding]:
        """A warning for each option that has no effect on this transformer, or an unlikely one."""
        chain = transformer.chain
        sides = (self.source, chain.source.kind), (self.target, chain.target.kind)
        used = {fact.place for facts, kind in sides for fact in facts if fits(fact.key, kind)}
        used |= {"in_angle", "west_positive"} if self.option("origin") else set()
        heights = [FRAMES[kind].has_height for _, kind in sides]
        has_effect = {
            "geoid": any(heights) or chain.needs_origin,
            "epoch": bool(chain.source.datum_crs or self.option("out_epoch")),
            "time_scale": chain.needs_time,
            "method": heights == [False, True],
            "allow_ballpark": bool(chain.source.datum_crs),
        }
        given = [fact.place for fact in self._arguments]
        given += ["method"] * (self.method != "eberly") + [
            "allow_ballpark"
        ] * self.policy.allow_ballpark
        unused = (name for name in given if not has_effect.get(name, name in used))
        return [*map(keywords.idle, dict.fromkeys(unused)), *self._against_the_crs(transformer)]

    def _against_the_crs(self, transformer: Transformer) -> Iterator[Finding]:
        """--geoid holds for both sides, even for one whose CRS says otherwise."""
        ends = (self.source, transformer.source, "out"), (self.target, transformer.target, "in")
        for facts, end, other in ends:
            places = {fact.place for fact in facts}
            is_named = "geoid" in places and places & {"source", "target"}
            if is_named and end.geoid and end.crs and end.crs.is_ellipsoidal:
                advice = marked({f"{other}_geoid": end.geoid})
                yield Finding(
                    "warning",
                    f"Heights in {end.label} are above the ellipsoid, but --geoid takes them as"
                    f" above {end.geoid}. For the other side alone, pass {advice} in its place.",
                )


def _system(chosen: Mapping[str, Fact], kind: str | None) -> CoordinateSystem:
    values = {key: fact.value for key, fact in chosen.items()}
    frame = values.pop("frame", kind)
    kind = names.find(frame)[0]
    values = {key: value for key, value in values.items() if fits(key, kind)}
    if values.get("datum") == systems.WGS84 and chosen["datum"].rank is not Rank.ARGUMENT:
        del values["datum"]  # it goes without saying, and without loading PROJ
    if values.get("origin") == FIRST:  # it comes with the points, and is above the ellipsoid
        values |= {"origin": None, "geoid": None}
    elif "origin" in values and values.get("angle") == "rad":
        lat, lon, h = values["origin"]
        values["origin"] = math.radians(lat), math.radians(lon), h
    return CoordinateSystem(frame, **values)
