"""The `sys.meta_path` finder, which loads each name from the unit that its importer gets."""

from __future__ import annotations

import os
import sys
from _thread import get_ident
from importlib.machinery import ExtensionFileLoader, ModuleSpec, PathFinder

from envknit._catalog.interpreter import standard_folders
from envknit._hooks import switch
from envknit._hooks.absences import why_hidden, why_lacking
from envknit._hooks.adapting import load_adapter
from envknit._hooks.aliases import alias_spec
from envknit._hooks.loaded_code import find_in_anothers_folder, find_in_folder, note_import_by_host
from envknit._hooks.namespaces import NamespacePath, namespace_spec
from envknit._hooks.other_finders import OurFinder, ask, finders_for
from envknit._hooks.sys_path import follow_path
from envknit._native import extensions
from envknit._routing.askers import TAG, caller
from envknit._routing.blocks import SCOPE
from envknit._routing.lookup import IMPORT, LISTING, look_up
from envknit._routing.state import STATE
from envknit._routing.units import Loaded, Locked, Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from types import ModuleType
    from typing import Any

    from envknit._routing.routes import Claim

# Searches under way, since a finder that we consult may consult all of `sys.meta_path` in turn.
_searching: set[tuple[int, str]] = set()


class VersionedFinder(OurFinder):
    """Finds locked packages. `envknit.enable()` installs one; all share the process's registry."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if STATE.routing:
            follow_path(caller())
        routes = STATE.routes
        claim = routes.claim(name)
        if claim is None:
            return _unclaimed(name, path)
        search = (get_ident(), name)
        unit = None if search in _searching else look_up(routes, claim, name, caller(), IMPORT)
        if isinstance(unit, Loaded):
            return find_in_folder(unit, f"{unit.name}.{name}", path)
        if unit is None:
            if search not in _searching:
                if spec := find_in_anothers_folder(name, caller()):
                    return spec
                note_import_by_host(name, path, caller())
            return None if claim.units else _unclaimed(name, path)
        _searching.add(search)
        try:
            return _find(claim, unit, name, path, target)
        finally:
            _searching.discard(search)

    def find_distributions(self, context: Any = None) -> list[Any]:
        found: list[Any] = load_adapter("for_metadata").find_distributions(context, caller())
        return found

    def iter_modules(self, prefix: str = "") -> list[tuple[str, bool]]:
        """The top-level modules that `pkgutil.iter_modules()` would miss on `sys.path`."""
        routes, frame, found = STATE.routes, caller(), []
        for name, claim in routes.claims.items():
            unit = None if "." in name else look_up(routes, claim, name, frame, LISTING)
            if (
                isinstance(unit, Locked)
                and not unit.site
                and (location := claim.units.get(unit.original))
            ):
                found.append((prefix + name, os.path.isdir(location)))
        return found

    def invalidate_caches(self) -> None:
        """Nothing to do: builds never change, and `PathFinder` holds the folder listings."""


def _find(
    claim: Claim, unit: Unit, name: str, path: Sequence[str] | None, target: ModuleType | None
) -> ModuleSpec | None:
    routes = STATE.routes
    if not isinstance(unit, Locked):
        return _not_found(name, path, why_hidden(claim))
    if not unit.package.build:
        if unit.resident:
            return None
        raise unit.package.not_installed()
    if not STATE.routing:
        if all(side & ~routes.residents for side in unit.sides):
            switch.start_routing()
        elif unit.site:
            return None
    if unit.twins is None:
        unit.twins = not unit.bit & routes.primary and (not unit.resident or bool(SCOPE.get()))

    others = finders_for(unit)
    if name == claim.name and (path is not None or not unit.site):
        spec = _find_root(unit, name, claim.units[unit.original])
        searched = [os.path.dirname(claim.units[unit.original])]
    else:
        searched = list(path or ())
        spec = next(filter(None, (ask(finder, name, path, target) for finder in others)), None)
        if name == claim.name and spec and _is_anothers(claim, unit, spec):
            spec = _find_root(unit, name, claim.units[unit.original])
    if spec is None and name in routes.namespaces:
        spec = namespace_spec(name, ())
    if spec is None:
        extensions.refuse_foreign(unit, name, searched)
        return _not_found(name, path, why_lacking(unit)) if STATE.routing else None
    locations = spec.submodule_search_locations
    if spec.loader is None and locations is not None and not isinstance(locations, NamespacePath):
        # importlib's own path would follow whichever version of the parent the next caller sees.
        spec = namespace_spec(name, list(locations))
    elif type(spec.loader) is ExtensionFileLoader:
        extensions.prepare(unit, spec)
    if not unit.site:
        follow_path()
        setattr(spec, TAG, unit)
        # An equal string that only this module has, by which `closed_over` knows it. With the
        # original interned, the copy can never become the one that all code shares.
        spec.name = "".join(list(sys.intern(spec.name)))
    return spec


def _is_anothers(claim: Claim, unit: Locked, spec: ModuleSpec) -> bool:
    """Whether `sys.path` led to another version: a locked one, or one that loaded code bundles."""
    own, origin = claim.units[unit.original], spec.origin or ""
    others = [path for path in claim.units.values() if path and path != own]
    for code in list(STATE.folders.values()):
        others += [os.path.join(folder, claim.name) for folder in code.added]
    return any(origin.startswith((path + os.sep, f"{path}.")) for path in others)


def _find_root(unit: Locked, name: str, location: str) -> ModuleSpec | None:
    layout = unit.package.layout
    if layout and name in layout.namespaces and name not in layout.modules:
        return namespace_spec(name, ())
    if layout and unit.site and location.startswith(layout.build.folder):
        location = unit.site + location.removeprefix(layout.build.folder)
    folder, stem = os.path.split(location)
    if stem == name.rpartition(".")[2]:
        # A package may put a folder of its own on the path, and then import itself from there.
        added = [entry for entry in sys.path if f"{entry}{os.sep}".startswith(location + os.sep)]
        return PathFinder.find_spec(name, [*added, folder])
    # An editable project can map a package onto a folder of another name.
    found = PathFinder.find_spec(stem, [folder])
    if found is None or found.origin is None:
        return None
    from importlib._bootstrap_external import spec_from_file_location

    return spec_from_file_location(name, found.origin)


def _not_found(name: str, path: Sequence[str] | None, cause: str) -> ModuleSpec | None:
    """Give None where that ends the search, and raise where another finder would find it."""
    others = [finder for finder in sys.meta_path if not isinstance(finder, VersionedFinder)]
    if any(ask(finder, name, path) for finder in others):
        raise ModuleNotFoundError(f"No module named {name!r}: {cause}", name=name)
    return None


def _unclaimed(name: str, path: Sequence[str] | None) -> ModuleSpec | None:
    top, _, rest = name.partition(".")
    if top in STATE.aliases:
        block, real = STATE.aliases[top]
        return alias_spec(name, f"{real}.{rest}" if rest else real, block)
    if top in STATE.folders:
        return find_in_folder(STATE.folders[top], name, path)
    portions = STATE.routes.namespaces.get(name)
    if portions and not all(unit.site for unit in portions):
        found = PathFinder.find_spec(name, path)
        if found is None or found.loader is None:
            return namespace_spec(name, (found and found.submodule_search_locations) or ())
    elif STATE.strict and path is None and not portions and not _is_standard(name):
        raise ModuleNotFoundError(
            f"No module named {name!r} is locked, and envknit is in strict mode\n"
            "hint: run `envknit add PACKAGE`, or call envknit.enable(strict=False)",
            name=name,
        )
    return None


def _is_standard(name: str) -> bool:
    if name in sys.stdlib_module_names or name in sys.builtin_module_names or name == "envknit":
        return True
    # That list leaves out generated modules such as `_sysconfigdata_*`, and the test suite.
    return bool(PathFinder.find_spec(name, standard_folders()))
