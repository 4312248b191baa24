"""An executor starts its workers during some `submit`, and then keeps them for every caller.

So the blocks go with each job, and a worker process starts in the blocks of its pool alone.
"""

from __future__ import annotations

from envknit._hooks.patching import patch
from envknit._routing.blocks import LEFT_BEHIND, SCOPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def _remembering_blocks(create: Callable[..., None]) -> Callable[..., None]:
    def __init__(self: Any, *arguments: Any, **keywords: Any) -> None:
        self._envknit_scope = SCOPE.get()
        create(self, *arguments, **keywords)

    return __init__


def submitting_tasks(submit: Callable[..., Any]) -> Callable[..., Any]:
    def submit_task(self: Any, fn: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        from envknit._handover.references import as_task

        task = as_task(fn)
        token = SCOPE.set(getattr(self, "_envknit_scope", None))
        try:
            return submit(self, task, *arguments, **keywords)
        finally:
            SCOPE.reset(token)

    return submit_task


def _leaving_blocks_behind(submit: Callable[..., Any]) -> Callable[..., Any]:
    def submit_job(self: Any, fn: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
        scope = SCOPE.get()

        def job(*arguments: Any, **keywords: Any) -> Any:
            token = LEFT_BEHIND.set(scope)
            try:
                return fn(*arguments, **keywords)
            finally:
                LEFT_BEHIND.reset(token)

        # A pool of interpreters derives from this one, and pickles its jobs.
        is_local = scope is not None and type(self).__module__ != "concurrent.futures.interpreter"
        return submit(self, job if is_local else fn, *arguments, **keywords)

    return submit_job


def adapt(module: Any) -> None:
    if module.__name__.endswith("thread"):
        patch(module.ThreadPoolExecutor, "submit", _leaving_blocks_behind)
    else:
        patch(module.ProcessPoolExecutor, "__init__", _remembering_blocks)
        patch(module.ProcessPoolExecutor, "submit", submitting_tasks)
