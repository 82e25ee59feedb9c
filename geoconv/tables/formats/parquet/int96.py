"""INT96, the timestamp of Spark, Hive and Impala, holds more than any one unit of Arrow's does."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa

from geoconv.errors import DataError
from geoconv.tables.formats.parquet.values import ticks

#: The microseconds either side of 1970 that nanoseconds reach: from 1677 to 2262.
_REACH = 2**63 // 1000
#: Older pyarrow wrote a negative time of day before 1970. In any unit but nanoseconds it reads
#: that back 2^64 ns late: by so many microseconds, and so many nanoseconds more.
_LATE, _LATE_REST = divmod(2**64, 1000)


def unit(reader: Callable[[str], Any], paths: list[str], meant: list[Any], label: str) -> str:
    """The unit in which these columns are read exactly. Out of range, nanoseconds wrap silently."""
    coarse, fine = reader("us"), reader("ns")
    by_arrow = (coarse.metadata.created_by or "").startswith("parquet-cpp")
    were_fine = {f.name for f in meant if pa.types.is_timestamp(f.type) and f.type.unit == "ns"}
    far, has_nanos = "", False
    for path in paths:
        if path in were_fine:
            has_nanos = True
            continue
        rests, misread = set[int](), False
        batches = (file.iter_batches(columns=[path], use_threads=False) for file in (coarse, fine))
        for pair in zip(*batches, strict=True):
            for micros, nanos in zip(*(_times(rows.columns) for rows in pair), strict=True):
                rest = nanos - micros * 1000  # both wrap alike
                rests.update(np.unique(rest).tolist())
                outside = np.abs(micros) > _REACH
                if by_arrow:  # whose own nanoseconds are always within reach
                    outside &= rest == 0
                    misread |= bool(((rest == _LATE_REST) & (micros < _LATE - _REACH)).any())
                far = far or (path if outside.any() else "")
        has_nanos |= bool(rests - {0})
        if misread and rests <= {0, _LATE_REST}:
            far = path
    if far and has_nanos:
        raise DataError(
            f'{label}: column "{far}" has INT96 times outside 1677 to 2262, and the file has'
            " others that only nanoseconds can hold. Save its times as 64-bit timestamps."
        )
    return "us" if far else "ns"


def _times(arrays: list[Any]) -> list[Any]:
    found = []
    for array in arrays:
        if isinstance(array, pa.ExtensionArray):
            found += _times([array.storage])
        elif pa.types.is_struct(array.type):
            found += _times(array.flatten())
        elif pa.types.is_nested(array.type):
            found += _times([array.values])
        elif pa.types.is_timestamp(array.type):
            found.append(ticks(array))
    return found
