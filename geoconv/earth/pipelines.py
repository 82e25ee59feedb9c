"""PROJ's pipelines as text: takes them apart into steps, turns them round and joins them."""

import re
from collections.abc import Iterable, Sequence

IN_RADIANS = "proj=unitconvert xy_in=deg xy_out=rad"
IN_DEGREES = "proj=unitconvert xy_in=rad xy_out=deg"
SWAP = "proj=axisswap order=2,1"
NOTHING = "proj=noop"
_WORD = r'(?:"[^"]*"|\S)+'
_UNDOING = {(IN_DEGREES, IN_RADIANS), (IN_RADIANS, IN_DEGREES), (SWAP, SWAP)}
_OPPOSITE = {"omit_fwd": "omit_inv", "omit_inv": "omit_fwd"}


def kind(step: str) -> str:
    return str(re.findall(r"\bproj=(\w+)", step)[0])


def steps(pipeline: str) -> list[str]:
    """Without plus signs, and without the steps that do nothing."""
    found: list[list[str]] = [[]]
    for word in re.findall(_WORD, pipeline):
        if (word := word.removeprefix("+")) == "step":
            found.append([])
        else:
            found[-1].append(word)
    texts = (" ".join(words) for words in found if words)
    plain = (re.sub(r" z_in=m( \S+) z_out=m$", r"\1", text) for text in texts)
    return [step for step in plain if kind(step) not in ("pipeline", "noop")]


def joined(parts: Iterable[str]) -> str:
    """A pipeline of these steps, less the neighbours that undo each other."""
    kept: list[str] = []
    for step in parts:
        if kept and (kept[-1], step) in _UNDOING:
            kept.pop()
        else:
            kept.append(step)
    return " step ".join(["proj=pipeline", *kept]) if kept else NOTHING


def inverse(parts: Sequence[str]) -> list[str]:
    def undone(step: str) -> str:
        if step in (IN_RADIANS, IN_DEGREES, SWAP):
            return {IN_RADIANS: IN_DEGREES, IN_DEGREES: IN_RADIANS}.get(step, step)
        if kind(step) in ("push", "pop"):
            return re.sub("push|pop", "pop" if kind(step) == "push" else "push", step)
        words = [_OPPOSITE.get(word, word) for word in re.findall(_WORD, step)]
        return " ".join([w for w in words if w != "inv"] if "inv" in words else ["inv", *words])

    return [undone(step) for step in reversed(parts)]


def with_height(parts: Iterable[str]) -> list[str]:
    """Without the steps by which PROJ keeps a 2D system's height out of a 3D operation."""
    return [step for step in parts if step not in ("proj=push v_3", "proj=pop v_3")]
