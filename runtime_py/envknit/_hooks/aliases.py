"""Imports a module on the program's behalf, and gives it a second name."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec

from envknit._routing.askers import call_as
from envknit._routing.blocks import SCOPE, Scope
from envknit._routing.owners import PROGRAM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any

    from envknit._routing.units import Block


def import_in(block: Block | None, name: str) -> ModuleType:
    """Import `name` as the program's own code inside `block` would, whoever the caller is."""
    token = SCOPE.set(Scope(block, SCOPE.get()) if block else SCOPE.get())
    try:
        module: ModuleType = call_as(PROGRAM, import_module, name)
    finally:
        SCOPE.reset(token)
    return module


def alias_spec(name: str, real: str, block: Block | None = None) -> ModuleSpec:
    """Makes `name` the very module `real`, instead of a second copy of it."""
    loader: Any = _AliasLoader(block, real)
    return ModuleSpec(name, loader)


class _AliasLoader:
    def __init__(self, block: Block | None, real: str) -> None:
        self._block = block
        self._real = real

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_in(self._block, self._real)
