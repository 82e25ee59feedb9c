"""DTM sentences, which name the datum of the positions that follow.

A datum is reported and not applied: a receiver's own shift is seldom PROJ's, and its heights may
stay on WGS84.
"""

from geoconv.findings import Finding, Remedy
from geoconv.meaning.request import Request
from geoconv.notation.numerals import shown
from geoconv.tables.formats.nmea.sentences import Sentence, number

_WGS84 = "W84"
_KNOWN = {"W72": ("WGS 72", "EPSG:4322"), "P90": ("PZ-90", "EPSG:4740")}
_USER_DEFINED = "999"


class Watch:
    def __init__(self, request: Request) -> None:
        self._is_named = bool(request.option("in_datum") or request.crs)
        self._first: str | None = None

    def doubt(self, sentence: Sentence) -> Finding | None:
        code, _, lat, north, lon, east, metres, reference = sentence.fields[1:9]
        offsets = (f"{lat}' {north}", lat), (f"{lon}' {east}", lon), (f"{metres} m", metres)
        stated = ", ".join(text for text, size in offsets if abs(number(size)) > 0)
        is_unshifted = reference == _WGS84 and number(lat) == number(lon) == 0 and not stated
        if not code or (code == _USER_DEFINED and is_unshifted):
            code = _WGS84
        self._first = self._first or code
        said, remedies = f"The DTM sentence on line {sentence.line} gives the datum", []
        if self._is_named:
            if code == self._first:
                return None
            text = (
                f"{said} {shown(code)} after {shown(self._first)}, but all the positions were taken"
                " as on one datum. Split the log there."
            )
        elif code == _WGS84 and not stated:
            return None
        else:
            name, crs = _KNOWN.get(code, (shown(code), ""))
            offset = f", {stated} from {shown(reference or _WGS84)}" if stated else ""
            text = f"{said} {name}{offset}, but the positions were taken as WGS84."
            if crs:
                remedies = [
                    Remedy("they are to be shifted", {"in_datum": crs, "out_datum": "WGS84"})
                ]
            else:
                text += " To shift them, pass --in-datum and --out-datum."
        # It comes with every fix, and its kind and place have it said once.
        return Finding("doubt", text, remedies, kind="DTM", place=code)
