"""Timing that compares fairly on a machine whose speed drifts."""

import timeit
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

Calls = Mapping[str, Callable[[], Any]]


def best_times(calls: Calls, rounds: int, repeats: int = 1) -> dict[str, float]:
    """The least seconds for each call. The calls take turns, so that all see the same drift."""
    best = dict.fromkeys(calls, np.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            best[name] = min(best[name], timeit.timeit(call, number=repeats) / repeats)
    return best


def compare(title: str, times: dict[str, float], unit: str, per_second: float) -> None:
    """Print each time, and its ratio to the first."""
    print(f"\n{title}")
    first = next(iter(times.values()))
    for name, seconds in times.items():
        print(f"  {name:28}{seconds * per_second:10.2f} {unit}{seconds / first:9.2f}×", flush=True)


def geodetic_points(count: int, low: float = -1e4, high: float = 1e4) -> tuple[Any, Any, Any]:
    """Spread evenly over the globe, in a band of heights."""
    random = np.random.default_rng(0)
    lat = np.degrees(np.arcsin(random.uniform(-1, 1, count)))
    return lat, random.uniform(-180, 180, count), random.uniform(low, high, count)
