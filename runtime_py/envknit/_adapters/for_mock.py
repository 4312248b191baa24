"""`mock.patch("requests.get")` patches one version, and so does `responses`, which is built on it.

Code on another version then goes on to the real thing. Nothing can be done about that but to warn.
"""

from __future__ import annotations

from envknit._doubts import warn_at_line
from envknit._hooks.patching import patch
from envknit._routing.askers import caller, nearest
from envknit._routing.blocks import in_blocks
from envknit._routing.origins import unit_of
from envknit._routing.program import chosen_by, scope_of
from envknit._routing.state import STATE, loaded
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

_MODULES = ("unittest.mock", "mock.mock")


def _check(patcher: Any, start: FrameType | None) -> None:
    routes = STATE.routes
    # `patch.object` was given the very object, so its user has chosen the version.
    if getattr(patcher.getter, "__qualname__", "").startswith(("_patch_object", "_patch_multiple")):
        return
    patched = unit_of(routes, getattr(patcher, "target", None))
    if patched is None or not patched.rivals:
        return
    asker, frame = nearest(routes, start)
    library = asker if isinstance(asker, Locked) else None
    while isinstance(asker, Locked) and frame is not None:
        asker, frame = nearest(routes, frame.f_back)
    claim = next(each for each in routes.claims.values() if patched.original in each.units)
    chosen = chosen_by(routes, claim, asker, frame)
    # A test module that merely imports the default at its top has made no choice.
    if chosen is claim.default and not in_blocks(claim, scope_of(asker, frame)):
        chosen = None
    rivals = [
        unit for unit in claim.units if unit.bit & patched.rivals and loaded(unit, claim.name)
    ]
    missed = chosen if chosen else next(iter(rivals), None)
    place = _decorated(start) or (
        frame and (frame.f_code.co_filename, frame.f_lineno, frame.f_globals)
    )
    if isinstance(missed, Locked) and missed.bit != patched.bit and place:
        cure = f"patch inside `with {missed.as_code()}`, or give mock.patch.object the module"
        if library and library.reach & patched.bit:
            env = missed.package.environment.name
            cure = f"lock {library.name} in {env!r} too, and import it under use(env={env!r})"
        warn_at_line(*place, f"this patches {patched}, and not {missed}, which is in use too", cure)


def _decorated(frame: FrameType | None) -> tuple[str, int, dict[str, Any]] | None:
    """Where `@patch` is written, since a test runner's frames do not lead there."""
    while frame is not None and frame.f_globals.get("__name__") in ("contextlib", *_MODULES):
        if frame.f_code.co_name == "patched":
            function: Any = frame.f_locals.get("func")
            if hasattr(function, "__globals__"):
                code = function.__code__
                return code.co_filename, code.co_firstlineno, function.__globals__
        frame = frame.f_back
    return None


def _checking_afterwards(enter: Callable[[Any], Any]) -> Callable[[Any], Any]:
    def __enter__(self: Any) -> Any:
        result = enter(self)
        try:
            _check(self, caller())
        except Warning:  # The program has made the warning an error.
            self.__exit__(None, None, None)
            raise
        return result

    return __enter__


def adapt(mock: Any) -> None:
    patch(mock._patch, "__enter__", _checking_afterwards)
