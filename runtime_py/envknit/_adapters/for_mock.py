"""`mock.patch("requests.get")` patches one version, and so does `responses`, which is built on it.

Code on another version then goes on to the real thing. Nothing can be done about that but to warn.
"""

from __future__ import annotations

from envknit._hooks.patching import patch
from envknit._routing.askers import caller, calling_packages
from envknit._routing.blocks import in_blocks
from envknit._routing.isolated import is_isolated, keeper_of, relax_cure
from envknit._routing.origins import unit_of
from envknit._routing.program import chosen_by, scope_of
from envknit._routing.state import STATE, loaded
from envknit._routing.units import Locked, with_copies
from envknit._routing.warning import warn_at_line

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from types import FrameType
    from typing import Any

    from envknit._routing.routes import Routes
    from envknit._routing.units import Unit

    # What is doubtful, and the cure.
    Advice = tuple[str, str]

_MODULES = ("unittest.mock", "mock.mock")


def _target_name(patcher: Any) -> str | None:
    """The dotted name that `patch` was given. None where it was given the object itself."""
    getter = patcher.getter
    cells = (cell.cell_contents for cell in getattr(getter, "__closure__", None) or ())
    values = (*getattr(getter, "args", ()), *cells)
    return next((each for each in values if type(each) is str), None)


def _is_open_to_doubt(routes: Routes, name: str | None) -> bool:
    """An object, or a name such as `client.requests`, stands for the one version that is there."""
    claim = routes.claim(name.partition(":")[0]) if name else None
    return claim is not None and len(list(with_copies(claim.units))) > 1


def _check(patcher: Any, start: FrameType | None) -> None:
    routes = STATE.routes
    is_doubtful = _is_open_to_doubt(routes, _target_name(patcher))
    libraries, asker, frame = calling_packages(routes, start)
    if not is_doubtful and not any(map(is_isolated, libraries)):
        return
    patched = unit_of(routes, getattr(patcher, "target", None))
    if patched is None:
        return
    claim = next(each for each in routes.claims.values() if patched.original in each.units)
    chosen = chosen_by(routes, claim, asker, frame)
    # A test module that merely imports the default at its top has made no choice.
    if chosen is claim.default and not in_blocks(claim, scope_of(asker, frame)):
        chosen = None
    keeper = keeper_of(routes, patched, libraries)
    if keeper and any(each.original is keeper for each in libraries):
        warning = _of_isolated_mock(keeper, patched, chosen or claim.default)
    elif is_doubtful and patched.rivals:
        rivals = (u for u in claim.units if u.bit & patched.rivals and loaded(u, claim.name))
        library = next((each for each in libraries[:1] if each.reach & patched.bit), None)
        warning = _of_missed_version(routes, patched, chosen or next(rivals, None), library)
    else:
        warning = _of_missed_copy(patched) if is_doubtful else None
    place = _decorated(start) or (
        frame and (frame.f_code.co_filename, frame.f_lineno, frame.f_globals)
    )
    if warning and place:
        warn_at_line(*place, *warning)


def _of_isolated_mock(keeper: Locked, patched: Locked, yours: Unit | None) -> Advice | None:
    """The program need not have imported its own version yet."""
    if not isinstance(yours, Locked) or yours.bit == patched.bit:
        return None
    doubt = f"{keeper.name} is isolated, so it patches its own {patched}, and not your {yours}"
    return doubt, relax_cure(keeper)


def _of_missed_version(
    routes: Routes, patched: Locked, missed: Unit | None, library: Locked | None
) -> Advice | None:
    """`library` made the patch, on a dependency of its own."""
    if not isinstance(missed, Locked) or missed.bit == patched.bit:
        return None
    if keeper := keeper_of(routes, missed):
        doubt = f"this patches {patched}, and not the {missed} that {keeper.name} is isolated with"
        other = "" if library else f", or name the target by way of a module of {keeper.name}"
        return doubt, relax_cure(keeper) + other
    cure = f"patch inside `with {missed.as_code()}`, or give mock.patch.object the module"
    if library:
        env = missed.package.environment.name
        cure = f"lock {library.name} in {env!r} too, and import it under use(env={env!r})"
    return f"this patches {patched}, and not {missed}, which is in use too", cure


def _of_missed_copy(patched: Locked) -> Advice | None:
    """An isolated package's helper is loaded again for the program."""
    if not patched.original.is_helper or not patched.original.copies:
        return None
    return (
        f"this patches one of two copies of {patched}: an isolated package has the other, "
        f"which runs on its own {', '.join(sorted(patched.lenders))}",
        f"name the target by way of a module of that package, or share {patched.name} with "
        f"`envknit add {patched.name}`",
    )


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
