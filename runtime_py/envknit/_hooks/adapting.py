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
    "multiprocessing.process": "for_multiprocessing",
    "pkg_resources": "for_pkg_resources",
    "typing": "for_typing",
}
_FOLDER = os.path.join(os.path.dirname(os.path.dirname(__file__)), "_adapters")
_loaded: dict[str, Any] = {}


def adapter(name: str) -> Any:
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
        adapter(_ADAPTERS[name]).adapt(module)
