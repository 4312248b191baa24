"""Which packages another interpreter sees, and the folders that it finds them in."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import NamedTuple

from envknit._catalog.environment import Package, closure
from envknit._catalog.store import View, list_folder


class SearchPath(NamedTuple):
    """The arguments of `apply.extend_path`."""

    folders: tuple[str, ...]
    builds: tuple[str, ...] = ()
    owners: tuple[tuple[str, str], ...] = ()
    hidden: tuple[str, ...] = ()


def with_optional_dependencies(package: Package) -> list[Package]:
    """`package`, its dependencies, and what its environment has of their optional ones.

    So pandas finds an openpyxl that was added beside it, though no extra was asked for.
    """
    others = package.environment.packages
    members = closure([package])
    while len(members) < len(others):
        wanted = {name for m in members if m.layout for name, _ in m.layout.requirements()}
        taken = {member.name: member for member in members}
        optional = [
            other
            for name, other in others.items()
            if name in wanted
            and other.build
            and not other.entry.dev
            and other not in members
            # An optional dependency must not bring the shared version of what is a private copy
            # here.
            and all(taken.get(each.name, each) is each for each in closure([other]))
        ]
        if not optional:
            break
        members = closure([*members, *optional])
    return members


def loose_path(packages: Sequence[Package]) -> SearchPath:
    """Each package in its own folder."""
    builds = {package.build.folder: package.build for package in packages if package.build}
    # An unmanaged folder may bundle other versions of what the lock has elsewhere.
    bundling = len(builds) > 1 and any(build.unmanaged for build in builds.values())
    owners = {
        module: os.path.dirname(path)
        for package in reversed(packages)
        if bundling and package.layout
        for module, path in package.layout.modules.items()
    }
    ours = [folder for folder, build in builds.items() if not build.unmanaged]
    return SearchPath(tuple(builds), tuple(ours), tuple(owners.items()))


def view_path(view: View, packages: Sequence[Package]) -> SearchPath | None:
    """The view less its other packages, or None if it is older than the lock."""
    linked = {os.path.realpath(folder) for _, folder in view.packages.values()}
    wanted = {package.build.folder for package in packages if package.build}
    if not wanted <= linked:
        return None
    hidden = {name for folder in linked - wanted for name in list_folder(folder)}
    if hidden:
        hidden -= {name for folder in wanted for name in list_folder(folder)}
    site = os.path.realpath(view.site_packages)
    return SearchPath((site,), hidden=tuple(os.path.join(site, name) for name in sorted(hidden)))
