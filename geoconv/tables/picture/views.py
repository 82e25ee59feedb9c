"""The panels of a picture: a map, a plan or the sky, beside a profile."""

from typing import Any, NamedTuple

import numpy as np

from geoconv.body import Body, is_earth
from geoconv.earth import coasts, towns
from geoconv.functions.geodetic import geodetic_to_ecef
from geoconv.methods.trig import signed_longitude
from geoconv.methods.types import Array, Mask

_MAX_STRAYS, _STRAY_RATIO = 10, 4
_MAX_VECTORS = 3000  # more dots than this are a bitmap even in SVG and PDF
_SMALL = 3e-4  # radii: 2 km on the Earth, below which degrees say little
_COASTAL = 1e4  # metres: across less, a coast that is 1 km astray would mislead
_LOCAL = 5e5  # metres: across more, a town says little of where a map is
_DETAIL = 800  # steps across a map, finer than which a coast is not drawn
_RING = "crimson"


class Scene(NamedTuple):
    #: "map" (longitude, latitude, height), "plan" (east, north, up or down) or "sky" (AER).
    view: str
    #: The third coordinate's name, unless the input has none.
    third: str | None
    #: Of lengths.
    unit: str
    body: Body


def draw(figure: Any, scene: Scene, points: Array, title: str) -> None:
    """`points` has four rows: the row numbers, and the view's coordinates."""
    figure.suptitle(title, parse_math=False, fontsize=11)
    rows, x, y, z = points
    if not rows.size:
        figure.text(0.5, 0.5, "no points", ha="center", color="grey")
        return
    unit = scene.unit
    if unit == "m" and np.median(np.abs(z)) >= 1e5:
        z, unit = z / 1000, "km"
    label = f"{scene.third} ({unit})" if scene.third else "row"
    far = strays(_in_space(scene, x, y))
    odd = strays(z[None]) if scene.third else np.zeros_like(far)
    shade = z if scene.third else rows
    dots = _Dots(rows, shade, far | odd, (shade[~odd].min(), shade[~odd].max()))

    # A far point squeezes the others into a dot, so they get a panel of their own.
    chosen = [np.ones_like(far), ~far] if far.any() else [np.ones_like(far)]
    has_profile = scene.third is not None and rows.size > 1
    count = len(chosen) + has_profile
    widths = [[6.4], [6.6, 4.4], [4.0, 4.0, 4.0]][count - 1]
    height = (4.8, 4.4, 4)[count - 1]
    for k, which in enumerate(chosen):
        if scene.view == "map" and _kind_of_map(scene, x[which], y[which]) == "world":
            widths[k] = 2 * height - 1  # which fills the height that the labels leave
    figure.set_size_inches(sum(widths), height)
    grid = figure.add_gridspec(1, count, width_ratios=widths)
    for k, which in enumerate(chosen):
        view = {"map": _map, "plan": _plan, "sky": _sky}[scene.view]
        axes, across, up = view(figure, grid[k], scene, x[which], y[which])
        drawn = dots.scatter(axes, across, up, which)
        if k:
            axes.set_title(
                f"without the far points ({far.sum()})\n{axes.get_title()}".strip(), size=10
            )
    if has_profile:
        axes = _flat(figure, grid[-1], "row", label)
        axes.xaxis.get_major_locator().set_params(integer=True, nbins=4)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.yaxis.set_inverted(scene.third == "down")
        dots.scatter(axes, rows, z, chosen[0])
    if rows.size == 1:
        if scene.third:
            axes.set_title(f"{axes.get_title()}\n{scene.third} {z[0]:.9g} {unit}".strip(), size=10)
    elif np.ptp(dots.limits) > 0:
        bar = figure.colorbar(drawn, ax=axes, aspect=30, label=label)
        bar.formatter.set_useOffset(False)
        bar.ax.yaxis.set_inverted(scene.third == "down")


def strays(space: Array) -> Mask:
    """The few points that are several times as far from the middle as any of the others."""
    distance = np.linalg.norm(space - np.median(space, axis=1, keepdims=True), axis=0)
    top = np.sort(distance)[::-1][: min(_MAX_STRAYS, distance.size // 4) + 1]
    gaps = np.flatnonzero(top[:-1] > _STRAY_RATIO * top[1:] + 1e-6)  # rounding is no distance
    return np.asarray(distance >= (top[gaps[-1]] if gaps.size else np.inf))


class _Dots(NamedTuple):
    rows: Array
    shade: Array
    ringed: Mask
    limits: tuple[float, float]

    def scatter(self, axes: Any, x: Array, y: Array, which: Mask) -> Any:
        """Never joined by lines: the next row may be another satellite, or across a seam."""
        ringed, shade = self.ringed[which], self.shade[which]
        size = np.clip(400 / np.sqrt(x.size), 5, 45)
        style: dict[str, Any] = {"linewidths": 0, "rasterized": x.size > _MAX_VECTORS, "zorder": 3}
        style |= {"vmin": self.limits[0], "vmax": self.limits[1], "clip_on": False}
        drawn = axes.scatter(x, y, size, shade, cmap="viridis", **style)
        drawn.set_in_layout(False)
        if ringed.any():
            rings = {"facecolors": "none", "edgecolors": _RING, "zorder": 4, "clip_on": False}
            axes.scatter(x[ringed], y[ringed], 130, **rings)
            axes.scatter(x[ringed], y[ringed], 14, _RING, zorder=4, clip_on=False)
        for row, *at in zip(self.rows[which][ringed], x[ringed], y[ringed], strict=True):
            inward = -1 if axes.name != "polar" and at[0] > (x.min() + x.max()) / 2 else 1
            axes.annotate(
                f"row {row:,.0f}", at, (10 * inward, 0), textcoords="offset points", color=_RING,
                ha="left" if inward > 0 else "right", va="center", size=9, zorder=5,
                bbox={"color": "white", "alpha": 0.8, "pad": 1},
            )  # fmt: skip
        return drawn


def _in_space(scene: Scene, x: Array, y: Array) -> Array:
    """Cartesian, so that seams and poles are no special case."""
    if scene.view == "plan":
        return np.array([x, y])
    if scene.view == "sky":
        return _directions(x, y)
    return np.array(geodetic_to_ecef(y, x, 0.0, scene.body))


def _directions(around: Array, up: Array) -> Array:
    around, up = np.radians(around), np.radians(up)
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])


def _flat(figure: Any, place: Any, across: str, up: str) -> Any:
    axes = figure.add_subplot(place, xlabel=across, ylabel=up)
    axes.grid(color="0.9")
    axes.margins(0.07)
    axes.ticklabel_format(useOffset=False, scilimits=(-5, 9))
    axes.locator_params(axis="x", nbins=5)
    return axes


def _round(figure: Any, place: Any) -> Any:
    axes = figure.add_subplot(place, projection="polar")
    axes.grid(color="0.85")
    axes.tick_params(axis="y", labelsize=8, labelcolor="0.35")
    return axes


def _plan(figure: Any, place: Any, scene: Scene, east: Array, north: Array) -> tuple[Any, ...]:
    axes = _flat(figure, place, f"east ({scene.unit})", f"north ({scene.unit})")
    axes.set_aspect("equal", adjustable="datalim")
    (origin,) = axes.plot(0, 0, "k+", markersize=12, zorder=4)
    origin.set_in_layout(False)
    # A distant origin must not squeeze the points, unless there is only one.
    axes.ignore_existing_data_limits = bool(np.ptp(east) or np.ptp(north))
    return axes, east, north


def _sky(figure: Any, place: Any, _: Scene, azimuth: Array, elevation: Array) -> tuple[Any, ...]:
    axes = _round(figure, place)
    axes.set(theta_zero_location="N", theta_direction=-1)
    axes.set_thetagrids(range(0, 360, 45), ["N", "45°", "E", "135°", "S", "225°", "W", "315°"])
    rim = 90 - min(0, 15 * np.floor(elevation.min() / 15))
    rings = np.arange(30, rim + 1, 30)
    axes.set_rgrids(rings, [f"{90 - ring:.0f}°" for ring in rings])
    if rim > 90:
        axes.fill_between(np.linspace(0, 2 * np.pi, 181), 90, rim, color="0.92", zorder=0)
        axes.set_xlabel("grey: below the horizon", color="0.35", size=9)
    axes.set_rlim(0, rim)
    return axes, np.radians(azimuth), 90 - elevation


def _extent(scene: Scene, lon: Array, lat: Array) -> float:
    return float(np.ptp(_in_space(scene, lon, lat), axis=1).max())


def _kind_of_map(scene: Scene, lon: Array, lat: Array) -> str:
    extent, width = _extent(scene, lon, lat), np.ptp(unwrapped(lon))
    if 0 < extent < _SMALL * scene.body.a:
        return "close-up"
    if extent and width > 60 and (lat.min() > 60 or lat.max() < -60):
        return "polar"
    return "world" if extent == 0 or width > 180 or np.ptp(lat) > 90 else "region"


def _map(figure: Any, place: Any, scene: Scene, lon: Array, lat: Array) -> tuple[Any, ...]:
    views = {"close-up": _close_up, "polar": _polar, "world": _world, "region": _region}
    return views[_kind_of_map(scene, lon, lat)](figure, place, scene, lon, lat)


def _add_coasts(axes: Any, x: Array, y: Array) -> None:
    """As a bare artist, so that the points alone set the limits."""
    from matplotlib.lines import Line2D

    if x.size:
        axes.add_artist(Line2D(x, y, color="0.5", linewidth=0.6, zorder=2, in_layout=False))


def _world(figure: Any, place: Any, scene: Scene, lon: Array, lat: Array) -> tuple[Any, ...]:
    axes = _flat(figure, place, "longitude (° east)", "latitude (°)")
    axes.set(xticks=range(-180, 181, 60), yticks=range(-90, 91, 30))
    axes.set(xlim=(-180, 180), ylim=(-90, 90), aspect="equal")
    if is_earth(scene.body):
        _add_coasts(axes, *coasts.within(-180, 180, -90, 90, 360 / _DETAIL))
    if _extent(scene, lon, lat) == 0:
        axes.set_title(_position(scene, lat[0], lon[0]), size=10)
    return axes, signed_longitude(lon), lat


def _region(figure: Any, place: Any, scene: Scene, lon: Array, lat: Array) -> tuple[Any, ...]:
    axes, lon = _flat(figure, place, "longitude (° east)", "latitude (°)"), unwrapped(lon)
    x, y = (lon.min() + lon.max()) / 2, (lat.min() + lat.max()) / 2
    stretch = 1 / max(np.cos(np.radians(y)), 1e-3)
    axes.set_aspect(stretch, adjustable="datalim")
    axes.xaxis.set_major_formatter(lambda value, _: _tick(signed_longitude(value)))
    axes.yaxis.set_major_formatter(lambda value, _: _tick(value) if abs(value) <= 90 else "")
    extent = _extent(scene, lon, lat)
    if is_earth(scene.body) and extent < _LOCAL:
        axes.set_title(f"centred {towns.whereabouts(y, x)}", size=10)
    if is_earth(scene.body) and extent > _COASTAL:
        # The limits are only settled as the figure is laid out, so this reaches well past them.
        size = max(np.ptp(lon) / stretch, np.ptp(lat))
        across, up = min(1.5 * size * stretch, 360), 1.5 * size
        _add_coasts(axes, *coasts.within(x - across, x + across, y - up, y + up, size / _DETAIL))
    return axes, lon, lat


def _close_up(figure: Any, place: Any, scene: Scene, lon: Array, lat: Array) -> tuple[Any, ...]:
    """In metres from the middlemost point."""
    space = _in_space(scene, lon, lat)
    k = np.linalg.norm(space - space.mean(axis=1, keepdims=True), axis=0).argmin()
    east, north = _directions(lon[k] + np.array([90, 0]), np.array([0, lat[k] + 90])).T
    axes = _flat(figure, place, "east (m)", "north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_title(f"from {_position(scene, lat[k], lon[k])}", size=10)
    offsets = (space - space[:, [k]]).T
    return axes, (offsets * east).sum(axis=1), (offsets * north).sum(axis=1)


def _polar(figure: Any, place: Any, scene: Scene, lon: Array, lat: Array) -> tuple[Any, ...]:
    """As seen from above the pole."""
    from matplotlib.ticker import MaxNLocator

    axes, sign = _round(figure, place), int(np.sign(lat[0]))
    axes.set(theta_zero_location="S" if sign > 0 else "N", theta_direction=sign)
    axes.set_thetagrids(range(0, 360, 90), ["0°", "90°E", "180°", "90°W"])
    radius = 90 - np.abs(lat)
    axes.set_rticks(MaxNLocator(4).tick_values(0, radius.max())[1:])
    axes.set_rlim(0, 1.1 * radius.max())
    axes.yaxis.set_major_formatter(lambda value, _: f"{_tick(sign * (90 - value))}°")
    axes.set_title(f"around the {'north' if sign > 0 else 'south'} pole", size=10)
    if is_earth(scene.body):
        reach = 1.1 * radius.max()
        south, north = sorted([sign * 90, sign * (90 - reach)])
        x, y = coasts.within(-180, 180, south, north, 2 * reach / _DETAIL)
        _add_coasts(axes, np.radians(x), 90 - sign * y)
    return axes, np.radians(lon), radius


def unwrapped(lon: Array) -> Array:
    """Longitudes with their seam in the widest gap between them."""
    ordered = np.sort(lon)
    start = ordered[np.diff(ordered, prepend=ordered[-1] - 360).argmax()]
    return np.where(lon < start, lon + 360, lon)


def _tick(value: Any) -> str:
    return f"{round(float(value), 9) + 0.0:.10g}".replace("-", "−")


def _position(scene: Scene, lat: float, lon: float) -> str:
    text = f"{abs(lat):.8f}°{'S' if lat < 0 else 'N'} {abs(lon):.8f}°{'W' if lon < 0 else 'E'}"
    return f"{text}\n{towns.whereabouts(lat, lon)}" if is_earth(scene.body) else text
