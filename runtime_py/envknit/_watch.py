"""Starts routing at the first import of a package that needs a private copy.

A view with such packages imports this at start-up, so until then it must cost next to nothing. It
wraps importlib's own search, since tools such as pytest put their finders ahead of any other.
"""

import os
import sys

_BOOTSTRAP = sys.modules["_frozen_importlib"]
_find_spec = _BOOTSTRAP._find_spec
# The paths, less any suffix, that each top-level name has in the watched builds.
_watched: dict[str, list[str]] = {}


def _builds() -> list[str]:
    # This runs from a `.pth` file, whose folder has just been put at the end of the path.
    for folder in reversed(sys.path):
        try:
            with open(os.path.join(folder, "_envknit_watch.paths"), "rb") as file:
                paths = os.fsdecode(file.read()).split("\0")
        except OSError:
            continue
        # A bundle can be moved, so its paths start from the virtualenv.
        depth = 2 if os.name == "nt" else 3
        prefix = (
            "" if os.path.isabs(paths[0]) else os.path.realpath(folder).rsplit(os.sep, depth)[0]
        )
        return [os.path.normpath(os.path.join(prefix, path)) for path in paths if path]
    return []


def _list_folder(folder: str) -> list[str]:
    try:
        return os.listdir(folder)
    except (FileNotFoundError, NotADirectoryError):
        return []


def _watch(build: str) -> None:
    children = _list_folder(build)
    if not children:
        # `site` prints this. Without the files, nothing tells which imports to watch.
        raise ImportError(f"{build} is missing from the store\nhint: run `envknit install`")
    for child in children:
        name = child.partition(".")[0]
        if child != "bin" and name.isidentifier():
            _watched.setdefault(name, []).append(os.path.join(build, name))
    if any(
        child.endswith((".pth", ".start")) and not child.endswith("-nspkg.pth")
        for child in children
    ):
        # An editable project's modules lie elsewhere.
        from envknit._catalog.layout import Layout
        from envknit._catalog.store import Build

        for name, path in Layout(Build(build), "").modules.items():
            top, *below = name.split(".")
            _watched.setdefault(top, []).append(path.rsplit(os.sep, len(below))[0])


def _is_watched(name: str) -> bool:
    """Whether importing `name` starts routing.

    A namespace such as `google` does not, since the program may want another package in it.
    """
    top, *below = name.split(".")
    for root in _watched.get(top, ()):
        path = os.path.join(root, *below)
        folder, stem = (path, "__init__") if os.path.isdir(path) else os.path.split(path)
        if any(child.startswith(f"{stem}.") for child in _list_folder(folder)):
            return True
    return False


def _start() -> None:
    from envknit._registry import registry

    registry.route_view()
    _watched.clear()
    if _BOOTSTRAP._find_spec is _find_spec_watching:
        _BOOTSTRAP._find_spec = _find_spec  # type: ignore[attr-defined]


def _find_spec_watching(name: str, *arguments: object) -> object:
    if name.partition(".")[0] in _watched and _is_watched(name):
        _start()
    return _find_spec(name, *arguments)


def _adopt_script(script: str, build: str) -> None:
    """A package's script may import a dependency before it imports the package."""
    from envknit._routing.state import STATE

    _start()
    # A build lies in `<name>/<version>/`.
    unit = STATE.routes.distributions[build.split(os.sep)[-3]].default
    if unit is not None:
        STATE.scripts[script if os.path.isabs(script) else os.path.join(os.getcwd(), script)] = unit


def _begin() -> None:
    builds = _builds()
    for build in builds:
        _watch(build)
    _BOOTSTRAP._find_spec = _find_spec_watching  # type: ignore[attr-defined]
    folder, command = os.path.split(script := next(iter(getattr(sys, "argv", ())), ""))
    scripts = "Scripts" if os.name == "nt" else "bin"
    for build in builds if folder else ():
        is_its = os.path.isfile(os.path.join(build, ".envknit", "prefix", scripts, command))
        if is_its and os.path.samefile(folder, os.path.join(sys.prefix, scripts)):
            _adopt_script(script, build)


_begin()
