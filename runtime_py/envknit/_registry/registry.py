"""The process's registry of versions: what was loaded, what is default, what a block activates."""

from __future__ import annotations

import os
import sys

from envknit._catalog.catalog import CATALOG, load_environments, running_environment
from envknit._catalog.discovery import find_lock
from envknit._catalog.environment import Environment, Package, closure
from envknit._catalog.store import Store
from envknit._formats.locked import Entry, Lock
from envknit._formats.names import normalize
from envknit._hooks import switch
from envknit._hooks.finder import VersionedFinder
from envknit._hooks.other_finders import restore_finders
from envknit._hooks.sys_path import route_loops_if_idle
from envknit._registry.snapshots import Snapshot
from envknit._routing.askers import caller, nearest
from envknit._routing.bound import release
from envknit._routing.route_builder import BUILDER
from envknit._routing.state import LOCK, STATE
from envknit._routing.units import Block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from pathlib import Path
    from typing import Any

    from envknit._routing.units import Locked

_FINDER = VersionedFinder()

# What `use()` has worked out for its arguments, until the routes change.
CONTEXTS: dict[object, Any] = {}


def update_routes(*, overrule: bool = False, save: Callable[[], None] | None = None) -> None:
    """Bring the routes up to date with the catalog, which a worker may have filled too.

    With `overrule`, the new environments' defaults come before those that are set. `save` is
    called if this is the process's first update, before anything can have used the routes.
    """
    # `LOCK` is needed, since another thread adds an environment to `members` before it publishes
    # the routes.
    with LOCK:
        fresh = [each for each in CATALOG.environments if each not in BUILDER.members]
    if not fresh:
        return
    # Reading the view can import, which is not allowed under `LOCK`.
    first, view = fresh[0], fresh[0].store.view
    running = running_environment(first.lock, first.store) if view else None
    on_path = None
    if view and not BUILDER.members:
        on_path = Environment(first.store, first.lock, running or first.name, view=view)
    with LOCK:
        is_first = not BUILDER.members and not STATE.enabled
        if view and on_path and not BUILDER.members:
            BUILDER.add_view(on_path, view.site_packages)
        BUILDER.add(fresh, running=running == first.name, overrule=overrule)
        _publish()
        if is_first and save:
            save()


def _load_first(path: str, env: str | None, *, discovered: bool) -> None:
    """Load the process's first lock, from its snapshot if there is one."""
    snapshot = Snapshot(path, os.path.realpath(path), env, discovered)
    if not STATE.enabled and snapshot.restore():
        return
    environments = load_environments(path, env)
    if discovered:
        CATALOG.add_discovered(environments)
    else:
        CATALOG.add(environments)
    is_alone = CATALOG.environments == environments
    update_routes(save=(lambda: snapshot.save(path)) if is_alone else None)


def configure_if_found() -> None:
    """Load the project's lock, unless a lock is loaded, and bring the routes up to date."""
    if not CATALOG.configured and (path := find_lock()):
        _load_first(os.path.abspath(path), None, discovered=True)
    update_routes()


def route_view() -> None:
    """Give the running view's isolated packages their private copies, with no lock file."""
    snapshot = Snapshot()
    if not BUILDER.members and (STATE.enabled or not snapshot.restore()):
        store = Store()
        if store.view is None:
            raise ImportError(
                f"the environment {sys.prefix} is damaged, so an isolated package cannot be given "
                "its private copies\nhint: run `envknit install`"
            )
        name = os.environ.get("ENVKNIT_ENV") or "default"
        on_path = Environment(store, Lock(""), name, view=store.view)
        with LOCK:
            if not BUILDER.members:
                BUILDER.add_view(on_path, store.view.site_packages)
                BUILDER.add([], running=True, overrule=False)
                _publish()
                if not STATE.enabled and not CATALOG.environments:
                    snapshot.save()
    with LOCK:
        switch.install(_FINDER)
        switch.start_routing()
        STATE.isolating = True


def _publish() -> None:
    BUILDER.publish()
    CONTEXTS.clear()
    if STATE.routing or (STATE.enabled and BUILDER.needs_routing()):
        switch.start_routing()


def route_folders() -> None:
    """Make imports answer for the code in `STATE.folders`."""
    with LOCK:
        BUILDER.publish()
        switch.install(_FINDER)
        switch.start_routing()


def install() -> None:
    with LOCK:
        switch.install(_FINDER)
        if not STATE.routing and BUILDER.needs_routing():
            switch.start_routing()


def uninstall() -> None:
    """An isolated package that is in use keeps the hook, or it would get the wrong versions."""
    with LOCK:
        STATE.strict = False
        if not STATE.isolating:
            restore_finders()
            switch.uninstall()


def find(name: str, version: str, env: str | None = None) -> Package:
    """A package that is installed with all its dependencies."""
    configure_if_found()
    CATALOG.ensure_configured()
    package = CATALOG.find(name, version, env)
    if BUILDER.units.of(package).reach & STATE.routes.missing:
        missing = next(member for member in closure([package]) if not member.build)
        raise CATALOG.not_installed(missing, package)
    return package


def _allow_native(package: Package) -> Locked:
    unit = BUILDER.units.of(package)
    if unit.twins is None:
        unit.twins = False
    return unit


def package_block(package: Package, *, native: bool = False) -> Block:
    unit = _allow_native(package) if native else BUILDER.units.of(package)
    return Block(unit, unit.reach, package.environment, BUILDER.members[package.environment])


def environment_block(name: str, *, native: bool = False) -> Block:
    configure_if_found()
    CATALOG.ensure_configured()
    environment = CATALOG.environment(name)
    members = BUILDER.members[environment]
    if members & STATE.routes.missing or native:
        for package in environment.packages.values():
            if not package.build and not package.entry.dev:
                raise package.not_installed()
            if native:
                _allow_native(package)
    return Block(None, members, environment, members)


def activate(block: Block) -> None:
    """Make sure that imports can honour `block`."""
    if not STATE.enabled:
        install()
    # All of its environment counts, since a resident may import a name that it does not declare.
    if not STATE.routing and (block.reach | block.side) & ~STATE.routes.residents:
        switch.start_routing()
    route_loops_if_idle()


def choose_default(unit: Locked) -> None:
    with LOCK:
        if BUILDER.chosen.get(unit.name) is not unit:
            BUILDER.chosen[unit.name] = unit
            _publish()


class VersionRegistry:
    """The versions that this process knows.

    A process has one import system, so every instance is a handle on the same registry.
    """

    def load_from_lock(self, lock_path: str | os.PathLike[str], env: str | None = None) -> int:
        """Register a lock's packages, and count the distinct installed ones."""
        path = os.path.abspath(lock_path)
        if CATALOG.configured:
            environments = load_environments(path, env)
            # A lock that was only discovered gives way to the first one that the program names.
            overrule = CATALOG.discovered
            if overrule:
                update_routes()
            CATALOG.add(environments)
            update_routes(overrule=overrule)
        else:
            _load_first(path, env, discovered=False)
            environments = CATALOG.environments
        return len(set().union(*(environment.installed for environment in environments)))

    def register_package(
        self, name: str, version: str, path: str | os.PathLike[str] | None = None
    ) -> None:
        """Register a `pip install --target` folder, or without `path` a build in the store."""
        entry = Entry(name, version)
        entry.install_path = os.path.abspath(path) if path else None
        lock, label = Lock(entry.install_path or ""), f"{entry.name}=={version}"
        lock.environments[label] = [entry]
        environment = Environment(Store(), lock, label)
        if not environment.packages[entry.name].build:
            where = path or environment.store.packages_dir
            raise ValueError(f"{name} {version} is not installed in {where}")
        CATALOG.add([environment])
        update_routes()

    def get_registered_versions(self, name: str) -> list[str]:
        """The installed versions of a distribution or import name, in order of registration."""
        return list(dict.fromkeys(p.version for p in CATALOG.packages(name) if p.build))

    def get_package_path(self, name: str, version: str) -> Path | None:
        from pathlib import Path

        builds = [p.build for p in CATALOG.packages(name) if p.build and p.version == version]
        return Path(builds[0].folder) if builds else None

    def get_default_version(self, name: str) -> str | None:
        update_routes()
        known = CATALOG.packages(name)
        unit = BUILDER.defaults().get(known[0].name if known else normalize(name))
        return unit.package.version if unit else None

    def set_default_version(self, name: str, version: str, env: str | None = None) -> None:
        unit = _allow_native(find(name, version, env))
        frame = nearest(STATE.routes, caller())[1]
        if frame is not None:
            release(frame.f_globals, unit)
        choose_default(unit)
