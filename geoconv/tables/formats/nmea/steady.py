"""Reads whole stretches of a log at once, where each instant has a plain GGA or RMC, or both.

It takes only what `sentences` and `epochs` would read without a remark, and leaves them the rest.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from geoconv.methods.types import Array, Mask

_LEAST_BYTES, _LEAST_INSTANTS = 1 << 14, 32  # fewer are read sooner one by one
_LONGEST, _MOST_GLLS = 400, 20
#: Times that differ by less are one instant: .37 may stand for .379.
SAME_INSTANT = 0.0095
#: The ordinal of the day from which polars counts.
UNIX_DAY = 719163

_ANY = r"[ -#%-)+-~]*"
_WHOLE = rf"^\$[A-Z][A-Z0-9]{{2,9}},{_ANY}\*[0-9A-Fa-f]{{2}}$"
_CLOCK = r"([01][0-9]|2[0-3])[0-5][0-9][0-5][0-9](\.[0-9]{1,9})?"
_MINUTES = r"[0-5][0-9]\.[0-9]+"
_PLACE = rf"[0-8][0-9]{_MINUTES},[NS],(0[0-9]|1[0-7])[0-9]{_MINUTES},[EW]"
_NUMBER = r"(-?[0-9]{1,9}(\.[0-9]+)?)?"
_GGA = rf"GGA,{_CLOCK},{_PLACE},[1-59],[0-9]{{0,3}},{_NUMBER},{_NUMBER},M?,{_NUMBER},M?[,*]"
_RMC = rf"RMC,{_CLOCK},A,{_PLACE},{_NUMBER},{_NUMBER},[0-9]{{6}},[0-9.]*,[EW]?(\*|,[ADFPR]?[,*])"
_TALKER = r"^\$[A-OQ-Z][A-Z]"
_READ = r"^\$..(GGA|GNS|RMC|ZDA|DTM),"
_HEX = np.array([int(chr(k), 16) if chr(k) in "0123456789abcdefABCDEF" else 0 for k in range(256)])

Indices = NDArray[np.intp]


class Stretch(NamedTuple):
    """Instants in a row. The one after the last starts with a plain sentence of another time."""

    #: A row for each. `start` is the line end before it, and `line` counts line ends from 1.
    instants: pl.DataFrame
    #: The line end after them.
    end: int
    #: Of the GGAs and RMCs, and of the GLLs among them.
    addresses: set[str]
    glls: set[str]


def _lines(data: bytes, ends: Indices, sums: bytes) -> tuple[pl.Series, Mask]:
    """Those between line ends, and which end with the right checksum."""
    lines = pl.Series(data[ends[0] + 1 : ends[-1]].decode("latin-1").split("\n"))
    raw, totals = np.frombuffer(data, np.uint8), np.frombuffer(sums, np.uint8)
    first, last = ends[:-1] + 1, np.maximum(ends[1:], 4)
    intact = totals[first] ^ totals[last - 4] == _HEX[raw[last - 2]] * 16 + _HEX[raw[last - 1]]
    return lines, intact & (last - first < _LONGEST)


def _fixes(lines: pl.Series, is_gga: Mask) -> pl.DataFrame:
    """The fields of plain GGAs and RMCs."""
    fields = lines.str.split_exact(",", 11).struct.unnest().with_columns(gga=pl.Series(is_gga))
    gga = pl.col("gga")

    def field(k: int) -> pl.Expr:
        return pl.col(f"field_{k}")

    def number(text: pl.Expr) -> pl.Expr:
        return text.cast(pl.Float64, strict=False)

    def shifted(k: int) -> pl.Expr:
        return pl.when(gga).then(field(k)).otherwise(field(k + 1))

    def angle(k: int, digits: int, negative: str) -> Array:
        degrees, minutes, is_negative = fields.select(
            degrees=number(shifted(k).str.slice(0, digits)),
            minutes=number(shifted(k).str.slice(digits)),
            is_negative=shifted(k + 1) == negative,
        )
        value: Array = degrees.to_numpy() + minutes.to_numpy() / 60  # polars divides less exactly
        return np.subtract(0, value, out=value, where=is_negative.to_numpy())

    hours, minutes, seconds = (field(1).str.slice(*at) for at in ((0, 2), (2, 2), (4,)))
    date: pl.Expr = pl.when(~gga).then(field(9))
    century = pl.when(date.str.slice(4) < "80").then(pl.lit("20")).otherwise(pl.lit("19"))
    date = (date.str.slice(0, 4) + century + date.str.slice(4)).str.to_date("%d%m%Y", strict=False)
    return fields.select(
        gga,
        clock=hours + ":" + minutes + ":" + seconds,
        seconds=number(hours) * 3600 + number(minutes) * 60 + number(seconds),
        day=date.cast(pl.Int64) + UNIX_DAY,
        lat=pl.Series(angle(2, 2, "S")),
        lon=pl.Series(angle(4, 3, "W")),
        h=pl.when(gga).then(number(field(9))),
        separation=pl.when(gga).then(number(field(11))),
        quality=pl.when(gga).then(field(6)).otherwise(field(2)),
        satellites=pl.when(gga).then(field(7).cast(pl.Int64, strict=False)),
        hdop=pl.when(gga).then(number(field(8))),
        knots=pl.when(~gga).then(number(field(7))),
        course=pl.when(~gga).then(number(field(8))),
        sentence=field(0).str.slice(1),
    )


def stretches(data: bytes, stop: int, sums: bytes) -> Iterator[Stretch]:
    """Those before `stop`. Lines end with LF alone, and `sums` is the running XOR of the bytes."""
    if stop < _LEAST_BYTES:
        return
    ends = np.flatnonzero(np.frombuffer(data, np.uint8, stop) == ord("\n"))
    if ends.size <= _LEAST_INSTANTS:
        return
    lines, intact = _lines(data, ends, sums)
    patterns = enumerate([_WHOLE, _TALKER + _GGA, _TALKER + _RMC, _TALKER + "GLL,", _READ])
    matches = lines.to_frame().select(pl.first().str.contains(p).alias(str(k)) for k, p in patterns)
    intact &= matches.to_series().to_numpy()
    _, is_gga, is_rmc, is_gll, is_read = (intact & column.to_numpy() for column in matches)
    at = np.flatnonzero(is_gga | is_rmc)
    if at.size <= _LEAST_INSTANTS:
        return
    fixes = _fixes(lines.gather(at), is_gga[at])
    # Any line that may matter, and is not a plain fix, spoils the instant that it falls in.
    odd = (~intact & (np.diff(ends) > 1)) | is_read
    is_zero = (pl.col("lat") == 0) & (pl.col("lon") == 0)
    odd[at] = fixes.select(is_zero | (~pl.col("gga") & pl.col("day").is_null())).to_numpy()[:, 0]

    clocks = fixes["clock"]
    starts = np.flatnonzero(clocks.ne_missing(clocks.shift()).to_numpy())
    first, last = starts[:-1], starts[1:] - 1  # the last instant may go on in the next piece

    def count(marked: Mask) -> Indices:
        return np.add.reduceat(marked.astype(np.intp), at[starts])[:-1]

    gga = is_gga[at]
    plain = (first == last) | ((last - first == 1) & (gga[first] != gga[last]))
    plain &= (count(odd) == 0) & ~odd[at[starts[1:]]] & (count(is_gll) <= _MOST_GLLS)
    plain &= np.diff(clocks.str.len_bytes().to_numpy()[starts]) == 0
    plain &= np.abs(np.diff(fixes["seconds"].to_numpy()[starts])) >= SAME_INSTANT

    best, other = np.where(gga[first], first, last), np.where(gga[first], last, first)
    instants = fixes[best].with_columns(
        *fixes.select("day", "knots", "course")[other],
        start=pl.Series(ends[at[first]]),
        line=pl.Series(at[best] + 1),
    )
    edges = np.flatnonzero(np.diff(plain, prepend=False, append=False)).reshape(-1, 2)
    for low, high in edges[edges[:, 1] - edges[:, 0] >= _LEAST_INSTANTS].tolist():
        begin, end = at[starts[[low, high]]].tolist()
        glls = lines.gather(begin + np.flatnonzero(is_gll[begin:end])).str.slice(1, 5)
        addresses = fixes["sentence"][int(starts[low]) : int(starts[high])]
        yield Stretch(instants[low:high], int(ends[end]), {*addresses.unique()}, {*glls.unique()})
