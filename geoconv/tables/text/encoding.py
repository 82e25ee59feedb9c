"""Turns each chunk into UTF-8, in a way that the writer can undo byte for byte."""

import contextlib
import re

from geoconv.errors import DataError
from geoconv.findings import Finding, say
from geoconv.tables.engines import has_native, native
from geoconv.tables.text.source import Source, count_lines

_CANDIDATES = [
    *("cp1252", "cp932", "gb18030", "cp949", "big5", "euc_jp", "cp1250", "cp1251", "koi8_r"),
    *("cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874", "cp850", "cp866", "mac_roman"),
]
# A typical word in each: accents alone or in pairs; kana and common kanji; a capitalised name.
_WESTERN = "[À-ÖØ-öø-ÿŒœ°ºª´’‘“”–—±µ€£©®§«»…\xa0]".encode("cp1252")
_TELLTALES = {
    "cp1252": rb"(?:%s{0,2}[\x00-\x7f])*%s{0,2}" % (_WESTERN, _WESTERN),
    "cp932": rb"(?:[\x81-\x98][\x40-\xfc]|[\x00-\x40|]|[A-Z])+",
    "cp1251": rb"[\xc0-\xdf][\xe0-\xff]{3,}",
}
_DEGREE_SIGNS = {b"\x81\x8b": "cp932", b"\xa1\xe3": "gb18030", b"\xa1\xc6": "cp949"}
_DEGREE_SIGNS |= {b"\xf8": "cp850", b"\xa1": "mac_roman"}


def guess(data: bytes) -> str:
    """The likeliest legacy encoding of text that is not UTF-8."""
    # Only words with accents are evidence; the digits of a table would drown them.
    words = [word for word in re.split(rb"[\s,;\"]+", data) if not word.isascii()][:2000]
    with contextlib.suppress(UnicodeError):
        for sign, name in _DEGREE_SIGNS.items():
            if re.search(rb"[0-9]" + sign + rb" ?[0-9]", data):
                data.decode(name)
                return name
    # Statistics need more text than a few names give, so the commonest cases have their own tests.
    for name, pattern in _TELLTALES.items():
        with contextlib.suppress(UnicodeError):
            data.decode(name)
            if sum(bool(re.fullmatch(pattern, word)) for word in words) >= 0.8 * len(words):
                return name
    from charset_normalizer import from_bytes

    matches = from_bytes(b" ".join(words), cp_isolation=_CANDIDATES, threshold=0.5)
    for match in matches:
        with contextlib.suppress(UnicodeError):
            data.decode(match.encoding)
            return match.encoding
    return "latin-1"


class Decoder:
    """Decodes a file chunk by chunk: its first accent may come at any point."""

    def __init__(self, source: Source, keep_bytes: bool) -> None:
        self._source, self._keep_bytes = source, keep_bytes
        self._guessed: str | None = None

    def decode(self, data: bytes, line: int) -> tuple[bytes, str]:
        """The chunk in UTF-8, and the encoding that restores it."""
        stated = self._source.encoding
        encoding = stated or self._guessed or "utf-8"
        if data.isascii():
            return data, encoding
        if stated in (None, "utf-8") and has_native() and native.is_usual_utf8(data):
            return data, "utf-8"
        try:
            text = data.decode(stated or "utf-8")
            encoding = stated or "utf-8"
        except UnicodeDecodeError as error:
            if stated:
                raise DataError(
                    f"{self._source.label} line {line + count_lines(data[: error.start])} is not"
                    f" valid {stated}. Correct --encoding, or drop it."
                ) from None
            text, encoding = self._legacy(data)
        if encoding == "utf-8":
            return data, encoding
        # A few code pages spell one character in two ways. Latin-1 carries any bytes through.
        if self._keep_bytes and text.encode(encoding) != data:
            text, encoding = data.decode("latin-1"), "latin-1"
        return text.encode(), encoding

    def _legacy(self, data: bytes) -> tuple[str, str]:
        if self._guessed:
            with contextlib.suppress(UnicodeError):
                return data.decode(self._guessed), self._guessed
        self._guessed = guess(data)
        if not self._keep_bytes:
            known = {"cp932": "Shift-JIS (cp932)", "cp1252": "Windows-1252 (cp1252)"}
            text = (
                f"{self._source.label} is not UTF-8; its text was read as"
                f" {known.get(self._guessed, self._guessed)}. If that is wrong, pass --encoding."
            )
            say(Finding("note", text))
        return data.decode(self._guessed), self._guessed
