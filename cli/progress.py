"""A progress bar on standard error, for long runs at a terminal."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator

_DELAY = 0.5  # seconds; a shorter run needs none
_WIDTH = 30
CLEAR_LINE = "\r\033[K"


@contextlib.contextmanager
def progress_bar(wanted: bool) -> Iterator[Callable[[float | None, int], None] | None]:
    if not (wanted and sys.stderr.isatty()):
        yield None
        return
    due = time.monotonic() + _DELAY

    def show(fraction: float | None, rows: int) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + 0.1
            bar = (
                ""
                if fraction is None
                else f"[{'#' * int(fraction * _WIDTH):-<{_WIDTH}}] {fraction:4.0%}  "
            )
            print(f"{CLEAR_LINE}{bar}{rows:,} rows", end="", file=sys.stderr, flush=True)

    try:
        yield show
    finally:
        print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
