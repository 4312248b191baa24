"""Finds builds and views in the store, whose layout `docs/store.md` fixes."""

from __future__ import annotations

import os
import sys

from envknit._formats.locked import LOCK_NAME, Entry, Lock
from envknit._formats.names import normalize

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from envknit._catalog.interpreter import Interpreter

VIEW_RECORD = "envknit-view.json"
# A virtualenv's folder of programs, and its interpreter there.
SCRIPTS, _PYTHON = ("Scripts", "python.exe") if os.name == "nt" else ("bin", "python")
_BUNDLED_STORE = "envknit-store"


def bundled_store() -> str | None:
    """The store inside the bundle whose Python this is, if it is a bundle's."""
    prefix = os.path.realpath(sys.prefix)
    # The bundle's other environments lie in `views/v1/` of that store.
    for store in (os.path.join(prefix, _BUNDLED_STORE), prefix.rsplit(os.sep, 3)[0]):
        if os.path.basename(store) == _BUNDLED_STORE and os.path.isfile(
            os.path.join(store, LOCK_NAME)
        ):
            return store
    return None


def interpreter_behind(python: str) -> str:
    """The interpreter that a virtualenv's Python links to, or on Windows starts."""
    if os.name != "nt":
        return os.path.realpath(python)
    config = os.path.join(os.path.dirname(os.path.dirname(python)), "pyvenv.cfg")
    if os.path.exists(config):
        with open(config, encoding="utf-8") as file:
            for key, _, value in (line.partition("=") for line in file):
                if key.strip() == "home":
                    return os.path.join(value.strip(), _PYTHON)
    return python


def list_folder(folder: str) -> list[str]:
    try:
        return sorted(os.listdir(folder))
    except OSError:
        return []


def _read_record(path: str) -> dict[str, Any] | None:
    """A damaged record counts as a missing one, which `envknit install` mends."""
    import json

    try:
        with open(path, "rb") as file:
            record = json.loads(file.read())
    except (OSError, ValueError):
        return None
    return record if isinstance(record, dict) and record.get("format") == 1 else None


class Build:
    """An import root: one of our builds, or an `unmanaged` folder from `pip install --target`."""

    def __init__(self, folder: str) -> None:
        self.folder = os.path.realpath(folder)
        record = _read_record(os.path.join(folder, ".envknit", "build.json"))
        self.unmanaged = record is None
        record = record or {}
        self.origin = str(record.get("origin", ""))
        self.tags = [str(tag) for tag in record.get("tags") or ()]
        self.native = bool(record.get("native"))


class View:
    """A virtualenv that the CLI linked from builds."""

    def __init__(self, folder: str, record: dict[str, Any]) -> None:
        def located(path: str) -> str:
            """A bundle can be moved, so its paths start from the view."""
            path = path.replace("/", os.sep)
            return path if os.path.isabs(path) else os.path.realpath(os.path.join(folder, path))

        self.folder = folder
        self.store_folder = located(record["home"])
        self.packages_dir = located(record["packages_dir"])
        # Only a view of a bundle belongs to one environment.
        self.environment: str | None = record.get("environment")
        self.python = os.path.join(folder, SCRIPTS, _PYTHON)
        self.python_version = str(record["python"]["version"])
        self.site_packages = os.path.join(folder, *record["site_packages"].split("/"))
        if os.name == "nt" and sys.version_info < (3, 11):  # `site` spells it so on `sys.path`.
            self.site_packages = os.path.join(folder, "lib", "site-packages")
        self.packages: dict[str, tuple[str, str]] = {
            normalize(package["name"]): (package["version"], located(package["path"]))
            for package in record["packages"]
        }
        # Only a view with private copies outside it describes its graph, so that it needs no lock.
        self.graph: list[tuple[Entry, str]] = []
        for package in [*record["packages"], *record["private"]] if "private" in record else ():
            entry = Entry(package["name"], package["version"])
            entry.private_to = package.get("private_to")
            entry.listed = bool(package.get("listed"))
            entry.dependencies = [(name, None) for name in package["dependencies"]]
            self.graph.append((entry, located(package["path"])))


def read_view(folder: str) -> View | None:
    record = _read_record(os.path.join(folder, VIEW_RECORD))
    try:
        return View(folder, record) if record else None
    except (KeyError, TypeError):
        return None


def named_store() -> str:
    return os.path.abspath(os.path.expanduser(os.environ.get("ENVKNIT_HOME") or "~/.envknit"))


class Store:
    """The store of the running view, or else the one that `ENVKNIT_HOME` names."""

    def __init__(self) -> None:
        # Every path that could change and that an answer has depended on.
        self.consulted = {os.path.join(sys.prefix, VIEW_RECORD)}
        self.view = read_view(sys.prefix)
        if self.view:
            self.folder, self.packages_dir = self.view.store_folder, self.view.packages_dir
        else:
            self.folder = named_store()
            self.packages_dir = os.path.join(self.folder, self._store_dir() or "packages")
        self._builds: dict[str, Build] = {}

    def _store_dir(self) -> str | None:
        from envknit._formats.yaml import Reader

        path = os.path.join(self.folder, "config.yaml")
        self.consulted.add(path)
        try:
            with open(path, "rb") as file:
                config = Reader(file.read(), path).document()
        except (FileNotFoundError, NotADirectoryError):
            return None
        folder = config.get("store_dir") if isinstance(config, dict) else None
        return os.path.expanduser(folder) if isinstance(folder, str) else None

    def linked_view(self, lock: Lock, env: str) -> View | None:
        """The view that the project last installed for `env`. It may be older than the lock."""
        if env != os.path.basename(env) or "\0" in env:
            return None
        if self.view and self.view.environment:
            folders = (os.path.join(self.folder, "views", "v1", env), os.path.dirname(self.folder))
            views = filter(None, map(read_view, folders))
            return next((view for view in views if view.environment == env), None)
        import hashlib

        root = os.path.realpath(lock.folder).replace(os.sep, "/")
        key = hashlib.sha256(os.fsencode(root)).hexdigest()[:16]
        project = os.path.join(self.folder, "projects", "v1", key)
        links = [os.path.join(project, kind, env) for kind in ("envs", "no-dev")]
        self.consulted.update(os.path.join(link, VIEW_RECORD) for link in links)
        return next(filter(None, map(read_view, links)), None)

    def all_views(self) -> list[View]:
        """Without symbolic links, a project's view lies at the project's own path."""
        parents = [os.path.join(self.folder, "views", "v1")]
        projects = os.path.join(self.folder, "projects", "v1")
        parents += [os.path.join(projects, key, "envs") for key in list_folder(projects)]
        folders = (os.path.join(each, name) for each in parents for name in list_folder(each))
        views = (read_view(folder) for folder in folders if not os.path.islink(folder))
        return [view for view in views if view]

    def build_at(self, folder: str) -> Build:
        if folder not in self._builds:
            self._builds[folder] = Build(folder)
            # A build arrives and leaves by a rename, which shows in the folder that holds it.
            self.consulted.add(os.path.dirname(folder))
        return self._builds[folder]

    def builds_in(self, folder: str) -> list[Build]:
        """What a `packages/<name>/<version>` or `--target` folder offers: its own files first."""
        self.consulted.add(folder)
        if os.path.isdir(os.path.join(folder, ".envknit")):
            return [self.build_at(folder)]
        paths = [os.path.join(folder, name) for name in list_folder(folder) if name[0] != "."]
        ours = [path for path in paths if os.path.isdir(os.path.join(path, ".envknit"))]
        builds = [build for build in map(self.build_at, ours) if not build.unmanaged]
        # A build that lost its record is named like `py3-none-any-<hash>`, which nothing imports.
        stems = [os.path.basename(path).partition(".")[0] for path in paths if path not in ours]
        return [self.build_at(folder), *builds] if any(map(str.isidentifier, stems)) else builds

    def candidates(self, entry: Entry, lock: Lock) -> list[Build]:
        """The builds that may serve `entry`, for any interpreter."""
        folders = [
            os.path.join(self.packages_dir, name, entry.version)
            for name in dict.fromkeys((entry.name, entry.spelling.lower(), entry.spelling))
        ]
        if entry.origins:
            return [build for build in self.builds_in(folders[0]) if build.origin in entry.origins]
        if entry.install_path:
            named = os.path.join(lock.folder, os.path.expanduser(entry.install_path))
            builds = self.builds_in(named)
            if builds and (builds[0].unmanaged or named not in folders):
                return builds
        return [build for folder in folders for build in self.builds_in(folder)]


def choose_build(builds: list[Build], python: Interpreter, preferred: list[str]) -> Build | None:
    """The best build for `python`. One for another Python comes last: its pure files still load."""

    def rank(build: Build) -> tuple[bool, list[bool], bool, float]:
        suits = build.unmanaged or python.runs(build.tags)
        listed = [build.folder == folder for folder in preferred]
        return suits, listed, build.unmanaged, os.stat(build.folder).st_mtime

    return max(builds, key=rank) if len(builds) > 1 else next(iter(builds), None)
