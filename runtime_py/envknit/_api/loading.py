"""`load()`: a file or package of the program's own, as one environment's code."""

from __future__ import annotations

import errno
import os
import sys
from importlib import import_module

from envknit._registry.loaded_code import register_folder
from envknit._routing.askers import owner_of
from envknit._routing.origins import namespace_of
from envknit._routing.state import MODULES, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def load(path: str | os.PathLike[str], *, env: str, worker: bool = False) -> Any:
    """Run a file or a package folder as code of the environment `env`, and return its module.

    Its imports get that environment's versions at any time and on any thread. The modules beside
    it are its own, unless the host has imported them. With `worker`, it runs in another process,
    on the environment's own Python, and the result is a proxy.
    """
    if not isinstance(env, str):
        raise TypeError(f"env is the name of an environment, not {env!r}")
    folder, name, file = _locate(path)
    if worker:
        from envknit._worker.api import load_in_worker

        return load_in_worker(folder, name, file, env)
    unit = register_folder(folder, env, {name: file})
    full_name = f"{unit.name}.{name}"
    # Another file may have imported this one, and been given the host's module.
    known = namespace_of(dict.get(MODULES, full_name))
    if known.get("__spec__") and owner_of(STATE.routes, known) is not unit:
        del sys.modules[full_name]
    return import_module(full_name)


def _locate(path: str | os.PathLike[str]) -> tuple[str, str, str]:
    """The folder that holds the code, the name of its module, and the file to run."""
    target = os.path.realpath(os.path.expanduser(os.fsdecode(path)))
    if not os.path.exists(target):
        cause = f"envknit.load() takes a path, and from {os.getcwd()} there is no such file"
        raise FileNotFoundError(errno.ENOENT, cause, os.fsdecode(path))
    if os.path.basename(target) == "__init__.py":
        target = os.path.dirname(target)
    file = os.path.join(target, "__init__.py") if os.path.isdir(target) else target
    if not os.path.exists(file):
        raise ImportError(
            f"{target} is a folder without an __init__.py\n"
            "hint: add one, or pass the path of the file to run",
            path=target,
        )
    folder, name = os.path.split(target)
    return folder, name.removesuffix(".py").replace(".", "_"), file
