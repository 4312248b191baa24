"""Inside a sub-interpreter: refusing an unsuitable extension before any of its code runs.

CPython refuses an old-style (single-phase) extension only after running its initialiser, which
sets up globals that the whole process shares. After that the host can no longer import numpy,
and a second try at `_decimal` aborts. Refused in time, a package takes its pure fallback, if it
has one, and the extension stays fit for the host.
"""

from __future__ import annotations

import _imp
import mmap
import os
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec
from typing import Any

# Single-phase in 3.12, and with no file to inspect where they are built in. `_zoneinfo` is listed
# because it needs `_datetime`.
_UNFIT_IN_3_12 = (
    *("_ctypes", "_curses", "_curses_panel", "_datetime", "_decimal", "_tkinter", "_zoneinfo"),
    *("ossaudiodev", "readline"),
)

_PROBE = """
import ctypes, os, sys
initialise = ctypes.PyDLL(sys.argv[1])[sys.argv[2]]
initialise.restype = ctypes.py_object
result = initialise()
os._exit(type(result).__name__ != "moduledef")
"""


def _is_multi_phase(path: str, name: str) -> bool:
    """Whether the initialiser only returns a description, which CPython can refuse safely."""
    try:
        with open(path, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
            # From 3.15 on CPython prefers this hook (PEP 793), which always describes its module.
            export = f"PyModExport_{name.rpartition('.')[2]}\0".encode()
            if sys.version_info >= (3, 15) and data.find(export) >= 0:
                return True
            if data.find(b"PyModuleDef_Init") < 0:
                return False
            if data.find(b"PyModule_Create2") < 0:
                return True
    except (OSError, ValueError):
        return True  # The import fails too, with a better message.
    # The extension may be of either kind, so a process that we can afford to lose tries it.
    import subprocess

    command = [sys.executable, "-ISc", _PROBE, path, f"PyInit_{name.rpartition('.')[2]}"]
    return subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True).returncode == 0


def _chain(error: BaseException | None) -> Iterator[BaseException]:
    seen = set()
    while error is not None and id(error) not in seen:
        seen.add(id(error))
        yield error
        error = error.__cause__ or error.__context__


def text_of(error: BaseException) -> str:
    try:
        return str(error)
    except Exception:
        return ""


def _failed_twin(error: BaseException) -> str | None:
    """The module that raised `error`, if its source was run in place of its extension."""
    from traceback import walk_tb

    frames = [frame for frame, _ in walk_tb(error.__traceback__)]
    for frame in frames[-1:]:
        folder, file = os.path.split(frame.f_code.co_filename)
        stem = file.removesuffix("py")
        siblings = os.listdir(folder) if os.path.isdir(folder) else []
        if any(name.startswith(stem) and name.endswith((".so", ".pyd")) for name in siblings):
            return str(frame.f_globals.get("__name__"))
    return None


class Guard:
    """Stands before CPython's loaders in this interpreter, and notes what could not be loaded."""

    def __init__(self) -> None:
        # By module name, the reason.
        self.refused: dict[str, str] = {}
        self._create_dynamic, self._create_builtin = _imp.create_dynamic, _imp.create_builtin
        vars(_imp).update(create_dynamic=self._dynamic, create_builtin=self._builtin)

    def __enter__(self) -> None:
        self.refused.clear()
        sys.meta_path.append(self)

    def __exit__(self, *_: object) -> None:
        if self in sys.meta_path:
            sys.meta_path.remove(self)

    def _builtin(self, spec: ModuleSpec) -> Any:
        return self._create(self._create_builtin, spec, fit=True)

    def _dynamic(self, spec: ModuleSpec, *file: object) -> Any:
        fit = _is_multi_phase(spec.origin or "", spec.name)
        return self._create(self._create_dynamic, spec, fit=fit)

    def _create(self, create: Any, spec: ModuleSpec, *, fit: bool) -> Any:
        try:
            if not fit or (sys.version_info < (3, 13) and spec.name in _UNFIT_IN_3_12):
                message = f"module {spec.name} does not support loading in subinterpreters"
                raise ImportError(message, name=spec.name, path=spec.origin)
            return create(spec)
        except ImportError as error:
            if "interpreter" in str(error).lower():
                self.refused[spec.name] = str(error)
            raise

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> None:
        """As the last finder, note an extension that is there, but built for another Python."""
        stem = f"{name.rpartition('.')[2]}.cp"
        for folder in sys.path if path is None else path:
            if os.path.isdir(folder) and any(f.startswith(stem) for f in os.listdir(folder)):
                self.refused[name] = f"module {name} was built for another version of Python"

    def explain(self, error: BaseException) -> str | None:
        """Why a sub-interpreter cannot run the code that raised `error`, if that is the cause."""
        # CPython refuses forks, daemon threads and signal handlers with these words.
        words = ("subinterpreter", "(sub)interpreter", "main interpreter")
        plain = (each for each in _chain(error) if type(each) in (RuntimeError, ValueError))
        refusals = (text for text in map(text_of, plain) if any(word in text for word in words))
        return self.blame(error) or next(refusals, None)

    def blame(self, error: BaseException) -> str | None:
        """The refusal that made an import fail, if one did. Packages often rewrite the error."""
        causes = list(_chain(error))
        for name, reason in self.refused.items():
            if reason in text_of(error) or (isinstance(error, ImportError) and error.name == name):
                return reason
        if module := next(filter(None, map(_failed_twin, causes)), None):
            return f"module {module} works only as an extension, which cannot be loaded here"
        if isinstance(error, ModuleNotFoundError):
            return None
        for name, reason in self.refused.items():
            # The standard library's own refusals mostly have a fallback, and so explain nothing.
            third_party = name.partition(".")[0] not in sys.stdlib_module_names
            if (third_party and isinstance(error, ImportError)) or reason in map(text_of, causes):
                return reason
        return None
