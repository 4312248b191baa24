"""Puts a view's Python on the project's path, and takes envknit's own entries off `sys.path`.

`envknit run` lists every build on PYTHONPATH for other interpreters. This one has the same files in
its site-packages, where they are found faster and cannot shadow the standard library. Until the
entries are gone they could shadow any import, so this uses only modules that are already loaded.
"""

import os
import sys

_site_packages = os.path.dirname(__file__)


def _follow_script(projects: str) -> None:
    """A script's first line names the view's own folder, since projects can share a view.

    Tools such as pre-commit save `sys.executable`. So a script that was started by a project's
    path gets that path, which outlasts the view.
    """
    global _site_packages
    script = next(iter(getattr(sys, "argv", ())), "")
    prefix = os.path.dirname(os.path.dirname(script))
    is_other_path = prefix.startswith(projects) and prefix != sys.prefix
    if is_other_path and os.path.realpath(prefix) == os.path.realpath(sys.prefix):
        _site_packages = prefix + _site_packages[len(sys.prefix) :]
        sys.executable = os.path.join(prefix, "bin", os.path.basename(sys.executable))
        sys.prefix = sys.exec_prefix = prefix
        sys.modules["site"].PREFIXES[:] = [prefix]


def tidy() -> None:
    with open(os.path.join(_site_packages, "_envknit_startup.paths"), "rb") as file:
        builds, views, projects, runtimes, *plain_folders = os.fsdecode(file.read()).split("\0")
    _follow_script(projects)
    build_depth = builds.count(os.sep) + 2
    kept = []
    for entry in sys.path:
        is_build = entry.startswith(builds) and entry.count(os.sep) == build_depth
        is_site = entry.startswith((views, projects)) and entry.endswith(os.sep + "site-packages")
        if is_build or is_site or entry.startswith(runtimes) or entry in plain_folders:
            sys.path_importer_cache.pop(entry, None)
        elif entry != _site_packages:
            kept.append(entry)
    # site-packages follows the standard library, and on Windows the virtualenv's own folder. The
    # folders that other .pth files name may be on the path already, and they come after it.
    last = sys.prefix if os.name == "nt" else "/lib-dynload"
    ends = [at + 1 for at, entry in enumerate(kept) if entry.endswith(last)]
    kept.insert(ends[-1] if ends else len(kept), _site_packages)
    sys.path[:] = kept
