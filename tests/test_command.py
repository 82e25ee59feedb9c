"""The command, run as a process."""

import json
import os
import queue
import select
import signal
import subprocess
import threading
import time
from subprocess import PIPE

import pytest
from conftest import COMMAND
from geoconv_cli.main import cli
from platforms import interruptible, limited, needs

from geoconv.point import convert_point

TOKYO = "-3954811.831590 3353924.337700 3701210.935904"


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["to-ecef", "35.7", "139.7", "0"], TOKYO),
        (["to-ecef", "35.7, 139.7"], TOKYO),
        (["to-geodetic", *TOKYO.split(), "--precision", "2"], "35.7000000 139.7000000 0.00"),
        (
            ["to-ecef", "-0d30m", "-1e2", "-.5", "--ellipsoid", "1,1", "--precision=3"],
            "-0.087 -0.492 -0.004",
        ),
        (
            ["to-geodetic", "--from", "aer", "--origin", "-55,5,200", "0", "90", "1e3"],
            "-55.00000000000 5.00000000000 1200.000000",
        ),
        (["to-spherical", "0", "90", "--body", "3,2,1", "--precision", "full"], "0.0 90.0 2.0"),
    ],
)
def test_one_point(command, arguments, expected):
    assert command(*arguments).stdout == expected + "\n"


@pytest.mark.parametrize(
    "arguments",
    [
        ["35.7,139.7"],
        ["35.7,", "139.7"],
        ["(35.7, 139.7)"],
        ["35.7,139.7", "0"],
        ["35,7", "139,7"],
        ["35.7", ",", "139.7"],
        ["35°42'N 139°42'E"],
        ["35", "42", "N", "139", "42", "E", "0"],
        ["35,7; 139,7; 0"],
        ["35.7 -220.3"],
        ["35.7° N, 139.7° E"],
        ["N35°42' E139°42'"],
    ],
)
def test_a_point_as_it_is_pasted(arguments):
    assert " ".join(convert_point(arguments, "ecef")) == TOKYO


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("to-ecef 139.7 35.7 0", 1, "swapped"),
        ("to-ecef 10 foo 0", 1, '"foo"'),
        ("to-geodetic 1 2", 2, "Expected x y z"),
        ("to-ecef absent.csv", 2, "Cannot read absent.csv"),
        ("to-ecef 1 2 --bdoy Mars", 2, "--body"),
        ("to-ecef 1 2 --body Marz", 2, "Did you mean Mars"),
        ("to-enu 1 2 3", 2, "--origin"),
        ("to-geodetic 1 2 3 --body Phobos --method bowring", 2, "triaxial"),
        ("to-ecef 1 2 -o absent/out.txt", 2, "Cannot write"),
        ("shape closest 3,2,1 1 1", 2, "dimension 3"),
        ("shape distance 3,2,1 1,1@5,0", 2, "different dimensions"),
    ],
)
def test_errors(command, arguments, status, message):
    done = command(*arguments.split(), status=status)
    assert message in done.stderr
    assert not done.stdout


@pytest.mark.usefixtures("both_writers")
def test_a_table_from_standard_input(command):
    text = "x,y,z\n6378137,0,0\n1,foo,3\n"
    assert (
        'standard input line 3, column "y": "foo"'
        in command("to-geodetic", stdin=text, status=1).stderr
    )
    done = command("to-geodetic", "-", "--on-error", "blank", "--precision", 0, stdin=text)
    assert done.stdout == "x,y,z,lat,lon,h\n6378137,0,0,0.00000,0.00000,0\n1,foo,3,,,\n"
    assert "line 3" in done.stderr


def test_the_version_names_the_kernel(command, kernel):
    assert f"kernel: {kernel}" in command("--version").stdout


def test_an_unknown_kernel_is_bad_usage(command):
    assert (
        "numpy" in command("--version", status=2, env=os.environ | {"GEOCONV_KERNEL": "z80"}).stderr
    )


def test_every_help_has_an_example():
    for found in (cli, *cli.commands.values(), *cli.commands["shape"].commands.values()):
        assert "  geoconv " in found.help.partition("Example")[2], found.name


def test_shell_completion(command):
    words = {"COMP_WORDS": "geoconv to-ecef --body pho", "COMP_CWORD": "3"}
    assert (
        command(env=os.environ | words | {"_GEOCONV_COMPLETE": "bash_complete"}).stdout
        == "plain,Phobos\n"
    )


def test_bodies_trace_and_verify(command, printed):
    assert "298.257223563" in printed("bodies")
    assert "Airy 1830" in printed("bodies", "EPSG:4277")
    steps = printed("trace", -4e6, 3e6, 4e6).splitlines()
    assert float(steps[-1].split()[1]) == pytest.approx(38.8466966130295, abs=1e-12)
    assert len(steps) > 2
    assert printed("verify", "--body", "Phobos").count(" ok") == 6
    rows = command(
        "verify", "-", stdin="18376243.3288 3240227.5029 18629484.0326\n"
    ).stdout.splitlines()
    ours, theirs = rows[1].split(), rows[-1].split()
    assert (ours[3], theirs[3]) == ("eberly", "pyproj")
    assert float(ours[5]) < 2e-8 < 0.1 < float(ours[4]) == float(theirs[5])


def test_shape(command, printed, tmp_path):
    (tmp_path / "cone.json").write_text('{"A": [[1,0,0],[0,1,0],[0,0,-1]], "b": [0,0,0], "c": 0}')
    (tmp_path / "bad.json").write_text('{"semi_axes": [1, 2')
    found = json.loads(
        printed("shape", "closest", "cone.json", -2, 0, 0, "--json", "--plot", "a.png")
    )
    assert found == {"point": pytest.approx([-1, 0, 1]), "distance": pytest.approx(2**0.5)}
    found = printed("shape", "distance", "3,2", "1,1@-10,0", "--plot", "b.svg")
    assert found == "gap     6\npoint0  -3 0\npoint1  -9 0\n"
    found = json.loads(printed("shape", "intersect", "3,2,1", "2,2,2", "--json", "--plot", "c.png"))
    assert (found["relation"], found["points"], len(found["curves"])) == ("intersecting", [], 2)
    assert all((tmp_path / name).stat().st_size > 5000 for name in ("a.png", "b.svg", "c.png"))
    assert command("shape", "closest", "5,3", stdin="id,y,x\n07,0,1\n").stdout == (
        "id,y,x,closest_x,closest_y,distance\n07,0,1,1.562500,2.849753,-2.904738\n"
    )
    found = json.loads(printed("shape", "closest", "1,1,1,1", "--json", stdin="0,0,0,3\n0,0,,1\n"))
    assert found["distance"] == [2, None]
    assert (
        "bad.json is not valid JSON"
        in command("shape", "closest", "bad.json", 1, 1, status=2).stderr
    )


def answer(stream):
    """The next line. A thread waits for it, because Windows has no select on a pipe."""
    lines = queue.Queue()
    threading.Thread(target=lambda: lines.put(stream.readline()), daemon=True).start()
    return lines.get(timeout=60)


def start(*arguments, **options):
    streams = {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE} | options
    return subprocess.Popen([*COMMAND, *map(str, arguments)], bufsize=0, **streams)


def test_a_slow_pipe_gets_each_result_as_its_line_arrives():
    with start("to-ecef", "--precision", 0) as process:
        process.stdin.write(b"lat,lon,h\n")
        process.stdin.write(b"0,0,0\n")
        assert (
            answer(process.stdout) + answer(process.stdout)
            == b"lat,lon,h,x,y,z\n0,0,0,6378137,0,0\n"
        )
        process.stdin.write(b"0,0,1\n0,")
        assert answer(process.stdout) == b"0,0,1,6378138,0,0\n"
        assert process.communicate(b"0,2")[0] == b"0,0,2,6378139,0,0\n"


@pytest.fixture
def large(tmp_path):
    (tmp_path / "large.csv").write_text(
        "lat,lon\n" + "".join(f"{k / 1e4},2\n" for k in range(50_000))
    )
    return tmp_path / "large.csv"


def test_head_ends_quietly(large):
    with start("to-ecef", large) as process:
        answer(process.stdout)
        process.stdout.close()
        assert process.wait(60) == 0
        assert all(line.startswith(b"Note: ") for line in process.stderr)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@needs("posix")
def test_an_interrupt_leaves_the_old_output(tmp_path, number):
    (tmp_path / "out.csv").write_text("old")
    with start("to-ecef", "-o", tmp_path / "out.csv", preexec_fn=interruptible) as process:
        process.stdin.write(b"1 2 3\n")
        while process.poll() is None and not any(
            p.stat().st_size for p in tmp_path.glob(".*.part")
        ):
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(60) == 128 + number
        assert b"Traceback" not in process.stderr.read()
    assert [path.read_text("utf-8") for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["out.csv", "out.parquet", "out.xlsx"])
@needs("posix")
def test_a_full_disk_leaves_no_partial_output(command, large, name):
    limit = {"preexec_fn": limited("RLIMIT_FSIZE", 100_000)}
    assert "too large" in command("to-ecef", large, "-o", name, status=1, **limit).stderr
    assert list(large.parent.iterdir()) == [large]


@needs("posix")
def test_a_long_run_shows_progress_at_a_terminal(tmp_path):
    ours, theirs = os.openpty()
    with start("to-ecef", "-o", tmp_path / "out.csv", stderr=theirs) as process:
        seen = b""
        for _ in range(600):
            process.stdin.write(b"1.5 2 3\n")
            seen += os.read(ours, 4096) if select.select([ours], [], [], 0.1)[0] else b""
            if b" rows" in seen:
                break
    os.close(ours)
    os.close(theirs)
    assert b" rows" in seen
