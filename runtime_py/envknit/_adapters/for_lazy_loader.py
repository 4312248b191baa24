"""`importlib.util.LazyLoader` runs a module's body at its first use, which may be anywhere.

The body has to run in the blocks of its import, and the loader's own look at `sys.modules` has to
find the module's version, or it takes the module for one that was replaced.
"""

from __future__ import annotations

from envknit._hooks.patching import patch
from envknit._routing.askers import call_as, owner_of
from envknit._routing.blocks import SCOPE
from envknit._routing.origins import namespace_of
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def _remembering_blocks(defer: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    def exec_module(self: Any, module: Any) -> None:
        module.__spec__._envknit_deferred_in = SCOPE.get()
        defer(self, module)

    return exec_module


def _as_when_imported(load: Callable[[Any, str], Any]) -> Callable[[Any, str], Any]:
    def __getattribute__(self: Any, name: str) -> Any:
        namespace = namespace_of(self)
        # A lazy module that was made before routing began was made outside every block.
        token = SCOPE.set(getattr(namespace.get("__spec__"), "_envknit_deferred_in", None))
        try:
            owner = owner_of(STATE.routes, namespace)
            return call_as(owner, lambda _: load(self, name), None, importing=False)
        finally:
            SCOPE.reset(token)

    return __getattribute__


def adapt(util: Any) -> None:
    patch(util.LazyLoader, "exec_module", _remembering_blocks)
    patch(util._LazyModule, "__getattribute__", _as_when_imported)
