"""Points that have been read, with the transformer of each."""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from geoconv.body import Body
from geoconv.engine import carried, pairing
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Transformer
from geoconv.errors import UsageError
from geoconv.findings import Findings
from geoconv.methods.types import Array, Mask


class Points(NamedTuple):
    #: Two or three coordinates, in metres and degrees.
    values: list[Array]
    #: What goes with them, as `Transformer.solve` takes it. An array of no dimension holds for all.
    given: dict[str, Array]
    transformers: Sequence[Transformer] = ()
    #: The index of each point's transformer, if there are several; -1 for a point that has none.
    which: NDArray[Any] | None = None
    #: In metres, for points without a third coordinate.
    default_height: float = 0.0

    def rows(self, rows: Mask | NDArray[np.intp] | None) -> "Points":
        """Some of them; with None, all."""
        if rows is None:
            return self
        return self._replace(
            values=[part[rows] for part in self.values],
            given={name: part[rows] if part.ndim else part for name, part in self.given.items()},
            which=None if self.which is None else self.which[rows],
        )

    def solve(
        self, instead: Callable[[Transformer], Transformer] | None = None
    ) -> tuple[Sequence[Array], Findings]:
        """The results of each point's transformer, or of the one that `instead` makes of it."""
        machines = [instead(one) if instead else one for one in self.transformers]
        if self.which is None:
            return machines[0].solve(self._with_third(machines[0].source), self.given, 1)
        size, findings, results = self.which.size, Findings(), np.empty(0)
        order = np.argsort(self.which, kind="stable")
        starts = np.searchsorted(self.which[order], np.arange(len(machines) + 1))
        for k, machine in enumerate(machines):
            rows = order[starts[k] : starts[k + 1]]
            some, own = self.rows(rows)._replace(transformers=[machine], which=None).solve()
            results = results if k else np.full((len(some), size), np.nan)
            results[:, rows] = some
            findings.counts += own.counts
            findings.faults |= {int(rows[at]): why for at, why in own.faults.items()}
        return list(results), findings

    def _with_third(self, source: CoordinateSystem) -> Sequence[Array]:
        if len(self.values) == 3:
            return self.values
        if source.kind != "spherical":
            return [*self.values, np.full_like(self.values[0], self.default_height)]
        rays = Transformer("spherical", "ecef").solve([*self.values, np.ones(1)], {}, 1)[0]
        square = sum((ray / axis) ** 2 for ray, axis in zip(rays, source.body.axes, strict=True))
        return [*self.values, 1 / np.sqrt(square)]  # on the surface

    def to(self, frame: str, datum: str | None = None) -> tuple[Sequence[Array], Findings]:
        """In "ecef" or "geodetic", above the ellipsoid; without `datum`, on `map_body`."""
        moves = self.transformers[0].chain.out_epoch
        unused = carried.NAMES - ({*carried.VELOCITY, carried.PER_YEAR} if moves else set())
        given = {name: part for name, part in self.given.items() if name not in unused}
        found, findings = self._replace(given=given).solve(lambda own: _aside(own, frame, datum))
        return found[:3], findings


@functools.lru_cache(maxsize=1024)
def _aside(own: Transformer, frame: str, datum: str | None) -> Transformer:
    source, epoch = own.chain.source, own.chain.target.epoch
    target = pairing.as_systems(source, frame)[1] if datum is None else CoordinateSystem(frame)
    target = target.changed(datum=datum, epoch=epoch)
    with contextlib.suppress(UsageError):  # the operation that the user chose may lead elsewhere
        return Transformer(source, target, **own.how)
    how: dict[str, Any] = {**own.how, "operation": None}
    return Transformer(source, target, **how)


def map_body(transformer: Transformer) -> Body:
    """WGS84, unless the input is on another planet, or on the ellipsoid of --body."""
    return _aside(transformer, "geodetic", None).chain.target.body
