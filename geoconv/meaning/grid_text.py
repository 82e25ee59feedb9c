"""UTM and MGRS as they are written: the part of `positions` that knows zones and squares."""

import re
from collections.abc import Sequence

from geoconv.earth import mgrs
from geoconv.notation.patterns import later

_LENGTH = r"[-+]?\d{4,}"
_ZONE = r"(?:utm )?(?:zone )?(?:\d{1,3} ?(?:north|south|[a-z])?|north|south)"
_ZONE_FIRST = later(rf"({_ZONE}),? (.+)", re.IGNORECASE)
_ZONE_LAST = later(r"(.+?),? ((?:\d{1,3} ?)?(?:north|south)|\d\d?[a-ln-z])", re.IGNORECASE)
_LETTERED = later(r"(.*\d) ?m?([EN])")
_LETTERS_FIRST = later(
    r"\b([EN])[:=]? ?(\d{4,}[.\d]*+m?),? (?!\1)([EN])[:=]? ?(\d{4,}[.\d]*+m?)(?! ?m?[EN])"
)


def _joined(arguments: Sequence[str]) -> str:
    text = " ".join(" ".join(arguments).split())
    return text if " " in text else text.replace(",", " ").replace(";", " ")


def with_letters_after(arguments: Sequence[str]) -> Sequence[str]:
    """E 500000 N 5000000, as 500000E 5000000N."""
    text, count = _LETTERS_FIRST.subn(r"\2\1 \4\3", _joined(arguments))
    return text.split() if count else arguments


def split_zone(arguments: Sequence[str]) -> tuple[str | None, Sequence[str]]:
    """The zone, before or after the numbers, if there is one; and the numbers."""
    text = re.sub(
        r"(?<=\d) (m?[EN])\b(?<=\d{4} .)|(?<=\d{4}) (m[EN])\b",
        r"\1\2",
        _joined(with_letters_after(arguments)),
    )
    if found := _ZONE_FIRST.fullmatch(text):
        rest = found[2].split()
        # A bare number is a zone only if an easting and a northing follow it.
        if not found[1].isdecimal() or (
            len(rest) > 1 and all(re.match(_LENGTH, r) for r in rest[:2])
        ):
            return found[1], rest
    if found := _ZONE_LAST.fullmatch(text):
        return found[2], found[1].split()
    return None, arguments


def in_order(texts: list[str]) -> list[str]:
    """Without the letters of 297230mE 6700510mN, and with the easting first."""
    pair = [_LETTERED.fullmatch(text.strip()) for text in texts[:2]]
    lettered = {found[2]: found[1] for found in pair if found}
    return [lettered["E"], lettered["N"], *texts[2:]] if len(lettered) == 2 else texts


def split_reference(arguments: Sequence[str]) -> tuple[str, list[str]]:
    """An MGRS reference, and the height after it if there is one."""
    text = _joined(arguments)
    start, _, last = text.rpartition(" ")
    whole = mgrs.is_reference(text)
    return (start, [last]) if not whole and mgrs.is_reference(start) else (text, [])


def frame_of(arguments: Sequence[str]) -> str | None:
    """For a point that can be nothing but UTM or MGRS."""
    if not any(letter.isalpha() for argument in arguments for letter in argument):
        return None
    if mgrs.is_reference(split_reference(arguments)[0]):
        return "mgrs"
    zone, rest = split_zone(arguments)
    is_utm = zone and not zone.isdecimal() and len(rest) > 1 and re.match(_LENGTH, rest[0])
    return "utm" if is_utm else None
