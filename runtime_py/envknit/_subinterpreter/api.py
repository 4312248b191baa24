"""`SubInterpreterEnv`, the public face of a sub-interpreter."""

from __future__ import annotations

import json
import os
import sys
from typing import TYPE_CHECKING, Any

from envknit._catalog.catalog import load_environments
from envknit._catalog.environment import Environment
from envknit._routing.warning import warn_at

from . import cpython
from .errors import WORKER_HINT, CExtIncompatibleError

if TYPE_CHECKING:
    from .host import Interpreter


class _Unsaid(str):
    """Tells an argument's default from the same value passed on purpose."""


_UNSAID = _Unsaid("default")


class SubInterpreterEnv:
    """An isolated interpreter for the length of a `with` block. Needs CPython 3.12 or later.

    It starts with the standard library alone. Any thread may use it; calls run one at a time.
    """

    __module__ = "envknit"

    def __init__(self, env_name: str = "default") -> None:
        cpython.load()
        self.env_name = env_name
        self._interpreter: Interpreter | None = None

    def __enter__(self) -> SubInterpreterEnv:
        from .host import Interpreter

        if self._interpreter is not None:
            raise RuntimeError(f"the sub-interpreter {self.env_name!r} is open already")
        self._interpreter = Interpreter(self.env_name)
        try:
            self.run_string("")
        except BaseException:
            self.close()
            raise
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.close()

    def close(self) -> None:
        """End the interpreter, after waiting for the threads that it started."""
        interpreter, self._interpreter = self._interpreter, None
        if interpreter is not None:
            interpreter.close()

    def configure_from_lock(
        self, lock_path: str | os.PathLike[str], env_name: str = _UNSAID
    ) -> None:
        """Make an environment's packages, and no others, importable.

        Raises FileNotFoundError, or ValueError if the environment is unknown or not installed.
        """
        from envknit._search_path.choose import loose_path

        environment = load_environments(lock_path, str(env_name))[0]
        if env_name is _UNSAID and self.env_name != env_name:
            self._doubt(environment)
        for copy in environment.outside:
            raise ValueError(
                f"{copy.private_to} has its own {copy.name} in {environment.name!r}, "
                "and a sub-interpreter holds one version of each package\n"
                f"hint: give {copy.private_to} an environment of its own, or use envknit.worker()"
            )
        packages = list(environment.packages.values())
        for package in packages:
            if not package.build and not package.entry.dev:
                raise package.not_installed()
        self._request("configure", tuple(loose_path(packages)))

    def _doubt(self, given: Environment) -> None:
        """The interpreter bears the name of one environment, and was given another by default."""
        if self.env_name not in given.lock.environments:
            return
        meant = Environment(given.store, given.lock, self.env_name)
        for name, package in meant.packages.items():
            other = given.packages.get(name)
            if other is None or other.version != package.version:
                has = f"{name} {other.version}" if other else f"no {name}"
                warn_at(
                    sys._getframe(2),
                    f"the sub-interpreter {self.env_name!r} gets the environment 'default', which "
                    f"has {has}, where {self.env_name!r} has {name} {package.version}",
                    f"pass env_name={self.env_name!r} to configure_from_lock()",
                )
                return

    def run_string(self, code: str) -> None:
        """Run `code`, whose names last until the block ends. Its errors become RuntimeError."""
        self._request("run_string", _text("code", code))

    def eval_json(self, code: str) -> Any:
        """Run `code`, and return its `result` by way of JSON, or `{}` if it sets none."""
        return json.loads(self._request("eval_json", _text("code", code)))

    def try_import(self, module_name: str, *, raise_on_cext: bool = False) -> bool:
        """Import a module, or return False if it needs an extension that cannot be loaded here.

        Any other failure raises ImportError. The name is never run as code.
        """
        failure = self._request("try_import", _text("module_name", module_name))
        if failure is None:
            return True
        kind, cause, name, traceback = failure
        message = f"cannot import {module_name!r} in the sub-interpreter {self.env_name!r}: {cause}"
        if kind == "missing":
            hint = "call configure_from_lock() with an environment that holds it"
            raise ModuleNotFoundError(f"{message}\nhint: {hint}", name=name)
        if kind != "incompatible":
            hint = f"\n{WORKER_HINT}" if kind == "refused" else ""
            raise ImportError(f"{message}\n\n{traceback}{hint}", name=name)
        if raise_on_cext:
            raise CExtIncompatibleError(f"{message}\n{WORKER_HINT}", name=name)
        return False

    def _request(self, operation: str, argument: object) -> Any:
        interpreter = self._interpreter
        if interpreter is None:
            raise RuntimeError(
                f"the sub-interpreter {self.env_name!r} is not open\n"
                "hint: use it inside `with SubInterpreterEnv(...) as interp:`"
            )
        return interpreter.request(operation, argument)


def _text(parameter: str, value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(f"{parameter} is a str, not a {type(value).__name__}")
    return str.__str__(value)  # A subclass would have to be imported in the other interpreter.
