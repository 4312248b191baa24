"""Gives a lazy import of Python 3.15 the version of the place where it was written.

CPython runs such an import at the name's first use, which may be in any code and in any block. It
does so through the `__import__` of the builtins that the statement had. So each statement is given
builtins of its own, whose `__import__` goes back to the statement's module and blocks.
"""

from __future__ import annotations

import builtins
import sys
import types

from envknit._hooks.patching import patch
from envknit._routing.askers import owner_of
from envknit._routing.blocks import SCOPE
from envknit._routing.origins import namespace_of
from envknit._routing.owners import AGENT
from envknit._routing.state import MODULES, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from envknit._routing.blocks import Scope

_declare: Any = getattr(builtins, "__lazy_import__", None)
# CPython takes a lazy import only from a module's top level, which this code passes for.
# A process's first `compile` takes 2 ms, so Pythons without lazy imports are spared it.
_DECLARATION = _declare and compile(
    "declare(name, globals(), None, names, level)", __file__, "eval"
)


def _at_top_of(namespace: dict[str, Any], scope: Scope | None, code: str, **names: Any) -> Any:
    """Evaluate `code` as if the module's own top level did, inside `scope`."""
    token = SCOPE.set(scope)
    try:
        return eval(compile(code, namespace.get("__file__") or __file__, "eval"), namespace, names)
    finally:
        SCOPE.reset(token)


def _defer(
    run: Callable[..., Any], namespace: dict[str, Any], name: str, names: Any, level: int
) -> Any:
    """A lazy import that calls `run` in place of `__import__`."""
    stand_in = {key: namespace.get(key) for key in ("__name__", "__package__", "__spec__")}
    stand_in |= {"declare": _declare, "name": name, "names": names, "level": level}
    return eval(_DECLARATION, stand_in | {"__builtins__": {"__import__": run, "globals": globals}})


def _remembering_the_place(declare: Callable[..., Any]) -> Callable[..., Any]:
    def __lazy_import__(
        name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> Any:
        namespace, scope = globals or sys._getframe(1).f_globals, SCOPE.get()

        def run(full: str, _globals: Any, _locals: Any, names: Any, _level: int) -> Any:
            return _at_top_of(namespace, scope, f"__import__({full!r}, None, None, {names!r})")

        return _defer(run, namespace, name, fromlist, level)

    return __lazy_import__


def _anchor_earlier(namespace: dict[str, Any]) -> None:
    """What was written before routing began was written outside every block."""
    for key, value in list(namespace.items()):
        if type(value) is vars(types)["LazyImportType"]:

            def run(*_: object, resolve: Any = value.resolve) -> Any:
                return _at_top_of(namespace, None, "resolve()", resolve=resolve)

            namespace[key] = _defer(run, namespace, "envknit", None, 0)


def follow_lazy_imports() -> None:
    if _declare is None:
        return
    patch(builtins, "__lazy_import__", _remembering_the_place)
    for module in list(dict.values(MODULES)):
        namespace = namespace_of(module)
        if owner_of(STATE.routes, namespace) is not AGENT:
            _anchor_earlier(namespace)


def settle_own_imports() -> None:
    """With `-X lazy_imports=all` envknit's own imports are lazy too, and it cannot route those."""
    done: set[str] = set()
    while _declare and (names := set(dict.keys(MODULES)) - done):
        done |= names
        for module in (dict.get(MODULES, name) for name in names if name.startswith("envknit.")):
            for key in list(namespace_of(module)):
                getattr(module, key)
