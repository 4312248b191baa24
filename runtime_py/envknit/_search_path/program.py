"""The folders in which this process finds the program's own modules."""

from __future__ import annotations

import os
import sys

from envknit._catalog.interpreter import standard_folders
from envknit._catalog.layout import Layout
from envknit._catalog.store import SCRIPTS, Store, list_folder


def _candidates(store: Store) -> list[str]:
    script = getattr(sys.modules.get("__main__"), "__file__", None)
    folders = [entry for entry in list.copy(sys.path) if isinstance(entry, str)]
    folders.append(os.path.dirname(os.path.realpath(script)) if script else "")
    # An editable project may be found by a finder of its own, with no entry on the path.
    for name, (_, folder) in store.view.packages.items() if store.view else ():
        if (build := store.build_at(folder)).origin.startswith("editable:"):
            folders += Layout(build, name).roots()
    return folders


def _holds_packages(folder: str) -> bool:
    names = folder.split(os.sep)
    return (
        "site-packages" in names
        or "dist-packages" in names
        or any(child.endswith(".dist-info") for child in list_folder(folder))
    )


def program_folders() -> list[str]:
    """The main script's folder may be left out: under pytest or gunicorn it is the tool's."""
    store = Store()
    installed = [*standard_folders(), os.path.join(sys.prefix, SCRIPTS), store.packages_dir]
    installed += [os.path.join(store.folder, area) for area in ("views", "projects", "runtime")]
    roots = tuple(os.path.join(os.path.realpath(root), "") for root in installed)
    found = []
    for entry in _candidates(store):
        try:
            folder = os.path.realpath(entry)
        except FileNotFoundError:  # The entry is relative, and the current folder is gone.
            continue
        is_prefix = os.name == "nt" and folder in map(
            os.path.realpath, (sys.prefix, sys.base_prefix)
        )
        if not (is_prefix or (folder + os.sep).startswith(roots) or _holds_packages(folder)):
            found.append(folder)
    return list(dict.fromkeys(found))
