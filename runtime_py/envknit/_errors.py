"""The in-process API's errors and its warning. Each names the cause and the next step."""


class LockError(ValueError):
    """A lock cannot be read, or cannot be trusted."""


class SchemaVersionError(LockError):
    """A lock has a higher major `schema_version` than this runtime reads."""


class VersionNotFoundError(ModuleNotFoundError, ValueError):
    """A package, version or environment is not locked, or is locked but not installed."""


class CExtensionError(ImportError):
    """Native code was not allowed into this process, or could not be loaded in it."""


class VersionWarning(UserWarning):
    """The program got the version that the rules give, but probably meant another."""


# Tracebacks then show the names that users import.
for _error in (
    LockError,
    SchemaVersionError,
    VersionNotFoundError,
    CExtensionError,
    VersionWarning,
):
    _error.__module__ = "envknit"
