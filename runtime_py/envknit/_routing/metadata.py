"""Makes `importlib.metadata` and `pkg_resources` report the versions that the caller imports."""

from __future__ import annotations

import os
import sys

from envknit._formats.requirements import normalize
from envknit._routing.modules import caller
from envknit._routing.resolve import NOWHERE, resolve
from envknit._routing.routes import STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any


class _Searched(list[str]):
    """An empty search path, which tells the finders after ours that nothing is left to do."""


def _replacements(name: str | None, frame: FrameType | None) -> dict[str, str | None]:
    """The distributions for which `sys.path` would mislead, each with its true metadata folder."""
    routes = STATE.routes
    found: dict[str, str | None] = {}
    for each in [normalize(name)] if name else routes.distributions:
        claim = routes.distributions.get(each)
        unit = resolve(routes, claim, each, frame, own_wish=not name) if claim else None
        if unit is NOWHERE:
            found[each] = None
        elif unit and (layout := unit.package.layout):
            if not unit.site:
                found[each] = layout.metadata
        elif unit and not unit.resident:
            found[each] = None
    return found


def find_distributions(context: Any, frame: FrameType | None) -> list[Any]:
    if context is None:
        from importlib.metadata import DistributionFinder

        context = DistributionFinder.Context()
    if context.path is not sys.path and type(context.path) is not _Searched:
        return []
    # The standard library and each version of its backport want instances of their own classes.
    library = type(context).__init__.__globals__
    replaced = _replacements(context.name, frame)
    if "MetadataPathFinder" not in library or (not replaced and context.path is sys.path):
        return []
    import pathlib

    found = [library["PathDistribution"](pathlib.Path(path)) for path in replaced.values() if path]
    everything = type(context)(name=context.name)
    for distribution in library["MetadataPathFinder"]().find_distributions(everything):
        name = getattr(distribution, "_normalized_name", None) or distribution.metadata["Name"]
        if normalize(name or "") not in replaced:
            found.append(distribution)
    # Finders cannot veto each other's results, but they all read the path from this one object.
    vars(context)["path"] = _Searched()
    return found


class RoutedWorkingSet(dict[str, "Any"]):
    """Replaces `pkg_resources.working_set.by_key`, which old packages ask for their own version."""

    def __init__(self, library: Any) -> None:
        super().__init__(library.working_set.by_key)
        self._library = library

    def get(self, key: str, default: Any = None, /) -> Any:
        replaced = _replacements(key, caller()) if STATE.enabled and key else {}
        if not replaced:
            return super().get(key, default)
        (metadata,) = replaced.values()
        if metadata is None:
            return default
        folder, name = os.path.split(metadata)
        provider = self._library.PathMetadata(folder, metadata)
        return self._library.Distribution.from_location(folder, name, provider)
