"""The order of look-up: which unit answers when some code asks for a name."""

from __future__ import annotations

from envknit._routing.askers import nearest, runs_top_level
from envknit._routing.blocks import SCOPE, chain, in_blocks
from envknit._routing.origins import subject_of
from envknit._routing.owners import STRAY
from envknit._routing.state import MODULES
from envknit._routing.undeclared import undeclared
from envknit._routing.units import Unit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from types import FrameType

    from envknit._routing.routes import Claim, Routes


def look_up(
    routes: Routes, claim: Claim, name: str, caller: FrameType | None, *, own_wish: bool = False
) -> Unit | None:
    """The unit that answers `caller`, or None where `sys.path` and the real dict do.

    `own_wish` says that a package cannot be asking on its user's behalf.
    """
    asker, frame = nearest(routes, caller)
    if frame is not caller and (inspected := _inspected(routes, claim, name, caller)):
        return inspected
    if isinstance(asker, Unit) and frame is not None:
        return (
            _in_own_blocks(claim, asker, frame)
            or claim.within(asker.reach)
            or (subject_of(routes, frame, claim, name) if frame is caller else None)
            or undeclared(routes, claim, asker, frame, own_wish)
        )
    if asker is STRAY and dict.__contains__(MODULES, claim.name):
        return claim.within(routes.residents)
    return in_blocks(claim, SCOPE.get()) or claim.default


# These look a module up only to learn about a class or function that they were handed.
_INSPECTORS = frozenset({"typing", "inspect", "dataclasses", "annotationlib", "doctest", "pydoc"})


def _inspected(routes: Routes, claim: Claim, name: str, caller: FrameType | None) -> Unit | None:
    if caller is None or caller.f_globals.get("__name__") not in _INSPECTORS:
        return None
    return subject_of(routes, caller, claim, name)


def _in_own_blocks(claim: Claim, asker: Unit, frame: FrameType) -> Unit | None:
    """The blocks that a package entered itself beat its own locked versions."""
    scope = SCOPE.get()
    if scope is None:
        return None
    own = [
        link
        for link in scope
        if link.opener is asker and (frame.f_globals is link.namespace or not runs_top_level(frame))
    ]
    return in_blocks(claim, chain(own)) if own else None
