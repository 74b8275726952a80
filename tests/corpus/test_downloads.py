"""Downloads, from a server of the test's own."""

import http.server
import io
import os
import threading
import zipfile
from pathlib import Path

import pytest

from edgemix.base.errors import EdgemixError
from edgemix.corpus.datasets import download

WHEEL = "tiny-1.0-py3-none-any.whl"


def tiny_wheel():
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as wheel:
        metadata = "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n"
        wheel.writestr("tiny-1.0.dist-info/METADATA", metadata)
        wheel.writestr("tiny-1.0.dist-info/WHEEL", "Wheel-Version: 1.0\n")
    return buffer.getvalue()


CONTENT = tiny_wheel()


class Handler(http.server.BaseHTTPRequestHandler):
    """An index of one wheel. Each request for the file meets the next of `server.faults`."""

    def do_GET(self):
        fault, body = None, f'<!DOCTYPE html><a href="/{WHEEL}">{WHEEL}</a>'.encode()
        if self.path.endswith(WHEEL):
            self.server.requests += 1
            fault, body = self.server.faults.pop(0) if self.server.faults else None, CONTENT
        if isinstance(fault, int):
            self.send_error(fault)
        elif fault != "hang up":
            self.send_response(200)
            self.send_header("Content-Type", "application/zip" if body is CONTENT else "text/html")
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body[:20] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setattr(download, "_PAUSES", (0, 0, 0))
    monkeypatch.chdir(tmp_path)
    for name in list(os.environ):
        if name.startswith(("PIP_", "UV_")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("PIP_CONFIG_FILE", os.devnull)
    monkeypatch.setenv("PIP_NO_CACHE_DIR", "1")
    monkeypatch.setenv("PIP_DISABLE_PIP_VERSION_CHECK", "1")
    monkeypatch.setenv("UV_CONFIG_FILE", "uv.toml")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.faults, server.requests = [], 0
        server.address = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def no_pip(monkeypatch):
    monkeypatch.setattr(download, "find_spec", lambda name: None)


@pytest.mark.parametrize("faults", [[503, 429, 500], ["cut"], ["hang up"]])
def test_a_passing_fault_is_retried(server, faults):
    server.faults = list(faults)
    download.download_url(f"{server.address}/{WHEEL}", Path("copy"))
    assert Path("copy").read_bytes() == CONTENT
    assert server.requests == len(faults) + 1


@pytest.mark.parametrize(("status", "requests"), [(404, 1), (403, 1), (503, 4)])
def test_a_lasting_fault_names_the_remedy(server, status, requests):
    server.faults = [status] * 9
    with pytest.raises(EdgemixError, match=f"{status}.*`path`"):
        download.download_url(f"{server.address}/{WHEEL}", Path("copy"))
    assert server.requests == requests


@pytest.mark.parametrize("url", ["no scheme", "file:///no/such", "odd://x"])
def test_a_bad_address_is_refused_at_once(url, tmp_path, monkeypatch):
    monkeypatch.setattr(download, "_PAUSES", ("sleeping on this would fail",))
    with pytest.raises(EdgemixError, match="cannot download"):
        download.download_url(url, tmp_path / "copy")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux")
def test_a_full_disk_is_not_blamed_on_the_network(server):
    with pytest.raises(EdgemixError, match="disk is full"):
        download.download_url(f"{server.address}/{WHEEL}", Path("/dev/full"))
    assert server.requests == 1


@pytest.mark.slow
def test_a_wheel_that_breaks_off_is_retried_and_a_missing_one_is_not(server, monkeypatch):
    monkeypatch.setenv("PIP_INDEX_URL", server.address)
    server.faults = ["cut"]
    download.download_wheel("tiny==1.0", Path("copy"))
    assert Path("copy").read_bytes() == CONTENT
    server.faults, server.requests = [404] * 9, 0
    with pytest.raises(EdgemixError, match=r"404.*`path`"):
        download.download_wheel("tiny==1.0", Path("copy"))
    assert server.requests == 1


@pytest.mark.slow
def test_without_pip_a_wheel_comes_from_the_index_of_uv(server, no_pip, monkeypatch):
    monkeypatch.setenv("UV_DEFAULT_INDEX", f"mine={server.address}")
    assert download._uv_indexes() == {"PIP_INDEX_URL": server.address}
    download.download_wheel("tiny==1.0", Path("copy"))
    assert Path("copy").read_bytes() == CONTENT


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("uv.toml", 'index-url = "a"\nextra-index-url = ["b"]'),
        ("uv.toml", '[pip]\nindex-url = "a"\nextra-index-url = ["b"]'),
        ("pyproject.toml", 'tool.uv.index = [{url = "b"}, {url = "a", default = true}]'),
    ],
)
def test_the_files_of_uv_are_read(server, monkeypatch, name, text):
    monkeypatch.delenv("UV_CONFIG_FILE")
    Path(name).write_text(text)
    found = download._uv_indexes()
    assert (found["PIP_INDEX_URL"], found["PIP_EXTRA_INDEX_URL"].split()[0]) == ("a", "b")


def test_with_no_pip_anywhere_the_message_says_so(server, no_pip, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(download.sysconfig, "get_path", lambda name: tmp_path)
    monkeypatch.setattr(download.sysconfig, "get_config_var", lambda name: None)
    with pytest.raises(EdgemixError, match="without pip or uv"):
        download.download_wheel("tiny==1.0", Path("copy"))
