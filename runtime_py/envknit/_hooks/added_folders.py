"""Loaded code's own modules: those beside it, and those in folders that it puts on `sys.path`."""

from __future__ import annotations

import os
import sys
from importlib.machinery import PathFinder, all_suffixes

from envknit._catalog.layout import metadata_folders
from envknit._catalog.store import list_folder
from envknit._routing.askers import nearest
from envknit._routing.route_builder import BUILDER
from envknit._routing.state import LOCK, MODULES, STATE
from envknit._routing.units import Loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Collection, Iterable
    from types import FrameType

# A child of `multiprocessing` inherits `sys.path`, and learns here which entries loaded code added.
_VARIABLE = "ENVKNIT_ADDED_FOLDERS"
# For each entry that `sys.path` has had, whether the host added it, and not loaded code.
_is_hosts = dict.fromkeys(filter(None, os.environ.get(_VARIABLE, "").split(os.pathsep)), False)


def _is_installed(name: str) -> bool:
    claim = STATE.routes.claims.get(name)
    return name in STATE.routes.namespaces or bool(claim and claim.units)


def names_in(folder: str, entries: Collection[str] = ()) -> set[str]:
    """What `import` would find in the folder if it were a script's. `load` was given `entries`."""
    suffixes = tuple(all_suffixes())
    names = set()
    # The standard library imports on its caller's behalf, so none of its names can be taken.
    reserved = sys.stdlib_module_names | {"envknit", "__init__", "__main__"}
    for child in list_folder(folder):
        name, path = child.partition(".")[0], os.path.join(folder, child)
        if not name.isidentifier() or name in reserved:
            continue
        if child[len(name) :] in suffixes:
            # A plugin is often named after the library that it imports.
            if not (name in entries and _is_installed(name)):
                names.add(name)
        elif os.path.isfile(os.path.join(path, "__init__.py")):
            names.add(name)
        elif any(each.endswith(".py") for each in list_folder(path)):
            # A folder without an `__init__.py` gives way to whatever else has its name.
            is_free = not _is_installed(name) and PathFinder.find_spec(name, _hosts_path()) is None
            names |= {name} if is_free else set()
    return names


def _hosts_path(before: str | None = None) -> list[str]:
    """The host's entries of `sys.path`, or those that come before a folder."""
    found = []
    for entry in list(sys.path):
        if isinstance(entry, str) and os.path.abspath(entry) == before:
            break
        if isinstance(entry, str) and _is_hosts.get(entry, True):
            found.append(entry)
    return found


def _holds(folder: str, path: str) -> bool:
    return os.path.join(os.path.realpath(path), "").startswith(
        os.path.join(os.path.realpath(folder), "")
    )


def is_new(entry: object) -> bool:
    return isinstance(entry, str) and entry not in _is_hosts


def note_entries(entries: Iterable[object], frame: FrameType | None) -> None:
    """Called when `frame` has put entries on `sys.path`."""
    asker = nearest(STATE.routes, frame)[0] if STATE.folders else None
    for entry in entries:
        if isinstance(entry, str):
            # The project's own folder is the host's, whoever adds it.
            is_own = isinstance(asker, Loaded) and not _holds(entry, _project_of(asker))
            if not _is_hosts.setdefault(entry, not is_own) and isinstance(asker, Loaded):
                adopt(asker, os.path.abspath(entry))
                added = (each for each, is_hosts in list(_is_hosts.items()) if not is_hosts)
                os.environ[_VARIABLE] = os.pathsep.join(added)


def _project_of(unit: Loaded) -> str:
    return unit.block.environment.lock.folder


def adopt_subfolders(unit: Loaded) -> None:
    """A plugin's subfolders may be on the path already, from its host or from an earlier load."""
    entries = [os.path.abspath(entry) for entry in list(sys.path) if isinstance(entry, str)]
    inside = [entry for entry in entries if _holds(unit.folder, entry)]
    is_hosts_too = any(_holds(entry, unit.folder) for entry in inside)
    if not is_hosts_too and not _holds(unit.folder, _project_of(unit)):
        for entry in inside:
            adopt(unit, entry)


def adopt(unit: Loaded, folder: str) -> None:
    """Make the folder's modules the unit's own, as far as its place on `sys.path` lets it."""
    if folder in unit.added:
        return
    earlier = _hosts_path(before=folder)
    is_after_packages = os.path.dirname(os.__file__) in earlier
    names = {
        name
        for name in names_in(folder) - unit.entries.keys()
        if not (earlier and (name in unit.names or _has_module(earlier, name)))
        and not (is_after_packages and _is_installed(name))
    }
    if metadata_folders(folder):
        # Bundled distributions may rely on their real names, so they keep those that are free.
        others = [each for other in list(STATE.folders.values()) for each in other.added]
        others += [entry for entry in _hosts_path() if os.path.abspath(entry) != folder]
        names = {
            name
            for name in names
            if _is_installed(name)
            or dict.__contains__(MODULES, name)
            or name in unit.names
            or _has_module(others, name)
        }
    with LOCK:
        unit.added = (*unit.added, folder)
        unit.places = unit.places | dict.fromkeys(names, folder)
        unit.names |= names
        BUILDER.publish()


def _has_module(folders: list[str], name: str) -> bool:
    spec = PathFinder.find_spec(name, folders)
    return spec is not None and spec.loader is not None
