"""Servers for the cases that make real requests."""

from __future__ import annotations

import contextlib
import http.server
import json
import threading
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def json_server(answer: Callable[[http.server.BaseHTTPRequestHandler], object]) -> Iterator[str]:
    """The address of a loopback server that sends `answer(request)` as JSON."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.rfile.read(int(self.headers["Content-Length"] or 0))
            body = json.dumps(answer(self)).encode()
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.send_header("Content-Type", "application/json")
            self.end_headers()
            self.wfile.write(body)

        def do_POST(self) -> None:
            self.do_GET()

        def log_message(self, *_: object) -> None:
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@contextlib.contextmanager
def echo_server() -> Iterator[str]:
    """A loopback server that answers with the client's User-Agent."""
    with json_server(lambda got: {"agent": got.headers["User-Agent"], "é": got.path}) as url:
        yield f"{url}/a?b=c"
