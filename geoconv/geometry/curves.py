"""Every curve and tangent point in which two ellipsoids meet.

Eberly's *Intersection of Ellipsoids* (§2.2) walks to one point and traces one curve from it, which
misses a second curve and stalls at a tangency. We sweep instead. With one ellipsoid as the unit
sphere, cut both by the parallel planes in which the other's sections are circles too. On each
slice Q is then a plain sinusoid, so its two zeros have a closed form, and the slice meets the
intersection exactly when its least Q is ≤ 0 ≤ its greatest. Both extremes are monotonic between
the critical points of Q, so no component can hide: each is one run of latitudes.
"""

import numpy as np

from geoconv.geometry.level import Level, runs
from geoconv.methods.secular import power_of_two
from geoconv.methods.types import Array

_CIRCLE_POINTS = 256
_MAX_HALVINGS = 50
# Where a chord is compared with its arc. They crowd the ends, where a hairpin can hide.
_PROBES = (1 - np.cos(np.arange(1, 16) * np.pi / 16)) / 2


class _Slices:
    """The sphere's circles of latitude φ about the axis of the circular sections."""

    def __init__(self, level: Level) -> None:
        self.level = level
        a, b = np.sqrt(-np.diff(level.d))
        a, b = (a / np.hypot(a, b), b / np.hypot(a, b)) if a or b else (1, 0)
        self.axis, self.plane = np.array([a, 0, b]), np.array([[-b, 0, a], [0, 1, 0]])
        # Within the slice at height τ, Q rises along rate·τ + base.
        across = self.plane @ level.matrix.T
        self.rate, self.base = across @ level.matrix @ self.axis, across @ level.offset

    def at(self, phi: Array, cosine: Array | float, sine: Array | float = 0.0) -> Array:
        """The point of each slice at this angle from its greatest Q."""
        height = np.sin(phi)
        u, v = (height[:, None] * self.rate + self.base).T
        u = np.where((u == 0) & (v == 0), 1, u)
        around = np.array([u * cosine - v * sine, v * cosine + u * sine]) / np.hypot(u, v)
        return height[:, None] * self.axis + (np.cos(phi) * around).T @ self.plane  # type: ignore[no-any-return]

    def top(self, phi: Array) -> Array:
        return self.at(phi, 1.0)

    def bottom(self, phi: Array) -> Array:
        return self.at(phi, -1.0)

    def zero(self, phi: Array, branch: Array) -> Array:
        """The zero of Q on one side, ±1, or with 0, the turning point where the two join."""
        high = np.maximum(self.level.value(self.top(phi)), 0)
        depth = np.maximum(-self.level.value(self.bottom(phi)), 0)
        high = np.where(high + depth == 0, 1, high)
        cosine, sine = (depth - high) / (high + depth), 2 * np.sqrt(high * depth) / (high + depth)
        return self.at(phi, np.where(branch == 0, np.copysign(1, cosine), cosine), branch * sine)

    def nodes(self) -> Array:
        """Sorted latitudes between which both extremes are monotonic."""
        critical = self.level.critical_points()
        radii = np.linalg.norm(critical @ self.plane.T, axis=1)
        # Where the slope within a slice is least, the extremes can swap sides, with a kink.
        kink = np.arcsin(-self.base[0] / self.rate[0])
        nodes = np.r_[np.arctan2(critical @ self.axis, radii), kink, -np.pi / 2, np.pi / 2]
        return np.unique(nodes[np.isfinite(nodes)])


def trace(level: Level) -> tuple[list[Array], list[Array]]:
    """The isolated points and the loops, on the unit sphere. The caller closes each loop."""
    slices = _Slices(level)
    nodes = slices.nodes()
    paths = slices.top, slices.bottom
    roots = [level.roots(path, nodes, level.side(path(nodes))) for path in paths]
    phi = np.unique(np.concatenate([nodes, *roots]))
    high, low = (
        np.where(np.isin(phi, found), 0, level.side(path(phi)))
        for path, found in zip(paths, roots, strict=True)
    )
    points, curves = [], []
    for run in runs((high >= 0) & (low <= 0)):
        lats, tops, bottoms = phi[run], high[run], low[run]
        whole = (tops == 0) & (bottoms == 0)  # the slice lies on both surfaces all the way round
        at_pole = np.abs(lats) == np.pi / 2
        if whole.all() and not at_pole.any():
            best = lats[
                np.argmin(np.abs(level.gap(slices.top(lats)) - level.gap(slices.bottom(lats))))
            ]
            curves.append(_circle(slices.axis, np.sin(best), np.cos(best)))
        elif not (tops > 0).any() or not (bottoms < 0).any():
            touching = slices.bottom(lats) if (tops > 0).any() else slices.top(lats)
            points.append(touching[np.argmin(np.abs(level.gap(touching)))])
        elif pair := _two_circles(slices, lats[whole]):
            curves += pair
        else:
            curves.append(_loop(slices, lats))
    return points, curves


def _circle(normal: Array, height: float, radius: float) -> Array:
    u, v = np.linalg.svd(normal[None])[2][1:]
    angle = np.arange(_CIRCLE_POINTS)[:, None] * (2 * np.pi / _CIRCLE_POINTS)
    return height * normal + radius * (np.cos(angle) * u + np.sin(angle) * v)  # type: ignore[no-any-return]


def _two_circles(slices: _Slices, whole: Array) -> list[Array] | None:
    """If a whole slice τ₀ is part of the curve, Q = (τ − τ₀) · (the equation of another plane)."""
    whole = whole[np.cos(whole) > 1e-4]
    if not whole.size:
        return None
    level, phi = (
        slices.level,
        whole[np.argmin(np.abs(np.sin(whole) * slices.rate[0] + slices.base[0]))],
    )
    along = level.matrix @ slices.axis
    curving = along @ along - level.d[1]
    normal = curving * slices.axis + 2 * slices.rate[0] * slices.plane[0]
    height = -(curving * np.sin(phi) + 2 * along @ level.offset) / np.linalg.norm(normal)
    if not abs(height) < 1:
        return None
    circles = [
        _circle(slices.axis, np.sin(phi), np.cos(phi)),
        _circle(normal / np.linalg.norm(normal), height, np.sqrt((1 - height) * (1 + height))),
    ]
    return circles if np.abs(level.gap(circles[1])).max() <= 16 * level.slack else None


def _loop(slices: _Slices, lats: Array) -> Array:
    """Up one branch and down the other, with points added until the polyline is smooth."""
    middle, half = (lats[0] + lats[-1]) / 2, (lats[-1] - lats[0]) / 2

    def point(angle: Array) -> Array:  # a cosine crowds the turning points, where zeros move fast
        phi = np.clip(middle - half * np.cos(angle), lats[0], lats[-1])
        return slices.zero(phi, np.where(angle % np.pi == 0, 0.0, np.sign(np.sin(angle))))

    # The nodes are vertices, for the curve can have a corner or cross itself there.
    marks = np.arccos(np.clip((middle - lats[1:-1]) / half, -1, 1))
    even = np.linspace(0, np.pi, 33)
    up = np.unique(np.r_[even, marks[np.abs(marks[:, None] - even).min(axis=1) > 1e-7]])
    up = up[np.r_[True, np.diff(up) > 1e-7]]
    angles = np.r_[up, 2 * np.pi - up[-2::-1]]
    points, to_world = point(angles), slices.level.to_world.T
    points[-1], to_world = points[0], to_world / power_of_two(np.abs(to_world).max())
    sags = np.full(len(angles) - 1, np.nan)  # NaN until measured
    for _ in range(_MAX_HALVINGS):
        world, steps = points @ to_world, np.diff(angles)
        extent, chords = np.ptp(world, axis=0).max(), np.diff(world, axis=0)
        long = np.linalg.norm(chords, axis=1) > extent / 40
        new, between = np.flatnonzero(np.isnan(sags) & ~long), (angles[:-1] + angles[1:]) / 2
        found = point(np.append(between, angles[new] + _PROBES[:, None] * steps[new]))
        arcs = (found[len(between) :] @ to_world).reshape(len(_PROBES), -1, 3)
        sags[new] = _stray(arcs - world[new], chords[new])
        at = np.flatnonzero((long | (sags > 1e-4 * extent)) & (steps > 1e-14))
        if not at.size or len(points) > 20_000:
            break
        sags[at] = np.nan
        sags = np.insert(sags, at + 1, np.nan)
        angles = np.insert(angles, at + 1, between[at])
        points = np.insert(points, at + 1, found[at], axis=0)
    return points[np.r_[True, np.diff(points, axis=0).any(axis=1)]][:-1]


def _stray(arcs: Array, chords: Array) -> Array:
    """How far each arc gets from its chord: from the segment, for an arc may overshoot its end."""
    along = (arcs * chords).sum(axis=-1) / np.maximum((chords * chords).sum(axis=-1), 1e-300)
    away = arcs - np.clip(along, 0, 1)[..., None] * chords
    return np.linalg.norm(away, axis=-1).max(axis=0)  # type: ignore[no-any-return]
