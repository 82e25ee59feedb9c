import csv
import functools
import gzip
import io
import operator
import os
import queue
import re
import threading

import pytest
from platforms import needs

import geoconv
from geoconv.errors import DataError
from geoconv.tables.formats.nmea import read as nmea
from geoconv.tables.text import source

pytestmark = pytest.mark.usefixtures("command_wording")

PLACE = "4830.000,N,00715.000,W"
UBX = b"\xb5b\x01\x07\x08\x00\x00$\xff\n\x1e*\x00\x24\x91\x07"


def summed(body):
    return f"${body}*{functools.reduce(operator.xor, body.encode()):02X}\r\n"


def gga(time="120000", place=PLACE, quality=1, heights="100.5,M,47.25,M", talker="GP"):
    return summed(f"{talker}GGA,{time},{place},{quality},08,0.9,{heights},,")


def rmc(time="120000", date="311223", status="A"):
    return summed(f"GPRMC,{time},{status},{PLACE},1.5,84.4,{date},,")


def gll(time="120000", status="A,A"):
    return summed(f"GPGLL,{PLACE},{time},{status}")


def spoiled(sentence):
    return sentence.replace("4830", "4831")


LOG = "".join(gga(time) + rmc(time) for time in ("120000", "120001", "120002"))


@pytest.fixture
def rows(table):
    def run(data, **options):
        data = data.encode() if isinstance(data, str) else data
        return list(csv.DictReader(io.StringIO(table(data, **options).decode())))

    return run


def column(rows, name):
    return [row[name] for row in rows]


def test_a_fix_joins_its_sentences_in_either_order(rows):
    (row,) = rows(gga() + rmc("120000.00"))
    assert rows(rmc("120000.00") + gga()) == [row]
    assert (row["time"], row["knots"], row["satellites"]) == ("2023-12-31T12:00:00Z", "1.5", "8")
    assert [float(row[name]) for name in ("lat", "lon", "h")] == [48.5, -7.25, 147.75]
    expected = geoconv.geodetic_to_ecef(48.5, -7.25, 147.75)
    assert [float(row[name]) for name in "xyz"] == pytest.approx(list(expected), abs=1e-3)


def test_several_talkers_give_one_row(rows):
    gns = summed(f"GNGNS,120001,{PLACE},AN,12,0.7,10,-30,,") + summed("GLGNS,120001,,,,,,4,,,,,")
    found = rows(gga() + gga(talker="GN", heights="1,M,2,M") + gga(talker="GL") + gns)
    assert column(found, "sentence") == ["GNGGA", "GNGNS"]
    assert [float(h) for h in column(found, "h")] == [3, -20]
    assert len(rows(gga() * 3)) == 3


def test_rmc_has_no_height(rows, caplog):
    assert all(column(rows(rmc() + summed("PGRMC,A,218.8,100") + rmc("120001")), "x"))
    assert "2 points have no height" in caplog.text
    assert [bool(x) for x in column(rows(gga() + rmc("120001")), "x")] == [True, False]


def test_a_terse_gga_is_a_fix(rows):
    assert rows(gga(quality="", heights=",,,"))[0]["x"] == rows(rmc())[0]["x"]


@pytest.mark.parametrize(
    "log",
    [
        gga("235959") + rmc("235959") + gga("000000"),
        gga("235959") + gga("000000") + rmc("000000", "010124"),
        gga("235959") + summed("GPZDA,000000,01,01,2024,00,00") + gga("000000"),
    ],
)
def test_dates_cross_midnight(rows, log):
    assert column(rows(log), "time") == ["2023-12-31T23:59:59Z", "2024-01-01T00:00:00Z"]


@pytest.mark.parametrize(
    "lost",
    [
        gga(quality=0),
        gga("", ",,,", 0, ",,,"),
        gga(place="0000.000,N,00000.000,E"),
        rmc(status="V"),
        summed(f"GNGNS,120000,{PLACE},NNN,00,,1,2,,"),
    ],
)
def test_no_fix_gives_empty_results(rows, lost):
    first, second = rows(lost + gga("120001"))
    assert (first["lat"], first["x"], second["lat"]) == ("", "", "48.5")


def test_a_missing_separation_is_doubted(rows, caplog, grid):
    log = gga(heights="100,M,,M")
    assert float(rows(log, geoid=grid)[0]["h_msl"]) == 100
    assert "separation" not in caplog.text
    assert float(rows(log)[0]["h"]) == 100
    assert "--in-geoid" in caplog.text
    assert rows(gga(), geoid=grid)[0]["x"] == rows(gga())[0]["x"]


@pytest.mark.parametrize(
    ("bad", "why"),
    [
        (spoiled(gga("120003")), "checksum"),
        (gga("120003")[:50], "cut short"),
        (gga("120003")[:-3], "cut short"),
        (gga("120003", "4875.0,N,00715.0,W"), "latitude"),
        (gga("120003", "4830.0,N,00715.0,"), "longitude"),
        (gga("120003", heights="nan,M,1,M"), "altitude"),
    ],
)
def test_a_damaged_fix_is_a_bad_row(rows, bad, why):
    with pytest.raises(DataError, match=f"line 7: the GPGGA sentence .*{why}"):
        rows(LOG + bad)
    assert column(rows(LOG + bad + rmc("120003"), on_error="blank"), "x")[3:] == [""]


def test_other_damage_is_counted(rows, caplog):
    log = spoiled(rmc(date="010199")) + gga() + "$GPGSV,1,1,00*00\n" + spoiled(rmc())
    assert column(rows(log), "time") == ["12:00:00Z"]
    assert "3 damaged" in caplog.text
    with pytest.raises(DataError, match=r"line 2: .*checksum"):
        rows(rmc() + spoiled(rmc("120001")))


def test_another_datum_is_doubted(rows, caplog):
    rows(summed("GPDTM,999,,0.08,N,0.07,E,-47.7,W84") + LOG)
    assert "\"999\", 0.08' N, 0.07' E, -47.7 m from" in caplog.text
    rows((summed("GPDTM,W72,,,,,,,W84") + gga()) * 3)
    assert caplog.text.count("--in-datum EPSG:4322 --out-datum WGS84") == 1


def test_a_named_datum_is_doubted_only_if_it_changes(rows):
    log, named = (
        summed("GPDTM,W72,,,,,,,W84") + LOG,
        {"in_datum": "EPSG:4322", "out_datum": "WGS84"},
    )
    assert rows(log, strict=True, **named)[0]["x"] != rows(LOG)[0]["x"]
    with pytest.raises(DataError, match=r'line 8 gives the datum "W84" after "W72"'):
        rows(log + summed("GPDTM,W84,C") + gga(), strict=True, **named)


@pytest.mark.parametrize("body", ["W84,C", "W84,,0.0,N,0.0,E,0.0,W84", "999,,0,N,0,E,0,W84"])
def test_wgs84_is_quiet(rows, body):
    assert rows(summed(f"GPDTM,{body}") + LOG, strict=True) == rows(LOG)


def test_a_log_of_gll(rows):
    lost = gll("120001", "V,N") + gll("120002", "A,N")
    found = rows(summed("GPZDA,120000,31,12,2023,00,00") + gll() + lost + gll("120003", "A"))
    assert column(found, "lat") == ["48.5", "", "", "48.5"]
    assert found[3]["time"] == "2023-12-31T12:00:03Z"
    assert column(rows(summed(f"GPGLL,{PLACE}") * 2), "x") == [found[0]["x"]] * 2


def test_gll_counts_only_where_nothing_better_comes(rows):
    assert rows(gll("115959") + LOG + gll("120002") + summed(f"GPGLL,{PLACE}")) == rows(LOG)
    assert len(rows(LOG + "".join(gll(f"1201{k:02}") for k in range(30)))) == 33


def test_a_bad_gga_does_not_hide_its_rmc(rows, caplog):
    bad, good = spoiled(gga("120003")), rmc("120003")
    for pair in (bad + good, good + bad):
        *_, last = rows(LOG + pair, default_height=0)
        assert (last["sentence"], last["x"]) == ("GPRMC", rows(rmc())[0]["x"])
    assert caplog.text.count("1 GGA or GNS sentence is damaged") == 2
    with pytest.raises(DataError, match="checksum"):
        rows(LOG + bad + rmc("120003", status="V"))


def test_a_log_without_any_fix_says_so(rows):
    with pytest.raises(DataError, match=r"no fix in any of its intact reports \(2 in all"):
        rows(gga(quality=0) + rmc(status="V") + gga("120001", quality=0) + gga("120002")[:40])


def test_fixes_that_were_not_measured_are_counted(rows, caplog):
    rows(LOG + gga("120003", quality=6) + gga("120004", quality=8))
    assert "2 fixes are marked as estimated" in caplog.text


@pytest.mark.parametrize(
    "data",
    [
        gga()[20:] + LOG,
        "# lat lon\n# " + gga("110000") + "Receiver on\n" + LOG,
        re.sub(r"(.*)\r\n", r"NMEA,\1,1699400577561\n", LOG),
        LOG.replace("$", "2023-12-31 12:00:00.125 $"),
        re.sub(r"\*..", "", gga()[20:] + LOG),
        summed("PSRFTXTPOS: 3000000 500000 5000000") + LOG,
        LOG.replace("\n", ""),
        LOG.replace("\r\n", ""),
        LOG.encode().replace(b"$", UBX * 80 + b"$") + UBX,
        gzip.compress(LOG.encode(), mtime=0),
        LOG.encode("utf-16"),
    ],
    ids=range(11),
)
def test_what_surrounds_the_sentences_changes_nothing(rows, data):
    assert rows(data) == rows(LOG)


def test_pieces_may_end_anywhere(rows, monkeypatch):
    expected = rows(LOG)
    for size in (len(gga()) - 1, 97):
        monkeypatch.setattr(source, "CHUNK", size)
        assert rows(LOG) == expected
        with pytest.raises(DataError, match="line 7:"):
            rows(LOG + spoiled(gga()))


@pytest.mark.parametrize(
    "text",
    [
        "lat,lon,price\n48.5,7.25,$USD,5\n",
        "$LAT,$LON,$ALT\n48.5,7.25,1\n",
        f'time,lat,lon,raw\n1,,,"{gga().strip()}"\n',
        f'raw,lat,lon\n"{gga().strip()}",48,7\n',
        f'"{gga().strip()}",48.5,7.25\n' * 5,
        f"48.5,7.25,100,{gga()}" * 5,
        f"48,5;7,25;100;{gga()}",
        f"# {gga()}48.5 7.25 100\n",
        f"{gga()}lat,lon\n48.5,7.25\n",
        f"id,utc,lat,ns,lon,ew,FIX\n{gga()}",
    ],
)
def test_tables_are_not_claimed(text):
    assert not re.match(nmea.SIGNATURE, text.encode(), re.DOTALL)


def test_a_log_without_fixes_or_its_end_says_so(rows):
    with pytest.raises(DataError, match="without a GGA"):
        rows(summed("GPGSV,1,1,00"))
    with pytest.raises(DataError, match="waypoints"):
        rows(f"$GPWPL,{PLACE},Café*00\n")
    with pytest.raises(DataError, match="gzip data breaks off"):
        rows(gzip.compress(LOG.encode())[:-9])


@pytest.mark.parametrize("sentence", [gga, rmc, functools.partial(gga, quality=0)])
@needs("posix")
def test_a_pipe_gets_each_fix_as_it_arrives(sentence, caplog):
    written, asked = queue.Queue(), threading.Semaphore(0)

    class Output(io.BytesIO):
        def write(self, data):
            written.put(bytes(data))
            return len(data)

    class Input(io.FileIO):
        def read(self, size):
            data = super().read(size)
            asked.release()
            return data

    reading, writing = os.pipe()
    with Input(reading) as stream:
        thread = threading.Thread(target=geoconv.convert_file, args=(stream, Output(), "ecef"))
        thread.start()
        with open(writing, "wb", 0) as pipe:
            for part in (gga()[20:30], gga()[30:], "$GP"):
                pipe.write(part.encode())
                assert asked.acquire(timeout=20)
                threading.Event().wait(0.05)  # longer than a read waits for more
            for second, text in enumerate((sentence()[3:], sentence("120001"), gga("120002"))):
                pipe.write(text.encode())
                while f"12:00:0{second}".encode() not in written.get(timeout=20):
                    pass
            pipe.write(b"$GPGSV,1,1,00*00\n")
        thread.join()
    assert "1 damaged" in caplog.text
