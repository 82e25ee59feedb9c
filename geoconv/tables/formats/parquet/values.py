"""Any Arrow array as a polars column. What polars or Python cannot hold exactly becomes text."""

from __future__ import annotations

import datetime
import functools
import json
import re
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from geoconv.methods.types import Array
from geoconv.tables.engines import pl

Ticks = NDArray[np.int64]

_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_DAY = 86_400
#: In days from 1970: Python's years 1 to 9999, and well within the years that polars prints.
_FIRST, _LAST, _PRINTED = -719_162, 2_932_896, 90_000_000
_WEEK = ["SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"]
#: Pandas's names for the length of a period, old and new, with numpy's.
_PERIODS = {
    "A": "Y", "Y": "Y", "M": "M", "D": "D", "H": "h", "h": "h", "T": "m", "min": "m", "S": "s",
    "s": "s", "L": "ms", "ms": "ms", "U": "us", "us": "us", "N": "ns", "ns": "ns",
}  # fmt: skip


_NUMBERS = {
    pa.from_numpy_dtype(np.dtype(code)): code
    for code in ("f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8")
}


def is_simple(field: Any) -> bool:
    """Whether its values mean what they are, so that they can be read without loading polars."""
    if isinstance(field.type, pa.BaseExtensionType):
        return False
    is_known = field.type in _NUMBERS or field.type in (pa.string(), pa.large_string(), pa.bool_())
    return is_known and b"ARROW:extension:name" not in (field.metadata or {})


def to_numbers(array: Any) -> Array | None:
    """Of a simple array, with NaN for a null. Pyarrow's own way would load pandas."""
    if array.type not in _NUMBERS or not len(array):
        return None
    (valid, data), end = array.buffers(), array.offset + len(array)
    numbers = np.frombuffer(data, _NUMBERS[array.type], end)[array.offset :]
    if array.null_count:
        bits = np.unpackbits(np.frombuffer(valid, np.uint8), count=end, bitorder="little")
        return np.where(bits[array.offset :], numbers.astype(np.float64), np.nan)
    return numbers.astype(np.float64, copy=False)


def from_numbers(numbers: Array) -> Any:
    """With a null for NaN."""
    numbers = np.ascontiguousarray(numbers, np.float64)
    known = ~np.isnan(numbers)
    valid = None if known.all() else pa.py_buffer(np.packbits(known, bitorder="little"))
    return pa.Array.from_buffers(pa.float64(), numbers.size, [valid, pa.py_buffer(numbers)])


def to_series(array: Any, field: Any) -> pl.Series:
    return _series(_plain(array, field, nested=False))


def _series(array: Any) -> pl.Series:
    if pa.types.is_nested(array.type):  # polars 1 crashes on a large list of text outside a table
        return pl.DataFrame(pa.Table.from_arrays([array], ["values"])).to_series()
    return pl.Series(array)


def _integers(array: Any) -> pl.Series:
    return _series(array.view(pa.int32() if array.type.bit_width == 32 else pa.int64()))


def ticks(array: Any) -> Ticks:
    """The integers behind dates, times or durations; 0 for a null."""
    return _integers(array).fill_null(0).cast(pl.Int64).to_numpy()


def _plain(array: Any, field: Any, nested: bool) -> Any:
    # An extension shows in the type if some library has registered it, and otherwise in the field.
    notes = field.metadata or {}
    extension = notes.get(b"ARROW:extension:name", b"").decode(errors="replace")
    details = notes.get(b"ARROW:extension:metadata", b"")
    if isinstance(array.type, pa.BaseExtensionType):
        extension = array.type.extension_name
        details = getattr(array.type, "__arrow_ext_serialize__", bytes)()
        array = array.storage
    kind, types = array.type, pa.types
    if extension == "pandas.period" and types.is_int64(kind):
        return _periods(array, details)
    if extension == "arrow.bool8":
        return array.cast(pa.bool_())
    if types.is_dictionary(kind):
        return _plain(array.dictionary_decode(), field, nested)
    if types.is_nested(kind):
        return _nested(array)
    if types.is_decimal256(kind):
        if kind.precision <= 38:
            return array.cast(pa.decimal128(kind.precision, kind.scale))
        return _text([None if v is None else f"{v:f}" for v in array.to_pylist()])
    if types.is_date64(kind):
        return _instants(array.view(pa.timestamp("ms")), nested)
    if types.is_timestamp(kind) or types.is_date(kind):
        return _instants(array, nested)
    if types.is_duration(kind) or types.is_time(kind):
        return _spans(array, nested)
    if "string" in str(kind):
        array.validate(full=True)  # polars trusts that it is UTF-8
    return array


def _text(values: Any) -> Any:
    return pl.Series(values, dtype=pl.String).to_arrow()


def _nested(array: Any) -> Any:
    kind = array.type
    if pa.types.is_struct(kind):
        parts = [_plain(*pair, nested=True) for pair in zip(array.flatten(), kind, strict=True)]
        return pa.StructArray.from_arrays(parts, [f.name for f in kind], mask=array.is_null())
    if pa.types.is_map(kind):
        return _map(array.view(pa.list_(kind.field(0))))
    values = _plain(array.flatten(), kind.value_field, nested=True)
    return pa.LargeListArray.from_arrays(_offsets(array), values)


def _map(lists: Any) -> Any:
    """A map where JSON has an object for it, and otherwise a list of its keys and values."""
    keys, items = _nested(lists.flatten()).flatten()
    offsets, names = _offsets(lists), _series(keys)
    simple = names.dtype.is_integer() or names.dtype.is_float()
    if hasattr(pl, "Map") and (simple or names.dtype in (pl.String, pl.Boolean)):  # polars 2
        owned = pl.DataFrame({"row": _series(lists.value_parent_indices()), "key": names})
        if not owned.is_duplicated().any():
            return pa.MapArray.from_arrays(offsets.cast(pa.int32()), keys, items)
    entries = pa.StructArray.from_arrays([keys, items], ["key", "value"])
    return pa.LargeListArray.from_arrays(offsets, entries)


def _offsets(lists: Any) -> Any:
    """Where each list starts among the flattened values, or null; then where the last ends."""
    sizes = _series(lists.value_lengths()).cast(pl.Int64).append(pl.Series([0]))
    return (sizes.cum_sum() - sizes).to_arrow()


def _patched(array: Any, odd: Any, texts: list[str], style: str | None) -> Any:
    """Text for the odd values, and for the rest what they would have been written as anyway."""
    rest = _series(_integers(array).set(pl.Series(odd), None).to_arrow().view(array.type))
    if style:
        text = rest.dt.to_string(style)
    else:
        text = pl.Series([None if v is None else str(v) for v in rest], dtype=pl.String)
    return (text.scatter(np.flatnonzero(odd), texts) if texts else text).to_arrow()


@functools.cache
def _is_known(zone: str) -> bool:
    if offset := re.fullmatch(r"([+-]\d\d):?(\d\d)", zone):
        return offset[2] == "00" and -12 <= int(offset[1]) <= 14
    try:
        pl.Series([0], dtype=pl.Datetime("ms", "UTC")).dt.convert_time_zone(zone).to_list()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, KeyError):
        return False
    return True


def _instants(array: Any, nested: bool) -> Any:
    unit, zone = getattr(array.type, "unit", "D"), getattr(array.type, "tz", None)
    if unit == "s":
        array, unit = array.cast(pa.timestamp("ms", zone)), "ms"
    if zone and not _is_known(zone):
        if offset := re.fullmatch(r"([+-])(\d\d):?(\d\d)", zone):
            return _at_offset(array, *offset.groups())
        array, zone = array.view(pa.timestamp(unit, "UTC")), "UTC"  # the instants are the same
    count = ticks(array)
    days = count if unit == "D" else count // (_DAY * _PER_SECOND[unit])
    margin = 0 if zone in (None, "UTC") else 1  # the local day may be another
    odd = (days < _FIRST + margin) | (days > _LAST - margin)
    if nested and unit == "ns":
        odd |= count % 1000 != 0
    if not odd.any():
        return array
    style = None
    if not nested:
        style, odd = _style(unit) + ("%z" if zone else ""), np.abs(days) > _PRINTED
    texts = [f"{text}+0000" if zone else text for text in _iso(count[odd], unit)]
    return _patched(array, odd, texts, style)


def _style(unit: str) -> str:
    """As polars writes CSV."""
    return "%F" if unit == "D" else f"%FT%T%.{len(str(_PER_SECOND[unit])) - 1}f"


def _iso(count: Ticks, unit: str) -> list[str]:
    texts = np.datetime_as_string(count.view(f"M8[{unit}]")).tolist()
    return [f"+{text}" if re.match(r"\d{5}", text) else text for text in texts]


def _at_offset(array: Any, sign: str, hours: str, minutes: str) -> Any:
    """Polars has no zone such as +05:30."""
    unit, count = array.type.unit, ticks(array)
    shift = int(sign + "60") * (int(hours) * 60 + int(minutes)) * _PER_SECOND[unit]
    edge = (count > 2**63 - 1 - abs(shift)) | (count <= -(2**63) + abs(shift))
    local = pl.Series(_iso(np.where(edge, count, count + shift), unit), dtype=pl.String)
    zones = pl.Series([sign + hours + minutes, "+0000"]).gather(edge.astype(np.uint32))
    return (local + zones).set(_series(array.is_null()), None).to_arrow()


def _spans(array: Any, nested: bool) -> Any:
    """Durations, and times of day."""
    per, count = _PER_SECOND[array.type.unit], ticks(array)
    days, is_time = count // (_DAY * per), pa.types.is_time(array.type)
    odd = days != 0 if is_time else np.abs(days) >= datetime.timedelta.max.days
    if per == 10**9 and (nested or not is_time):
        odd |= count % 1000 != 0
    if not odd.any():
        return array
    texts = []
    for value in count[odd].tolist():
        whole, rest = (0, value) if is_time else divmod(value, _DAY * per)
        seconds, nanos = divmod(rest * 10**9 // per, 10**9)
        start = f"{whole} {'day' if abs(whole) == 1 else 'days'}, " if whole else ""
        clock = (
            f"{seconds // 3600:0{2 if is_time else 1}}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        )
        texts.append(f"{start}{clock}.{nanos:09}")
    return _patched(array, odd, texts, "%T%.9f" if is_time and not nested else None)


def _periods(array: Any, details: bytes) -> Any:
    """Pandas stores a period as a count from 1970, which would pass for a number."""
    found = re.fullmatch(r"\d*([A-Za-z]+)-?(\w*)", json.loads(details or "{}").get("freq", ""))
    name, anchor = found.groups() if found else ("", "")
    count = ticks(array)
    if name in _PERIODS:
        texts = _iso(count, _PERIODS[name])
    elif name == "Q":
        texts = [f"{1970 + n // 4}Q{n % 4 + 1}" for n in count.tolist()]
    elif name == "W" and anchor in _WEEK:
        first = count * 7 - 10 + _WEEK.index(anchor)
        texts = list(map("{}/{}".format, _iso(first, "D"), _iso(first + 6, "D")))
    elif name == "B":
        texts = _iso((count + 3) // 5 * 7 + (count + 3) % 5 - 3, "D")
    else:
        raise pa.ArrowNotImplementedError(f"its periods have the unknown frequency {details!r}")
    return pl.Series(texts, dtype=pl.String).set(_series(array.is_null()), None).to_arrow()
