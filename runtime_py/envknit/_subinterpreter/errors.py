"""The errors of sub-interpreters."""


class UnsupportedPlatformError(RuntimeError):
    """This Python has no sub-interpreters."""

    __module__ = "envknit"


class CExtIncompatibleError(ImportError):
    """A module needs an extension that cannot be loaded in a sub-interpreter."""

    __module__ = "envknit"
