"""What travels with a point: its velocity, uncertainty and attitude. One Jacobian carries them all.

Each is asked for by its arrays, or a mark, among those that go with the points.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from geoconv import results
from geoconv.engine.system import CoordinateSystem
from geoconv.errors import UsageError
from geoconv.findings import Finding
from geoconv.frames import derivatives
from geoconv.frames.steps import Context
from geoconv.frames.table import FRAMES
from geoconv.methods import attitude, linear
from geoconv.methods.linear import Linear, Matrix
from geoconv.methods.types import Mask
from geoconv.notation.units import size_of

VELOCITY = ("v0", "v1", "v2")
#: Three standard deviations, and perhaps the correlations of `PAIRS`.
SIGMA = ("s0", "s1", "s2", "r01", "r02", "r12")
PAIRS = (0, 1), (0, 2), (1, 2)
COVARIANCE = tuple(f"c{i}{k}" for i in range(3) for k in range(3))
#: Yaw, pitch and roll; or a quaternion, with w first.
ATTITUDE = ("a0", "a1", "a2", "a3")
#: The marks. Their values do not matter.
PER_YEAR, FACTORS, JACOBIAN = "per_year", "factors", "jacobian"
NAMES = frozenset((*VELOCITY, *SIGMA, *COVARIANCE, *ATTITUDE, PER_YEAR, FACTORS, JACOBIAN))
MARK = np.array(1.0)
YEAR = 365.25 * 86400
_DEFLECTION = 5e-4  # radians, which is more than any datum shift tilts the vertical

_NOT_CONFORMAL = Finding(
    "warning",
    "The projection is not conformal: at {count} point[|s] its scale depends on the direction. The"
    " scales given are means, and the convergence is the meridian's.",
)


class Ends(NamedTuple):
    """A whole conversion, for one block of points."""

    context: Context
    source: CoordinateSystem
    target: CoordinateSystem
    #: In metres.
    jacobian: Linear
    #: Takes the reason why some points have no result.
    refuse: Callable[[str, Mask], None]

    @property
    def in_units(self) -> Linear:
        into = Linear(linear.diagonal(*sizes(self.source)), is_orthogonal=False)
        out = linear.diagonal(*(1 / size for size in sizes(self.target)))
        return into.then(self.jacobian).then(Linear(out, is_orthogonal=False))


def units(system: CoordinateSystem) -> list[str]:
    """Of velocities and deviations along its axes."""
    is_grid = FRAMES[system.kind].grid
    return [axis.unit if is_grid else system.unit or "m" for axis in system.axes]


def sizes(system: CoordinateSystem) -> list[float]:
    return [size_of(unit) for unit in units(system)]


def attitude_type(kind: str) -> Any:
    """A frame without a north has quaternions."""
    return results.Quaternion if FRAMES[kind].names[0] == "x" else results.Attitude


def _velocity(ends: Ends) -> Sequence[Any]:
    given, (matrix, drift, _) = ends.context.given, ends.in_units
    turned = linear.apply(matrix, [given[name] for name in VELOCITY])
    seconds = YEAR if PER_YEAR in given else 1.0
    return [part + seconds * more for part, more in zip(turned, drift, strict=True)]


def _sigma(ends: Ends) -> Sequence[Any]:
    given = ends.context.given
    s, r = ([given.get(name, 0.0) for name in names] for names in (SIGMA[:3], SIGMA[3:]))
    is_negative = (s[0] < 0) | (s[1] < 0) | (s[2] < 0)
    ends.refuse("a standard deviation is negative.", np.asarray(is_negative))
    for part in r:
        ends.refuse("a correlation lies beyond ±1.", np.asarray(np.abs(part) > 1))
    # Correlations are often rounded to two decimals, which may take this a little below 0.
    volume = 1 + 2 * r[0] * r[1] * r[2] - linear.dot(r, r)
    ends.refuse("its correlations contradict each other.", np.asarray(volume < -0.03))
    a, b, c = (s[i] * s[k] * part for (i, k), part in zip(PAIRS, r, strict=True))
    own = (s[0] ** 2, a, b), (a, s[1] ** 2, c), (b, c, s[2] ** 2)
    found = linear.congruent(ends.in_units.matrix, own)
    s = [np.sqrt(np.maximum(found[k][k], 0)) for k in range(3)]
    r = [np.where(s[i] * s[k] == 0, 0, found[i][k] / (s[i] * s[k])) for i, k in PAIRS]
    return [*s, *(np.clip(part, -1, 1) for part in r)]


def _covariance(ends: Ends) -> Sequence[Any]:
    """Its diagonal, and then the entries of `PAIRS`."""
    given = ends.context.given
    own = [[given[name] for name in COVARIANCE[3 * k : 3 * k + 3]] for k in range(3)]
    ends.refuse("a variance is negative.", (own[0][0] < 0) | (own[1][1] < 0) | (own[2][2] < 0))
    for i, k in PAIRS:
        most = own[i][i] * own[k][k]
        ends.refuse("its covariance is not symmetric.", (own[i][k] - own[k][i]) ** 2 > 1e-10 * most)
        ends.refuse("a correlation lies beyond ±1.", own[i][k] ** 2 > 1.0001 * most)
    found = linear.congruent(ends.in_units.matrix, own)
    return [*(found[k][k] for k in range(3)), *(found[i][k] for i, k in PAIRS)]


def _from_ned(system: CoordinateSystem) -> Matrix:
    """From the axes that its attitudes are written against, to its own."""
    if system.kind == "ned" or attitude_type(system.kind) is results.Quaternion:
        return linear.IDENTITY
    signs = system.crs.signs if system.crs else (1.0, 1.0)
    return linear.product(linear.diagonal(*signs, 1.0), linear.ENU_NED)


def _attitude(ends: Ends) -> Sequence[Any]:
    parts = [ends.context.given[name] for name in ATTITUDE if name in ends.context.given]
    if len(parts) == 4:
        is_off = np.abs(np.sqrt(linear.dot(parts, parts)) - 1) > 0.01
        ends.refuse("its quaternion is far from unit length.", is_off)
        matrix = attitude.from_quaternion(*parts)
    else:
        matrix = attitude.from_angles(parts[0], parts[1], parts[2], ends.source.angle != "rad")
    own, back = matrix, linear.transposed(_from_ned(ends.target))
    for turn in _from_ned(ends.source), ends.jacobian.rotation(), back:
        matrix = linear.product(turn, matrix)
    if attitude_type(ends.target.kind) is results.Quaternion:
        return attitude.to_quaternion(matrix)
    locked: Any = attitude.LOCKED
    if FRAMES[ends.source.kind].has_height and FRAMES[ends.target.kind].has_height:
        # Two datums' verticals differ by arcseconds, which would make nonsense of the yaw of a
        # camera that looks straight down.
        locked = np.where(np.hypot(own[0][0], own[1][0]) < locked, _DEFLECTION, locked)
    return attitude.to_angles(matrix, ends.target.angle != "rad", locked)


def _factors(ends: Ends) -> Sequence[Any]:
    """Of the last grid on the way."""
    slopes, shrinking, signs = ends.context.memory[derivatives.GRID]
    (a, b), (c, d) = ([sign * s for s in row] for sign, row in zip(signs, slopes, strict=True))
    scale = np.sqrt(np.abs(a * d - b * c))
    ends.context.findings.count(_NOT_CONFORMAL, np.abs(a - d) + np.abs(b + c) > 1e-6 * scale)
    return np.degrees(np.arctan2(-b, d)), scale, scale * np.sqrt(shrinking)


def _jacobian(ends: Ends) -> Sequence[Any]:
    return [entry for row in ends.jacobian.matrix for entry in row]


class Quantity(NamedTuple):
    #: The name whose presence asks for it.
    key: str
    plural: str
    #: How many results it has. An attitude's depends on the frame.
    width: int
    compute: Callable[[Ends], Sequence[Any]]


#: In the order of their results.
QUANTITIES = {
    "velocity": Quantity(VELOCITY[0], "velocities", 3, _velocity),
    "sigma": Quantity(SIGMA[0], "standard deviations", 6, _sigma),
    "covariance": Quantity(COVARIANCE[0], "covariances", 6, _covariance),
    "attitude": Quantity(ATTITUDE[0], "attitudes", 0, _attitude),
    "factors": Quantity(FACTORS, "factors", 3, _factors),
    "jacobian": Quantity(JACOBIAN, "Jacobian", 9, _jacobian),
}


def asked(names: Collection[str]) -> Iterator[Quantity]:
    return (quantity for quantity in QUANTITIES.values() if quantity.key in names)


def width(names: Collection[str], target: CoordinateSystem) -> int:
    """How many results these names ask for."""
    return sum(one.width or len(attitude_type(target.kind)._fields) for one in asked(names))


def has_axes(system: CoordinateSystem) -> bool:
    """Whether it has axes in metres, and so anything can travel with its points."""
    return bool(FRAMES[system.kind].motion) and not (system.crs and system.crs.rotated)


def require(source: CoordinateSystem, target: CoordinateSystem, names: Collection[str]) -> None:
    """Refuse what these systems do not have."""
    for quantity in asked(names):
        for end in (end for end in (source, target) if not has_axes(end)):
            able = (name for name, frame in FRAMES.items() if frame.motion and name != "projected")
            raise UsageError(
                f"The frame {end.label} has no {quantity.plural}. Those that do are"
                f" {', '.join(able)} and the projected CRSs."
            )
    if FACTORS in names and not (FRAMES[source.kind].grid or FRAMES[target.kind].grid):
        raise UsageError("--factors belongs to a map grid: convert to or from UTM or such a CRS.")
    fields = attitude_type(source.kind)._fields
    if ATTITUDE[0] in names and len({*ATTITUDE} & {*names}) != len(fields):
        raise UsageError(f"In {source.label}, an attitude is {','.join(fields)}. Give those.")
