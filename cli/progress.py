"""A progress bar on standard error, for long runs at a terminal."""

import contextlib
import itertools
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

import click

_DELAY = 0.5  # seconds; a shorter run needs none
_STEPS = 1000
CLEAR_LINE = "\r\033[K"


@contextlib.contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[float | None, int], None] | None]:
    due = time.monotonic() + _DELAY
    bar: Any = None

    def show(fraction: float | None, rows: int) -> None:
        nonlocal bar
        if time.monotonic() < due:
            return
        if bar is None:
            steps = itertools.count() if fraction is None else range(_STEPS)  # a pipe has no size
            bar = stack.enter_context(click.progressbar(steps, file=sys.stderr))
        bar.label = f"{rows:,} rows"
        bar.update(1 if fraction is None else round(fraction * _STEPS) - bar.pos)
        bar.render_progress()

    with contextlib.ExitStack() as stack:
        yield show if wanted and sys.stderr.isatty() else None
