"""The worst error of ECEF → geodetic, by band and against altitude."""

import subprocess
from pathlib import Path
from typing import Any

import erfa
import mpmath as mp
import numpy as np
import pymap3d
import pyproj
from matplotlib.figure import Figure
from timing import geodetic_points
from transforms84 import transforms
from transforms84.systems import WGS84

import geoconv

BANDS = {
    "±10 km": (-1e4, 1e4),
    "low orbit": (2e5, 2e6),
    "GNSS to geostationary": (1.9e7, 3.6e7),
    "Moon's distance": (3.6e8, 4e8),
    "mantle": (-2.9e6, -1e4),
    "core": (-6.36e6, -2.9e6),
}
METHODS = {"geoconv": "eberly", "maisonobe": "maisonobe", "bowring": "bowring"}
PLOT = Path(__file__).parent.parent / "docs" / "error.png"


def answers(points: Any) -> dict[str, tuple[Any, bool]]:
    """Each converter's rows of latitude, longitude and height, and whether they are in degrees."""
    x, y, z = points.T
    text = "".join(f"{a:.20f} {b:.20f} {c:.20f}\n" for a, b, c in points)
    lines = subprocess.check_output(["CartConvert", "-r", "-p", "10"], input=text, text=True)
    inverse = pyproj.Transformer.from_pipeline("+proj=cart +ellps=WGS84 +inv")
    found = {
        name: (np.transpose(geoconv.ecef_to_geodetic(x, y, z, method=method)), True)
        for name, method in METHODS.items()
    }
    return found | {
        "GeographicLib": (np.loadtxt(lines.splitlines()), True),
        "pyproj": (np.transpose(inverse.transform(x, y, z))[:, [1, 0, 2]], True),
        "pyerfa": (np.transpose(erfa.gc2gd(1, points))[:, [1, 0, 2]], False),
        "pymap3d": (np.transpose(pymap3d.ecef2geodetic(x, y, z)), True),
        "transforms84": (
            transforms.ECEF2geodetic(points[:, :, None], WGS84.a, WGS84.b)[:, :, 0],
            False,
        ),
    }


def residual(point: Any, answer: Any, degrees: bool) -> float:
    """The answer, mapped back in 40 digits, against the input."""
    lat, lon = (mp.radians(angle) if degrees else mp.mpf(angle) for angle in answer[:2])
    (cos_lat, sin_lat), (cos_lon, sin_lon) = mp.cos_sin(lat), mp.cos_sin(lon)
    g = (1 - 1 / mp.mpf("298.257223563")) ** 2
    n = 6378137 / mp.sqrt(cos_lat**2 + g * sin_lat**2)
    r = (n + answer[2]) * cos_lat
    back = r * cos_lon, r * sin_lon, (n * g + answer[2]) * sin_lat
    return float(mp.norm([b - p for b, p in zip(back, point, strict=True)]))


def worst(count: int, low: float, high: float) -> dict[str, float]:
    points = np.transpose(geoconv.geodetic_to_ecef(*geodetic_points(count, low, high))).copy()
    points += np.random.default_rng(1).normal(size=points.shape) * 1e-3
    return {
        name: np.max(
            [residual(*pair, degrees) for pair in zip(points.tolist(), rows.tolist(), strict=True)]
        )
        for name, (rows, degrees) in answers(points).items()
    }


def main() -> None:
    mp.mp.dps = 40
    table = {band: worst(5000, *limits) for band, limits in BANDS.items()}
    print("\nWorst error to geodetic on WGS84, in metres, 5,000 points a band")
    print(f"{'':24}" + "".join(f"{name:>14}" for name in table["core"]))
    for band, errors in table.items():
        print(f"  {band:22}" + "".join(f"{error:14.1e}" for error in errors.values()))


def plot() -> None:
    mp.mp.dps = 40
    heights = np.geomspace(1e2, 4e8, 27)
    errors = [worst(400, h, h) for h in heights]
    figure = Figure(figsize=(7.5, 4), layout="constrained")
    axes = figure.add_subplot(xlabel="altitude (km)", ylabel="worst error (m)")
    for name in ("pymap3d", "pyproj", "transforms84", "pyerfa", "GeographicLib", "geoconv"):
        style = {"color": "black", "linewidth": 2.2} if name == "geoconv" else {}
        axes.loglog(heights / 1e3, [row[name] for row in errors], label=name, **style)
    axes.set_title("ECEF to geodetic on WGS84")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(PLOT, dpi=100)
