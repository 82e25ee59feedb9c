"""The layout of --help: commands and options stand under headings."""

import enum
from collections.abc import Mapping, Sequence
from typing import Any

import click


class Topic(enum.Enum):
    """The headings of options, in their order."""

    FRAMES = "Frames and bodies"
    CARRIED = "What travels with a point"
    OUTPUT = "Output"
    UNITS = "Units and signs"
    DATUMS = "Heights, datums and times"
    READING = "Reading a table"
    BAD_DATA = "Bad or missing data"
    GENERAL = "General"


class Option(click.Option):
    def __init__(self, *args: Any, topic: Topic, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.topic = topic


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows: dict[Topic, list[tuple[str, str]]] = {topic: [] for topic in Topic}
        for param in self.get_params(ctx):
            if isinstance(param, click.Option) and (row := param.get_help_record(ctx)):
                rows[param.topic if isinstance(param, Option) else Topic.GENERAL].append(row)
        for topic in Topic:
            if rows[topic]:
                with formatter.section(topic.value):
                    formatter.write_dl(rows[topic])


class Group(click.Group):
    def __init__(self, *args: Any, headings: Mapping[str, Sequence[str]], **kwargs: Any) -> None:
        """`headings` has the names of the commands under each."""
        super().__init__(*args, **kwargs)
        self.headings = headings

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for heading, names in self.headings.items():
            with formatter.section(heading):
                formatter.write_dl(
                    [(n.ljust(width), self.commands[n].get_short_help_str(100)) for n in names]
                )
