"""The two engines of a text table. Each loads at its first use: most tables never need polars."""

import contextlib
import functools
import importlib
import os
import re
import sys
import time
from typing import TYPE_CHECKING, Any

from geoconv import kernels
from geoconv.errors import UsageError

__all__ = ["has_native", "native", "pl", "require_polars"]

_FORKED = 0x40  # Linux's flag for a process that has run no program of its own
_NAMING = 2.0  # seconds for a new thread to take its name
#: The processes that a fork gave a loaded polars.
_heirs: set[int] = set()


def _note_fork() -> None:
    if "polars" in sys.modules:
        _heirs.add(os.getpid())


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


class _Later:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # introspection must not load what may be absent
            raise AttributeError(name)
        if self._module == "polars":
            require_polars()
        return getattr(importlib.import_module(self._module), name)


if TYPE_CHECKING:
    import polars as pl

    from geoconv.kernels import _text as native
else:
    pl, native = _Later("polars"), _Later("geoconv.kernels._text")


def require_polars() -> None:
    """Call it before any use of polars, which would wait for ever for threads lost in a fork."""
    if _has_lost_threads(os.getpid()):
        raise UsageError(
            "This table needs polars, whose threads were lost when this process was forked. Start"
            ' workers with multiprocessing.get_context("spawn"), or use threads.'
        )


@functools.cache
def _has_lost_threads(process: int) -> bool:
    if "polars" not in sys.modules:
        return False
    try:
        # The fork may have come before geoconv was imported, and then only the system knows of it.
        flags = int(_read("/proc/self/stat").rpartition(")")[2].split()[6])
        if process not in _heirs and not flags & _FORKED:
            return False
        # This starts the pool, unless the parent has. A polars that was only imported still works.
        sys.modules["polars"].thread_pool_size()
        prefix = re.escape(os.environ.get("POLARS_THREAD_NAME", "polars"))
        deadline = time.monotonic() + _NAMING
        while not any(re.match(rf"{prefix}(-\d|\S\S$)", name) for name in _thread_names()):
            if len(_thread_names()) == 1 or time.monotonic() > deadline:
                return True
            time.sleep(0.005)
    except (OSError, IndexError, ValueError):  # this system does not show its threads
        return process in _heirs
    return False


def _thread_names() -> list[str]:
    names = []
    for thread in os.listdir("/proc/self/task"):
        with contextlib.suppress(OSError):  # it has just ended
            names.append(_read(f"/proc/self/task/{thread}/comm"))
    return names


def _read(path: str) -> str:
    with open(path, encoding="latin-1") as file:
        return file.read()


def has_native() -> bool:
    """Whether to try the C twins first. Each declines what it is unsure of."""
    return kernels.active() != "numpy" and _is_built()


@functools.cache
def _is_built() -> bool:
    try:
        return hasattr(native, "scan")
    except ImportError:
        return False
