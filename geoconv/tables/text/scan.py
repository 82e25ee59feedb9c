"""Finds the records and fields of a chunk, so that it can be read with their text intact.

A CSV reader cannot do this alone: it unquotes, knows neither aligned text nor a bare seconds
mark, and does not tell how many fields a row had, or on which line.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence

import numpy as np

from geoconv.tables.engines import has_native, native, pl
from geoconv.tables.text.quotes import Dialect, Positions, Quoted

_RECORD, _FIELD = 0x1E, 0x1F
_LF, _CR, _SPACE = b"\n\r "


class Scan:
    """The records of a UTF-8 text that ends with a line end, and the delimiters within them."""

    def __init__(self, text: bytes, dialect: Dialect, quoted: Quoted) -> None:
        self.text, self._has_cr = text, _CR in text
        self.data = np.frombuffer(text, np.uint8)
        self._lines: Positions | None = None
        if dialect.delimiter != " " and has_native():
            found, stride, count = native.scan(text, dialect.delimiter.encode(), quoted.edges)
            positions = np.frombuffer(found, np.intp)
            self.ends, through = positions[:count], positions[stride : stride + count]
            self.cuts = positions[2 * stride : 2 * stride + (through[-1] if count else 0)]
            self.starts = np.append(0, self.ends[:-1] + 1)
        else:
            self.ends = quoted.outside(self._line_ends)
            self.starts = np.append(0, self.ends[:-1] + 1)
            if dialect.delimiter == " ":
                self.cuts = self._between_words(dialect.wide, quoted)
            else:
                self.cuts = quoted.outside(np.flatnonzero(self.data == ord(dialect.delimiter)))
            through = self._cuts_through()
        #: Where the text of each record ends: before the CR of a CRLF.
        self.stops: Positions = self.ends
        if self._has_cr:
            self.stops = self.ends - ((self.data[self.ends - 1] == _CR) & (self.ends > self.starts))
        #: Whether polars can find these records and fields without marks.
        self._plain = dialect.delimiter != " " and not (quoted.edges.size or self._has_cr)
        self._delimiter = dialect.delimiter
        #: The index in `cuts` of each record's first delimiter, and its number of fields.
        self.first = np.append(0, through[:-1])
        self.counts = through - self.first + 1

    @property
    def layout(self) -> tuple[bytes, Positions, Positions, Positions, Positions, Positions]:
        """As the C twins take it."""
        return self.text, self.starts, self.stops, self.first, self.counts, self.cuts

    @property
    def _line_ends(self) -> Positions:
        if self._lines is None:
            is_end = self.data == _LF
            if self._has_cr:
                is_end |= (self.data == _CR) & ~np.append(is_end[1:], False)
            self._lines = np.flatnonzero(is_end)
        return self._lines

    def _cuts_through(self) -> Positions:
        """How many delimiters come before the end of each record."""
        each, odd = divmod(self.cuts.size, self.ends.size)
        if each and not odd:  # most likely every record has as many
            grid = self.cuts.reshape(-1, each)
            if (grid[:, 0] >= self.starts).all() and (grid[:, -1] < self.ends).all():
                return np.arange(each, self.cuts.size + 1, each, dtype=np.intp)
        return np.searchsorted(self.cuts, self.ends)

    def after(self, skipped: str) -> Positions:
        """Where each record's first character stands that is none of these; else its stop."""
        is_skipped = np.zeros(256, bool)
        is_skipped[list(skipped.encode())] = True
        found = self.starts.copy()
        going = np.flatnonzero(is_skipped.take(self.data.take(found)))
        while going.size > 50:  # the last few may have far to go
            going = going[found[going] < self.stops[going]]
            found[going] += 1
            going = going[is_skipped[self.data[found[going]]]]
        for record in going.tolist():
            rest = self.text[found[record] : self.stops[record]].lstrip(skipped.encode())
            found[record] = self.stops[record] - len(rest)
        return found

    def _between_words(self, wide: bool, quoted: Quoted) -> Positions:
        """The first blank after each word but the last of its line."""
        blank = self.data <= _SPACE
        if wide:
            blank[1:-1] &= (self.data[1:-1] != _SPACE) | blank[:-2] | blank[2:]
        after = quoted.outside(np.flatnonzero(blank[1:] > blank[:-1]) + 1)
        is_cut = np.ones(after.size + 1, bool)
        is_cut[np.searchsorted(after, self.ends, side="right")] = False
        return after[is_cut[1:]]

    @functools.cached_property
    def lines_before(self) -> Positions:
        """For each record."""
        return self._line_ends.searchsorted(self.starts)

    def nth_cuts(self, n: int) -> Positions:
        """The delimiter after field n, counted from 0, of each record that has one."""
        found: Positions = self.cuts[self.first[self.counts > n + 1] + n]
        return found

    def first_cuts(self, count: int) -> Positions:
        if self.counts.max() <= count + 1:
            return self.cuts
        places = np.arange(self.cuts.size) - self.first.repeat(self.counts - 1)
        return self.cuts.compress(places < count)

    def read(
        self,
        cuts: Positions,
        width: int,
        floats: Sequence[int] = (),
        comma: bool = False,
        only: Sequence[int] = (),
    ) -> pl.DataFrame:
        """One row for each record, split at `cuts` into `width` columns of text.

        Those in `floats` are numbers, and polars raises if one is not. `only` chooses columns.
        """
        names = [str(k) for k in range(width)]
        if self._plain and cuts is self.cuts and not (comma and self._delimiter == ","):
            field, record = self._delimiter, "\n"
            text = (field.join(names) + record).encode() + self.text
        else:
            field, record = chr(_FIELD), chr(_RECORD)
            header = (field.join(names) + record).encode()
            marked = np.concatenate([np.frombuffer(header, np.uint8), self.data])
            body = marked[len(header) :]
            body[cuts], body[self.ends] = _FIELD, _RECORD
            text = (
                marked.tobytes().replace(b"\r\x1e", b"\x1e") if self._has_cr else marked.tobytes()
            )
        frame = pl.read_csv(
            text,
            separator=field,
            eol_char=record,
            quote_char=None,
            infer_schema=False,
            columns=[names[k] for k in sorted(only)] or None,
            schema_overrides={names[k]: pl.Float64 for k in floats},
            decimal_comma=comma,
            truncate_ragged_lines=True,
        )
        assert frame.height == self.ends.size
        return frame

    def column(self, records: Positions, k: int) -> list[str]:
        """One of the `fields` of each of these records, or nothing if it has too few."""
        cuts, last = self.first[records] + k, self.counts[records] - 1
        ends = self.stops[records]
        starts = (self.stops if k else self.starts)[records]
        if k:
            starts[k <= last] = self.cuts[cuts[k <= last] - 1] + 1
        ends[k < last] = self.cuts[cuts[k < last]]
        text = self.text
        return [text[a:b].decode() for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]

    def fields(self, record: int) -> list[str]:
        """The text of each field of one record, with its padding and quotes."""
        first = self.first.item(record)
        cuts = self.cuts[first : first + self.counts.item(record) - 1].tolist()
        starts = [self.starts.item(record), *(cut + 1 for cut in cuts)]
        ends = [*cuts, self.ends.item(record)]
        fields = [self.text[a:b].decode() for a, b in zip(starts, ends, strict=True)]
        return [*fields[:-1], fields[-1].rstrip("\r")]


def unquote(field: str) -> str:
    field = field.strip()
    is_quoted = len(field) > 1 and field[0] == field[-1] == '"'
    return field[1:-1].replace('""', '"') if is_quoted else field


def unquoted(fields: pl.Expr) -> pl.Expr:
    """The vectorised `unquote`, which leaves the padding of a field that has no quotes."""
    bare = fields.str.strip_chars()
    inner = bare.str.strip_prefix('"').str.strip_suffix('"')
    is_quoted = inner.str.len_bytes() + 2 == bare.str.len_bytes()
    return pl.when(is_quoted).then(inner.str.replace_all('""', '"', literal=True)).otherwise(fields)
