"""What two versions' native files would share in one process, on macOS and Windows.

Those files are often signed, so no copy with other names can part them, and whatever they share is
a reason to refuse.
"""

from __future__ import annotations

import filecmp
import os
from functools import cache

from envknit._native.mach_o import MachO, is_mach_o
from envknit._native.pe import PE, is_pe


@cache
def _read(path: str) -> MachO | PE:
    return PE(path) if is_pe(path) else MachO(path)


@cache
def _native_files(folder: str) -> dict[str, list[str]]:
    """The paths of the native files below `folder`, by their names in lower case."""
    found: dict[str, list[str]] = {}
    for parent, _, names in os.walk(folder):
        for name in names:
            path, name = os.path.join(parent, name), name.lower()
            if name.endswith((".so", ".dylib", ".pyd", ".dll")) and (
                is_mach_o(path) or is_pe(path)
            ):
                found.setdefault(name, []).append(path)
    return found


def _key(path: str) -> str:
    return os.path.basename(path).lower()


def _loaded_with(path: str, folder: str) -> list[str]:
    """The extension, and the libraries of its own package that it brings in."""
    files = [path]
    for file in files:
        for needed in sorted(_read(file).needed):
            shipped = _native_files(folder).get(_key(needed), [])
            files += [each for each in shipped if each not in files]
    return files


def shared_with(path: str, folder: str, rival_folder: str) -> str | None:
    """What the extension at `path`, of the build in `folder`, would share with another build."""
    if _read(path).uses_thread_dict:
        return "their per-thread data"
    theirs = _native_files(rival_folder)
    # A library that both ship byte for byte may serve both.
    own = [
        file
        for file in _loaded_with(path, folder)
        if file == path
        or not any(filecmp.cmp(file, twin, False) for twin in theirs.get(_key(file), []))
    ]
    binaries = [_read(file) for file in own]
    by_name = {name.lower() for binary in binaries for name in binary.needed_by_name}
    for file in own:
        if _key(file) in theirs and _key(file) in by_name:
            return f"the library {os.path.basename(file)}"
    variables = {name for binary in binaries for name in binary.weak_variables}
    registries = {key for binary in binaries for key in binary.type_registries}
    for files in theirs.values() if variables or registries else ():
        for rival in map(_read, files):
            if registries & rival.type_registries:
                return "one registry of C++ types"
            if shared := variables & rival.weak_variables:
                return f"the C++ variable {min(shared)}"
    return None
