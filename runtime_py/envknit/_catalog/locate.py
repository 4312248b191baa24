"""Folders for another process or interpreter to import from: workers and sub-interpreters.

Both functions select entries and builds for the running Python, or for the one whose version is
given as `python`. To follow an environment's own Python, pass `Located.view_python_version` back.
A folder is an import root as after `pip install --target`, so its `.pth` files need processing.
"""

from __future__ import annotations

import os

from envknit._catalog.catalog import CATALOG, Catalog, unknown_environment
from envknit._catalog.environment import Environment, Package, closure
from envknit._catalog.interpreter import Interpreter
from envknit._catalog.store import Store, choose_build
from envknit._errors import VersionNotFoundError
from envknit._formats.lock import read_lock
from envknit._formats.requirements import normalize


class Located:
    """A package and its locked dependencies."""

    def __init__(self, package: Package) -> None:
        environment, view = package.environment, package.environment.linked_view()
        members = closure([package])
        self.lock_path = environment.lock.path
        self.env = environment.name
        self.requires_python = environment.requires_python
        self.name = package.name
        self.version = package.version
        # The first is the module that a user of the distribution means.
        self.import_names = package.import_names()
        self.folders = _folders(members)
        # Whether every build's tags suit the interpreter that was asked for.
        builds = [member.build for member in members if member.build]
        self.suits = all(build.plain or environment.python.runs(build.tags) for build in builds)
        # The interpreter that the environment was last installed for, if the project has a view.
        self.view_python = view.python if view else None
        self.view_python_version = view.python_version if view else None


def _folders(packages: list[Package]) -> list[str]:
    return list(dict.fromkeys(package.build.folder for package in packages if package.build))


def locate(name: str, version: str, env: str | None = None, python: str | None = None) -> Located:
    """Find a package by distribution or import name, loading the project's lock if none is loaded.

    Without `python`, a package that is locked or installed only for its environment's own Python
    is found too, and then `suits` speaks of that Python. Raises VersionNotFoundError.
    """
    CATALOG.ensure_configured()
    if python:
        return _locate_in(_catalog_for(python), name, version, env)
    try:
        return _locate_in(CATALOG, name, version, env)
    except VersionNotFoundError as error:
        try:
            return _locate_in(_catalog_for(None), name, version, env)
        except VersionNotFoundError:
            raise error from None


def _catalog_for(python: str | None) -> Catalog:
    """The loaded environments as `python` sees them, or each as its own view's Python does."""
    environments = []
    for loaded in CATALOG.environments:
        view = loaded.linked_view()
        interpreter = Interpreter(python or (view.python_version if view else None))
        environments.append(Environment(loaded.store, loaded.lock, loaded.name, interpreter))
    catalog = Catalog()
    catalog.add(environments)
    return catalog


def _locate_in(catalog: Catalog, name: str, version: str, env: str | None) -> Located:
    package = catalog.find(name, version, env)
    for member in closure([package]):
        if not member.build:
            raise catalog.not_installed(member, package)
    located = Located(package)
    located.import_names.sort(key=lambda module: normalize(module) != normalize(name))
    return located


def environment_folders(
    lock_path: str | os.PathLike[str], env: str = "default", python: str | None = None
) -> list[str]:
    """The folders of a whole environment, in lock order, less dev packages that are not there.

    Raises FileNotFoundError, LockError, or VersionNotFoundError, which is a ValueError.
    """
    lock = read_lock(lock_path)
    if env not in lock.environments:
        raise unknown_environment(env, list(lock.environments))
    packages = list(Environment(Store(), lock, env, Interpreter(python)).packages.values())
    for package in packages:
        if not package.build and not package.entry.dev:
            raise package.not_installed()
    return _folders(packages)


def folder_at(path: str | os.PathLike[str], python: str | None = None) -> str | None:
    """The import root at a `--target` folder, a build, or `packages/<name>/<version>`."""
    build = choose_build(Store().builds_in(os.path.abspath(path)), Interpreter(python), [])
    return build.folder if build else None
