"""Compare geoconv with plain pyproj all over EPSG, and count the differences by kind."""

import argparse
import logging
import logging.handlers
import math
import multiprocessing
import re
import sqlite3
import sys
import warnings
from collections import defaultdict
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import pyproj
from pyproj.transformer import TransformerGroup

import geoconv
from geoconv.earth import grid_files

Point = tuple[float, float, float]  # east, north, up
Step = tuple[str, bool]  # an operation's name, and whether it runs backwards

MM, EPOCH, HEIGHT = 0.001, 2020.0, 100.0
SPOTS = (0.5, 0.5), (0.27, 0.23), (0.73, 0.29), (0.21, 0.77), (0.79, 0.71)
UNEXPLAINED, CRASH = "UNEXPLAINED", "EXCEPTION"
LOG = logging.handlers.BufferingHandler(10**6)
logging.getLogger("geoconv").addHandler(LOG)
logging.getLogger("geoconv").setLevel(logging.INFO)
warnings.filterwarnings("ignore", module="pyproj")  # of missing grids
pyproj.network.set_network_enabled(False)
grid_files.SYSTEM_FOLDERS = ()  # pyproj does not look there, and both must have the same grids

DB = sqlite3.connect(f"{Path(pyproj.datadir.get_data_dir(), 'proj.db').as_uri()}?mode=ro", uri=True)
LIVE = "auth_name = 'EPSG' AND NOT deprecated"


def ask(columns: str, table: str, rest: str = LIVE) -> list[Any]:
    return DB.execute(f"SELECT {columns} FROM {table} WHERE {rest}").fetchall()


class Known(NamedTuple):
    urn: str
    source: int
    target: int
    accuracy: float


#: IGNF gives several operations one name. The last of a name is the likeliest to be meant.
ALIKE = defaultdict[str, list[Known]](list)
for name, auth, code, a, b, m in ask(
    "name, auth_name, code, source_crs_code, target_crs_code, accuracy",
    "coordinate_operation_view",
    "1 ORDER BY auth_name = 'EPSG', NOT deprecated, target_crs_code = 4326, code DESC",
):
    urn = f"urn:ogc:def:coordinateOperation:{auth}::{code}"
    ALIKE[name].append(Known(urn, a, b, math.inf if m is None else m))
OPS = {name: found[-1] for name, found in ALIKE.items()}
GEODETIC = ask("code, datum_code, type, name", "geodetic_crs", f"{LIVE} ORDER BY code DESC")
DATUM = {code: datum for code, datum, _, _ in GEODETIC}
FORM = {(datum, kind): code for code, datum, kind, name in GEODETIC if "lon-lat" not in name}
WGS84 = {datum for _, datum, _, name in GEODETIC if name.startswith("WGS 84")}
UPRIGHT = {code for table in ("vertical_crs", "compound_crs") for (code,) in ask("code", table)}
LINKED = {code for op in OPS.values() for code in (op.source, op.target)}
crs = cache(pyproj.CRS.from_epsg)


@cache
def is_modern(code: int) -> bool:
    geocentric = (DATUM.get(code), "geocentric") in FORM
    return geocentric and abs(crs(code).ellipsoid.semi_major_metre - 6378137) < 0.01


@cache
def regional(code: int, form: str) -> int | None:
    """The modern frame, other than WGS84, with the best direct link to this system."""
    links = [
        (crs(b).name.startswith(("ITRF", "IGS")), op.accuracy, FORM[DATUM[b], form])
        for op in OPS.values()
        for a, b in ((op.source, op.target), (op.target, op.source))
        if a == code and ":EPSG:" in op.urn and is_modern(b) and (DATUM[b], form) in FORM
        if DATUM[b] not in WGS84 and DATUM[b] != DATUM.get(code)
    ]
    return min(links)[2] if links else None


def pairs(code: int) -> list[tuple[int, int]]:
    if not crs(code).is_compound:
        return [(code, to) for to in (4326, regional(code, "geographic 2D")) if to and to != code]
    flat, upright = crs(code).sub_crs_list
    own = FORM.get((DATUM.get(flat.geodetic_crs.to_epsg()), "geographic 3D"))
    solid = own or regional(upright.to_epsg(), "geographic 3D") or 4979
    return [(code, solid), (solid, code)]


class End:
    """A system. Its points are compared as degrees from its own meridian, and metres upwards."""

    def __init__(self, code: int, system: pyproj.CRS) -> None:
        self.code, self.crs = code, system
        self.flat = flat = system.sub_crs_list[0] if system.is_compound else system.to_2d()
        self.base, axes = flat.geodetic_crs, self.crs.axis_info
        self.degrees = math.degrees(self.base.axis_info[0].unit_conversion_factor)
        self.map = plain(self.base, flat) if flat.is_projected else None
        self.depth = axes[-1].direction == "down"
        self.up = axes[2].unit_conversion_factor * (-1 if self.depth else 1) if axes[2:] else 1
        meridian = self.base.prime_meridian
        self.meridian = math.degrees(meridian.longitude * meridian.unit_conversion_factor)

    def write(self, point: Point) -> Point:
        x, y = point[0] / self.degrees, point[1] / self.degrees
        return *(self.map.transform(x, y) if self.map else (x, y)), point[2] / self.up

    def read(self, x: float, y: float, z: float) -> Point:
        x, y = self.map.transform(x, y, direction="INVERSE") if self.map else (x, y)
        return x * self.degrees, y * self.degrees, z * self.up

    def for_geoconv(self, point: Point) -> Point:
        return self.write(point) if self.map else (point[1], point[0], point[2] / self.up)

    def from_geoconv(self, u: float, v: float, w: float) -> Point:
        return self.read(u, v, w) if self.map else (v, u, w * self.up)


def plain(source: pyproj.CRS, target: pyproj.CRS) -> pyproj.Transformer:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@cache
def end_of(code: int) -> End:
    return End(code, crs(code))


@cache
def stacked(base: int, upright: int) -> End:
    return End(0, pyproj.CRS(f"EPSG:{base}+{upright}"))


@cache
def unprojected(end: End) -> End:
    """Without a map that no operation names, so that many systems share one slow search."""
    if not end.map or {end.code, end.flat.to_epsg()} & LINKED:
        return end
    return stacked(end.base.to_epsg(), end.crs.sub_crs_list[1].to_epsg())


@lru_cache(maxsize=32)
def between(source: End, target: End, flat: bool = False) -> pyproj.Transformer | None:
    try:
        return plain(source.flat, target.flat) if flat else plain(source.crs, target.crs)
    except pyproj.exceptions.ProjError:
        return None


def apart(a: Point, b: Point) -> float:
    east = ((a[0] - b[0] + 180) % 360 - 180) * math.cos(math.radians(a[1]))
    return 111_200 * math.hypot(east, a[1] - b[1])


def steps(name: str) -> list[Step]:
    """Without conversions, and without steps that the next one undoes."""
    name = re.sub(r"Inverse of '(.+?)'(?= \+ |$)", r"Inverse of \1", name)
    parts, found = re.split(r" \+ | \(?using ", name), list[Step]()
    while parts:
        for count in (3, 2, 1):  # a name may itself hold a plus
            whole = " + ".join(parts[:count])
            if (bare := whole.removeprefix("Inverse of ")) in OPS:
                undoes = found[-1:] == [(bare, bare == whole)]
                found = found[:-1] if undoes else [*found, (bare, bare != whole)]
                break
        del parts[:count]
    return found


def vertical(chain: list[Step]) -> set[str]:
    return {name for name, _ in chain if {OPS[name].source, OPS[name].target} & UPRIGHT}


def level(chain: list[Step]) -> list[Step]:
    kept = [step for step in chain if not vertical([step])]
    return steps(" + ".join("Inverse of " * back + name for name, back in kept))


@cache
def single(urn: str) -> tuple[pyproj.Transformer, tuple[pyproj.CRS, pyproj.CRS]]:
    """One of PROJ's operations, made to move the height as well if it can."""
    found = pyproj.Transformer.from_pipeline(urn)
    text = re.sub(r" step proj=(push|pop) v_3", "", found.definition)
    return pyproj.Transformer.from_pipeline(text), (found.source_crs, found.target_crs)


def replay(chain: list[Step], point: Point, like: Point | None = None) -> Point:
    """What PROJ makes of the operations that geoconv names. Of several with one name, the one
    that ends nearest `like`."""
    if like and len(chain) == 1:
        urns = [one.urn for one in ALIKE[chain[0][0]] if one.target == OPS[chain[0][0]].target]
        found = (run([(urn, chain[0][1])], point) for urn in urns)
        return min(found, key=lambda end: apart(end, like))
    return run([(OPS[name].urn, back) for name, back in chain], point)


def run(chain: list[Step], point: Point) -> Point:
    """For operations by their URNs."""

    def adapt(end: pyproj.CRS, x: float, y: float, z: float, out: bool) -> Any:
        if end.is_geocentric:
            shape = end.ellipsoid
            cart = f"+proj=cart +a={shape.semi_major_metre} +b={shape.semi_minor_metre}"
            way = "INVERSE" if out else "FORWARD"
            return pyproj.Transformer.from_pipeline(cart).transform(x, y, z, direction=way)
        unit = math.degrees(end.axis_info[0].unit_conversion_factor) ** (1 if out else -1)
        x, y = (y, x) if end.axis_info[0].direction == "north" else (x, y)
        return x * unit, y * unit, z

    for urn, back in chain:
        try:
            op, ends = single(urn)
        except pyproj.exceptions.ProjError:
            return math.inf, 0, math.inf
        way = "INVERSE" if back else "FORWARD"
        moved = op.transform(*adapt(ends[back], *point, False), EPOCH, direction=way)
        point = adapt(ends[not back], *moved[:3], True)
    return point if math.isfinite(sum(point)) else (0, 1e9, math.inf)


@cache
def carriers(source: Any, target: Any) -> list[pyproj.Transformer]:
    ends = (pyproj.CRS(end).geodetic_crs.to_3d() for end in (source, target))
    return TransformerGroup(*ends, always_xy=True, allow_ballpark=False).transformers


def near_geoid(solid: End, point: Point, height: float, within: float) -> bool:
    """Whether a height agrees roughly with EGM96, which exposes a wrong ellipsoid."""
    lon, lat = (point[0] + solid.meridian + 180) % 360 - 180, point[1]
    geoid = geoconv.Transformer("EPSG:9707", "EPSG:4979").transform(lat, lon, 0)[2]
    found = [op.transform(*solid.write(point), EPOCH)[2] for op in carriers(solid.code, 4979)]
    found = [point[2]] if is_modern(solid.code) else [h for h in found if h != point[2]]
    return any(abs(h - geoid - height) < within for h in found)


class Answer(NamedTuple):
    point: Point | None
    #: The operations' names, or why it refused.
    said: str
    shift: str = ""


@cache
def refusal(source: int, target: int) -> str:
    """Kept, since finding that there is no operation may take seconds."""
    try:
        geoconv.Transformer(f"EPSG:{source}", f"EPSG:{target}")
    except (geoconv.UsageError, geoconv.DataError) as error:
        return str(error)
    return ""


def by_geoconv(source: End, target: End, point: Point, **how: float) -> Answer:
    if why := refusal(source.code, target.code):
        return Answer(None, why)
    LOG.flush()
    try:  # a new Transformer, since an old one does not repeat itself
        convert = geoconv.Transformer(f"EPSG:{source.code}", f"EPSG:{target.code}")
        found = convert.transform(*source.for_geoconv(point), **how)
    except (geoconv.UsageError, geoconv.DataError) as error:
        if "epoch" in str(error) and not how:
            return by_geoconv(source, target, point, epoch=EPOCH)
        return Answer(None, str(error))
    notes = [r.getMessage() for r in LOG.buffer if "needs the grid" not in r.getMessage()]
    names = [name for note in notes for name in re.findall('"(.+?)"', note) if steps(name)]
    shifts = [note for note in notes if note.startswith("The shift") and '"' in note]
    shift = next((note for note in shifts if not vertical(steps(note.split('"')[1]))), "")
    return Answer(target.from_geoconv(*found[:3]), " | ".join(dict.fromkeys(names)), shift)


def by_pyproj(
    op: pyproj.Transformer | None, source: End, target: End, point: Point
) -> tuple[Answer, float]:
    if not op or not math.isfinite(sum(found := op.transform(*source.write(point), EPOCH)[:3])):
        return Answer(None, "refused"), math.inf
    used = op.get_last_used_operation() if op.description.startswith("unavailable") else op
    accuracy = used.accuracy if used.accuracy >= 0 else math.inf
    return Answer(target.read(*found), used.description), accuracy


def position_kind(
    source: End, target: End, start: Point, ours: Answer, theirs: Answer, accuracy: float
) -> str:
    """Empty if the positions agree."""
    assert ours.point
    if theirs.point and apart(ours.point, theirs.point) <= MM:
        return ""
    mine = steps(ours.shift.split('"')[1]) if ours.shift else []
    other, compound = level(steps(theirs.said)), source.crs.is_compound or target.crs.is_compound
    if source.crs.is_compound:  # find the height above the source's ellipsoid
        start = *start[:2], replay([(name, not back) for name, back in mine[::-1]], ours.point)[2]
    unmoved = start[0] + source.meridian - target.meridian, *start[1:]
    miss = apart(replay(mine, start, ours.point) if mine else unmoved, ours.point)
    if theirs.point and mine == other:
        fed = compound and miss <= MM and apart(ours.point, theirs.point) < 0.03
        return "position: Helmert step given the ellipsoidal height" if fed else UNEXPLAINED
    if compound:
        alone, least = by_pyproj(between(source, target, flat=True), source, target, start)
        if alone.point and "allpark" not in alone.said and apart(alone.point, ours.point) <= 2 * MM:
            return "other operation: pyproj's own for the horizontal systems alone"
    if not miss <= 2 * MM:
        return UNEXPLAINED
    if not theirs.point:
        return "only pyproj refuses"
    if re.search("Ballpark geo", theirs.said):
        way = "by a third datum" if len(mine) > 1 else "direct"
        return f"other operation: {way}, pyproj has a ballpark" if mine else UNEXPLAINED
    stated = re.search(r"accuracy of ([\d.]+) m", ours.shift)
    accuracy = sum(OPS[name].accuracy for name, _ in other) if compound else accuracy
    if mine and (float(stated[1]) if stated else math.inf) <= accuracy + 1e-9:
        return "other operation: stated accuracy as good or better"
    places = (pyproj.Transformer.from_pipeline(OPS[name].urn).area_of_use for name, _ in other)
    if any("- offshore" in area.name and "onshore" not in area.name for area in places):
        return "other operation: pyproj's is meant for offshore alone"
    codes = [end.base.to_epsg() for end in (source, target)]
    frames = all(map(is_modern, codes)) and any(DATUM[code] in WGS84 for code in codes)
    if frames and len(other) > 1 and apart(start, ours.point) <= MM:
        return "other operation: WGS84 and a modern frame unmoved, pyproj detours"
    if compound and stated and float(stated[1]) <= least + 1e-9:
        return "other operation: stated accuracy as good or better"
    return UNEXPLAINED


def height_kind(source: End, target: End, start: Point, ours: Answer, theirs: Answer) -> str:
    """Empty if the heights agree."""
    assert ours.point
    if (
        theirs.point
        and abs(ours.point[2] - theirs.point[2]) <= MM
        and "allpark vert" not in theirs.said
    ):
        return ""
    chains = [steps(name) for name in ours.said.split(" | ")]
    if not (source.crs.is_compound or target.crs.is_compound):
        found = [replay(chain, start, ours.point)[2] for chain in chains]
        found += (
            op.transform(*source.write(start), EPOCH)[2]
            for op in carriers(source.code, target.code)
        )
        if any(abs(h - ours.point[2]) <= MM for h in found):
            return "height: moved in 3D, pyproj's operation is 2D"
        # Modern frames agree to 2 m, and one of them may be the only way out of a datum in 3D.
        modern = (4979, regional(source.code, "geographic 3D")) if is_modern(target.code) else ()
        ways = (op for end in modern if end for op in carriers(source.code, end))
        found = [op.transform(*source.write(start), EPOCH)[2] for op in ways]
        is_near = any(h != start[2] and abs(h - ours.point[2]) <= 2 for h in found)
        return "height: moved in 3D by a third datum" if is_near else UNEXPLAINED
    ends = [(source, start), (target, ours.point)]
    (compound, above), (solid, point) = ends if source.crs.is_compound else ends[::-1]
    mine, other = [step for chain in chains for step in chain], steps(theirs.said)
    built_in = "EGM" in compound.crs.name and not vertical(mine)
    # A chart datum lies as far below the geoid as the tide falls.
    if not (built_in or vertical(mine)) or not near_geoid(
        solid, point, above[2], 12 if compound.depth else 4
    ):
        return UNEXPLAINED
    if not theirs.point:
        return "only pyproj refuses"
    if "allpark vert" in theirs.said:
        return "height: pyproj's vertical step is a ballpark"
    if not built_in and vertical(mine) != vertical(other):
        return "height: another geoid model"
    if any(DATUM.get(OPS[name].source) == DATUM[solid.code] for name in vertical(other)):
        # The same grid, in the same frame: only its slope between two positions may tell.
        slope = abs(ours.point[2] - theirs.point[2]) <= MM + 3e-4 * apart(ours.point, theirs.point)
        return "height: same geoid, read at the other position" if slope else UNEXPLAINED
    carried = {name for name, _ in level(mine)} != {name for name, _ in level(other)}
    return "height: another datum carry" if carried else UNEXPLAINED


def classify(
    source: End, target: End, start: Point, ours: Answer, theirs: Answer, accuracy: float
) -> str:
    if ours.point:
        both = (
            position_kind(source, target, start, ours, theirs, accuracy),
            height_kind(source, target, start, ours, theirs),
        )
        if any(both):
            return (
                UNEXPLAINED if UNEXPLAINED in both else "; ".join(dict.fromkeys(filter(None, both)))
            )
        same = {n for n, _ in steps(ours.said.replace(" | ", " + "))} == {
            n for n, _ in steps(theirs.said)
        }
        return "within 1 mm: same operation" if same else "within 1 mm: other names"
    if not theirs.point or "allpark" in theirs.said:
        return "both refuse, or pyproj has only a ballpark"
    if any(OPS[name].source in (source.code, target.code) for name in vertical(steps(theirs.said))):
        return "refused: pyproj's operation is one for position and height together"
    unmoved = apart(start, theirs.point) < 1e-6 or abs(start[2] - theirs.point[2]) < 1e-6
    if unmoved and re.search("outside|covers", ours.said):
        grids = [n for n, _ in steps(theirs.said) if "grids=" in single(OPS[n].urn)[0].definition]
        # A 2D grid never changes the height, so there the position must be unmoved.
        if apart(start, theirs.point) < 1e-6 and level([(n, False) for n in grids]):
            return "refused outside a grid, which pyproj passes uncorrected"
        if abs(start[2] - theirs.point[2]) < 1e-6 and vertical([(n, False) for n in grids]):
            return "refused outside a grid, which pyproj passes uncorrected"
    return UNEXPLAINED


class Row(NamedTuple):
    kind: str
    text: str
    across: float = 0
    up: float = 0
    #: How far there and back ends from the start.
    back: float = 0


def compare(source: End, target: End, start: Point) -> Row:
    ours = by_geoconv(source, target, start)
    for ends in dict.fromkeys([(unprojected(source), unprojected(target)), (source, target)]):
        theirs, accuracy = by_pyproj(between(*ends), *ends, start)
        if (kind := classify(source, target, start, ours, theirs, accuracy)) != UNEXPLAINED:
            break
    text = f"{source.code} → {target.code} at lon, lat, h {start}"
    for who, answer in ("geoconv", ours), ("pyproj", theirs):
        text += (
            f"\n  {who} {answer.point and tuple(round(v, 9) for v in answer.point)}: {answer.said}"
        )
    row = Row(kind, text)
    if ours.point and theirs.point:
        row = row._replace(
            across=apart(ours.point, theirs.point), up=abs(ours.point[2] - theirs.point[2])
        )
    if ours.point:
        home = by_geoconv(target, source, ours.point).point
        row = row._replace(
            back=math.hypot(apart(home, start), home[2] - start[2]) if home else math.inf
        )
    return row


def sweep(code: int) -> list[Row]:
    rows, (west, south, east, north) = [], crs(code).area_of_use.bounds
    width = east - west + 360 * (east < west)
    for a, b in pairs(code):
        source, target = end_of(a), end_of(b)
        for u, v in SPOTS:
            lon = (west + u * width - source.meridian + 180) % 360 - 180
            height = HEIGHT if source.crs.axis_info[2:] else 0.0
            start = round(lon, 5), round(south + v * (north - south), 5), height
            try:
                rows.append(compare(source, target, start))
            except Exception as error:
                rows.append(Row(CRASH, f"{a} → {b} at lon, lat, h {start}: {error!r}"))
    return rows


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="take every Nth CRS")
    parser.add_argument("--only", type=int, nargs="+", metavar="CODE", help="take these CRSs")
    parser.add_argument("--list", metavar="KIND", help='words of a kind to show, or "back"')
    args = parser.parse_args()
    codes = [code for (code,) in ask("code", "compound_crs")]
    codes += [code for code, _, kind, _ in GEODETIC if kind == "geographic 2D"]
    codes = args.only or sorted(codes)[:: args.every]
    codes.sort(key=lambda code: crs(code).geodetic_crs.name)  # neighbours share what is cached
    with multiprocessing.get_context("spawn").Pool() as pool:
        rows = [row for some in pool.imap(sweep, codes, 1 + len(codes) // 100) for row in some]
    kinds = defaultdict(list)
    for row in rows:
        kinds[row.kind].append(row)
    print("| Kind | Points | Worst position, m | Worst height, m |\n|---|--:|--:|--:|")
    for kind, some in sorted(kinds.items()):
        across, up = max(row.across for row in some), max(row.up for row in some)
        print(f"| {kind} | {len(some)} | {across:.4f} | {up:.4f} |")
    astray = sorted((row for row in rows if row.back > MM), key=lambda row: -row.back)
    misses = [row.back for row in astray if row.back < math.inf]
    print(
        f"\n{len(codes)} systems, {len(rows)} points. There and back: {len(misses)} over 1 mm"
        f" (worst {max(misses, default=0):.4f} m), {len(astray) - len(misses)} refused.\n"
    )
    shown = failed = kinds[CRASH] + kinds[UNEXPLAINED]
    if args.list:
        shown = astray if args.list == "back" else [row for row in rows if args.list in row.kind]
    for row in shown[:: math.ceil(len(shown) / 30) or 1]:
        sizes = f"{row.across:.4f} m, {row.up:.4f} m up, {row.back:.4f} m back"
        print(f"- {row.kind} ({sizes}): {row.text}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
