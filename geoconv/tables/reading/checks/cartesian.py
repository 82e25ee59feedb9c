"""Checks of x, y and z against the body, and of angles against x, y and z."""

from collections.abc import Iterator

import numpy as np

from geoconv.body import Body, is_earth
from geoconv.engine.system import CoordinateSystem
from geoconv.engine.transformer import Transformer
from geoconv.findings import (
    OFF_BODY,
    STRAY_ROWS,
    Finding,
    Remedy,
)
from geoconv.meaning import plausibility
from geoconv.meaning.settings import take_apart
from geoconv.methods.types import Array
from geoconv.notation.patterns import later
from geoconv.notation.units import LENGTHS
from geoconv.tables.reading import guesses, named
from geoconv.tables.reading.binding import bind, resolution
from geoconv.tables.reading.checks.case import INERTIAL, Case, check, doubt, support
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.words import vocabulary as v

_METRES_IN_A_DEGREE = 111_000
#: Frames of date, the ecliptic, and GMAT's other centres, as in Sat.LunaMJ2000Eq.X.
_OF_DATE = r"(?i:(?<![a-z])(tod|cirs|b1950)(?![a-z])|eclip)|(MJ2000|TOD|MOD)Ec|(TOD|MOD)Eq"
_FOREIGN = {
    "ecef": later(_OF_DATE),
    "inertial": later(rf"{_OF_DATE}|(Luna|Moon|Sun|Mars|Venus|Jupiter)(MJ2000|ICRF)"),
}
_BELOW_QUAKES = 0.85  # of the way from the centre to the surface
_EARTH_RATE = 7.292115e-5  # radians in a second


def _points(case: Case) -> list[Array]:
    return [values.numbers[case.complete] for values in case.values]


@check("ecef", kind=OFF_BODY)
def points_fit_the_body(case: Case) -> Iterator[Finding]:
    points = _points(case)
    if not points[0].size:
        return
    found = plausibility.misplaced(points, case.body, case.columns[0].axis.unit)
    if found is None:
        if plausibility.on_surface(points, case.body):
            yield support("The points lie on the surface.")
        return
    if plausibility.is_confirmed(found, case.settings.request):
        return
    if not found.deep and case.evidence.name(case.columns[0].field).has(v.ECEF):
        return
    if found.cause in LENGTHS:
        remedy = Remedy(f"they are in {found.cause}", {"in_unit": found.cause})
        yield doubt(found.text, remedy, confirm={"in_unit": "m"}, likely=True)
        return
    x, y, z = case.selection.picks
    degrees = {"source": "geodetic", **case.choosing([y, x, z])}
    remedies = [Remedy("they are", degrees)] if found.cause == "degrees" else []
    yield doubt(found.text, *remedies, confirm={"source": "ecef"})


@check("ecef", kind=STRAY_ROWS)
def no_row_strays_inside(case: Case) -> Iterator[Finding]:
    """A list of stations may mix x, y, z with rows in another frame or unit."""
    if case.request.option("in_unit") is not None or not case.body.name:
        return
    x, y, z = (one.numbers / axis for one, axis in zip(case.values, case.body.axes, strict=True))
    levels = np.hypot(np.hypot(x, y), z)
    # Receivers log (0, 0, 0) until they have a fix.
    deep = np.flatnonzero((levels > 0) & (levels < _BELOW_QUAKES))
    if deep.size and np.count_nonzero(np.abs(levels - 1) < 0.0015) > max(deep.size, 4):
        yield doubt(
            f"Most points lie on {case.body.name}, but some lie deep inside it,"
            f" first on {case.evidence.sample.noun} {case.evidence.rows[deep[0]].line}. Such rows"
            " may be in another frame or unit: convert them apart.",
            confirm={"in_unit": case.columns[0].axis.unit},
        )


@check("ecef", *INERTIAL)
def axes_are_ones_that_geoconv_has(case: Case) -> Iterator[Finding]:
    column, frame = case.columns[0], case.selection.frame
    is_settled = frame == case.request.kind == "ecef"
    if not is_settled and _FOREIGN["ecef" if frame == "ecef" else "inertial"].search(column.label):
        yield doubt(
            f"The name of column {column.label} suggests other axes or another centre than"
            f" {frame}'s. Export the points in ECEF, TEME, GCRS or EME2000, about the Earth; or, if"
            " they are, rename the columns.",
            confirm={"source": "ecef"} if frame == "ecef" else {},
        )


@check(*INERTIAL)
def orbit_clears_the_earth(case: Case) -> Iterator[Finding]:
    unit = case.columns[0].axis.unit
    if case.request.option("in_unit") is None and (
        found := plausibility.buried(_points(case), case.body, unit)
    ):
        remedies = [Remedy("they are in km", {"in_unit": "km"})] if found.cause == "km" else []
        yield doubt(found.text, *remedies, confirm={"in_unit": unit}, likely=True)


@check("ecef")
def orbit_turns_with_the_earth(case: Case) -> Iterator[Finding]:
    """In an inertial frame an orbit keeps its plane. In ECEF the plane drifts westwards."""
    points = np.transpose(_points(case))
    if case.request.kind == "ecef" or len(points) < 10 or not is_earth(case.body):
        return
    radii = np.linalg.norm(points, axis=1)
    if radii.min() < 6.5e6 or radii.max() > 1e12:
        return
    ways = points / radii[:, None]
    arc = np.linalg.norm(np.diff(ways, axis=0), axis=1)
    _, sizes, axes = np.linalg.svd(ways, full_matrices=False)
    # While a satellite covers an arc, the Earth turns by this much and bends its track.
    turn = arc.sum() * _EARTH_RATE * np.sqrt(plausibility.quantile(radii) ** 3 / 3.986e14)
    bend = min(turn * min(arc.sum(), 2) * np.hypot(*axes[2, :2]), 1) / 30
    if arc.max() < 1 and bend > 2e-4 and sizes[2] / len(points) ** 0.5 < bend / 8:
        yield doubt(
            "The points keep to one plane, as an orbit does in an inertial frame. Read as ECEF,"
            " their longitudes are not a ground track. If they are inertial, name the frame with"
            " --from: teme, gcrs or eme2000.",
            confirm={"source": "ecef"},
        )


@remembered
def _witness(evidence: Evidence, body: Body) -> list[Array] | None:
    """The latitudes, longitudes and heights of a set of x, y and z that lies on the surface."""
    settings = take_apart("geodetic", body=body)
    found = [
        picks for rank in named.ranks(evidence, "ecef", settings.request)[:1] for picks in rank
    ]
    if not evidence.labels:
        found = [guess.picks for guess in guesses.triples(evidence) if guess.score > 2]
    for picks in found[:3]:
        case = Case(evidence, settings, bind(evidence, "ecef", picks, settings))
        if case.complete.any() and plausibility.on_surface(_points(case), body):
            to_geodetic = Transformer(CoordinateSystem("ecef", body=body), "geodetic")
            return list(to_geodetic.solve([values.numbers for values in case.values], {}, 1)[0])
    return None


@check("geodetic")
def two_sets_agree(case: Case) -> Iterator[Finding]:
    if not (witness := _witness(case.evidence, case.body)):
        return
    rows = case.placed & ~np.isnan(witness[0])
    if not rows.any():
        return
    lat, lon, *h = (
        own.numbers[rows] - other[rows] for own, other in zip(case.values, witness, strict=False)
    )
    east = ((lon + 180) % 360 - 180) * np.cos(np.radians(witness[0][rows]))
    apart = plausibility.quantile(np.hypot(lat, east)) * _METRES_IN_A_DEGREE
    slack = 500 + 2 * _METRES_IN_A_DEGREE * resolution(case.evidence, case.columns[0])
    rise = np.abs(h[0][~np.isnan(h[0])]) if h else np.empty(0)
    if apart <= slack:
        yield support("The angles agree with x, y and z.")
        if rise.size and plausibility.quantile(rise) < 2:
            yield support("The height agrees with x, y and z.")
        elif rise.size and plausibility.quantile(rise) > 150 and not case.request.option("in_unit"):
            ratio = np.nanmedian(witness[2][rows]) / np.nanmedian(
                case.values[2].numbers[rows] + 1e-9
            )
            units = [unit for unit, size in LENGTHS.items() if 0.7 < ratio / size < 1.4]
            typical = plausibility.quantile(rise)
            yield doubt(
                f"The heights differ from those of x, y and z by {typical:.0f} m.",
                *(Remedy(f"they are in {unit}", {"in_unit": unit}) for unit in units[:1]),
                confirm={"in_unit": case.columns[2].axis.unit},
                likely=True,
            )
    elif case.request.kind != "geodetic":
        yield doubt(
            f"The angles and the columns of x, y and z are {apart / 1000:.0f} km apart.",
            Remedy("the decimals are minutes and seconds", {"in_angle": "dd.mmss"}),
            Remedy("the angles are radians", {"in_angle": "rad"}),
            Remedy("the columns are swapped", case.swapped()),
            Remedy("longitude grows westwards", case.negated(1)),
            confirm={"source": "geodetic"},
            likely=True,
        )
