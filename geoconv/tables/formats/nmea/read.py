"""NMEA 0183: how a log is told from a table that only quotes sentences."""

import contextlib
from collections.abc import Iterator

from geoconv.tables.table import Table
from geoconv.tables.text.source import Source

_SUM = rb"\*[0-9A-Fa-f]{2}"
_SUMMED = rb"[$!][A-Z][A-Z0-9]{3}[ -#%-)+-~]{0,400}+" + _SUM
_SENTENCE = rb'(?>%b|\$[A-Z]{2}(?:GGA|GNS|RMC|GLL|GS[AV]|VTG|ZDA|WPL),[^$"\r\n]*+)' % _SUMMED
_REST = rb"[^\r\n]*+"
#: Comments, and the end of a sentence whose start is lost.
_IGNORED = rb"(?<![^\r\n])(?:#%b|[^$*\r\n]*+%b|\A[^$\r\n]*+(?=[\r\n]++\$)(?<=[\d,A-Z]))" % (
    _REST,
    _SUM,
)
_NAMES = rb"(?i:(?<![a-z])(?:lat(?:itude)?|lon(?:gitude)?|easting|x\W{1,3}y)(?![a-z]))"
_DECIMAL = rb"(?<![\w:.])\d++\.\d++(?![:.])"
_INTEGERS = rb"(?<![\w:./])\d++(?:[,;\t |]++-?\d++){2}(?![:/-])"
_NUMBERS = rb"%b[^$\r\n]{1,80}?%b|%b|\d\xc2?\xb0" % (_DECIMAL, _DECIMAL, _INTEGERS)
_TO_SENTENCE = rb"(?:%b|(?!%b|%b|%b).)*+" % (_IGNORED, _SENTENCE, _NAMES, _NUMBERS)

# A text log has no names or numbers of coordinates around its first few sentences. The other
# two are no table whatever they hold: binary messages, and Android's log of mixed records.
SIGNATURE = rb"(?=.*?[$!][A-Z][A-Z0-9]{3})(?:(?![^$#\r\n]*?%b)(?:%b%b){1,3}+(?:%b)|%b|%b)" % (
    _NAMES,
    _TO_SENTENCE,
    _SENTENCE,
    rb"%b(?:\Z|%b)" % (_TO_SENTENCE, _SENTENCE),
    rb"(?=.*?(?:\0|\xb5b[\1-\5])).*?" + _SUMMED,
    rb"(?=#).*?\nNMEA," + _SUMMED,
)


@contextlib.contextmanager
def read(source: Source) -> Iterator[Table]:
    # Every run imports this module for its signature, and few need the rest.
    from geoconv.tables.formats.nmea import epochs
    from geoconv.tables.formats.shared import rows

    empty = "is NMEA without a GGA, GNS, RMC or GLL sentence. Set the receiver to send GGA."
    if b"WPL," in source.text_start:
        empty = "is NMEA with waypoints (WPL) but no fixes. Convert it to GPX first."
    yield rows.DeclaredTable(source, epochs.batches(source, source.request), empty=empty)
