"""Takes envknit's own entries off `sys.path` when a view's Python starts.

`envknit run` lists every build on PYTHONPATH for other interpreters. This one has the same files in
its site-packages, where they are found faster and cannot shadow the standard library. Until the
entries are gone they could shadow any import, so this uses only modules that are already loaded.
"""

import os
import sys


def _drop_store_entries() -> None:
    site_packages = os.path.dirname(__file__)
    with open(os.path.join(site_packages, "_envknit_startup.paths"), "rb") as file:
        builds, views, runtimes, *plain_folders = os.fsdecode(file.read()).split("\0")
    build_depth = builds.count("/") + 2
    kept = []
    for entry in sys.path:
        is_build = entry.startswith(builds) and entry.count("/") == build_depth
        if is_build or entry.startswith((views, runtimes)) or entry in plain_folders:
            sys.path_importer_cache.pop(entry, None)
        elif entry != site_packages:
            kept.append(entry)
    # site-packages follows the standard library. From 3.15 on, the folders that other .pth files
    # name are on the path already, and they come after it.
    ends = [at + 1 for at, entry in enumerate(kept) if entry.endswith("/lib-dynload")]
    kept.insert(ends[-1] if ends else len(kept), site_packages)
    sys.path[:] = kept


_drop_store_entries()
