"""The cases of published.txt."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

_BODIES = {
    "WGS84": "6378137 6378137 6356752.314245179",
    "GRS80": "6378137 6378137 6356752.314140356",
}
_CASE = re.compile(r"(\w+) on (.+): (.+?)(?: (?:from|along) (.+))? = (.+) within (.+)")


class Case(NamedTuple):
    source: str
    operation: str
    axes: list[float]
    point: list[float]
    #: The origin of a local frame, or the direction of a ray.
    second: list[float]
    answer: list[float]
    tolerance: list[float]

    def agrees(self, found):
        return (np.abs(np.array(found) - self.answer) <= self.tolerance).all()


def _cases():
    text = Path(__file__).with_suffix(".txt").read_text("utf-8")
    for line in re.sub(r"\n +", " ", text).splitlines():
        if line.startswith("["):
            source = line[1:-1]
        elif line and not line.startswith("#"):
            operation, body, *rest = _CASE.fullmatch(line).groups("")
            fields = _BODIES.get(body, body), *rest
            yield Case(source, operation, *([float(x) for x in k.split()] for k in fields))


def cases_of(*operations):
    found = [case for case in _cases() if case.operation in operations]
    assert {case.operation for case in found} == set(operations)
    return found
