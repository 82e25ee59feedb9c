"""What is public, and what importing it does. import-linter holds the layers."""

import ast
import importlib
import inspect
import subprocess
import sys
from pathlib import Path

import geoconv_cli

import geoconv

PACKAGE = Path(geoconv.__file__).parent


def imports(path):
    """(module, name) for each `from geoconv… import name`, at any depth."""
    nodes = (
        n for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.ImportFrom)
    )
    return [
        (n.module, a.name) for n in nodes if (n.module or "").startswith("geoconv") for a in n.names
    ]


def test_the_command_imports_only_public_names():
    used = [
        pair for path in Path(geoconv_cli.__file__).parent.glob("*.py") for pair in imports(path)
    ]
    assert used
    for module, name in used:
        if name not in importlib.import_module(module).__all__:
            assert importlib.import_module(f"{module}.{name}").__all__


def test_a_loose_module_is_public():
    for path in PACKAGE.glob("[!_]*.py"):
        assert importlib.import_module(f"geoconv.{path.stem}").__all__


def test_every_public_function_has_a_real_signature_and_a_docstring():
    for function in filter(inspect.isfunction, map(geoconv.__dict__.get, geoconv.__all__)):
        parameters = inspect.signature(function).parameters.values()
        assert all(p.annotation is not p.empty and p.kind != p.VAR_POSITIONAL for p in parameters)
        assert function.__doc__


def test_the_geometry_loads_when_it_is_first_reached():
    code = (
        "import sys, geoconv; assert 'geoconv.geometry' not in sys.modules;"
        "print(geoconv.geometry.Ellipsoid([2, 1]).dimension, hasattr(geoconv, 'geometri'))"
    )
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"2", b"False"]


def test_the_library_leaves_signals_alone():
    sources = PACKAGE.rglob("*.py")
    assert [path for path in sources if "import signal" in path.read_text("utf-8")] == []
