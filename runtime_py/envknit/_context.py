"""What `use()` returns: a context manager, and a decorator."""

from __future__ import annotations

from sys import _getframe

from envknit._registry import activate
from envknit._routing.callers import nearest
from envknit._routing.finder import import_in
from envknit._routing.routes import SCOPE, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, TypeVar

    from envknit._routing.routes import Block, Scope

    Function = TypeVar("Function", bound=Callable[..., Any])


class VersionContext:
    """Activates a version, or an environment, for the current thread or task.

    It keeps no state of its own, so one instance may be entered from anywhere, many times at once.
    """

    def __init__(
        self, block: Block, name: str | None, version: str | None, module: str | None
    ) -> None:
        self.name = name
        self.version = version
        self.env = block.env
        self._block = block
        self._module = module

    def __repr__(self) -> str:
        what = f"{self.name} {self.version} of " if self.name else ""
        return f"<VersionContext {what}environment {self.env!r}>"

    def __enter__(self) -> Any:
        """Gives the package's module under `auto_worker=True`, and otherwise this object."""
        block = self._block
        if not STATE.routing:
            activate(block)
        result = import_in(block, self._module) if self._module else self
        opener, frame = nearest(STATE.routes, _getframe(1))
        SCOPE.set((block, opener, frame.f_globals if frame else None, SCOPE.get()))
        return result

    def __exit__(self, *exception: object) -> None:
        scope = SCOPE.get()
        if scope is not None and scope[0] is self._block:
            SCOPE.set(scope[3])
        else:
            SCOPE.set(_without(scope, self._block))

    def __call__(self, function: Function) -> Function:
        """Run each call of a function, coroutine function or generator inside the block."""
        from envknit._decorators import decorate

        opener, frame = nearest(STATE.routes, _getframe(1))
        namespace = frame.f_globals if frame else None

        def enter(outer: Scope) -> Scope:
            activate(self._block)
            return self._block, opener, namespace, outer

        decorated: Function = decorate(function, enter)
        return decorated


def _without(scope: Scope, block: Block) -> Scope:
    """Generators can leave blocks out of order, or in a context that never entered them."""
    inner = []
    rest = scope
    while rest is not None and rest[0] is not block:
        inner.append(rest)
        rest = rest[3]
    if rest is None:
        return scope
    rest = rest[3]
    for kept, opener, namespace, _ in reversed(inner):
        rest = (kept, opener, namespace, rest)
    return rest
