"""What geoconv has to say of an input or a conversion: as data, and as lines of the log."""

import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from geoconv.errors import DataError, agreeing, as_flags, as_keywords, marked
from geoconv.methods.types import Mask

#: Options by their keywords, with their values as they are typed.
Flags = Mapping[str, str]
#: Support bears a reading out, and a contradiction rules it out. A note informs. A doubt is a
#: warning that the input may have been misread, which --strict makes an error.
Level = Literal["support", "note", "warning", "doubt", "contradiction"]

#: The kinds that a decision depends on. Any other text only tells findings apart.
OUTSIDE_AREA, OFF_BODY, STRAY_ROWS, BAD_CELLS = "outside area", "off body", "strays", "bad cells"
MISSING_VALUES, MISSING_GRID, HEIGHT_LEFT = "missing values", "missing grid", "height left"


class Remedy(NamedTuple):
    """Options that would answer a finding."""

    #: What follows "If".
    condition: str
    flags: Flags

    @property
    def sentence(self) -> str:
        return f"If {self.condition}, pass {marked(self.flags)}."


class Finding(NamedTuple):
    level: Level
    #: A sentence. In it, {count} stands for the number of points that it is true of, and
    #: [lies|lie] for the form that agrees with that.
    text: str
    remedies: Sequence[Remedy] = ()
    #: The options that say that the input is meant as it was read.
    confirm: Flags | None = None
    #: Whether a doubt is likelier than not, so that other advice should include its remedy.
    likely: bool = False
    kind: str = ""
    #: Where the input shows it, such as 'Column "datum"'.
    place: str = ""

    def __hash__(self) -> int:
        return hash((self.level, self.text))

    @property
    def is_counted(self) -> bool:
        return "{count}" in self.text

    def message(self, count: int = 1) -> str:
        """With its remedies, and with its options marked as `errors.marked` does."""
        text = agreeing(self.text, count) if self.is_counted else self.text
        sentences = [text.replace("{count}", f"{count:,}")]
        sentences += (remedy.sentence for remedy in self.remedies)
        if self.confirm:
            sentences.append(f"To confirm it as read, add {marked(self.confirm)}.")
        return " ".join(sentences)


def say(finding: Finding, count: int = 1, strict: bool = False) -> None:
    """Log a finding. The record's `for_command` is the same message, with flags for keywords."""
    text = finding.message(count)
    if strict and finding.level == "doubt":
        raise DataError(f"{text} Under --strict, that doubt stops the run.")
    level = logging.INFO if finding.level == "note" else logging.WARNING
    if (logger := logging.getLogger("geoconv")).isEnabledFor(level):
        logger.log(level, "%s", as_keywords(text), extra={"for_command": as_flags(text)})


def warn_of_each(texts: Sequence[str]) -> None:
    """One warning for each text. A record costs many times what a row does, so a handler that
    listens alone may take them all at once, as the command prints them, by `emit_warnings`."""
    logger = logging.getLogger("geoconv")
    if not texts or not logger.isEnabledFor(logging.WARNING):
        return
    handlers = logger.handlers + logging.root.handlers
    if len(handlers) == 1 and hasattr(handlers[0], "emit_warnings"):
        handlers[0].emit_warnings([as_flags(text) for text in texts])
        return
    for text in texts:
        say(Finding("warning", text))


class Findings:
    """Gathers what is found among `size` points, of which the first has the index `start`."""

    def __init__(self, size: int = 1, start: int = 0) -> None:
        self._size, self._start = size, start
        self.counts: Counter[Finding] = Counter()
        #: Why each point that has no result has none, by its index.
        self.faults: dict[int, str] = {}

    def count(self, finding: Finding, where: Mask) -> None:
        """A mask of one element is true of all the points, or of none."""
        if count := int(np.count_nonzero(where)):
            self.counts[finding] += self._size if where.size == 1 else count

    def refuse(self, why: str, where: Mask) -> None:
        if where.any():
            for row in np.flatnonzero(np.broadcast_to(where, self._size)).tolist():
                self.faults.setdefault(self._start + row, why)

    def take_rows(self, other: "Findings", rows: Mask | slice) -> None:
        """What was found among some of these points."""
        self.counts += other.counts
        if other.faults:
            index = self._start + np.arange(self._size)[rows]
            self.faults = {int(index[k]): why for k, why in other.faults.items()} | self.faults

    def take(self, other: "Findings") -> None:
        self.counts += other.counts
        self.faults |= other.faults
