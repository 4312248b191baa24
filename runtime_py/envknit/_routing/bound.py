"""The versions that the top level of one of the program's own modules has imported."""

from __future__ import annotations

from envknit._routing.askers import MAIN, runs_top_level
from envknit._routing.blocks import SCOPE, chain, in_blocks
from envknit._routing.origins import held_by, namespace_of
from envknit._routing.units import union

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType
    from typing import Any

    from envknit._routing.routes import Claim, Routes
    from envknit._routing.units import Unit

# Attributes of a module's spec, so that a reload starts afresh.
_BOUND = "_envknit_bound"
_IMPORTED_IN = "_envknit_scope"


class Bound:
    """What one module has imported, as sets of units."""

    def __init__(self) -> None:
        # What the module imported.
        self.named = 0
        # What the module imported under its importer's blocks, with the dependencies.
        self.under_blocks = 0
        # What the module has since changed with `set_default`.
        self.released = 0
        # Whether its globals were searched for what it imported before routing began.
        self.searched = False


def bound_by(namespace: dict[str, Any]) -> Bound | None:
    """None for the main script, which is where blocks are opened and left."""
    spec = namespace.get("__spec__")
    if spec is None or namespace.get("__name__") in MAIN or not hasattr(spec, "__dict__"):
        return None
    found: Bound = vars(spec).get(_BOUND) or vars(spec).setdefault(_BOUND, Bound())
    return found


def is_running(namespace: dict[str, Any]) -> bool:
    """Whether importlib is still running the module's body."""
    return bool(getattr(namespace.get("__spec__"), "_initializing", False))


def note_start(name: str, module: object) -> None:
    """Remember the blocks around a module's import, to tell them from those that it opens."""
    if (scope := SCOPE.get()) and is_running(namespace := namespace_of(module)):
        setattr(namespace["__spec__"], _IMPORTED_IN, scope)


def note_import(routes: Routes, claim: Claim, unit: Unit, frame: FrameType) -> None:
    namespace, scope = frame.f_globals, SCOPE.get()
    if is_running(namespace):
        around = getattr(namespace["__spec__"], _IMPORTED_IN, None)
    elif runs_top_level(frame):
        around = chain([link for link in scope or () if link.namespace is not namespace])
    else:
        return
    given = in_blocks(claim, around)
    bound = bound_by(namespace)
    # A block that the module opens itself ends where the module says.
    if bound is None or in_blocks(claim, scope) is not given:
        return
    bound.named |= unit.bit
    bound.under_blocks |= unit.reach if given else 0
    # A package is watched for the sake of its modules, and this may be the first that needs it.
    name = str(namespace.get("__name__"))
    while name:
        routes.unrouted.discard(name)
        routes.watched.pop(name, None)
        name = name.rpartition(".")[0]


def all_named(routes: Routes, namespace: dict[str, Any], bound: Bound) -> int:
    if not bound.searched and not is_running(namespace):
        # Before routing began there were only residents.
        bound.named |= union(unit.bit for unit in held_by(routes, namespace)[0] if unit.resident)
        bound.searched = True
    return bound.named & ~bound.released


def bound_version(routes: Routes, claim: Claim, namespace: dict[str, Any]) -> Unit | None:
    bound = bound_by(namespace)
    if bound is None:
        return None
    named = all_named(routes, namespace, bound)
    return claim.within(named) or claim.within(bound.under_blocks & ~bound.released)


def release(namespace: dict[str, Any], unit: Unit) -> None:
    """The module that changes a default means it for its own imports too."""
    if bound := bound_by(namespace):
        bound.released |= unit.bit | unit.rivals
