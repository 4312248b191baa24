"""Inside a worker: lets the Pythons that a library starts, as joblib does, find its packages."""

from __future__ import annotations

import sys
from importlib.machinery import ModuleSpec, PathFinder
from typing import Any


def _leave_out_no_site(subprocess: Any) -> None:
    flags = subprocess._args_from_interpreter_flags
    subprocess._args_from_interpreter_flags = lambda: [flag for flag in flags() if flag != "-S"]


class _Watcher:
    """Waits for `subprocess`, which would add milliseconds to the start of every worker."""

    @classmethod
    def find_spec(cls, name: str, *_: object) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name) if name == "subprocess" else None
        if spec is not None:
            loader: Any = spec.loader
            run = loader.exec_module

            def exec_module(module: Any) -> None:
                run(module)
                _leave_out_no_site(module)

            loader.exec_module = exec_module
        return spec


def let_children_run_site() -> None:
    """A child gets its parent's flags, and under the worker's `-S` it would not see the view."""
    if "subprocess" in sys.modules:
        _leave_out_no_site(sys.modules["subprocess"])
    else:
        sys.meta_path.insert(0, _Watcher)
