"""The in-process API's errors and its warning. Each names the cause and the next step."""


def env_flag(name: str) -> str:
    """The option that names an environment in a hint."""
    # `shlex` is not used, since an error may be raised where imports are not allowed.
    if all(each.isalnum() or each in "_.+-" for each in name):
        return f"--env {name}"
    return "--env '" + name.replace("'", "'\\''") + "'"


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
