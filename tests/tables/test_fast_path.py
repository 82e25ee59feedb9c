"""The C twins of the text steps give the bytes that polars and Python give, or decline."""

import math
import random
import signal
import subprocess
import sys
from decimal import Decimal, localcontext

import numpy as np
import pytest
from platforms import interruptible, needs

import geoconv
from geoconv.notation.numerals import Marks
from geoconv.notation.output import Output
from geoconv.notation.units import Axis
from geoconv.tables import engines
from geoconv.tables.formats import delimited, delimited_native
from geoconv.tables.reading.cells import Column
from geoconv.tables.sample import Sample
from geoconv.tables.text import source
from geoconv.tables.text.batch import TextBatch
from geoconv.tables.text.quotes import Dialect, find_quoted
from geoconv.tables.text.scan import Scan

pytestmark = pytest.mark.skipif(not engines.has_native(), reason="there is no C kernel")

ANGLES = (
    *("{d}°{m:02}'{s:06.3f}\"{w}", "{w}{d} {m} {s:.1f}", "{sign}{d}:{m:02}:{s:05.2f}"),
    *("{d}º {m}′ {s:.0f}″ {w}", "{sign}{d}d{m}m{s:.9f}", "{d}°{m}’{s:.14f}''{w}"),
    *("{d}°{s:.4f}'{w}", "{w} {d} {s:.3f}", "{d}.{m}°{w}", "{d}.{m}{w}", "{sign}{d}.{m}°"),
)
NUMBERS = ("{:.4f}", "{:+.9f}", "{!r}", "{:.18e}", "{:.6E}", "{:.25f}", "{:.0f}", "{:012.3f}")
GAPS = ("", "NaN", "n/a", "NULL", " ", "-9999")
BAD = ("abc", "1e999", "inf", "1.2.3", "--1", "1e", ".", "12 m", "1d2", "500", "1'234.5", "−3.5")
TEXTS = ("P1", "é", '"a, b; c"', '"say ""hi"""', '5" pipe', "", '"two\nlines"', "#3", "50%")


def general(monkeypatch):
    monkeypatch.setattr(engines, "_is_built", lambda: False)


def some_table(rng):
    """A table of positions, and the options to convert it with."""
    delimiter, end = rng.choice(",,;\t| "), rng.choice(["\n", "\n", "\r\n", "\r"])
    mark = rng.choice("..,")
    messy, header, named = rng.random() < 0.5, rng.random() < 0.6, rng.random() < 0.5
    forms = [f for f in ANGLES if delimiter != " " or " " not in f]
    angle, number = rng.choice([None, rng.choice(forms)]), rng.choice(NUMBERS)
    always_quoted, noted = rng.random() < 0.2, rng.random() < 0.5

    def cell(limit, letters=""):
        value = rng.uniform(-limit, limit)
        text = number.format(value)
        if angle and letters:
            parts = {"d": int(abs(value)), "m": rng.randrange(60), "s": rng.uniform(0, 59.4)}
            text = angle.format(**parts, w=letters[value < 0], sign="-" * (value < 0))
        text = text.replace(".", mark)
        if messy and rng.random() < 0.03:
            text = rng.choice(GAPS if rng.random() < 0.8 else BAD)
        if always_quoted or delimiter in text:
            return '"' + text.replace('"', '""') + '"'
        return rng.choice(["{}", "{}", " {}", "{}  "]).format(text) if messy else text

    texts = TEXTS if messy else TEXTS[:2]
    lines = [delimiter.join(["id"] * named + ["lat", "lon", "h"] + ["note"] * noted)] * header
    for _ in range(rng.randrange(5, 60)):
        cells = [rng.choice(texts)] * named + [cell(79, "NS"), cell(179, "EW"), cell(900)]
        cells += [rng.choice(texts)] * noted
        if messy and rng.random() < 0.1:
            cells = rng.choice([cells[:-1], [*cells, ""], [*cells, "", " "], [*cells, "7", "x"]])
        lines.append(delimiter.join(cells))
        if messy and rng.random() < 0.1:
            lines.append(rng.choice(["", "# a remark", "  % 1, 2, 3", delimiter * 3, "  "]))
    target = rng.choice(["ecef", "geodetic", "geodetic", "spherical", "utm", "mgrs", "aer"])
    options = {
        "source": "geodetic",
        "columns": "lat,lon,h" if header else "2,3,4" if named else "1,2,3",
        "delimiter": delimiter,
        "decimal": mark,
        "on_error": rng.choice(["fail", "blank", "blank", "skip"]),
        "missing": rng.choice([None, "none", "-9999"]),
    }
    if target != "mgrs":
        options["precision"] = rng.choice([None, None, 0, 1, 3, 9, 10, 12, "full"])
    if target in ("geodetic", "spherical", "aer"):
        options["out_angle"] = rng.choice(["deg", "dms", "dms", "rad"])
        options["lon_range"] = rng.choice([180, 360])
        options["west_positive"] = rng.random() < 0.3
    if target == "aer":
        options["origin"] = "10,20,30"
    return end.join(lines) + end, target, {k: v for k, v in options.items() if v is not None}


def outcome(table, caplog, text, target, options):
    caplog.clear()
    try:
        return table(text, target, **options), caplog.messages
    except (geoconv.DataError, geoconv.UsageError) as error:
        return None, str(error)


@pytest.mark.parametrize("seed", range(4))
def test_both_paths_give_the_same_bytes_and_messages(table, caplog, monkeypatch, seed):
    rng, converted = random.Random(seed), 0
    for _ in range(15):
        case = some_table(rng)
        fast = outcome(table, caplog, *case)
        with monkeypatch.context() as patch:
            general(patch)
            assert fast == outcome(table, caplog, *case), case
        converted += fast[0] is not None
    assert converted > 6


@pytest.mark.parametrize("delimiter", ",\t")
def test_both_scans_find_the_same_records_and_fields(monkeypatch, delimiter):
    rng = random.Random(1)
    tidy = [",", "\t", "\n", "\r\n", "\r", '"a,\t""b"', '""', "1.5", "x" * 50, ",", "\t", "\n"]

    def scanned(text):
        quoted = find_quoted(text, Dialect(delimiter), final=True)
        scan = Scan(text, Dialect(delimiter), quoted)
        found = [positions.tolist() for positions in scan.layout[1:]] if scan.ends.size else []
        return found, quoted[1:], source.count_lines(text)

    for k in range(600):
        pieces = rng.choices(tidy + ['"', " "] * (k % 3 == 0), k=rng.randrange(60))
        text = ("a\n" + (delimiter * (k % 2)).join(pieces) + "\n").encode()
        fast = scanned(text)
        with monkeypatch.context() as patch:
            general(patch)
            assert fast == scanned(text), text


def test_only_valid_utf8_is_vouched_for():
    rng = random.Random(4)
    pieces = [letter.encode() for letter in "a°′é北"] * 9
    pieces += [bytes([byte]) for byte in b"\x80\xbf\xc1\xc2\xe0\xe2\xed"]
    for _ in range(3000):
        text = b"".join(rng.choices(pieces, k=rng.choice([2, 3, 30])))
        if engines.native.is_usual_utf8(text):
            assert text.decode(errors="ignore").encode() == text
    assert engines.native.is_usual_utf8("48°51′ 北".encode())


def batch_of(cells):
    class Bare:
        sample = Sample([], names=["a", "b"])

    text, dialect = "".join(f"a|{cell}\n" for cell in cells).encode(), Dialect("|")
    batch = TextBatch(Bare, dialect, 1, text, "utf-8", find_quoted(text, dialect))
    batch.load()
    return batch


def test_numbers_round_as_python_reads_them():
    rng, cells = random.Random(2), ["9007199254740993", "4.9e-324", "1e-400", "-0", "1e23", "5."]
    with localcontext(prec=80):
        for _ in range(3000):
            value = rng.uniform(-1, 1) * 10.0 ** rng.choice([0, 2, 7, 16, rng.randrange(-300, 300)])
            tie = (Decimal(value) + Decimal(math.nextafter(value, 0))) / 2
            cells += [repr(value), *(f"{tie:.{n}e}" for n in (15, 16, 17, 18, 19, 70))]
    found = batch_of(cells).quick_numbers(Column((1,), "b", Axis("length", "m")), Marks())
    assert found.tobytes() == np.array(list(map(float, cells))).tobytes()


@pytest.mark.parametrize("quantity", ["latitude", "longitude", "azimuth", "length"])
def test_a_cell_is_read_as_defined_or_declined(quantity):
    rng, taken = random.Random(3), 0
    pieces = [*"0159.,-+ °º'′’\"″:dmsNSEWe", "12", "59", "60", "123", "''", "na"]
    for _ in range(1500):
        parts = {"d": rng.randrange(90), "m": rng.randrange(61), "s": rng.uniform(0, 61)}
        cell = list(rng.choice(ANGLES).format(**parts, w=rng.choice("NSEW"), sign="-"))
        for _ in range(rng.randrange(3)):
            at = rng.randrange(len(cell) + 1)
            cell[at : at + rng.choice([0, 1, 1, 20])] = rng.choices(pieces, k=rng.randrange(2))
        unit = "ft" if quantity == "length" else "deg"
        column = Column((1,), "b", Axis(quantity, unit, rng.random() < 0.5, rng.random() < 0.5))
        marks = Marks(rng.choice("...,"), rng.choice(["assumed", "stated"]))
        batch = batch_of(["".join(cell)])
        if batch.rows.size and (found := batch.quick_numbers(column, marks)) is not None:
            defined = column.read({1: batch.cell(0, 1)}.__getitem__, marks)
            assert repr(float(found[0])) == repr(defined), cell
            taken += 1
    assert taken > (5 if quantity == "length" else 80)


@pytest.mark.parametrize("decimals", [0, 1, 5, 8, 12])
def test_angles_are_written_as_format_dms_writes_them(decimals):
    rng = np.random.default_rng(decimals)
    steps = 3600 * 10**decimals
    seconds = rng.integers(-9000, 9000, 300)
    near = [(rng.integers(-steps, steps, 300) + 0.5) / steps, seconds / 3600, seconds / 1024]
    near = np.concatenate([*near, seconds / 3600 - 1 / steps, rng.uniform(-360, 360, 300)])
    values = np.concatenate([near, np.nextafter(near, 999), np.nextafter(near, -999), [-1e-300]])
    batch = batch_of(["1"] * values.size)
    for quantity in ("longitude", "azimuth"):
        output = Output("a", quantity, "dms", decimals, quantity == "longitude", False)
        items = (delimited_native.result(output, values, clash=False, blanks=True),)
        rows = (batch.scan.layout, batch.rows, b"", batch.rows[:0])
        text = engines.native.join_rows(*rows, items, 2, False, b" ", b".", b"", b"\n")
        assert str(text, "utf-8").splitlines() == [output.text(value) for value in values.tolist()]


@pytest.mark.parametrize(
    ("text", "target", "options"),
    [
        ('id,lat,lon,h\r\n"a,b",48,2,\r\n# a\r\n\r\nc,"4.8e1",2.3,NA,\r\nd,1,2,3\r\n', "utm", {}),
        ("lat;lon;h\n48°51'29,6\"N;2°17'40,2\"E;35,5\n", "spherical", {"out_angle": "dms"}),
        ("# survey\n  48.123456789012345  2.5  30 rest\n# end\n  48.2  2.6  31 x\n", "mgrs", {}),
        ("zone,easting,northing\n31north,440439.2,5327724.4\n,1,2\n", "ecef", {"source": "utm"}),
        ("id,mgrs\na,31U DQ 48251 11932\nb,31UDQ\nc,31UDI1\n", "geodetic",
         {"source": "mgrs", "on_error": "blank"}),
        ("x,y,z,vx,vy,vz\n6378137,1,2,3,4,5\n", "enu", {"origin": "0,0,0", "velocity": "vx,vy,vz"}),
    ],
)  # fmt: skip
def test_ordinary_tables_are_not_handed_over(table, monkeypatch, text, target, options):
    with monkeypatch.context() as patch:
        general(patch)
        expected = table(text, target, **options)
    monkeypatch.delattr(Scan, "read")
    monkeypatch.delattr(delimited.TextWriter, "_on_polars")
    assert table(text, target, **options) == expected


def test_the_command_converts_a_csv_without_loading_polars(tmp_path):
    (tmp_path / "a.csv").write_text("lat,lon\n0,90\n")
    command = [sys.executable, "-X", "importtime", "-m", "geoconv_cli", "to-ecef", "a.csv"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert "6378137.0" in done.stdout
    assert "numpy" in done.stderr
    assert "polars" not in done.stderr


@needs("posix")
def test_ctrl_c_ends_a_wait_on_a_pipe_after_polars_has_loaded_late():
    command = [sys.executable, "-u", "-m", "geoconv_cli", "to-ecef"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(command, text=True, preexec_fn=interruptible, **pipes) as process:
        for row in ("lat,lon,h\n1.5,2.5,3\n", "1.5,2.5,3 m\n"):  # only polars reads the unit
            process.stdin.write(row)
            process.stdin.flush()
            while not process.stdout.readline().startswith("1.5"):
                assert process.poll() is None
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(0.2)
        process.send_signal(signal.SIGINT)
        assert process.wait(20) == 130
