"""Keeps `multiprocessing` in the versions of the code that starts it.

Pickles name classes but not versions. So a child, and the threads that talk to it, must resolve
names as the pool's creator does. A forked child has the creator's stack and blocks already.
"""

from __future__ import annotations

from envknit import _registry
from envknit._catalog.catalog import CATALOG
from envknit._routing.callers import call_as, nearest
from envknit._routing.modules import caller
from envknit._routing.patches import patch
from envknit._routing.routes import SCOPE, STATE
from envknit._routing.units import Unit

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


def _inherit(sources: list[tuple[str, str]], blocks: list[tuple[str, ...]]) -> None:
    """Runs in a spawned child, after its main module and before its target is unpickled."""
    for path, env in sources:
        if not any((each.lock.path, each.name) == (path, env) for each in CATALOG.environments):
            # `register_package` names its environments `name==version`.
            name, is_folder, version = env.partition("==")
            if is_folder:
                _registry.VersionRegistry().register_package(name, version, path or None)
            else:
                _registry.VersionRegistry().load_from_lock(path, env)
    for env, *package in blocks:
        if package:
            block = _registry.package_block(_registry.find(package[0], package[1], env))
        else:
            block = _registry.environment_block(env)
        _registry.activate(block)
        SCOPE.set((block, None, None, SCOPE.get()))


class _Heritage:
    def __init__(self, blocks: list[tuple[str, ...]]) -> None:
        self._blocks = blocks

    def __reduce__(self) -> tuple[object, ...]:
        sources = [(each.lock.path, each.name) for each in CATALOG.environments]
        return _inherit, (sources, self._blocks)


def _describe(unit: Unit) -> tuple[str, ...]:
    return unit.package.environment.name, unit.name, unit.package.version


def _bequeathing(start: Callable[[Any], None]) -> Callable[[Any], None]:
    def start_process(self: Any) -> None:
        owner, scope = nearest(STATE.routes, caller())[0], SCOPE.get()
        blocks = []
        if isinstance(owner, Unit) and not owner.bit & STATE.routes.primary:
            blocks.append(_describe(owner))
        while scope is not None:
            block, _, _, scope = scope
            blocks.append(_describe(block.unit) if block.unit else (block.env,))
        # Other start methods, such as loky's, keep their children for whoever calls next.
        if blocks and getattr(self, "_start_method", None) in (None, "spawn", "forkserver"):
            self.__dict__ = {"_envknit_heritage": _Heritage(blocks[::-1]), **vars(self)}
        start(self)

    return start_process


def patch_module(name: str, module: Any) -> None:
    if name == "multiprocessing.process" and hasattr(module, "BaseProcess"):
        patch(module.BaseProcess, "start", _bequeathing)
        patch(module.threading.Thread, "start", _adopting_threads)
