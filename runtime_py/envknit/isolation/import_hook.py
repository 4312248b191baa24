"""The in-process API under the import path of EnvKnit 0.x."""

from envknit._api.context import VersionContext
from envknit._api.functions import (
    configure_from_lock,
    disable,
    enable,
    import_version,
    set_default,
    use,
)
from envknit._api.provenance import version_of
from envknit._api.threads import ContextExecutor, ContextThread, context_wrap
from envknit._errors import CExtensionError, SchemaVersionError
from envknit._hooks.finder import VersionedFinder
from envknit._registry.registry import VersionRegistry

__all__ = [
    "CExtensionError",
    "ContextExecutor",
    "ContextThread",
    "SchemaVersionError",
    "VersionContext",
    "VersionRegistry",
    "VersionedFinder",
    "configure_from_lock",
    "context_wrap",
    "disable",
    "enable",
    "import_version",
    "set_default",
    "use",
    "version_of",
]
