"""Getting OR-Library's file. Every download goes to a server of the test's own, on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from dabo_dist.benchmarks import MissingDataError, sources
from dabo_dist.cli.main import main
from dabo_dist.errors import InputError
from dabo_dist.formats import load, select_instances


@pytest.fixture
def published():
    if not (path := sources.find_orlib()):
        pytest.skip("no folder of DABO_DATA holds flowshop1.txt")
    return path.read_bytes()


@pytest.fixture
def mirror(monkeypatch, tmp_path):
    """A machine with no copy of the file, and a mirror that serves `mirror.content`."""
    state = SimpleNamespace(content=None, requests=0)

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests += 1
            self.send_response(404 if state.content is None else 200)
            self.end_headers()
            self.wfile.write(state.content or b"")

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,)).start()
        monkeypatch.setenv("DABO_ORLIB_URL", f"http://127.0.0.1:{server.server_port}/file.txt")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("DABO_CACHE", str(tmp_path / "cache"))
        monkeypatch.delenv("DABO_DATA", raising=False)
        yield state
        server.shutdown()


def test_the_file_is_downloaded_once(published, mirror):
    mirror.content = published
    assert (load("car1").jobs, load("rec41").jobs, mirror.requests) == (11, 75, 1)
    assert sources.cached_orlib().read_bytes() == published


def test_a_download_with_another_digest_is_not_kept(mirror):
    mirror.content = b"<html>Please sign in</html>"
    with pytest.raises(MissingDataError, match="another SHA-256"):
        load("car1")
    assert list(sources.cached_orlib().parent.iterdir()) == []


def test_a_failed_download_says_what_to_do(mirror):
    with pytest.raises(MissingDataError) as caught:
        select_instances(["paper"])
    folder = str(sources.cached_orlib().parent)
    for advice in ("404", sources.ORLIB_URL, folder, "fetch --from", "--skip-missing"):
        assert advice in str(caught.value)


def test_skip_missing_tries_once_and_keeps_the_rest(mirror):
    selection = select_instances(["paper", "vrf"], skip_missing=True)
    assert (len(selection.instances), len(selection.missing), mirror.requests) == (40, 29 + 1, 1)


def test_fetch_installs_a_local_copy_with_any_line_ends(published, mirror, tmp_path):
    copy = tmp_path / "saved.txt"
    copy.write_bytes(published.replace(b"\n", b"\r\n"))
    with pytest.raises(SystemExit) as ended:
        main(["instances", "fetch", "--from", str(copy)])
    assert (ended.value.code, load("hel2").jobs, mirror.requests) == (0, 20, 0)


def test_fetch_refuses_another_file(mirror, tmp_path, capsys):
    (tmp_path / "other.txt").write_text("1 2\n0 5 1 3\n")
    with pytest.raises(SystemExit) as ended:
        main(["instances", "fetch", "--from", str(tmp_path / "other.txt")])
    assert (ended.value.code, sources.find_orlib()) == (2, None)
    assert "is not OR-Library's" in capsys.readouterr().err


def test_altered_times_never_pass_for_a_benchmark(published, mirror, tmp_path, monkeypatch):
    (tmp_path / "flowshop1.txt").write_bytes(published.replace(b"0 375 1", b"0 376 1", 1))
    monkeypatch.setenv("DABO_DATA", str(tmp_path))
    with pytest.raises(InputError, match="does not hold the published times of car1"):
        load("car1")
