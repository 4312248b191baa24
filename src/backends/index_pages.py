"""Reads the files that an index lists: on a page of HTML or JSON, or in a folder."""

from __future__ import annotations

import json
import os
import re
from dataclasses import dataclass
from html.parser import HTMLParser
from pathlib import Path
from typing import Any
from urllib.parse import unquote, urldefrag, urljoin, urlsplit

SDIST_ENDING = r"\.(?:zip|tar|tgz|tbz|txz|tlz|tar\.(?:gz|bz2|xz|lz|lzma|zst))"
# The name of an old sdist may spell its version as 1.0-beta or 1.0-1.
AFTER_NAME = rf"-(v?\d[^-/]*(?:-(?:[a-z]+\.?\d*|\d+))*?)(?:-[^/]+\.whl|{SDIST_ENDING})"
ANY_DISTRIBUTION = re.compile(r"[\w.-]+?" + AFTER_NAME, re.IGNORECASE)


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
    name: str
    sha256: str | None = None
    requires_python: str | None = None
    yanked: str | None = None
    has_metadata: bool = False
    uploaded: str | None = None

    def version_of(self, package: str) -> str | None:
        spelled = "[-_.]+".join(map(re.escape, package.split("-")))
        match = re.fullmatch(spelled + AFTER_NAME, self.name, re.IGNORECASE)
        return match[1] if match else None


def normalize(name: str) -> str:
    return re.sub("[-_.]+", "-", name).lower()


def last_segment(url: str) -> str:
    return unquote(urlsplit(url).path.rstrip("/").rpartition("/")[2])


def extend_path(url: str, ending: str) -> str:
    """Adds to the path of `url`, and keeps its query, which may be a signature."""
    path, mark, query = urldefrag(url)[0].partition("?")
    return (path.rstrip("/") if ending.startswith("/") else path) + ending + mark + query


def local_path(url: str) -> Path | None:
    if not url.lower().startswith("file:"):
        return None
    path = unquote(urlsplit(url).path)
    # On Windows the path proper starts after the slash, with its drive.
    return Path(path[1:] if re.match(r"[A-Za-z]:", Path(path[1:]).drive) else path)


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
        try:
            url, fragment = urldefrag(urljoin(self.base, given["href"]))
        except ValueError:
            return
        digest = re.search("sha256=([0-9a-f]{64})", fragment.lower())
        metadata = given.get("data-core-metadata", given.get("data-dist-info-metadata", "false"))
        self.files.append(
            File(
                self.source,
                url,
                last_segment(url),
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
        page = json.loads(response.content)
        files = [File(source, response.url, each["name"]) for each in page.get("projects", [])]
        files += [
            File(
                source,
                urldefrag(urljoin(response.url, item["url"]))[0],
                item.get("filename") or last_segment(item["url"]),
                sha256=((item.get("hashes") or {}).get("sha256") or "").lower(),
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
    return [file for file in files if urlsplit(file.url).scheme in ("http", "https")]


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
    return [File(source, path.as_uri(), path.name)] if path.is_file() else []
