"""Works out, from a name and a version, the Python and the folders that a worker starts with."""

from __future__ import annotations

import os
import sys
import warnings
from typing import NamedTuple

from envknit._catalog.catalog import CATALOG, Catalog
from envknit._catalog.environment import Environment, Package, closure
from envknit._catalog.interpreter import Interpreter
from envknit._catalog.layout import Layout, metadata_folders
from envknit._catalog.store import (
    SCRIPTS,
    VIEW_RECORD,
    Build,
    Store,
    View,
    choose_build,
    interpreter_behind,
)
from envknit._errors import LockError, VersionNotFoundError, env_flag
from envknit._formats.locked import Entry, Lock
from envknit._formats.versions import same_version, satisfies
from envknit._search_path.choose import (
    SearchPath,
    loose_path,
    view_path,
    with_optional_dependencies,
)

_OLDEST_MINOR = 8


class Launch(NamedTuple):
    """How to start a worker. Equal launches share one."""

    title: str
    python: str
    path: SearchPath
    # The virtualenv, where the folders are a view's.
    prefix: str | None = None
    # The folder of the program's own code that it runs, which no other worker may share.
    code: str | None = None

    def environ(self) -> dict[str, str]:
        environ = dict(os.environ)
        for name in ("PYTHONPATH", "PYTHONINSPECT", "PYTHONEXECUTABLE", "__PYVENV_LAUNCHER__"):
            environ.pop(name, None)
        if os.path.realpath(self.python) != os.path.realpath(sys.executable):
            environ.pop("PYTHONHOME", None)
        if self.prefix:
            scripts = os.path.join(self.prefix, SCRIPTS)
            environ["PATH"] = os.pathsep.join([scripts, environ.get("PATH", os.defpath)])
            environ["VIRTUAL_ENV"] = self.prefix
            if self.prefix != os.path.realpath(sys.prefix):
                environ.pop("ENVKNIT_ENV", None)
        return environ


def launch_for(
    name: str, version: str, env: str | None, install_path: str | None
) -> tuple[Launch, str]:
    """Return the launch for a package, and the name of the module to import."""
    if install_path is not None:
        return _launch_for_folder(name, version, env, install_path)
    package, view = _find(name, version, env)
    return _launch(package, view, whole=env is not None), _module(package, name)


def _own_view(environment: Environment) -> View | None:
    """The environment's view, unless its Python is gone or the lock has moved on to another."""
    view, wanted = environment.linked_view(), environment.requires_python
    if view and os.path.exists(view.python) and satisfies(view.python_version, wanted or ""):
        return view
    return None


def _on_own_python(environment: Environment) -> tuple[Environment, View | None]:
    view = _own_view(environment)
    if view and view.python_version != environment.python.version:
        python = Interpreter(view.python_version)
        return Environment(environment.store, environment.lock, environment.name, python), view
    return environment, view


def launch_for_code(folder: str, env: str) -> Launch:
    """Return the launch for a folder of the program's own code, in a whole environment."""
    CATALOG.ensure_configured()
    environment, view = _on_own_python(CATALOG.environment(env))
    needed = [package for package in environment.packages.values() if not package.entry.dev]
    for package in closure(needed):
        if not package.build:
            raise package.not_installed()
    title = f"{os.path.basename(folder)}/ in {env!r}"
    return _launch_with(title, environment, needed, _all_of(environment, view), view)._replace(
        code=folder
    )


def _find(name: str, version: str, env: str | None) -> tuple[Package, View | None]:
    """Look a package up as each environment's own Python sees it."""
    CATALOG.ensure_configured()
    views = dict(map(_on_own_python, CATALOG.environments))
    catalog = CATALOG
    if list(views) != CATALOG.environments:
        catalog = Catalog()
        catalog.add(list(views))
    # `scipy.optimize` is found by `scipy`.
    key = name
    while "." in key and not catalog.packages(key):
        key = key.rpartition(".")[0]
    package = catalog.find(key if catalog.packages(key) else name, version, env)
    for member in closure([package]):
        if not member.build:
            raise catalog.not_installed(member, package)
    return package, views.get(package.environment)


def _all_of(environment: Environment, view: View | None) -> list[Package]:
    members = closure(package for package in environment.packages.values() if package.build)
    return [m for m in members if not (view and m.entry.dev and m.name not in view.packages)]


def _launch(package: Package, view: View | None, *, whole: bool) -> Launch:
    environment = package.environment
    is_in_view = package not in environment.outside
    members = (
        _all_of(environment, view) if whole and is_in_view else with_optional_dependencies(package)
    )
    members = list(dict.fromkeys([*closure([package]), *members]))
    return _launch_with(f"{package.name} {package.version}", environment, [package], members, view)


def _launch_with(
    title: str,
    environment: Environment,
    needed: list[Package],
    members: list[Package],
    view: View | None,
) -> Launch:
    """The worker sees `members`, and cannot do without `needed` and what those depend on."""
    python, wanted = environment.python, environment.requires_python
    if python.minor < _OLDEST_MINOR:
        raise VersionNotFoundError(
            f"{title} is installed for Python {python.version}, and a worker needs 3.8 or later\n"
            f"hint: raise the python_version of the environment {environment.name!r}"
        )
    # A list of folders holds one version of a name. Only a view can give a package another.
    has_copies = len({member.name for member in members}) < len(members)
    shown = [m for m in members if m not in environment.outside] if has_copies else members
    if view and (path := view_path(view, shown)):
        return Launch(title, view.python, path, os.path.realpath(view.folder))
    if has_copies:
        raise VersionNotFoundError(
            f"{title} needs the private copies of the environment {environment.name!r}, which is "
            "not installed as it is locked\n"
            f"hint: run `envknit install {env_flag(environment.name)}`"
        )
    builds = [member.build for member in closure(needed) if member.build]
    if not satisfies(python.version, wanted or "") or not all(_runs(python, b) for b in builds):
        needs = f", which needs Python {wanted}" if wanted else ""
        raise VersionNotFoundError(
            f"{title} cannot run on Python {python.version}, and no other is installed for the "
            f"environment {environment.name!r}{needs}\n"
            f"hint: run `envknit install {env_flag(environment.name)}`"
        )
    return Launch(title, _bare(view.python if view else sys.executable), loose_path(members))


def _bare(python: str) -> str:
    """The Python that a view links to. The worker's children would get the view's own packages."""
    record = os.path.join(os.path.dirname(os.path.dirname(python)), VIEW_RECORD)
    return interpreter_behind(python) if os.path.exists(record) else python


def _runs(python: Interpreter, build: Build) -> bool:
    return build.unmanaged or python.runs(build.tags)


def _module(package: Package, name: str) -> str:
    """The module that `name` means: itself if it is one, or else the distribution's main one."""
    if any(f"{name}.".startswith(f"{module}.") for module in package.import_names()):
        return name
    return package.module_for(name) or name


def _launch_for_folder(name: str, version: str, env: str | None, folder: str) -> tuple[Launch, str]:
    if not os.path.isdir(folder):
        raise FileNotFoundError(
            f"install_path {folder!r} is not a folder\n"
            f"hint: pass the folder that holds {name}, or leave install_path out to use the lock"
        )
    store, python = Store(), Interpreter()
    builds = store.builds_in(folder) or [Build(folder)]
    build = choose_build(builds, python, []) or builds[0]
    # A folder of the store may hold no dependencies. A lock or a view knows them, and their Python.
    if not build.unmanaged or CATALOG.configured or folder.startswith(store.packages_dir + os.sep):
        folders = {each.folder for each in builds}
        found = _in_lock(name, version, env, folders) or _in_any_view(store, folders)
        if found:
            _warn_of_another_version(found[0].name, found[0].version, version)
            return _launch(*found, whole=env is not None), _module(found[0], name)
    if not _runs(python, build):
        raise VersionNotFoundError(
            f"{folder} has no build for Python {python.version}, only {', '.join(build.tags)}\n"
            "hint: run `envknit install` in a project that locks it"
        )
    package = Package(Environment(store, Lock(folder), "default"), Entry(name, version), build)
    module = name.replace("-", "_")
    if installed := metadata_folders(build.folder).get(package.name):
        _warn_of_another_version(name, installed[0], version)
        # Reading which files are whose takes milliseconds, and is mostly not needed.
        if not os.path.exists(os.path.join(build.folder, module, "__init__.py")):
            package.layout = Layout(build, package.name)
            module = _module(package, name)
    title = f"{module.partition('.')[0]} {version}"
    return Launch(title, _bare(sys.executable), SearchPath((build.folder,))), module


def _in_lock(
    name: str, version: str, env: str | None, folders: set[str]
) -> tuple[Package, View | None] | None:
    try:
        package, view = _find(name, version, env)
    except (VersionNotFoundError, LockError, FileNotFoundError):
        return None
    return (package, view) if package.build and package.build.folder in folders else None


def _in_any_view(store: Store, folders: set[str]) -> tuple[Package, View] | None:
    """The newest view that holds one of the builds in `folders`."""
    for view in sorted(store.all_views(), key=lambda view: -os.stat(view.folder).st_mtime):
        for name, (_, folder) in view.packages.items():
            if os.path.realpath(folder) in folders and os.path.exists(view.python):
                python = Interpreter(view.python_version)
                return Environment(store, Lock(folder), "", python, view).packages[name], view
    return None


def _warn_of_another_version(name: str, found: str, wanted: str) -> None:
    if not same_version(found, wanted) and not same_version(found.partition("+")[0], wanted):
        message = f"install_path holds {name} {found}, not {wanted}"
        warnings.warn(message, RuntimeWarning, stacklevel=6)  # The caller of `worker`.
