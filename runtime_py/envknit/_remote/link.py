"""What proxies and messages know of a connection: its tables, and how to ask the other end."""

from __future__ import annotations

import itertools
from collections import deque
from collections.abc import Iterable
from typing import Any
from weakref import ref

from .bindings import Bindings


class Ledger:
    """What one end of a connection has lent to the other, and has learnt from it.

    There is no lock here: the tables change only by single dict and deque operations. So a
    finaliser or signal handler may use a proxy at any moment.
    """

    is_host: bool

    def __init__(self) -> None:
        self.closed = False
        self.known_bindings = Bindings()
        self.exception_classes: dict[int, type] = {}
        self.stand_ins: dict[int, type] = {}
        self._exports: dict[int, object] = {}
        # Odd on one side and even on the other, since both number the lanes that they open.
        self._numbers = itertools.count(1 if self.is_host else 2, 2)
        self._released: deque[int] = deque()

    def export(self, value: object) -> int:
        token = next(self._numbers)
        self._exports[token] = value
        return token

    def release(self, token: int) -> None:
        """Note a dropped proxy for the next message. This runs in `__del__`, so it never waits."""
        if not self.closed:
            self._released.append(token)

    def forget(self, tokens: Iterable[int]) -> None:
        for token in tokens:
            self._exports.pop(token, None)

    def check_open(self) -> None:
        if self.closed:
            raise self._gone()

    def request(self, link: Link, request: tuple[object, ...]) -> Any:
        raise NotImplementedError

    def _gone(self) -> BaseException:
        raise NotImplementedError


class Link:
    """An endpoint and how long to wait for it. Proxies inherit it from the call that made them."""

    def __init__(self, endpoint: Ledger, timeout: float | None) -> None:
        self.endpoint = endpoint
        self.timeout = timeout
        # The proxies that are alive, by the id of their objects.
        self.proxies: dict[int, ref[Any]] = {}

    def request(self, *request: object) -> Any:
        """Run an operation in the other process, and return its result or raise its error."""
        return self.endpoint.request(self, request)
