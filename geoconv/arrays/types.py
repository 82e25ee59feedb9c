"""The types of the public functions' arguments."""

import datetime
import os
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy.typing


class Expression(Protocol):
    """A lazy column, such as polars'."""

    def __array_ufunc__(self, *given: Any, **keywords: Any) -> Any: ...


class HasWkt(Protocol):
    """A CRS object, such as pyproj's."""

    def to_wkt(self) -> str: ...


class AstropyTime(Protocol):
    @property
    def jd1(self) -> Any: ...


class SkyfieldTime(Protocol):
    @property
    def tai_fraction(self) -> Any: ...


#: A number, a list, or an array or column of numpy, pandas, polars, xarray or dask.
ArrayLike: TypeAlias = numpy.typing.ArrayLike | Expression
#: A frame's name; or a CRS, as a code, a name, WKT, the path of a .prj file or an object.
CrsLike: TypeAlias = str | int | os.PathLike[str] | HasWkt
#: Three numbers, three arrays, or one array of shape (…, 3).
Vectors: TypeAlias = ArrayLike | Sequence[ArrayLike]
#: An instant or an array of them: a datetime, ISO 8601 text, or astropy's or Skyfield's time.
TimeLike: TypeAlias = (
    datetime.date | Sequence[datetime.date] | ArrayLike | AstropyTime | SkyfieldTime
)
