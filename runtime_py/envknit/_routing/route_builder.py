"""Turns loaded environments into routes: which units are defaults, and which are residents."""

from __future__ import annotations

import os
import sys

from envknit._catalog.environment import Environment
from envknit._catalog.layout import metadata_folders
from envknit._catalog.store import list_folder
from envknit._formats.versions import same_version
from envknit._routing.routes import Routes
from envknit._routing.state import MODULES, STATE
from envknit._routing.units import Locked, Units, union

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


def program_modules() -> set[str]:
    """The modules beside the script, which come before installed packages, as in a virtualenv."""
    script = getattr(dict.get(MODULES, "__main__"), "__file__", None)
    folders = {os.path.dirname(os.path.realpath(script))} if script else set()
    try:
        folders.add(os.getcwd())
    except FileNotFoundError:
        return set()
    found = set()
    for folder in folders & {os.path.abspath(str(entry)) for entry in sys.path}:
        children = list_folder(folder)
        # Under `python -m`, the script may be an installed module, and its neighbours are too.
        if os.path.basename(folder) == "site-packages" or (
            ".envknit" in children and os.path.isfile(os.path.join(folder, ".envknit/build.json"))
        ):
            continue
        for child in children:
            if child.endswith(".py") or os.path.isfile(os.path.join(folder, child, "__init__.py")):
                found.add(child.removesuffix(".py"))
    return found


class RouteBuilder:
    """Accumulates environments. Its caller holds `LOCK`."""

    def __init__(self) -> None:
        self.units = Units()
        self.members: dict[Environment, int] = {}
        self.view: Environment | None = None
        # The modules whose absence from the real dict the routes rely on. None where they rely on
        # more of this process than that.
        self.assumed_absent: list[str] | None = []
        # By name: `chosen` has what `set_default` chose, and `_defaults` the unit that was offered
        # first.
        self.chosen: dict[str, Locked] = {}
        self._defaults: dict[str, Locked] = {}
        self._in_view: list[Locked] = []
        self._primary = 0
        self._layouts: dict[Locked, list[tuple[dict[str, str], dict[str, str]]]] = {}
        self._resident_names: dict[str, Locked] = {}
        self._has_resident: set[str] = set()
        self._versions_on_path: dict[str, str] | None = None

    def _add(self, environment: Environment) -> list[Locked]:
        """Give the units that the program itself can import from the environment."""
        everything = environment.everything()
        self.units.add(everything)
        of, outside = self.units.of, set(environment.outside)
        visible = [package for package in everything if package not in outside]
        self.members[environment] = union(of(package).bit for package in visible)
        # An isolated package has a side of its own, where its private copies replace the others.
        sides = {None: visible} | {
            owner: [*own.values(), *(p for p in visible if p.name not in own)]
            for owner, own in environment.private.items()
        }
        for owner, packages in sides.items():
            side = union(of(package).bit for package in packages)
            for package in packages:
                keeper = package.private_to or (package.name if package.name in sides else None)
                if keeper in (None, owner) and side not in of(package).sides:
                    of(package).sides.append(side)
        for package in environment.helpers():
            of(package).is_helper = True
        for package in everything:
            layouts = self._layouts.setdefault(of(package), [])
            if package.layout:
                layouts.append((package.layout.modules, package.layout.namespaces))
        return [of(package) for package in visible]

    def add_view(self, view: Environment, site: str) -> None:
        """The running view's packages are on `sys.path` already, so they are the residents."""
        self.view = view
        self._in_view = self._add(view)
        for unit in self._in_view:
            if unit.name not in self._has_resident:
                unit.site = site
                self._settle_in(unit)
        self._primary = self.members[view]

    def add(self, environments: list[Environment], *, running: bool, overrule: bool) -> None:
        """`running` says that the first of them is the one that the view was made for.

        A program that loads only another environment, or another lock, means those versions.
        """
        earlier = self._defaults
        self._defaults = {} if overrule else earlier
        for environment in environments:
            if environment not in self.members:
                self._offer(self._in_view if running else [])
                first = not self._primary
                # Only the first environment's missing packages are worth failing an import for.
                self._offer(
                    unit
                    for unit in self._add(environment)
                    if unit.package.build or (first and not unit.package.entry.dev)
                )
                self._primary = self._primary or self.members[environment]
                self._offer(self._in_view)
        self._offer([*earlier.values(), *self._in_view])

    def _offer(self, units: Iterable[Locked]) -> None:
        for unit in units:
            if self._defaults.setdefault(unit.name, unit) is unit and self._may_reside(unit):
                self._settle_in(unit)

    def defaults(self) -> dict[str, Locked]:
        """The defaults by precedence, which decides where two distributions offer one module."""
        return self.chosen | self._defaults | self.chosen

    def _settle_in(self, unit: Locked) -> None:
        unit.resident = True
        self._has_resident.add(unit.name)
        for modules, _ in self._layouts[unit]:
            self._resident_names.update(dict.fromkeys(modules, unit))

    def _may_reside(self, unit: Locked) -> bool:
        """Whether the real dict is free for the unit, or holds just its own modules."""
        if unit.name in self._has_resident or unit.modules:
            return False
        if not unit.package.build:
            self.assumed_absent = None
            return self._is_on_path(unit)
        for modules, _ in self._layouts[unit]:
            for name, path in modules.items():
                other = self._resident_names.get(name)
                if other and not any(other.bit & side for side in unit.sides):
                    return False
                module = dict.get(MODULES, name)
                if module is not None:
                    self.assumed_absent = None
                elif self.assumed_absent is not None:
                    self.assumed_absent.append(name)
                file = os.path.realpath(getattr(module, "__file__", None) or "") if module else path
                if not other and not file.startswith(path):
                    return False
        return True

    def _is_on_path(self, unit: Locked) -> bool:
        """Whether `sys.path` has the locked version, as a virtualenv made from an export does."""
        if self._versions_on_path is None:
            folders = [metadata_folders(str(entry) or ".") for entry in reversed(sys.path)]
            self._versions_on_path = {n: v for found in folders for n, (v, _) in found.items()}
        return same_version(self._versions_on_path.get(unit.name, ""), unit.package.version)

    def publish(self) -> None:
        defaults = self.defaults().values()
        loaded = {name for folder in STATE.folders.values() for name in folder.names}
        STATE.routes = Routes(self._layouts, defaults, self._primary, program_modules(), loaded)

    def needs_routing(self) -> bool:
        """Whether the real dict could give a plain `import` something else than the default."""
        return any(
            claim.default
            and (claim.default.package.build or dict.__contains__(MODULES, claim.name))
            for claim in STATE.routes.displaced
        )


BUILDER = RouteBuilder()
