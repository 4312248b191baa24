"""Reads `envknit.lock.yaml` into checked plain objects."""

from __future__ import annotations

import os
import re

from envknit._errors import LockError, SchemaVersionError
from envknit._formats.locked import Entry, Lock
from envknit._formats.names import leading_name, normalize
from envknit._formats.requirements import NAME, split_requirement
from envknit._formats.yaml import Mapping, Reader

MAX_BYTES = 64 * 1024 * 1024
# Schema 2 is schema 1.1 with a list of `features`, all of which a reader has to know.
_FEATURES = ("private_copies", "private_constraints", "relaxed_bounds")

# A version becomes a folder's name, so it holds no separator and cannot be `..`.
_VERSION = re.compile(r"[A-Za-z0-9][A-Za-z0-9._+!-]*")


def read_lock(path: str | os.PathLike[str]) -> Lock:
    """Raises FileNotFoundError, SchemaVersionError or LockError."""
    path = os.path.abspath(path)
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe or device has no size, so the read is bounded as well.
            data = b"" if size > MAX_BYTES else file.read((size or MAX_BYTES) + 1)
    except FileNotFoundError as error:
        cause = "No lock here (`envknit lock` writes one)"
        raise FileNotFoundError(error.errno, cause, path) from None
    if max(size, len(data)) > MAX_BYTES:
        raise LockError(f"{path} is larger than {MAX_BYTES >> 20} MiB\nhint: is it really a lock?")
    return _Builder(Reader(data, path)).build()


class _Builder:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        self.lock = Lock(reader.source)

    def build(self) -> Lock:
        root = self.reader.document()
        if not isinstance(root, Mapping):
            raise self.reader.error("not a lock: its top level is no mapping", 0)
        self.check_schema(root)
        inputs = self.mapping(root, "inputs")
        for name in inputs:
            if wanted := self.text(self.mapping(inputs, name), "requires_python"):
                self.lock.requires_python[name] = wanted
        environments = self.mapping(root, "environments")
        for name in environments:
            self.lock.environments[name] = self.entries(environments, name, modern="inputs" in root)
            self.mark_listed(self.lock.environments[name], self.mapping(inputs, name))
        if not any(self.lock.environments.values()) and root.get("packages"):
            self.lock.environments["default"] = self.entries(root, "packages", modern=False)
        return self.lock

    def mark_listed(self, entries: list[Entry], inputs: Mapping) -> None:
        lines = (*self.sequence(inputs, "packages"), *self.sequence(inputs, "dev_packages"))
        names = {leading_name(line) for line in lines if isinstance(line, str)}
        for entry in entries:
            entry.listed = entry.name in names

    def check_schema(self, root: Mapping) -> None:
        schema = self.text(root, "schema_version") or "1.0"
        if not re.fullmatch(r"[0-9]{1,9}(\..*)?", schema):
            raise self.reader.error(f"schema_version {schema!r} is not a version", root.pos)
        major, features = int(schema.partition(".")[0]), root.get("features")
        is_known = isinstance(features, list) and features and all(f in _FEATURES for f in features)
        if major > 2 or (major == 2 and not is_known):
            raise SchemaVersionError(
                f"{self.lock.path} has schema_version {schema}, in a form that is newer than this "
                "runtime\nhint: upgrade envknit"
            )

    def text(self, parent: Mapping, key: str) -> str | None:
        value = parent.get(key)
        if value is not None and (not isinstance(value, str) or "\0" in value):
            raise self.reader.error(f"`{key}` must be text", parent.pos)
        return value

    def mapping(self, parent: Mapping, key: str) -> Mapping:
        value = parent.get(key) or Mapping()
        if not isinstance(value, Mapping):
            raise self.reader.error(f"`{key}` must be a mapping", parent.pos)
        return value

    def sequence(self, parent: Mapping, key: str) -> list[object]:
        value = parent.get(key) or []
        if not isinstance(value, list):
            raise self.reader.error(f"`{key}` must be a list", parent.pos)
        return value

    def entries(self, parent: Mapping, key: str, *, modern: bool) -> list[Entry]:
        entries = []
        for item in self.sequence(parent, key):
            if not isinstance(item, Mapping):
                raise self.reader.error(f"`{key}` holds {item!r:.60}, not a package", parent.pos)
            entries.append(self.entry(item, modern=modern))
        return entries

    def entry(self, item: Mapping, *, modern: bool) -> Entry:
        name, version = self.text(item, "name"), self.text(item, "version")
        if not name or not version:
            raise self.reader.error("a package needs `name` and `version`", item.pos)
        # EnvKnit 0.x wrote a requirement's extras into its name.
        name = re.sub(r"\[[\w,.-]*]$", "", name)
        if not NAME.fullmatch(name):
            raise self.reader.error(f"{name!r} is not a package name", item.pos)
        if not _VERSION.fullmatch(version):
            raise self.reader.error(f"{version!r} is not a version of {name}", item.pos)
        entry = Entry(name, version)
        entry.private_to = normalize(self.text(item, "private_to") or "") or None
        entry.marker = self.text(item, "marker")
        entry.dev = self.flag(item, "dev")
        entry.install_path = self.text(item, "install_path")
        edges = self.sequence(item, "dependencies")
        if edges or modern:
            entry.dependencies = [self.edge(edge, item) for edge in edges]
        artifacts = self.mapping(item, "artifacts")
        entry.origins = {self.text(artifacts, file) or "" for file in artifacts}
        if url := self.text(item, "url"):
            entry.origins.add(f"url:{url}")
        if path := self.text(item, "path"):
            kind = "editable" if self.flag(item, "editable") else "path"
            folder = os.path.normpath(os.path.join(self.lock.folder, path))
            for spelling in (folder, os.path.realpath(folder)):
                entry.origins.add(f"{kind}:{spelling.replace(os.sep, '/')}")
        return entry

    def flag(self, item: Mapping, key: str) -> bool:
        value = (self.text(item, key) or "false").lower()
        if value not in ("true", "false"):
            raise self.reader.error(f"`{key}` must be true or false, not {value!r}", item.pos)
        return value == "true"

    def edge(self, edge: object, item: Mapping) -> tuple[str, str | None]:
        text = edge.get("name") if isinstance(edge, Mapping) else edge
        if not isinstance(text, str):
            raise self.reader.error(f"the dependency {edge!r:.60} is not text", item.pos)
        try:
            return split_requirement(text)
        except ValueError as error:
            raise self.reader.error(str(error), item.pos) from None
