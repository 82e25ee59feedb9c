"""Time scales and the Earth's orientation, from the IERS's tables in astropy-iers-data."""

import functools
from typing import Any, NamedTuple

import numpy as np

from geoconv.errors import missing_extra
from geoconv.findings import Finding, Findings
from geoconv.methods.types import Array
from geoconv.notation.instants import DAY, EXACT_TAI, OWN, SCALES, as_date

MJD = 2400000.5
_TT_MINUS_TAI = 32.184
_TAI_MINUS = {"utc": np.nan, "tai": 0.0, "tt": -_TT_MINUS_TAI, "gps": 19.0}
_ARCSECOND = np.pi / 648000
_FIRST_UTC = 36934  # 1960
_YEARS = (-21504, 161000)  # about 1800 to 2300, where the models of precession hold


def erfa() -> Any:
    try:
        import astropy_iers_data  # noqa: F401
        import erfa
    except ImportError:
        raise missing_extra("An inertial frame", "pyerfa astropy-iers-data", "space") from None
    return erfa


class Orientation(NamedTuple):
    """Of the Earth, at some instants."""

    #: The day, and TT and UT1 as fractions of it that may lie a little beyond it.
    day: Array
    tt: Array
    ut1: Array
    #: The pole's place, in radians.
    x: Array
    y: Array


@functools.cache
def leaps() -> tuple[Array, Array]:
    """The days on which TAI − UTC changed, and to what. ERFA's own list is as old as its build."""
    import astropy_iers_data as data

    table = np.loadtxt(data.IERS_LEAP_SECOND_FILE, usecols=(0, 4))
    return table[:, 0], table[:, 1]


def _tai_minus_utc(day: Array, seconds: Array) -> Array:
    days, offsets = leaps()
    found = offsets[np.searchsorted(days, day, "right") - 1]
    if (early := day < days[0]).any():  # until 1972, UTC's second was not TAI's
        year, month, date, _ = erfa().jd2cal(MJD, np.maximum(day[early], _FIRST_UTC))
        found[early] = erfa().dat(year, month, date, np.minimum(seconds[early] / DAY, 1))
    return found


def _lines(path: str) -> list[bytes]:
    with open(path, "rb") as file:
        return file.read().splitlines()


def _columns(path: str, *spans: tuple[int, int]) -> list[Array]:
    """Of the lines that have them all."""
    rows = [line for line in _lines(path) if line[:1] != b"#" and line[slice(*spans[-1])].strip()]
    text = np.array(rows, f"S{spans[-1][1]}").view("S1").reshape(len(rows), -1)
    return [text[:, a:b].copy().view(f"S{b - a}").ravel().astype(float) for a, b in spans]


class _Table(NamedTuple):
    #: One row for each day from this one.
    first: float
    #: The pole's x and y in arc seconds, and UT1 − TAI, which has no steps.
    values: Array
    #: From this day on, they are predictions.
    predicted: float


@functools.cache
def _table() -> _Table:
    """The final series, C04, and after its end Bulletin A."""
    import astropy_iers_data as data

    final = np.array(_columns(data.IERS_B_FILE, (16, 26), (26, 38), (38, 50), (50, 62)))
    rapid = np.array(_columns(data.IERS_A_FILE, (7, 15), (18, 27), (37, 46), (58, 68)))
    day, x, y, ut1 = np.hstack([final, rapid[:, rapid[0] > final[0, -1]]])
    lines = _lines(data.IERS_A_FILE)
    predicted = next((float(line[7:15]) for line in lines if line[57:58] == b"P"), day[-1])
    return _Table(day[0], np.array([x, y, ut1 - _tai_minus_utc(day, 0 * day)]), predicted)


def _scales(own: Array, stated: str | None, findings: Findings) -> Array:
    """The index in `SCALES` of each time's scale: its own, else the one stated, else UTC."""
    usual = OWN[stated or "utc"]
    for scale, index in OWN.items() if stated else ():
        text = (
            f"{{count}} time[|s] [says that it is|say that they are] in {scale.upper()},"
            f" and [was|were] read so. The time"
            f" scale {str(stated).upper()} was not applied to [it|them]."
        )
        findings.count(Finding("warning", text), (own == index) & (index != usual))
    return np.where(own == EXACT_TAI, OWN["tai"], np.where(own >= 0, own, usual))


def orientation(
    day: Array, seconds: Array, own: Array, scale: str | None, findings: Findings
) -> Orientation:
    """NaN where a time is missing or impossible. The arrays are as `instants` gives them."""
    erfa()
    scales = _scales(own, scale, findings).astype(np.intp)
    is_utc = scales == OWN["utc"]
    table = _table()
    unknown = ~np.isfinite(day + seconds)
    absurd = (day < _YEARS[0]) | (day > _YEARS[1])
    findings.refuse("its time is not between 1800 and 2300.", absurd)
    day, seconds = (np.where(unknown | absurd, 51544.0, part) for part in (day, seconds))
    leaps = _tai_minus_utc(day, seconds)
    ahead = np.where(is_utc, leaps, np.take([_TAI_MINUS[name] for name in SCALES], scales))
    if (late := seconds >= DAY).any():
        late &= seconds >= DAY + np.where(is_utc, _tai_minus_utc(day + 1, 0 * day) - ahead, 0)
        for name, index in OWN.items():
            why = f"that day has no leap second in {name.upper()}. Check the time."
            findings.refuse(why, late & (scales == index))
    poison = np.where(unknown | absurd | late, np.nan, 0)
    tai = seconds + ahead

    last = table.values.shape[1] - 1
    utc = np.where(is_utc, seconds, tai - leaps)
    at = day - table.first + utc / DAY
    row = np.clip(at, 0, last - 1).astype(np.intp)
    weight = np.clip(at - row, 0, 1)
    x, y, ut1 = (v[row] + weight * (v[row + 1] - v[row]) for v in table.values)
    outside = (at < 0) | (at > last)
    if outside.any():
        span = f"{as_date(table.first)} to {as_date(table.first + last)}"
        text = (
            f"{{count}} point[|s] [has|have] a time outside the table of the Earth's"
            f" orientation, {span}."
            " The Earth's turn may be off by up to a second: 465 m at the surface, and 3 km at"
            ' geostationary range. For a later table, run "pip install -U astropy-iers-data".'
        )
        findings.count(Finding("warning", text), outside)
    text = (
        f"From {as_date(table.predicted)}, the Earth's orientation is a prediction, good to about"
        " 1 m at the surface after a month, and 15 m after a year."
    )
    findings.count(Finding("note", text), (day >= table.predicted) & ~outside)
    return Orientation(
        day, (tai + _TT_MINUS_TAI) / DAY, (tai + ut1) / DAY + poison, x * _ARCSECOND, y * _ARCSECOND
    )
