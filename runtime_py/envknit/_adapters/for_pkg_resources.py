"""Old packages ask `pkg_resources` for their own version, and it lists `sys.path` only once."""

from __future__ import annotations

import os

from envknit._routing.askers import caller
from envknit._routing.distributions import true_metadata
from envknit._routing.state import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class _RoutedWorkingSet(dict[str, "Any"]):
    """Replaces `pkg_resources.working_set.by_key`."""

    def __init__(self, library: Any) -> None:
        super().__init__(library.working_set.by_key)
        self._library = library

    def get(self, key: str, default: Any = None, /) -> Any:
        replaced = true_metadata(key, caller()) if STATE.enabled and key else {}
        if not replaced:
            return super().get(key, default)
        (metadata,) = replaced.values()
        if metadata is None:
            return default
        folder, name = os.path.split(metadata)
        provider = self._library.PathMetadata(folder, metadata)
        return self._library.Distribution.from_location(folder, name, provider)


def adapt(library: Any) -> None:
    # This is never undone: it passes everything through once the runtime is disabled.
    if type(getattr(getattr(library, "working_set", None), "by_key", None)) is dict:
        library.working_set.by_key = _RoutedWorkingSet(library)
