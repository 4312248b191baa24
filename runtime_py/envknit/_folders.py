"""Makes a folder of the program's own code into a unit, for `envknit.load`."""

from __future__ import annotations

import os
import sys
import zlib
from importlib import invalidate_caches
from importlib.machinery import PathFinder, all_suffixes

from envknit import _registry
from envknit._catalog.catalog import CATALOG
from envknit._catalog.store import list_folder
from envknit._routing.state import LOCK, STATE
from envknit._routing.units import Loaded


def folder_unit(folder: str, env: str, entries: dict[str, str]) -> Loaded:
    """The unit for a folder under an environment, with `entries` among its files."""
    block = _registry.environment_block(env)
    package = _package_name(folder, env)
    with LOCK:
        unit = STATE.folders.get(package) or Loaded(package, folder, block)
        if entries.items() <= unit.entries.items() and package in STATE.folders and STATE.routing:
            return unit
    for name, file in entries.items():
        if unit.entries.get(name, file) != file:
            raise ImportError(
                f"{file} would be the same module as {unit.entries[name]}\nhint: rename one of them"
            )
    # The files may be newer than the listing that importlib has kept of their folder.
    invalidate_caches()
    names = _names_in(folder, {**unit.entries, **entries})
    with LOCK:
        unit = STATE.folders.setdefault(package, unit)
        unit.entries, unit.names = unit.entries | entries, unit.names | names
        _registry.route_folders()
    return unit


def _package_name(folder: str, env: str) -> str:
    """The same in every run and every checkout, since pickles hold it."""
    place = os.path.relpath(folder, os.path.realpath(CATALOG.environment(env).lock.folder))
    words = f"{os.path.basename(place).strip('.') or 'project'}_{env}"
    readable = "".join(each if each.isascii() and each.isalnum() else "_" for each in words)
    return f"{readable}_{zlib.crc32(os.fsencode(f'{place}/{env}')):08x}"


def _names_in(folder: str, entries: dict[str, str]) -> set[str]:
    """What `import` would find in the folder if it were a script's."""
    routes, suffixes = STATE.routes, tuple(all_suffixes())
    names = set()
    # The standard library imports on its caller's behalf, so none of its names can be taken.
    reserved = sys.stdlib_module_names | {"envknit", "__init__", "__main__"}
    for child in list_folder(folder):
        name, path = child.partition(".")[0], os.path.join(folder, child)
        if not name.isidentifier() or name in reserved:
            continue
        claim = routes.claims.get(name)
        is_installed = name in routes.namespaces or bool(claim and claim.units)
        if child[len(name) :] in suffixes:
            # A plugin is often named after the library that it imports.
            if not (name in entries and is_installed):
                names.add(name)
        elif os.path.isfile(os.path.join(path, "__init__.py")):
            names.add(name)
        elif any(each.endswith(".py") for each in list_folder(path)):
            # A folder without an `__init__.py` gives way to whatever else has its name.
            is_free = not is_installed and PathFinder.find_spec(name) is None
            names |= {name} if is_free else set()
    return names
