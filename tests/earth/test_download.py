"""--download, against a server on loopback. No test may try PROJ's own."""

import hashlib
import http.server
import json
import os
import subprocess
import sys
import threading

import pytest
from small_grids import ntv2

NAME = "uk_os_OSTN15_NTv2_OSGBtoETRS.tif"
GRID = ntv2(50, -2, 53, 1, 36, -36)  # PROJ knows the format by its content
MODEL = "nz_linz_nzgd2000-20180701.json"
FILES = {
    NAME: GRID,
    MODEL: b'{"file_type": "deformation_model_master_file", "c": [{"filename": "part.tif"}]}',
    "part.tif": b"a grid of the model",
}
ARGUMENTS = "to-geodetic", "--from", "EPSG:4277", 52, -1, "--precision", 0


class Server(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        fault, body = self.server.fault, FILES.get(self.path[1:], b"")
        if self.path == "/files.geojson":
            digests = (hashlib.sha256(b"" if fault == "checksum" else c) for c in FILES.values())
            about = (
                {
                    "name": name,
                    "sha256sum": digest.hexdigest(),
                    "source_id": "a",
                    "area_of_use": "b",
                }
                for name, digest in zip(FILES, digests, strict=True)
            )
            body = json.dumps({"features": [{"properties": one} for one in about]}).encode()
            body = b"<html>" if fault == "index" else body
        elif fault == "404":
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:100] if fault == "cut" and body is GRID else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(tmp_path):
    with http.server.HTTPServer(("127.0.0.1", 0), Server) as running:
        running.asked, running.fault, running.folder = [], None, tmp_path / "proj"
        running.env = os.environ | {
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{running.server_port}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(running.folder),
            "no_proxy": "127.0.0.1",
        }
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        yield running
        running.shutdown()


def test_only_what_is_asked_for_and_needed_is_fetched(command, server):
    assert "--download" in command(*ARGUMENTS, env=server.env).stderr
    command("to-geodetic", "--from", "EPSG:4277", 30, -1, "--download", env=server.env)
    assert server.asked == []
    for _ in range(2):
        done = command(*ARGUMENTS, "--download", env=server.env)
        assert done.stdout.startswith("52.01000 -1.01000 ")
        assert "Warning" not in done.stderr
    assert server.asked == ["/files.geojson", f"/{NAME}"]
    assert [path.name for path in server.folder.iterdir()] == [NAME]


def test_a_deformation_model_is_missing_until_its_grids_are_there(server):
    server.folder.mkdir()
    (server.folder / MODEL).write_bytes(FILES[MODEL])
    program = f"""
from geoconv.earth import download, grid_files
assert not grid_files.find({MODEL!r})
download.fetch([{MODEL!r}])
assert grid_files.find({MODEL!r})"""
    subprocess.run([sys.executable, "-c", program], env=server.env, check=True)
    assert (server.folder / "part.tif").read_bytes() == FILES["part.tif"]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cut", "ended after 100"),
        ("checksum", "checksum"),
        ("404", "404"),
        ("index", "index of grids is damaged"),
        ("folder", "cannot be written"),
    ],
)
def test_a_failure_is_one_sentence_and_leaves_nothing(command, server, tmp_path, fault, cause):
    server.fault = fault
    if fault == "folder":  # permissions would not stop root
        server.folder.write_text("")
    (line,) = (
        line
        for line in command(*ARGUMENTS, "--download", env=server.env, status=2).stderr.splitlines()
        if not line.startswith("Note: Downloading")
    )
    assert cause in line
    assert ". " not in line
    assert not list(tmp_path.glob("proj/*"))
