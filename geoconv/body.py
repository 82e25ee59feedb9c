"""What a body is: an ellipsoid about the origin, with its semi-axes along x, y and z."""

import functools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from geoconv import catalog
from geoconv.arrays import intake, labels
from geoconv.arrays.types import HasWkt
from geoconv.errors import UsageError
from geoconv.methods.secular import require_range
from geoconv.methods.types import Axes

if TYPE_CHECKING:
    from geoconv.geometry import Ellipsoid

__all__ = ["Body"]

_FORMS = "Give a name, EPSG:n, a,c or a,b,c in metres, or a=…,rf=… (also f=…, b=…, c=…)."


def _number(given: Any, quantity: str) -> float:
    """`given` as a float; NaN if it is masked or no number. A unit is refused, not dropped."""
    if not isinstance(given, float | int | str):
        labels.check(given, quantity)
    try:
        if isinstance(given, str) or not hasattr(given, "shape"):
            return float(given)
        return intake.as_float(given, quantity)
    except (TypeError, ValueError, OverflowError):
        return math.nan


@dataclass(frozen=True)
class Body:
    """An ellipsoid about the origin, with semi-axes `a`, `b` and `c` along x, y and z.

    Bodies with the same semi-axes are equal, whatever their `name` and `source`.

    Parameters
    ----------
    a, b, c : float
        The semi-axes in metres. `c` is the polar one.
    name : str
        A label for the body, such as "Mars".
    source : str
        Where the semi-axes come from, such as "EPSG:7030".

    Raises
    ------
    UsageError
        If a semi-axis is not positive and finite, or is too extreme for double precision.

    Examples
    --------
    >>> Body.named("mars").c
    3376200.0
    >>> Body.parse("3,2") == Body.spheroid(3, c=2) == Body(3, 3, 2)
    True
    """

    a: float
    b: float
    c: float
    name: str = field(default="", compare=False, kw_only=True)
    source: str = field(default="", compare=False, kw_only=True)

    def __post_init__(self) -> None:
        for axis in "abc":
            given = getattr(self, axis)
            value = _number(given, "length")
            if not 0 < value < math.inf:
                raise UsageError(f"Semi-axis {axis} must be positive and finite, not {given!r}.")
            object.__setattr__(self, axis, value)
        require_range(self.axes)

    def __reduce__(self) -> tuple[Any, ...]:
        # A stored format: the constructor's arguments, so that the fields are free to change.
        return functools.partial(Body, name=self.name, source=self.source), self.axes

    @classmethod
    def sphere(cls, r: float) -> "Body":
        """Make a sphere.

        Parameters
        ----------
        r : float
            The radius in metres.

        Returns
        -------
        Body
            The body whose three semi-axes are `r`.

        Raises
        ------
        UsageError
            If `r` is not positive and finite.

        Examples
        --------
        >>> Body.sphere(1737400).axes
        (1737400.0, 1737400.0, 1737400.0)
        """
        return cls(r, r, r)

    @classmethod
    def spheroid(
        cls, a: float, c: float | None = None, *, f: float | None = None, rf: float | None = None
    ) -> "Body":
        """Make an ellipsoid of revolution, from `a` and exactly one of `c`, `f` and `rf`.

        Parameters
        ----------
        a : float
            The equatorial semi-axis in metres.
        c : float, optional
            The polar semi-axis in metres.
        f : float, optional
            The flattening, (a − c) / a. It is negative for a prolate body.
        rf : float, optional
            The inverse flattening, 1 / f; or 0 for a sphere.

        Returns
        -------
        Body
            The body with semi-axes (a, a, c).

        Raises
        ------
        UsageError
            If none or several of `c`, `f` and `rf` are given, or the flattening is not below 1.

        Examples
        --------
        >>> Body.spheroid(6378137, rf=298.257223563) == Body.named("WGS84")
        True
        """
        if sum(value is not None for value in (c, f, rf)) != 1:
            raise UsageError("Give a spheroid exactly one of c, f and rf.")
        if c is None:
            a, ratio = _number(a, "length"), _number(rf if f is None else f, "ratio")
            if math.isnan(ratio):
                raise UsageError(f"The flattening must be a number, not {rf if f is None else f}.")
            if ratio == 0:
                c = a
            elif f is None:
                c = a - a / ratio
            else:
                c = a - a * ratio
            if a > 0 and not c > 0:
                raise UsageError("The flattening must be below 1. Are f and rf = 1/f mixed up?")
        return cls(a, a, c)

    @classmethod
    def named(cls, name: str) -> "Body":
        """Find a body by name or code, in geoconv's catalogue or in PROJ's database.

        Parameters
        ----------
        name : str
            Such as "Mars", "GRS80" or "EPSG:7030", in any letter case.

        Returns
        -------
        Body
            The body, with its `name` and `source`.

        Raises
        ------
        UsageError
            If the name is unknown, or the code stands for two different ellipsoids.

        Examples
        --------
        >>> Body.named("phobos").axes
        (13000.0, 11400.0, 9100.0)
        """
        return cls._of(catalog.lookup(name.strip()))

    @classmethod
    def from_crs(cls, crs: str | int | HasWkt | Mapping[str, Any] | Sequence[str | int]) -> "Body":
        """Take the ellipsoid of a coordinate reference system. Its datum is not applied.

        Parameters
        ----------
        crs : str, int or pyproj.CRS
            Anything that `pyproj.CRS.from_user_input` takes.

        Returns
        -------
        Body
            The ellipsoid, under PROJ's name for it.

        Raises
        ------
        UsageError
            If PROJ does not know the CRS, or it has no ellipsoid.

        Examples
        --------
        >>> Body.from_crs("EPSG:27700").name
        'Airy 1830'
        """
        return cls._of(catalog.of_crs(crs))

    @classmethod
    def parse(cls, text: str) -> "Body":
        """Read a body from any text that `--body` takes.

        Parameters
        ----------
        text : str
            A name or a code; semi-axes in metres, as "a,c" or "a,b,c"; or keywords, such as
            "a=6378137,rf=298.257" (also f, b and c).

        Returns
        -------
        Body
            The body that the text describes.

        Raises
        ------
        UsageError
            If the text is none of these, or "a,c" is so flat that c looks like an inverse
            flattening.

        Examples
        --------
        >>> Body.parse("a=100,f=0.25").axes
        (100.0, 100.0, 75.0)
        """
        parts = [part.strip() for part in text.split(",")]
        if "=" in text:
            return cls._from_keywords(text, parts)
        try:
            numbers = [float(part) for part in parts]
        except ValueError:
            if len(parts) == 1 or text.strip()[0].isalpha():
                return cls.named(text)
            numbers = []
        if len(numbers) not in (2, 3):
            raise UsageError(f'"{text}" is not a body. {_FORMS}')
        if len(numbers) == 2 and 0 < numbers[1] < numbers[0] * (0.01 - 1e-15):
            a, c = parts
            raise UsageError(
                f'"{text}" would be flatter than f = 0.99. If {c} is the inverse flattening,'
                f" write a={a},rf={c}; if it is the polar semi-axis, write a={a},c={c}."
            )
        return cls(numbers[0], numbers[-2], numbers[-1])

    @classmethod
    def _from_keywords(cls, text: str, parts: list[str]) -> "Body":
        try:
            pairs = (part.lower().split("=") for part in parts)
            given = dict(_keyword(key.strip(), value) for key, value in pairs)
        except (ValueError, ZeroDivisionError):
            given = {}
        keys = " ".join(sorted(given)) if len(given) == len(parts) else ""
        if keys == "a b c":
            return cls(given["a"], given["b"], given["c"])
        if keys == "a b":  # geodesy's b is the polar semi-axis
            return cls.spheroid(given["a"], given["b"])
        if keys in ("a c", "a f", "a rf"):
            return cls.spheroid(**given)
        raise UsageError(f'"{text}" is not a body. {_FORMS}')

    @classmethod
    def _of(cls, entry: catalog.Entry) -> "Body":
        return cls(*entry.axes, name=entry.name, source=entry.source)

    @property
    def axes(self) -> Axes:
        """The semi-axes (a, b, c), in metres."""
        return self.a, self.b, self.c

    @property
    def ellipsoid(self) -> "Ellipsoid":
        """The body as a `geoconv.geometry.Ellipsoid`, in metres, for distances and rays."""
        from geoconv.geometry import Ellipsoid

        return Ellipsoid(self.axes)


def _keyword(key: str, text: str) -> tuple[str, float]:
    top, slash, bottom = text.partition("/")
    if not slash:
        return key, float(text)
    if key == "f" and float(top) and float(bottom):  # as rf, it rounds as the catalogue does
        return "rf", float(bottom) / float(top)
    return key, float(top) / float(bottom)


_parse = functools.lru_cache(maxsize=256)(Body.parse)


def as_body(body: Body | str) -> Body:
    if isinstance(body, Body):
        return body
    if isinstance(body, str):
        return _parse(body)
    raise TypeError(f'body must be a Body or a string such as "WGS84", not {body!r}.')


def is_earth(body: Body) -> bool:
    """Whether the body is one of the many ellipsoids and spheres that stand for Earth."""
    return all(6.35e6 < axis < 6.39e6 for axis in body.axes)
