"""What two versions' native code would share by name, and whether it can be kept apart.

The dynamic loader knows a file by its inode and a library by its name, and binding generators
find their type registries by a fixed key. A private copy with other names parts all three. A
resident keeps its names, since the ordinary finders may load it.
"""

from __future__ import annotations

import os
import re
import sys

from envknit._routing.callers import loaded
from envknit._routing.routes import MODULES, STATE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from envknit._routing.units import Unit

# Libraries beyond this size are frameworks, whose process-wide state no renaming would separate.
_MAX_RENAMED_BYTES = 16 * 1024 * 1024
_BUNDLED = r"(?m)^((?:[^,\n]*/)?lib[^/,\n]*\.so(?:\.\d+)*),([^,\n]*),"
_UNIQUELY_NAMED = r"-[0-9a-f]{8}\.|\.(?:cpython-[^.]+|abi3)\.so$"
_TYPE_REGISTRIES = ("__pybind11_internals_", "__nb_internals_")

_inode_users: dict[tuple[int, int], Unit] = {}
_libraries: dict[Unit, dict[str, str]] = {}
_realms: dict[int, int] = {}


def _rivals(unit: Unit) -> list[Unit]:
    return [rival for rival in STATE.routes.distributions[unit.name].units if rival is not unit]


def _contains(path: str, *words: str) -> list[str]:
    import mmap

    with open(path, "rb") as file:
        if not os.fstat(file.fileno()).st_size:
            return []
        with mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            return [word for word in words if content.find(word.encode()) >= 0]


def _bundled(unit: Unit) -> dict[str, str]:
    """The unit's libraries whose names carry no hash, by relative path, with their digests."""
    if unit not in _libraries:
        layout = unit.package.layout
        lines = layout.record().splitlines() if layout else []
        rows = re.findall(_BUNDLED, "\n".join(line for line in lines if ".so" in line))
        _libraries[unit] = {
            path: digest for path, digest in rows if not re.search(_UNIQUELY_NAMED, path)
        }
    return _libraries[unit]


def _has_namesakes(unit: Unit, rival: Unit) -> bool:
    """Whether the two ship different libraries under one name."""
    mine = {os.path.basename(path): digest for path, digest in _bundled(unit).items()}
    for path, digest in _bundled(rival).items() if mine else ():
        name = os.path.basename(path)
        if name in mine and (not digest or mine[name] != digest):
            return True
    return False


def _can_rename(unit: Unit) -> bool:
    build = unit.package.build
    # Elsewhere binaries are signed, and a changed one would be killed.
    if unit.resident or not build or sys.platform != "linux":
        return False
    sizes = (os.path.getsize(os.path.join(build.folder, path)) for path in _bundled(unit))
    return sum(sizes) <= _MAX_RENAMED_BYTES


def _has_run_native_code(unit: Unit) -> bool:
    if unit.runs_native_code or not unit.site:
        return unit.runs_native_code
    return any(loaded(unit, name) for name in unit.package.import_names())


def obstacle(unit: Unit, path: str) -> str | None:
    """Why the extension at `path` cannot run beside the versions that are loaded, if it cannot."""
    for rival in filter(_has_run_native_code, _rivals(unit)):
        if _has_namesakes(unit, rival) and not (_can_rename(unit) or _can_rename(rival)):
            return f"{rival} has loaded large libraries of the same names"
        # Cython casts what it finds there to its own types, and fails where it cannot report it.
        if _contains(path, "PyThreadState_GetDict") and _contains(path, "cython_runtime"):
            return f"it would take the objects that {rival} keeps for each thread for its own"
    return None


def _mark(number: int) -> str:
    digits = "0123456789abcdefghijklmnopqrstuvwxyz"
    return "".join(digits[number // 36**power % 36] for power in range(3))


def renaming(unit: Unit, path: str) -> tuple[list[str], dict[str, str]]:
    """The libraries to copy along with the extension, and the names to replace in all the copies.

    Each new name is as long as the old, so that no offset in a binary moves.
    """
    if not unit.rivals or not _can_rename(unit):
        return [], {}
    # By environment, since a package may hand its types to the packages that depend on it.
    realm = _mark(_realms.setdefault(unit.homes[0], len(_realms)))
    names = {key: key.replace("int", realm) for key in _contains(path, *_TYPE_REGISTRIES)}
    if not names and not any(_has_namesakes(unit, rival) for rival in _rivals(unit)):
        return [], {}
    libraries = list(_bundled(unit))
    for name in map(os.path.basename, libraries):
        names[f"{name}\0"] = f"{_mark(unit.bit.bit_length())}{name[3:]}\0"
    return libraries, names


def is_taken(unit: Unit, name: str, path: str) -> bool:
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
