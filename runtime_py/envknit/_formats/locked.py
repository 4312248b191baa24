"""What a lock holds, as plain objects."""

from __future__ import annotations

import os

from envknit._formats.names import normalize

LOCK_NAME = "envknit.lock.yaml"


class Entry:
    """One locked package."""

    def __init__(self, name: str, version: str) -> None:
        self.name = normalize(name)
        self.spelling = name
        self.version = version
        # The isolated package whose own copy this is.
        self.private_to: str | None = None
        # Whether the config names it.
        self.listed = False
        self.marker: str | None = None
        self.dev = False
        # Names with their markers. None where the lock does not say, as 0.x locks may not.
        self.dependencies: list[tuple[str, str | None]] | None = None
        # The `origin` values of the builds that may serve it. Empty in 0.x locks: any may.
        self.origins: set[str] = set()
        self.install_path: str | None = None


class Lock:
    """A lock's absolute path, and its entries and ranges of Python by environment."""

    def __init__(self, path: str) -> None:
        self.path = path
        self.folder = os.path.dirname(path)
        self.environments: dict[str, list[Entry]] = {}
        self.requires_python: dict[str, str] = {}
