"""What two versions' Mach-O files would share in one process.

These files are signed, so no copy with other names can part them, and whatever they share is a
reason to refuse. A library that is linked by its path, as `@loader_path/...` is, is not shared: the
loader tells those apart. One that is linked as `@rpath/NAME` is served by whichever came first.
"""

from __future__ import annotations

import filecmp
import os
from functools import cache

from envknit._native.mach_o import MachO, is_mach_o

_read = cache(MachO)


@cache
def _native_files(folder: str) -> dict[str, list[str]]:
    """The paths of the Mach-O files below `folder`, by their names."""
    found: dict[str, list[str]] = {}
    for parent, _, names in os.walk(folder):
        for name in names:
            if name.endswith((".so", ".dylib")) and is_mach_o(path := os.path.join(parent, name)):
                found.setdefault(name, []).append(path)
    return found


def _loaded_with(path: str, folder: str) -> list[str]:
    """The extension, and the libraries of its own package that it brings in."""
    files = [path]
    for file in files:
        for needed in sorted(_read(file).needed):
            shipped = _native_files(folder).get(os.path.basename(needed), [])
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
        or not any(
            filecmp.cmp(file, twin, False) for twin in theirs.get(os.path.basename(file), [])
        )
    ]
    binaries = [_read(file) for file in own]
    by_name = {needed for binary in binaries for needed in binary.needed}
    for name in map(os.path.basename, own):
        if name in theirs and any(
            n.startswith("@rpath/") and n.endswith(f"/{name}") for n in by_name
        ):
            return f"the library {name}"
    variables = {name for binary in binaries for name in binary.weak_variables}
    registries = {key for binary in binaries for key in binary.type_registries}
    for files in theirs.values() if variables or registries else ():
        for rival in map(_read, files):
            if registries & rival.type_registries:
                return "one registry of C++ types"
            if shared := variables & rival.weak_variables:
                return f"the C++ variable {min(shared)}"
    return None
