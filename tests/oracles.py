"""Answers that share no code with geoconv."""

import decimal
import functools
import os
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest

EPS = 2.0**-52
ROOT = Path(__file__).parent.parent
WGS84 = (6378137.0, 6378137.0, 6378137.0 - 6378137.0 / 298.257223563)
mp.mp.dps = 60


def normal(lat, lon):
    lat, lon = mp.mpf(float(lat)) / 180, mp.mpf(float(lon)) / 180
    return [mp.cospi(lat) * mp.cospi(lon), mp.cospi(lat) * mp.sinpi(lon), mp.sinpi(lat)]


def exact_ecef(lat, lon, h, axes=WGS84):
    return list(_exact_ecef(float(lat), float(lon), float(h), tuple(axes)))


@functools.cache  # the kernels ask the same questions, and mostly give the same answers
def _exact_ecef(lat, lon, h, axes):
    n, e = normal(lat, lon), [mp.mpf(axis) for axis in axes]
    reach = mp.norm([a * k for a, k in zip(e, n, strict=True)])
    return [k * (a * a / reach + h) for a, k in zip(e, n, strict=True)]


def residual(point, answer, axes=WGS84):
    """How far the answer, mapped back exactly, lies from the point."""
    back = exact_ecef(*answer, axes)
    return float(mp.norm([b - float(p) for b, p in zip(back, point, strict=True)]))


def exact_distance(point, axes, farthest=False):
    """The signed distance, by Eberly's bisection in high precision.

    A nudge far below double precision moves the point off the planes of symmetry.
    """
    return _exact_distance(tuple(map(float, point)), tuple(map(float, axes)), farthest)


@functools.cache
def _exact_distance(point, axes, farthest):
    with decimal.localcontext(prec=60):  # several times as fast as mpmath
        e = [Decimal(axis) for axis in axes]
        y = [abs(Decimal(p)) + max(e) * Decimal("1e-45") for p in point]
        c = [max(e) ** 2 - a * a if farthest else a * a - min(e) ** 2 for a in e]
        weighted = [a * p for a, p in zip(e, y, strict=True)]
        low, high = min(weighted) / 2, sum(w * w for w in weighted).sqrt()
        for _ in range(90):
            u = (low * high).sqrt()
            above = sum((w / (u + k)) ** 2 for w, k in zip(weighted, c, strict=True)) > 1
            low, high = (u, high) if above else (low, u)
        length = sum((p / (u + k)) ** 2 for p, k in zip(y, c, strict=True)).sqrt()
        return float((u + max(e) ** 2 if farthest else u - min(e) ** 2) * length)


def random_rotation(random, n):
    return np.linalg.qr(random.normal(size=(n, n)))[0]


def support(shape, direction):
    """The point of an ellipsoid that reaches farthest in a direction."""
    matrix = shape.rotation * shape.semi_axes
    along = direction @ matrix
    return shape.center + matrix @ along / np.linalg.norm(along)


def off_surface(shape, points):
    """The distance of points from an ellipsoid's surface, to first order."""
    u = (points - shape.center) @ shape.rotation / shape.semi_axes
    return np.abs((u * u).sum(axis=-1) - 1) / (2 * np.linalg.norm(u / shape.semi_axes, axis=-1))


def tool(name):
    """An outside program or file, which CI installs, though not where it builds wheels."""
    found = shutil.which(name) or (name if Path(name).is_file() else None)
    if not found and (not os.environ.get("CI") or os.environ.get("CIBUILDWHEEL")):
        pytest.skip(f"{name} is not installed")
    assert found, f"{name} is not installed"
    return found


def cart_convert(points, *flags):
    """GeographicLib's answers, to a nanometre."""
    text = "".join(" ".join(f"{value:.20f}" for value in point) + "\n" for point in points)
    arguments = [tool("CartConvert"), "-p", "9", *map(str, flags)]
    done = subprocess.run(arguments, input=text, capture_output=True, text=True, check=True)
    return np.loadtxt(done.stdout.splitlines())


def sample(random, count, low, high):
    """Latitudes and longitudes spread evenly, and heights in a band."""
    sine, lon, h = random.uniform((-1, -180, low), (1, 180, high), (count, 3)).T
    return np.degrees(np.arcsin(sine)), lon.copy(), h.copy()
