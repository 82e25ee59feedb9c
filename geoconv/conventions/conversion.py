"""A conversion in the user's conventions: origin, geoid, units, and the form of the results."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from geoconv import catalog
from geoconv.arrays import labels
from geoconv.body import as_body, is_earth
from geoconv.conventions.arguments import read_point
from geoconv.conventions.log import log
from geoconv.earth import geoid
from geoconv.errors import UsageError
from geoconv.frames import routes
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation.output import Output
from geoconv.notation.units import ANGLES, LENGTHS, is_angle
from geoconv.options import Options

# Decimals beyond those of a metre, for about the same step on the ground.
_MORE_DECIMALS = {"km": 3, "deg": 5, "rad": 7, "dms": 2}


def _for_origin(options: Options) -> Options:
    """An origin is read like an input point, but nobody types one in a logger's encodings."""
    angle = options.in_angle if options.in_angle in ANGLES else None
    return replace(
        options,
        in_angle=angle,
        in_unit=None if options.in_unit in ("cm", "mm") else options.in_unit,
        missing=None,
    )


class Conversion:
    """What the options ask for, once the input's frame is known."""

    def __init__(self, options: Options, source: str) -> None:
        self.options, self.source = options, source
        self.body = as_body(options.body)
        self.route = self._route(source, options.target)
        frame = FRAMES[options.target]
        self.outputs = [
            self._output(*pair) for pair in zip(frame.names, frame.quantities, strict=True)
        ]
        if options.default_height is not None and source != "geodetic":
            raise UsageError(f"--default-height fills geodetic heights, and the input is {source}.")
        self.origin = self._origin()
        has_geodetic = "geodetic" in (source, options.target) or self.route.needs_origin
        self._grid = None
        if options.geoid is not None:
            if not has_geodetic:
                raise UsageError("--geoid governs geodetic heights, and this conversion has none.")
            if not is_earth(self.body):
                if geoid.is_earths(options.geoid):
                    raise UsageError(f"{options.geoid} is Earth's geoid. Drop --geoid or --body.")
                log.warning(
                    "The body is not Earth. Check that the geoid grid %s is that body's own.",
                    options.geoid,
                )
            self._grid = geoid.load(options.geoid)
        if self.origin is not None:
            self.origin = self._above_ellipsoid(self.origin)
            if np.isinf(self.origin[2]):
                raise UsageError(f"--origin lies outside the geoid grid {options.geoid}.")
        if (source == "geodetic" or self.origin) and not is_earth(self.body):
            hint = " For planetocentric ones, pass --from spherical." * (source == "geodetic")
            log.info("Latitudes were taken as geodetic (planetographic).%s", hint)
        if isinstance(options.body, str):
            self._remark_on_name(options.body)

    def _remark_on_name(self, name: str) -> None:
        """What the body's name or code implies, and its semi-axes do not carry."""
        quantities = FRAMES[self.source].quantities + FRAMES[self.options.target].quantities
        has_longitude = "longitude" in quantities or self.origin is not None
        if has_longitude and not self.options.west_positive and catalog.runs_west(name):
            log.warning(
                "Longitude in %s runs west, but only its ellipsoid is used, so longitudes are"
                " east-positive. To follow it, pass --west-positive.",
                name,
            )
        if name.rstrip().endswith(")") and self.body.name.endswith("Sphere"):
            log.info("PROJ holds %s only as a sphere, of radius %.0f m.", name, self.body.a)

    def _route(self, source: str, target: str) -> routes.Route:
        return routes.find(source, target, self.body, self.options.method, True)

    def _output(self, name: str, quantity: str) -> Output:
        options = self.options
        unit = options.out_angle if is_angle(quantity) else options.out_unit
        west = quantity == "longitude" and options.west_positive
        parts = [name, "west" * west, "msl" * (name == "h" and options.geoid is not None)]
        parts.append("" if unit in ("m", "deg") else unit.replace("-", "_"))
        decimals = options.decimals(_MORE_DECIMALS.get(unit, 0))
        wraps = quantity == "azimuth" or (quantity == "longitude" and int(options.lon_range) == 360)
        return Output("_".join(filter(None, parts)), quantity, unit, decimals, west, wraps)

    def _origin(self) -> list[Array] | None:
        given = self.options.origin
        if given is None:
            if self.route.needs_origin:
                raise UsageError("A local frame needs --origin LAT,LON,H, or --origin first.")
            return None
        if not (FRAMES[self.source].local or FRAMES[self.options.target].local):
            raise UsageError("--origin belongs to the frames enu, ned and aer. Is --from missing?")
        if isinstance(given, str) and given == "first":
            if FRAMES[self.source].local:
                raise UsageError("--origin first needs absolute positions. Give LAT,LON,H.")
            return None
        labels.check(given)
        parts = [given] if isinstance(given, str) else list(map(str, given))
        try:
            origin = read_point(parts, "geodetic", _for_origin(self.options))
        except ValueError as error:
            raise UsageError(f"--origin: {error}") from None
        if np.isnan(origin).any():
            raise UsageError("--origin: a coordinate is missing. Give LAT,LON,H.")
        return origin + [np.zeros(1)] * (3 - len(origin))

    @property
    def awaits_origin(self) -> bool:
        return self.route.needs_origin and self.origin is None

    def _above_ellipsoid(self, point: Sequence[Array]) -> list[Array]:
        lat, lon, h = point
        return [lat, lon, h if self._grid is None else h + geoid.undulation(self._grid, lat, lon)]

    def _complete(self, values: Sequence[Array]) -> list[Array]:
        """All three coordinates, with heights above the ellipsoid."""
        if len(values) == 2 and self.source == "spherical":  # on the surface
            rays = self._route("spherical", "ecef")((*values, np.ones(1)), 1)
            square = sum((ray / axis) ** 2 for ray, axis in zip(rays, self.body.axes, strict=True))
            return [*values, 1 / np.sqrt(square)]
        height = (self.options.default_height or 0) * LENGTHS[self.options.in_unit or "m"]
        point = list(values) if len(values) == 3 else [*values, np.full_like(values[0], height)]
        return self._above_ellipsoid(point) if self.source == "geodetic" else point

    def to(self, target: str, values: Sequence[Array]) -> Sequence[Array]:
        """The points in another frame, in metres and degrees."""
        return self._along(self._route(self.source, target), self._complete(values))

    def _along(self, route: routes.Route, point: Sequence[Array]) -> Sequence[Array]:
        if not route.needs_origin:
            return route(point, 1)
        if self.origin is None and FRAMES[self.source].local:
            raise UsageError("Placing local coordinates on the body needs --origin LAT,LON,H.")
        origin = self.origin or [np.full(1, np.nan)] * 3
        return route([*point, *(part.reshape(()) for part in origin)], 1)

    def run(self, values: Sequence[Array]) -> tuple[list[Array], dict[int, str]]:
        """The results in the output's conventions, and the complaint about each point off the
        geoid's grid."""
        point = self._complete(values)
        off_grid = np.isinf(point[2])
        if self.awaits_origin:
            self._take_origin(point)
        u, v, w = self._along(self.route, point)
        if self.options.target == "geodetic" and self._grid is not None:
            w = w - geoid.undulation(self._grid, u, v)
            off_grid |= np.isinf(w)
            u, v, w = (np.where(off_grid, np.nan, part) for part in (u, v, w))
        pairs = zip(self.outputs, (u, v, w), strict=True)
        complaint = f"the point is outside the geoid grid {self.options.geoid}. Use a wider one."
        faults = dict.fromkeys(np.flatnonzero(off_grid).tolist(), complaint)
        return [output.express(result) for output, result in pairs], faults

    def _take_origin(self, point: Sequence[Array]) -> None:
        first = np.flatnonzero(np.isfinite(point).all(axis=0))[:1]
        if first.size:
            self.origin = list(self._route(self.source, "geodetic")([p[first] for p in point], 1))
            log.info(
                "The origin is the first point: latitude %.11f, longitude %.11f,"
                " %.6f m above the ellipsoid.",
                *np.concatenate(self.origin),
            )
