"""Finds NMEA 0183 sentences among other bytes, checks them, and reads their fields."""

import contextlib
import datetime
import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from geoconv.notation.numerals import shown
from geoconv.tables.formats.nmea import steady

_LONGEST = 400  # the standard allows 82 characters, and precise receivers go past that
_SENTENCE = re.compile(
    rb"\n#[\t -~]*+(?=\n)|\$([A-Z][A-Z0-9]{2,9}+(?![^,\n])[^$*\n\0]{0,%d}+)(\*([0-9A-Fa-f]{2})?)?"
    % _LONGEST
)
_TIME = re.compile(r"([01]\d|2[0-3])([0-5]\d)([0-5]\d|60)(\.\d{1,9})?\.?")
_ANGLE = re.compile(r"(\d{0,3})([0-5]\d(?:\.\d*)?|60\.0*)")
_NUMBER = re.compile(r"[-+]?(\d{1,9}\.?\d*|\.\d+)")
#: The fields that show a sentence without a checksum to be whole, its address included.
_WHOLE = {"GGA": 13, "GNS": 12, "RMC": 11, "GLL": 5, "ZDA": 6, "DTM": 3}
#: The sentences that give a height.
SPATIAL = ("GGA", "GNS")


class Sentence(NamedTuple):
    line: int
    #: Without the talker, or empty for a sentence that is not read.
    kind: str
    #: The address, such as GPGGA, and then the fields as the standard numbers them.
    fields: list[str]
    #: What is wrong with it.
    fault: str

    @property
    def time(self) -> str:
        return self.fields[5 if self.kind == "GLL" else 1]

    @property
    def is_measured(self) -> bool:
        """False for a fix by dead reckoning, one entered by hand, and a simulator's."""
        if self.kind == "GGA":
            return self.fields[6] not in ("6", "7", "8")
        modes = self.fields[{"GNS": 6, "RMC": 12, "GLL": 7}[self.kind]]
        return not modes or bool(modes.strip("EMSN"))


class Fix(NamedTuple):
    lat: float = math.nan
    lon: float = math.nan
    altitude: float = math.nan
    separation: float = math.nan
    quality: str | None = None
    satellites: int | None = None
    hdop: float = math.nan


class Clock(NamedTuple):
    seconds: float
    text: str


class Scanner:
    """Takes a stream in pieces that may end anywhere."""

    def __init__(self) -> None:
        self.line, self._rest, self._after_return = 1, b"\n", False
        self._summed: set[str] = set()

    def feed(
        self, piece: bytes, is_steady: Callable[[str, bool], bool]
    ) -> Iterator[Sentence | steady.Stretch]:
        """The sentences that this piece completes. An empty piece ends the stream.

        `is_steady` is given the time of the last sentence, and whether a date may follow. It says
        whether the next instants may come as a stretch.
        """
        fresh = piece.removeprefix(b"\n") if self._after_return else piece
        self._after_return = piece.endswith(b"\r")
        fresh = fresh.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        data = self._rest + fresh
        line = self.line - self._rest.count(b"\n")
        self.line += fresh.count(b"\n")
        cut = data.rfind(b"\n")
        if not piece:
            cut = len(data)
        elif cut < 0 or len(data) - cut > 2 * _LONGEST:  # binary, or sentences without line ends
            cut = data.rfind(b"$", max(0, len(data) - _LONGEST - 20))
            cut = len(data) if cut < 0 else cut
        self._rest, at = data[cut:], 0
        sums = np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
        stop, first, done = cut + data.startswith(b"\n", cut), line, 0
        has_dates = b"RMC" in data or b"ZDA" in data

        def one_by_one(start: int, end: int) -> Iterator[Sentence]:
            nonlocal at, line
            for found in _SENTENCE.finditer(data, start, end):
                if found[1]:
                    line += data.count(b"\n", at, found.start())
                    at = found.start()
                    if sentence := self._checked(found, line, sums[at] ^ sums[found.end(1) - 1]):
                        yield sentence

        for stretch in steady.stretches(data, stop, sums):
            instants = stretch.instants
            for k in range(1, instants.height):
                yield from one_by_one(done, instants["start"][k] + 1)
                done = instants["start"][k]
                if is_steady(instants["clock"][k - 1], has_dates):
                    self._summed |= stretch.addresses | stretch.glls
                    rest = instants[k:].with_columns(instants["line"][k:] + first)
                    yield stretch._replace(instants=rest)
                    done = stretch.end
                    break
        yield from one_by_one(done, stop)

    def _checked(self, found: re.Match[bytes], line: int, total: int) -> Sentence | None:
        text, fault = found[1].decode("latin-1"), ""
        if found[3] and int(found[3], 16) != total:
            fault = f"has the checksum {found[3].decode()}, but its characters give {total:02X}."
        address = text.partition(",")[0]
        kind = address[2:]
        if kind not in _WHOLE or address[0] == "P":  # a maker's own, such as Garmin's PGRMC
            return Sentence(line, "", [address], fault) if fault else None
        fields = [field.strip() for field in text.split(",")]
        if found[3]:
            self._summed.add(address)
        elif found[2] or address in self._summed or len(fields) < _WHOLE[kind]:
            fault = "is cut short before its checksum."
        return Sentence(line, kind, fields + [""] * (14 - len(fields)), fault)


def clock(text: str) -> Clock | None:
    if not (found := _TIME.fullmatch(text)):
        return None
    hours, minutes, seconds = found[1], found[2], found[3] + (found[4] or "")
    total = int(hours) * 3600 + int(minutes) * 60 + float(seconds)
    return Clock(total, f"{hours}:{minutes}:{seconds}")


def day(sentence: Sentence) -> int | None:
    """The date of an RMC or a ZDA, as an ordinal."""
    fields = sentence.fields
    text = fields[9] if sentence.kind == "RMC" else "".join(f.zfill(2) for f in fields[2:5])
    if len(text) in (6, 8) and text.isdecimal():
        year = int(text[4:]) if len(text) == 8 else 1980 + (int(text[4:]) - 80) % 100
        with contextlib.suppress(ValueError):
            if 1900 < year < 9000:
                return datetime.date(year, int(text[2:4]), int(text[:2])).toordinal()
    return None


def number(text: str) -> float:
    return float(text) if _NUMBER.fullmatch(text) else math.nan


def fix(sentence: Sentence) -> Fix:
    """Of a GGA, GNS, RMC or GLL. A ValueError says what is wrong with it."""
    if sentence.fault:
        raise ValueError(sentence.fault)
    kind, fields = sentence.kind, sentence.fields
    if kind == "RMC":
        place, quality = fields[3:7], fields[2]
        valid, found = quality not in ("", "V") and fields[12] != "N", Fix(quality=quality or None)
    elif kind == "GLL":  # the oldest have neither a time nor a status
        place, quality = fields[1:5], fields[6]
        valid, found = quality in ("", "A") and fields[7] != "N", Fix(quality=quality or None)
    else:
        place, quality, count = fields[2:6], fields[6], fields[7]
        valid = not quality or bool(quality.strip("0N"))
        satellites = int(count) if count.isdecimal() and len(count) < 4 else None
        found = Fix(quality=quality or None, satellites=satellites, hdop=number(fields[8]))
    # Without a fix, receivers repeat the last position or send zeros.
    if not valid or not (place[0] + place[2]).strip("0."):
        return found
    lat = _angle(place[0], place[1], "latitude", ("N", "S"), 90)
    lon = _angle(place[2], place[3], "longitude", ("E", "W"), 180)
    altitude = separation = math.nan
    if kind == "GGA":
        altitude = _metres(fields[9], fields[10], "altitude")
        separation = _metres(fields[11], fields[12], "separation")
    elif kind == "GNS":
        altitude = _metres(fields[9], "", "altitude")
        separation = _metres(fields[10], "", "separation")
    return Fix(lat, lon, altitude, separation, *found[4:])


def _angle(text: str, side: str, name: str, sides: tuple[str, str], limit: int) -> float:
    found = _ANGLE.fullmatch(text)
    value = int(found[1] or 0) + float(found[2]) / 60 if found else math.inf
    if value > limit or side not in sides:
        raise ValueError(
            f"has the {name} {shown(f'{text},{side}')}, which is not degrees and minutes up to"
            f" {limit}°, then {' or '.join(sides)}."
        )
    return value if side == sides[0] else 0 - value


def _metres(text: str, unit: str, name: str) -> float:
    value = number(text)
    if text and (math.isnan(value) or unit not in ("M", "m", "")):
        raise ValueError(f"has the {name} {shown(f'{text} {unit}'.strip())}, which is not metres.")
    return value
