"""Readings as flags: what --columns says, and how advice is written so that it can be pasted."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from geoconv.errors import UsageError, suggest
from geoconv.findings import Flags
from geoconv.meaning.settings import ReadOptions
from geoconv.tables.reading.evidence import Evidence
from geoconv.tables.sample import Sample


class Pick(NamedTuple):
    """One entry of --columns."""

    #: The field, then those of its minutes and seconds.
    fields: tuple[int, ...]
    #: Which number of the cell, from 0.
    part: int | None = None
    negate: bool = False

    def moved(self, shift: int) -> "Pick":
        return self._replace(fields=tuple(field + shift for field in self.fields))


def picks(*fields: int) -> list[Pick]:
    return [Pick((field,)) for field in fields]


def wanted(reading: ReadOptions) -> list[str]:
    """The names and numbers in --columns, to find the header by."""
    bare = (re.sub(r"^-|:[123]$", "", entry) for entry in reading.columns or ())
    return [entry.split("+")[0] if re.fullmatch(r"[\d+]+", entry) else entry for entry in bare]


def resolve(entry: str, evidence: Evidence) -> Pick:
    negate, entry = entry.startswith("-"), entry.removeprefix("-")
    if (field := _field(entry, evidence)) is not None:
        return Pick((field,), None, negate)
    found = re.fullmatch("(.+):([123])", entry)
    if found and (field := _field(found[1], evidence)) is not None:
        return Pick((field,), int(found[2]) - 1, negate)
    parts = [_field(part.strip(), evidence) for part in entry.split("+")]
    if len(parts) <= 3 and None not in parts:
        return Pick(tuple(part for part in parts if part is not None), None, negate)
    names = evidence.sample.names
    if entry.isdecimal() or not names:
        raise UsageError(f'no column "{entry}". Give --columns numbers from 1 to {evidence.width}.')
    raise UsageError(f'no column "{entry}".{suggest(entry, names)} {listing(evidence)}')


def _field(entry: str, evidence: Evidence) -> int | None:
    if entry.isdecimal() and len(entry) < 9 and 1 <= int(entry) <= evidence.width:
        return int(entry) - 1
    for fold in (str, str.casefold, _stem):
        found = [k for k, name in enumerate(evidence.sample.names) if fold(name) == fold(entry)]
        if len(found) == 1:
            return found[0]
        if found:
            numbers = " and ".join(str(k + 1) for k in found)
            raise UsageError(f'columns {numbers} are all "{entry}". Give --columns a number.')
    return None


def _stem(name: str) -> str:
    return re.split(r"[(\[]", name.lstrip("#%"))[0].rstrip().casefold()


def listing(evidence: Evidence) -> str:
    names = evidence.sample.names
    if not names:
        return "It has no header."
    more = ", …" if len(names) > 60 else ""
    return f"Its columns are {', '.join(name[:40] for name in names[:60])}{more}."


def columns(chosen: Sequence[Pick], sample: Sample, by_number: bool = False) -> Flags:
    """The flag that chooses these: by name where a name is safe to type, else by number."""
    names = sample.names

    def word(field: int) -> str:
        name = "" if by_number else "".join(names[field : field + 1])
        typable = name.isprintable() and re.fullmatch(r"[^\W\d][^,\"'`+!]{0,40}", name)
        return name if typable and names.count(name) == 1 else str(field + 1)

    def entry(pick: Pick) -> str:
        part = "" if pick.part is None else f":{pick.part + 1}"
        return f"{'-' if pick.negate else ''}{'+'.join(map(word, pick.fields))}{part}"

    return {"columns": ",".join(map(entry, chosen))}
