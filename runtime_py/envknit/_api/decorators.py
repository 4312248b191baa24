"""Wraps each kind of function so that its body, and nothing else, runs in a scope."""

from __future__ import annotations

import functools
import inspect
from collections.abc import AsyncGenerator, Awaitable, Callable, Generator
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import TYPE_CHECKING, Any

from envknit._routing.blocks import SCOPE

if TYPE_CHECKING:
    from envknit._routing.blocks import Scope

    Enter = Callable[[Scope | None], Scope]


class _Stay:
    """The scope of one call. It is set only while the body runs, and so never leaks at a yield."""

    def __init__(self, enter: Enter) -> None:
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


def _async_generator(function: Any, enter: Enter) -> Callable[..., AsyncGenerator[Any, Any]]:
    async def iterate(*arguments: Any, **keywords: Any) -> AsyncGenerator[Any, Any]:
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

    return iterate


async def _await(body: Awaitable[Any], enter: Enter) -> Any:
    with _Stay(enter):
        return await body


def _kept_inside(result: Any, inner: Any, enter: Enter) -> Any:
    """A wrapper returns before the body of the function that it wraps has run.

    It hands the body back as a generator or coroutine, or keeps that in the object that it returns,
    as `contextlib.contextmanager` does.
    """
    for kind, code, drive in _BODIES:
        if isinstance(result, kind):
            is_inner = getattr(result, code) is inner.__code__
            return drive(result, enter) if is_inner else result
    for name, value in list(getattr(result, "__dict__", {}).items()):
        if isinstance(value, (GeneratorType, CoroutineType, AsyncGeneratorType)):
            setattr(result, name, _kept_inside(value, inner, enter))
        elif value is inner:
            # A context manager that is used as a decorator calls the function again each time.
            setattr(result, name, decorate(inner, enter))
    return result


_BODIES: list[tuple[type, str, Callable[[Any, Enter], Any]]] = [
    (GeneratorType, "gi_code", lambda body, enter: _drive(body, _Stay(enter))),
    (CoroutineType, "cr_code", _await),
    (AsyncGeneratorType, "ag_code", lambda body, enter: _async_generator(lambda: body, enter)()),
]
_DEFERS = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


def _deferred_body(function: Any) -> Any:
    """The generator or coroutine function at the heart of a wrapper, if there is one."""
    inner = inspect.unwrap(function)
    while isinstance(inner, functools.partial):
        inner = inspect.unwrap(inner.func)
    if not hasattr(inner, "__code__"):
        inner = type(inner).__call__
    return inner if getattr(getattr(inner, "__code__", None), "co_flags", 0) & _DEFERS else None


def decorate(function: Any, enter: Enter) -> Any:
    if isinstance(function, (staticmethod, classmethod)):
        return type(function)(decorate(function.__func__, enter))
    if isinstance(function, functools.cached_property):
        return type(function)(decorate(function.func, enter))
    if isinstance(function, property):
        parts = (function.fget, function.fset, function.fdel)
        getter, setter, deleter = (part and decorate(part, enter) for part in parts)
        return type(function)(getter, setter, deleter, function.__doc__)
    if isinstance(function, type) or not callable(function):
        raise TypeError(f"use() decorates functions and methods, not {function!r}")
    inner = _deferred_body(function)

    def call(*arguments: Any, **keywords: Any) -> Any:
        with _Stay(enter):
            result = function(*arguments, **keywords)
        return result if inner is None else _kept_inside(result, inner, enter)

    async def wait(*arguments: Any, **keywords: Any) -> Any:
        with _Stay(enter):
            return await function(*arguments, **keywords)

    def iterate(*arguments: Any, **keywords: Any) -> Generator[Any, Any, Any]:
        return (yield from _drive(function(*arguments, **keywords), _Stay(enter)))

    kinds: list[tuple[Callable[[Any], bool], Callable[..., Any]]] = [
        (inspect.iscoroutinefunction, wait),
        (inspect.isgeneratorfunction, iterate),
        (inspect.isasyncgenfunction, _async_generator(function, enter)),
    ]
    wrapper = functools.wraps(function)(next((w for test, w in kinds if test(function)), call))
    # `wraps` copies an object's attributes but not its methods, such as `cache_clear`.
    for name in dir(type(function)):
        if not name.startswith("_") and callable(getattr(type(function), name)):
            setattr(wrapper, name, getattr(function, name))
    return wrapper
