"""Several files, converted into one folder."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import click

from geoconv import DataError, UsageError

from .streams import explain

#: The formats that are written as they were read. The others become CSV.
_KEPT = (".csv", ".tsv", ".txt", ".dat", ".parquet", ".pq", ".xlsx")


def _names(paths: Sequence[str], form: str | None) -> list[str]:
    """The outputs' names: a.nmea becomes a.csv, or a.nmea.csv if a.gpx is an input too."""

    def name(path: str, whole: bool) -> str:
        own = Path(Path(path).name.removesuffix(".gz") or "input")
        suffix = f".{form}" if form else own.suffix if own.suffix.lower() in _KEPT else ".csv"
        return f"{own.name if whole and own.suffix != suffix else own.stem}{suffix}"

    short = Counter(name(path, False).casefold() for path in paths)
    found = [name(path, short[name(path, False).casefold()] > 1) for path in paths]
    for twice, count in Counter(map(str.casefold, found)).items():
        if count > 1:
            raise UsageError(f"Two of the files would both become {twice}. Convert them apart.")
    return found


def convert_all(
    paths: Sequence[str], folder: str, form: str | None, convert: Callable[[str, str], object]
) -> None:
    """Convert each file into the folder. A bad one stops no other, but fails the run at the end."""
    if "-" in paths:
        raise UsageError("Standard input has no name to give its output. Name a file with -o.")
    outputs = [os.path.join(folder, name) for name in _names(paths, form)]
    inputs = {os.path.realpath(path) for path in paths}
    if clash := next((path for path in outputs if os.path.realpath(path) in inputs), None):
        raise UsageError(
            f"{clash} is one of the inputs, and would be replaced. Choose another folder."
        )
    try:
        os.makedirs(folder, exist_ok=True)
    except OSError as error:
        raise UsageError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    failed = []
    for path, output in zip(paths, outputs, strict=True):
        try:
            convert(path, output)
        except (DataError, UsageError, OSError) as error:
            text = explain(error) if isinstance(error, OSError) else error.for_command
            click.echo(f"Error: {text if path in text else f'{path}: {text}'}", err=True)
            failed.append(path)
    if failed:
        listed = ", ".join([*failed[:10], "…"] if len(failed) > 10 else failed)
        raise DataError(f"{len(failed)} of {len(paths)} files were not converted: {listed}.")
