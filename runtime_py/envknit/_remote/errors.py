"""Exceptions: envknit's own, and local stand-ins for those of the other process."""

from __future__ import annotations

import builtins
import os
import sys
from contextlib import suppress
from typing import Any

# What builtin exceptions hold outside `args`.
_DETAILS: dict[type, tuple[str, ...]] = {
    OSError: ("errno", "strerror", "filename", "filename2"),
    ImportError: ("name", "path"),
    AttributeError: ("name",),
    NameError: ("name",),
    SyntaxError: ("msg", "filename", "lineno", "offset", "text"),
    SystemExit: ("code",),
    StopIteration: ("value",),
    UnicodeError: ("encoding", "object", "start", "end", "reason"),
    BaseException: ("__notes__",),
}


class WorkerError(RuntimeError):
    """A worker could not start, crashed, or is gone.

    `returncode` is its exit status, negative for a signal, or None where it has none.
    """

    __module__ = "envknit"

    def __init__(self, message: str, returncode: int | None = None) -> None:
        super().__init__(message)
        self.returncode = returncode

    @property
    def signal(self) -> int | None:
        """The number of the signal that ended the worker, if one did."""
        return -self.returncode if self.returncode and self.returncode < 0 else None


class RemoteTraceback(Exception):
    """The `__cause__` of every remote exception, so that Python prints both tracebacks."""

    __module__ = "envknit"


class RemoteError(BaseException):
    """An exception of a class that only the other process has.

    It is also an instance of that class's builtin bases, and forwards unknown attributes.
    """

    __module__ = "envknit"

    remote_type: str
    remote_traceback: str

    @staticmethod
    def named(name: str) -> type[RemoteError]:
        """Return a class for `except` that catches the remote class `name` and its subclasses.

        `name` is bare, as in "LinAlgError", or has its module: "numpy.linalg.LinAlgError".
        """
        if name not in _NAMED:
            _NAMED.setdefault(name, type(name, (RemoteError,), {"__module__": "envknit.remote"}))
        return _NAMED[name]

    def __getattr__(self, name: str) -> Any:
        origin = self.__dict__.get("_envknit_origin")
        if origin is None or name.startswith("_"):
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        try:
            return getattr(origin, name)
        except WorkerError as gone:  # Code that reports errors expects no other from `getattr`.
            raise AttributeError(f"{name!r} is out of reach: {gone}") from None


_NAMED: dict[str, type[RemoteError]] = {}


def is_builtin(cls: type) -> bool:
    return getattr(builtins, cls.__name__, None) is cls


def _nearest_builtin(cls: type) -> Any:
    return next(base for base in cls.__mro__ if is_builtin(base))


def _message(error: BaseException) -> str:
    message = error.__dict__.get("_envknit_message")
    return BaseException.__str__(error) if message is None else message


def _reduce(error: BaseException) -> tuple[Any, ...]:
    # A stand-in cannot be found by name, so a process pool receives its builtin base.
    state = {"remote_traceback": error.__dict__.get("remote_traceback", "")}
    return construct, (_nearest_builtin(type(error)), (str(error),)), state


def stand_in(module: str, qualname: str, bases: list[type]) -> type:
    """Make the local class for a remote one, given the local classes for its bases."""
    name = qualname.rpartition(".")[2]
    if module == "builtins" and hasattr(builtins, name):
        return getattr(builtins, name)  # type: ignore[no-any-return]
    full_name = f"{module}.{qualname}"
    namespace = {
        "__module__": module,
        "__qualname__": qualname,
        "__str__": _message,
        "__reduce__": _reduce,
        "remote_type": full_name,
    }
    names = [RemoteError.named(full_name), RemoteError.named(name)]
    if module.partition(".")[0] in getattr(sys, "stdlib_module_names", ()):
        # A local class of the same name becomes a base, so that `except json.JSONDecodeError`
        # works. Whoever writes that has imported its module.
        twin = getattr(sys.modules.get(module), qualname, None)
        if isinstance(twin, type) and issubclass(twin, BaseException):
            bases = [base for base in bases if not issubclass(twin, base)] + [twin]
    # A base may bear the same name, and one class cannot be listed before its own subclass.
    names = [named for named in names if not any(issubclass(base, named) for base in bases)]
    try:
        return type(name, (*names, *bases), namespace)
    except TypeError:  # This Python cannot combine those bases.
        return type(name, (*names, _nearest_builtin(bases[0])), namespace)


def format_traceback(error: BaseException) -> str:
    import traceback

    frames = error.__traceback__
    runtime = os.path.dirname(os.path.dirname(__file__)) + os.sep
    while frames is not None and frames.tb_frame.f_code.co_filename.startswith(runtime):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames))


def describe(error: BaseException) -> tuple[tuple[Any, ...], dict[str, Any]]:
    """Return the arguments and the attributes that `construct` and `restore` need."""
    state = {
        name: getattr(error, name)
        for base, names in _DETAILS.items()
        if isinstance(error, base)
        for name in names
        if getattr(error, name, None) is not None
    }
    if is_builtin(type(error)):
        state.update(vars(error))
    else:
        with suppress(Exception):
            state["_envknit_message"] = str(error)
    state["remote_traceback"] = format_traceback(error)
    if any(base.__name__ == "BaseExceptionGroup" for base in type(error).__mro__):
        group: Any = error
        return (group.message, list(group.exceptions)), state
    return error.args, state


def construct(cls: type, args: tuple[Any, ...]) -> BaseException:
    # `__init__` is left out, since a class's parameters need not match its `args`.
    error: BaseException
    try:
        error = _nearest_builtin(cls).__new__(cls, *args)
    except TypeError:  # Another base decides the layout.
        error = BaseException.__new__(cls)
    error.args = args
    return error


def restore(error: BaseException, state: dict[str, Any]) -> None:
    for name, value in state.items():
        with suppress(AttributeError, TypeError):
            setattr(error, name, value)
    error.__cause__ = RemoteTraceback("\n" + state["remote_traceback"].rstrip())
