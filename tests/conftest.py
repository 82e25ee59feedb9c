import io
import logging
import struct
import subprocess
import sys

import numpy as np
import pytest

import geoconv
from geoconv import kernels, routes

COMMAND = [sys.executable, "-m", "geoconv_cli"]


def _forget_kernel():
    for cached in (kernels.active, routes.find, routes._routine):
        cached.cache_clear()


@pytest.fixture(params=kernels.available())
def kernel(request, monkeypatch):
    """Runs a test on every kernel that this machine supports."""
    monkeypatch.setenv("GEOCONV_KERNEL", request.param)
    _forget_kernel()
    assert kernels.active() == request.param
    yield request.param
    _forget_kernel()


@pytest.fixture
def command(tmp_path):
    """Runs geoconv as a process, in an empty folder, and checks its exit status."""

    def run(*arguments, stdin="", status=0, **options):
        done = subprocess.run(
            [*COMMAND, *map(str, arguments)],
            input=stdin, capture_output=True, encoding="utf-8", cwd=tmp_path, check=False, **options,
        )  # fmt: skip
        assert "Traceback" not in done.stderr
        assert done.returncode == status, done.stderr
        return done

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
