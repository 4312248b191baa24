"""Loads extension modules so that no shared object is ever initialised twice."""

from __future__ import annotations

import os
import sys
from importlib.machinery import ExtensionFileLoader, ModuleSpec, SourceFileLoader

from envknit._catalog.layout import NATIVE_SUFFIXES
from envknit._catalog.store import list_folder
from envknit._errors import CExtensionError
from envknit._native.intruders import INTRUDERS, evict
from envknit._routing.askers import call_as, nearest
from envknit._routing.c_stack import UNREADABLE_STACK, can_read_stack
from envknit._routing.isolated import keeper_among, one_copy_cure
from envknit._routing.native_askers import EXTENSIONS
from envknit._routing.state import MODULES, STATE
from envknit._routing.warning import warn_at

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import ModuleType
    from typing import Any

    from envknit._routing.units import Locked

_initialised: dict[tuple[Locked, str], ModuleType] = {}
_has_checked_stack = False


def check_stack_once() -> None:
    """Warn, where native code of two versions is first allowed, if the C stack cannot be read."""
    global _has_checked_stack
    if not _has_checked_stack and not can_read_stack():
        here = sys._getframe()
        cure = "use another build of CPython, or run the other version with envknit.worker()"
        warn_at(nearest(STATE.routes, here)[1] or here, UNREADABLE_STACK, cure)
    _has_checked_stack = True


def cannot_load(unit: Locked, name: str, cause: str) -> CExtensionError:
    package, routes = unit.package, STATE.routes
    rivals = [each for each in routes.with_rivals if each.bit & unit.rivals and each.modules]
    # The program's own version is the one that fails if a private copy was loaded first.
    keeper = keeper_among(routes, unit, *(rivals if unit.site else ()))
    cure = (
        one_copy_cure(keeper)
        if keeper
        else f"envknit.worker({package.name!r}, {package.version!r}) runs it in a process of its "
        "own, as it does any package that depends on it"
    )
    return CExtensionError(
        f"the extension {name} of {unit} cannot be loaded in this process: {cause}\nhint: {cure}",
        name=name,
    )


def _is_for_this_python(unit: Locked) -> bool:
    build = unit.package.build
    return build is None or build.unmanaged or unit.package.environment.python.runs(build.tags)


def _for_another_python(unit: Locked, name: str) -> CExtensionError:
    major, minor = sys.version_info[:2]
    return cannot_load(unit, name, f"it was built for another Python than {major}.{minor}")


def refuse_foreign(unit: Locked, name: str, folders: list[str]) -> None:
    """Explain a module that was not found because its file has another Python's suffix."""
    build, stem = unit.package.build, name.rpartition(".")[2] + "."
    if build and (build.unmanaged or build.native):
        for file in (file for folder in folders for file in list_folder(folder)):
            if file.startswith(stem) and file.endswith(NATIVE_SUFFIXES):
                raise _for_another_python(unit, name)


def refuse_unloadable(unit: Locked) -> None:
    """Refuse at once a build for another Python, since packages hide errors behind their own."""
    layout = unit.package.layout
    if not layout or _is_for_this_python(unit):
        return
    import re

    # mypyc's shared module has no twin, and the twins do not need it.
    for stem in re.findall(r"(?m)^([\w/]+)(?<!__mypyc)\.[^/,]+\.(?:so|pyd),", layout.record()):
        if not is_twin(os.path.join(layout.build.folder, stem), needed=True):
            raise _for_another_python(unit, stem.replace("/", "."))


def prepare(unit: Locked, spec: ModuleSpec) -> None:
    """Point an extension's spec at its pure twin, or else at the guarded loader."""
    assert spec.origin is not None
    folder, file = os.path.split(spec.origin)
    stem = os.path.join(folder, file.partition(".")[0])
    suits = _is_for_this_python(unit)
    if (unit.twins or not suits) and is_twin(stem, needed=not suits):
        spec.origin = f"{stem}.py"
        spec.loader = SourceFileLoader(spec.name, spec.origin)
    elif suits:
        spec.loader = GuardedLoader(unit, spec.name, spec.origin)
    else:
        raise _for_another_python(unit, spec.name)


def is_twin(stem: str, *, needed: bool) -> bool:
    try:
        with open(f"{stem}.py", "rb") as file:
            source = file.read()
    except OSError:
        return False
    # Cython source may be a `.py` too, and other extensions link to what a `.pxd` declares.
    lines = (line.replace(b".", b" ").replace(b",", b" ") for line in source.splitlines())
    starts = (line.split()[:2] for line in lines if line.startswith((b"import", b"from")))
    is_cython = b"cython.cimports" in source or any(words[1:] == [b"cython"] for words in starts)
    return not is_cython and (needed or not os.path.exists(f"{stem}.pxd"))


class GuardedLoader(ExtensionFileLoader):
    def __init__(self, unit: Locked, name: str, path: str) -> None:
        super().__init__(name, path)
        self._unit = unit

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        # `conflicts` is imported late, since most programs load no second extension.
        from envknit._native import conflicts

        unit = self._unit
        # An extension that is deleted from `sys.modules` and imported again is still the same
        # native module.
        if (unit, self.path) in _initialised:
            return _initialised[unit, self.path]
        if unit.rivals and not unit.site:
            check_stack_once()
        try:
            if unit.rivals and (cause := conflicts.obstacle(unit, self.path)):
                raise cannot_load(unit, self.name, cause)
            unit.runs_native_code = True
            changes = conflicts.plan_rewrite(unit, self.path)
            if changes or conflicts.is_taken(unit, self.name, self.path):
                libraries, names = changes or ([], {})
                copied = self._create_from_copy(spec, libraries, names)
                conflicts.note_linked(unit, libraries)
                return copied
        except OSError as error:
            raise cannot_load(unit, self.name, str(error)) from error
        EXTENSIONS[self.path] = unit
        module: ModuleType = self._as_unit(super().create_module, spec)
        return module

    def _create_from_copy(
        self, spec: ModuleSpec, libraries: list[str], names: dict[str, str]
    ) -> ModuleType:
        from envknit._native.copies import copy_native_files

        package = self._unit.package
        root = package.build.folder if package.build else ""
        if not self.path.startswith(root + os.sep):
            # An editable project's extensions lie outside its build.
            root, libraries = os.path.dirname(self.path), []
        file = os.path.relpath(self.path, root)
        with copy_native_files(
            root, [file, *libraries], names, package.environment.store.folder
        ) as site:
            spec.origin = os.path.join(site, file)
            EXTENSIONS[spec.origin] = self._unit
            try:
                module: ModuleType = self._as_unit(super().create_module, spec)
            finally:
                spec.origin = self.path
        module.__file__ = self.path
        return module

    def exec_module(self, module: ModuleType) -> None:
        if (self._unit, self.path) in _initialised:
            return
        if not self._unit.resident:
            INTRUDERS[id(module)] = self.name
        try:
            self._as_unit(super().exec_module, module)
        finally:
            INTRUDERS.pop(id(module), None)
        _initialised[self._unit, self.path] = module

    def _as_unit(self, step: Callable[[Any], Any], argument: object) -> Any:
        """Run a step of initialisation under a frame of the unit, since C code has none."""
        unit = self._unit
        before = None if unit.resident else set(dict.keys(MODULES))
        try:
            return call_as(unit, step, argument)
        except (CExtensionError, ModuleNotFoundError):
            raise
        except Exception as error:
            # The view's only version would fail just so without the runtime.
            if unit.site and not unit.rivals:
                raise
            raise cannot_load(unit, self.name, f"{type(error).__name__}: {error}") from error
        finally:
            if before is not None:
                evict(unit, dict.keys(MODULES) - before)
