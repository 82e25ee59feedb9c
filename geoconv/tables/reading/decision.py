"""The one place that decides how a table is read."""

import itertools
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geoconv.body import is_earth
from geoconv.errors import DataError, UsageError, marked
from geoconv.findings import (
    BAD_CELLS,
    OFF_BODY,
    OUTSIDE_AREA,
    Finding,
)
from geoconv.frames.table import FRAMES
from geoconv.meaning.plausibility import GRID_FLAGS
from geoconv.meaning.request import Request
from geoconv.meaning.settings import Settings
from geoconv.notation import zones
from geoconv.notation.numerals import shown
from geoconv.tables.reading import claims, flags, guesses, named, proposals, refusals
from geoconv.tables.reading.advice import Adviser, Trial, judge
from geoconv.tables.reading.binding import resolution
from geoconv.tables.reading.checks.case import Case
from geoconv.tables.reading.claims import Claim
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.sample import HEADER, Sample

_MOST = 3  # pieces of advice in one message
_SURVEY = (
    "there is no header, and the fields look like a surveyor's points on a map grid: a name, a"
    f" northing and an easting in either order, and an elevation. They need {GRID_FLAGS}. If they"
    " are something else, name the coordinates with --columns."
)


class Decision(NamedTuple):
    #: The reading that stands. If none does, or several, `refusal` says so.
    case: Case | None
    #: Its notes and doubts, with the remedies that have passed the checks.
    findings: Sequence[Finding] = ()
    refusal: str = ""
    #: The flags of every other reading that the messages offer, the likeliest first.
    advice: Sequence[str] = ()

    @property
    def doubts(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.level == "doubt"]


def decide(sample: Sample, settings: Settings, frames: Sequence[str]) -> Decision:
    """`frames` are those that the table may show, in order; the last is the default."""
    evidence = Evidence(sample)
    if settings.reading.columns is None and (mixture := refusals.mixed_kinds(evidence)):
        return Decision(None, refusal=mixture)
    usual = _decide(evidence, settings, frames)
    for claim in claims.claims(evidence, settings.request) if not settings.request.kind else ():
        claimed = settings.with_facts([claim.fact])
        if not _yields(usual, claimed.request, claim):
            continue
        other = _decide(_rows_of(evidence, claim), claimed, [claimed.request.default_kind])
        if other.case and other.case.selection.frame == "projected" and not other.case.request.crs:
            continue  # the system is that of other columns
        is_stated = claim.fact.place != HEADER
        is_nameless_zone = claim.fact.value == "utm" and not (evidence.labels or is_stated)
        is_futile = not (other.case or other.advice or guesses.holds_a_grid(evidence))
        if is_futile and (claim.fact.value == "geodetic" or (is_nameless_zone and usual.advice)):
            continue  # a small number before a latitude passes for a zone and its band
        if other.case or not (usual.case or usual.advice) or not is_stated:
            return other
    if not usual.case and (fix := claims.unsettled(evidence)) and not usual.advice:
        return usual._replace(refusal=fix)
    if usual.case and (doubt := _zones_passed_over(usual.case, settings)):
        return usual._replace(findings=[*usual.findings, Finding("doubt", doubt)])
    return Decision(None, refusal=_SURVEY) if _is_a_bare_survey(evidence, settings) else usual


def columns_serve(sample: Sample, settings: Settings) -> bool:
    """Whether a table's plain columns are named as its coordinates, so it needs no geometry."""
    try:
        case = decide(sample, settings, claims.possible_frames(settings.request)).case
    except (DataError, UsageError):  # --columns may name the geometry's
        return False
    if case is None or settings.reading.columns is not None:
        return case is not None
    return bool(named.ranks(case.evidence, case.selection.frame, case.request))


def _rows_of(evidence: Evidence, claim: Claim) -> Evidence:
    """The evidence of the rows that make the claim. Others may have other units and orders."""
    if not claim.rows:
        return evidence
    column, text = claim.rows
    return Evidence(evidence.sample, lambda row: column.of_row(row) in (text, ""))


def _zones_passed_over(case: Case, settings: Settings) -> str:
    """Not among the checks, which cannot tell the user's --columns from a guess's."""
    selection = case.selection
    if (
        selection.frame != "utm"
        or settings.reading.columns is not None
        or selection.side_column("zone")
    ):
        return ""
    first, zone = selection.numeric[0], settings.request.option("zone")
    flag = zone and zones.parse_zone(zone)
    found = guesses.bare_zones(case.evidence, first)
    if (
        flag is None
        or len(found) < 2
        or flag % 100 not in found
        or settings.request.option("target") == "utm"
    ):
        return ""
    columns = ",".join(str(column.field + 1) for column in selection.columns)
    return (
        f"Column {first} holds numbers from {min(found)} to {max(found)}, but every row was read in"
        f" `--zone {zone}`. If they are zones, pass `--columns {first},{columns}` with"
        f" `--zone north` or `--zone south`. To confirm it as read, add `--columns {columns}`."
    )


def _is_a_bare_survey(evidence: Evidence, settings: Settings) -> bool:
    """Whether it is a surveyor's list of points, with nothing to say on which grid."""
    flagged = (
        settings.request.value("frame"),
        settings.reading.columns,
        settings.request.option("in_angle"),
    )
    is_bare = not evidence.labels and all(flag is None for flag in flagged)
    return is_bare and is_earth(settings.request.body) and guesses.holds_a_survey(evidence)


def _yields(usual: Decision, claimed: Request, claim: Claim) -> bool:
    """Whether the usual reading gives way to the frame that the table claims."""
    if not (case := usual.case):
        return True
    kind, own = claimed.default_kind, case.selection.frame
    if kind == own:
        return claim.fact.place != HEADER
    if claim.rows and claim.rows[0].field == case.columns[0].field:  # the position's own SRID
        return True
    if case.request.kind == kind:  # a column of frames has been applied to these very points
        return True
    if own == "ecef" and FRAMES[kind].grid:
        return not judge(case).found("support") and bool(claimed.crs or usual.doubts)
    if FRAMES[own].local:
        return FRAMES[kind].grid
    return not case.evidence.labels and kind == "utm" and case.hopeless


def _decide(evidence: Evidence, settings: Settings, frames: Sequence[str]) -> Decision:
    adviser = Adviser(evidence, settings, frames)
    groups = [
        _best([judge(Case(evidence, settings, selection)) for selection in tied])
        for tied in proposals.stated(evidence, settings, frames)
    ]
    # Of two frames, such as a map grid and latitudes, the one that the checks like better.
    tied = min(groups, key=lambda g: (g[0].case.hopeless, g[0].doubts(OFF_BODY)), default=[])
    if len(tied) > 1:
        return _refuse_a_tie(tied, adviser)
    if tied and not tied[0].found("contradiction"):
        # Without a header, the first fields keep their place only while they pass the checks.
        is_open = not evidence.labels and settings.reading.columns is None
        better = is_open and tied[0].doubts(OFF_BODY) and _borne_out(adviser.guessed(), frames)
        return _accept(better or tied[0], adviser)

    corrected = list(itertools.islice(adviser.corrected(tied[0]), _MOST)) if tied else []
    corrected = [trial for trial in corrected if not trial.doubts(OUTSIDE_AREA)]
    trusted = bool(tied) and (bool(evidence.labels) or settings.reading.columns is not None)
    if trusted and corrected:
        return _refuse(evidence, settings, _objection(evidence, tied, frames), corrected)
    guessed = adviser.guessed()
    is_open = settings.reading.columns is None and (not corrected or tied[0].case.hopeless)
    if is_open and (sure := _borne_out(guessed, frames)):
        if evidence.labels:  # the checks take a guess's --columns for the user's own choice
            plain = judge(Case(evidence, settings, sure.case.selection))
            sure = sure if plain.found("contradiction") else plain
        return _accept(sure, adviser)
    if not evidence.labels and _is_ragged(evidence):  # its fields are no columns to guess among
        guessed = [trial for trial in guessed if trial.found("support")]
    few_are_bad = bool(tied) and not tied[0].case.hopeless and len(corrected) == 1
    offered = (
        corrected + guessed if few_are_bad and not _is_led_by_id(evidence) else guessed + corrected
    )
    return _refuse(evidence, settings, _objection(evidence, tied, frames), offered)


def _is_ragged(evidence: Evidence) -> bool:
    counts = Counter(len(row.cells) for row in evidence.sample.rows)
    return len(counts) > 3 and 2 * max(counts.values()) < counts.total()


def _is_led_by_id(evidence: Evidence) -> bool:
    return not (first := guesses.profile(evidence, 0)) or first.places == 0


def _best(tied: list[Trial]) -> list[Trial]:
    """Without those whose columns cannot be right; and if the rest agree, the best alone."""
    standing = [trial for trial in tied if not trial.case.hopeless] or tied[:1]
    if all(_agree(standing[0].case, other.case) for other in standing[1:]):
        return [min(standing, key=_plainness)]
    return standing


def _plainness(trial: Trial) -> tuple[int, int, list[float]]:
    return -int(trial.case.complete.sum()), len(trial.found("doubt")), _steps(trial.case)


def _steps(case: Case) -> list[float]:
    return [resolution(case.evidence, column) for column in case.columns]


def _agree(one: Case, other: Case) -> bool:
    """Whether two readings give the same points, to the last digit of the coarser."""
    rows = one.complete & other.complete
    if len(one.columns) != len(other.columns) or not rows.any():
        return False
    steps = np.maximum(_steps(one), _steps(other))
    return all(
        (np.abs(a.numbers - b.numbers)[rows] <= step * 0.6 + 1e-9).all()
        for a, b, step in zip(one.values, other.values, steps, strict=True)
    )


def _borne_out(guessed: list[Trial], frames: Sequence[str]) -> Trial | None:
    """The guess that needs no flag but its columns, if the values support it and no other."""
    supported = [trial for trial in guessed if trial.found("support")]
    if not supported or supported[0] is not guessed[0]:
        return None
    best = supported[0]
    case, picks = best.case, best.case.selection.picks
    frame = case.selection.frame
    needs_more = (
        best.flags.keys() - {"columns", "source"} or best.flags.get("source", frame) != frame
    )
    if frame not in frames or needs_more:
        return None
    rivals = (t.case.selection.picks for t in supported[1:])
    # Without names, a height is sure only if no other number follows.
    beyond = range(case.selection.fields[-1] + 1, case.evidence.width)
    open_ended = (
        not case.evidence.labels
        and case.selection.frame != "ecef"
        and any(map(case.evidence.is_numeric, beyond))
    )
    return None if open_ended or any(p != picks[: len(p)] for p in rivals) else best


def _accept(trial: Trial, adviser: Adviser) -> Decision:
    def with_tried_remedies(finding: Finding) -> Finding:
        others = itertools.islice(adviser.answers(trial, finding), 2)
        return finding._replace(remedies=[other.remedy for other in others])

    doubts = list(map(with_tried_remedies, trial.found("doubt")))
    notes = [Finding("note", text) for text in trial.case.evidence.sample.notes]
    notes += trial.found("warning")
    notes += map(with_tried_remedies, trial.found("note"))
    advice = [marked(remedy.flags) for doubt in doubts for remedy in doubt.remedies]
    return Decision(trial.case, [*notes, *doubts], advice=advice)


def _refuse(
    evidence: Evidence, settings: Settings, objection: str, offered: Iterable[Trial]
) -> Decision:
    distinct: dict[str, Trial] = {}
    for trial in offered:
        distinct.setdefault(
            marked(dict(sorted({**trial.flags, **trial.case.choosing()}.items()))), trial
        )
    best = list(distinct.values())[:_MOST]
    advice = [marked(trial.flags) for trial in best]
    skip = refusals.commented_start(evidence) if settings.reading.skip_rows is None else None
    sentences = [objection, *([skip.sentence] if skip else []), *(trial.sentence for trial in best)]
    advice = [marked(skip.flags), *advice] if skip else advice
    if not advice:
        sentences.append(refusals.last_resort(evidence, settings))
    return Decision(None, refusal=" ".join(sentences), advice=advice)


def _refuse_a_tie(tied: list[Trial], adviser: Adviser) -> Decision:
    evidence = tied[0].case.evidence
    rivals = (
        dict.fromkeys(column.label for column in columns)
        for columns in itertools.zip_longest(
            *(t.case.columns for t in tied), fillvalue=tied[0].case.columns[-1]
        )
    )
    listed = "; ".join(" or ".join(labels) for labels in rivals if len(labels) > 1)
    chosen = (
        t._replace(flags=flags.columns(t.case.selection.picks, evidence.sample)) for t in tied[:6]
    )
    corrected = (next(adviser.corrected(trial), trial) for trial in chosen)
    advice = [marked(trial.flags) for trial in corrected]
    text = f"more than one column could be meant: {listed}. Pass {' or '.join(advice)}."
    return Decision(None, refusal=text, advice=advice)


def _objection(evidence: Evidence, tied: list[Trial], frames: Sequence[str]) -> str:
    """Why the reading that the table states, if it states one, does not stand."""
    if not tied:
        wanted = ",".join(FRAMES[frames[-1]].names)
        return f"no columns for {wanted} were found. {flags.listing(evidence)}"
    case, text = tied[0].case, tied[0].found("contradiction")[0].text
    if evidence.width < 2:
        return "this is not a table of coordinates: its rows have one field each. Try --delimiter."
    by_cells = tied[0].found("contradiction")[0].kind == BAD_CELLS
    if evidence.labels or case.chosen_by_user or not (case.hopeless and by_cells):
        return text
    row = evidence.rows[case.bad_rows[0]]
    if len({len(row.cells) for row in evidence.sample.rows}) > 3 and not guesses.profile(
        evidence, 1
    ):
        return (
            f"{evidence.sample.noun} {row.line}: this is not a table with one point on each row:"
            f" {shown(' '.join(row.cells))}. Extract the rows that are, or skip those above them"
            " with --skip-rows."
        )
    return f"{text} There is no header, so the first fields were tried."
