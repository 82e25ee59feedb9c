"""What the commands share: telling a point from a file, and printing a table."""

import os
import re
from collections.abc import Iterable, Sequence

import click

from .help import Command


class PointCommand(Command):
    """A command whose arguments may start with a minus sign."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = [p for p in self.params if isinstance(p, click.Option) and not p.is_flag]
        with_value = {name for option in options for name in option.opts}
        # A leading space keeps click from taking -33.9 for an option; numbers ignore it.
        shielded = [
            f" {arg}"
            if re.match(r"(?i)-(\.?\d|inf|nan)", arg) and before not in with_value
            else arg
            for before, arg in zip(["", *args], args, strict=False)
        ]
        return super().parse_args(ctx, shielded)


# They are compiled only where they are needed, which is seldom.
_POINT = r"""(?xs)
    [(\[\s]*+[NSEW]?\W*+\d(?=.*?[\s,;])[^/\\]*    # numbers with something between them
    | \s*[-+]?[\d.]+ | \s*[-+][\d.]+[-+][\d.]+.*       # one number, or ISO 6709
    | [NSEW]?[\d.°'"]+/?[NSEW]/?[\d.°'"]+[NSEW]?        # two angles, run together
    | (?=.*(\d[.,]\d|°|º))([-+\d.,°º'"′″ NSEWO]*\d[-+\d.,°º'"′″ NSEWO]*(/|$)){2,3}   # with slashes
    | (?i: (\d\d?\ ?[A-Z]|[ABYZ])\ ?[A-Z]{2}[\d\ ]*   # MGRS
      | (geo:|srid=|point\W*[zm]*\W*\(|\{|(zone|utm|north|south)\ ).*
      | [^/\\]*[=:]\W*\d[^/\\]*[=:][^/\\]* )            # values with names
"""
_MAP_LINK = r"https?://.*-?\d+\.\d+(,|%2C|/|~|%7E|_|!4d|&mlon=)(\+|%20)?-?\d+\.\d.*"


def is_file(argument: str) -> bool:
    return bool(re.search(r"\.[A-Za-z]{2,}\d?$", argument)) or os.path.exists(argument)


def is_folder(output: str | None) -> bool:
    return bool(output and (os.path.isdir(output) or output.endswith(("/", os.sep))))


def names_a_file(arguments: Sequence[str]) -> bool:
    """Whether the arguments are tables rather than a point. None at all is standard input."""
    if len(arguments) != 1:
        # A folder may well hold a file called 1, or N.
        return not arguments or any(
            is_file(argument) and not re.fullmatch(r"[-+\d. ]+|\w", argument)
            for argument in arguments
        )
    if "://" in arguments[0] and re.fullmatch(_MAP_LINK, arguments[0]):
        return False
    return is_file(arguments[0]) or not re.fullmatch(_POINT, arguments[0])


def print_table(rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has < or > for each column."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, align, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())
