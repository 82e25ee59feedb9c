"""Advice: readings that pass the checks, written as flags, so that they work when pasted."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geoconv.errors import UsageError
from geoconv.findings import (
    OUTSIDE_AREA,
    STRAY_ROWS,
    Finding,
    Flags,
    Level,
    Remedy,
)
from geoconv.meaning.settings import Settings
from geoconv.tables.reading import flags, guesses, named, proposals, wording
from geoconv.tables.reading.checks import examine
from geoconv.tables.reading.checks.case import Case
from geoconv.tables.reading.checks.values import GO_ON
from geoconv.tables.reading.claims import SHOWN
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.reading.guesses import Guess

_DEPTH = 3  # remedies, one after another
_TRIALS = 120  # in all, which bounds the time that a refusal takes
_GUESSES = 16
_NAMED = 7.0  # the score of names, beside those of `guesses`
_MARGIN = 2.5  # of score: a guess that far behind the best is not worth the user's time


class Trial(NamedTuple):
    """A reading, what the checks found, and the flags that give it."""

    case: Case
    findings: list[Finding]
    flags: Flags
    condition: str = ""

    def found(self, level: Level) -> list[Finding]:
        return [finding for finding in self.findings if finding.level == level]

    def doubts(self, kind: str) -> bool:
        return any(finding.kind == kind for finding in self.found("doubt"))

    @property
    def sentence(self) -> str:
        if self.flags == GO_ON.flags:
            return "To go on past bad rows, pass `--on-error blank` or skip."
        return self.remedy.sentence

    @property
    def remedy(self) -> Remedy:
        condition = self.condition or f"the first point is {wording.first_point(self.case)}"
        return Remedy(condition, self.flags)


def judge(case: Case, given: Flags | None = None) -> Trial:
    return Trial(case, examine(case), given or {})


class Adviser:
    def __init__(self, evidence: Evidence, settings: Settings, frames: Sequence[str]) -> None:
        self._evidence, self._settings, self._frames = evidence, settings, frames
        self._left = _TRIALS

    def _try(self, given: Flags, base: Trial | None = None, frame: str = "") -> Trial | None:
        """What a run with these flags would find. Unless they choose others, `base`'s columns."""
        self._left -= 1
        if self._left < 0:
            return None
        settings = self._settings.changed(**given)
        frame = settings.request.kind or frame or (base.case.selection.frame if base else "")
        with contextlib.suppress(UsageError):
            for tied in proposals.stated(
                self._evidence, settings, [frame] if frame else self._frames
            ):
                kept = (s for s in tied if base and s.picks == base.case.selection.picks)
                return judge(Case(self._evidence, settings, next(kept, tied[0])), given)
        return None

    def _apply(self, trial: Trial, remedy: Remedy) -> Trial | None:
        # A remedy may choose the columns afresh, but not undo another's flag.
        if any(key in trial.flags and key not in ("columns", "missing") for key in remedy.flags):
            return None
        given = {**trial.flags, **remedy.flags}
        found = self._try(given, trial) if given != trial.flags else None
        # One condition can be said in words. For several, the point itself says more.
        return found and found._replace(condition="" if trial.flags else remedy.condition)

    def corrected(self, trial: Trial, depth: int = _DEPTH) -> Iterator[Trial]:
        """The trial itself if it stands, else whatever its remedies make stand."""
        if not (against := trial.found("contradiction")):
            if not trial.case.hopeless or not trial.case.bad_rows:
                yield self._likeliest(trial)
            return
        for remedy in against[0].remedies if depth else ():
            if tried := self._apply(trial, remedy):
                yield from self.corrected(tried, depth - 1)

    def _likeliest(self, trial: Trial) -> Trial:
        for kind in [f.kind for f in trial.found("doubt") if f.likely]:
            for finding in (f for f in trial.findings if f.kind == kind):
                trial = next(self.answers(trial, finding), trial)
        return trial

    def answers(self, trial: Trial, finding: Finding) -> Iterator[Trial]:
        """The remedies under which this doubt goes and nothing contradicts."""
        for remedy in finding.remedies:
            tried = self._apply(trial, remedy)
            if not tried or tried.found("contradiction") or not tried.case.complete.any():
                continue
            if not tried.doubts(finding.kind):
                yield tried

    def guessed(self) -> list[Trial]:
        """The readings that no flag or name states, the likeliest first."""
        evidence, settings = self._evidence, self._settings
        found = [
            g
            for g in guesses.guesses(evidence, settings.request)
            if settings.request.kind in (None, g.frame)
        ]
        for frame in dict.fromkeys([*SHOWN, *self._frames]):
            if frame != "spherical" or not named.ranks(evidence, "geodetic", settings.request):
                for k, rank in enumerate(named.ranks(evidence, frame, settings.request)[:3]):
                    found += (Guess(_NAMED - k, frame, picks) for picks in rank[:3])
        found.sort(key=lambda guess: self._cost(guess) - guess.score)
        scored = [pair for guess in found[:_GUESSES] if (pair := self._scored(guess))]
        scored.sort(key=lambda pair: -pair[0])
        return [trial for score, trial in scored if score > scored[0][0] - _MARGIN]

    def _cost(self, guess: Guess) -> int:
        """The user expects the frame that the command reads."""
        return 0 if guess.frame in self._frames else 6

    def _scored(self, guess: Guess) -> tuple[float, Trial] | None:
        sample = self._evidence.sample
        shifted = sample.widest > sample.width or (
            sample.delimiter == " " and sample.width != sample.widest
        )
        given = dict(flags.columns(guess.picks, sample, by_number=shifted))
        if self._settings.request.kind not in (None, guess.frame):
            given["source"] = guess.frame
        first = self._try(given, frame=guess.frame)
        trial = first and next(self.corrected(first, _DEPTH - 1), None)
        if not trial or not trial.case.complete.any():
            return None
        doubts = len(trial.found("doubt"))
        # Any three numbers convert, so that proves nothing. Strays show that the rest fit.
        if guess.frame == "ecef" and doubts > trial.doubts(STRAY_ROWS):
            return None
        if trial.doubts(OUTSIDE_AREA):
            return None
        score = guess.score + 4 * len(trial.found("support")) - doubts - self._cost(guess)
        if score + doubts + self._cost(guess) <= guesses.least_score(self._evidence):
            return None
        if len(trial.case.bad_rows) > max(1, len(self._evidence.rows) / 10):
            return None
        if guess.frame != self._frames[-1]:
            trial = trial._replace(flags={"source": guess.frame, **trial.flags})
        return score, trial._replace(condition="")
