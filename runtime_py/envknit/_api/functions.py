"""`use()`, and the other functions that choose versions in this process."""

from __future__ import annotations

import sys

from envknit._api.context import VersionContext
from envknit._errors import CExtensionError, VersionNotFoundError
from envknit._hooks.aliases import import_in
from envknit._native.extensions import check_stack_once, refuse_unloadable
from envknit._registry import registry
from envknit._registry.registry import CONTEXTS, VersionRegistry
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    import os
    from types import ModuleType
    from typing import Literal, overload

    from envknit._catalog.environment import Package
    from envknit._routing.units import Block
    from envknit._worker.api import WorkerContext
else:
    # Stands in for `typing.overload`, since `typing` takes longer to import than most packages.
    globals()["overload"] = lambda function: function


@overload
def use(
    name: str,
    version: str,
    *,
    env: str | None = None,
    native: bool = False,
    auto_worker: Literal[False] = False,
) -> VersionContext: ...
@overload
def use(
    name: str, version: str, *, env: str | None = None, native: bool = False, auto_worker: bool
) -> VersionContext | WorkerContext: ...
@overload
def use(*, env: str, native: bool = False) -> VersionContext: ...
def use(
    name: str | None = None,
    version: str | None = None,
    *,
    env: str | None = None,
    native: bool = False,
    auto_worker: bool = False,
) -> VersionContext | WorkerContext:
    """Activate a locked version with its dependencies, or with only `env` a whole environment.

    A package with C extensions needs `native=True`, which loads it in this process, or
    `auto_worker=True`, which gives a proxy to another process. Without either it raises
    CExtensionError. A version that is not locked or not installed raises VersionNotFoundError.
    """
    key = (name, version, env, native, auto_worker)
    context: VersionContext | None = CONTEXTS.get(key)
    if context is not None:
        return context
    if name is None and version is None and env is not None and not auto_worker:
        block = registry.environment_block(env, native=native)
        context = VersionContext(block, None, None, None)
    elif name is None or version is None:
        raise TypeError("use() takes a name and a version, or only env=...")
    else:
        if auto_worker and not native and _needs_worker(name, version, env):
            from envknit._worker.api import worker

            return worker(name, version, env=env)
        package = registry.find(name, version, env)
        block = _block(package, native, "use")
        module = _module_name(package, name) if auto_worker else None
        context = VersionContext(block, package.name, package.version, module)
    CONTEXTS[key] = context
    return context


def _needs_worker(name: str, version: str, env: str | None) -> bool:
    try:
        layout = registry.find(name, version, env).layout
    except VersionNotFoundError:
        # The package may be locked or installed for its environment's own Python alone. If not,
        # `launch_for` raises.
        from envknit._worker.launch import launch_for

        return bool(launch_for(name, version, env, None))
    return layout is not None and layout.has_extensions()


def _block(package: Package, native: bool, function: str) -> Block:
    if not native and package.layout and package.layout.has_extensions():
        arguments = f"{package.name!r}, {package.version!r}"
        raise CExtensionError(
            f"{package.name} {package.version} has C extensions\n"
            f"hint: envknit.{function}({arguments}, native=True) loads it in this process, and "
            f"envknit.worker({arguments}) or use(..., auto_worker=True) in a process of its own",
            name=package.name,
        )
    block = registry.package_block(package, native=native)
    if native and block.unit:
        if block.unit.rivals:
            check_stack_once()
        refuse_unloadable(block.unit)
    return block


def _module_name(package: Package, asked: str) -> str:
    name = package.module_for(asked)
    if name is None:
        raise ImportError(f"{package.name} {package.version} has no module to import")
    return name


def import_version(
    name: str,
    version: str,
    alias: str | None = None,
    *,
    env: str | None = None,
    native: bool = False,
) -> ModuleType:
    """Import one version and return its module. With `alias`, `import <alias>` gives it too."""
    package = registry.find(name, version, env)
    if alias is not None and alias not in STATE.aliases:
        _check_alias(alias)
    block, real = _block(package, native, "import_version"), _module_name(package, name)
    registry.activate(block)
    module = import_in(block, real)
    if alias is not None:
        for stale in [key for key in sys.modules if key.startswith(f"{alias}.")]:
            del sys.modules[stale]
        STATE.aliases[alias] = (block, real)
        sys.modules[alias] = module
    return module


def _check_alias(alias: str) -> None:
    if not alias.isidentifier():
        raise ValueError(f"the alias {alias!r} is not a valid module name")
    routes = STATE.routes
    taken = (sys.modules, sys.stdlib_module_names, routes.claims, routes.namespaces)
    if any(alias in names for names in taken):
        raise ValueError(
            f"the alias {alias!r} is already the name of a module\n"
            "hint: choose another, or call envknit.set_default() to change what a name imports"
        )


def configure_from_lock(
    lock_path: str | os.PathLike[str], env: str | None = None, auto_install: bool = True
) -> int:
    """Register the packages of a lock's environments, or only those of `env`.

    Returns the number of distinct versions that are installed. The first version registered for
    a package is its default. Raises FileNotFoundError, SchemaVersionError or LockError.
    """
    count = VersionRegistry().load_from_lock(lock_path, env)
    if auto_install:
        registry.install()
    return count


def set_default(name: str, version: str, *, env: str | None = None) -> None:
    """Choose what the program's own imports of a package give outside any `use()` block."""
    VersionRegistry().set_default_version(name, version, env)
    registry.install()


def enable(strict: bool = False) -> None:
    """Install the import hook. With `strict`, only locked and standard modules can be imported."""
    registry.configure_if_found()
    registry.install()
    STATE.strict = strict


def disable() -> None:
    """Remove the import hook, and make `sys.modules` a plain dict again."""
    registry.uninstall()
