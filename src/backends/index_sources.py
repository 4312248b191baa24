"""Decides which index supplies a name, and reads what that index has of it.

All requests go through pip's session, so that logins, proxies and certificates are pip's.
"""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from fnmatch import fnmatchcase
from functools import lru_cache
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

ACCEPT = "application/vnd.pypi.simple.v1+json, text/html;q=0.1"
ARCHIVE_ENDING = r"(-.+\.whl|\.tar\.gz|\.zip|\.tgz|\.tar\.bz2)"
ABSENT_NAME = "envknit-asks-for-no-such-package"


class Fault(Exception):
    """An index gave no usable answer. The arguments are a kind, the index, and what it said."""


@dataclass(frozen=True)
class Source:
    url: str
    flat: bool = False
    packages: tuple[str, ...] = ()
    ignored_codes: tuple[int, ...] = ()
    undated: bool = False
    offline: bool = False


@dataclass(frozen=True)
class File:
    source: Source
    url: str
    sha256: str | None = None
    requires_python: str | None = None
    yanked: str | None = None
    has_metadata: bool = False
    uploaded: str | None = None

    @property
    def name(self) -> str:
        return unquote(urlsplit(self.url).path.rstrip("/").rpartition("/")[2])

    def version_of(self, package: str) -> str | None:
        spelled = "[-_.]+".join(map(re.escape, package.split("-")))
        match = re.fullmatch(rf"{spelled}-(v?\d[^-]*){ARCHIVE_ENDING}", self.name, re.IGNORECASE)
        return match[1] if match else None


def local_path(url: str) -> Path | None:
    return Path(unquote(urlsplit(url).path)) if url.lower().startswith("file:") else None


def instant(text: str) -> datetime:
    return datetime.fromisoformat(re.sub(r"\.\d+", "", text).replace("Z", "+00:00"))


class HtmlPage(HTMLParser):
    def __init__(self, source: Source, url: str, text: str) -> None:
        super().__init__()
        self.source, self.base = source, url
        self.files: list[File] = []
        self.feed(text)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {key: value or "" for key, value in attrs}
        if tag == "base":
            self.base = urljoin(self.base, given.get("href", ""))
        if tag != "a" or not given.get("href"):
            return
        url, fragment = urldefrag(urljoin(self.base, given["href"]))
        digest = re.search("sha256=([0-9a-f]{64})", fragment.lower())
        metadata = given.get("data-core-metadata", given.get("data-dist-info-metadata", "false"))
        self.files.append(
            File(
                self.source,
                url,
                sha256=digest[1] if digest else None,
                requires_python=given.get("data-requires-python"),
                yanked=given.get("data-yanked"),
                has_metadata=metadata != "false",
                uploaded=given.get("data-upload-time"),
            )
        )


def files_in(source: Source, response: Any) -> list[File]:
    if "json" not in response.headers.get("Content-Type", ""):
        files = HtmlPage(source, response.url, response.content.decode("utf-8", "replace")).files
    else:
        page = response.json()
        files = [File(source, project["name"]) for project in page.get("projects", [])]
        files += [
            File(
                source,
                urldefrag(urljoin(response.url, item["url"]))[0],
                sha256=item.get("hashes", {}).get("sha256"),
                requires_python=item.get("requires-python"),
                yanked=("" if item["yanked"] is True else item["yanked"])
                if item.get("yanked")
                else None,
                has_metadata=bool(item.get("core-metadata", item.get("dist-info-metadata"))),
                uploaded=item.get("upload-time"),
            )
            for item in page.get("files", [])
        ]
    # A page from the network has no business naming this machine's files.
    return [file for file in files if not local_path(file.url)]


def files_at(source: Source, path: Path) -> list[File]:
    if path.is_dir():
        inside = sorted(os.listdir(path)) if source.flat else ["index.html"]
        return [
            file
            for name in inside
            if (path / name).is_file()
            for file in files_at(source, path / name)
        ]
    if path.suffix in (".html", ".htm"):
        return HtmlPage(source, path.as_uri(), path.read_text("utf-8", "replace")).files
    return [File(source, path.as_uri())] if path.is_file() else []


class Sources:
    """`tiers` are asked in order, and the sources of one tier compete with each other."""

    def __init__(self, session: Any, tiers: list[list[Source]], cutoff: str | None) -> None:
        self.session, self.tiers = session, tiers
        self.cutoff = instant(cutoff) if cutoff else None
        self.expected: dict[str, None] = {}
        self.was_challenged = False
        self.page = lru_cache(None)(self._page)
        self.sha256 = lru_cache(None)(self._sha256)

    def request(self, source: Source, url: str, method: str = "GET", **options: Any) -> Any:
        if source.offline:
            raise Fault("offline", source.url, "")
        try:
            response = self.session.request(method, url, **options)
        except Exception as error:
            # pip's own network errors share no base class with those of its libraries.
            words = f"{error} {error.__cause__ or ''}"
            is_untrusted = "CERTIFICATE_VERIFY_FAILED" in words or "ssl-verification" in words
            kind = "certificate" if is_untrusted else "silent"
            # Recent pips keep the explanation apart, as `context`.
            detail = getattr(error, "context", None) or error
            raise Fault(kind, source.url, str(detail)) from error
        self.was_challenged |= any(step.status_code == 401 for step in response.history)
        return response

    def checked(self, source: Source, response: Any) -> Any:
        if response.ok:
            return response
        kind = {401: "refused", 403: "forbidden"}.get(response.status_code, "silent")
        raise Fault(kind, source.url, f"HTTP {response.status_code} from {response.url}")

    def _page(self, source: Source, name: str) -> tuple[Any, list[File]]:
        """The response, which a local source does not have, and the links in it."""
        url = (
            source.url
            if source.flat
            else urljoin(source.url.rstrip("/") + "/", name and f"{name}/")
        )
        path = local_path(url)
        try:
            if path:
                return None, files_at(source, path)
            if source.flat and re.search(f"{ARCHIVE_ENDING}$", url):
                return None, [File(source, url)]
            headers = {"Accept": ACCEPT, "Cache-Control": "max-age=0"}
            response = self.request(source, url, headers=headers)
            return response, files_in(source, response) if response.ok else []
        except (OSError, ValueError, KeyError, AttributeError) as error:
            raise Fault("silent", source.url, f"{url} cannot be read: {error}") from error

    def forbids_what_it_lacks(self, source: Source, name: str) -> bool:
        """Tells a storage bucket, which answers 403 for any missing page, from a refused login."""
        if source.flat or source.packages:
            return False
        root, listed = self.page(source, "")
        if any(re.sub("[-_.]+", "-", link.name).lower() == name for link in listed):
            return False
        is_open = bool(listed) and "Authorization" not in root.request.headers
        if not is_open and not any(self.page(source, other)[1] for other in list(self.expected)):
            return False
        return bool(self.page(source, ABSENT_NAME)[0].status_code == 403)

    def files_of(self, source: Source, name: str) -> list[File]:
        response, files = self.page(source, "" if source.flat else name)
        status = 200 if response is None else response.status_code
        if status in (200, 404, 410, *source.ignored_codes):
            return [file for file in files if not source.flat or file.version_of(name)]
        if status != 403 or not self.forbids_what_it_lacks(source, name):
            self.checked(source, response)
        return []

    def tiers_for(self, name: str) -> list[list[Source]]:
        claiming = [
            tier for tier in self.tiers if any(fnmatchcase(name, each) for each in tier[0].packages)
        ]
        return claiming or [tier for tier in self.tiers if not tier[0].packages]

    def supply(self, name: str) -> list[list[File]]:
        """The files of each source in the first tier that has any."""
        for tier in self.tiers_for(name):
            groups = [self.files_of(source, name) for source in tier]
            if any(groups):
                return groups
        return []

    def holding(self, name: str, locked: dict[str, str], *, patient: bool = False) -> list[File]:
        """The locked files, from the first source that has the very bytes of one.

        A `patient` search passes over a faulty index, since the hash vouches for what it finds.
        """
        sources = [source for tier in self.tiers_for(name) for source in tier] if locked else []
        for source in sources:
            try:
                files = [file for file in self.files_of(source, name) if file.name in locked]
                if len(sources) == 1 or any(self.sha256(f) == locked[f.name] for f in files):
                    return files
            except Fault:
                if not patient:
                    raise
        return []

    def is_late(self, file: File) -> bool:
        """As for uv, a file without a date is too new, unless it is from a flat source."""
        if self.cutoff is None or file.source.flat or file.source.undated:
            return False
        return not file.uploaded or instant(file.uploaded) >= self.cutoff

    def chunks(self, file: File) -> Iterator[bytes]:
        path = local_path(file.url)
        if path:
            with path.open("rb") as stream:
                yield from iter(lambda: stream.read(1 << 20), b"")
        else:
            yield from self.body(file, self.download(file))

    def download(self, file: File, method: str = "GET", **headers: str) -> Any:
        headers["Accept-Encoding"] = "identity"
        response = self.request(file.source, file.url, method, headers=headers, stream=True)
        return self.checked(file.source, response)

    def body(self, file: File, response: Any) -> Iterator[bytes]:
        try:
            # Some servers call a .tar.gz "gzip-encoded"; the hash is that of the file as stored.
            yield from response.raw.stream(1 << 18, decode_content=False)
        except Exception as error:
            raise Fault("silent", file.source.url, f"{file.name}: {error}") from error

    def _sha256(self, file: File) -> str:
        if file.sha256:
            return f"sha256:{file.sha256}"
        digest = hashlib.sha256()
        for chunk in self.chunks(file):
            digest.update(chunk)
        return f"sha256:{digest.hexdigest()}"
