"""Real and generated wheels, served as an index on loopback."""

from __future__ import annotations

import base64
import hashlib
import re
import ssl
import subprocess
import sys
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any


def download(requirements: list[str], folder: Path) -> None:
    """Fetches wheels from the machine's usual index, once."""
    done = folder / f"{hashlib.sha256(repr((requirements, sys.version)).encode()).hexdigest()}.done"
    if done.exists():
        return
    pip = [sys.executable, "-m", "pip", "download", "-qq", "--only-binary=:all:", f"-d{folder}"]
    subprocess.run([*pip, *requirements], check=True)
    # Both tools lock for every platform, so the index needs what only others use, too.
    resolve = ["uv", "pip", "compile", "-q", "--universal", f"--python={sys.executable}", "-"]
    pins = subprocess.check_output(resolve, input="\n".join(requirements), text=True)
    here = {_project_of(path) for path in folder.glob("*.whl")}
    for name in set(re.findall(r"^([\w.-]+)==", pins, re.MULTILINE)) - here:
        subprocess.run([*pip, "--no-deps", "--platform=win_amd64", name], check=True)
    done.touch()


def _project_of(wheel: Path) -> str:
    return re.sub("[-_.]+", "-", wheel.name.split("-")[0]).lower()


def generate(
    folder: Path,
    name: str,
    requires: list[str],
    data: bytes = b"",
    version: str = "1",
    source: str = "",
) -> None:
    info = f"{name}-{version}.dist-info"
    headers = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
    files = {
        f"{name}/__init__.py": source.encode(),
        f"{name}/data": data,
        f"{info}/METADATA": "\n".join(headers + [f"Requires-Dist: {r}" for r in requires]).encode(),
        f"{info}/WHEEL": b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    record = f"{info}/RECORD,,\n"
    with zipfile.ZipFile(folder / f"{name}-{version}-py3-none-any.whl", "w") as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
            digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=")
            record += f"{path},sha256={digest.decode()},{len(content)}\n"
        wheel.writestr(f"{info}/RECORD", record)


def _catalogue(folders: list[Path], origin: str) -> dict[str, bytes | Path]:
    """What each address serves: project pages, wheels, and their metadata (PEP 658)."""
    served: dict[str, bytes | Path] = {}
    pages: dict[str, str] = {}
    for path in sorted(path for folder in folders for path in folder.glob("*.whl")):
        with zipfile.ZipFile(path) as wheel:
            members = [name for name in wheel.namelist() if name.count("/") == 1]
            metadata = wheel.read(next(m for m in members if m.endswith(".dist-info/METADATA")))
        served[f"/files/{path.name}"] = path
        served[f"/files/{path.name}.metadata"] = metadata
        page = f"/simple/{_project_of(path)}/"
        digest = hashlib.sha256(path.read_bytes()).hexdigest()
        link = f"{origin}/files/{path.name}#sha256={digest}"
        anchor = f'<a href="{link}" data-core-metadata="true">{path.name}</a>\n'
        pages[page] = pages.get(page, "<!DOCTYPE html>\n") + anchor
    return served | {page: text.encode() for page, text in pages.items()}


def certify(folder: Path) -> tuple[ssl.SSLContext, Path]:
    """A server's side of TLS for localhost, and the file by which a client trusts it."""
    request = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    for options in (
        "-subj /CN=bench -keyout root.key -out root.pem -addext keyUsage=keyCertSign",
        "-subj /CN=index -keyout index.key -out index.pem -CA root.pem -CAkey root.key"
        " -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE",
    ):
        subprocess.run(f"{request} {options}".split(), cwd=folder, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(folder / "index.pem", folder / "index.key")
    return context, folder / "root.pem"


def serve(folders: list[Path], tls: ssl.SSLContext | None = None) -> str:
    """Starts an index that lasts as long as this process, and returns its URL."""

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"
        disable_nagle_algorithm = True

        def do_GET(self) -> None:
            body = served.get(self.path.replace("%2B", "+"), b"")
            self.send_response(200 if body else 404)
            size = body.stat().st_size if isinstance(body, Path) else len(body)
            self.send_header("Content-Length", str(size))
            self.send_header("Content-Type", "text/html")
            self.send_header("Cache-Control", "max-age=3600")
            self.end_headers()
            if isinstance(body, Path):
                with body.open("rb") as file:
                    self.connection.sendfile(file)
            else:
                self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            pass

    class Server(ThreadingHTTPServer):
        request_queue_size = 256

        def handle_error(self, request: Any, client_address: Any) -> None:
            # A client that has what it wants may just hang up.
            if not isinstance(sys.exc_info()[1], ConnectionError):
                super().handle_error(request, client_address)

    server = Server(("127.0.0.1", 0), Handler)
    origin = f"{'https://localhost' if tls else 'http://127.0.0.1'}:{server.server_port}"
    if tls:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
    served: dict[str, bytes | Path] = _catalogue(folders, origin)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return f"{origin}/simple"
