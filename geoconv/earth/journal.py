"""What the steps of a conversion have to say of its points."""

import logging
from collections import Counter
from typing import Literal, NamedTuple

import numpy as np

from geoconv.methods.types import Mask


class Remark(NamedTuple):
    #: A doubt is a warning that the input may have been misread.
    kind: Literal["note", "warning", "doubt"]
    #: {count} stands for the number of points that it is true of.
    text: str

    @property
    def is_counted(self) -> bool:
        return "{count}" in self.text

    @property
    def level(self) -> int:
        return logging.INFO if self.kind == "note" else logging.WARNING

    def about(self, count: int) -> str:
        return self.text.replace("{count}", f"{count:,}")


class Journal:
    """For `size` points, of which the first has the index `start`."""

    def __init__(self, size: int = 1, start: int = 0) -> None:
        self._size, self._start = size, start
        self.remarks: Counter[Remark] = Counter()
        #: Why each point that has no result has none, by its index.
        self.faults: dict[int, str] = {}

    def count(self, remark: Remark, where: Mask) -> None:
        """A mask of one element is true of all the points, or of none."""
        if count := int(np.count_nonzero(where)):
            self.remarks[remark] += self._size if where.size == 1 else count

    def refuse(self, why: str, where: Mask) -> None:
        if where.any():
            for row in np.flatnonzero(np.broadcast_to(where, self._size)).tolist():
                self.faults.setdefault(self._start + row, why)

    def take(self, other: "Journal") -> None:
        self.remarks += other.remarks
        self.faults |= other.faults
