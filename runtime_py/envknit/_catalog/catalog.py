"""The environments that this process has loaded, and the look-up of a name and version in them."""

from __future__ import annotations

import os
from _thread import RLock

from envknit._catalog.discovery import find_lock
from envknit._catalog.environment import Environment, Package
from envknit._catalog.store import Store
from envknit._errors import VersionNotFoundError, env_flag
from envknit._formats.locked import LOCK_NAME, Lock
from envknit._formats.names import normalize
from envknit._formats.versions import parse_version, same_version


def unknown_environment(name: str, known: list[str]) -> VersionNotFoundError:
    return VersionNotFoundError(
        f"there is no environment {name!r}; known: {', '.join(known) or 'none'}\n"
        f"hint: run `envknit add {env_flag(name)} PACKAGE`"
    )


def load_environments(path: str | os.PathLike[str], env: str | None) -> list[Environment]:
    """A lock's environments, or only `env`: the running one first, then `default`."""
    from envknit._formats.lock import read_lock

    lock, store = read_lock(path), Store()
    if env is not None and env not in lock.environments:
        raise unknown_environment(env, list(lock.environments))
    running = running_environment(lock, store)
    names = sorted(lock.environments, key=lambda name: (name != running, name != "default"))
    chosen = [name for name in names if env in (None, name)]
    return [Environment(store, lock, name, is_running=name == running) for name in chosen]


def running_environment(lock: Lock, store: Store) -> str | None:
    """The environment of `lock` that this process was started in, if any."""
    started = os.environ.get("ENVKNIT_LOCK")
    same_lock = not started or os.path.realpath(started) == os.path.realpath(lock.path)
    named = os.environ.get("ENVKNIT_ENV") if same_lock else None
    if not store.view or (started and named):
        return named
    # An editor or a shebang starts a view's Python without `envknit run`.
    for name in sorted(lock.environments, key=lambda name: name != "default"):
        view = store.linked_view(lock, name)
        if view and os.path.realpath(view.folder) == os.path.realpath(store.view.folder):
            return name
    return named


class Namesakes:
    """The packages that answer to one name. A snapshot reads an object only when it is used."""

    def __init__(self, packages: list[Package]) -> None:
        self.packages = packages


# For a catalog's writers only, and never held across an import.
_WRITING = RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_WRITING._at_fork_reinit)  # type: ignore[attr-defined]


class Catalog:
    """Environments in the order of their loading, which is the order of preference."""

    def __init__(self) -> None:
        self.environments: list[Environment] = []
        self.configured = False
        # Whether all that is loaded was found by searching, and none was named.
        self.discovered = False
        self._index: dict[str, Namesakes] = {}

    def add(self, environments: list[Environment]) -> None:
        with _WRITING:
            self._add(environments)

    def _add(self, environments: list[Environment]) -> None:
        merged = {(e.lock.path, e.name): e for e in (*self.environments, *environments)}
        packages = [package for env in merged.values() for package in env.packages.values()]
        packages += [package for env in merged.values() for package in env.outside]
        index: dict[str, list[Package]] = {}
        for package in packages:
            index.setdefault(package.name, []).append(package)
        for package in packages:
            for module in package.import_names():
                if normalize(module) != package.name:
                    index.setdefault(normalize(module), []).append(package)
        # Readers take no lock, so each table is replaced whole.
        self._index = {name: Namesakes(found) for name, found in index.items()}
        self.environments = list(merged.values())
        self.configured, self.discovered = True, False

    def configure_if_found(self) -> bool:
        """Load the project's lock, unless a lock is loaded. Tells whether one is loaded now."""
        if not self.configured and (path := find_lock()):
            self.add_discovered(load_environments(path, None))
        return self.configured

    def add_discovered(self, environments: list[Environment]) -> None:
        """Another thread may have loaded a lock meanwhile, and then that one counts."""
        with _WRITING:
            if not self.configured:
                self.add(environments)
                self.discovered = True

    def ensure_configured(self) -> None:
        if not self.configure_if_found():
            raise VersionNotFoundError(
                f"no {LOCK_NAME} was found in this folder or above it\n"
                "hint: start the program with `envknit run`, or call envknit.configure_from_lock()"
            )

    def environment(self, name: str) -> Environment:
        for environment in self.environments:
            if environment.name == name:
                return environment
        raise unknown_environment(name, [environment.name for environment in self.environments])

    def packages(self, name: str) -> list[Package]:
        """Every locked package with this distribution name or import name."""
        found = self._index.get(normalize(name))
        return found.packages if found else []

    def find(self, name: str, version: str, env: str | None = None) -> Package:
        """The package, from the first environment that has it installed, if any does."""
        if not isinstance(name, str) or not isinstance(version, str):
            raise TypeError(
                f"a name and a version are strings, as in ('requests', '2.28.2'), "
                f"not ({name!r}, {version!r})"
            )
        if env is not None:
            self.environment(env)
        known = self.packages(name)
        allowed = [package for package in known if env in (None, package.environment.name)]
        found = [package for package in allowed if same_version(package.version, version)]
        # `2.1.0` also means `2.1.0+cpu`, as it does in a requirement.
        found = found or [p for p in allowed if same_version(p.version.partition("+")[0], version)]
        if not found:
            raise self._unknown(name, version, env)
        return next((package for package in found if package.build), found[0])

    def known_versions(self, name: str) -> str:
        environments_of: dict[str, list[str]] = {}
        for package in self.packages(name):
            note = "" if package.build else ": not installed"
            environments_of.setdefault(package.version, []).append(package.environment.name + note)
        return ", ".join(
            f"{version} ({', '.join(envs)})" for version, envs in environments_of.items()
        )

    def not_installed(self, package: Package, wanted: Package) -> VersionNotFoundError:
        """The error for `wanted`, where it or its dependency `package` is missing."""
        cause, _, hint = str(package.not_installed()).partition("\n")
        if package is not wanted:
            cause = f"{wanted.name} {wanted.version} cannot run: {cause}"
        known = self.known_versions(wanted.name)
        return VersionNotFoundError(f"{cause}; known versions of {wanted.name}: {known}\n{hint}")

    def _unknown(self, name: str, version: str, env: str | None) -> VersionNotFoundError:
        known = self.packages(name)
        where = f" in the environment {env!r}" if env else ""
        if known:
            name = known[0].name
            detail = f"known versions: {self.known_versions(name)}"
        else:
            import difflib

            close = difflib.get_close_matches(normalize(name), self._index, 1)
            detail = f"did you mean {close[0]}?" if close else "no version of it is"
        pin = f"{name}=={version if parse_version(version) else 'VERSION'}"
        hint = f"run `envknit add {env_flag(env or 'NAME')} {pin}`"
        loaded = {(e.lock.path, e.name) for e in self.environments}
        for environment in self.environments:
            for other, entries in environment.lock.environments.items():
                holds = any((e.name, e.version) == (normalize(name), version) for e in entries)
                if holds and (environment.lock.path, other) not in loaded:
                    hint = f"call configure_from_lock() for the environment {other!r} too"
            if not known and not all(p.build for p in environment.packages.values()):
                detail += f" (import names need `envknit install {env_flag(environment.name)}`)"
        return VersionNotFoundError(
            f"{name} {version} is not locked{where}; {detail}\nhint: {hint}"
        )


CATALOG = Catalog()
