"""Finds the modules of code that was given to `envknit.load`, and those beside it."""

from __future__ import annotations

import os
import sys
from importlib._bootstrap_external import spec_from_file_location
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader

from envknit._hooks.aliases import alias_spec
from envknit._hooks.other_finders import ask, finders_for
from envknit._routing.askers import TAG, nearest, owner_of
from envknit._routing.blocks import Scope
from envknit._routing.contradictions import contradiction, versions_behind
from envknit._routing.origins import namespace_of
from envknit._routing.owners import PROGRAM
from envknit._routing.state import LOCK, MODULES, STATE
from envknit._routing.units import Loaded
from envknit._routing.warning import warn_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence
    from types import FrameType
    from typing import Any


def find_in_folder(unit: Loaded, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
    """`name` is a module's full name, below the unit's package."""
    parent, _, child = name.rpartition(".")
    if not parent:
        package = ModuleSpec(name, None, is_package=True)
        package.submodule_search_locations = [unit.folder]
        return package
    above = namespace_of(dict.get(MODULES, parent)).get("__name__", parent)
    if above != parent:
        # The parent is the host's package, so its modules are the host's too.
        is_there = PathFinder.find_spec(f"{above}.{child}", path) is not None
        return alias_spec(name, f"{above}.{child}") if is_there else None
    spec: ModuleSpec | None
    if parent == unit.name and child in unit.entries:
        file = unit.entries[child]
        spec = spec_from_file_location(name, file, loader=SourceFileLoader(name, file))
    else:
        folders = [unit.places.get(child, unit.folder)] if parent == unit.name else path
        # A module may serve its children by a finder of its own, as `six` does.
        finders = [PathFinder] if parent == unit.name else finders_for(unit)
        spec = next(filter(None, (ask(finder, name, folders) for finder in finders)), None)
        if spec and name.split(".")[1] not in unit.entries and (shared := _shared(unit, spec)):
            return alias_spec(name, shared)
    if spec is not None:
        setattr(spec, TAG, unit)
    return spec


def _loaded_from(file: str | None) -> Iterator[tuple[str, dict[str, Any]]]:
    """The modules in the real dict that came from this file."""
    for name, module in list(dict.items(MODULES)) if file else ():
        namespace = namespace_of(module)
        other = namespace.get("__file__")
        is_alike = isinstance(other, str) and os.path.basename(other) == os.path.basename(str(file))
        if is_alike and os.path.realpath(str(other)) == os.path.realpath(str(file)):
            yield name, namespace


def _shared(unit: Loaded, spec: ModuleSpec) -> str | None:
    """The host's name for a file that it has imported, as it has its plugin API."""
    routes = STATE.routes
    for name, namespace in _loaded_from(spec.origin):
        if isinstance(owner_of(routes, namespace), Loaded):
            continue
        found = contradiction(routes, versions_behind(routes, name), Scope(unit.block, None))
        frame = nearest(routes, sys._getframe())[1]
        if found and frame:
            warn_at(
                frame,
                f"the host has imported {name}, so it is shared and keeps {found[0]}, though the "
                f"environment {unit.block.env!r} has {found[1]}",
                "keep a loaded file and its helpers in a folder apart from the host's modules",
            )
        return name
    return None


def find_in_anothers_folder(name: str, caller: FrameType | None) -> ModuleSpec | None:
    """Loaded code gets its own copy of a module that other loaded code has put on `sys.path`."""
    places = [unit.places[name] for unit in list(STATE.folders.values()) if name in unit.places]
    asker = nearest(STATE.routes, caller)[0]
    spec = PathFinder.find_spec(name) if places and isinstance(asker, Loaded) else None
    origin = os.path.abspath(spec.origin) if spec and spec.origin else ""
    for place in places:
        if isinstance(asker, Loaded) and origin.startswith(os.path.join(place, name)):
            with LOCK:
                asker.places, asker.names = asker.places | {name: place}, asker.names | {name}
            return find_in_folder(asker, f"{asker.name}.{name}", None)
    return None


def note_import_by_host(name: str, path: Sequence[str] | None, caller: FrameType | None) -> None:
    """Warn where the host is about to load a module again that loaded code took for its own."""
    routes = STATE.routes
    units = [unit for unit in STATE.folders.values() if name in unit.names - unit.entries.keys()]
    asker, frame = nearest(routes, caller)
    if not units or asker is not PROGRAM or frame is None:
        return

    def is_private(file: str | None) -> bool:
        return any(owner_of(routes, namespace) in units for _, namespace in _loaded_from(file))

    spec = PathFinder.find_spec(name, path)
    # The host may import a file that it has loaded, helpers and all, to compare the two.
    if spec and is_private(spec.origin) and not is_private(frame.f_globals.get("__file__")):
        warn_at(
            frame,
            f"code given to envknit.load(env={units[0].block.env!r}) has its own copy of {name}, "
            "and this import makes another, on the default versions",
            f"import {name} before calling envknit.load() to share it",
        )
