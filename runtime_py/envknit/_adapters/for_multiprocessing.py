"""`multiprocessing` starts children without blocks, and pickles classes without their versions.

So a child is handed its parent's blocks and defaults, a pool's task the blocks in which it was
given, and every class that crosses is pickled with its version.
"""

from __future__ import annotations

import os
from _contextvars import ContextVar

from envknit._hooks.patching import patch
from envknit._routing.blocks import SCOPE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# Versions are left out of a message for a process that may not understand them.
_WITH_VERSIONS = ContextVar("envknit.with_versions", default=True)
_reducers: list[Callable[[Any, Any], Any]] = []


def _load_reducer() -> Callable[[Any, Any], Any]:
    if not _reducers:
        from envknit._handover.pickling import reduce_with_version

        _reducers.append(reduce_with_version)
    return _reducers[0]


# Queues and pools pickle in threads. A child that was forked while one of them loaded the reducer
# would inherit half a module, and lose what it sends. So a fork waits for the whole of it.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_load_reducer)


def add_versions(pickler: type) -> None:
    """Make a class of pickler write each class, function and module with its version."""

    def wrap(inherited: Callable[[Any, Any], Any] | None) -> Callable[[Any, Any], Any]:
        def reducer_override(self: Any, value: Any) -> Any:
            reduction = _load_reducer()(self, value) if _WITH_VERSIONS.get() else NotImplemented
            if reduction is NotImplemented and inherited is not None:
                return inherited(self, value)
            return reduction

        return reducer_override

    patch(pickler, "reducer_override", wrap)


def _hand_down(start: Callable[[Any], None]) -> Callable[[Any], None]:
    def start_process(self: Any) -> None:
        from envknit._handover.references import Heritage

        # Other start methods, such as loky's, keep their children for whoever calls next.
        is_standard = getattr(self, "_start_method", None) in (None, "fork", "spawn", "forkserver")
        # First, so that a spawned child reads it after its main module and before its target.
        vars(self).pop("_envknit_heritage", None)
        heritage = Heritage(SCOPE.get() if is_standard else None)
        self.__dict__ = {"_envknit_heritage": heritage, **vars(self)}
        start(self)

    return start_process


def _giving_blocks(give: Callable[..., Any]) -> Callable[..., Any]:
    def give_task(self: Any, func: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        from envknit._handover.references import as_task

        return give(self, as_task(func), *arguments, **keywords)

    return give_task


def _plain_to_strangers(send: Callable[[Any, object], None]) -> Callable[[Any, object], None]:
    """`Client` and `Listener` can lead to any program, which may not have envknit or this lock."""

    def send_object(self: Any, obj: object) -> None:
        if "_envknit_has_address" not in vars(self):
            self._envknit_has_address = _has_address(self.fileno())
        token = _WITH_VERSIONS.set(not self._envknit_has_address)
        try:
            send(self, obj)
        finally:
            _WITH_VERSIONS.reset(token)

    return send_object


def _has_address(descriptor: int) -> bool:
    import _socket

    try:
        socket = _socket.socket(fileno=descriptor)
    except OSError:  # The connection is a pipe.
        return False
    try:
        return bool(socket.getsockname() or socket.getpeername())
    except OSError:
        return False
    finally:
        # Wrapping the descriptor applied `socket.setdefaulttimeout`, and a connection must block.
        socket.setblocking(True)
        socket.detach()


def _marking_address(connect: Callable[..., Any]) -> Callable[..., Any]:
    """On Windows every pipe has a name, so only its maker knows whether others can reach it."""

    def connect_and_mark(*arguments: Any) -> Any:
        connection = connect(*arguments)
        connection._envknit_has_address = True
        return connection

    return connect_and_mark


def adapt(module: Any) -> None:
    part = module.__name__.rpartition(".")[2]
    if part == "process":
        patch(module.BaseProcess, "start", _hand_down)
    elif part == "reduction":
        add_versions(module.ForkingPickler)
    elif part == "connection":
        patch(module._ConnectionBase, "send", _plain_to_strangers)
        if hasattr(module, "PipeListener"):
            patch(module.PipeListener, "accept", _marking_address)
            patch(module, "PipeClient", _marking_address)
    else:
        for method in ("apply_async", "_map_async", "imap", "imap_unordered"):
            patch(module.Pool, method, _giving_blocks)
