"""Warns where a block cannot reach one of the program's modules, because it is loaded already."""

from __future__ import annotations

from envknit._routing.askers import IMPORTLIB, at_import_statement, owner_of
from envknit._routing.blocks import SCOPE, in_blocks
from envknit._routing.bound import all_named, bound_by, is_running
from envknit._routing.origins import held_by, namespace_of
from envknit._routing.owners import PROGRAM
from envknit._routing.state import MODULES
from envknit._routing.units import Locked
from envknit._routing.warning import warn_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from types import FrameType
    from typing import Any

    from envknit._routing.blocks import Scope
    from envknit._routing.routes import Routes

# Each line is examined once for each block, so a loop pays little.
_examined: set[object] = set()


def _namespace(name: str) -> dict[str, Any]:
    return namespace_of(dict.get(MODULES, name))


def versions_behind(routes: Routes, start: str, *, children: bool = True) -> int:
    """The contested units that an own module has bound, or the own modules that it uses have."""
    found, names, seen = 0, [start], {start}
    for name in names:
        namespace = _namespace(name)
        if name in routes.unrouted or owner_of(routes, namespace) is not PROGRAM:
            continue
        if name in routes.watched and children:
            found |= routes.watched[name]
        elif (bound := bound_by(namespace)) and not is_running(namespace):
            units, used = held_by(routes, namespace)
            # A module that holds two versions of a package has chosen them itself.
            named = all_named(routes, namespace, bound) & routes.contested
            for unit in units:
                named &= ~unit.rivals
            found |= named
            if not children and name == start:
                used = held_by(routes, _without_children(start, namespace))[1]
            names += used - seen
            seen |= used
    return found


def _without_children(package: str, namespace: dict[str, Any]) -> dict[str, Any]:
    """Importing a package's module, from anywhere, makes it one of the package's globals."""
    items = list(namespace.items())
    return {
        key: value for key, value in items if dict.get(MODULES, f"{package}.{key}") is not value
    }


def watch(routes: Routes, name: str, caller: FrameType | None) -> None:
    """Called when a name that no package claims is imported."""
    if name not in routes.watched:
        namespace = _namespace(name)
        if not dict.__contains__(MODULES, name) or is_running(namespace):
            return
        if not (versions := versions_behind(routes, name)):
            routes.unrouted.add(name)
            return
        routes.watched[name] = versions
    scope = SCOPE.get()
    frame = _importer(caller) if scope else None
    if scope and frame and owner_of(routes, frame.f_globals) is PROGRAM:
        place = (frame.f_code.co_filename, frame.f_lineno, name, scope.block)
        if place not in _examined:
            _examine(routes, name, frame, scope)
            _examined.add(place)


def _importer(caller: FrameType | None) -> FrameType | None:
    """The frame that imports, by a statement or with `import_module`, and not for pickle's sake."""
    if caller is None or caller.f_globals is not IMPORTLIB:
        return caller if caller and at_import_statement(caller) else None
    frame = caller if caller.f_code.co_name == "_find_and_load" else None
    while frame is not None and frame.f_globals is IMPORTLIB:
        frame = frame.f_back
    return frame.f_back if frame and frame.f_globals.get("__name__") == "importlib" else None


def _examine(routes: Routes, name: str, frame: FrameType, scope: Scope) -> None:
    if not contradiction(routes, routes.watched.get(name, 0), scope):
        return
    for module, versions in _taken(routes, name, frame):
        if found := contradiction(routes, versions, scope):
            held, meant = found
            file, env = _namespace(module).get("__file__") or module, meant.package.environment.name
            warn_at(
                frame,
                f"{module} is loaded already and keeps {held}, though this block gives {meant}",
                f"envknit.load({file!r}, env={env!r}) loads it again for that environment",
            )


def _taken(routes: Routes, name: str, frame: FrameType) -> Iterable[tuple[str, int]]:
    """The modules that the line really takes. It also looks up the packages around them."""
    if not at_import_statement(frame):
        return [(name, versions_behind(routes, name))]
    import dis

    steps = [each for each in dis.get_instructions(frame.f_code) if each.opname != "EXTENDED_ARG"]
    *_, from_list, statement = (each.argval for each in steps if each.offset <= frame.f_lasti)
    if statement and not f".{name}".endswith(f".{statement}"):
        return []
    if not from_list:
        return [(name, versions_behind(routes, name))]
    namespace = _namespace(name)
    taken = []
    for attribute in from_list:
        if dict.__contains__(MODULES, child := f"{name}.{attribute}"):
            taken.append((child, versions_behind(routes, child)))
        elif attribute in namespace or attribute == "*":
            taken.append((name, versions_behind(routes, name, children=False)))
    return taken


def contradiction(routes: Routes, versions: int, scope: Scope) -> tuple[Locked, Locked] | None:
    """One of `versions`, and the rival that the blocks give in its place."""
    for unit in routes.with_rivals:
        if unit.bit & versions:
            meant = in_blocks(routes.distributions[unit.name], scope)
            if isinstance(meant, Locked) and meant is not unit:
                return unit, meant
    return None
