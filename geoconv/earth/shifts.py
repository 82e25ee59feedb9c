"""A change of datum: of the position, and of the ellipsoidal height."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from geoconv.body import is_earth
from geoconv.earth import choice, operations, pipelines, proj, registry, systems
from geoconv.earth.choice import USUAL, Choice, Policy, Run
from geoconv.earth.operations import Operation
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError
from geoconv.findings import HEIGHT_LEFT, Finding, Findings
from geoconv.methods.types import Array, Triple

_SAME = Operation("", 0.0, proj.Area(), False, pipelines.NOTHING)


class Shift:
    """Between the datums of two systems. Longitudes are degrees east of Greenwich."""

    def __init__(self, source: Crs, target: Crs, policy: Policy) -> None:
        self.source, self.target, self._policy = source, target, policy
        a, b = source.body.a, target.body.a
        if is_earth(source.body) != is_earth(target.body) or abs(a - b) > 0.1 * a:
            raise UsageError(f"{source.label} and {target.label} are not on one body.")
        self._alike = np.allclose(source.body.axes, target.body.axes, rtol=0, atol=1e-3)
        self.assumed = [end for end in (source, target) if end.stands_for_wgs84]
        self._ends = first, last = tuple(
            systems.system(systems.WGS84) if end in self.assumed else end
            for end in (source, target)
        )
        self._title = f"from {first.geographic.name} to {last.geographic.name}"
        found = [_SAME] if first.shares_datum(last) else registry.between(first, last)
        self._direct = choice.best_first([*registry.on_the_map(source, target), *found])
        self._ballpark = [one for one in found if one.is_ballpark and policy.allow_ballpark][:1]
        plain = [one for one in found if not (one.grids or one.is_ballpark)]
        #: For the points outside every area: PROJ's first, or in WGS84's family no move at all.
        self._outside = sorted(plain, key=lambda one: not one.last_resort)[:1]
        #: Those that the user chose, if the choice is one of these.
        self.chosen = self._matching(policy.operation) if policy.operation else []

    def _matching(self, name: str) -> list[Operation]:
        found = choice.matching(name, self._direct) or registry.named(name, *self._ends)
        return choice.best_first(found or choice.matching(name, self._indirect))

    @functools.cached_property
    def _indirect(self) -> list[Operation]:
        """By way of a third datum. They take time to find, and most points do not need them."""
        first, last = map(registry.aligned_to, self._ends)
        if first.shares_datum(last) or not is_earth(first.body):
            return []
        if any(one.last_resort for one in self._direct):
            return []
        ways = (registry.by_way_of(first, hub, last) for hub in registry.hubs(first, last))
        return choice.best_first(one for way in ways for one in way)

    def _ranked(self) -> Iterator[Operation]:
        yield from self._direct
        yield from self._indirect

    @functools.cached_property
    def usable(self) -> list[Operation]:
        """Those whose grids are at hand, or may be fetched. The direct ones, if any."""

        def at_hand(ranked: list[Operation]) -> list[Operation]:
            return [one for one in ranked if self._policy.download or not one.missing]

        if self.chosen:
            return at_hand(self.chosen)
        return at_hand(self._direct) or at_hand(self._indirect) or self._ballpark

    def offered(self) -> list[Operation]:
        """The best first."""
        lacks = not any(one in self._direct and not one.missing for one in self.usable)
        found = self.chosen or [*self._direct, *(self._indirect if lacks else ())]
        return [one for one in (*found, *self._ballpark) if one.name]

    def require(self, has_epoch: bool) -> None:
        """Refuse if no point at all could be shifted."""
        if not self.usable:
            lacking = [one.located() for one in self.chosen or self._ranked()]
            if not all(one.missing for one in lacking):  # a grid has been installed since
                return
            if self.chosen:
                raise UsageError(f'"{lacking[0].name}" {choice.needs(lacking[0])}')
            cause = f'"{lacking[0].name}" {choice.needs(lacking[0])}' if lacking else ""
            raise UsageError(
                f"Only a ballpark shift {self._title} is at hand, which may be off by hundreds of"
                f" metres. {cause or 'PROJ knows no parameters for it.'} To accept it as it is,"
                " pass --allow-ballpark."
            )
        if not has_epoch and self._all_need_epoch:
            self._epoch(self.usable[0], None, None)

    @functools.cached_property
    def _all_need_epoch(self) -> bool:
        return all(one.needs_epoch for one in self.usable)

    def _epoch(self, operation: Operation, epoch: Array | None, rows: Any) -> Array | None:
        if not operation.needs_epoch:
            return None
        if epoch is None:
            raise UsageError(
                f'The shift {self._title}, "{operation.name}", depends on time. Give the epoch of'
                " the coordinates as a year: `--epoch 2020.5`."
            )
        return epoch if epoch.size == 1 else epoch[rows]

    def _timely(self, ranked: Iterable[Operation], dated: bool) -> Iterator[Operation]:
        # In WGS84's family, centimetres of drift are no reason to demand an epoch.
        skips = not dated and any(one.last_resort for one in self._direct)
        return (one for one in ranked if not (skips and one.needs_epoch))

    def direct(self, dated: bool) -> Iterator[Operation]:
        """The first that are offered to a point; those by a third datum if there are no others."""
        return self._timely(self._direct or self._indirect, dated)

    def solid(self, dated: bool) -> Iterator[Operation]:
        """Those that can give the height, where the position's own is 2D."""
        return (f for f in self._ranked() if not f.is_flat and (dated or not f.needs_epoch))

    def _choose(
        self, lat: Array, lon: Array, epoch: Array | None, run: Run, findings: Findings
    ) -> Triple:
        made = Choice(lat, lon, run, findings, self._policy, f"The shift {self._title}")
        for end in self.assumed:
            text = f"{end.label} states no datum, and was taken as on WGS84."
            findings.count(Finding("note", text), made.left)
        made.offer(self.chosen or self._timely(self._ranked(), epoch is not None))
        outside = [one for one in self.chosen if not one.grids] if self.chosen else self._outside
        if made.left.any() and outside:
            made.serve_outside(outside[0], made.left.copy())
        if made.left.any() and self._ballpark:
            made.serve(self._ballpark[0], made.left.copy())
        made.refuse(
            f"no shift {self._title} covers the point. To take a ballpark one, pass"
            " --allow-ballpark."
        )
        return made.results

    def _run(self, operation: Operation, point: Triple, epoch: Array | None, rows: Any) -> Triple:
        lat, lon, h = (values[rows] for values in point)
        lon = lon - self.source.meridian if self.source.meridian else lon
        lat, lon, h = operation.on_geodetic(lat, lon, h, self._epoch(operation, epoch, rows))
        return lat, proj.wrapped(lon + self.target.meridian), h

    def _in_3d(
        self, flat: Operation, point: Triple, epoch: Array | None, rows: Any, findings: Findings
    ) -> Triple:
        """The height comes from the best 3D operation, if the position's own is 2D."""
        lat, lon, h = self._run(flat, point, epoch, rows)
        if not flat.is_flat:
            return lat, lon, h
        u, v, w = (values[rows] for values in point)
        when = epoch if epoch is None or epoch.size == 1 else epoch[rows]
        made = Choice(
            u + 0 * lat, v, lambda one, at: self._run(one, (u, v, w), when, at),
            Findings(u.size), USUAL, "",
        )  # fmt: skip
        made.offer(self.solid(epoch is not None))
        text = (
            f"No 3D shift {self._title} covers {{count}} point[|s], so [its|their]"
            f" ellipsoidal height[|s]"
            " [was|were] left as [it is|they are], and may be tens of metres off."
        )
        if count := int(made.left.sum()):
            findings.counts[Finding("warning", text, kind=HEIGHT_LEFT)] += count
        return lat, lon, np.where(made.left, h, made.results[2])

    def geodetic(
        self, point: Triple, epoch: Array | None, findings: Findings, height: bool = True
    ) -> Triple:
        """Without `height`, only the latitude and the longitude of the result are meant."""
        point = point[0], proj.wrapped(point[1]), point[2]
        lat = point[0] + 0 * point[2] if epoch is None else point[0] + 0 * (point[2] + epoch)

        def run(operation: Operation, rows: Any) -> Triple:
            if height:
                return self._in_3d(operation, point, epoch, rows, findings)
            return self._run(operation, point, epoch, rows)

        return self._choose(lat, point[1], epoch, run, findings)

    def ecef(
        self, point: Triple, epoch: Array | None, findings: Findings, like: Triple | None = None
    ) -> Triple:
        """Each point gets the operation of its counterpart in `like`, if that is given."""
        angles = operations.to_geodetic(self.source.body.axes, *point)

        def run(operation: Operation, rows: Any) -> Triple:
            x, y, z = (values[rows] for values in point)
            if (stage := operation.on_ecef) and not self.assumed:
                x, y, z = stage([x, y, z], self._epoch(operation, epoch, rows), [])
            elif not (operation.is_null and self._alike):
                moved = self._in_3d(operation, angles, epoch, rows, findings)
                x, y, z = operations.to_ecef(self.target.body.axes, *moved)
            return x, y, z

        lat, lon, _ = operations.to_geodetic(self.source.body.axes, *like) if like else angles
        dated = lat if epoch is None or np.isfinite(epoch).all() else lat + 0 * epoch
        return self._choose(dated, lon, epoch, run, findings)


@functools.lru_cache(maxsize=64)
def between(source: Crs, target: Crs, policy: Policy = USUAL) -> Shift | None:
    """None if the two share their datum."""
    return None if source.shares_datum(target) else Shift(source, target, policy)
