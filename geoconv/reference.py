"""Our methods beside pyproj, with each side's residual to show which is right."""

import functools
import os
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, Unpack

import numpy as np

from geoconv.body import Body, as_body
from geoconv.frames.table import METHODS
from geoconv.functions.geodetic import ecef_to_geodetic, geodetic_to_ecef
from geoconv.meaning.settings import Settings, take_apart
from geoconv.methods import doubled
from geoconv.methods.secular import power_of_two
from geoconv.methods.types import EPS, Array
from geoconv.options import Keywords

__all__ = ["Comparison", "verify"]

#: The stated bound on the residual, in units of max(|point|, longest² / shortest semi-axis).
BOUND = 4 * EPS

# Heights in metres on Earth, scaled to other bodies. A file's points go to the last band whose
# lower limit they reach.
_BANDS = {
    "core": (-6.35e6, -2.9e6),
    "mantle": (-2.9e6, -1e4),
    "surface": (-1e4, 1e4),
    "low orbit": (1e4, 2e6),
    "high orbit": (2e6, 3.6e7),
    "deep space": (3.6e7, 4e8),
}
_EARTH = 6356752.3


class Comparison(NamedTuple):
    """The worst case of one method in one band of altitude.

    Attributes
    ----------
    band : str
        "core", "mantle", "surface", "low orbit", "high orbit" or "deep space".
    points : int
        How many points lie in the band.
    method : str
        One of geoconv's methods, or "pyproj".
    from_pyproj : float
        How far the answer lies from pyproj's, in metres; NaN where pyproj cannot serve the body.
    residual : float
        How far the answer, converted back in extended precision, lies from the input, in metres.
    within_bound : bool or None
        Whether every residual is within the stated bound; None for a method that states none.

    Examples
    --------
    >>> verify("data/stations.csv", ["eberly"])[0].residual < 1e-8
    True
    """

    band: str
    points: int
    method: str
    from_pyproj: float
    residual: float
    within_bound: bool | None


def verify(
    path: str | os.PathLike[str] | None = None,
    methods: Sequence[str] | None = None,
    **options: Unpack[Keywords],
) -> list[Comparison]:
    """Convert points from ECEF to geodetic with geoconv and with pyproj, and measure the errors.

    Parameters
    ----------
    path : str or path, optional
        A table of points, read as `convert_file` reads it. By default, 5,000 sample points are
        taken in each band of altitude.
    methods : sequence of str, optional
        Some of "eberly", "maisonobe" and "bowring". By default, all that can serve the body.
    **options
        `body`, and how to read the table, as listed in `geoconv.options.Keywords`.

    Returns
    -------
    list of Comparison
        One for each band and method, the lowest band first.

    Raises
    ------
    DataError
        If the table cannot be read as points.
    UsageError
        If an option is invalid, or a method cannot serve the body.

    Examples
    --------
    >>> row = verify("data/stations.csv", ["eberly"])[0]
    >>> row.band, row.method, row.within_bound
    ('surface', 'eberly', True)
    """
    settings = take_apart("geodetic", **options)
    body = as_body(settings.request.option("body") or "WGS84")
    methods = methods or (METHODS if body.a == body.b else METHODS[:1])
    batches: Iterable[Sequence[Array]] = _samples(body)
    if path is not None:
        batches = _read(path, settings)
    worst: dict[tuple[str, str], Comparison] = {}
    for batch in batches:
        points = np.array(batch)
        for row in _compare(points[:, np.isfinite(points).all(axis=0)], body, methods):
            if old := worst.get((row.band, row.method)):
                row = row._replace(
                    points=old.points + row.points,
                    from_pyproj=float(np.maximum(old.from_pyproj, row.from_pyproj)),
                    residual=float(np.maximum(old.residual, row.residual)),
                    within_bound=old.within_bound and row.within_bound,
                )
            worst[row.band, row.method] = row
    return sorted(worst.values(), key=lambda row: list(_BANDS).index(row.band))


def _read(path: str | os.PathLike[str], settings: Settings) -> Iterator[Sequence[Array]]:
    from geoconv.tables import pipeline, plan

    for points in pipeline.read(path, settings, functools.partial(plan.plan, any_frame=True)):
        yield points.to("ecef")[0]


def _samples(body: Body) -> Iterator[Sequence[Array]]:
    random = np.random.default_rng(0)
    for low, high in _BANDS.values():
        sine, lon, h = random.uniform((-1, -180, low), (1, 180, high), (5000, 3)).T
        yield geodetic_to_ecef(np.degrees(np.arcsin(sine)), lon, h * min(body.axes) / _EARTH, body)


def _miss(answer: Sequence[Array], points: Array, body: Body) -> Array:
    """From the points to the answer mapped back in 32 digits, by no code of the kernels."""
    lat, lon, h = answer
    (sin_lat, cos_lat), (sin_lon, cos_lon) = doubled.sine_cosine(lat), doubled.sine_cosine(lon)
    normal = np.array([doubled.times(cos_lat, cos_lon), doubled.times(cos_lat, sin_lon), sin_lat])
    n, unit = (normal[:, 0], normal[:, 1]), power_of_two(max(body.axes))
    axes = np.array(body.axes)[:, None] / unit
    wide = doubled.times(n, (axes, 0 * axes))
    foot = doubled.over(
        doubled.times(wide, (axes, 0 * axes)), doubled.root(doubled.sum_of_squares(*wide))
    )
    scale = np.ldexp(0.5, np.frexp(np.maximum(np.abs(h), unit))[1])  # so that no product overflows
    rise = doubled.times(n, (h / scale, 0 * h))
    place = doubled.add((foot[0] * (unit / scale), foot[1] * (unit / scale)), rise)
    high, low = doubled.add(place, (-points / scale, 0 * points))
    return (high + low) * scale


def _length(v: Array) -> Array:
    return np.hypot(np.hypot(v[0], v[1]), v[2])  # type: ignore[no-any-return]


def _pyproj(points: Array, body: Body) -> Sequence[Array] | None:
    import pyproj

    if not body.a == body.b >= body.c:
        return None
    cart = pyproj.Transformer.from_pipeline(f"+proj=cart +a={body.a!r} +b={body.c!r} +inv")
    lon, lat, h = np.array(cart.transform(*points.tolist()))
    return lat, lon, h


@np.errstate(invalid="ignore")  # pyproj answers with infinity where it fails
def _compare(points: Array, body: Body, methods: Sequence[str]) -> list[Comparison]:
    x, y, z = points
    misses = {
        name: _miss(ecef_to_geodetic(x, y, z, body, method=name), points, body) for name in methods
    }
    if theirs := _pyproj(points, body):
        misses["pyproj"] = _miss(theirs, points, body)
    size = np.maximum(_length(points), max(body.axes) ** 2 / min(body.axes))
    bound = BOUND * size
    floors = [low * min(body.axes) / _EARTH for low, _ in _BANDS.values()]
    bands = np.searchsorted(floors[1:], ecef_to_geodetic(x, y, z, body).h, side="right")
    rows = []
    for name, miss in misses.items():
        residual, apart = _length(miss), _length(miss - misses.get("pyproj", np.nan))
        for index, band in enumerate(_BANDS):
            if (at := bands == index).any():
                within = bool((residual <= bound)[at].all())
                verdict = None if name in ("bowring", "pyproj") else within
                worst = float(apart[at].max()), float(residual[at].max())
                rows.append(Comparison(band, int(at.sum()), name, *worst, verdict))
    return rows
