"""joblib, and its pool loky, have their own pickler, executor and way to start a child.

Their workers are kept for later calls, and start by importing joblib by name. joblib also hands
out most of a call's tasks from a thread of the pool, which is in none of the caller's blocks.
"""

from __future__ import annotations

import marshal
import os

from envknit._hooks.adapting import load_adapter
from envknit._hooks.patching import patch
from envknit._routing.askers import caller, nearest, owner_of
from envknit._routing.blocks import SCOPE
from envknit._routing.program import scope_of
from envknit._routing.state import STATE
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_RUNTIME = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
_BOOT = (
    "import sys; sys.path.append(sys.argv.pop(1)); "
    "from envknit._handover.references import run_command; run_command()"
)


def _remembering_blocks(call: Callable[..., Any]) -> Callable[..., Any]:
    def __call__(self: Any, *arguments: Any, **keywords: Any) -> Any:
        self._envknit_scope = scope_of(*nearest(STATE.routes, caller()))
        return call(self, *arguments, **keywords)

    return __call__


def _in_the_callers_blocks(dispatch: Callable[..., Any]) -> Callable[..., Any]:
    def dispatch_one_batch(self: Any, *arguments: Any) -> Any:
        token = SCOPE.set(getattr(self, "_envknit_scope", None))
        try:
            return dispatch(self, *arguments)
        finally:
            SCOPE.reset(token)

    return dispatch_one_batch


def _as_this_version(command: list[str], module: Any) -> list[str]:
    """A command line for Python, changed so that it finds the joblib that `module` is part of."""
    from envknit._handover.references import setting, unit_name

    unit = owner_of(STATE.routes, vars(module))
    if not isinstance(unit, Locked) or (unit.site and not unit.lenders) or _BOOT in command:
        return command
    at = next(index for index, word in enumerate(command) if word in ("-c", "-m"))
    versions = marshal.dumps((setting(), unit_name(unit))).hex()
    return [*command[:at], "-c", _BOOT, _RUNTIME, versions, *command[at:]]


def _adapt_pickler(module: Any) -> None:
    add_versions = load_adapter("for_multiprocessing").add_versions

    def wrap(choose: Callable[..., None]) -> Callable[..., None]:
        def set_loky_pickler(*arguments: Any, **keywords: Any) -> None:
            choose(*arguments, **keywords)
            add_versions(module.get_loky_pickler())

        return set_loky_pickler

    add_versions(module.get_loky_pickler())
    patch(module, "set_loky_pickler", wrap)


def adapt(module: Any) -> None:
    def starting(position: int) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
        def wrap(start: Callable[..., Any]) -> Callable[..., Any]:
            def start_python(*arguments: Any, **keywords: Any) -> Any:
                changed = list(arguments)
                changed[position] = _as_this_version(changed[position], module)
                return start(*changed, **keywords)

            return start_python

        return wrap

    def composing(compose: Callable[..., list[str]]) -> Callable[..., list[str]]:
        return lambda *words, **keywords: _as_this_version(compose(*words, **keywords), module)

    part = module.__name__.rpartition(".")[2]
    if part == "parallel":
        patch(module.Parallel, "__call__", _remembering_blocks)
        patch(module.Parallel, "dispatch_one_batch", _in_the_callers_blocks)
    elif part == "pool":
        load_adapter("for_multiprocessing").add_versions(module.CustomizablePickler)
    elif part == "process_executor":
        patch(module.ProcessPoolExecutor, "submit", load_adapter("for_futures").submitting_tasks)
    elif part == "reduction":
        _adapt_pickler(module)
    elif part == "fork_exec":
        patch(module, "fork_exec", starting(0))
    elif part == "popen_loky_win32":
        patch(module, "get_command_line", composing)
    else:
        patch(module, "spawnv_passfds", starting(1))
