"""What a body is: an ellipsoid about the origin, with its semi-axes along x, y and z."""

import functools
import math
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from geoconv import catalog
from geoconv.arrays import intake, labels
from geoconv.errors import UsageError
from geoconv.methods.secular import require_range
from geoconv.methods.types import Axes

if TYPE_CHECKING:
    from geoconv.geometry import Ellipsoid

__all__ = ["Body"]

_FORMS = "Give a name, EPSG:n, a,c or a,b,c in metres, or a=…,rf=… (also f=…, b=…, c=…)."


def _number(given: Any, quantity: str) -> float:
    """NaN for what is masked or is no number. A unit that would be dropped is refused."""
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
    """An ellipsoid with semi-axes `a`, `b` and `c` in metres, along x, y and z.

    Bodies with the same semi-axes are equal, whatever their `name` and `source`.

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
        """A sphere of radius `r`."""
        return cls(r, r, r)

    @classmethod
    def spheroid(
        cls, a: float, c: float | None = None, *, f: float | None = None, rf: float | None = None
    ) -> "Body":
        """A body of revolution, from its equatorial semi-axis and one of: the polar semi-axis
        `c`, the flattening `f` (negative if prolate), or its reciprocal `rf` (0 for a sphere).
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
        """A body of the catalogue, or an ellipsoid of PROJ's database by full name or code."""
        return cls._of(catalog.lookup(name.strip()))

    @classmethod
    def from_crs(cls, crs: object) -> "Body":
        """The ellipsoid of a coordinate reference system. Its datum is not applied."""
        return cls._of(catalog.of_crs(crs))

    @classmethod
    def parse(cls, text: str) -> "Body":
        """The body for any text that `--body` takes."""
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
        """The semi-axes (a, b, c)."""
        return self.a, self.b, self.c

    @property
    def ellipsoid(self) -> "Ellipsoid":
        """The body as a shape of `geoconv.geometry`."""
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
