"""Sub-interpreters: a second Python in this process, with modules and a GIL of its own."""

from .api import SubInterpreterEnv
from .errors import CExtIncompatibleError, UnsupportedPlatformError

__all__ = ["CExtIncompatibleError", "SubInterpreterEnv", "UnsupportedPlatformError"]
