"""Tells whose code a frame runs."""

from __future__ import annotations

import os
import sys
from importlib import _bootstrap
from types import FunctionType

from envknit._routing.owners import AGENT, PROGRAM, STRAY
from envknit._routing.state import STATE
from envknit._routing.units import Locked, Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    from envknit._routing.owners import Owner
    from envknit._routing.routes import Routes

# The attribute of a module's spec that names its unit. A file's path would not do, since one
# build can be loaded on two sets of dependencies.
TAG = "_envknit_unit"

IMPORTLIB = vars(_bootstrap)
MAIN = ("__main__", "__mp_main__")


def _opcode_of_import() -> int:
    """Read the opcode from a sample statement, since importing `opcode` takes a millisecond."""

    def instead_of_importing(*_: object) -> int:
        frame = sys._getframe(1)
        return frame.f_code.co_code[frame.f_lasti]

    namespace: dict[str, Any] = {"__builtins__": {"__import__": instead_of_importing}}
    # In a `try`, no import is lazy.
    exec("try: import opcode\nfinally: pass", namespace)
    return int(namespace["opcode"])


_IMPORT_NAME = _opcode_of_import()


def caller() -> FrameType | None:
    """The frame that called the function which calls this. A thread of C code has none."""
    try:
        return sys._getframe(2)
    except ValueError:
        return None


def runs_top_level(frame: FrameType) -> bool:
    """Whether the frame runs a module's body, so that what it imports stays bound for good."""
    code = frame.f_code
    # Text given to `exec` or `eval` has the same name, and a made-up file such as `<string>`.
    return code.co_name == "<module>" and not code.co_filename.startswith("<")


def at_import_statement(frame: FrameType) -> bool:
    return frame.f_code.co_code[frame.f_lasti] == _IMPORT_NAME


def owner_of(routes: Routes, namespace: dict[str, Any]) -> Owner:
    """The unit, or other owner, of the code with these globals."""
    spec = namespace.get("__spec__")
    if spec is None:
        if namespace.get("__name__") not in MAIN:
            return AGENT
        return STATE.scripts.get(namespace.get("__file__"), PROGRAM) if STATE.scripts else PROGRAM
    owner: Owner | None = getattr(spec, TAG, None)
    if owner is None:
        origin = getattr(spec, "origin", None)
        owner = routes.owners.get(origin)
        if owner is None:
            name = getattr(spec, "name", "")
            owner = _classify(routes, str(name), origin if isinstance(origin, str) else "")
            if getattr(spec, "has_location", False) or origin == "frozen":
                routes.owners[origin] = owner
    return owner


def _classify(routes: Routes, name: str, origin: str) -> Owner:
    """The owner of a module that the runtime's finder did not load."""
    top = name.partition(".")[0]
    if top in sys.stdlib_module_names or top == "envknit" or not origin:
        return AGENT
    for unit in list(STATE.guests):
        build = unit.package.build if isinstance(unit, Locked) else None
        # A module that its package has loaded by path, as a plugin is, acts for that package's
        # frames.
        if unit.modules and build and origin.startswith(build.folder):
            return AGENT
    for code in list(STATE.folders.values()):
        # A module in a folder or an archive that loaded code has added keeps its plain name.
        places = tuple(os.path.join(folder, top) for folder in code.added)
        if top not in code.names and os.path.abspath(origin).startswith(places):
            return code
    claim = routes.claim(name)
    if claim is None or not claim.units or top in routes.shadowed:
        return PROGRAM
    return claim.within(routes.residents) or STRAY


def nearest(routes: Routes, frame: FrameType | None) -> tuple[Owner, FrameType | None]:
    """The first frame at or above `frame` that acts for itself, and its owner."""
    while frame is not None:
        namespace = frame.f_globals
        if namespace is not IMPORTLIB:
            owner = owner_of(routes, namespace)
            if owner is not AGENT:
                return owner, frame
        elif STATE.aliases and frame.f_code.co_name == "_handle_fromlist":
            # `from alias import child` asks for the child under the package's real name.
            owner = owner_of(routes, getattr(frame.f_locals["module"], "__dict__", {}))
            if isinstance(owner, Unit):
                return owner, frame
        frame = frame.f_back
    return PROGRAM, None


def calling_packages(
    routes: Routes, start: FrameType | None
) -> tuple[list[Locked], Owner, FrameType | None]:
    """The packages whose frames lie at and above `start`, and then the code that called them."""
    packages = []
    owner, frame = nearest(routes, start)
    while isinstance(owner, Locked) and frame is not None:
        packages.append(owner)
        owner, frame = nearest(routes, frame.f_back)
    return packages, owner, frame


def _call(function: Callable[[Any], Any], argument: object) -> Any:
    return function(argument)


def call_as(
    owner: Owner, function: Callable[[Any], Any], argument: object, *, importing: bool = True
) -> Any:
    """Call `function` from a frame that passes for `owner`'s, by default at a module's top."""
    spec = _bootstrap.ModuleSpec(__name__, None)
    setattr(spec, TAG, owner)
    namespace = {"__spec__": spec, "__name__": __name__, "__builtins__": __builtins__}
    code = _call.__code__.replace(co_name="<module>") if importing else _call.__code__
    return FunctionType(code, namespace)(function, argument)
