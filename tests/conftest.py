import gc
import io
import logging
import os
import struct
import subprocess
import sys

# Before numpy loads, for this process and its children. Idle BLAS threads spin on the other
# workers' cores, and a child with no cache of bytecode compiles all of geoconv anew.
os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ["PYTHONIOENCODING"] = "utf-8"  # a pipe would get the system's code page

import numpy as np
import pytest
from click.testing import CliRunner
from geoconv_cli.main import cli

import geoconv
from geoconv import errors, findings, kernels
from geoconv.earth import grid_files
from geoconv.functions import general, geodetic, grids, sight
from geoconv.meaning import points

sys.dont_write_bytecode = False
grid_files.SYSTEM_FOLDERS = ()  # the results must not depend on what this machine has installed
COMMAND = [sys.executable, "-m", "geoconv_cli"]


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The modules and the tests live to the end, so searching them for garbage is waste."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def _forget_kernel():
    usual = geodetic._usual_inverse, geodetic._usual_forward, general.shortcut, sight._whole
    usual += general._fixed, grids._usual, grids._from_zone
    for cached in (kernels.active, general.cached, points._aside, *usual):
        cached.cache_clear()


def _on_kernel(request, monkeypatch):
    monkeypatch.setenv("GEOCONV_KERNEL", request.param)
    _forget_kernel()
    assert kernels.active() == request.param
    yield request.param
    _forget_kernel()


#: Runs a test on every kernel that this machine supports.
kernel = pytest.fixture(_on_kernel, params=kernels.available(), name="kernel")
#: Rows are joined by polars on numpy, and by the same C on all the others.
both_writers = pytest.fixture(_on_kernel, params=kernels.available()[:2], name="both_writers")


@pytest.fixture
def command(tmp_path):
    """Runs geoconv as a process, in an empty folder, and checks its exit status."""

    def run(*arguments, stdin="", status=0, **options):
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            input=stdin,
            capture_output=True,
            encoding="utf-8",
            cwd=tmp_path,
            check=False,
            **options,
        )
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stderr
        return done

    return run


@pytest.fixture
def printed(tmp_path, monkeypatch):
    """What a command that succeeds prints. It runs in this process, which spares the imports."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, stdin=""):
        done = CliRunner().invoke(cli, list(map(str, arguments)), stdin, catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return run


@pytest.fixture
def table(caplog):
    """Converts text, or bytes, in this process, and returns the same kind."""
    caplog.set_level(logging.INFO, "geoconv")

    def run(data, target="ecef", **options):
        output = io.BytesIO()
        is_text = isinstance(data, str)
        geoconv.convert_file(
            io.BytesIO(data.encode() if is_text else data), output, target, **options
        )
        return output.getvalue().decode() if is_text else output.getvalue()

    return run


@pytest.fixture
def grid(tmp_path):
    """A GTX geoid over 40..50°N, 10°W..10°E, where N = lat + lon / 10."""
    lat, lon = np.mgrid[40:51, -10:11]
    path = tmp_path / "small grid.gtx"
    header = struct.pack(">4d2i", 40, -10, 1, 1, *lat.shape)
    path.write_bytes(header + (lat + lon / 10).astype(">f4").tobytes())
    return path


@pytest.fixture
def command_wording(monkeypatch):
    """The library's messages name flags, as the command's do, so that no process is needed."""
    for module in (errors, findings):
        monkeypatch.setattr(module, "as_keywords", errors.as_flags)
