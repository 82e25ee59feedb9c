"""A hook of MkDocs: makes the reference's pages from the docstrings and the command's help."""

import importlib
import inspect
from collections.abc import Iterator
from typing import Any

import click
from geoconv_cli.main import cli
from mkdocs.structure.files import File

import geoconv

#: The others are for geoconv's own use.
MEMBERS = {
    "CoordinateSystem": [],
    "Transformer": [
        "transform", "inverse", "source", "target", "operations", "transform_velocity",
        "transform_covariance", "transform_attitude", "factors", "jacobian",
    ],
}  # fmt: skip
OTHERS = "tables", "options", "point", "catalog", "trace", "reference", "kernels", "plot", "shapes"


def _entry(module: str, name: str, level: int = 2) -> str:
    text = f"::: {module}.{name}\n    options:\n      heading_level: {level}\n"
    return text + (f"      members: {MEMBERS[name] or 'false'}\n" if name in MEMBERS else "")


def _module(module: str, level: int = 2) -> list[str]:
    return [_entry(module, name, level) for name in importlib.import_module(module).__all__]


def _helps(command: click.Command, name: str, parent: click.Context | None) -> Iterator[str]:
    context = click.Context(command, parent, name, terminal_width=96, max_content_width=96)
    text = command.get_help(context)
    # The to-* commands share their options, so those are shown once.
    if name.startswith("to-") and name != "to-ecef":
        text = "\n\n".join(text.split("\n\n")[:3]) + "\n\n  Its options are those of to-ecef."
    yield f"## {context.command_path}\n\n```text\n{text}\n```\n"
    for child in getattr(command, "commands", ()):
        yield from _helps(command.commands[child], child, context)  # type: ignore[attr-defined]


def on_files(files: Any, config: Any) -> Any:
    is_class = {name: inspect.isclass(getattr(geoconv, name)) for name in geoconv.__all__}
    others = ([f"## geoconv.{name}\n", *_module(f"geoconv.{name}", 3)] for name in OTHERS)
    pages = {
        "commands": ("Commands", list(_helps(cli, "geoconv", None))),
        "functions": ("Functions", [_entry("geoconv", n) for n in is_class if not is_class[n]]),
        "classes": ("Classes", [_entry("geoconv", name) for name in is_class if is_class[name]]),
        "results": ("Results", _module("geoconv.results")),
        "geometry": ("Geometry", _module("geoconv.geometry")),
        "others": ("Other modules", [part for parts in others for part in parts]),
    }
    for name, (title, parts) in pages.items():
        content = "\n".join([f"# {title}\n", *parts])
        files.append(File.generated(config, f"reference/{name}.md", content=content))
    return files
