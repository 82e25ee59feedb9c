"""The features of GeoJSON text, one at a time, so that a collection need not fit in memory."""

import codecs
import json
import re
from collections.abc import Iterator
from typing import Any

from geoconv.errors import DataError
from geoconv.tables.text.source import Source

#: The characters in one feature, which is parsed whole.
LIMIT = 128 << 20
_SPACE = re.compile(r"[ \t\r\n\x1e]*")  # the last starts each text of a sequence (RFC 8142)
_NUMBER = re.compile(r"[-+.\deE]*")
#: A fault this near the end of what has been read may be a word or an escape cut in two.
_MARGIN = 16


class Scanner:
    def __init__(self, source: Source) -> None:
        self._source, self._pieces = source, source.pieces()
        self._decoder: codecs.IncrementalDecoder | None = None
        self._decode = json.JSONDecoder(strict=False).raw_decode
        self._text, self._at, self._ended = "", 0, False
        #: The lines that have been dropped, and the characters dropped of the next.
        self._lines = self._column = self._dropped = 0
        #: The collections' `crs` members, or the default for one that has none.
        self.systems: list[Any] = []

    @property
    def passed(self) -> int:
        """The characters that have been parsed."""
        return self._dropped + self._at

    def _fault(self, at: int, what: str) -> DataError:
        line = self._lines + self._text.count("\n", 0, at) + 1
        start = self._text.rfind("\n", 0, at)
        column = at - start + (self._column if start < 0 else 0)
        return DataError(f"{self._source.label} line {line}, character {column}: {what}")

    def _cut(self) -> DataError:
        return self._fault(len(self._text), "the GeoJSON breaks off. Copy or export it again.")

    def _more(self) -> bool:
        """At least doubles what is held, so that a long feature is parsed only a few times."""
        if self._ended:
            return False
        if len(self._text) - self._at > LIMIT:
            raise self._fault(
                self._at, f"one feature is over {LIMIT >> 20} MB. Split it, or save it as .fgb."
            )
        start = self._text.rfind("\n", 0, self._at)
        self._column = self._at - start - 1 + (self._column if start < 0 else 0)
        self._lines += self._text.count("\n", 0, self._at)
        self._dropped += self._at
        self._text, self._at = self._text[self._at :], 0
        texts, wanted = [self._text], min(len(self._text), LIMIT - len(self._text))
        with self._source.explaining(lambda: self._lines + sum(t.count("\n") for t in texts) + 1):
            while wanted >= 0 and not self._ended:
                piece = next(self._pieces, None)
                if self._decoder is None:  # the first piece settles the encoding
                    self._decoder = codecs.getincrementaldecoder(self._source.encoding or "utf-8")()
                self._ended = piece is None
                texts.append(self._decoder.decode(piece or b"", self._ended))
                wanted -= len(texts[-1])
        self._text = "".join(texts)
        return True

    def _peek(self) -> str:
        """The next character that is not space; nothing at the end."""
        while True:
            self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._text) or not self._more():
                return self._text[self._at : self._at + 1]

    def _expect(self, marks: str) -> str:
        if not (mark := self._peek()) or mark not in marks:
            if _NUMBER.fullmatch(self._text, self._at) and self._ended:
                raise self._cut()
            wanted = " or ".join(map(repr, marks))
            raise self._fault(self._at, f"GeoJSON needs {wanted} here, not {mark!r}. Correct it.")
        self._at += 1
        return mark

    def _value(self) -> Any:
        self._peek()
        while True:
            try:
                value, end = self._decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if error.pos < len(self._text) - _MARGIN and "Unterminated" not in error.msg:
                    raise self._invalid(error) from None
                if not self._more():
                    closed = re.search(r"[\]}]", self._text[error.pos :])
                    is_whole = closed and "Unterminated" not in error.msg
                    raise (self._invalid(error) if is_whole else self._cut()) from None
            except (RecursionError, ValueError):
                what = "a value is nested too deeply, or has too many digits. Remove it."
                raise self._fault(self._at, what) from None
            else:
                if not (_NUMBER.fullmatch(self._text, end) and self._more()):
                    self._at = end
                    return value

    def _invalid(self, error: json.JSONDecodeError) -> DataError:
        return self._fault(error.pos, f"this is not valid JSON ({error.msg}). Correct it.")

    def _items(self, closer: str) -> Iterator[None]:
        """Stops before each item of the object or array that has just opened."""
        if self._peek() == closer:
            self._at += 1
            return
        yield
        while self._expect("," + closer) == ",":
            yield

    def features(self) -> Iterator[Any]:
        """A bare geometry counts as a feature."""
        while self._peek():
            self._expect("{")
            members, is_collection = {}, False
            for _ in self._items("}"):
                self._expect('"')
                self._at -= 1
                key = self._value()
                self._expect(":")
                if key == "features" and self._peek() == "[":
                    self._at, is_collection = self._at + 1, True
                    for _ in self._items("]"):
                        yield self._value()
                else:
                    members[key] = self._value()
            if not is_collection:
                yield members
            elif (crs := members.get("crs", "CRS84")) not in self.systems[:2]:
                self.systems.append(crs)
