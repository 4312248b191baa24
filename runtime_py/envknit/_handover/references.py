"""Names this process's versions in plain data, and finds them again in a related process.

A pickle names a class but not its version, and a child starts with no blocks. So what goes to a
child, or comes back from one, carries a reference that the other side can follow.
"""

from __future__ import annotations

import marshal
import sys
from importlib import import_module

from envknit._catalog.catalog import CATALOG
from envknit._errors import VersionNotFoundError
from envknit._hooks.added_folders import adopt
from envknit._hooks.aliases import import_in
from envknit._registry import registry
from envknit._registry.loaded_code import register_folder
from envknit._routing.askers import call_as, owner_of
from envknit._routing.blocks import SCOPE, Scope
from envknit._routing.owners import PROGRAM
from envknit._routing.route_builder import BUILDER
from envknit._routing.state import STATE
from envknit._routing.units import Block, Loaded, Locked, union

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any, TypeAlias

    from envknit._catalog.environment import Environment, Package

    # A lock's path and an environment's name. Both are empty for the running view.
    EnvironmentName: TypeAlias = tuple[str, str]
    # The environment that holds a unit, the package, and the unit's lenders.
    UnitName: TypeAlias = (
        "tuple[EnvironmentName, tuple[str, str, str | None], tuple[UnitName, ...]]"
    )
    BlockName: TypeAlias = "tuple[EnvironmentName, UnitName | None]"
    # Loaded code's folder and environment, its files, and the folders that it has added.
    FolderName: TypeAlias = tuple[str, str, dict[str, str], tuple[str, ...]]
    # The loaded environments, and what `set_default` chose.
    Setting: TypeAlias = "tuple[tuple[EnvironmentName, ...], tuple[UnitName, ...]]"

_units: dict[UnitName, Locked] = {}


def _environment_name(environment: Environment) -> EnvironmentName:
    return ("", "") if environment is BUILDER.view else (environment.lock.path, environment.name)


def _identity(package: Package) -> tuple[str, str, str | None]:
    return package.name, package.version, package.private_to


def unit_name(unit: Locked) -> UnitName:
    package, lenders = unit.package, tuple(map(unit_name, unit.lenders.values()))
    return _environment_name(package.environment), _identity(package), lenders


def sources() -> tuple[EnvironmentName, ...]:
    return tuple(map(_environment_name, CATALOG.environments))


def setting() -> Setting:
    return sources(), tuple(map(unit_name, BUILDER.chosen.values()))


def block_names(scope: Scope | None) -> tuple[BlockName, ...]:
    """Outermost first."""
    blocks = [link.block for link in scope or ()][::-1]
    return tuple(
        (_environment_name(b.environment), unit_name(b.unit) if b.unit else None) for b in blocks
    )


def _load(names: Iterable[EnvironmentName]) -> None:
    known = sources()
    for path, env in (name for name in names if name not in known):
        # `register_package` names its environments `name==version`.
        name, is_folder, version = env.partition("==")
        if is_folder:
            registry.VersionRegistry().register_package(name, version, path or None)
        else:
            registry.VersionRegistry().load_from_lock(path, env)
    if not STATE.enabled:
        registry.update_routes()
        registry.install()


def _environment(name: EnvironmentName) -> Environment:
    if name == ("", "") and BUILDER.view is None:
        registry.route_view()
    for environment in BUILDER.members:
        if _environment_name(environment) == name:
            return environment
    raise VersionNotFoundError(
        "this process does not run in the environment of the one that it talks to\n"
        "hint: start both with the same Python"
    )


def _unit(name: UnitName) -> Locked:
    if name not in _units:
        environment = _environment(name[0])
        for package in environment.everything():
            if _identity(package) == name[1]:
                return _units.setdefault(name, BUILDER.units.of(package))
        raise VersionNotFoundError(
            f"{name[1][0]} {name[1][1]} is no longer locked in {environment.name!r}\n"
            "hint: start the program again, since its lock has changed"
        )
    return _units[name]


def _unit_block(name: UnitName, environment: Environment | None = None) -> Block:
    unit = _unit(name)
    environment = environment or unit.package.environment
    reach = unit.reach | union(_unit(lender).bit for lender in name[2])
    return Block(unit, reach, environment, BUILDER.members[environment])


def _activate_blocks(names: tuple[BlockName, ...], scope: Scope | None) -> Scope | None:
    for env, unit in names:
        environment = _environment(env)
        members = BUILDER.members[environment]
        block = (
            _unit_block(unit, environment) if unit else Block(None, members, environment, members)
        )
        registry.activate(block)
        scope = Scope(block, scope)
    return scope


def _adopt(parents: Setting) -> None:
    _load(parents[0])
    for name in parents[1]:
        registry.choose_default(_unit(name))


def _inherit(parents: Setting, blocks: tuple[BlockName, ...]) -> None:
    _adopt(parents)
    SCOPE.set(_activate_blocks(blocks, None))


class Heritage:
    """Unpickling this gives a new process its parent's environments, defaults and `scope`."""

    def __init__(self, scope: Scope | None) -> None:
        self._activate_blocks = scope

    def __reduce__(self) -> tuple[object, ...]:
        return _inherit, (setting(), block_names(self._activate_blocks))


class Task:
    """A function that runs under the blocks that are active now, inside those of its pool."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._setting = setting()
        self._blocks = block_names(SCOPE.get())
        self._function = function

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        _adopt(self._setting)
        token = SCOPE.set(_activate_blocks(self._blocks, SCOPE.get()))
        try:
            return self._function(*arguments, **keywords)
        finally:
            SCOPE.reset(token)


def as_task(function: Callable[..., Any]) -> Callable[..., Any]:
    return Task(function) if SCOPE.get() or BUILDER.chosen else function


def _follow(found: Any, path: str) -> Any:
    for part in filter(None, path.split(".")):
        found = getattr(found, part)
    return found


def find_in_unit(known: tuple[EnvironmentName, ...], unit: UnitName, module: str, path: str) -> Any:
    _load(known)
    block = _unit_block(unit)
    registry.activate(block)
    return _follow(import_in(block, module), path)


def find_in_program(
    known: tuple[EnvironmentName, ...], units: tuple[UnitName, ...], module: str, path: str
) -> Any:
    """One of the program's modules, imported under the versions that it has in the sender."""
    if module not in sys.modules:
        _load(known)
        token = SCOPE.set(_activate_blocks(tuple((unit[0], unit) for unit in units), None))
        try:
            call_as(PROGRAM, import_module, module)
        finally:
            SCOPE.reset(token)
    return _follow(sys.modules[module], path)


def folder_name(unit: Loaded) -> FolderName:
    return unit.folder, unit.block.env, unit.entries, unit.added


def find_in_folder(
    known: tuple[EnvironmentName, ...], folder: FolderName, module: str, path: str
) -> Any:
    _load(known)
    unit = register_folder(*folder[:3])
    for added in folder[3]:
        adopt(unit, added)
    return _follow(import_module(module), path)


def run_command() -> None:
    """Run `-m MODULE` or `-c CODE` from the command line, with the imports of a parent's unit."""
    import runpy

    parents, name = marshal.loads(bytes.fromhex(sys.argv.pop(1)))
    flag, target = sys.argv.pop(1), sys.argv.pop(1)
    _adopt(parents)
    # This loads the package on the lenders that it has in the parent.
    package = find_in_unit((), name, _unit(name).package.import_names()[0], "")

    def run(_: object) -> None:
        if flag == "-m":
            runpy.run_module(target, run_name="__main__", alter_sys=True)
        else:
            exec(target, {})

    call_as(owner_of(STATE.routes, vars(package)), run, None, importing=False)
