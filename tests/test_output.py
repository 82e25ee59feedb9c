"""Exit status 0 means that every byte is where it was asked to be. These use real processes."""

import io
import os
import signal
import subprocess
import time

import pytest
from conftest import COMMAND
from platforms import needs

import geoconv

UNBUFFERED = {**os.environ, "PYTHONUNBUFFERED": "1"}


@pytest.fixture
def big(tmp_path):
    """A table on disk, and what it converts to."""
    path, output = tmp_path / "big.csv", io.BytesIO()
    path.write_text("lat,lon,h\n" + "".join(f"{k % 90}.5,{k % 180}.25,{k}\n" for k in range(20000)))
    geoconv.convert_file(path, output, "ecef")
    return output.getvalue()


@pytest.fixture
def shell(tmp_path):
    def run(line):
        script = f'geoconv() {{ "{COMMAND[0]}" -m geoconv_cli "$@"; }}; set -o pipefail; {line}'
        done = subprocess.run(
            ["bash", "-c", script],
            cwd=tmp_path,
            env=UNBUFFERED,
            capture_output=True,
            encoding="utf-8",
        )
        assert "Traceback" not in done.stderr
        assert "Exception ignored" not in done.stderr
        return done

    return run


@pytest.mark.parametrize("work", ["to-ecef big.csv", "shape closest 3,2,1 big.csv --json"])
@needs("posix")
def test_a_size_limit_on_standard_output_is_an_error(shell, big, work):
    done = shell(f"ulimit -f 100; geoconv {work} > out")
    assert done.returncode == 1
    assert "Cannot write the output: File too large" in done.stderr


def start(tmp_path, *arguments, **streams):
    return subprocess.Popen(
        [*COMMAND, *arguments], cwd=tmp_path, env=UNBUFFERED, stderr=subprocess.DEVNULL, **streams
    )


@pytest.mark.parametrize("blocking", [True, False])
@needs("posix")
def test_a_stop_in_the_middle_of_a_write_loses_nothing(tmp_path, big, blocking):
    ours, theirs = os.pipe()
    os.set_blocking(theirs, blocking)
    with start(tmp_path, "to-ecef", "big.csv", stdout=theirs) as process, open(ours, "rb") as pipe:
        os.close(theirs)
        first = pipe.read(1000)
        process.send_signal(signal.SIGSTOP)
        os.waitpid(process.pid, os.WUNTRACED)
        process.send_signal(signal.SIGCONT)
        assert first + pipe.read() == big
    assert process.returncode == 0


@needs("posix")
def test_a_pause_in_a_pipe_that_does_not_block_is_not_its_end(tmp_path):
    theirs, ours = os.pipe()
    os.set_blocking(theirs, False)
    with start(tmp_path, "to-ecef", stdin=theirs, stdout=subprocess.PIPE) as process:
        os.write(ours, b"0 0 0\n")
        assert process.stdout.readline().startswith(b"6378137.0")
        time.sleep(0.1)
        os.write(ours, b"0 0 1\n")
        os.close(ours)
        assert process.stdout.read().startswith(b"6378138.0")
    os.close(theirs)


def test_a_callers_stream_that_takes_little_at_a_time_gets_it_all(tmp_path, big):
    class Narrow(io.BytesIO):
        def write(self, data):
            return super().write(data[:50_001])

    geoconv.convert_file(tmp_path / "big.csv", narrow := Narrow(), "ecef")
    assert narrow.getvalue() == big


@pytest.mark.parametrize("how", ["/dev/stdout >>", "link >>", "/dev/fd/3 3>>"])
@needs("posix")
def test_an_open_log_is_appended_to(shell, tmp_path, big, how):
    done = shell(f"ln -s /dev/stdout link; echo kept > log; geoconv to-ecef big.csv -o {how} log")
    assert done.returncode == 0
    assert (tmp_path / "log").read_bytes() == b"kept\n" + big


@pytest.mark.parametrize("ending", ["2>&1 | head -1", "2>&-", ">&-", "<&- >&- 2>&-"])
@needs("posix")
def test_streams_that_are_not_needed_may_be_closed(shell, tmp_path, big, ending):
    with open(tmp_path / "big.csv", "a") as file:
        file.write("bad,1,2\n" * 3000)
    assert shell(f"geoconv to-ecef big.csv --on-error skip -o out.csv {ending}").returncode == 0
    assert (tmp_path / "out.csv").read_bytes() == big


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        ("geoconv to-ecef 1 2 3 >&-", 1, "it is closed"),
        ("geoconv to-ecef big.csv >&-", 1, "it is closed"),
        ("geoconv to-ecef <&-", 1, "it is closed"),
        ("ln -s a b; ln -s b a; geoconv to-ecef big.csv -o a", 2, "loop"),
        ("mkfifo p; head -1 p & geoconv to-ecef big.csv -o p", 1, "p: its reader left"),
        ("geoconv to-ecef big.csv >> big.csv", 2, "name it with -o"),
        ("geoconv to-ecef big.csv -o /dev/stdout | head -1", 0, ""),
    ],
)
@needs("posix")
def test_an_output_that_cannot_be_written_gets_a_sentence(shell, big, line, status, message):
    done = shell(line)
    assert done.returncode == status
    assert message in done.stderr


@pytest.mark.parametrize("name", ["a.xlsm", "a.FEATHER", "a.nc", "a.shp", "a.npy", "a.tif.gz"])
def test_text_is_never_written_under_the_name_of_another_format(tmp_path, name):
    with pytest.raises(geoconv.UsageError, match="Cannot write"):
        geoconv.convert_file(io.BytesIO(b"1 2 3"), tmp_path / name, "ecef")
    assert not list(tmp_path.iterdir())


def test_a_file_is_not_replaced_by_another_format(tmp_path):
    geoconv.convert_file(io.BytesIO(b"lat,lon\n1,2"), tmp_path / "a.parquet", "ecef")
    path = (tmp_path / "a.parquet").rename(tmp_path / "a.dat")
    with pytest.raises(geoconv.UsageError, match="would be replaced by another format"):
        geoconv.convert_file(path, path, "ecef")


@needs("posix")
def test_the_bytes_reach_the_disk_before_the_name_and_the_rights_are_kept(tmp_path, monkeypatch):
    path, synced, fsync = tmp_path / "out.csv", [], os.fsync
    path.write_text("old")
    path.chmod(0o640)
    owner = (12, 34) if os.geteuid() == 0 else (os.geteuid(), os.getgroups()[-1])
    os.chown(path, *owner)
    monkeypatch.setattr(
        os, "fsync", lambda fd: (fsync(fd), synced.append(path.read_text("utf-8")[:3]))
    )
    geoconv.convert_file(io.BytesIO(b"0 0 0"), path, "ecef")
    assert synced == ["old", "637"]
    assert (path.stat().st_uid, path.stat().st_gid, path.stat().st_mode & 0o777) == (*owner, 0o640)


@pytest.mark.parametrize("mark", [",", " "])
@needs("linux")
def test_too_many_columns_are_refused_in_little_memory(shell, tmp_path, mark):
    (tmp_path / "wide.txt").write_text(f"1{mark}" * 4_000_000 + "\n")
    done = shell("ulimit -d 1500000; geoconv to-ecef wide.txt")
    assert done.returncode == 1
    assert "wide.txt line 1 has more than 100,000 fields" in done.stderr
