"""Hands this process's versions over to a child."""

from __future__ import annotations

from envknit import _registry
from envknit._catalog.catalog import CATALOG
from envknit._routing.blocks import SCOPE, Scope


def _inherit(sources: list[tuple[str, str]], blocks: list[tuple[str, ...]]) -> None:
    """Runs in a spawned child, after its main module and before its target is unpickled."""
    for path, env in sources:
        if not any((each.lock.path, each.name) == (path, env) for each in CATALOG.environments):
            # `register_package` names its environments `name==version`.
            name, is_folder, version = env.partition("==")
            if is_folder:
                _registry.VersionRegistry().register_package(name, version, path or None)
            else:
                _registry.VersionRegistry().load_from_lock(path, env)
    for env, *package in blocks:
        if package:
            block = _registry.package_block(_registry.find(package[0], package[1], env))
        else:
            block = _registry.environment_block(env)
        _registry.activate(block)
        SCOPE.set(Scope(block, SCOPE.get()))


class Heritage:
    def __init__(self, blocks: list[tuple[str, ...]]) -> None:
        self._blocks = blocks

    def __reduce__(self) -> tuple[object, ...]:
        sources = [(each.lock.path, each.name) for each in CATALOG.environments]
        return _inherit, (sources, self._blocks)
