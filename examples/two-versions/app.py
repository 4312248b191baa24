"""Two versions of requests, each on its own urllib3, in one program."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import envknit

envknit.configure_from_lock("envknit.lock.yaml")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        self.send_response(200)
        self.end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


def fetch(url: str) -> None:
    import requests
    import urllib3

    status = requests.get(url, timeout=10).status_code
    print(f"requests {requests.__version__} on urllib3 {urllib3.__version__}: {status}")


server = HTTPServer(("127.0.0.1", 0), Handler)
threading.Thread(target=server.serve_forever, daemon=True).start()
address = f"http://127.0.0.1:{server.server_port}/"

fetch(address)
with envknit.use("requests", "2.28.2"):
    fetch(address)
