"""Shows a backend all of a project's indexes as one, on loopback.

Orders arrive on stdin and are answered on stdout, as one line of JSON each. It ends with its stdin.
"""

from __future__ import annotations

import json
import os
import re
import threading
from base64 import b64decode
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from html import escape
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib import import_module
from itertools import chain
from socketserver import TCPServer
from typing import Any
from urllib.parse import quote, unquote

from index_pages import File, Source, local_path, normalize
from index_session import Fault, Session, import_pip
from index_sources import Sources, instant

# The address of an offer, then a package's name, then one of its files.
ROUTE = re.compile(r"/([\w-]+)/(?:([a-z0-9](?:[\w.-]*[a-z0-9])?)/([^/]*))?", re.ASCII | re.I)
UNCACHED = {"Cache-Control": "no-store"}


def open_sources(
    pip_folder: str, tiers: list[list[dict[str, Any]]], cutoffs: dict[str, str | None]
) -> Sources:
    import_pip(pip_folder)
    session = Session([fields["url"] for tier in tiers for fields in tier if "url" in fields])

    def source_of(fields: dict[str, Any]) -> Source:
        frozen: Any = {k: tuple(v) if isinstance(v, list) else v for k, v in fields.items()}
        return Source(**{"url": session.default_index, **frozen})

    return Sources(session, [[source_of(fields) for fields in tier] for tier in tiers], cutoffs)


@dataclass
class Offer:
    """What one run of a backend is shown. `exact` hides all but the locked files of their names."""

    address: str
    locked: dict[str, dict[str, str]]
    exact: bool = False
    fresh: bool = False
    faults: list[Fault] = field(default_factory=list)
    download_faults: list[Fault] = field(default_factory=list)


def upload_time(file: File) -> str | None:
    with suppress(ValueError):
        return instant(file.uploaded or "").isoformat()
    return None


def link_to(file: File) -> str:
    attributes = {
        "href": quote(file.name) + (f"#sha256={file.sha256}" if file.sha256 else ""),
        "data-requires-python": file.requires_python,
        "data-yanked": file.yanked,
        "data-upload-time": upload_time(file),
        "data-core-metadata": "true" if file.has_metadata else None,
    }
    given = (f'{key}="{escape(value)}"' for key, value in attributes.items() if value is not None)
    return f"<a {' '.join(given)}>{escape(file.name)}</a>\n"


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    server: Gateway

    def secret(self) -> str:
        """uv gives it as a password. So does pip at first, and from then on as a cookie."""
        cookie = re.search(r"\benvknit=([\w-]+)", self.headers.get("Cookie", ""))
        if cookie:
            return cookie[1]
        with suppress(ValueError):
            login = b64decode(self.headers.get("Authorization", "").partition(" ")[2])
            return login.decode().partition(":")[2]
        return ""

    def do_GET(self) -> None:
        self.has_begun = False
        offer, route = self.server.offers.get(self.secret()), ROUTE.fullmatch(self.path)
        if offer is None:
            return self.reply(403)
        if route is None or route[1] != offer.address:
            return self.reply(404)
        if not route[2]:
            cookie = f"envknit={self.secret()}; Path=/{offer.address}/"
            return self.begin(200, {"Set-Cookie": cookie, "Content-Length": "0", **UNCACHED})
        name, file_name = normalize(route[2]), unquote(route[3])
        try:
            files = self.server.offered(offer, name)
            if not file_name:
                page = "<!DOCTYPE html>\n" + "".join(map(link_to, files.values()))
                self.reply(200 if files else 404, page.encode(), "text/html")
            elif file_name in files:
                self.relay(files[file_name], offer)
            else:
                self.relay_metadata(files.get(file_name.rpartition(".metadata")[0]))
        except ConnectionError:
            # A backend hangs up on a wheel once it has read the metadata.
            self.close_connection = True
        except Exception as error:
            fault = error if isinstance(error, Fault) else Fault("silent", "", str(error))
            is_download = file_name and fault.args[0] != "other"
            (offer.download_faults if is_download else offer.faults).append(fault)
            self.close_connection = True
            if not self.has_begun:
                # Neither backend tries again after this status, and the session already has.
                self.reply(424)

    do_HEAD = do_GET

    def begin(self, status: int, headers: dict[str, str]) -> None:
        self.has_begun = True
        self.send_response(status)
        for key, value in headers.items():
            self.send_header(key, value)
        if self.close_connection or "Content-Length" not in headers:
            self.send_header("Connection", "close")
        self.end_headers()

    def reply(self, status: int, body: bytes = b"", kind: str = "text/plain") -> None:
        self.begin(status, {"Content-Type": kind, "Content-Length": str(len(body)), **UNCACHED})
        if self.command == "GET":
            self.wfile.write(body)

    def relay(self, file: File, offer: Offer) -> None:
        sources, path = self.server.sources, local_path(file.url)
        if path:
            headers = {"Content-Length": str(path.stat().st_size)}
            return self.send_file(200, headers, sources.chunks(file))
        asked = {"Range": self.headers["Range"]} if "Range" in self.headers else {}
        if asked or offer.fresh:
            asked["Cache-Control"] = "no-cache"
        try:
            response = sources.download(file, self.command, **asked)
        except Fault:
            # Many indexes refuse HEAD or a range. uv then takes the whole file.
            if self.command == "HEAD":
                return self.reply(405)
            if "Range" not in asked:
                raise
            response = sources.download(file)
        # The size of an encoded wheel is not the size of what we send.
        is_encoded = file.name.endswith(".whl") and "Content-Encoding" in response.headers
        kept = () if is_encoded else ("Content-Length", "Content-Range", "Accept-Ranges")
        headers = {key: response.headers[key] for key in kept if key in response.headers}
        self.send_file(response.status_code, headers, sources.body(file, response))

    def send_file(self, status: int, headers: dict[str, str], chunks: Iterator[bytes]) -> None:
        # A fault in the first chunk can still be answered with a status.
        first = next(chunks, b"")
        self.begin(status, headers)
        for chunk in chain([first], chunks) if self.command == "GET" else ():
            self.wfile.write(chunk)

    def relay_metadata(self, file: File | None) -> None:
        if file is None or not file.has_metadata:
            return self.reply(404)
        self.reply(200, self.server.sources.metadata(file))


class Gateway(ThreadingHTTPServer):
    """Each offer has a secret, since other users of the machine can reach the port."""

    request_queue_size = 128

    def __init__(self, sources: Sources) -> None:
        super().__init__(("127.0.0.1", 0), Handler)
        self.sources = sources
        self.offers: dict[str, Offer] = {}

    def server_bind(self) -> None:
        # The inherited method looks up the machine's name, which can take seconds.
        TCPServer.server_bind(self)

    def offered(self, offer: Offer, name: str) -> dict[str, File]:
        sources = self.sources
        held = sources.holding(name, offer.locked.get(name, {}), patient=offer.exact)
        if held and offer.exact:
            return {file.name: file for file in held}
        files = held + [file for group in sources.supply(name) for file in group]
        timely = [file for file in files if not sources.is_late(name, file)]
        if files and not timely and not any(file.uploaded for file in files):
            raise Fault("undated", files[0].source.url, f"It has {name}.")
        return {file.name: file for file in reversed(timely)}

    def release(self, pin: dict[str, Any], hashing: bool) -> list[list[dict[str, Any]]]:
        """The files that each source has of one version, the source of its locked files first."""
        sources, name = self.sources, pin["name"]
        versions = import_module("pip._vendor.packaging.version")

        def is_wanted(file: File) -> bool:
            with suppress(versions.InvalidVersion):
                return bool(
                    versions.Version(file.version_of(name) or "")
                    == versions.Version(pin["version"])
                )
            return False

        def describe(file: File) -> dict[str, Any]:
            return {
                "file": file.name,
                "url": file.url,
                "hash": sources.sha256(file) if hashing else "",
                "uploaded": upload_time(file),
                "isYanked": file.yanked is not None,
                "isLate": sources.is_late(name, file),
            }

        held = sources.holding(name, pin.get("artifacts", {}))
        groups = [sources.files_of(held[0].source, name)] if held else sources.supply(name)
        if held and groups[0] in sources.supply(name):
            groups += [group for group in sources.supply(name) if group != groups[0]]
        return [[describe(file) for file in group if is_wanted(file)] for group in groups]

    def obey(self, order: dict[str, Any]) -> Any:
        sources = self.sources
        sources.expected.update(dict.fromkeys(order.get("names", [])))
        if order["do"] == "open":
            self.offers[order["secret"]] = Offer(**order["offer"])
            return self.server_address[1]
        if order["do"] == "close":
            offer = self.offers.pop(order["secret"])
            # A failed page always counts, since a backend takes it for an empty one. A failed
            # download counts only if the backend failed, since its second try may have worked.
            for fault in offer.faults + (offer.download_faults if order["failed"] else []):
                raise fault
            return None
        if order["do"] == "read":
            source = Source(order["url"])
            return sources.checked(source, sources.request(source, source.url)).text
        with ThreadPoolExecutor(8) as pool:
            supplies = list(pool.map(sources.supply, order["surveyed"]))
            releases = list(
                pool.map(lambda pin: self.release(pin, order["hashing"]), order["pins"])
            )
        return {
            "releases": releases,
            "offers": [sum(map(bool, groups)) for groups in supplies],
            "wasChallenged": sources.session.was_challenged,
        }


def main() -> None:
    # envknit may become the user's command, which must not inherit a child that it never started.
    if hasattr(os, "fork") and os.fork():
        os._exit(0)
    # A keyring may print or read, and must do neither on the channel for orders.
    orders, answers = os.fdopen(os.dup(0), encoding="utf-8"), os.fdopen(os.dup(1), "w")
    nothing = os.open(os.devnull, os.O_RDWR)
    os.dup2(nothing, 0)
    os.dup2(nothing, 1)
    gateway = Gateway(open_sources(**json.loads(orders.readline())))
    os.chdir("/")
    os.dup2(nothing, 2)
    threading.Thread(target=gateway.serve_forever, daemon=True).start()
    for line in orders:
        try:
            answer = {"result": gateway.obey(json.loads(line))}
        except Fault as fault:
            answer = {"fault": fault.args}
        except Exception as error:
            answer = {"fault": ["silent", "", str(error)]}
        print(json.dumps(answer), file=answers, flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
