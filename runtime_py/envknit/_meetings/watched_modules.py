"""Chooses the modules whose type checks are watched, from when two copies of a package are loaded.

They are the program's own, and those of every package that has a rival or depends on one that has.
"""

from __future__ import annotations

from _io import FileIO  # The program may have mocked `open`.

from envknit._meetings import type_checks
from envknit._routing.askers import MAIN, owner_of
from envknit._routing.bound import is_running
from envknit._routing.origins import namespace_of
from envknit._routing.owners import PROGRAM
from envknit._routing.state import STATE, loaded, tables
from envknit._routing.units import Loaded, Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    from envknit._routing.routes import Claim

    Namespace = dict[str, Any]

# Adapters add tests of whether a module, by its name, needs no watching.
EXEMPTIONS: list[Callable[[str], bool]] = []

# The units that are loaded beside a rival.
_doubled = 0
# A package's modules wait until its whole import is over. Otherwise `from .part import *` and
# `__all__ = dir()` would make the stand-ins part of its public names.
_waiting: dict[Locked, list[Namespace]] = {}
# The modules that have been read, each by the id of its globals and its file.
_read: set[tuple[int, str]] = set()


def _every_namespace() -> Iterator[Namespace]:
    for table in tables():
        yield from filter(None, map(namespace_of, list(dict.values(table))))


def _watch(namespace: Namespace) -> None:
    """Only a module whose text calls a check gets a stand-in for it."""
    file = namespace.get("__file__")
    if any(is_exempt(str(namespace.get("__name__"))) for is_exempt in EXEMPTIONS):
        return
    if type(file) is not str:
        if namespace.get("__name__") in MAIN:
            type_checks.watch(namespace, type_checks.NAMES)
    elif file.endswith(".py") and (id(namespace), file) not in _read:
        _read.add((id(namespace), file))
        try:
            with FileIO(file) as source:
                text = source.read()
        except OSError:
            return
        type_checks.watch(namespace, [n for n in type_checks.NAMES if f"{n}(".encode() in text])


def _offer(namespace: Namespace, *, is_over: bool) -> None:
    owner = owner_of(STATE.routes, namespace)
    if owner is PROGRAM or type(owner) is Loaded:
        _watch(namespace)
    elif isinstance(owner, Locked) and owner.reach & _doubled:
        waiting = _waiting.setdefault(owner, [])
        waiting.append(namespace)
        if is_over:
            _release(owner, namespace)


def _release(unit: Locked, finished: Namespace | None) -> None:
    if not any(each is not finished and is_running(each) for each in _waiting.get(unit, ())):
        for each in _waiting.pop(unit, ()):
            _watch(each)


def _begin(claims: list[Claim]) -> None:
    global _doubled
    before = _doubled
    for claim in claims:
        units = [u for u in claim.units if u.rivals and loaded(u, claim.name) is not None]
        for unit in units if len(units) > 1 else ():
            _doubled |= unit.bit
    if _doubled != before:
        type_checks.forget_classes()
        for namespace in _every_namespace():
            _offer(namespace, is_over=False)
        for unit in list(_waiting):
            _release(unit, None)


def begin_if_doubled() -> None:
    """Routing can resume with both copies loaded."""
    if STATE.guests:
        _begin(list(STATE.routes.claims.values()))


def note_stored(name: str, module: object) -> None:
    """importlib stores a module before and after its body runs. The body sets `__builtins__`."""
    claim = STATE.routes.claims.get(name)
    if claim and len(claim.units) > 1:
        _begin([claim])
    if _doubled and (namespace := namespace_of(module)):
        _offer(namespace, is_over="__builtins__" in namespace)


def end() -> None:
    global _doubled
    if _doubled:
        _doubled = 0
        _waiting.clear()
        _read.clear()
        type_checks.unwatch(_every_namespace())
