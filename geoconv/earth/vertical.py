"""The surface that heights are counted from, where that is not the ellipsoid."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any

import numpy as np

from geoconv.body import Body, is_earth
from geoconv.earth import geoid, proj, systems
from geoconv.earth.systems import Crs
from geoconv.errors import UsageError
from geoconv.findings import Finding, Findings
from geoconv.methods.types import Array

if TYPE_CHECKING:
    from geoconv.earth import shifts

#: Vertical datums that are geoids which `geoid` can find by itself.
_MODELS = {"EGM96 geoid": "EGM96", "EGM2008 geoid": "EGM2008"}


def is_geocentric(body: Body) -> bool:
    """Whether this is the ellipsoid of the satellite datums, most of which agree to 2 m."""
    return abs(body.a - 6378137) < 0.01 and abs(body.c - 6356752.314) < 0.01


def datum_name(system: Crs | None) -> str | None:
    vertical: Any = system and system.vertical
    if not vertical:
        return None
    vertical = vertical.source_crs if vertical.is_bound else vertical
    return str(vertical.datum.name if vertical.datum else vertical.name)


@functools.lru_cache(maxsize=32)
def _chooser(system: Crs, hub: Crs, allow_ballpark: bool) -> shifts.Chooser:
    import pyproj

    assert system.vertical
    name = system.vertical.name
    source = pyproj.crs.CompoundCRS(name, [system.geographic, system.vertical])
    from geoconv.earth import shifts

    return shifts.Chooser(source, hub.geographic.to_3d(), allow_ballpark)


class Surface:
    """A system's vertical datum if it has one, else the geoid `model`."""

    def __init__(
        self,
        model: str | None,
        system: Crs | None,
        datum: Crs | None,
        body: Body,
        allow_ballpark: bool,
    ) -> None:
        self._model, self._caveat = model, ""
        self._chooser: shifts.Chooser | None = None
        # A geoid is given above WGS84, and an old datum's ellipsoid may lie 100 m from that.
        self._to_wgs84 = None
        hub = datum
        if datum and is_earth(body):
            from geoconv.earth import shifts

            try:
                self._to_wgs84 = shifts.between(datum, systems.system(systems.WGS84), False)
            except UsageError:
                if not (is_geocentric(body) or allow_ballpark):
                    raise
            usable = self._to_wgs84.chooser.usable if self._to_wgs84 else []
            if any(one.needs_epoch for one in usable) or all(one.is_null for one in usable):
                self._to_wgs84 = None
            hub = systems.system(systems.WGS84) if self._to_wgs84 else datum
        if system and hub and (name := datum_name(system)):
            self._follow(name, system, hub, allow_ballpark)
        if self._model is not None:
            if not is_earth(body):
                self._caveat = (
                    f"The body is not Earth. Check that the geoid grid {model} is that body's own."
                )
            geoid.load(self._model)

    def _follow(self, name: str, system: Crs, hub: Crs, allow_ballpark: bool) -> None:
        if name in _MODELS:
            self._model = _MODELS[name]
            return
        try:
            self._chooser = _chooser(system, hub, allow_ballpark and not self._model)
            self._model = None
        except UsageError as error:
            if not self._model:
                raise UsageError(f"{error.text} `--geoid EGM96` comes within about 2 m.") from None
            self._caveat = (
                f"No grid for {name} is installed, so the geoid {self._model} stands in for it."
                " They may differ by 2 m."
            )

    def to_ellipsoid(self, lat: Array, lon: Array, level: Array, findings: Findings) -> Array:
        """The height above the datum's ellipsoid, from that above this surface."""
        h = level
        if self._to_wgs84:  # a shift's rise depends a little on the height that is sought
            h = level + self._separation(lat, lon, h, Findings(lat.size))
        return level + self._separation(lat, lon, h, findings)

    def from_ellipsoid(self, lat: Array, lon: Array, h: Array, findings: Findings) -> Array:
        return h - self._separation(lat, lon, h, findings)

    def _separation(self, lat: Array, lon: Array, h: Array, findings: Findings) -> Array:
        lon, zero = proj.wrapped(lon), np.zeros(lat.size)
        north, east, rise = lat, lon, zero
        if self._to_wgs84:
            north, east, rise = self._to_wgs84.geodetic((lat, lon, h), None, Findings(lat.size))
            rise = rise - h
        if self._caveat:
            findings.count(Finding("warning", self._caveat), np.isfinite(lat))
        if self._chooser:
            found = self._chooser.apply(
                lat, lon, lambda op, at: op.on_geodetic(lat[at], lon[at], zero[at], None), findings
            )[2]
            return found - rise
        assert self._model is not None
        found = geoid.undulation(geoid.load(self._model), north, east)
        why = f"the point is outside the geoid grid {self._model}. Use a wider one."
        findings.refuse(why, np.isinf(found))
        return np.where(np.isinf(found), np.nan, found - rise)
