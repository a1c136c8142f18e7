"""A stand-in for PhysioNet on loopback. No test may run without wfdb pointed at one."""

import socket
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import wfdb

from tests.records.writers import wave, write_wfdb


class _Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        if "/closed/" in self.path:
            self.send_error(403)
        elif self.server.moved_to:
            self.send_response(302)
            self.send_header("Location", f"http://127.0.0.1:{self.server.moved_to}{self.path}")
            self.end_headers()
        else:
            super().do_GET()

    def copyfile(self, source, target):
        target.write(source.read(20_000))
        if self.path.endswith(".dat"):
            self.server.go_on.wait(120)
            if self.server.hang_up:
                return
        target.write(source.read())

    def log_message(self, *_):
        pass


class _Server(ThreadingHTTPServer):
    daemon_threads = False
    hang_up = False
    moved_to = None

    def handle_error(self, *_):
        """A client that cancels breaks the pipe."""


def _point_at(port, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(wfdb.io.download.config, "db_index_url", f"http://127.0.0.1:{port}/files/")


@contextmanager
def mirror(root, monkeypatch):
    """Serve demo/rec. Clearing `go_on` holds a signal file after its first part."""
    folder = root / "files/demo/1.2.0"
    folder.mkdir(parents=True)
    write_wfdb(folder, wave(100_000))
    (root / "content/demo").mkdir(parents=True)
    (root / "content/demo/index.html").write_text("<p>Published 2020. Version: 1.2.0</p>")
    with _Server(("127.0.0.1", 0), partial(_Handler, directory=root)) as server:
        server.folder, server.requests, server.go_on = folder, [], threading.Event()
        server.go_on.set()
        _point_at(server.server_port, monkeypatch)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.go_on.set()
            server.shutdown()
            thread.join()


@contextmanager
def offline(monkeypatch):
    """Point wfdb at a loopback port that this test holds and on which nothing listens."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        _point_at(held.getsockname()[1], monkeypatch)
        yield
