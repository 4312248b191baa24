"""The script that a worker runs, under `-S`. The host's `__main__` is never imported."""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_PACKAGE = "_envknit_worker"


def main() -> None:
    # This folder becomes a package of its own, so that the rest of envknit is not loaded and
    # need not run on the worker's Python.
    package = sys.modules[_PACKAGE] = ModuleType(_PACKAGE)
    package.__spec__ = ModuleSpec(_PACKAGE, None, is_package=True)
    package.__path__ = [os.path.dirname(__file__)]
    sys.path[:] = [path for path in sys.path if path != os.path.realpath(package.__path__[0])]
    import_module(f"{_PACKAGE}.server").main(*map(int, sys.argv[1:]))


if __name__ == "__main__":
    main()
