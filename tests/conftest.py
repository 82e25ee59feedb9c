import io
import logging
import struct
import subprocess
import sys

import numpy as np
import pytest

import geoconv
from geoconv import kernels
from geoconv.frames import general, geodetic, routes, sight

COMMAND = [sys.executable, "-m", "geoconv_cli"]


def _forget_kernel():
    usual = geodetic._usual_inverse, geodetic._usual_forward, general.shortcut, sight._whole
    for cached in (kernels.active, routes.find, routes._routine, *usual):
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
