"""Times as people write them.
An instant is a modified Julian day, the seconds of that day, and the scale that it states itself.

One double would hold a time only to 0.1 µs, and could not tell a leap second from the next.
"""

import contextlib
import datetime
import functools
import math
import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from geoconv.errors import DataError
from geoconv.methods.types import Array, Triple
from geoconv.notation.numerals import MISSING, shown
from geoconv.notation.patterns import later

SCALES = ("utc", "tai", "tt", "gps")
#: An instant's own scale, as a number. A time with Z or an offset is in UTC.
OWN = {scale: float(k) for k, scale in enumerate(SCALES)}
#: For a time that states none; and for another library's time, which was asked for its TAI.
UNSTATED, EXACT_TAI = -1.0, -2.0
#: The scales by the names that files give them. Galileo's, QZSS's and NavIC's clocks are steered
#: to read the same as GPS's; a final G is STK's.
SCALE_NAMES = {
    **dict.fromkeys(("utc", "utcg", "gmt", "glo"), "utc"),
    **dict.fromkeys(("tai", "taig"), "tai"),
    **dict.fromkeys(("tt", "tdt", "tdtg"), "tt"),
    **dict.fromkeys(("gps", "gpst", "gpsg", "gal", "gst", "qzs", "irn"), "gps"),
}
EPOCHS = (1900, 2200)
DAY = 86400
GPS_DAY = 44244  # 6 January 1980
UNIX_DAY = 40587
#: Counts that are times only where a name says which: the day that is 0, and how many make one.
COUNTS = {"mjd": (0.0, 1), "jd": (-2400000.5, 1), "unix": (float(UNIX_DAY), DAY)}
#: GMAT's "ModJulian" is not the MJD: it counts from noon on 5 January 1941.
COUNTS["gmat"] = (29999.5, 1)

_FIRST_DAY = datetime.date(1858, 11, 17).toordinal()
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_INSTANT = later(
    r"""(?: (?P<y>\d{4}) (?P<by>[-/.]?) (?P<m>\d\d|(?<=\D)\d|[a-z]{3}) (?P=by) (?P<d>\d\d|(?<=\D)\d)
      | (?P<y2>\d{4}) - (?P<day_of_year>\d{3})
      | (?P<d3>\d\d?) [-\ ] (?P<m3>[a-z]{3}) [-\ ] (?P<y3>\d{4}) )
    (?: (?:t|_|\ +) (?P<h>\d\d|\d(?=:)) :? (?P<min>[0-5]\d) (?: :? (?P<s>[0-6]\d(?:[.,]\d+)?) )?
        \ ? (?P<zone> z | utc | (?P<sign>[-+]) (?P<zh>[01]\d) (?: :? (?P<zm>[0-5]\d) )? )? )?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)


_JULIAN = later(r"(?i)(m?jd) ?([0-9]{1,9})(\.[0-9]*)?")


@functools.lru_cache(maxsize=1024)
def parse_instant(text: str) -> tuple[float, float, float]:
    """From ISO 8601, 6 Apr 2004 07:51:28, JD2453101.8 or MJD53101.3. An offset from UTC is undone.

    >>> parse_instant("2016-12-31T23:59:60.5Z"), parse_instant("JD2457754.75")
    ((57753.0, 86400.5, 0.0), (57754.0, 21600.0, -1.0))
    """
    if text.strip().lower() in (*MISSING, "nat"):
        return math.nan, math.nan, UNSTATED
    if text[:1] in "JjMm" and (julian := _JULIAN.fullmatch(text.strip())):
        whole, fraction = np.array(float(julian[2])), np.array(float(f"0{julian[3] or ''}"))
        day, seconds_of_day, own = from_counts(whole, julian[1].lower(), fraction)
        return float(day), float(seconds_of_day), float(own)
    try:
        found = _INSTANT.fullmatch(text.strip()[:80])
        if not found:
            raise ValueError
        year = int(found["y"] or found["y2"] or found["y3"])
        month = (found["m"] or found["m3"] or "1").lower()
        number = int(month) if month.isdecimal() else _MONTHS.index(month) + 1
        date = datetime.date(year, number, int(found["d"] or found["d3"] or 1))
        date += datetime.timedelta(int(found["day_of_year"] or 1) - 1)
        hour, seconds = int(found["h"] or 0), float((found["s"] or "0").replace(",", "."))
        offset = int(found["zh"] or 0) * 60 + int(found["zm"] or 0)
        offset *= -1 if found["sign"] == "-" else 1
        days, minutes = divmod(hour * 60 + int(found["min"] or 0) - offset, 1440)
        if date.year != year or hour > 23 or seconds >= (61 if minutes == 1439 else 60):
            raise ValueError
    except (ValueError, OverflowError):
        raise DataError(f"{shown(text)} is not a time, such as 2004-04-06T07:51:28.386.") from None
    scale = OWN["utc"] if found["zone"] else UNSTATED
    return float(date.toordinal() - _FIRST_DAY + days), minutes * 60 + seconds, scale


def is_instant(text: str) -> bool:
    """Whether this is a date with a time of day."""
    found = _INSTANT.fullmatch(text[:80])
    return bool(found and found["h"])


def from_datetimes(values: NDArray[Any], own: float = UNSTATED) -> Triple:
    days = values.astype("datetime64[D]")
    seconds = (values - days) / np.timedelta64(1, "s")
    day = (days - np.datetime64(0, "D")) / np.timedelta64(1, "D") + UNIX_DAY
    return day, seconds, np.full(day.shape, own)


def from_counts(values: Array, kind: str, more: Array | None = None) -> Triple:
    """`more` is a second count to add: days, or seconds for "gps" weeks and "mjd+seconds"."""
    if kind.endswith("+seconds") and more is not None:
        kind, more = kind.removesuffix("+seconds"), more / DAY
    if kind == "gps":
        days, seconds = np.divmod(0 * values if more is None else more, DAY)
        return GPS_DAY + 7 * values + days, seconds, np.full(values.shape, OWN["gps"])
    start, in_a_day = COUNTS[kind]
    first, part = divmod(start, 1)
    days, rest = np.divmod(values + part * in_a_day, in_a_day)
    if more is not None:  # apart, they keep their digits
        whole, fraction = np.divmod(more, in_a_day)
        carry, rest = np.divmod(rest + fraction, in_a_day)
        days = days + whole + carry
    return days + first, rest * (DAY / in_a_day), np.full(values.shape, UNSTATED)


def from_objects(values: NDArray[Any]) -> Triple:
    """From numpy's, Python's or pandas' datetimes, or from text."""
    if values.dtype.kind == "M":
        return from_datetimes(values)
    found = [_from_object(value) for value in values.ravel().tolist()]
    parts = np.array(found, float).reshape(*values.shape, 3)
    return parts[..., 0], parts[..., 1], parts[..., 2]


def _from_object(value: Any) -> tuple[float, float, float]:
    if isinstance(value, str | datetime.date | np.datetime64) or str(value).lower() in MISSING:
        return parse_instant(str(value))
    raise TypeError(f"A time is a datetime or ISO 8601 text, not {value!r}.")


def as_year(day: Array, seconds: Array) -> Array:
    """A decimal year, to within a day."""
    return 2000 + (day + seconds / DAY - 51544.5) / 365.25


def read_epoch(text: str) -> float:
    """A decimal year, from one or from a date."""
    with contextlib.suppress(ValueError):
        if not (year := float(text.replace(",", "."))) > 1e7:  # 20200101 is a date
            return year
    with contextlib.suppress(DataError):
        return float(as_year(*np.array(parse_instant(text)[:2])))
    raise DataError(f'"{text[:60]}" is not an epoch: a year such as 2020.5, or a date.')


def epoch_of(value: object) -> float | None:
    """The year, if this is one or a date, within `EPOCHS`."""
    with contextlib.suppress(DataError):
        year = read_epoch(str(value))
        return year if EPOCHS[0] <= year <= EPOCHS[1] else None
    return None


def as_date(day: float) -> str:
    return datetime.date.fromordinal(int(day) + _FIRST_DAY).isoformat()
