"""The entry point: gathers the commands, and turns errors into messages and exit statuses."""

import atexit
import gc
import importlib
import logging
import signal
import sys
from collections import UserDict
from typing import Any

import click

import geoconv
from geoconv import kernels

from . import convert, streams
from .help import Group
from .progress import CLEAR_LINE


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        kind = "Warning" if record.levelno >= logging.WARNING else "Note"
        text = getattr(record, "for_command", record.getMessage())
        over_the_bar = CLEAR_LINE if sys.stderr.isatty() else ""
        click.echo(f"{over_the_bar}{kind}: {text}", err=True)

    def emit_warnings(self, texts: list[str]) -> None:
        """Print the warnings about a batch's bad rows, in one write."""
        over_the_bar = CLEAR_LINE if sys.stderr.isatty() else ""
        click.echo(over_the_bar + "\n".join(f"Warning: {text}" for text in texts), err=True)


class _Commands(UserDict[str, Any]):
    """The commands by name. Each is built, and its module loaded, when it is first asked for."""

    def __getitem__(self, name: str) -> Any:
        found = self.data[name]
        if found == "convert":
            self.data[name] = convert.command_for(name.removeprefix("to-"))
        elif isinstance(found, str):
            self.data[name] = getattr(importlib.import_module(f".{found}", __package__), name)
        return self.data[name]


class _Group(Group):
    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        if not (args[0] in self.commands or args[0].startswith("-") or ctx.resilient_parsing):
            from .suggestions import advice

            ctx.fail(f"No such command '{args[0]}'. {advice(args[0], list(self.commands))}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("\nInterrupted.", err=True)
            sys.exit(130)
        except BrokenPipeError as error:  # here, because click would hide it
            streams.abandon_stdout()
            if error.filename:
                click.echo(f"Error: {streams.explain(error)}", err=True)
            sys.exit(1 if error.filename else 0)  # `| head` has seen enough


def _version(ctx: click.Context, param: click.Parameter, asked: bool) -> None:
    if asked and not ctx.resilient_parsing:
        click.echo(f"geoconv {geoconv.__version__} (kernel: {kernels.active()})")
        ctx.exit()


_CONVERSIONS = convert.headings()


@click.group(
    "geoconv",
    cls=_Group,
    commands=_Commands(
        {name: "convert" for names in _CONVERSIONS.values() for name in names},
        inspect="inspect",
        operations="operations",
        bodies="show",
        trace="show",
        verify="show",
        shape="shape",
    ),
    headings={
        **_CONVERSIONS,
        "Look before converting": ["inspect", "operations", "bodies"],
        "Check the methods": ["verify", "trace"],
        "Geometry": ["shape"],
    },
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--version", is_flag=True, is_eager=True, expose_value=False, callback=_version,
    help="Show the version, and which kernel (numpy or compiled C) does the arithmetic.",
)  # fmt: skip
def cli() -> None:
    """Convert between ECEF and latitude, longitude and height, on Earth or any other body.

    \b
    Examples:
      geoconv to-ecef 48.8584 2.2945 330
      geoconv to-geodetic data/stations.csv -o out.csv

    A command names the frame to convert to, and the extension of -o the format. Each has its own
    --help. The files of the examples are in geoconv's repository.
    """


def main() -> None:
    # Modules live as long as the process, so searching them for garbage only slows the exit.
    atexit.register(gc.freeze)
    logger = logging.getLogger("geoconv")
    logger.addHandler(_Notes())
    logger.setLevel(logging.INFO)
    # An exception, unlike the default death, lets a half-written output be removed.
    for name in ("SIGTERM", "SIGHUP"):
        if hasattr(signal, name) and signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:
            signal.signal(getattr(signal, name), lambda number, _: sys.exit(128 + number))
    streams.prepare()
    try:
        cli(prog_name="geoconv")
    except (geoconv.DataError, geoconv.UsageError) as error:
        click.echo(f"Error: {error.for_command}", err=True)
        sys.exit(2 if isinstance(error, geoconv.UsageError) else 1)
    except OSError as error:
        click.echo(f"Error: {streams.explain(error)}", err=True)
        streams.abandon_stdout()
        sys.exit(1)
    except MemoryError:
        click.echo("Error: Out of memory. Allow more, or split the input.", err=True)
        sys.exit(1)
