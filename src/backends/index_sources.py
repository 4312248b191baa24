"""Decides which index supplies a name, and reads what that index has of it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterator
from datetime import datetime, timezone
from fnmatch import fnmatchcase
from functools import lru_cache
from typing import Any

from index_pages import (
    ANY_DISTRIBUTION,
    File,
    Source,
    extend_path,
    files_at,
    files_in,
    last_segment,
    local_path,
    normalize,
)
from index_session import Fault, Session

ACCEPT = (
    "application/vnd.pypi.simple.v1+json, application/vnd.pypi.simple.v1+html;q=0.2, "
    "text/html;q=0.01"
)
ABSENT_NAME = "envknit-asks-for-no-such-package"


def instant(text: str) -> datetime:
    """Before 3.11, Python reads only its own spelling of a time."""
    text = re.sub(r"\.\d+", "", text.upper()).replace("Z", "+00:00")
    time = datetime.fromisoformat(re.sub(r"([+-]\d\d)(\d\d)$", r"\1:\2", text))
    return time if time.tzinfo else time.replace(tzinfo=timezone.utc)


class Sources:
    """`tiers` are asked in order, and the sources of one tier compete with each other."""

    def __init__(
        self, session: Session, tiers: list[list[Source]], cutoffs: dict[str, str | None]
    ) -> None:
        """`cutoffs` are by package, and the one of the empty name is for all others."""
        self.session, self.tiers = session, tiers
        self.cutoffs = {name: instant(text) if text else None for name, text in cutoffs.items()}
        self.expected: dict[str, None] = {}
        self.page = lru_cache(None)(self._page)
        self.sha256 = lru_cache(None)(self._sha256)

    def request(
        self, source: Source, url: str, method: str = "GET", stream: bool = False, **headers: str
    ) -> Any:
        if source.offline:
            raise Fault("offline", source.url, "")
        return self.session.request(source.url, method, url, headers, stream)

    def checked(self, source: Source, response: Any) -> Any:
        if response.ok:
            return response
        response.close()
        kind = {401: "refused", 403: "forbidden"}.get(response.status_code, "silent")
        raise Fault(kind, source.url, f"HTTP {response.status_code} from {response.url}")

    def _page(self, source: Source, name: str) -> tuple[Any, list[File]]:
        """The response, which a local source does not have, and the links in it."""
        url = source.url if source.flat else extend_path(source.url, f"/{name}/" if name else "/")
        path = local_path(url)
        try:
            if path:
                return None, files_at(source, path)
            if source.flat and ANY_DISTRIBUTION.fullmatch(last_segment(url)):
                return None, [File(source, url, last_segment(url))]
            headers: dict[str, Any] = {"Accept": ACCEPT, "Cache-Control": "max-age=0"}
            response = self.request(source, url, **headers)
            return response, files_in(source, response) if response.ok else []
        except (OSError, ValueError, KeyError, AttributeError, TypeError) as error:
            raise Fault("silent", source.url, f"{url} cannot be read: {error}") from error

    def forbids_what_it_lacks(self, source: Source, name: str) -> bool:
        """Tells a storage bucket, which answers 403 for any missing page, from a refused login."""
        if source.flat or source.packages:
            return False
        root, listed = self.page(source, "")
        if any(normalize(link.name) == name for link in listed):
            return False
        is_open = bool(listed) and not root.history and "Authorization" not in root.request.headers
        readable = (
            file.version_of(other)
            for other in list(self.expected)
            for file in self.page(source, other)[1]
        )
        if not is_open and not any(readable):
            return False
        return bool(self.page(source, ABSENT_NAME)[0].status_code == 403)

    def clearly_lacks(self, source: Source, name: str) -> bool:
        """Whether an answer without files of `name` means that `source` has no such name."""
        response, links = self.page(source, "" if source.flat else name)
        if response is None:
            folder = local_path(source.url)
            return source.flat or not (folder and (folder / name / "index.html").exists())
        status = response.status_code
        if status in source.ignored_codes:
            return True
        if source.flat:
            return any(ANY_DISTRIBUTION.fullmatch(each.name) for each in links)
        # An index may send us on to another for what it lacks, or to a page for signing in.
        if normalize(last_segment(response.url)) != name:
            return False
        if status == 200:
            # The public index keeps the page of a project whose files were all deleted.
            return source.url.rstrip("/") == self.session.default_index.rstrip("/")
        return status in (404, 410) or (status == 403 and self.forbids_what_it_lacks(source, name))

    def files_of(self, source: Source, name: str) -> list[File]:
        """Empty only where another source may be asked in the place of this one."""
        response, links = self.page(source, "" if source.flat else name)
        files = [file for file in links if file.version_of(name)]
        if files or self.clearly_lacks(source, name):
            return files
        where = source.url if response is None else self.checked(source, response).url
        raise Fault("empty", source.url, f"{where} lists no file of {name}.")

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

    def is_late(self, name: str, file: File) -> bool:
        """As for uv, a file without a date is too new, unless it is from a flat source."""
        cutoff = self.cutoffs.get(name, self.cutoffs[""])
        if cutoff is None or file.source.flat or file.source.undated:
            return False
        return not file.uploaded or instant(file.uploaded) >= cutoff

    def chunks(self, file: File) -> Iterator[bytes]:
        path = local_path(file.url)
        if path:
            with path.open("rb") as stream:
                yield from iter(lambda: stream.read(1 << 20), b"")
        else:
            yield from self.body(file, self.download(file))

    def download(self, file: File, method: str = "GET", **headers: str) -> Any:
        headers["Accept-Encoding"] = "identity"
        response = self.request(file.source, file.url, method, True, **headers)
        return self.checked(file.source, response)

    def metadata(self, file: File) -> bytes:
        url = extend_path(file.url, ".metadata")
        path = local_path(url)
        if path:
            return path.read_bytes()
        text: bytes = self.checked(file.source, self.request(file.source, url)).content
        if not re.search(rb"(?im)^(Metadata-Version|Name):", text):
            raise Fault("other", file.source.url, f"That is no metadata of {file.name}.")
        return text

    def body(self, file: File, response: Any) -> Iterator[bytes]:
        """A whole file that breaks off is fetched again, and goes on from where it was."""
        is_whole, is_wheel = response.status_code == 200, file.name.endswith(".whl")
        given = 0
        for tries_left in reversed(range(self.session.retries + 1)):
            position = 0
            try:
                # Some servers call a .tar.gz "gzip-encoded"; its hash is that of the stored file.
                for chunk in response.raw.stream(1 << 18, decode_content=is_wheel):
                    # uv would take a sign-in page for a broken wheel, and try another version.
                    if is_whole and is_wheel and position == 0 and chunk and chunk[:1] != b"P":
                        raise Fault("other", file.source.url, f"Its {file.name} is no wheel.")
                    yield chunk[given - position :]
                    position += len(chunk)
                    given = max(given, position)
                return
            except Fault:
                raise
            except Exception as error:
                if not tries_left or not is_whole:
                    raise Fault("silent", file.source.url, f"{file.name}: {error}") from error
            finally:
                response.close()
            response = self.download(file)

    def _sha256(self, file: File) -> str:
        if file.sha256:
            return f"sha256:{file.sha256}"
        digest = hashlib.sha256()
        for chunk in self.chunks(file):
            digest.update(chunk)
        return f"sha256:{digest.hexdigest()}"
