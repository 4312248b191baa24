"""What `use()` returns: a context manager, and a decorator."""

from __future__ import annotations

import sys
from sys import _getframe

from envknit._hooks.aliases import import_in
from envknit._hooks.sys_path import PathInUse
from envknit._registry.registry import activate
from envknit._routing.askers import nearest
from envknit._routing.blocks import SCOPE, Scope, chain
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from envknit._routing.units import Block

    Function = TypeVar("Function", bound=Callable[..., Any])


class VersionContext:
    """Activates a version, or an environment, for the current thread or task.

    One instance may be entered from anywhere, many times at once.
    """

    def __init__(
        self, block: Block, name: str | None, version: str | None, module: str | None
    ) -> None:
        self.name = name
        self.version = version
        self.env = block.env
        self._block = block
        self._module = module
        # A scope never changes, so entering again from the same place can use it again.
        self._last: Scope | None = None

    def __repr__(self) -> str:
        what = f"{self.name} {self.version} of " if self.name else ""
        return f"<VersionContext {what}environment {self.env!r}>"

    def __enter__(self) -> Any:
        """Gives the package's module under `auto_worker=True`, and otherwise this object."""
        block = self._block
        if not STATE.routing or type(sys.path) is PathInUse:
            activate(block)
        result = import_in(block, self._module) if self._module else self
        scope, outer, caller = self._last, SCOPE.get(), _getframe(1)
        if scope is None or scope.namespace is not caller.f_globals or scope.outer is not outer:
            opener, frame = nearest(STATE.routes, caller)
            scope = self._last = Scope(block, outer, opener, frame.f_globals if frame else None)
        SCOPE.set(scope)
        return result

    def __exit__(self, *exception: object) -> None:
        scope = SCOPE.get()
        if scope is not None and scope.block is self._block:
            SCOPE.set(scope.outer)
        else:
            SCOPE.set(_without(scope, self._block))

    def __call__(self, function: Function) -> Function:
        """Run each call of a function, coroutine function or generator inside the block."""
        from envknit._api.decorators import decorate

        opener, frame = nearest(STATE.routes, _getframe(1))
        namespace = frame.f_globals if frame else None

        def enter(outer: Scope | None) -> Scope:
            activate(self._block)
            return Scope(self._block, outer, opener, namespace)

        decorated: Function = decorate(function, enter)
        return decorated


def _without(scope: Scope | None, block: Block) -> Scope | None:
    """Generators can leave blocks out of order, or in a context that never entered them."""
    inner: list[Scope] = []
    for link in scope or ():
        if link.block is block:
            return chain(inner, link.outer)
        inner.append(link)
    return scope
