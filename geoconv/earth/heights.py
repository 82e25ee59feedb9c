"""Takes heights from one surface to another, beside the position's own change of datum."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from geoconv.body import Body, as_body, is_earth
from geoconv.earth import choice, geoid, grid_files, levelling, pipelines, proj, surfaces, systems
from geoconv.earth.choice import Choice, Policy
from geoconv.earth.levelling import Link
from geoconv.earth.operations import Operation
from geoconv.earth.surfaces import Surface
from geoconv.earth.systems import WGS84, Crs
from geoconv.errors import UsageError
from geoconv.findings import HEIGHT_LEFT, MISSING_GRID, Finding, Findings
from geoconv.methods.types import Array, Triple

if TYPE_CHECKING:
    from geoconv.earth.shifts import Shift

_ANYWHERE = Operation("", np.inf, proj.Area(), False, pipelines.NOTHING)
#: Such a datum lies metres below the mean sea, so no geoid stands in for it.
_TIDAL = "(?i)tide|chart|low water|high water|springs|hydro|river|lake"


class Side(NamedTuple):
    """What the heights of one system are above."""

    #: None for the ellipsoid.
    surface: Surface | None
    datum: Crs | None
    body: Body
    #: The option that states its surface.
    option: str
    #: What serves where the surface's own grids are missing.
    stand_in: Surface | None = None


def _key(operation: Operation) -> tuple[Any, ...]:
    """What stays the same when its grids are found."""
    return operation.name, operation.area, operation.grids


def _whole_grid(grid: str, datum: str | None) -> Link:
    return Link(_ANYWHERE._replace(grids=(grid,), missing=(grid,)), grid, datum)


def _links(surface: Surface, body: Body) -> list[Link]:
    """The grids that link it to an ellipsoid, by way of another vertical datum if need be."""
    if not is_earth(body):
        return [_whole_grid(grid, None) for grid in surface.grids]
    if surface in surfaces.GLOBAL.values():
        return [_whole_grid(surface.grids[0], WGS84)]
    if not surface.grids:
        assert surface.datum
        return levelling.geoids(surface.datum) or [
            link._replace(operation=both._replace(code="+".join(both.codes)))
            for other in levelling.neighbours(surface.datum)
            for link in levelling.geoids(other)
            for step in levelling.between(surface.datum, other)
            if (both := step.then(link.operation))
        ]
    found = []
    for grid in surface.grids:
        # A file that PROJ lists is on the datum that PROJ gives it, and any other on WGS84.
        name = grid_files.names(re.split(r"[/\\]", grid)[-1])[0]
        is_global = name in (grid_files.EGM96, grid_files.EGM2008)
        known = [] if is_global else [one for _, one in levelling.all_geoids() if one.grid == name]
        if name == grid and known:
            found += known
        else:
            found.append(
                _whole_grid(grid, min(known, key=lambda k: k.rank).datum if known else WGS84)
            )
    return found


class Level:
    """Between heights above one side's surface, and heights above the ellipsoid of any datum."""

    def __init__(self, side: Side, policy: Policy, prefer: Crs | None = None) -> None:
        """`prefer` is the other side's datum, whose grids come next after this side's own."""
        assert side.surface
        self.side, self.surface, self._policy = side, side.surface, policy
        self._was_usable = False  # once it is, the folders need not be searched again
        self.is_on_earth = is_earth(side.body)
        is_bare = not side.datum and side.body != as_body("WGS84")

        def rank(link: Link) -> tuple[Any, ...]:
            on = systems.system(link.datum) if link.datum else None
            is_own = [not (on and end and on.shares_datum(end)) for end in (side.datum, prefer)]
            operation = link.operation
            return (
                link.rank[0],
                is_own[0],
                link.rank[1],
                operation.accuracy,
                is_own[1],
                operation.area.size,
            )

        links = _links(self.surface, side.body)
        links = sorted(links, key=rank) if len(links) > 1 else links
        #: Those that the user chose, if the choice is one of these.
        self.chosen = choice.matching(
            policy.operation or "?", (one.operation for one in links if policy.operation)
        )
        links = [link for link in links if not self.chosen or link.operation in self.chosen]
        self._spare = self._stand_ins() if side.stand_in else []
        #: With --body alone, there is no datum to carry a height to.
        self.links, self._spare = (
            [link._replace(datum=None) if is_bare else link for link in some]
            for some in (links, self._spare)
        )

    def _stand_ins(self) -> list[Link]:
        """A city's or an inland sea's datum may lie far from the sea, by a known amount."""
        assert self.side.stand_in
        datum, offsets = self.surface.datum, list[Operation]()
        if datum and not levelling.geoids(datum):
            ways = (levelling.between(datum, other) for other in levelling.neighbours(datum))
            # Such an offset is stated for the whole of the smaller datum's area.
            whole = 0.99 * levelling.extent(datum).size
            offsets = [f for way in ways for f in way if not f.grids and f.area.size >= whole]
        found = []
        for link in _links(self.side.stand_in, self.side.body):
            steps = offsets[0].steps if offsets else []
            found.append(
                link._replace(operation=link.operation._replace(name="").with_steps(steps))
            )
        return found

    def offered(self) -> list[Operation]:
        label = self.surface.label
        return [link.operation._replace(name=link.operation.name or label) for link in self.links]

    def _at_hand(self, links: list[Link]) -> bool:
        found = (link.operation.located() for link in links)
        return any(
            not one.missing
            or (self._policy.download and all(map(grid_files.is_served, one.missing)))
            for one in found
        )

    @property
    def is_usable(self) -> bool:
        self._was_usable = self._was_usable or self._at_hand(self.links + self._spare)
        return self._was_usable or (self._policy.allow_ballpark and not self.surface.grids)

    def refusal(self, best: Operation | None = None) -> str:
        """Why heights cannot be taken to or from the ellipsoid, and what to do."""
        label, served = self.surface.label, [one.operation for one in self.links]
        served.sort(key=lambda one: not all(map(grid_files.is_served, one.missing)))
        best = best or next(iter(served), None)
        if best:
            text = f"A height above {label} {choice.needs(best.located())}"
        else:
            text = f"PROJ knows no geoid grid for {label}."
        if self.side.stand_in or re.search(_TIDAL, self.surface.datum or ""):
            return text
        return f"{text} `{self.side.option} EGM96` comes within about 2 m."

    def apply(
        self, lat: Array, lon: Array, run: Callable[[Link, Any], Triple], findings: Findings
    ) -> Triple:
        """`run` gives the results of one link for some rows."""
        links = {_key(link.operation): link for link in self.links + self._spare}

        def by_operation(operation: Operation, rows: Any) -> Triple:
            link = links[_key(operation)]
            return run(link._replace(operation=operation), rows)

        label = self.surface.label
        made = Choice(lat, lon, by_operation, findings, self._policy, f"The geoid for {label}")
        if not self.is_on_earth:
            text = f"The body is not Earth. Check that the geoid grid {label} is that body's own."
            findings.count(Finding("warning", text), made.left)
        made.offer(link.operation for link in self.links)
        # A grid may reach beyond its stated area of use.
        for operation in (link.operation for link in self.links if link.operation.name):
            if not (rows := made.left & ~made.is_lacking).any():
                break
            if not (operation := operation.located()).missing and operation.is_null:
                made.serve_outside(operation, rows)
        if self._spare and made.left.any():
            assert self.side.stand_in
            text = (
                f"No grid for {label} is installed at {{count}} point[|s], so the geoid"
                f" {self.side.stand_in.label} stands in for it."
            )
            text += " They may differ by 2 m." if self.side.stand_in.datum else ""
            findings.count(Finding("warning", text, kind=MISSING_GRID), made.left)
            made.offer(link.operation for link in self._spare)
        if (
            made.left.any()
            and self._policy.allow_ballpark
            and not self.surface.grids
            and not self._at_hand(self.links)
        ):
            text = f"Heights above {label} were taken as above the ellipsoid, up to 107 m off."
            findings.count(Finding("warning", text, kind=MISSING_GRID), made.left)
            links[_key(_ANYWHERE)] = Link(_ANYWHERE, None, None)
            made.serve(_ANYWHERE, made.left.copy())
        for operation, rows in made.lacking:
            if (rows & made.left).any():
                text = self.refusal(operation)
                findings.refuse(text[0].lower() + text[1:], rows & made.left)
        made.refuse(f"the point is outside the geoid grid {label}. Use a wider one.")
        return made.results


def separation(link: Link, lat: Array, lon: Array) -> Array:
    """The height of the surface above the ellipsoid of the link's datum. NaN off the grid."""
    path = grid_files.find(link.grid) if link.grid else None
    found = geoid.undulation(geoid.load(path), lat, lon) if path else np.zeros(lat.size)
    if not link.operation.is_null:
        found = link.operation.on_geodetic(lat, lon, np.zeros(lat.size), None)[2] + found
    return found if np.isfinite(found).all() else np.where(np.isinf(found), np.nan, found)


class Heights:
    """From one side's heights to the other's, where at least one is not ellipsoidal."""

    def __init__(self, source: Side, target: Side, shift: Shift | None, policy: Policy) -> None:
        self.source, self.target, self._shift = source, target, shift
        self._policy = policy._replace(operation=None)
        first, last = source.surface, target.surface
        self._is_kept = bool(first and last and first.is_like(last))
        self._direct: list[Operation] = []
        self.down = self.up = None
        if not self._is_kept:
            self.down = Level(source, policy, target.datum) if first else None
            self.up = Level(target, policy, source.datum) if last else None
            if first and last and first.datum and last.datum and not (first.grids or last.grids):
                self._direct = choice.best_first(levelling.between(first.datum, last.datum))
        wanted = choice.matching(policy.operation, self._direct) if policy.operation else []
        self._levels = [level for level in (self.down, self.up) if level]
        #: Whether the operation that the user chose is one of the heights'.
        self.has_chosen = bool(wanted or any(level.chosen for level in self._levels))
        self._direct = wanted if self.has_chosen else self._direct

    def offered(self) -> Iterator[Operation]:
        yield from self._direct
        for level in self._levels:
            yield from level.offered()

    def require(self) -> None:
        """Refuse if no height at all could be converted."""
        lacking = [level for level in self._levels if not level.is_usable]
        direct = [one.located() for one in self._direct] if lacking else []
        if not lacking or any(self._policy.download or not one.missing for one in direct):
            return
        if direct:
            raise UsageError(f'"{direct[0].name}" {choice.needs(direct[0])}')
        raise UsageError(" ".join(level.refusal() for level in lacking))

    def shift_between(self, first: Any, last: Any) -> Shift | None:
        """From one datum to another: a `Crs`, a code, or None for a side that states none."""
        if first == last or (not (first and last) and WGS84 in (first, last)):
            return None
        from geoconv.earth import shifts

        ends = [systems.system(e or WGS84) if not isinstance(e, Crs) else e for e in (first, last)]
        shift = self._shift
        if shift and ends[0].shares_datum(shift.source) and ends[1].shares_datum(shift.target):
            return shift
        return shifts.between(ends[0], ends[1], self._policy)

    def _carried(
        self, first: Any, last: Any, point: Triple, epoch: Array | None, findings: Findings | None
    ) -> Triple:
        """Without `findings`, the height of the result is of no use."""
        if not (shift := self.shift_between(first, last)):
            return point
        shift.require(epoch is not None)
        own = Findings(point[0].size)
        moved = shift.geodetic(point, epoch, own)
        for finding, count in own.counts.items() if findings else ():
            if findings and (finding.kind == HEIGHT_LEFT or "ballpark" in finding.text):
                findings.counts[finding] += count
        return moved

    def on(self, datum: Any, point: Triple, epoch: Array | None, findings: Findings) -> Triple:
        """The source's points, as latitude, longitude and ellipsoidal height on a datum."""
        own = self.source.datum
        if not self.down:
            return self._carried(own, datum, point, epoch, findings)

        def run(link: Link, rows: Any) -> Triple:
            lat, lon, level = (values[rows] for values in point)
            when, on = _of_rows(epoch, rows), link.datum or own
            north, east, _ = self._carried(own, on, (lat, lon, level), when, None)
            above = north, east, level + separation(link, north, east)
            return self._carried(on, datum, above, when, findings)

        return self.down.apply(point[0] + 0 * point[2], point[1], run, findings)

    def _by_the_ellipsoid(self, point: Triple, epoch: Array | None, findings: Findings) -> Array:
        if not self.up:
            return self.on(self.target.datum, point, epoch, findings)[2]

        def run(link: Link, rows: Any) -> Triple:
            lat, lon, h = (values[rows] for values in point)
            own, datum = Findings(lat.size), link.datum or self.target.datum
            lat, lon, h = self.on(datum, (lat, lon, h), _of_rows(epoch, rows), own)
            findings.take_rows(own, rows)
            return lat, lon, h - separation(link, lat, lon)

        return self.up.apply(point[0] + 0 * point[2], point[1], run, findings)[2]

    def _height(self, point: Triple, epoch: Array | None, findings: Findings) -> Array:
        if not self._direct:
            return self._by_the_ellipsoid(point, epoch, findings)
        assert self.down
        assert self.up

        def run(operation: Operation, rows: Any) -> Triple:
            lat, lon, level = (values[rows] for values in point)
            return operation.on_geodetic(lat, lon, level, None)

        title = f"The change from {self.down.surface.label} to {self.up.surface.label}"
        made = Choice(point[0] + 0 * point[2], point[1], run, findings, self._policy, title)
        made.offer(self._direct)
        found = made.results[2]
        if (
            made.left.any()
            and all(level.is_usable for level in self._levels)
            and not self.has_chosen
        ):
            u, v, w = (values[made.left] for values in point)
            own = Findings(u.size)
            found = found.copy()
            found[made.left] = self._by_the_ellipsoid((u, v, w), _of_rows(epoch, made.left), own)
            findings.take_rows(own, made.left)
            made.warn_of_better(np.inf, made.left)
        else:
            made.refuse(f"{title[0].lower()}{title[1:]} is not known at the point.")
        return found

    def convert(self, point: Triple, epoch: Array | None, findings: Findings) -> Triple:
        """Longitudes are degrees east of Greenwich."""
        lat, lon, level = point
        point = lat, proj.wrapped(lon), level
        h = level if self._is_kept else self._height(point, epoch, findings)
        if self._shift:
            # A shift in 3D moves a point by up to 1 cm more for each 100 m of ellipsoidal height.
            if self.down and not self._direct:
                level = self.on(self.source.datum, point, epoch, Findings(lat.size))[2]
                level = np.where(np.isnan(level), point[2], level)
            lat, lon, _ = self._shift.geodetic((lat, lon, level), epoch, findings, height=False)
        return lat, lon, h


def _of_rows(epoch: Array | None, rows: Any) -> Array | None:
    return epoch if epoch is None or epoch.size == 1 else epoch[rows]
