"""Wraps each kind of function so that its body, and nothing else, runs in a scope."""

from __future__ import annotations

import functools
import inspect
from collections.abc import AsyncGenerator, Callable, Generator
from typing import TYPE_CHECKING, Any

from envknit._routing.blocks import SCOPE

if TYPE_CHECKING:
    from envknit._routing.blocks import Scope


class _Stay:
    """The scope of one call. It is set only while the body runs, and so never leaks at a yield."""

    def __init__(self, enter: Callable[[Scope | None], Scope]) -> None:
        self._inside: Scope | None = enter(SCOPE.get())

    def __enter__(self) -> None:
        self._outside = SCOPE.get()
        SCOPE.set(self._inside)

    def __exit__(self, *exception: object) -> None:
        self._inside = SCOPE.get()
        SCOPE.set(self._outside)


def _drive(body: Generator[Any, Any, Any], stay: _Stay) -> Generator[Any, Any, Any]:
    resume: Callable[[Any], Any] = body.send
    argument = None
    while True:
        try:
            with stay:
                value = resume(argument)
        except StopIteration as end:
            return end.value
        try:
            resume, argument = body.send, (yield value)
        except BaseException as error:
            resume, argument = body.throw, error


def decorate(function: Any, enter: Callable[[Scope | None], Scope]) -> Any:
    if isinstance(function, (staticmethod, classmethod)):
        return type(function)(decorate(function.__func__, enter))
    if isinstance(function, type) or not callable(function):
        raise TypeError(f"use() decorates functions and methods, not {function!r}")

    def call(*arguments: Any, **keywords: Any) -> Any:
        with _Stay(enter):
            return function(*arguments, **keywords)

    async def wait(*arguments: Any, **keywords: Any) -> Any:
        with _Stay(enter):
            return await function(*arguments, **keywords)

    def iterate(*arguments: Any, **keywords: Any) -> Generator[Any, Any, Any]:
        return (yield from _drive(function(*arguments, **keywords), _Stay(enter)))

    async def iterate_async(*arguments: Any, **keywords: Any) -> AsyncGenerator[Any, Any]:
        body, stay = function(*arguments, **keywords), _Stay(enter)
        step = body.asend(None)
        while True:
            try:
                with stay:
                    value = await step
            except StopAsyncIteration:
                return
            try:
                step = body.asend((yield value))
            except BaseException as error:
                step = body.athrow(error)

    kinds: list[tuple[Callable[[Any], bool], Callable[..., Any]]] = [
        (inspect.iscoroutinefunction, wait),
        (inspect.isgeneratorfunction, iterate),
        (inspect.isasyncgenfunction, iterate_async),
    ]
    return functools.wraps(function)(next((w for test, w in kinds if test(function)), call))
