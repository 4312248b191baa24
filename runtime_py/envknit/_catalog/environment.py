"""One environment of a lock as a graph of installed packages, for one interpreter."""

from __future__ import annotations

import os

from envknit._catalog.interpreter import Interpreter
from envknit._catalog.layout import Layout, metadata_folders
from envknit._catalog.store import Build, Store, View, choose_build
from envknit._errors import LockError, VersionNotFoundError, env_flag
from envknit._formats.locked import Entry, Lock
from envknit._formats.names import normalize
from envknit._formats.versions import satisfies

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

_NEWEST_MINOR = 40


class Package:
    """An entry with its files, if it is installed, and the packages that it depends on."""

    def __init__(self, environment: Environment, entry: Entry, build: Build | None) -> None:
        self.environment = environment
        self.entry = entry
        self.name = entry.name
        self.version = entry.version
        self.private_to = entry.private_to
        self.build = build
        self.layout: Layout | None = None
        self.dependencies: list[Package] = []
        # `Units.add` sets this number. A table from package to unit would make a snapshot slow to
        # read.
        self.unit_number: int | None = None

    def module_for(self, asked: str) -> str | None:
        """The importable name that `asked` spells, or else the main one."""
        names = self.import_names()
        spelled = [name for name in names if normalize(name) == normalize(asked)]
        return next(iter(spelled + names), None)

    def import_names(self) -> list[str]:
        """The package's importable names, with the one that its users mean first."""
        layout = self.layout
        modules = list(layout.modules or layout.namespaces) if layout else []
        # A distribution of loose modules in one folder is known by that folder.
        modules += [n for n in layout.namespaces if normalize(n) == self.name] if layout else []

        def rank(module: str) -> tuple[bool, bool, bool, bool, int]:
            spelled = normalize(module)
            aside = module.partition(".")[0] in ("test", "tests", "docs", "examples")
            private = any(part[0] == "_" or part[0].isdigit() for part in module.split("."))
            return spelled != self.name, aside, private, spelled not in self.name, module.count(".")

        return sorted(dict.fromkeys(modules), key=rank)

    def not_installed(self) -> VersionNotFoundError:
        env = self.environment
        cause = f"{self.name} {self.version} is locked in the environment {env.name!r}"
        if env.hides(self.entry):
            return VersionNotFoundError(f"{cause} as a dev package\nhint: run without --no-dev")
        return VersionNotFoundError(
            f"{cause}, but is not installed in {env.store.packages_dir}\n"
            f"hint: run `envknit install {env_flag(env.name)}`"
        )


def _accelerates(helper: Package, package: Package) -> bool:
    """Whether `helper` is the package's split-off extension.

    Such a one imports the package without declaring it, which would be a cycle, and so cannot be
    shared between two versions of it.
    """
    native = helper.build is not None and helper.build.native
    return native and helper.name.startswith(f"{package.name}-") and not helper.entry.dependencies


def closure(roots: Iterable[Package]) -> list[Package]:
    """`roots` and all that they depend on, nearest first."""
    found = list(roots)
    seen = set(found)
    for package in found:
        for dependency in package.dependencies:
            if dependency not in seen:
                seen.add(dependency)
                found.append(dependency)
    return found


class Environment:
    """The entries that apply to `python`, by default the running one, and their builds."""

    def __init__(
        self,
        store: Store,
        lock: Lock,
        name: str,
        python: Interpreter | None = None,
        view: View | None = None,
        *,
        is_running: bool = False,
    ) -> None:
        """With `view`, the packages are exactly the view's, and the lock only lends its edges."""
        self.store = store
        self.lock = lock
        self.name = name
        self.requires_python = lock.requires_python.get(name)
        self.python = python or Interpreter()
        # What the program imports: the shared packages, and private copies whose names are free.
        self.packages: dict[str, Package] = {}
        # Every private copy, by its isolated package and its name, and those whose names are taken.
        self.private: dict[str, dict[str, Package]] = {}
        self.outside: list[Package] = []
        self._views: list[View] | None = None
        try:
            self._locked_python = self._python_in_range()
            entries = lock.environments.get(name, ())
            entries = [entry for entry in entries if self._locked_python.matches(entry.marker)]
            if view:
                self._place(self._of_view(view, entries))
            else:
                self._place([Package(self, entry, self._find_build(entry)) for entry in entries])
            if is_running and store.view:
                self._take_edges(store.view)
            self._read_layouts()
            for package in [*self.packages.values(), *self.outside]:
                self._link(package)
            found = (*self.packages.values(), *self.outside)
            self.installed = [f"{each.name} {each.version}" for each in found if each.build]
        except ValueError as error:
            where = f"{lock.path}: in the environment {name!r}"
            raise LockError(f"{where}, {error}\nhint: run `envknit lock`") from None

    def everything(self) -> list[Package]:
        """The environment's packages and private copies, with all that they depend on."""
        return closure([*self.packages.values(), *self.outside])

    def helpers(self) -> list[Package]:
        """The shared packages that only isolated ones need."""
        if not self.outside:
            return []
        isolated = [self.packages[name] for name in self.private if name in self.packages]
        needed = set(closure(isolated))
        others = (package for package in self.packages.values() if package not in isolated)
        for_host = closure(
            package
            for package in others
            if not package.private_to and (package.entry.listed or package not in needed)
        )
        return [each for each in needed.difference(for_host, isolated) if not each.private_to]

    def linked_view(self) -> View | None:
        return self.store.linked_view(self.lock, self.name)

    def hides(self, entry: Entry) -> bool:
        """Whether `run --no-dev` left the package out."""
        if not entry.dev or os.environ.get("ENVKNIT_NO_DEV") != "1":
            return False
        view = self.store.view
        if not view:
            return True
        is_listed = any((e.name, e.version) == (entry.name, entry.version) for e, _ in view.graph)
        return not is_listed and view.packages.get(entry.name, ("",))[0] != entry.version

    def _python_in_range(self) -> Interpreter:
        """The lock's markers mean nothing outside its range, so they get a Python inside it."""
        wanted = self.requires_python
        if not wanted or satisfies(self.python.version, wanted):
            return self.python
        view = self.linked_view()
        versions = [view.python_version] if view else []
        versions += [f"3.{minor}.99" for minor in range(_NEWEST_MINOR)]
        return next((Interpreter(v) for v in versions if satisfies(v, wanted)), self.python)

    def _find_build(self, entry: Entry) -> Build | None:
        builds = [] if self.hides(entry) else self.store.candidates(entry, self.lock)
        if len(builds) > 1 and self._views is None:
            self._views = [view for view in (self.store.view, self.linked_view()) if view]
        # The running view comes first, so that the modules it has loaded are shared.
        views = self._views or []
        paths = [view.packages[entry.name][1] for view in views if entry.name in view.packages]
        return choose_build(builds, self.python, [os.path.realpath(path) for path in paths])

    def _of_view(self, view: View, entries: list[Entry]) -> list[Package]:
        locked = {(entry.name, entry.version): entry for entry in reversed(entries)}
        graph = view.graph or [
            (locked.get((name, version)) or Entry(name, version), folder)
            for name, (version, folder) in view.packages.items()
        ]
        return [Package(self, entry, self.store.build_at(folder)) for entry, folder in graph]

    def _place(self, packages: list[Package]) -> None:
        for package in packages:
            if not package.private_to:
                self.packages.setdefault(package.name, package)
        for package in packages:
            if package.private_to:
                self.private.setdefault(package.private_to, {})[package.name] = package
                if self.packages.setdefault(package.name, package) is not package:
                    self.outside.append(package)

    def _take_edges(self, view: View) -> None:
        """The view knows the extras in use. With other edges, its packages would load twice."""
        for entry, _ in view.graph:
            package = self.private.get(entry.private_to or "", self.packages).get(entry.name)
            if package and (package.version, package.private_to) == (
                entry.version,
                entry.private_to,
            ):
                package.entry.dependencies = entry.dependencies

    def _read_layouts(self) -> None:
        installed = frozenset(name for name, package in self.packages.items() if package.build)
        for package in (*self.packages.values(), *self.outside):
            if package.build:
                package.layout = Layout(package.build, package.name, installed)
        for side in (self.packages, *(self.packages | own for own in self.private.values())):
            self._share_folders([package.layout for package in side.values() if package.layout])

    @staticmethod
    def _share_folders(layouts: list[Layout]) -> None:
        shared: set[str] = set()
        while True:
            owners: dict[str, list[Layout]] = {}
            for layout in layouts:
                for module in layout.modules.keys() - shared:
                    owners.setdefault(module, []).append(layout)
            clashes = {module: found for module, found in owners.items() if len(found) > 1}
            if not clashes:
                return
            for module, found in clashes.items():
                shared.add(module)
                for layout in found:
                    layout.share(module)

    def _link(self, package: Package) -> None:
        bundled = self._unpack(package)
        for member in (package, *bundled.values()):
            edges = member.entry.dependencies
            if edges is None:
                edges = member.layout.requirements() if member.layout else []
            for name, marker in edges:
                target = bundled.get(name) or self._target(member, name)
                if target and target is not member and self._counts(member, marker):
                    member.dependencies.append(target)
                    if _accelerates(target, member):
                        target.dependencies.append(member)
        package.dependencies += bundled.values()

    def _target(self, package: Package, name: str) -> Package | None:
        """An isolated package and its private copies get one of those where there is one."""
        own = self.private.get(package.private_to or package.name, {}).get(name)
        shared = self.packages.get(name)
        return own or (shared if shared and not shared.private_to else None)

    def _counts(self, package: Package, marker: str | None) -> bool:
        # A lock lists only the extras in use, while a package's own metadata lists them all.
        locked = package.entry.dependencies is not None
        try:
            return any(
                python.matches(marker, any_extra=locked)
                for python in (self._locked_python, self.python)
            )
        except ValueError:
            if locked:
                raise
            return True

    def _unpack(self, package: Package) -> dict[str, Package]:
        """The dependencies in an unmanaged folder that the environment has nowhere else."""
        bundled: dict[str, Package] = {}
        build = package.build
        if not build or not build.unmanaged:
            return bundled
        for name, (version, _) in metadata_folders(build.folder).items():
            locked = self.packages.get(name)
            if locked and (locked.build or locked.version != version):
                continue
            member = locked or Package(self, Entry(name, version), build)
            member.build, member.layout = build, Layout(build, name)
            bundled[name] = member
        return bundled
