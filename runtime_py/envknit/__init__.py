"""Conflicting versions of a package in one Python program."""

import sys

__version__ = "1.0.0"


def _refuse_old_python() -> None:
    if sys.version_info < (3, 10):  # noqa: UP036
        raise ImportError(
            f"envknit's runtime needs Python 3.10 or later, and this is {sys.version.split()[0]}\n"
            "hint: set `python_version` to 3.10 or later in the project's config"
        )


# While Python starts, a view with a relaxed package imports the one part that runs on 3.8 too.
if not getattr(getattr(sys.modules.get("site"), "__spec__", None), "_initializing", False):
    _refuse_old_python()

if sys.version_info >= (3, 14) and "t" in getattr(sys, "abiflags", ""):
    raise ImportError(
        "envknit's runtime does not support free-threaded Python\n"
        "hint: run the program on a standard build of Python"
    )

# Importing `typing` for this flag would cost more than all the rest of `import envknit`.
TYPE_CHECKING = False
if TYPE_CHECKING:
    from envknit._api.context import VersionContext
    from envknit._api.functions import (
        configure_from_lock,
        disable,
        enable,
        import_version,
        set_default,
        use,
    )
    from envknit._api.loading import load
    from envknit._api.provenance import PackageVersion, version_of
    from envknit._api.threads import ContextExecutor, ContextThread, context_wrap
    from envknit._errors import (
        CExtensionError,
        LockError,
        SchemaVersionError,
        VersionNotFoundError,
        VersionWarning,
    )
    from envknit._hooks.finder import VersionedFinder
    from envknit._registry.registry import VersionRegistry
    from envknit._remote.errors import RemoteError, WorkerError
    from envknit._remote.proxy import ModuleProxy
    from envknit._subinterpreter import (
        CExtIncompatibleError,
        SubInterpreterEnv,
        UnsupportedPlatformError,
    )
    from envknit._worker.api import WorkerContext, fetch, worker
    from envknit._worker.pool import ProcessPool

__all__ = [
    "CExtIncompatibleError",
    "CExtensionError",
    "ContextExecutor",
    "ContextThread",
    "LockError",
    "ModuleProxy",
    "PackageVersion",
    "ProcessPool",
    "RemoteError",
    "SchemaVersionError",
    "SubInterpreterEnv",
    "UnsupportedPlatformError",
    "VersionContext",
    "VersionNotFoundError",
    "VersionRegistry",
    "VersionWarning",
    "VersionedFinder",
    "WorkerContext",
    "WorkerError",
    "configure_from_lock",
    "context_wrap",
    "disable",
    "enable",
    "fetch",
    "import_version",
    "load",
    "set_default",
    "use",
    "version_of",
    "worker",
]

_NAMES_BY_MODULE = {
    "_api.functions": "configure_from_lock disable enable import_version set_default use",
    "_api.context": "VersionContext",
    "_errors": "CExtensionError LockError SchemaVersionError VersionNotFoundError VersionWarning",
    "_api.loading": "load",
    "_api.provenance": "PackageVersion version_of",
    "_registry.registry": "VersionRegistry",
    "_hooks.finder": "VersionedFinder",
    "_subinterpreter": "CExtIncompatibleError SubInterpreterEnv UnsupportedPlatformError",
    "_api.threads": "ContextExecutor ContextThread context_wrap",
    "_remote.errors": "RemoteError WorkerError",
    "_remote.proxy": "ModuleProxy",
    "_worker.api": "WorkerContext fetch worker",
    "_worker.pool": "ProcessPool",
}

# Type checkers must not see `__getattr__`, or they would accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name in __all__ or name == "isolation":
            _refuse_old_python()
        if name == "isolation":
            return __import__("envknit.isolation").isolation
        for place, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                module = __import__(f"envknit.{place}", fromlist=[name])
                return globals().setdefault(name, getattr(module, name))
        raise AttributeError(f"module 'envknit' has no attribute {name!r}")

    # The annotation is in quotes, since a view with a relaxed package runs this file on Python 3.8
    # too.
    def __dir__() -> "list[str]":
        return [*__all__, "__version__", "isolation"]
