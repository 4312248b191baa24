"""`importlib.metadata` and its backport search `sys.path`, which holds only the default versions.

They ask every finder too, and ours hands the question to this file.
"""

from __future__ import annotations

import sys

from envknit._formats.names import normalize
from envknit._routing.distributions import true_metadata

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any


class _Searched(list[str]):
    """Stands for `sys.path` in a question, and holds what is left for the finders after ours."""


def find_distributions(context: Any, frame: FrameType | None) -> list[Any]:
    if context is None:
        from importlib.metadata import DistributionFinder

        context = DistributionFinder.Context()
    if context.path is not sys.path and type(context.path) is not _Searched:
        return []
    # The standard library and each version of its backport want instances of their own classes.
    library = type(context).__init__.__globals__
    replaced = true_metadata(context.name, frame)
    # The backport is a package, so `sys.path` would show it the folders of its caller's versions.
    real = list.copy(sys.path)
    if "MetadataPathFinder" not in library or (not replaced and context.path is sys.path):
        vars(context)["path"] = _Searched(real)
        return []
    import pathlib

    found = [library["PathDistribution"](pathlib.Path(path)) for path in replaced.values() if path]
    everything = type(context)(name=context.name, path=real)
    for distribution in library["MetadataPathFinder"]().find_distributions(everything):
        name = getattr(distribution, "_normalized_name", None) or distribution.metadata["Name"]
        if normalize(name or "") not in replaced:
            found.append(distribution)
    # Finders cannot veto each other's results, but they all read the path from this one object.
    vars(context)["path"] = _Searched()
    return found
