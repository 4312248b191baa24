"""Tells whether an extension is importing, and whose it is."""

from __future__ import annotations

import os
import sys
from _thread import get_ident

from envknit._routing.askers import IMPORTLIB, owner_of
from envknit._routing.c_stack import native_callers
from envknit._routing.origins import namespace_of
from envknit._routing.state import MODULES
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from envknit._routing.routes import Routes

# The unit of each extension, by the path that it was opened under, which may be a private copy's.
EXTENSIONS: dict[str, Locked] = {}

# The unit of the import that native code has begun below a frame, by the frame's id, with the
# frame's place. One import looks names up many times, mostly from inside importlib.
_under_way: dict[int, tuple[object, int, Locked]] = {}


def native_asker(routes: Routes, caller: FrameType | None, *, is_import: bool) -> Locked | None:
    """The unit whose native code began the import that has led to `caller`, if any did.

    Every import starts by calling `sys.modules.__getitem__`, and only then is the stack read.
    """
    frame = caller
    while frame is not None and frame.f_globals is IMPORTLIB:
        frame = frame.f_back
    key = id(frame) if frame else get_ident()
    place = (frame.f_code, frame.f_lasti) if frame else (None, 0)
    if frame is not caller or not is_import:
        known = _under_way.get(key)
        return known[2] if known and known[0] is place[0] and known[1] == place[1] else None
    calls = 0
    inner: FrameType | None = sys._getframe(1)
    while inner is not frame and inner is not None:
        calls, inner = calls + 1, inner.f_back
    unit = _first_unit(routes, native_callers(calls))
    if unit is None:
        _under_way.pop(key, None)
    else:
        _under_way[key] = (*place, unit)
    return unit


def _first_unit(routes: Routes, files: list[str]) -> Locked | None:
    """Extensions come first, since two units can share a bundled library."""
    library = None
    for file in files:
        unit, is_extension = _owner_of_file(routes, file)
        if unit and is_extension:
            return unit
        library = library or unit
    return library


def _owner_of_file(routes: Routes, file: str) -> tuple[Locked | None, bool]:
    """A native file's unit, and whether the file is an extension module."""
    if file in EXTENSIONS:
        return EXTENSIONS[file], True
    if file not in routes.native_files:
        routes.native_files[file] = _search(routes, file)
    return routes.native_files[file]


def _search(routes: Routes, file: str) -> tuple[Locked | None, bool]:
    for module in list(dict.values(MODULES)):
        namespace = namespace_of(module)
        if getattr(namespace.get("__spec__"), "origin", None) == file:
            owner = owner_of(routes, namespace)
            return owner if isinstance(owner, Locked) else None, True
    # A library is found from an extension's folder, so its path starts with that folder.
    holders = {
        unit
        for path, unit in list(EXTENSIONS.items())
        if file.startswith(os.path.dirname(path) + os.sep)
    }
    for unit in routes.units:
        if unit.site and file.startswith(unit.site) and unit.package.build:
            inside = os.path.relpath(file, unit.site)
            if os.path.exists(os.path.join(unit.package.build.folder, inside)):
                holders.add(unit)
    return holders.pop() if len(holders) == 1 else None, False
