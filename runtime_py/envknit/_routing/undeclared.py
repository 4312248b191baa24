"""What a package gets for a name outside its dependencies: an optional import, or an errand."""

from __future__ import annotations

from envknit._routing.askers import nearest, runs_top_level
from envknit._routing.blocks import in_blocks
from envknit._routing.origins import closed_over
from envknit._routing.program import chosen_by, scope_of
from envknit._routing.state import STATE
from envknit._routing.units import NOWHERE, Locked

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from types import FrameType

    from envknit._routing.blocks import Scope
    from envknit._routing.owners import Owner
    from envknit._routing.routes import Claim, Routes
    from envknit._routing.units import Unit


def undeclared(
    routes: Routes, claim: Claim, asker: Locked, start: FrameType | None, author: Owner | None
) -> Unit | None:
    """`start` is the nearest frame that acts for itself, and `author` chose the name."""
    callers = [asker]
    # The packages that want the module for themselves, and so must not mix it with their own.
    wanting = [author] if isinstance(author, Locked) else []
    importing = False
    owner, frame = nearest(routes, start)
    while isinstance(owner, Locked) and frame is not None and not importing:
        if not claim.within(owner.reach) and (lazy := closed_over(routes, frame, claim)):
            return lazy
        callers.append(owner)
        importing = runs_top_level(frame)
        if importing:
            wanting.append(owner)
        owner, frame = nearest(routes, frame.f_back)
    while STATE.folders and isinstance(owner, Locked) and frame is not None:
        owner, frame = nearest(routes, frame.f_back)

    scope = scope_of(owner, frame)
    blocked = in_blocks(claim, scope)
    # As when pickle loads a file: the name comes from the user's data, and so does the version.
    if not wanting and not any(claim.within(caller.reach) for caller in callers):
        chosen = blocked if isinstance(owner, Locked) else chosen_by(routes, claim, owner, frame)
        if chosen:
            return chosen
    # What the running environment finds for itself must not depend on others being loaded.
    sealed = bool(wanting) and all(unit.bit & routes.primary for unit in (asker, *wanting))
    refused = False
    for unit in _candidates(routes, claim, callers, scope, importing):
        if unit and unit is not NOWHERE:
            is_known = unit is blocked or any(unit.bit & caller.reach for caller in callers)
            foreign = unit.resident and not unit.bit & routes.primary and not is_known
            clashes = any(routes.clash(each, unit) for each in (asker, *wanting))
            if not clashes and not (sealed and foreign):
                return unit
            refused = True
    return NOWHERE if refused else None


def _candidates(
    routes: Routes, claim: Claim, callers: list[Locked], scope: Scope | None, importing: bool
) -> Iterator[Unit | None]:
    blocked = in_blocks(claim, scope)
    # A dependency often looks up its dependant, as pydantic does for a model's module.
    for caller in callers:
        yield claim.within(caller.reach)
    # What a module binds while it is imported outlives the block, so blocks come later there.
    if not importing:
        yield blocked
    if all(routes.primary in caller.homes for caller in callers):
        if unit := claim.within(routes.primary):
            yield claim.default
            yield unit
    else:
        homes = [home for caller in reversed(callers) for home in caller.homes]
        if scope and scope.block.home in homes:
            yield claim.within(scope.block.home)
        everyone = [home for home in homes if all(caller.bit & home for caller in callers)]
        for home in everyone or homes:
            yield claim.within(home)
    yield blocked
    yield claim.default
