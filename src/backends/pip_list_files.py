"""Lists every file of some package versions, with hashes, as JSON.

pip has no command for this. Its session is borrowed, so that indexes, credentials, proxies and
certificates are those that it resolved with. Arguments: pip's folder, and a JSON file of pins.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any


def load_pip(folder: str) -> None:
    """Imports pip from its folder, without exposing the packages beside it."""
    spec = PathFinder.find_spec("pip", [os.path.dirname(folder)])
    if spec is None or spec.loader is None:
        sys.exit(f"there is no pip at {folder}")
    sys.modules["pip"] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules["pip"])


def version_in(file: str, name: str) -> Any:
    spelled = "[-_.]+".join(map(re.escape, name.split("-")))
    ending = r"(-.+\.whl|\.tar\.gz|\.zip|\.tgz|\.tar\.bz2)"
    match = re.fullmatch(f"{spelled}-([^-]+){ending}", file, re.IGNORECASE)
    return parse_version(match[1]) if match else None


def parse_version(text: str) -> Any:
    versions = import_module("pip._vendor.packaging.version")
    try:
        return versions.Version(text)
    except versions.InvalidVersion:
        return None


def sha256_of(link: Any, session: Any) -> str:
    stated = re.search("[#&]sha256=([0-9a-f]{64})", link.url)
    known = stated[1] if stated else getattr(link, "_hashes", {}).get("sha256")
    if known:
        return str(known)
    response = session.get(link.url_without_fragment, stream=True)
    response.raise_for_status()
    digest = hashlib.sha256()
    # Some servers call a .tar.gz "gzip-encoded"; the hash is that of the file as stored.
    stream = response.raw if link.is_file else None
    chunks = iter(lambda: stream.read(1 << 20), b"") if stream else None
    for chunk in chunks or response.raw.stream(1 << 20, decode_content=False):
        digest.update(chunk)
    return digest.hexdigest()


def describe(link: Any, session: Any) -> dict[str, str]:
    digest = sha256_of(link, session)
    return {"file": link.filename, "url": link.url_without_fragment, "hash": f"sha256:{digest}"}


def is_same_release(files: list[dict[str, str]], chosen: list[dict[str, str]]) -> bool:
    """Tells a mirror, which may hold more platforms' files, from a fork of the same version."""
    hashes = {file["file"]: file["hash"] for file in chosen}
    agreements = [hashes[file["file"]] == file["hash"] for file in files if file["file"] in hashes]
    return bool(agreements) and all(agreements)


def files_of(pin: dict[str, str], collector: Any) -> list[dict[str, str]]:
    parse_links = import_module("pip._internal.index.collector").parse_links

    unanswered: list[Any] = []

    def links_on(location: Any) -> list[Any]:
        page = collector.fetch_response(location)
        if page is None:
            unanswered.append(location)
        return list(parse_links(page)) if page else []

    wanted = parse_version(pin["version"])
    sources = collector.collect_sources(project_name=pin["name"], candidates_from_page=links_on)
    groups = [
        [
            link
            for link in (*source.file_links(), *source.page_candidates())
            if version_in(link.filename, pin["name"]) == wanted
        ]
        for source in (*sources.find_links, *sources.index_urls)
        if source is not None
    ]
    # pip takes an index that refuses or fails for one that lacks the package.
    for location in [] if any(groups) else unanswered:
        status = 404 if location.is_file else collector.session.get(location.url).status_code
        if status not in (200, 404):
            sys.exit(f"HTTP error {status} from {location.url}")
    listings = [[describe(link, collector.session) for link in group] for group in groups]
    near = pin.get("near", "").rpartition("@")[2]
    chosen = [files for files in listings if near and any(f["url"].endswith(near) for f in files)]
    if chosen:
        listings = [files for files in listings if is_same_release(files, chosen[0])]
    return [file for files in listings for file in files]


def main(pip_folder: str, input_path: str) -> None:
    load_pip(pip_folder)
    with open(input_path, encoding="utf-8") as file:
        pins = json.load(file)
    command = import_module("pip._internal.commands").create_command("download")
    options, _ = command.parse_args([])
    collector_type = import_module("pip._internal.index.collector").LinkCollector
    with command._build_session(options) as session, ThreadPoolExecutor(8) as pool:
        collector = collector_type.create(session, options=options)
        print(json.dumps(list(pool.map(lambda pin: files_of(pin, collector), pins))))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except OSError as error:
        sys.exit(f"Failed to fetch a file: {error}")
