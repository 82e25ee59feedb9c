"""geoconv inspect: how a table would be read."""

import json
import sys
from typing import Any

import click

from geoconv.tables import inspect_file

from .common import POSITIONS, READING, given, print_table, stay_interruptible, with_options


@click.command()
@click.argument("file", default="-", type=click.Path(readable=False))
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@with_options(*POSITIONS, *READING, "body", "geoid")
def inspect(file: str, as_json: bool, **options: Any) -> None:
    """Show how a table would be read, the doubts, and its first point.

    Nothing is converted. Exits with 1 if the table would be refused.

    \b
    Example:
      geoconv inspect stations.csv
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
