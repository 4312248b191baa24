"""Words the one note for an error that an isolated or relaxed library may be behind."""

from __future__ import annotations

import json
import os
import re
import sys

from envknit._meetings.advice import add_command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType
    from typing import Any

    Record = dict[str, Any]


def note_for(error: BaseException) -> str | None:
    if isinstance(error, (KeyboardInterrupt, SystemExit)):
        return None
    traces = [(each, _places(each)) for each in _with_causes(error)]
    if "envknit._routing.state" in sys.modules:
        from envknit._meetings.missed_excepts import explain_missed_except

        for each, places in traces:
            if note := explain_missed_except(each, places):
                return note
    view = _read(sys.prefix, "envknit-view.json")
    if not view:
        return None
    for package in (*view["packages"], *view.get("private", ())):
        # In a bundle the path is relative.
        package["path"] = os.path.join(sys.prefix, package["path"])
    files = [frame.f_code.co_filename for _, places in traces for frame, _ in reversed(places)]
    return next(filter(None, (_note_on(view, file) for file in dict.fromkeys(files))), None)


def _with_causes(error: BaseException) -> list[BaseException]:
    """The errors that a traceback shows."""
    found = [error]
    for each in found:
        members = each.exceptions if _is_group(each) else ()  # type: ignore[attr-defined]
        context = None if each.__suppress_context__ else each.__context__
        for other in (*members, each.__cause__, context):
            if other is not None and not any(other is known for known in found):
                found.append(other)
    return found


def _is_group(error: BaseException) -> bool:
    """By name, since before Python 3.11 the class comes from a package."""
    return any(base.__name__ == "BaseExceptionGroup" for base in type(error).__mro__)


def _places(error: BaseException) -> list[tuple[FrameType, int]]:
    """Each frame that the error has left, with the line, outermost first."""
    from traceback import walk_tb

    return list(walk_tb(error.__traceback__))


def _holders(view: Record, file: str) -> Iterator[Record]:
    """The packages that a frame's file belongs to. Cython names a file from its import root."""
    site = os.path.realpath(os.path.join(sys.prefix, view["site_packages"]))
    path = os.path.realpath(os.path.join(site, file))
    for package in view.get("private", ()):
        if path.startswith(os.path.realpath(package["path"]) + os.sep):
            yield package
    if path.startswith(site + os.sep):
        inside = os.path.relpath(path, site)
        for package in view["packages"]:
            if os.path.isfile(os.path.join(package["path"], inside)):
                yield package
        return
    for package in view["packages"]:
        if package.get("relaxed") or _copies_of(view, package["name"]):
            origin = _read(package["path"], ".envknit", "build.json").get("origin", "")
            folder = os.path.realpath(origin.partition(":")[2])
            if origin.startswith("editable:") and path.startswith(folder + os.sep):
                yield package


def _read(*path: str) -> Record:
    try:
        with open(os.path.join(*path), "rb") as file:
            return dict(json.load(file))
    except FileNotFoundError:
        return {}


def _copies_of(view: Record, library: str) -> list[Record]:
    return [each for each in view.get("private", ()) if each["private_to"] == library]


def _note_on(view: Record, file: str) -> str | None:
    shared = {package["name"]: package["version"] for package in view["packages"]}
    for package in _holders(view, file):
        library = package.get("private_to") or package["name"]
        if bounds := package.get("relaxed"):
            names = dict.fromkeys(re.split(r"[^\w.-]", bound)[0] for bound in bounds)
            running = [f"{name} {shared[name]}" for name in names if name in shared]
            return (
                f"hint: this error passed through {package['name']}, which asks for "
                f"{_listed([bound.partition(';')[0].strip() for bound in bounds])} but runs on "
                f"{_listed(running) or 'another version'}. If that is the cause, "
                f"{add_command('--isolate', package['name'])} gives it a copy of its own"
            )
        if copies := _copies_of(view, library):
            # A copy of the same version is private only for the sake of another.
            differing = [each for each in copies if each["version"] != shared.get(each["name"])]
            own = [f"{each['name']} {each['version']}" for each in differing or copies]
            return (
                f"hint: this error passed through {library}, which is isolated with its own "
                f"{_listed(own)}. If that is the cause, {add_command('--relax', library)} "
                "makes it use yours"
            )
    return None


def _listed(items: list[str]) -> str:
    if len(items) > 3:
        items = [*items[:2], f"{len(items) - 2} more"]
    return " and ".join(filter(None, (", ".join(items[:-1]), *items[-1:])))
