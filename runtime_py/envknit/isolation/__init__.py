"""The names of `envknit` under their longer import path."""

import envknit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from envknit import *  # noqa: F403
else:
    __all__ = envknit.__all__

    def __getattr__(name: str) -> object:
        if name == "import_hook":
            return __import__("envknit.isolation.import_hook").isolation.import_hook
        if name not in __all__:
            raise AttributeError(f"module 'envknit.isolation' has no attribute {name!r}")
        return getattr(envknit, name)

    def __dir__() -> list[str]:
        return [*__all__, "import_hook"]
