from collections.abc import Callable
from typing import Any

def supported() -> list[str]: ...
def bind(
    kernel: str,
    operation: str,
    axes: tuple[float, float, float],
    degrees: bool,
    result: type[tuple[Any, ...]],
    *route: str,
) -> tuple[Callable[..., Any], Callable[..., bool]]: ...
