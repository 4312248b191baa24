"""The errors of sub-interpreters."""

WORKER_HINT = (
    "hint: envknit.worker() runs a package in a process of its own, "
    "and envknit.load(..., worker=True) your own code"
)


class UnsupportedPlatformError(RuntimeError):
    """This Python has no sub-interpreters."""

    __module__ = "envknit"


class CExtIncompatibleError(ImportError):
    """A module needs an extension that cannot be loaded in a sub-interpreter."""

    __module__ = "envknit"
