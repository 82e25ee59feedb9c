"""Recognises a library by the classes of its objects, so that none has to be imported."""

import functools

_QUANTITIES = ("pint", "astropy.units", "unyt", "quantities")
_ARRAYS = ("dask.array", "xarray", "pandas", "polars", "numpy.ma", "astropy.utils.masked")


@functools.cache
def _kind_of_class(cls: type) -> str:
    modules = [base.__module__ for base in cls.__mro__]
    # First, because a class may be a quantity and another kind too: a masked one, for instance.
    if any(module.startswith(_QUANTITIES) for module in modules):
        return "quantity"
    if any(module.startswith("polars.expr") for module in modules):
        return "polars.expr"
    for module in modules:
        if module.startswith(("dask.dataframe", "dask_expr")):
            return "dask.dataframe"
        for kind in _ARRAYS:
            if module == kind or module.startswith(kind + "."):
                return kind
    return "plain"


def kind_of(value: object) -> str:
    return _kind_of_class(type(value))  # type: ignore[arg-type,unused-ignore]
