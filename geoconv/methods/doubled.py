"""Numbers in two doubles: a rounded value, and what rounding took from it. They hold 32 digits.

Dekker, *A floating-point technique for extending the available precision*. `longdouble` would not
do: on Windows and Apple silicon it is a plain double. Sizes must stay below 1e290.
"""

import math
from fractions import Fraction

import numpy as np

from geoconv.methods.types import Array

Pair = tuple[Array, Array]

_RADIANS = np.array(0.017453292519943295), np.array(2.9486522708701687e-19)  # in a degree
_TERMS = 13  # of each Taylor series, for an eighth of a turn


def _halves(a: Array) -> Pair:
    scaled = 134217729.0 * a
    high = scaled - (scaled - a)
    return high, a - high


def product(a: Array, b: Array) -> Pair:
    (a1, a2), (b1, b2), p = _halves(a), _halves(b), a * b
    return p, ((a1 * b1 - p) + a1 * b2 + a2 * b1) + a2 * b2


def add(a: Pair, b: Pair) -> Pair:
    high = a[0] + b[0]
    part = high - a[0]
    return high, a[1] + (((a[0] - (high - part)) + (b[0] - part)) + b[1])


def times(a: Pair, b: Pair) -> Pair:
    high, low = product(a[0], b[0])
    return high, low + (a[0] * b[1] + a[1] * b[0])


def over(a: Pair, b: Pair) -> Pair:
    ratio = a[0] / b[0]
    back, lost = product(ratio, b[0])
    return ratio, (((a[0] - back) - lost) + (a[1] - ratio * b[1])) / b[0]


def root(a: Pair) -> Pair:
    high = np.sqrt(a[0])
    again, lost = product(high, high)
    return high, (((a[0] - again) - lost) + a[1]) / (2 * high)


def total(high: Array, low: Array) -> Pair:
    """Of the rows."""
    found = high[0], low[0]
    for term in zip(high[1:], low[1:], strict=True):
        found = add(found, term)
    return found


def sum_of_squares(high: Array, low: Array) -> Pair:
    return total(*times((high, low), (high, low)))


def sine_cosine(degrees: Array) -> tuple[Pair, Pair]:
    quarters = np.rint(degrees / 90)
    angle = times((degrees - 90 * quarters, 0 * degrees), _RADIANS)
    square, series = times(angle, angle), []
    for odd in (1, 0):
        found = 0 * degrees, 0 * degrees
        for k in reversed(range(_TERMS)):
            term = Fraction((-1) ** k, math.factorial(2 * k + odd))
            pair = np.array(float(term)), np.array(float(term - Fraction(float(term))))
            found = add(times(found, square), pair)
        series.append(times(found, angle) if odd else found)
    sine, cosine = np.array(series)
    is_odd, sign = quarters % 2 == 1, np.where(quarters % 4 < 2, 1, -1)
    sine, cosine = sign * np.where(is_odd, cosine, sine), sign * np.where(is_odd, -sine, cosine)
    return (sine[0], sine[1]), (cosine[0], cosine[1])
