"""Loads the adapter for a library when that library has been loaded, and never before."""

from __future__ import annotations

import os
from importlib._bootstrap import module_from_spec
from importlib._bootstrap_external import spec_from_file_location

from envknit._routing.origins import namespace_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The file in `_adapters` for each module that needs one.
_ADAPTERS = {
    "_pytest.nodes": "for_pytest",
    "concurrent.futures.process": "for_futures",
    "concurrent.futures.thread": "for_futures",
    "importlib.util": "for_lazy_loader",
    "joblib.parallel": "for_joblib",
    "joblib.pool": "for_joblib",
    "mock.mock": "for_mock",
    "multiprocessing.connection": "for_multiprocessing",
    "multiprocessing.pool": "for_multiprocessing",
    "multiprocessing.process": "for_multiprocessing",
    "multiprocessing.reduction": "for_multiprocessing",
    "numpy": "for_numpy",
    "pkg_resources": "for_pkg_resources",
    "threading": "for_threading",
    "typing": "for_typing",
    "unittest.mock": "for_mock",
} | {
    f"{loky}.{part}": "for_joblib"
    for loky in ("loky", "joblib.externals.loky")
    for part in (
        "process_executor",
        "backend.fork_exec",
        "backend.popen_loky_win32",
        "backend.reduction",
        "backend.resource_tracker",
    )
}
_FOLDER = os.path.join(os.path.dirname(os.path.dirname(__file__)), "_adapters")
_loaded: dict[str, Any] = {}


def load_adapter(name: str) -> Any:
    """An adapter's module. `import` could deadlock here, as the caller may hold the import lock."""
    if name not in _loaded:
        path = os.path.join(_FOLDER, f"{name}.py")
        spec = spec_from_file_location(f"envknit._adapters.{name}", path)
        assert spec is not None and spec.loader is not None
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
        _loaded.setdefault(name, module)
    return _loaded[name]


def adapt(name: str, module: Any) -> None:
    """importlib stores a module before and after its body runs. The body sets `__builtins__`."""
    if name in _ADAPTERS and "__builtins__" in namespace_of(module):
        # A version of the library that lacks what its adapter expects must still be importable.
        try:  # noqa: SIM105 (`contextlib` may not be loaded)
            load_adapter(_ADAPTERS[name]).adapt(module)
        except AttributeError:
            pass
