"""Finds the header among the first rows of a table, whatever its format."""

from collections.abc import Sequence

from geoconv.notation.patterns import later
from geoconv.tables.reading import comments
from geoconv.tables.reading.cells import is_data, is_empty, is_number, is_position
from geoconv.tables.sample import RDB_TYPE, Row, Sample
from geoconv.words import names
from geoconv.words import vocabulary as v

_SYSTEM = later(r"(?i)epsg:\d|wgs ?84 utm \d|\+proj=")
_NUMBERED = later(r"(?i)\W*+(?:col(?:umn)?|field)?\W{0,2}(\d{1,3})\b\W*+(.+)")


def find_header(rows: list[Row], wanted: Sequence[str]) -> Sample | None:
    """None if the rows hold neither data nor a header. `wanted` are the entries of --columns."""
    rows = [row for row in rows if not _is_rule(row) or (row.comment and row.text)]
    asked = [entry for entry in wanted if not entry.isdecimal()]
    data = [k for k, row in enumerate(rows) if not row.comment and is_data(row)]
    if (at := _naming_row(rows, data, asked)) is not None:
        return _headed(rows, at, recognised=True)

    start = data[0] if data else len(rows)
    while start and not rows[start - 1].comment and _is_gap(rows[start - 1]):
        start -= 1
    start = _after_preamble(rows, start)
    above = [k for k in range(start) if not _is_rule(rows[k])]
    if len(above) > 1 and _holds_units(rows[above[-1]]):
        above.pop()
    if above and rows[above[-1]].comment and _is_header(rows[above[-1]], asked):
        return _headed(rows, above[-1], recognised=True)
    if start == len(rows):
        return None
    # Unknown words are a header too, if there are about as many as there are fields.
    plain = [k for k in above if not (rows[k].comment or _SYSTEM.match(rows[k].text))]
    if plain and len(rows[plain[-1]].cells) >= max(1, len(rows[start].cells) - 1):
        return _headed(rows, plain[-1], recognised=False)
    earlier = _earlier_header(rows, above, len(rows[start].cells), asked)
    if earlier is None:
        last = rows[above[-1]].cells if above else []
        is_legend = len(last) == len(rows[start].cells) and any(map(is_position, rows[start].cells))
        return headerless(rows, start, last if is_legend else ())
    # A table whose first fields are in the usual order keeps the form of one without a header.
    if (wanted and not asked) or (not asked and _in_usual_order(rows[earlier].cells)):
        return headerless(rows, start, rows[earlier].cells)
    return _headed(rows, earlier, recognised=True)


def _after_preamble(rows: list[Row], start: int) -> int:
    """Lines of many lengths that begin with words are no rows, whatever numbers they hold, if a
    line of words parts them from many rows of one length that begin with numbers."""
    first = next((k for k in range(start, len(rows)) if is_number(rows[k].cells[0])), start)
    before, after = ({len(row.cells) for row in part} for part in (rows[start:first], rows[first:]))
    is_preamble = len(before) > 2 and len(after) == 1 and not is_data(rows[first - 1])
    return first if is_preamble and len(rows) - first >= 5 else start


def headerless(rows: list[Row], start: int, remarks: Sequence[str] = ()) -> Sample:
    sample = Sample([row for row in rows[start:] if not row.comment], above=rows[:start])
    sample.remarks = list(remarks) or _numbered(sample.above, sample.width) or _listed(sample)
    return sample


def _is_header(row: Row, asked: Sequence[str]) -> bool:
    cells = {cell.casefold() for cell in row.cells}
    if asked and all(name.casefold() in cells for name in asked):
        return True
    if is_data(row) and sum(map(names.is_coordinate, row.cells)) < 2:
        return False  # N and E among numbers are hemispheres
    return names.names_coordinates(row.cells)


def _naming_row(rows: list[Row], data: list[int], asked: Sequence[str]) -> int | None:
    """The last row before the data that names coordinates: a title may mention them too."""
    # Nothing below a row of numbers alone is a header.
    end = next((k for k in data if _is_gap(rows[k]) and len(rows[k].cells) > 2), len(rows))
    numeric, headers = set(data), list[int]()
    for k in range(end):
        if not rows[k].comment and _is_header(rows[k], asked):
            is_units = 5 * sum(map(names.is_unit, rows[k].cells)) > len(rows[k].cells) > 3
            if not (is_units and headers[-1:] == [k - 1]):  # units may be called lat and lon
                headers.append(k)
        elif headers and k in numeric:
            break
    if not headers:
        return None
    at = next((k for k in reversed(headers) if k not in numeric), headers[0])
    if data and data[0] < at and len(rows[data[0]].cells) == len(rows[at].cells):
        return None
    # A row of data may hold such words too: "phi", "lambda".
    below = next((rows[k] for k in data if k > at), None)
    return None if at in numeric and below and not _differs(rows[at], below) else at


def _earlier_header(
    rows: list[Row], above: list[int], width: int, asked: Sequence[str]
) -> int | None:
    """A comment that has a name for each field, with other comments below it."""
    fitting = (k for k in reversed(above) if rows[k].comment and len(rows[k].cells) == width)
    return next((k for k in fitting if _is_header(rows[k], asked)), None)


def _in_usual_order(cells: list[str]) -> bool:
    parsed = names.parse_all(cells)[:3]
    return any(
        [role and role.position for role in (names.role(name, frame) for name in parsed)]
        == [0, 1, 2][: len(parsed)]
        for frame in v.ROLES
    )


def _numbered(above: list[Row], width: int) -> list[str]:
    """The names in a legend such as `# Column 2: latitude`."""
    lines = (_NUMBERED.match(row.text[:200]) for row in above[-200:])
    legend = {int(found[1]): found[2].strip() for found in lines if found}
    if not names.names_coordinates(list(legend.values())) or not 1 <= min(legend) <= width:
        return []
    return [legend.get(k + 1, "") for k in range(width)]


def _listed(sample: Sample) -> list[str]:
    """The names in a line such as `Data: time, lat, lon, alt(m)`."""
    for row in reversed(sample.above[-20:]):
        listed = [name.strip() for name in row.text[:2000].split(":", 1)[-1].split(",")]
        if len(listed) == sample.width and names.names_coordinates(listed):
            return listed
    return []


def _is_gap(row: Row) -> bool:
    """A row of data, though its coordinates may be missing."""
    return all(is_empty(cell) or is_number(cell) for cell in row.cells)


def _is_rule(row: Row) -> bool:
    return not any(cell.strip("-=_+:|*# ") for cell in row.cells)


def _differs(header: Row, row: Row) -> bool:
    """Whether some word of a header that also has numbers, such as years, stands over a number."""
    pairs = zip(header.cells, row.cells, strict=False)
    return any(names.is_coordinate(name) and is_number(cell) for name, cell in pairs)


def _holds_units(row: Row) -> bool:
    if len(row.cells) > 2 and all(map(RDB_TYPE.fullmatch, row.cells)):
        return True
    enough = max(1, min(2, sum(map(bool, row.cells))))
    return not is_data(row) and sum(map(names.is_unit, row.cells)) >= enough


def _headed(rows: list[Row], at: int, recognised: bool) -> Sample:
    below = [row for row in rows[at + 1 :] if not _is_rule(row)]
    units = below.pop(0) if below and _holds_units(below[0]) else None
    first = next((k for k, row in enumerate(below) if not row.comment or is_data(row)), len(below))
    sample = Sample([], rows[at], units, list(rows[at].cells), rows[:at] + below[:first])
    sample.recognised = recognised
    sample.marked_rows = all(row.comment for row in below)
    sample.rows = [row for row in below if not comments.is_comment(row, sample)]
    sample.marked_rows &= bool(sample.rows)
    fitting = [row for row in sample.above[-5:] if len(row.cells) == len(sample.names)]
    sample.remarks = next((row.cells for row in reversed(fitting) if _holds_units(row)), [])
    return sample
