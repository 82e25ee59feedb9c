"""The two engines of a text table. Each loads at its first use: most tables never need polars."""

import functools
import importlib
from typing import TYPE_CHECKING, Any

from geoconv import kernels

__all__ = ["has_native", "native", "pl"]


class _Later:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):  # introspection must not load what may be absent
            raise AttributeError(name)
        return getattr(importlib.import_module(self._module), name)


if TYPE_CHECKING:
    import polars as pl

    from geoconv.kernels import _text as native
else:
    pl, native = _Later("polars"), _Later("geoconv.kernels._text")


def has_native() -> bool:
    """Whether to try the C twins first. Each declines what it is unsure of."""
    return kernels.active() != "numpy" and _is_built()


@functools.cache
def _is_built() -> bool:
    try:
        return hasattr(native, "scan")
    except ImportError:
        return False
