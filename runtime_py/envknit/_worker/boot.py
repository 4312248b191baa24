"""The script that a worker runs, under `-S`. The host's `__main__` is never imported."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "_envknit_worker"


def main() -> None:
    # The runtime's folder becomes a package of another name. So only what the server needs is
    # loaded, and the rest of envknit need not run on the worker's Python.
    here = os.path.dirname(__file__)
    package = sys.modules[_PACKAGE] = ModuleType(_PACKAGE)
    package.__spec__ = ModuleSpec(_PACKAGE, None, is_package=True)
    package.__path__ = [os.path.dirname(here)]
    sys.path[:] = [path for path in sys.path if path != os.path.realpath(here)]
    import_module(f"{_PACKAGE}._worker.server").main(*map(int, sys.argv[1:]))


if __name__ == "__main__":
    main()
