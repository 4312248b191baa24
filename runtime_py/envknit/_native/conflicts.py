"""What two versions' native code would share by name, and whether it can be kept apart.

The dynamic loader knows a file by its inode, a library by its name, and a C++ static variable by
its "unique" symbol. Binding generators find their type registries by a fixed key. A copy of the
file in which those names are changed keeps the two versions apart. A resident stays as it is, as
the ordinary finders may load it.
"""

from __future__ import annotations

import os
import re
import sys

from envknit._native.elf import Binary
from envknit._native.mach_o import is_mach_o
from envknit._native.pe import is_pe
from envknit._routing.state import MODULES, STATE, loaded

TYPE_CHECKING = False
if TYPE_CHECKING:
    from envknit._routing.units import Locked

# Libraries beyond this size are frameworks, whose process-wide state no renaming would separate.
_MAX_RENAMED_BYTES = 16 * 1024 * 1024
_BUNDLED = r"(?m)^((?:[^,\n]*/)?lib[^/,\n]*\.so(?:\.\d+)*),([^,\n]*),"
# A name with a hash stands for one library everywhere, and a tagged file is an extension.
_UNAMBIGUOUS = r"-[0-9a-f]{8}\.|\.(?:cpython-[^.]+|abi3t?)\.so$"
_TYPE_REGISTRIES = ("__pybind11_internals_", "__nb_internals_")

_inode_users: dict[tuple[int, int], Locked] = {}
_libraries: dict[Locked, dict[str, tuple[str, str]]] = {}
# The names of the libraries that each unit's extensions have brought in.
_linked: dict[Locked, set[str]] = {}
_realms: dict[int, int] = {}


def _rivals(unit: Locked) -> list[Locked]:
    return [rival for rival in STATE.routes.distributions[unit.name].units if rival is not unit]


def _bundled(unit: Locked) -> dict[str, tuple[str, str]]:
    """The libraries that the unit ships, by name, with their relative paths and digests."""
    if unit not in _libraries:
        layout = unit.package.layout
        lines = layout.record().splitlines() if layout else []
        rows = re.findall(_BUNDLED, "\n".join(line for line in lines if ".so" in line))
        _libraries[unit] = {os.path.basename(path): (path, digest) for path, digest in rows}
    return _libraries[unit]


def _namesakes(unit: Locked, *rivals: Locked) -> set[str]:
    """The names under which the unit and a rival ship different libraries."""
    return {
        name
        for rival in rivals
        for name, (_, digest) in _bundled(unit).items()
        if name in _bundled(rival) and not re.search(_UNAMBIGUOUS, name)
        if not digest or digest != _bundled(rival)[name][1]
    }


def _can_rewrite(unit: Locked) -> bool:
    build = unit.package.build
    # Elsewhere binaries are signed, and a changed one would be killed.
    if unit.resident or not build or sys.platform != "linux":
        return False
    paths = (_bundled(unit)[name][0] for name in _namesakes(unit, *_rivals(unit)))
    return sum(os.path.getsize(os.path.join(build.folder, p)) for p in paths) <= _MAX_RENAMED_BYTES


def _has_run_native_code(unit: Locked) -> bool:
    if unit.runs_native_code or not unit.site:
        return unit.runs_native_code
    return any(loaded(unit, name) for name in unit.package.import_names())


def obstacle(unit: Locked, path: str) -> str | None:
    """Why the extension at `path` cannot run beside the versions that are loaded, if it cannot."""
    causes = (
        obstacle_between(unit, rival, path) for rival in filter(_has_run_native_code, _rivals(unit))
    )
    return next(filter(None, causes), None)


def obstacle_between(unit: Locked, rival: Locked, path: str) -> str | None:
    if (is_mach_o(path) or is_pe(path)) and unit.package.build and rival.package.build:
        from envknit._native.unrenamed import shared_with

        shared = shared_with(path, unit.package.build.folder, rival.package.build.folder)
        return shared and f"its C code and that of {rival} would share {shared}"
    if _namesakes(unit, rival) and not (_can_rewrite(unit) or _can_rewrite(rival)):
        return f"{rival} has large libraries of the same names"
    # Cython casts what it finds there to its own types, and fails where it cannot report it.
    if Binary(path).uses_thread_dict and Binary(path, ("cython_runtime",)).words:
        return f"its C code and that of {rival} would keep their per-thread data in one place"
    return None


def _mark(number: int) -> str:
    digits = "0123456789abcdefghijklmnopqrstuvwxyz"
    return "".join(digits[number // 36**power % 36] for power in range(3))


def plan_rewrite(unit: Locked, path: str) -> tuple[list[str], dict[str, str]] | None:
    """The libraries to copy along with the extension and the names to replace, if any need it.

    Each new name is as long as the old, so that no offset in a binary moves.
    """
    build = unit.package.build
    if not unit.rivals or not build or not _can_rewrite(unit):
        return None
    namesakes, bundled = _namesakes(unit, *_rivals(unit)), _bundled(unit)
    # The loader finds a library that is already in by its name, so none is copied twice.
    seen = set(_linked.get(unit, ()))
    files, changed = [path], []
    for file in files:
        binary = Binary(os.path.join(build.folder, file), _TYPE_REGISTRIES)
        if binary.unique or binary.words or namesakes & {os.path.basename(file), *binary.needed}:
            changed.append(file)
        fresh = bundled.keys() & set(binary.needed) - seen
        seen |= fresh
        files += [bundled[name][0] for name in fresh]
    if not changed:
        return None
    # The new names are the same throughout a side, since a package may hand its types to the
    # packages that depend on it.
    realm = _mark(_realms.setdefault(unit.sides[0], len(_realms)))
    names = {key: key.replace("int", realm) for key in _TYPE_REGISTRIES}
    names |= {f"{name}\0": f"{_mark(unit.bit.bit_length())}{name[3:]}\0" for name in namesakes}
    return [file for file in changed if file != path], names


def note_linked(unit: Locked, libraries: list[str]) -> None:
    _linked.setdefault(unit, set()).update(map(os.path.basename, libraries))


def is_taken(unit: Locked, name: str, path: str) -> bool:
    """Whether the file is another unit's, or reserved for a resident on the same build."""
    if unit.resident:
        return False
    builds = [rival.package.build for rival in _rivals(unit) if rival.resident]
    if any(build and path.startswith(build.folder + os.sep) for build in builds):
        return True
    # Installers hard-link equal files, so two folders can hold one inode.
    default = getattr(dict.get(MODULES, name), "__file__", None)
    if default and os.path.exists(default) and os.path.samefile(default, path):
        return True
    status = os.stat(path)
    return _inode_users.setdefault((status.st_dev, status.st_ino), unit) is not unit
