"""Makes a bare interpreter import the chosen packages: a worker's, or a sub-interpreter's."""

from __future__ import annotations

import os
import site
import sys
from collections.abc import Collection, Iterator, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any


class _Finder(PathFinder):
    """Python's own finder, adjusted where a list of folders differs from a virtualenv."""

    builds: Sequence[str] = ()
    owners: Mapping[str, str] = {}
    hidden: Collection[str] = ()

    @classmethod
    def find_spec(
        cls, fullname: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if fullname in cls.owners:
            path = [cls.owners[fullname]]
        spec = super().find_spec(fullname, path, target)
        if spec is None:
            return None
        folders = spec.submodule_search_locations
        if cls.hidden and (next(iter(folders), None) if folders else spec.origin) in cls.hidden:
            return None
        if isinstance(folders, list) and folders:
            # Several wheels may fill one package's folder.
            parts = fullname.split(".")
            shares = [os.path.join(build, *parts) for build in cls.builds]
            if folders[0] in shares:
                folders += [s for s in shares if s != folders[0] and os.path.isdir(s)]
        return spec

    @classmethod
    def find_distributions(cls, *args: Any, **kwargs: Any) -> Iterator[Any]:
        # A hidden package's entry points would be listed, and then fail to load.
        from importlib.metadata import MetadataPathFinder

        found = MetadataPathFinder().find_distributions(*args, **kwargs)
        return (each for each in found if str(getattr(each, "_path", "")) not in cls.hidden)


def extend_path(
    folders: Sequence[str],
    builds: Sequence[str],
    owners: Sequence[tuple[str, str]],
    hidden: Sequence[str],
) -> None:
    """Append `folders` to the standard library's, and run their start-up files.

    `builds` are those that hold one wheel each. `owners` gives the folder for each module that
    others may bundle too. `hidden` are files and folders that are not to be found.
    """
    _Finder.builds, _Finder.owners, _Finder.hidden = builds, dict(owners), frozenset(hidden)
    if len(builds) > 1 or owners or hidden:
        sys.meta_path[:] = [_Finder if each is PathFinder else each for each in sys.meta_path]
    # All folders come first, since one's `.pth` file may import from another.
    sys.path += folders
    files = [
        (folder, name)
        for folder in folders
        for name in sorted(os.listdir(folder))
        if not name.startswith(".") and os.path.join(folder, name) not in hidden
    ]
    if not hasattr(site, "StartupState"):
        for folder, name in files:
            if name.endswith(".pth"):
                site.addpackage(folder, name, None)
        return
    # From 3.15 on, every path is added before any code runs, and a `.start` file replaces the code
    # of its `.pth` file (PEP 829). The public way to do that cannot leave a file out.
    state = site.StartupState(set(sys.path))
    for folder, name in files:
        if name.endswith(".pth"):
            state._read_pth_file(folder, name)
        elif name.endswith(".start"):
            state._read_start_file(folder, name)
    state.process()
