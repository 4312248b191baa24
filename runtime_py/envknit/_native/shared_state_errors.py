"""Explains an import that fails because two versions register with one shared dependency.

For example, two versions of a package with `.proto` files add the same names to protobuf's pool.
"""

from __future__ import annotations

from envknit._routing.askers import owner_of
from envknit._routing.isolated import keeper_among, one_copy_cure
from envknit._routing.origins import namespace_of
from envknit._routing.state import loaded
from envknit._routing.units import Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import TracebackType

    from envknit._routing.routes import Routes

# These say that the code is wrong or incomplete, whatever else is loaded.
_UNRELATED = (ImportError, SyntaxError, NameError, AttributeError, Warning)
_EXPLAINED = "_envknit_explained"


def explain_collision(routes: Routes, name: str, module: object, error: object) -> None:
    """Add the likely cause and the way out to an error from the body of `module`."""
    unit = owner_of(routes, namespace_of(module))
    if not isinstance(error, Exception) or isinstance(error, _UNRELATED):
        return
    if not isinstance(unit, Locked) or hasattr(error, _EXPLAINED) or not error.__traceback__:
        return
    for rival in routes.distributions[unit.name].units:
        if rival is not unit and loaded(rival, name) is not None:
            shared = _suspects(routes, unit.reach & rival.reach, error.__traceback__)
            if shared:
                keeper = keeper_among(routes, unit, *([rival] if unit.site else ()))
                cure = (
                    one_copy_cure(keeper)
                    if keeper
                    else f"envknit.worker({unit.name!r}, {unit.package.version!r}) runs this "
                    "version in a process of its own"
                )
                _append(
                    error,
                    f"{rival} has loaded its own {name}, and it shares the state of "
                    f"{', '.join(map(repr, shared))} with {unit}\nhint: {cure}",
                )
                return


def _suspects(routes: Routes, shared: int, trace: TracebackType) -> list[Locked]:
    """The shared unit that raised the error, or else the native ones, which leave no frame."""
    while trace.tb_next is not None:
        trace = trace.tb_next
    raiser = owner_of(routes, trace.tb_frame.f_globals)
    if isinstance(raiser, Locked) and raiser.bit & shared:
        return [raiser]
    builds = ((unit, unit.package.build) for unit in routes.units if unit.bit & shared)
    return [unit for unit, build in builds if build and build.native]


def _append(error: Exception, text: str) -> None:
    """The error keeps its type, since the program may be catching it."""
    setattr(error, _EXPLAINED, True)
    if len(error.args) == 1 and error.args[0] == str(error):
        error.args = (f"{error}\n{text}",)
    else:
        vars(error).setdefault("__notes__", []).append(text)
