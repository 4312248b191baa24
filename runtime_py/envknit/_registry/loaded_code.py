"""Makes a folder of the program's own code into a unit, for `envknit.load`."""

from __future__ import annotations

import os
import zlib
from importlib import invalidate_caches

from envknit._catalog.catalog import CATALOG
from envknit._hooks.added_folders import adopt_subfolders, names_in
from envknit._registry import registry
from envknit._routing.state import LOCK, STATE
from envknit._routing.units import Loaded


def register_folder(folder: str, env: str, entries: dict[str, str]) -> Loaded:
    """The unit for a folder under an environment, with `entries` among its files."""
    block = registry.environment_block(env)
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
    names = names_in(folder, {**unit.entries, **entries})
    with LOCK:
        unit = STATE.folders.setdefault(package, unit)
        unit.entries, unit.names = unit.entries | entries, unit.names | names
        registry.route_folders()
    adopt_subfolders(unit)
    return unit


def _package_name(folder: str, env: str) -> str:
    """The same in every run and every checkout, since pickles hold it."""
    project = os.path.realpath(CATALOG.environment(env).lock.folder)
    is_on_same_drive = os.path.splitdrive(folder)[0] == os.path.splitdrive(project)[0]
    place = (os.path.relpath(folder, project) if is_on_same_drive else folder).replace(os.sep, "/")
    words = f"{os.path.basename(place).strip('.') or 'project'}_{env}"
    readable = "".join(each if each.isascii() and each.isalnum() else "_" for each in words)
    return f"{readable}_{zlib.crc32(os.fsencode(f'{place}/{env}')):08x}"
