"""Imports run one way, and the command uses only what is public."""

import ast
import graphlib
import importlib

from oracles import ROOT


def imports(path):
    """(module, name) for each `from geoconv… import name`, at any depth."""
    nodes = (
        n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.ImportFrom)
    )
    return [
        (n.module, a.name) for n in nodes if (n.module or "").startswith("geoconv") for a in n.names
    ]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def test_imports_have_no_cycle():
    files = {name_of(path): path for path in (ROOT / "geoconv").rglob("*.py")}
    graph = {
        name: {
            f"{module}.{item}" if f"{module}.{item}" in files else module
            for module, item in imports(path)
        }
        for name, path in files.items()
    }
    order = list(graphlib.TopologicalSorter(graph).static_order())  # raises at a cycle
    assert order.index("geoconv.methods.secular") < order.index("geoconv.tables.pipeline")


def test_the_command_imports_only_public_names():
    used = [pair for path in (ROOT / "cli").glob("*.py") for pair in imports(path)]
    assert used
    for module, name in used:
        if name not in importlib.import_module(module).__all__:
            assert importlib.import_module(f"{module}.{name}").__all__
