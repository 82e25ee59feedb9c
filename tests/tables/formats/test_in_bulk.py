"""What is read in bulk must be what is read one by one, whatever lies among it."""

import functools
import io
import operator
import random

import polars as pl
import pytest

from geoconv.errors import DataError
from geoconv.meaning.request import Request
from geoconv.tables.formats.gpx import read as gpx
from geoconv.tables.formats.nmea import epochs, steady
from geoconv.tables.formats.shared import xml_read, xml_write
from geoconv.tables.text import source


def contents(batches):
    """The rows, and each one's line and fault; and the remarks."""
    batches = list(batches)
    return (
        [row for batch in batches for row in batch.frame().iter_rows(named=True)],
        [(n, b.misshapen(None).get(k)) for b in batches for k, n in enumerate(b.numbers)],
        functools.reduce(operator.add, (batch.asides() for batch in batches)),
        batches[0].declared,
    )


def both_ways(monkeypatch, read, module, name, nothing):
    """Also how often the way in bulk found something."""
    found, finder = [], getattr(module, name)

    def counted(*given):
        result = finder(*given)
        result = list(result) if nothing == () else result
        found.append(bool(result))
        return result

    monkeypatch.setattr(source, "CHUNK", 40_000)
    monkeypatch.setattr(module, name, counted)
    bulk = read()
    monkeypatch.setattr(module, name, lambda *_: nothing)
    return bulk, read(), sum(found)


def summed(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"


MISHAPS = [
    lambda body: summed(body).replace(",", ";", 1),
    lambda body: summed(body).replace(".", "7", 1),
    lambda body: summed(body)[:-5] + "\n",
    lambda body: summed(body).rstrip(),
    lambda body: summed(body) * 2,
    lambda body: "# " + summed(body),
    lambda body: "\xb5b\0" + summed(body) + "\n",
    lambda body: summed(body.replace("GP", "GN")) + summed(body),
    lambda body: summed(body.replace(",1,", ",6,").replace(",A,", ",V,")),
    lambda body: summed(body.replace(",M,", ",F,").replace("0224", "1324")),
    lambda body: summed(body.replace(",46.9,", ",,").replace("0224", "0299")),
    lambda body: summed(body) + summed("GPZDA,120000,05,06,2021,,"),
    lambda body: summed(body) + summed("GPGLL,4830.0,N,00715.0,W,120000,A") * 26,
    lambda body: summed(body) + "$GPGLL,4830.0,N,00715.0,W,120000,A\n",
    lambda body: "",
]


def log(kinds, rate, seed):
    """It passes midnight. A kind in lower case comes at every seventh instant."""
    chance = random.Random(seed)
    for k in range(600):
        days, ticks = divmod(86400 * rate - 300 + k, 86400 * rate)
        minutes, seconds = divmod(ticks / rate, 60)
        time = f"{minutes // 60:02.0f}{minutes % 60:02.0f}{seconds:05.2f}".removesuffix(
            ".00" if seed % 2 and rate == 1 else ""
        )
        lat, lon = chance.uniform(0, 59), chance.uniform(0, 59)
        place = f"48{lat:08.5f},{chance.choice('NS')},107{lon:010.7f},{chance.choice('EW')}"
        bodies = {
            "GGA": f"{time},{place},1,{k % 13:02},0.9,{lat - 9:.2f},M,46.9,M,,",
            "RMC": f"{time},A,{place},{lon:.1f},,{28 + days}0224,,,A",
            "GLL": f"{place},{time},A",
            "GSA": "A,3,04,05,,,,,2.5,1.3,2.1",
        }
        for kind in kinds.split():
            if kind.isupper() or k % 7 == 5:
                body = f"GP{kind.upper()},{bodies[kind.upper()]}"
                yield (chance.choice(MISHAPS) if chance.random() < 0.006 else summed)(body)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("rate", [1, 10])
@pytest.mark.parametrize("kinds", ["GGA RMC", "RMC GSA GGA GLL", "GGA", "RMC", "GGA rmc"])
def test_stretches_of_a_log(monkeypatch, kinds, rate, seed):
    data = "".join(log(kinds, rate, seed)).encode("latin-1")

    def read():
        return contents(epochs.batches(source.Source(io.BytesIO(data), "log"), Request()))

    bulk, single, found = both_ways(monkeypatch, read, steady, "stretches", ())
    assert found
    assert bulk == single


def point(k, name="P", end="\n"):
    return (
        f'{end} <trkpt lat="48.{k}" lon="-7.{k}">{end}<ele>{k}.5</ele><name>{name}{k}</name>'
        f'<link href="a"/><extensions><x:hr column="a b">{k % 90}</x:hr></extensions></trkpt>'
    )


def points(end="\n"):
    return "".join(point(k, end=end) for k in range(200))


def track(text):
    data = f"<gpx><trk><name>Walk</name><trkseg>{text}</trkseg></trk></gpx>".encode()
    try:
        with gpx.read(source.Source(io.BytesIO(data), "track")) as table:
            return contents(table.batches())
    except DataError as error:
        return str(error)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", ""])
@pytest.mark.parametrize(
    "between",
    [
        *(point(1, name) for name in ("a &amp; b", " ", "Zürich", "a\nb", "\uf8ff", "\uffff", "&")),
        point(1).replace("1.5", "high"),
        point(1).replace(' lon="-7.1"', ""),
        point(1).replace("</name>", "</nome>"),
        f"<!--<a>{points()}-->",
        f"<desc><![CDATA[<a>{points()}]]></desc>",
        f"<extensions>{points()}</extensions>",
        "</trkseg><trkseg>",
        '\n<wpt lat="1" lon="2"/>' * 300,
        '\n<wpt lat="1"></wpt>' * 300,
    ],
    ids=range(16),
)
def test_runs_of_points(monkeypatch, between, end):
    text = points(end) + between + points(end)
    bulk, single, found = both_ways(monkeypatch, lambda: track(text), xml_read, "run_after", None)
    assert found
    assert bulk == single


def test_columns_are_tagged_row_by_row():
    first, second = pl.Series(["1", None, None]), pl.Series(["2", "3", None])
    found = xml_write.tagged([("<a>", first, "</a>"), ("<b>", second, "</b>")], 3)
    assert found.to_list() == ["<a>1</a><b>2</b>", "<b>3</b>", None]
