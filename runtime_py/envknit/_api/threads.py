"""Carries the active `use()` blocks into other threads, which otherwise start with none."""

from __future__ import annotations

import functools
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextvars import copy_context
from typing import Any, ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def context_wrap(fn: Callable[P, T]) -> Callable[P, T]:
    """Bind `fn` to the context as it is now. The result may be called from many threads at once."""
    context = copy_context()

    @functools.wraps(fn)
    def wrapped(*args: P.args, **kwargs: P.kwargs) -> T:
        # A context can be entered by only one caller at a time.
        return context.copy().run(fn, *args, **kwargs)

    return wrapped


class ContextThread(threading.Thread):
    """A thread that runs in the context in which it was created."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._envknit_context = copy_context()

    def start(self) -> None:
        # `run` is replaced on the instance, so that a subclass's own `run` gets the context too.
        def run() -> None:
            del self.run
            self._envknit_context.run(body)

        body = self.run
        if self.ident is None:
            self.run = run  # type: ignore[method-assign]
        super().start()


class ContextExecutor(ThreadPoolExecutor):
    """A thread pool that runs each job in the context in which it was submitted."""

    def submit(self, fn: Callable[P, T], /, *args: P.args, **kwargs: P.kwargs) -> Future[T]:
        return super().submit(copy_context().run, functools.partial(fn, *args, **kwargs))
