"""Keeps `multiprocessing` in the versions of the code that starts it.

Pickles name classes but not versions. So a child, and the threads that talk to it, must resolve
names as the pool's creator does. A forked child has the creator's stack and blocks already.
"""

from __future__ import annotations

from envknit._hooks.patching import patch
from envknit._routing.askers import call_as, caller, nearest
from envknit._routing.blocks import SCOPE
from envknit._routing.state import STATE
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

# The modules that start a pool's helper threads.
_POOLS = ("multiprocessing.pool", "concurrent.futures.process")
_ADOPTED = "_envknit_adopted"


def _is_for_pool(frame: FrameType) -> bool:
    starter = frame.f_globals.get("__name__")
    # An executor's own thread starts the feeder of its queue. Other queues belong to no one block.
    if starter == "multiprocessing.queues":
        import threading

        return hasattr(threading.current_thread(), _ADOPTED)
    return starter in _POOLS


def _adopting_threads(start: Callable[[Any], None]) -> Callable[[Any], None]:
    def start_thread(self: Any) -> None:
        frame = caller()
        if frame and _is_for_pool(frame):
            owner, scope, body = nearest(STATE.routes, frame)[0], SCOPE.get(), self.run

            def run() -> None:
                del self.run
                SCOPE.set(scope)
                call_as(owner, lambda _: body(), None, importing=False)

            self.run = run
            setattr(self, _ADOPTED, True)
        start(self)

    return start_thread


def _describe(unit: Locked) -> tuple[str, ...]:
    return unit.package.environment.name, unit.name, unit.package.version


def _bequeathing(start: Callable[[Any], None]) -> Callable[[Any], None]:
    def start_process(self: Any) -> None:
        from envknit._handover import Heritage

        owner, scope = nearest(STATE.routes, caller())[0], SCOPE.get()
        blocks = []
        if isinstance(owner, Locked) and not owner.bit & STATE.routes.primary:
            blocks.append(_describe(owner))
        while scope is not None:
            block, scope = scope.block, scope.outer
            blocks.append(_describe(block.unit) if block.unit else (block.env,))
        # Other start methods, such as loky's, keep their children for whoever calls next.
        if blocks and getattr(self, "_start_method", None) in (None, "spawn", "forkserver"):
            self.__dict__ = {"_envknit_heritage": Heritage(blocks[::-1]), **vars(self)}
        start(self)

    return start_process


def adapt(module: Any) -> None:
    patch(module.BaseProcess, "start", _bequeathing)
    patch(module.threading.Thread, "start", _adopting_threads)
