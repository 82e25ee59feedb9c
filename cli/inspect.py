"""geoconv inspect: how a table would be read."""

import json
import sys
from typing import Any

import click

from geoconv.tables import inspect_file

from .common import print_table
from .help import Command
from .options import POSITIONS, READING, given, json_option, with_options
from .streams import stay_interruptible


@click.command(cls=Command)
@click.argument("file", default="-", type=click.Path(readable=False))
@json_option("Print the report as one JSON object.")
@with_options(*POSITIONS, *READING, "body", "geoid", "in_geoid")
def inspect(file: str, as_json: bool, **options: Any) -> None:
    """Show how a table would be read, and its first point.

    \b
    Example:
      geoconv inspect data/stations.csv

    Nothing is converted, and any doubts are listed. Exits with 1 if the table would be refused.
    """
    stay_interruptible()
    found = inspect_file(file, **given(options))
    if as_json:
        click.echo(json.dumps(found._asdict(), indent=2))
    else:
        rows = [
            *found.layout.items(),
            ("names", None if found.frame else " | ".join(found.names)[:2000]),
            ("frame", found.frame),
            *found.columns.items(),
            ("first point", found.first_point_in_words),
            ("as flags", found.flags),
            *(("note", text) for text in found.notes),
            *(("doubt", text) for text in found.doubts),
            ("refused", found.refusal),
        ]
        print_table(((name, text) for name, text in rows if text), "<<")
    if found.refusal or (found.doubts and options["strict"]):
        sys.exit(1)
