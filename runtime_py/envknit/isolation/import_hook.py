"""The in-process API under the import path of EnvKnit 0.x."""

from envknit._api import configure_from_lock, disable, enable, import_version, set_default, use
from envknit._context import VersionContext
from envknit._errors import CExtensionError, SchemaVersionError
from envknit._registry import VersionRegistry
from envknit._routing.finder import VersionedFinder

__all__ = [
    "CExtensionError",
    "SchemaVersionError",
    "VersionContext",
    "VersionRegistry",
    "VersionedFinder",
    "configure_from_lock",
    "disable",
    "enable",
    "import_version",
    "set_default",
    "use",
]
