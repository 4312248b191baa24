"""A new thread starts outside any block, as the specification of `use()` has it.

It remembers the blocks that it left behind, so that an import in it can warn. The threads of a
process pool are no plain threads: they run the pool's callbacks and replace its workers, and so
take the blocks in which the pool was made.
"""

from __future__ import annotations

from envknit._hooks.patching import patch
from envknit._routing.askers import caller
from envknit._routing.blocks import LEFT_BEHIND, SCOPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_PROCESS_POOLS = ("multiprocessing.pool", "concurrent.futures.process")
# A thread pool's threads serve any caller, so each job remembers its own blocks.
_THREAD_POOL = "concurrent.futures.thread"


def _remember_blocks(start: Callable[[Any], None]) -> Callable[[Any], None]:
    def start_thread(self: Any) -> None:
        scope, frame = SCOPE.get(), caller()
        starter = frame.f_globals.get("__name__") if frame else None
        # From 3.14 on, a thread can be given a context, or be set to inherit its starter's.
        if scope is not None and self.ident is None and getattr(self, "_context", None) is None:
            body = self.run
            is_own = "run" in vars(self)

            def run() -> None:
                if is_own:
                    self.run = body
                else:
                    del self.run
                SCOPE.set(scope if starter in _PROCESS_POOLS else None)
                LEFT_BEHIND.set(None if starter in (*_PROCESS_POOLS, _THREAD_POOL) else scope)
                body()

            self.run = run
        start(self)

    return start_thread


def adapt(threading: Any) -> None:
    patch(threading.Thread, "start", _remember_blocks)
