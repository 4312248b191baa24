"""Remembering what a module's names are bound to, without ever answering with an old binding.

The worker watches the bindings that the host remembers. When one changes it begins a new epoch,
and since every message carries the epoch, the host forgets them before the call returns.
"""

from __future__ import annotations

from typing import Any

# Each binding is checked before each message, at about 40 ns.
_MOST_WATCHED = 128


class Bindings:
    """One epoch's bindings. A new epoch is a new object, so threads need no lock to share it."""

    def __init__(self, epoch: int = 0) -> None:
        self.epoch = epoch
        self._entries: list[tuple[dict[str, Any], str, object]] = []

    def watch(self, namespace: dict[str, Any], name: str, value: object) -> int:
        self._entries.append((namespace, name, value))
        return self.epoch

    def still_hold(self) -> bool:
        for namespace, name, value in self._entries:
            if namespace.get(name) is not value:
                return False
        return len(self._entries) <= _MOST_WATCHED

    def remember(self, namespace: dict[str, Any], name: str, value: object, epoch: int) -> None:
        namespace[name] = value
        self._entries.append((namespace, name, value))
        if epoch != self.epoch:  # Another thread may have just ended the epoch.
            namespace.pop(name, None)

    def forget(self) -> None:
        self.epoch = -1
        for namespace, name, _ in self._entries:
            namespace.pop(name, None)
