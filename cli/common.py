"""What the commands share: negative arguments, options, and output."""

import os
import re
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

import click

from geoconv import catalog
from geoconv.options import CHOICES

F = TypeVar("F", bound=Callable[..., Any])


class Command(click.Command):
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


def _complete_body(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    names = (entry.name for entry in catalog.entries())
    return [name for name in names if name.lower().startswith(start.lower())]


def _complete_frame(ctx: click.Context, param: click.Parameter, start: str) -> list[str]:
    return [name for name in CHOICES["source"] if name.startswith(start.lower())]


def _choice(flag: str, name: str, text: str) -> Callable[[F], F]:
    return click.option(flag, name, type=click.Choice(CHOICES[name], False), help=text)


# No defaults here: the library has them, and `given` leaves out what was not given.
OPTIONS: dict[str, Callable[[Any], Any]] = {
    "output": click.option(
        "-o", "--output", type=click.Path(), metavar="FILE",
        help="Write here, atomically, in the extension's format; or into this folder.",
    ),
    "format": _choice("--format", "format", "Of the output, where no extension tells it."),
    "plot": click.option(
        "--plot", type=click.Path(), metavar="FILE", help="Draw the points to a .png, .svg or .pdf."
    ),
    "source": click.option(
        "--from", "source", metavar="FRAME|CRS", shell_complete=_complete_frame,
        help=f"The input's frame ({', '.join(CHOICES['source'])}), or its CRS.",
    ),
    "origin": click.option(
        "--origin", metavar="LAT,LON,H", help='Of a local frame; "first" takes the first row.'
    ),
    "body": click.option(
        "--body", "--ellipsoid", "body", metavar="BODY", shell_complete=_complete_body,
        help="A name, EPSG:n, a,c or a,b,c in metres, or a=…,rf=….  [default: WGS84]",
    ),
    "method": _choice("--method", "method", "How ECEF becomes geodetic.  [default: eberly]"),
    "columns": click.option(
        "--columns", metavar="A,B,C",
        help="The input columns, by name or number, in the frame's order; -depth negates.",
    ),
    "precision": click.option(
        "--precision", metavar="N|full",
        help="Decimals of a metre; degrees get five more.  [default: 6]",
    ),
    "in_unit": _choice("--in-unit", "in_unit", "Of input lengths.  [default: as named, else m]"),
    "out_unit": _choice("--out-unit", "out_unit", "Of output lengths.  [default: m, or the CRS's]"),
    "in_angle": _choice("--in-angle", "in_angle", "Of input angles; DMS is recognised."),
    "out_angle": _choice("--out-angle", "out_angle", "Of output angles.  [default: deg]"),
    "lon_range": _choice("--lon-range", "lon_range", "Write ±180° or 0 to 360°.  [default: 180]"),
    "west_positive": click.option(
        "--west-positive", is_flag=True, help="Longitudes, in and out, grow westwards."
    ),
    "geoid": click.option(
        "--geoid", metavar="NAME|FILE", help="Heights are above EGM96, EGM2008 or this grid."
    ),
    "zone": click.option(
        "--zone", metavar="ZONE", help="Of UTM, as in 32north.  [default: each point's]"
    ),
    "digits": click.option(
        "--digits", type=int, metavar="N", help="Of MGRS, for each axis.  [default: 5, a metre]"
    ),
    "in_datum": click.option(
        "--in-datum", metavar="NAME|CODE", help="Of the input.  [default: its CRS's, else WGS84]"
    ),
    "out_datum": click.option(
        "--out-datum", metavar="NAME|CODE", help="Of the output.  [default: its CRS's, else WGS84]"
    ),
    "epoch": click.option(
        "--epoch", metavar="YEAR|COLUMN", help="For a shift that depends on time."
    ),
    "allow_ballpark": click.option(
        "--allow-ballpark", is_flag=True, help="Accept a shift for which PROJ has no parameters."
    ),
    "time": click.option(
        "--time", metavar="INSTANT|COLUMN", help="For inertial frames.  [default: found]"
    ),
    "time_scale": _choice("--time-scale", "time_scale", "Of the times.  [default: utc]"),
    "velocity": click.option(
        "--velocity", metavar="A,B,C", help="Convert these columns, or three numbers, too."
    ),
    "on_error": _choice(
        "--on-error", "on_error",
        "A bad row stops the run, keeps empty results, or is dropped.  [default: fail]",
    ),
    "strict": click.option(
        "--strict", is_flag=True, help="A doubt about how the input was read stops the run."
    ),
    "missing": click.option(
        "--missing", metavar="V,…", help="Stand-ins that mean empty, such as -9999; 0/0 is (0, 0)."
    ),
    "default_height": click.option(
        "--default-height", type=float, metavar="V", help="For rows and files without a height."
    ),
    "delimiter": click.option(
        "--delimiter", metavar="CHAR", help='Override the one detected; also "tab" or "space".'
    ),
    "decimal": _choice("--decimal", "decimal", "Override the decimal mark detected."),
    "encoding": click.option("--encoding", metavar="NAME", help="Override the one detected."),
    "skip_rows": click.option(
        "--skip-rows", type=int, metavar="N", help="Ignore the first N lines."
    ),
    "sheet": click.option(
        "--sheet", "--layer", "sheet", metavar="NAME|N", help="Of a workbook or a GeoPackage."
    ),
}  # fmt: skip

#: Those that say how a table is read.
READING = (
    *("columns", "in_unit", "missing", "on_error", "delimiter", "decimal", "encoding", "skip_rows"),
    "sheet",
)
#: And those that say how its positions on a body are read.
POSITIONS = (
    "source",
    "zone",
    "in_datum",
    "time",
    "in_angle",
    "west_positive",
    "default_height",
    "strict",
)


def with_options(*names: str) -> Callable[[F], F]:
    def decorate(function: F) -> F:
        for name in reversed(names):
            function = OPTIONS[name](function)
        return function

    return decorate


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


# They are compiled only where they are needed, which is seldom.
_POINT = r"""(?xs)
    [(\[\s]*+[NSEW]?\W*+\d(?=.*?[\s,;])[^/\\]*    # numbers with something between them
    | \s*[-+]?[\d.]+ | \s*[-+][\d.]+[-+][\d.]+.*       # one number, or ISO 6709
    | [NSEW]?[\d.°'"]+/?[NSEW]/?[\d.°'"]+[NSEW]?        # two angles, run together
    | (?i: (\d\d?\ ?[A-Z]|[ABYZ])\ ?[A-Z]{2}[\d\ ]*   # MGRS
      | (geo:|srid=|point\W*[zm]*\W*\(|\{|(zone|utm|north|south)\ ).*
      | [^/\\]*[=:]\W*\d[^/\\]*[=:][^/\\]* )            # values with names
"""
_MAP_LINK = r"https?://.*(@|=|/)-?\d+\.\d+(,|%2C|/)\+?-?\d+\.\d.*"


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


class _AfterPolars:
    """On import, polars installs a handler under which an interrupted read resumes. This finder
    undoes that, whenever and in whichever thread a table comes to need polars."""

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> Any:
        if name != "polars":
            return None
        specs = (other.find_spec(name, path) for other in sys.meta_path if other is not self)
        spec: Any = next(filter(None, specs), None)
        if spec:
            load = spec.loader.exec_module

            def load_and_undo(module: Any) -> None:
                load(module)
                signal.siginterrupt(signal.SIGINT, True)

            spec.loader.exec_module = load_and_undo
        return spec


def stay_interruptible() -> None:
    """Call before reading a table, so that Ctrl-C ends a wait on a pipe or a terminal."""
    if os.name != "posix":
        return
    if "polars" in sys.modules:
        signal.siginterrupt(signal.SIGINT, True)
    elif not any(isinstance(finder, _AfterPolars) for finder in sys.meta_path):
        sys.meta_path.insert(0, _AfterPolars())


def print_table(rows: Iterable[Sequence[str]], align: str) -> None:
    """`align` has < or > for each column."""
    rows = list(rows)
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = zip(row, align, widths, strict=True)
        click.echo("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())
