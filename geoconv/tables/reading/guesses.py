"""Proposes columns by their values, where no name settles them.

The scores only order the proposals: the checks decide. A point is about what two more decimals say.
"""

import itertools
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from geoconv.frames.table import FRAMES
from geoconv.meaning import plausibility
from geoconv.meaning.request import Request
from geoconv.tables.reading import named
from geoconv.tables.reading.cells import number
from geoconv.tables.reading.evidence import Evidence, remembered
from geoconv.tables.reading.flags import Pick, picks
from geoconv.words import vocabulary as v

_ROWS = 40  # that show what a column is like
_FIELDS = 300  # in a wider table, coordinates come early or have names
_MOST = 6  # pairs or triples that are worth checking
#: Hyphens part degrees from minutes only beside a hemisphere. Otherwise they make a date.
_MARKED = r"\d ?[°º度d]|\d[ :]\d\d?[ :]\d|^[NSEW] ?\d+-\d|\d-[\d.]+ ?[NSEW]$"


class Guess(NamedTuple):
    #: How much the columns look like coordinates; below 0, hardly at all.
    score: float
    frame: str
    picks: list[Pick]


class Profile(NamedTuple):
    """What a numeric column looks like."""

    low: float
    high: float
    places: float
    #: Its hemisphere letters, in its cells or beside them: "NS", "EW" or none.
    letters: str
    #: Whether it is written in degrees and minutes.
    marked: bool
    #: Whether it grows by equal steps, as a count or a clock does.
    counts: bool

    @property
    def size(self) -> float:
        return max(-self.low, self.high)


def searched(evidence: Evidence) -> range:
    return range(min(evidence.width, _FIELDS))


def _letters(cells: list[str]) -> str:
    found = {letter for cell in cells for letter in re.findall("^[NSEWO]|[NSEWO]$", cell)}
    return "NS" if found and found <= {*"NS"} else "EW" if found and found <= {*"EWO"} else ""


def _letters_in(evidence: Evidence, field: int) -> str:
    cells = evidence.cells(field)[:_ROWS]
    return _letters(cells) if all(len(cell) == 1 and cell in "NSEWO" for cell in cells) else ""


@remembered
def profile(evidence: Evidence, field: int) -> Profile | None:
    if not evidence.is_numeric(field):
        return None
    cells = evidence.cells(field)[:_ROWS]
    marked = any(re.search(_MARKED, cell[:60]) for cell in cells)
    if marked and all(re.fullmatch(r"([01]\d|2[0-4]):\d\d:[\d.]+", cell) for cell in cells):
        return None  # times of day
    leads = (re.search(r"-?(?:\d*[.,])?\d+(?:[eE][-+]?\d+)?", cell[:60]) for cell in cells)
    texts = [lead[0].replace(",", ".") for lead in leads if lead]
    plain = sum(not math.isnan(number(cell.strip("NSEWO "))) for cell in cells)
    if not marked and 2 * plain < len(cells):
        return None  # dates
    values = [value for value in map(number, texts) if not math.isnan(value)] or [0.0]
    # Zeros often stand in for unknown positions, and show nothing of the others' digits.
    places = [len(text.partition(".")[2].rstrip("0")) for text in texts if text.strip("-.0")] or [0]
    steps = {round(b - a, 9) for a, b in itertools.pairwise(values)}
    counts = len(steps) == 1 and steps != {0} and (len(values) > 2 or steps == {1})
    counts &= not marked  # of such an angle, only the whole degrees were looked at
    letters = _letters(cells) or _letters_in(evidence, field + 1)
    return Profile(
        min(values), max(values), sorted(places)[len(places) // 2], letters, marked, counts
    )


def guesses(evidence: Evidence, request: Request) -> list[Guess]:
    """The likeliest first."""
    frame = request.kind or ""
    if frame in ("utm", "projected"):
        pairs = sorted(_grid_pairs(evidence, frame), key=lambda guess: -guess.score)[:_MOST]
        for field in searched(evidence):
            if named.holds_positions_in(evidence, field, frame, request):
                pairs.insert(0, Guess(8, frame, named.position_picks(evidence, field, frame)))
        return [full for guess in pairs for full in _with_heights(evidence, guess, request)]
    if frame and FRAMES[frame].inertial:
        return [guess._replace(frame=frame) for guess in triples(evidence)]
    angles = sorted([*_pairs(evidence), *_split_angles(evidence)], key=lambda guess: -guess.score)
    found = [full for guess in angles[:_MOST] for full in _with_heights(evidence, guess, request)]
    found += triples(evidence)
    whole = (
        k for k in searched(evidence) if named.holds_positions_in(evidence, k, "geodetic", request)
    )
    for field in itertools.islice(whole, _MOST):
        first, second, *third = named.position_picks(evidence, field, "geodetic")
        for score, pair in ((4, [first, second]), (3, [second, first])):
            found += _with_heights(evidence, Guess(score, "geodetic", pair + third), request)
    return sorted(found, key=lambda guess: -guess.score)


def holds_a_grid(evidence: Evidence) -> bool:
    """Whether two neighbours have the sizes of an easting and a northing."""
    profiles = [profile(evidence, k) for k in searched(evidence)]
    pairs = itertools.pairwise(profiles)
    return any(a and b and plausibility.is_grid_sized(a.size, b.size) for a, b in pairs)


def holds_a_survey(evidence: Evidence) -> bool:
    """Whether the fields look like PNEZD or PENZD: a point's name, its place on a site, and its
    elevation. By their sizes alone they may pass for ECEF, as San Francisco's in feet do."""
    name, first, second, height = (profile(evidence, k) for k in range(4))
    if not (first and second and height) or not (first.places or second.places):
        return False
    is_name = not name or (not name.places and 0 <= name.low <= name.high < 1e5)
    return is_name and _is_site(first, second) and height.size < 15_000


def _is_site(*axes: Profile) -> bool:
    return all(one.low > 2e4 and one.high < min(one.low + 2e5, 3e7) for one in axes)


def starts_with_a_site(evidence: Evidence) -> bool:
    """Whether the first fields are a place on a national grid, which may be smaller than UTM's."""
    first, second = profile(evidence, 0), profile(evidence, 1)
    return bool(first and second and first.places and second.places and _is_site(first, second))


def _grid_pairs(evidence: Evidence, frame: str) -> Iterator[Guess]:
    profiles = [profile(evidence, k) for k in searched(evidence)]
    for k, (a, b) in enumerate(itertools.pairwise(profiles)):
        if a and b and not (a.marked or b.marked) and min(a.size, b.size) > 1000:
            score = 3 + 2 * (0.01 < a.size / b.size < 100) - 2 * (a.counts and not b.counts)
            yield Guess(score + 0.4, frame, picks(k, k + 1))
            yield Guess(score, frame, picks(k + 1, k))


@remembered
def least_score(evidence: Evidence) -> float:
    """What a guess must reach: the more else the numbers could be, the more."""
    if holds_a_grid(evidence):
        return 6.5
    numeric = sum(profile(evidence, k) is not None for k in searched(evidence))
    return 1 if evidence.labels or numeric > 4 else -3


def _hint(evidence: Evidence, field: int) -> tuple[int | None, float]:
    """Which angle the name hints at, and how strongly."""
    name = evidence.name(field)
    if name.has(v.GEOCENTRIC) or (name.has(v.HEIGHT) and not name.has(v.LATITUDE | v.LONGITUDE)):
        return None, -20
    for axis, words, hints in ((0, v.LATITUDE, v.NORTHWARD), (1, v.LONGITUDE, v.EASTWARD)):
        if name.has(words) or name.has(hints):
            # ref_lat is a reference position's, and lat_ref a hemisphere.
            decoys = v.DECOYS - {"ref"} if name.words[0] == "ref" else v.DECOYS
            return axis, (3 if name.has(words) else 2) - 2.5 * name.has(decoys)
    for axis, stem in enumerate(("lat", "lon")):
        if any(word.startswith(stem) or word.endswith(stem) for word in name.words):
            return axis, 1
    return None, -1.0 * bool(name.words)


def _pairs(evidence: Evidence) -> Iterator[Guess]:
    profiles = {k: found for k in searched(evidence) if (found := profile(evidence, k))}
    pairs = {
        (k, k + step)
        for k in profiles
        for step in (1, 2)
        if k + step in profiles and (step == 1 or k + 1 not in profiles)
    }
    hinted = [[k for k in profiles if _hint(evidence, k)[0] == axis][:_MOST] for axis in (0, 1)]
    pairs |= {(min(a, b), max(a, b)) for a in hinted[0] for b in hinted[1]}
    for first, second in sorted(pairs):
        for lat, lon in ((first, second), (second, first)):
            score = (
                _score(profiles[lat], profiles[lon])
                + 0.4 * (lat < lon)
                - 0.3 * min(second - first - 1, 3)
            )
            for axis, field in enumerate((lat, lon)):
                hint, weight = _hint(evidence, field)
                score += weight if hint in (axis, None) else -abs(weight)
            # Of two nameless positions, the one that most rows lack is not the row's own.
            filled = min(len(evidence.cells(lat)), len(evidence.cells(lon)))
            score -= 0.5 * (not evidence.labels and filled < 0.7 * len(evidence.rows))
            yield Guess(score, "geodetic", picks(lat, lon))


def _score(lat: Profile, lon: Profile) -> float:
    score = 0.0
    for found, letters, limit in ((lat, "NS", 90), (lon, "EW", 360)):
        score += 2.5 if found.marked else 0.5 * min(found.places, 5)
        score += 3 * ((found.letters == letters) - (found.letters not in ("", letters)))
        score -= 2 * found.counts + 1.5 * (found.size <= 1)
        if found.size > limit:  # it would have to be packed or scaled
            scaled = found.places == 0 and 1e6 < found.size <= limit * 1e7
            score += 1 if scaled and min(lat.size, lon.size) > 1e6 else -4 * (not found.letters)
    narrow, wide = sorted(found.high - found.low for found in (lat, lon))
    score -= 1.5 * (0 < 3000 * narrow < wide)  # points spread both ways, as a speed does not
    # Few points lie near a pole.
    return score + 0.5 * (abs(lat.places - lon.places) <= 1) - 0.6 * (72 < lat.size <= 90)


def _split_angles(evidence: Evidence) -> Iterator[Guess]:
    """Degrees, minutes and perhaps seconds, each in a field of its own."""

    def fits(start: int, parts: int) -> bool:
        found = [profile(evidence, k) for k in range(start, start + parts)]
        known = [part for part in found if part and not part.marked and not part.counts]
        whole = all(part.places == 0 for part in known[:-1])
        sixtieths = all(part.low >= 0 and part.high <= 60 for part in known[1:])
        return len(known) == parts and whole and sixtieths and known[0].size <= 360

    for start in searched(evidence):
        for parts in (3, 2):
            if not fits(start, parts):
                continue
            letters = _letters_in(evidence, start + parts)
            other = start + parts + bool(letters)
            if fits(other, parts):
                a, b = (Pick(tuple(range(k, k + parts))) for k in (start, other))
                ends = [profile(evidence, pick.fields[-1]) for pick in (a, b)]
                score = parts - 1 + 4 * all(end and end.places for end in ends)
                score += 7 * bool(letters) - 2 * bool(evidence.name(start).has(v.TIME))
                yield Guess(score, "geodetic", [b, a] if letters == "EW" else [a, b])


def _named_alike(evidence: Evidence, lat: int) -> list[int]:
    """The heights whose names are qualified as the latitude's is: ref_alt for ref_lat."""

    def rest(field: int, own: v.Words) -> list[str]:
        return [w for w in evidence.name(field).words if w not in own and w not in v.UNITS]

    wanted = rest(lat, v.LATITUDE)
    heights = (k for k in searched(evidence) if evidence.name(k).has(v.HEIGHT))
    return [k for k in heights if wanted and rest(k, v.HEIGHT) == wanted]


def _with_heights(evidence: Evidence, guess: Guess, request: Request) -> Iterator[Guess]:
    """The height that a name offers; without names, perhaps the next number."""
    if len(guess.picks) == 3:
        yield guess
        return
    if evidence.labels:
        z = named.families(evidence, "ecef")
        beside = [
            k
            for roles in z.values()
            if guess.picks[1].fields[0] in roles[0] + roles[1]
            for k in roles[2]
        ]
        fields = named.heights(evidence, request, ()) or beside or _third_of_a_kind(evidence, guess)
        fields = fields or _named_alike(evidence, guess.picks[0].fields[0])
        scores = [0.2] * len(fields)
    else:
        last = max(field for pick in guess.picks for field in pick.fields)
        start = last + 1 + bool(_letters_in(evidence, last + 1))
        fields = [k for k in (start, start + 1) if _could_be_height(profile(evidence, k))]
        scores = [0.2 if k == start else -3 for k in fields]
    for field, score in zip(fields[:3], scores, strict=False):
        yield Guess(guess.score + score, guess.frame, guess.picks + picks(field))
    yield guess


def _third_of_a_kind(evidence: Evidence, guess: Guess) -> list[int]:
    """ZCOLLAR, for XCOLLAR and YCOLLAR."""
    labels = [label.casefold() for label in evidence.labels]
    x, y = sorted("".join(labels[pick.fields[0] : pick.fields[0] + 1]) for pick in guess.picks)
    places = [k for k in range(len(x)) if x[k] == "x" and f"{x[:k]}y{x[k + 1 :]}" == y]
    wanted = {f"{x[:k]}z{x[k + 1 :]}" for k in places}
    return [k for k, label in enumerate(labels) if label in wanted]


def bare_zones(evidence: Evidence, easting: int) -> set[int]:
    """Without a header, the neighbouring UTM zones that the field before an easting may hold."""
    cells = [] if evidence.labels else evidence.cells(easting - 1)
    if not all(re.fullmatch(r"0?[1-9]|[1-5]\d|60", cell) for cell in cells):
        return set()
    found = set(map(int, cells))
    # Zones repeat, as the numbers of points do not.
    return found if found and len(found) < len(cells) and max(found) - min(found) < 12 else set()


def _could_be_height(found: Profile | None) -> bool:
    if not found or found.marked or found.size > 5e7:
        return False
    is_year = 1900 < found.low <= found.high < 2050 and found.places not in (1, 2, 3)
    return not (is_year or (found.counts and found.places == 0 and 0 <= found.low <= 1))


@remembered
def triples(evidence: Evidence) -> list[Guess]:
    """Three neighbours that could be x, y and z, the likeliest first."""
    found = []
    profiles = [profile(evidence, k) for k in searched(evidence)]
    for k in searched(evidence)[:-2]:
        three = [one for one in profiles[k : k + 3] if one and not one.marked]
        if len(three) == 3:
            sizes = sorted(one.size for one in three)
            alike = sizes[0] * 300 > sizes[2] > 3000
            # A large number with decimals is no counter, however evenly it grows.
            counts = sum(f.counts and not (f.places and f.size > 1e6) for f in three)
            score = 3 * alike + sum(0.3 * bool(f.places) for f in three) - 2 * counts
            found.append(Guess(score - bool(evidence.labels), "ecef", picks(k, k + 1, k + 2)))
    return sorted(found, key=lambda guess: -guess.score)[:_MOST]
