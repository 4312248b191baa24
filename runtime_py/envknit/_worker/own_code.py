"""Inside a worker: runs a file that was given to `envknit.load`."""

from __future__ import annotations

import os
import sys
from importlib import import_module, invalidate_caches
from importlib.machinery import ModuleSpec, SourceFileLoader
from types import ModuleType


class _Entries:
    """Finds the files that were given, whatever their names are and whatever else has them."""

    files: dict[str, str] = {}  # noqa: RUF012 (the class itself is the finder)

    @classmethod
    def find_spec(cls, name: str, *_: object) -> ModuleSpec | None:
        from importlib.util import spec_from_file_location

        file = cls.files.get(name)
        return (
            spec_from_file_location(name, file, loader=SourceFileLoader(name, file))
            if file
            else None
        )


def _is_installed(name: str, own_folders: list[str]) -> bool:
    from importlib.util import find_spec

    spec = None if name in _Entries.files else find_spec(name)
    paths = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    return bool(paths) and not any(os.path.dirname(path or "") in own_folders for path in paths)


def load_file(folder: str, name: str, file: str, host_folders: list[str]) -> ModuleType:
    invalidate_caches()
    # A plugin is often named after the library that it imports, and must not hide that.
    hides = _is_installed(name, [folder, *host_folders])
    if folder not in sys.path:
        # As in the host, the modules beside the file come after the standard library's.
        library = os.path.dirname(os.__file__)
        last = max(
            at
            for at, entry in enumerate(sys.path)
            if entry.startswith(library) and "-packages" not in entry
        )
        sys.path.insert(len(sys.path) if hides else last + 1, folder)
        sys.meta_path.insert(0, _Entries)
    sys.path += [each for each in host_folders if each not in sys.path]
    name = f"{name}_loaded" if hides else name
    _Entries.files[name] = file
    return import_module(name)
