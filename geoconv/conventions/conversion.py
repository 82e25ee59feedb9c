"""A conversion in the user's conventions: origin, datums, units, and the form of the results."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from geoconv import catalog
from geoconv.arrays import labels
from geoconv.body import Body, is_earth
from geoconv.conventions import columns, constants
from geoconv.conventions.arguments import default_reading, read_point
from geoconv.earth import lookup
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings, say
from geoconv.frames import routes
from geoconv.frames.steps import ORIGIN
from geoconv.frames.table import FRAMES
from geoconv.methods.types import Array
from geoconv.notation import zones
from geoconv.notation.units import ANGLES
from geoconv.options import Options

#: What comes with each point, by the names of a route's inputs.
Extras = Mapping[str, Array]


def _for_origin(options: Options) -> Options:
    """An origin is read like an input point, but nobody types one in a logger's encodings."""
    angle = options.in_angle if options.in_angle in ANGLES else None
    return replace(
        options,
        source=None,
        zone=None,
        in_angle=angle,
        in_unit=None if options.in_unit in ("cm", "mm") else options.in_unit,
        missing=None,
    )


class Conversion:
    """What the options ask for, once the input's frame is known."""

    def __init__(self, options: Options, source: str) -> None:
        self.options, self.source, self.target = options, source, options.target_frame
        self.constants = constants.given(options)
        datums = [
            None if d is None else lookup.as_text(d) for d in (options.in_datum, options.out_datum)
        ]
        self._terms = routes.Terms(
            datums[0],
            datums[1],
            options.allow_ballpark,
            None if options.geoid is None else os.fspath(options.geoid),
            options.time_scale or "utc",
            5 if options.digits is None else options.digits,
            velocity=options.velocity is not None,
            epoch=options.epoch is not None,
            wanted_zone=options.zone is not None and self.target == "utm",
            native=False,
        )
        self.route = self._route(options.target, self._terms)
        self.body = self.route.sides[0].body
        self.outputs = columns.outputs(options)
        self._refuse_idle_options()
        self.origin = self._origin()
        if self.origin is not None:
            self.origin = self._above_ellipsoid(self.origin)
        if (source == "geodetic" or self.origin) and not is_earth(self.body):
            is_open = source == "geodetic" and not options.in_system
            hint = " For planetocentric ones, pass `--from spherical`." if is_open else ""
            say(Finding("note", f"Latitudes were taken as geodetic (planetographic).{hint}"))
        if isinstance(options.body, str):
            self._remark_on_name(options.body)

    def _route(self, target: str, terms: routes.Terms) -> routes.Route:
        options = self.options
        source = options.in_system.text if options.in_system else self.source
        return routes.find(source, target, options.body, options.method, True, terms)

    def _refuse_idle_options(self) -> None:
        """An option that would change nothing shows that the conversion is not the one meant."""
        options, route = self.options, self.route
        inertial = FRAMES[self.source].inertial or FRAMES[self.target].inertial
        has_height = any(side.has_height for side in route.sides) or route.needs_origin
        for value, applies, complaint in (
            (options.default_height, route.sides[0].has_height,
             f"--default-height fills geodetic heights, and the input is {self.source}."),
            (options.geoid, has_height,
             "--geoid governs geodetic heights, and this conversion has none."),
            (options.zone, "utm" in (self.source, self.target),
             "--zone belongs to UTM, which is neither the input nor the output."),
            (options.digits, self.target == "mgrs", "--digits belongs to to-mgrs."),
            (options.epoch, route.sides[0].datum,
             "--epoch belongs to a change of datum. Is --in-datum or --out-datum missing?"),
            (options.time, inertial,
             "--time belongs to the frames teme, gcrs and eme2000. Is --from missing?"),
        ):  # fmt: skip
            if value is not None and not applies:
                raise UsageError(complaint)
        shift = route.plan.shift
        if options.epoch is not None and not any(
            one.needs_epoch for one in (shift.chooser.usable if shift else ())
        ):
            say(Finding("note", "No shift here depends on time, so --epoch changes nothing."))
        if self._terms.wanted_zone and self.source != "utm":
            zones.wishes(self.constants["wanted_zone"].reshape(1))

    def _remark_on_name(self, name: str) -> None:
        """What the body's name or code implies, and its semi-axes do not carry."""
        quantities = FRAMES[self.source].quantities + FRAMES[self.target].quantities
        has_longitude = "longitude" in quantities or self.origin is not None
        if has_longitude and not self.options.west_positive and catalog.runs_west(name):
            say(
                Finding(
                    "warning",
                    f"Longitude in {name} runs west, but only its ellipsoid is used, so longitudes"
                    " are east-positive. To follow it, pass --west-positive.",
                )
            )
        if name.rstrip().endswith(")") and self.body.name.endswith("Sphere"):
            say(
                Finding(
                    "note", f"PROJ holds {name} only as a sphere, of radius {self.body.a:.0f} m."
                )
            )

    def _origin(self) -> list[Array] | None:
        given = self.options.origin
        if given is None:
            if self.route.needs_origin:
                raise UsageError("A local frame needs --origin LAT,LON,H, or --origin first.")
            return None
        if not (FRAMES[self.source].local or FRAMES[self.target].local):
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

    def _above_ellipsoid(self, origin: Sequence[Array]) -> list[Array]:
        (lat, lon, h), plan = origin, self.route.plan
        lon = lon + plan.home.datum.meridian if plan.home.datum else lon
        if plan.home_surface:
            h = plan.home_surface.to_ellipsoid(lat, lon, h, Findings())
            if np.isnan(h):
                raise UsageError(f"--origin lies outside the geoid grid {self.options.geoid}.")
        return [lat, lon, h]

    def _complete(self, values: Sequence[Array]) -> list[Array]:
        """All three coordinates."""
        if len(values) == 3:
            return list(values)
        if self.source == "spherical":  # on the surface
            rays = routes.find("spherical", "ecef", self.body, "eberly", True)(
                (*values, np.ones(1)), 1
            )
            square = sum((ray / axis) ** 2 for ray, axis in zip(rays, self.body.axes, strict=True))
            return [*values, 1 / np.sqrt(square)]
        height = default_reading("length", self.options, 2).scale(
            self.options.default_height or 0.0
        )
        return [*values, np.full_like(values[0], height)]

    def _along(
        self, route: routes.Route, values: Sequence[Array], extras: Extras
    ) -> tuple[Sequence[Array], Findings]:
        if route.needs_origin and self.origin is None and FRAMES[self.source].local:
            raise UsageError("Placing local coordinates on the body needs --origin LAT,LON,H.")
        origin = (part.reshape(()) for part in self.origin or [np.full(1, np.nan)] * 3)
        given = {**dict(zip(ORIGIN, origin, strict=True)), **self.constants, **extras}
        if route.needs_time and "day" not in given:
            raise UsageError("The Earth turns under an inertial frame, so pass --time.")
        return route.solve([*self._complete(values), *map(given.__getitem__, route.inputs)], 1)

    def _aside(self, target: str, out_datum: str | None = None) -> routes.Route:
        """To another frame than the target: of the position alone, above the ellipsoid."""
        changes: Any = {"velocity": False, "wanted_zone": False, "out_geoid": False}
        return self._route(target, self._terms._replace(out_datum=out_datum, **changes))

    def to(
        self, target: str, values: Sequence[Array], extras: Extras, findings: Findings | None = None
    ) -> Sequence[Array]:
        """The points in "ecef" or "geodetic", on `map_body`, in metres and degrees."""
        found, own = self._along(self._aside(target), values, extras)
        if findings:
            findings.counts |= own.counts
        return found

    @property
    def map_body(self) -> Body:
        """WGS84, unless the input is on another planet, or on the ellipsoid of --body."""
        return self._aside("geodetic").sides[1].body

    def run(self, values: Sequence[Array], extras: Extras) -> tuple[list[Any], Findings]:
        """The results in the output's conventions."""
        if self.awaits_origin:
            self._take_origin(values, extras)
        found, findings = self._along(self.route, values, extras)
        if self.target == "mgrs":
            return [self.route.references(found)], findings
        found = [found[3], *found[:3]] if self.target == "utm" else found
        pairs = zip(self.outputs, found, strict=True)
        return [output.express(result) for output, result in pairs], findings

    def _take_origin(self, values: Sequence[Array], extras: Extras) -> None:
        point, _ = self._along(self._aside("geodetic", self._terms.out_datum), values, extras)
        first = np.flatnonzero(np.isfinite(point).all(axis=0))[:1]
        if first.size:
            self.origin = [part[first] for part in point]
            lat, lon, h = np.concatenate(self.origin)
            text = (
                f"The origin is the first point: latitude {lat:.11f}, longitude {lon:.11f},"
                f" {h:.6f} m above the ellipsoid."
            )
            say(Finding("note", text))
